"""The report's sentences, from reports/wording.toml."""

import tomllib
from functools import cache
from string import Formatter
from typing import Any

from compliance.charts.text import Formula
from compliance.pdf.typeset import Content
from compliance.resources import REPORTS


@cache
def _document() -> dict[str, Any]:
    return tomllib.loads((REPORTS / "wording.toml").read_text(encoding="utf-8"))


def entry(key: str) -> Any:
    """The value or table under a dotted key."""
    found = _document()
    for name in key.split("."):
        found = found[name]
    return found


def say(key: str, /, **values: object) -> list[Content]:
    """A sentence with its `{fields}` filled. Its own words may have subscripts; values never do."""
    return filled(entry(key), **values)


def filled(template: str, /, **values: object) -> list[Content]:
    pieces: list[Content] = []
    for words, field, _, _ in Formatter().parse(template):
        pieces.append(Formula(words))
        if field:
            pieces.append(str(values[field]))
    return pieces

"""What a column's heading says: its meaning and its unit."""

import re
import tomllib
import unicodedata
from dataclasses import dataclass
from functools import cache
from typing import Any

from compliance.resources import CONFIG

_BRACKETED = re.compile(r"[(\[{<]([^()\[\]{}<>]*)[)\]}>]")
_MAX_CHARS = 120


@cache
def _vocabulary() -> dict[str, Any]:
    return tomllib.loads((CONFIG / "trace-vocabulary.toml").read_text(encoding="utf-8"))


@cache
def _pattern(kind: str) -> re.Pattern[str]:
    return re.compile("|".join(_vocabulary()["names"][kind]))


def _folded(text: str) -> str:
    letters = unicodedata.normalize("NFKD", text.casefold().replace("ł", "l").replace("−", "-"))
    return unicodedata.normalize("NFC", re.sub("[\u0300-\u036f]", "", letters))


def _unit(table: str, text: str) -> str | None:
    spelling = re.sub(r"[\s.·*()\[\]]", "", _folded(text))
    return next((unit for unit, known in _vocabulary()[table].items() if spelling in known), None)


@dataclass(frozen=True)
class Column:
    """`index` counts from 0. `unit_cell` comes from a row of units, where the log has one."""

    index: int
    heading: str = ""
    unit_cell: str = ""

    @property
    def label(self) -> str:
        return self.heading[:_MAX_CHARS] or f"Column {self.index + 1}"

    @property
    def name(self) -> str:
        return _BRACKETED.sub("", self._text).strip() or self.label

    @property
    def stated_unit(self) -> str:
        found = _BRACKETED.findall(self.heading[:_MAX_CHARS]) or _BRACKETED.findall(self._text)
        return self.unit_cell[:20].strip("()[] ") or (found[-1].strip() if found else "")

    @property
    def _text(self) -> str:
        return unicodedata.normalize("NFKC", self.heading[:_MAX_CHARS])

    def says(self, kind: str) -> bool:
        for text in (self.name, self._text):
            spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text)
            if _pattern(kind).search(" ".join(re.findall(r"[^\W_]+", _folded(spaced)))):
                return True
        return False

    def unit(self, table: str) -> str | None:
        """The unit, of `speed_units` or `time_units`. One that is stated outranks the name."""
        if self.stated_unit:
            return _unit(table, self.stated_unit)
        text = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", self._text.replace("kRPM", "krpm"))
        if re.search(r"(?<!\d)10+(?!\d)|\^", text.replace("^-1", "")):
            return None  # A multiplier, as in `RPM x100`.
        text = re.sub(r"(?i)(rad|rev|deg)[ _](?:per[ _])?(s|sec|min)\b", r"\1/\2", text)
        words = re.split(r"[\s_,:]+", text.strip())
        # The sign of `Speed/rpm` divides; that of `rpm/s` belongs to another unit.
        spellings = [*words[::-1], words[-1].rstrip("0123456789"), words[-1].partition("/")[2]]
        return next(filter(None, (_unit(table, spelling) for spelling in spellings)), None)

    def is_unit(self) -> bool:
        return bool(_unit("speed_units", self.heading) or _unit("time_units", self.heading))

"""Rewrites docs/openapi.json: `make openapi`.

It also freezes the promises of this version in `released/`, if they are not there yet. A frozen
file is never rewritten, and the tests hold the API to every one of them.
"""

import json
from pathlib import Path

import msgspec

from compliance import __version__
from compliance.api.openapi import description

DOCUMENT = Path(__file__).parents[2] / "docs" / "openapi.json"
RELEASED = Path(__file__).parent / "released"


def current():
    return json.loads(msgspec.json.Encoder(decimal_format="number").encode(description()))


def read(path):
    return json.loads(path.read_text(encoding="utf-8"))


def write(document=DOCUMENT, released=RELEASED):
    _write(document, indent=1)
    if not (frozen := released / f"{__version__}.json").exists():
        released.mkdir(exist_ok=True)
        _write(frozen, separators=(",", ":"))


def _write(path, **layout):
    text = json.dumps(current(), ensure_ascii=False, **layout)
    path.write_text(f"{text}\n", encoding="utf-8", newline="\n")


if __name__ == "__main__":
    write()

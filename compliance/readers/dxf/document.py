"""Bytes to an ezdxf document.

ezdxf's own recovery mode is not used: it reads a damaged `12x.5` as 12, and an outline that is
quietly wrong is worse than a refusal.
"""

import io
import math
import re
from collections.abc import Iterable, Iterator

from ezdxf.document import Drawing
from ezdxf.lldxf import repair
from ezdxf.lldxf.encoding import decode_dxf_unicode
from ezdxf.lldxf.tagger import ascii_tags_loader, binary_tags_loader
from ezdxf.lldxf.types import TYPE_TABLE, DXFTag
from ezdxf.tools.codepage import toencoding

from compliance.readers.errors import ReadError

MAX_BYTES = 10_000_000

_BINARY = b"AutoCAD Binary DXF"
_START = re.compile(r"\s*(?:999\s*\n.*\n\s*)*0+\s*\nSECTION", re.IGNORECASE)


def load(data: bytes) -> tuple[Drawing, int]:
    """The document, and the code of the unit that it declares (0 for none)."""
    if len(data) > MAX_BYTES:
        raise ReadError(
            f"The drawing is larger than {MAX_BYTES // 10**6} MB. Export the section on its own."
        )
    if re.match(rb"AC10\d\d", data):
        raise ReadError("This is a DWG file. Save it as DXF.")
    tags = list(
        _up_to_the_end(binary_tags_loader(data) if data.startswith(_BINARY) else _text(data))
    )
    # ezdxf makes up a header, in metres, for a file that has none.
    unit = next((tags[i + 1].value for i, tag in enumerate(tags) if tag == (9, "$INSUNITS")), 0)
    return Drawing.load(repair.tag_reorder_layer(iter(tags))), int(unit)


def _up_to_the_end(tags: Iterable[DXFTag]) -> Iterator[DXFTag]:
    for tag in tags:
        yield tag
        if tag.code == 0 and tag.value == "EOF":
            return
    raise ReadError("The drawing is cut short: it has no end mark. Export it again.")


def _text(data: bytes) -> Iterator[DXFTag]:
    text = _decoded(data).replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if not _START.match(text):
        raise ReadError("This is not a DXF drawing.")
    stream = io.StringIO(text.strip().removesuffix("\x1a"))
    for index, tag in enumerate(ascii_tags_loader(stream, skip_comments=False)):
        if tag.code != 999:
            yield DXFTag(tag.code, _value(tag, line=2 * index + 2))


def _value(tag: DXFTag, line: int) -> str | float:
    kind = TYPE_TABLE.get(tag.code)
    if kind is None:
        text: str = tag.value.strip()
        return decode_dxf_unicode(text) if tag.code in (2, 6, 8) else text
    try:
        # Some exporters follow the PC's regional settings. DXF never groups thousands.
        number = float(tag.value.replace(",", "."))
    except ValueError:
        number = math.nan
    if not math.isfinite(number):
        raise ReadError(f"Line {line} of the drawing holds {tag.value[:40]!r}, not a number.")
    return int(number) if kind is int else number


def _decoded(data: bytes) -> str:
    if data.startswith((b"\xff\xfe", b"\xfe\xff")):
        return data.decode("utf-16", "replace")
    if b"\0" in data[:2]:
        return data.decode("utf-16-le" if data[0] else "utf-16-be", "replace")
    try:
        return data.decode("utf-8-sig")
    except UnicodeDecodeError:
        declared = re.search(rb"\$DWGCODEPAGE\s+3\s+(\w+)", data)
        return data.decode(toencoding(declared[1].decode() if declared else ""), "replace")

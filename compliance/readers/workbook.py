"""XLSX to rows of text.

openpyxl is slower than python-calamine, but it streams and it gives each cell's format, without
which the serial shown as `0042` would come back as `42`.
"""

import io
import re
import warnings
import zipfile
from collections.abc import Iterable
from datetime import datetime, time, timedelta
from typing import Any

import openpyxl

from compliance.readers.errors import ReadError
from compliance.readers.rows import Limits, Numeric, Row, Sheet, trimmed_row
from compliance.readers.text import OverLimitError

_LAST_EXCEL_ROW = 2**20
_LAST_EXCEL_COLUMN = 2**14
_CELL_TAGS = (b"<c ", b"<c>", b"<c/", b"<x:c ")
_MAX_PARTS = 5_000
_MAX_MARKUP_BYTES = 20 * 2**20
_LITERAL = re.compile(r'"[^"]*"|\\.|\[[^\]]*\]')
# An underscore that Excel has escaped, which is kept, or a carriage return, which is not.
_ESCAPED = re.compile("(_)x005F_(?=x[0-9A-Fa-f]{4}_)|_x000D_")
_PADDED = re.compile(r'((?:"[^"]*"|\\.)*)(00+)')


def read_workbook(data: bytes, limits: Limits) -> list[Sheet]:
    try:
        _survey(data, limits)
        with warnings.catch_warnings():
            # It warns of the styles and extensions that it would lose on saving.
            warnings.filterwarnings("ignore", module="openpyxl")
            book = openpyxl.load_workbook(
                io.BytesIO(data), read_only=True, data_only=True, keep_links=False
            )
            try:
                return _sheets(book.worksheets, limits)
            finally:
                book.close()
    except ReadError:
        raise
    except Exception as error:  # A damaged archive surfaces as any of a dozen types.
        raise ReadError("The workbook is damaged. Open it and save it again as XLSX.") from error


def _survey(data: bytes, limits: Limits) -> None:
    """Refuse an oversized workbook by counting tags, far sooner than parsing it would."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        parts = archive.infolist()
        if not any(part.filename.startswith("xl/") and ".xml" in part.filename for part in parts):
            raise ReadError("The file is an archive but no XLSX workbook. Save it as XLSX or CSV.")
        # zipfile never unpacks more than a part's declared size.
        if sum(part.file_size for part in parts) > limits.unpacked_bytes:
            megabytes = limits.unpacked_bytes / 2**20
            raise OverLimitError(
                f"The workbook unpacks to more than the limit of {megabytes:g} MB."
            )
        if len(parts) > _MAX_PARTS:
            raise ReadError(f"The workbook has more than the limit of {_MAX_PARTS:,} parts.")
        rows = cells = strings = 0
        for part in parts:
            if part.filename.endswith(("styles.xml", "workbook.xml", "].xml", ".rels")):
                if part.file_size > _MAX_MARKUP_BYTES:
                    raise ReadError("The workbook has too much formatting. Save it as CSV.")
            elif not part.filename.endswith(".xml"):
                continue
            with archive.open(part) as stream:
                while block := stream.read(2**20):
                    if b"<!DOCTYPE" in block:
                        raise ReadError("The workbook declares XML entities, which are refused.")
                    rows += block.count(b"</row>") + block.count(b"</x:row>")
                    in_block = sum(block.count(tag) for tag in _CELL_TAGS)
                    cells += in_block
                    strings += block.count(b"<si")
                    # openpyxl holds a whole row in memory, so an endless one is caught here.
                    per_row = in_block // (block.count(b"row") + 1)
                    columns = per_row if per_row > _LAST_EXCEL_COLUMN else 0
                    limits.check(rows=rows, columns=columns, cells=max(cells, strings))


def _sheets(worksheets: Iterable[Any], limits: Limits) -> list[Sheet]:
    sheets = []
    row_count = cell_count = 0
    for worksheet in worksheets:
        worksheet.reset_dimensions()  # Some writers declare A1:A1 whatever the sheet holds.
        rows: list[Row] = []
        for number, cells in enumerate(worksheet.iter_rows(), start=1):
            if number > _LAST_EXCEL_ROW:
                raise ReadError(f"Sheet {worksheet.title!r} runs past the last row of a workbook.")
            cell_count += len(cells)
            limits.check(cells=cell_count)
            if row := trimmed_row(number, [_shown(cell) for cell in cells]):
                row_count += 1
                limits.check(rows=row_count, columns=len(row.cells))
                rows.append(row)
        if rows:
            sheets.append(Sheet(worksheet.title, rows, worksheet.sheet_state != "visible"))
    return sheets


def _shown(cell: Any) -> str:
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, str):
        return _ESCAPED.sub(lambda found: found[1] or "", value).strip()
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int | float):
        return _number(value, cell.number_format)
    if isinstance(value, datetime):
        return value.date().isoformat() if value.time() == time() else value.isoformat(" ")
    if isinstance(value, timedelta):
        minutes, seconds = divmod(abs(value.total_seconds()), 60)
        clock = f"{minutes // 60:02.0f}:{minutes % 60:02.0f}:{seconds:06.3f}"
        return "-" * (value < timedelta()) + clock.removesuffix(".000")
    return str(value.isoformat())


def _number(value: float, number_format: str) -> str:
    """Excel's 15 digits. A format's rounding is not applied: 6249.6 must not become 6250."""
    if number_format != "General":
        if "%" in _LITERAL.sub("", number_format):
            return f"{value * 100:.15g}%"
        padded = _PADDED.fullmatch(number_format)
        if padded and value >= 0 and value == int(value):
            prefix = re.sub(r'["\\]', "", padded[1])
            return f"{prefix}{int(value):0{len(padded[2])}d}"
    return Numeric(value if isinstance(value, int) else f"{value:.15g}")

"""Where a log's data begins, and what its columns are called."""

import math
from collections import Counter
from collections.abc import Sequence

from compliance.readers import dates
from compliance.readers.errors import ReadError
from compliance.readers.numbers import is_number
from compliance.readers.rows import Row
from compliance.readers.trace import clock
from compliance.readers.trace.vocabulary import Column

_HEADING_ROWS = 12
_STEADY_ROWS = 3


def is_clock(cell: str) -> bool:
    return ":" in cell and not math.isnan(clock.seconds(cell))


def is_value(cell: str) -> bool:
    return is_number(cell) or is_clock(cell)


def _shape(row: Row) -> frozenset[int]:
    return frozenset(i for i, cell in enumerate(row.cells) if is_value(cell))


def first_data_row(rows: Sequence[Row]) -> int:
    """The index of the first row of readings. Lines such as `Rate, 100` above it are not."""
    shapes = [_shape(row) for row in rows]
    common = Counter(shape for shape in shapes[len(shapes) // 2 :] if shape).most_common(1)
    if not common:
        raise ReadError("The file holds no columns of numbers, so it is not a speed log.")
    usual = common[0][0]
    for i, shape in enumerate(shapes):
        worded = any(c[:1].isalpha() and not is_value(c) for c in rows[i].cells[: min(usual) + 1])
        starts = min(usual) in shape and (shape >= usual or not worded)
        if starts and all(len(s & usual) * 2 >= len(usual) for s in shapes[i : i + _STEADY_ROWS]):
            return i
    return shapes.index(usual)


def columns(above: Sequence[Row], data: Sequence[Row], *, spaced: bool) -> list[Column]:
    """Name the columns from the row that says most about them, and the units near it."""
    width = Counter(len(row.cells) for row in data).most_common(1)[0][0]
    rows = [_aligned(row, width, data[0], spaced) for row in above[-_HEADING_ROWS:]]
    rows = [cells for cells in rows if 2 * sum(map(bool, cells)) >= min(width, 4)]
    if not rows:
        return [Column(i) for i in range(width)]
    at = max(range(len(rows)), key=lambda i: (_naming(rows[i]), i))
    names = rows[at]
    if len(names) < min(width, 2):
        return [Column(i) for i in range(width)]
    below = [cells for cells in rows[at + 1 :] if any(Column(0, c).is_unit() for c in cells)]
    units = below[0] if below else []
    return [
        Column(i, _cell(names, i), _cell(units, i).strip("-"))
        for i in range(max(width, len(names)))
    ]


def _cell(cells: Sequence[str], index: int) -> str:
    return " ".join(cells[index].split()) if index < len(cells) else ""


def _naming(cells: Sequence[str]) -> float:
    named = [Column(0, cell) for cell in cells if cell and not is_value(cell)]
    kinds = ("time", "speed", "vibration", "temperature", "pressure")
    known = sum(any(map(column.says, kinds)) for column in named)
    return known + len(named) / 2 - 0.4 * sum(column.is_unit() for column in named)


def _aligned(row: Row, width: int, first: Row, spaced: bool) -> list[str]:
    cells = [row.cells[0].lstrip("#%/; "), *row.cells[1:]]
    if not spaced:
        return cells
    cells = [cell for cell in cells if cell]
    if len(cells) == width - 1 and dates.readings(first.cells[0]) and is_clock(first.cell(1)):
        return ["Date", *cells]
    # With nothing but spaces between them, too few or too many names cannot be placed.
    return cells if len(cells) == width else []

"""A sheet as a sequence of tables and of the labelled values between them."""

import re
from dataclasses import dataclass, field

from compliance.readers.errors import ReadError
from compliance.readers.numbers import is_number
from compliance.readers.rows import Row, Sheet
from compliance.readers.tensile.facts import Fact, line_facts, split_value
from compliance.readers.tensile.headings import (
    AXES,
    LOADS,
    NAMES,
    PEAKS,
    QUANTITIES,
    SIZES,
    Heading,
    Role,
    read_heading,
)
from compliance.readers.tensile.units import find_unit
from compliance.readers.tensile.vocabulary import consists_of, fold, is_blank, is_known, mentions

MAX_TEXTS = 5_000
MAX_CELLS_OUTSIDE_TABLES = 50_000
_MAX_HEADER_ROWS = 5
_FIGURES = re.compile(r"[-+]?[.,]?\d[-+\d.,:/eE T]*")


@dataclass
class Block:
    """A table. `above` is the line over its names, where bars side by side are named."""

    sheet: str
    headings: list[Heading]
    rows: list[Row] = field(default_factory=list)
    above: Row | None = None
    label: str = ""

    def columns(self, *roles: Role) -> list[int]:
        return [column for column, heading in enumerate(self.headings) if heading.role in roles]


class Budget:
    """Looking a word up is slow, so a file that is nearly all words is refused early."""

    def __init__(self) -> None:
        self._words: set[str] = set()
        self._cells = 0

    def spend(self, row: Row, *, in_table: bool) -> None:
        self._words.update(
            cell for cell in row.cells if cell[:1].isalpha() or not (in_table or is_number(cell))
        )
        self._cells += 0 if in_table else len(row.cells)
        if len(self._words) > MAX_TEXTS or self._cells > MAX_CELLS_OUTSIDE_TABLES:
            raise ReadError(
                f"The file has more than the limit of {MAX_TEXTS:,} different texts or "
                f"{MAX_CELLS_OUTSIDE_TABLES:,} cells outside its tables."
            )


def read_layout(sheet: Sheet, budget: Budget, *, spaced: bool) -> list[Block | Fact]:
    items: list[Block | Fact] = []
    block: Block | None = None
    above: Row | None = None
    rows, index = sheet.rows, 0
    while index < len(rows):
        row = rows[index]
        if block and _is_figures(row) and _goes_on(block, rows, index, directly=above is None):
            block.rows.append(row)
            above = None
        elif (found := _table_at(sheet, index, above)) and not _interrupts(block, found[0]):
            budget.spend(row, in_table=False)
            block, index = found
            items.append(block)
            above = None
        elif block and _belongs(block, row, directly=above is None):
            budget.spend(row, in_table=True)
            block.rows.append(row)
            above = None
        else:
            budget.spend(row, in_table=False)
            items += line_facts(row, sheet.name, spaced=spaced)
            above = row
        index += 1
    return items


def _is_figures(row: Row) -> bool:
    """A quick test that passes nearly every row of a curve."""
    return all(not cell or _FIGURES.fullmatch(cell) for cell in row.cells)


def _goes_on(block: Block, rows: list[Row], index: int, *, directly: bool) -> bool:
    """Whether figures are the table's. Alone over a header they name the next bar."""
    width = len(rows[index].cells)
    if width == 1 < len(block.headings):
        return directly and (index + 1 == len(rows) or _is_figures(rows[index + 1]))
    return directly or width == len(block.rows[-1].cells)


def _interrupts(block: Block | None, new: Block) -> bool:
    """Whether a would-be header is a remark or a damaged row, below which a curve goes on."""
    if block is None or not block.columns(*LOADS) or new.columns(*LOADS, *PEAKS, *SIZES):
        return False
    has_units = sum(1 for heading in new.headings if heading.unit) > 1
    return not has_units and len(new.rows[0].cells) == len(block.rows[-1].cells)


def _table_at(sheet: Sheet, index: int, above: Row | None) -> tuple[Block, int] | None:
    """The table that starts here, holding its first row, and that row's index."""
    rows = sheet.rows
    names = rows[index]
    if _is_figures(names):
        if (above is None and index) or not _starts_figures(rows, index):
            return None
        headings = [Heading(f"column {n + 1}", Role.UNKNOWN) for n in range(len(names.cells))]
        return Block(sheet.name, headings, [names]), index
    numbers = sum(1 for cell in names.cells[1:] if split_value(cell))
    if 2 * numbers >= len([cell for cell in names.cells if cell]) or (
        numbers and not _starts_figures(rows, index + 2)
    ):
        return None
    units = above if above and _is_units(above) and not _is_units(names) else None
    for first in range(index + 1, min(index + 1 + _MAX_HEADER_ROWS, len(rows))):
        row = rows[first]
        if _is_units(row):
            units = row
        elif not _is_header_filler(row):
            block = _block(sheet.name, names, units, above)
            block.rows.append(row)
            heads = _heads_values(block, row) or _heads_figures(block, rows, first)
            return (block, first) if heads else None
    return None


def _block(sheet: str, names: Row, units: Row | None, above: Row | None) -> Block:
    headings = []
    for column in range(max(len(names.cells), len(units.cells) if units else 0)):
        name, unit = names.cell(column), units.cell(column) if units else ""
        if above and len(above.cells) > 1 and _qualifies(above.cell(column)):
            name = f"{above.cell(column)} {name}"
        if not unit and find_unit(name) and _is_units(names):
            unit = name  # Some machines head a column with its unit alone.
        heading = read_heading(name, "" if consists_of(fold(unit), "header_row") else unit)
        headings.append(heading)
    block = Block(sheet, headings, above=above)
    if is_number(names.cells[0]):
        block.label = names.cells[0]
    return block


def _qualifies(cell: str) -> bool:
    """Whether a cell is the upper half of a name: "True" over "stress"."""
    return not any(map(str.isdigit, cell)) and consists_of(fold(cell), "excluded", "peak")


def _is_units(row: Row) -> bool:
    cells = [cell for cell in row.cells[1:] if cell.strip("()[]- ")] or [row.cells[0]]
    known = sum(1 for cell in cells if find_unit(cell))
    if any(is_number(cell) and cell != "1" for cell in cells) or is_number(row.cells[0]):
        return False
    first = row.cells[0]
    if find_unit(first) and len(row.cells) > 1:
        return 2 * (known + 1) > len(cells) or len(cells) == 1
    is_line = read_heading(first).role in QUANTITIES
    return not is_line and (2 * known > len(cells) or all(cell[:1] in ("(", "[") for cell in cells))


def _is_header_filler(row: Row) -> bool:
    ruled = all(len(cell) != 1 and not cell.strip("-=_ ") for cell in row.cells)
    return ruled or consists_of(fold(row.cells[0]), "header_row")


def _starts_figures(rows: list[Row], index: int) -> bool:
    run = rows[index : index + 3]
    return len(run) == 3 and all(_is_figures(row) for row in run)


def _heads_figures(block: Block, rows: list[Row], first: int) -> bool:
    """Whether a line of unknown words has a word for each column of the figures below it."""
    return _starts_figures(rows, first) and len(block.headings) >= len(rows[first].cells)


def _heads_values(block: Block, row: Row) -> bool:
    """Whether names with a meaning have values under them, and are not two header lines."""
    quantities = block.columns(*QUANTITIES, Role.EXCLUDED)
    known = block.columns(*QUANTITIES, *AXES, *NAMES, Role.DATE, Role.EXCLUDED)
    if _is_labelled_line(block, row):
        return False
    if not any(split_value(row.cell(column)) for column in quantities):
        dated = any(_FIGURES.match(row.cell(column)) for column in block.columns(Role.DATE))
        dashes = [row.cell(column) for column in quantities if row.cell(column)]
        return len(known) > 1 and (
            (dated and len(row.cells) > 2) or (bool(dashes) and all(map(is_blank, dashes)))
        )
    if len(block.columns(*QUANTITIES)) == 0 and not block.columns(*NAMES, *AXES):
        return False
    first = block.headings[0]
    has_unit = any(block.headings[column].unit for column in quantities)
    return (
        len(known) > 1
        or not first.name
        or is_number(row.cells[0])
        or has_unit
        or (not block.columns(*LOADS) and len(row.cells) == len(block.headings))
    )


def _is_labelled_line(block: Block, row: Row) -> bool:
    """Whether the row is `label, value, unit` and not one of this table's."""
    first = row.cells[0]
    if not first or _FIGURES.fullmatch(first) or is_statistic(first):
        return False
    heading = read_heading(first)
    if any(find_unit(cell) and len(cell) > 1 for cell in row.cells[1:3]) and len(row.cells) <= 3:
        return True
    if heading.role in NAMES:
        return not any(map(str.isdigit, first))
    if heading.role in (*QUANTITIES, Role.DATE):
        # "B0" and "S0" are symbols, and may as well be the labels of bars.
        return is_known(heading.words) or block.headings[0].role not in NAMES
    return False


def _belongs(block: Block, row: Row, *, directly: bool) -> bool:
    """Whether a row with words in it is one of the table's."""
    if _is_labelled_line(block, row) or len(row.cells) == 1 < len(block.headings):
        return False
    measured = block.columns(*QUANTITIES, *AXES) or range(len(block.headings))
    numbers = sum(1 for column in measured if split_value(row.cell(column)))
    in_text_column = block.headings[0].role not in (*QUANTITIES, *AXES)
    if numbers:
        return in_text_column or not row.cells[0] or numbers > 1 or is_number(row.cells[0])
    # A row whose only value is unreadable must be shown as such, not dropped.
    filled = any(row.cell(column) for column in measured if column or len(block.headings) == 1)
    return directly and filled and in_text_column and len(row.cells) == len(block.headings)


def is_statistic(cell: str) -> bool:
    """Whether a row's label is "Mean", "s", "n = 5" or the like. "S 1" names a bar."""
    words = fold(cell)
    if not consists_of(words, "statistic"):
        return False
    return not re.fullmatch(r"\w \d[\d ]*", words) or "=" in cell or mentions(words, "mean")

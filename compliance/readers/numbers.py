"""Numbers as files spell them: either decimal mark, with or without digit grouping.

`1,234` alone may be either of two numbers. The other cells of its column or file usually show
which; where they do not, a person is asked.
"""

import math
import re
from collections.abc import Iterable, Mapping
from decimal import Decimal

from compliance.readers.errors import Choice, Question, ReadError
from compliance.readers.rows import Numeric
from compliance.readers.text import NO_ANSWERS

MARKS = (".", ",")
_MAX_CHARS = 60
_PLAIN_SIGNS = str.maketrans(
    "−–\xa0\u202f\u2009’０１２３４５６７８９．，－＋", "--   '0123456789.,-+"
)


def _pattern(mark: str, group: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?P<group>[{group} '])\d{{3}}(?:(?P=group)\d{{3}})*"
    lakhs = rf"[1-9]\d?(?:[{group}]\d\d)+[{group}]\d{{3}}"
    plain = rf"(?:\d+(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][-+]?\d{{1,3}})?"
    return re.compile(rf"[-+]?(?:{plain}|(?:{grouped}|{lakhs})(?:[{mark}]\d*)?)", re.ASCII)


_PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}
_TO_PYTHON = {".": str.maketrans("", "", ", '"), ",": str.maketrans(",", ".", ". '")}


def _python_spelling(cell: str, mark: str) -> str | None:
    if isinstance(cell, Numeric):
        mark = "."
    text = cell.strip() if cell.isascii() else cell.translate(_PLAIN_SIGNS).strip()
    if len(text) > _MAX_CHARS or not _PATTERNS[mark].fullmatch(text):
        return None
    return text.translate(_TO_PYTHON[mark])


def to_float(cell: str, mark: str) -> float | None:
    """The cell's finite value with this decimal mark, or None if it is no such number."""
    text = _python_spelling(cell, mark)
    if text is None:
        return None
    value = float(text)
    return value if math.isfinite(value) else None


def to_decimal(cell: str, mark: str) -> Decimal | None:
    """As `to_float`, keeping the digits as written."""
    text = _python_spelling(cell, mark)
    return Decimal(text) if text is not None and math.isfinite(float(text)) else None


def is_number(cell: str) -> bool:
    """Whether the cell is a number with one decimal mark or the other."""
    return to_float(cell, ".") is not None or to_float(cell, ",") is not None


def marks_shown(cells: Iterable[str]) -> tuple[dict[str, str], str | None]:
    """A cell that proves each mark, and the first cell that could be read with either."""
    proof: dict[str, str] = {}
    doubtful = None
    for cell in cells:
        if isinstance(cell, Numeric) or not ("." in cell or "," in cell):
            continue
        if len(proof) == 1 and ("," if "." in proof else ".") not in cell and doubtful:
            continue
        fits = [mark for mark in MARKS if _python_spelling(cell, mark) is not None]
        if len(fits) == 1:
            proof.setdefault(fits[0], cell)
        elif fits:
            doubtful = doubtful or cell
    return proof, doubtful


def decimal_mark(
    cells: Iterable[str],
    answers: Mapping[str, str] = NO_ANSWERS,
    *,
    key: str = "decimal_mark",
    where: str = "the file",
) -> str | Question:
    """The decimal mark, `.` or `,`, of these cells. Cells that are not numbers are ignored.

    Cells that prove both marks are refused, since nothing then says what `1,234` would be.
    """
    proof, doubtful = marks_shown(cells)
    if len(proof) == 2:
        raise ReadError(
            f"Numbers in {where} have both a decimal point ({proof['.']}) and a decimal comma "
            f"({proof[',']}). Use one of them throughout."
        )
    if proof or doubtful is None:
        return next(iter(proof), ".")
    if answers.get(key) in MARKS:
        return answers[key]
    return ask_decimal_mark(doubtful, key=key, where=where)


def ask_decimal_mark(cell: str, *, key: str, where: str) -> Question:
    def spelt(mark: str) -> str:
        value = to_decimal(cell, mark) or Decimal()
        name = "point" if mark == "." else "comma"
        return f"{value.normalize():f} (the decimal mark is a {name})"

    return Question(
        key=key,
        text=f"Which number is {cell} in {where}?",
        choices=tuple(Choice(mark, spelt(mark)) for mark in MARKS),
    )

"""What a column's name, or a header line's label, says about its values.

The unit is believed before the words: a "maximum force" in N/mm² is a strength.
"""

import re
from contextlib import suppress
from dataclasses import dataclass
from enum import StrEnum
from functools import lru_cache

from compliance.readers.tensile import vocabulary
from compliance.readers.tensile.units import Unit, find_unit
from compliance.readers.tensile.vocabulary import consists_of, fold, mentions, symbols


class Role(StrEnum):
    STRENGTH = "strength"
    MAX_FORCE = "max_force"
    STRESS = "stress"
    FORCE = "force"
    AREA = "area"
    DIAMETER = "diameter"
    WIDTH = "width"
    THICKNESS = "thickness"
    TIME = "time"
    STRAIN = "strain"
    TRAVEL = "travel"
    LABEL = "label"
    NUMBER = "number"
    DATE = "date"
    SHAPE = "shape"
    EXCLUDED = "excluded"
    UNKNOWN = "unknown"


PEAKS = (Role.STRENGTH, Role.MAX_FORCE)
LOADS = (Role.STRESS, Role.FORCE)
SIZES = (Role.AREA, Role.DIAMETER, Role.WIDTH, Role.THICKNESS)
AXES = (Role.STRAIN, Role.TRAVEL, Role.TIME)
NAMES = (Role.LABEL, Role.NUMBER)
QUANTITIES = (*PEAKS, *LOADS, *SIZES)
DIMENSIONS = {
    Role.STRENGTH: "stress",
    Role.STRESS: "stress",
    Role.MAX_FORCE: "force",
    Role.FORCE: "force",
    Role.AREA: "area",
    Role.DIAMETER: "length",
    Role.WIDTH: "length",
    Role.THICKNESS: "length",
}

_BRACKETED = re.compile(r"[(\[{<（]([^()\[\]{}<>（）]{1,20})[)\]}>）]")
_UNIT_START = re.compile(r"\s+in\s+|\s+en\s+|\s*[,/]\s*|[\s_]+")
_MAX_CHARS = 200


@dataclass(frozen=True)
class Heading:
    """`named` is false where the role rests on the unit alone.

    `odd_unit` is what stood in a unit's place and is not a known one.
    """

    name: str
    role: Role
    unit: Unit | None = None
    odd_unit: str = ""
    named: bool = True

    @property
    def words(self) -> str:
        return fold(self.name)


@lru_cache(maxsize=4096)
def read_heading(text: str, unit_text: str = "") -> Heading:
    name, unit = _split_unit(
        _repaired(" ".join(text[:_MAX_CHARS].split())).lstrip("#").strip(':=" ')
    )
    unit = find_unit(unit_text) or unit
    odd_unit = ""
    if unit is None:
        trailing = re.search(r"[(\[]\s*([^\s()\[\]]{1,8})\s*[)\]]$", name)
        odd_unit = unit_text.strip("()[] -") or (trailing[1] if trailing else "")
    *sections, last = re.split(r"\s:\s?|:\s", name)
    words = vocabulary.without(fold(last), "filler")
    role = _role(words, unit, last)
    if role is Role.UNKNOWN and odd_unit:
        role = _role(fold(last.replace(odd_unit, "")), None, last)
    if role in QUANTITIES and any(mentions(fold(section), "excluded") for section in sections):
        role = Role.EXCLUDED
    if role is Role.AREA and unit and unit.dimension == "length":
        odd_unit, unit = unit.symbol, None  # The ² was lost on the way.
    named = role not in LOADS or mentions(words, "force", "stress")
    return Heading(name, role, unit, odd_unit, named)


def _repaired(name: str) -> str:
    """Undo a wrong code page that an earlier program made permanent: `Obci¹¿enie`."""
    if name.isascii():
        return name
    for encoding in ("utf-8", "cp1250", "cp932"):
        with suppress(UnicodeError):
            other = name.encode("cp1252").decode(encoding)
            known, was_known = (vocabulary.is_known(fold(text)) for text in (other, name))
            if encoding == "utf-8" or (known and not was_known):
                return other
    return name


def _split_unit(text: str) -> tuple[str, Unit | None]:
    for match in reversed(list(_BRACKETED.finditer(text))):
        if unit := find_unit(match[1]):
            return f"{text[: match.start()].strip()} {text[match.end() :]}".strip(" _:"), unit
    for match in _UNIT_START.finditer(text):
        name, tail = text[: match.start()], text[match.end() :]
        unit = find_unit(tail) or find_unit(tail.replace("_", "/"))
        # A bare "m" or "min" is more often a subscript or a minimum than a unit.
        if name and unit and tail.lower() not in ("m", "min", "g", "h", "d", "c", "v", "1", "-"):
            return name, unit
    return text, None


def _role(words: str, unit: Unit | None, spelt: str) -> Role:
    dimension = unit.dimension if unit else None
    if mentions(words, "excluded"):
        return Role.EXCLUDED
    if dimension in ("force", "stress"):
        return _load_role(words, dimension)
    if role := _size_role(words, dimension, spelt):
        return role
    if mentions(words, "date") or words == "data":
        return Role.DATE
    if dimension is None and (role := _text_role(words) or _unitless_load_role(words)):
        return role
    return _axis_role(words, dimension)


def _load_role(words: str, dimension: str) -> Role:
    peak, load = (
        (Role.STRENGTH, Role.STRESS) if dimension == "stress" else (Role.MAX_FORCE, Role.FORCE)
    )
    _, *where = vocabulary.split_on(words, "at")
    if where:
        return peak if _is_peak(where[0]) else Role.EXCLUDED
    if _is_peak(words):
        return peak
    return Role.EXCLUDED if mentions(words, "peak") else load


def _is_peak(words: str) -> bool:
    if mentions(words, *AXES):
        return False
    marks = symbols("strength") | symbols("max_force")
    return words in marks or bool(marks & set(words.split())) or mentions(words, "peak", "strength")


def _unitless_load_role(words: str) -> Role | None:
    what, *_ = vocabulary.split_on(words, "at")
    if mentions(what, *AXES):
        return None
    if what in symbols("strength") or mentions(what, "stress", "strength"):
        return _load_role(words, "stress")
    if what in symbols("max_force") or mentions(what, "force"):
        return _load_role(words, "force")
    return None


def _size_role(words: str, dimension: str | None, spelt: str) -> Role | None:
    if dimension not in ("length", "area", None) or mentions(words, "at", "peak", *AXES):
        return None
    if dimension == "area":
        is_area = mentions(words, "area") or words in symbols("area") | {"a", "s"}
        return Role.AREA if is_area else None
    if dimension is None and mentions(words, "number"):
        return None  # A "section number" is no area.
    for role in (Role.DIAMETER, Role.WIDTH, Role.THICKNESS, Role.AREA):
        if mentions(words, role):
            return role
    if dimension is None and words in symbols("area") and not spelt.startswith("a"):
        return Role.AREA  # Without a unit only its case tells the area A0 from the thickness a0.
    symbol = vocabulary.without(words, "mean")
    if dimension or (len(symbol) > 1 and symbol != "do") or symbol == "ø":
        return next((role for role in SIZES[1:] if symbol in symbols(role)), None)
    return None


def _text_role(words: str) -> Role | None:
    if consists_of(words, "label") and len(words) > 1:
        return Role.LABEL
    if consists_of(words, "label", "number") and len(words) > 1:
        return Role.NUMBER
    return Role.SHAPE if consists_of(words, "shape") else None


def _axis_role(words: str, dimension: str | None) -> Role:
    if mentions(words, "at", "peak"):
        return Role.EXCLUDED
    by_unit = {"time": Role.TIME, "strain": Role.STRAIN, "length": Role.TRAVEL}
    if dimension is None:
        return next((role for role in AXES if mentions(words, role)), Role.UNKNOWN)
    if dimension == "strain" and not mentions(words, "strain", "travel"):
        return Role.EXCLUDED
    return by_unit.get(dimension, Role.EXCLUDED)

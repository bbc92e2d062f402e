"""A bar's original cross-section, from the file or from an answer."""

import math
import re
from dataclasses import dataclass, field
from itertools import product

from compliance import units
from compliance.readers.errors import AnswerError, ReadError
from compliance.readers.quantities import Measure, read_quantity
from compliance.readers.tensile.enquiry import Enquiry, Figure
from compliance.readers.tensile.facts import Fact
from compliance.readers.tensile.headings import SIZES, Role
from compliance.readers.tensile.vocabulary import fold, mentions

_AREA = Measure(units.AREA, 0.001, 10_000)
_LENGTH = Measure(units.LENGTH, 0.01, 200)
_DIAMETER = re.compile(r"(?:[øØ⌀∅φΦ]|d(?:ia(?:meter)?)?\.?)\s*[=:]?\s*(.+)", re.IGNORECASE)
_MAX_READINGS = 4


@dataclass(frozen=True)
class Section:
    """An area, and by field name the sizes that give it."""

    area: Figure
    sizes: dict[str, Figure] = field(default_factory=dict)


def round_section(diameter: Figure) -> Section:
    area = Figure(math.pi / 4 * diameter.value**2, "from the diameter")
    return Section(area, {"diameter_mm": diameter})


def flat_section(width: Figure, thickness: Figure) -> Section:
    area = Figure(width.value * thickness.value, "width × thickness")
    return Section(area, {"width_mm": width, "thickness_mm": thickness})


def typed_section(key: str, text: str) -> Section:
    """`78.5`, `0.2 in²`, `d 10` or `12.5 x 3`, in millimetres unless a unit is typed."""

    def figure(part: str, measure: Measure, unit: str | None = None) -> Figure:
        return Figure(float(read_quantity(part, measure, unit).value), f"typed as “{text}”")

    try:
        if diameter := _DIAMETER.fullmatch(text):
            return round_section(figure(diameter[1], _LENGTH))
        width, *rest = re.split(r"(?<=[\dmn\"])\s*[x×*]\s*(?=[\d.])", text, maxsplit=1)
        if rest:
            unit = re.sub(r"^[\d.,\s]+", "", rest[0]) or None
            return flat_section(figure(width, _LENGTH, unit), figure(rest[0], _LENGTH))
        return Section(figure(text, _AREA))
    except ReadError as error:
        raise AnswerError(key, f"Area: {error}") from None


def sections(facts: list[Fact], enquiry: Enquiry) -> list[Section]:
    """Every cross-section that the facts give, a stated area first."""
    shape = " ".join(fold(fact.cell) for fact in facts if fact.role is Role.SHAPE)
    is_round, is_flat, is_tube = (mentions(shape, kind) for kind in ("round", "flat", "tube"))
    stated = {role: [fact for fact in facts if fact.role is role] for role in SIZES}
    with_unit = [fact for fact in stated[Role.AREA] if fact.heading.unit]
    areas = _figures(with_unit, enquiry) or _figures(stated[Role.AREA], enquiry)
    if areas:
        # Beside an area, a size without a unit is not worth a question.
        stated = {role: [f for f in found if f.heading.unit] for role, found in stated.items()}
    found = [Section(area) for area in areas]
    if not (is_flat or is_tube):
        found += map(round_section, _figures(stated[Role.DIAMETER], enquiry))
    if not (is_round or is_tube) and stated[Role.WIDTH] and stated[Role.THICKNESS]:
        widths, thicknesses = (_figures(stated[r], enquiry) for r in (Role.WIDTH, Role.THICKNESS))
        found += [flat_section(*pair) for pair in product(widths, thicknesses)]
    return found


def _figures(facts: list[Fact], enquiry: Enquiry) -> list[Figure]:
    """The distinct values above zero. A stated mean stands for the readings behind it."""
    facts = [fact for fact in facts if mentions(fact.heading.words, "mean")] or facts
    figures: dict[float, Figure] = {}
    for fact in facts[:_MAX_READINGS]:
        value = enquiry.number(fact)
        if value and 1e-9 < value < 1e9:
            is_area = fact.role is Role.AREA
            usual = ("in" if value < 1 else "mm") + "²" * is_area
            if figure := enquiry.figure(fact.heading, value, fact.origin, usual):
                figures.setdefault(figure.value, figure)
    return list(figures.values())

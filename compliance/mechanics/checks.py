"""Range checks on input. The ranges are far wider than any real wheel; they catch a wrong unit
and keep every result finite."""

from collections.abc import Iterator
from contextlib import contextmanager
from math import pi

from compliance.mechanics.errors import MechanicsError

Range = tuple[float, float]

LENGTH_MM: Range = (1e-3, 1e5)
SPEED_RPM: Range = (1e-3, 1e7)
DENSITY_KG_M3: Range = (10, 1e5)
MODULUS_GPA: Range = (1e-4, 1e5)
STRENGTH_MPA: Range = (1e-2, 1e5)

RAD_S_PER_RPM = pi / 30


def within(field: str, value: float, limits: Range, *, or_zero: bool = False) -> None:
    """Refuse a value outside the closed range. NaN is outside every range."""
    low, high = limits
    if not (low <= value <= high or (or_zero and value == 0)):
        zero = "0, or " if or_zero else ""
        raise MechanicsError(field, f"Must be {zero}from {low:,.10g} to {high:,.10g}.")


@contextmanager
def under(prefix: str) -> Iterator[None]:
    """Name the field of a refusal from one level further out."""
    try:
        yield
    except MechanicsError as error:
        raise MechanicsError(f"{prefix}.{error.field}", error.message) from None

"""Clauses 3.2 and 3.2.1: the required speed and the strength correction, without rounding."""

from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from math import isqrt

from compliance.units import grouped, places, trimmed

BURST_FACTOR = Decimal("2.5")
_RESULT_PLACES = 4


@dataclass(frozen=True, order=True)
class Speed:
    """A speed held as its exact square, because a corrected speed is a square root."""

    squared: Fraction

    @classmethod
    def of(cls, rpm: Decimal) -> "Speed":
        return cls(Fraction(rpm) ** 2)

    def times(self, factor: Fraction) -> "Speed":
        return Speed(self.squared * factor**2)

    def rounded_down(self, required: Decimal = Decimal(0)) -> Decimal:
        """In rpm, with at least the places of `required`, so that a pass never rounds below it."""
        digits = max(_RESULT_PLACES, places(required))
        return trimmed(Decimal(f"{isqrt(int(self.squared * 100**digits))}e-{digits}"))


def required_rpm(rated_speed_rpm: Decimal) -> Decimal:
    """Clause 3.2: N_B = 2.5 N_R, both in rpm."""
    return trimmed(BURST_FACTOR * rated_speed_rpm)


def max_rated_rpm(capability_rpm: Decimal) -> Decimal:
    """Clause 3.2 turned round: the highest N_R that a capability serves."""
    return trimmed(capability_rpm / BURST_FACTOR)


def corrected(test_rpm: Decimal, min_tensile_mpa: Decimal, strength_mpa: Fraction) -> Speed:
    """Clause 3.2.1: N_C = N_T sqrt(S_min / S_measured). A weak bar never raises the speed."""
    return Speed(Speed.of(test_rpm).squared * min(1, Fraction(min_tensile_mpa) / strength_mpa))


def shown_rpm(rpm: Decimal, limit: Decimal = Decimal(0)) -> str:
    """A computed speed for people: down to a tenth, or finer where that would cross `limit`."""
    digits = max(1, places(limit)) if rpm >= limit else 1
    tenths = Decimal(f"{int(rpm * 10)}e-1")
    if rpm < limit or tenths >= limit:
        return grouped(tenths)
    return grouped(Decimal(f"{int(rpm * 10**digits)}e-{digits}"))

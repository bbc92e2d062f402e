"""ISO/IEC 17025, 6.4 and 7.8.6: calibration, and the uncertainty of a corrected speed."""

from collections.abc import Iterable, Sequence
from datetime import date
from fractions import Fraction
from math import inf

from compliance.j1456.evidence import Calibration, Measurement
from compliance.j1456.speed import ceil_root

COVERAGE_FACTOR = 2
_STEPS = 10**9


def calibration_in_force(calibrations: Iterable[Calibration], day: date) -> Calibration | None:
    """The newest calibration whose period, both ends included, holds the day.

    Of several for one period, the least certain.
    """
    return max(
        (each for each in calibrations if each.covers(day)),
        key=lambda each: (each.valid_from, each.valid_until, _doubt(each), each.certificate),
        default=None,
    )


def _doubt(calibration: Calibration) -> Fraction | float:
    if calibration.uncertainty_percent is None:
        return inf
    return Fraction(calibration.uncertainty_percent) / Fraction(calibration.coverage_factor)


def _standard(tests: Sequence[Measurement]) -> Fraction | None:
    """The greatest relative standard uncertainty of these tests; None if any is unknown."""
    known = []
    for test in tests:
        calibration = test.valid_calibration
        if calibration is None or calibration.uncertainty_percent is None:
            return None
        expanded = Fraction(calibration.uncertainty_percent) / 100
        known.append(expanded / Fraction(calibration.coverage_factor))
    return max(known, default=None)


def relative_uncertainty(
    spin_tests: Sequence[Measurement], bars: Sequence[Measurement]
) -> Fraction | None:
    """U_C / N_C at k = 2, rounded up, from (u_C/N_C)² = (u_T/N_T)² + (u_S/2S)²."""
    speed, strength = _standard(spin_tests), _standard(bars)
    if speed is None or strength is None:
        return None
    square = speed**2 + (strength / 2) ** 2
    return Fraction(ceil_root(square * (COVERAGE_FACTOR * _STEPS) ** 2), _STEPS)

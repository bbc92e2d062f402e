"""Clause 4.3's figures, against SciPy and against simulation."""

import numpy as np
import pytest
from scipy import stats

from compliance.j1456.hardness import strength_line


def test_the_line_is_scipys():
    brinell, tensile_mpa = [187, 201, 205, 218, 229, 241], [209, 231, 224, 251, 249, 275]
    line, theirs = strength_line(brinell, tensile_mpa), stats.linregress(brinell, tensile_mpa)
    assert (line.slope_mpa_per_brinell, line.intercept_mpa, line.r_squared) == pytest.approx(
        (theirs.slope, theirs.intercept, theirs.rvalue**2)
    )


def test_the_range_holds_95_of_100_new_wheels():
    random, brinell, inside = np.random.default_rng(1), np.linspace(180, 240, 6), 0
    for _ in range(2000):
        line = strength_line(brinell.tolist(), (1.3 * brinell + random.normal(0, 4, 6)).tolist())
        found = line.indication(238)
        inside += found.low_mpa <= 1.3 * 238 + random.normal(0, 4) <= found.high_mpa
    assert inside / 2000 == pytest.approx(0.95, abs=0.015)


@pytest.mark.parametrize("brinell", [[190, 200, 210, 220], [200] * 6])
def test_too_few_or_equally_hard_wheels_give_no_line(brinell):
    assert strength_line(brinell, [200 + 10 * n for n in range(len(brinell))]) is None


@pytest.mark.parametrize(
    "tensile_mpa", [[240] * 5, [240, 210, 260, 220, 250], [280, 260, 240, 220, 200]]
)
def test_strength_that_does_not_rise_with_hardness_indicates_nothing(tensile_mpa):
    assert strength_line([190, 200, 210, 220, 230], tensile_mpa).indication(210) is None

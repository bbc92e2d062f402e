import numpy as np
import pytest
from pytest import approx

from compliance.mechanics import MechanicsError, analyse_batch, optimise_radii
from compliance.mechanics.catalogue import examples
from tests.mechanics.discs import geared

HYBRID = examples()["hybrid-1"].disc
BOUNDS = [(50, 400), (245, 499), None]


def test_the_best_flat_hybrid_beats_the_best_of_the_thesis():
    best = optimise_radii(HYBRID, BOUNDS, 13369)
    assert best.value >= 376
    assert best.value == approx(best.result.at_failure.specific_energy_kj_kg)
    near = analyse_batch(HYBRID, [[50, 250, 500]], 13369).specific_energy_kj_kg[0]
    assert near == approx(376.66, rel=1e-3)
    # Energy goes on rising beyond 250 mm, to the ridge at which another layer comes to govern.
    glass_mm = np.arange(245, 300, 0.01)
    scan = analyse_batch(HYBRID, [[50, r, 500] for r in glass_mm], 13369).specific_energy_kj_kg
    found_mm = [layer.outer_radius_mm for layer in best.disc.layers]
    assert found_mm == approx([50, glass_mm[scan.argmax()], 500], abs=0.02)
    assert best.start_value == approx(103.121 * 150 / 102.32, rel=1e-3)
    assert best.converged


def test_no_point_of_a_grid_has_a_greater_safety_factor():
    best = optimise_radii(HYBRID, BOUNDS, 13369, objective="safety_factor")
    grid = [(a, b, 500) for a in range(50, 401, 5) for b in range(245, 500, 5) if b > a]
    assert best.value >= np.max(analyse_batch(HYBRID, grid, 13369).safety_factor) * (1 - 1e-6)
    assert best.value == approx(best.result.safety_factor)


def test_a_search_keeps_the_ring_gear_tight():
    best = optimise_radii(geared(0.2), [(150, 240), None], 5500, objective="safety_factor")
    assert best.start_value is None
    assert best.result.fits[0].loose_speed_rpm >= 5500


@pytest.mark.parametrize(
    ("bounds", "field"),
    [
        ([None, None, None], "bounds"),
        ([(50, 100)], "bounds"),
        ([(100, 50), None, None], "bounds.0"),
        ([(300, 400), (100, 300), None], "bounds.1"),
        ([None, (500, 600), None], "bounds.2"),
    ],
)
def test_bounds_that_leave_no_design_are_refused(bounds, field):
    with pytest.raises(MechanicsError) as refusal:
        optimise_radii(HYBRID, bounds, 13369)
    assert refusal.value.field == field

import subprocess
import sys
from decimal import Decimal
from math import pi, sqrt

import msgspec
import pytest
from pytest import approx

from compliance.mechanics import Estimates, MechanicsError, analyse_disc, estimate_part, plan_spin
from tests.mechanics.discs import IRON, TITANIUM, disc, geared

PLAIN = disc(36, (IRON, 225))


@pytest.mark.parametrize(
    ("strongest_mpa", "spin_to_rpm"),
    [(Decimal("241.99"), 5500), (242, 5500), (Decimal("242.0000001"), 5501), (150, 5000)],
)
def test_the_speed_to_spin_to_is_the_least_whole_speed_that_passes(strongest_mpa, spin_to_rpm):
    assert plan_spin(5000, 200, strongest_mpa=strongest_mpa).spin_to_rpm == spin_to_rpm


def test_the_strongest_material_is_assumed_until_a_bar_is_stronger():
    assumed, measured = (plan_spin(5000, 200, measured_mpa=[mpa]) for mpa in (270, 288))
    assert (assumed.strongest_mpa, assumed.strongest_assumed) == (280, True)
    assert (measured.spin_to_rpm, measured.strongest_assumed) == (6000, False)


def test_the_parts_own_layers_take_its_minimum_strength_and_the_gear_keeps_its_own():
    estimates = estimate_part(geared(), IRON, 207, required_rpm=5500)
    assert [layer.tensile_mpa for layer in estimates.disc.layers] == [207, 620]
    assert estimates.disc.speed_rpm == 5500


def test_containment_is_sized_for_the_strongest_wheel_by_the_higher_estimate():
    estimates = estimate_part(PLAIN, IRON, 200, required_rpm=5000, strongest_mpa=300)
    speed_rpm = analyse_disc(PLAIN, 0).burst.mean_hoop_rpm * sqrt(300 / 250)
    assert estimates.containment_rpm == approx(speed_rpm)
    energy_j = PLAIN.inertia_kg_m2 * (speed_rpm * pi / 30) ** 2 / 2
    assert estimates.containment_energy_j == approx(energy_j)
    assert estimate_part(PLAIN, IRON, 200, tested_rpm=[20000]).containment_rpm == 20000


def test_a_gear_that_bursts_first_does_not_lower_the_containment():
    with_gear, bare = (estimate_part(it, IRON, 250) for it in (geared(), PLAIN))
    assert with_gear.containment_rpm == approx(bare.containment_rpm)


def test_an_estimate_below_the_required_speed_draws_a_warning():
    burst_rpm = estimate_part(PLAIN, IRON, 200).disc.burst.speed_rpm
    codes = [
        [it.code for it in estimate_part(PLAIN, IRON, 200, required_rpm=burst_rpm + by).notices]
        for by in (-1, 0, 1)
    ]
    assert codes == [[], [], ["estimate_below_required"]]


def test_estimates_survive_json():
    estimates = estimate_part(geared(0.05), IRON, 207, required_rpm=5500, overspeed_rpm=3000)
    assert [notice.code for notice in estimates.notices] == ["fit_loose_below_overspeed"]
    assert msgspec.json.decode(msgspec.json.encode(estimates), type=Estimates) == estimates


def test_a_geometry_with_none_of_the_parts_material_is_refused():
    with pytest.raises(MechanicsError, match="own material"):
        estimate_part(PLAIN, TITANIUM, 900)


def test_importing_the_package_does_not_load_scipy():
    code = "import sys, compliance.mechanics; sys.exit('scipy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0

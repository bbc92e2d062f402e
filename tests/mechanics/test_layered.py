from dataclasses import replace
from math import inf, nan, sqrt

import numpy as np
import pytest
from pytest import approx

from compliance.mechanics import MechanicsError, analyse_batch, analyse_disc
from compliance.mechanics.catalogue import examples
from tests.mechanics.discs import CARBON, GLASS, IRON, TITANIUM, disc, geared, metal, rpm, wound


def maxima(result):
    return np.array([(layer.max_hoop_mpa, layer.max_radial_mpa) for layer in result.layers])


def thesis(key):
    return analyse_disc(examples()[key].disc, rpm(1400))


@pytest.mark.parametrize(
    ("key", "expected"),
    [
        ("titanium", [(950.8, 950.8)]),
        ("glass", [(467.7, 148.24)]),
        ("carbon", [(506.85, 38.56)]),
        ("hybrid-1", [(187.89, 187.89), (188.33, 102.32), (545.04, 28.37)]),
        ("hybrid-2", [(132.52, 132.52), (470.65, 83.43), (186.63, 83.43), (542.38, 28.49)]),
    ],
)
def test_the_flat_discs_of_the_thesis_have_their_known_maxima(key, expected):
    assert maxima(thesis(key)) == approx(np.array(expected), rel=1e-3)


@pytest.mark.parametrize(
    ("key", "ansys_mpa"),
    [
        ("titanium", [953.7]),
        ("glass", [466.9]),
        ("carbon", [506.3]),
        ("hybrid-1", [188.4, 187.8, 545.5]),
        ("hybrid-2", [132.7, 470.0, 186.2, 543.0]),
    ],
)
def test_hoop_stress_is_within_half_a_percent_of_the_thesis_finite_elements(key, ansys_mpa):
    assert maxima(thesis(key))[:, 0] == approx(ansys_mpa, rel=5e-3)


def test_a_steel_annulus_peaks_at_its_bore_and_at_the_geometric_mean_radius():
    (ring,) = analyse_disc(disc(28, (metal(210, 0.3, 7800), 125)), rpm(1466)).layers
    assert (ring.max_hoop_mpa, ring.max_radial_mpa) == approx((218.39, 65.06), rel=1e-3)
    assert (ring.max_hoop_at_mm, ring.max_radial_at_mm) == approx((28, sqrt(28 * 125)))


@pytest.mark.parametrize("offset", [0, *(s * 10.0**-n for n in range(4, 17) for s in (1, -1))])
def test_stress_is_smooth_through_a_stiffness_ratio_of_nine(offset):
    def at(modulus_gpa):
        return maxima(analyse_disc(disc(100, (wound(modulus_gpa, 10), 300)), rpm(2000)))[0]

    assert at(90) == approx((306.2, 55.26), rel=1e-3)
    assert at(90 * (1 + offset)) == approx(at(90), rel=abs(offset) + 1e-9)


def test_a_thin_web_carries_the_force_of_the_rim():
    steel = metal()
    result = analyse_disc(disc(40, (steel, 80, 50), (steel, 200, 15), (steel, 250, 60)), rpm(600))
    expected = [(121.97, 39.85), (105.60, 132.82), (75.48, 19.76)]
    assert maxima(result) == approx(np.array(expected), rel=1e-3)
    assert result.burst.suits == "peak_stress"
    assert "thin web" in result.burst.reason


def test_a_hybrid_says_what_governs_and_what_it_holds_at_failure():
    result = thesis("hybrid-1")
    factor = 150 / 102.32
    assert (result.governing.layer, result.governing.criterion) == (1, "radial")
    assert result.safety_factor == approx(factor, rel=1e-3)
    assert result.layers[1].hoop_safety_factor == approx(3423 / 188.33, rel=1e-3)
    assert result.failure_speed_rpm == approx(rpm(1400) * sqrt(factor), rel=1e-3)
    assert result.at_speed.specific_energy_kj_kg == approx(103.121, rel=1e-3)
    assert result.at_speed.energy_density_mj_m3 == approx(209.613, rel=1e-3)
    assert result.at_failure.specific_energy_kj_kg == approx(103.121 * factor, rel=1e-3)
    assert result.at_failure.rim_mach == approx(700 * sqrt(factor) / 340, rel=1e-3)


def test_the_rim_of_a_solid_disc_grows_as_the_textbook_says():
    expected_m = (1 - 0.36) * 4620 * 1400**2 * 0.5**3 / (4 * 96e9)
    assert thesis("titanium").rim_growth_mm == approx(expected_m * 1e3)


@pytest.mark.parametrize("count", [50, 500])
@pytest.mark.parametrize("material", [IRON, CARBON, wound(900, 0.1)])
def test_a_disc_cut_into_many_layers_is_the_same_disc(material, count):
    radii = np.linspace(10, 500, count + 1)[1:]
    whole = analyse_disc(disc(10, (material, 500)), 9000)
    cut = analyse_disc(disc(10, *((material, radius) for radius in radii)), 9000)
    assert maxima(cut).max(axis=0) == approx(maxima(whole)[0], rel=1e-10)


def test_a_very_stiff_thin_ring_carries_rho_v_squared():
    result = analyse_disc(disc(499.999, (wound(1e5, 0.1), 500)), rpm(1000))
    assert result.layers[0].max_hoop_mpa == approx(1600 * 500**2 / 1e6, rel=1e-5)


def test_a_burst_of_a_brittle_disc_is_estimated_by_its_peak():
    burst = analyse_disc(disc(36, (IRON, 225)), 1000).burst
    peak = 7200 * (3.26 * 0.225**2 + 0.74 * 0.036**2) / 4
    mean = 7200 * (0.225**3 - 0.036**3) / (3 * (0.225 - 0.036))
    assert burst.peak_stress_rpm == approx(rpm(sqrt(250e6 / peak)))
    assert burst.mean_hoop_rpm == approx(rpm(sqrt(250e6 / mean)))
    assert (burst.suits, burst.speed_rpm) == ("peak_stress", burst.peak_stress_rpm)


def test_a_burst_of_a_ductile_disc_is_estimated_by_its_mean_hoop_stress():
    burst = thesis("titanium").burst
    assert (burst.suits, burst.peak_stress_at.criterion) == ("mean_hoop", "von_mises")
    assert burst.speed_rpm == approx(rpm(sqrt(3 * 1070e6 / 4620) / 0.5))
    assert burst.energy_j == approx(thesis("titanium").mass_kg * 3 * 1070e6 / 4620 / 4)


def test_cutting_a_ductile_disc_into_layers_does_not_change_the_method_that_suits():
    assert analyse_disc(disc(0, (TITANIUM, 0.01), (TITANIUM, 500)), 0).burst.suits == "mean_hoop"


def test_a_disc_at_rest_has_no_safety_factor_but_has_a_failure_speed():
    result = analyse_disc(examples()["glass"].disc, 0)
    assert result.safety_factor is None
    assert result.failure_speed_rpm == approx(thesis("glass").failure_speed_rpm)


@pytest.mark.parametrize(
    ("bore", "rows", "field"),
    [
        (0, [], "layers"),
        (0, [(IRON, radius) for radius in range(1, 502)], "layers"),
        (-1, [(IRON, 100)], "bore_radius_mm"),
        (100, [(IRON, 100)], "layers.0.outer_radius_mm"),
        (0, [(IRON, 100), (IRON, 99)], "layers.1.outer_radius_mm"),
        (0, [(IRON, nan)], "layers.0.outer_radius_mm"),
        (0, [(IRON, 100, 0)], "layers.0.width_mm"),
        (0, [(IRON, 100, inf)], "layers.0.width_mm"),
        (0, [(wound(10, 90), 100)], "layers.0.material"),
        (10, [(IRON, 100, 20, 0.1)], "layers.0.interference_mm"),
        (10, [(IRON, 100), (IRON, 110, 20, -0.1)], "layers.1.interference_mm"),
        (10, [(IRON, 100), (IRON, 110, 20, 10.1)], "layers.1.interference_mm"),
    ],
)
def test_impossible_geometry_names_its_field(bore, rows, field):
    with pytest.raises(MechanicsError) as refusal:
        disc(bore, *rows)
    assert refusal.value.field == field


@pytest.mark.parametrize(
    ("design", "radii"),
    [
        (disc(0, (TITANIUM, 1), (GLASS, 2), (CARBON, 3)), [[50, 250, 500], [150, 325, 400]]),
        (geared(), [[225, 245], [150, 200]]),
    ],
)
def test_a_batch_agrees_with_its_designs_one_by_one(design, radii):
    batch = analyse_batch(design, radii, 5000)
    for row, outer in enumerate(radii):
        layers = [
            replace(it, outer_radius_mm=r) for it, r in zip(design.layers, outer, strict=True)
        ]
        one = analyse_disc(replace(design, layers=layers), 5000)
        assert np.c_[batch.max_hoop_mpa[row], batch.max_radial_mpa[row]] == approx(
            maxima(one), abs=1e-8
        )
        assert batch.safety_factor[row] == approx(one.safety_factor)
        limit_rpm = min([one.failure_speed_rpm, *(fit.loose_speed_rpm for fit in one.fits)])
        assert batch.limit_speed_rpm[row] == approx(limit_rpm)


def test_a_batch_gives_no_stress_for_a_design_whose_fit_has_let_go():
    assert np.isnan(analyse_batch(geared(), [[225, 245]], 9000).safety_factor).all()


def test_a_batch_names_the_design_whose_radii_are_out_of_order():
    with pytest.raises(MechanicsError, match=r"outer_radii_mm\.1\.1"):
        analyse_batch(geared(), [[225, 245], [225, 225]], 5000)

from math import nan, pi, sqrt

import pytest
from pytest import approx

from compliance.mechanics import (
    MechanicsError,
    energy_swing,
    required_inertia_kg_m2,
    safe_speed,
    shape_inertia_kg_m2,
)
from tests.mechanics.discs import ALUMINIUM, CARBON, IRON, disc, rpm, wound


@pytest.mark.parametrize(
    ("diameter_mm", "factor", "allowable_mpa", "rim_m_s", "speed_rpm"),
    [(150, 2.5, 124, 214.3, 27286), (400, 1.8, 172.22, 252.6, 12059)],
)
def test_a_thin_aluminium_ring_has_its_known_safe_speed(
    diameter_mm, factor, allowable_mpa, rim_m_s, speed_rpm
):
    ring = safe_speed(ALUMINIUM, diameter_mm, factor).thin_ring
    assert ring.allowable_mpa == approx(allowable_mpa, abs=0.005)
    assert ring.rim_speed_m_s == approx(rim_m_s, abs=0.05)
    assert ring.max_speed_rpm == approx(speed_rpm, abs=0.5)
    assert ring.speed_rpm_at(2 * diameter_mm) == approx(ring.max_speed_rpm / 2)


def test_a_solid_disc_is_most_stressed_at_its_centre():
    result = safe_speed(ALUMINIUM, 150, 2.5)
    assert result.disc.max_speed_rpm == approx(result.thin_ring.max_speed_rpm / sqrt(3.33 / 8))
    assert (result.disc.model, result.disc.peak_radius_mm) == ("solid_disc", 0)


def test_a_pinhole_doubles_the_stress():
    result = safe_speed(ALUMINIUM, 150, 2.5, bore_mm=0.01)
    assert result.disc.max_speed_rpm == approx(result.solid_disc.max_speed_rpm / sqrt(2))


def test_a_disc_with_a_very_large_bore_is_a_thin_ring():
    result = safe_speed(IRON, 150, 2.5, bore_mm=149.999)
    assert result.disc.max_speed_rpm == approx(result.thin_ring.max_speed_rpm, rel=1e-5)


def test_a_wound_disc_is_limited_across_its_fibres():
    limit = safe_speed(CARBON, 1000, 2).disc
    assert (limit.criterion, limit.allowable_mpa) == ("radial", 60)
    assert limit.max_speed_rpm == approx(rpm(1400) * sqrt(60 / 38.56), rel=1e-3)


def test_the_worked_energy_swing():
    swing = energy_swing(shape_inertia_kg_m2(50, 300, 0.5), 300, 280)
    assert swing.inertia_kg_m2 == approx(2.25)
    assert swing.energy_swing_j == approx(143.1, abs=0.05)
    assert swing.fluctuation_coefficient == approx(0.069, abs=0.0005)


def test_halving_the_fluctuation_takes_twice_the_inertia():
    swing = energy_swing(2.25, 300, 280)
    half = swing.fluctuation_coefficient / 2
    assert required_inertia_kg_m2(swing.energy_swing_j, 290, half) == approx(4.5)


def test_inertia_from_geometry_is_that_of_an_annulus():
    wheel = disc(100, (IRON, 300, 40))
    assert wheel.mass_kg == approx(7200 * pi * (0.3**2 - 0.1**2) * 0.04)
    assert wheel.inertia_kg_m2 == approx(wheel.mass_kg * (0.3**2 + 0.1**2) / 2)


@pytest.mark.parametrize(
    ("function", "arguments", "field"),
    [
        (safe_speed, (IRON, 0, 2), "diameter_mm"),
        (safe_speed, (IRON, 100, 0.999), "safety_factor"),
        (safe_speed, (IRON, 100, nan), "safety_factor"),
        (safe_speed, (IRON, 100, 2, 100), "bore_mm"),
        (safe_speed, (wound(10, 90), 100, 2), "material"),
        (shape_inertia_kg_m2, (0, 300, 0.5), "mass_kg"),
        (shape_inertia_kg_m2, (50, 300, 1.001), "shape_factor"),
        (energy_swing, (0, 300, 280), "inertia_kg_m2"),
        (energy_swing, (2, 280, 300), "speed_low_rpm"),
        (required_inertia_kg_m2, (100, 300, 0), "fluctuation_coefficient"),
    ],
)
def test_impossible_input_names_its_field(function, arguments, field):
    with pytest.raises(MechanicsError) as refusal:
        function(*arguments)
    assert refusal.value.field == field

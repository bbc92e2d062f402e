"""Laws that hold for every disc, checked without the solver's own formulae."""

from dataclasses import replace
from itertools import accumulate, pairwise

import msgspec
import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from compliance.mechanics import DiscResult, analyse_disc
from compliance.mechanics.peaks import peaks
from compliance.mechanics.stages import run_up, stage_at
from tests.mechanics.discs import disc, metal, rpm, wound

quick = settings(max_examples=40, deadline=None, derandomize=True, database=None)
OMEGA2 = 1000.0**2

metals = st.builds(
    metal,
    modulus_gpa=st.floats(20, 400),
    poisson=st.floats(0, 0.45),
    density_kg_m3=st.floats(1500, 9000),
    behaviour=st.sampled_from(["brittle", "ductile"]),
)
plies = st.builds(
    lambda ratio, radial, poisson: wound(ratio * radial, radial, poisson),
    st.one_of(st.just(9.0), st.floats(1, 150)),
    st.floats(3, 20),
    st.floats(0, 0.45),
)


@st.composite
def discs(draw, fits=True):
    bore = draw(st.one_of(st.just(0), st.floats(1, 200)))
    steps = draw(st.lists(st.floats(2, 150), min_size=1, max_size=6))
    fit = st.one_of(st.none(), st.just(0), st.floats(0.001, 0.1)) if fits else st.none()
    rows = [
        (draw(metals | plies), bore + reach, draw(st.floats(5, 100)), draw(fit) if i else None)
        for i, reach in enumerate(accumulate(steps))
    ]
    return disc(bore, *rows)


def field_of(design):
    return stage_at(run_up(design), OMEGA2).at(OMEGA2)


def across(field, shares):
    rings = field.rings
    radius = rings.inner + np.asarray(shares)[:, None, None] * (rings.outer - rings.inner)
    return radius, np.log(radius / rings.outer)


@quick
@given(discs())
def test_every_point_is_in_equilibrium_and_obeys_hookes_law(design):
    field, step = field_of(design), 1e-6
    radius, log_x = across(field, [0.1, 0.5, 0.9])
    radial, hoop = field.stresses(log_x)
    scale = np.abs(hoop).max()
    slope = (field.stresses(log_x + step)[0] - field.stresses(log_x - step)[0]) / (2 * step)
    density, modulus, radial_modulus, poisson = np.array(
        [
            (it.density_kg_m3, it.modulus_gpa * 1e9, it.across_modulus_gpa * 1e9, it.poisson)
            for it in (layer.material for layer in design.layers)
        ]
    ).T[..., None]
    assert slope + radial - hoop == approx(-density * OMEGA2 * radius**2, abs=1e-6 * scale)
    strain = (field.growth(log_x + step) - field.growth(log_x - step)) / (2 * step * radius)
    expected = radial / radial_modulus - poisson * hoop / modulus
    assert strain == approx(expected, abs=1e-6 * scale / radial_modulus.min())


@quick
@given(discs())
def test_force_and_growth_are_continuous_and_a_fit_never_pulls_or_overlaps(design):
    layers = analyse_disc(design, rpm(1000)).layers
    assert layers[-1].curve.radial_mpa[-1] == approx(0, abs=1e-7)
    if design.bore_radius_mm:
        assert layers[0].curve.radial_mpa[0] == approx(0, abs=1e-7)
    for (inside, outside), layer in zip(pairwise(layers), design.layers[1:], strict=True):
        force = outside.curve.radial_mpa[0] * outside.width_mm
        assert inside.curve.radial_mpa[-1] * inside.width_mm == approx(force, abs=1e-6)
        gap = outside.curve.growth_mm[0] - inside.curve.growth_mm[-1]
        if layer.interference_mm is None:
            assert gap == approx(0, abs=1e-9)
        else:
            gap -= layer.interference_mm / 2
            assert min(gap, -force) == approx(0, abs=1e-6)


@quick
@given(discs(fits=False), st.floats(0.1, 10))
def test_stress_and_growth_go_with_the_square_of_the_speed(design, times):
    slow, fast = analyse_disc(design, 3000), analyse_disc(design, 3000 * times)
    assert fast.rim_growth_mm == approx(slow.rim_growth_mm * times**2)
    assert fast.safety_factor == approx(slow.safety_factor / times**2)
    for before, after in zip(slow.layers, fast.layers, strict=True):
        assert after.max_hoop_mpa == approx(before.max_hoop_mpa * times**2)


@quick
@given(discs())
def test_no_sampled_stress_lies_beyond_the_extremes_found(design):
    field = field_of(design)
    found = peaks(field)
    radial, hoop = field.stresses(across(field, np.linspace(1e-9, 1, 2001))[1])
    slack = 1e-9 * np.abs(hoop).max()
    for trace, sampled in ((found.radial, radial), (found.hoop, hoop)):
        assert (sampled <= trace.greatest + slack).all()
        assert (sampled >= trace.least - slack).all()
    von_mises = np.sqrt(radial**2 - radial * hoop + hoop**2)
    assert (von_mises <= found.von_mises.greatest + slack)[:, field.rings.ductile].all()


@quick
@given(discs())
def test_the_safety_factor_first_falls_to_one_at_the_failure_speed(design):
    failure_rpm = analyse_disc(design, 1000).failure_speed_rpm
    if failure_rpm == 0:
        assert analyse_disc(design, 0).safety_factor <= 1
    else:
        assert analyse_disc(design, failure_rpm).safety_factor == approx(1)
        assert analyse_disc(design, 0.9 * failure_rpm).safety_factor > 1


@quick
@given(discs(fits=False))
def test_scaling_every_width_changes_no_stress_and_the_result_survives_json(design):
    wider = replace(design, layers=[replace(it, width_mm=it.width_mm * 3) for it in design.layers])
    result = analyse_disc(design, 3000)
    assert analyse_disc(wider, 3000).safety_factor == approx(result.safety_factor)
    assert msgspec.json.decode(msgspec.json.encode(result), type=DiscResult) == result

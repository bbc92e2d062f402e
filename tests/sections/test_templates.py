import math

import pytest
from pytest import approx

from benchmarks.engine_sections import IRON
from compliance.mechanics.errors import MechanicsError
from compliance.mechanics.sections import (
    analyse,
    flat_template,
    outline,
    pot_template,
    ring_gear_template,
)
from tests.sections.shapes import STEEL

FLAT = {
    "outside_diameter_mm": 400,
    "bore_diameter_mm": 50,
    "width_mm": 40,
    "hub_diameter_mm": 160,
    "hub_thickness_mm": 20,
    "fillet_mm": 6,
}
POT = {**FLAT, "width_mm": 80, "pot_diameter_mm": 340, "web_thickness_mm": 30}
RING = {"bore_diameter_mm": 400, "outside_diameter_mm": 436, "width_mm": 16, "interference_mm": 0.5}


def steps_kg(*steps):
    return sum(7200e-9 * math.pi * (outer**2 - inner**2) * width for inner, outer, width in steps)


def test_templates_have_the_mass_of_their_steps():
    flat = outline([flat_template(IRON, **FLAT | {"fillet_mm": 0})])
    pot = outline([pot_template(IRON, **POT | {"fillet_mm": 0})])
    assert flat.mass_kg == approx(steps_kg((25, 80, 20), (80, 200, 40)))
    assert pot.mass_kg == approx(steps_kg((25, 80, 20), (80, 170, 30), (170, 200, 80)))
    assert set(pot.sharp_corners) == {(80, 20), (170, 30)}


@pytest.mark.parametrize("hub_thickness_mm", [20, 30, 40, 55])
@pytest.mark.parametrize("bore_diameter_mm", [0, 50])
def test_templates_converge_whichever_way_the_hub_steps(hub_thickness_mm, bore_diameter_mm):
    hub = {"hub_thickness_mm": hub_thickness_mm, "bore_diameter_mm": bore_diameter_mm}
    assert analyse([flat_template(IRON, **FLAT | hub)], 3000).peak.converged
    assert analyse([pot_template(IRON, **POT | hub)], 3000).peak.converged


@pytest.mark.parametrize("z_mm", [0, 10, 24])
def test_a_ring_gear_sits_on_a_template_wheel(z_mm):
    regions = [flat_template(IRON, **FLAT), ring_gear_template(STEEL, **RING, z_mm=z_mm)]
    result = analyse(regions, 3000)
    assert result.peak.converged
    assert result.outside_diameter_mm == 436
    assert not result.ring_fit.loose


def test_a_fillet_may_be_as_high_as_its_step_and_no_higher():
    assert outline([pot_template(IRON, **POT | {"fillet_mm": 10})]).sharp_corners == ()
    with pytest.raises(MechanicsError, match=r"^fillet_mm: .* 10 mm at most"):
        pot_template(IRON, **POT | {"fillet_mm": 10.01})


@pytest.mark.parametrize(
    ("template", "dimensions", "field", "value"),
    [
        (flat_template, FLAT, "hub_diameter_mm", 50),
        (flat_template, FLAT, "outside_diameter_mm", 150),
        (flat_template, FLAT, "bore_diameter_mm", -1),
        (flat_template, FLAT, "width_mm", 0),
        (flat_template, FLAT, "fillet_mm", math.nan),
        (pot_template, POT, "pot_diameter_mm", 160),
        (pot_template, POT, "width_mm", 30),
        (pot_template, POT, "web_thickness_mm", math.nan),
        (ring_gear_template, RING, "interference_mm", 0),
        (ring_gear_template, RING, "outside_diameter_mm", 400),
    ],
)
def test_an_impossible_dimension_is_refused_by_name(template, dimensions, field, value):
    with pytest.raises(MechanicsError) as caught:
        template(IRON, **dimensions | {field: value})
    assert caught.value.field == field

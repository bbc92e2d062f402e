import math
from dataclasses import replace

import pytest
from pytest import approx

from benchmarks.engine_sections import IRON, POT, SECTIONS, WEB
from compliance.mechanics.errors import MechanicsError
from compliance.mechanics.sections import (
    MAX_AREAS,
    MAX_CORNERS,
    MAX_REGIONS,
    MarkedArea,
    Region,
    analyse,
    outline,
)
from tests.sections.shapes import STEEL, block, sharp, with_fillet


def refusal(*regions, speed_rpm=1000, areas=()):
    with pytest.raises(MechanicsError) as caught:
        outline(regions, speed_rpm, areas)
    return caught.value


@pytest.mark.parametrize(
    ("name", "mass_kg", "inertia_kg_m2", "mean_hoop_mpa", "diameter_mm"),
    [
        ("flat", 37.406, 1.03537, 44.304, 430),
        ("pot", 55.561, 2.25652, 65.982, 490),
        ("web", 78.353, 4.23888, 80.371, 570),
    ],
)
def test_engine_sections_have_their_known_integrals(
    name, mass_kg, inertia_kg_m2, mean_hoop_mpa, diameter_mm
):
    drawn = outline([SECTIONS[name]], 5000)
    assert drawn.mass_kg == approx(mass_kg, rel=2e-5)
    assert drawn.inertia_kg_m2 == approx(inertia_kg_m2, rel=2e-5)
    assert drawn.mean_hoop_mpa == approx(mean_hoop_mpa, rel=2e-5)
    assert drawn.outside_diameter_mm == diameter_mm
    assert drawn.sharp_corners == ()


def test_fillets_that_use_up_every_edge_make_an_exact_torus():
    reach = 20 * math.sqrt(2)
    corners = (100, -reach, 20), (100 + reach, 0, 20), (100, reach, 20), (100 - reach, 0, 20)
    drawn = outline([Region(IRON, corners)])
    mass_kg = 7200 * 2 * math.pi**2 * 0.1 * 0.02**2
    assert drawn.mass_kg == approx(mass_kg, rel=1e-12)
    assert drawn.inertia_kg_m2 == approx(mass_kg * (0.1**2 + 0.75 * 0.02**2), rel=1e-12)
    assert drawn.outside_diameter_mm == approx(240, rel=1e-12)


def test_direction_starting_corner_and_repeats_make_no_difference():
    corners = POT.outline
    for variant in (
        corners[::-1],
        corners[3:] + corners[:3],
        corners + corners[:1],
        corners[:3] + corners[2:],
        (corners[0], (50, 0, 0), (60, 0, 5), *corners[1:]),
    ):
        assert outline([Region(IRON, variant)]).mass_kg == approx(outline([POT]).mass_kg, rel=1e-12)


@pytest.mark.parametrize("fillet_mm", [21.9, 22, 22.0009])
def test_a_fillet_may_use_up_its_edge(fillet_mm):
    assert analyse([with_fillet(WEB, 2, fillet_mm)], 5000).peak.converged


def test_a_fillet_longer_than_its_edge_is_refused_at_its_corner():
    error = refusal(with_fillet(WEB, 2, 22.002))
    assert error.field == "regions.0.outline.2"
    assert "(r 70, z 22) does not fit" in error.message


def test_an_arc_split_into_tangent_fillets_and_rounded_solves_as_the_one_fillet_does():
    reach = 6 * math.tan(math.pi / 8)
    pair = (70, round(16 + reach, 4), 6), (round(76 - reach, 4), 22, 6)
    split = analyse([Region(IRON, WEB.outline[:2] + pair + WEB.outline[3:])], 5000)
    whole = analyse([WEB], 5000)
    assert split.mass_kg == approx(whole.mass_kg, rel=1e-6)
    assert split.peak.mpa == approx(whole.peak.mpa, rel=0.002)
    assert split.weak_singular == ()


def test_a_crossing_outline_is_refused_where_it_crosses():
    error = refusal(sharp(IRON, (10, 0), (50, 20), (50, 0), (10, 20)))
    assert error.field in ("regions.0.outline.0", "regions.0.outline.2")
    assert "crosses or touches itself at (r 30, z 10)" in error.message


def test_an_outline_that_touches_itself_is_refused():
    error = refusal(sharp(IRON, (10, 0), (50, 0), (50, 20), (30, 0), (10, 20)))
    assert "(r 30, z 0)" in error.message


def test_an_outline_that_doubles_back_is_refused():
    error = refusal(sharp(IRON, (10, 0), (60, 0), (50, 0), (50, 20), (10, 20)))
    assert error.field == "regions.0.outline.1"
    assert "(r 60, z 0)" in error.message


def test_a_corner_given_twice_with_two_fillets_is_not_guessed_at():
    corners = (*WEB.outline[:3], (70, 22, 2), *WEB.outline[3:])
    assert refusal(Region(IRON, corners)).field == "regions.0.outline.3"


def test_overlapping_regions_are_refused_inside_the_overlap():
    error = refusal(block(IRON, 10, 52, 0, 20), block(STEEL, 50, 80, 0, 20))
    assert error.field.startswith("regions.1.outline")
    assert "Regions 1 and 2 overlap at (r 51, z 10)" in error.message


@pytest.mark.parametrize("other", [(20, 30, 5, 15), (10, 50, 0, 20)])
def test_a_region_inside_or_on_top_of_another_is_an_overlap(other):
    assert "overlap" in refusal(block(IRON, 10, 50, 0, 20), block(STEEL, *other)).message


@pytest.mark.parametrize("other", [(50.01, 80, 0, 20), (50, 80, 20, 40)])
def test_a_region_across_a_gap_or_hanging_by_a_corner_is_a_loose_piece(other):
    error = refusal(block(IRON, 10, 50, 0, 20), block(STEEL, *other))
    assert error.field == "regions.1.outline"
    assert "loose piece" in error.message


@pytest.mark.parametrize("miss_mm", [-0.0008, 0, 0.0008])
def test_regions_that_meet_within_a_micrometre_are_bonded(miss_mm):
    parts = [block(IRON, 10, 50, 0, 20), block(IRON, 50 + miss_mm, 80, 0, 20)]
    whole = analyse([block(IRON, 10, 80, 0, 20)], 5000)
    assert analyse(parts, 5000).peak.mpa == approx(whole.peak.mpa, rel=0.002)


def test_regions_bond_along_a_shared_arc():
    core = with_fillet(block(IRON, 20, 60, 0, 20), 2, 10)
    around = sharp(IRON, (60, 0), (100, 0), (100, 30), (20, 30), (20, 20), (60, 20))
    parts = analyse([core, with_fillet(around, 5, 10)], 5000)
    whole = analyse([block(IRON, 20, 100, 0, 30)], 5000)
    assert parts.mass_kg == approx(whole.mass_kg, rel=1e-12)
    assert parts.peak.mpa == approx(whole.peak.mpa, rel=0.002)


def test_two_regions_can_enclose_a_hollow():
    half = [(20, 0), (50, 0), (50, 10), (90, 10), (90, 0), (120, 0), (120, 20), (20, 20)]
    halves = [sharp(IRON, *half), sharp(IRON, *[(r, -z) for r, z in half])]
    rounded = [with_fillet(with_fillet(each, 2, 8), 3, 8) for each in halves]
    result = analyse(rounded, 5000)
    assert result.peak.converged
    on_fillet = math.hypot(result.peak.r_mm - 58, abs(result.peak.z_mm) - 2)
    assert on_fillet == approx(8)


def test_joined_regions_that_also_touch_at_a_point_are_refused():
    hook = sharp(IRON, (10, 10), (20, 10), (20, 20), (30, 20), (40, 10), (40, 30), (10, 30))
    assert "single point, (r 40, z 10)" in refusal(block(IRON, 10, 50, 0, 10), hook).message


def test_an_outline_that_meets_the_axis_at_a_point_is_refused():
    assert "(r 0, z 5)" in refusal(sharp(IRON, (0, 5), (50, 0), (50, 10))).message


@pytest.mark.parametrize(
    "corner",
    [
        (-1, 0, 0),
        (5001, 0, 0),
        (math.nan, 0, 0),
        (95, math.inf, 0),
        (95, 0, -1),
        (95, 0, 0.009),
        (95, 0, math.nan),
        (95, 0),
    ],
)
def test_an_impossible_corner_is_refused_by_its_number(corner):
    corners = (POT.outline[0], corner, *POT.outline[2:])
    assert refusal(Region(IRON, corners)).field == "regions.0.outline.1"


@pytest.mark.parametrize("points", [[], [(1, 0), (2, 0)], [(1, 0), (1.05, 0), (1, 0.05)]])
def test_an_outline_with_nothing_inside_is_refused(points):
    assert refusal(sharp(IRON, *points)).field == "regions.0.outline"


def test_corners_are_capped():
    def polygon(count):
        turns = [math.tau * i / count for i in range(count)]
        return sharp(IRON, *[(200 + 50 * math.cos(a), 50 * math.sin(a)) for a in turns])

    assert outline([polygon(MAX_CORNERS)]).outside_diameter_mm == 500
    assert refusal(polygon(MAX_CORNERS + 1)).field == "regions"


def test_regions_are_capped():
    rings = [block(IRON, 10 * i, 10 * i + 10, 0, 5) for i in range(MAX_REGIONS + 1)]
    assert len(outline(rings[:-1]).outlines) == MAX_REGIONS
    assert refusal(*rings).field == refusal().field == "regions"


def test_marked_areas_are_capped():
    areas = [MarkedArea("hub", 50, 10, 5)] * (MAX_AREAS + 1)
    assert outline([POT], areas=areas[:-1]).mass_kg > 0
    assert refusal(POT, areas=areas).field == "areas"


@pytest.mark.parametrize(
    ("change", "field"),
    [
        ({"z_mm": 27.1}, "areas.0"),
        ({"radius_mm": 0.09}, "areas.0.radius_mm"),
        ({"r_mm": math.nan}, "areas.0.r_mm"),
        ({"stress_concentration": 0.99}, "areas.0.stress_concentration"),
        ({"name": "x" * 201}, "areas.0.name"),
    ],
)
def test_an_impossible_marked_area_is_refused(change, field):
    assert refusal(POT, areas=[replace(MarkedArea("hub", 50, 10, 5), **change)]).field == field


@pytest.mark.parametrize("speed_rpm", [-1, 0, 0.99, 500_001, math.nan, math.inf])
def test_an_impossible_speed_is_refused(speed_rpm):
    with pytest.raises(MechanicsError, match=r"^speed_rpm"):
        analyse([POT], speed_rpm)


def test_materials_that_the_elements_cannot_handle_are_refused():
    assert outline([Region(replace(IRON, poisson=0.49), POT.outline)]).mass_kg > 0
    rubbery = Region(replace(IRON, poisson=0.495), POT.outline)
    assert refusal(rubbery).field == "regions.0.material.poisson"
    jelly = block(replace(IRON, modulus_gpa=0.009), 50, 80, 0, 20)
    assert refusal(block(IRON, 10, 50, 0, 20), jelly).field == "regions.1.material"


def test_the_drawing_follows_the_fillets_and_shows_sharp_corners():
    drawn = outline([with_fillet(WEB, 2, 0)])
    on_fillet = [(r, z) for r, z in drawn.outlines[0] if 70 < r < 76 and 36 < z < 42]
    assert len(on_fillet) > 8
    assert [math.hypot(r - 76, z - 42) for r, z in on_fillet] == approx(
        [6] * len(on_fillet), abs=0.002
    )
    assert drawn.sharp_corners == ((70, 22),)

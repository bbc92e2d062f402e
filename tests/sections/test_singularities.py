import math
from dataclasses import replace

import pytest
from pytest import approx
from scipy.optimize import brentq

from benchmarks.engine_sections import IRON, POT, WEB
from compliance.mechanics.sections import MarkedArea, Region, analyse, outline
from compliance.mechanics.sections.geometry import build
from compliance.mechanics.sections.mesher import first_mesh
from compliance.mechanics.sections.singularities import exponent, find_singularities
from compliance.mechanics.sections.solution import Solution
from tests.sections.shapes import GLASS, STEEL, TITANIUM, block, disc, hybrid, sharp, with_fillet


@pytest.mark.parametrize("degrees", [180.2, 181, 190, 225, 270, 315, 359])
def test_a_corners_exponent_solves_williams_equation(degrees):
    angle = math.radians(degrees)
    root = brentq(lambda x: math.sin(x * angle) + x * math.sin(angle), 0.5, 1)
    assert exponent(((angle, 1.0, 1.0),), False) == approx(1 - root, abs=3e-5)


@pytest.mark.parametrize("regions", [[with_fillet(WEB, 2, 0)], hybrid(1)[:2]])
def test_stress_on_ever_finer_meshes_grows_at_the_predicted_rate(regions):
    section = build(regions)
    place, mesh, stresses = find_singularities(section)[0], first_mesh(section), []
    for level in range(13):
        mesh = mesh.refined(mesh.touching([place.vertex]))
        if level in (10, 12):
            solution = Solution(section, mesh)
            there = solution.centrifugal.values[:, solution.sample_node == place.vertex]
            stresses.append(abs(there[0]).max())
    assert math.log(stresses[1] / stresses[0], 4) == approx(place.exponent, abs=0.01)


def test_a_sharp_corner_gives_no_peak_but_its_place_and_advice():
    result = analyse([with_fillet(WEB, 9, 0)], 5000)
    assert (result.peak.converged, result.peak.mpa, result.burst_by_peak_rpm) == (False, None, None)
    assert (result.peak.r_mm, result.peak.z_mm) == (70, 36)
    assert "(r 70, z 36)" in result.convergence
    assert all(each.peak_mpa is None for each in result.passes)
    assert result.stress_map.bands[-1].high_mpa is None
    [place] = result.singular
    assert (place.kind, place.exponent) == ("corner", 0.4555)
    assert "Give the radius" in place.advice


def test_a_sharp_corner_counts_however_lightly_it_is_loaded():
    nick = (245, 84, 0), (244, 84, 0), (244, 85, 0)
    result = analyse([Region(IRON, POT.outline[:6] + nick + POT.outline[7:])], 5000)
    assert not result.peak.converged
    assert (result.peak.r_mm, result.peak.z_mm) == (244, 84)


def test_the_average_at_a_sharp_corner_is_the_load_that_the_section_carries_there():
    """A hub that barely stretches leaves its web as a thin disc clamped at the bore."""
    hub = disc(replace(IRON, modulus_gpa=100_000), 0, 50, 30)
    result = analyse([hub, disc(IRON, 50, 200, 2)], 5000)
    nu, a, b, load = 0.26, 50, 200, 7200e-12 * (5000 * math.pi / 30) ** 2
    # Radial stress is A + B / r² - (3 + nu) load r² / 8: zero at b, and no hoop strain at a.
    big_b = load * a**2 * b**2 * (1 - nu) * ((3 + nu) * b**2 - (1 + nu) * a**2)
    big_b /= 8 * ((1 + nu) * b**2 + (1 - nu) * a**2)
    radial_mpa = (3 + nu) / 8 * load * (b**2 - a**2) + big_b * (1 / a**2 - 1 / b**2)
    assert result.singular[0].thickness_mm == approx(2)
    assert result.singular[0].average_mpa == approx(radial_mpa, rel=0.01)


def test_an_area_away_from_a_sharp_corner_is_still_given_and_one_on_it_is_not():
    areas = [MarkedArea("on", 71, 36, 2), MarkedArea("away", 150, 29, 5)]
    on, away = analyse([with_fillet(WEB, 9, 0)], 5000, areas).areas
    assert on.mpa is on.factored_mpa is None
    assert away.mpa == approx(analyse([WEB], 5000, areas).areas[1].mpa, rel=0.03)


def test_a_smaller_fillet_converges_on_a_higher_peak():
    peaks = [analyse([with_fillet(WEB, 9, radius)], 5000).peak.mpa for radius in (1, 0.1, 0.01)]
    assert peaks[0] < peaks[1] < peaks[2]
    assert math.log10(peaks[2] / peaks[1]) == approx(0.4555, abs=0.01)


@pytest.mark.parametrize("number", range(1, 8))
def test_wangs_hybrids_are_singular_where_their_materials_meet(number):
    result = analyse(hybrid(number), 13_000)
    assert not result.peak.converged
    assert {place.kind for place in result.singular} == {"material_edge"}


def test_a_joint_between_one_material_and_itself_is_not_singular():
    result = analyse([disc(TITANIUM, 0, 100, 20), disc(TITANIUM, 100, 200, 20)], 5000)
    assert result.peak.converged
    assert result.weak_singular == ()


def test_a_step_made_of_two_regions_is_a_sharp_corner():
    drawn = outline([block(IRON, 20, 80, 0, 40), block(IRON, 80, 200, 0, 15)])
    assert drawn.sharp_corners == ((80, 15),)


def test_a_weak_material_edge_far_below_the_peak_is_reported_and_let_pass():
    result = analyse([disc(IRON, 36, 225, 30), disc(STEEL, 225, 245, 30)], 5000)
    assert result.peak.converged
    assert [(each.r_mm, each.exponent) for each in result.weak_singular] == [(225, 0.0305)] * 2


def kinked(degrees, at_r):
    """A solid disc whose face turns outwards through this angle, from flat, at one radius."""
    rise = (200 - at_r) * math.tan(math.radians(degrees))
    half = [(0, 10), (at_r, 10), (200, 10 + rise)]
    return sharp(IRON, *[(r, -z) for r, z in half], *reversed(half))


@pytest.mark.parametrize(
    ("degrees", "at_r", "converged"),
    [(0.05, 20, True), (3, 20, False), (3, 190, True), (9.9, 198, True), (10.2, 198, False)],
)
def test_a_slight_kink_stops_convergence_only_where_it_could_hold_the_peak(
    degrees, at_r, converged
):
    result = analyse([kinked(degrees, at_r)], 5000)
    assert result.peak.converged == converged
    assert bool(result.singular) != converged


def test_a_weak_singularity_that_governs_a_marked_area_stops_convergence():
    result = analyse([kinked(5, 100)], 5000, [MarkedArea("kink", 100, 10, 3, 3)])
    assert result.areas[0].mpa is result.burst_by_peak_rpm is None


def test_the_tip_of_a_conical_hole_is_singular_and_the_tip_of_a_cone_is_not():
    assert outline([sharp(IRON, (0, 0), (90, 0), (90, 20), (0, 60))]).sharp_corners == ()
    assert outline([sharp(IRON, (0, 0), (90, 0), (90, 60), (0, 20))]).sharp_corners == ((0, 20),)


def test_a_solid_that_is_stiffer_radially_is_singular_on_its_axis():
    result = analyse([disc(replace(GLASS, radial_modulus_gpa=70), 0, 100, 5)], 5000)
    assert not result.peak.converged
    assert {place.kind for place in result.singular} == {"axis"}


def test_a_pinhole_is_never_taken_for_a_solid_centre():
    solid, bored = (analyse([disc(IRON, bore, 200, 0.5)], 5000).peak.mpa for bore in (0, 0.05))
    assert bored == approx(2 * solid, rel=0.01)

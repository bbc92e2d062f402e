import pytest

from compliance import j1456
from compliance.j1456.strength import area_name, exclusion
from tests.j1456.records import bar, burst, exact, judge, part, spin, wheel

FIVE = ["hub", "hub_thin_section", "rim_fillet", "pot_rim_holes", "pot_rim_slots"]
MEAN = j1456.Policy(bar_rule="mean")


@pytest.mark.parametrize("location", [*FIVE, " Rim fillet", "RIM-FILLET ", "pot  rim_holes"])
def test_a_bar_from_any_of_the_five_areas_counts_however_it_is_spelt(location):
    assert exclusion(bar(location=location), part()) is None


@pytest.mark.parametrize(
    ("fields", "reason"),
    [
        ({"void": True}, "voided"),
        ({"source": "separately_poured"}, "separately poured"),
        ({"location": "other"}, "not from a critical area"),
        ({"location": "rim"}, "not from a critical area"),
    ],
)
def test_an_excluded_bar_has_a_reason_and_is_never_used(fields, reason):
    assert exclusion(bar(**fields), part()) == reason
    alone, beside = judge(
        wheel(spin(7000), bar(**fields)), wheel(spin(7000), bar(300, **fields), bar(207))
    ).wheels
    assert (alone.status, beside.corrected_rpm) == ("needs_bar", 7000)


def test_the_drawings_own_areas_replace_the_five():
    drawing = part(critical_areas=["Web root"])
    assert exclusion(bar(location="web_root"), drawing) is None
    assert exclusion(bar(location="hub"), drawing) == "not from a critical area"


@pytest.mark.parametrize("name", ["other", " Other"])
def test_other_cannot_be_made_a_critical_area(name):
    assert exclusion(bar(location=name), part(critical_areas=[name])) is not None


def test_hardness_never_stands_in_for_a_bar():
    hard = wheel(spin(9000), j1456.HardnessReading(brinell=210, location="hub"))
    assert judge(hard, wheels_required=1).verdict == "incomplete"


def test_the_highest_bar_counts_unless_the_lab_chooses_the_mean():
    tested = burst(6875, 240.47, 260.47)
    highest, mean = (judge(tested, policy=policy).wheels[0] for policy in (None, MEAN))
    assert (highest.status, highest.strength_mpa) == ("failed", exact(260.47))
    assert (mean.status, mean.strength_mpa, mean.corrected_rpm) == ("passed", exact(250.47), 6250)


def test_a_mean_is_used_exactly_and_shown_rounded_up():
    (result,) = judge(burst(7000, 230, 230, 240), policy=MEAN).wheels
    assert (result.strength_mpa, result.corrected_rpm) == (exact(233.3334), exact(6593.1782))


def test_a_bar_keeps_all_its_digits():
    assert judge(burst(7000, 245.4533492)).wheels[0].strength_mpa == exact(245.4533492)


def test_an_area_has_a_name_for_people():
    names = [area_name(key) for key in ("rim_fillet", "other", "Web root")]
    assert names == ["Rim fillet", "Other (not critical)", "Web root"]

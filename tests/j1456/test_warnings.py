import pytest

from compliance.j1456 import HardnessReading
from tests.j1456.records import bar, codes, finding, good, judge, spin, wheel

RANGE = {"hardness_min_brinell": 187, "hardness_max_brinell": 241}


def warnings(*tests, **fields):
    """What a third good wheel's further tests draw. None may change the verdict."""
    result = judge(*good(2), wheel(spin(7000), bar(), *tests), **fields)
    assert result.verdict == "qualified"
    return codes(result)


@pytest.mark.parametrize(("mpa", "warned"), [(206.9, True), (207, False), (207.1, False)])
def test_a_bar_under_the_minimum_draws_a_warning(mpa, warned):
    assert warnings(bar(mpa)) == ["bar_below_minimum"] * warned


@pytest.mark.parametrize(("mpa", "shown"), [(200.12345, "200.123"), (206.9999, "206.9999")])
def test_a_weak_bar_never_shows_as_equal_to_the_minimum(mpa, shown):
    found = finding(judge(wheel(bar(mpa, label="B2"), serial="A1")), "bar_below_minimum")
    assert (found.serial, found.message) == (
        "A1",
        f"Wheel A1: bar B2, at {shown} MPa, is under the drawing's minimum of 207 MPa.",
    )


@pytest.mark.parametrize(("machined", "warned"), [(False, True), (True, False), (None, False)])
def test_a_bar_known_not_to_be_to_astm_e8_draws_a_warning(machined, warned):
    assert warnings(bar(astm_e8=machined)) == ["bar_not_astm_e8"] * warned


def test_an_excluded_bar_draws_that_warning_alone_and_a_voided_one_none():
    tests = bar(100, void=True), bar(100, "other", astm_e8=False), bar(astm_e8=False)
    assert warnings(*tests) == ["bar_excluded", "bar_not_astm_e8"]


@pytest.mark.parametrize(
    ("brinell", "warned"), [(186, True), (187, False), (200, False), (241, False), (242, True)]
)
def test_hardness_outside_the_drawings_range_draws_a_warning(brinell, warned):
    reading = HardnessReading(brinell=brinell)
    assert warnings(reading, **RANGE) == ["hardness_out_of_range"] * warned
    assert warnings(reading) == []


@pytest.mark.parametrize(
    ("limit", "brinell"), [("hardness_min_brinell", 199), ("hardness_max_brinell", 201)]
)
def test_one_hardness_limit_is_enough(limit, brinell):
    assert warnings(HardnessReading(brinell=brinell), **{limit: 200}) == ["hardness_out_of_range"]


@pytest.mark.parametrize(("um", "warned"), [(3.175, False), (3.2, False), (3.21, True)])
def test_a_rough_surface_draws_a_warning(um, warned):
    reading = HardnessReading(brinell=200, roughness_um=um)
    assert warnings(reading) == ["hardness_surface_rough"] * warned


def test_a_voided_reading_is_passed_over():
    voided = HardnessReading(brinell=100, roughness_um=9, void=True)
    assert warnings(voided, HardnessReading(brinell=300), **RANGE) == ["hardness_out_of_range"]


@pytest.mark.parametrize(("rpm", "warned"), [(6999, False), (7000, False), (7001, True)])
def test_a_burst_below_a_speed_survived_draws_a_warning(rpm, warned):
    assert warnings(spin(rpm, "survived")) == ["burst_below_survived"] * warned
    assert warnings(spin(rpm, "survived", void=True)) == []


@pytest.mark.parametrize(("number", "warned"), [(2, True), (3, False), (4, False)])
def test_requiring_fewer_than_three_wheels_draws_a_warning(number, warned):
    result = judge(*good(number), wheels_required=number)
    assert (result.verdict, codes(result)) == ("qualified", ["fewer_than_three_wheels"] * warned)

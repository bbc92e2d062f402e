import pytest

from compliance import j1456
from tests.j1456.records import application, burst, codes, finding, good, judge, part


def for_engine(**fields):
    return j1456.evaluate(part(*good()), application(**fields))


@pytest.mark.parametrize(
    ("overspeed", "verdict"),
    [(3749.999, "qualified"), (3750, "qualified"), (3750.001, "not_applicable")],
)
def test_overspeed_is_in_scope_up_to_one_and_a_half_times_the_rated_speed(overspeed, verdict):
    assert for_engine(max_overspeed_rpm=overspeed).verdict == verdict


def test_too_high_an_overspeed_is_shown_beside_its_limit():
    found = finding(for_engine(max_overspeed_rpm=3750.001), "overspeed_too_high")
    assert "3,750.001 rpm" in found.message
    assert "(3,750 rpm)" in found.message


@pytest.mark.parametrize("housing", [None, "6", "5", "4", "3", "2", "1", "1/2", "0", "00"])
def test_each_sae_housing_is_in_scope(housing):
    assert judge(*good(), housing=housing).verdict == "qualified"


@pytest.mark.parametrize("housing", ["other", "7", "000", ""])
def test_any_other_housing_is_out_of_scope(housing):
    result = judge(*good(), housing=housing)
    assert (result.verdict, codes(result)) == ("not_applicable", ["housing_out_of_scope"])


def test_an_engine_with_no_governor_is_out_of_scope():
    result = for_engine(governed=False)
    assert (result.verdict, codes(result)) == ("not_applicable", ["not_governed"])


@pytest.mark.parametrize(
    ("flag", "clause"),
    [
        ("unapproved_rework", "2.1.3.1"),
        ("unapproved_refacing", "2.1.3.2"),
        ("unapproved_other_use", "2.1.3.3"),
        ("unapproved_transfer", "2.1.3.4"),
    ],
)
def test_each_unapproved_field_change_is_out_of_scope(flag, clause):
    result = for_engine(**{flag: True})
    assert (result.verdict, finding(result, flag).clause) == ("not_applicable", clause)


def test_every_reason_is_given_and_scope_comes_before_a_failure():
    engine = application(governed=False, max_overspeed_rpm=4000)
    result = j1456.evaluate(part(burst(5000), housing="other"), engine)
    assert result.verdict == "not_applicable"
    assert codes(result) == [
        "housing_out_of_scope",
        "not_governed",
        "overspeed_too_high",
        "wheel_failed",
    ]

from datetime import date

import pytest

from compliance.j1456 import HardnessReading, Policy
from compliance.j1456.uncertainty import calibration_in_force
from tests.j1456.records import bar, calibration, codes, finding, good, judge, spin, wheel

YEAR = calibration(certificate="C-1")
STRICT = Policy(calibration_blocks_issue=True)
DAYS = [
    (date(2025, 12, 31), False),
    (date(2026, 1, 1), True),
    (date(2026, 12, 31), True),
    (date(2027, 1, 1), False),
]


@pytest.mark.parametrize(("day", "in_force"), DAYS)
def test_a_calibration_is_in_force_from_its_first_day_to_its_last(day, in_force):
    assert calibration_in_force([YEAR], day) == (YEAR if in_force else None)


@pytest.mark.parametrize(("day", "in_force"), DAYS)
def test_a_certificate_given_with_a_test_counts_only_if_it_covers_the_day(day, in_force):
    result = judge(wheel(spin(7000, tested_on=day, calibration=YEAR), bar()), *good(2))
    assert (result.verdict, codes(result)) == (
        "qualified",
        [] if in_force else ["calibration_lapsed"],
    )


def test_of_two_calibrations_the_newer_counts_from_its_own_first_day():
    newer = calibration(valid_from=date(2026, 6, 1), valid_until=date(2026, 9, 1))
    for both in ([YEAR, newer], [newer, YEAR]):
        assert calibration_in_force(both, date(2026, 5, 31)) == YEAR
        assert calibration_in_force(both, date(2026, 6, 1)) == newer


def test_of_two_calibrations_for_one_period_the_one_with_a_certificate_counts():
    numbered, unnumbered = calibration(certificate="0042"), calibration()
    for both in ([numbered, unnumbered], [unnumbered, numbered]):
        assert calibration_in_force(both, date(2026, 6, 1)) == numbered


@pytest.mark.parametrize(
    ("test", "kind"),
    [
        (lambda **fields: spin(7000, "survived", **fields), "spin test"),
        (bar, "tensile test"),
        (lambda **fields: HardnessReading(brinell=200, **fields), "hardness test"),
    ],
)
def test_a_lapse_is_one_warning_that_names_the_instrument_and_the_day(test, kind):
    lapsed = test(instrument="Unit 2", tested_on=date(2026, 3, 1))
    fine = test(instrument="Unit 1", calibration=YEAR)
    found = finding(judge(wheel(fine, test(), lapsed, lapsed, serial="A1")), "calibration_lapsed")
    assert found.message == "Wheel A1: Unit 2 had no calibration in force on 2026-03-01."
    assert (found.level, kind in found.next_step) == ("warning", True)


def test_a_test_that_does_not_count_needs_no_calibration():
    unused = wheel(
        spin(7000, void=True, instrument="Rig"), bar(location="other", instrument="Frame")
    )
    assert codes(judge(unused, policy=STRICT), "warning") == ["bar_excluded"]


@pytest.mark.parametrize(
    ("policy", "fields", "warned"),
    [
        (STRICT, {}, True),
        (STRICT, {"outside_lab": "Sample lab"}, False),
        (STRICT, {"calibration": YEAR}, False),
        (Policy(), {}, False),
    ],
)
def test_leaving_the_instrument_out_is_no_way_round_a_strict_policy(policy, fields, warned):
    result = judge(wheel(bar(**fields)), policy=policy)
    assert codes(result, "warning") == ["instrument_not_named"] * warned

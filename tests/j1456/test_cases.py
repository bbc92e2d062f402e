"""Worked cases, with speeds to a hundredth of an rpm."""

import pytest

from compliance import j1456
from tests.j1456.records import application, bar, burst, part, spin, survivor, wheel

# A wheel, its status and its N_C.
A = burst(7400, 240), "passed", 6872.44
B = burst(7250, 232), "passed", 6848.24
C = burst(7600, 251), "passed", 6901.79
POURED = wheel(spin(8000), bar(230, source="separately_poured"))
NOT_CRITICAL = wheel(spin(6700), bar(215), bar(300, "other"))
TWO_BARS = wheel(spin(6700), bar(210), bar(245, "rim_fillet"))
VOIDED = wheel(spin(5000, void=True), bar(230))


def case(name, verdict, capability, *rows, required=3, rated=2500, overspeed=3000, governed=True):
    subject = part(*(row[0] for row in rows), wheels_required=required)
    served = application(rated, max_overspeed_rpm=overspeed, governed=governed)
    return pytest.param(subject, served, verdict, capability, [row[1:] for row in rows], id=name)


# fmt: off
CASES = [
    case("three bursts pass", "qualified", 6848.24, A, B, C),
    case("the correction turns a raw pass into a failure", "not_qualified", 6005.64,
         A, B, (burst(6600, 250), "failed", 6005.64)),
    case("the fastest wheel governs once corrected", "not_qualified", 6073.19,
         (burst(6500, 210), "passed", 6453.40), (burst(6600, 212), "passed", 6521.71),
         (burst(7000, 275), "failed", 6073.19)),
    case("exactly on the limit passes", "qualified", 6250,
         *((burst(6875, 250.47), "passed", 6250) for _ in range(3))),
    case("a tenth of an rpm under the limit fails", "not_qualified", 6249.91,
         A, B, (burst(6874.9, 250.47), "failed", 6249.91)),
    case("a weak bar never raises the speed", "not_qualified", 6200,
         A, B, (burst(6200, 180), "failed", 6200)),
    case("the strongest bar counts", "not_qualified", 6158.53,
         A, B, (TWO_BARS, "failed", 6158.53)),
    case("a separately poured bar is no evidence", "incomplete", None,
         A, B, (POURED, "needs_bar", None)),
    case("a bar from a place that is not critical is ignored", "qualified", 6574.17,
         A, B, (NOT_CRITICAL, "passed", 6574.17)),
    case("two wheels of three", "incomplete", None, A, B),
    case("the maker asks for one wheel", "qualified", 6872.44, A, required=1),
    case("one low burst fails with no bar and no other wheel", "not_qualified", None,
         (burst(6100), "failed", None)),
    case("a fourth burst cannot be left without a bar", "incomplete", None,
         A, B, C, (burst(6400), "needs_bar", None)),
    case("three survivors pass", "qualified", 6408.09,
         *((survivor(6900, 240), "passed", 6408.09) for _ in range(3))),
    case("a survivor stopped at N_B is inconclusive once corrected", "incomplete", 5804.43,
         A, B, (survivor(6250, 240), "inconclusive", 5804.43)),
    case("an extra inconclusive survivor does no harm", "qualified", 6848.24,
         A, B, C, (survivor(6000, 240), "inconclusive", 5572.25)),
    case("a voided burst does not count", "qualified", 6848.24,
         A, B, C, (VOIDED, "untested", None)),
    case("no tests", "incomplete", None),
    case("overspeed of exactly 1.5 is in scope", "qualified", 6848.24,
         A, B, C, rated=2200.2, overspeed=3300.3),
    case("overspeed above 1.5 is out of scope", "not_applicable", 6848.24,
         A, B, C, overspeed=3751),
    case("no governor", "not_applicable", 6848.24, A, B, C, governed=False),
]
# fmt: on


def hundredths(rpm):
    return None if rpm is None else float(round(rpm, 2))


@pytest.mark.parametrize(("subject", "served", "verdict", "capability", "wheels"), CASES)
def test_a_worked_case_gives_its_known_answer(subject, served, verdict, capability, wheels):
    result = j1456.evaluate(subject, served)
    assert (result.verdict, result.basis) == (verdict, "test")
    assert hundredths(result.capability_rpm) == capability
    assert [(each.status, hundredths(each.corrected_rpm)) for each in result.wheels] == wheels

from dataclasses import astuple
from decimal import Decimal
from typing import get_args

import pytest

from compliance import j1456
from compliance.j1456.results import Status, Verdict
from compliance.j1456.speed import shown_rpm
from compliance.j1456.working import (
    STATUS_NAMES,
    VERDICT_NAMES,
    margin_percent,
    shown_max_rated,
    working,
)
from tests.j1456.records import (
    GUARD_BAND,
    application,
    burst,
    exact,
    good,
    judge,
    measured,
    part,
    prediction,
    reference,
    survivor,
    wheel,
)


def lines(subject, engine=None, policy=None, against=None, system="si"):
    engine = engine or application(max_overspeed_rpm=3000)
    result = j1456.evaluate(subject, engine, policy or j1456.Policy(), against)
    return [" | ".join(astuple(step)) for step in working(subject, engine, result, against, system)]


def test_the_working_gives_symbols_then_numbers_then_the_result():
    wheels = (
        burst(7400, 240, serial="A"),
        wheel(),
        survivor(6500, 200, serial="B"),
        survivor(6000, 207, serial="C"),
    )
    assert lines(part(*wheels, wheels_required=2)) == [
        "2.1.2 | Overspeed limit | N_O ≤ 1.5 × N_R | 1.5 × 2,500 = 3,750 | 3,000 ≤ 3,750 rpm",
        "3.2 | Required speed | N_B = 2.5 × N_R | 2.5 × 2,500 | 6,250 rpm",
        "3.2.1 | Wheel A, burst | N_C = N_T × √(S_min / S) | 7,400 × √(207 / 240) | "
        "6,872.4 rpm ≥ N_B",
        "3.2.1 | Wheel B, survived | N_C = N_T, as S ≤ S_min | 6,500, as 200 ≤ 207 | "
        "6,500.0 rpm ≥ N_B",
        "3.2.1 | Wheel C, survived | N_C = N_T, as S ≤ S_min | 6,000, as 207 ≤ 207 | "
        "6,000.0 rpm < N_B",
        "4.5.1 | Capability | min(lowest of the best 2 N_C; lowest burst N_C) | "
        "min(6,500.0; 6,872.4) | 6,500.0 rpm ≥ N_B",
        "3.2 | Highest rated speed | capability / 2.5 | 6,500.0 / 2.5 | 2,600.0 rpm",
    ]


def test_the_working_of_an_analysis_shows_the_whole_chain():
    against = reference(*(burst(7700, 250.47, serial=name) for name in "RST"))
    assert lines(part(prediction=prediction(6175, 8400)), against=against)[4:] == [
        "3.2.1 | Reference wheel T, burst | N_C = N_T × √(S_min / S) | "
        "7,700 × √(207 / 250.47) | 7,000.0 rpm",
        "3.1 | Scaled by peak stress | N = N_pred × N_C,ref / N_pred,ref | "
        "6,175 × 7,000.0 / 6,500 | 6,650.0 rpm ≥ N_B",
        "3.1 | Scaled by mean hoop stress | N = N_pred × N_C,ref / N_pred,ref | "
        "8,400 × 7,000.0 / 8,000 | 7,350.0 rpm ≥ N_B",
        "3.1 | Capability | min(by peak; by mean hoop) | min(6,650.0; 7,350.0) | 6,650.0 rpm ≥ N_B",
        "3.2 | Highest rated speed | capability / 2.5 | 6,650.0 / 2.5 | 2,660.0 rpm",
    ]


def test_an_analysis_with_a_condition_unmet_shows_no_scaling():
    against = reference(burst(7000, 207, serial="R"), burst(5000))
    assert [line.split(" | ")[1] for line in lines(part(), against=against)[2:]] == [
        "Reference wheel R, burst"
    ]


def test_a_reference_that_is_not_needed_adds_no_step():
    subject = part(*good())
    assert lines(subject, against=reference()) == lines(subject)


def test_the_references_strengths_are_in_the_readers_units():
    against = reference(burst(7400, 240))
    assert "7,400 × √(30.02 / 34.81)" in lines(part(), against=against, system="us")[2]


def test_the_capability_step_shows_the_lowest_of_several_bursts():
    subject = part(burst(7000, 207), burst(6500, 207), wheels_required=1)
    assert lines(subject)[-2].endswith("min(7,000.0; 6,500.0) | 6,500.0 rpm ≥ N_B")


def test_with_no_burst_the_capability_has_one_term():
    assert lines(part(survivor(6250, 207), wheels_required=1))[-2] == (
        "4.5.1 | Capability | lowest of the best 1 N_C | 6,250.0 | 6,250.0 rpm ≥ N_B"
    )


def test_a_wheel_with_no_bar_has_a_step_only_if_it_is_below_the_limit_already():
    assert lines(part(burst(6250), burst(6249.6, serial="A")))[2:] == [
        "3.2.1 | Wheel A, burst | N_C ≤ N_T | no valid bar | 6,249.6 rpm < N_B"
    ]


@pytest.mark.parametrize(
    ("rpm", "end"), [(3750, "3,750 ≤ 3,750 rpm"), (3750.01, "3,750.01 > 3,750 rpm")]
)
def test_the_overspeed_step_shows_which_side_it_is_on(rpm, end):
    assert lines(part(), application(max_overspeed_rpm=rpm))[0].endswith(end)


@pytest.mark.parametrize(
    ("tested", "system", "numbers"),
    [
        (burst(7400, 240), "us", "7,400 × √(30.02 / 34.81)"),
        (burst(7400, 240.12345), "si", "7,400 × √(207 / 240.123)"),
        (burst(6875, 250.47), "si", "6,875 × √(207 / 250.47)"),
        (burst(6875, 250.4701), "si", "6,875 × √(207 MPa / 250.4701 MPa)"),
        (burst(6875, 250.47), "us", "6,875 × √(207 MPa / 250.47 MPa)"),
        (burst(7400, 207.0001), "si", "7,400 × √(207 MPa / 207.0001 MPa)"),
    ],
)
def test_strengths_show_in_full_where_rounded_ones_would_give_another_answer(
    tested, system, numbers
):
    assert lines(part(tested), system=system)[2].split(" | ")[3] == numbers


def test_a_guard_band_has_a_step_for_each_wheel_that_reaches_the_limit():
    subject = part(
        *(measured(rpm, serial=name) for rpm, name in ((6250, "A"), (7000, "B"), (6249, "C")))
    )
    assert [line for line in lines(subject, policy=GUARD_BAND) if "guard" in line] == [
        "7.8.6 | Wheel A, guard band (ISO/IEC 17025) | N_C − U | 6,250.0 − 62.5 | "
        "6,187.5 rpm < N_B",
        "7.8.6 | Wheel B, guard band (ISO/IEC 17025) | N_C − U | 7,000.0 − 70.0 | "
        "6,930.0 rpm ≥ N_B",
    ]
    assert not any("guard" in line for line in lines(subject))


def test_a_pass_by_a_hair_shows_enough_digits_in_every_step():
    subject = part(measured(6250.03, rig=0, machine=0), wheels_required=1)
    steps = lines(subject, application(2500.01), GUARD_BAND)[2:]
    assert [line.count("6,250.030") for line in steps] == [1, 2, 3, 1]
    assert steps[-1].endswith("2,500.01 rpm")


@pytest.mark.parametrize(
    ("rpm", "limit", "shown"),
    [
        (6249.6, 6250, "6,249.6"),
        (6249.9999, 6250, "6,249.9"),
        (6250, 6250, "6,250.0"),
        (6250.09, 6250, "6,250.0"),
        (6250.024, 6250.025, "6,250.0"),
        (6250.025, 6250.025, "6,250.025"),
        (6250.0999, 6250.025, "6,250.099"),
        (6250.1999, 6250.025, "6,250.1"),
    ],
)
def test_a_shown_speed_is_rounded_down_but_never_across_the_limit(rpm, limit, shown):
    assert shown_rpm(exact(rpm), exact(limit)) == shown


def test_a_limit_with_trailing_zeros_adds_no_digits():
    assert shown_rpm(exact(6250.09), Decimal("6250.000")) == "6,250.0"


@pytest.mark.parametrize(
    ("rpm", "margin", "rated"),
    [
        (6249.999, "−0.1%", "2,499.9"),
        (6250, "+0.0%", "2,500.0"),
        (6874.9, "+9.9%", "2,749.9"),
        (6875, "+10.0%", "2,750.0"),
    ],
)
def test_the_margin_and_the_highest_rated_speed_are_rounded_down(rpm, margin, rated):
    result = judge(burst(rpm, 207), wheels_required=1)
    assert (margin_percent(result), shown_max_rated(result)) == (margin, rated)


def test_with_no_capability_there_is_no_margin_and_no_highest_rated_speed():
    assert (margin_percent(judge()), shown_max_rated(judge())) == (None, None)


@pytest.mark.parametrize(("names", "codes"), [(VERDICT_NAMES, Verdict), (STATUS_NAMES, Status)])
def test_each_verdict_and_status_has_a_name_for_people(names, codes):
    assert set(names) == set(get_args(codes))

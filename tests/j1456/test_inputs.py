"""What a notebook may hand over."""

import decimal
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest

from compliance import j1456
from compliance.j1456.working import margin_percent, working
from tests.j1456.records import (
    application,
    bar,
    burst,
    calibration,
    good,
    judge,
    measured,
    part,
    prediction,
    reference,
    spin,
    wheel,
)

READING = j1456.HardnessReading(brinell=200)
POSITIVE = [
    (bar(), "tensile_mpa"),
    (spin(7000), "speed_rpm"),
    (READING, "brinell"),
    (calibration(), "coverage_factor"),
    *(
        (part(), name)
        for name in ("min_tensile_mpa", "hardness_min_brinell", "hardness_max_brinell")
    ),
    (application(max_overspeed_rpm=3000), "rated_speed_rpm"),
    (application(100), "max_overspeed_rpm"),
    *(
        (prediction(), name)
        for name in ("min_tensile_mpa", "outside_diameter_mm", "by_peak_rpm", "by_mean_hoop_rpm")
    ),
]
PERCENTS = [
    (calibration(), "uncertainty_percent"),
    *((j1456.Policy(), f"{name}_within_percent") for name in ("diameter", "scatter", "prediction")),
]
FLAGS = [
    *((record, "void") for record in (bar(), spin(7000), READING)),
    (bar(), "astm_e8"),
    (application(), "governed"),
    *(
        (application(), f"unapproved_{name}")
        for name in ("rework", "refacing", "other_use", "transfer")
    ),
    (reference(), "statement_current"),
    (reference(), "qualified_by_analysis"),
    (j1456.Policy(), "calibration_blocks_issue"),
]


def kept(record, name, value):
    return getattr(replace(record, **{name: value}), name)


def refuses(record, name, *values):
    for value in values:
        with pytest.raises(ValueError, match=name):
            kept(record, name, value)


@pytest.mark.parametrize(("record", "name"), POSITIVE)
def test_a_quantity_is_kept_as_the_decimal_that_it_prints_as(record, name):
    for value in (250.47, np.float64(250.47), np.float32(250.47), Decimal("250.47")):
        assert repr(kept(record, name, value)) == "Decimal('250.47')"
    assert repr(kept(record, name, np.int64(250))) == "Decimal('250')"


@pytest.mark.parametrize(("record", "name"), POSITIVE)
def test_a_quantity_that_is_not_a_positive_number_is_refused_by_name(record, name):
    refuses(record, name, 0, -5, np.nan, np.inf, Decimal("sNaN"), True, "6.250", Fraction(1, 3))


def test_a_number_too_long_to_compare_exactly_is_refused():
    for text in ("1e30", "1e-30", "1." + "1" * 59):
        assert bar(Decimal(text)).tensile_mpa == Decimal(text)
    refuses(bar(), "tensile_mpa", *map(Decimal, ("1e31", "1e-31", "1." + "1" * 60, "1e999999999")))


@pytest.mark.parametrize(("record", "name"), PERCENTS)
def test_a_percentage_runs_from_zero_to_under_a_hundred(record, name):
    assert [kept(record, name, value) for value in (0, 99.9)] == [0, Decimal("99.9")]
    refuses(record, name, -0.1, 100, np.nan)


@pytest.mark.parametrize(("record", "name"), FLAGS)
def test_a_flag_is_never_judged_by_its_truthiness(record, name):
    assert kept(record, name, np.False_) is False
    assert kept(record, name, np.True_) is True
    refuses(record, name, "no", np.nan, 2)


@pytest.mark.parametrize(
    ("record", "name"), [(part(), "wheels_required"), (j1456.Policy(), "reference_bursts")]
)
def test_a_count_is_a_whole_number_from_one_up(record, name):
    assert repr(kept(record, name, np.int64(1))) == "1"
    refuses(record, name, 0, -1, 2.5, True, None)


@pytest.mark.parametrize(
    ("record", "name", "value"),
    [
        (spin(7000), "outcome", "Burst"),
        (spin(7000), "speed_rpm", None),
        (bar(), "source", "poured"),
        (bar(), "location", None),
        (READING, "roughness_um", -1),
        (wheel(), "serial", 42),
        (part(), "housing", 0),
        (part(), "material", None),
        (part(), "critical_areas", "hub"),
        (part(), "unreviewed_changes", "supplier"),
        (part(), "wheels", wheel()),
        (reference(), "statement", None),
        (j1456.Policy(), "bar_rule", "lowest"),
        (j1456.Policy(), "decision_rule", "guard band"),
    ],
)
def test_a_value_of_the_wrong_kind_is_refused_by_name(record, name, value):
    refuses(record, name, value)


def test_the_required_speed_needs_a_real_rated_speed():
    with pytest.raises(ValueError, match="rated_speed_rpm"):
        j1456.required_rpm(-2500)


def test_an_overspeed_below_the_rated_speed_is_refused():
    refuses(application(2500), "max_overspeed_rpm", 2499.9)


def test_a_generator_is_not_used_up_so_its_failure_is_not_lost():
    failed = j1456.Wheel(
        serial="A",
        spin_tests=iter([spin(5000)]),
        bars=iter([bar()]),
        hardness_readings=iter([READING]),
    )
    subject = replace(part(), wheels=iter([*good(), failed]))
    assert [j1456.evaluate(subject, application()).verdict for _ in range(2)] == [
        "not_qualified"
    ] * 2
    assert (failed.bars, failed.hardness_readings) == ((bar(),), (READING,))


def test_one_wheel_cannot_be_counted_twice():
    refuses(part(), "wheels", [burst(7000, 207)] * 3, [wheel(serial="A17"), wheel(serial="a17 ")])
    assert len(part(wheel(serial="0042"), wheel(serial="42")).wheels) == 2


def test_a_wheel_bursts_once():
    with pytest.raises(ValueError, match="A1 has two bursts"):
        wheel(spin(7000), spin(7100), serial="A1")


def test_a_rated_speed_longer_than_the_usual_precision_is_still_compared_exactly():
    rated = Decimal("2500." + "0" * 40 + "1")
    assert judge(burst(6250, 207), rated=rated, wheels_required=1).verdict == "not_qualified"


@pytest.mark.parametrize("rounding", [decimal.ROUND_DOWN, decimal.ROUND_UP])
def test_the_callers_decimal_context_changes_nothing(rounding):
    against = reference(measured(7013.7), burst(7400, 231.57), burst(7250, 222.12345))

    def everything():
        subject = part(
            burst(6999.9, 206.98765, serial="A"), prediction=prediction(6321.5, diameter=459.9)
        )
        engine = application(2517.3, max_overspeed_rpm=3775.95)
        result = j1456.evaluate(subject, engine, reference=against)
        return result, margin_percent(result), list(working(subject, engine, result, against, "us"))

    usual = everything()
    traps = [decimal.Inexact, decimal.FloatOperation, decimal.InvalidOperation]
    with decimal.localcontext(prec=2, rounding=rounding, traps=traps):
        assert everything() == usual
    assert usual[0].verdict == "qualified"

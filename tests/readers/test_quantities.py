import decimal
from contextlib import suppress
from decimal import Decimal

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from compliance import units
from compliance.readers.errors import ReadError
from compliance.readers.quantities import Measure, Reading, read_quantity, unambiguous

STRENGTH = Measure(units.STRESS, 50, 5_000, low_if_stated=5)
SPEED = Measure(units.SPEED, 100, 200_000)
FORCE = Measure(units.FORCE, 200, 3_000_000)
LENGTH = Measure(units.LENGTH, 0.5, 200)
TEMPERATURE = Measure(units.TEMPERATURE, -200, 900)
ANYTHING = Measure(units.NUMBER, -1e9, 1e9)


def refusal(raw, measure, unit=None):
    with pytest.raises(ReadError) as error:
        read_quantity(raw, measure, unit)
    return str(error.value)


@pytest.mark.parametrize(
    ("raw", "value", "typed"),
    [
        ("245,5", "245.5", "245,5"),
        (" 245.5 ", "245.5", None),
        ("245.50", "245.50", None),
        ("245.5 MPa", "245.5", "245.5 MPa"),
        ("245,5N/mm²", "245.5", "245,5N/mm²"),
        ("35.6 ksi", "245.4533492", "35.6 ksi"),
        ("35600 psi", "245.4533492", "35600 psi"),
        ("35,600 psi", "245.4533492", "35,600 psi"),
    ],
)
def test_a_strength_is_read_exactly_and_what_was_typed_is_kept(raw, value, typed):
    reading = read_quantity(raw, STRENGTH)
    assert (str(reading.value), reading.typed) == (value, typed)


@pytest.mark.parametrize(
    "raw",
    [
        *("6,250", "6.250", "6 250", "6\u00a0250", "6\u202f250", "6'250", "6’250", "６２５０"),
        *("6,250.0", "6.250,0", "6 250,0", "+6250", "6.25e3", "6.250E3", "\ufeff6250\u200e"),
        *("6250 rpm", "6250RPM", "6250 1/min", "6250/min", "6.250 U/min", "6250 min⁻¹"),
    ],
)
def test_a_speed_is_read_in_any_usual_spelling(raw):
    assert read_quantity(raw, SPEED).value == 6250


@pytest.mark.parametrize("raw", [6249.6, np.float64(6249.6), np.float32(6249.6), Decimal("6249.6")])
def test_a_number_is_taken_as_it_prints(raw):
    assert read_quantity(raw, SPEED) == Reading(Decimal("6249.6"), None)


def test_a_number_is_never_read_as_thousands():
    assert "not believable" in refusal(Decimal("6.250"), SPEED)


def test_two_believable_readings_are_a_question_whose_answers_can_be_typed():
    assert refusal(" 150.125", SPEED) == "Is “150.125” 150125 or 150.125? Type 150125 or 150.1250."
    assert read_quantity("150.1250", SPEED).value == Decimal("150.125")


def test_the_question_keeps_the_unit():
    assert refusal("1,250 kN", FORCE).endswith("Type 1250 kN or 1.25 kN.")


@pytest.mark.parametrize(
    ("raw", "measure", "unit", "advice"),
    [
        (35600, STRENGTH, None, "“35600 psi”"),
        ("35.6", STRENGTH, None, "“35.6 ksi”"),
        ("25", SPEED, None, "“25 Hz”"),
        ("12.5", LENGTH, "in", "“12.5 mm”"),
    ],
)
def test_an_implausible_value_is_refused_naming_the_likely_unit(raw, measure, unit, advice):
    assert advice in refusal(raw, measure, unit)


@pytest.mark.parametrize("raw", ["50", "50.01", "4999.99", "5000", "5 MPa", "5.01 MPa"])
def test_a_value_on_or_inside_a_limit_is_believed(raw):
    assert read_quantity(raw, STRENGTH).value == Decimal(raw.removesuffix(" MPa"))


@pytest.mark.parametrize(("raw", "low"), [("49.99", 50), ("5000.01", 50), ("4.99 MPa", 5)])
def test_a_value_past_a_limit_is_told_the_limits_that_applied(raw, low):
    assert f"expected {low} to 5,000 MPa." in refusal(raw, STRENGTH)


@pytest.mark.parametrize(
    "raw",
    [
        *("nan", "inf", "1e999", "1e99999", "-5", "-6250", "true", "", " ", ".", "0x1A00", "6_250"),
        *("62,50,0", "6.250.0", "62 50", "6250-6300", "6250 ± 5", ">6250", "6250 MPa", "7k"),
        *("625²", "6250¹", "625①", "6250½", "9" * 5000, "6250." + "0" * 20),
        *(True, None, [6250], b"6250", -5, 1e300, float("nan"), float("inf"), Decimal("sNaN")),
    ],
    ids=lambda raw: ascii(raw)[:20],
)
def test_what_is_not_a_speed_is_refused_in_a_few_words(raw):
    assert len(refusal(raw, SPEED)) < 120


@pytest.mark.parametrize(
    ("raw", "value"),
    [
        (0, "0"),
        ("-0", "0"),
        ("-20", "-20"),
        ("−20,5 °C", "-20.5"),
        ("20 ºC", "20"),
        ("20℃", "20"),
        ("68 °F", "20"),
        ("293.15 K", "20"),
    ],
)
def test_a_temperature_may_be_zero_or_below(raw, value):
    assert str(read_quantity(raw, TEMPERATURE).value) == value


def test_a_fields_own_unit_applies_unless_another_is_typed():
    for raw in ("30", 30):
        assert read_quantity(raw, STRENGTH, "ksi") == Reading(Decimal("206.84271"), "30 ksi")
    assert read_quantity("207 MPa", STRENGTH, "ksi") == Reading(Decimal(207), "207 MPa", True)


def test_an_unknown_unit_is_told_the_known_ones():
    assert refusal("6250 mph", SPEED).endswith("Use rpm, Hz, rad/s.")
    assert refusal("2 k", ANYTHING).endswith("Type the number alone.")


def test_the_callers_decimal_context_changes_nothing():
    with decimal.localcontext(prec=2):
        assert read_quantity("35.6 ksi", STRENGTH).value == Decimal("245.4533492")
        assert unambiguous(Decimal("999.999")) == "999.9990"


@given(st.integers(-(10**7), 10**7), st.integers(0, 5))
def test_any_value_can_be_written_so_that_it_reads_back(digits, places):
    value = Decimal(digits).scaleb(-places)
    assert read_quantity(unambiguous(value), ANYTHING).value == value


@given(st.text("0123456789.,' +-eE²/minrpHz", max_size=12) | st.text(max_size=8))
def test_any_text_gives_a_believable_value_or_a_refusal(raw):
    with suppress(ReadError):
        assert 100 <= read_quantity(raw, SPEED).value <= 200_000

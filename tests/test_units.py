import decimal
from decimal import Decimal

import pytest

from compliance import units

DIMENSIONS = {
    name: value for name, value in vars(units).items() if isinstance(value, units.Dimension)
}
INCH_M, POUND_KG, GRAVITY = 0.0254, 0.45359237, 9.80665
BTU_J = 1055.05585262  # International Table
LBF_N = POUND_KG * GRAVITY
PSI_MPA = LBF_N / INCH_M**2 / 1e6

# One of each unit in the stored unit, from the definitions of the inch, the pound and gravity.
DEFINITIONS = {
    "SPEED": {"Hz": 60, "rad/s": 9.5493},
    "STRESS": {
        "ksi": PSI_MPA * 1e3,
        "psi": PSI_MPA,
        "GPa": 1e3,
        "kPa": 1e-3,
        "Pa": 1e-6,
        "kgf/mm²": GRAVITY,
    },
    "MODULUS": {"MPa": 1e-3, "Msi": PSI_MPA * 1e3, "ksi": PSI_MPA},
    "FORCE": {"kN": 1e3, "MN": 1e6, "mN": 1e-3, "lbf": LBF_N, "kip": LBF_N * 1e3, "kgf": GRAVITY},
    "LENGTH": {"in": 25.4, "m": 1e3, "cm": 10},
    "AREA": {"in²": 25.4**2, "cm²": 100},
    "ROUGHNESS": {"µin": INCH_M},
    "TEMPERATURE": {"°F": -17.2222, "K": -272.15},
    "TIME": {"min": 60, "h": 3600},
    "MASS": {"lb": POUND_KG, "g": 1e-3},
    "DENSITY": {"g/cm³": 1e3, "lb/in³": POUND_KG / INCH_M**3},
    "VELOCITY": {"ft/s": 12 * INCH_M},
    "SPECIFIC_ENERGY": {"Btu/lb": BTU_J / POUND_KG / 1e3},
    "ENERGY_DENSITY": {"Btu/ft³": BTU_J / (12 * INCH_M) ** 3 / 1e6},
    "INERTIA": {"lb·ft²": POUND_KG * (12 * INCH_M) ** 2},
    "ENERGY": {"kJ": 1e3, "MJ": 1e6, "ft·lbf": LBF_N * 12 * INCH_M},
}


@pytest.mark.parametrize("name", DIMENSIONS)
def test_every_factor_agrees_with_the_units_definition(name):
    found = {u.symbol: float(u.to_stored(Decimal(1))) for u in DIMENSIONS[name].units[1:]}
    assert found == pytest.approx(DEFINITIONS.get(name, {}), rel=1e-7)


@pytest.mark.parametrize("dimension", DIMENSIONS.values(), ids=DIMENSIONS)
def test_every_spelling_finds_its_own_unit_and_a_value_converts_back(dimension):
    for unit in dimension.units:
        assert {dimension.unit(name) for name in (unit.symbol, *unit.spellings)} == {unit}
        assert round(unit.from_stored(unit.to_stored(Decimal("35.6"))), 3) == Decimal("35.6")
    assert dimension.shown_unit("us").symbol == (dimension.us or dimension.stored.symbol)


@pytest.mark.parametrize(
    ("dimension", "spelling", "symbol"),
    [
        (units.STRESS, "MPA", "MPa"),
        (units.STRESS, "N / mm^2", "MPa"),
        (units.SPEED, "min⁻¹", "rpm"),
        (units.SPEED, "R.P.M.", "rpm"),
        (units.ROUGHNESS, "um", "µm"),
        (units.FORCE, "KN", "kN"),
        (units.FORCE, "mN", "mN"),
        (units.FORCE, "MN", "MN"),
        (units.FORCE, "mn", None),
        (units.STRESS, "rpm", None),
    ],
)
def test_case_and_punctuation_are_ignored_only_where_no_doubt_is_left(dimension, spelling, symbol):
    assert getattr(dimension.unit(spelling), "symbol", None) == symbol


def test_two_strengths_in_ksi_keep_their_exact_ratio():
    ksi = units.STRESS.unit("ksi")
    assert ksi.to_stored(Decimal("36.3")) / ksi.to_stored(Decimal(30)) == Decimal("1.21")


@pytest.mark.parametrize(
    ("dimension", "value", "system", "shown"),
    [
        (units.STRESS, "245.50", "si", "245.50 MPa"),
        (units.STRESS, "245.4533492", "si", "245.453 MPa"),
        (units.STRESS, "245.4533492", "us", "35.6 ksi"),
        (units.SPEED, "6249.9996", "si", "6,249.9996 rpm"),
        (units.SPEED, "6249.9996", "us", "6,249.9996 rpm"),
        (units.PERCENT, "0.0001", "si", "0.0001 %"),
        (units.MODULUS, "0.01", "us", "0.0015 Msi"),
        (units.ROUGHNESS, "3.175", "us", "125 µin"),
        (units.ROUGHNESS, "0", "us", "0 µin"),
        (units.TEMPERATURE, "-40", "us", "-40 °F"),
        (units.TEMPERATURE, "-17.7778", "us", "0 °F"),
        (units.NUMBER, "2", "si", "2"),
    ],
)
def test_a_decimal_is_shown_without_seeming_to_be_another_value(dimension, value, system, shown):
    assert dimension.show(Decimal(value), system) == shown


@pytest.mark.parametrize(
    ("value", "system", "shown"),
    [
        (123.456, "si", "123.5"),
        (123456.7, "si", "123,457"),
        (0.012346, "si", "0.01235"),
        (0.0, "si", "0.000"),
        (689.4757, "us", "100.0"),
    ],
)
def test_a_float_is_shown_to_four_figures(value, system, shown):
    assert units.STRESS.number(value, system) == shown


@pytest.mark.parametrize(
    ("value", "places", "trimmed"),
    [("6250.00", 2, "6250"), ("6.25E+3", 0, "6250"), ("0.50", 2, "0.5"), ("0.000", 3, "0")],
)
def test_trailing_zeros_go_but_whole_ones_stay(value, places, trimmed):
    assert (units.places(Decimal(value)), str(units.trimmed(Decimal(value)))) == (places, trimmed)


def test_the_callers_decimal_context_changes_nothing():
    with decimal.localcontext(prec=2, traps=[decimal.Inexact, decimal.FloatOperation]):
        stored = units.STRESS.unit("ksi").to_stored(Decimal("35.6"))
        shown = [
            units.STRESS.show(stored),
            units.STRESS.show(stored, "us"),
            units.STRESS.show(245.45, "us"),
        ]
    assert stored == Decimal("245.4533492")
    assert shown == ["245.453 MPa", "35.6 ksi", "35.60 ksi"]

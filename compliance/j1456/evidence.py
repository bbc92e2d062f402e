"""What an evaluation reads: the part, its application, the tests and the lab's policy."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Literal, get_args

Outcome = Literal["burst", "survived"]
BarSource = Literal["wheel", "separately_poured"]
BarRule = Literal["highest", "mean"]
DecisionRule = Literal["simple", "guard_band"]

RECOMMENDED_WHEELS = 3


def _positive(**values: Decimal | int) -> None:
    for name, value in values.items():
        if not (Decimal(value).is_finite() and value > 0):
            raise ValueError(f"{name} must be a positive number, not {value}")


def _one_of(name: str, value: str, choices: object) -> None:
    if value not in get_args(choices):
        raise ValueError(f"{name} must be one of {get_args(choices)}, not {value!r}")


@dataclass(frozen=True, kw_only=True)
class Calibration:
    """An instrument's certificate. The uncertainty is expanded, as certificates state it."""

    valid_from: date
    valid_until: date
    certificate: str = ""
    uncertainty_percent: Decimal | None = None
    coverage_factor: Decimal = Decimal(2)


@dataclass(frozen=True, kw_only=True)
class Measurement:
    """What every test has. `calibration` is the one in force on the day of the test."""

    void: bool = False
    tested_on: date | None = None
    instrument: str | None = None
    calibration: Calibration | None = None
    outside_lab: str | None = None


@dataclass(frozen=True, kw_only=True)
class Bar(Measurement):
    tensile_mpa: Decimal
    location: str
    source: BarSource = "wheel"
    label: str = ""
    astm_e8: bool | None = None

    def __post_init__(self) -> None:
        _positive(tensile_mpa=self.tensile_mpa)
        _one_of("source", self.source, BarSource)


@dataclass(frozen=True, kw_only=True)
class HardnessReading(Measurement):
    brinell: Decimal
    location: str = ""
    roughness_um: Decimal | None = None


@dataclass(frozen=True, kw_only=True)
class SpinTest(Measurement):
    speed_rpm: Decimal
    outcome: Outcome

    def __post_init__(self) -> None:
        _positive(speed_rpm=self.speed_rpm)
        _one_of("outcome", self.outcome, Outcome)


@dataclass(frozen=True, kw_only=True)
class Wheel:
    serial: str
    spin_tests: tuple[SpinTest, ...] = ()
    bars: tuple[Bar, ...] = ()
    hardness_readings: tuple[HardnessReading, ...] = ()

    def __post_init__(self) -> None:
        if sum(test.outcome == "burst" and not test.void for test in self.spin_tests) > 1:
            raise ValueError(f"wheel {self.serial} has two bursts; a wheel bursts once")


@dataclass(frozen=True, kw_only=True)
class Prediction:
    """A section's predicted burst speeds, and the material and strength they were made for.

    `by_peak_rpm` is None where the analysis did not converge.
    """

    material: str
    min_tensile_mpa: Decimal
    outside_diameter_mm: Decimal
    by_peak_rpm: Decimal | None
    by_mean_hoop_rpm: Decimal


@dataclass(frozen=True, kw_only=True)
class Part:
    """A part revision with its wheels.

    `critical_areas` is the drawing's own list; empty means the five of clause 4.1.
    `unreviewed_changes` names the clause 4.2 changes that no engineer has yet reviewed.
    """

    min_tensile_mpa: Decimal
    wheels: tuple[Wheel, ...] = ()
    wheels_required: int = RECOMMENDED_WHEELS
    material: str = ""
    housing: str | None = None
    critical_areas: tuple[str, ...] = ()
    hardness_min_brinell: Decimal | None = None
    hardness_max_brinell: Decimal | None = None
    unreviewed_changes: tuple[str, ...] = ()
    prediction: Prediction | None = None

    def __post_init__(self) -> None:
        _positive(min_tensile_mpa=self.min_tensile_mpa, wheels_required=self.wheels_required)


@dataclass(frozen=True, kw_only=True)
class Application:
    """An engine. The last four flags are clause 2.1.3's changes, made without its maker's approval."""

    rated_speed_rpm: Decimal
    max_overspeed_rpm: Decimal
    governed: bool
    unapproved_rework: bool = False
    unapproved_refacing: bool = False
    unapproved_other_use: bool = False
    unapproved_transfer: bool = False

    def __post_init__(self) -> None:
        _positive(rated_speed_rpm=self.rated_speed_rpm, max_overspeed_rpm=self.max_overspeed_rpm)


@dataclass(frozen=True, kw_only=True)
class Reference:
    """The spin-tested part against which another qualifies by analysis (3.1).

    `statement_current` is false once either profile has changed since the engineer stated that
    they are similar.
    """

    part: Part
    statement: str
    statement_current: bool = True
    qualified_by_analysis: bool = False


@dataclass(frozen=True, kw_only=True)
class Policy:
    """The lab's choices where the standard is silent."""

    bar_rule: BarRule = "highest"
    decision_rule: DecisionRule = "simple"
    calibration_blocks_issue: bool = False
    reference_bursts: int = 3
    diameter_within_percent: Decimal = Decimal(15)
    scatter_within_percent: Decimal = Decimal(10)
    prediction_within_percent: Decimal = Decimal(10)

    def __post_init__(self) -> None:
        _one_of("bar_rule", self.bar_rule, BarRule)
        _one_of("decision_rule", self.decision_rule, DecisionRule)
        _positive(reference_bursts=self.reference_bursts)

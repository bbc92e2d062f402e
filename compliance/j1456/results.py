"""What an evaluation gives. Computed speeds are rounded down, so they never overstate."""

from dataclasses import dataclass
from decimal import Decimal
from typing import Literal

from compliance.j1456.evidence import Outcome

Verdict = Literal["qualified", "not_qualified", "incomplete", "not_applicable"]
Basis = Literal["test", "analysis"]
Status = Literal["passed", "failed", "inconclusive", "needs_bar", "untested"]
Level = Literal["error", "missing", "warning"]


@dataclass(frozen=True, kw_only=True)
class Finding:
    """An `error` rules a pass out, something `missing` holds it up, a `warning` does neither."""

    code: str
    clause: str
    level: Level
    message: str
    next_step: str
    serial: str | None = None


@dataclass(frozen=True, kw_only=True)
class WheelSpeeds:
    """N_T, S_measured and N_C of one wheel, with N_C's expanded uncertainty (k = 2) if known.

    `guarded_rpm` is N_C less that uncertainty, given only under a guard band.
    """

    serial: str
    outcome: Outcome | None
    test_rpm: Decimal | None
    strength_mpa: Decimal | None
    corrected_rpm: Decimal | None
    uncertainty_rpm: Decimal | None
    guarded_rpm: Decimal | None = None


@dataclass(frozen=True, kw_only=True)
class WheelResult(WheelSpeeds):
    status: Status


@dataclass(frozen=True, kw_only=True)
class Condition:
    """One condition for qualifying by analysis, in words that hold the figures compared."""

    code: str
    met: bool
    text: str
    next_step: str


@dataclass(frozen=True, kw_only=True)
class Correlation:
    """The chain from the reference's bursts to the part's capability.

    The speeds are None until every condition is met.
    """

    conditions: tuple[Condition, ...]
    reference_wheels: tuple[WheelSpeeds, ...]
    reference_lowest_rpm: Decimal | None = None
    by_peak_rpm: Decimal | None = None
    by_mean_hoop_rpm: Decimal | None = None


@dataclass(frozen=True, kw_only=True)
class Evaluation:
    verdict: Verdict
    basis: Basis
    required_rpm: Decimal
    capability_rpm: Decimal | None
    max_rated_speed_rpm: Decimal | None
    wheels: tuple[WheelResult, ...]
    findings: tuple[Finding, ...]
    correlation: Correlation | None = None

"""What a speed log comes to. Times count from the log's first row."""

from dataclasses import dataclass
from typing import Literal

from compliance.readers.errors import Question

Outcome = Literal["burst", "survived"]


@dataclass(frozen=True, kw_only=True)
class Proposal:
    """For a person to confirm. Speeds are rounded down to whole rpm.

    `outcome` is None where the log does not show it; `reason` says what it does show.
    `speed_rpm`, reached at `at_s`, is the burst speed or the highest speed held. `hold_s` is the
    time spent at it, and `ramp_rpm_s` the usual rate of rise over the upper half of the run.
    """

    outcome: Outcome | None
    reason: str
    speed_rpm: int
    at_s: float
    hold_s: float
    ramp_rpm_s: float | None


@dataclass(frozen=True)
class Channel:
    """A reading at each time of the series, or None, in the log's own unit."""

    kind: Literal["vibration", "temperature", "pressure"]
    name: str
    unit: str
    values: tuple[float | None, ...]


@dataclass(frozen=True, kw_only=True)
class Series:
    """The log thinned for drawing. `ignored` holds some of the (time_s, speed_rpm) left out."""

    time_s: tuple[float, ...]
    speed_rpm: tuple[float, ...]
    channels: tuple[Channel, ...] = ()
    ignored: tuple[tuple[float, float], ...] = ()


@dataclass(frozen=True, kw_only=True)
class SpinTrace:
    """Either a `proposal` with its `series`, or `questions`. `notes` say how the log was read."""

    proposal: Proposal | None = None
    series: Series | None = None
    questions: tuple[Question, ...] = ()
    notes: tuple[str, ...] = ()

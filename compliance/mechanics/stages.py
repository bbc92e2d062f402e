"""A disc's stress from rest upwards, as its shrink fits let go.

While the same joints stay in contact, stress is linear in the square of the speed. So the run-up
is a few stages, each of which ends when a joint opens or closes.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from math import inf

import numpy as np

from compliance.mechanics.disc import Disc
from compliance.mechanics.errors import MechanicsError
from compliance.mechanics.peaks import peaks
from compliance.mechanics.rings import Field, Floats, Rings, at_rest, spinning


@dataclass(frozen=True)
class Stage:
    """From `start` to `end`, which like every `omega2` here are in (rad/s)^2."""

    start: float
    end: float
    loose: frozenset[int]
    rest: Field
    spin: Field

    def at(self, omega2: float) -> Field:
        return self.rest.plus(self.spin, omega2)


def run_up(disc: Disc) -> list[Stage]:
    rings, fitted = Rings.of(disc), disc.fitted
    stages: list[Stage] = []
    start, loose = 0.0, frozenset[int]()
    # No set of loose joints can come twice, and in practice each joint changes once or twice.
    for _ in range(10 * len(fitted) + 1):
        rest, spin = at_rest(rings, loose), spinning(rings, loose)
        changes = _changes(rest, spin, fitted, loose)
        end, joint = min(((max(at, start), joint) for at, joint in changes), default=(inf, 0))
        stages.append(Stage(start, end, loose, rest, spin))
        if end == inf:
            return stages
        start, loose = end, loose ^ {joint}
    raise MechanicsError("layers", "The contact between the shrink fits does not settle.")


def stage_at(stages: Sequence[Stage], omega2: float) -> Stage:
    return next(stage for stage in stages if omega2 < stage.end)


def loosening(stages: Sequence[Stage], joint: int) -> float | None:
    """Where a fit first loses contact, or None if speed only tightens it."""
    return next((s.start for s in stages if joint in s.loose and s.end > s.start), None)


def failure(stages: Sequence[Stage]) -> float:
    """Where a stress first reaches its material's strength; 0 if the fits alone do that."""
    for stage in stages:
        start, end = np.array([stage.start]), np.array([stage.end])
        omega2 = float(failure_between(stage.rest, stage.spin, start, end)[0])
        if omega2 < stage.end:
            break
    return omega2


def failure_between(rest: Field, spin: Field, start: Floats, end: Floats) -> Floats:
    """For each design, where it first fails between `start` and `end`; else `end`."""
    unstressed = 1 / peaks(spin).worst_usage()
    if not rest.rings.overlap.any():
        return np.asarray(np.clip(unstressed, start, end))

    def excess(omega2: Floats) -> Floats:
        return peaks(rest.plus(spin, omega2)).worst_usage() - 1

    # Usage is convex in omega2, and no less than the spin's less that of the fits reversed.
    reversed_fits = peaks(rest.plus(rest, -2)).worst_usage()
    high = np.clip(unstressed * (1.001 + np.maximum(reversed_fits, 0)), start, end)
    below, above = excess(start), excess(high)
    low, crosses = start, (below < 0) & (above > 0)
    answer = np.where(below >= 0, start, end)
    # False position on a convex function closes in from below, the safe side. Halving the far
    # value whenever it is kept (the Illinois rule) stops that from being slow.
    for _ in range(100):
        if not crosses.any():
            break
        share = np.divide(below, below - above, out=np.zeros_like(low), where=crosses)
        guess = low + (high - low) * share
        value = excess(guess)
        answer = np.where(crosses, guess, answer)
        short = value < 0
        low, below = np.where(short, guess, low), np.where(short, value, below)
        high, above = np.where(short, high, guess), np.where(short, above / 2, value)
        crosses &= np.abs(value) > 1e-11
    return answer


def _changes(
    rest: Field, spin: Field, fitted: Sequence[int], loose: frozenset[int]
) -> list[tuple[float, int]]:
    """Where each joint's pressure, or its gap if it is loose, would fall to zero."""
    if not fitted:
        return []
    pressure = rest.line_pressure(), spin.line_pressure()
    gap = _parting(rest) - rest.rings.overlap, _parting(spin)
    lines = {joint: gap if joint in loose else pressure for joint in fitted}
    return [
        (float(level[joint, 0] / -rate[joint, 0]), joint)
        for joint, (level, rate) in lines.items()
        if rate[joint, 0] < 0
    ]


def _parting(field: Field) -> Floats:
    """How much more each ring's bore has grown than the rim inside it."""
    bore = field.rings.log_bore
    return field.growth(bore) - np.roll(field.growth(np.zeros_like(bore)), 1, axis=0)

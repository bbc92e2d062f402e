"""The part of a speed signal that a flywheel could have produced.

A flywheel cannot change speed at a stroke. So the signal is cut wherever it jumps, and a piece
is believed only if it carries on from the last piece that was.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import median_filter

from compliance.readers.errors import ReadError
from compliance.readers.trace.clock import Floats
from compliance.readers.trace.columns import POSSIBLE_RPM

Indices = NDArray[np.intp]

MIN_SAMPLES = 10
_FINEST_STEP_S = 0.05
_MOST_SAMPLES = 100_000
_JUMP_SHARE = 0.02
_ANY_RIG_RPM_S = 300
_BRIEF_S = 0.5
_RUN_UP_S = 3.0
_MOST_PIECES = 10_000


@dataclass(frozen=True)
class Track:
    """All the samples, and the indices of those that are believed.

    `noise_rpm` is a sample's standard deviation, `rise_rpm` the usual step of a rising signal,
    and `step_s` the usual time between samples.
    """

    time_s: Floats
    speed_rpm: Floats
    believed: Indices
    noise_rpm: float
    rise_rpm: float
    step_s: float
    shows_run_up: bool


def smoothed(values: Floats, samples: int = 5) -> Floats:
    return np.asarray(median_filter(values, samples | 1, mode="nearest"), dtype=np.float64)


def follow(time_s: Floats, speed_rpm: Floats) -> Track:
    time_s, speed_rpm = _condensed(time_s, speed_rpm)
    steps_s = np.diff(time_s)
    step_s = float(np.median(steps_s))
    smooth = smoothed(speed_rpm)
    noise_rpm, rise_rpm = _noise_rpm(speed_rpm, smooth), _rise_rpm(smooth)
    floor_rpm = max(8 * noise_rpm, 3 * rise_rpm, _ANY_RIG_RPM_S * step_s)
    jump_rpm = np.maximum(_JUMP_SHARE * smooth, floor_rpm)
    sound = np.flatnonzero((np.abs(speed_rpm - smooth) <= jump_rpm) & (smooth <= POSSIBLE_RPM[1]))
    time, speed = time_s[sound], speed_rpm[sound]
    rate_rpm_s = max(_ANY_RIG_RPM_S, 1.5 * min(rise_rpm / step_s, 10 * _ANY_RIG_RPM_S))
    allowed = jump_rpm[sound][:-1] + rate_rpm_s * np.maximum(np.diff(time) - step_s, 0)
    cuts = np.flatnonzero(np.abs(np.diff(speed)) > allowed) + 1
    if len(sound) < MIN_SAMPLES // 2 or len(cuts) > _MOST_PIECES:
        raise _erratic()
    pieces = [slice(*ends) for ends in pairwise([0, *cuts.tolist(), len(sound)])]
    kept, shows_run_up = _chain(pieces, time, speed, jump_rpm[sound], rate_rpm_s)
    believed = np.concatenate([sound[piece] for piece in kept])
    if len(believed) < MIN_SAMPLES // 2 or noise_rpm > 0.05 * smooth[believed].max():
        raise _erratic()
    return Track(time_s, speed_rpm, believed, noise_rpm, rise_rpm, step_s, shows_run_up)


def _erratic() -> ReadError:
    return ReadError("The speed jumps about too much to be a wheel's. Is it the right column?")


def _condensed(time_s: Floats, speed_rpm: Floats) -> tuple[Floats, Floats]:
    """Replace blocks of a fast log by their medians, so that a spike is a few samples at most."""
    step_s = float(np.median(np.diff(time_s[:10_000])))
    size = max(int(_FINEST_STEP_S / step_s + 1e-6), -(-len(time_s) // _MOST_SAMPLES))
    size = min(size, len(time_s) // 100)
    if size < 3:
        return time_s, speed_rpm
    end = len(time_s) // size * size
    middle = (size - 1) // 2
    return time_s[middle:end:size], np.sort(speed_rpm[:end].reshape(-1, size))[:, middle]


def _noise_rpm(speed_rpm: Floats, smooth: Floats) -> float:
    """From second differences, which a steady ramp does not show in, while the wheel turns."""
    turning = smooth[1:-1] > 0.1 * np.quantile(smooth, 0.9)
    bends = np.abs(np.diff(speed_rpm, 2))[turning]
    # Each spike spoils three of them, so a short and spiky log is judged by its lower quartile.
    low, middle = np.quantile(bends, [0.25, 0.5]) / [0.3186, 0.6745] if len(bends) else (0, 0)
    return float(middle if middle < 10 * low or middle < 0.01 * smooth.max() else low) / 6**0.5


def _rise_rpm(smooth: Floats) -> float:
    """The step by which most of the speed was gained, where it rose three times running."""
    levels = smooth[np.diff(smooth, prepend=-1) != 0]
    steps = np.diff(levels)
    rises = np.minimum(np.minimum(steps[:-2], steps[1:-1]), steps[2:])
    shares = (rises / np.maximum(levels[3:], POSSIBLE_RPM[0]))[rises > 0]
    rises = rises[rises > 0]
    if not len(rises):
        return 0.0
    order = np.argsort(rises)
    weight = np.cumsum(np.minimum(shares[order], 0.05))
    return float(rises[order][np.searchsorted(weight, weight[-1] / 2)])


def _chain(
    pieces: list[slice], time: Floats, speed: Floats, jump_rpm: Floats, rate_rpm_s: float
) -> tuple[list[slice], bool]:
    def lasts(piece: slice, seconds: float) -> bool:
        return bool(len(time[piece]) >= 3 and time[piece][-1] - time[piece.start] >= seconds)

    def runs_up(piece: slice, above_rpm: float) -> bool:
        top = speed[piece].max() if lasts(piece, _RUN_UP_S) else 0
        return bool(top > above_rpm and speed[piece.start] < 0.7 * top)

    run_ups = [i for i, piece in enumerate(pieces) if runs_up(piece, POSSIBLE_RPM[0])]
    turning = (
        i for i, p in enumerate(pieces) if lasts(p, _BRIEF_S) and speed[p].max() > POSSIBLE_RPM[0]
    )
    first = run_ups[0] if run_ups else next(turning, None)
    if first is None:
        raise _erratic()
    kept = [pieces[first]]
    for piece in pieces[first + 1 :]:
        last = kept[-1].stop - 1
        away_s = time[piece.start] - time[last]
        gain = speed[piece.start] - speed[last]
        # The longer a signal is away, the more speeds it could return at: so it must then stay,
        # and a return at rest is no return.
        reach = min(rate_rpm_s * away_s, max(0.5 * speed[last], 1000 * (gain > 0)))
        returns = abs(gain) <= jump_rpm[last] + reach
        stays = lasts(piece, max(_BRIEF_S, min(away_s, _RUN_UP_S)))
        if (
            (returns and stays)
            or (abs(gain) <= jump_rpm[last] and away_s <= _BRIEF_S)
            or (speed[piece.start] < max(speed[last], 1000) and runs_up(piece, 0.3 * speed[last]))
        ):
            kept.append(piece)
    return kept, bool(run_ups)

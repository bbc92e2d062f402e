"""A log of any length as some 500 points that keep its shape."""

import math

import numpy as np

from compliance.readers.trace.clock import Floats
from compliance.readers.trace.track import Indices, Track, smoothed

_BUCKETS = 230
_NEAR_EVENT = 15
_MOST_IGNORED = 40


def shown_and_ignored(track: Track, standing: int) -> tuple[Indices, Indices]:
    """Around the believed samples, what is no higher than they were is shown as it came."""
    believed = track.believed[:standing]
    shown = np.zeros(len(track.time_s), dtype=bool)
    shown[believed] = True
    first, last = believed[0], believed[-1]
    speed = track.speed_rpm
    steady = np.abs(speed - smoothed(speed)) <= 0.05 * speed[last] + 8 * track.noise_rpm
    shown[:first] = (speed[:first] <= speed[first]) & steady[:first]
    shown[last + 1 :] = (speed[last + 1 :] <= speed[last]) & steady[last + 1 :]
    return np.flatnonzero(shown), np.flatnonzero(~shown)


def thinned(track: Track, shown: Indices, event_s: float) -> Indices:
    """The lowest and highest sample of each stretch of time, and all those near the event."""
    if len(shown) <= 2 * (_BUCKETS + _NEAR_EVENT):
        return shown
    time, speed = track.time_s[shown], track.speed_rpm[shown]
    starts = np.unique(np.searchsorted(time, np.linspace(time[0], time[-1], _BUCKETS + 1)[:-1]))
    picks = [0, len(shown) - 1]
    for start, bucket in zip(starts, np.split(speed, starts[1:]), strict=True):
        picks += [start + bucket.argmin(), start + bucket.argmax()]
    event = int(np.searchsorted(time, event_s))
    picks += range(max(0, event - _NEAR_EVENT), min(len(shown), event + _NEAR_EVENT))
    return shown[np.unique(picks)]


def some(indices: Indices) -> Indices:
    return indices[:: len(indices) // _MOST_IGNORED + 1]


def resampled(
    time_s: Floats, values: Floats, at_s: Floats, *, peaks: bool
) -> tuple[float | None, ...]:
    """The reading nearest to each time; with `peaks`, the greatest size around it."""
    starts = np.searchsorted(time_s, np.concatenate([at_s[:1], (at_s[:-1] + at_s[1:]) / 2]))
    if peaks:
        picked = np.fmax.reduceat(np.abs(values), starts)
    else:
        picked = values[np.searchsorted(time_s, at_s)]
        # A slow channel leaves most rows blank.
        picked = np.where(np.isnan(picked), np.fmax.reduceat(values, starts), picked)
    return tuple(None if math.isnan(value) else float(f"{value:.5g}") for value in picked.tolist())

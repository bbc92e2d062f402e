"""Speeds, times and rates of a believed signal. Each speed errs on the low side."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import minimum_filter1d

from compliance.readers.trace.clock import Floats
from compliance.readers.trace.track import Track, smoothed

HOLD_BAND = 0.005
SHORTEST_HOLD_S = 3.0
_FEWEST_HELD = 6
_LEVEL_SHARE = 0.001
_DEEPEST_HOLD = 0.9
_SURGE_S = 15.0
_SURGE_RATIO = 2.5


@dataclass(frozen=True)
class Run:
    """The believed samples. Positions given to its methods count among these."""

    track: Track
    time_s: Floats
    speed_rpm: Floats
    smooth_rpm: Floats

    @classmethod
    def of(cls, track: Track, count: int | None = None) -> "Run":
        believed = track.believed[:count]
        speed_rpm = track.speed_rpm[believed]
        samples = min(max(5, round(0.5 / track.step_s)), 21, len(believed))
        # Mirrored at the ends, so that the last sample cannot outvote its neighbours.
        padded = np.pad(speed_rpm, samples, mode="reflect")
        smooth = smoothed(padded, samples)[samples:-samples]
        return cls(track, track.time_s[believed], speed_rpm, smooth)

    def samples(self, seconds: float, at_least: int) -> int:
        return max(at_least, round(seconds / self.track.step_s))

    def last_summit(self) -> int:
        """The last position at the top of the last run-up."""
        backwards = self.smooth_rpm[::-1]
        highest = np.maximum.accumulate(backwards)
        before = np.flatnonzero(backwards < 0.8 * highest - 0.1 * highest[-1])
        last_run = backwards[: before[0] if len(before) else None]
        top = last_run >= last_run.max() * (1 - _LEVEL_SHARE) - 2 * self.track.noise_rpm
        return len(backwards) - 1 - int(np.argmax(top))

    def ramp_rpm_s(self, until: int) -> float | None:
        time, speed = self.time_s[: until + 1], self.smooth_rpm[: until + 1]
        upper = np.flatnonzero(speed >= 0.5 * speed[-1])
        climbing = int(np.count_nonzero(speed[upper] < 0.98 * speed[-1]))
        lag = max(self.samples(1, 1), min(climbing // 30, self.samples(10, 1)))
        upper = upper[upper >= lag]
        gains = speed[upper] - speed[upper - lag]
        rising = gains > max(3 * self.track.noise_rpm, 1e-4 * speed[-1])
        if gains[rising].sum() < 0.05 * speed[-1] * lag:
            return None
        rates = (gains / (time[upper] - time[upper - lag]))[rising]
        # Weighted by speed gained, a wandering hold counts for little; but so does a slow approach.
        return float(np.median(rates[rates >= 0.03 * np.quantile(rates, 0.9)]))

    def surge_start(self, summit: int) -> int | None:
        """Where the speed shot up to the summit, as a spindle's does when it loses its wheel."""
        ramp = self.ramp_rpm_s(summit)
        if ramp is None:
            return None
        first = int(np.searchsorted(self.time_s, self.time_s[summit] - _SURGE_S))
        part = slice(first, summit + 1)
        lead = self.smooth_rpm[part] - _SURGE_RATIO * ramp * self.time_s[part]
        excess = lead - np.minimum.accumulate(lead)
        slack = max(4 * self.track.noise_rpm, 1.5 * self.track.rise_rpm)
        # A quick rise that is followed by a hold was meant.
        recent = excess[-self.samples(SHORTEST_HOLD_S, _FEWEST_HELD) :]
        peak = len(excess) - len(recent) + int(np.argmax(recent))
        slack = max(slack, _LEVEL_SHARE * self.smooth_rpm[summit])
        if recent[0] == recent.max() or excess[peak] <= slack:
            return None
        start = first + int(np.flatnonzero(excess[:peak] == 0)[-1])
        return start if start > max(first, 4) else None

    def final_speed(self, until: int) -> tuple[float, int]:
        """The highest of the last samples that lies on their trend, and its position."""
        first = max(0, until + 1 - self.samples(3, 9))
        time, speed = self.time_s[first : until + 1], self.speed_rpm[first : until + 1]
        if len(time) < 3:
            return float(speed.min()), until
        time, speed, first = time[-200:], speed[-200:], max(first, until - 199)
        # The Theil–Sen line, which a minority of wild samples cannot move.
        early, late = np.triu_indices(len(time), 1)
        slope = np.median((speed[late] - speed[early]) / (time[late] - time[early]))
        trend = slope * time + np.median(speed - slope * time)
        noise = self.track.noise_rpm
        on_trend = speed <= trend + 3 * noise + max(0.2 * self.track.rise_rpm, 1e-6)
        credited = np.where(on_trend, np.minimum(speed, trend), 0)
        best = int(np.flatnonzero(credited >= credited.max() - 1e-6)[-1])
        return float(credited[best] - 10 * noise / len(time) ** 0.5), first + best

    def held_speed(self) -> tuple[float, int] | None:
        """The highest level stretch near the top, and a position in it."""
        top = float(self.smooth_rpm.max())
        near_top = np.flatnonzero(self.smooth_rpm >= _DEEPEST_HOLD * top)
        part = slice(int(near_top[0]), int(near_top[-1]) + 1)
        for level in top * np.arange(1, _DEEPEST_HOLD, -HOLD_BAND / 2):
            band = HOLD_BAND * level + 2 * self.track.noise_rpm
            inside = np.abs(self.smooth_rpm[part] - level) <= band
            start, stop = (part.start + end for end in _longest(inside))
            if stop - start < self.samples(SHORTEST_HOLD_S, _FEWEST_HELD):
                continue
            thirds = [float(np.median(t)) for t in np.array_split(self.speed_rpm[start:stop], 3)]
            doubt = 1.25 * self.track.noise_rpm / ((stop - start) / 3) ** 0.5
            if max(thirds) - min(thirds) <= _LEVEL_SHARE * level + 2 * doubt:
                return min(thirds) - 2.5 * doubt, (start + stop) // 2
        return None

    def sustained_speed(self) -> tuple[float, int]:
        """The highest speed that was kept up for a second, and for three samples."""
        kept = minimum_filter1d(self.smooth_rpm, self.samples(1, 3), mode="nearest")
        best = int(np.argmax(kept))
        return float(kept[best]) - 2 * self.track.noise_rpm, best

    def hold(self, speed_rpm: float, around: int) -> tuple[int, float]:
        """Where the speed was reached, and for how long it was then seen to be kept."""
        noise = self.track.noise_rpm
        below = np.flatnonzero(self.smooth_rpm < speed_rpm * (1 - HOLD_BAND) - 2 * noise)
        at = int(np.searchsorted(below, around))
        start = int(below[at - 1]) + 1 if at else 0
        stop = int(below[at]) if at < len(below) else len(self.time_s)
        reached = start + np.flatnonzero(self.speed_rpm[start:stop] >= speed_rpm)
        if not len(reached):
            return around, 0.0
        steps = np.diff(self.time_s[reached[0] : reached[-1] + 1])
        # Nothing is known of the speed during a long gap.
        return int(reached[0]), float(steps[steps <= max(2.0, 3 * self.track.step_s)].sum())


def _longest(flags: np.typing.NDArray[np.bool_]) -> tuple[int, int]:
    ends = np.flatnonzero(np.diff(flags, prepend=False, append=False)).reshape(-1, 2)
    if not len(ends):
        return 0, 0
    start, stop = ends[np.argmax(ends[:, 1] - ends[:, 0])]
    return int(start), int(stop)

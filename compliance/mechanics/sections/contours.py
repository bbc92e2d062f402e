"""Turns the stress on a mesh into a few filled outlines that are small enough to store."""

import math

import numpy as np

from compliance.mechanics.sections.arrays import Floats, Indices, Points, as_pairs
from compliance.mechanics.sections.drawing import compact
from compliance.mechanics.sections.mesh import NO_EDGE
from compliance.mechanics.sections.probes import quarters
from compliance.mechanics.sections.result import Ring, StressBand, StressMap
from compliance.mechanics.sections.solution import Solution

MAX_BANDS = 12
MAX_BAND_POINTS = 2_500


def stress_map(solution: Solution, values: Floats, top_mpa: float, bounded: bool) -> StressMap:
    """Bands at round levels from zero to `top_mpa`. Unless `bounded`, the last has no upper end."""
    levels = _levels(top_mpa)
    outlines = solution.section.outlines()
    rings = _rings(solution, values, levels[1:-1])
    highs = [*levels[1:-1], levels[-1] if bounded else None]
    lows = [None if values.min() < 0 else 0.0, *levels[1:-1]]
    bands = (
        StressBand(low_mpa=low, high_mpa=high, rings=own)
        for low, high, own in zip(lows, highs, [outlines, *rings], strict=True)
    )
    return StressMap(outlines=outlines, bands=tuple(bands))


def _levels(top_mpa: float) -> list[float]:
    least = max(top_mpa, 1e-9) / MAX_BANDS
    decade = 10.0 ** math.floor(math.log10(least))
    step = next(decade * each for each in (1, 1.5, 2, 2.5, 4, 5, 10) if decade * each >= least)
    return [float(f"{step * i:.6g}") for i in range(max(1, math.ceil(top_mpa / step)) + 1)]


def _rings(solution: Solution, values: Floats, levels: list[float]) -> list[tuple[Ring, ...]]:
    """For each level, the rings round all that lies above it."""
    triangles = quarters(solution.samples)
    element, side = np.nonzero(solution.mesh.edges != NO_EDGE)
    start, middle, end = (solution.samples[element, k] for k in (side, side + 3, (side + 1) % 3))
    faces = np.stack([np.append(start, middle), np.append(middle, end)])
    traced = [
        (number, ring)
        for number, level in enumerate(levels)
        for ring in _trace(solution.points, values - level, triangles, faces)
    ]
    found: list[list[Ring]] = [[] for _ in levels]
    if traced:
        lines = [as_pairs(ring) for _, ring in traced]
        simple = compact(lines, solution.section.detail_mm, MAX_BAND_POINTS)
        for (number, _), ring in zip(traced, simple, strict=True):
            if len(ring) > 2:
                found[number].append(ring)
    return [tuple(rings) for rings in found]


def _trace(points: Points, excess: Floats, triangles: Indices, faces: Indices) -> list[Points]:
    """Closed rings round the samples with an excess, each repeating its first point.

    A ring's point is named by a pair of samples: one above the level and one below, or one above
    it twice. Every name has exactly one successor, with the higher stress on its left.
    """
    count = len(points)
    above = excess >= 0
    first, second, third = above[triangles.T]
    cut = triangles[(first != second) | (second != third)]
    here, following = cut.ravel(), cut[:, [1, 2, 0]].ravel()
    down, up = above[here] & ~above[following], ~above[here] & above[following]
    start, end = faces[:, above[faces].any(axis=0)]
    names = np.append(
        here[down] * count + following[down], np.where(above[start], start, end) * count + start
    )
    successors = np.append(
        following[up] * count + here[up], np.where(above[end], end, start) * count + end
    )
    high, low = names // count, names % count
    fraction = excess[high] / np.where(high == low, np.inf, excess[high] - excess[low])
    at: Points = points[high] + fraction * (points[low] - points[high])
    order: Indices = np.argsort(names)
    onward = dict(enumerate(order.take(np.searchsorted(names[order], successors)).tolist()))
    rings = []
    while onward:
        last, step = onward.popitem()
        ring = [last, step]
        while step != last:
            step = onward.pop(step)
            ring.append(step)
        rings.append(at.take(ring))
    return rings

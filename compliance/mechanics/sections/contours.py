"""Turns the stress on a mesh into a few filled outlines that are small enough to store."""

import math

import numpy as np
import shapely

from compliance.mechanics.sections.arrays import Floats, Indices, Points, as_pairs
from compliance.mechanics.sections.mesh import NO_EDGE
from compliance.mechanics.sections.probes import quarters
from compliance.mechanics.sections.result import Ring, StressBand, StressMap
from compliance.mechanics.sections.solution import Solution

MAX_BANDS = 12
MAX_BAND_POINTS = 3_000
# Of the section's size: finer than a printed line.
_DETAIL = 1 / 4_000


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
        size_mm = max(np.ptp(solution.points.real), np.ptp(solution.points.imag))
        simple = _simplified([ring for _, ring in traced], float(size_mm) * _DETAIL)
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


def _simplified(rings: list[Points], detail_mm: float) -> list[Ring]:
    owner = np.repeat(range(len(rings)), [len(ring) for ring in rings])
    lines = shapely.linestrings(as_pairs(np.concatenate(rings)), indices=owner)
    digits = math.ceil(-math.log10(detail_mm))
    while True:
        simple = shapely.simplify(lines, detail_mm, preserve_topology=False)
        counts = np.asarray(shapely.get_num_coordinates(simple))
        if counts[counts > 3].sum() <= MAX_BAND_POINTS:
            break
        detail_mm *= 1.5
    r, z = np.round(shapely.get_coordinates(simple), digits).T.tolist()
    points, ends = list(zip(r, z, strict=True)), np.cumsum(counts).tolist()
    return [tuple(points[start : end - 1]) for start, end in zip([0, *ends], ends, strict=False)]

"""Make loose edges meet: ends that coincide, small gaps, and ends that land on another edge."""

import cmath
import math
import statistics
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np
import shapely
from scipy.spatial import KDTree

from compliance.readers.dxf.edges import Edge, cross, extent, meeting
from compliance.readers.errors import ReadError

# Shares of the drawing's size, because its unit may not be known yet.
_SAME_POINT = 2e-6
_SMALL_GAP = 1e-3
_HATCH_LINES = 6
_MAX_CONTACTS = 100_000

Gaps = dict[complex, float]


def join(edges: Sequence[Edge]) -> tuple[list[Edge], Gaps]:
    """The edges, each once, meeting only at their ends; and the gap closed at each joint."""
    # One stray line far from the rest must not coarsen the tolerances.
    size = min(extent(edges), 500 * statistics.median(edge.length for edge in edges))
    gaps: Gaps = {}
    joined = _distinct(_merge_ends(edges, _SAME_POINT * size, gaps))
    joined = _without_hatching(joined)
    joined = _distinct(_close_gaps(joined, _SMALL_GAP * size, gaps))
    return _distinct(_split_at_ends(joined, size, gaps)), gaps


def degrees(edges: Sequence[Edge]) -> Counter[complex]:
    return Counter(point for edge in edges for point in (edge.start, edge.end))


def _tree(points: Sequence[complex]) -> KDTree:
    return KDTree(np.array([(point.real, point.imag) for point in points]))


def _moved(edges: Sequence[Edge], to: dict[complex, complex]) -> list[Edge]:
    moved = (replace(e, start=to.get(e.start, e.start), end=to.get(e.end, e.end)) for e in edges)
    return [edge for edge in moved if edge.chord]


def _merge_ends(edges: Sequence[Edge], tolerance: float, gaps: Gaps) -> list[Edge]:
    points = list(degrees(edges))
    tree = _tree(points)
    to: dict[complex, complex] = {}
    for point in points:
        if point not in to:
            near = [points[i] for i in tree.query_ball_point((point.real, point.imag), tolerance)]
            gaps[point] = max(abs(other - point) for other in near)
            to.update({other: point for other in near if other not in to})
    return _moved(edges, to)


def _distinct(edges: Sequence[Edge]) -> list[Edge]:
    kept: defaultdict[tuple[complex, complex], list[Edge]] = defaultdict(list)
    for edge in edges:
        backwards = (edge.end.real, edge.end.imag) < (edge.start.real, edge.start.imag)
        edge = edge.reversed() if backwards else edge
        twins = kept[edge.start, edge.end]
        if all(abs(twin.sweep_rad - edge.sweep_rad) > 1e-3 for twin in twins):
            twins.append(edge)
    return [edge for twins in kept.values() for edge in twins]


def _without_hatching(edges: list[Edge]) -> list[Edge]:
    """Drop exploded hatching: slanted, evenly spaced lines that end in the middle of others."""
    degree = degrees(edges)
    families: defaultdict[int, list[Edge]] = defaultdict(list)
    for edge in edges:
        angle_deg = round(math.degrees(cmath.phase(edge.chord))) % 180
        if not edge.sweep_rad and angle_deg % 90 and 1 in (degree[edge.start], degree[edge.end]):
            families[angle_deg].append(edge)
    hatching: set[Edge] = set()
    for family in families.values():
        along = max(family, key=lambda edge: edge.length).heading(0)
        offsets = np.sort([cross(along, edge.start) for edge in family])
        steps = np.diff(offsets)
        steps = steps[steps > 1e-4 * (offsets[-1] - offsets[0])]
        if len(steps) < _HATCH_LINES - 1:
            continue
        if np.mean(np.isclose(steps, np.median(steps), rtol=0.02)) > 0.7:
            hatching.update(family)
    return [edge for edge in edges if edge not in hatching]


def _close_gaps(edges: list[Edge], tolerance: float, gaps: Gaps) -> list[Edge]:
    degree = degrees(edges)
    owner = {p: edge for edge in edges for p in (edge.start, edge.end) if degree[p] == 1}
    loose = list(owner)
    if len(loose) < 2:
        return edges
    tree = _tree(loose)
    distances, nearest = tree.query(tree.data, k=4, distance_upper_bound=tolerance)
    pairs = sorted(
        (distance, i, int(j))
        for i, row in enumerate(zip(np.asarray(distances), np.asarray(nearest), strict=True))
        for distance, j in zip(*row, strict=True)
        if distance <= tolerance and owner[loose[i]] is not owner[loose[j]]
    )
    to: dict[complex, complex] = {}
    for distance, i, j in pairs:
        first, second = loose[i], loose[j]
        if first not in to and second not in to:
            # An arc keeps its end, and so its radius. Two lines keep their directions.
            joint = first if owner[first].sweep_rad else second
            if not owner[first].sweep_rad and not owner[second].sweep_rad:
                corner = meeting(owner[first], owner[second])
                joint = (
                    corner if corner is not None and abs(corner - joint) <= 3 * distance else joint
                )
            to[first] = to[second] = joint
            gaps[joint] = float(distance)
    return _moved(edges, to)


def _split_at_ends(edges: list[Edge], size: float, gaps: Gaps) -> list[Edge]:
    """Cut each edge where the end of another lands on it."""
    if not edges:
        return []
    degree = degrees(edges)
    points = list(degree)
    lines = [shapely.LineString([(p.real, p.imag) for p in edge.points()]) for edge in edges]
    tree = shapely.STRtree(lines)
    cuts: defaultdict[int, list[tuple[float, complex]]] = defaultdict(list)
    to: dict[complex, complex] = {}
    for point, near in zip(points, _near(tree, points, 2 * _SMALL_GAP * size), strict=True):
        others = [i for i in near if point not in (edges[i].start, edges[i].end)]
        ranked = sorted((edges[i].distance(point), i) for i in others)
        touching = [i for distance, i in ranked if distance <= _SAME_POINT * size]
        for i in touching:
            cuts[i].append((edges[i].share_nearest(point), point))
        if ranked and not touching and degree[point] == 1 and ranked[0][0] <= _SMALL_GAP * size:
            distance, i = ranked[0]
            share = edges[i].share_nearest(point)
            to[point] = edges[i].at(share)
            gaps[to[point]] = distance
            cuts[i].append((share, to[point]))
    return _moved([part for i, edge in enumerate(edges) for part in _cut(edge, cuts[i])], to)


def _near(tree: shapely.STRtree, points: Sequence[complex], reach: float) -> list[list[int]]:
    found, contacts = [], 0
    for point in points:
        found.append(tree.query(shapely.Point(point.real, point.imag), "dwithin", reach).tolist())
        contacts += len(found[-1])
        if contacts > _MAX_CONTACTS:
            raise ReadError("Too many lines lie on one another. Export the section on its own.")
    return found


def _cut(edge: Edge, cuts: list[tuple[float, complex]]) -> list[Edge]:
    inner = sorted((cut for cut in cuts if 0 < cut[0] < 1), key=lambda cut: cut[0])
    return [
        Edge(start, end, edge.sweep_rad * (last - first), edge.layer)
        for (first, start), (last, end) in pairwise([(0.0, edge.start), *inner, (1.0, edge.end)])
    ]

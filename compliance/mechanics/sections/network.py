"""Joins the regions' outlines into one network, in which a shared edge exists once."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from compliance.mechanics.sections.arrays import Indices, Points
from compliance.mechanics.sections.curves import Curve, round_corners
from compliance.mechanics.sections.model import SNAP_MM, Region

# Wider than the snap, so that the two ends of an edge that was only just accepted do merge.
_MERGE_MM = 1.5 * SNAP_MM


@dataclass(frozen=True)
class Edge:
    """A curve between two vertices of the network, and the regions that run along it."""

    curve: Curve
    first: int
    last: int
    regions: list[int] = field(default_factory=list)


@dataclass(frozen=True)
class Step:
    """One edge as a region's outline travels it, from vertex `first`, after corner `corner`."""

    edge: int
    curve: Curve
    first: int
    last: int
    corner: int

    def reversed(self) -> "Step":
        curve = Curve(self.curve.end, self.curve.start, -self.curve.sweep)
        return Step(self.edge, curve, self.last, self.first, self.corner)


@dataclass(frozen=True)
class Network:
    """`loops` holds each region's steps, anticlockwise, so that the material lies on the left."""

    vertices: Points
    edges: list[Edge]
    loops: list[list[Step]]


def join(regions: Sequence[Region]) -> Network:
    outlines = [
        round_corners(region.outline, f"regions.{index}.outline")
        for index, region in enumerate(regions)
    ]
    starts = np.array([curve.start for outline in outlines for curve, _ in outline])
    starts.real[starts.real <= SNAP_MM] = 0.0
    vertices, numbers = _merge(starts)
    network = Network(vertices, [], [])
    between: dict[frozenset[int], list[int]] = {}
    offset = 0
    for outline in outlines:
        own = numbers[offset : offset + len(outline)].tolist()
        offset += len(outline)
        loop = [
            _step(network, between, *piece, corner)
            for (curve, corner), (first, last) in zip(outline, pairwise(own + own[:1]), strict=True)
            if first != last
            for piece in _split(vertices, first, last, curve.sweep)
        ]
        if moments(loop)[0] < 0:
            loop = [step.reversed() for step in reversed(loop)]
        network.loops.append(loop)
    return network


_GAUSS_AT, _GAUSS_WEIGHT = np.polynomial.legendre.leggauss(16)


def moments(loop: Sequence[Step]) -> tuple[float, ...]:
    """The integrals of 1, r, r² and r³ over the area inside the loop.

    Green's theorem makes each an integral round the edge, which 16 Gauss points take to rounding
    error on lines and on arcs alike.
    """
    start = np.array([step.curve.start for step in loop], dtype=complex)[:, None]
    chord = np.array([step.curve.end for step in loop], dtype=complex)[:, None] - start
    # A line is the limit of an arc, and expm1 keeps that limit accurate.
    turn = 1j * np.array([step.curve.sweep or 1e-30 for step in loop])[:, None]
    turned = np.expm1(turn * (_GAUSS_AT + 1) / 2)
    scale = chord / np.expm1(turn)
    r = (start + scale * turned).real
    dz = (scale * turn * (turned + 1)).imag * _GAUSS_WEIGHT / 2
    return tuple(float(np.sum(r**power * dz)) / power for power in (1, 2, 3, 4))


def _merge(points: Points) -> tuple[Points, Indices]:
    """The distinct points, and which of them each given point is."""
    leader = np.argmax(np.abs(points[:, None] - points) <= _MERGE_MM, axis=1)
    while np.any(leader[leader] != leader):
        leader = leader[leader]
    kept, numbers = np.unique(leader, return_inverse=True)
    return points[kept], numbers


def _split(vertices: Points, first: int, last: int, sweep: float) -> list[tuple[int, int, float]]:
    """A curve cut at every vertex that lies on it, as (first, last, sweep) pieces."""
    along, off = Curve(complex(vertices[first]), complex(vertices[last]), sweep).locate(vertices)
    stops = sorted(
        (float(along[vertex]), vertex)
        for vertex in np.flatnonzero(off <= SNAP_MM).tolist()
        if vertex not in (first, last) and 0 < along[vertex] < 1
    )
    return [
        (start, end, sweep * (to - since))
        for (since, start), (to, end) in pairwise([(0.0, first), *stops, (1.0, last)])
    ]


def _step(
    network: Network,
    between: dict[frozenset[int], list[int]],
    first: int,
    last: int,
    sweep: float,
    corner: int,
) -> Step:
    """The step along this piece, on the edge that another region has drawn if there is one."""
    curve = Curve(complex(network.vertices[first]), complex(network.vertices[last]), sweep)
    known = between.setdefault(frozenset((first, last)), [])
    for number in known:
        edge = network.edges[number]
        step = Step(number, edge.curve, edge.first, edge.last, corner)
        if edge.first != first:
            step = step.reversed()
        gap_mm = abs(step.curve.sweep - sweep) * abs(curve.end - curve.start) / 8
        if gap_mm <= SNAP_MM:
            edge.regions.append(len(network.loops))
            return step
    known.append(len(network.edges))
    network.edges.append(Edge(curve, first, last, [len(network.loops)]))
    return Step(known[-1], curve, first, last, corner)

"""Where the axis of rotation may lie, and outlines as seen from it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import shapely
from scipy.optimize import brentq
from shapely import affinity

from compliance.readers.dxf.edges import Edge, Loop, area, bounds, extent, figure, polygon

# Of an outline's size. Two halves of a full section must agree as closely as this.
_ALIKE = 5e-4
_ON_AXIS = 1e-5


@dataclass(frozen=True)
class Axis:
    """The line on which the drawing's `coordinate`, x or y, equals `at`."""

    coordinate: str
    at: float

    def __str__(self) -> str:
        return f"{self.coordinate}={figure(self.at)}"

    def view(self, point: complex) -> complex:
        """A point as (signed distance from the axis, distance along it)."""
        return (point if self.coordinate == "x" else complex(point.imag, point.real)) - self.at

    def span(self, edges: Sequence[Edge]) -> tuple[complex, complex]:
        low, high = bounds(edges)
        return self.view(low), self.view(high)

    def cuts(self, loop: Loop) -> bool:
        low, high = self.span(loop)
        return min(-low.real, high.real) > _ON_AXIS * extent(loop)

    def mirrors(self, first: Loop, second: Loop) -> bool:
        if not math.isclose(area(first), area(second), rel_tol=0.05):
            return False
        x, y = (-1, 1) if self.coordinate == "x" else (1, -1)
        image = affinity.scale(polygon(first), x, y, origin=(self.at, self.at))
        return _alike(image, polygon(second), _ALIKE * extent(first))

    def admits(self, loop: Loop) -> bool:
        """Whether the outline could be a section of something that turns about this axis."""
        return not self.cuts(loop) or self.mirrors(loop, loop)

    def half(self, loop: Loop) -> Loop:
        """The outline in (r, z), anticlockwise. One that the axis cuts is cut down to a half."""
        hand = 1 if self.coordinate == "x" else -1
        edges = [Edge(self.view(e.start), self.view(e.end), hand * e.sweep_rad) for e in loop]
        near = _ON_AXIS * extent(loop)
        if self.cuts(loop):
            edges = _right_of_axis(edges, near)
        elif self.span(loop)[1].real <= near:
            edges = [Edge(-e.start.conjugate(), -e.end.conjugate(), -e.sweep_rad) for e in edges]
        edges = [Edge(_settled(e.start, near), _settled(e.end, near), e.sweep_rad) for e in edges]
        edges = [edge for edge in edges if edge.chord]
        return tuple(edges if area(tuple(edges)) > 0 else [e.reversed() for e in edges[::-1]])


def along(line: Edge) -> Axis | None:
    """The axis on which a line lies, if the line is upright or level."""
    if line.sweep_rad:
        return None
    if abs(line.heading(0).real) < 1e-4:
        return Axis("x", line.at(0.5).real)
    return Axis("y", line.at(0.5).imag) if abs(line.heading(0).imag) < 1e-4 else None


def mirror_lines(loops: Sequence[Loop]) -> list[Axis]:
    """The upright and level lines about which the outlines, taken together, are symmetric."""
    low, high = bounds(edge for loop in loops for edge in loop)
    middle = (low + high) / 2
    return [
        axis
        for axis in (Axis("x", middle.real), Axis("y", middle.imag))
        if all(any(axis.mirrors(loop, other) for other in loops) for loop in loops)
    ]


def _alike(first: shapely.Polygon, second: shapely.Polygon, tolerance: float) -> bool:
    if any(abs(a - b) > tolerance for a, b in zip(first.bounds, second.bounds, strict=True)):
        return False
    return bool(first.hausdorff_distance(second) <= tolerance)


def _settled(point: complex, near: float) -> complex:
    return complex(0, point.imag) if point.real < near else point


def _right_of_axis(edges: list[Edge], near: float) -> list[Edge]:
    kept = []
    for edge in (part for whole in edges for part in whole.split(0.8)):
        if min(edge.start.real, edge.end.real) >= -near:
            kept.append(edge)
        elif max(edge.start.real, edge.end.real) > near:
            share = _share_on_axis(edge)
            kept.append(edge.part(share, 1) if edge.end.real > 0 else edge.part(0, share))
    closed = []
    for edge, following in zip(kept, kept[1:] + kept[:1], strict=True):
        closed.append(edge)
        if edge.end != following.start:
            closed.append(Edge(edge.end, following.start))
    return closed


def _share_on_axis(edge: Edge) -> float:
    return float(brentq(lambda share: edge.at(share).real, 0, 1))

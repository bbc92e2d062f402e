"""Straight and circular edges. A point of the plane is a complex number."""

import cmath
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

import shapely

_STEP_RAD = math.radians(3)


@dataclass(frozen=True)
class Edge:
    """A line, or an arc that turns anticlockwise through `sweep_rad` from start to end."""

    start: complex
    end: complex
    sweep_rad: float = 0.0
    layer: str = ""

    @property
    def chord(self) -> complex:
        return self.end - self.start

    @property
    def radius(self) -> float:
        return abs(self.chord) / (2 * abs(math.sin(self.sweep_rad / 2)))

    @property
    def length(self) -> float:
        return self.radius * abs(self.sweep_rad) if self.sweep_rad else abs(self.chord)

    def heading(self, share: float) -> complex:
        """The unit tangent at this share of the way along."""
        return cmath.rect(1, cmath.phase(self.chord) + self.sweep_rad * (share - 0.5))

    def at(self, share: float) -> complex:
        if share == 1:
            return self.end
        if not self.sweep_rad:
            return self.start + share * self.chord
        half = self.sweep_rad / 2
        scale = math.sin(half * share) / math.sin(half)
        return self.start + self.chord * cmath.rect(scale, half * (share - 1))

    def share_nearest(self, point: complex) -> float:
        """The share of the way along at which the edge comes nearest to a point."""
        if self.sweep_rad:
            inward = self.heading(0.5) * math.copysign(self.radius, self.sweep_rad) * 1j
            turn = cmath.phase((point - self.at(0.5) - inward) / -inward)
            share = 0.5 + turn / self.sweep_rad
        else:
            share = ((point - self.start) / self.chord).real
        return min(1.0, max(0.0, share))

    def distance(self, point: complex) -> float:
        return abs(self.at(self.share_nearest(point)) - point)

    def part(self, first: float, last: float) -> "Edge":
        return Edge(self.at(first), self.at(last), self.sweep_rad * (last - first), self.layer)

    def split(self, greatest_sweep_rad: float) -> list["Edge"]:
        count = max(1, math.ceil(abs(self.sweep_rad) / greatest_sweep_rad - 1e-6))
        return [self.part(i / count, (i + 1) / count) for i in range(count)]

    def reversed(self) -> "Edge":
        return replace(self, start=self.end, end=self.start, sweep_rad=-self.sweep_rad)

    def points(self) -> list[complex]:
        count = max(1, math.ceil(abs(self.sweep_rad) / _STEP_RAD))
        return [self.at(i / count) for i in range(count + 1)]


Loop = tuple[Edge, ...]


def turn_rad(before: complex, after: complex) -> float:
    return cmath.phase(after * before.conjugate())


def cross(first: complex, second: complex) -> float:
    return (first.conjugate() * second).imag


def meeting(first: Edge, second: Edge) -> complex | None:
    """Where two lines meet when they are extended; None if they are all but parallel."""
    sine = cross(first.heading(0), second.heading(0))
    if abs(sine) < 1e-3:
        return None
    return first.end + first.heading(0) * cross(second.start - first.end, second.heading(0)) / sine


def area(loop: Loop) -> float:
    """The area inside a loop: positive if it runs anticlockwise."""
    origin = loop[0].start
    chords = sum(cross(edge.start - origin, edge.end - origin) for edge in loop)
    bulges = sum(e.radius**2 * (e.sweep_rad - math.sin(e.sweep_rad)) for e in loop if e.sweep_rad)
    return (chords + bulges) / 2


def ring(loop: Loop) -> list[tuple[float, float]]:
    return [(point.real, point.imag) for edge in loop for point in edge.points()[:-1]]


@lru_cache(maxsize=256)
def polygon(loop: Loop) -> shapely.Polygon:
    points = ring(loop)
    return shapely.Polygon(points + points[:1] * 2)


def bounds(edges: Iterable[Edge]) -> tuple[complex, complex]:
    points = [point for edge in edges for point in edge.points()]
    xs, ys = [point.real for point in points], [point.imag for point in points]
    return complex(min(xs), min(ys)), complex(max(xs), max(ys))


def extent(edges: Sequence[Edge]) -> float:
    low, high = bounds(edges)
    return max((high - low).real, (high - low).imag)


def figure(value: float) -> str:
    return f"{round(value, 4) + 0.0:.10g}"


def place(point: complex) -> str:
    return f"({figure(point.real)}, {figure(point.imag)})"

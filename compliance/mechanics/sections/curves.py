"""Lines and arcs, and the rounding of an outline's corners into them."""

import cmath
import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from compliance.mechanics.errors import MechanicsError
from compliance.mechanics.sections.arrays import Floats, Points, place
from compliance.mechanics.sections.model import SNAP_MM, Corner

_STRAIGHT_RAD = 1e-6


@dataclass(frozen=True)
class Curve:
    """An arc that turns left through `sweep` radians, or a line if that is zero."""

    start: complex
    end: complex
    sweep: float = 0.0

    @property
    def centre(self) -> complex:
        """An arc's centre."""
        return self.start - (self.end - self.start) / (cmath.exp(1j * self.sweep) - 1)

    @property
    def radius(self) -> float:
        """An arc's radius; zero for a line."""
        return abs(self.start - self.centre) if self.sweep else 0.0

    @property
    def length(self) -> float:
        return self.radius * abs(self.sweep) if self.sweep else abs(self.end - self.start)

    def at(self, fractions: Floats) -> Points:
        """The points at these fractions of the length."""
        if not self.sweep:
            return np.asarray(self.start + (self.end - self.start) * fractions, dtype=complex)
        turned = np.expm1(1j * self.sweep * fractions) / (cmath.exp(1j * self.sweep) - 1)
        return np.asarray(self.start + (self.end - self.start) * turned, dtype=complex)

    def divide(self, pieces: int) -> Points:
        """The starts of equal pieces."""
        return self.at(np.arange(pieces) / pieces)

    def heading(self, fraction: float) -> float:
        """The direction of travel, in radians from the r axis."""
        return cmath.phase(self.end - self.start) + self.sweep * (fraction - 0.5)

    def locate(self, points: Points) -> tuple[Floats, Floats]:
        """How far along the endless line or circle each point lies, and how far off it."""
        if not self.sweep:
            local = (points - self.start) / (self.end - self.start)
            return local.real, np.abs(local.imag) * self.length
        centre = self.centre
        turned = np.angle((points - centre) / (self.start - centre))
        return turned / self.sweep, np.abs(np.abs(points - centre) - self.radius)


def round_corners(outline: Sequence[Corner], field: str) -> list[tuple[Curve, int]]:
    """The outline as curves, each with the number of the corner that it rounds or leaves."""
    numbers = _distinct_corners(outline, field)
    points = [complex(*outline[number][:2]) for number in numbers]
    count = len(points)
    edges = [points[(i + 1) % count] - points[i] for i in range(count)]
    turns = [cmath.phase(edges[i] / edges[i - 1]) for i in range(count)]
    for number, point, turn in zip(numbers, points, turns, strict=True):
        if math.pi - abs(turn) < 1e-3:
            raise MechanicsError(
                f"{field}.{number}", f"The outline doubles back on itself at {place(point)}."
            )
    reaches = [_reach(outline[n][2], turn) for n, turn in zip(numbers, turns, strict=True)]
    curves = []
    for i, number in enumerate(numbers):
        after = (i + 1) % count
        if reaches[i] + reaches[after] > abs(edges[i]) + SNAP_MM:
            worst = numbers[i if reaches[i] >= reaches[after] else after]
            raise MechanicsError(
                f"{field}.{worst}",
                f"The {outline[worst][2]:g} mm fillet at {place(complex(*outline[worst][:2]))} "
                f"does not fit: the edge from {place(points[i])} to {place(points[after])} is "
                f"{abs(edges[i]):.6g} mm long and needs {reaches[i] + reaches[after]:.6g} mm.",
            )
        before, along = edges[i - 1] / abs(edges[i - 1]), edges[i] / abs(edges[i])
        leaves = points[i] + along * reaches[i]
        if reaches[i]:
            curves.append((Curve(points[i] - before * reaches[i], leaves, turns[i]), number))
        # An edge that its fillets use up has no length, and goes when near points are merged.
        curves.append((Curve(leaves, points[after] - along * reaches[after]), number))
    return curves


def _reach(fillet_mm: float, turn: float) -> float:
    """How much of each edge a fillet takes."""
    return fillet_mm * math.tan(abs(turn) / 2) if abs(turn) > _STRAIGHT_RAD else 0.0


def _distinct_corners(outline: Sequence[Corner], field: str) -> list[int]:
    """The corners' numbers, without repeats such as a last corner that closes the outline."""
    kept: list[int] = []
    for number in range(len(outline)):
        if not (kept and _repeats(outline, number, kept[-1], field)):
            kept.append(number)
    while len(kept) > 1 and _repeats(outline, kept[-1], kept[0], field):
        kept.pop()
    if len(kept) < 3:
        raise MechanicsError(field, "An outline needs at least three different corners.")
    return kept


def _repeats(outline: Sequence[Corner], number: int, other: int, field: str) -> bool:
    point = complex(*outline[number][:2])
    if abs(point - complex(*outline[other][:2])) > SNAP_MM:
        return False
    if outline[number][2] not in (0, outline[other][2]):
        raise MechanicsError(
            f"{field}.{number}",
            f"The corner at {place(point)} is given twice, with different fillets.",
        )
    return True

"""Finds the points at which elastic stress is unbounded, from angles and materials alone.

Close to a vertex the section is a fan of wedges in plane strain, in which displacement goes as
distance ** λ. Stress is unbounded if the fan allows a λ between 0 and 1. No mesh is involved, so
a coarse mesh cannot hide a singular point.
"""

import math
from collections import defaultdict
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from compliance.mechanics.errors import MechanicsError
from compliance.mechanics.sections.arrays import Floats, place
from compliance.mechanics.sections.elasticity import AXIAL, HOOP, RADIAL, SHEAR
from compliance.mechanics.sections.geometry import Section

# A kink of a tenth of a degree: the rounding in a drawing, not a corner.
NEGLIGIBLE_EXPONENT = 0.001
# A re-entrant corner of about ten degrees. From here up, no load is small enough to excuse it.
STRONG_EXPONENT = 0.1

# A wedge's angle in radians, and its two Lamé constants in the plane of the section.
Wedge = tuple[float, float, float]


@dataclass(frozen=True)
class Singularity:
    """Stress near this vertex of the network goes as distance ** -exponent."""

    vertex: int
    point: complex
    exponent: float
    kind: str
    in_ring: bool

    @property
    def strong(self) -> bool:
        return self.exponent >= STRONG_EXPONENT


@dataclass(frozen=True)
class _Sector:
    """A region's share of a vertex, anticlockwise from one edge to another."""

    region: int
    corner: int
    from_edge: int
    to_edge: int
    angle: float


def find_singularities(section: Section) -> list[Singularity]:
    """Every singular vertex. Refuses regions that meet each other or the axis at a mere point."""
    sectors: dict[tuple[int, bool], list[_Sector]] = defaultdict(list)
    for region, loop in enumerate(section.network.loops):
        for before, step in zip(loop[-1:] + loop[:-1], loop, strict=True):
            angle = (before.curve.heading(1) + math.pi - step.curve.heading(0)) % math.tau
            sectors[step.first, region == section.ring].append(
                _Sector(region, step.corner, step.edge, before.edge, angle)
            )
    found = []
    for (vertex, in_ring), around in sectors.items():
        point = complex(section.network.vertices[vertex])
        exponent, kind = _judge(section, point, _in_order(around, point))
        if exponent > NEGLIGIBLE_EXPONENT:
            found.append(Singularity(vertex, point, exponent, kind, in_ring))
    return found


def _in_order(sectors: list[_Sector], point: complex) -> list[_Sector]:
    following = {sector.from_edge: sector for sector in sectors}
    ends = {sector.to_edge for sector in sectors}
    fan = [next((sector for sector in sectors if sector.from_edge not in ends), sectors[0])]
    while (sector := following.get(fan[-1].to_edge)) and sector not in fan:
        fan.append(sector)
    for sector in sectors:
        if sector not in fan:
            raise _touching(sector, f"Regions touch at a single point, {place(point)}.")
    return fan


def _touching(sector: _Sector, message: str) -> MechanicsError:
    return MechanicsError(
        f"regions.{sector.region}.outline.{sector.corner}",
        f"{message} Join them along an edge, or leave a gap.",
    )


def _judge(section: Section, point: complex, fan: list[_Sector]) -> tuple[float, str]:
    stiffness = [section.elasticity[sector.region] for sector in fan]
    wedges = [
        (max(round(sector.angle, 6), 1e-4), float(each[RADIAL, AXIAL]), float(each[SHEAR, SHEAR]))
        for sector, each in zip(fan, stiffness, strict=True)
    ]
    closed = fan[0].from_edge == fan[-1].to_edge
    if point.real == 0:
        wedges, closed = _mirrored(section, point, fan, wedges)
        # Where a solid is stiffer radially than round the hoop, stress goes as r ** (k - 1), k < 1.
        k = min(math.sqrt(each[HOOP, HOOP] / each[RADIAL, RADIAL]) for each in stiffness)
        if 1 - k > NEGLIGIBLE_EXPONENT:
            return 1 - k, "axis"
    if len({wedge[1:] for wedge in wedges}) > 1:
        return exponent(tuple(wedges), closed), "material_edge"
    angle = sum(wedge[0] for wedge in wedges)
    if closed or angle < math.pi + 1e-4:
        return 0.0, "corner"
    # With free faces and one material, the exponent does not depend on the material.
    return exponent(((angle, 1.0, 1.0),), False), "corner"


def _mirrored(
    section: Section, point: complex, fan: list[_Sector], wedges: list[Wedge]
) -> tuple[list[Wedge], bool]:
    """The fan with its image across the axis: a plane stand-in for the tip of a cone."""
    below, above = (
        curve.start.real == curve.end.real == curve.sweep == 0
        for curve in (section.network.edges[e].curve for e in (fan[0].from_edge, fan[-1].to_edge))
    )
    if not (below or above):
        raise _touching(
            fan[0], f"The outline and the axis touch at a single point, {place(point)}."
        )
    return (wedges + wedges[::-1] if above else wedges[::-1] + wedges), below and above


@lru_cache(maxsize=1024)
def exponent(wedges: tuple[Wedge, ...], closed: bool) -> float:
    """1 - λ for the fan's least λ above zero, or zero if stress is bounded.

    Polynomial elements in the angle turn equilibrium into (λ² P + λ Q - R) u = 0.
    """
    stiffest = max(shear for _, _, shear in wedges)
    pieces = [
        (angle / count, lame / stiffest, shear / stiffest)
        for angle, lame, shear in wedges
        for count in [math.ceil(angle / 2)]
        for _ in range(count)
    ]
    size = 2 * (_DEGREE * len(pieces) + (not closed))
    matrices = np.zeros((3, size, size))
    for number, piece in enumerate(pieces):
        own = (2 * _DEGREE * number + np.arange(2 * _DEGREE + 2)) % size
        matrices[:, own[:, None], own] += _wedge_matrices(*piece)
    p, q, r = matrices
    companion = np.vstack([np.eye(size, 2 * size, size), np.linalg.solve(p, np.hstack([r, -q]))])
    roots = np.linalg.eigvals(companion).real
    # Rigid translation gives roots at zero, which rounding moves a little.
    return max(0.0, round(1 - float(roots[roots > 0.005].min()), 6))


_DEGREE = 5
_AT, _WEIGHT = np.polynomial.legendre.leggauss(_DEGREE + 1)
_LAGRANGE = np.linalg.inv(np.vander(np.cos(np.linspace(math.pi, 0, _DEGREE + 1)), increasing=True))
_SHAPE = np.polynomial.polynomial.polyval(_AT, _LAGRANGE).T
_SLOPE = np.polynomial.polynomial.polyval(_AT, np.polynomial.polynomial.polyder(_LAGRANGE)).T


def _wedge_matrices(angle: float, lame: float, shear: float) -> Floats:
    """P, Q and R of one element. Polar strain is (λ a + b) u."""
    a, b = np.zeros((2, len(_AT), 3, 2 * _DEGREE + 2))
    slope = _SLOPE * 2 / angle
    a[:, 0, 0::2] = a[:, 2, 1::2] = b[:, 1, 0::2] = _SHAPE
    b[:, 1, 1::2] = b[:, 2, 0::2] = slope
    b[:, 2, 1::2] = -_SHAPE
    hooke = np.array([[lame + 2 * shear, lame, 0], [lame, lame + 2 * shear, 0], [0, 0, shear]])

    def energy(left: Floats, right: Floats) -> Floats:
        return np.tensordot(_WEIGHT * angle / 2, left.transpose(0, 2, 1) @ hooke @ right, 1)

    return np.array([energy(a, a), energy(a, b) - energy(b, a), energy(b, b)])

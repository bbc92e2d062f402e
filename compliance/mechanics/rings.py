"""Plane stress in spinning polar-orthotropic rings, for many designs at once. SI units.

In a ring from a to b, with x = r/b, k = sqrt(E_hoop/E_radial), q = rho omega^2 b^2 and
c = (3 + nu)/(3 + k):

    radial = A P + B M + c q G
    hoop   = k (A P - B M + c q G) + (1 - c) q x^2

    P = x^(k-1)     M = (a/r)^(k+1)     G = (x^2 - P)/(k - 3)

P and M are scaled to the face at which each is greatest, so no power overflows however stiff the
fibres. G replaces the textbook's x^2/(k^2 - 9), and stays finite through k = 3.

Arrays have the shape (layers, designs). Positions are given as log x.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from compliance.mechanics.disc import Disc

Floats = NDArray[np.float64]

# Stands for the centre of a solid disc, where log x is minus infinity.
_CENTRE = -40.0
# How near k may come to 3. Moving it this far changes a stress by about a part in 10^9.
_NEAR = 1e-9


def shapes(k: Floats, log_bore: Floats, log_x: Floats) -> tuple[Floats, Floats, Floats, Floats]:
    """P, M, G and x^2."""
    p = np.exp((k - 1) * log_x)
    m = np.exp((k + 1) * (log_bore - log_x))
    x2 = np.exp(2 * log_x)
    apart = np.abs(k - 3)
    return p, m, np.maximum(p, x2) * np.expm1(apart * log_x) / -apart, x2


@dataclass(frozen=True)
class Rings:
    """Designs that share their materials, widths and fits, and differ in their radii."""

    inner: Floats
    outer: Floats
    log_bore: Floats
    width: Floats
    density: Floats
    modulus: Floats
    poisson: Floats
    k: Floats
    overlap: Floats  # interference on the radius
    hoop_strength: Floats
    radial_strength: Floats
    ductile: NDArray[np.bool_]
    solid: bool

    @classmethod
    def of(cls, disc: Disc, outer_radii_mm: Floats | None = None) -> Self:
        """The disc itself, or one design for each row of `outer_radii_mm`."""
        if outer_radii_mm is None:
            outer_radii_mm = np.array([[layer.outer_radius_mm for layer in disc.layers]])
        outer = np.ascontiguousarray(outer_radii_mm.T) / 1e3
        inner = np.vstack([np.full_like(outer[:1], disc.bore_radius_mm / 1e3), outer[:-1]])
        materials = [layer.material for layer in disc.layers]
        k = _column([material.orthotropy for material in materials])
        return cls(
            inner=inner,
            outer=outer,
            log_bore=np.log(inner / outer, out=np.full_like(outer, _CENTRE), where=inner > 0),
            width=_column([layer.width_mm / 1e3 for layer in disc.layers]),
            density=_column([material.density_kg_m3 for material in materials]),
            modulus=_column([material.modulus_gpa * 1e9 for material in materials]),
            poisson=_column([material.poisson for material in materials]),
            k=np.where(np.abs(k - 3) < _NEAR, 3 + _NEAR, k),
            overlap=_column([(layer.interference_mm or 0) / 2e3 for layer in disc.layers]),
            hoop_strength=_column([material.tensile_mpa * 1e6 for material in materials]),
            radial_strength=_column([material.across_tensile_mpa * 1e6 for material in materials]),
            ductile=np.array([[material.behaviour == "ductile"] for material in materials]),
            solid=disc.bore_radius_mm == 0,
        )

    @property
    def c(self) -> Floats:
        return (3 + self.poisson) / (3 + self.k)


@dataclass(frozen=True)
class Field:
    """The stress in every ring: A, B and q of the module's equations."""

    rings: Rings
    a: Floats
    b: Floats
    q: Floats

    def plus(self, other: "Field", times: float | Floats) -> "Field":
        return Field(
            self.rings, self.a + times * other.a, self.b + times * other.b, self.q + times * other.q
        )

    def stresses(self, log_x: Floats) -> tuple[Floats, Floats]:
        """Radial and hoop stress."""
        rings = self.rings
        p, m, g, x2 = shapes(rings.k, rings.log_bore, log_x)
        rising, falling = self.a * p + rings.c * self.q * g, self.b * m
        return rising + falling, rings.k * (rising - falling) + (1 - rings.c) * self.q * x2

    def growth(self, log_x: Floats) -> Floats:
        """Radial displacement from each ring's own unstressed size."""
        radial, hoop = self.stresses(log_x)
        rings = self.rings
        return rings.outer * np.exp(log_x) * (hoop - rings.poisson * radial) / rings.modulus

    def line_pressure(self) -> Floats:
        """The force per length of circumference that presses on each ring's bore."""
        return -self.stresses(self.rings.log_bore)[0] * self.rings.width


def spinning(rings: Rings, loose: frozenset[int] = frozenset()) -> Field:
    """The stress that a speed of 1 rad/s adds. The rings in `loose` have left their seats."""
    return _solve(rings, rings.density * rings.outer**2, np.zeros_like(rings.overlap), loose)


def at_rest(rings: Rings, loose: frozenset[int] = frozenset()) -> Field:
    """The stress that the shrink fits leave."""
    nothing = np.zeros_like(rings.outer)
    if not rings.overlap.any():
        return Field(rings, nothing, nothing, nothing)
    return _solve(rings, nothing, rings.overlap, loose)


def _solve(rings: Rings, q: Floats, overlap: Floats, loose: frozenset[int]) -> Field:
    """Match force and displacement at every joint, by a sweep out and a sweep back.

    Going out, all that lies inside a joint is reduced to a spring: force = stiffness x growth +
    load. That fixes B = reflection x A + source in the next ring. Coming back, the force on each
    ring's rim fixes A. The stiffness is always positive and the reflection bounded, so errors do
    not grow from layer to layer as they do in a product of transfer matrices.
    """
    p_bore, _, g_bore, x2_bore = shapes(rings.k, rings.log_bore, rings.log_bore)
    m_rim = np.exp((rings.k + 1) * rings.log_bore)
    soft, hard = rings.k - rings.poisson, rings.k + rings.poisson
    body_bore, body_rim = rings.c * q * g_bore, (1 - rings.c) * q
    reflection, source, a, b = np.zeros((4, *q.shape))
    stiffness = load = force = nothing = np.zeros_like(q[0])

    for i, (width, modulus) in enumerate(zip(rings.width, rings.modulus, strict=True)):
        if i in loose:
            stiffness = load = nothing
        if i > 0 or not rings.solid:
            ratio = stiffness * rings.inner[i] / (modulus * width)
            mirror = (ratio * soft[i] - 1) / (1 + ratio * hard[i])
            push = ratio * body_rim[i] * x2_bore[i] + (load - stiffness * overlap[i]) / width
            reflection[i] = mirror * p_bore[i]
            source[i] = mirror * body_bore[i] + push / (1 + ratio * hard[i])
        echo, carried = reflection[i] * m_rim[i], source[i] * m_rim[i]
        spring = width * (1 + echo) / (soft[i] - hard[i] * echo)
        stiffness = spring * modulus / rings.outer[i]
        load = width * carried - spring * (body_rim[i] - hard[i] * carried)

    for i in reversed(range(len(q))):
        a[i] = (force / rings.width[i] - source[i] * m_rim[i]) / (1 + reflection[i] * m_rim[i])
        b[i] = reflection[i] * a[i] + source[i]
        force = nothing if i in loose else rings.width[i] * (a[i] * p_bore[i] + body_bore[i] + b[i])
    return Field(rings, a, b, q)


def _column(values: list[float]) -> Floats:
    return np.array(values, dtype=np.float64)[:, None]

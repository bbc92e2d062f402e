"""The figures that an analysis reports, read from one mesh with an estimate of their error."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from compliance.mechanics.sections import burst
from compliance.mechanics.sections.arrays import Floats, Indices
from compliance.mechanics.sections.elasticity import mohr_circle, principal
from compliance.mechanics.sections.geometry import rpm
from compliance.mechanics.sections.model import SNAP_MM, MarkedArea
from compliance.mechanics.sections.probes import Probes, in_circle
from compliance.mechanics.sections.singularities import Singularity
from compliance.mechanics.sections.solution import Solution, Stress

TOLERANCE = 0.005
# A weak singularity is followed down to this distance, which is less than a grain of any iron.
GRAIN_MM = 0.001
# Elements that could hold the greatest value are refined until their error is below this.
_ELEMENT_ERROR = 0.002


@dataclass(frozen=True)
class Reading:
    """The greatest value among some probes.

    `scale` is what its errors are measured against: the value, unless that is next to nothing.
    `error` is how much higher, as a share of that, any element leaves room for it to be. `refine`
    lists the elements that would improve it, and `spoilt_by` the singular places that govern it.
    """

    value: float
    point: complex
    scale: float
    error: float
    refine: Indices
    spoilt_by: tuple[Singularity, ...]


class _Gauge:
    """The greatest principal value of one stress field, ready to be read in several places."""

    def __init__(self, solution: Solution, stress: Stress, singular: Sequence[Singularity]) -> None:
        self._solution = solution
        self.values = principal(stress.values)
        self._highest = self.values[solution.samples].max(axis=1)
        self._errors = stress.errors.max(axis=0)
        self._bounds = [(each, _bound(solution, stress, each)) for each in singular]

    def read(self, probes: Probes, floor: float, within: Sequence[Singularity]) -> Reading:
        values = probes.read(self.values)
        best = int(values.argmax())
        value = float(values[best])
        scale = max(value, floor, 1e-30)
        errors = self._errors[probes.elements] / scale
        short = np.maximum(value - self._highest[probes.elements], 0) / scale
        samples = self._solution.samples[probes.elements]
        holds = ((samples == probes.first[best]) | (samples == probes.last[best])).any(axis=1)
        doubtful = (short < 2 * errors + TOLERANCE) & (errors > _ELEMENT_ERROR)
        return Reading(
            value=value,
            point=probes.point(self._solution.points, best),
            scale=scale,
            error=float((errors - short).max()),
            refine=probes.elements[holds | doubtful],
            spoilt_by=tuple(
                each
                for each, bound in self._bounds
                if each in within and bound > value + TOLERANCE * scale
            ),
        )


def _bound(solution: Solution, stress: Stress, place: Singularity) -> float:
    """The most that the stress could be at a grain's distance from a singular point."""
    if place.strong:
        return np.inf
    growth = max(solution.mesh.sizes[solution.mesh.touching([place.vertex])].max() / GRAIN_MM, 1)
    there = stress.values[:, solution.sample_node == place.vertex]
    centre, radius = mohr_circle(there)
    # Only stress in the plane of the section is concentrated.
    growing: Floats = np.abs(centre) + radius
    return float((principal(there) + (growth**place.exponent - 1) * growing).max())


@dataclass(frozen=True)
class Readings:
    """`usage` is stress over strength at the burst speed: everywhere, then in each marked area."""

    stress: Stress
    peak: Reading
    ring: Reading | None
    areas: list[Reading]
    usage: list[Reading]
    burst_spin: float

    @property
    def all(self) -> list[Reading]:
        return [self.peak, *([self.ring] if self.ring else []), *self.areas, *self.usage]


def take_readings(
    solution: Solution,
    spin: float,
    areas: Sequence[MarkedArea],
    singular: Sequence[Singularity],
    seat_ends: list[int],
) -> Readings:
    mesh, section = solution.mesh, solution.section
    # The end of a ring's seat is singular in compression alone: the greatest principal stress is
    # bounded there, but the elements that touch the point cannot show it.
    trusted = ~mesh.touching(seat_ends)
    in_ring = mesh.region == section.ring
    circles = [in_circle(solution, complex(a.r_mm, a.z_mm), a.radius_mm) for a in areas]
    inside = [[each for each in singular if _holds(area, each.point)] for area in areas]
    stress = solution.stress(spin)
    gauge = _Gauge(solution, stress, singular)
    # A ring can leave the wheel with hardly any tension; the stress it is under sets the scale.
    floor = float(np.abs(stress.values).mean(axis=1).max()) if in_ring.any() else 0.0

    def body(is_ring: bool) -> Reading:
        probes = Probes.of_elements(solution, trusted & (in_ring == is_ring))
        return gauge.read(probes, floor, [each for each in singular if each.in_ring == is_ring])

    everywhere = Probes.of_elements(solution, trusted)
    factors = [area.stress_concentration for area in areas]
    burst_spin = burst.by_peak(solution, [(everywhere, 1.0), *zip(circles, factors, strict=True)])
    usage = _Gauge(solution, _over_strength(solution, solution.stress(burst_spin)), singular)
    low = max(floor, section.mean_hoop_mpa(rpm(spin)) / 4)
    return Readings(
        stress=stress,
        peak=body(False),
        ring=body(True) if in_ring.any() else None,
        areas=[gauge.read(circle, low, own) for circle, own in zip(circles, inside, strict=True)],
        usage=[
            usage.read(probes, 1 / factor, own)
            for probes, factor, own in zip(
                [everywhere, *circles], [1.0, *factors], [list(singular), *inside], strict=True
            )
        ],
        burst_spin=burst_spin,
    )


def _holds(area: MarkedArea, point: complex) -> bool:
    return abs(point - complex(area.r_mm, area.z_mm)) <= area.radius_mm + SNAP_MM


def _over_strength(solution: Solution, stress: Stress) -> Stress:
    return Stress(
        stress.values / solution.strengths[:, solution.sample_region],
        stress.errors / solution.strengths[:, solution.mesh.region],
    )

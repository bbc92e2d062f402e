"""The two estimates of burst speed, as squared angular speeds."""

from collections import defaultdict
from collections.abc import Sequence
from functools import cache

from scipy.optimize import brentq

from compliance.mechanics.sections.elasticity import principal
from compliance.mechanics.sections.probes import Probes
from compliance.mechanics.sections.solution import Solution, Stress


def by_peak(solution: Solution, places: Sequence[tuple[Probes, float]]) -> float:
    """Where stress, times a place's concentration factor, first reaches the strength."""

    def usage(stress: Stress) -> float:
        used = principal(solution.over_strength(stress).values)
        return max(factor * float(probes.read(used).max()) for probes, factor in places)

    @cache
    def margin(spin: float) -> float:
        return usage(solution.stress(spin)) - 1

    loose = 1 / usage(solution.centrifugal)
    if solution.contact is None:
        return loose
    if margin(0) >= 0:
        return 0.0
    if not solution.contact.forces(loose).any():
        return loose
    high = loose
    while margin(high) < 0:
        high *= 2
    return float(brentq(margin, 0, high, xtol=1e-5 * loose))


def by_mean_hoop(solution: Solution) -> float:
    """Where the mean hoop stress in any one material reaches its strength.

    A ring gives the wheel no help, and must hold itself. Each body's hoop force is exact; the mesh
    only shares it out, so with one material to a body it plays no part.
    """
    section = solution.section
    exact = section.density * section.moments[:, 2]
    forces = solution.hoop_forces()
    wheel = [index for index in range(len(forces)) if index != section.ring]
    forces *= exact[wheel].sum() / forces[wheel].sum()
    if section.ring is not None:
        forces[section.ring] = exact[section.ring]
    groups = defaultdict(list)
    for index, region in enumerate(section.regions):
        groups[region.material, index == section.ring].append(index)
    return 1 / max(
        float(forces[members].sum() / section.moments[members, 0].sum()) / material.tensile_mpa
        for (material, _), members in groups.items()
    )

"""Many designs at once: one set of layers, with different radii."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from compliance.mechanics.checks import LENGTH_MM, RAD_S_PER_RPM, SPEED_RPM, within
from compliance.mechanics.disc import Disc
from compliance.mechanics.errors import MechanicsError
from compliance.mechanics.peaks import peaks
from compliance.mechanics.rings import Floats, Rings, at_rest, spinning
from compliance.mechanics.stages import failure_between


@dataclass(frozen=True, kw_only=True)
class BatchResult:
    """One row for each design; the stresses have one column for each layer.

    A design is followed only until its first shrink fit lets go. If that is below the speed asked
    for, its stresses and safety factor are NaN; `analyse_disc` follows it further.
    """

    max_hoop_mpa: Floats
    max_radial_mpa: Floats
    safety_factor: Floats
    limit_speed_rpm: Floats  # where it fails or a fit lets go, whichever comes first
    specific_energy_kj_kg: Floats  # at the limit speed


def analyse_batch(disc: Disc, outer_radii_mm: ArrayLike, speed_rpm: float) -> BatchResult:
    """Analyse `disc` with each row of `outer_radii_mm` (designs x layers) as its layers' radii."""
    within("speed_rpm", speed_rpm, SPEED_RPM)
    rings = Rings.of(disc, _checked(disc, outer_radii_mm))
    omega2 = (speed_rpm * RAD_S_PER_RPM) ** 2
    rest, spin = at_rest(rings), spinning(rings)
    found = peaks(rest.plus(spin, omega2))
    usage = found.worst_usage()
    if disc.fitted:
        level, rate = (field.line_pressure()[list(disc.fitted)] for field in (rest, spin))
        opens = np.divide(level, -rate, out=np.full_like(rate, np.inf), where=rate < 0)
        loose = np.maximum(opens.min(axis=0), 0)
        limit = failure_between(rest, spin, np.zeros_like(loose), loose)
        holds = np.where(loose >= omega2, 1.0, np.nan)
    else:
        limit, holds = omega2 / usage, np.ones_like(usage)
    areal_mass = rings.density * rings.width
    mass = (areal_mass * (rings.outer**2 - rings.inner**2)).sum(axis=0)
    inertia = (areal_mass * (rings.outer**4 - rings.inner**4)).sum(axis=0) / 2
    return BatchResult(
        max_hoop_mpa=(found.hoop.greatest * holds).T / 1e6,
        max_radial_mpa=(found.radial.greatest * holds).T / 1e6,
        safety_factor=holds / usage,
        limit_speed_rpm=np.sqrt(limit) / RAD_S_PER_RPM,
        specific_energy_kj_kg=inertia * limit / (2e3 * mass),
    )


def _checked(disc: Disc, outer_radii_mm: ArrayLike) -> Floats:
    radii = np.asarray(outer_radii_mm, dtype=np.float64)
    if radii.ndim != 2 or radii.shape[1] != len(disc.layers):
        raise MechanicsError("outer_radii_mm", f"Give rows of {len(disc.layers)} radii.")
    sound = np.isfinite(radii) & (radii >= LENGTH_MM[0]) & (radii <= LENGTH_MM[1])
    sound[:, 0] &= radii[:, 0] > disc.bore_radius_mm
    sound[:, 1:] &= radii[:, 1:] > radii[:, :-1]
    if not sound.all():
        design, layer = np.argwhere(~sound)[0]
        raise MechanicsError(
            f"outer_radii_mm.{design}.{layer}",
            f"Radii must rise from the bore outwards, up to {LENGTH_MM[1]:,g} mm.",
        )
    return radii

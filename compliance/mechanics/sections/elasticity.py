"""A material's stiffness and strength, in the order radial, axial, hoop, shear."""

import numpy as np

from compliance.mechanics.errors import MechanicsError
from compliance.mechanics.material import Material
from compliance.mechanics.sections.arrays import Floats

RADIAL, AXIAL, HOOP, SHEAR = range(4)

# For a composite that does not state it. The glass and carbon plies of Wang (2017), Table 6, have
# 0.368 and 0.359.
USUAL_TRANSVERSE_POISSON = 0.36


def elasticity(material: Material, field: str) -> Floats:
    """The matrix that turns strain into stress in MPa. Fibres run in the hoop direction."""
    along, across = material.modulus_gpa * 1e3, material.across_modulus_gpa * 1e3
    major = cross = material.poisson
    if material.behaviour == "composite":
        stated = material.transverse_poisson
        cross = USUAL_TRANSVERSE_POISSON if stated is None else stated
    # These elements lock as a material nears incompressibility. A metal may go up to 0.49.
    if 1 - cross - 2 * major**2 * across / along < 0.029:
        raise MechanicsError(
            f"{field}.poisson", "Poisson's ratio is too near its limit for finite elements."
        )
    flexibility = [
        [1 / across, -cross / across, -major / along, 0],
        [-cross / across, 1 / across, -major / along, 0],
        [-major / along, -major / along, 1 / along, 0],
        [0, 0, 0, 2 * (1 + cross) / across],
    ]
    return np.asarray(np.linalg.inv(flexibility), dtype=float)


def strengths(material: Material) -> Floats:
    """The tensile strength in MPa against which each component of stress is judged."""
    across = material.across_tensile_mpa
    return np.array([across, across, material.tensile_mpa, across])


def principal(stress: Floats) -> Floats:
    """The greatest principal stress, from components along the first axis."""
    centre, radius = mohr_circle(stress)
    return np.asarray(np.maximum(centre + radius, stress[HOOP]))


def mohr_circle(stress: Floats) -> tuple[Floats, Floats]:
    """The centre and radius of Mohr's circle in the plane of the section."""
    half = (stress[RADIAL] - stress[AXIAL]) / 2
    return stress[AXIAL] + half, np.sqrt(half * half + stress[SHEAR] * stress[SHEAR])

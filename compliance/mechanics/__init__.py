"""Stress, speed and energy of rotating discs. Names carry their units.

The catalogue is in `compliance.mechanics.catalogue`, and finite elements in
`compliance.mechanics.sections`.
"""

from compliance.mechanics.batch import BatchResult, analyse_batch
from compliance.mechanics.disc import Disc, Layer
from compliance.mechanics.energy import (
    EnergySwing,
    energy_swing,
    kinetic_energy_j,
    required_inertia_kg_m2,
    shape_inertia_kg_m2,
)
from compliance.mechanics.errors import MechanicsError
from compliance.mechanics.estimates import Estimates, SpinPlan, estimate_part, plan_spin
from compliance.mechanics.layered import analyse_disc
from compliance.mechanics.material import Material
from compliance.mechanics.optimise import Optimum, optimise_radii
from compliance.mechanics.plies import EnergyLimits, Fibre, Matrix, Ply, energy_limits, ply
from compliance.mechanics.results import DiscResult
from compliance.mechanics.speed import SafeSpeed, safe_speed

__all__ = [
    "BatchResult",
    "Disc",
    "DiscResult",
    "EnergyLimits",
    "EnergySwing",
    "Estimates",
    "Fibre",
    "Layer",
    "Material",
    "Matrix",
    "MechanicsError",
    "Optimum",
    "Ply",
    "SafeSpeed",
    "SpinPlan",
    "analyse_batch",
    "analyse_disc",
    "energy_limits",
    "energy_swing",
    "estimate_part",
    "kinetic_energy_j",
    "optimise_radii",
    "plan_spin",
    "ply",
    "required_inertia_kg_m2",
    "safe_speed",
    "shape_inertia_kg_m2",
]

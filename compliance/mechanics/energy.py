"""Inertia, kinetic energy, and the swing of energy between two speeds."""

from dataclasses import dataclass

from compliance.mechanics.checks import LENGTH_MM, RAD_S_PER_RPM, SPEED_RPM, within
from compliance.mechanics.errors import MechanicsError


@dataclass(frozen=True, kw_only=True)
class EnergySwing:
    inertia_kg_m2: float
    energy_high_j: float
    energy_low_j: float
    energy_swing_j: float
    mean_speed_rpm: float
    fluctuation_coefficient: float  # Cs = (N_high - N_low) / N_mean


def shape_inertia_kg_m2(mass_kg: float, radius_mm: float, shape_factor: float) -> float:
    """I = k m r^2, where k is 0.5 for a solid disc and 1 for a thin ring.

    For inertia from geometry, see `Disc.inertia_kg_m2`.
    """
    within("mass_kg", mass_kg, (1e-6, 1e9))
    within("radius_mm", radius_mm, LENGTH_MM)
    within("shape_factor", shape_factor, (0.001, 1))
    return shape_factor * mass_kg * (radius_mm / 1e3) ** 2


def kinetic_energy_j(inertia_kg_m2: float, speed_rpm: float) -> float:
    """E = I omega^2 / 2."""
    return inertia_kg_m2 * (speed_rpm * RAD_S_PER_RPM) ** 2 / 2


def energy_swing(inertia_kg_m2: float, speed_high_rpm: float, speed_low_rpm: float) -> EnergySwing:
    """The energy that a wheel gives up in slowing from the high speed to the low."""
    if not 0 < inertia_kg_m2 < 1e20:
        raise MechanicsError("inertia_kg_m2", "Must be above 0 and below 1e20.")
    within("speed_high_rpm", speed_high_rpm, SPEED_RPM)
    within("speed_low_rpm", speed_low_rpm, SPEED_RPM, or_zero=True)
    if speed_low_rpm > speed_high_rpm:
        raise MechanicsError("speed_low_rpm", "Must not be above the high speed.")
    high_j = kinetic_energy_j(inertia_kg_m2, speed_high_rpm)
    low_j = kinetic_energy_j(inertia_kg_m2, speed_low_rpm)
    mean_rpm = (speed_high_rpm + speed_low_rpm) / 2
    return EnergySwing(
        inertia_kg_m2=float(inertia_kg_m2),
        energy_high_j=high_j,
        energy_low_j=low_j,
        energy_swing_j=high_j - low_j,
        mean_speed_rpm=mean_rpm,
        fluctuation_coefficient=(speed_high_rpm - speed_low_rpm) / mean_rpm,
    )


def required_inertia_kg_m2(
    energy_swing_j: float, mean_speed_rpm: float, fluctuation_coefficient: float
) -> float:
    """I = dE / (Cs omega^2): the inertia that holds a swing of energy within a coefficient."""
    within("energy_swing_j", energy_swing_j, (0, 1e30))
    within("mean_speed_rpm", mean_speed_rpm, (SPEED_RPM[0] / 2, SPEED_RPM[1]))
    # At 2 the wheel comes to a stop.
    within("fluctuation_coefficient", fluctuation_coefficient, (1e-4, 2))
    return energy_swing_j / (fluctuation_coefficient * (mean_speed_rpm * RAD_S_PER_RPM) ** 2)

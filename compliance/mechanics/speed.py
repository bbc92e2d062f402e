"""The greatest safe speed of a plain ring or disc."""

from dataclasses import dataclass
from math import sqrt
from typing import Literal

from compliance.mechanics.checks import LENGTH_MM, RAD_S_PER_RPM, within
from compliance.mechanics.disc import Disc, Layer
from compliance.mechanics.errors import MechanicsError
from compliance.mechanics.layered import analyse_disc
from compliance.mechanics.material import Material
from compliance.mechanics.results import Criterion

_DIAMETER_MM = (2 * LENGTH_MM[0], 2 * LENGTH_MM[1])


@dataclass(frozen=True, kw_only=True)
class SpeedLimit:
    """The speed at which one model's governing stress reaches `allowable_mpa`."""

    model: Literal["thin_ring", "solid_disc", "bored_disc"]
    max_speed_rpm: float
    rim_speed_m_s: float
    allowable_mpa: float
    criterion: Criterion
    peak_radius_mm: float

    def speed_rpm_at(self, diameter_mm: float) -> float:
        """The limit of the same shape at another size: the rim speed stays the same."""
        return _speed_rpm(self.rim_speed_m_s, diameter_mm)


@dataclass(frozen=True, kw_only=True)
class SafeSpeed:
    allowable_mpa: float
    thin_ring: SpeedLimit
    disc: SpeedLimit  # bored if a bore was given, else solid
    solid_disc: SpeedLimit | None  # for comparison, if a bore was given


def safe_speed(
    material: Material, diameter_mm: float, safety_factor: float, bore_mm: float = 0.0
) -> SafeSpeed:
    """The speed at which stress reaches strength / `safety_factor`. `bore_mm` is a diameter.

    The factor applies to stress, so the margin on speed is its square root. A thin ring carries
    rho v^2. A solid metal disc is most stressed at its centre, at (3 + nu)/8 of that, and even a
    small bore doubles it. A wound disc usually splits across its fibres first.
    """
    within("diameter_mm", diameter_mm, _DIAMETER_MM)
    within("safety_factor", safety_factor, (1, 1000))
    within("bore_mm", bore_mm, _DIAMETER_MM, or_zero=True)
    if bore_mm * (1 + 1e-8) >= diameter_mm:
        raise MechanicsError("bore_mm", "Must be less than the diameter.")
    allowable_mpa = material.tensile_mpa / safety_factor
    rim_speed_m_s = sqrt(allowable_mpa * 1e6 / material.density_kg_m3)
    compare = bore_mm > 0 and material.orthotropy >= 1
    return SafeSpeed(
        allowable_mpa=allowable_mpa,
        thin_ring=SpeedLimit(
            model="thin_ring",
            max_speed_rpm=_speed_rpm(rim_speed_m_s, diameter_mm),
            rim_speed_m_s=rim_speed_m_s,
            allowable_mpa=allowable_mpa,
            criterion="hoop",
            peak_radius_mm=diameter_mm / 2,
        ),
        disc=_disc_limit(material, diameter_mm, safety_factor, bore_mm),
        solid_disc=_disc_limit(material, diameter_mm, safety_factor, 0) if compare else None,
    )


def _speed_rpm(rim_speed_m_s: float, diameter_mm: float) -> float:
    return rim_speed_m_s / (diameter_mm / 2e3) / RAD_S_PER_RPM


def _disc_limit(
    material: Material, diameter_mm: float, safety_factor: float, bore_mm: float
) -> SpeedLimit:
    layer = Layer(material=material, outer_radius_mm=diameter_mm / 2, width_mm=1)
    try:
        disc = Disc(layers=(layer,), bore_radius_mm=bore_mm / 2)
    except MechanicsError as error:
        raise MechanicsError("material", error.message) from None
    result = analyse_disc(disc, 0)
    peak, margin = result.burst.peak_stress_at, sqrt(safety_factor)
    return SpeedLimit(
        model="bored_disc" if bore_mm else "solid_disc",
        max_speed_rpm=result.failure_speed_rpm / margin,
        rim_speed_m_s=result.at_failure.rim_speed_m_s / margin,
        allowable_mpa=peak.strength_mpa / safety_factor,
        criterion=peak.criterion,
        peak_radius_mm=peak.radius_mm,
    )

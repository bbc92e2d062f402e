"""What the analysis of a layered disc returns: plain, finite values that a report can freeze.

Layers are counted from 0 at the centre. Tension is positive.
Stored reports must open for good, so a new field needs a default, and none is ever renamed.
"""

from dataclasses import dataclass
from typing import Literal

Criterion = Literal["hoop", "radial", "von_mises"]
BurstMethod = Literal["peak_stress", "mean_hoop"]


@dataclass(frozen=True, kw_only=True)
class Curve:
    """Values along a layer's radius. Growth is from the layer's own unstressed size."""

    radius_mm: tuple[float, ...]
    radial_mpa: tuple[float, ...]
    hoop_mpa: tuple[float, ...]
    growth_mm: tuple[float, ...]


@dataclass(frozen=True, kw_only=True)
class LayerResult:
    """A safety factor is strength over stress; None where there is no tension to resist."""

    material: str
    tensile_mpa: float
    inner_radius_mm: float
    outer_radius_mm: float
    width_mm: float
    max_hoop_mpa: float
    max_hoop_at_mm: float
    min_hoop_mpa: float
    max_radial_mpa: float
    max_radial_at_mm: float
    min_radial_mpa: float
    max_von_mises_mpa: float | None  # None for a composite
    hoop_safety_factor: float | None
    radial_safety_factor: float | None
    safety_factor: float | None  # by `criterion`
    criterion: Criterion
    curve: Curve


@dataclass(frozen=True, kw_only=True)
class Governing:
    """The stress that is nearest to its material's strength."""

    layer: int
    material: str
    criterion: Criterion
    radius_mm: float
    stress_mpa: float
    strength_mpa: float


@dataclass(frozen=True, kw_only=True)
class Running:
    """The disc at one speed. Energy density is per volume of material."""

    speed_rpm: float
    energy_j: float
    specific_energy_kj_kg: float
    energy_density_mj_m3: float
    rim_speed_m_s: float
    rim_mach: float


@dataclass(frozen=True, kw_only=True)
class Fit:
    """The shrink fit at the bore of `layer`. Pressure acts over the narrower of the two rings."""

    layer: int
    radius_mm: float
    interference_mm: float
    rest_pressure_mpa: float
    pressure_mpa: float  # at the speed analysed
    ring_hoop_mpa: float  # greatest hoop stress at rest in the layer shrunk on
    seat_hoop_mpa: float  # least hoop stress at rest in the layer under it
    loose_speed_rpm: float | None  # None if speed only tightens it


@dataclass(frozen=True, kw_only=True)
class Burst:
    """Two estimates of the burst speed, which of them suits the disc, and why."""

    peak_stress_rpm: float
    peak_stress_at: Governing
    mean_hoop_rpm: float
    mean_hoop_layers: tuple[int, ...]  # the bonded layers that burst together
    suits: BurstMethod
    reason: str
    speed_rpm: float  # by the method that suits
    energy_j: float  # at that speed


@dataclass(frozen=True, kw_only=True)
class Notice:
    """Something that an engineer should look at. It never bears on a verdict."""

    code: str
    level: Literal["warning", "note"]
    message: str


@dataclass(frozen=True, kw_only=True)
class DiscResult:
    """A layered disc at one speed, and at the speed at which a stress first reaches a strength."""

    speed_rpm: float
    safety_factor: float | None
    governing: Governing
    failure_speed_rpm: float
    mass_kg: float
    inertia_kg_m2: float
    rim_growth_mm: float
    at_speed: Running
    at_failure: Running
    burst: Burst
    layers: tuple[LayerResult, ...]
    fits: tuple[Fit, ...]
    notices: tuple[Notice, ...]

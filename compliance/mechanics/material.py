"""Elastic and strength properties of a material."""

from dataclasses import dataclass
from typing import Literal

Behaviour = Literal["brittle", "ductile", "composite"]


@dataclass(frozen=True, kw_only=True)
class Material:
    """An isotropic metal, or a hoop-wound composite.

    For a composite, `modulus_gpa` and `tensile_mpa` run along the fibres (the hoop direction) and
    `poisson` is the major ratio: radial contraction under hoop load.
    """

    density_kg_m3: float
    modulus_gpa: float
    poisson: float
    tensile_mpa: float
    behaviour: Behaviour
    radial_modulus_gpa: float | None = None
    radial_tensile_mpa: float | None = None
    name: str = ""

"""Elastic and strength properties of a material."""

from dataclasses import dataclass
from math import sqrt
from typing import Literal, get_args

from compliance.mechanics.checks import DENSITY_KG_M3, MODULUS_GPA, STRENGTH_MPA, within
from compliance.mechanics.errors import MechanicsError

Behaviour = Literal["brittle", "ductile", "composite"]

_NOT_DEFINITE = "or the stiffness matrix is not positive definite."


@dataclass(frozen=True, kw_only=True)
class Material:
    """An isotropic metal, or a hoop-wound composite.

    For a composite, `modulus_gpa` and `tensile_mpa` run along the fibres (the hoop direction) and
    `poisson` is the major ratio: radial contraction under hoop load. `transverse_poisson` is its
    axial contraction under radial load, which only finite elements need.

    An impossible material raises `MechanicsError`.
    """

    density_kg_m3: float
    modulus_gpa: float
    poisson: float
    tensile_mpa: float
    behaviour: Behaviour
    radial_modulus_gpa: float | None = None
    radial_tensile_mpa: float | None = None
    transverse_poisson: float | None = None
    name: str = ""

    def __post_init__(self) -> None:
        if self.behaviour not in get_args(Behaviour):
            raise MechanicsError("behaviour", "Must be brittle, ductile or composite.")
        within("density_kg_m3", self.density_kg_m3, DENSITY_KG_M3)
        within("modulus_gpa", self.modulus_gpa, MODULUS_GPA)
        within("tensile_mpa", self.tensile_mpa, STRENGTH_MPA)
        if self.behaviour == "composite":
            self._check_composite()
        else:
            self._check_isotropic()

    @property
    def across_modulus_gpa(self) -> float:
        """The radial modulus, whatever the behaviour."""
        return self.radial_modulus_gpa or self.modulus_gpa

    @property
    def across_tensile_mpa(self) -> float:
        """The radial strength, whatever the behaviour."""
        return self.radial_tensile_mpa or self.tensile_mpa

    @property
    def orthotropy(self) -> float:
        """k = sqrt(E_hoop / E_radial): 1 for a metal."""
        return sqrt(self.modulus_gpa / self.across_modulus_gpa)

    def _check_isotropic(self) -> None:
        if not -1 < self.poisson < 0.5:
            raise MechanicsError("poisson", f"Must be above -1 and below 0.5, {_NOT_DEFINITE}")
        for field, same_as in (
            ("radial_modulus_gpa", self.modulus_gpa),
            ("radial_tensile_mpa", self.tensile_mpa),
            ("transverse_poisson", self.poisson),
        ):
            if getattr(self, field) not in (None, same_as):
                raise MechanicsError(field, "Only a composite differs by direction.")

    def _check_composite(self) -> None:
        for field, limits in (
            ("radial_modulus_gpa", MODULUS_GPA),
            ("radial_tensile_mpa", STRENGTH_MPA),
        ):
            if getattr(self, field) is None:
                raise MechanicsError(field, "A composite needs this value.")
            within(field, getattr(self, field), limits)
        k = self.orthotropy
        if not abs(self.poisson) < k:
            raise MechanicsError(
                "poisson",
                f"Must be smaller in size than sqrt(E_hoop / E_radial) = {k:.4g}, {_NOT_DEFINITE}",
            )
        limit = 1 - 2 * (self.poisson / k) ** 2
        if self.transverse_poisson is not None and not -1 < self.transverse_poisson < limit:
            raise MechanicsError(
                "transverse_poisson", f"Must be above -1 and below {limit:.4g}, {_NOT_DEFINITE}"
            )

"""A unidirectional composite from its fibre and matrix, and the most energy a material can hold.

Stiffness follows Hashin's composite cylinders, with his lower bound for transverse shear. This is
the model of Wang (2017), 3.2.2. Direction 1 runs along the fibres.
"""

from dataclasses import dataclass

from compliance.mechanics.checks import DENSITY_KG_M3, MODULUS_GPA, STRENGTH_MPA, within
from compliance.mechanics.errors import MechanicsError
from compliance.mechanics.material import Material

# Round fibres cannot pack closer than pi / (2 sqrt 3).
VOLUME_FRACTION = (0.01, 0.9069)
# Shape factors of Wang (2017), 4.1: a thin ring is best by mass, and a flat disc by volume.
RING_SHAPE_FACTOR = 0.5
DISC_SHAPE_FACTOR = 0.3


@dataclass(frozen=True, kw_only=True)
class Fibre:
    """A fibre. Leave out the transverse and shear values of an isotropic one, such as glass."""

    density_kg_m3: float
    modulus_gpa: float
    poisson: float
    tensile_mpa: float
    transverse_modulus_gpa: float | None = None
    transverse_poisson: float | None = None
    shear_modulus_gpa: float | None = None
    name: str = ""

    def __post_init__(self) -> None:
        within("density_kg_m3", self.density_kg_m3, DENSITY_KG_M3)
        within("modulus_gpa", self.modulus_gpa, MODULUS_GPA)
        within("tensile_mpa", self.tensile_mpa, STRENGTH_MPA)
        within("poisson", self.poisson, (0, 0.499))
        for field, limits in (
            ("transverse_modulus_gpa", (MODULUS_GPA[0], self.modulus_gpa)),
            ("transverse_poisson", (0, 0.499)),
            ("shear_modulus_gpa", MODULUS_GPA),
        ):
            if getattr(self, field) is not None:
                within(field, getattr(self, field), limits)


@dataclass(frozen=True, kw_only=True)
class Matrix:
    """An isotropic resin. Its strength adds too little along the fibres to count."""

    density_kg_m3: float
    modulus_gpa: float
    poisson: float
    name: str = ""

    def __post_init__(self) -> None:
        within("density_kg_m3", self.density_kg_m3, DENSITY_KG_M3)
        within("modulus_gpa", self.modulus_gpa, MODULUS_GPA)
        within("poisson", self.poisson, (0, 0.499))


@dataclass(frozen=True, kw_only=True)
class EnergyLimits:
    specific_energy_kj_kg: float  # 0.5 x strength / density
    energy_density_mj_m3: float  # 0.3 x strength


@dataclass(frozen=True, kw_only=True)
class Ply:
    """A ply wound round the hoop, so that across the fibres is radial."""

    density_kg_m3: float
    modulus_gpa: float
    radial_modulus_gpa: float
    shear_modulus_gpa: float
    transverse_shear_modulus_gpa: float
    poisson: float
    transverse_poisson: float
    tensile_mpa: float
    orthotropy: float
    limits: EnergyLimits

    def material(self, radial_tensile_mpa: float, name: str = "") -> Material:
        """The ply as a material. Strength across the fibres must be measured: no rule gives it."""
        return Material(
            name=name,
            behaviour="composite",
            density_kg_m3=self.density_kg_m3,
            modulus_gpa=self.modulus_gpa,
            radial_modulus_gpa=self.radial_modulus_gpa,
            poisson=self.poisson,
            transverse_poisson=self.transverse_poisson,
            tensile_mpa=self.tensile_mpa,
            radial_tensile_mpa=radial_tensile_mpa,
        )


def energy_limits(tensile_mpa: float, density_kg_m3: float) -> EnergyLimits:
    """The most energy that a material can hold per mass and per volume."""
    within("tensile_mpa", tensile_mpa, STRENGTH_MPA)
    within("density_kg_m3", density_kg_m3, DENSITY_KG_M3)
    return EnergyLimits(
        specific_energy_kj_kg=RING_SHAPE_FACTOR * tensile_mpa * 1e3 / density_kg_m3,
        energy_density_mj_m3=DISC_SHAPE_FACTOR * tensile_mpa,
    )


def ply(fibre: Fibre, matrix: Matrix, volume_fraction: float) -> Ply:
    """The ply in which `volume_fraction` of the volume is fibre."""
    within("volume_fraction", volume_fraction, VOLUME_FRACTION)
    if matrix.modulus_gpa > fibre.modulus_gpa:
        raise MechanicsError("matrix.modulus_gpa", "Must not be above the fibre's modulus.")
    vf, vm = volume_fraction, 1 - volume_fraction
    fibre_bulk, fibre_g12, fibre_g23 = _fibre_moduli(fibre)
    shear = matrix.modulus_gpa / (2 * (1 + matrix.poisson))
    bulk = shear / (1 - 2 * matrix.poisson)

    def mixed(of_fibre: float, of_matrix: float, restraint: float) -> float:
        step = of_fibre - of_matrix
        return of_matrix + vf * step / (1 + vm * step / (of_matrix + restraint))

    k23 = mixed(fibre_bulk, bulk, shear)
    g23 = mixed(fibre_g23, shear, shear * bulk / (bulk + 2 * shear))
    # Fibre and matrix contract by different amounts, and each restrains the other.
    mismatch = fibre.poisson - matrix.poisson
    coupling = vf * vm * mismatch / (vm / fibre_bulk + vf / bulk + 1 / shear)
    e1 = vf * fibre.modulus_gpa + vm * matrix.modulus_gpa + 4 * coupling * mismatch
    nu12 = vf * fibre.poisson + vm * matrix.poisson + coupling * (1 / bulk - 1 / fibre_bulk)
    e2 = 4 / (1 / g23 + 1 / k23 + 4 * nu12**2 / e1)
    density_kg_m3 = vf * fibre.density_kg_m3 + vm * matrix.density_kg_m3
    return Ply(
        density_kg_m3=density_kg_m3,
        modulus_gpa=e1,
        radial_modulus_gpa=e2,
        shear_modulus_gpa=mixed(fibre_g12, shear, shear),
        transverse_shear_modulus_gpa=g23,
        poisson=nu12,
        transverse_poisson=e2 / (2 * g23) - 1,
        tensile_mpa=vf * fibre.tensile_mpa,
        orthotropy=(e1 / e2) ** 0.5,
        limits=energy_limits(vf * fibre.tensile_mpa, density_kg_m3),
    )


def _fibre_moduli(fibre: Fibre) -> tuple[float, float, float]:
    """The plane-strain bulk modulus, and the shear moduli along and across the fibre."""
    e1, nu12 = fibre.modulus_gpa, fibre.poisson
    e2 = fibre.transverse_modulus_gpa or e1
    nu23 = nu12 if fibre.transverse_poisson is None else fibre.transverse_poisson
    g23 = e2 / (2 * (1 + nu23))
    return e2 / (2 * (1 - nu23 - 2 * nu12**2 * e2 / e1)), fibre.shear_modulus_gpa or g23, g23

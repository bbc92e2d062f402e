"""Short ways to build the discs that the tests use."""

from math import pi

from compliance.mechanics import Disc, Layer, Material
from compliance.mechanics.catalogue import catalogue

IRON, GEAR, TITANIUM, GLASS, CARBON, ALUMINIUM = (
    catalogue()[key].material
    for key in (
        "grey-iron",
        "ring-gear-steel",
        "titanium",
        "s2-glass-epoxy",
        "t1000g-epoxy",
        "6061-t6",
    )
)


def rpm(rad_s):
    return rad_s * 30 / pi


def metal(modulus_gpa=200, poisson=0.3, density_kg_m3=7850, tensile_mpa=600, behaviour="ductile"):
    return Material(
        modulus_gpa=modulus_gpa,
        poisson=poisson,
        density_kg_m3=density_kg_m3,
        tensile_mpa=tensile_mpa,
        behaviour=behaviour,
    )


def wound(modulus_gpa, radial_modulus_gpa, poisson=0.3, density_kg_m3=1600):
    return Material(
        modulus_gpa=modulus_gpa,
        radial_modulus_gpa=radial_modulus_gpa,
        poisson=poisson,
        density_kg_m3=density_kg_m3,
        tensile_mpa=2000,
        radial_tensile_mpa=60,
        behaviour="composite",
    )


def layer(material, outer_radius_mm, width_mm=20, interference_mm=None):
    return Layer(
        material=material,
        outer_radius_mm=outer_radius_mm,
        width_mm=width_mm,
        interference_mm=interference_mm,
    )


def disc(bore_radius_mm, *rows):
    return Disc(bore_radius_mm=bore_radius_mm, layers=tuple(layer(*row) for row in rows))


def geared(interference_mm=0.5):
    return disc(36, (IRON, 225), (GEAR, 245, 20, interference_mm))

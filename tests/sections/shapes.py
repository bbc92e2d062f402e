"""Materials and outlines that the section tests share."""

from compliance.mechanics.material import Material
from compliance.mechanics.sections import Region

STEEL = Material(
    density_kg_m3=7850, modulus_gpa=207, poisson=0.29, tensile_mpa=600, behaviour="ductile"
)
# Wang (2017), Table 6.
TITANIUM = Material(
    density_kg_m3=4620, modulus_gpa=96, poisson=0.36, tensile_mpa=1070, behaviour="ductile"
)
GLASS = Material(
    density_kg_m3=2070,
    modulus_gpa=61.73,
    radial_modulus_gpa=12.91,
    poisson=0.247,
    transverse_poisson=0.368,
    tensile_mpa=3423,
    radial_tensile_mpa=150,
    behaviour="composite",
)
CARBON = Material(
    density_kg_m3=1608,
    modulus_gpa=206.7,
    radial_modulus_gpa=7.85,
    poisson=0.248,
    transverse_poisson=0.359,
    tensile_mpa=4459,
    radial_tensile_mpa=120,
    behaviour="composite",
)


def sharp(material, *points, interference_mm=0):
    return Region(material, tuple((r, z, 0) for r, z in points), interference_mm)


def block(material, inner, outer, low, high, interference_mm=0):
    points = (inner, low), (outer, low), (outer, high), (inner, high)
    return sharp(material, *points, interference_mm=interference_mm)


def disc(material, inner, outer, width, interference_mm=0):
    return block(material, inner, outer, -width / 2, width / 2, interference_mm)


def with_fillet(region, corner, fillet_mm):
    corners = list(region.outline)
    corners[corner] = (*corners[corner][:2], fillet_mm)
    return Region(region.material, tuple(corners), region.interference_mm)


def hybrid(number):
    """The regions of Wang's Hybrid 1 to 7, from the axis outwards."""
    if number == 1:
        return [disc(TITANIUM, 0, 150, 20), disc(GLASS, 150, 325, 20), disc(CARBON, 325, 500, 20)]
    core, enclosure, glass, cap, glass_width, rim_width = {
        2: (150, 193.75, 325, 0, 20, 20),
        3: (150, 193.75, 325, 4, 20, 20),
        4: (150, 193.75, 325, 8, 20, 20),
        5: (150, 193.75, 325, 8, 24, 10),
        6: (120, 193.75, 325, 8, 24, 10),
        7: (50, 123.75, 245, 8, 24, 10),
    }[number]
    half = 10 + cap
    outside = (0, -half), (enclosure, -half), (enclosure, half), (0, half)
    inside = (0, 10), (core, 10), (core, -10), (0, -10)
    return [
        disc(TITANIUM, 0, core, 20),
        sharp(CARBON, *outside, *inside) if cap else disc(CARBON, core, enclosure, 20),
        disc(GLASS, enclosure, glass, glass_width),
        disc(CARBON, glass, 500, rim_width),
    ]

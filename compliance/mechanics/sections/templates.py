"""The usual wheels from a few dimensions. The engine side of each lies at z = 0.

A MechanicsError names the dimension at fault.
"""

from itertools import pairwise

from compliance.mechanics.errors import MechanicsError
from compliance.mechanics.material import Material
from compliance.mechanics.sections.model import (
    MAX_SIZE_MM,
    MIN_FILLET_MM,
    Corner,
    Region,
    require_between,
)

_LEAST_MM = 0.1


def flat_template(
    material: Material,
    *,
    outside_diameter_mm: float,
    bore_diameter_mm: float,
    width_mm: float,
    hub_diameter_mm: float,
    hub_thickness_mm: float,
    fillet_mm: float,
) -> Region:
    """A flat wheel, `width_mm` thick outside its hub. A bore of zero makes it solid."""
    return _stepped(
        material,
        {
            "bore_diameter_mm": bore_diameter_mm,
            "hub_diameter_mm": hub_diameter_mm,
            "outside_diameter_mm": outside_diameter_mm,
        },
        {"hub_thickness_mm": hub_thickness_mm, "width_mm": width_mm},
        fillet_mm,
    )


def pot_template(
    material: Material,
    *,
    outside_diameter_mm: float,
    bore_diameter_mm: float,
    width_mm: float,
    hub_diameter_mm: float,
    hub_thickness_mm: float,
    pot_diameter_mm: float,
    web_thickness_mm: float,
    fillet_mm: float,
) -> Region:
    """A hub, a web out to `pot_diameter_mm`, and a rim that stands `width_mm` high."""
    if width_mm <= web_thickness_mm:
        raise MechanicsError("width_mm", "A pot's rim must be wider than its web is thick.")
    return _stepped(
        material,
        {
            "bore_diameter_mm": bore_diameter_mm,
            "hub_diameter_mm": hub_diameter_mm,
            "pot_diameter_mm": pot_diameter_mm,
            "outside_diameter_mm": outside_diameter_mm,
        },
        {
            "hub_thickness_mm": hub_thickness_mm,
            "web_thickness_mm": web_thickness_mm,
            "width_mm": width_mm,
        },
        fillet_mm,
    )


def ring_gear_template(
    material: Material,
    *,
    bore_diameter_mm: float,
    outside_diameter_mm: float,
    width_mm: float,
    interference_mm: float,
    z_mm: float = 0.0,
) -> Region:
    """A ring gear from `z_mm` to `z_mm + width_mm`. Its bore is the diameter of its seat."""
    inner, outer = _radii(
        {"bore_diameter_mm": bore_diameter_mm, "outside_diameter_mm": outside_diameter_mm}
    )
    require_between("width_mm", "The width in mm", width_mm, _LEAST_MM, MAX_SIZE_MM)
    require_between("interference_mm", "The interference in mm", interference_mm, 0.001, 50)
    require_between("z_mm", "The position in mm", z_mm, -MAX_SIZE_MM, MAX_SIZE_MM - width_mm)
    far = z_mm + width_mm
    corners = ((inner, z_mm, 0.0), (outer, z_mm, 0.0), (outer, far, 0.0), (inner, far, 0.0))
    return Region(material, corners, interference_mm)


def _radii(diameters: dict[str, float]) -> list[float]:
    for field, diameter in diameters.items():
        require_between(field, "The diameter in mm", diameter, 0, 2 * MAX_SIZE_MM)
    for (inner_field, inner), (field, diameter) in pairwise(diameters.items()):
        if diameter < inner + _LEAST_MM:
            inner_name = inner_field.removesuffix("_mm").replace("_", " ")
            raise MechanicsError(field, f"Must be greater than the {inner_name}, {inner:g} mm.")
    return [diameter / 2 for diameter in diameters.values()]


def _stepped(
    material: Material, diameters: dict[str, float], thicknesses: dict[str, float], fillet_mm: float
) -> Region:
    """Concentric steps on one flat face, with a fillet at the foot of each."""
    radii = _radii(diameters)
    for field, thickness in thicknesses.items():
        require_between(field, "The thickness in mm", thickness, _LEAST_MM, MAX_SIZE_MM)
    if fillet_mm != 0:
        require_between("fillet_mm", "A fillet in mm", fillet_mm, MIN_FILLET_MM, MAX_SIZE_MM)
    heights = list(thicknesses.values())
    face: list[Corner] = [(radii[0], heights[0], 0.0)]
    for radius, (inner, outer) in zip(radii[1:-1], pairwise(heights), strict=True):
        if inner != outer:
            face.append((radius, inner, fillet_mm if inner < outer else 0.0))
            face.append((radius, outer, fillet_mm if outer < inner else 0.0))
    face.append((radii[-1], heights[-1], 0.0))
    room_mm = min(
        (
            abs(complex(*a[:2]) - complex(*b[:2])) / (bool(a[2]) + bool(b[2]))
            for a, b in pairwise(face)
            if a[2] or b[2]
        ),
        default=MAX_SIZE_MM,
    )
    if fillet_mm > room_mm + 1e-9:
        raise MechanicsError("fillet_mm", f"There is room for a fillet of {room_mm:g} mm at most.")
    return Region(material, ((radii[0], 0.0, 0.0), (radii[-1], 0.0, 0.0), *reversed(face)))

"""What an analysis is given, and the limits on it."""

from collections.abc import Sequence
from dataclasses import dataclass

from compliance.mechanics.errors import MechanicsError
from compliance.mechanics.material import Material

MAX_REGIONS = 12
MAX_CORNERS = 300
MAX_AREAS = 24
MAX_NAME_LENGTH = 200
MAX_SIZE_MM = 5_000.0
MAX_SPEED_RPM = 500_000.0
# Points closer than this are one point. It absorbs the rounding in a drawing's coordinates.
SNAP_MM = 0.001
MIN_FILLET_MM = 0.01

Corner = tuple[float, float, float]


@dataclass(frozen=True)
class Region:
    """One material's part of the cross-section.

    `outline` lists (r_mm, z_mm, fillet_mm) corners in either direction. Regions that share an edge
    are bonded along it. A region with `interference_mm` (on the diameter) is instead a ring shrunk
    on to the others: it presses on its bore, slides without friction and can come loose.
    """

    material: Material
    outline: tuple[Corner, ...]
    interference_mm: float = 0.0


@dataclass(frozen=True)
class MarkedArea:
    """A circle on the section whose greatest stress is wanted.

    `stress_concentration` stands for what the model leaves out, such as a bolt hole or a slot.
    """

    name: str
    r_mm: float
    z_mm: float
    radius_mm: float
    stress_concentration: float = 1.0


def require_between(field: str, what: str, value: float, low: float, high: float) -> None:
    """Refuse a value outside `low` to `high`, both allowed. NaN is always outside."""
    if not low <= value <= high:
        raise MechanicsError(field, f"{what} must be from {low:,g} to {high:,g}.")


def check_regions(regions: Sequence[Region]) -> None:
    """Refuse what can be seen to be wrong without drawing anything."""
    if not 1 <= len(regions) <= MAX_REGIONS:
        raise MechanicsError("regions", f"A section has from 1 to {MAX_REGIONS} regions.")
    if sum(len(region.outline) for region in regions) > MAX_CORNERS:
        raise MechanicsError("regions", f"A section has at most {MAX_CORNERS} corners in all.")
    for index, region in enumerate(regions):
        field = f"regions.{index}"
        require_between(
            f"{field}.interference_mm", "The interference in mm", region.interference_mm, 0, 50
        )
        for number, corner in enumerate(region.outline):
            _check_corner(f"{field}.outline.{number}", corner)
    rings = [index for index, region in enumerate(regions) if region.interference_mm]
    if len(rings) > 1:
        raise MechanicsError(
            f"regions.{rings[1]}.interference_mm", "Only one region can be a shrunk-on ring."
        )
    if len(rings) == len(regions):
        raise MechanicsError(
            "regions.0.interference_mm", "A shrunk-on ring needs another region to sit on."
        )


def _check_corner(field: str, corner: Corner) -> None:
    if len(corner) != 3:
        raise MechanicsError(field, "A corner is three numbers: r, z and the fillet radius.")
    r_mm, z_mm, fillet_mm = corner
    require_between(field, "The radius r in mm", r_mm, 0, MAX_SIZE_MM)
    require_between(field, "The position z in mm", z_mm, -MAX_SIZE_MM, MAX_SIZE_MM)
    if fillet_mm != 0:
        require_between(field, "A fillet radius in mm", fillet_mm, MIN_FILLET_MM, 20 * MAX_SIZE_MM)


def check_speed(speed_rpm: float) -> None:
    require_between("speed_rpm", "The speed in rpm", speed_rpm, 1, MAX_SPEED_RPM)


def check_areas(areas: Sequence[MarkedArea]) -> None:
    if len(areas) > MAX_AREAS:
        raise MechanicsError("areas", f"At most {MAX_AREAS} areas can be marked.")
    for index, area in enumerate(areas):
        if len(area.name) > MAX_NAME_LENGTH:
            raise MechanicsError(
                f"areas.{index}.name", f"A name has at most {MAX_NAME_LENGTH} characters."
            )
        for name, what, low, high in (
            ("r_mm", "The radius r in mm", 0, MAX_SIZE_MM),
            ("z_mm", "The position z in mm", -MAX_SIZE_MM, MAX_SIZE_MM),
            ("radius_mm", "The area's radius in mm", 0.1, MAX_SIZE_MM),
            ("stress_concentration", "The stress concentration factor", 1, 20),
        ):
            require_between(f"areas.{index}.{name}", what, getattr(area, name), low, high)

"""The identity and condition of what was tested: the part, its application and its wheels."""

from collections.abc import Iterator

from compliance.charts.text import Formula
from compliance.j1456.redesign import REDESIGN_FIELDS
from compliance.j1456.scope import HOUSINGS
from compliance.j1456.strength import area_name, critical_areas
from compliance.pdf.blocks import heading, subheading
from compliance.pdf.context import Report, period
from compliance.pdf.flow import Block
from compliance.pdf.tables import Row, facts, table
from compliance.snapshot import PartRecord
from compliance.units import STRESS, grouped


def blocks(report: Report) -> Iterator[Block]:
    application = report.application
    yield heading("Application and items tested")
    yield subheading("Application")
    yield facts(
        [
            ("Engine", application.engine),
            (Formula("Rated speed N_R"), f"{grouped(application.rated_speed_rpm)} rpm"),
            (Formula("Overspeed N_O"), f"{grouped(application.max_overspeed_rpm)} rpm"),
            ("Governor or limiter", "Fitted" if application.governed else "Not fitted"),
            ("Notes", application.notes),
        ]
    )
    yield from part_blocks(report, report.part)


def part_blocks(report: Report, part: PartRecord) -> Iterator[Block]:
    yield subheading(f"Part {part.title}")
    yield facts(
        [
            ("Name", part.name),
            ("Drawing", part.drawing),
            ("Material", part.material_name),
            (Formula("Minimum strength S_min"), report.show(STRESS, part.min_tensile_mpa)),
            ("Hardness range", hardness_range(part)),
            ("Critical areas", "; ".join(map(area_name, critical_areas(part.critical_areas)))),
            ("Profile", part.profile),
            ("Heat treatment", part.heat_treatment),
            ("Casting process", part.casting_process),
            ("Supplier", part.supplier),
            ("Housing", housing_name(part.housing)),
            ("Ring gear", part.ring_gear),
            ("Notes", part.notes),
        ]
    )
    if part.reviews:
        yield subheading("Reviews of changes (clause 4.2)")
        yield table(
            ["Date", "Reviewed by", "Changed", "Why the evidence still holds"],
            (
                [
                    str(review.reviewed_on),
                    review.reviewed_by,
                    ", ".join(REDESIGN_FIELDS.get(name, name) for name in review.changes),
                    review.statement,
                ]
                for review in part.reviews
            ),
        )
    if part.wheels:
        yield subheading("Wheels")
        yield table(
            ["Wheel", "Heat or lot", "Received", "Condition on receipt"],
            (
                Row(
                    [wheel.serial, wheel.lot, period([wheel.received_on]), wheel.condition],
                    note=f"Notes: {wheel.notes}" if wheel.notes else "",
                )
                for wheel in part.wheels
            ),
        )


def housing_name(housing: str | None) -> str | None:
    return f"SAE No. {housing}" if housing in HOUSINGS else housing


def hardness_range(part: PartRecord) -> str | None:
    low, high = part.hardness_min_brinell, part.hardness_max_brinell
    if low is None:
        return None if high is None else f"at most {grouped(high)} HBW"
    return (
        f"at least {grouped(low)} HBW" if high is None else f"{grouped(low)} to {grouped(high)} HBW"
    )

"""Every spin test, bar and hardness reading, with those excluded or voided and the reason."""

from collections.abc import Iterator, Sequence

from compliance import units
from compliance.charts import palette
from compliance.j1456.strength import area_name, exclusion
from compliance.pdf.blocks import bold, heading, joined, paragraph, subheading
from compliance.pdf.context import Report, Test, period
from compliance.pdf.flow import Block
from compliance.pdf.sections.equipment import instrument
from compliance.pdf.tables import Cells, Column, Row, table
from compliance.pdf.typeset import Content
from compliance.pdf.wording import entry, say
from compliance.snapshot import BarRecord, HardnessRecord, PartRecord, SpinTestRecord, WheelRecord

_Details = Sequence[tuple[str, str | None]]


def blocks(report: Report) -> Iterator[Block]:
    yield heading("Test data")
    if any(wheel.tests for wheel in report.part.wheels):
        yield paragraph(say("measurements.introduction"), keep=True)
        yield from part_blocks(report, report.part)
    else:
        yield paragraph(say("measurements.none"))


def part_blocks(report: Report, part: PartRecord) -> Iterator[Block]:
    wheels = part.wheels
    whose = "" if part is report.part else " of the reference"
    yield from _table(
        f"Spin tests{whose}",
        ["Outcome", Column("Speed, rpm", right=True)],
        [_spin_test(report, wheel, test) for wheel in wheels for test in wheel.spin_tests],
    )
    yield from _table(
        f"Tensile bars{whose}",
        ["Bar", "Location", "ASTM E8", Column(f"S, {report.unit(units.STRESS)}", right=True)],
        [_bar(report, part, wheel, bar) for wheel in wheels for bar in wheel.bars],
    )
    yield from _table(
        f"Hardness readings{whose}",
        [
            "Location",
            Column("HBW", right=True),
            Column(f"Ra, {report.unit(units.ROUGHNESS)}", right=True),
        ],
        [_hardness(report, wheel, each) for wheel in wheels for each in wheel.hardness_readings],
    )


def _table(title: str, own: Sequence[Column | str], rows: Sequence[Row]) -> Iterator[Block]:
    if rows:
        yield subheading(title)
        yield table(["No.", "Wheel", "Date", *own, "Instrument", "Status"], rows)


def _spin_test(report: Report, wheel: WheelRecord, test: SpinTestRecord) -> Row:
    details = [
        ("Procedure", test.procedure),
        ("Temperature", report.show(units.TEMPERATURE, test.temperature_c)),
        ("Ramp", report.show(units.RAMP, test.ramp_rpm_s)),
        ("Hold", report.show(units.TIME, test.hold_s)),
        ("Fracture began", test.fracture_origin and area_name(test.fracture_origin)),
    ]
    cells = [test.outcome.capitalize(), units.grouped(test.speed_rpm)]
    return _row(wheel, test, cells, details)


def _bar(report: Report, part: PartRecord, wheel: WheelRecord, bar: BarRecord) -> Row:
    details = [
        ("Source", "separately poured" if bar.void and bar.source != "wheel" else None),
        ("Force", report.show(units.FORCE, bar.force_n)),
        ("Area", report.show(units.AREA, bar.area_mm2)),
        ("Diameter", report.show(units.LENGTH, bar.diameter_mm)),
        ("Width", report.show(units.LENGTH, bar.width_mm)),
        ("Thickness", report.show(units.LENGTH, bar.thickness_mm)),
    ]
    cells = [
        bar.label or None,
        area_name(bar.location),
        {True: "Yes", False: "No", None: None}[bar.astm_e8],
        report.number(units.STRESS, bar.tensile_mpa),
    ]
    return _row(wheel, bar, cells, details, exclusion(bar, part))


def _hardness(report: Report, wheel: WheelRecord, reading: HardnessRecord) -> Row:
    cells = [
        area_name(reading.location) or None,
        units.grouped(reading.brinell),
        report.number(units.ROUGHNESS, reading.roughness_um),
    ]
    return _row(wheel, reading, cells, ())


def _row(
    wheel: WheelRecord,
    test: Test,
    cells: Cells,
    details: _Details,
    excluded: str | None = None,
) -> Row:
    status: Content = "Valid"
    reason: Content = ""
    if test.void:
        status = bold("Voided", palette.FAIL)
        reason = [bold("Voided: "), test.void_reason or "no reason recorded"]
    elif excluded:
        status, reason = bold("Excluded", palette.WARNING), [bold("Excluded: "), excluded]
    names = entry("measurements.fields")
    typed = [(f"{names.get(field, field)} as typed", text) for field, text in test.typed.items()]
    known = [f"{name}: {value}" for name, value in [*details, *typed] if value]
    note = (reason, joined(known, "  ·  "), f"Notes: {test.notes}" if test.notes else "")
    return Row(
        [
            str(test.id),
            wheel.serial,
            period([test.tested_on]),
            *cells,
            instrument(test) or None,
            status,
        ],
        joined(note, "\n"),
        faded=test.void or excluded is not None,
    )

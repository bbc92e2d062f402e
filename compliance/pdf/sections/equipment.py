"""The instruments used, each with the calibration that was in force on the day of the test."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from compliance.charts import palette
from compliance.pdf.blocks import bold, captioned, heading, joined, muted
from compliance.pdf.context import TEST_NAMES, Report, Test, period
from compliance.pdf.flow import Block
from compliance.pdf.tables import Cells, table
from compliance.pdf.typeset import Content
from compliance.pdf.wording import say


def blocks(report: Report) -> Iterator[Block]:
    groups: dict[object, list[Test]] = defaultdict(list)
    for _, test in report.tests():
        if not test.void:
            groups[type(test), test.instrument, test.outside_lab, test.valid_calibration].append(
                test
            )
    if not groups:
        return
    kinds = list(TEST_NAMES)
    ordered = sorted(groups.values(), key=lambda tests: kinds.index(type(tests[0])))
    yield heading("Instruments and calibration")
    columns = ["Instrument", "Used for", "Certificate", "Valid", "Uncertainty"]
    yield captioned(table(columns, map(_row, ordered)), say("equipment"))


def instrument(test: Test) -> Content:
    """What a test was made on, with any outside lab marked. Empty if neither is recorded."""
    outside = (bold("Outside lab: "), test.outside_lab) if test.outside_lab else ""
    return joined([test.instrument or "", outside], "\n")


def _row(tests: Sequence[Test]) -> Cells:
    first, calibration = tests[0], tests[0].valid_calibration
    name = instrument(first) or muted("Not recorded")
    count = f"{len(tests)} {TEST_NAMES[type(first)]}{'s' if tests[1:] else ''}"
    use = joined([count, muted(days) if (days := period(t.tested_on for t in tests)) else ""], "\n")
    if calibration is None:
        lapse = (
            bold("None in force", palette.WARNING)
            if first.instrument or first.calibration
            else None
        )
        return [name, use, lapse, None, None]
    percent, factor = calibration.uncertainty_percent, calibration.coverage_factor
    return [
        name,
        use,
        calibration.certificate or None,
        f"{calibration.valid_from} to {calibration.valid_until}",
        None if percent is None else f"{percent:f}%, k = {factor:f}",
    ]

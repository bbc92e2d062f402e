"""The rig's log of each spin test that has one and is not voided."""

from collections.abc import Iterator

from compliance.charts.trace import channel_charts, run_chart
from compliance.pdf.blocks import figure, heading, notice, paragraph, subheading
from compliance.pdf.context import Report
from compliance.pdf.flow import Block
from compliance.pdf.wording import say
from compliance.snapshot import SpinTestRecord, Trace


def blocks(report: Report) -> Iterator[Block]:
    logged = [
        (
            f"{'Wheel' if part is report.part else 'Reference wheel'} {wheel.serial}",
            test,
            test.trace,
        )
        for part in report.parts
        for wheel in part.wheels
        for test in wheel.spin_tests
        if test.trace and not test.void
    ]
    if logged:
        yield heading("Speed logs")
        yield paragraph(say("traces.introduction"), keep=True)
    for wheel, test, trace in logged:
        source = f": {trace.filename}" if trace.filename else ""
        yield subheading(f"{wheel}, spin test {test.id}{source}")
        yield from _log(test, trace)


def _log(test: SpinTestRecord, trace: Trace) -> Iterator[Block]:
    yield figure(run_chart(trace, test.outcome, test.speed_rpm, height=170))
    if not trace.bears_out(test.outcome, test.speed_rpm):
        yield notice(say("traces.differs", proposal=trace.proposal))
    yield from map(figure, channel_charts(trace, height=95))

"""The rig's log of each spin test that has one and is not voided."""

from collections.abc import Iterator

from compliance.charts.trace import channel_charts, run_chart
from compliance.pdf.blocks import figure, heading, kept, notice, paragraph, subheading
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
    run = figure(run_chart(trace, test.outcome, test.speed_rpm, height=170))
    channels = [figure(chart) for chart in channel_charts(trace, height=95)]
    yield kept(run) if channels else run  # A channel is read against the speed above it.
    if not trace.bears_out(test.outcome, test.speed_rpm):
        yield notice(say("traces.differs", proposal=trace.proposal))
    yield from channels

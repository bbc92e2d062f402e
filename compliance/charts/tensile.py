"""A bar's curve, with the peak that was taken from it."""

from decimal import Decimal

from compliance.charts.figure import SOLID, Figure
from compliance.charts.plot import Axis, Plot
from compliance.readers.tensile import BarCurve
from compliance.units import FORCE, STRESS, System, figures

_CONVERTED = {"Stress (MPa)": ("Stress", STRESS), "Force (N)": ("Force", FORCE)}


def curve_chart(label: str, curve: BarCurve, system: System) -> Figure:
    title, values, peak = curve.y_label, curve.y, figures(curve.y[curve.peak])
    if title in _CONVERTED:
        name, dimension = _CONVERTED[title]
        unit = dimension.shown_unit(system)
        title, peak = f"{name} ({unit.symbol})", dimension.show(curve.y[curve.peak], system)
        values = tuple(float(unit.from_stored(Decimal.from_float(y))) for y in curve.y)
    top = values[curve.peak]
    plot = Plot(
        f"The curve of bar {label}. Its peak is {peak}.",
        Axis(curve.x_label, _start(curve.x)),
        Axis(title, _start(values), 1.2 * top if top > 0 else None, zero=True),
        width=440,
        height=190,
    )
    plot.line(curve.x, values, dash=SOLID)
    plot.point(curve.x[curve.peak], top, f"Peak {peak}")
    return plot.figure()


def _start(values: tuple[float, ...]) -> float | None:
    """A little noise below zero should not cost the plot a whole division."""
    return 0 if -0.15 * max(values) < min(values) < 0 else None

"""Strength against hardness, for one material."""

from collections.abc import Sequence
from decimal import Decimal

from compliance.charts import palette
from compliance.charts.figure import SOLID, Figure
from compliance.charts.plot import Axis, Plot
from compliance.j1456.hardness import CONFIDENCE, Indication, StrengthLine
from compliance.units import STRESS, System

_STEPS = 24


def strength_chart(
    wheels: Sequence[tuple[float, float]],
    line: StrengthLine | None,
    marked: Indication | None,
    system: System,
) -> Figure:
    """`wheels` are (brinell, tensile_mpa). The line is drawn only where it may be used."""
    unit = STRESS.shown_unit(system)

    def shown(values_mpa: Sequence[float]) -> list[Decimal]:
        return [unit.from_stored(Decimal.from_float(value)) for value in values_mpa]

    brinells = [brinell for brinell, _ in wheels]
    plot = Plot(
        f"Tensile strength against hardness for {len(wheels)} wheels",
        Axis("Mean hardness of the wheel, HBW", min(brinells) - 3, max(brinells) + 3),
        Axis(f"Mean strength of its bars, {unit.symbol}"),
    )
    if along := _along(line):
        xs = [each.brinell for each in along]
        lows, highs = shown([e.low_mpa for e in along]), shown([e.high_mpa for e in along])
        plot.band(xs, lows, highs, f"{CONFIDENCE:.0%} range for a new wheel")
        plot.line(xs, shown([each.tensile_mpa for each in along]), "Fit", dash=SOLID)
    plot.markers(brinells, shown([mpa for _, mpa in wheels]), "Wheel", colour=palette.INK)
    if marked:
        [strength] = shown([marked.tensile_mpa])
        plot.point(marked.brinell, strength, "Indicated", kind="diamond", colour=palette.WARNING)
    return plot.figure()


def _along(line: StrengthLine | None) -> list[Indication]:
    if line is None:
        return []
    low, high = line.lowest_brinell, line.highest_brinell
    brinells = [*(low + (high - low) * i / _STEPS for i in range(_STEPS)), high]
    return [found for brinell in brinells if (found := line.indication(brinell))]

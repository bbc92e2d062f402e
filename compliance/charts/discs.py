"""Figures for the estimates: a layered disc, its stresses and growth, and safe speeds."""

from collections.abc import Iterable, Sequence
from decimal import Decimal
from itertools import cycle

import numpy as np

from compliance.charts import palette
from compliance.charts.figure import Figure
from compliance.charts.plot import Axis, Plot
from compliance.mechanics.results import DiscResult
from compliance.mechanics.speed import SpeedLimit
from compliance.mechanics.working import whole_rpm
from compliance.units import LENGTH, STRESS, Dimension, System

# Each is darker or paler than the last, so that neighbours differ on a grey printer too.
_FILLS = (
    palette.tint(palette.MUTED, 0.25),
    palette.tint(palette.ACCENT, 0.8),
    palette.tint(palette.WARNING, 0.45),
    palette.tint(palette.PASS, 0.9),
    palette.WHITE,
    palette.INK,
)


def _shown(values: Iterable[float], dimension: Dimension, system: System) -> list[float]:
    factor = float(dimension.shown_unit(system).from_stored(Decimal(1)))
    return [value * factor for value in values]


def _axis(name: str, dimension: Dimension, system: System) -> Axis:
    return Axis(f"{name}, {dimension.shown_unit(system).symbol}", zero=True)


def _along(result: DiscResult, name: str, dimension: Dimension, system: System) -> list[float]:
    """One of the layers' curves, with a gap between layers: stress can jump there."""
    values = (v for layer in result.layers for v in (*getattr(layer.curve, name), np.nan))
    return _shown(values, dimension, system)


def _radial_plot(label: str, y: Axis, result: DiscResult, system: System, height: float) -> Plot:
    plot = Plot(label, _axis("Radius", LENGTH, system), y, height=height)
    shaded = result.layers[1::2]
    name = {1: "Layer 2", 2: "Layers 2 and 4"}.get(len(shaded), "Layers 2, 4, 6 and so on")
    for number, layer in enumerate(shaded):
        span = _shown((layer.inner_radius_mm, layer.outer_radius_mm), LENGTH, system)
        plot.xspan(span[0], span[1], None if number else name)
    return plot


def section_chart(result: DiscResult, system: System) -> Figure:
    """Half the disc, to scale, with a fill for each material."""
    axes = _axis("Radius", LENGTH, system), _axis("Axial", LENGTH, system)
    plot = Plot("Half of the disc's section", *axes, height=180, equal_aspect=True)
    rings: dict[str, list[list[list[float]]]] = {}
    for layer in result.layers:
        inner, outer, half = layer.inner_radius_mm, layer.outer_radius_mm, layer.width_mm / 2
        corners = ((inner, -half), (outer, -half), (outer, half), (inner, half))
        rings.setdefault(layer.material, []).append([_shown(c, LENGTH, system) for c in corners])
    for (material, own), fill in zip(rings.items(), cycle(_FILLS)):
        plot.polygon(own, material, fill=fill, outline=palette.INK, width=0.8)
    return plot.figure()


def stress_chart(result: DiscResult, system: System) -> Figure:
    label = f"Hoop and radial stress along the radius at {whole_rpm(result.speed_rpm)} rpm"
    plot = _radial_plot(label, _axis("Stress", STRESS, system), result, system, 240)
    radii = _along(result, "radius_mm", LENGTH, system)
    plot.line(radii, _along(result, "hoop_mpa", STRESS, system), "Hoop")
    plot.line(radii, _along(result, "radial_mpa", STRESS, system), "Radial")
    if result.safety_factor is not None:
        at = result.governing
        [radius], [stress] = (
            _shown([at.radius_mm], LENGTH, system),
            _shown([at.stress_mpa], STRESS, system),
        )
        name = "Governs (von Mises)" if at.criterion == "von_mises" else "Governs"
        plot.point(radius, stress, f"{name}: {STRESS.show(at.stress_mpa, system)}")
    return plot.figure()


def growth_chart(result: DiscResult, system: System) -> Figure:
    label = f"Radial growth along the radius at {whole_rpm(result.speed_rpm)} rpm"
    plot = _radial_plot(label, _axis("Growth", LENGTH, system), result, system, 170)
    radii, growth = (_along(result, name, LENGTH, system) for name in ("radius_mm", "growth_mm"))
    plot.line(radii, growth)
    return plot.figure()


def comparison_chart(
    designs: Iterable[tuple[str, DiscResult]], direction: str, system: System
) -> Figure:
    """Each design's stress in one `direction`: hoop or radial."""
    name = f"{direction.capitalize()} stress"
    axes = _axis("Radius", LENGTH, system), _axis(name, STRESS, system)
    plot = Plot(f"{name} of each design along the radius", *axes, height=220)
    for label, result in designs:
        stresses = _along(result, f"{direction}_mpa", STRESS, system)
        plot.line(_along(result, "radius_mm", LENGTH, system), stresses, label)
    return plot.figure()


def safe_speed_chart(
    limits: Sequence[tuple[str, SpeedLimit]], diameter_mm: float, system: System
) -> Figure:
    """Speed against diameter for each material. The first is the one asked about."""
    diameters_mm = np.geomspace(diameter_mm / 2, diameter_mm * 3, 60).tolist()
    diameters = _shown(diameters_mm, LENGTH, system)
    x = Axis(_axis("Outside diameter", LENGTH, system).title, diameters[0], diameters[-1])
    plot = Plot("Safe speed against diameter", x, Axis("Safe speed, rpm", zero=True))
    for number, (name, limit) in enumerate(limits):
        speeds = map(limit.speed_rpm_at, diameters_mm)
        plot.line(diameters, speeds, name, width=1.5 if number else 2.6)
    own_rpm = limits[0][1].max_speed_rpm
    plot.point(_shown([diameter_mm], LENGTH, system)[0], own_rpm, f"{whole_rpm(own_rpm)} rpm")
    return plot.figure()

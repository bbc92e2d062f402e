"""The full analysis of one layered disc."""

from collections.abc import Sequence
from math import sqrt

import numpy as np

from compliance.mechanics import notices
from compliance.mechanics.burst import burst
from compliance.mechanics.checks import RAD_S_PER_RPM, SPEED_RPM, within
from compliance.mechanics.disc import Disc
from compliance.mechanics.energy import kinetic_energy_j
from compliance.mechanics.peaks import Peaks, Trace, peaks
from compliance.mechanics.results import (
    Criterion,
    Curve,
    DiscResult,
    Fit,
    Governing,
    LayerResult,
    Running,
)
from compliance.mechanics.rings import Field
from compliance.mechanics.stages import Stage, failure, loosening, run_up, stage_at

SPEED_OF_SOUND_M_S = 340.0
# Stress below this share of the strength is rounding error, such as that on a free face.
_NO_LOAD = 1e-12


def analyse_disc(
    disc: Disc,
    speed_rpm: float,
    *,
    overspeed_rpm: float | None = None,
    required_rpm: float | None = None,
) -> DiscResult:
    """Stress, growth, safety factors, energy, shrink fits and burst estimates at `speed_rpm`.

    Given the application's overspeed or its required speed N_B, the result's notices say whether
    a shrunk-on ring comes loose below it.
    """
    within("speed_rpm", speed_rpm, SPEED_RPM, or_zero=True)
    for name, value in (("overspeed_rpm", overspeed_rpm), ("required_rpm", required_rpm)):
        if value is not None:
            within(name, value, SPEED_RPM)
    stages = run_up(disc)
    omega2, failure_omega2 = (speed_rpm * RAD_S_PER_RPM) ** 2, failure(stages)
    stage = stage_at(stages, omega2)
    field, failing = stage.at(omega2), stage_at(stages, failure_omega2).at(failure_omega2)
    found = peaks(field)
    fails_at, failure_rpm = _governing(disc, peaks(failing)), _rpm(failure_omega2)
    layers, fits = _layers(disc, field, found), _fits(disc, stages, field)

    said = [notices.overstressed_at_rest(fails_at)] if failure_rpm == 0 else []
    said += notices.fit_notices(fits, overspeed_rpm=overspeed_rpm, required_rpm=required_rpm)
    if required_rpm is None:
        said += [notices.loose_at_speed(fit) for fit in fits if fit.layer in stage.loose]
    return DiscResult(
        speed_rpm=float(speed_rpm),
        safety_factor=_factor(float(found.worst_usage()[0])),
        governing=_governing(disc, found),
        failure_speed_rpm=failure_rpm,
        mass_kg=disc.mass_kg,
        inertia_kg_m2=disc.inertia_kg_m2,
        rim_growth_mm=layers[-1].curve.growth_mm[-1],
        at_speed=running(disc, speed_rpm),
        at_failure=running(disc, failure_rpm),
        burst=burst(disc, failure_rpm, fails_at),
        layers=layers,
        fits=fits,
        notices=tuple(said),
    )


def running(disc: Disc, speed_rpm: float) -> Running:
    energy_j = kinetic_energy_j(disc.inertia_kg_m2, speed_rpm)
    rim_speed_m_s = speed_rpm * RAD_S_PER_RPM * disc.outer_radius_mm / 1e3
    return Running(
        speed_rpm=float(speed_rpm),
        energy_j=energy_j,
        specific_energy_kj_kg=energy_j / disc.mass_kg / 1e3,
        energy_density_mj_m3=energy_j / disc.volume_m3 / 1e6,
        rim_speed_m_s=rim_speed_m_s,
        rim_mach=rim_speed_m_s / SPEED_OF_SOUND_M_S,
    )


def _rpm(omega2: float) -> float:
    return sqrt(omega2) / RAD_S_PER_RPM


def _factor(usage: float) -> float | None:
    return 1 / usage if usage > _NO_LOAD else None


def _greatest(disc: Disc, trace: Trace, index: int) -> tuple[float, float]:
    """A layer's greatest stress in MPa, and its radius in mm."""
    stress, log_x = trace.stress[:, index, 0], trace.log_x[:, index, 0]
    place = stress.argmax()
    radius_mm = disc.layers[index].outer_radius_mm * float(np.exp(log_x[place]))
    return float(stress[place]) / 1e6, round(radius_mm, 6)


def _governing(disc: Disc, found: Peaks, index: int | None = None) -> Governing:
    """What governs one layer, or the whole disc."""
    if index is None:
        index = int(found.usage().argmax())
    material = disc.layers[index].material
    checks: list[tuple[Criterion, Trace, float]] = [
        ("hoop", found.hoop, material.tensile_mpa),
        ("radial", found.radial, material.across_tensile_mpa),
    ]
    if material.behaviour == "ductile":
        checks = [("von_mises", found.von_mises, material.tensile_mpa)]
    criterion, trace, strength_mpa = max(
        checks, key=lambda check: _greatest(disc, check[1], index)[0] / check[2]
    )
    stress_mpa, radius_mm = _greatest(disc, trace, index)
    return Governing(
        layer=index,
        material=material.name,
        criterion=criterion,
        radius_mm=radius_mm,
        stress_mpa=stress_mpa,
        strength_mpa=float(strength_mpa),
    )


def _layers(disc: Disc, field: Field, found: Peaks) -> tuple[LayerResult, ...]:
    results = []
    least_hoop, least_radial = found.hoop.least / 1e6, found.radial.least / 1e6
    for i, ((layer, inner_mm), curve) in enumerate(
        zip(disc.spans(), _curves(field, found), strict=True)
    ):
        material, governing = layer.material, _governing(disc, found, i)
        hoop_mpa, hoop_at_mm = _greatest(disc, found.hoop, i)
        radial_mpa, radial_at_mm = _greatest(disc, found.radial, i)
        isotropic = material.behaviour != "composite"
        results.append(
            LayerResult(
                material=material.name,
                tensile_mpa=float(material.tensile_mpa),
                inner_radius_mm=float(inner_mm),
                outer_radius_mm=float(layer.outer_radius_mm),
                width_mm=float(layer.width_mm),
                max_hoop_mpa=hoop_mpa,
                max_hoop_at_mm=hoop_at_mm,
                min_hoop_mpa=float(least_hoop[i, 0]),
                max_radial_mpa=radial_mpa,
                max_radial_at_mm=radial_at_mm,
                min_radial_mpa=float(least_radial[i, 0]),
                max_von_mises_mpa=_greatest(disc, found.von_mises, i)[0] if isotropic else None,
                hoop_safety_factor=_factor(hoop_mpa / material.tensile_mpa),
                radial_safety_factor=_factor(radial_mpa / material.across_tensile_mpa),
                safety_factor=_factor(governing.stress_mpa / governing.strength_mpa),
                criterion=governing.criterion,
                curve=curve,
            )
        )
    return tuple(results)


def _curves(field: Field, found: Peaks) -> list[Curve]:
    """Sample each layer closely near its faces, where stress bends most, and at its peaks."""
    rings = field.rings
    count = max(9, min(49, 200 // len(rings.outer)))
    share = ((1 - np.cos(np.linspace(0, np.pi, count))) / 2)[1:-1, None, None]
    between = np.log((rings.inner + share * (rings.outer - rings.inner)) / rings.outer)
    tops = np.stack([found.hoop.log_x_of_greatest, found.radial.log_x_of_greatest])
    log_x = np.concatenate([found.von_mises.log_x, between, tops])
    radial, hoop = field.stresses(log_x)
    columns = np.stack([radial / 1e6, hoop / 1e6, field.growth(log_x) * 1e3])[..., 0]
    radii_mm = np.round(rings.outer * 1e3 * np.exp(log_x), 9)[..., 0]
    curves = []
    for i in range(len(rings.outer)):
        radius_mm, order = np.unique(radii_mm[:, i], return_index=True)
        radial_mpa, hoop_mpa, growth_mm = map(tuple, columns[:, order, i].tolist())
        curves.append(
            Curve(
                radius_mm=tuple(radius_mm.tolist()),
                radial_mpa=radial_mpa,
                hoop_mpa=hoop_mpa,
                growth_mm=growth_mm,
            )
        )
    return curves


def _fits(disc: Disc, stages: Sequence[Stage], field: Field) -> tuple[Fit, ...]:
    if not disc.fitted:
        return ()
    rest = stage_at(stages, 0).rest
    hoop = peaks(rest).hoop
    rest_pressure, pressure = rest.line_pressure(), field.line_pressure()
    fits = []
    for i in disc.fitted:
        seat, ring = disc.layers[i - 1 : i + 1]
        # N/m over mm is kPa.
        to_mpa = 1e-3 / min(seat.width_mm, ring.width_mm)
        loose_omega2 = loosening(stages, i)
        fits.append(
            Fit(
                layer=i,
                radius_mm=float(seat.outer_radius_mm),
                interference_mm=float(ring.interference_mm or 0),
                rest_pressure_mpa=max(0.0, round(float(rest_pressure[i, 0]) * to_mpa, 9)),
                pressure_mpa=max(0.0, round(float(pressure[i, 0]) * to_mpa, 9)),
                ring_hoop_mpa=float(hoop.greatest[i, 0]) / 1e6,
                seat_hoop_mpa=float(hoop.least[i - 1, 0]) / 1e6,
                loose_speed_rpm=None if loose_omega2 is None else _rpm(loose_omega2),
            )
        )
    return tuple(fits)

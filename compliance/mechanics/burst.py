"""Burst speed by mean hoop stress (Robinson), and the choice between it and peak stress."""

from collections.abc import Sequence
from itertools import pairwise
from math import sqrt

from compliance.mechanics.checks import RAD_S_PER_RPM
from compliance.mechanics.disc import Disc, Layer, moment
from compliance.mechanics.energy import kinetic_energy_j
from compliance.mechanics.results import Burst, BurstMethod, Governing


def mean_hoop_speeds_rpm(disc: Disc) -> dict[tuple[int, ...], float]:
    """For each run of bonded layers, the speed at which its whole section is at its strength.

    A shrink fit carries no tension and has usually let go by then, so each run stands alone.
    """
    spans = disc.spans()
    return {
        tuple(range(first, beyond)): _limit_rpm(spans[first:beyond])
        for first, beyond in pairwise((0, *disc.fitted, len(spans)))
    }


def _limit_rpm(run: Sequence[tuple[Layer, float]], held_n: float = 0) -> float:
    """Where spin overcomes the hoop strength of a run, and `held_n` per radian at its bore."""
    holds = sum(layer.material.tensile_mpa * 1e6 * moment(layer, r, 0) for layer, r in run)
    pulls = sum(layer.material.density_kg_m3 * moment(layer, r, 2) for layer, r in run)
    return sqrt((holds + held_n) / pulls) / RAD_S_PER_RPM


def _tears_below(disc: Disc, speed_rpm: float) -> bool:
    """Whether all that lies outside some bonded joint would tear away below this speed."""
    spans = disc.spans()
    for first, beyond in pairwise((0, *disc.fitted, len(spans))):
        for i in range(first + 1, beyond):
            joint = disc.layers[i - 1 : i + 1]
            held_n = spans[i][1] * min(it.material.tensile_mpa * it.width_mm for it in joint)
            # The margin is for rounding: a plain solid disc has the same limit near its centre.
            if _limit_rpm(spans[i:beyond], held_n) < speed_rpm * (1 - 1e-9):
                return True
    return False


def burst(disc: Disc, peak_stress_rpm: float, at: Governing) -> Burst:
    layers, mean_hoop_rpm = min(mean_hoop_speeds_rpm(disc).items(), key=lambda run: run[1])
    suits, reason = _suited(disc, mean_hoop_rpm)
    speed_rpm = peak_stress_rpm if suits == "peak_stress" else mean_hoop_rpm
    return Burst(
        peak_stress_rpm=peak_stress_rpm,
        peak_stress_at=at,
        mean_hoop_rpm=mean_hoop_rpm,
        mean_hoop_layers=layers,
        suits=suits,
        reason=reason,
        speed_rpm=speed_rpm,
        energy_j=kinetic_energy_j(disc.inertia_kg_m2, speed_rpm),
    )


def _suited(disc: Disc, mean_hoop_rpm: float) -> tuple[BurstMethod, str]:
    behaviours = {layer.material.behaviour for layer in disc.layers}
    if "composite" in behaviours:
        return "peak_stress", (
            "A composite fails where the stress along or across its fibres first reaches the "
            "strength in that direction. Mean hoop stress takes no account of splitting."
        )
    if "brittle" in behaviours:
        return "peak_stress", (
            "A brittle metal cracks where its greatest principal stress first reaches its "
            "strength. It yields too little to share the load across the section."
        )
    if _tears_below(disc, mean_hoop_rpm):
        return "peak_stress", (
            "The metal is ductile, but the outer layers would tear from a weak or thin web "
            "before the whole section yields, which mean hoop stress does not foresee."
        )
    return "mean_hoop", (
        "A ductile metal yields at the peak and shares the load, so it bursts near the speed at "
        "which the mean hoop stress reaches its strength."
    )

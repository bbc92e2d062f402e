"""Warnings about shrink fits."""

from collections.abc import Iterable, Iterator
from math import ceil, floor

from compliance.mechanics.results import Fit, Governing, Notice


def fit_notices(
    fits: Iterable[Fit], *, overspeed_rpm: float | None, required_rpm: float | None
) -> Iterator[Notice]:
    """Warn of a ring that comes loose in service; note one that does so below N_B."""
    for fit in fits:
        loose_rpm = fit.loose_speed_rpm
        if loose_rpm is None:
            continue
        if overspeed_rpm is not None and loose_rpm < overspeed_rpm:
            yield Notice(
                code="fit_loose_below_overspeed",
                level="warning",
                message=f"{_comes_loose(fit)}, below the overspeed of {ceil(overspeed_rpm):,} rpm. "
                "It could slip in service.",
            )
        elif required_rpm is not None and loose_rpm < required_rpm:
            yield Notice(
                code="fit_loose_below_required",
                level="note",
                message=f"{_comes_loose(fit)}, below the required {ceil(required_rpm):,} rpm. "
                "It could shift during the spin test.",
            )


def loose_at_speed(fit: Fit) -> Notice:
    return Notice(
        code="fit_loose_at_speed",
        level="note",
        message=f"{_comes_loose(fit)}. Above that, the stresses are those of a ring running free.",
    )


def overstressed_at_rest(at: Governing) -> Notice:
    return Notice(
        code="fit_overstressed",
        level="warning",
        message=f"The shrink fit alone stresses layer {at.layer + 1} to {at.stress_mpa:,.0f} MPa, "
        f"against a strength of {at.strength_mpa:,.0f} MPa. Reduce the interference.",
    )


def _comes_loose(fit: Fit) -> str:
    return (
        f"The ring shrunk on at radius {fit.radius_mm:g} mm comes loose at an estimated "
        f"{floor(fit.loose_speed_rpm or 0):,} rpm"
    )

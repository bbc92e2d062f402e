"""A search over the layers' radii for the best disc."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal, get_args

import numpy as np

from compliance.mechanics.batch import analyse_batch
from compliance.mechanics.checks import LENGTH_MM, SPEED_RPM, within
from compliance.mechanics.disc import Disc
from compliance.mechanics.errors import MechanicsError
from compliance.mechanics.layered import analyse_disc
from compliance.mechanics.results import DiscResult
from compliance.mechanics.rings import Floats

Objective = Literal["specific_energy", "safety_factor"]
Bounds = Sequence[tuple[float, float] | None]

MAX_SEARCH_LAYERS = 12
_GENERATIONS = 200
_POPULATION = 96
# The search runs this far past each bound and is clipped back, so that it can land on a bound.
_OVERRUN = 0.1


@dataclass(frozen=True, kw_only=True)
class Optimum:
    """The best disc found. Values are in kJ/kg, or are safety factors."""

    objective: Objective
    value: float
    start_value: float | None  # None if a fit of the starting disc is loose at the speed
    disc: Disc
    result: DiscResult
    designs_tried: int
    converged: bool


def optimise_radii(
    disc: Disc,
    bounds: Bounds,
    speed_rpm: float,
    *,
    objective: Objective = "specific_energy",
    min_thickness_mm: float = 1.0,
) -> Optimum:
    """Move each layer's outer radius within its (least, greatest) mm; None holds it still.

    Specific energy is taken at the speed at which the disc fails or a fit lets go, and the safety
    factor at `speed_rpm`. The search is differential evolution, since the governing layer changes
    from place to place and leaves ridges and several summits. It is seeded, so it repeats.
    """
    from scipy import optimize  # slow to import, and seldom needed

    if objective not in get_args(Objective):
        raise MechanicsError("objective", "Must be specific_energy or safety_factor.")
    within("speed_rpm", speed_rpm, SPEED_RPM)
    space = _Space(disc, bounds, min_thickness_mm)
    tried = 0

    def merit(radii_mm: Floats) -> Floats:
        batch = analyse_batch(disc, radii_mm, speed_rpm)
        if objective == "specific_energy":
            return batch.specific_energy_kj_kg
        # A loose design ranks below every tight one, and higher the nearer it is to holding.
        shortfall = batch.limit_speed_rpm / speed_rpm - 1
        return np.where(np.isnan(batch.safety_factor), shortfall, batch.safety_factor)

    def cost(shares: Floats) -> Floats:
        nonlocal tried
        tried += shares.shape[1]
        return -merit(space.radii_mm(shares))

    given_mm = np.array([[layer.outer_radius_mm for layer in disc.layers]], dtype=np.float64)
    search = optimize.differential_evolution(
        cost,  # type: ignore[arg-type]  # the stubs leave out the vectorised form
        optimize.Bounds(np.full(len(space.free), -_OVERRUN), 1 + _OVERRUN),
        x0=space.shares(given_mm[0]),
        popsize=_POPULATION // len(space.free),
        maxiter=_GENERATIONS,
        tol=1e-6,
        polish=False,
        vectorized=True,
        updating="deferred",
        rng=np.random.default_rng(1456),
    )
    if search.fun >= 0:
        raise MechanicsError(
            "bounds", "In every design tried, a shrink fit comes loose or overstresses a layer."
        )
    radii_mm = space.radii_mm(search.x[:, None])[0].tolist()
    layers = (replace(it, outer_radius_mm=r) for it, r in zip(disc.layers, radii_mm, strict=True))
    best, start_value = replace(disc, layers=tuple(layers)), float(merit(given_mm)[0])
    return Optimum(
        objective=objective,
        value=-float(search.fun),
        start_value=start_value if start_value >= 0 else None,
        disc=best,
        result=analyse_disc(best, speed_rpm),
        designs_tried=tried,
        converged=bool(search.success),
    )


class _Space:
    """Maps a unit cube onto radii that are in order and in bounds, so no trial is wasted."""

    def __init__(self, disc: Disc, bounds: Bounds, min_thickness_mm: float) -> None:
        within("min_thickness_mm", min_thickness_mm, LENGTH_MM)
        if len(disc.layers) > MAX_SEARCH_LAYERS:
            raise MechanicsError("layers", f"A search takes at most {MAX_SEARCH_LAYERS} layers.")
        if len(bounds) != len(disc.layers):
            raise MechanicsError("bounds", "Give one entry for each layer.")
        self.free = [i for i, bound in enumerate(bounds) if bound is not None]
        if not self.free:
            raise MechanicsError("bounds", "Give bounds for at least one radius.")
        self.bore_mm = disc.bore_radius_mm
        # A layer whose two faces are both held keeps its thickness, however thin.
        self.thickness = [
            min_thickness_mm if {i - 1, i} & set(self.free) else 0 for i in range(len(bounds))
        ]
        held = [(layer.outer_radius_mm, layer.outer_radius_mm) for layer in disc.layers]
        spans = [bound or still for bound, still in zip(bounds, held, strict=True)]
        self.low, self.high = [low for low, _ in spans], [high for _, high in spans]
        self._check()
        for i in reversed(range(1, len(spans))):
            self.high[i - 1] = min(self.high[i - 1], self.high[i] - self.thickness[i])

    def _check(self) -> None:
        reached = self.bore_mm
        for i, (low, high) in enumerate(zip(self.low, self.high, strict=True)):
            within(f"bounds.{i}", low, LENGTH_MM, or_zero=True)
            within(f"bounds.{i}", high, LENGTH_MM)
            if low > high:
                raise MechanicsError(f"bounds.{i}", "The least radius is above the greatest.")
            reached = max(low, reached + self.thickness[i])
            if reached > high:
                raise MechanicsError(
                    f"bounds.{i}",
                    f"The layers inside leave no room: this radius must reach {reached:g} mm.",
                )

    def radii_mm(self, shares: Floats) -> Floats:
        """Rows of radii, from shares of the shape (free radii, designs)."""
        every = np.zeros((len(self.low), shares.shape[1]))
        every[self.free] = np.clip(shares, 0, 1)
        radii = [np.full(shares.shape[1], float(self.bore_mm))]
        for i, share in enumerate(every):
            least = np.maximum(self.low[i], radii[-1] + self.thickness[i])
            radii.append(np.minimum(least + share * (self.high[i] - least), self.high[i]))
        return np.stack(radii[1:], axis=1)

    def shares(self, radii_mm: Floats) -> Floats:
        """The point of the cube that is nearest to one design."""
        shares, reached = np.zeros(len(self.low)), self.bore_mm
        for i, radius in enumerate(radii_mm):
            least = max(self.low[i], reached + self.thickness[i])
            reached = min(max(radius, least), self.high[i])
            if self.high[i] > least:
                shares[i] = (reached - least) / (self.high[i] - least)
        return shares[self.free]

"""The extreme stresses in each ring, found exactly and not by sampling.

A stress is a weighted sum of the shapes P, M, G and x^2, and so is its slope. The slope has at
most two zeros, on either side of a point known in closed form, so bisection cannot miss one.
"""

from dataclasses import dataclass

import numpy as np

from compliance.mechanics.rings import Field, Floats, Rings, shapes

Weights = tuple[Floats, Floats, Floats, Floats]

# The stress is level at a peak, so its error is the square of the error in position.
_HALVINGS = 32


@dataclass(frozen=True)
class Trace:
    """One stress at each place where it can be extreme: shape (places, layers, designs)."""

    log_x: Floats
    stress: Floats

    @property
    def greatest(self) -> Floats:
        return np.asarray(self.stress.max(axis=0))

    @property
    def least(self) -> Floats:
        return np.asarray(self.stress.min(axis=0))

    @property
    def log_x_of_greatest(self) -> Floats:
        best = self.stress.argmax(axis=0, keepdims=True)
        return np.asarray(np.take_along_axis(self.log_x, best, axis=0)[0])


@dataclass(frozen=True)
class Peaks:
    rings: Rings
    radial: Trace
    hoop: Trace
    von_mises: Trace  # right for isotropic rings only

    def usage(self) -> Floats:
        """Stress over strength in each ring, by the criterion that suits its material."""
        rings = self.rings
        by_direction = np.maximum(
            self.hoop.greatest / rings.hoop_strength, self.radial.greatest / rings.radial_strength
        )
        return np.where(rings.ductile, self.von_mises.greatest / rings.hoop_strength, by_direction)

    def worst_usage(self) -> Floats:
        """For each design, the reciprocal of its safety factor."""
        return np.asarray(self.usage().max(axis=0))


def peaks(field: Field) -> Peaks:
    rings = field.rings
    k, body = rings.k, rings.c * field.q
    radial_at = _places(rings, (field.a, field.b, body, np.zeros_like(body)))
    hoop_at = _places(rings, (k * field.a, -k * field.b, k * body, field.q - body))
    radial, hoop = field.stresses(radial_at)
    # In an isotropic ring the square of von Mises stress is convex in r^2: it peaks on a face.
    radial_face, hoop_face = radial[:2], hoop[:2]
    von_mises = np.sqrt(radial_face**2 - radial_face * hoop_face + hoop_face**2)
    return Peaks(
        rings,
        radial=Trace(radial_at, radial),
        hoop=Trace(hoop_at, field.stresses(hoop_at)[1]),
        von_mises=Trace(radial_at[:2], von_mises),
    )


def _places(rings: Rings, weights: Weights) -> Floats:
    """The bore, the rim and the two turning points; a face stands in for a missing one."""
    k, bore = np.broadcast_arrays(rings.k, rings.log_bore)
    slope = _slope(k, weights)
    ends = np.stack([bore, _divide(k, bore, slope), np.zeros_like(bore)])
    signs = np.sign(_value(k, bore, slope, ends))
    places = ends[[0, 2, 1, 1]]
    for side in (0, 1):
        turns = signs[side] * signs[side + 1] < 0
        if turns.any():
            p, m, g, x2 = (weight[turns] * signs[side][turns] for weight in slope)
            places[2 + side][turns] = _bisect(
                k[turns], bore[turns], (p, m, g, x2), ends[side][turns], ends[side + 1][turns]
            )
    return places


def _value(k: Floats, bore: Floats, weights: Weights, log_x: Floats) -> Floats:
    p, m, g, x2 = shapes(k, bore, log_x)
    return weights[0] * p + weights[1] * m + weights[2] * g + weights[3] * x2


def _slope(k: Floats, weights: Weights) -> Weights:
    """The derivative with respect to log x."""
    p, m, g, x2 = weights
    return (k - 1) * p, -(k + 1) * m, (k - 1) * g, 2 * x2 - g


def _divide(k: Floats, bore: Floats, slope: Weights) -> Floats:
    """Where slope / M turns. It is monotonic on either side, so has one zero there at most."""
    p, g, x2 = 2 * k * slope[0], 2 * k * slope[2], (k + 3) * slope[3] - slope[2]
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        turn = np.log((g + (k - 3) * x2) / (g - (k - 3) * p)) / (k - 3)
    return np.asarray(np.clip(np.nan_to_num(turn), bore, 0))


def _bisect(k: Floats, bore: Floats, slope: Weights, low: Floats, high: Floats) -> Floats:
    """The zero of a slope that is positive at `low` and negative at `high`."""
    step = (high - low) / 2
    middle = low + step
    for _ in range(_HALVINGS):
        step = step / 2
        middle = middle + np.copysign(step, _value(k, bore, slope, middle))
    return middle

"""A shrunk-on ring's seat, which can press but never pull."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.linalg import cholesky, solve_triangular
from scipy.optimize import nnls

from compliance.mechanics.sections.arrays import Floats, Indices

_COLUMNS_AT_ONCE = 32


@dataclass(frozen=True)
class Contact:
    """Pairs of radial unknowns that face each other across the seat.

    The gap at the pairs is `spin * opening + flexibility @ forces - overlap_mm`, and `root` is the
    flexibility's Cholesky factor. With that known, no speed needs another factorisation.
    """

    ring: Indices
    wheel: Indices
    opening: Floats
    root: Floats
    overlap_mm: float

    @classmethod
    def between(
        cls,
        ring: Indices,
        wheel: Indices,
        solve: Callable[[Floats], Floats],
        spun: Floats,
        overlap_mm: float,
    ) -> "Contact":
        """`spun` is the displacement of the two bodies, apart, at one radian a second."""
        flexibility = np.empty((len(ring), len(ring)))
        for start in range(0, len(ring), _COLUMNS_AT_ONCE):
            pairs = np.arange(start, min(start + _COLUMNS_AT_ONCE, len(ring)))
            loads = np.zeros((len(spun), len(pairs)), order="F")
            loads[ring[pairs], pairs - start], loads[wheel[pairs], pairs - start] = 1, -1
            moved = solve(loads)
            flexibility[:, pairs] = moved[ring] - moved[wheel]
        return cls(ring, wheel, spun[ring] - spun[wheel], cholesky(flexibility), overlap_mm)

    @property
    def loosening_spin(self) -> float | None:
        """The squared speed at which the last pair parts, if they all do."""
        slowest = float(self.opening.min())
        return self.overlap_mm / slowest if slowest > 0 else None

    def forces(self, spin: float) -> Floats:
        """The force at each pair, per radian: none negative, and none across an open gap."""
        overlap = self.overlap_mm - spin * self.opening
        if overlap.max() <= 0:
            return np.zeros_like(overlap)
        # The forces of least complementary energy: a non-negative least-squares problem.
        target = solve_triangular(self.root, overlap, trans="T")
        return np.asarray(nnls(self.root, target, maxiter=30 * len(overlap))[0], dtype=float)

"""The stiffness equations: assembled, then solved by iteration or by factorising."""

from functools import cached_property

import numpy as np
from scipy.sparse import csc_array, csr_array
from scipy.sparse.linalg import SuperLU, splu

from compliance.mechanics.sections.arrays import Floats, Indices, Mask

_DAMPING = 0.5
_MAX_ITERATIONS = 40


class Equations:
    """Unknowns 2n and 2n + 1 are node n's radial and axial displacement.

    `nodes` has each element's six. The unknowns marked in `held` stay at zero.
    """

    def __init__(self, stiffness: Floats, nodes: Indices, held: Mask) -> None:
        self._nodes = nodes
        unknowns = (2 * nodes[:, :, None] + np.arange(2)).reshape(-1, 12).astype(np.int32)
        element, own = np.nonzero(held[unknowns])
        stiffness[element, own, own] *= 1e10
        # Adding the elements' rows up by a sparse product needs no sorting, which halves the time.
        count, size = unknowns.size, len(held)
        starts = np.arange(count + 1, dtype=np.int32)
        rows = csr_array(
            (stiffness.ravel(), np.tile(unknowns, 12).ravel(), 12 * starts), shape=(count, size)
        )
        adder = csc_array((np.ones(count), unknowns.ravel(), starts), shape=(size, count))
        self._matrix = adder.tocsr() @ rows

    @cached_property
    def _factors(self) -> "SuperLU[np.float64]":
        return _factorise(self._matrix)

    def solve(self, load: Floats) -> Floats:
        """Factorises on the first call, which pays where there are many loads."""
        return self._factors.solve(load)

    def solve_once(self, load: Floats, tolerance: float) -> Floats:
        """Conjugate gradients, until the unbalanced force is `tolerance` of the load.

        The preconditioner solves exactly with three-node triangles, a quarter of the unknowns, and
        smooths the rest. That takes about 15 steps on any mesh; failing that, the matrix is
        factorised. The loop is here because SciPy's own calls a threaded BLAS for each product,
        which crawls on a busy server and makes the last digits depend on the number of cores.
        """
        matrix, spread = self._matrix, self._from_corners()
        gather, coupled = spread.T, matrix @ spread
        coarse = _factorise(gather.tocsr() @ coupled)
        smoothing = _DAMPING / matrix.diagonal()
        solution, direction = np.zeros((2, len(load)))
        residual, before, enough = load.copy(), 1.0, tolerance**2 * _dot(load, load)
        for _ in range(_MAX_ITERATIONS):
            guess = smoothing * residual
            left = residual - matrix @ guess
            corners = coarse.solve(gather @ left)
            guess += spread @ corners + smoothing * (left - coupled @ corners)
            now = _dot(residual, guess)
            if not now > 0:
                break
            direction = guess + now / before * direction
            force: Floats = np.asarray(matrix @ direction)
            step, before = now / _dot(direction, force), now
            solution += step * direction
            residual -= step * force
            if _dot(residual, residual) <= enough:
                return np.asarray(solution)
        return self.solve(load)

    def _from_corners(self) -> "csr_array[np.float64]":
        """Takes the corners' unknowns to all of them: a mid-side node moves as its ends' mean."""
        corners, count = self._nodes[:, :3], self._matrix.shape[0] // 2
        number = np.cumsum(np.bincount(corners.ravel(), minlength=count) > 0) - 1
        ends = np.stack([number, number], axis=1).astype(np.int32)
        ends[self._nodes[:, 3:], 0] = number[corners]
        ends[self._nodes[:, 3:], 1] = number[corners[:, [1, 2, 0]]]
        columns = np.hstack([2 * ends, 2 * ends + 1]).ravel()
        starts = np.arange(0, 4 * count + 1, 2, dtype=np.int32)
        return csr_array(
            (np.full(4 * count, 0.5), columns, starts), shape=(2 * count, 2 * int(number[-1]) + 2)
        )


def _dot(first: Floats, second: Floats) -> float:
    return float(np.einsum("i,i", first, second))


def _factorise(matrix: "csr_array[np.float64]") -> "SuperLU[np.float64]":
    """The matrix is symmetric and positive definite, so it needs no pivoting."""
    return splu(
        matrix.tocsc(),
        permc_spec="MMD_AT_PLUS_A",
        diag_pivot_thresh=0,
        relax=1,
        panel_size=1,
        options={"SymmetricMode": True, "Equil": False},
    )

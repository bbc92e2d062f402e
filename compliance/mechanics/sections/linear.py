"""Assembles and factorises the stiffness matrix."""

import numpy as np
from scipy.sparse import csc_array
from scipy.sparse.linalg import SuperLU, splu

from compliance.mechanics.sections.arrays import Floats, Indices


def factorise(stiffness: Floats, nodes: Indices, held: Indices) -> "SuperLU[np.float64]":
    """`nodes` has each element's six; the unknowns numbered in `held` stay at zero."""
    unknowns = (2 * nodes[:, :, None] + [0, 1]).reshape(-1, 12).astype(np.int32)
    rows, columns = np.repeat(unknowns, 12, axis=1).ravel(), np.tile(unknowns, 12).ravel()
    matrix = csc_array((stiffness.ravel(), (rows, columns)))
    matrix[held, held] = matrix.diagonal()[held] * 1e12
    return splu(
        matrix,
        permc_spec="MMD_AT_PLUS_A",
        diag_pivot_thresh=0,
        relax=1,
        panel_size=1,
        options={"SymmetricMode": True},
    )

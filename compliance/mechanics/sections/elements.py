"""The axisymmetric six-node triangle, worked for all elements at once, per radian of the wheel.

An element's twelve unknowns are its nodes' radial and axial displacements, alternately.
"""

from dataclasses import dataclass

import numpy as np

from compliance.mechanics.sections.arrays import Floats, Mask
from compliance.mechanics.sections.elasticity import AXIAL, HOOP, RADIAL, SHEAR
from compliance.mechanics.sections.mesh import Mesh

# Three Gauss points, in area coordinates. None lies on the axis, where hoop strain is 0/0.
_GAUSS = np.full((3, 3), 1 / 6) + np.eye(3) / 2
_NODES = np.vstack([np.eye(3), (np.eye(3) + np.roll(np.eye(3), 1, axis=1)) / 2])
# Carries values at the Gauss points linearly out to the six nodes.
TO_NODES = _NODES @ np.linalg.inv(_GAUSS)


def _shapes(at: Floats) -> tuple[Floats, Floats, Floats]:
    """The shape functions and their two derivatives, with a row for each point."""
    a, b, c = at.T
    zero = np.zeros_like(a)
    value = [a * (2 * a - 1), b * (2 * b - 1), c * (2 * c - 1), 4 * a * b, 4 * b * c, 4 * c * a]
    by_b = [1 - 4 * a, 4 * b - 1, zero, 4 * (a - b), 4 * c, -4 * c]
    by_c = [1 - 4 * a, zero, 4 * c - 1, -4 * b, 4 * b, 4 * (a - c)]
    return np.array(value).T, np.array(by_b).T, np.array(by_c).T


_SHAPE, _BY_B, _BY_C = _shapes(_GAUSS)


@dataclass(frozen=True)
class Elements:
    """`stress` turns an element's unknowns into four components at each of its Gauss points.

    `load` is the radial force on each node at one radian a second. `area` and `radius` belong to
    the Gauss points.
    """

    stiffness: Floats
    load: Floats
    stress: Floats
    area: Floats
    radius: Floats


def integrate(mesh: Mesh, elasticity: Floats, density: Floats) -> Elements:
    """`elasticity` and `density` have a row for each region."""
    r, z = mesh.nodes.real[mesh.elements], mesh.nodes.imag[mesh.elements]
    r_b, r_c, z_b, z_c = r @ _BY_B.T, r @ _BY_C.T, z @ _BY_B.T, z @ _BY_C.T
    jacobian = r_b * z_c - r_c * z_b
    radius, area = r @ _SHAPE.T, jacobian / 6
    # Every entry of the strain matrix is a constant times one of these five factors.
    factors = np.hstack([*(each / jacobian for each in (z_c, z_b, r_b, r_c)), 1 / radius])
    strain = (factors @ _STRAIN).reshape(-1, 12, 12)
    if len(elasticity) == 1:
        stress = (factors @ _stress_table(elasticity[0])).reshape(-1, 12, 12)
    else:
        stress = np.empty_like(strain)
        for region, hooke in enumerate(elasticity):
            own = mesh.region == region
            stress[own] = (factors[own] @ _stress_table(hooke)).reshape(-1, 12, 12)
    weighted = (factors * np.tile(area * radius, 5)) @ _STRAIN
    stiffness = weighted.reshape(-1, 12, 12).transpose(0, 2, 1) @ stress
    load = (density[mesh.region, None] * radius * radius * area) @ _SHAPE
    return Elements(stiffness, load, stress, area, radius)


def _strain_table() -> Floats:
    table = np.zeros((5, 3, 4, 3, 6, 2))
    for point in range(3):
        by_r = np.array([_BY_B[point], -_BY_C[point]])
        by_z = np.array([_BY_C[point], -_BY_B[point]])
        table[0:2, point, RADIAL, point, :, 0] = table[0:2, point, SHEAR, point, :, 1] = by_r
        table[2:4, point, AXIAL, point, :, 1] = table[2:4, point, SHEAR, point, :, 0] = by_z
        table[4, point, HOOP, point, :, 0] = _SHAPE[point]
    return table.reshape(15, 144)


_STRAIN = _strain_table()


def _stress_table(hooke: Floats) -> Floats:
    return (hooke @ _STRAIN.reshape(15, 4, 36)).reshape(15, 144)


_, _NODE_BY_B, _NODE_BY_C = _shapes(_NODES)


def distorted(mesh: Mesh) -> Mask:
    """The elements that a curved side folds over, or nearly."""
    nodes = mesh.nodes[mesh.elements]
    jacobian = ((nodes @ _NODE_BY_B.T).conj() * (nodes @ _NODE_BY_C.T)).imag
    return np.asarray(jacobian.min(axis=1) <= 0.2 * np.abs(jacobian).max(axis=1))

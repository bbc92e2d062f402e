"""The stress on one mesh, at any speed."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from compliance.mechanics.sections.arrays import Floats
from compliance.mechanics.sections.contact import Contact
from compliance.mechanics.sections.elasticity import HOOP, strengths
from compliance.mechanics.sections.elements import TO_NODES, integrate
from compliance.mechanics.sections.geometry import Section
from compliance.mechanics.sections.linear import factorise
from compliance.mechanics.sections.mesh import Mesh


@dataclass(frozen=True)
class Stress:
    """Components in MPa along the first axis.

    `values` are at the samples, averaged over the elements that meet there. `errors` are, for each
    element, the furthest that its own values stand from those averages.
    """

    values: Floats
    errors: Floats

    def __mul__(self, factor: float) -> "Stress":
        return Stress(self.values * factor, self.errors * factor)


class Solution:
    """Stress jumps between materials, so it is held at *samples*: a node as one region sees it.

    `samples` has each element's six, and `points` and `sample_region` describe each sample.
    """

    def __init__(self, section: Section, mesh: Mesh) -> None:
        self.section, self.mesh = section, mesh
        self.samples, self.sample_node = mesh.separated(mesh.region)
        self.points = mesh.nodes[self.sample_node]
        self.sample_region = np.empty(len(self.points), dtype=np.intp)
        self.sample_region[self.samples] = mesh.region[:, None]
        self._in_ring = mesh.region == section.ring
        self._nodes, node = mesh.separated(self._in_ring.astype(np.intp))
        self._elements = integrate(mesh, section.elasticity, section.density)
        # Nothing loads a body along the axis, so one node of each is held against drifting.
        anchors = self._nodes[np.unique(self._in_ring, return_index=True)[1], 0]
        held = np.concatenate([2 * np.flatnonzero(mesh.nodes[node].real == 0), 2 * anchors + 1])
        self._factors = factorise(self._elements.stiffness, self._nodes, held)
        load = np.zeros(2 * len(node))
        load[0::2] = np.bincount(self._nodes.ravel(), self._elements.load.ravel())
        self._spun = self._factors.solve(load)
        self.contact = None if section.ring is None else self._contact(section.ring)

    def stress(self, spin: float) -> Stress:
        """The stress at this squared speed, with what is left of the ring's grip."""
        if self.contact is None or not (forces := self.contact.forces(spin)).any():
            return self.centrifugal * spin
        load = np.zeros_like(self._spun)
        load[self.contact.ring], load[self.contact.wheel] = forces, -forces
        return self._recover(spin * self._spun + self._factors.solve(load))

    @cached_property
    def centrifugal(self) -> Stress:
        """The stress at one radian a second, with the ring loose."""
        return self._recover(self._spun)

    @cached_property
    def strengths(self) -> Floats:
        """A column of strengths for each region."""
        return np.array([strengths(region.material) for region in self.section.regions]).T

    def hoop_forces(self) -> Floats:
        """Each region's hoop force at one radian a second, with the ring loose."""
        forces = (self._at_gauss_points(self._spun)[HOOP] * self._elements.area).sum(axis=1)
        return np.asarray(np.bincount(self.mesh.region, forces), dtype=float)

    def error_shares(self, stress: Stress) -> Floats:
        """Each element's share of the squared error in the energy norm, relative to the whole."""
        volume = np.einsum("ij,ij->i", self._elements.area, self._elements.radius)
        moduli = np.diagonal(self.section.elasticity, axis1=1, axis2=2).T
        weight = volume / moduli[:, self.mesh.region]
        energy = np.sum(stress.values[:, self.samples[:, 3:]] ** 2 * weight[:, :, None]) / 3
        # An error that varies linearly has a sixth of its greatest square as its mean square.
        return np.asarray((stress.errors**2 * weight).sum(axis=0) / 6 / energy)

    def _at_gauss_points(self, displacement: Floats) -> Floats:
        own = displacement.reshape(-1, 2)[self._nodes].reshape(-1, 12)
        stress = np.einsum("eij,ej->ie", self._elements.stress, own)
        return np.asarray(stress.reshape(4, 3, -1).transpose(0, 2, 1))

    def _recover(self, displacement: Floats) -> Stress:
        own = TO_NODES @ self._at_gauss_points(displacement).transpose(0, 2, 1)
        samples = np.ascontiguousarray(self.samples.T)
        sums = np.array([np.bincount(samples.ravel(), component.ravel()) for component in own])
        values = sums / np.bincount(samples.ravel())
        return Stress(values, np.abs(own - values.take(samples, axis=1)).max(axis=1))

    def _contact(self, ring: int) -> Contact:
        element, side = np.nonzero(np.isin(self.mesh.edges, self.section.seat))
        on_seat = self._nodes[element[:, None], np.stack([side, (side + 1) % 3, side + 3], axis=1)]
        # Each body keeps the mesh's order of nodes, so sorting pairs them up.
        outer, inner = (np.unique(on_seat[self._in_ring[element] == is_ring]) for is_ring in (1, 0))
        overlap_mm = self.section.regions[ring].interference_mm / 2
        return Contact.between(2 * outer, 2 * inner, self._factors.solve, self._spun, overlap_mm)

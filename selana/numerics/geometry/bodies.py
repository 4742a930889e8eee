"""Sets of points that are taken as one body: their centres and kinetic energies.

Vectors have the shape (frames, points, 3). Masses have the shape (points,), or (frames, points) with 0 for a point
that is absent. Each result has the shape (frames, bodies, ...), and is NaN for a body without mass.
"""

from dataclasses import dataclass

import numpy as np

from selana.numerics.arrays import Array, owners, starts_of
from selana.numerics.geometry.centres import centres
from selana.numerics.geometry.gyration import inertia_of
from selana.numerics.units import BOLTZMANN

LEAST_MOMENT = 1e-8  # of the largest: below it, an axis is that of a linear body


@dataclass(frozen=True)
class Bodies:
    """Each body is a run of `members`, which are indices of points."""

    members: Array
    starts: Array

    @classmethod
    def of_runs(cls, lengths: Array | list[int]) -> "Bodies":
        starts = starts_of(np.asarray(lengths))
        return cls(np.arange(starts[-1]), starts)

    @classmethod
    def by_label(cls, labels: Array) -> "Bodies":
        """A body for each different label, in the order in which they first appear."""
        _, first, kinds = np.unique(labels, return_index=True, return_inverse=True)
        ranks = np.argsort(np.argsort(first))[kinds]
        return cls(np.argsort(ranks, kind="stable"), starts_of(np.bincount(ranks)))

    def __len__(self) -> int:
        return len(self.starts) - 1

    @property
    def first_members(self) -> Array:
        return np.asarray(self.members[self.starts[:-1]])

    def sums(self, values: Array) -> Array:
        """Of values with the shape (frames, points, ...)."""
        return self._added(values[:, self.members])

    def masses(self, masses: Array) -> Array:
        return self.sums(np.atleast_2d(masses))

    def centres(self, vectors: Array, masses: Array) -> Array:
        """The mass-weighted means."""
        return centres(vectors, self.members, self.starts, masses[..., self.members])

    def temperatures(self, velocities: Array, masses: Array, present: Array) -> Array:
        """With three degrees of freedom for each point that is present."""
        twice_kinetic = self.sums(masses * np.square(velocities, dtype=float).sum(axis=2))
        counts = self.sums(present)
        return np.asarray(twice_kinetic / (3 * BOLTZMANN * np.where(counts, counts, np.nan)))

    def translational_energies(self, velocities: Array, masses: Array) -> Array:
        speeds_squared = np.square(self.centres(velocities, masses), dtype=float).sum(axis=2)
        return np.asarray(self.masses(masses) * speeds_squared / 2)

    def rotational_energies(self, positions: Array, velocities: Array, masses: Array) -> Array:
        """L I⁻¹ L / 2, with the angular momentum L and the inertia tensor I about the centre of mass."""
        arms, motions = (self._about_centres(each, masses) for each in (positions, velocities))
        levers = masses[..., self.members, None] * arms
        momenta = self._added(np.cross(levers, motions))
        spreads = np.nan_to_num(self._added(levers[..., None] * arms[..., None, :]))
        inverses = np.linalg.pinv(inertia_of(spreads), LEAST_MOMENT, hermitian=True)
        return np.asarray(np.einsum("fbi,fbij,fbj->fb", momenta, inverses, momenta) / 2)

    def _about_centres(self, vectors: Array, masses: Array) -> Array:
        around = self.centres(vectors, masses)[:, owners(self.starts)]
        return np.asarray(np.subtract(vectors[:, self.members], around, dtype=float))

    def _added(self, of_members: Array) -> Array:
        return np.asarray(np.add.reduceat(of_members, self.starts[:-1], axis=1, dtype=float))

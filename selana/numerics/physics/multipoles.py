"""Electric moments of molecules, and what follows from their fluctuations.

Positions have the shape (frames, atoms, 3). A molecule is a run of atoms, and `starts` ends with the number of atoms.
"""

import numpy as np

from selana.numerics.arrays import Array, owners
from selana.numerics.jit import kernel
from selana.numerics.units import BOLTZMANN, COULOMB, DEBYE


def weighted_sums(vectors: Array, weights: Array, starts: Array) -> Array:
    """For each frame and molecule, the sum of weight times vector, in double precision."""
    if not vectors.shape[1] == len(weights) == starts[-1]:
        raise ValueError(f"{vectors.shape[1]} vectors, {len(weights)} weights and runs of {starts[-1]} do not agree")
    sums = np.empty((len(vectors), len(starts) - 1, 3))
    _sum_runs(vectors, np.asarray(weights, float), starts, sums)
    return sums


@kernel
def _sum_runs(vectors: Array, weights: Array, starts: Array, sums: Array) -> None:
    for frame in range(len(vectors)):
        rows = vectors[frame]
        for run in range(len(starts) - 1):
            x = y = z = 0.0
            for atom in range(starts[run], starts[run + 1]):
                x += weights[atom] * rows[atom, 0]
                y += weights[atom] * rows[atom, 1]
                z += weights[atom] * rows[atom, 2]
            sums[frame, run, 0], sums[frame, run, 1], sums[frame, run, 2] = x, y, z


def shares(weights: Array, starts: Array) -> Array:
    """Weights that add up to 1 in each molecule. Where all are zero, the atoms weigh the same."""
    molecule = owners(starts)
    usable = np.where(np.bincount(molecule, weights)[molecule] > 0, weights, 1.0).astype(float)
    return np.asarray(usable / np.bincount(molecule, usable)[molecule])


def neutralised(charges: Array, masses: Array, starts: Array) -> Array:
    """Charges whose dipole is that of the given ones about each molecule's centre of mass."""
    molecule = owners(starts)
    return np.asarray(charges - np.bincount(molecule, charges)[molecule] * shares(masses, starts))


def principal_quadrupoles(positions: Array, charges: Array, masses: Array, starts: Array) -> Array:
    """The ascending eigenvalues of the sum of q (3 r r - r²) / 2 about each centre of mass, in Debye Ångström."""
    arms = positions - weighted_sums(positions, shares(masses, starts), starts)[:, owners(starts)]
    second = np.stack([weighted_sums(arms * arms[..., [axis]], charges, starts) for axis in range(3)], axis=-1)
    values = np.linalg.eigvalsh(second)
    return np.asarray(10 * DEBYE * (3 * values - values.sum(axis=-1, keepdims=True)) / 2)


def dielectric_constant(variance: Array, volume: Array, temperature: float, surroundings: float) -> Array:
    """From the total dipole's variance in Debye² and the volume in nm³. Surroundings of 0 stand for a conductor."""
    response = 4 * np.pi * COULOMB * variance / (3 * DEBYE**2 * volume * BOLTZMANN * temperature)
    screened = response / (2 * surroundings + 1) if surroundings else 0.0
    return np.asarray(1 + response / (1 - screened))


def infinite_kirkwood(finite: Array, epsilon: Array, surroundings: float) -> Array:
    """The Kirkwood factor of an infinite sample, from that of the box."""
    boundary = (2 * surroundings + epsilon) / (2 * surroundings + 1) if surroundings else 1.0
    return np.asarray(finite * boundary * (2 * epsilon + 1) / (3 * epsilon))

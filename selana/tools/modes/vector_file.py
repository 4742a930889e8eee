"""GROMACS's convention for keeping eigenvectors in a .trr file.

time -1      the reference of the fit, if it has as many atoms as the vectors; lambda is 1 for a mass-weighted fit,
             0 for a plain one, and -1 if there was no fit
time 0       the average; lambda is 1 for a mass-weighted analysis
the others   a vector each, with its number as the step and its eigenvalue as the time
"""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from selana import Array, SelanaError, Structure, Topology, read_frames, read_tables, warn
from selana.numerics.series.principal_components import Modes

NO_BOX = np.zeros((3, 3))


@dataclass(frozen=True, kw_only=True)
class VectorFile:
    numbers: Array  # of the vectors, from 1
    values: Array  # NaN where a file of eigenvalues has none
    vectors: Array  # (vectors, atoms, 3)
    average: Array
    mass_weighted: bool
    fitted: bool
    fitted_by_mass: bool
    reference: Array | None
    source: str = ""

    @classmethod
    def read(cls, path: Path, eigenvalues: Path | None = None) -> "VectorFile":
        frames = read_frames(path)
        times, steps, lambdas = frames.times, frames.steps, frames.lambdas
        if times is None or steps is None or lambdas is None:
            raise SelanaError(f"{path} cannot hold eigenvectors: that takes a .trr file.")
        start = int(abs(times[0] + 1) < 0.1)
        if len(times) < start + 2 or abs(times[start]) > 0.01 or (steps[start + 1 :] < 1).any():
            raise SelanaError(f"{path} holds no eigenvectors: it lacks an average at time 0, with vectors after it.")
        fitted = not start or bool(lambdas[0] > -0.5)
        found = cls(
            numbers=steps[start + 1 :],
            values=np.maximum(times[start + 1 :], 0),
            vectors=frames.positions[start + 1 :],
            average=frames.positions[start],
            mass_weighted=bool(lambdas[start] > 0.5),
            fitted=fitted,
            fitted_by_mass=not start or bool(lambdas[0] > 0.5),  # a fit on other atoms always is
            reference=frames.positions[0] if start and fitted else None,
            source=str(path),
        )
        if abs(np.linalg.norm(found.vectors[0]) - 1) > 1e-3:
            warn(f"The vectors in {path} are not of unit length, as projections and overlaps assume.")
        return found._with_values(eigenvalues) if eigenvalues else found

    def _with_values(self, path: Path) -> "VectorFile":
        table = read_tables(path, time=False)[0].y
        if table.shape[1] < 2:
            raise SelanaError(f"{path} needs two columns: the number of a vector, and its eigenvalue.")
        by_number = dict(table[:, :2].tolist())
        values = np.array([by_number.get(number, np.nan) for number in self.numbers.tolist()])
        if np.isnan(values).all():
            raise SelanaError(f"{path} holds no eigenvalue for any of the vectors in {self.source}.")
        return replace(self, values=np.maximum(values, 0))

    @property
    def n_atoms(self) -> int:
        return len(self.average)

    @property
    def rows(self) -> Array:
        """The vectors, with the shape (vectors, 3 × atoms)."""
        return self.vectors.reshape(len(self.vectors), -1)

    def only(self, places: Array) -> "VectorFile":
        """With the vectors at these places in the file."""
        if np.array_equal(places, np.arange(len(self.numbers))):
            return self
        return replace(self, numbers=self.numbers[places], values=self.values[places], vectors=self.vectors[places])

    def modes(self) -> Modes:
        """Those that have an eigenvalue."""
        known = self.only(np.flatnonzero(~np.isnan(self.values)))
        return Modes(known.values, known.rows)

    def as_structure(self, topology: Topology, atoms: Array) -> Structure:
        heads = [(0, float(self.mass_weighted), self.average)]
        if not self.fitted:
            heads.insert(0, (-1, -1.0, np.zeros_like(self.average)))
        elif self.reference is not None:
            heads.insert(0, (-1, float(self.fitted_by_mass), self.reference))
        marks, lambdas, positions = zip(*heads, strict=True)
        return Structure(
            topology,
            atoms,
            np.concatenate([positions, self.vectors], dtype=np.float32),
            NO_BOX,
            times=np.concatenate([marks, self.values]),
            steps=np.concatenate([marks, self.numbers]),
            lambdas=np.concatenate([lambdas, np.zeros(len(self.numbers))]),
        )

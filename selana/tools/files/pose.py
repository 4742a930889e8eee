"""A structure while `selana editconf` moves it, and the boxes that it can be given."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from selana import Array, SelanaError, System, Topology, warn
from selana.numerics.geometry.gyration import gyration_tensors
from selana.numerics.geometry.turning import principal_axes
from selana.numerics.periodic.boxes import lengths_and_angles
from selana.numerics.periodic.cell import Cell
from selana.numerics.periodic.jumps import without_jumps
from selana.numerics.periodic.molecules import Forest
from selana.toolbox import inertia_of

# The box vectors for a distance of 1 between periodic images.
UNIT_BOXES = {
    "cubic": np.eye(3),
    "dodecahedron": np.array([[2, 0, 0], [0, 2, 0], [1, 1, 2**0.5]]) / 2,
    "octahedron": np.array([[3, 0, 0], [1, 8**0.5, 0], [-1, 2**0.5, 6**0.5]]) / 3,
}
MOST_SKEW = 0.5005  # how far a box vector may lean along an earlier one, as a share of that one's length


@dataclass
class Pose:
    """Where all atoms are, how they move, and their box."""

    topology: Topology
    positions: Array
    velocities: Array | None
    box: Array

    @classmethod
    def of(cls, system: System) -> "Pose":
        """The coordinates as the file has them. Velocities that are all zero count as none."""
        frame, velocities = system.treated(rmpbc=False).reference, system.configuration.velocities
        positions = frame[system.select(np.arange(system.topology.n_atoms))]
        velocities = velocities.astype(float) if velocities is not None and velocities.any() else None
        return cls(system.topology, positions.astype(float), velocities, frame.box.astype(float))

    @property
    def volume(self) -> float:
        return abs(float(np.linalg.det(self.box)))

    def size(self, atoms: Array) -> Array:
        return np.asarray(np.ptp(self.positions[atoms], axis=0))

    def centre(self, atoms: Array) -> Array:
        return np.asarray(self.positions[atoms].mean(axis=0))

    def axes(self, atoms: Array) -> tuple[Array, Array]:
        """The centre of mass, and the principal axes through it in rows, the longest first."""
        masses, points = self.topology.masses_of(atoms), self.positions[atoms]
        if not masses.any():
            raise SelanaError(f"The chosen atoms of {self.topology.source} have no mass, and so no principal axes.")
        inertia = inertia_of(gyration_tensors(points[None], masses))[0]
        return np.average(points, axis=0, weights=masses.astype(float)), principal_axes(inertia)

    def turn(self, rotation: Array, pivot: Array, atoms: Array | slice = slice(None)) -> None:
        self.positions[atoms] = (self.positions[atoms] - pivot) @ rotation.T + pivot
        if self.velocities is not None:
            self.velocities[atoms] = self.velocities[atoms] @ rotation.T

    def scale(self, factors: Array) -> None:
        self.positions, self.box = self.positions * factors, self.box * factors + 0.0  # adding zero turns -0 into 0

    def make_whole(self) -> None:
        """GROMACS's rule chooses the images. It misses some jumps, so the bonds then mend what is still broken."""
        if not self.box.any():
            warn(f"{self.topology.source} has no box, so -pbc does nothing.")
            return
        cell, whole = Cell(self.box), without_jumps(self.positions, self.box)
        Forest.spanning(len(whole), self.topology.all_links).make_whole(cell, whole[None])
        self.positions = whole.astype(float)

    def box_report(self, start: str) -> Iterator[str]:
        lengths, angles = lengths_and_angles(self.box)
        yield f"{start}box vectors :{in_columns(lengths)} (nm)"
        yield f"{start}box angles  :{in_columns(angles * self.box.any(), 2)} (degrees)"
        yield f"{start}box volume  :{in_columns([self.volume], 2):21} (nm^3)"

    def warn_of_unusable_box(self) -> None:
        edges = self.box.diagonal()
        if np.triu(self.box, 1).any() or (edges < 0).any():
            warn("GROMACS needs a box whose vectors point along +x, into the xy plane and up. Give one with -box.")
        elif (np.abs(np.tril(self.box, -1)) > MOST_SKEW * edges).any():
            warn("The box is too skewed for GROMACS: a vector leans by more than half of an earlier one.")


def in_columns(values: Array | list[float], decimals: int = 3) -> str:
    """GROMACS's columns of seven, but long numbers do not run into each other."""
    return "".join(f" {value:z6.{decimals}f}" for value in values)

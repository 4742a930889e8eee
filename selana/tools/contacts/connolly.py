"""The dots of a surface as a structure, for `selana sasa -q`."""

from dataclasses import dataclass
from typing import IO

import numpy as np

from selana import Array, Structure, Style, Topology

MOST_SERIALS = 99_999  # that a CONECT record has room for


@dataclass(eq=False, repr=False)
class DotMesh(Structure):
    """In a .pdb, each dot is joined to its two nearest ones."""

    def write(self, file: IO[bytes], suffix: str, style: Style) -> None:
        super().write(file, suffix, style)
        if suffix == ".pdb" and 3 <= len(self.atoms) <= MOST_SERIALS:
            from scipy.spatial import KDTree

            nearest = KDTree(self.positions[0]).query(self.positions[0], 3)[1] + 1
            for dot, (_, first, second) in enumerate(nearest.tolist(), 1):
                file.write(f"CONECT{dot:5d}{second:5d}{first:5d}\n".encode())


def dots_as_structure(dots: Array, box: Array, topology: Topology, atoms: Array, positions: Array) -> Structure:
    """The given atoms, if any, and then the dots as one more residue."""
    number = topology.resindex[atoms].max() + 2 if len(atoms) else 1
    of_dots = {"names": "DOT", "resnames": "DOT", "resnrs": number, "resindex": number - 1, "chains": ""}
    columns = {
        name: np.concatenate([getattr(topology, name)[atoms], np.full(len(dots), value)])
        for name, value in of_dots.items()
    }
    count = len(atoms) + len(dots)
    kind = Structure if len(atoms) else DotMesh
    return kind(Topology("the surface", count, columns), np.arange(count), np.concatenate([positions, dots]), box)

"""Temperature factors in PDB files: matching a crystal structure's atoms, and ANISOU records."""

import collections
import io
from dataclasses import dataclass
from pathlib import Path
from typing import IO

import numpy as np

from selana import Array, SelanaError, Structure, Style, Topology, counted, load, read_lines, warn

U_PER_NM2 = 1e6  # the records count in units of 1e-4 square angstroms


@dataclass(frozen=True)
class Crystal:
    """An experimental structure. `atoms` holds its counterpart of each of our positions, or -1."""

    path: Path
    topology: Topology
    positions: Array
    box: Array
    atoms: Array

    @classmethod
    def read(cls, path: Path, ours: Topology, atoms: Array) -> "Crystal":
        configuration = load(path).configuration
        theirs = configuration.topology
        if configuration.positions is None or not theirs.has("bfactors"):
            raise SelanaError(f"-q: {path} holds no B-factors. Give a .pdb.")
        places = {key: atom for atom, key in enumerate(_keys(theirs, theirs.n_atoms))}
        keys = _keys(ours, int(atoms.max()) + 1)
        # A crystal with fewer copies of a chain lends its first to the others.
        matched = np.array([places.get(keys[atom], places.get((*keys[atom][:-1], 1), -1)) for atom in atoms])
        lacking = atoms[matched < 0]
        if len(lacking) == len(atoms):
            raise SelanaError(f"-q: {path} has none of the selected atoms, such as {ours.atom_label(lacking[0])}.")
        if len(lacking):
            count, example = counted(len(lacking), "selected atom"), ours.atom_label(lacking[0])
            warn(f"-q: {path} lacks {count}, such as {example}. Their experimental B-factor is written as 0.")
        return cls(path, theirs, configuration.positions, configuration.box, matched)

    @property
    def known(self) -> Array:
        return self.atoms >= 0

    @property
    def bfactors(self) -> Array:
        return np.where(self.known, self.topology.bfactors[self.atoms], 0)

    def tensors(self) -> Array:
        """The six numbers of each position's ANISOU record; NaN where there is none."""
        records, atom = np.full((self.topology.n_atoms, 6), np.nan), -1
        for number, line in enumerate(read_lines(self.path), 1):
            atom += line.startswith(("ATOM", "HETATM"))
            if line.startswith("ANISOU") and 0 <= atom < len(records):
                try:
                    records[atom] = [int(line[start : start + 7]) for start in range(28, 70, 7)]
                except ValueError:
                    raise SelanaError(
                        f"{self.path}, line {number}: an ANISOU record needs six whole numbers."
                    ) from None
        return np.where(self.known[:, None], records[self.atoms], np.nan)


def _keys(topology: Topology, count: int) -> list[tuple[object, ...]]:
    """What tells the first atoms apart. Equal chains repeat their labels, so the repeats are numbered."""
    columns = (topology.resnrs, topology.insertcodes, topology.resnames.astype("U3"), topology.names)
    seen: collections.Counter[tuple[object, ...]] = collections.Counter()
    keys = []
    for atom, label in enumerate(zip(*(column[:count].tolist() for column in columns), strict=True)):
        alternative = topology.has("altlocs") and topology.altlocs[atom] not in ("", "A", "1") and label in seen
        seen[label] += not alternative
        keys.append((*label, -1 if alternative else seen[label]))
    return keys


@dataclass(eq=False, repr=False)
class Ellipsoids(Structure):
    """One frame whose atoms, in a .pdb, are each followed by an ANISOU record with a row of `tensors`."""

    tensors: Array | None = None

    def write(self, file: IO[bytes], suffix: str, style: Style) -> None:
        if self.tensors is None or suffix != ".pdb":
            super().write(file, suffix, style)
            return
        plain, rows = io.BytesIO(), iter(self.tensors.tolist())
        super().write(plain, suffix, style)
        for line in plain.getvalue().splitlines(keepends=True):
            file.write(line)
            if line.startswith(b"ATOM"):
                file.write(b"ANISOU" + line[6:28] + b"%7d" * 6 % tuple(next(rows)) + b"\n")

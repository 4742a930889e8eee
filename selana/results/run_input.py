"""A run input file for some of the atoms of another."""

from pathlib import Path
from typing import IO

import numpy as np

from selana.errors import SelanaError, counted, held_warnings
from selana.formats.tpr import TprFile, open_tpr
from selana.formats.tpr_subset import one_molecule, separate_molecules
from selana.formats.tpr_writer import subset_bytes
from selana.numerics.arrays import Array
from selana.results.base import Result, Style


class RunInput(Result):
    """The `atoms` of a .tpr file, counted from 0 and in the order given. With `merge`, they form a single molecule.

    `topology` is what a reader of the new file finds.
    """

    suffixes = (".tpr",)

    def __init__(self, source: str | Path, atoms: Array, merge: bool = False, title: str = "") -> None:
        self.title, atoms = title, np.asarray(atoms, np.int64)
        file, whole = open_tpr(Path(source))
        _check_atoms(atoms, whole.topology.n_atoms, source)
        self._data, self.topology = file.data, whole.topology
        if not np.array_equal(atoms, np.arange(whole.topology.n_atoms)):
            subset = (one_molecule if merge else separate_molecules)(file, whole.topology, atoms)
            self._data = subset_bytes(file, subset)
            with held_warnings():  # they would repeat those about the source
                self.topology = TprFile(Path(f"the subset of {source}"), self._data).read().topology

    def write(self, file: IO[bytes], suffix: str, style: Style) -> None:
        file.write(self._data)

    def describe(self) -> str:
        molecules = int(self.topology.molindex[-1]) + 1
        return f"{counted(self.topology.n_atoms, 'atom')} in {counted(molecules, 'molecule')}"


def _check_atoms(atoms: Array, n_atoms: int, source: str | Path) -> None:
    if atoms.ndim != 1 or not len(atoms) or atoms.min() < 0 or atoms.max() >= n_atoms:
        raise SelanaError(f"A subset of {source} needs a list of one or more indices from 0 to {n_atoms - 1}.")
    if (times := np.bincount(atoms)).max() > 1:
        raise SelanaError(f"Atom {times.argmax() + 1} of {source} is chosen twice, and a .tpr can hold it only once.")

"""Values by residue."""

from collections.abc import Sequence
from dataclasses import replace
from typing import IO, Any

import numpy as np
from numpy.typing import ArrayLike

from selana.errors import SelanaError, counted, note
from selana.model.topology import Topology
from selana.results.base import Style
from selana.results.residue_axis import ResidueAxis
from selana.results.structure import Structure
from selana.results.table import Table


class ResidueValues(Table):
    """A table over residue numbers. `residues` are indices from 0, and `values` has a row for each.

    It is drawn as bars. With a `structure` of one frame it can be saved as a .pdb, whose B-factors are the first set
    of values. Atoms without a value get 0.
    """

    suffixes = (*Table.suffixes, ".pdb")  # type: ignore[assignment]

    def __init__(
        self,
        topology: Topology,
        residues: ArrayLike,
        values: ArrayLike,
        *,
        title: str = "",
        ylabel: str = "",
        unit: str = "",
        legends: Sequence[str] = (),
        structure: Structure | None = None,
    ) -> None:
        indices, values, count = np.asarray(residues), np.asarray(values), len(topology.residue_starts) - 1
        if indices.ndim != 1 or not np.isin(indices, np.arange(count)).all() or indices.dtype == bool:
            raise SelanaError(f"ResidueValues needs indices of the residues of {topology.source}: 0 to {count - 1}.")
        if values.ndim not in (1, 2) or len(values) != len(indices):
            raise SelanaError(f"{counted(len(indices), 'residue')} cannot have values of the shape {values.shape}.")
        if structure is not None and len(structure.positions) != 1:
            raise SelanaError(f"ResidueValues needs a structure of one frame, not of {len(structure.positions)}.")
        self.topology, self.residues, self.structure = topology, indices.astype(np.int64), structure
        axis = ResidueAxis.of(topology, self.residues)
        labels: dict[str, Any] = {"title": title, "ylabel": ylabel, "unit": unit, "legends": legends}
        super().__init__(axis.numbers, values, xlabel="Residue", xresidues=axis, look="bars", **labels)

    def write(self, file: IO[bytes], suffix: str, style: Style) -> None:
        if suffix == ".pdb":
            self._painted().write(file, suffix, style)
        else:
            super().write(file, suffix, style)

    def _painted(self) -> Structure:
        if self.structure is None:
            raise SelanaError(f"'{self.title}' cannot be written as .pdb: these values were given no structure.")
        if self.y.shape[1] > 1:
            note(f"A .pdb holds one B-factor for each atom, so it gets the first set of '{self.title}'.")
        values = np.zeros(len(self.topology.residue_starts) - 1)
        values[self.residues] = np.where(np.isfinite(self.y[:, 0]), self.y[:, 0], 0)
        bfactors = values[self.topology.resindex[self.structure.atoms]]
        return replace(self.structure, bfactors=bfactors, title=self.title or self.structure.title)

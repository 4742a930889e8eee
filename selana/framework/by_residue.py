"""The collector of a value for each residue."""

from typing import Any

import numpy as np

from selana.framework.accumulators import Sum
from selana.framework.collectors import Sets
from selana.model.frame import Block, Frame
from selana.numerics.arrays import Array
from selana.results.residue_values import ResidueValues
from selana.results.structure import Structure


class ByResidue(Sum):
    """The mean over the frames of a value for each residue of the selection `of`, such as `of.sum_by` gives."""

    makes = ResidueValues

    def __init__(self, file: str = "", title: str = "", *, of: Any, **labels: Any) -> None:
        super().__init__(file, title, kind=ResidueValues, **labels)
        self.of = of

    @property
    def residues(self) -> Array:
        """Their indices, from 0."""
        return np.asarray(self.of.topology.resindex[self.of.first_atoms[self.of.runs("residue")[:-1]]])

    def sets_of(self, value: Any, source: Block | Frame) -> Sets:
        sets, count = super().sets_of(value, source), len(self.residues)
        if any(each.shape[1:] != (count,) for each in sets):
            raise ValueError(f"needs one value for each of {count:,} residues. See `Selection.sum_by` and `mean_by`")
        return sets

    def result(self) -> ResidueValues:
        system, atoms = self.of.system, np.unique(self.of.atoms)
        frame = system.reference
        structure = Structure(system.topology, atoms, frame[system.select(atoms)], frame.unturned_box)
        values = np.column_stack([self.mean(number) for number in range(len(self.parts))])
        labels: dict[str, Any] = {"title": self.title, "ylabel": self.label or self.title, "unit": self.unit}
        return ResidueValues(
            system.topology, self.residues, values, legends=self.legends, structure=structure, **labels
        )

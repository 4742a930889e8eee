"""`selana mk_angndx`"""

from pathlib import Path
from typing import Literal

import numpy as np

from selana import Findings, Group, IndexGroups, Output, Tool, counted, load, option

# For each -type, its interactions, and how GROMACS names a group after their parameters.
NAMES = {
    "angle": {
        "ANGLES": "Theta={0:.1f}_{1:.2f}",
        "G96ANGLES": "Cos_th={0:.1f}_{1:.2f}",
        "RESTRANGLES": "Theta={0:.1f}_{1:.2f}",
        "LINEAR_ANGLES": "Linear={1:.2f}_{0:.2f}",
        "UREY_BRADLEY": "UB_th={0:.1f}_{1:.2f}2f",
        "QANGLES": "Q_th={0:.1f}_{1:.2f}_{2:.2f}",
        "TABANGLES": "Table={1:d}_{0:.2f}",
    },
    "dihedral": {"PDIHS": "Phi={0:.1f}_{4:d}_{1:.2f}"},
    "improper": {"IDIHS": "Xi={0:.1f}_{1:.2f}"},
    "ryckaert-bellemans": {"RBDIHS": "RB-A1={1:.2f}"},
}
HYDROGEN_MASS = 1.5  # u; lighter atoms count as hydrogens


class MkAngndx(Tool):
    """Index groups of the angles or dihedrals in a run input file, one for each set of parameters, for `angle`."""

    run_input: Path = option("Run input file", file="topol.tpr", flag="s")
    type: Literal["angle", "dihedral", "improper", "ryckaert-bellemans"] = option("Which interactions", "angle")
    hydrogens: bool = option("Include those with an atom lighter than 1.5 u", True, flag="hyd")
    least_charge: float = option(
        "Leave out those with such an atom whose charge is smaller than this", -1.0, unit="e", flag="hq"
    )

    index = Output("angle.ndx", "Index groups", always=True, flag="n")

    def finish(self) -> Findings:
        topology = load(self.run_input).topology
        if not topology.parameters:
            raise topology.lacks("bonded interactions", "a .tpr")
        light = topology.masses_of(np.arange(topology.n_atoms)) < HYDROGEN_MASS
        unwanted = light & ((np.abs(topology.charges) < self.least_charge) | (not self.hydrogens))
        groups = {}
        for function, name in NAMES[self.type].items():
            if listed := topology.interactions.get(function):
                kept = ~unwanted[listed.atoms].any(axis=1)
                for key in np.unique(listed.types[kept]).tolist():
                    atoms = listed.atoms[kept & (listed.types == key)].ravel()
                    groups[key] = Group(name.format(*topology.parameters[key]), atoms)
        count = sum(len(group.atoms) for group in groups.values()) // (3 if self.type == "angle" else 4)
        summary = f"Found {count:,} of the type {self.type}, in {counted(len(groups), 'group')}"
        return {"index": IndexGroups([groups[key] for key in sorted(groups)], per_line=12), "summary": summary}

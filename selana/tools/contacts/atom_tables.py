"""The radii and solvation parameters of `selana sasa`, which GROMACS assigns by how a name starts."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from selana import Array, SelanaError, read_lines


class Entry(NamedTuple):
    residue: str  # blank for any
    name: str
    value: float


_BONDI = {"H": 0.12, "C": 0.17, "N": 0.155, "O": 0.152, "F": 0.147, "P": 0.18, "S": 0.18, "Cl": 0.175}  # nm
_DUMMY_SITES = {
    "SOL": "MW LP", "GLY": "MN1 MN2", "ALA": "MCB", "VAL": "MCG", "ILE": "MCG MCD", "LEU": "MCD", "MET": "MCE",
    "TRP": "MTRP", "THR": "MCG", "LYSH": "MNZ",
}  # fmt: skip
RADII = [
    *(Entry("", name, radius) for name, radius in _BONDI.items()),
    *(Entry(residue, name, 0.0) for residue, names in _DUMMY_SITES.items() for name in names.split()),
]
UNKNOWN_RADIUS = 0.14
LOCAL_RADII = Path("vdwradii.dat")  # replaces RADII if it is in the working folder

# By atom type, in kcal/mol/Å², after Eisenberg and McLachlan (1986). OM is the mean for a carboxylate's two oxygens.
_SOLVATION = {"C": 0.016, "N": -0.006, "O": -0.006, "OM": -0.015, "NL": -0.05, "S": 0.021, "H": 0.0}
SOLVATION = [Entry("", name, 418.4 * value) for name, value in _SOLVATION.items()]  # kJ/mol/nm²


def read_radii(path: Path) -> list[Entry]:
    """Lines of a residue, the start of an atom name and a radius, as in vdwradii.dat."""
    entries = []
    for number, line in enumerate(read_lines(path), 1):
        if words := line.partition(";")[0].split():
            try:
                entry = Entry("" if words[0] in ("???", "*", "AAA") else words[0], words[1], float(words[2]))
            except (IndexError, ValueError):
                raise SelanaError(f"{path}, line {number}: expected a residue, an atom name and a radius.") from None
            if not 0 <= entry.value < np.inf:
                raise SelanaError(f"{path}, line {number}: {words[2]} is no radius.")
            entries.append(entry)
    return entries


def look_up(table: Sequence[Entry], residues: Array, names: Array) -> Array:
    """For each atom the value of the longest matching entry, or NaN. A digit that leads a name is skipped."""
    names, values = np.char.lstrip(names, "0123456789"), np.full(len(names), np.nan)
    for entry in sorted(table, key=lambda entry: (len(entry.name), len(entry.residue))):
        values[np.char.startswith(names, entry.name) & np.char.startswith(residues, entry.residue)] = entry.value
    return values

"""What `selana editconf` changes besides coordinates: residue numbers, chains and B-factors."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from selana import Array, SelanaError, Structure, Topology, counted, read_lines, warn
from selana.numerics.arrays import owners, run_starts

LARGEST_BFACTOR, SMALLEST_RANGE = 99.99, 0.5  # what the columns of a .pdb show well
LEGEND_ATOMS, LEGEND_SPACING = 11, 0.12  # nm


def renumbered(topology: Topology, atoms: Array, first: int) -> Topology:
    """The residues of these atoms are counted from `first`, in the order in which they come."""
    numbers = topology.resnrs[topology.residue_starts[:-1]]
    numbers[topology.resindex[atoms]] = first + owners(run_starts(topology.resindex[atoms]))
    return topology.with_columns(resnrs=numbers[topology.resindex])


def with_bfactors(topology: Topology, path: Path, per_atom: bool) -> Topology:
    """Atoms that the file does not name get zero."""
    numbers, values = _read_bfactors(path)
    if per_atom or len(numbers) > len(topology.residue_starts) - 1:
        keys = np.arange(1, topology.n_atoms + 1)
        if len(strays := np.setdiff1d(numbers, keys)):
            raise SelanaError(f"{path} names atom {strays[0]}, but {topology.source} has atoms 1 to {len(keys)}.")
    else:
        keys = topology.resnrs
        if len(strays := np.setdiff1d(numbers, keys)):
            warn(f"{topology.source} lacks {counted(len(strays), 'residue')} of {path}, such as number {strays[0]}.")
    value_of = dict(zip(numbers.tolist(), _fitting_columns(values, path).tolist(), strict=True))
    return topology.with_columns(bfactors=np.array([value_of.get(key, 0.0) for key in keys.tolist()]))


def _read_bfactors(path: Path) -> tuple[Array, Array]:
    rows = [(number, words) for number, line in enumerate(read_lines(path), 1) if (words := line.split())]
    promised = int(rows.pop(0)[1][0]) if rows and len(rows[0][1]) == 1 and rows[0][1][0].isdecimal() else len(rows)
    if promised > len(rows) or not promised:
        raise SelanaError(f"{path} holds {counted(len(rows), 'B-factor')}, and its first line promises {promised}.")
    if promised < len(rows):
        warn(f"{path} holds {len(rows)} B-factors. As its first line says, only the first {promised} are used.")
    numbers, values = np.zeros(promised, np.int64), np.zeros(promised)
    for row, (line, words) in enumerate(rows[:promised]):
        try:
            numbers[row], values[row] = int(words[0]), float(words[1])
        except (IndexError, ValueError, OverflowError):
            values[row] = np.nan
        if not np.isfinite(values[row]):
            raise SelanaError(f"{path}, line {line}: expected the number of a residue or an atom, and its B-factor.")
    return numbers, values


def _fitting_columns(values: Array, path: Path) -> Array:
    largest, factor = float(np.abs(values).max()), 1.0
    while largest * factor > LARGEST_BFACTOR:
        factor /= 10
    while 0 < largest * factor < SMALLEST_RANGE:
        factor *= 10
    if factor != 1:
        warn(f"The values of {path} are multiplied by {factor:g}, to suit the columns of a .pdb.")
    return values * factor


def with_legend(structure: Structure) -> Structure:
    """Adds a row of atoms at the lowest corner, whose B-factors run evenly from the least to the greatest."""
    topology, atoms, positions = structure.topology, structure.atoms, structure.positions[0]
    plain = {"bfactors": np.zeros(topology.n_atoms), "occupancies": np.ones(topology.n_atoms)}
    columns = plain | dict(topology.columns)
    shown, residue = columns["bfactors"][atoms], topology.resindex[-1] + 1
    own = {"names": "CA", "resnames": "LEG", "resindex": residue, "resnrs": residue + 1, "occupancies": 1}
    own["bfactors"] = np.linspace(np.nanmin(shown), np.nanmax(shown), LEGEND_ATOMS)
    for name, column in columns.items():
        added = own.get(name, np.zeros((), column.dtype))
        columns[name] = np.concatenate([column, np.broadcast_to(added, LEGEND_ATOMS)])
    places = np.arange(LEGEND_ATOMS)
    row = positions.min(axis=0) + np.outer(places + 1, [LEGEND_SPACING, 0, 0])
    return replace(
        structure,
        topology=replace(topology, n_atoms=topology.n_atoms + LEGEND_ATOMS, columns=columns),
        atoms=np.concatenate([atoms, topology.n_atoms + places]),
        positions=np.concatenate([positions, row]),
        velocities=None,
    )

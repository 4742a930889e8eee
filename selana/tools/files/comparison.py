"""How two trajectories, energy files or run input files differ, for `selana check`."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from selana import Array, Topology, load, warn
from selana.framework.stored import StoredEnergies, StoredFrames, StoredTrajectory, decode_all
from selana.model.selection import Field
from selana.tools.files.remarks import Listing, Remarks

LETTERS: dict[Field, str] = {"positions": "x", "velocities": "v", "forces": "f"}
ATOM_COLUMNS = {
    "names": "atomname", "types": "atomtype", "masses": "atom.m", "charges": "atom.q", "elements": "elem",
    "resindex": "atom.resind", "resnames": "resname", "resnrs": "resnr", "moltypes": "moltype", "molindex": "molecule",
}  # fmt: skip
NOT_COMPARED = (
    "NOT compared: the run parameters (all that the .mdp file sets), the non-bonded parameters and CMAP grids, the "
    "masses, charges and types of state B, and the reference positions of restraints."
)


@dataclass(frozen=True)
class Comparison:
    """Two numbers are equal if they are within either tolerance. Indices in brackets count from 0."""

    relative: float
    absolute: float
    rmsd: bool  # whether one number stands for all the vectors of a frame
    most: int  # lines in a list

    def _differ(self, first: Array, second: Array, scale: Array | float = 0.0) -> Array:
        """The relative tolerance applies to the numbers' mean size, or to `scale` if that is greater."""
        if first.dtype.kind != "f":
            return np.asarray(first != second)
        with np.errstate(invalid="ignore", over="ignore"):
            gaps, sizes = np.abs(first - second), np.maximum((np.abs(first) + np.abs(second)) / 2, scale)
            near = np.isfinite(gaps) & (gaps <= np.maximum(self.relative * sizes, self.absolute))
        return np.asarray(~near & (first != second))

    def _value(self, name: str, first: object, second: object) -> Remarks:
        """None stands for a value that a file lacks."""
        if first is None or second is None:
            differ = first is not second
        else:
            differ = bool(self._differ(np.asarray(first), np.asarray(second)))
        return Remarks.of(f"{name} ({_shown(first)} - {_shown(second)})") if differ else Remarks.of()

    def _rows(self, name: str, first: Array, second: Array) -> Remarks:
        """The rows that both arrays have."""
        first, second = first[: len(second)], second[: len(first)]
        rows = np.flatnonzero(self._differ(first, second).any(axis=tuple(range(1, first.ndim))))
        return Remarks.about(rows, lambda row: f"{name}[{row}] ({_shown(first[row])} - {_shown(second[row])})")

    def _vectors(self, name: str, first: Array | None, second: Array | None) -> Remarks:
        if first is None or second is None:
            return self._value(f"b{name.capitalize()}", first is not None, second is not None)
        first, second = first[: len(second)], second[: len(first)]
        if self.rmsd and name != "box":
            squares = np.square(np.subtract(first, second, dtype=float))
            return Remarks.of(f"{name} RMSD {np.sqrt(squares.sum() / len(first)):g}")
        if np.array_equal(first, second):
            return Remarks.of()
        # A component that happens to be small should not count for more, so the scale is that of all the vectors.
        scale = np.sqrt((np.square(first, dtype=float).mean() + np.square(second, dtype=float).mean()) / 2)
        rows = np.flatnonzero((np.abs(first - second) > float(min(self.absolute, self.relative * scale))).any(axis=1))
        return Remarks.about(rows, lambda row: f"{name}[{row:5d}] ({_shown(first[row])}) - ({_shown(second[row])})")

    def trajectories(self, first: StoredTrajectory, second: StoredTrajectory) -> Iterator[str]:
        files = first, second
        labels = {
            "step": [file.steps for file in files],
            "time": [file.times if np.isfinite(file.times).all() else None for file in files],
            "lambda": [file.lambdas for file in files],
        }
        held = {field: [file.holds(field) for file in files] for field in LETTERS}

        def compare_frame(row: int, *blocks: StoredFrames) -> Iterator[Remarks]:
            number = blocks[0].numbers[row]
            for name, (ours, theirs) in labels.items():
                if ours is not None and theirs is not None and ours[number] != theirs[number]:
                    yield self._value(name, ours[number], theirs[number])
            for field, letter in LETTERS.items():
                pairs = zip(blocks, held[field], strict=True)
                yield self._vectors(letter, *(each.vectors[field][row] if has[number] else None for each, has in pairs))
            yield self._vectors("box", *(each.boxes[row] if each.boxes[row].any() else None for each in blocks))

        def compare(*blocks: StoredFrames) -> Remarks:
            frames = enumerate(blocks[0].numbers)
            return Remarks.joined(Remarks.joined(compare_frame(row, *blocks), f"Frame {n}:") for row, n in frames)

        yield f"Comparing trajectory files {first.path} and {second.path}"
        found = Listing(0 if self.rmsd else self.most, self._value("natoms", first.n_atoms, second.n_atoms))
        found.add(self._value("prec", first.precision, second.precision))
        for name, (ours, theirs) in labels.items():
            found.add(self._value(f"b{name.capitalize()}", ours is not None, theirs is not None))
        for remarks in decode_all(compare, first, second):
            found.add(remarks)
        yield from found
        yield from _ending(first, second, "Both files read correctly")

    def energies(self, first: StoredEnergies, second: StoredEnergies, last_term: str | None) -> Iterator[str]:
        yield f"comparing energy file {first.path} and {second.path}"
        counts = dict.fromkeys(str(len(file.names)) for file in (first, second))
        yield f"There are {' and '.join(counts)} terms in the energy files"
        ours, theirs = ([name.lower().removesuffix(" (bar)") for name in file.names] for file in (first, second))
        yield from (f"enm[{i}] ({first.names[i]} - -)" for i, name in enumerate(ours) if name not in theirs)
        yield from (f"enm[{i}] (- - {second.names[i]})" for i, name in enumerate(theirs) if name not in ours)
        shared = [(i, theirs.index(name)) for i, name in enumerate(ours) if name in theirs]
        if last_term is not None:
            ends = [count for count, (i, _) in enumerate(shared, 1) if last_term in first.names[i]]
            if not ends:
                warn(f"No term of both files has '{last_term}' in its name, so all are compared.")
            shared = shared[: min(ends, default=len(shared))]
        yield f"There are {len(shared)} terms to compare in the energy files"

        count = min(len(first), len(second))
        found = Listing(self.most, *(self._value(f"unit[{i}]", first.units[i], second.units[j]) for i, j in shared))
        found.add(self._rows("t", first.times, second.times))
        found.add(self._rows("step", first.steps, second.steps))
        differs = np.zeros((count, len(shared)), bool)
        for term, (i, j) in enumerate(shared):
            scale = (_tensor_scale(first, i)[:count] + _tensor_scale(second, j)[:count]) / 2
            differs[:, term] = self._differ(first.values[:count, i], second.values[:count, j], scale)

        def wording(frame: int, term: int) -> str:
            i, j = shared[term]
            return (
                f"{first.names[i]:<15}  step {first.steps[frame]:3d}:  {first.values[frame, i]:12g},"
                f"  step {second.steps[frame]:3d}: {second.values[frame, j]:12g}"
            )

        found.add(Remarks.about(np.argwhere(differs), wording))
        yield from found
        yield from _ending(first, second, "Files read successfully")

    def run_inputs(self, first: Path, second: Path) -> Iterator[str]:
        ours, theirs = load(first).configuration, load(second).configuration
        yield f"Comparing the atoms, bonded interactions, box, coordinates and velocities of {first} and {second}"
        parts = [
            *self._topologies(ours.topology, theirs.topology),
            self._vectors("box", ours.box, theirs.box),
        ]
        if ours.topology.n_atoms == theirs.topology.n_atoms:
            parts.append(self._vectors("x", ours.positions, theirs.positions))
            parts.append(self._vectors("v", ours.velocities, theirs.velocities))
        for part in parts:  # each has a list of its own, so that a long one does not hide the next
            yield from Listing(self.most, part)
        if not any(part.number for part in parts):
            yield "These do not differ."
        yield NOT_COMPARED

    def _topologies(self, first: Topology, second: Topology) -> Iterator[Remarks]:
        yield self._value("natoms", first.n_atoms, second.n_atoms)
        yield self._value("pbc", first.periodicity, second.periodicity)
        for column, name in ATOM_COLUMNS.items():
            yield self._rows(name, first.columns[column], second.columns[column])
        yield self._value("exclusions.nr", len(first.exclusions), len(second.exclusions))
        if len(first.exclusions) == len(second.exclusions):
            yield self._rows("exclusions", first.exclusions, second.exclusions)
        for name in {**first.interactions, **second.interactions}:
            counts = [
                len(each.interactions[name].atoms) if name in each.interactions else 0 for each in (first, second)
            ]
            yield self._value(f"{name}.nr", *counts)
            if counts[0] == counts[1]:
                yield self._rows(f"{name}.atoms", first.interactions[name].atoms, second.interactions[name].atoms)
                ours, theirs = _parameters(first, name), _parameters(second, name)
                width = min(ours.shape[1], theirs.shape[1])  # later releases store more for some types
                yield self._rows(f"{name}.parameters", ours[:, :width], theirs[:, :width])


def _shown(value: object) -> str:
    if isinstance(value, np.ndarray):
        return " ".join(f"{each:12.5e}" if value.dtype.kind == "f" else str(each) for each in value)
    if isinstance(value, float | np.floating):
        return f"{value:e}"
    return str(value).lower() if value is None or isinstance(value, bool) else str(value)


def _parameters(topology: Topology, name: str) -> Array:
    """A row for each interaction of a type."""
    kinds, kind_of_each = np.unique(topology.interactions[name].types, return_inverse=True)
    return np.array([topology.parameters.get(kind, ()) for kind in kinds], float)[kind_of_each]


def _tensor_scale(file: StoredEnergies, term: int) -> Array:
    """An element such as Pres-XY lies near zero, and is judged by the size of Pres-XX and Pres-YY. Others get 0."""
    if found := re.fullmatch(r"(.+-)([XYZ])([XYZ])", file.names[term]):
        diagonal = [found[1] + 2 * axis for axis in found.groups()[1:]]
        if set(diagonal) <= set(file.names):
            columns = [file.names.index(name) for name in diagonal]
            return np.asarray(np.sqrt(np.abs(np.nan_to_num(file.values[:, columns]).prod(axis=1, dtype=float))))
    return np.zeros(len(file))


def _ending(
    first: StoredTrajectory | StoredEnergies, second: StoredTrajectory | StoredEnergies, success: str
) -> Iterator[str]:
    yield from (file.cut_short for file in (first, second) if file.cut_short)
    shorter, longer = sorted([first, second], key=len)
    if len(shorter) < len(longer) and not shorter.damage:
        yield f"End of file on {shorter.path} but not on {longer.path}"
    elif not any(file.damage or file.cut_short for file in (first, second)):
        yield success

"""The list of NOE distances that `selana rmsdist` writes, between sets of equivalent atoms."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from selana import Array, SelanaError, Selection, read_lines, warn
from selana.numerics.arrays import run_starts

BAR = 6  # characters for a distance of zero
HEADER = ";ianr anr  anm  rnmrnr ianr  anr  anm  rnmrnr 1/r^3 1/r^6  intnsty Dr Da scale"


@dataclass(frozen=True)
class EquivalentAtoms:
    """The sets of a selection's atoms that NMR cannot tell apart. Each is known by the place of its first atom."""

    selection: Selection
    leaders: Array  # for each atom, the first of its set
    names: dict[int, str]  # of the sets with several atoms

    @classmethod
    def of(cls, selection: Selection, hydrogens: bool, listed: Path | None) -> "EquivalentAtoms":
        leaders, names = np.arange(len(selection)), {}
        sets = list(_listed_sets(selection, listed)) if listed else []
        taken = {place for _, places in sets for place in places}
        sets += [each for each in _hydrogen_triplets(selection) if hydrogens and taken.isdisjoint(each[1])]
        for name, places in sets:
            leaders[places], names[min(places)] = min(places), name
        return cls(selection, leaders, names)

    def lines(self, third: Array, sixth: Array, limit: float) -> Iterator[str]:
        """From the matrices of the mean inverse third and sixth powers, the pairs of sets closer than `limit`."""
        order = np.argsort(self.leaders, kind="stable")
        starts = run_starts(self.leaders[order])
        places, sizes = self.leaders[order][starts[:-1]], np.diff(starts)
        yield HEADER
        for i, place in enumerate(places):
            members = order[starts[i] : starts[i + 1]]
            cubes, intensities = (
                np.add.reduceat(matrix[members].sum(axis=0, dtype=float)[order], starts[:-1])[i + 1 :]
                for matrix in (third, sixth)
            )
            pairs = sizes[i] * sizes[i + 1 :]
            by_third, by_sixth = (cubes / pairs) ** (-1 / 3), (intensities / pairs) ** (-1 / 6)
            for j in np.flatnonzero(np.minimum(by_third, by_sixth) < limit):
                yield self._line(place, places[i + 1 + j], (by_third[j], by_sixth[j]), intensities[j], limit)

    def _line(self, first: int, second: int, distances: tuple[float, float], intensity: float, limit: float) -> str:
        atoms = self.selection.atoms[[first, second]]
        residues_apart = np.diff(self.selection.topology.resindex[atoms])[0]
        atoms_apart = "" if residues_apart else atoms[1] - atoms[0]
        shown = " ".join(f"{each:5.3f}" if each < limit else "    -" for each in distances)
        thick, thin = (BAR - min(BAR, int(BAR * each / limit)) for each in distances)
        numbers = f"{shown} {intensity:8.0f} {residues_apart:2d} {atoms_apart:>2}"
        return f"{self._label(first)} {self._label(second)} {numbers} {('=' * thick).ljust(thin, '-')}"

    def _label(self, place: int) -> str:
        topology, atom = self.selection.topology, self.selection.atoms[place]
        name = self.names.get(place, topology.names[atom])
        return f"{place + 1:4d} {atom + 1:4d} {name:>4} {topology.resnames[atom]:>4}{topology.resindex[atom] + 1:3d}"


def _hydrogen_triplets(selection: Selection) -> Iterator[tuple[str, list[int]]]:
    """Three hydrogens in a row within a residue, whose names differ only in ending in 1, 2 and 3."""
    topology, atoms = selection.topology, selection.atoms
    names, residues = topology.names[atoms].tolist(), topology.resindex[atoms]
    for place in np.flatnonzero(topology.elements[atoms][:-2] == "H").tolist():
        stem = names[place][:-1]
        if names[place : place + 3] == [stem + digit for digit in "123"] and residues[place] == residues[place + 2]:
            yield f"{stem}*", [place, place + 1, place + 2]


def _listed_sets(selection: Selection, path: Path) -> Iterator[tuple[str, list[int]]]:
    topology = selection.topology
    places = {
        (str(topology.resindex[atom] + 1), topology.resnames[atom], topology.names[atom]): place
        for place, atom in enumerate(selection.atoms)
    }
    for number, line in enumerate(read_lines(path), 1):
        if not (words := line.split(";")[0].split()):
            continue
        if len(words) % 3 != 1 or not all(word.isdecimal() for word in words[1::3]):
            raise SelanaError(
                f"{path}, line {number}: expected a name and then atoms, as in 'HB* 3 SER HB1 3 SER HB2'."
            )
        atoms = list(zip(words[1::3], words[2::3], words[3::3], strict=True))
        if lacking := [" ".join(atom) for atom in atoms if atom not in places]:
            warn(f"{path}, line {number}: '{selection.name.strip()}' has no atom {lacking[0]}.")
        if len(found := [places[atom] for atom in atoms if atom in places]) > 1:
            yield words[0], found

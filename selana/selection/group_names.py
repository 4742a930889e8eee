"""Which group a name or a number in a selection stands for."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from pathlib import Path

import numpy as np

from selana.errors import counted, did_you_mean, warn
from selana.model.groups import (
    BEFORE_DEFAULT_GROUPS,
    BUILT_IN,
    PROTEIN_GROUPS,
    Group,
    built_in_group,
    default_groups,
    groups_called,
)
from selana.model.topology import Topology
from selana.numerics.arrays import Array, marked
from selana.selection import tree
from selana.selection.keywords import STRUCTURE_CLASSES
from selana.selection.spans import SelectionError, UnknownGroup

KIND_OF_GROUP = {"Water": "water", "Ion": "ion"}


class GroupNames:
    """The groups of an index file or else the default ones, and the built-in classes such as `protein`."""

    def __init__(
        self, topology: Topology, classes: Mapping[str, str], index: Path | None = None, indexed: Sequence[Group] = ()
    ) -> None:
        self.topology, self.classes, self.index, self._indexed = topology, classes, index, indexed
        self._built_in: dict[str, Group] = {}

    @cached_property
    def listed(self) -> Sequence[Group]:
        return self._indexed if self.index else default_groups(self.topology, self.classes)

    def built_in(self, name: str) -> Group:
        if name not in self._built_in:
            self._built_in[name] = built_in_group(self.topology, self.classes, name)
        return self._built_in[name]

    def knows(self, word: str) -> bool:
        """Whether `word`, alone, picks a group."""
        return word.isdecimal() or word.lower() in BUILT_IN or bool(groups_called(word, self.listed))

    def is_whole_name(self, word: str) -> bool:
        return bool(groups_called(word, self.listed, partly=False))

    def picks_a_group(self, word: str) -> bool:
        return len(groups_called(word, self.listed)) == 1

    def find(self, node: tree.GroupReference) -> Group:
        group = self._by_number(node, node.key) if isinstance(node.key, int) else self._by_name(node, node.key)
        if len(group.atoms) and (largest := int(group.atoms.max()) + 1) > self.topology.n_atoms:
            raise SelectionError(
                f"Group '{group.name}' of {self.index} holds atom {largest}, "
                f"but {self.topology.source} has {counted(self.topology.n_atoms, 'atom')}.",
                node.span,
            )
        return group

    def taken_by_part(self, node: tree.GroupReference) -> Group | None:
        """The group that a name picks, if it is only a part of that group's name."""
        if isinstance(node.key, int) or node.bare:
            return None
        found = groups_called(node.key, self.listed)
        return found[0] if len(found) == 1 and not groups_called(node.key, found, partly=False) else None

    def likelier(self, word: str, taken: Group) -> str | None:
        """A selection of other atoms than `taken`, for which `word` is the whole name."""
        others = (text for text, atoms in self._readings(word) if len(atoms) and len(np.setxor1d(atoms, taken.atoms)))
        return next(others, None)

    def _readings(self, word: str) -> Iterator[tuple[str, Array]]:
        singular = word.lower().removesuffix("s")
        yield from groups_called(singular, self.listed, partly=False)
        if singular in BUILT_IN and self.topology.has("names"):
            yield f"({singular})", self.built_in(singular).atoms
        yield from self._as_a_name(word)

    def _as_a_name(self, word: str) -> Iterator[tuple[str, Array]]:
        for keyword, column in (("resname", "resnames"), ("name", "names")):
            if self.topology.has(column) and len(atoms := np.flatnonzero(self.topology.columns[column] == word)):
                yield f"{keyword} {word}", atoms

    def _by_number(self, node: tree.Node, number: int) -> Group:
        if number >= len(self.listed):
            raise SelectionError(f"There is no group {number}: they run from 0 to {len(self.listed) - 1}.", node.span)
        return self._compared(self.listed[number])

    def _by_name(self, node: tree.GroupReference, name: str) -> Group:
        # Inside an expression only a whole name counts, or `name CA or CB` would quietly mean MainChain+Cb.
        built_in = name.lower() if name.lower() in BUILT_IN else None
        found = (
            []
            if built_in in BEFORE_DEFAULT_GROUPS and node.bare and not self.index
            else groups_called(name, self.listed, partly=not node.bare)
        )
        if len(found) == 1:
            if name in BEFORE_DEFAULT_GROUPS and name == str(node.span) and not self.index:  # under the group's name
                return Group(found[0].name, self.built_in(name).atoms)
            return self._compared(found[0])
        if built_in and not groups_called(name, found, partly=False):
            return self.built_in(built_in)
        if found:
            numbers = [
                f"{number} ({group.name})"
                for number, group in enumerate(self.listed)
                if any(group is each for each in found)
            ]
            raise SelectionError(f"'{name}' fits several groups: {', '.join(numbers[:8])}.", node.span)
        raise UnknownGroup(
            f"There is no group '{name}'{f' in {self.index}' if self.index else ''}.{self._hint(name)}", node.span
        )

    def _compared(self, group: Group) -> Group:
        """Warns if a default group, which goes by GROMACS's names alone, lacks residues of its kind or has others."""
        kind = "protein" if group.name in PROTEIN_GROUPS else KIND_OF_GROUP.get(group.name)
        if self.index or not kind:
            return group
        by_name = next(each.atoms for each in self.listed if each.name.lower() == kind)
        by_structure = self.built_in(kind).atoms
        faults = []
        for verb, some, others in (("leaves out", by_structure, by_name), ("also holds", by_name, by_structure)):
            if len(odd := some[~marked(self.topology.n_atoms, others)[some]]):
                faults.append(f"{verb} the residues {' '.join(np.unique(self.topology.resnames[odd])[:8])}")
        if faults:
            warn(f"As in GROMACS, group '{group.name}' {' and '.join(faults)}, unlike '{kind}'.")
        return group

    def _hint(self, name: str) -> str:
        for text, _ in self._as_a_name(name):
            return f" Did you mean '{text}'?"
        return did_you_mean(name, [*BUILT_IN, *STRUCTURE_CLASSES, *(group.name for group in self.listed)])

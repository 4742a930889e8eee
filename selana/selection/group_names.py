"""Which group a name or a number in a selection stands for."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from pathlib import Path

import numpy as np

from selana.errors import counted, did_you_mean, warn
from selana.model.groups import BUILT_IN, Group, built_in_group, default_groups, groups_called
from selana.model.topology import Topology
from selana.numerics.arrays import marked
from selana.selection import tree
from selana.selection.keywords import all_keywords
from selana.selection.spans import SelectionError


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

    def find(self, node: tree.GroupReference) -> Group:
        group = self._by_number(node, node.key) if isinstance(node.key, int) else self._by_name(node, node.key)
        if len(group.atoms) and (largest := int(group.atoms.max()) + 1) > self.topology.n_atoms:
            raise SelectionError(
                f"Group '{group.name}' of {self.index} holds atom {largest}, "
                f"but {self.topology.source} has {counted(self.topology.n_atoms, 'atom')}.",
                node.span,
            )
        return group

    def _by_number(self, node: tree.Node, number: int) -> Group:
        if number >= len(self.listed):
            raise SelectionError(f"There is no group {number}: they run from 0 to {len(self.listed) - 1}.", node.span)
        return self.listed[number]

    def _by_name(self, node: tree.GroupReference, name: str) -> Group:
        # Inside an expression only a whole name counts, or `name CA or CB` would quietly mean MainChain+Cb.
        built_in = name.lower() if name.lower() in BUILT_IN else None
        found = (
            [] if built_in and node.bare and not self.index else groups_called(name, self.listed, partly=not node.bare)
        )
        if len(found) == 1:
            if built_in and not self.index:
                self._compare_with_class(found[0], built_in)
            return found[0]
        if built_in and not groups_called(name, found, partly=False):
            return self.built_in(built_in)
        if found:
            numbers = [
                f"{number} ({group.name})"
                for number, group in enumerate(self.listed)
                if any(group is each for each in found)
            ]
            raise SelectionError(f"'{name}' fits several groups: {', '.join(numbers[:8])}.", node.span)
        raise SelectionError(
            f"There is no group '{name}'{f' in {self.index}' if self.index else ''}.{self._hint(name)}", node.span
        )

    def _compare_with_class(self, group: Group, name: str) -> None:
        atoms = self.built_in(name).atoms
        missed = atoms[~marked(self.topology.n_atoms, group.atoms)[atoms]]
        if len(missed):
            residues = " ".join(np.unique(self.topology.resnames[missed])[:8])
            warn(f"As in GROMACS, group '{group.name}' leaves out the residues {residues}. '({name})' includes them.")

    def _hint(self, name: str) -> str:
        for keyword, column in (("resname", "resnames"), ("name", "names")):
            if self.topology.has(column) and (self.topology.columns[column] == name).any():
                return f" Did you mean '{keyword} {name}'?"
        return did_you_mean(name, [*BUILT_IN, *all_keywords(), *(group.name for group in self.listed)])

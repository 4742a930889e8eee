"""A topology with its trajectory: the place to make selections and to get frames."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any, overload

import numpy as np

from selana.errors import SelanaError, counted, note
from selana.formats.reader import MemoryReader
from selana.formats.trajectory import Trajectory, Window
from selana.framework.blocks import Layout, Plan, Treatment, cut, read_blocks
from selana.model.frame import Block, Frame
from selana.model.groups import Group, groups_called
from selana.model.selection import Field, Selection
from selana.model.topology import Configuration
from selana.numerics.arrays import Array, read_only
from selana.selection.compiler import Compiler
from selana.selection.group_names import GroupNames
from selana.selection.parser import Parser
from selana.selection.tree import Statement


def trajectory_of(configuration: Configuration, window: Window) -> Trajectory | None:
    """A structure's own coordinates as one frame at time zero."""
    vectors: dict[Field, Array | None] = {"positions": configuration.positions, "velocities": configuration.velocities}
    fields = {name: each[None] for name, each in vectors.items() if each is not None}
    reader = fields and MemoryReader(Path(configuration.topology.source), fields, configuration.box[None], np.zeros(1))
    return Trajectory([reader], window) if reader else None


@dataclass(eq=False, repr=False)
class System:
    """Made by `selana.load`. It is a sequence of frames."""

    configuration: Configuration
    trajectory: Trajectory
    layout: Layout
    names: GroupNames
    files: tuple[Path, ...] = ()  # that it was read from
    treatment: Treatment = field(default_factory=Treatment)
    needs: Sequence[Field] = ("positions",)
    stride: int = 1
    position_types: tuple[str, str] = ("atom", "atom")  # those of -seltype and -selrpos
    _compilers: dict[tuple[str, str], Compiler] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.topology = self.configuration.topology
        self.parser = Parser(lambda name: bool(groups_called(name, self.groups, partly=False)), may_redefine=True)

    def __repr__(self) -> str:
        return f"<System of {counted(self.topology.n_atoms, 'atom')} from {self.topology.source} and {self.trajectory}>"

    @property
    def groups(self) -> Sequence[Group]:
        """Those of the index file, or else the default ones."""
        return self.names.listed

    @property
    def compiler(self) -> Compiler:
        if self.position_types not in self._compilers:
            self._compilers[self.position_types] = Compiler(self.names, *self.position_types)
        return self._compilers[self.position_types]

    def select(self, what: str | Sequence[int] | Array, name: str | None = None) -> Selection:
        """Compile one selection, or make one of atom indices counted from 0. Variables stay defined for later calls."""
        if not isinstance(what, str):
            atoms = np.array(what, ndmin=1)
            if atoms.ndim != 1 or (
                len(atoms)
                and not (atoms.dtype.kind in "iu" and 0 <= atoms.min() <= atoms.max() < self.topology.n_atoms)
            ):
                raise SelanaError(f"Atoms are given as a list of indices from 0 to {self.topology.n_atoms - 1}.")
            return self.compiler.of_atoms(atoms.astype(np.int64), name or counted(len(atoms), "atom"))
        statements = self.parser.parse(what)
        if len(statements) != 1:
            raise SelanaError(f"Expected one selection, and '{what}' holds {len(statements)}.")
        return self.compile(replace(statements[0], name=name or statements[0].name))

    def select_all(self, text: str) -> list[Selection]:
        """Compile any number of selections, set apart by semicolons."""
        return [self.compile(statement) for statement in self.parser.parse(text)]

    def compile(self, statement: Statement) -> Selection:
        return self.compiler.selection(statement)

    def treated(
        self, rmpbc: bool | None = None, pbc: bool | None = None, cluster: Selection | None = None, **changes: Any
    ) -> "System":
        """The same system, with its frames prepared in another way."""
        now = self.treatment
        treatment = Treatment(
            now.rmpbc if rmpbc is None else rmpbc,
            now.pbc if pbc is None else pbc,
            cluster.points if cluster else now.cluster,
        )
        other = replace(self, treatment=treatment, **changes)
        other.parser = replace(self.parser, variables=dict(self.parser.variables))
        return other

    def with_groups(self, groups: Sequence[Group]) -> "System":
        """The same system, with other index groups."""
        names = GroupNames(self.topology, self.names.classes, Path("the index"), list(groups))
        other = replace(self, names=names, _compilers={})
        other.parser.variables = self.parser.variables
        return other

    @cached_property
    def entries(self) -> Array:
        return self.trajectory.frames_with(self.needs)[:: self.stride]

    @property
    def times(self) -> Array:
        """Of every frame, in ps."""
        return read_only(self.entries["time"])

    def __len__(self) -> int:
        return len(self.entries)

    def __bool__(self) -> bool:
        return True  # without this, Python would index the trajectory to find its length

    def __iter__(self) -> Iterator[Frame]:
        for block in self.blocks():
            yield from block

    @overload
    def __getitem__(self, index: int) -> Frame: ...
    @overload
    def __getitem__(self, index: slice) -> Iterator[Frame]: ...
    def __getitem__(self, index: int | slice) -> Frame | Iterator[Frame]:
        if isinstance(index, slice):
            return (self[each] for each in range(len(self))[index])
        if not -len(self) <= index < len(self):
            raise IndexError(f"there is no frame {index}: {self.trajectory} has {counted(len(self), 'frame')}")
        index %= len(self)
        return Frame(self._block(self._whole_plan, slice(index, index + 1)), 0)

    def blocks(self, *selections: Selection) -> Iterator[Block]:
        """The frames in blocks. If selections are given, only their atoms are read."""
        for selection in selections:
            self.layout.check(selection)
        plan = self.layout.plan(self.treatment, selections) if selections else self._whole_plan
        for rows in cut(len(self), self.trajectory.n_atoms):
            yield self._block(plan, rows)
        if self.trajectory.damage:
            raise self.trajectory.damage

    @cached_property
    def _whole_plan(self) -> Plan:
        return self.layout.plan(self.treatment)

    def _block(self, plan: Plan, rows: slice) -> Block:
        return read_blocks(
            self.trajectory, self.layout, [plan], self.entries[rows], rows.start, (*self.needs, "positions")[0]
        )[0]

    @property
    def first_frame(self) -> Frame:
        """`self[0]`, without waiting for the index of a long trajectory where that is possible."""
        start = self.trajectory.first_entry(self.needs)
        if start is None:
            return self[0]
        return Frame(read_blocks(self.trajectory, self.layout, [self._whole_plan], start, 0)[0], 0)

    @cached_property
    def reference(self) -> Frame:
        """The coordinates of the structure file, prepared like the frames."""
        structure = trajectory_of(self.configuration, Window())
        if structure is None:
            note(f"{self.topology.source} holds no coordinates, so the first frame is the reference.")
            return self[0]
        complete = self.layout.count == self.topology.n_atoms and self.layout.atoms is None
        layout = self.layout if complete else Layout(self.topology, self.topology.source, self.topology.n_atoms)
        return Frame(read_blocks(structure, layout, [layout.plan(self.treatment)], structure.frames, 0)[0], 0)

    def to_mdtraj(self, atoms: str | Selection = "all") -> Any:
        """The atoms of a static selection in all frames, as an `mdtraj.Trajectory`."""
        import mdtraj

        from selana.formats.foreign import to_mdtraj_topology

        selection = self.select(atoms) if isinstance(atoms, str) else atoms
        if selection.dynamic or selection.kind != "atom":
            raise SelanaError(f"An mdtraj.Trajectory needs the same atoms in every frame, unlike '{selection.name}'.")
        xyz, boxes = zip(*((block[selection], block.boxes) for block in self.blocks(selection)), strict=True)
        made = mdtraj.Trajectory(
            np.concatenate(xyz), to_mdtraj_topology(self.topology, selection.atoms), self.times.copy()
        )
        if np.concatenate(boxes).any(axis=2).all():
            made.unitcell_vectors = np.concatenate(boxes)
        return made

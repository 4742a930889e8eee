"""A topology with its trajectory: the place to make selections and to get frames."""

import os
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any, overload

import numpy as np

from selana.errors import SelanaError, counted, note
from selana.formats.reader import MemoryReader
from selana.formats.trajectory import Trajectory, Window
from selana.framework.blocks import cut, read_blocks, treated_in_order
from selana.framework.layout import Layout
from selana.framework.treatments.periodic import Cluster
from selana.framework.treatments.step import steps_of
from selana.framework.treatments.treatment import Plan, Treatment
from selana.model.backbone import Backbone
from selana.model.frame import Block, Frame
from selana.model.groups import Group
from selana.model.selection import Field, Selection
from selana.model.topology import Configuration
from selana.numerics.arrays import Array, read_only
from selana.selection.compiler import Compiler
from selana.selection.group_names import GroupNames
from selana.selection.hints import of_unknown_group
from selana.selection.lengths import Room
from selana.selection.parser import Parser
from selana.selection.spans import UnknownGroup
from selana.selection.tree import Statement


def trajectory_of(configuration: Configuration, window: Window) -> Trajectory | None:
    """A structure's own coordinates as one frame at time zero."""
    vectors: dict[Field, Array | None] = {"positions": configuration.positions, "velocities": configuration.velocities}
    held = {name: each[None] for name, each in vectors.items() if each is not None}
    reader = held and MemoryReader(Path(configuration.topology.source), held, configuration.box[None], np.zeros(1))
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
    structure_file: Path | None = None  # that of -s, if one was given
    chosen: Array | None = None  # the entries of its frames, if these are not simply the trajectory's
    numbers: Array | None = None  # of its frames in the system that it is a slice of
    _compilers: dict[tuple[str, str], Compiler] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.topology = self.configuration.topology
        self.parser = Parser(self.names.is_whole_name, self.names.picks_a_group, may_redefine=True)

    def __repr__(self) -> str:
        return f"<System of {counted(self.topology.n_atoms, 'atom')} from {self.topology.source} and {self.trajectory}>"

    @property
    def groups(self) -> Sequence[Group]:
        """Those of the index file, or else the default ones."""
        return self.names.listed

    @property
    def flags(self) -> list[str]:
        """The words of a command line that name its files and its times."""
        window = self.trajectory.window
        read = [reader.path for reader in self.trajectory.readers if not isinstance(reader, MemoryReader)]
        files: dict[str, Sequence[Path | None]] = {"-s": [self.structure_file], "-f": read, "-n": [self.names.index]}
        values = {flag: [os.path.relpath(path) for path in paths if path] for flag, paths in files.items()}
        times = {"-b": window.begin, "-e": window.end, "-dt": window.dt, "-timestep": window.timestep}
        values |= {flag: [f"{time:.15g}"] for flag, time in times.items() if time is not None}
        values["-fgroup"] = [self.layout.fgroup] * bool(self.layout.fgroup)
        return [word for flag, words in values.items() if words for word in (flag, *words)]

    @property
    def has_groups(self) -> bool:
        """Whether a structure or an index file was given, so that there are groups to ask for."""
        return bool(self.structure_file or self.names.index)

    @property
    def compiler(self) -> Compiler:
        if self.position_types not in self._compilers:
            self._compilers[self.position_types] = Compiler(self.names, self, *self.position_types)
        return self._compilers[self.position_types]

    def select(
        self, what: str | Sequence[int] | Array, name: str | None = None, *, may_be_empty: bool = False
    ) -> Selection:
        """Compile one selection, or make one of atom indices counted from 0. Variables stay defined for later calls.

        A text that matches no atoms gives a warning, unless it `may_be_empty`.
        """
        if not isinstance(what, str):
            atoms = np.array(what, ndmin=1)
            if atoms.ndim != 1 or (
                len(atoms)
                and not (atoms.dtype.kind in "iu" and 0 <= atoms.min() <= atoms.max() < self.topology.n_atoms)
            ):
                raise SelanaError(f"Atoms are given as a list of indices from 0 to {self.topology.n_atoms - 1}.")
            return replace(
                self.compiler.of_atoms(atoms.astype(np.int64), name or counted(len(atoms), "atom")), system=self
            )
        statements = self.parser.parse(what)
        if len(statements) != 1:
            raise SelanaError(f"Expected one selection, and '{what}' holds {len(statements)}.")
        return self.compile(replace(statements[0], name=name or statements[0].name), may_be_empty=may_be_empty)

    def everything(self, name: str = "System") -> Selection:
        """All the atoms that the trajectory holds."""
        return self.select(np.flatnonzero(self.available), name)

    def select_all(self, text: str) -> list[Selection]:
        """Compile any number of selections, set apart by semicolons."""
        return [self.compile(statement, may_be_empty=False) for statement in self.parser.parse(text)]

    def compile(self, statement: Statement, *, may_be_empty: bool = True, notes: bool = True) -> Selection:
        try:
            return replace(self.compiler.selection(statement, may_be_empty=may_be_empty, notes=notes), system=self)
        except UnknownGroup as error:
            raise of_unknown_group(error, statement.text, self.parser.reads) from None

    @property
    def available(self) -> Array:
        """A mask of the atoms that the trajectory holds."""
        return self.layout.available

    @cached_property
    def backbone(self) -> Backbone:
        return Backbone.of(self.topology, self.available, self._first_as_stored)

    @property
    def _first_as_stored(self) -> Frame:
        return self._with(treatment=Treatment(False), needs=("positions",)).first_frame

    @cached_property
    def room(self) -> Room | None:
        """By the structure, or where that lacks a box or coordinates, by the first frame."""
        if self.configuration.positions is not None and self.configuration.box.any():
            return Room.of(self.configuration.box, self.configuration.positions)
        try:
            frame = self._first_as_stored
            return Room.of(frame.box, frame.block.stored("positions")[0, np.flatnonzero(self.layout.available)])
        except SelanaError:  # the run itself will report it
            return None

    def treated(
        self,
        rmpbc: bool | None = None,
        pbc: bool | None = None,
        cluster: Selection | None = None,
        *,
        treat: Any = None,
        **changes: Any,
    ) -> "System":
        """The same system, with its frames prepared in another way. The steps of `treat` follow those that it has."""
        now = self.treatment
        treatment = Treatment(
            now.rmpbc if rmpbc is None else rmpbc,
            now.pbc if pbc is None else pbc,
            Cluster(cluster, touching=True) if cluster else now.cluster,
            now.steps
            + (() if treat is None else tuple(steps_of(treat, self.treated(position_types=("atom", "atom"))))),
        )
        asked = rmpbc or treatment.cluster or treatment.steps
        return self._with(treatment=replace(treatment, whole_for="all" if asked else now.whole_for), **changes)

    def taking(self, rows: Array | slice, times: Array | None = None) -> "System":
        """The same system with only these frames, and if `times` are given, with those for them."""
        if times is None and isinstance(rows, slice) and rows.indices(len(self)) == (0, len(self), 1):
            return self._with()  # so it still shares a pass with other tools
        entries = self.entries[rows].copy()
        entries["time"] = entries["time"] if times is None else times
        return self._with(chosen=entries, stride=1)

    def _refuse_no_frames(self) -> None:
        """Only a slice can have none, so this need not wait for the index of a trajectory."""
        if self.chosen is not None and not len(self.chosen):
            raise SelanaError("The system has no frames. Is its slice empty?")

    def as_stored(self) -> "System":
        """The same system with every frame of every file, whatever their times. `entries["file"]` tells them apart."""
        return self._with(chosen=self.trajectory.as_stored, stride=1)

    def _with(self, **changes: Any) -> "System":
        other = replace(self, **changes)
        other.numbers = None
        other.parser = self.parser.copy()
        return other

    def with_groups(self, groups: Sequence[Group]) -> "System":
        """The same system, with other index groups."""
        names = GroupNames(self.topology, self.names.classes, Path("the index"), list(groups))
        other = replace(self, names=names, _compilers={})
        other.parser.variables = self.parser.variables
        return other

    @cached_property
    def entries(self) -> Array:
        if self.chosen is not None and not len(self.chosen):
            return self.chosen
        return self.trajectory.frames_with(self._fields, self.chosen)[:: self.stride]

    @property
    def _fields(self) -> tuple[Field, ...]:
        """Those that a frame must have."""
        return tuple(self.needs) if self.treatment.only_joins else tuple(dict.fromkeys([*self.needs, "positions"]))

    @property
    def pass_key(self) -> Hashable:
        """Systems with the same key can share a pass over the frames."""
        return self.trajectory, self._fields, self.stride, id(self.chosen), self.treatment.in_order and self.treatment

    @property
    def times(self) -> Array:
        """Of every frame, in ps."""
        return read_only(self.entries["time"])

    @property
    def places(self) -> Array:
        """Where its frames stand, from 0, among all those of the files from -b on."""
        return self.trajectory.leading_to(self.entries)[1]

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
    def __getitem__(self, index: slice | Sequence[int] | Array) -> "System": ...
    def __getitem__(self, index: Any) -> "Frame | System":
        """A frame; or for a slice, a list of numbers or a mask, a system of those frames."""
        if isinstance(index, slice) or np.ndim(index):
            rows = np.arange(len(self))[index if isinstance(index, slice) or len(index) else slice(0)]
            part = self.taking(rows)
            part.__class__, part.numbers = _Slice, rows if self.numbers is None else self.numbers[rows]
            return part
        if not -len(self) <= index < len(self):
            raise IndexError(f"there is no frame {index}: {self.trajectory} has {counted(len(self), 'frame')}")
        return self._frame(self.entries[[index]], index % len(self))

    def positions(self, selection: str | Selection = "all") -> Array:
        """In all frames, with the shape (frames, positions, 3). Those that a frame does not select are NaN."""
        selection = self.select(selection) if isinstance(selection, str) else selection
        found, at = np.empty((len(self), len(selection), 3), np.float32), 0
        for block in self.blocks(selection):
            rows, at = found[at : at + len(block)], at + len(block)
            rows[:] = block[selection]
            rows[~block.present(selection)] = np.nan
        return found

    def blocks(self, *selections: Selection) -> Iterator[Block]:
        """The frames in blocks. If selections are given, only their atoms are read."""
        for selection in selections:
            self.layout.check(selection)
        yield from self.read(self.entries, selections or None)
        if self.trajectory.damage:
            raise self.trajectory.damage

    def read(self, entries: Array, selections: Sequence[Selection] | None = None, first: int = 0) -> Iterator[Block]:
        """The frames of some entries in blocks, numbered from `first`."""
        plan = Plan.of(self, selections) if selections or self.treatment.in_order else self._whole_plan
        cuts, lead = list(cut(len(entries), self.trajectory.n_atoms)), next(iter(self.needs), None)
        drafts = treated_in_order(
            self.trajectory, self.layout, plan, entries, (rows.stop - rows.start for rows in cuts)
        )
        for begun, rows in zip(drafts, cuts, strict=True):
            some = entries[rows][: len(begun or entries)]
            (block,) = read_blocks(self.trajectory, self.layout, [plan], some, first + rows.start, lead, begun)
            for each in filter(None, (block, block.made_whole)) if self.numbers is not None else ():
                each.indices = np.asarray(self.numbers)[first + rows.start :][: len(some)]
            yield block

    @cached_property
    def _whole_plan(self) -> Plan:
        return Plan.of(self)

    def _frame(self, entry: Array, index: int) -> Frame:
        (block,) = self.read(entry, first=index)
        return Frame(block, 0)

    @property
    def first_frame(self) -> Frame:
        """`self[0]`, without waiting for the index of a long trajectory where that is possible."""
        start = self.trajectory.first_entry(self._fields) if self.chosen is None else None
        return self[0] if start is None else self._frame(start, 0)

    @cached_property
    def reference(self) -> Frame:
        """The coordinates of the structure file, prepared like the frames."""
        configuration = self.configuration
        if not (self.treatment.only_joins or configuration.box.any()):  # or it would be centred in another place
            configuration = replace(configuration, box=self._with(treatment=Treatment(False)).first_frame.box)
        structure = trajectory_of(configuration, Window())
        if structure is None:
            note(f"{self.topology.source} holds no coordinates, so the first frame is the reference.")
            return self[0]
        complete = self.layout.count == self.topology.n_atoms and self.layout.atoms is None
        layout = self.layout if complete else Layout(self.topology, self.topology.source, self.topology.n_atoms)
        return self._with(trajectory=structure, layout=layout, needs=("positions",), stride=1, chosen=None)[0]

    def to_mdtraj(self, atoms: str | Selection = "all") -> Any:
        """The atoms of a static selection in all frames, as an `mdtraj.Trajectory`."""
        import mdtraj

        from selana.formats.foreign import to_mdtraj_topology

        self._refuse_no_frames()
        selection = self.select(atoms) if isinstance(atoms, str) else atoms
        if selection.dynamic or selection.kind != "atom":
            raise SelanaError(f"An mdtraj.Trajectory needs the same atoms in every frame, unlike '{selection.name}'.")
        xyz, boxes = zip(*((block[selection], block.unturned_boxes) for block in self.blocks(selection)), strict=True)
        made = mdtraj.Trajectory(
            np.concatenate(xyz), to_mdtraj_topology(self.topology, selection.atoms), self.times.copy()
        )
        if np.concatenate(boxes).any(axis=2).all():
            made.unitcell_vectors = np.concatenate(boxes)
        return made


class _Slice(System):
    """Released programs may call `next` on a slice, which was an iterator of frames."""

    def __next__(self) -> Frame:
        frame: Frame = next(vars(self).setdefault("_frames", iter(self)))
        return frame

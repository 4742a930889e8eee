"""The collector that writes frames."""

import contextlib
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from selana.errors import SelanaError, warn
from selana.formats.frame_files import FrameFiles
from selana.formats.reader import FIELD_BITS
from selana.formats.registry import WRITERS, writer_for
from selana.formats.writer import Bytes, CannotHold, Snapshots, Writer
from selana.framework.collectors import Collector, Sets
from selana.framework.spool import Spool
from selana.model.frame import Block, Frame
from selana.model.selection import Field, Selection
from selana.numerics.arrays import Array
from selana.results.base import Result, Style
from selana.results.structure import Structure, Written

if TYPE_CHECKING:
    from selana.framework.system import System


class Frames(Collector):
    """A trajectory of the selection `of`, which goes straight to its file.

    Measure the frame or block itself to write it as it is, or an array of other positions for the same atoms. Workers
    encode their own frames. Without a file, or for a picture or an .npz, the result is a `Structure`.
    """

    _sums_frames = False

    def __init__(
        self,
        file: str = "",
        title: str = "",
        *,
        of: Any,
        velocities: Any = False,
        forces: Any = False,
        precision: float | None = None,
        conect: Any = False,
        **output: Any,
    ) -> None:
        """`precision` is the number of an XTC's grid points in a nm, by default the input's."""
        super().__init__(file, title, kind=Structure, **output)
        self.of: Selection = of
        self.velocities, self.forces, self.precision, self.conect = velocities, forces, precision, conect
        self.labelled = True  # whether a .g96 names its atoms
        self.places: Array | None = None  # for each frame, the number of its path, if there are several
        self._files: FrameFiles | None = None
        self._kept: dict[str, Spool] = {}

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_files": None}

    @property
    def kind(self) -> type[Writer] | None:
        """The format that frames go to as they come, if there is one."""
        suffix = self.paths[0].suffix.lower() if self.paths else ""
        return writer_for(suffix) if suffix in WRITERS else None

    @property
    def needs(self) -> tuple[Field, ...]:
        """What a frame must hold to be written. Only in a .trr can it do without positions."""
        return () if self.kind is writer_for(".trr") else ("positions",)

    def copies(self, system: "System") -> bool:
        """Whether the frames would come out as they went in, so that their bytes serve."""
        trajectory, reader = system.trajectory, (self.kind or Writer).copies_from
        return (
            all(type(each) is reader and each.precision == self._precision(system, None) for each in trajectory.readers)
            and not system.treatment.all_steps
            and not (system.treatment.whole_on_demand and system.treatment.whole_for == "shapes")
            and (self.of.kind, self.of.dynamic, system.layout.atoms is None) == ("atom", False, True)
            and np.array_equal(self.of.atoms, np.arange(trajectory.n_atoms))
            and not (system.entries["fields"] & ~self._bits(system)).any()
        )

    def _precision(self, system: "System", otherwise: float | None) -> float | None:
        return self.precision or system.trajectory.precision or otherwise

    def fields_in(self, system: "System") -> tuple[Field, ...]:
        """Those that are wanted, that the frames have, and that the format can hold."""
        wanted: dict[Field, bool] = {"velocities": self.velocities, "forces": self.forces}
        found: list[Field] = ["positions"]
        for field in (field for field in wanted if wanted[field] and (not self.kind or field in self.kind.holds)):
            having = system.entries["fields"] & FIELD_BITS[field] > 0
            if having.all() or (having.any() and (not self.kind or self.kind.may_lack_fields)):
                found.append(field)
            elif having.any():
                warn(f"Only some frames have {field}, and {self.paths[0]} needs them in all or none. It gets none.")
        return tuple(found)

    def has_something(self, system: "System") -> Array:
        """Which of the system's frames hold any of the fields that are written."""
        return np.asarray(system.entries["fields"] & self._bits(system) > 0)

    def _bits(self, system: "System") -> int:
        return sum(FIELD_BITS[field] for field in self.fields_in(system))

    @contextlib.contextmanager
    def collecting(self, system: "System", style: Style) -> Iterator[None]:
        kind, name = self.kind, self.of.name.strip()
        if self.of.dynamic and not (kind and kind.may_change_atoms):
            raise SelanaError(
                f"'{name}' changes from frame to frame, and {self.paths[0] if self.paths else 'a Structure'} must have "
                f"the same atoms in all. Give -{self.flag} a .pdb or .gro file, or select fixed atoms."
            )
        if len({path.suffix.lower() for path in self.paths}) > 1 or (self.places is None and self.paths[1:]):
            raise SelanaError(f"-{self.flag} takes one name here, or several with the same extension.")
        self.fields, self.trajectory = self.fields_in(system), system.trajectory.without_index()
        self.copying, self.writer = self.copies(system), None
        if kind is None:
            yield
            return
        title = system.topology.title.partition(" t=")[0].partition(" step=")[0] or name
        self.writer = kind(system.topology, self.of.first_atoms, title, self.fields, renumbered=True)
        self.writer.precision = self._precision(system, self.writer.precision) or 0
        self.writer.conect, self.writer.labelled = self.conect, self.labelled
        with FrameFiles(self.writer, self.paths, style.backup, system.files, self.in_place) as self._files:
            yield

    def sets_of(self, value: Any, source: Block | Frame) -> Sets:
        block, rows = (source, slice(None)) if isinstance(source, Block) else (source.block, source.rows)
        assert block.entries is not None
        entries = block.entries[rows]
        if self.copying and value is source:
            return [block.indices[rows], entries]
        lambdas = np.concatenate([reader.lambdas(some) for reader, some in self.trajectory.by_file(entries)])
        read = {"positions": block.__getitem__, "velocities": block.velocities, "forces": block.forces}
        vectors = {field: read[field](self.of)[rows] for field in self.fields}
        present = block.present(self.of)[rows] if self.of.dynamic else None
        if value is not source:
            vectors["positions"] = np.array(value, np.float32, ndmin=3)
            if vectors["positions"].shape != (len(entries), len(self.of), 3):
                raise ValueError(f"must be the frames, or positions for all {len(self.of)} of '{self.of.name}'")
        marks = block.indices[rows], block.times[rows], block.steps[rows], lambdas, block.unturned_boxes[rows]
        return [marks[0], Snapshots(*marks, vectors, present)]  # type: ignore[list-item]

    def reduce(self, sets: Sets) -> Any:
        numbers, frames = sets
        if self.writer is None:
            return [frames]
        try:
            encoded: Sequence[Bytes] = (
                list(self.writer.encoded(frames))
                if isinstance(frames, Snapshots)
                else [each for reader, some in self.trajectory.by_file(frames) for each in reader.copied(some)]
            )
        except CannotHold as error:
            raise SelanaError(f"Cannot write {self.paths[0]}. {error}") from None
        return list(zip(numbers.tolist(), encoded, strict=True))

    def take(self, times: Array, part: Any) -> None:
        self._times.append(times)
        if self._files is not None:
            for time, (number, data) in zip(times.tolist(), part, strict=True):
                self._files.write(0 if self.places is None else int(self.places[number]), time, data)
            return
        for frames in part:
            marks = {"boxes": frames.boxes, "steps": frames.steps, "lambdas": frames.lambdas}
            for name, values in (marks | frames.vectors).items():
                self._kept.setdefault(name, Spool()).append(values)

    def result(self) -> Result:
        if self._files is not None:
            return Written(self._files.written, len(self.times), self.of.name.strip(), self.title)
        kept: dict[str, Any] = {name: spool.array() for name, spool in self._kept.items()}
        structure = Structure(self.of.topology, self.of.first_atoms, **kept, title=self.title, times=self.times)
        return replace(structure, conect=self.conect)

    def split(self, places: Array, paths: Sequence[Path]) -> None:
        """Write each frame to the path of its place, in place of the one file. The places must not fall."""
        if self.paths and self.kind is None:
            raise SelanaError(f"Frames cannot be shared out among files such as {self.paths[0]}.")
        if self.paths:
            self.places, self.paths = places, list(paths)

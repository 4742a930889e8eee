"""Coordinates of some atoms, in one frame or many."""

from collections.abc import Iterator, Sequence
from dataclasses import KW_ONLY, dataclass
from pathlib import Path
from typing import IO, TYPE_CHECKING

import numpy as np

from selana.errors import SelanaError, counted
from selana.formats.registry import WRITERS, writer_for
from selana.formats.writer import CannotHold, Snapshots, Writer
from selana.model.selection import Field
from selana.model.topology import Topology
from selana.numerics.arrays import Array, row_chunks
from selana.results.base import PICTURES, Result, Style, write_arrays

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(eq=False, repr=False)
class Structure(Result):
    """`positions` in nm has the shape (frames, atoms, 3). One frame, and one box for all, need no first axis."""

    topology: Topology
    atoms: Array
    positions: Array
    boxes: Array
    _: KW_ONLY
    title: str = ""
    times: Array | None = None
    steps: Array | None = None
    lambdas: Array | None = None  # only a .trr holds these
    occupancies: Array | None = None  # only a .pdb holds these two
    bfactors: Array | None = None
    velocities: Array | None = None  # in nm/ps, with the shape of `positions`
    forces: Array | None = None
    conect: bool = False  # whether a .pdb lists the bonds

    suffixes = (*WRITERS, ".npz", *PICTURES)

    def __post_init__(self) -> None:
        self.positions = self.positions[None] if self.positions.ndim == 2 else self.positions
        self.boxes = np.broadcast_to(self.boxes, (len(self.positions), 3, 3))
        if self.positions.shape[1:] != (len(self.atoms), 3):
            raise ValueError(f"{len(self.atoms)} atoms cannot have positions of the shape {self.positions.shape}")

    def describe(self) -> str:
        return f"{counted(len(self.atoms), 'atom')} in {counted(len(self.positions), 'frame')}"

    def write(self, file: IO[bytes], suffix: str, style: Style) -> None:
        frames = self._snapshots()
        if suffix == ".npz":
            marks = {"boxes": self.boxes, "times": frames.times, "atoms": self.atoms, "title": self.title}
            write_arrays(file, style, **{str(name): each for name, each in frames.vectors.items()}, **marks)
            return
        file.write(self._writer(suffix, style).header(frames.times))
        try:
            for structure, rows in self.pieces():
                file.writelines(structure._writer(suffix, style).encoded(frames[rows]))
        except CannotHold as error:
            raise SelanaError(f"'{self.title}' cannot be written as {suffix}. {error}") from None

    def pieces(self) -> Iterator[tuple["Structure", slice]]:
        """The frames, a few at a time, each with the structure that labels their atoms."""
        return ((self, rows) for rows in row_chunks(self.positions))

    @property
    def _vectors(self) -> dict[Field, Array]:
        given: dict[Field, Array | None] = {"positions": self.positions, "velocities": self.velocities}
        given["forces"] = self.forces
        return {name: each.reshape(self.positions.shape) for name, each in given.items() if each is not None}

    def _snapshots(self) -> Snapshots:
        numbers, zeros = np.arange(len(self.positions)), np.zeros(len(self.positions))
        times, lambdas = (zeros if each is None else np.asarray(each) for each in (self.times, self.lambdas))
        steps = numbers if self.steps is None else np.asarray(self.steps, np.int64)
        return Snapshots(numbers, times, steps, lambdas, self.boxes, self._vectors)

    def _writer(self, suffix: str, style: Style) -> Writer:
        return writer_for(suffix)(
            self.topology,
            np.asarray(self.atoms),
            style.titled(self.title),
            tuple(self._vectors),
            timed=self.times is not None,
            conect=self.conect,
            occupancies=self.occupancies,
            bfactors=self.bfactors,
        )

    def draw(self, axes: "Axes", style: Style) -> None:
        """Seen along z, and coloured by the B-factors or occupancies if there are any, or else by frame."""
        frames = np.unique(np.linspace(0, len(self.positions) - 1, 20).round().astype(int))
        xyz = self.positions[frames].reshape(-1, 3)
        choices = {"B-factor (Å²)": self.bfactors, "Occupancy": self.occupancies}
        label, values = next(
            ((name, np.tile(each, len(frames))) for name, each in choices.items() if each is not None), ("", None)
        )
        if values is None:
            label, values = ("Frame", np.repeat(frames, len(self.atoms))) if len(frames) > 1 else ("z (nm)", xyz[:, 2])
        order = np.argsort(values, kind="stable")
        size = float(np.clip(20_000 / max(len(xyz), 1), 1, 30))
        look = {"s": size, "linewidths": 0, "rasterized": len(xyz) > 5000, **style.keywords}
        dots = axes.scatter(xyz[order, 0], xyz[order, 1], c=values[order], **look)
        axes.set(xlabel="x (nm)", ylabel="y (nm)", title=style.titled(self.title), aspect="equal")
        axes.figure.colorbar(dots, ax=axes, label=label)


@dataclass(eq=False, repr=False)
class Written(Result):
    """Frames that went straight to their files, and so are not in memory."""

    paths: Sequence[Path]
    frames: int
    selection: str
    title: str = ""

    suffixes = ()

    def describe(self) -> str:
        where = self.paths[0] if len(self.paths) == 1 else counted(len(self.paths), "file")
        return f"{counted(self.frames, 'frame')} of {self.selection} in {where}"

    def save(self, path: str | Path, style: Style | None = None) -> list[Path]:
        raise SelanaError(f"These are {self.describe()}. Load them to write them again.")

    def write(self, file: IO[bytes], suffix: str, style: Style) -> None:
        self.save(suffix)

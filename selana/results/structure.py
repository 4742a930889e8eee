"""Coordinates of some atoms, in one frame or many."""

import tempfile
from dataclasses import KW_ONLY, dataclass
from pathlib import Path
from shutil import copyfileobj
from typing import IO, TYPE_CHECKING

import numpy as np

from selana.errors import counted
from selana.formats.g96 import write_g96_frame
from selana.formats.gro import write_gro_frame
from selana.formats.pdb import write_pdb_frame
from selana.formats.trr import write_trr_frame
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

    suffixes = (".pdb", ".gro", ".g96", ".xtc", ".trr", ".npz", *PICTURES)

    def __post_init__(self) -> None:
        self.positions = self.positions[None] if self.positions.ndim == 2 else self.positions
        self.boxes = np.broadcast_to(self.boxes, (len(self.positions), 3, 3))
        if self.positions.shape[1:] != (len(self.atoms), 3):
            raise ValueError(f"{len(self.atoms)} atoms cannot have positions of the shape {self.positions.shape}")

    def describe(self) -> str:
        return f"{counted(len(self.atoms), 'atom')} in {counted(len(self.positions), 'frame')}"

    def write(self, file: IO[bytes], suffix: str, style: Style) -> None:
        count = len(self.positions)
        times = np.zeros(count) if self.times is None else self.times
        steps = np.arange(count) if self.steps is None else self.steps
        if suffix == ".npz":
            write_arrays(
                file, style, positions=self.positions, boxes=self.boxes, times=times, atoms=self.atoms, title=self.title
            )
        elif suffix == ".xtc":
            self._write_xtc(file, times, steps)
        else:
            for rows in row_chunks(self.positions):
                for frame in range(rows.start, rows.stop):
                    self._write_frame(file, suffix, style, frame, float(times[frame]), int(steps[frame]))

    def _write_frame(self, file: IO[bytes], suffix: str, style: Style, frame: int, time: float, step: int) -> None:
        positions, box = self.positions[frame], self.boxes[frame]
        title = style.titled(self.title) + ("" if self.times is None else f" t= {time:.5f} step= {step}")
        if suffix == ".trr":
            write_trr_frame(file, positions, box, time, step, 0 if self.lambdas is None else self.lambdas[frame])
        elif suffix == ".g96":
            write_g96_frame(file, self.topology, self.atoms, positions, box, style.titled(self.title), time, step)
        elif suffix == ".gro":
            write_gro_frame(file, self.topology, self.atoms, positions, box, title)
        else:
            write_pdb_frame(
                file, self.topology, self.atoms, positions, box, title, frame + 1, self.occupancies, self.bfactors
            )

    def _write_xtc(self, file: IO[bytes], times: Array, steps: Array) -> None:
        from mdtraj.formats import XTCTrajectoryFile

        with tempfile.TemporaryDirectory() as folder:  # mdtraj writes only to a name
            path = Path(folder) / "frames.xtc"
            with XTCTrajectoryFile(str(path), "w") as packed:
                for rows in row_chunks(self.positions):
                    xyz, boxes = np.array(self.positions[rows], np.float32), np.array(self.boxes[rows], np.float32)
                    packed.write(xyz, times[rows].astype(np.float32), steps[rows].astype(np.int32), boxes)
            with path.open("rb") as written:
                copyfileobj(written, file)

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
        dots = axes.scatter(xyz[order, 0], xyz[order, 1], size, values[order], linewidths=0, rasterized=len(xyz) > 5000)
        axes.set(xlabel="x (nm)", ylabel="y (nm)", title=style.titled(self.title), aspect="equal")
        axes.figure.colorbar(dots, ax=axes, label=label)

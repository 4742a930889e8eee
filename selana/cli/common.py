"""The flags that tools share. A tool's own flag of the same name takes the place of one of these."""

import os
from pathlib import Path
from typing import Any, Literal

from selana.errors import SelanaError, note
from selana.formats.registry import STRUCTURES, TRAJECTORIES, with_suffix
from selana.framework.loading import EXAMPLE, load
from selana.framework.options import Configurable, option
from selana.framework.system import System
from selana.framework.tool import TrajectoryAnalysisModule
from selana.numerics.units import TIME_UNITS
from selana.results.base import Style


class Presentation(Configurable):
    tu: Literal["fs", "ps", "ns", "us", "ms", "s"] = option("Unit of the times in flags and outputs", "ps")
    xvg: Literal["xmgrace", "xmgr", "none"] = option("Header of .xvg files", "xmgrace")
    w: bool = option("Show the results in windows")
    title: str = option("Title of the pictures, in place of their own", "")
    figsize: tuple[float, float] | None = option("Width and height of the pictures", unit="inches")
    backup: bool = option("Keep a file that would be replaced, as #name.1#", True)
    quiet: bool = option("Show no notes and no progress")
    debug: bool = option("Show the traceback of an error")
    h: bool = option("Show this help", aliases=("help",))

    def style(self, command: str) -> Style:
        backup = self.backup and os.environ.get("GMX_MAXBACKUP") != "-1"
        return Style(self.xvg, self.tu, (command,), backup=backup, title=self.title, figsize=self.figsize)


class Inputs(Configurable):
    s: Path | None = option("Structure or topology", file="topol.tpr", suffixes=STRUCTURES)
    f: list[Path] | None = option("Trajectory; several files are read as one", file="traj.xtc", suffixes=TRAJECTORIES)
    n: Path | None = option("Index groups, in place of the default ones", file="index.ndx")
    sf: list[Path] | None = option("Selections from a file", file="selection.dat")
    example: bool = option("Use the small system that comes with selana")
    b: float | None = option("Time of the first frame to use", in_time_unit=True)
    e: float | None = option("Time of the last frame to use", in_time_unit=True)
    dt: float | None = option("Use only frames at multiples of this time", least=0, in_time_unit=True)
    timestep: float | None = option("Time between frames, in place of the file's times", above=0, in_time_unit=True)
    fgroup: str | None = option("The atoms that the trajectory holds, if not the first ones")
    nt: int = option("Number of threads; 0 for as many as cores and memory allow", 0, least=0, aliases=("nthreads",))
    scheduler: str | None = option("Address of a Dask scheduler to run on")

    def load(self, tool: TrajectoryAnalysisModule) -> System:
        return load(**self.arguments(tool))

    def arguments(self, tool: TrajectoryAnalysisModule) -> dict[str, Any]:
        """Those of `selana.load`, with the files that the flags leave out."""
        (structure, trajectories), index = self._files(tool), self.n
        if not index and tool.default_index and Path(tool.default_index).exists():
            note(f"Using {(index := Path(tool.default_index))} of this folder.")
        times = {"begin": self.b, "end": self.e, "dt": self.dt, "timestep": self.timestep}
        atoms = {"fgroup": self.fgroup, "extra_atoms": tool.classic}
        return {"structure": structure, "trajectory": trajectories, "index": index, **atoms, **times}

    def _files(self, tool: TrajectoryAnalysisModule) -> tuple[Path | None, list[Path]]:
        structure, trajectories = self.s, self.f or []
        if self.example:
            if structure or trajectories:
                raise SelanaError("-example brings its own files, so it goes with neither -s nor -f.")
            return EXAMPLE[0], [EXAMPLE[1]]
        if (structure or trajectories) and not tool.classic:
            return structure, trajectories
        beyond_positions = tuple(tool.needs) != ("positions",)
        usual = (
            with_suffix(Path("topol"), STRUCTURES),
            with_suffix(Path("traj"), (".trr",) * beyond_positions + TRAJECTORIES),
        )
        settled = structure or not tool.implies_structure, trajectories or not tool.implies_trajectory
        found = [path for path, given in zip(usual, settled, strict=True) if not given and path.exists()]
        if not (found or structure or trajectories):
            raise SelanaError(
                "There is no topol.tpr or traj.xtc here. Name your files with -s and -f, or try -example."
            )
        if found:
            note(f"Using {' and '.join(map(str, found))} of this folder.")
        return usual[0] if usual[0] in found else structure, [usual[1]] if usual[1] in found else trajectories


def in_picoseconds(holder: Configurable, unit: str) -> None:
    """Convert the times that were typed in the unit of -tu."""
    for name, declared in holder.options.items():
        if declared.in_time_unit and holder.given(name):
            setattr(holder, name, float(f"{getattr(holder, name) * TIME_UNITS[unit]:.15g}"))

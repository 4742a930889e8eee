"""`selana mdmat`"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import IO, TYPE_CHECKING

import numpy as np

from selana import (
    Array,
    Findings,
    Frame,
    Matrix,
    Measurements,
    Output,
    ResidueAxis,
    Result,
    Samples,
    Selection,
    Style,
    Sum,
    System,
    Table,
    TrajectoryAnalysisModule,
    counted,
    option,
)
from selana.numerics.pairs.approach import touched_runs
from selana.numerics.pairs.distance_maps import distance_map
from selana.toolbox import row_chunks

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Union(Sum):
    """The bits that are set in any frame."""

    operation = np.bitwise_or

    def part_of(self, values: Array) -> Array:
        return np.asarray(self.operation.reduce(values, axis=0))


@dataclass(eq=False, repr=False)
class MapSeries(Result):
    """`values` has a matrix for each time, labelled like `template`. A picture shows the last one."""

    template: Matrix
    times: Array
    values: Array
    title: str = ""

    suffixes = Matrix.suffixes

    def __getitem__(self, frame: int) -> Matrix:
        return replace(self.template, values=self.values[frame], title=f"t={self.times[frame]:.10g} ps")

    def __iter__(self) -> Iterator[Matrix]:
        return (self[frame] for rows in row_chunks(self.values) for frame in range(rows.start, rows.stop))

    def describe(self) -> str:
        return f"{counted(len(self.times), 'map')} of {self.template.describe()}"

    def write(self, file: IO[bytes], suffix: str, style: Style) -> None:
        if suffix == ".npz":
            axes = self.template.x, self.template.y
            np.savez(file, x=axes[0], y=axes[1], times=self.times, values=self.values, title=style.titled(self.title))
            return
        for matrix in self:
            matrix.write(file, suffix, style)

    def draw(self, axes: "Axes", style: Style) -> None:
        self[-1].draw(axes, style)


class Mdmat(TrajectoryAnalysisModule):
    """The least distance between the atoms of each pair of residues, averaged over the frames.

    Residues are counted from 1 within the selection. -t is the end of the colour scale: the distances are averaged
    in full, and a .csv or an .npz holds them so.

    -no counts the atoms that have another atom of a residue within -t. For each residue it gives: total / mean; the
    total, of atoms that ever do; the mean number that do in a frame; the residue's atoms; and mean / atoms.
    """

    classic = True
    measures_shapes = False

    sel: Selection = option("Atoms of the residues to map", static=True)
    cutoff: float = option("Greatest distance shown, and that of a contact", 1.5, unit="nm", above=0, flag="t")
    levels: int = option("Number of shades in an .xpm", 40, least=2, flag="nlevels")

    mean = Output("dm.xpm", "Mean smallest distance", always=True)
    frames = Samples("dmf.xpm", "Smallest distance in each frame", extra=True)
    contact_counts = Output("num.xvg", "Increase in number of contacts", flag="no")
    distances = Sum()
    contacts = Sum()
    ever = Union()

    def prepare(self, system: System) -> None:
        self.starts = self.sel.runs("residue")

    def analyze_frame(self, frame: Frame) -> Measurements:
        distances = distance_map(frame.cell, frame[self.sel], self.starts)
        found = {"distances": distances, "frames": distances}
        if self.contact_counts.wanted:
            touched = touched_runs(frame.cell, frame[self.sel], self.starts, self.cutoff)
            found |= {"contacts": np.count_nonzero(touched, axis=0), "ever": np.packbits(touched, axis=1)}
        return found

    def finish(self) -> Findings:
        residues, distances = np.arange(1, len(self.starts)), self.distances.mean()
        mean = Matrix(
            residues,
            residues,
            distances,
            xlabel="Residue Index",
            ylabel="Residue Index",
            label="Distance",
            unit="nm",
            low=0,
            high=self.cutoff,
            levels=self.levels,
            xresidues=ResidueAxis.along(self.sel),
            yresidues=ResidueAxis.along(self.sel),
        )
        close = int(np.triu(distances < self.cutoff, 1).sum())
        return {
            "mean": mean,
            "frames": lambda: MapSeries(mean, self.frames.times, self.frames[0]),
            "contact_counts": lambda: self._contact_table(residues),
            "summary": f"{self.sel.name}: {counted(len(residues), 'residue')}, of which {counted(close, 'pair')} "
            f"lie within {self.cutoff:g} nm on average",
        }

    def _contact_table(self, residues: Array) -> Table:
        total = np.unpackbits(self.ever[0], axis=1, count=len(residues)).sum(axis=0)
        mean, sizes = self.contacts.mean(), np.diff(self.starts)
        ratio = np.divide(total, mean, out=np.ones(len(mean)), where=mean > 0)
        columns = {"Total/mean": ratio, "Total": total, "Mean": mean, "# atoms": sizes, "Mean/# atoms": mean / sizes}
        values = np.column_stack(list(columns.values()))
        return Table(
            residues,
            values,
            xlabel="Residue",
            xresidues=ResidueAxis.along(self.sel),
            ylabel="Number or ratio",
            legends=list(columns),
        )

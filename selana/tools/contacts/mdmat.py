"""`selana mdmat`"""

import numpy as np

from selana import (
    Array,
    Findings,
    Frame,
    Matrix,
    Measurements,
    Output,
    ResidueAxis,
    Samples,
    Selection,
    Sum,
    System,
    Table,
    TrajectoryAnalysisModule,
    counted,
    option,
)
from selana.framework.accumulators import Union
from selana.numerics.pairs.approach import touched_runs
from selana.numerics.pairs.distance_maps import distance_map
from selana.results.matrices import MapSeries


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
        mean = Matrix(residues, residues, distances, label="Distance", unit="nm", low=0, high=self.cutoff)
        mean.xlabel, mean.ylabel, mean.levels = "Residue Index", "Residue Index", self.levels
        mean.xresidues = mean.yresidues = ResidueAxis.along(self.sel)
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
        return Table.of(
            residues, columns, xlabel="Residue", xresidues=ResidueAxis.along(self.sel), ylabel="Number or ratio"
        )

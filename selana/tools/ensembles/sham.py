"""`selana sham`"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from selana import (
    Array,
    Findings,
    Group,
    IndexGroups,
    Output,
    Records,
    SelanaError,
    Text,
    Tool,
    counted,
    note,
    option,
    warn,
)
from selana.numerics.units import BOLTZMANN
from selana.results.table import BareTable
from selana.tools.ensembles.binning import Bins
from selana.tools.ensembles.landscape import Landscape
from selana.tools.ensembles.minima import Minima
from selana.tools.ensembles.sham_input import Tabulated
from selana.tools.ensembles.sham_weights import Weighting, energy_histogram, log_volumes


class Sham(Tool):
    """A free-energy landscape over one to three coordinates, from the columns of a table.

    Each row is a frame. The frames are counted in bins, and the probability P of a bin gives its free energy:

        G = -kT ln(P / greatest P)

    One table gives all its columns. Several, as in -f rmsd.xvg gyrate.xvg, give the first column of each, and -columns
    chooses others. The flags that take a value for each coordinate repeat their last one.

    A minimum is a bin below its neighbours along each axis. Each is listed with the frame nearest to the middle of its
    bin, by the time in ps that `trjconv -dump` takes. If no table has times, the row is given, counted from 1. A
    minimum with few frames is likely to be noise.

    Name an output .png for a contour picture; of three coordinates, it shows the planes through the lowest minimum.
    Empty bins are blank in pictures, and NaN in tables. In an .xpm of energies, they alone have the top level, white.
    Of one coordinate, an .xpm becomes an .xvg. Of three, it becomes a file for each plane, and in -ls3 or in a .dx the
    bins lie 3 Å apart. A .dx has 1 kJ/mol more than the greatest energy in the empty bins.

    With -ge, a frame has the weight exp(-g/kT), where g is its value in that file. If -ene has a second column with
    the temperature T' at which each frame was sampled, the weight is exp(E/kT' - E/kT). The enthalpy H of a bin is the
    plain mean of either file's first column, and TS is H - G, plus a constant as in GROMACS. With -dim, the
    weights are divided by r for 2, by r² for 3, and by the sine of an angle in degrees for -1.
    """

    tables = Tabulated()
    weighting = Weighting()
    bin_counts: list[int] = option("Number of bins along each coordinate", (32,), least=0, flag="ngrid")
    starts: list[float] | None = option("Lower edge of each coordinate; by default it follows the data", flag="xmin")
    ends: list[float] | None = option("Upper edge of each coordinate", flag="xmax")
    least_probability: float = option("Bins that are less probable count as empty", 0.0, least=0, flag="pmin")
    top_probability: float = option("Top of the scale of -lp; 0 follows the data", 0.0, least=0, flag="pmax")
    top_energy: float = option("Top of the scale of -ls; 0 follows the data", 0.0, unit="kJ/mol", least=0, flag="gmax")
    bottom_enthalpy: float | None = option("Bottom of the scale of -lsh", unit="kJ/mol", flag="emin")
    top_enthalpy: float | None = option("Top of the scale of -lsh", unit="kJ/mol", flag="emax")
    levels: int = option("Number of shades", 25, least=2, flag="nlevels")

    free_energy = Output("gibbs.xpm", "Gibbs energy landscape", kind=Landscape, flag="ls")
    probability = Output("prob.xpm", "Probability distribution", kind=Landscape, flag="lp")
    enthalpy = Output("enthalpy.xpm", "Enthalpy landscape", kind=Landscape, flag="lsh")
    entropy = Output("entropy.xpm", "Entropy landscape", kind=Landscape, flag="lss")
    points = Output("gibbs3.pdb", "The bins of three coordinates as atoms, with G as the B-factor", flag="ls3")
    minima = Output("minima.csv", "The minima, the lowest first", kind=Records, flag="om")
    log = Output("shamlog.log", "The minima, in GROMACS's words", always=True, flag="g")
    bin_energies = Output("ener.xvg", "G, H and TS of each occupied bin", always=True, flag="dist")
    bin_frames = Output("bindex.ndx", "The frames in each bin, counted from 1", always=True, flag="bin")
    histogram = Output("edist.xvg", "Distribution of the energies of -ene", flag="histo")

    def check(self) -> None:
        """The tables are read here, since their number of columns decides which outputs there are."""
        self.exclude("bias_file", "energy_file")
        self.require("histogram", "energy_file")
        self.coordinates, self.lead = self.tables.read_coordinates()
        count, maps = len(self.coordinates), [self.free_energy, self.probability, self.enthalpy, self.entropy]
        has = f"{self.coordinates[0].source} gives {counted(count, 'coordinate')}"
        if count > 3 and (flags := self.uses("free_energy probability enthalpy entropy")):
            raise SelanaError(f"{flags[0]} shows at most three coordinates, and {has}. Choose some with -columns.")
        if count > 3:
            note(f"{has}, which are too many for a map. Choose some with -columns.")
        if count != 3 and self.points.wanted:
            warn(f"-ls3 is not written: it needs three coordinates, and {has}.")
            self.points.wanted = False
        for output in maps if count == 1 else ():  # an .xpm needs two axes
            output.paths = [path.with_suffix(".xvg") if path.suffix == ".xpm" else path for path in output.paths]
        usual = {2: maps, 3: [self.free_energy, self.points]}.get(count, [])
        if not self.log.paths:  # in Python
            usual += [self.minima, *maps * (count <= 3)]
        for output in usual + [self.histogram] * bool(self.weighting.energy_file):
            output.request_beside(self.log)

    def finish(self) -> Findings:
        shape = self._for_each(self.bin_counts)
        if min(shape) < 1:
            raise SelanaError("-ngrid needs at least one bin for each coordinate.")
        bins = Bins.of(self.coordinates, shape, self._for_each(self.starts), self._for_each(self.ends))
        energies = self.weighting.energies(self.tables, self.lead)
        dimensions = self._for_each(self.weighting.dimensions)
        log_p = bins.log_probabilities(
            self.weighting.log_weights(energies)[bins.frames] - log_volumes(self.coordinates, dimensions, bins.frames)
        )
        log_p[np.exp(log_p) < self.least_probability * (1 - 1e-9)] = np.nan
        if np.isnan(log_p).all():
            raise SelanaError(f"-pmin {self.least_probability:g} leaves no bin of {self.coordinates[0].source}.")

        free = BOLTZMANN * self.weighting.temperature * (np.nanmax(log_p) - log_p)
        enthalpy = np.where(np.isnan(free), np.nan, bins.sums(energies[bins.frames, 0]) / np.maximum(bins.sums(), 1))
        entropy = enthalpy - np.nanmin(enthalpy) - free + (self.top_energy or np.nanmax(free))
        minima = Minima.of(free, bins, self.lead.times)
        occupied = np.flatnonzero(~np.isnan(free))
        columns = {"G": free.flat[occupied], "H": enthalpy.flat[occupied], "TS": entropy.flat[occupied]}
        return {
            **self._maps(bins, minima, free, np.exp(log_p), enthalpy, entropy),
            "minima": minima,
            "log": Text(minima.log_lines),
            "bin_energies": BareTable.of(occupied, columns, xlabel="Bin", ylabel="Energy", unit="kJ/mol"),
            "bin_frames": IndexGroups(lambda: (Group(str(at), frames) for at, frames in bins.members()), per_line=1),
            "histogram": lambda: energy_histogram(energies),
            "summary": [*self._summary(bins, len(occupied)), *minima.summary()],
        }

    def _maps(self, bins: Bins, minima: Minima, free: Array, p: Array, enthalpy: Array, entropy: Array) -> Findings:
        """As in GROMACS, a scale ends 1 kJ/mol above the greatest value."""
        axes = [(each.label, each.unit) for each in self.coordinates]
        lowest = np.column_stack(np.unravel_index(minima["bin"], bins.shape))
        base = Landscape(bins.edges, free, axes=axes, minima=lowest, levels=self.levels)
        bottom = np.nanmin(enthalpy) if self.bottom_enthalpy is None else self.bottom_enthalpy
        if self.top_enthalpy is not None and self.top_enthalpy <= bottom:
            raise SelanaError(f"-emax {self.top_enthalpy:g} must lie above the bottom of the scale, {bottom:g} kJ/mol.")
        top_entropy = np.nanmax(enthalpy) - np.nanmin(enthalpy) + (self.top_energy or np.nanmax(free))
        maps = {
            "free_energy": replace(base, label="G", high=self.top_energy or None, empty=np.nanmax(free) + 1),
            "probability": replace(base, values=p, label="Probability", unit="", high=self.top_probability or None),
            "enthalpy": replace(
                base, values=enthalpy, label="H", low=bottom, high=self.top_enthalpy, empty=np.nanmax(enthalpy) + 1
            ),
            "entropy": replace(base, values=entropy, label="TS", empty=top_entropy + 1),
        }
        in_planes = [
            name for name in maps if free.ndim == 3 and any(path.suffix == ".xpm" for path in getattr(self, name).paths)
        ]
        return {**maps, **{name: maps[name].planes for name in in_planes}, "points": base.points}

    def _summary(self, bins: Bins, occupied: int) -> Iterator[str]:
        frames = len(self.lead.sets.x)
        yield f"Free energy at {self.weighting.temperature:g} K from {counted(len(bins.frames), 'frame')}"
        if outside := frames - len(bins.frames):
            warn(f"-xmin and -xmax leave out {outside:,} of the {frames:,} frames.")
        for coordinate, edges in zip(self.coordinates, bins.edges, strict=True):
            span = f"from {edges[0]:.5g} to {edges[-1]:.5g} {coordinate.unit}".strip()
            yield f"  {coordinate.label}: {counted(len(edges) - 1, 'bin')} {span}"
        total, count = np.prod(bins.shape), len(bins.shape)
        yield f"There are {total} bins in the {count}-dimensional histogram, {occupied} of them occupied."

    def _for_each(self, values: Sequence[Any] | None) -> list[Any]:
        """A value for each coordinate."""
        values = values or [np.nan]
        return [values[min(axis, len(values) - 1)] for axis in range(len(self.coordinates))]

"""`selana angle`"""

from collections.abc import Iterator
from typing import Literal

import numpy as np

from selana import (
    Array,
    Block,
    Correlation,
    Correlations,
    Findings,
    Histogram,
    Measurements,
    Output,
    Questions,
    Samples,
    SelanaError,
    Selection,
    Series,
    Structure,
    System,
    Table,
    Topology,
    TrajectoryAnalysisModule,
    counted,
    option,
    warn,
)
from selana.numerics.geometry.dihedrals import on_unit_circles, periodic_means, rotamers, trans_fractions, wrapped
from selana.numerics.geometry.vectors import bond_angles, dihedral_angles
from selana.numerics.series.correlation import even_spacing
from selana.numerics.series.statistics import row_means
from selana.tools.protein.histories import AngleSeries, Transitions

DUMMY_BOX = 2 * np.eye(3)  # nm; it holds a unit circle


class Angle(TrajectoryAnalysisModule):
    """Angles of triplets of positions, or dihedrals of quartets: their distribution, mean and dynamics.

    The three types of dihedral are measured alike. They run from -180 to 180 degrees, with 0 at cis, or with
    -convention polymer at trans. The bins of -od are centred on multiples of the width from the start of the range,
    and integrate to 1. A row of -ov holds the mean, and with -all each angle. To average dihedrals, the circle is cut
    opposite their mean direction. In a dynamic selection, -od, -of and the mean count the sets that are selected.

    Below, phi has 0 at cis. -of is trans / (trans + gauche), where trans lies within 45 degrees of 180, and gauche
    within 30 of 60 or -60. A transition is an arrival within 30 degrees of another of 60, 180 and -60 than the one
    last visited. -ot counts them in each frame. -oh counts the dihedrals by the length of the run divided by their
    number of transitions. -oc is, for each dihedral,

        C(t) = <cos(phi(s + t) - phi(s))>

    With -chandler it is <N(s) N(s + t)>, where N is 1 if |phi| > 60 degrees and else 0.

    -or is a trajectory for `covar`, whose coordinates are the cosine and sine of each dihedral in turn.
    """

    classic = True
    long_blocks = True
    default_index = "angle.ndx"
    measures_shapes = False

    sel: Selection = option("Triplets for angles, or quartets for dihedrals", masked=True)
    type: Literal["angle", "dihedral", "improper", "ryckaert-bellemans"] = option("What to measure", "angle")
    convention: Literal["biochemical", "polymer"] = option("Whether cis or trans is a dihedral of 0", "biochemical")
    all: bool = option("Add each angle to -ov")
    binwidth: float = option("Bin width; it is adjusted to divide the range", 1.0, unit="degrees", above=0)
    periodic: bool = option("Keep the dihedrals of -ov between -180 and 180; else follow them round", True)
    chandler: bool = option("Correlate whether a dihedral is trans, and write -oc")
    avercorr: bool = option("Average the correlation functions of -oc")
    correlation = Correlation()

    od = Histogram("angdist.xvg", "Distribution", width=binwidth, always=True)
    ov = AngleSeries("angaver.xvg", "Average angle", label="Angle", unit="degrees", decimals=3)
    of = Series("dihfrac.xvg", "Trans fraction", label="Fraction", decimals=3)
    ot = Output("dihtrans.xvg", "Number of transitions")
    oh = Output("trhisto.xvg", "Time between transitions")
    oc = Samples("dihcorr.xvg", "Dihedral autocorrelation")
    or_ = Samples("traj.trr", "Cosines and sines of dihedrals")
    means = Series()
    jumps = Transitions()

    @property
    def size(self) -> int:
        return 3 if self.type == "angle" else 4

    def check(self) -> None:
        # GROMACS writes these two files without their flags.
        if self.chandler and not self.oc.wanted:
            self.oc.request_beside(self.od)
        if self.ot.wanted and not self.oh.wanted:
            self.oh.request_beside(self.ot)
        self.od.wanted, self.jumps.wanted = True, self.oh.wanted  # the summary needs them
        flags = [output.flag for output in (self.of, self.ot, self.oh, self.oc, self.or_) if output.wanted]
        if self.size == 3 and (flags := flags + ["convention"] * (self.convention == "polymer")):
            raise SelanaError(f"-{flags[0]} is defined only for dihedrals. Add -type dihedral.")
        if self.all and not self.ov.wanted:
            warn("-all adds columns to -ov, which was not asked for.")

    def ask(self, questions: Questions) -> None:
        follows_each = self.jumps.wanted or self.oc.wanted or self.or_.wanted or not self.periodic
        questions.selections("sel", multiple_of=self.size, static=follows_each)

    def prepare(self, system: System) -> None:
        start = 0 if self.size == 3 else -180
        self.od.width = (180 - start) / max(1, int((180 - start) / self.binwidth + 0.5))
        self.od.low, self.od.high = start - self.od.width / 2, 180 + self.od.width / 2
        self.ov.continuous = self.size == 4 and not self.periodic
        if self.all:
            self.ov.legends = ["Average", *self.sel.set_labels(self.size)]
        self.ov.xvg_legends = self.of.xvg_legends = ()

    def analyze_block(self, block: Block) -> Measurements:
        measure = bond_angles if self.size == 3 else dihedral_angles
        phi = measure(block.cell, *block.tuples(self.sel, self.size))
        angles = wrapped(phi + 180) if self.convention == "polymer" else phi
        selected = block.only_present(self.sel, angles, per=self.size)
        means = self._means(selected)
        return {
            "od": selected,
            "means": means,
            "ov": [means, angles] if self.all else means,
            "of": trans_fractions(block.only_present(self.sel, phi, per=4)) if self.of.wanted else None,
            "jumps": rotamers(phi) if self.jumps.wanted else None,
            "oc": np.abs(phi) > 60 if self.chandler else phi,
            "or_": on_unit_circles(angles) if self.or_.wanted else None,
        }

    def _means(self, angles: Array) -> Array:
        return row_means(angles) if self.size == 3 else periodic_means(angles)

    def finish(self) -> Findings:
        if not self.od.counts.any():
            raise SelanaError(f"-sel: selection '{self.sel.name}' is empty in every frame.")
        correlations = self._correlations() if self.oc.wanted else None
        return {
            "od": self._distribution(),
            "oc": correlations.result if correlations else None,
            "or_": self._circles() if self.or_.wanted else None,
            **(self._transitions() if self.jumps.wanted else {}),
            "summary": [*self._summary(), *(correlations.summary if correlations else [])],
        }

    def _distribution(self) -> Table:
        """From one empty bin before the occupied ones to one after them."""
        counts = self.od.counts[:, 0].astype(float)
        total, bins = counts.sum(), len(counts) - 1
        if self.size == 4:  # -180 and 180 are the same bin
            counts[0] = counts[-1] = counts[0] + counts[-1]
        occupied = np.flatnonzero(counts[: bins + (self.size == 3)])
        first, last = max(occupied[0] - 1, 0), max(min(occupied[-1] + 1, bins - 1), occupied[-1])
        all_round = self.size == 4 and (first, last) == (0, bins - 1)
        rows = slice(first, last + 1 + all_round)
        name = "Angle" if self.size == 3 else "Dihedral"
        return Table(
            self.od.centres[rows],
            counts[rows] / (total * self.od.width),
            title=f"{name} distribution",
            xlabel=name,
            xunit="degrees",
            ylabel="Probability density",
            unit="1/degree",
            xvg_subtitle=f"average angle: {self._overall_mean():g}°",
            xvg_extra_lines=9 if all_round else 0,  # GROMACS then sets the axes' ranges
        )

    def _overall_mean(self) -> float:
        return float(self._means(self.means.values.T)[0])

    def _correlations(self) -> Correlations:
        chunks = (chunk for _, chunk in self.oc.columns(values=1 << 21))
        legends = () if self.avercorr else self.sel.set_labels(4)
        return self.correlation.correlate(
            self.oc.times, chunks, "scalar" if self.chandler else "dihedral", self.avercorr, legends
        )

    def _circles(self) -> Structure:
        positions = self.or_[0]
        atoms = np.arange(positions.shape[1])
        names = {"names": np.full(len(atoms), "X"), "resnames": np.full(len(atoms), "DIH")}
        dummies = Topology("the dihedrals", len(atoms), {**names, "resnrs": atoms + 1, "resindex": atoms})
        return Structure(dummies, atoms, positions, DUMMY_BOX, times=self.or_.times)

    def _duration(self) -> float:
        """Each frame stands for one spacing."""
        times = self.means.times
        return even_spacing(times) * len(times)

    def _transitions(self) -> Findings:
        numbers, dihedrals = np.unique(self.jumps.per_dihedral[self.jumps.per_dihedral > 0], return_counts=True)
        waits = self._duration() / numbers[::-1]
        return {
            "ot": Table(self.jumps.times, self.jumps.per_frame, ylabel="Transitions per frame", decimals=0),
            "oh": Table(waits, dihedrals[::-1], ylabel="Dihedrals", decimals=0, look="points", xvg_extra_lines=0),
        }

    def _summary(self) -> Iterator[str]:
        count = len(self.sel) // self.size
        yield f"{self.sel.name}: {counted(count, 'angle' if self.size == 3 else 'dihedral')}"
        yield f" < angle >  = {self._overall_mean():.6g}"
        if self.size == 4:
            direction = np.average(np.exp(1j * np.radians(self.od.centres)), weights=self.od.counts[:, 0])
            yield f"Order parameter S^2 = {abs(direction) ** 2:.6g}"
        if self.of.wanted:
            yield f"Average trans fraction: {self.of.values.mean():.6g}"
        if self.jumps.wanted:
            total = self.jumps.per_dihedral.sum()
            yield f"Total number of transitions: {total:10d}"
            if total:
                yield f"Time between transitions:    {self._duration() * count / total:10.3f} ps"
        if self.or_.wanted:
            yield f"The cosines and sines fill {counted(self.or_[0].shape[1], 'atom')}."

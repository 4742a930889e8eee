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
    Tables,
    Topology,
    TrajectoryAnalysisModule,
    counted,
    option,
)
from selana.numerics.geometry.dihedrals import on_unit_circles, periodic_means, rotamers, trans_fractions, wrapped
from selana.toolbox import even_spacing, row_means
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
    each_angle: bool = option("Add each angle to -ov", flag="all")
    bin_width: float = option(
        "Bin width; it is adjusted to divide the range", 1.0, unit="degrees", above=0, flag="binwidth"
    )
    periodic: bool = option("Keep the dihedrals of -ov between -180 and 180; else follow them round", True)
    chandler: bool = option("Correlate whether a dihedral is trans, and write -oc")
    average_correlations: bool = option("Average the correlation functions of -oc", flag="avercorr")
    correlation = Correlation()

    histogram = Histogram("angdist.xvg", "Distribution", width=bin_width, always=True, flag="od")
    average = AngleSeries("angaver.xvg", "Average angle", label="Angle", unit="degrees", decimals=3, flag="ov")
    trans_fraction = Series("dihfrac.xvg", "Trans fraction", label="Fraction", decimals=3, flag="of")
    transitions = Output("dihtrans.xvg", "Number of transitions", flag="ot")
    waiting_times = Output("trhisto.xvg", "Time between transitions", flag="oh")
    autocorrelation = Samples("dihcorr.xvg", "Dihedral autocorrelation", kind=Tables, flag="oc")
    circles = Samples("traj.trr", "Cosines and sines of dihedrals", flag="or")
    means = Series()
    jumps = Transitions()

    @property
    def size(self) -> int:
        return 3 if self.type == "angle" else 4

    def check(self) -> None:
        # GROMACS writes these two files without their flags.
        if self.chandler:
            self.autocorrelation.request_beside(self.histogram)
        if self.transitions.wanted:
            self.waiting_times.request_beside(self.transitions)
        self.histogram.wanted, self.jumps.wanted = True, self.waiting_times.wanted  # the summary needs them
        for flag in self.uses("trans_fraction transitions waiting_times autocorrelation circles convention"):
            if self.size == 3:
                raise SelanaError(f"{flag} is defined only for dihedrals. Add -type dihedral.")
        self.idle_without("each_angle", "average")

    def ask(self, questions: Questions) -> None:
        follows_each = self.jumps.wanted or self.autocorrelation.wanted or self.circles.wanted or not self.periodic
        questions.selections("sel", multiple_of=self.size, static=follows_each)

    def prepare(self, system: System) -> None:
        start = 0 if self.size == 3 else -180
        self.histogram.width = (180 - start) / max(1, int((180 - start) / self.bin_width + 0.5))
        self.histogram.low, self.histogram.high = start - self.histogram.width / 2, 180 + self.histogram.width / 2
        self.average.continuous = self.size == 4 and not self.periodic
        if self.each_angle:
            self.average.legends = ["Average", *self.sel.set_labels(self.size)]
        self.average.xvg_legends = self.trans_fraction.xvg_legends = ()

    def analyze_block(self, block: Block) -> Measurements:
        measure = block.angle if self.size == 3 else block.dihedral
        phi = measure(*block.tuples(self.sel, self.size))
        angles = wrapped(phi + 180) if self.convention == "polymer" else phi
        selected = block.only_present(self.sel, angles, per=self.size)
        means = self._means(selected)
        trans = trans_fractions(block.only_present(self.sel, phi, per=4)) if self.trans_fraction.wanted else None
        return {
            "histogram": selected,
            "means": means,
            "average": [means, angles] if self.each_angle else means,
            "trans_fraction": trans,
            "jumps": lambda: rotamers(phi),
            "autocorrelation": np.abs(phi) > 60 if self.chandler else phi,
            "circles": lambda: on_unit_circles(angles),
        }

    def _means(self, angles: Array) -> Array:
        return row_means(angles) if self.size == 3 else periodic_means(angles)

    def finish(self) -> Findings:
        if not self.histogram.counts.any():
            raise SelanaError(f"-sel: selection '{self.sel.name}' is empty in every frame.")
        correlations = self._correlations() if self.autocorrelation.wanted else None
        return {
            "histogram": self._distribution(),
            "autocorrelation": correlations.result if correlations else None,
            "circles": self._circles,
            **(self._transitions() if self.jumps.wanted else {}),
            "summary": [*self._summary(), *(correlations.summary if correlations else [])],
        }

    def _distribution(self) -> Table:
        """From one empty bin before the occupied ones to one after them."""
        counts = self.histogram.counts[:, 0].astype(float)
        total, bins = counts.sum(), len(counts) - 1
        if self.size == 4:  # -180 and 180 are the same bin
            counts[0] = counts[-1] = counts[0] + counts[-1]
        occupied = np.flatnonzero(counts[: bins + (self.size == 3)])
        first, last = max(occupied[0] - 1, 0), max(min(occupied[-1] + 1, bins - 1), occupied[-1])
        all_round = self.size == 4 and (first, last) == (0, bins - 1)
        rows = slice(first, last + 1 + all_round)
        name = "Angle" if self.size == 3 else "Dihedral"
        return Table(
            self.histogram.centres[rows],
            counts[rows] / (total * self.histogram.width),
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
        chunks = (chunk for _, chunk in self.autocorrelation.columns(values=1 << 21))
        legends = () if self.average_correlations else self.sel.set_labels(4)
        times, averaged = self.autocorrelation.times, self.average_correlations
        return self.correlation.correlate(times, chunks, "scalar" if self.chandler else "dihedral", averaged, legends)

    def _circles(self) -> Structure:
        positions = self.circles[0]
        atoms = np.arange(positions.shape[1])
        return Structure(
            Topology.of_points("DIH", atoms + 1, "X"), atoms, positions, DUMMY_BOX, times=self.circles.times
        )

    def _duration(self) -> float:
        """Each frame stands for one spacing."""
        times = self.means.times
        return even_spacing(times) * len(times)

    def _transitions(self) -> Findings:
        numbers, dihedrals = np.unique(self.jumps.per_dihedral[self.jumps.per_dihedral > 0], return_counts=True)
        waits = self._duration() / numbers[::-1]
        in_frames = Table(self.jumps.times, self.jumps.per_frame, ylabel="Transitions per frame", decimals=0)
        by_wait = Table(waits, dihedrals[::-1], ylabel="Dihedrals", decimals=0, look="points", xvg_extra_lines=0)
        return {"transitions": in_frames, "waiting_times": by_wait}

    def _summary(self) -> Iterator[str]:
        count = len(self.sel) // self.size
        yield f"{self.sel.name}: {counted(count, 'angle' if self.size == 3 else 'dihedral')}"
        yield f" < angle >  = {self._overall_mean():.6g}"
        if self.size == 4:
            direction = np.average(np.exp(1j * np.radians(self.histogram.centres)), weights=self.histogram.counts[:, 0])
            yield f"Order parameter S^2 = {abs(direction) ** 2:.6g}"
        if self.trans_fraction.wanted:
            yield f"Average trans fraction: {self.trans_fraction.values.mean():.6g}"
        if self.jumps.wanted:
            total = self.jumps.per_dihedral.sum()
            yield f"Total number of transitions: {total:10d}"
            if total:
                yield f"Time between transitions:    {self._duration() * count / total:10.3f} ps"
        if self.circles.wanted:
            yield f"The cosines and sines fill {counted(self.circles[0].shape[1], 'atom')}."

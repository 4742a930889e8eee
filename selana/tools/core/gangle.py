"""`selana gangle`"""

from typing import Literal

import numpy as np

from selana import (
    Array,
    Averages,
    Block,
    Findings,
    Histogram,
    Measurements,
    Moments,
    Questions,
    SelanaError,
    Selection,
    Series,
    System,
    TrajectoryAnalysisModule,
    option,
)
from selana.numerics.geometry.vectors import plane_normals
from selana.toolbox import angle_between

SIZES = {"angle": 3, "dihedral": 4, "vector": 2, "plane": 3, "sphnorm": 1}  # positions for each value


class Gangle(TrajectoryAnalysisModule):
    """Angles, dihedrals, and the angles between vectors and planes.

    With -g1 angle or dihedral, -group1 holds triplets or quartets of positions. A cis dihedral is 0.

    With -g1 vector or plane, it holds pairs or triplets, and a plane counts by its normal (b - a) × (c - a). -g2 then
    names the other direction: a vector or plane from -group2, the same one in the first frame (t0), the z axis, or the
    line to its middle from the single position in -group2 (sphnorm). The two groups pair off selection by selection
    and vector by vector; a single one on either side serves for all on the other.

    Averages are arithmetic, for dihedrals too. In a dynamic selection, -oall holds every angle, and the statistics
    count those that are selected.
    """

    long_blocks = True
    measures_shapes = False

    group1: list[Selection] = option("Positions of the angles, or of the first vectors", masked=True)
    group2: list[Selection] | None = option("Positions of the second vectors", masked=True)
    first_kind: Literal["angle", "dihedral", "vector", "plane"] = option("What -group1 defines", "angle", flag="g1")
    second_kind: Literal["none", "vector", "plane", "t0", "z", "sphnorm"] = option(
        "The second direction", "none", flag="g2"
    )
    bin_width: float = option("Bin width of the histogram", 1.0, unit="degrees", above=0, flag="binw")

    average = Averages("angaver.xvg", "Average angle", label="Angle", unit="degrees", decimals=3, flag="oav")
    angles = Series("angles.xvg", "Angle", unit="degrees", decimals=3, xvg_legends=(), flag="oall")
    histogram = Histogram(
        "anghist.xvg",
        "Angle histogram",
        label="Angle",
        unit="degrees",
        width=bin_width,
        high=180,
        decimals=6,
        flag="oh",
    )
    overall = Moments(pooled=True)

    def check(self) -> None:
        if (self.first_kind in ("angle", "dihedral")) != (self.second_kind == "none"):
            raise SelanaError(f"-g1 {self.first_kind} {'needs' if self.second_kind == 'none' else 'takes no'} -g2.")
        if self.given("group2") and self.second_kind not in SIZES:
            raise SelanaError("-group2 goes only with -g2 vector, plane or sphnorm.")

    def ask(self, questions: Questions) -> None:
        questions.selections("group1", multiple_of=SIZES[self.first_kind])
        if self.second_kind in SIZES:
            questions.selections("group2", multiple_of=SIZES[self.second_kind], single=self.second_kind == "sphnorm")

    def prepare(self, system: System) -> None:
        self.pairings = self._pairings()
        self.histogram.low = -180 if self.first_kind == "dihedral" else 0
        names = [
            first.name if len(self.group1) == len(self.pairings) else second.name for first, second in self.pairings
        ]
        self.average.selection_names = self.histogram.selection_names = self.angles.selection_names = names
        if self.angles.wanted and self.second_kind not in ("vector", "plane"):
            self.angles.legends = [
                label for first, _ in self.pairings for label in first.set_labels(SIZES[self.first_kind])
            ]
        if self.second_kind == "t0":
            start = system[0].block
            self.at_start = [_directions(start, group, self.first_kind) for group in self.group1]

    def _pairings(self) -> list[tuple[Selection, Selection]]:
        firsts, seconds = self.group1, self.group2 or self.group1
        if len(firsts) != len(seconds) and min(len(firsts), len(seconds)) > 1:
            raise SelanaError(f"-group1 has {len(firsts)} selections and -group2 {len(seconds)}. Give as many, or one.")
        pairings = [(firsts[i % len(firsts)], seconds[i % len(seconds)]) for i in range(max(len(firsts), len(seconds)))]
        for first, second in pairings if self.group2 else ():
            counts = len(first) // SIZES[self.first_kind], len(second) // SIZES[self.second_kind]
            if counts[0] != counts[1] and min(counts) > 1:
                raise SelanaError(
                    f"'{first.name}' has {counts[0]} vectors and '{second.name}' {counts[1]}. Give as many, or one."
                )
        return pairings

    def analyze_block(self, block: Block) -> Measurements:
        angles = [self._angles(block, number) for number in range(len(self.pairings))]
        selected = [
            block.only_present(first, each, SIZES[self.first_kind])
            for (first, _), each in zip(self.pairings, angles, strict=True)
        ]
        if self.group2:
            selected = [
                block.only_present(second, each, SIZES[self.second_kind])
                for (_, second), each in zip(self.pairings, selected, strict=True)
            ]
        return {"angles": angles} | dict.fromkeys(["average", "histogram", "overall"], selected)

    def _angles(self, block: Block, number: int) -> Array:
        first, second = self.pairings[number]
        points = block.tuples(first, SIZES[self.first_kind])
        if self.second_kind == "none":
            return block.angle(*points) if self.first_kind == "angle" else block.dihedral(*points)
        if self.second_kind == "z":
            other = np.array([0, 0, 1])
        elif self.second_kind == "t0":
            other = self.at_start[number]
        elif self.second_kind == "sphnorm":
            middle = points[0] + sum(block.displacement(points[0], each) for each in points[1:]) / len(points)
            other = block.displacement(block[second], middle)
        else:
            other = _directions(block, second, self.second_kind)
        return angle_between(_directions(block, first, self.first_kind), other)

    def finish(self) -> Findings:
        lines = [
            f"{name}: {spread.count:.0f} angles"
            + (
                f", mean {spread.mean:.3f}, standard deviation {spread.sample_deviation:.3f} degrees"
                if spread.count
                else ""
            )
            for name, spread in zip(self.average.selection_names, self.overall.parts, strict=True)
        ]
        return {"summary": lines}


def _directions(block: Block, group: Selection, kind: str) -> Array:
    points = block.tuples(group, SIZES[kind])
    return block.displacement(*points) if kind == "vector" else plane_normals(block.cell, *points)

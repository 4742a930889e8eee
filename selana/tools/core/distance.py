"""`selana distance`"""

from collections.abc import Iterator

from selana import (
    Averages,
    Block,
    Findings,
    Histogram,
    Measurements,
    Moments,
    Selection,
    Series,
    System,
    TrajectoryAnalysisModule,
    option,
)
from selana.toolbox import length


class Distance(TrajectoryAnalysisModule):
    """Distances between pairs of positions: the first and second of a selection, its third and fourth, and so on.

    Each distance is the length of the vector from the first position to the nearest image of the second. In a dynamic
    selection, -oall and -oxyz hold every pair, and the statistics count the pairs that are selected. The standard
    deviation divides by one less than the number of samples. For distances between two selections, see pairdist.
    """

    long_blocks = True
    measures_shapes = False

    select: list[Selection] = option("Pairs of positions", multiple_of=2, masked=True)
    histogram_middle: float = option("Middle of the histogram", 0.1, unit="nm", above=0, flag="len")
    histogram_reach: float = option("Half the width of the histogram, as a fraction of -len", 1.0, above=0, flag="tol")
    bin_width: float = option("Bin width of the histogram", 0.001, unit="nm", above=0, flag="binw")

    average = Averages("distave.xvg", "Average distance", label="Distance", unit="nm", decimals=3, flag="oav")
    distances = Series("dist.xvg", "Distance", unit="nm", decimals=3, xvg_legends=(), flag="oall")
    vectors = Series(
        "distxyz.xvg", "Distance components", label="Distance", unit="nm", decimals=3, xvg_legends=(), flag="oxyz"
    )
    histogram = Histogram(
        "disthist.xvg", "Distance histogram", label="Distance", unit="nm", width=bin_width, decimals=3, flag="oh"
    )
    statistics = Moments(
        "diststat.xvg", "Statistics of each distance", label="Distance", unit="nm", decimals=3, flag="oallstat"
    )
    overall = Moments(pooled=True)

    def prepare(self, system: System) -> None:
        if any(map(self.given, ("histogram", "histogram_middle", "histogram_reach"))):  # otherwise it follows the data
            self.histogram.low = (1 - self.histogram_reach) * self.histogram_middle
            self.histogram.high = (1 + self.histogram_reach) * self.histogram_middle
        if self.distances.wanted or self.vectors.wanted:
            self.distances.legends = [label for pairs in self.select for label in pairs.set_labels(2)]
            self.vectors.legends = [f"{pair} {axis}" for pair in self.distances.legends for axis in "xyz"]

    def analyze_block(self, block: Block) -> Measurements:
        vectors = [block.displacement(*block.tuples(pairs, 2)) for pairs in self.select]
        distances = [length(each) for each in vectors]
        selected = [block.only_present(pairs, each, per=2) for pairs, each in zip(self.select, distances, strict=True)]
        of_selected = dict.fromkeys(["average", "histogram", "statistics", "overall"], selected)
        return {"distances": distances, "vectors": vectors, **of_selected}

    def finish(self) -> Findings:
        return {"summary": self._summary()}

    def _summary(self) -> Iterator[str]:
        for pairs, spread in zip(self.select, self.overall.parts, strict=True):
            yield f"{pairs.name}:"
            yield f"  Number of samples:  {spread.count:.0f}"
            if spread.count:
                yield f"  Average distance:   {spread.mean:<8.5f} nm"
                yield f"  Standard deviation: {spread.sample_deviation:<8.5f} nm"

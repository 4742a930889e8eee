"""A selana module. Run it with:  selana run module.py -example -sel 'resname NA' -oav -oh"""

from selana import Frame, Histogram, Measurements, Selection, Series, TrajectoryAnalysisModule, option


class Module(TrajectoryAnalysisModule):
    """Distance from each selection to the nearest reference position.

    This text is the module's help: see it with -h.
    """

    # Each option is a flag, and a keyword in Python. One without a default is asked for.
    sel: list[Selection] = option("Positions to measure from")
    ref: Selection = option("Positions to measure to", default="protein")
    bin_width: float = option("Bin width", default=0.05, unit="nm", above=0, flag="binw")

    # Each output is a flag too. Its collector gathers what analyze_frame returns under its name.
    # The extension picks the format: -oav nearest.csv or -oh nearest.png work as well.
    average = Series("nearest.xvg", "Mean distance", unit="nm", flag="oav")
    histogram = Histogram("nearhist.xvg", "Distribution", label="Distance", unit="nm", width=bin_width, flag="oh")

    def analyze_frame(self, frame: Frame) -> Measurements:
        # Frames are analysed side by side, so store nothing on self here: return it.
        # frame[selection] is an array of shape (positions, 3), in nm.
        gaps = [frame.nearest(frame[group], frame[self.ref]) for group in self.sel]
        return {"average": [gap.mean() if len(gap) else float("nan") for gap in gaps], "histogram": gaps}

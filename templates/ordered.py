"""A selana module that remembers the frame before. Run it with:  selana run module.py -example -sel 'name OW' -o"""

from selana import Array, Frame, Measurements, Selection, Series, TrajectoryAnalysisModule, option


class Module(TrajectoryAnalysisModule):
    """How far the positions move from one frame to the next.

    This text is the module's help: see it with -h.
    """

    in_order = True  # frames come one after the other, so the module may keep state
    previous: Array | None = None

    sel: Selection = option("Positions to follow", static=True)

    moves = Series("moves.xvg", "Mean distance moved", unit="nm", flag="o")

    def analyze_frame(self, frame: Frame) -> Measurements:
        before, self.previous = self.previous, frame[self.sel]
        return {} if before is None else {"moves": frame.distance(before, self.previous).mean()}

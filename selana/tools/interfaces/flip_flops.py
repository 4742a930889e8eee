"""Following lipids from one leaflet to the other."""

from collections.abc import Sequence

import numpy as np

from selana import Array, Collector, Records, warn
from selana.tools.interfaces.lipids import Lipids


class FlipFlops(Collector):
    """Keeps only the changes of leaflet, and the leaflet that each lipid was last seen in.

    A measurement is the time, and for each lipid 1 in the upper leaflet, -1 in the lower, or 0 in the core between.
    """

    def __init__(self) -> None:
        super().__init__()
        self._last: Array = np.zeros(1, np.int8)
        self._events: list[tuple[float, int, int]] = []  # when, which lipid, and where to

    def absorb(self, sets: Sequence[Array]) -> None:
        for time, places in zip(*sets, strict=True):
            flipped = np.flatnonzero(places * self._last < 0).tolist()
            if len(flipped) > len(places) / 2:
                warn("Most lipids change leaflet at once. The bilayer may be turned over, or mistaken for the water.")
            self._events += [(time, lipid, places[lipid]) for lipid in flipped]
            self._last = np.where(places == 0, self._last, places)

    def records(self, lipids: Lipids) -> Records:
        times, which, places = np.reshape(self._events, (-1, 3)).T
        topology, atoms = lipids.heads.topology, lipids.heads.first_atoms[which.astype(int)]
        return Records(
            {
                "time_ps": times,
                "type": lipids.types[which.astype(int)],
                "resnr": topology.resnrs[atoms],
                "atomnr": atoms + 1,  # residue numbers may repeat
                "direction": np.where(places > 0, "up", "down"),
            }
        )

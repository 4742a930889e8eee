"""The minima of a landscape, each with a frame that shows it."""

from collections.abc import Iterator

import numpy as np

from selana import Array, Records, counted, warn
from selana.tools.ensembles.binning import Bins
from selana.tools.ensembles.landscape import MOST_MARKED


class Minima(Records):
    """The lowest first. `x1`, `x2`, ... are the middle of the bin, and `row` and `time` tell its nearest frame."""

    @classmethod
    def of(cls, free_energy: Array, bins: Bins, times: Array | None) -> "Minima":
        found = local_minima(free_energy)
        found = found[np.argsort(free_energy.flat[found], kind="stable")]
        nearest, cells = bins.nearest_frames(found), np.unravel_index(found, bins.shape)
        columns = {"minimum": np.arange(len(found)), "bin": found, "energy": free_energy.flat[found]}
        columns |= {f"x{axis + 1}": centres[cells[axis]] for axis, centres in enumerate(bins.centres)}
        columns |= {"frames": bins.sums().flat[found], "row": nearest + 1}
        if times is not None and len(np.unique(times)) < len(times):
            warn("Some times occur more than once, so `trjconv -dump` may take another frame than that of a minimum.")
        return cls(columns if times is None else columns | {"time": times[nearest]})

    def _whereabouts(self, number: int) -> str:
        place = ", ".join(f"{self[name][number]:.5g}" for name in self.columns if name.startswith("x"))
        frame = f"at {self['time'][number]:.10g} ps" if "time" in self.columns else f"in row {self['row'][number]}"
        return f"at ({place}) with {counted(self['frames'][number], 'frame')}, the nearest {frame}"

    def log_lines(self) -> Iterator[str]:
        """GROMACS's two lists, each line with the whereabouts at its end."""
        for title, order in (("", np.argsort(self["bin"])), ("Minima sorted after energy", self["minimum"])):
            yield from filter(None, [title])
            for rank, i in enumerate(order):
                number, energy = self["bin"][i], self["energy"][i]
                yield f"Minimum {rank} at index {number} energy {energy:10.3f} {self._whereabouts(i)}"

    def summary(self) -> Iterator[str]:
        for number in self["minimum"][:MOST_MARKED]:
            yield f"Minimum {number}: {self['energy'][number]:6.3f} kJ/mol {self._whereabouts(number)}"
        if (more := len(self["minimum"]) - MOST_MARKED) > 0:
            yield f"The log and -om list {more:,} more."


def local_minima(values: Array) -> Array:
    """The numbers of the bins that lie below their neighbours along each axis. NaN marks an empty bin.

    Equal neighbours form one flat minimum, for which the first of them stands.
    """
    from scipy import ndimage

    heights, cross = np.nan_to_num(values, nan=np.inf), ndimage.generate_binary_structure(values.ndim, 1)

    def lowest_around(of: Array) -> Array:
        return np.asarray(ndimage.minimum_filter(of, footprint=cross, mode="nearest"))

    level = values == lowest_around(heights)
    # A flat stretch is only a shelf if one of its bins has a lower neighbour.
    on_shelf = level & (values == lowest_around(np.where(level, np.inf, heights)))
    stretches = ndimage.label(level, cross)[0]
    bins = np.flatnonzero(level & ~np.isin(stretches, stretches[on_shelf]))
    return np.sort(bins[np.unique(stretches.flat[bins], return_index=True)[1]])

"""The mean, spread, drift and error of a quantity over a run, from frames that may each sum up many samples."""

from dataclasses import dataclass

import numpy as np

from selana.numerics.arrays import Array

SHORTEST_BLOCK = 0.8  # of an even share of the run


@dataclass(frozen=True)
class Sampled:
    """Frame i holds `counts[i]` samples from the `spans[i]` steps that end at `steps[i]`. Steps never decrease."""

    steps: Array
    spans: Array
    counts: Array
    sums: Array
    squares: Array  # of the deviations from the frame's own mean

    @classmethod
    def single(cls, steps: Array, values: Array) -> "Sampled":
        """One sample in each frame."""
        ones = np.ones(len(steps), np.int64)
        return cls(steps, ones, ones, np.asarray(values, float), np.zeros(len(steps)))

    @property
    def means(self) -> Array:
        return np.asarray(self.sums / self.counts)

    @property
    def mean(self) -> float:
        return float(self.sums.sum() / self.counts.sum())

    @property
    def variance(self) -> float:
        """Divided by the number of samples."""
        between = self.counts * (self.means - self.mean) ** 2
        return float((self.squares.sum() + between.sum()) / self.counts.sum())

    @property
    def trend(self) -> Array:
        """The least-squares line at each frame's last step, less the mean."""
        middles = self.steps - self.steps[0] - (self.spans - 1) / 2
        centre = np.average(middles, weights=self.counts)
        weighted = self.counts * (middles - centre)
        slope = weighted @ (self.means - self.mean) / (weighted @ (middles - centre) or 1)
        return np.asarray(slope * (self.steps - self.steps[0] - centre))

    @property
    def drift(self) -> float:
        """The rise of that line over the run."""
        trend = self.trend
        return float(trend[-1] - trend[0])

    def error(self, fewest: int, most: int) -> float | None:
        """The standard error of the mean by blocks, as a root mean square over their possible numbers."""
        variances = []
        for blocks in range(fewest, min(most, len(self.steps)) + 1):
            if (starts := _block_starts(self.steps, blocks)) is not None:
                means = np.add.reduceat(self.sums, starts) / np.add.reduceat(self.counts, starts, dtype=float)
                variances.append(means.var(ddof=1) / blocks)
        return float(np.sqrt(np.mean(variances))) if variances else None


def _block_starts(steps: Array, blocks: int) -> Array | None:
    """Each block ends at the frame nearest to its share of the steps. None if that makes them too unequal."""
    elapsed = np.append(0, steps - steps[0] + 1) * blocks  # scaled, so that the shares are whole numbers
    share = elapsed[-1] // blocks
    goals = share * np.arange(1, blocks + 1)
    after = np.searchsorted(elapsed, goals)
    edges = np.append(0, after - (goals - elapsed[after - 1] < elapsed[after] - goals))
    return edges[:-1] if np.diff(elapsed[edges]).min() >= SHORTEST_BLOCK * share else None

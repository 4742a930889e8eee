"""The mean of a series over time, with its error and a test for drift."""

from typing import NamedTuple

import numpy as np

from selana import Array

ERROR_BLOCKS, DRIFT_BLOCKS = 5, 10
SIGNIFICANT = 3.355  # Student's t for 8 degrees of freedom, which chance exceeds once in a hundred times


class Mean(NamedTuple):
    value: float
    error: float  # NaN if there are too few values; so is the drift
    drift: float  # from the first value to the last, along a straight line
    drifts: bool

    @classmethod
    def of(cls, series: Array) -> "Mean":
        series = np.asarray(series, float)
        if len(series) < DRIFT_BLOCKS:
            return cls(series.mean(), np.nan, np.nan, False)
        error = _block_means(series, ERROR_BLOCKS).std(ddof=1) / np.sqrt(ERROR_BLOCKS)
        means, places = _block_means(series - series.mean(), DRIFT_BLOCKS), np.linspace(-0.45, 0.45, DRIFT_BLOCKS)
        slope = float(places @ means / (places @ places))
        noise = np.sqrt(np.square(means - means.mean() - slope * places).sum() / (DRIFT_BLOCKS - 2) / (places @ places))
        return cls(series.mean(), error, slope, abs(slope) > max(SIGNIFICANT * noise, 1e-9 * abs(series.mean())))

    def __str__(self) -> str:
        """With as many digits as two of the error need."""
        if not self.error > 1e-9 * abs(self.value):
            return f"{self.value:.5g}" + ("" if np.isnan(self.error) else " ± 0")
        decimals = max(0, 1 - int(np.floor(np.log10(self.error))))
        return f"{self.value:.{decimals}f} ± {self.error:.{decimals}f}"


def _block_means(series: Array, blocks: int) -> Array:
    return np.array([block.mean() for block in np.array_split(series, blocks)])

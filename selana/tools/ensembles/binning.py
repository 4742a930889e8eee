"""A histogram of frames over several coordinates."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from selana import Array, SelanaError
from selana.tools.ensembles.sham_input import Coordinate

MOST_BINS = 50_000_000


@dataclass(frozen=True)
class Bins:
    """A bin's number counts through the grid with the last coordinate running fastest."""

    edges: list[Array]  # along each coordinate
    frames: Array  # those that lie within the edges
    places: Array  # (frames, coordinates), in units of bins from the first edge

    @classmethod
    def of(
        cls, coordinates: Sequence[Coordinate], shape: list[int], lows: Sequence[float], highs: Sequence[float]
    ) -> "Bins":
        """A limit that is NaN lies half a bin beyond the values."""
        if np.prod(shape, dtype=float) > MOST_BINS:
            raise SelanaError(
                f"{coordinates[0].source} would give {' by '.join(map(str, shape))} bins, and at most {MOST_BINS:,} "
                "are allowed. Lower -ngrid, or choose fewer -columns."
            )
        edges, along = zip(*map(_along, coordinates, shape, lows, highs), strict=True)
        places = np.column_stack(along)
        frames = np.flatnonzero(((places >= 0) & (places < shape)).all(axis=1))
        if not len(frames):
            raise SelanaError(f"No row of {coordinates[0].source} lies between -xmin and -xmax.")
        return cls(list(edges), frames, places[frames])

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(len(edges) - 1 for edges in self.edges)

    @property
    def centres(self) -> list[Array]:
        return [(edges[1:] + edges[:-1]) / 2 for edges in self.edges]

    @cached_property
    def numbers(self) -> Array:
        """Of the bin of each of the `frames`."""
        return np.asarray(np.ravel_multi_index(tuple(self.places.astype(int).T), self.shape))

    def sums(self, values: Array | None = None) -> Array:
        """The sum in each bin of a value of the `frames`; without one, their count."""
        return np.bincount(self.numbers, values, math.prod(self.shape)).reshape(self.shape)

    def log_probabilities(self, log_weights: Array) -> Array:
        """NaN in an empty bin. Logarithms are added, since the weights themselves can be too small for a float."""
        logs = np.full(math.prod(self.shape), -np.inf)
        np.logaddexp.at(logs, self.numbers, log_weights - log_weights.max())
        return np.where(logs > -np.inf, logs - np.log(np.exp(logs).sum()), np.nan).reshape(self.shape)

    def members(self) -> Iterator[tuple[int, Array]]:
        """The number of each occupied bin, with its frames."""
        order = np.argsort(self.numbers, kind="stable")
        occupied, starts = np.unique(self.numbers[order], return_index=True)
        return zip(occupied.tolist(), np.split(self.frames[order], starts[1:]), strict=True)

    def nearest_frames(self, bins: Array) -> Array:
        """For each of some occupied bins, the frame nearest to its middle, measured in widths of bins."""
        order = np.lexsort([((self.places % 1 - 0.5) ** 2).sum(axis=1), self.numbers])
        return np.asarray(self.frames[order[np.searchsorted(self.numbers[order], bins)]])


def _along(coordinate: Coordinate, count: int, low: float, high: float) -> tuple[Array, Array]:
    """The edges, and the place of each value among them."""
    values, name = coordinate.values, f"'{coordinate.label}' of {coordinate.source}"
    # Tables hold rounded values, and those on an edge go where GROMACS puts them only in its precision.
    real = np.float32 if 1e-3 * np.abs(values).max() < np.ptp(values) < 1e30 else np.float64
    values = values.astype(real)
    margin = np.ptp(values) / (2 * count)
    start = values.min() - margin if np.isnan(low) else real(low)
    end = values.max() + margin if np.isnan(high) else real(high)
    if start >= end and np.isnan([low, high]).all():
        raise SelanaError(f"{name} is always {start:g}. Choose other -columns, or give -xmin and -xmax.")
    if start >= end:
        raise SelanaError(f"With -xmin and -xmax, the bins of {name} would run from {start:g} to {end:g}.")
    return np.linspace(float(start), float(end), count + 1), (values - start).astype(float) * (count / (end - start))

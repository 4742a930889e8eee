"""A collector for covariance matrices and their principal components."""

from typing import Any

import numpy as np

from selana.errors import SelanaError
from selana.framework.collectors import Collector, Sets
from selana.framework.spool import Spool
from selana.numerics.arrays import Array
from selana.numerics.series import principal_components
from selana.numerics.series.principal_components import Modes
from selana.results.matrix import BLUE, RED, WHITE, Matrix

FRAMES_PER_UPDATE = 1024  # of the matrix: fewer would spend the time on moving it through memory


class Covariance(Collector):
    """The covariance over the frames between all values of a measurement, divided by the number of frames.

    The frames are kept only until the matrix would be smaller than they are. `keep_frames` keeps them all, for
    `projections`. So does a small `leading`, the number of modes that will be asked for: a large matrix is then never
    built. Without `centred`, the deviations are taken from zero and not from the mean.
    """

    def __init__(
        self,
        file: str = "",
        title: str = "",
        *,
        centred: bool = True,
        keep_frames: bool = False,
        leading: int | None = None,
        **labels: Any,
    ) -> None:
        super().__init__(file, title, kind=labels.pop("kind", Matrix), **labels)
        self.centred, self.keep_frames, self.leading = centred, keep_frames, leading
        self.count = 0  # of frames
        self._frames, self._waiting = Spool(), 0
        self._scatter: Array | None = None  # of the frames that are no longer kept
        # Sums are of deviations from the first frame, so that a large mean does not drown a small variance.
        self._origin = self._sum = self._squares = np.zeros(0)

    def reduce(self, sets: Sets) -> Any:
        rows = np.concatenate([each.reshape(len(each), -1) for each in sets], axis=1)
        if not (rows.size and np.isfinite(rows).all()):
            raise SelanaError(f"'{self.name}' is empty or not finite in some frames, so it has no covariance.")
        return [[rows if rows.dtype == np.float32 else rows.astype(float)]]

    def absorb(self, sets: Sets) -> None:
        rows = sets[0]
        if not self.count:
            self._origin = rows[0].astype(float) * self.centred
            self._sum, self._squares = np.zeros((2, self.size))
        self.same_shapes([self.size], [rows.shape[1]])
        deviations = rows - self._origin
        self._sum += deviations.sum(axis=0)
        self._squares += np.einsum("fi,fi->i", deviations, deviations)
        self._frames.append(rows)
        self.count += len(rows)
        self._waiting += len(rows)
        keeping = self.keep_frames or (self.leading and principal_components.worth_iterating(self.leading, self.size))
        if not keeping and self.count >= self.size and self._waiting >= FRAMES_PER_UPDATE:
            self._scatter = principal_components.scatter(self._frames.array(), self._origin, total=self._scatter)
            self._frames, self._waiting = Spool(), 0

    @property
    def size(self) -> int:
        """The number of values in a frame."""
        return len(self._origin)

    @property
    def mean(self) -> Array:
        return np.asarray(self._origin + self._sum / self.count)

    @property
    def _shift(self) -> Array:
        """From the origin of the sums to that of the covariance."""
        return np.asarray(self._sum / self.count * self.centred)

    @property
    def variances(self) -> Array:
        """The diagonal of the matrix."""
        return np.asarray(np.maximum(self._squares / self.count - self._shift**2, 0))

    def matrix(self, columns: slice = slice(None)) -> Array:
        """The covariances between all values, or between some."""
        earlier, shift = None if self._scatter is None else self._scatter[columns, columns].copy(), self._shift[columns]
        matrix = principal_components.scatter(self._frames.array(), self._origin, columns, earlier)
        matrix /= self.count
        matrix -= np.outer(shift, shift)
        return matrix

    def modes(self, count: int | None = None) -> Modes:
        """The `values` and `vectors` of the leading modes: by default of `leading`, or of all that the frames tell."""
        count = min(count or self.leading or max(self.count - 1, 1), self.size)
        if self._scatter is None:
            return principal_components.modes_of_samples(self._frames.array(), self._origin + self._shift, count)
        return principal_components.modes_of_matrix(self.matrix(), count)

    def projections(self, vectors: Array) -> Array:
        """The components of each frame along the rows of `vectors`, with the shape (frames, vectors)."""
        if not self.keep_frames:
            raise SelanaError(f"Projections need the frames: declare '{self.name}' with keep_frames=True.")
        return principal_components.projected(self._frames.array(), self._origin + self._shift, vectors)

    def result(self) -> Matrix:
        return self.map_of(self.matrix(), "Index", self.unit, self.title)

    @staticmethod
    def map_of(values: Array, axis: str, unit: str, title: str = "") -> Matrix:
        """A square matrix that is blue where it is negative and red where it is positive."""
        numbers = np.arange(1, len(values) + 1)
        shades: dict[str, Any] = {"low": min(float(values.min()), 0), "colours": (BLUE, WHITE, RED)}
        return Matrix(
            numbers, numbers, values, title=title, xlabel=axis, ylabel=axis, label="Covariance", unit=unit, **shades
        )

"""Eigenvalues and eigenvectors of covariance matrices, from the matrix or straight from the samples.

Samples have the shape (frames, size) and may lie in a file: they are read in pieces, and summed in double precision.
"""

import inspect
import itertools
import math
from typing import NamedTuple

import numpy as np

from selana.numerics.arrays import Array, row_chunks
from selana.numerics.threads import blas_threads, each_in_threads, map_in_threads

PIECE = 1 << 22  # values that are converted to double precision at a time
TILE = 384  # most rows and columns of the part of a matrix that one thread adds to
LARGE = 3000  # rows of a matrix that is worth avoiding
SMALL = 1200  # rows of a matrix that one thread diagonalises in a moment
NOISE = 1e-10  # of the largest eigenvalue: below this, the samples do not tell a direction


class Modes(NamedTuple):
    values: Array  # largest first
    vectors: Array  # orthonormal rows in single precision, each with its largest component positive


def worth_iterating(count: int, size: int) -> bool:
    """Whether Lanczos's method finds `count` modes of a matrix with `size` rows sooner than diagonalising it."""
    return size > LARGE and 50 * count <= size


def scatter(samples: Array, origin: Array, columns: slice = slice(None), total: Array | None = None) -> Array:
    """The sum over the frames of the outer products of their deviations from `origin`, added to a symmetric `total`."""
    size = len(origin[columns])
    sums = np.zeros((size, size)) if total is None else total
    for rows in row_chunks(samples, PIECE):
        _add_products(samples[rows, columns], origin[columns], sums)
    return sums


def _add_products(samples: Array, origin: Array, sums: Array) -> None:
    edges = np.linspace(0, len(origin), math.ceil(len(origin) / TILE) + 1).astype(int)
    strips = itertools.starmap(slice, itertools.pairwise(edges))
    parts = list(map_in_threads(lambda strip: (strip, samples[:, strip] - origin[strip]), strips))

    def add(tile: tuple[tuple[slice, Array], ...]) -> None:
        (rows, first), (columns, second) = tile
        sums[rows, columns] += first.T @ second
        if rows != columns:
            sums[columns, rows] = sums[rows, columns].T

    # Those on the diagonal take half the time, and so come last: a thread then waits least for the others to end.
    each_in_threads(add, [*itertools.combinations(parts, 2), *zip(parts, parts, strict=True)])


def _diagonalised(matrix: Array) -> tuple[Array, Array]:
    """LAPACK's threads wait for each other at every row, which on a busy machine costs far more than they gain.

    Their number changes the last bits, so it depends on the size alone and not on -nt.
    """
    with blas_threads(1 if len(matrix) <= SMALL else None):
        return np.linalg.eigh(matrix)


def modes_of_matrix(matrix: Array, count: int) -> Modes:
    if worth_iterating(count, len(matrix)):
        from scipy.linalg import eigh

        values, vectors = eigh(matrix, subset_by_index=(len(matrix) - count, len(matrix) - 1))
    else:
        values, vectors = _diagonalised(matrix)
    return _tidied(values[::-1][:count], vectors.T[::-1][:count])


def modes_of_samples(samples: Array, origin: Array, count: int) -> Modes:
    """The leading modes of `scatter(samples, origin) / frames`, in the cheapest way."""
    frames, size = samples.shape
    if worth_iterating(count, min(frames, size)):
        return modes_by_iteration(samples, origin, count)
    if frames < size:
        return modes_by_frames(samples, origin, count)
    return modes_of_matrix(scatter(samples, origin) / frames, count)


def modes_by_frames(samples: Array, origin: Array, count: int) -> Modes:
    """The matrix of the frames' inner products has the same eigenvalues, and its vectors say how to mix the frames."""
    frames, size = samples.shape
    step = max(1, PIECE // frames)
    pieces = [slice(start, start + step) for start in range(0, size, step)]
    products = np.zeros((frames, frames))
    for columns in pieces:
        deviations = samples[:, columns] - origin[columns]
        products += deviations @ deviations.T
    squares, mixtures = _diagonalised(products)
    squares, mixtures = squares[::-1][:count], mixtures.T[::-1][:count]
    known = np.count_nonzero(squares > NOISE * squares[0])
    mixtures = mixtures[:known] / np.sqrt(squares[:known, None])

    values, vectors = np.zeros(count), np.zeros((count, size), np.float32)
    values[: len(squares)] = squares / frames
    for columns in pieces:
        vectors[:known, columns] = mixtures @ (samples[:, columns] - origin[columns])
    if known < count:
        # Nothing moves in the other directions, so any orthogonal ones serve. The first coordinates have room for them.
        basis = np.linalg.qr(vectors[:known, :count].T.astype(float), mode="complete").Q
        vectors[known:, :count] = basis.T[known:]
    return _tidied(values, vectors)


def modes_by_iteration(samples: Array, origin: Array, count: int) -> Modes:
    """Lanczos's method, which needs only the product of the matrix with a vector: one pass over the samples."""
    from scipy.sparse.linalg import LinearOperator, eigsh

    frames, size = samples.shape

    def product(vector: Array) -> Array:
        total = np.zeros(size)
        for rows in row_chunks(samples):
            deviations = samples[rows] - origin
            total += (deviations @ vector.ravel()) @ deviations
        return np.asarray(total / frames)

    operator = LinearOperator((size, size), matvec=product, dtype=float)
    random = np.random.default_rng(0)
    seeded = {"rng": random} if "rng" in inspect.signature(eigsh).parameters else {}  # from SciPy 1.17 on
    values, vectors = eigsh(operator, count, which="LA", tol=1e-9, v0=random.uniform(-1, 1, size), **seeded)
    return _tidied(values[::-1], vectors.T[::-1])


def _tidied(values: Array, vectors: Array) -> Modes:
    """Without the negative variances that rounding makes, and with signs that do not depend on the method."""
    vectors = np.ascontiguousarray(vectors, np.float32)
    for rows in row_chunks(vectors):
        some = vectors[rows]
        some *= np.sign(np.take_along_axis(some, np.abs(some).argmax(axis=1)[:, None], axis=1))
    return Modes(np.maximum(values, 0), vectors)


def projected(samples: Array, origin: Array, vectors: Array) -> Array:
    """The components (frames, modes) of the deviations from `origin` along the rows of `vectors`."""
    return np.concatenate(
        [(samples[rows] - origin).astype(np.float32) @ vectors.T for rows in row_chunks(samples, PIECE)]
    )


def inner_products(first: Array, second: Array) -> Array:
    """Of each row of `first` with each row of `second`."""
    total = np.zeros((len(first), len(second)))
    for columns in row_chunks(first.T if len(first) > len(second) else second.T, PIECE):
        total += first[:, columns].astype(float) @ second[:, columns].T.astype(float)
    return total


def covariance_overlaps(first: Modes, second: Modes) -> tuple[float, float]:
    """Hess's overlap of two matrices (Phys. Rev. E 65, 031910), as they are and after scaling both to a trace of 1."""
    shared = np.sqrt(first.values) @ inner_products(first.vectors, second.vectors) ** 2 @ np.sqrt(second.values)
    traces = np.array([first.values.sum(), second.values.sum()])
    squares = np.array([1 - 2 * shared / traces.sum(), 2 - 2 * shared / np.sqrt(traces.prod())])
    normalised, shape = 1 - np.sqrt(np.maximum(squares, 0))
    return float(normalised), float(shape)


def reweighted_values(modes: Modes, weights: Array) -> Array:
    """The eigenvalues, largest first, once each coordinate is multiplied by the root of its weight."""
    scaled = modes.vectors * np.sqrt(weights)
    scaled *= np.sqrt(modes.values)[:, None]
    return np.asarray(np.maximum(np.linalg.eigvalsh(scaled @ scaled.T)[::-1], 0))

"""Array types and the index arithmetic that several layers share."""

import mmap
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from selana.numerics.jit import inlined

Array = NDArray[Any]
Triple = tuple[float, float, float]
f32: Any = np.float32  # casts for kernels, whose scalars are annotated as plain floats and ints
u64: Any = np.uint64
i64: Any = np.int64


@inlined
def require_triples(points: Array) -> None:
    """In a kernel, this also tells LLVM the stride of contiguous points, which makes loops over them faster."""
    if points.shape[-1] != 3:
        raise ValueError("expected points with three coordinates")


@inlined
def count_marked(mask: Array) -> int:
    count = 0
    for i in range(len(mask)):
        count += mask[i]
    return count


def run_starts(labels: Array) -> Array:
    """Where each run of equal labels starts, followed by the total length."""
    if not len(labels):
        return np.zeros(1, np.int64)
    return np.concatenate([[0], np.flatnonzero(labels[1:] != labels[:-1]) + 1, [len(labels)]])


def owners(starts: Array) -> Array:
    """For each item, the number of the run that holds it."""
    return np.repeat(np.arange(len(starts) - 1), np.diff(starts))


def starts_of(lengths: Array) -> Array:
    return np.concatenate([np.zeros(1, np.int64), np.cumsum(lengths, dtype=np.int64)])


def ranges(first: Array, lengths: Array) -> Array:
    """`arange(a, a + n)` for each pair, joined."""
    starts = starts_of(lengths)
    return np.asarray(np.repeat(first - starts[:-1], lengths) + np.arange(starts[-1]))


def equal_pairs(first: Array, second: Array) -> tuple[Array, Array]:
    """All indices i and j with `first[i] == second[j]`, in order of i."""
    order = np.argsort(second, kind="stable")
    starts = np.searchsorted(second[order], first, "left")
    lengths = np.searchsorted(second[order], first, "right") - starts
    return np.repeat(np.arange(len(first)), lengths), order[ranges(starts, lengths)]


def marked(size: int, *indices: Array) -> Array:
    """A mask that is true at the given indices."""
    mask = np.zeros(size, bool)
    for index in indices:
        mask[index] = True
    return mask


def read_only(array: Array) -> Array:
    """A kernel is compiled anew for writable arrays, so this also saves a compilation."""
    view = array.view()
    view.flags.writeable = False
    return view


def row_chunks(array: Array, values: int = 1 << 18) -> Iterator[slice]:
    """Slices of rows that hold about `values` values each. An array in a file leaves memory again after each."""
    step = max(1, values * len(array) // max(array.size, 1))
    base: object = array
    while isinstance(base, np.ndarray):
        base = base.base
    for start in range(0, len(array), step):
        yield slice(start, min(start + step, len(array)))
        if isinstance(base, mmap.mmap) and hasattr(mmap, "MADV_DONTNEED"):
            base.madvise(mmap.MADV_DONTNEED)


def vector_pairs(first: Array, second: Array) -> tuple[tuple[int, ...], Array, Array]:
    """The common shape of two arrays of vectors, and each as float32 (rows, n, 3), if possible without a copy."""
    shape = np.broadcast_shapes(np.shape(first), np.shape(second))
    if shape[-1:] != (3,):
        raise ValueError(f"expected vectors of shape (..., 3), not {shape}")
    rows = (shape[0] if len(shape) > 2 else 1, -1 if all(shape) else 0, 3)
    views = [read_only(np.broadcast_to(np.asarray(each, np.float32), shape).reshape(rows)) for each in (first, second)]
    return shape, views[0], views[1]

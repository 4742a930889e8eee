"""The container of H5MD, NetCDF 4 and mdtraj's .h5, through h5py."""

import bisect
import contextlib
import io
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from selana.errors import SelanaError
from selana.formats.reader import DamagedFrame
from selana.formats.source import Source
from selana.formats.stored_arrays import Attributes, Contents, StoredArray
from selana.numerics.arrays import Array

MARK = b"\x89HDF\r\n\x1a\n"
ENDLESS = 2**62  # bytes
MOST_PACKED = 10_000  # times; zlib reaches about 1,000
UNUSED = ("observables", "parameters", "connectivity", "modules")  # groups of H5MD, which can be large
ATTRIBUTES = ("unit", "units", "scale_factor", "offset", "boundary", "name")
FAILURES = (OSError, RuntimeError, KeyError, ValueError, TypeError, OverflowError, MemoryError)  # h5py's, on damage


class _Stream(io.RawIOBase):
    """HDF5 refuses a file that is shorter than it should be. This one has no end, and fails where bytes are missing."""

    def __init__(self, source: Source) -> None:
        self.source, self.at = source, 0

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        self.at = offset + (0, self.at, ENDLESS)[whence]
        return self.at

    def readinto(self, buffer: Any) -> int:
        if self.at + len(buffer) > self.source.size:
            raise OSError("the file ends too early")
        self.source.read_into(np.frombuffer(buffer, np.uint8), self.at)
        self.at += len(buffer)
        return len(buffer)


@contextlib.contextmanager
def opened(source: Source) -> Iterator[Any]:
    """An `h5py.File`. It holds neither a descriptor nor a lock, and opening one costs less than a frame."""
    import h5py

    try:
        with h5py.File(_Stream(source), "r") as file:
            yield file
    except FAILURES as error:
        raise SelanaError(f"{source.path} is damaged or cut short, and HDF5 cannot read it: {error}.") from None


@dataclass(frozen=True)
class Dataset(StoredArray):
    name: str

    def whole(self) -> Array:
        with opened(self.source) as file:
            return np.asarray(file[self.name][: self.shape[0]] if self.shape else file[self.name][()])

    def rows(self, numbers: Array, count: int) -> Array:
        with opened(self.source) as file:
            dataset, runs = file[self.name], np.split(numbers, np.flatnonzero(np.diff(numbers) != 1) + 1)
            try:
                parts = [dataset[run[0] : run[-1] + 1, :count] for run in runs]
            except FAILURES as error:
                bad = next((row for row in numbers.tolist() if not _is_readable(dataset, row)), int(numbers[0]))
                raise DamagedFrame(self.source.path, bad, f"HDF5 cannot read '{self.name}': {error}") from None
        return np.asarray(parts[0]) if len(parts) == 1 else np.concatenate(parts)


def _is_readable(dataset: Any, row: int) -> bool:
    with contextlib.suppress(*FAILURES):
        dataset[row]
        return True
    return False


def _attributes(node: Any) -> Attributes:
    """Those in use. Several words become one text."""
    found: dict[str, str | Array] = {}
    for name in ATTRIBUTES:
        if name in node.attrs:
            value = np.asarray(node.attrs[name])
            words = (each.decode(errors="replace") if isinstance(each, bytes) else str(each) for each in value.flat)
            found[name] = value if value.dtype.kind in "iuf" else " ".join(words).strip("\0 ")
    return found


def _nodes(group: Any, prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Unlike h5py's `visit`, this finds an array under each of its names. H5MD shares steps and times by links."""
    for name in group:
        if isinstance(name, str) and (prefix == "particles/" or name not in UNUSED):
            yield prefix + name, (node := group[name])
            if hasattr(node, "keys") and prefix.count("/") < 4:
                yield from _nodes(node, f"{prefix}{name}/")


def _stated_size(source: Source) -> int:
    """The file's size according to its first block, where it is the third address."""
    start = source.read(0, 64).ljust(64, b"\0")
    width, first = (start[13], 24 + 4 * start[8]) if start[8] < 2 else (start[9], 12)
    return int.from_bytes(start[first + 2 * width : first + 3 * width], "little")


def _whole_rows(dataset: Any) -> int:
    return bisect.bisect_left(range(len(dataset)), True, key=lambda row: not _is_readable(dataset, row))


def read_contents(source: Source) -> Contents:
    if source.read(0, len(MARK)) != MARK:
        raise SelanaError(f"{source.path} is not an HDF5 file: it does not start with the format's header.")
    arrays, groups, cut = {}, {}, _stated_size(source) > source.size
    with opened(source) as file:
        for name, node in _nodes(file):
            if not hasattr(node, "shape"):
                groups[name] = _attributes(node)
            elif node.dtype.kind in "iuf" and (shape := node.shape) is not None:
                if cut and shape:
                    shape = (_whole_rows(node), *shape[1:])
                elif node.nbytes > MOST_PACKED * source.size:
                    raise SelanaError(f"{source.path} is damaged: it is too small for '{name}' of the shape {shape}.")
                arrays[name] = Dataset(source, shape, _attributes(node), name)
    return Contents(source, arrays, groups, cut)


def is_hdf5(start: bytes) -> bool:
    return start.startswith(MARK)

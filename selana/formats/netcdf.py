"""Amber's NetCDF trajectories and restarts."""

import io
from collections.abc import Iterator, Mapping
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

import numpy as np

from selana.errors import SelanaError
from selana.formats import netcdf3
from selana.formats.reader import FIELD_BITS, CutShort, Reader, decimal_times
from selana.formats.source import Source
from selana.formats.stored_arrays import Contents, boxes_from_cells, entries_of, scaled
from selana.formats.unit_names import size_of
from selana.formats.writer import Bytes, Snapshots, Writer
from selana.model.selection import Field
from selana.numerics.arrays import Array
from selana.numerics.periodic.boxes import lengths_and_angles
from selana.numerics.units import ANGSTROM, KILOCALORIE
from selana.resources import VERSION

COUNT = slice(4, 8)  # the bytes that hold the number of frames
UNWRITTEN = 9e36  # NetCDF fills what was never written with a little more than this


class Variable(NamedTuple):
    name: str
    unit: str
    factor: float = 1.0  # the unit, in ours
    axes: tuple[str, ...] = ("atom", "spatial")
    kind: str = ">f4"


VECTORS: Mapping[Field, Variable] = {
    "positions": Variable("coordinates", "angstrom", ANGSTROM),
    "velocities": Variable("velocities", "angstrom/picosecond", ANGSTROM),
    "forces": Variable("forces", "kilocalorie/mole/angstrom", KILOCALORIE / ANGSTROM),
}
TIME = Variable("time", "picosecond", axes=())
LENGTHS = Variable("cell_lengths", "angstrom", ANGSTROM, ("cell_spatial",), ">f8")
ANGLES = Variable("cell_angles", "degree", 1.0, ("cell_angular",), ">f8")
AXIS_NAMES = {"spatial": ["x", "y", "z"], "cell_spatial": ["a", "b", "c"], "cell_angular": ["alpha", "beta ", "gamma"]}


class NetcdfReader(Reader):
    """Of NetCDF 3 or 4. A restart has the same arrays as a trajectory, without the axis of the frames."""

    def __init__(self, contents: Contents) -> None:
        self.path, self.source, self.arrays = contents.source.path, contents.source, contents.arrays
        self.fields = [field for field, each in VECTORS.items() if each.name in self.arrays]
        if not self.fields:
            raise SelanaError(f"{self.path} is not one of Amber's NetCDF files: it holds no coordinates.")
        self.leading = self.arrays[VECTORS[self.fields[0]].name]
        self.is_restart = len(self.leading.shape) == 2
        self.n_atoms = self.leading.shape[-2] if len(self.leading.shape) > 1 else 0
        if (LENGTHS.name in self.arrays) != (ANGLES.name in self.arrays):
            raise SelanaError(f"{self.path} holds only one of {LENGTHS.name} and {ANGLES.name}.")
        counts = [self._count(each) for each in (*VECTORS.values(), TIME, LENGTHS, ANGLES) if each.name in self.arrays]
        self.n_frames, self.cut = min(counts), contents.cut or min(counts) < max(counts)
        if not self.n_frames or (self.cut and self.is_restart):
            raise SelanaError(f"{self.path} holds no complete frame.")

    def _count(self, variable: Variable) -> int:
        """The frames that the variable has."""
        shape = self.arrays[variable.name].shape
        if self.is_restart and not (variable is TIME and shape):
            shape = (1, *shape)
        expected = tuple(self.n_atoms if axis == "atom" else 3 for axis in variable.axes)
        if not shape or shape[1:] != expected or not self.n_atoms:
            raise SelanaError(f"{self.path} is damaged or cut short: '{variable.name}' has the shape {shape}.")
        return shape[0]

    def _factor(self, variable: Variable, quantity: str) -> float:
        array = self.arrays[variable.name]
        if not 0 < abs(scale := array.number("scale_factor", 1)) < np.inf:
            raise SelanaError(f"{self.path} is damaged: the scale_factor of '{variable.name}' is {scale}.")
        return scale * size_of(array.text("units") or self._usual_unit(variable), quantity, self.path)

    def _usual_unit(self, variable: Variable) -> str:
        return variable.unit

    def _times(self) -> Array | float:
        if TIME.name not in self.arrays:
            return np.nan
        stored = self.arrays[TIME.name].whole().reshape(-1)[: self.n_frames]
        with np.errstate(all="ignore"):
            times = decimal_times(stored) if stored.dtype.char == "f" else stored.astype(float)
            return np.where(np.abs(times) < UNWRITTEN, (times * self._factor(TIME, "times")).round(9), np.nan)

    def scan(self) -> Iterator[Array]:
        numbers, fields = np.arange(self.n_frames), sum(FIELD_BITS[field] for field in self.fields)
        yield from entries_of(self.leading.offsets(numbers), self._times(), numbers, fields)
        if self.cut:
            raise CutShort(self.path, self.source.size)

    def read(self, entries: Array, count: int, field: Field) -> tuple[Array, Array]:
        first, second = self.leading.offsets(np.arange(2))
        numbers = (entries["offset"] - first) // (second - first)

        def values(variable: Variable, quantity: str, count: int) -> Array:
            array = self.arrays[variable.name]
            stored = array.whole()[None, :count][numbers] if self.is_restart else array.rows(numbers, count)
            return scaled(stored, self._factor(variable, quantity))

        boxes = np.zeros((len(entries), 3, 3), np.float32)
        if LENGTHS.name in self.arrays:
            boxes = boxes_from_cells(
                values(LENGTHS, "edges", 3).astype(float), values(ANGLES, "angles", 3).astype(float)
            )
        if field not in self.fields:
            return np.full((len(entries), count, 3), np.nan, np.float32), boxes
        return values(VECTORS[field], field, count), boxes


class NetcdfWriter(Writer):
    """SciPy would hold all frames in memory, so it writes only the header. Frames are plain records after that."""

    holds = frozenset(VECTORS)

    @property
    def _variables(self) -> list[Variable]:
        return [TIME, *(VECTORS[field] for field in self.fields), LENGTHS, ANGLES]

    @cached_property
    def _record(self) -> np.dtype:
        shapes = [tuple(len(self.atoms) if axis == "atom" else 3 for axis in each.axes) for each in self._variables]
        return np.dtype([(each.name, each.kind, shape) for each, shape in zip(self._variables, shapes, strict=True)])

    def header(self, times: Array) -> bytes:
        from scipy.io import netcdf_file

        with netcdf_file(written := io.BytesIO(), "w", version=2) as file:
            file.Conventions, file.ConventionVersion, file.title = "AMBER", "1.0", self.title.encode()
            file.program, file.programVersion = "selana", VERSION
            for axis, size in {
                "frame": None,
                "atom": len(self.atoms),
                "label": 5,
                **dict.fromkeys(AXIS_NAMES, 3),
            }.items():
                file.createDimension(axis, size)
            for axis, names in AXIS_NAMES.items():
                letters = np.array([list(name) for name in names], "S1").squeeze()
                file.createVariable(axis, "c", (axis, "label")[: letters.ndim])[:] = letters
            for each in self._variables:
                variable = file.createVariable(each.name, np.dtype(each.kind), ("frame", *each.axes))
                variable.units, variable[0] = each.unit, 0
            file.flush()
            header = bytearray(written.getvalue()[: -self._record.itemsize])
        header[COUNT] = len(times).to_bytes(4)
        return bytes(header)

    def encoded(self, frames: Snapshots) -> list[Bytes]:
        lengths, angles = np.array([lengths_and_angles(box) for box in frames.boxes]).swapaxes(0, 1)
        values = [frames.times, *(frames.vectors[field] for field in self.fields), lengths, angles]
        records = np.empty(len(frames), self._record)
        for variable, each in zip(self._variables, values, strict=True):
            records[variable.name] = each / variable.factor
        return list(records.view(np.uint8).reshape(len(frames), -1))


def open_netcdf(path: Path) -> NetcdfReader:
    return NetcdfReader(netcdf3.read_contents(Source(path)))

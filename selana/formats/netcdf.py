"""Amber's NetCDF trajectories."""

import io
from collections.abc import Mapping
from functools import cached_property
from typing import NamedTuple

import numpy as np

from selana.formats.writer import Bytes, Snapshots, Writer
from selana.model.selection import Field
from selana.numerics.arrays import Array
from selana.numerics.boxes import lengths_and_angles
from selana.numerics.units import ANGSTROM, KILOCALORIE
from selana.resources import VERSION

COUNT = slice(4, 8)  # the bytes that hold the number of frames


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

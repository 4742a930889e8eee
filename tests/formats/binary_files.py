"""Small files in the binary formats of other engines, written from the formats' descriptions, and their reading."""

import hashlib
import struct
import zlib
from pathlib import Path
from typing import NamedTuple

import h5py
import numpy as np
from scipy.io import netcdf_file

from selana.formats.reader import FIELD_BITS
from selana.formats.registry import open_reader

AKMA = 0.04888821
XYZ, VELOCITIES, FORCES = np.random.default_rng(1).uniform(-9, 9, (3, 4, 5, 3)).astype(np.float32)
CUBE = (30, 0, 30, 0, 0, 30)


class Read(NamedTuple):
    times: np.ndarray
    steps: np.ndarray
    boxes: np.ndarray
    positions: np.ndarray
    velocities: np.ndarray
    forces: np.ndarray


def read(path, structure=None):
    reader = open_reader(Path(path), structure)
    entries = np.concatenate(list(reader.scan()))
    vectors, boxes = zip(*(reader.read(entries, reader.n_atoms, field) for field in FIELD_BITS), strict=True)
    for each, bit in zip(vectors, FIELD_BITS.values(), strict=True):
        assert np.array_equal(np.isfinite(each).all(axis=(1, 2)), entries["fields"] & bit > 0)
    return Read(entries["time"], entries["step"], boxes[0], *vectors)


def write_dcd(path, cell=CUBE, *, mark="<i", version=24, clock=(500, 250, 0.002 / AKMA), title=b"", **more):
    """`more` may have `free` atoms, a `fourth` dimension, the header's `count` of frames, and `xyz`."""
    order, free, fourth, xyz = mark[0], more.get("free"), more.get("fourth", 0), more.get("xyz", XYZ)
    fixed = xyz.shape[1] - len(free) if free else 0
    first = struct.pack(f"{order}4s3i20xi", b"CORD", more.get("count", len(xyz)), *clock[:2], fixed)
    if version:
        first += struct.pack(f"{order}f2i28xi", clock[2], cell is not None, fourth, version)
    else:
        first += struct.pack(f"{order}d36x", clock[2])
    records = [first, struct.pack(f"{order}i80s", 1, title), struct.pack(f"{order}i", xyz.shape[1])]
    records += [(np.array(free) + 1).astype(f"{order}i4").tobytes()] if free else []
    for number, frame in enumerate(xyz):
        records += [] if cell is None else [struct.pack(f"{order}6d", *cell)]
        axes = (frame[free] if free and number else frame).T.astype(f"{order}f4")
        records += [axes[axis].tobytes() for axis in (0, 1, 2, 0)[: 3 + fourth]]
    Path(path).write_bytes(b"".join(each.join([struct.pack(mark, len(each))] * 2) for each in records))
    return Path(path)


def amber_arrays():
    """For each name: the axes after that of the frames, the values and the attributes."""
    vectors = "atom", "spatial"
    return {
        "time": ((), np.float32([0.1, 0.2, 0.3, 0.4]), {"units": "picosecond"}),
        "coordinates": (vectors, XYZ, {"units": "angstrom"}),
        "velocities": (vectors, VELOCITIES, {"units": "angstrom/picosecond", "scale_factor": np.float64(20.455)}),
        "forces": (vectors, FORCES, {"units": "kilocalorie/mole/angstrom"}),
        "cell_lengths": (("spatial",), np.tile([30.0, 40, 50], (4, 1)), {"units": "angstrom"}),
        "cell_angles": (("spatial",), np.tile([90.0, 90, 60], (4, 1)), {"units": "degree"}),
    }


def write_netcdf(path, arrays=None, version=2, restart=False):
    """Version 4 is HDF5."""
    arrays = arrays or amber_arrays()
    if version == 4:
        with h5py.File(path, "w") as file:
            file.create_dataset("atom", (5,), "f4").make_scale()
            for name, (_, values, attributes) in arrays.items():
                chunks = None if restart else (1, *values.shape[1:])
                file.create_dataset(name, data=values[0] if restart else values, chunks=chunks).attrs.update(attributes)
        return Path(path)
    with netcdf_file(path, "w", version=version) as file:
        for axis, size in {**({} if restart else {"frame": None}), "atom": 5, "spatial": 3}.items():
            file.createDimension(axis, size)
        for name, (axes, values, attributes) in arrays.items():
            variable = file.createVariable(name, values.dtype, axes if restart else ("frame", *axes))
            if restart:
                variable.data[...] = values[0]
            else:
                variable[:] = values
            for key, value in attributes.items():
                setattr(variable, key, value)
    return Path(path)


def add_element(file, name, values, steps=(0, 10, 20, 30), unit=None, time_step=0.002):
    group = file.create_group(f"particles/{name}")
    group.create_dataset("value", data=values, chunks=(1, *np.shape(values)[1:]), maxshape=(None, *values.shape[1:]))
    group["step"], group["time"] = np.array(steps, np.int64), np.array(steps) * time_step
    if unit:
        group["value"].attrs["unit"], group["time"].attrs["unit"] = unit, "ps"
    return group


def new_h5md(path, creator="GROMACS"):
    file = h5py.File(path, "w")
    file.create_group("h5md/creator").attrs["name"] = np.bytes_(creator)
    return file


def write_h5md(path):
    """As GROMACS does: the box shares the positions' steps, and an element may be empty."""
    with new_h5md(path) as file:
        position = add_element(file, "system/position", XYZ, unit="nm")
        add_element(file, "system/velocity", VELOCITIES[:3], (0, 15, 30), unit="nm ps-1")
        add_element(file, "system/force", FORCES[:0], (), unit="kJ mol-1 nm-1")
        edges = file.create_group("particles/system/box/edges")
        edges["value"] = np.tri(3) * np.arange(3, 7)[:, None, None]
        edges["step"], edges["time"] = position["step"], position["time"]
        edges.parent.attrs["boundary"] = np.array([b"periodic"] * 3)
    return Path(path)


def write_tng(path, order="<", exponent=-9, checksums=True, late=0, starts=(0, 4e-14), begin=0):
    """Two sets of 20 steps, with positions at every tenth and velocities at every fifteenth."""

    def block(id_, name, content):
        checksum = hashlib.md5(content).digest() if checksums else bytes(16)
        header = struct.pack(f"{order}2q16s{len(name) + 1}sq", len(content), id_, checksum, name, 8)
        return struct.pack(f"{order}q", len(header) + 8) + header + content

    def series(id_, values, first, stride):
        by_atom = values.ndim == 3
        content = struct.pack(f"{order}3B2qd2q", 2, 1 + 2 * by_atom, 1, values.shape[-1], 3, 1, first, stride)
        content += struct.pack(f"{order}2q", 0, values.shape[1]) * by_atom
        return block(0x10000000 + id_, b"DATA", content + zlib.compress(values.astype(f"{order}f4").tobytes()))

    data = block(0, b"GENERAL INFO", bytes(9) + struct.pack(f"{order}q?6q", 0, False, 20, 0, 0, 100, 1000, exponent))
    for first, rows, velocities in ((0, slice(2), (VELOCITIES[:2], 0)), (20, slice(2, 4), (VELOCITIES[2:3], 30))):
        head = struct.pack(f"{order}8q2d", first, 20, *[-1] * 6, starts[bool(first)], 2e-15)
        data += block(2, b"TRAJECTORY FRAME SET", head)
        data += series(0, np.eye(3).ravel() * np.arange(3, 7)[rows, None], first, 10)
        data += series(1, XYZ[rows], first + late if first else begin, 10) + series(2, *velocities, 15)
    Path(path).write_bytes(data)
    return Path(path)

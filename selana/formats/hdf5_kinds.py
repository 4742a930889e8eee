"""Three formats are kept in HDF5, and only the names of a file's arrays tell which."""

from pathlib import Path

from selana.errors import SelanaError
from selana.formats import hdf5
from selana.formats.h5md import H5mdReader
from selana.formats.mdtraj_h5 import MdtrajReader, read_topology
from selana.formats.netcdf import VECTORS, NetcdfReader
from selana.formats.reader import FIELD_BITS, Reader
from selana.formats.source import Source
from selana.model.topology import Configuration, Topology


def open_hdf5(path: Path, structure: Configuration | None) -> Reader:
    contents = hdf5.read_contents(Source(path))
    if "particles" in contents.groups:
        return H5mdReader(contents, structure.topology.n_atoms if structure else None)
    if not any(variable.name in contents.arrays for variable in VECTORS.values()):
        raise SelanaError(f"{path} is an HDF5 file, but neither H5MD nor mdtraj's nor Amber's: it has no coordinates.")
    is_netcdf = "atom" in contents.arrays  # NetCDF 4 keeps an array for each dimension
    return NetcdfReader(contents) if is_netcdf else MdtrajReader(contents)


def read_hdf5_structure(path: Path) -> Configuration:
    """The first frame. Only mdtraj's files name their atoms."""
    reader = open_hdf5(path, None)
    topology = read_topology(reader.source, reader.n_atoms) if isinstance(reader, MdtrajReader) else None
    first = next(reader.scan())[:1]
    positions, boxes = reader.read(first, reader.n_atoms, "positions")
    known = positions[0] if first["fields"][0] & FIELD_BITS["positions"] else None
    return Configuration(topology or Topology(str(path), reader.n_atoms), known, None, boxes[0])

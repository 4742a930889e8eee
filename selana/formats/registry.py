"""Which reader and writer serve which extension."""

from collections.abc import Callable, Mapping
from pathlib import Path

from selana.errors import SelanaError
from selana.formats import foreign
from selana.formats.dcd import DcdWriter
from selana.formats.force_fields import read_prmtop, read_psf
from selana.formats.g96 import G96Reader, G96Writer
from selana.formats.gro import GroReader, GroWriter
from selana.formats.mmcif import CifReader
from selana.formats.netcdf import NetcdfWriter
from selana.formats.pdb import PdbReader, PdbWriter
from selana.formats.reader import Reader
from selana.formats.source import suffix_of
from selana.formats.text_frames import TextReader
from selana.formats.tpr import read_tpr
from selana.formats.trr import TrrReader, TrrWriter
from selana.formats.writer import Writer
from selana.formats.xtc import XtcReader, XtcWriter
from selana.model.topology import Configuration

# These hold both a structure and frames.
SELF_CONTAINED: Mapping[str, Callable[[Path], TextReader | CifReader]] = {
    ".gro": GroReader,
    ".g96": G96Reader,
    **dict.fromkeys([".pdb", ".brk", ".ent"], PdbReader),
    **dict.fromkeys([".cif", ".mmcif", ".pdbx"], CifReader),
}
STRUCTURES: Mapping[str, Callable[[Path], Configuration]] = {
    ".tpr": read_tpr,
    **dict.fromkeys(SELF_CONTAINED, lambda path: SELF_CONTAINED[suffix_of(path)](path).configuration),
    ".psf": read_psf,
    **dict.fromkeys([".prmtop", ".parm7", ".prm7"], read_prmtop),
    **dict.fromkeys(sorted(foreign.WITH_TOPOLOGY), foreign.read_foreign_structure),
}
STREAMS: Mapping[str, Callable[[Path], Reader]] = {
    ".xtc": XtcReader,
    ".trr": TrrReader,
    **SELF_CONTAINED,
    **dict.fromkeys(sorted(foreign.STREAMED), foreign.ForeignReader),
}
TRAJECTORIES = (*STREAMS, *sorted((foreign.LOADED_WHOLE | foreign.WITH_TOPOLOGY) - set(STREAMS)))
WRITERS: Mapping[str, type[Writer]] = {
    ".pdb": PdbWriter,
    ".gro": GroWriter,
    ".g96": G96Writer,
    ".xtc": XtcWriter,
    ".trr": TrrWriter,
    ".dcd": DcdWriter,
    **dict.fromkeys([".nc", ".ncdf"], NetcdfWriter),
}
COPIED: Mapping[type[Writer], type[Reader]] = {XtcWriter: XtcReader, TrrWriter: TrrReader}  # frame by frame, as bytes


def read_configuration(path: Path) -> Configuration:
    if suffix_of(path) not in STRUCTURES:
        raise SelanaError(f"{path} is no structure file that selana reads. It reads {' '.join(STRUCTURES)}.")
    return STRUCTURES[suffix_of(path)](path)


def open_reader(path: Path, n_atoms: int | None = None) -> Reader:
    """`n_atoms` serves the formats that do not state it."""
    if suffix_of(path) not in TRAJECTORIES:
        raise SelanaError(f"{path} is no trajectory that selana reads. It reads {' '.join(TRAJECTORIES)}.")
    return STREAMS[suffix_of(path)](path) if suffix_of(path) in STREAMS else foreign.load_foreign(path, n_atoms)


def with_suffix(path: Path, suffixes: tuple[str, ...]) -> Path:
    """`path`, or for a name without a known extension the first file that has one of these added."""
    if suffix_of(path) in suffixes or path.is_file():
        return path
    candidates = [path.with_name(path.name + suffix + packed) for packed in ("", ".gz") for suffix in suffixes]
    return next((each for each in candidates if each.exists()), path if path.suffix else candidates[0])

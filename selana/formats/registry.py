"""Which reader and writer serve which extension."""

from collections.abc import Callable, Mapping
from pathlib import Path

from selana.errors import SelanaError
from selana.formats import rare
from selana.formats.amber_text import AMBER_RESTART, AMBER_TRAJECTORY
from selana.formats.charmm_card import CHARMM_CARD
from selana.formats.dcd import DCD, DcdWriter
from selana.formats.force_fields import GROMACS_TOPOLOGY, PRMTOP, read_psf
from selana.formats.format import Format, starting_with
from selana.formats.g96 import G96Reader, G96Writer
from selana.formats.gro import GroReader, GroWriter
from selana.formats.hdf5_kinds import HDF5
from selana.formats.lammps_data import LAMMPS_DATA
from selana.formats.lammps_dump import LAMMPS_DUMP
from selana.formats.mmcif import CifReader
from selana.formats.netcdf import NETCDF, NetcdfWriter
from selana.formats.pdb import PdbReader, PdbWriter
from selana.formats.pqr import PQR
from selana.formats.reader import Reader
from selana.formats.source import PACKED_SUFFIXES, start_of, suffix_of
from selana.formats.text_frames import TextReader
from selana.formats.tng import TNG
from selana.formats.tpr import is_tpr, read_tpr
from selana.formats.trr import SIGNATURE, TrrReader, TrrWriter
from selana.formats.writer import Writer
from selana.formats.xtc import MARKS as XTC_MARKS
from selana.formats.xtc import XtcReader, XtcWriter
from selana.formats.xyz import XYZ
from selana.model.topology import Configuration


def _with_a_structure(name: str, suffixes: tuple[str, ...], reader: Callable[[Path], TextReader | CifReader]) -> Format:
    return Format(name, suffixes, lambda path, _: reader(path), lambda path: reader(path).configuration)


FORMATS = [
    Format("TPR", (".tpr",), structure=read_tpr, fits=is_tpr, unmistakable=True),
    Format("XTC", (".xtc",), lambda path, _: XtcReader(path), fits=starting_with(*XTC_MARKS), unmistakable=True),
    Format("TRR", (".trr",), lambda path, _: TrrReader(path), fits=starting_with(SIGNATURE), unmistakable=True),
    _with_a_structure("GRO", (".gro",), GroReader),
    _with_a_structure("G96", (".g96",), G96Reader),
    _with_a_structure("PDB", (".pdb", ".brk", ".ent"), PdbReader),
    _with_a_structure("mmCIF", (".cif", ".mmcif", ".pdbx"), CifReader),
    Format("PSF", (".psf",), structure=read_psf, fits=starting_with(b"PSF")),
    PRMTOP,
    CHARMM_CARD,
    AMBER_RESTART,
    AMBER_TRAJECTORY,
    LAMMPS_DUMP,
    LAMMPS_DATA,
    XYZ,
    PQR,
    GROMACS_TOPOLOGY,
    TNG,
    DCD,
    NETCDF,
    HDF5,
    *rare.FORMATS,  # after HDF5, whose start an .lh5 shares
]
STRUCTURES = tuple(dict.fromkeys(suffix for each in FORMATS if each.structure for suffix in each.suffixes))
TRAJECTORIES = tuple(dict.fromkeys(suffix for each in FORMATS if each.frames for suffix in each.suffixes))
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


def format_of(path: Path) -> Format | None:
    """By the extension, and by the content where the extension is shared, unknown or plainly wrong."""
    start, named = start_of(path), [each for each in FORMATS if suffix_of(path) in each.suffixes]
    fitting = [each for each in FORMATS if each.fits and start and each.fits(start)]
    ranked = (
        *(each for each in fitting if each.unmistakable and each in named),
        *(each for each in fitting if each.unmistakable),
        *(each for each in named if each in fitting),
        *(each for each in named if not each.fits),
        *fitting,
        *named,
    )
    return next(iter(ranked), None)


def read_configuration(path: Path) -> Configuration:
    if (found := format_of(path)) and found.structure:
        return found.structure(path)
    what = f"is in the {found.name} format, which names no atoms" if found else "is no structure file that selana reads"
    raise SelanaError(f"{path} {what}. selana reads structures from {' '.join(STRUCTURES)}.")


def open_reader(path: Path, structure: Configuration | None = None) -> Reader:
    if (found := format_of(path)) and found.frames:
        return found.frames(path, structure)
    what = f"is in the {found.name} format, which holds no frames" if found else "is no trajectory that selana reads"
    raise SelanaError(f"{path} {what}. selana reads frames from {' '.join(TRAJECTORIES)}.")


def with_suffix(path: Path, suffixes: tuple[str, ...]) -> Path:
    """`path`, or for a name without a known extension the first file that has one of these added."""
    if suffix_of(path) in suffixes or path.is_file():
        return path
    candidates = [
        path.with_name(path.name + suffix + packed) for packed in ("", *PACKED_SUFFIXES) for suffix in suffixes
    ]
    return next((each for each in candidates if each.exists()), path if path.suffix else candidates[0])

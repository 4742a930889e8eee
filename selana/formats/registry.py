"""Which reader and writer serve which extension. A format's file is imported only when it is needed."""

import itertools
from collections.abc import Callable, Iterable, Iterator
from importlib import import_module
from pathlib import Path
from typing import Any, NamedTuple

from selana.errors import SelanaError
from selana.formats.reader import Reader
from selana.formats.source import PACKED_SUFFIXES, start_of, suffix_of
from selana.formats.writer import Writer
from selana.model.topology import Configuration

# The second argument is the structure of -s, for a format that lacks the number of atoms or part of the box.
Frames = Callable[[Path, Configuration | None], Reader]


class Format(NamedTuple):
    """A format holds frames, a structure, or both."""

    name: str
    suffixes: tuple[str, ...]  # several formats may share one, if `fits` tells them apart
    frames: Frames | None = None
    structure: Callable[[Path], Configuration] | None = None
    # Whether a file that starts with these bytes is of this format. Text comes as UTF-8 with plain line ends.
    fits: Callable[[bytes], bool] | None = None
    unmistakable: bool = False  # whether `fits` is sure enough to overrule any extension


def _imported(target: str) -> Any:
    file, _, name = target.partition(".")
    return getattr(import_module(f"selana.formats.{file}"), name)


def _format(name: str, suffixes: str, *, unmistakable: bool = False, **targets: str) -> Format:
    """The functions are named as `file.function`. A `reader` takes only a path, and a `text` has a structure too."""

    def later(key: str) -> Any:
        return (lambda *arguments: _imported(targets[key])(*arguments)) if key in targets else None

    reader = later("reader") or later("text")
    frames = (lambda path, _: reader(path)) if reader else later("frames")
    structure = (lambda path: reader(path).configuration) if "text" in targets else later("structure")
    return Format(name, tuple(suffixes.split()), frames, structure, later("fits"), unmistakable)


FORMATS = [
    _format("TPR", ".tpr", structure="tpr.read_tpr", fits="tpr.is_tpr", unmistakable=True),
    _format("XTC", ".xtc", reader="xtc.XtcReader", fits="xtc.is_xtc", unmistakable=True),
    _format("TRR", ".trr", reader="trr.TrrReader", fits="trr.is_trr", unmistakable=True),
    _format("GRO", ".gro", text="gro.GroReader"),
    _format("G96", ".g96", text="g96.G96Reader"),
    _format("PDB", ".pdb .brk .ent", text="pdb.PdbReader"),
    _format("mmCIF", ".cif .mmcif .pdbx", text="mmcif.CifReader"),
    _format("PSF", ".psf", structure="force_fields.read_psf", fits="force_fields.is_psf"),
    _format("prmtop", ".prmtop .parm7 .prm7", structure="force_fields.read_prmtop", fits="force_fields.is_prmtop",
            unmistakable=True),
    _format("CHARMM card", ".crd .cor", reader="charmm_card.open_card", structure="charmm_card.read_card",
            fits="charmm_card.is_card"),
    _format("Amber restart", ".rst7 .inpcrd .restrt .rst .crd", frames="amber_text.read_restart",
            fits="amber_text.is_restart"),
    _format("Amber trajectory", ".mdcrd .crd .trj .x", frames="amber_text.MdcrdReader",
            fits="amber_text.is_trajectory"),
    _format("LAMMPS dump", ".lammpstrj .lammpsdump .dump", frames="lammps_dump.DumpReader",
            structure="lammps_dump.read_dump_structure", fits="lammps_dump.is_dump", unmistakable=True),
    _format("LAMMPS data", ".data .lmp", frames="lammps_data.open_data", structure="lammps_data.read_data",
            fits="lammps_data.is_data"),
    _format("XYZ", ".xyz .extxyz", text="xyz.XyzReader", fits="xyz.is_xyz"),
    _format("PQR", ".pqr", text="pqr.PqrReader", fits="pqr.is_pqr"),
    # No format lists .top, or a topol.top that lies in the folder would be taken for the default of -s.
    _format("GROMACS topology", "", structure="force_fields.refuse_gromacs_topology",
            fits="force_fields.is_gromacs_topology"),
    _format("TNG", ".tng", reader="tng.TngReader", fits="tng_blocks.is_tng", unmistakable=True),
    _format("DCD", ".dcd", reader="dcd.DcdReader", fits="dcd_header.is_dcd", unmistakable=True),
    _format("NetCDF", ".nc .ncdf .netcdf .ncrst", reader="netcdf.open_netcdf", fits="netcdf3.is_netcdf",
            unmistakable=True),
    _format("HDF5", ".h5 .hdf5 .h5md", frames="hdf5_kinds.open_hdf5", structure="hdf5_kinds.read_hdf5_structure",
            fits="hdf5.is_hdf5", unmistakable=True),
    _format("DTR", ".dtr", reader="rare.DtrReader"),
    _format("Tinker", ".arc", reader="rare.ArcReader", structure="rare.read_arc"),
    _format("GSD", ".gsd", reader="rare.GsdReader", structure="rare.read_gsd", fits="rare.is_gsd", unmistakable=True),
    _format("LH5", ".lh5", reader="rare.Lh5Reader", structure="rare.read_lh5", fits="hdf5.is_hdf5",
            unmistakable=True),  # after HDF5, whose start it shares
    _format("MOL2", ".mol2", reader="rare.open_mol2", structure="rare.read_mol2"),
    _format("HOOMD XML", ".hoomdxml", reader="rare.open_hoomd_xml", structure="rare.read_hoomd_xml"),
]  # fmt: skip
STRUCTURES = tuple(dict.fromkeys(suffix for each in FORMATS if each.structure for suffix in each.suffixes))
TRAJECTORIES = tuple(dict.fromkeys(suffix for each in FORMATS if each.frames for suffix in each.suffixes))
WRITERS = {
    ".pdb": "pdb.PdbWriter",
    ".gro": "gro.GroWriter",
    ".g96": "g96.G96Writer",
    ".xtc": "xtc.XtcWriter",
    ".trr": "trr.TrrWriter",
    ".dcd": "dcd.DcdWriter",
    **dict.fromkeys([".nc", ".ncdf"], "netcdf.NetcdfWriter"),
}


def writer_for(suffix: str) -> type[Writer]:
    return _imported(WRITERS[suffix])  # type: ignore[no-any-return]


def format_of(path: Path) -> Format | None:
    """By the extension, and by the content where the extension is shared, unknown or plainly wrong."""
    start, suffix = start_of(path), suffix_of(path)
    named = [each for each in FORMATS if suffix in each.suffixes]

    def fitting(formats: Iterable[Format]) -> Iterator[Format]:
        return (each for each in formats if each.fits and start and each.fits(start))

    ranked = itertools.chain(
        fitting(each for each in (*named, *FORMATS) if each.unmistakable),
        fitting(named),
        (each for each in named if not each.fits),
        fitting(FORMATS),
        named,
    )
    return next(ranked, None)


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

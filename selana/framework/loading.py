"""Opening the files of a system."""

import contextlib
import functools
import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from selana.errors import SelanaError, counted, note, warn
from selana.formats import objects
from selana.formats.ndx import read_ndx, read_residue_classes
from selana.formats.reader import DamagedFrame, Reader
from selana.formats.registry import format_of, open_reader, read_configuration
from selana.formats.source import suffix_of
from selana.formats.trajectory import Trajectory, Window
from selana.framework.layout import Layout
from selana.framework.system import System, trajectory_of
from selana.framework.treatments.treatment import Treatment
from selana.model.bonding import Sample
from selana.model.residues import GROMACS_CLASSES
from selana.model.topology import Configuration, Topology
from selana.numerics.arrays import Array
from selana.numerics.periodic.cell import Cell
from selana.resources import shipped
from selana.selection.group_names import GroupNames

FileName = str | os.PathLike[str]
RESIDUE_TYPES = Path("residuetypes.dat")
SMALLEST_FRAME = 68  # bytes, for one atom in an .xtc
ATOMS_COMPARED = 3000
LONGEST_BOND, MOST_STRETCH = 0.17, 0.04  # nm
EXAMPLE = shipped("example/topol.tpr"), shipped("example/traj.xtc")


def load(
    structure: Any = None,
    trajectory: FileName | Sequence[FileName] | Any = None,
    *more: FileName,
    index: FileName | None = None,
    begin: float | None = None,
    end: float | None = None,
    dt: float | None = None,
    timestep: float | None = None,
    fgroup: str | None = None,
    extra_atoms: bool = False,
    treat: Any = None,
    boxes: Any = None,
    times: Any = None,
) -> System:
    """Open a structure and its trajectory. Either may be None, an `MDAnalysis.Universe` or an `mdtraj.Trajectory`.

    Several trajectory files are read as one. The keywords are the flags -n, -b, -e, -dt, -timestep, -fgroup and -treat,
    with times in ps. With `extra_atoms`, the trajectory may have more atoms after those of the structure.

    The structure may also be a `Topology`, and the trajectory an array in nm with the shape (frames, atoms, 3). `boxes`
    are then three edges or three vectors, once or for each frame, and `times` are in ps.
    """
    window = Window(begin, end, dt, timestep)
    if structure is None and trajectory is None:
        raise SelanaError("Give a structure, a trajectory, or both.")
    if (boxes is not None or times is not None) and objects.kind_of(trajectory) != objects.ARRAY:
        raise SelanaError("`boxes` and `times` go with an array of coordinates.")
    if objects.kind_of(structure):
        configuration: Configuration | None = objects.configuration_of(structure)
        trajectory = structure if trajectory is None and objects.has_frames(structure) else trajectory
    elif isinstance(structure, Topology):
        configuration = Configuration(structure)
    else:
        configuration = None if structure is None else read_configuration(Path(structure))
    parts = [
        *(trajectory if isinstance(trajectory, list | tuple) else [] if trajectory is None else [trajectory]),
        *more,
    ]
    if len(parts) > 1 and _is_just_begun(parts[-1]):
        warn(f"{parts.pop()} holds no complete frame yet. The files before it are used.")
    readers = [
        objects.reader_of(part, boxes, times) if objects.kind_of(part) else open_reader(Path(part), configuration)
        for part in parts
    ]
    configuration = configuration or _configuration_in(readers[0])
    if any(reader.periodicity == "xy" for reader in readers):
        configuration = replace(configuration, topology=replace(configuration.topology, periodicity="xy"))
    frames = Trajectory(readers, window) if readers else trajectory_of(configuration, window)
    if frames is None:
        raise SelanaError(f"{configuration.topology.source} holds no coordinates. Give a trajectory too, with -f.")
    in_order = fgroup is None and readers and readers[0].atoms is None
    if not configuration.topology.has("molindex") and (configuration.positions is not None or in_order):
        sampler = functools.partial(_sample, configuration, frames.readers[0], bool(in_order))
        configuration = replace(configuration, topology=replace(configuration.topology, sampler=sampler))
    topology = configuration.topology

    if frames.n_atoms > topology.n_atoms and not (extra_atoms and fgroup is None):
        raise SelanaError(
            f"{frames} has {counted(frames.n_atoms, 'atom')}, but {topology.source} has only {topology.n_atoms:,}. "
            "They do not belong together."
        )
    files = tuple(Path(each).absolute() for each in (structure, *parts, index) if isinstance(each, str | os.PathLike))
    layout = Layout(topology, str(frames), min(frames.n_atoms, topology.n_atoms))
    system = System(configuration, frames, layout, _names(topology, index), files)
    system.treatment = Treatment(whole_for="centres" if topology.infers_bonds else "all")
    system.structure_file = None if structure is None else Path(topology.source)
    if fgroup is not None:
        system.layout = _layout_of(system, fgroup)
        system.layout.fgroup = fgroup
    elif any(reader.atoms is not None for reader in readers):
        system.layout = Layout(topology, str(frames), frames.n_atoms, _atoms_held(readers))
    elif frames.n_atoms != topology.n_atoms:
        _check_leading_atoms(configuration, frames)
    if readers and configuration.box.any() and topology.periodicity != "no":
        _warn_if_boxless(readers[0], topology)
    return system.treated(treat=treat)


def example() -> System:
    """Two peptides in water with ethanol and salt: the system of `-example`."""
    return load(*EXAMPLE)


def _is_just_begun(part: Any) -> bool:
    """A running simulation's newest file may not even hold a frame's header."""
    if objects.kind_of(part) or suffix_of(path := Path(part)) not in (".xtc", ".trr"):
        return False
    return path.is_file() and path.stat().st_size < SMALLEST_FRAME


def _configuration_in(reader: Reader) -> Configuration:
    if own := getattr(reader, "configuration", None):
        return own  # type: ignore[no-any-return]
    found = format_of(reader.path) if reader.reopens_its_file else None
    return (
        found.structure(reader.path)
        if found and found.structure
        else Configuration(Topology(str(reader.path), reader.n_atoms))
    )


def _first_frame(reader: Reader, count: int) -> tuple[Array, Array] | None:
    """The positions of so many atoms and the box; None if the run itself will report that they cannot be read."""
    with contextlib.suppress(DamagedFrame, StopIteration):
        positions, boxes = reader.read(next(reader.scan())[:1], count, "positions")
        return positions[0], boxes[0]
    return None


def _sample(configuration: Configuration, reader: Reader, in_order: bool) -> Sample:
    """The structure's own coordinates, or else those of the first frame."""
    if configuration.positions is not None:
        leading = configuration.positions[: min(reader.n_atoms, ATOMS_COMPARED)]
        stands_in = in_order and _stretched(leading, reader).sum() > 1 + _close(leading).sum() * 2 / 3
        return Sample(configuration.positions, Cell(configuration.box), bool(stands_in))
    first = _first_frame(reader, min(reader.n_atoms, configuration.topology.n_atoms))
    return Sample(first[0], Cell(first[1])) if first else Sample(np.empty((0, 3)), Cell.open(1))


def _warn_if_boxless(reader: Reader, topology: Topology) -> None:
    if (first := _first_frame(reader, min(reader.n_atoms, 1))) and not first[1].any():
        warn(
            f"The frames of {reader.path} have no box, although {topology.source} has one. "
            "So distances are not periodic, and molecules are not made whole."
        )


def _names(topology: Topology, index: FileName | None) -> GroupNames:
    classes = GROMACS_CLASSES
    if RESIDUE_TYPES.is_file():
        note(f"Using the residue classes of {RESIDUE_TYPES} in this folder.")
        classes = read_residue_classes(RESIDUE_TYPES)
    if index is None:
        return GroupNames(topology, classes)
    return GroupNames(topology, classes, Path(index), read_ndx(Path(index)))


def _check_leading_atoms(configuration: Configuration, frames: Trajectory) -> None:
    """The files have different numbers of atoms, which is fine only if the first ones are the same."""
    topology = configuration.topology
    count = min(frames.n_atoms, topology.n_atoms)
    sizes = f"{frames} has {counted(frames.n_atoms, 'atom')}, and {topology.source} has {topology.n_atoms:,}."
    if configuration.positions is not None and _bonded_differently(configuration.positions[:count], frames.readers[0]):
        advice = " If the trajectory holds others, name them with -fgroup." * (count < topology.n_atoms)
        raise SelanaError(f"{sizes} Their first atoms are not the same ones, as their distances show.{advice}")
    (note if count < topology.n_atoms else warn)(f"{sizes} The first {count:,} are taken to be the same.")


def _bonded_differently(positions: Array, reader: Reader) -> bool:
    return bool(_stretched(positions, reader).sum() > 5 + _close(positions).sum() / 4)


def _close(positions: Array) -> Array:
    with np.errstate(all="ignore"):
        steps = np.linalg.norm(np.diff(positions, axis=0), axis=1)
    return np.asarray((steps > 0) & (steps < LONGEST_BOND))


def _stretched(positions: Array, reader: Reader) -> Array:
    """Consecutive atoms that are as close as bonded ones keep their distance during a run. Which of them do not?"""
    if (frame := _first_frame(reader, len(positions))) is None:
        return np.zeros(0, bool)
    with np.errstate(all="ignore"):
        before = np.linalg.norm(np.diff(positions, axis=0), axis=1)
        after = np.linalg.norm(Cell(frame[1]).nearest_image(np.diff(frame[0], axis=0)[None])[0], axis=1)
        return np.asarray((np.abs(after - before) > MOST_STRETCH) & _close(positions))


def _atoms_held(readers: Sequence[Reader]) -> Array:
    first, *others = (np.arange(reader.n_atoms) if reader.atoms is None else reader.atoms for reader in readers)
    for reader, atoms in zip(readers[1:], others, strict=True):
        if not np.array_equal(atoms, first):
            raise SelanaError(f"{reader.path} holds other atoms than {readers[0].path}.")
    return first


def _layout_of(system: System, fgroup: str) -> Layout:
    held, frames = system.select(fgroup, may_be_empty=True), system.trajectory
    if held.dynamic or held.kind != "atom" or len(np.unique(held.atoms)) < len(held):
        raise SelanaError(f"-fgroup needs a fixed set of different atoms, unlike '{fgroup}'.")
    if len(held) != frames.n_atoms:
        raise SelanaError(f"-fgroup '{fgroup}' has {counted(len(held), 'atom')}, but {frames} has {frames.n_atoms:,}.")
    leading = np.array_equal(held.atoms, np.arange(len(held)))
    return Layout(system.topology, str(frames), len(held), None if leading else held.atoms)

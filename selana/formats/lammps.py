"""What LAMMPS's dumps and data files share: units, boxes, and atoms that are known by their ids."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from selana.errors import SelanaError, counted, note, warn
from selana.formats.text_frames import lone_residues
from selana.formats.text_rows import narrowed
from selana.model.elements import SYMBOLS, WEIGHTS
from selana.model.topology import Configuration, number_runs
from selana.numerics.arrays import Array, run_starts
from selana.numerics.units import ANGSTROM, AVOGADRO, BOHR, ELECTRONVOLT, HARTREE, KILOCALORIE

COULOMB = 1 / 1.602176634e-19  # in e


@dataclass(frozen=True)
class Units:
    """A style of the `units` command, in nm, ps, u, e and kJ/mol."""

    length: float
    time: float
    velocity: float
    force: float
    mass: float = 1
    charge: float = 1

    @classmethod
    def coherent(cls, length: float, time: float, grams: float, charge: float) -> "Units":
        mass = grams * AVOGADRO
        return cls(length, time, length / time, mass * length / time**2, mass, charge)


UNITS = {
    "real": Units(ANGSTROM, 1e-3, ANGSTROM / 1e-3, KILOCALORIE / ANGSTROM),
    "metal": Units(ANGSTROM, 1, ANGSTROM, ELECTRONVOLT / ANGSTROM),
    "electron": Units(BOHR, 1e-3, BOHR / 1.03275e-3, HARTREE / BOHR),
    "lj": Units(1, 1, 1, 1),
    "si": Units.coherent(1e9, 1e12, 1e3, COULOMB),
    "cgs": Units.coherent(1e7, 1e12, 1, COULOMB / 2.99792458e9),
    "micro": Units.coherent(1e3, 1e6, 1e-12, COULOMB * 1e-12),
    "nano": Units.coherent(1, 1e3, 1e-18, 1),
}


@dataclass(frozen=True)
class LammpsConfiguration(Configuration):
    """With what a dump of the same system may lack."""

    ids: Array = field(default_factory=lambda: np.empty(0, np.int64))  # ascending
    style: str | None = None  # of its units, if the file states it


def style_of(path: Path, stated: str | None, structure: Configuration | None) -> str | None:
    """The style of units that the file states, or else the structure. Says what follows for the lengths."""
    if stated is not None and stated not in UNITS:
        raise SelanaError(f"{path} is in units '{stated}', which are none of LAMMPS's: {' '.join(UNITS)}.")
    style = stated
    if isinstance(structure, LammpsConfiguration):
        style = stated or structure.style
        if UNITS[style or "real"].length != UNITS[structure.style or "real"].length:
            raise SelanaError(
                f"{path} is in {style} units, and {structure.topology.source} was read in {structure.style or 'real'} "
                "units. A data file states its own with 'units = STYLE' in its first line."
            )
    if style is None:
        note(f"{path} does not state its units. LAMMPS's real units are assumed, with lengths in Å.")
    elif style == "lj":
        warn(f"{path} is in reduced units. Its numbers are kept as they are: read σ for nm, and τ for ps.")
    return style


def assumption(path: Path, what: str, real: str, metal: str) -> str:
    return (
        f"{path} does not state its units, so its {what} are taken to be in {real} (real), not {metal} (metal). "
        "To state them, start a dump with the lines 'ITEM: UNITS' and 'metal', or put 'units = metal' in the first "
        "line of the data file."
    )


def tilted_box(lengths: Array, tilts: Array) -> Array:
    (a, b, c), (xy, xz, yz) = lengths, tilts
    return np.array([[a, 0, 0], [xy, b, 0], [xz, yz, c]])


def atom_columns(held: Mapping[str, Array], path: Path, style: str | None) -> dict[str, Array]:
    """A topology's columns from LAMMPS's own: id, and any of type, name, element, mol, mass and q."""
    count, units = len(held["id"]), UNITS[style or "real"]
    columns = lone_residues(count) | (_residues(held["mol"], path) if "mol" in held else {})
    if "type" in held:
        columns["types"] = narrowed(held["type"])
    if "q" in held:
        columns["charges"] = (held["q"] * units.charge).astype(np.float32)
    elements = np.full(count, "")
    if "mass" in held:
        columns["masses"] = (held["mass"] * units.mass).astype(np.float32)
        elements = elements if style == "lj" else _elements_weighing(columns["masses"])
    if "element" in held:
        elements = np.where(np.isin(held["element"], SYMBOLS), held["element"], elements)
    if (elements != "").any():
        columns["elements"] = narrowed(elements)
    names = held.get("type", np.full(count, "X"))
    for better in (elements, held.get("element"), held.get("name")):
        names = names if better is None else np.where(better != "", better, names)
    return columns | {"names": narrowed(names)}


def _residues(molecules: Array, path: Path) -> dict[str, Array]:
    """Each molecule id is a residue. An id of 0 means that the atom is in no molecule."""
    resindex = number_runs(molecules, np.cumsum(molecules == 0))
    runs = molecules[run_starts(resindex)[:-1]]
    if len(np.unique(runs[runs != 0])) < np.count_nonzero(runs):
        warn(f"In {path}, the atoms of a molecule id are not consecutive. Each run of them is a residue of its own.")
    return {"resnrs": molecules, "resindex": resindex}


def _elements_weighing(masses: Array) -> Array:
    """The margin tells nitrogen (14.007) from a united CH2 (14.027). A mass of just 1 is a bead's."""
    values, which = np.unique(masses, return_inverse=True)
    gaps = np.abs(values[:, None] - np.array(list(WEIGHTS.values())))
    close = (gaps.min(axis=1) < np.maximum(0.011, 3e-4 * values)) & (values != 1)
    return np.asarray(np.where(close, SYMBOLS[1:][gaps.argmin(axis=1)], "")[which])


def atoms_with_ids(path: Path, ids: Array, structure: Configuration) -> Array | None:
    """Which of the structure's atoms have these ids; None if they are taken for its first ones."""
    name, count = structure.topology.source, structure.topology.n_atoms
    own = structure.ids if isinstance(structure, LammpsConfiguration) else np.arange(1, count + 1)
    if np.array_equal(ids[:count], own[: len(ids)]):
        return None
    has = f"{path} has {counted(len(ids), 'atom')} with ids from {ids[0]} to {ids[-1]}"
    if len(ids) == count:
        say = warn if isinstance(structure, LammpsConfiguration) else note
        say(f"{has}. In that order, they are taken for the atoms of {name}, which are numbered otherwise.")
        return None
    if not np.isin(ids, own).all():
        raise SelanaError(f"{has}, but {name} has {count:,}, and none with the id {ids[~np.isin(ids, own)][0]}.")
    note(f"{has}. They are taken for the atoms of {name} with these numbers.")
    return np.asarray(np.searchsorted(own, ids))

"""PSF and prmtop: the topologies of CHARMM, NAMD and Amber.

mdtraj reads both, but renames their atoms and drops their masses and charges.
"""

import re
from pathlib import Path

import numpy as np

from selana.errors import SelanaError, warn
from selana.formats.source import read_text
from selana.model.elements import SYMBOLS
from selana.model.topology import Configuration, Topology, number_runs
from selana.numerics.arrays import Array, owners
from selana.numerics.periodic.boxes import box_from_lengths
from selana.numerics.periodic.molecules import molecules_of
from selana.numerics.units import ANGSTROM

AMBER_CHARGE = 18.2223  # prmtop charges are in units of the root of kcal Å / mol
CHAMBER_CHARGE = 332.0716**0.5  # the same with CHARMM's constant, in a prmtop that was made from a PSF
OCTAHEDRON = 109.4712206  # degrees between any two box vectors of Amber's truncated octahedron
PRMTOP_SECTION = re.compile(
    r"^%FLAG +(\w+).*\n(?:%COMMENT.*\n)*%FORMAT *\((\d{0,3})[a-zA-Z]([1-9]\d?).*\n(?:%COMMENT.*\n)*((?:(?!%).*\n)*)",
    re.MULTILINE,
)


def bonded_topology(source: str, columns: dict[str, Array], bonds: Array) -> Topology:
    """A topology whose molecules are found from its bonds. A residue's atoms stay together, for virtual sites."""
    n_atoms, residue = len(columns["names"]), columns["resindex"]
    if not ((bonds >= 0) & (bonds < n_atoms)).all():
        raise SelanaError(f"{source}: a bond names an atom outside the {n_atoms} that it has.")
    neighbours = np.flatnonzero(residue[1:] == residue[:-1])
    links = np.concatenate([bonds, np.stack([neighbours, neighbours + 1], axis=1)])
    columns["molindex"] = molecules_of(n_atoms, links)
    return Topology(source, n_atoms, columns, known_bonds=bonds, links=links)


def read_psf(path: Path) -> Configuration:
    text = read_text(path)

    def section(name: str) -> tuple[int, str]:
        if not (match := re.search(rf"^\s*(\d+) +!{name}.*\n", text, re.MULTILINE)):
            raise SelanaError(f"{path} is not a PSF file: it has no {name} section.")
        return int(match[1]), text[match.end() :]

    n_atoms, atoms = section("NATOM")
    has_bonds = "!NBOND" in atoms
    n_bonds, bonds = section("NBOND") if has_bonds else (0, "")
    try:
        rows = [_psf_fields(line) for line in atoms.split("\n", n_atoms)[:n_atoms]]
        _, segnames, numbers, resnames, names, types, charges, masses = np.array(rows).T
        pairs = np.array(bonds.split(maxsplit=2 * n_bonds)[: 2 * n_bonds], np.int64).reshape(n_bonds, 2) - 1
        columns = {"names": names, "types": types, "resnames": resnames, "segnames": segnames}
        columns["resnrs"] = np.char.rstrip(numbers, "ABCDEFGHIJKLMNOPQRSTUVWXYZ").astype(np.int64)
        columns["insertcodes"] = np.char.lstrip(numbers, "-0123456789")
        columns |= {"masses": masses.astype(np.float32), "charges": charges.astype(np.float32)}
    except (ValueError, OverflowError) as error:
        raise SelanaError(f"{path}: its {n_atoms} atoms or {n_bonds} bonds cannot be read ({error}).") from None
    columns["resindex"] = number_runs(segnames, numbers, resnames)
    if len(names) != n_atoms:
        raise SelanaError(f"{path} ends after {len(names)} of its {n_atoms} atoms.")
    if not has_bonds:
        warn(f"{path} has no NBOND section, so its bonds are inferred from distances.")
        return Configuration(Topology(str(path), n_atoms, columns))
    return Configuration(bonded_topology(str(path), columns, pairs))


def _psf_fields(line: str) -> list[str]:
    fields = line.split()
    if len(fields) > 6 and "." in fields[5]:  # the segment is blank
        fields.insert(1, "")
    return fields[:8]


class _Prmtop:
    """The sections of a prmtop, each a list of values in fixed columns."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.sections = {name: rest for name, *rest in PRMTOP_SECTION.findall(read_text(path) + "\n")}

    def __contains__(self, name: str) -> bool:
        return name in self.sections

    def __getitem__(self, name: str) -> Array:
        if name not in self:
            raise SelanaError(f"{self.path} is not a prmtop file: it has no {name} section.")
        _, width, body = self.sections[name]
        return _fields([line.rstrip() for line in body.split("\n")], int(width))

    def labels(self, name: str, count: int) -> Array:
        """Values that may be blank, even at the end of a line."""
        in_a_line, width, body = self.sections[name]
        full = int(in_a_line or 1) * int(width)
        return _fields([line.ljust(full)[:full] for line in body.splitlines()], int(width))[:count]

    def box(self) -> Array:
        """The file holds one angle, which stands for a shape."""
        if "BOX_DIMENSIONS" not in self:
            return np.zeros((3, 3), np.float32)
        beta, a, b, c = self["BOX_DIMENSIONS"].astype(float)
        angles = [90, beta, 90]
        if abs(beta - OCTAHEDRON) < 0.01:
            angles = [beta] * 3
        elif beta == 60:  # a rhombic dodecahedron
            angles = [60, 90, 60]
        return box_from_lengths(np.array([a, b, c]) * ANGSTROM, np.array(angles)).astype(np.float32)


def _fields(lines: list[str], width: int) -> Array:
    return np.array([line[at : at + width].strip() for line in lines for at in range(0, len(line), width)], str)


@np.errstate(all="ignore")
def read_prmtop(path: Path) -> Configuration:
    prmtop = _Prmtop(path)
    try:
        names, starts = prmtop["ATOM_NAME"], prmtop["RESIDUE_POINTER"].astype(np.int64) - 1
        if not len(starts) or starts[0] or (np.diff(starts, append=len(names)) < 0).any():
            raise SelanaError(f"{path}: its residues do not fit its {len(names)} atoms.")
        residue = owners(np.append(starts, len(names)))
        columns = {"names": names, "types": prmtop["AMBER_ATOM_TYPE"], "resindex": residue, "resnrs": residue + 1}
        columns["resnames"] = prmtop["RESIDUE_LABEL"][residue]
        columns["masses"] = prmtop["MASS"].astype(np.float32)
        unit = CHAMBER_CHARGE if "CTITLE" in prmtop else AMBER_CHARGE
        columns["charges"] = (prmtop["CHARGE"].astype(float) / unit).astype(np.float32)
        if "ATOMIC_NUMBER" in prmtop:
            columns["elements"] = SYMBOLS[prmtop["ATOMIC_NUMBER"].astype(np.int64).clip(0)]
        if "RESIDUE_CHAINID" in prmtop:  # solvent that was added later has none
            chains = prmtop.labels("RESIDUE_CHAINID", len(starts))
            columns["chains"] = np.append(chains, np.full(len(starts) - len(chains), ""))[residue]
        listed = np.concatenate([prmtop["BONDS_INC_HYDROGEN"], prmtop["BONDS_WITHOUT_HYDROGEN"]])
        bonds = listed.astype(np.int64).reshape(-1, 3)[:, :2] // 3  # they count coordinates, not atoms
        box = prmtop.box()
    except (ValueError, IndexError, OverflowError) as error:
        raise SelanaError(f"{path}: its atoms, bonds or box cannot be read ({error}).") from None
    if not len(names) or any(len(column) != len(names) for column in columns.values()):
        raise SelanaError(f"{path}: its sections disagree on the number of atoms.")
    return Configuration(bonded_topology(str(path), columns, bonds), box=box)


def is_prmtop(start: bytes) -> bool:
    return start.lstrip().startswith((b"%VERSION", b"%FLAG"))


def is_gromacs_topology(start: bytes) -> bool:
    return bool(re.search(rb'(?m)\A\s*;|^\s*(#include\s+".*\.itp"|\[\s*(defaults|moleculetype)\s*\])', start))


def refuse_gromacs_topology(path: Path) -> Configuration:
    raise SelanaError(f"{path} is a GROMACS topology. Give the .tpr that gmx grompp makes of it, or a .gro or .pdb.")


def is_psf(start: bytes) -> bool:
    return start.startswith(b"PSF")

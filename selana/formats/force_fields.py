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
from selana.numerics.molecules import Forest

AMBER_CHARGE = 18.2223  # prmtop charges are in units of the root of kcal Å / mol


def bonded_topology(source: str, columns: dict[str, Array], bonds: Array) -> Topology:
    """A topology whose molecules are found from its bonds. A residue's atoms stay together, for virtual sites."""
    n_atoms, residue = len(columns["names"]), columns["resindex"]
    if not ((bonds >= 0) & (bonds < n_atoms)).all():
        raise SelanaError(f"{source}: a bond names an atom outside the {n_atoms} that it has.")
    neighbours = np.flatnonzero(residue[1:] == residue[:-1])
    links = np.concatenate([bonds, np.stack([neighbours, neighbours + 1], axis=1)])
    columns["molindex"] = np.unique(Forest.spanning(n_atoms, links).roots(), return_inverse=True)[1]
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
        warn(f"{path} has no NBOND section, so molecules are not made whole.")
        return Configuration(Topology(str(path), n_atoms, columns))
    return Configuration(bonded_topology(str(path), columns, pairs))


def _psf_fields(line: str) -> list[str]:
    fields = line.split()
    if len(fields) > 6 and "." in fields[5]:  # the segment is blank
        fields.insert(1, "")
    return fields[:8]


def read_prmtop(path: Path) -> Configuration:
    pattern = r"^%FLAG +(\w+).*\n(?:%COMMENT.*\n)*%FORMAT *\(\d*[a-zA-Z](\d+).*\n(?:%COMMENT.*\n)*([^%]*)"
    sections = {name: (int(width), body) for name, width, body in re.findall(pattern, read_text(path), re.MULTILINE)}

    def values(name: str) -> Array:
        if name not in sections:
            raise SelanaError(f"{path} is not a prmtop file: it has no {name} section.")
        width, body = sections[name]
        lines = [line.rstrip() for line in body.split("\n")]
        return np.array([line[at : at + width].strip() for line in lines for at in range(0, len(line), width)], str)

    try:
        names = values("ATOM_NAME")
        residue = owners(np.append(values("RESIDUE_POINTER").astype(np.int64) - 1, len(names)))
        columns = {"names": names, "types": values("AMBER_ATOM_TYPE"), "resindex": residue, "resnrs": residue + 1}
        columns["resnames"] = values("RESIDUE_LABEL")[residue]
        columns["masses"] = values("MASS").astype(np.float32)
        columns["charges"] = (values("CHARGE").astype(float) / AMBER_CHARGE).astype(np.float32)
        if "ATOMIC_NUMBER" in sections:
            columns["elements"] = SYMBOLS[values("ATOMIC_NUMBER").astype(np.int64).clip(0)]
        listed = np.concatenate([values("BONDS_INC_HYDROGEN"), values("BONDS_WITHOUT_HYDROGEN")])
        bonds = listed.astype(np.int64).reshape(-1, 3)[:, :2] // 3  # they count coordinates, not atoms
    except (ValueError, IndexError, OverflowError) as error:
        raise SelanaError(f"{path}: its atoms or bonds cannot be read ({error}).") from None
    if not len(names) or any(len(column) != len(names) for column in columns.values()):
        raise SelanaError(f"{path}: its sections disagree on the number of atoms.")
    return Configuration(bonded_topology(str(path), columns, bonds))

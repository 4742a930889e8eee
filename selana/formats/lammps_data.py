"""LAMMPS's data files: a topology with one frame."""

import re
from pathlib import Path

import numpy as np

from selana.errors import SelanaError, note, warn
from selana.formats.lammps import (
    UNITS,
    LammpsConfiguration,
    assumption,
    atom_columns,
    atoms_with_ids,
    style_of,
    tilted_box,
)
from selana.formats.reader import Reader
from selana.formats.source import read_text
from selana.formats.text_frames import BadLine, one_frame, reading_as
from selana.formats.text_rows import INTEGER, NUMBER, WORD, numbers_of, table, warn_of_open_end
from selana.model.topology import Configuration, Topology
from selana.numerics.arrays import Array
from selana.numerics.periodic.molecules import molecules_of

# The columns of each atom style. A dot is one that is not used; after a star come any number of those.
STYLES = {
    **dict.fromkeys(["molecular", "angle", "bond"], "id mol type x y z"),
    **dict.fromkeys(["sphere", "ellipsoid", "peri"], "id type . . x y z"),
    **dict.fromkeys(["bpm/sphere", "line", "tri"], "id mol type . . x y z"),
    **dict.fromkeys(["dpd", "mdpd"], "id type . x y z"),
    **dict.fromkeys(["hybrid", "tdpd"], "id type x y z *"),
    "atomic": "id type x y z",
    "body": "id type . mass x y z",
    "charge": "id type q x y z",
    "dipole": "id type q x y z . . .",
    "edpd": "id type . . x y z",
    "electron": "id type q . . x y z",
    "full": "id mol type q x y z",
    "sph": "id type . . . x y z",
    "spin": "id type x y z . . . .",
    "template": "id type mol . . x y z",
    "wavepacket": "id type q . . . . . x y z",
}
FLAGS = ["ix", "iy", "iz"]
KINDS = dict.fromkeys(["id", "mol", *FLAGS], INTEGER) | dict.fromkeys([*"xyzq", "mass"], NUMBER) | {"type": WORD}
HEADING = re.compile(r"\n[ \t]*([A-Z][A-Za-z ]*?|\w+ Coeffs)[ \t]*(?:#(.*))?(?=\n)")
HEADER_LINE = re.compile(
    r"(.*?)\s+(atoms|bonds|angles|dihedrals|impropers|ellipsoids|lines|triangles|bodies|crossterms|\w+ types"
    r"|extra \w+ per atom|xlo xhi|ylo yhi|zlo zhi|xy xz yz|[abc]vec|abc origin)"
)


def _rows(text: str) -> list[str]:
    """The lines that hold more than a comment, without it."""
    return list(filter(str.strip, re.sub("#.*", "", text).split("\n")))


class _DataFile:
    def __init__(self, path: Path) -> None:
        self.path, text = path, read_text(path)
        self.title, _, rest = text.partition("\n")
        head, *parts = HEADING.split(f"\n{rest}\n")
        self.sections = dict(zip(parts[::3], parts[2::3], strict=True))
        self.remarks = dict(zip(parts[::3], parts[1::3], strict=True))
        self.header: dict[str, str] = {}
        for line in _rows(head):
            if match := HEADER_LINE.fullmatch(" ".join(line.split())):
                self.header[match[2]] = match[1]
            elif not line.lstrip()[0].isalpha():
                raise BadLine(line, "there is no keyword of the header")
        if parts and parts[-3] in ("Atoms", "Bonds", "Velocities", "Masses") and text[-1].isdigit():
            warn_of_open_end(path)

    def count(self, what: str) -> float:
        return float(numbers_of(self.header.get(what, "0"), 1)[0])

    def rows(self, section: str, what: str) -> list[str]:
        rows = _rows(self.sections.get(section, ""))
        if len(rows) != self.count(what):
            raise SelanaError(
                f"{self.path}: its header counts {self.count(what):.0f} {what}, but {len(rows)} lines follow {section}."
            )
        return rows

    def box(self) -> Array:
        if "avec" in self.header:
            return np.array([numbers_of(self.header.get(f"{name}vec", ""), 3) for name in "abc"])
        bounds = np.array([numbers_of(self.header.get(f"{axis}lo {axis}hi", "0 0"), 2) for axis in "xyz"])
        return tilted_box(bounds[:, 1] - bounds[:, 0], numbers_of(self.header.get("xy xz yz", "0 0 0"), 3))

    def labels(self) -> dict[str, str]:
        """From the numbers of the atom types."""
        found = table(_rows(self.sections.get("Atom Type Labels", "")), 2, {0: INTEGER, 1: WORD})
        return dict(zip(map(str, found[0].tolist()), found[1].tolist(), strict=True))

    def atoms(self) -> dict[str, Array]:
        """Their columns, in the order of the ids."""
        if not (rows := self.rows("Atoms", "atoms")):
            raise SelanaError(f"{self.path} holds no atoms. Is it a LAMMPS data file?")
        style = [*(self.remarks["Atoms"] or "").split(), ""][0].removesuffix("/kk")
        atoms = self._in_style(rows, style) if style in STYLES else self._in_the_style_that_fits(rows)
        order = np.argsort(atoms["id"], kind="stable")
        if len(twice := np.flatnonzero(np.diff(atoms["id"][order]) == 0)):
            raise BadLine(rows[order[twice[0] + 1]], "an id comes a second time")
        return {name: column[order] for name, column in atoms.items()}

    def _in_style(self, rows: list[str], style: str) -> dict[str, Array]:
        names, width = STYLES[style].split(), len(rows[0].split())
        if names[-1] != "*":
            names += FLAGS * (width == len(names) + 3)
            width = len(names)
        found = table(rows, width, {at: KINDS[name] for at, name in enumerate(names) if name in KINDS})
        atoms = {names[at]: column for at, column in found.items()}
        most, labels = self.count("atom types") or np.inf, self.labels()
        kinds, first, which = np.unique(atoms["type"], return_index=True, return_inverse=True)
        for kind, row in zip(kinds.tolist(), first, strict=True):
            if not (0 < int(kind) <= most if kind.isdecimal() else kind[0].isalpha() or kind in labels.values()):
                raise BadLine(rows[row], f"{kind} is no atom type of this file")
        return atoms | {"type": np.array([labels.get(kind, kind) for kind in kinds.tolist()])[which]}

    def _in_the_style_that_fits(self, rows: list[str]) -> dict[str, Array]:
        """The style is set in the input script, and a data file need not repeat it."""
        styles = ["full", "molecular"]
        if not self.count("bonds"):
            styles += ["atomic", "charge"] + ["sphere"] * ("Masses" not in self.sections)
        fitting, faults = {}, []
        for style in styles:
            if len(rows[0].split()) - len(STYLES[style].split()) in (0, 3):
                try:
                    fitting[style] = self._in_style(rows, style)
                except BadLine as fault:
                    faults.append(f" As {style}, {fault}.")
        if len(fitting) > 1 and "sphere" in fitting and (table(rows, len(rows[0].split()), {3: NUMBER})[3] <= 0).any():
            del fitting["sphere"]  # that would be a density
        if len(fitting) != 1:
            raise SelanaError(
                f"{self.path}: the style of its atoms cannot be told. Name it, as in 'Atoms # "
                + ("' or 'Atoms # ".join(fitting) or "full")
                + f"'.{''.join(faults)}"
            )
        ((style, atoms),) = fitting.items()
        note(f"{self.path} names no atom style. Its columns fit the style {style}.")
        return atoms

    def by_type(self, types: Array) -> dict[str, Array]:
        """The atoms' masses, and names from the types' labels or from a word after each mass."""
        labels, masses, names = self.labels(), {}, {}
        for line in self.sections.get("Masses", "").split("\n"):
            values, _, remark = line.partition("#")
            if values.strip():
                number, mass = (column.item() for column in table([values], 2, {0: WORD, 1: NUMBER}).values())
                kind = labels.get(number, number)
                masses[kind], names[kind] = mass, remark.strip() if re.fullmatch(r"\s*[A-Za-z]\S*\s*", remark) else ""
        kinds, which = np.unique(types, return_inverse=True)
        columns = {"name": np.array([names.get(kind, "") if kind.isdecimal() else kind for kind in kinds])[which]}
        if lacking := masses and set(kinds.tolist()) - set(masses):
            raise SelanaError(f"{self.path}: the atom type {min(lacking)} is not among its Masses.")
        return columns | ({"mass": np.array([masses[kind] for kind in kinds])[which]} if masses else {})

    def places(self, named: Array, ids: Array, section: str) -> Array:
        if len(unknown := named[~np.isin(named, ids)]):
            raise SelanaError(f"{self.path}: its {section} name the atom id {unknown[0]}, which it does not have.")
        return np.asarray(np.searchsorted(ids, named))

    def bonds(self, ids: Array) -> Array:
        found = table(self.rows("Bonds", "bonds"), 4, {2: INTEGER, 3: INTEGER})
        return self.places(np.stack([found[2], found[3]], axis=1), ids, "Bonds")

    def velocities(self, ids: Array) -> Array | None:
        if "Velocities" not in self.sections:
            return None
        rows = self.rows("Velocities", "atoms")
        named, *components = table(rows, len(rows[0].split()), {0: INTEGER, 1: NUMBER, 2: NUMBER, 3: NUMBER}).values()
        velocities = np.full((len(ids), 3), np.nan)
        velocities[self.places(named, ids, "Velocities")] = np.stack(components, axis=1)
        return velocities


def _topology(path: Path, columns: dict[str, Array], bonds: Array, title: str) -> Topology:
    """Only bonds make molecules, for one molecule id is often given to a whole wall or to all ions."""
    count = len(columns["names"])
    if not len(bonds):
        return Topology(str(path), count, columns, title)
    columns["molindex"] = molecules_of(count, bonds)
    if (np.diff(columns["molindex"]) < 0).any():
        warn(f"In {path}, the atoms of a molecule are not consecutive. mol_com gives a position for each run of them.")
    return Topology(str(path), count, columns, title, known_bonds=bonds, links=bonds)


def read_data(path: Path, structure: Configuration | None = None) -> LammpsConfiguration:
    with reading_as("LAMMPS data", path):
        file = _DataFile(path)
        atoms, box = file.atoms(), file.box()
        stated = re.search(r"\bunits\s*=\s*(\w+)", file.title)
        style = style_of(path, stated[1] if stated else None, structure)
        units, ids = UNITS[style or "real"], atoms["id"]
        positions, velocities = np.stack([atoms[axis] for axis in "xyz"], axis=1), file.velocities(ids)
        if "ix" in atoms:
            positions += np.stack([atoms[flag] for flag in FLAGS], axis=1) @ box
        columns = atom_columns(file.by_type(atoms["type"]) | atoms, path, style)
        return LammpsConfiguration(
            _topology(path, columns, file.bonds(ids), file.title.strip()),
            (positions * units.length).astype(np.float32),
            None if velocities is None else (velocities * units.velocity).astype(np.float32),
            (box * units.length).astype(np.float32),
            ids,
            style,
        )


def open_data(path: Path, structure: Configuration | None) -> Reader:
    data = read_data(path, structure)
    if data.style is None and data.velocities is not None and data.velocities.any():
        warn(assumption(path, "velocities", "Å/fs", "Å/ps"))
    reader = one_frame(data)
    reader.atoms = atoms_with_ids(path, data.ids, structure) if structure else None
    return reader


def is_data(start: bytes) -> bool:
    return bool(re.search(rb"\n\s*\d+\s+atoms\s", start) and re.search(rb"\s(xlo\s+xhi|avec|atom types)\s", start))

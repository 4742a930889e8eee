"""PQR: PDB's records with a charge and a radius for each atom, and fields that are set apart by blanks."""

import re

import numpy as np

from selana.formats.pdb import ATOM, PdbReader
from selana.formats.text_frames import BadLine, TextFrame
from selana.formats.text_rows import narrowed
from selana.model.topology import Topology, number_runs
from selana.numerics.arrays import Array
from selana.numerics.units import ANGSTROM

VALUE = r"(?:\s+|(?=-))([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)"  # a minus sign may touch the number before
COORDINATE = VALUE.replace(r"\.?", r"\.")  # its point tells it from a residue's number
RECORD = re.compile(
    r"(?:ATOM\s+|HETATM\s*)\S+\s+(\S+)\s+(\S+)\s+"  # the serial number, the atom's name and the residue's
    r"(?:([A-Za-z]|\w{1,4}(?=\s))\s*)??(-?\d{1,9})([A-Za-z]?)"  # the chain, the residue's number, its insertion code
    rf"{COORDINATE * 3}{VALUE * 2}(?:\s+([A-Za-z]\S*))?\s*"  # x, y, z, the charge, the radius, GROMACS's element
)


def _record(line: str) -> tuple[str, ...]:
    match = RECORD.fullmatch(line)
    touching = not match or max(len(match[1]), len(match[2])) > 4
    if touching and line[34:51:8] == "...":  # in PDB's columns, long names and numbers have no blank between them
        spans = (0, 6), (6, 12), (12, 16), (16, 21), (21, 22), (22, 30), (30, 38), (38, 46), (46, 54), (54, None)
        match = RECORD.fullmatch(" ".join(line[start:end] for start, end in spans))
    if not match:
        raise BadLine(line, "there are not two names, a residue's number, three coordinates, a charge and a radius")
    return match.groups("")


def _records(lines: list[str]) -> Array:
    return np.array([_record(line) for line in lines if line.startswith(ATOM)])


class PqrReader(PdbReader):
    """Models and cells are those of a PDB file."""

    format_name = "PQR"

    def parse_frame(self, lines: list[str]) -> TextFrame:
        box = super().parse_frame([line for line in lines if line.startswith("CRYST1")]).box
        return TextFrame({"positions": _records(lines).reshape(-1, 11)[:, 5:8].astype(float) * ANGSTROM}, box)

    def parse_topology(self, lines: list[str]) -> Topology:
        names, resnames, chains, numbers, codes, *_, charges, _, elements = map(narrowed, _records(lines).T)
        breaks = np.cumsum([line.startswith("TER") for line in lines])[[line.startswith(ATOM) for line in lines]]
        columns = {"names": names, "resnames": resnames, "resnrs": numbers.astype(np.int64)}
        columns["resindex"] = number_runs(chains, numbers, codes, resnames, breaks)
        columns["charges"] = charges.astype(np.float32)
        optional = {"chains": chains, "insertcodes": codes, "elements": elements}
        columns |= {name: column for name, column in optional.items() if (column != "").any()}
        return Topology(str(self.path), len(names), columns)


def is_pqr(start: bytes) -> bool:
    """An occupancy and a B-factor have only two decimals."""
    return bool(re.search(rb"(?m)^(ATOM|HETATM).*\d\.\d{3,}\s+-?\d\.\d{3,}[ \t]+\d\.\d{3,}[ \t]*$", start))

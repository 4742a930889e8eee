"""mdtraj's .h5: the arrays of Amber's NetCDF in other units, and a topology as JSON."""

import json
from typing import Any

import numpy as np

from selana.errors import SelanaError
from selana.formats import hdf5
from selana.formats.force_fields import bonded_topology
from selana.formats.netcdf import NetcdfReader, Variable
from selana.formats.source import Source
from selana.model.topology import Topology, number_runs


class MdtrajReader(NetcdfReader):
    def _usual_unit(self, variable: Variable) -> str:
        return variable.unit.replace("angstrom", "nm").replace("kilocalorie", "kJ")


def read_topology(source: Source, n_atoms: int) -> Topology | None:
    with hdf5.opened(source) as file:
        if "topology" not in file:
            return None
        text = file["topology"][0]
    try:
        return _topology(json.loads(text), str(source.path), n_atoms)
    except (ValueError, KeyError, TypeError, OverflowError, AttributeError) as error:
        raise SelanaError(f"{source.path}: its topology is damaged ({error}).") from None


def _topology(stored: Any, name: str, n_atoms: int) -> Topology:
    rows = [(atom, each, chain) for chain in stored["chains"] for each in chain["residues"] for atom in each["atoms"]]
    if len(rows) != n_atoms:
        raise ValueError(f"it has {len(rows):,} atoms, and the frames have {n_atoms:,}")
    atoms, residues, chains = zip(*sorted(rows, key=lambda row: row[0]["index"]), strict=True)
    indices = np.array([residue["index"] for residue in residues], np.int64)
    columns = {
        "names": np.array([atom["name"] for atom in atoms], str),
        "resnames": np.array([residue["name"] for residue in residues], str),
        "resnrs": np.array([residue.get("resSeq", residue["index"]) for residue in residues], np.int64),
        "resindex": number_runs(np.asarray(indices)),
        "chains": np.array([(chain.get("chain_id") or "").strip() for chain in chains], str),
        "segnames": np.array([residue.get("segmentID") or "" for residue in residues], str),
        "elements": np.array([atom.get("element") or "" for atom in atoms], str),
    }
    bonds = np.array(stored["bonds"], np.int64).reshape(-1, 2)
    return bonded_topology(name, columns, bonds) if len(bonds) else Topology(name, n_atoms, columns)

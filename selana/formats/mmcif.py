"""mmCIF. mdtraj splits the file into tables; its own topology would rename the atoms."""

import io
from pathlib import Path

import numpy as np

from selana.errors import SelanaError
from selana.formats.foreign import mdtraj_errors
from selana.formats.pdb import warn_of_altlocs
from selana.formats.reader import MemoryReader
from selana.formats.source import read_text
from selana.model.topology import Configuration, Topology, number_runs
from selana.numerics.arrays import Array
from selana.numerics.periodic.boxes import box_from_lengths
from selana.numerics.units import ANGSTROM

CELL = ("length_a", "length_b", "length_c", "angle_alpha", "angle_beta", "angle_gamma")


class CifReader(MemoryReader):
    def __init__(self, path: Path) -> None:
        from mdtraj.formats.pdbx.PdbxReader import PdbxReader

        text, blocks = read_text(path), []  # type: ignore[var-annotated]
        with mdtraj_errors(path):
            PdbxReader(io.StringIO(text)).read(blocks)
            sites = blocks[0].getObj("atom_site") if blocks else None
            if sites is None:
                raise SelanaError(f"{path} is not an mmCIF structure: it has no atom_site table.")
            table = dict(zip(sites.getAttributeList(), np.array(sites.getRowList(), str).T, strict=True))

            def column(*names: str, blank: str = "") -> Array:
                values = next((table[name] for name in names if name in table), np.full(sites.getRowCount(), blank))
                return np.where(np.isin(values, [".", "?"]), blank, values)

            sizes = np.bincount(number_runs(column("pdbx_PDB_model_num")))
            if (sizes != sizes[0]).any():
                raise SelanaError(f"{path}: its models have from {sizes.min()} to {sizes.max()} atoms. Keep only one.")
            n_models = len(sizes)
            xyz = np.stack([column(f"Cartn_{axis}").astype(float) for axis in "xyz"], 1).reshape(n_models, -1, 3)
            columns = {
                "names": column("auth_atom_id", "label_atom_id"),
                "resnames": column("auth_comp_id", "label_comp_id"),
                "resnrs": column("auth_seq_id", "label_seq_id", blank="0").astype(np.int64),
                "chains": column("auth_asym_id", "label_asym_id"),
                "insertcodes": column("pdbx_PDB_ins_code"),
                "altlocs": column("label_alt_id"),
                "elements": column("type_symbol"),
                "occupancies": column("occupancy", blank="0").astype(np.float32),
                "bfactors": column("B_iso_or_equiv", blank="0").astype(np.float32),
            }
            labels = (columns[name] for name in ("resnrs", "resnames", "chains", "insertcodes"))
            columns["resindex"] = number_runs(*labels, column("label_asym_id"))
            box, cell = np.zeros((3, 3), np.float32), blocks[0].getObj("cell")
            given = dict(zip(cell.getAttributeList(), cell.getRow(0), strict=True)) if cell else {}
            if all(given.get(name, "?") not in ".?" for name in CELL):
                values = np.array([given[name] for name in CELL], float)
                box[:] = box_from_lengths(values[:3] * ANGSTROM, values[3:]) if (values[:3] > 1).any() else 0
        positions = (xyz * ANGSTROM).astype(np.float32)
        super().__init__(path, {"positions": positions}, np.tile(box, (n_models, 1, 1)), np.full(n_models, np.nan))
        topology = Topology(str(path), self.n_atoms, {name: each[: self.n_atoms] for name, each in columns.items()})
        warn_of_altlocs(path, topology.altlocs)
        self.configuration = Configuration(topology, positions[0], None, box)

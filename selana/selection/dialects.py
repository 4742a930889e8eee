"""The classes and labels that MDAnalysis and VMD define in ways of their own, as keywords such as `mda_protein`."""

import functools
import re
from collections.abc import Callable, Iterator

import numpy as np

from selana.model.connectivity import polymer_chains, reached
from selana.model.topology import Topology, number_runs
from selana.numerics.arrays import Array, marked
from selana.selection.keywords import Keyword

_STANDARD = "ALA ARG ASN ASP CYS GLN GLU GLY ILE LEU LYS MET PHE PRO SER THR TRP TYR VAL HID HIE HIP CYX"
MDA_PROTEIN = (
    " ".join(end + name for name in _STANDARD.split() for end in ("", "N", "C"))
    + " HIS HIS1 HIS2 HISA HISB HISD HISE HISH HSD HSE HSP  ARGN ASH ASN1 ASPH CYM CYS1 CYS2 CYSH GLH GLUH LYN LYSH"
    + " ACE NME  ALAD ASF CASF CME DAB HYP MSE ORN PGLU QLN"
)
MDA_NUCLEIC = "A C G T U ADE CYT GUA THY URA " + " ".join(
    f"{sugar}{base}{end}" for sugar, bases in (("D", "ACGT"), ("R", "ACGU")) for base in bases for end in ("", "3", "5")
)
_WATER = "H2O HHO HOH OH2 OHH SOL TIP TIP2 TIP3 TIP4 WAT"
MDA_WATER, VMD_WATER = f"{_WATER} T3P T4P T5P", f"{_WATER} SPC"
# The names of VMD's backbones. With four of them, a residue is of that kind.
VMD_BACKBONES = {
    "protein": "N CA C O OT1 OT2 OXT O1 O2 OC1 OC2",
    "nucleic": "P O1P O2P OP1 OP2 O3' C3' C4' C5' O5' O3* C3* C4* C5* O5* H3T H5T",
}
Column = Callable[[Topology], Array]


def _among(labels: Array, names: str) -> Array:
    return np.isin(labels, names.split())


def _residues(resnames: str, names: str = "") -> Column:
    return lambda top: _among(top.resnames, resnames) & (_among(top.names, names) if names else True)


def _from_tpr(topology: Topology) -> bool:
    return topology.has("blocks")


def _mda_resnums(topology: Topology) -> Array:
    """The residues of a .tpr are counted through. Elsewhere, numbers that have wrapped go on."""
    if _from_tpr(topology):
        return topology.resindex + 1
    numbers, period = topology.resnrs, 10_000 if topology.has("records") else 100_000
    falls = np.diff(numbers, prepend=numbers[:1]) < -period // 2
    return np.asarray(numbers + period * np.cumsum(falls & topology.has("serials")))


def with_code(number: int, insertion_code: str) -> float:
    """One number that orders residues as MDAnalysis's `resid` does: 5 before 5A before 6."""
    return number + ord(insertion_code[:1] or "\0") / 1000


def _mda_resids(topology: Topology) -> Array:
    codes, which = np.unique(topology.insertcodes, return_inverse=True)
    return np.asarray(_mda_resnums(topology) + np.array([with_code(0, code) for code in codes])[which])


def _mda_segids(topology: Topology) -> Array:
    if _from_tpr(topology):
        _, first, which = np.unique(topology.columns["blocks"], return_index=True, return_inverse=True)
        return np.array([f"seg_{number}_{topology.moltypes[atom]}" for number, atom in enumerate(first)])[which]
    given = next((labels for labels in (topology.segnames, topology.chains) if (labels != "").any()), None)
    return np.full(topology.n_atoms, "SYSTEM") if given is None else given


def _mda_chains(topology: Topology) -> Array:
    if not _from_tpr(topology):
        return topology.chains
    types, which = np.unique(topology.moltypes, return_inverse=True)
    return np.array([name.removeprefix("Protein_chain_") for name in types])[which]


def _mda_ids(topology: Topology) -> Array:
    """The numbers in the file. Where there are none, MDAnalysis counts a .tpr from 0 and the rest from 1."""
    counted = np.arange(topology.n_atoms) + (not _from_tpr(topology))
    if not topology.has("serials"):
        return counted
    texts = topology.columns["serials"]
    return np.where(np.char.isdecimal(texts), texts, counted.astype(str)).astype(np.int64)


def _mdanalysis() -> Iterator[Keyword]:
    def of_class(name: str, column: Column, *like: str) -> Keyword:
        return Keyword(f"mda_{name}", "class", f"MDAnalysis's {name}", of_atoms=column, like=like)

    yield of_class("protein", _residues(MDA_PROTEIN), "protein")
    yield of_class("backbone", _residues(MDA_PROTEIN, "N CA C O"), "protein and name N CA C O")
    yield of_class("water", _residues(MDA_WATER), "water")
    yield of_class("nucleic", _residues(MDA_NUCLEIC), "nucleic")
    for part, names in {
        "backbone": "P O5' C5' C3' O3'",
        "sugar": "C1' C2' C3' C4' O4'",
        "base": "N1 C2 N3 C4 C5 C6 N7 C8 N9 N2 O2 N4 O4 N6 O6 C5M",
    }.items():
        yield of_class(f"nucleic{part}", _residues(MDA_NUCLEIC, names), f"nucleic and name {names}")

    def label(name: str, kind: str, column: Column, *like: str) -> Keyword:
        return Keyword(f"mda_{name}", kind, f"MDAnalysis's {name}", of_atoms=column, like=like)  # type: ignore[arg-type]

    yield label("resid", "real", _mda_resids, "resnr", "resindex")
    yield label("resnum", "integer", _mda_resnums, "resnr", "resindex")
    yield label("id", "integer", _mda_ids, "atomnr", "index")
    yield label("segid", "text", _mda_segids, "segname", "chain")
    yield label("segindex", "integer", lambda top: number_runs(_mda_segids(top)))
    yield label("chainid", "text", _mda_chains, "chain")
    yield label(
        "type", "text", lambda top: top.types if top.has("types") else np.char.upper(top.elements), "type", "element"
    )


def _vmd_backbone(topology: Topology, kind: str) -> Array:
    named = _among(topology.names, VMD_BACKBONES[kind])
    enough = np.bincount(topology.resindex, named) >= 4
    if kind == "protein":  # O1 and O2 count only as the end of a chain
        enough &= np.bincount(topology.resindex, _among(topology.names, "N CA C")) >= 3
    return np.asarray(named & enough[topology.resindex])


def _vmd_residues(topology: Topology, kind: str) -> Array:
    return marked(len(topology.residue_starts) - 1, topology.resindex[_vmd_backbone(topology, kind)])


def _vmd_hydrogen(topology: Topology) -> Array:
    names, which = np.unique(topology.names, return_inverse=True)
    return np.array([bool(re.match("[0-9]?H", name)) for name in names])[which]


def _vmd_sidechain(topology: Topology) -> Array:
    """What hangs on CA besides the backbone and a hydrogen. In glycine it is the first of the two hydrogens."""
    backbone = _vmd_backbone(topology, "protein")
    bonds = np.concatenate([topology.bonds, topology.bonds[:, ::-1]])
    alpha, branch = bonds[(backbone & (topology.names == "CA"))[bonds[:, 0]] & ~backbone[bonds[:, 1]]].T
    order = np.lexsort((topology.names[branch], _vmd_hydrogen(topology)[branch], alpha))
    return reached(topology, branch[order][np.unique(alpha[order], return_index=True)[1]], ~backbone)


def _vmd() -> Iterator[Keyword]:
    def word(name: str, kind: str, column: Column, *like: str) -> Keyword:
        return Keyword(f"vmd_{name}", kind, f"VMD's {name}", of_atoms=column, like=like)  # type: ignore[arg-type]

    def of_kind(kind: str, topology: Topology) -> Array:
        return np.asarray(_vmd_residues(topology, kind)[topology.resindex])

    def chains(kind: str, topology: Topology) -> Array:
        return np.asarray(polymer_chains(topology, _vmd_residues(topology, kind), kind)[topology.resindex])

    for kind in VMD_BACKBONES:
        yield word(kind, "class", functools.partial(of_kind, kind), kind)
        yield word(f"{kind[0]}frag", "integer", functools.partial(chains, kind))
    ends = ("", " OT1 OT2", " OXT", " O1 O2", " OC1 OC2")
    yield word("backbone", "class", lambda top: _vmd_backbone(top, "protein") | _vmd_backbone(top, "nucleic"),
               *(f"protein and name N CA C O{end}" for end in ends))  # fmt: skip
    yield word("sidechain", "class", _vmd_sidechain)
    yield word("water", "class", _residues(VMD_WATER), "water")
    yield word("hydrogen", "class", _vmd_hydrogen, "hydrogen")
    yield word("type", "text", lambda top: top.types if top.has("types") else top.names, "type", "name")
    yield word("chain", "text", lambda top: np.where(top.chains == "", "X", top.chains), "chain")


DIALECT_KEYWORDS = {keyword.name: keyword for keyword in (*_mdanalysis(), *_vmd())}

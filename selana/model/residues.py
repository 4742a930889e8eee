"""Which residues are protein, nucleic acid, water or ions."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np

from selana.numerics.arrays import Array

if TYPE_CHECKING:
    from selana.model.topology import Topology

_COMMON = "ALA ARG ASN ASP CYS GLN GLU GLY ILE LEU LYS MET PHE PRO SER THR TRP TYR VAL"
_IN_TERMINI = f"{_COMMON} HID HIE HIP HISD HISE HISH ASPH GLUH LYSN CYS2 HYP ORN DAB"
_VARIANTS = """
    HIS HIS1 HISA HISB HISP HSD HSE HSP   ARGN ASN1 ASP1 ASPP ASH GLUP GLH PGLU   LSN LYN LYP LYSH
    CYM CYN CYS1 CYSH CYX   PHEH PHEU PHL TRPH TRPU TYRH TYRU   ABU AIB DALA MELEU MEVAL   ACE CT3 NAC NH2 NHE NME
"""

# The classes of GROMACS, which decide the default groups and so their numbers.
GROMACS_CLASSES: Mapping[str, str] = {
    **{end + name: "Protein" for name in _IN_TERMINI.split() for end in ("", "N", "C")},
    **dict.fromkeys(_VARIANTS.split(), "Protein"),
    **{f"D{base}{end}": "DNA" for base in "ACGT" for end in ("", "5", "3", "N")},
    **{f"R{base}{end}": "RNA" for base in "ACGU" for end in ("", "5", "3", "N")},
    **dict.fromkeys(["A", "C", "G", "U", "RT5", "RT3", "RTN"], "RNA"),
    **dict.fromkeys(["SOL", "WAT", "HOH", "OHH", "TIP", "T3P", "T4P", "T5P", "T3H"], "Water"),
    **dict.fromkeys("LI NA NA+ K RB CS MG CA Cal CU CU1 ZN F CL CL- BR I OH IB+".split(), "Ion"),  # noqa: SIM905
}

_MORE = {
    "Protein": "MSE SEC PYL SEP TPO PTR HSC NMA NCYX CCYX NHIS CHIS",
    "DNA": "THY T T3 T5 DU DU3 DU5 DUN DI DADE DCYT DGUA DTHY DURA OHE",
    "RNA": "ADE CYT GUA URA A5 A3 C5 C3 G5 G3 U5 U3 AN GN UN",
    "Water": "TIP2 TIP3 TIP4 TIP5 TP3 TP4 TP5 TP3M SPC SPCE OPC SWM4 H2O HO4 HO5 DOD",
    "Ion": "LIT SOD POT RUB CES CAL BAR CLA ZN2 CD2 IOD MN FE FE2 NI CO CD SR BA "
    "LI+ K+ RB+ CS+ F- BR- I- MG2+ CA2+ ZN2+ CU2+ CU1+ IP IM",
}


def wide_classes(classes: Mapping[str, str]) -> Mapping[str, str]:
    """`classes`, and the names of CHARMM, Amber and the PDB that they lack. The keys are in upper case."""
    more = {name: kind for kind, names in _MORE.items() for name in names.split()}
    return more | {name.upper(): kind for name, kind in classes.items()}


def classify(resnames: Array, classes: Mapping[str, str], unlisted: str = "Other") -> Array:
    names, which = np.unique(resnames, return_inverse=True)
    return np.array([classes.get(name, unlisted) for name in names], str)[which]


def is_ion_sized(names: Array, starts: Array) -> Array:
    """For each residue, whether it has at most two atoms, or is many equal ions under one number."""
    unlike_the_first = names != np.repeat(names[starts[:-1]], np.diff(starts))
    return np.asarray((np.diff(starts) <= 2) | ~np.logical_or.reduceat(unlike_the_first, starts[:-1]))


def kinds_by_name(topology: "Topology", classes: Mapping[str, str] = GROMACS_CLASSES) -> Array:
    """For each residue: protein, nucleic, water, ion or other. A residue of many atoms is no ion."""
    starts = topology.residue_starts
    known = {name: kind.lower() for name, kind in wide_classes(classes).items()}
    known = {name: "nucleic" if kind in ("dna", "rna") else kind for name, kind in known.items()}
    names, which = np.unique(topology.resnames[starts[:-1]], return_inverse=True)
    kinds = np.array([known.get(name.upper(), "other") for name in names], "U12")[which]
    kinds[(kinds == "ion") & ~is_ion_sized(topology.names, starts)] = "other"
    return kinds

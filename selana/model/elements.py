"""Elements and masses, for the files that do not state them."""

import re
from collections.abc import Mapping

import numpy as np

from selana.model.residues import GROMACS_CLASSES, is_ion_sized, wide_classes
from selana.numerics.arrays import Array, run_starts

_WEIGHTS = """
    H 1.0079 He 4.0026 Li 6.941 Be 9.0122 B 10.811 C 12.0107 N 14.0067 O 15.9994 F 18.9984 Ne 20.1797 Na 22.9898
    Mg 24.305 Al 26.9815 Si 28.0855 P 30.9738 S 32.065 Cl 35.453 Ar 39.948 K 39.0983 Ca 40.078 Sc 44.9559 Ti 47.867
    V 50.9415 Cr 51.9961 Mn 54.938 Fe 55.845 Co 58.9332 Ni 58.6934 Cu 63.546 Zn 65.39 Ga 69.723 Ge 72.64 As 74.9216
    Se 78.96 Br 79.904 Kr 83.8 Rb 85.4678 Sr 87.62 Y 88.9059 Zr 91.224 Nb 92.9064 Mo 95.94 Tc 98 Ru 101.07
    Rh 102.9055 Pd 106.42 Ag 107.8682 Cd 112.411 In 114.818 Sn 118.71 Sb 121.76 Te 127.6 I 126.9045 Xe 131.293
    Cs 132.9055 Ba 137.327 La 138.9055 Ce 140.116 Pr 140.9077 Nd 144.24 Pm 145 Sm 150.36 Eu 151.964 Gd 157.25
    Tb 158.9253 Dy 162.5 Ho 164.9303 Er 167.259 Tm 168.9342 Yb 173.04 Lu 174.967 Hf 178.49 Ta 180.9479 W 183.84
    Re 186.207 Os 190.23 Ir 192.217 Pt 195.078 Au 196.9666 Hg 200.59 Tl 204.3833 Pb 207.2 Bi 208.9804 Po 209 At 210
    Rn 222 Fr 223 Ra 226 Ac 227 Th 232.0381 Pa 231.0359 U 238.0289
"""
WEIGHTS = {symbol: float(weight) for symbol, weight in re.findall(r"(\w+) ([\d.]+)", _WEIGHTS)}
SYMBOLS = np.array(["", *WEIGHTS])  # by atomic number

_ION_NAMES = {"LIT": "Li", "SOD": "Na", "POT": "K", "RUB": "Rb", "CES": "Cs", "CAL": "Ca", "BAR": "Ba", "CLA": "Cl"}
_ION_NAMES |= {"IOD": "I", "IP": "Na", "IM": "Cl"}
_SAFE_IN_MOLECULES = {"CL", "BR", "FE", "ZN", "MG", "MN", "CU", "SE", "SI", "LI", "AL", "MO", "RU"}  # not CA, CD, NA
_VIRTUAL = re.compile(r"MW\d?|M|MN[Z]?\d|MC[BGDE]\d|LP\w*|EP\w*|OM")
_BEAD = re.compile(r"BB\d?|SC\d|W|WF|PO4")
_ALSO_ORGANIC = {"CA", "CD", "CE", "HE", "HG", "HO", "ND", "NE", "PA", "PB"}  # CA alone may be a trace
_CLASSES = wide_classes(GROMACS_CLASSES)

# The hydrogens on each heavy atom of an amino acid at pH 7, beyond the backbone's N and CA.
_SIDE_CHAINS = {
    "ALA": "CB3", "ARG": "CB2 CG2 CD2 NE1 NH12 NH22", "ASN": "CB2 ND22", "ASP": "CB2", "CYS": "CB2 SG1",
    "GLN": "CB2 CG2 NE22", "GLU": "CB2 CG2", "GLY": "CA2", "HIS": "CB2 CD21 CE11 NE21",
    "ILE": "CB1 CG12 CG23 CD3 CD13", "LEU": "CB2 CG1 CD13 CD23", "LYS": "CB2 CG2 CD2 CE2 NZ3", "MET": "CB2 CG2 CE3",
    "PHE": "CB2 CD11 CD21 CE11 CE21 CZ1", "PRO": "N0 CB2 CG2 CD2", "SER": "CB2 OG1", "THR": "CB1 OG11 CG23",
    "TRP": "CB2 CD11 NE11 CE31 CZ21 CZ31 CH21", "TYR": "CB2 CD11 CD21 CE11 CE21 OH1", "VAL": "CB1 CG13 CG23",
}  # fmt: skip
_HYDROGENS = {
    residue: {"N": 1, "CA": 1} | {entry[:-1]: int(entry[-1]) for entry in entries.split()}
    for residue, entries in _SIDE_CHAINS.items()
}
_PARENTS = {"HI": "HIS", "HS": "HIS", "CY": "CYS", "LY": "LYS", "LSN": "LYS", "ASH": "ASP", "GLH": "GLU"}


def _element(name: str, resname: str, alone: bool, small: bool) -> str:
    name = name.upper()
    letters = re.sub(r"^\d+|[^A-Z].*", "", name)
    if _BEAD.fullmatch(name):
        return ""
    if alone or (small and _CLASSES.get(resname.upper()) == "Ion"):
        symbol = _ION_NAMES.get(letters, letters.capitalize())
        named_so = resname.upper().startswith((letters, "ION")) or _CLASSES.get(resname.upper()) == "Ion"
        plausible = symbol in WEIGHTS and (named_so or letters not in _ALSO_ORGANIC)
        if plausible and _CLASSES.get(resname.upper()) not in ("Protein", "DNA", "RNA", "Water"):
            return symbol
    if _VIRTUAL.fullmatch(name) and (name != "OM" or _CLASSES.get(resname.upper()) == "Water"):
        return "virtual"
    if letters in _SAFE_IN_MOLECULES:
        return letters.capitalize()
    return letters[0] if letters[:1] in tuple("HCNOSPF") or letters in ("B", "I", "K") else ""


def _by_name(names: Array, resnames: Array, resindex: Array) -> Array:
    sizes = np.diff(starts := run_starts(resindex))
    alone, small = np.repeat(sizes == 1, sizes), np.repeat(is_ion_sized(names, starts), sizes)
    name_values, name_codes = np.unique(names, return_inverse=True)
    residue_values, residue_codes = np.unique(resnames, return_inverse=True)
    _, first, kinds = np.unique((name_codes * len(residue_values) + residue_codes) * 3 + alone + small, True, True)
    found = [_element(name_values[name_codes[i]], resnames[i], alone[i], small[i]) for i in first]
    return np.array(found, "U7")[kinds]


def guess_elements(names: Array, resnames: Array, resindex: Array, columns: Mapping[str, Array]) -> Array:
    """The elements that the file states, and elsewhere those that the residue and the name suggest."""
    spellings, which = np.unique(columns.get("elements", np.full(len(names), "")), return_inverse=True)
    stated = ["H" if each.upper() == "D" else each.capitalize() for each in spellings.tolist()]
    elements, unknown = np.array(stated, str)[which], np.array([each not in WEIGHTS for each in stated], bool)[which]
    if unknown.any():
        guessed = _by_name(names, resnames, resindex)
        elements = np.where(unknown, np.where(guessed == "virtual", "", guessed), elements)
        if "masses" in columns:
            elements[unknown & (columns["masses"] == 0) & (guessed != "H")] = ""
    return elements.astype("U2")


def without_beads(elements: Array, resindex: Array) -> Array:
    """For a coarse-grained system, in which only a residue with hydrogens is made of atoms."""
    return np.where(np.bincount(resindex, elements == "H")[resindex] > 0, elements, "")


def guess_masses(names: Array, resnames: Array, resindex: Array, elements: Array, coarse: bool = False) -> Array:
    """NaN where the element is unknown. An amino acid's atoms carry the hydrogens that their residue lacks."""
    symbols, which = np.unique(elements, return_inverse=True)
    masses = np.array([WEIGHTS.get(symbol, np.nan) for symbol in symbols])[which]
    if (elements == "").any() and not coarse:
        masses[(elements == "") & (_by_name(names, resnames, resindex) == "virtual")] = 0
    starts = run_starts(resindex)
    tables = {name: _hydrogen_table(name) for name in np.unique(resnames[starts[:-1]])}
    for residue in np.flatnonzero(np.isin(resnames[starts[:-1]], [name for name in tables if tables[name]])):
        atoms = slice(starts[residue], starts[residue + 1])
        lacking = _lacking_hydrogens(names[atoms].tolist(), elements[atoms].tolist(), tables[resnames[atoms.start]])
        masses[atoms] += WEIGHTS["H"] * np.array(lacking)
    return masses.astype(np.float32)


def _hydrogen_table(resname: str) -> Mapping[str, int]:
    if _CLASSES.get(resname.upper()) != "Protein":
        return {}
    for name in (resname[:3], resname[1:4]):
        if (parent := _PARENTS.get(name, _PARENTS.get(name[:2], name))) in _HYDROGENS:
            return _HYDROGENS[parent]
    return {}


def _lacking_hydrogens(names: list[str], elements: list[str], table: Mapping[str, int]) -> list[int]:
    # A hydrogen is named after its atom's place: HB2 and 2HB sit on CB.
    places = [name.lstrip("0123456789")[1:] for name, element in zip(names, elements, strict=True) if element == "H"]
    if not places:
        return [table.get(name, 0) for name in names]
    if any(place.startswith("A") for place in places):
        return [0] * len(names)
    bare = [
        element == "C" and not any(place.startswith(name[1:]) for place in places)
        for name, element in zip(names, elements, strict=True)
    ]
    return [table.get(name, 0) * lacks for name, lacks in zip(names, bare, strict=True)]

"""Properties of amino acids, under the residue names of the common force fields."""

# In Å², for the residue within a chain of glycines. These are the areas that GROMACS divides by.
EXPOSED_AREAS = {
    "ALA": 112, "ARG": 261, "ASN": 172, "ASP": 173, "CYS": 141, "GLN": 207, "GLU": 206, "GLY": 86, "HIS": 195,
    "ILE": 184, "LEU": 186, "LYS": 221, "MET": 186, "PHE": 216, "PRO": 135, "SER": 130, "THR": 155, "TRP": 258,
    "TYR": 237, "VAL": 156,
}  # fmt: skip
HYDROPHOBIC = {"ACE", "AIB", "ALA", "CYS", "HYP", "ILE", "LEU", "MET", "PHE", "PRO", "TRP", "TYR", "VAL"}
_VARIANTS = {"ASP": "ASH", "CYS": "CYM CYX", "GLU": "GLH", "HIS": "HID HIE HIP HSD HSE HSP", "LYS": "LYN LYP LSN"}
_LETTERS = dict(zip(EXPOSED_AREAS, "ARNDCQEGHILKMFPSTWYV", strict=True))
_PARENTS = (
    {name: name for name in EXPOSED_AREAS}
    | {letter: name for name, letter in _LETTERS.items()}
    | {variant: name for name, variants in _VARIANTS.items() for variant in variants.split()}
)


def standard_name(name: str) -> str:
    """HIS for H, HISE, HSD and NHIE alike. An unknown name stays as it is."""
    name = name.upper()
    without_terminus = name[1:] if len(name) == 4 and name[0] in "NC" else ""
    return _PARENTS.get(without_terminus) or _PARENTS.get(name[:3], name)


def letter_of(name: str) -> str:
    return _LETTERS.get(standard_name(name), "X")

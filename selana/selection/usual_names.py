"""Names that people list so that one selection serves many systems. That a system lacks one of them is no slip."""

import re

from selana.model.elements import WEIGHTS
from selana.model.residues import GROMACS_CLASSES, wide_classes

_SYMBOLS = {symbol.upper() for symbol in WEIGHTS}
_CLASSES = wide_classes(GROMACS_CLASSES)
_IONS = {name for name, kind in _CLASSES.items() if kind == "Ion"}
_RESIDUE = re.compile(
    r"""
      (D[ALMOPSUY]|[LPSY][AILOY])P[ACEGIS] | [DP]SM | CHOL | CHL1? | ERG   # lipids
    | P?W | WF | ION                                                       # Martini's solvent
    | LIG | MOL | UN[KL]                                                   # ligands
    """,
    re.VERBOSE,
)
_ATOM = re.compile(
    r"""
      C[ABGDEZ] | [CO]G[12] | [CNO][DE][12] | C[EZ][23] | CH[23] | N[EZ] | NH[12] | O[GH] | S[GD]   # amino acids
    | O[CT][12]? | OXT | [CNO]Y | NT                                       # termini
    | \d?H[ABGDEZHNOT]?\d{0,2}                                             # hydrogens
    | [OHM]W\d? | OH2 | EPW                                                # water
    | [CHNOPS]\d{1,3}('{0,2}|[A-Z]) | OP[123] | HO[235]'                   # nucleotides, lipids and sugars
    | BB | SC\d | PO4 | NC3 | NH3 | GL[12] | ROH | [CD]\d[AB]              # Martini
    """,
    re.VERBOSE,
)


def is_usual(keyword: str, name: str) -> bool:
    match keyword:
        case "resname":
            return name.upper() in _CLASSES or name.upper() in _SYMBOLS or bool(_RESIDUE.fullmatch(name))
        case "atomname" | "pdbatomname":
            return name.upper() in _IONS or name.upper() in _SYMBOLS or bool(_ATOM.fullmatch(name))
        case "element":
            return name in WEIGHTS
    return False

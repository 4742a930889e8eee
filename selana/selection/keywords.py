"""The one table of keywords. It feeds the parser, the compiler, the help and the completion."""

import functools
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np

from selana.errors import warn
from selana.model.connectivity import bond_counts, fragments
from selana.model.elements import SYMBOLS
from selana.model.selection import Field
from selana.model.topology import Topology
from selana.numerics.arrays import Array

_CENTRES = ("res_com", "res_cog", "mol_com", "mol_cog")
POSITION_TYPES = ("atom", *(prefix + centre for prefix in ("", "whole_", "part_", "dyn_") for centre in _CENTRES))
UNIT = "The distance is in nm, unless A or Å follows it."
STRUCTURE_CLASSES = {"helix": "HGI", "sheet": "EB", "coil": "~STP"}


@dataclass(frozen=True)
class Keyword:
    """A word of the language. A plugin offers one, or a list, through the entry-point group `selana.keywords`.

    A keyword of the kind "integer", "real" or "text" gives a value for each atom: either `of_atoms(topology)`, or
    `of_vectors(array)` of the (frames, n, 3) positions, velocities or forces. A "function" maps numbers to numbers
    with `of_numbers`. A "class" is the atoms for which `of_atoms` is true. A "form" has syntax of its own in the
    grammar.
    """

    name: str
    kind: Literal["integer", "real", "text", "function", "form", "class"]
    summary: str
    example: str = ""
    aliases: tuple[str, ...] = ()
    of_atoms: Callable[[Topology], Array] | None = None
    of_vectors: Callable[[Array], Array] | None = None
    of_numbers: Callable[[Array], Array] | None = None
    vectors: Field = "positions"
    syntax: str = ""
    details: str = ""
    reserved: bool = False  # GROMACS's own words are; the others still serve as names, groups and variables
    like: tuple[str, ...] = ()  # plainer ways to say it, which `parse` shows where they give the same


def _masses(topology: Topology) -> Array:
    return topology.masses_of(np.arange(topology.n_atoms))


def _gromacs() -> Iterator[Keyword]:
    word = functools.partial(Keyword, reserved=True)
    yield word("atomnr", "integer", "The atom's place in the system, from 1", "atomnr 1 to 5 9",
               of_atoms=lambda top: np.arange(1, top.n_atoms + 1))  # fmt: skip
    yield word("resnr", "integer", "The residue's number in the file", "resnr 1 to 5", ("resid",),
               of_atoms=lambda top: top.resnrs,
               details="Chains often repeat these numbers. `resindex` never does.")  # fmt: skip
    yield word("resindex", "integer", "The residue's place in the system, from 1", "resindex 18", ("residue",),
               of_atoms=lambda top: top.resindex + 1)  # fmt: skip
    yield word("molindex", "integer", "The molecule's place in the system, from 1", "mol 2", ("mol", "molecule"),
               of_atoms=lambda top: top.molindex + 1,
               details="If the structure file has no bonds, they are inferred.")  # fmt: skip
    yield word("mass", "real", "The mass in u", "mass > 20", of_atoms=_masses)
    yield word("charge", "real", "The charge in e", "charge -1 to -0.7", of_atoms=lambda top: top.charges)
    yield word("occupancy", "real", "The occupancy in a PDB file", "occupancy 0.5 to 1",
               of_atoms=lambda top: top.occupancies)  # fmt: skip
    yield word("betafactor", "real", "The B-factor in a PDB file", "beta < 30", ("beta",),
               of_atoms=lambda top: top.bfactors)  # fmt: skip
    for axis, name in enumerate("xyz"):
        yield word(name, "real", f"The {name} coordinate in nm", f"name OW and {name} < {name} of com of protein",
                   of_vectors=functools.partial(_component, axis), syntax=f"{name} [of POSITION]")  # fmt: skip
    yield word("atomname", "text", "The atom's name", 'name CA "H*"', ("name",), of_atoms=lambda top: top.names)
    yield word("pdbatomname", "text", "The atom's name; the same as `name`, since names are never changed",
               "pdbname CA", ("pdbname",), of_atoms=lambda top: top.names)  # fmt: skip
    yield word("atomtype", "text", "The force field's type of the atom", "type opls_135", ("type",),
               of_atoms=lambda top: top.types)  # fmt: skip
    yield word("resname", "text", "The residue's name", "resname TRP TYR", of_atoms=lambda top: top.resnames)
    yield word("chain", "text", "The chain's identifier", "chain A", of_atoms=lambda top: top.chains,
               details="If a .tpr has several molecules of 15 atoms or more, the first 62 are A to Z, a to z and "
               "0 to 9, as in GROMACS's PDB files. A .gro has no chains.")  # fmt: skip
    yield word("insertcode", "text", "The residue's insertion code", "not insertcode A",
               of_atoms=lambda top: top.insertcodes)  # fmt: skip
    yield word(
        "altloc", "text", "The alternate location in a PDB file", "not altloc B", of_atoms=lambda top: top.altlocs
    )

    form = functools.partial(Keyword, kind="form", reserved=True)
    yield form("all", summary="Every atom", example="all")
    yield form("none", summary="No atom", example="none or atomnr 1")
    yield form("group", summary="An index group", example='group "C-alpha"', syntax="group NUMBER | group NAME",
               details="Numbers start at 0. A name matches whole, else as the start of a group's name, else anywhere "
               "in it; case, - and _ do not count.")  # fmt: skip
    yield form("within", summary="Atoms near some positions", example="name OW and within 0.35 of resname NA",
               syntax="within DISTANCE of POSITIONS",
               details=f"{UNIT} `of` takes all that follows: "
               "`within 1 of A and B` is `within 1 of (A and B)`.")  # fmt: skip
    yield form("distance", summary="The distance in nm to one position", example="distance from com of protein < 1",
               aliases=("dist",), syntax="distance from POSITION [cutoff DISTANCE]",
               details="Distances beyond the cut-off count as the cut-off.")  # fmt: skip
    yield form("mindistance", summary="The distance in nm to the nearest of some positions", aliases=("mindist",),
               example="name OW and mindistance from protein cutoff 0.6 > 0.5",
               syntax="mindistance from POSITIONS [cutoff DISTANCE]",
               details="Distances beyond the cut-off count as the cut-off, which saves time.")  # fmt: skip
    yield form("insolidangle", summary="Atoms in cones that share a tip",
               example="name OW and insolidangle center com of protein span resname NA cutoff 15",
               syntax="insolidangle center POSITION span POSITIONS [cutoff DEGREES]",
               details="A cone runs from the centre through each spanning position. The cut-off, 5 degrees by default, "
               "is the angle between its axis and its side.")  # fmt: skip
    yield form("same", summary="Atoms that share a value with others",
               example="same residue as within 0.3 of resname NA", syntax="same KEYWORD as ATOMS",
               details="A keyword with real values goes in parentheses, as in `same (mass) as`.")  # fmt: skip
    pbc = "With `pbc`, each atom counts in its image nearest to the centre."
    yield form(
        "com", summary="The centre of mass", example="com of resname TRP", syntax="com of ATOMS [pbc]", details=pbc
    )
    yield form(
        "cog", summary="The centre of geometry", example="cog of protein pbc", syntax="cog of ATOMS [pbc]", details=pbc
    )
    yield form("plus", summary="Positions after positions", example="com of resname TYR plus com of resname TRP",
               syntax="POSITIONS plus POSITIONS")  # fmt: skip
    yield form("merge", summary="Positions in turn with positions", example="name CA merge name C and protein",
               syntax="POSITIONS merge POSITIONS [stride N]",
               details="It takes N from the left for each one from the right. "
               "N defaults to the ratio of their sizes.")  # fmt: skip
    yield form("permute", summary="Positions reordered in blocks", example="name OA HO permute 2 1",
               syntax="POSITIONS permute P1 ... PN",
               details="Each number is a destination: `permute 2 3 1` turns a b c into c a b.")  # fmt: skip


def _component(axis: int, vectors: Array) -> Array:
    return vectors[..., axis]


def _additions() -> Iterator[Keyword]:
    yield Keyword("element", "text", "The chemical element, from the file or else from the names", "element S Cl",
                  of_atoms=lambda top: top.elements)  # fmt: skip
    yield Keyword("index", "integer", "The atom's place in the system, from 0 as in VMD", "index 0 to 4",
                  of_atoms=lambda top: np.arange(top.n_atoms))  # fmt: skip
    yield Keyword("serial", "integer", "The atom's place in the system, from 1 as in VMD", "serial 1 to 5",
                  of_atoms=lambda top: np.arange(1, top.n_atoms + 1))  # fmt: skip
    yield Keyword("segname", "text", "The segment in a PDB or PSF file", "not segname WAT", ("segid",),
                  of_atoms=lambda top: top.segnames)  # fmt: skip
    for axis, name in enumerate("xyz"):
        yield Keyword(f"v{name}", "real", f"The velocity along {name} in nm/ps", f"name OW and v{name} > 0",
                      of_vectors=functools.partial(_component, axis), vectors="velocities",
                      syntax=f"v{name} [of POSITION]")  # fmt: skip
    yield Keyword("abs", "function", "The absolute value", "abs(z - 1.5) < 0.2", of_numbers=np.abs)
    yield Keyword("sqrt", "function", "The square root", "sqrt(sqr(x) + sqr(y)) < 2", of_numbers=np.sqrt)
    yield Keyword("sqr", "function", "The square", "sqr(x - 2) + sqr(y - 2) < 1", of_numbers=np.square)
    yield Keyword("exwithin", "form", "Atoms near some positions, but not those positions' own atoms",
                  "exwithin 0.3 of resname NA", syntax="exwithin DISTANCE of POSITIONS", details=UNIT)  # fmt: skip
    yield Keyword("bonded", "form", "Atoms with a bond to others", "hydrogen and bonded to element N",
                  syntax="bonded to ATOMS",
                  details="If the structure file has no bonds, they are inferred.")  # fmt: skip
    yield Keyword("nearest", "form", "The few atoms that are nearest to some positions",
                  "nearest 6 of (name OW) to com of resname TRP", syntax="nearest N of (ATOMS) to POSITIONS",
                  details="After a position type, as in `res_com nearest`, "
                  "it picks N residues or molecules.")  # fmt: skip


def _yielding() -> Iterator[Keyword]:
    yield Keyword("fragindex", "integer", "The place, from 1, of the set of atoms that bonds join", "fragindex 1",
                  of_atoms=lambda top: fragments(top) + 1,
                  details="Unlike in `mol`, a virtual site is a set of its own.")  # fmt: skip
    yield Keyword("numbonds", "integer", "The number of the atom's bonds", "element C and numbonds 3",
                  of_atoms=bond_counts)  # fmt: skip
    yield Keyword("atomicnumber", "integer", "The element's atomic number, or 0", "atomicnumber > 8",
                  of_atoms=_atomic_numbers)  # fmt: skip
    yield Keyword("formalcharge", "integer", "The formal charge in a PDB file", "formalcharge 0",
                  of_atoms=lambda top: top.formal_charges)  # fmt: skip
    yield Keyword("moltype", "text", "The molecule's type in a .tpr", "moltype SOL", of_atoms=lambda top: top.moltypes)
    yield Keyword("record", "text", "ATOM or HETATM in a PDB file", "record ATOM", of_atoms=lambda top: top.records)
    for name in ("phi", "psi"):
        yield Keyword(name, "real", f"The residue's backbone dihedral {name} in degrees", f"name CA and {name} < 0",
                      details="Where there is none, every comparison but `!=` fails.")  # fmt: skip
    for name, (function, meaning) in _FUNCTIONS.items():
        yield Keyword(name, "function", meaning, f"{name}(x / 9) < 1", of_numbers=function)

    form = functools.partial(Keyword, kind="form")
    for name in "xyz":
        yield form(f"d{name}", summary=f"The offset in nm along {name} from one position, to the nearest image",
                   example=f"name OW and abs(d{name} from com of protein) < 0.5",
                   syntax=f"d{name} from POSITION")  # fmt: skip
    yield form("withinbonds", summary="Some atoms, and those up to N bonds from them", syntax="withinbonds N of ATOMS",
               example="withinbonds 2 of name SD")  # fmt: skip
    yield form("structure", summary="Residues with a secondary structure in this frame", example="structure H T",
               syntax="structure LETTER ...",
               details="The letters are those of `selana dssp`: H, G, I and P for helices, E strand, B bridge, T turn, "
               "S bend, and ~ or C for a loop.")  # fmt: skip
    for name, letters in STRUCTURE_CLASSES.items():
        yield form(name, summary=f"The residues with the structure {' '.join(letters)} in this frame",
                   example=f"name CA and {name}")  # fmt: skip
    yield form("sequence", summary="Stretches of a chain, by one-letter codes", example='sequence "G.[AS]" WF',
               syntax="sequence PATTERN ...", details="A pattern is a regular expression.")  # fmt: skip
    for name in ("upper", "lower"):
        yield form(name, summary=f"The whole lipids of a bilayer's {name} side in this frame",
                   syntax=f"{name} leaflet of (HEADS)", example=f"{name} leaflet of (name P)",
                   details="The bilayer must lie in the xy plane. A lipid is a molecule with an atom of HEADS. Its "
                   "side is that of its head, seen from the mean height of the lipids within 2 nm of it.")  # fmt: skip
    yield form("connected", summary="The molecules that a chain of contacts joins to some atoms, and their own",
               syntax="connected within DISTANCE [through (ATOMS)] to ATOMS",
               example="connected within 0.35 through (resname ETH) to resindex 30",
               details=f"{UNIT} Contacts count among all atoms, the solvent's too, or else among those after "
               "`through` and `to`.")  # fmt: skip


def _atomic_numbers(topology: Topology) -> Array:
    order = np.argsort(SYMBOLS)
    return np.asarray(order[np.searchsorted(SYMBOLS[order], topology.elements)])


_FUNCTIONS: dict[str, tuple[Callable[[Array], Array], str]] = {
    "floor": (np.floor, "The next whole number below"), "ceil": (np.ceil, "The next whole number above"),
    "exp": (np.exp, "The exponential"), "log": (np.log, "The natural logarithm"),
    "log10": (np.log10, "The decimal logarithm"), "sin": (np.sin, "The sine of radians"),
    "cos": (np.cos, "The cosine of radians"), "tan": (np.tan, "The tangent of radians"),
    "asin": (np.arcsin, "The arc sine in radians"), "acos": (np.arccos, "The arc cosine in radians"),
    "atan": (np.arctan, "The arc tangent in radians"), "sinh": (np.sinh, "The hyperbolic sine"),
    "cosh": (np.cosh, "The hyperbolic cosine"), "tanh": (np.tanh, "The hyperbolic tangent"),
}  # fmt: skip


def _by_name(keywords: list[Keyword]) -> dict[str, Keyword]:
    return {name: keyword for keyword in keywords for name in (keyword.name, *keyword.aliases)}


BUILT_IN_KEYWORDS = _by_name([*_gromacs(), *_additions()])
# These give way to an index group or a plugin's keyword of the same name.
YIELDING_KEYWORDS = _by_name(list(_yielding()))


@functools.cache
def all_keywords() -> dict[str, Keyword]:
    """The built-in keywords and those of plugins. Finding the plugins is slow, so it waits for an unknown word."""
    from importlib.metadata import entry_points

    added: list[Keyword] = []
    for entry in entry_points(group="selana.keywords"):
        try:
            offered = entry.load()
            added += [_checked(keyword) for keyword in (offered if isinstance(offered, list | tuple) else [offered])]
        except Exception as error:
            warn(f"The keyword plugin '{entry.name}' ({entry.value}) is broken and was left out: {error!r}")
    return BUILT_IN_KEYWORDS | YIELDING_KEYWORDS | _by_name(added)


def _checked(keyword: Keyword) -> Keyword:
    computes = {"function": keyword.of_numbers, "real": keyword.of_atoms or keyword.of_vectors, "form": None}
    if keyword.reserved or not computes.get(keyword.kind, keyword.of_atoms):
        raise ValueError(f"'{keyword.name}' has no function that suits the kind '{keyword.kind}'")
    for name in (keyword.name, *keyword.aliases):
        if name in BUILT_IN_KEYWORDS or name in POSITION_TYPES or not re.fullmatch(r"[A-Za-z]\w*", name):
            raise ValueError(f"the name '{name}' is taken, or is no word")
    return keyword

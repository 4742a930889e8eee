"""`selana hbond`"""

from collections.abc import Mapping, Sequence
from itertools import zip_longest
from typing import Any

from selana import Tool, TrajectoryAnalysisModule
from selana.tools.hbonds.hbond_2024 import Hbond2024
from selana.tools.hbonds.hbond_legacy import HbondLegacy

LATER_FLAGS = {"o", "m", "nom", "pf", "nopf", "an", "noan", "cutoff", "hbr", "hba"}
# Both of selana's dialects take -de and -ae. Beside nothing but these flags, they mark a script for GROMACS 2024.
SHARED_FLAGS = {"de", "ae", "num", "dist", "ang", "dan"}
LATER_NAMES = {"ref": "r", "sel": "t"}


class Hbond(HbondLegacy):
    """Hydrogen bonds within a group, between two groups, or in given triplets.

    A donor D, its hydrogen H and an acceptor A make a bond if

        distance D-A <= -r  and  angle H-D-A <= -a

    With -noda the distance is H-A. Either group may donate, and D gives A one bond at most. Donors are the N and O
    atoms whose hydrogen is in the same group, and acceptors are all N and O atoms. The summary names them; -de, -ae,
    -donors and -acceptors choose others. Where the topology has no bonds, a hydrogen belongs to the nearest heavy atom.
    Selections may be dynamic.

    -num has the number of bonds, then that of the other donor-acceptor pairs within the distance. -hx splits the bonds
    by how many residues apart D and A lie. -don and -nhbdist count the hydrogens by their number of bonds, and -dan
    the donors and acceptors in use. -dist and -ang integrate to 1.

    -hbn lists the bonds, -g names them, and -hbm has a row for each, with the first at the bottom. -occ is a labelled
    table of the fraction of frames in which each exists. Unless -nomerge is given, two atoms are one bond here, and its
    hydrogen is written as -1.

    -life is the distribution of the unbroken stretches that end within the run, at half a frame less than their length.
    With s(t) = 1 while a bond exists and 0 otherwise, -ac has four columns:

        c(t)    C(t), less the mean of its second half, and scaled to start at 1
        C(t)    <s(0) s(t)> / <s>, whose integral estimates the lifetime
        n(t)    <s(0) (1 - s(t)) near(t)> / <s>, where near is 1 within -r, or -r2
        -dc/dt  which is fitted to k c(t) - k' n(t), after Luzar and Chandler

    The summary gives the forward rate k, the backward rate k', and the barrier kT ln(kT / (h k)) of each. As in
    GROMACS, "One-way" is twice the k that fits with k' = 0. -fitfn fits C(t).

    -ins asks for a solvent. It is inserted into a bond while D donates to a solvent atom that donates to A. This adds a
    column to -num and to -occ, two colours to -hbm, and the inserted atoms to -hbn.

    The flags of GROMACS 2024 work too: there -r and -t are selections, and -hbr and -hba the cut-offs. A number after
    -r is the cut-off, unless -t is given. `selana hbond-2024 -h` lists them.
    """

    def __new__(cls, **values: Any) -> Any:
        """From Python too, the keywords decide the dialect."""
        if cls is Hbond and _is_2024(values):
            return Hbond2024(**{LATER_NAMES.get(name, name): value for name, value in values.items()})
        return super().__new__(cls)

    @classmethod
    def dialect(cls, words: Sequence[str]) -> type[Tool]:
        flags = {word.lstrip("-"): after for word, after in zip_longest(words, words[1:]) if word.startswith("-")}
        names = {*flags, *(flag.removeprefix("no") for flag in flags)}
        own = names & ({*cls.options, *cls.outputs} - TrajectoryAnalysisModule.options.keys())
        by_elements = own & {"de", "ae"} and own <= SHARED_FLAGS
        return Hbond2024 if by_elements or _is_2024(flags) else cls


def _is_2024(flags: Mapping[str, Any]) -> bool:
    if "t" in flags:
        return True
    if "r" in flags:
        return not _is_number(flags["r"])
    return bool(flags.keys() & LATER_FLAGS)


def _is_number(value: Any) -> bool:
    try:
        float(value)
    except (TypeError, ValueError):
        return False
    return True

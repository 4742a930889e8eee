"""The expressions of GROMACS's index editor, such as `r 1-5 & ! a H*`."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from fnmatch import fnmatchcase

import numpy as np

from selana import Array, Group, SelanaError, Topology
from selana.model.groups import groups_called

# A term is a group, or a letter and its values. GROMACS needs no blank between those two.
TERM = re.compile(r'\s*(!?)\s*(?:(\d{1,9})|"([^"]*)"|(res|ri|r|a|t|chain)(\s*[^!&|]+?))\s*([&|]|$)')
NUMBERS = re.compile(r"(\d{1,9})\s*-\s*(\d{1,9})|(?:\d{1,9}[A-Za-z]?(?:\s+|$))+")


@dataclass
class Terms:
    groups: Sequence[Group]
    n_atoms: int
    structure: Topology | None
    match_case: bool = False

    @property
    def topology(self) -> Topology:
        if self.structure is None:
            raise SelanaError("This needs the atoms' names. Give a structure with -f.")
        return self.structure

    def numbered(self, number: int) -> Group:
        if number >= len(self.groups):
            raise SelanaError(f"There is no group {number}.")
        return self.groups[number]

    def evaluate(self, line: str) -> Group:
        """Terms are joined from left to right."""
        at, joint, result = 0, "", Group("", np.empty(0, np.int64))
        while at == 0 or joint:
            if not (term := TERM.match(line, at)):
                raise SelanaError(f"Cannot read '{line[at:].strip() or line}'. 'h' lists the commands.")
            name, atoms = self._term(*term.group(2, 3, 4, 5))
            if term[1]:
                name, atoms = f"!{name}", np.setdiff1d(np.arange(self.n_atoms), atoms)
            if joint == "&":
                name, atoms = f"{result.name}_&_{name}", result.atoms[np.isin(result.atoms, atoms)]
            elif joint == "|":
                name, atoms = f"{result.name}_{name}", np.union1d(result.atoms, atoms)
            at, joint, result = term.end(), term[6], Group(name, atoms)
        return result

    def _term(self, number: str | None, quoted: str | None, letter: str, values: str) -> Group:
        if number is not None:
            return self.numbered(int(number))
        if quoted is not None:
            if len(found := groups_called(quoted, self.groups)) != 1:
                raise SelanaError(f"'{quoted}' fits {'several groups' if found else 'no group'}.")
            return found[0]
        values = values.strip()
        if letter == "res" and values.isdecimal():
            name, numbers = self.numbered(int(values))
            return Group(f"atom_{name}", np.flatnonzero(np.isin(self.topology.resnrs, numbers + 1)))
        if letter in ("a", "r", "ri") and (numbers_typed := NUMBERS.fullmatch(values)):
            return self._by_number(letter, numbers_typed)
        if letter in ("res", "ri"):
            raise SelanaError(f"'{letter}' takes numbers, not '{values}'.")
        return self._by_name(letter, values.split() if self.match_case else values.upper().split())

    def _by_number(self, letter: str, typed: re.Match[str]) -> Group:
        if letter == "a":
            labels = np.arange(1, self.n_atoms + 1)
        else:
            labels = self.topology.resnrs if letter == "r" else self.topology.resindex + 1
        wanted = [(int(number), code) for number, code in re.findall(r"(\d+)([A-Za-z]?)", typed[0])]
        if letter == "a" and not all(1 <= number <= self.n_atoms and not code for number, code in wanted):
            raise SelanaError(f"Atom numbers run from 1 to {self.n_atoms}.")
        if typed[1]:
            first, last = int(typed[1]), int(typed[2])
            name = f"{letter[0]}_{first}" + f"-{last}" * (last != first)
            return Group(name, np.flatnonzero((labels >= first) & (labels <= last)))
        codes = self.topology.insertcodes if letter == "r" else ""
        parts = [np.flatnonzero((labels == number) & (codes == code)) for number, code in wanted]
        return Group("_".join([letter[0], *(str(number) for number, _ in wanted)]), np.concatenate(parts))

    def _by_name(self, letter: str, patterns: list[str]) -> Group:
        column = {"a": "names", "r": "resnames", "t": "types", "chain": "chains"}[letter]
        names, which = np.unique(getattr(self.topology, column), return_inverse=True)
        names = names if self.match_case else np.char.upper(names)
        fits: Array = np.array(
            [any(fnmatchcase(name, each.replace("[", "[[]")) for each in patterns) for name in names]
        )
        return Group("ch" + "".join(patterns) if letter == "chain" else "_".join(patterns), np.flatnonzero(fits[which]))

"""The expressions of GROMACS's index editor, such as `r 1-5 & ! a H*`."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from fnmatch import fnmatchcase

import numpy as np

from selana import Array, Group, SelanaError, Topology, note
from selana.model.groups import groups_called

# A term is a group, or a letter and its values. GROMACS needs no blank between those two.
TERM = re.compile(r'\s*(!?)\s*(?:(\d{1,9})|"([^"]*)"|(res|ri|r|a|t|chain)(\s*[^!&|]+?))\s*([&|]|$)')
NUMBERS = re.compile(r"(\d{1,9})\s*-\s*(\d{1,9})|(?:\d{1,9}[A-Za-z]?(?:\s+|$))+")
STARTS_WITH_NUMBER = {"a": re.compile(r"\d+(?![A-Za-z\d])"), "r": re.compile(r"\d+[A-Za-z]?(?![A-Za-z\d])")}
SELECTION_WORDS = {"and", "or", "not", "xor", "to", "of", "within", "plus", "merge", "permute"}


class NoMatch(SelanaError):
    """A term that can be read, but stands for nothing."""


@dataclass
class Terms:
    """With `like_gromacs`, a term that matches nothing is passed over, and a * counts only at the end of a name."""

    groups: Sequence[Group]
    n_atoms: int
    structure: Topology | None
    match_case: bool = False
    like_gromacs: bool = False
    doubts: list[str] = field(default_factory=list)  # about the last line

    @property
    def topology(self) -> Topology:
        if self.structure is None:
            raise SelanaError("This needs the atoms' names. Give a structure with -f.")
        return self.structure

    def numbered(self, number: int) -> Group:
        if number >= len(self.groups):
            raise NoMatch(f"There is no group {number}.")
        return self.groups[number]

    def evaluate(self, line: str) -> Group:
        """Terms are joined from left to right."""
        at, joint, result, self.doubts = 0, "", Group("", np.empty(0, np.int64)), []
        while at == 0 or joint:
            if at == len(line) and joint and self.like_gromacs:
                self.doubts.append(f"The last {joint} joins nothing.")
                break
            if not (term := TERM.match(line, at)):
                raise SelanaError(f"Cannot read '{line[at:].strip() or line}'. 'h' lists the commands.")
            try:
                result = _joined(result, joint, self._signed(term))
            except NoMatch as error:
                if not (joint and self.like_gromacs):
                    raise
                self.doubts.append(f"{error} As in GROMACS, '{joint} {term[0].strip(' &|')}' is passed over.")
            at, joint = term.end(), term[6]
        return result

    def _signed(self, term: re.Match[str]) -> Group:
        name, atoms = self._term(*term.group(2, 3, 4, 5))
        if term[4] and not len(atoms) and self.like_gromacs:
            raise NoMatch(f"'{term[4]}{term[5]}' matches no atoms.")
        return Group(f"!{name}", np.setdiff1d(np.arange(self.n_atoms), atoms)) if term[1] else Group(name, atoms)

    def _term(self, number: str | None, quoted: str | None, letter: str, values: str) -> Group:
        if number is not None:
            return self.numbered(int(number))
        if quoted is not None:
            if len(found := groups_called(quoted, self.groups)) != 1:
                raise NoMatch(f"'{quoted}' fits {'several groups' if found else 'no group'}.")
            if not groups_called(quoted, found, partly=False):
                note(f"'{quoted}' stands for the group '{found[0].name}'.")
            return found[0]
        if not (values := values.strip()):
            raise SelanaError(f"'{letter}' needs a name or a number.")
        if letter == "res" and values.isdecimal():
            name, numbers = self.numbered(int(values))
            return Group(f"atom_{name}", np.flatnonzero(np.isin(self.topology.resnrs, numbers + 1)))
        is_name = letter == "a" and re.match(r"\d+[A-Za-z]", values)  # such as 1H
        if letter in ("a", "r", "ri") and not is_name and (numbers_typed := NUMBERS.fullmatch(values)):
            return self._by_number(letter, numbers_typed)
        if letter in ("res", "ri"):
            raise SelanaError(f"'{letter}' takes numbers, not '{values}'.")
        if letter in STARTS_WITH_NUMBER and STARTS_WITH_NUMBER[letter].match(values) and self.like_gromacs:
            raise SelanaError(f"'{letter}' takes numbers, one range or names, and '{values}' is none of these.")
        return self._by_name(letter, values.split() if self.match_case else values.upper().split())

    def _by_number(self, letter: str, typed: re.Match[str]) -> Group:
        if letter == "a":
            labels = np.arange(1, self.n_atoms + 1)
        else:
            labels = self.topology.resnrs if letter == "r" else self.topology.resindex + 1
        wanted = [(int(number), code) for number, code in re.findall(r"(\d+)([A-Za-z]?)", typed[0])]
        if letter == "a" and not all(1 <= number <= self.n_atoms and not code for number, code in wanted):
            raise NoMatch(f"Atom numbers run from 1 to {self.n_atoms}.")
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
        fits: Array = np.array([[self._fits(name, each) for name in names] for each in patterns])
        unmatched = [each for each, row in zip(patterns, fits, strict=True) if not row.any()]
        if unmatched and fits.any():
            self.doubts.append(_doubt_about(unmatched))
        name = "ch" + "".join(patterns) if letter == "chain" else "_".join(patterns)
        return Group(name, np.flatnonzero(np.logical_or.reduce(fits)[which]))

    def _fits(self, name: str, pattern: str) -> bool:
        if self.like_gromacs and "*" in pattern[:-1]:
            return False
        return fnmatchcase(name, pattern.replace("[", "[[]"))


def _joined(first: Group, joint: str, second: Group) -> Group:
    if joint == "&":
        return Group(f"{first.name}_&_{second.name}", first.atoms[np.isin(first.atoms, second.atoms)])
    if joint == "|":
        return Group(f"{first.name}_{second.name}", np.union1d(first.atoms, second.atoms))
    return second


def _doubt_about(unmatched: list[str]) -> str:
    doubt = f"Each word is read as a name, and nothing is called {' or '.join(map(repr, unmatched))}."
    if SELECTION_WORDS & {word.lower() for word in unmatched}:
        return f"{doubt} The editor joins terms with & and |. For a selection, put the line in parentheses."
    return doubt

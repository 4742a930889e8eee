"""`selana make_ndx`"""

import contextlib
import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from selana import (
    Array,
    Findings,
    Group,
    IndexGroups,
    Output,
    Questions,
    SelanaError,
    System,
    Tool,
    counted,
    load,
    note,
    option,
    read_groups,
    warn,
)
from selana.errors import held_warnings
from selana.numerics.arrays import run_starts
from selana.tools.index.group_terms import NoMatch, Terms

# Scripts search the output for groups, so this names none.
HELP = """\
  N   "NAME"           a group               ! & |          not, and, or; from left to right
  a CA C*   a 1-9      atoms                 name N NAME    rename a group
  r XYZ   r 5-9        residues              del N   del N-M   keep N
  ri 1-16              residues by place     splitch N   splitres N   splitat N
  t opls_135           atom types            res N          a group's numbers as residues
  chain A              chains                case           whether case counts in names
  any selection, such as: resname XYZ and within 0.5 of group 1
  empty line: groups   l: residues   h: this help   q: save and quit"""
EDITOR_TERM = re.compile(r'[\d!]|"[^"]*"\s*([&|]|$)|(res|ri|r|a|t|chain)[\s\d]')
JOINED = re.compile(r"\s(and|or|xor|plus|merge|permute|=)\s")
VARIABLE = re.compile(r"\w+\s*=")
LONGEST_CA_STEP = 0.45  # nm


class MakeNdx(Tool):
    """Make and edit index groups, with GROMACS's editor commands or with selections.

    It starts from the groups of -n, or else from the default groups of -f. Commands come from -commands, a pipe or the
    terminal; `h` lists them, and `q` saves. Any other line is read as a selection, and a dynamic one is evaluated on
    the coordinates of -f. As in GROMACS, a command that fails adds nothing and the next goes on.

    A typed or piped line that makes a group in GROMACS makes the same one, with a warning if that looks unintended:
    `chain A and name CA` is all of chain A, since each word is a name. In parentheses or in -commands, it
    is a selection.
    """

    structure: Path | None = option("Structure", file="conf.gro", suffixes=(".g96", ".pdb", ".tpr"), flag="f")
    index_files: list[Path] | None = option("Index groups to start from", file="index.ndx", flag="n")
    commands: list[str] | None = option("Commands or selections, in place of typing them", aliases=("select",))
    atom_count: int | None = option("Number of atoms, if there is no structure", above=0, flag="natoms")
    twin: bool = option("Add a copy of each group, shifted by the number of atoms")
    verbose: bool = option("List the groups after each command")

    index = Output("index.ndx", "Index groups", always=True, in_place=True, flag="o")

    def check(self) -> None:
        if not (self.structure or self.index_files):
            raise SelanaError("Give a structure with -f, or index groups with -n.")

    def ask(self, questions: Questions) -> None:
        self.system = load(self.structure) if self.structure else None
        self.groups = [group for path in self.index_files or () for group in read_groups(path)]
        highest = max((int(group.atoms.max(initial=0)) + 1 for group in self.groups), default=0)
        count = self.system.topology.n_atoms if self.system is not None else self.atom_count or highest
        if highest > count:
            raise SelanaError(
                f"The index holds atom {highest}, but {self.structure or '-natoms'} gives {counted(count, 'atom')}."
            )
        self.groups = self.groups or list(self._system().groups)
        self.terms = Terms(self.groups, count, self.system.topology if self.system is not None else None)
        self.terms.like_gromacs = not self.commands
        if not self.commands:
            questions.tell(f"{self._listing()}\n\n{HELP}")
        for line in self.commands or iter(lambda: questions.line(""), None):
            if re.fullmatch(r"q(uit)?", line.strip()) or self._initial(line.strip()) == "q":
                break
            try:
                questions.tell(self._obey(line.strip()))
            except SelanaError as error:
                warn(f"'{line.strip()}' was not carried out. {error}")

    def _system(self) -> System:
        if self.system is None:
            raise SelanaError("This needs the atoms' names. Give a structure with -f.")
        return self.system

    def _listing(self, first: int = 0) -> str:
        rows = list(enumerate(self.groups))[0 if self.verbose else first :]
        return "\n".join(f"{number:3d} {name:20}: {len(atoms):5d} atoms" for number, (name, atoms) in rows)

    def _initial(self, line: str) -> str:
        """GROMACS knows h, l, q and v by their first letter, whatever follows. A selection comes before that."""
        if not re.fullmatch("[hlqv][A-Za-z]*", line):
            return ""
        if line[1:] and line != "help" and self.system is not None:
            with contextlib.suppress(SelanaError), held_warnings():
                system = self.system.with_groups(self.groups)
                for statement in system.parser.parse(line):
                    system.compile(statement, notes=False)
                return ""
        return line[0]

    def _obey(self, line: str) -> str:
        """The reply lists groups only where GROMACS does, since scripts count those lines."""
        before, initial = len(self.groups), self._initial(line)
        if initial == "h":
            return HELP
        if initial == "l":
            topology = self.terms.topology
            return " ".join(topology.residue_label(atom) for atom in topology.residue_starts[:-1])
        if line == "case":
            self.terms.match_case ^= True
            return f"Case {'counts' if self.terms.match_case else 'does not count'} in names."
        if not line:
            return self._listing()
        if initial == "v":
            self.verbose ^= True
        elif not self._edit_list(line):
            self.groups += self._new_groups(line)
            return self._listing(before)
        return self._listing() if self.verbose else f"There are now {counted(len(self.groups), 'group')}."

    def _edit_list(self, line: str) -> bool:
        """Rename, delete or split groups, if that is what the line asks for."""
        if found := re.fullmatch(r"name\s*(\d+)\s+(?P<name>\S+)(?P<rest>.*)", line):
            self.groups[int(found[1])] = Group(found["name"], self.terms.numbered(int(found[1])).atoms)
        elif found := re.fullmatch(r"del\s*(\d+)(?:\s*-\s*(\d+))?(?P<rest>)", line):
            self.terms.numbered(int(found[1]))
            del self.groups[int(found[1]) : int(found[2] or found[1]) + 1]
        elif found := re.fullmatch(r"keep\s*(\d+)\b(?P<rest>.*)", line):
            self.groups[:] = [self.terms.numbered(int(found[1]))]
        elif found := re.fullmatch(r"split(ch|res|at)\s*(\d+)\b(?P<rest>.*)", line):
            if not (parts := self._split(found[1], self.terms.numbered(int(found[2])))):
                note("There is only one chain." if found[1] == "ch" else "The group is empty.")
            self.groups += parts
        if found and found["rest"]:
            warn(f"'{line}': as in GROMACS, '{found['rest'].strip()}' is passed over.")
        return found is not None

    def _new_groups(self, line: str) -> list[Group]:
        """The groups of the first reading that makes any. The error is that of the likelier reading."""
        for_editor = self.system is None or bool(EDITOR_TERM.match(line) and not JOINED.search(line))
        if for_editor or (self.terms.like_gromacs and not VARIABLE.match(line)):
            readings = [self._evaluated, self._selected]
        else:
            readings = [self._selected] if JOINED.search(line) else [self._selected, self._evaluated]
        errors = {}
        for read in readings:
            try:
                groups = list(read(line))
                if all(len(group.atoms) for group in groups):
                    return groups
                raise SelanaError("It matches no atoms.")
            except SelanaError as error:
                if for_editor and isinstance(error, NoMatch):  # the editor could read it
                    raise
                errors[read] = error
        raise errors[self._evaluated if for_editor else self._selected]

    def _evaluated(self, line: str) -> Iterator[Group]:
        group = self.terms.evaluate(line)
        for doubt in self.terms.doubts if len(group.atoms) else ():
            warn(f"'{line}': {doubt}")
        yield group

    def _selected(self, line: str) -> Iterator[Group]:
        system = self._system().with_groups(self.groups)
        for selection in map(system.compile, system.parser.parse(line)):
            yield Group(selection.name.strip().replace(" ", "_"), system.reference.atoms(selection))

    def _split(self, by: str, group: Group) -> list[Group]:
        topology, (name, atoms) = self.terms.topology, group
        if by == "at":
            return [Group(f"{name}_{topology.names[atom]}_{atom + 1}", np.array([atom])) for atom in atoms]
        if by == "res":
            parts = np.split(atoms, run_starts(topology.resindex[atoms])[1:-1]) if len(atoms) else []
            return [Group(f"{name}_{topology.resnames[part[0]]}_{topology.resnrs[part[0]]}", part) for part in parts]
        chains, residues = self._chains(), topology.resindex[atoms]
        members = [atoms[(residues >= chain[0]) & (residues <= chain[-1])] for chain in chains if len(chains) > 1]
        return [Group(f"{name}_chain{number}", part) for number, part in enumerate(members, 1) if len(part)]

    def _chains(self) -> list[Array]:
        """The residues of each unbroken line of alpha carbons."""
        system = self._system()
        carbons = system.select(np.flatnonzero(system.topology.names == "CA"))
        xyz = system.reference[carbons]
        breaks = np.flatnonzero(system.reference.distance(xyz[:-1], xyz[1:]) >= LONGEST_CA_STEP) + 1
        return np.split(system.topology.resindex[carbons.atoms], breaks)

    def finish(self) -> Findings:
        twins = [Group(f"{name}_copy", atoms + self.terms.n_atoms) for name, atoms in self.groups if self.twin]
        total = counted(len(self.groups) + len(twins), "group")
        return {"index": IndexGroups([*self.groups, *twins]), "summary": f"The index has {total}"}

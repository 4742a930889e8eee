"""`selana convert-tpr`"""

from pathlib import Path

import numpy as np

from selana import (
    Findings,
    Output,
    Questions,
    RunInput,
    SelanaError,
    Selection,
    System,
    Tool,
    counted,
    load,
    note,
    option,
    warn,
)
from selana.errors import held_warnings
from selana.model.groups import groups_called

FOR_RUNS = "selana does not prepare runs. Use gmx convert-tpr for that."


class ConvertTpr(Tool):
    """Write a run input file for some of the atoms, to go with a trajectory that holds only those.

    The atoms come from -sel, or else you are asked for a group. They keep the order of the group, as they do in
    trjconv, and all their properties. A bond or another interaction stays if all of its atoms do. The new file has the
    version and the precision of -s, so the GROMACS that made the one can read the other. It is for analysis only: the
    settings of the run are copied as they are, and no longer fit the atoms.

    Each molecule stays a molecule of its own, so `mol 2` and `trjconv -pbc mol` work on the subset. A .tpr always
    numbers the molecules of one residue, such as waters and ions, without gaps. If this changes a residue's number,
    you are told. With -merge all atoms form one molecule, as in GROMACS's subsets, and the numbers stay as they were.
    """

    left_out = dict.fromkeys(
        ["extend", "until", "zeroq", "generate_velocities", "velocity_temp", "velocity_seed"], FOR_RUNS
    )

    s: Path = option("Run input file", file="topol.tpr")
    n: Path | None = option("Index groups, in place of the default ones", file="index.ndx")
    sel: str | None = option("Atoms to keep; a dynamic selection is evaluated on the coordinates of -s")
    merge: bool = option("Make one molecule of all the atoms")
    nsteps: int | None = option("Only -1 is taken, which old scripts give, and it has no effect")

    o = Output("tprout.tpr", "Run input file", always=True, kind=RunInput)

    def check(self) -> None:
        if self.nsteps == -1:
            note("-nsteps -1 has no effect: a subset does not need it, and the length of the run stays as it is.")
        elif self.nsteps is not None:
            raise SelanaError(f"selana convert-tpr leaves out GROMACS's -nsteps. {FOR_RUNS}")

    def ask(self, questions: Questions) -> None:
        system = load(self.s, index=self.n)
        if not system.topology.has("molindex"):
            raise SelanaError(f"{self.s} is not a run input file (.tpr).")
        chosen = system.select(self.sel) if self.sel else self._ask_group(questions, system)
        if chosen.kind != "atom":
            raise SelanaError(f"Selection '{chosen.name}' holds centres or fixed positions, and a .tpr needs atoms.")
        self.topology, self.name = system.topology, chosen.name
        self.atoms = system.reference.atoms(chosen) if chosen.dynamic else chosen.atoms
        if not len(self.atoms):
            raise SelanaError(f"Selection '{chosen.name}' matches no atoms of {self.s}.")

    def _ask_group(self, questions: Questions, system: System) -> Selection:
        groups = system.groups
        if len(groups) == 1:  # GROMACS does not ask for an only group
            return system.select("group 0")
        rows = (f"{number:3d} {name:20}: {len(atoms):5d} atoms" for number, (name, atoms) in enumerate(groups))
        questions.show("\n".join(rows))
        while (answer := questions.line("Group or selection to keep")) is not None:
            if answer := answer.strip():
                return system.select(_as_selection(answer, system))
        raise SelanaError("No atoms are chosen. Give them with -sel, or pipe in the name or number of a group.")

    def finish(self) -> Findings:
        with held_warnings():  # those about the file were given when it was loaded
            subset = RunInput(self.s, self.atoms, self.merge)
        before, after = self.topology.resnrs[self.atoms], subset.topology.resnrs
        if len(changed := np.flatnonzero(before != after)):
            count, first = len(np.unique(subset.topology.resindex[changed])), changed[0]
            warn(
                f"The subset has new numbers for {counted(count, 'residue')}, from {subset.topology.resnames[first]} "
                f"{before[first]}, which becomes {after[first]}. A .tpr numbers the molecules of one residue without "
                "gaps. To keep the numbers, use -merge on a file of GROMACS 4.5 or later."
            )
        summary = f"Subset {self.name} of {self.s}, containing {len(self.atoms)} atoms"
        return {"o": subset, "summary": f"{summary} in {counted(int(subset.topology.molindex[-1]) + 1, 'molecule')}"}


def _as_selection(answer: str, system: System) -> str:
    """A group is typed by its number or a part of its name, and scripts often pipe in more groups than are needed."""
    words = answer.split()
    if groups_called(answer, system.groups, partly=False):
        return f'group "{answer}"'
    if all(word.isdecimal() or groups_called(word, system.groups, partly=len(words) == 1) for word in words):
        return f"group {words[0]}" if words[0].isdecimal() else f'group "{words[0]}"'
    return answer

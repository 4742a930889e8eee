"""`selana convert-tpr`"""

from pathlib import Path

import numpy as np

from selana import Findings, Output, Questions, SelanaError, Selection, Tool, counted, load, note, option, warn
from selana.errors import held_warnings
from selana.results.run_input import RunInput

FOR_RUNS = "selana does not prepare runs. Use gmx convert-tpr for that."


class ConvertTpr(Tool):
    """Write a run input file for some of the atoms, to go with a trajectory that holds only those.

    The atoms come from -sel, or else you are asked for a group. They keep the order of the group, as they do in
    trjconv, and all their properties. A bond or another interaction stays if all of its atoms do. The new file has the
    version and the precision of -s, so the GROMACS that made the one can read the other. It is for analysis only: the
    settings of the run are copied as they are, and no longer fit the atoms.

    Each molecule stays a molecule of its own, so that `mol 2` works on the subset, unless that would change a residue's
    number: a .tpr numbers the molecules of one residue, such as waters and ions, without gaps. Then, or with -merge,
    all atoms form one molecule, as in GROMACS's subsets. -nomerge keeps the molecules even so.
    """

    classic = True
    left_out = dict.fromkeys(
        ["extend", "until", "zeroq", "generate_velocities", "velocity_temp", "velocity_seed"], FOR_RUNS
    )

    run_input_file: Path = option("Run input file", file="topol.tpr", flag="s")
    index_file: Path | None = option("Index groups, in place of the default ones", file="index.ndx", flag="n")
    sel: Selection = option("Atoms to keep; a dynamic selection is evaluated on the coordinates of -s", atoms=True)
    merge: bool = option("Make one molecule of all the atoms; by default only to keep residue numbers")
    step_count: int | None = option("Only -1 is taken, which old scripts give, and it has no effect", flag="nsteps")

    run_input = Output("tprout.tpr", "Run input file", always=True, kind=RunInput, flag="o")

    def check(self) -> None:
        if self.step_count == -1:
            note("-nsteps -1 has no effect: a subset does not need it, and the length of the run stays as it is.")
        elif self.step_count is not None:
            raise SelanaError(f"selana convert-tpr leaves out GROMACS's -nsteps. {FOR_RUNS}")

    def ask(self, questions: Questions) -> None:
        system = load(self.run_input_file, index=self.index_file)
        if not system.topology.has("molindex"):
            raise SelanaError(f"{self.run_input_file} is not a run input file (.tpr).")
        questions.about(system)
        self.topology, self.atoms = system.topology, questions.atoms("sel")

    def finish(self) -> Findings:
        with held_warnings():  # those about the file were given when it was loaded
            subset = RunInput(self.run_input_file, self.atoms, self.merge)
            if not self.given("merge") and (subset.topology.resnrs != self.topology.resnrs[self.atoms]).any():
                note("To keep their residue numbers, the atoms become one molecule, as in GROMACS. See -nomerge.")
                subset = RunInput(self.run_input_file, self.atoms, True)
        before, after = self.topology.resnrs[self.atoms], subset.topology.resnrs
        if len(changed := np.flatnonzero(before != after)):
            count, first = len(np.unique(subset.topology.resindex[changed])), changed[0]
            warn(
                f"The subset has new numbers for {counted(count, 'residue')}, from {subset.topology.resnames[first]} "
                f"{before[first]}, which becomes {after[first]}. A .tpr numbers the molecules of one residue without "
                "gaps. To keep the numbers, use -merge on a file of GROMACS 4.5 or later."
            )
        size = f"{len(self.atoms)} atoms in {counted(int(subset.topology.molindex[-1]) + 1, 'molecule')}"
        return {"run_input": subset, "summary": f"Subset {self.sel.name} of {self.run_input_file}, containing {size}"}

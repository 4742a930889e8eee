"""`selana dssp`"""

from collections.abc import Iterator
from typing import Literal

import numpy as np

from selana import (
    Array,
    Block,
    Findings,
    Measurements,
    Samples,
    Selection,
    Series,
    Sum,
    System,
    TrajectoryAnalysisModule,
    counted,
    option,
)
from selana.model.peptides import Peptides, Rules
from selana.numerics.physics.secondary import BREAK, CODES, FARTHEST_CA
from selana.tools.protein.peptides import map_rows, peptides_of
from selana.tools.protein.structure_map import LEVELS, StructureMap, state_counts

NAMES = (
    "Loops", "Breaks", "Bends", "Turns", "PPII-Helices",
    "Pi-Helices", "3-10-Helices", "Beta-Strands", "Beta-Bridges", "Alpha-Helices",
)  # fmt: skip


class Dssp(TrajectoryAnalysisModule):
    """Secondary structure by the rules of Kabsch and Sander, for each residue that -sel has an atom of.

    An N-H binds to at most two C=O groups: those of the lowest energy below -0.5 kcal/mol, where with r in nm

        E = 2.7888 (1/r(NO) + 1/r(HC) - 1/r(HO) - 1/r(NC)) kcal/mol

    With -hbond geometry, it binds to the two nearest that have r(NO) <= 0.35 nm and an angle H-N-O <= 30 degrees.

    A line of -o has a letter for each residue of a frame: H alpha helix, G 3-10 helix, I pi helix, P polyproline
    helix, E strand, B lone bridge, T turn, S bend and ~ loop. An added = marks a break in the chain. As an .xpm or a
    picture, -o is a map over time. The columns of -num count ~ = S T P I G E B H, in this order.
    """

    sel: Selection = option("Atoms of the residues to assign", "protein", static=True)
    hydrogens: Literal["gromacs", "dssp"] = option(
        "Take the amide hydrogens as they are, or place them opposite the C=O before them", "gromacs", flag="hmode"
    )
    bond_criterion: Literal["energy", "geometry"] = option("What defines a hydrogen bond", "energy", flag="hbond")
    grid_search: bool = option("Find neighbours on a grid; else try all pairs, with the same result", True, flag="nb")
    cutoff: float = option("Reach of the grid search between CA atoms", FARTHEST_CA, unit="nm", least=FARTHEST_CA)
    only_complete: bool = option("Leave out the residues that lack N, CA, C or O, such as caps", flag="clear")
    prefer_pi: bool = option("Where both fit, prefer a pi helix to an alpha helix", flag="pihelix")
    polyproline: bool = option("Look for polyproline helices", True, flag="polypro")
    polyproline_stretch: Literal["shortened", "default"] = option(
        "Whether two or three residues make one", "default", flag="ppstretch"
    )

    secondary_structure = Samples("dssp.dat", "Secondary structure", kind=StructureMap, always=True, flag="o")
    state_counts = Series(
        "num.xvg", "Number of secondary structures", label="Residues", legends=NAMES, decimals=0, flag="num"
    )
    totals = Sum()

    def prepare(self, system: System) -> None:
        stretch = 2 if self.polyproline_stretch == "shortened" else 3
        rules = Rules(
            own_hydrogens=self.hydrogens == "gromacs",
            geometric=self.bond_criterion == "geometry",
            prefer_pi=self.prefer_pi,
            polyproline=stretch if self.polyproline else 0,
            search_radius=self.cutoff if self.grid_search else np.inf,
        )
        self.peptides = peptides_of(system, self.sel, rules, only_complete=self.only_complete)
        self.backbone = system.select(self.peptides.atoms)

    def analyze_block(self, block: Block) -> Measurements:
        states = self.peptides.with_breaks(self.peptides.states(block.cell, block[self.backbone]), BREAK)
        return {"secondary_structure": states} | dict.fromkeys(["state_counts", "totals"], state_counts(states))

    def finish(self) -> Findings:
        levels = sorted(LEVELS, key=lambda level: CODES.index(level.code))
        states, rows = self.secondary_structure, map_rows(self.sel.topology, self.peptides)
        found = StructureMap.of(states.times, states[0], levels, rows) if states.wanted else None
        return {"secondary_structure": found, "summary": summary(self.sel, self.peptides, self.totals.mean())}


def summary(selection: Selection, peptides: Peptides, mean_counts: Array) -> Iterator[str]:
    residues, chains = len(peptides.residues), int(peptides.chains[-1]) + 1
    yield f"{selection.name}: {counted(residues, 'residue')} in {counted(chains, 'chain')}. On average:"
    for state in np.argsort(-mean_counts, kind="stable"):
        if state != BREAK and (count := mean_counts[state]):
            yield f"  {CODES[state]} {NAMES[state]:14}{count:8.2f}{count / residues:8.1%}"

"""`selana rama`"""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from selana import (
    Array,
    Block,
    Findings,
    Measurements,
    Samples,
    SelanaError,
    Selection,
    Style,
    System,
    Table,
    TrajectoryAnalysisModule,
    counted,
    option,
)
from selana.model.backbone import MISSING

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Rows(Samples):
    """Is fed phi, psi and a mask, and keeps phi, psi and the column of each selected residue, frame after frame."""

    def reduce(self, sets: Sequence[Array]) -> Any:
        phi, psi, selected = sets
        return [[phi[selected], psi[selected], np.nonzero(selected)[1].astype(np.int32)]]


class Labels(Sequence[str]):
    """`names[which]`, without a string in memory for each row."""

    def __init__(self, names: Sequence[str], which: Array) -> None:
        self.names, self.which = np.array(names, object), which

    def __len__(self) -> int:
        return len(self.which)

    def __getitem__(self, rows: Any) -> Any:
        return self.names[self.which[rows]]


class Ramachandran(Table):
    """`x` is phi, and `y` is psi."""

    def draw(self, axes: "Axes", style: Style) -> None:
        axes.set(xlim=(-180, 180), ylim=(-180, 180))  # first, so that a density has its bins over the whole range
        super().draw(axes, style)
        ticks = range(-180, 181, 60)
        axes.set(xticks=ticks, yticks=ticks, aspect="equal")
        axes.spines[:].set_visible(True)
        axes.grid(color="0.9")
        axes.set_axisbelow(True)


class Rama(TrajectoryAnalysisModule):
    """The backbone dihedrals phi (C-N-CA-C) and psi (N-CA-C-N) of each residue that has a peptide bond on both sides.

    Frame after frame, -o has a row for each residue: phi and psi in degrees, and a label such as PRO-2. With -sel, it
    has only the residues of which the frame selects a position; their neighbours need not be selected.
    """

    classic = True
    long_blocks = True
    measures_shapes = False

    sel: Selection | None = option("Positions in the residues to show, if not all", masked=True)

    angles = Rows("rama.xvg", "Ramachandran plot", always=True, flag="o")

    def prepare(self, system: System) -> None:
        topology, quintets = system.topology, system.backbone.quintets
        residues = np.flatnonzero((quintets != MISSING).all(axis=1))
        if self.sel is not None:
            self.sel.runs("residue")  # refuses a centre of several residues
            of_position = topology.resindex[self.sel.first_atoms]
            residues = np.intersect1d(residues, of_position)
            by_residue = np.argsort(of_position, kind="stable")
            self.positions = by_residue[np.isin(of_position[by_residue], residues)]
            self.starts = np.searchsorted(of_position[self.positions], residues)
        if not len(residues):
            place = topology.source if self.sel is None else f"-sel: selection '{self.sel.name}'"
            raise SelanaError(f"{place} has no residue with atoms N, CA and C, and a peptide bond on both sides.")
        self.atoms = system.select(quintets[residues].ravel())
        self.names = [f"{topology.resnames[atom]}-{topology.resnrs[atom]}" for atom in quintets[residues, 2]]

    def analyze_block(self, block: Block) -> Measurements:
        atoms = block.tuples(self.atoms, 5)
        phi, psi = block.dihedral(*atoms[:4]), block.dihedral(*atoms[1:])
        if self.sel is None:
            return {"angles": [phi, psi, np.ones(phi.shape, bool)]}
        selected = np.logical_or.reduceat(block.present(self.sel)[:, self.positions], self.starts, 1)
        return {"angles": [phi, psi, selected]}

    def finish(self) -> Findings:
        phi, psi, which = self.angles[0], self.angles[1], self.angles[2]
        if not len(phi):
            raise SelanaError("-sel selects no residue with phi and psi in any frame.")
        axes: dict[str, Any] = {"xlabel": "Phi", "xunit": "degrees", "ylabel": "Psi", "unit": "degrees"}
        table = Ramachandran(phi, psi, row_labels=Labels(self.names, which), look="points", decimals=4, **axes)
        table.xvg_extra_lines = 17  # GROMACS sets up the axes and the symbols
        found = f"Found {len(self.names)} phi-psi combinations"
        return {"angles": table, "summary": [found, f"The frames give {counted(len(phi), 'pair')} of phi and psi"]}

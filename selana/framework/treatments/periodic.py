"""The steps that move atoms by box vectors, and so change no periodic distance."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Literal

import numpy as np

from selana.errors import warn
from selana.framework.options import option
from selana.framework.treatments.draft import Draft
from selana.framework.treatments.step import Step
from selana.model.selection import Selection
from selana.numerics.arrays import Array, marked, owners, run_starts
from selana.numerics.geometry.centres import centres
from selana.numerics.geometry.moving import shift_groups
from selana.numerics.geometry.vectors import times_matrices
from selana.numerics.periodic import clusters
from selana.numerics.periodic.wrapping import Shape, shifts_into, undo_jumps

if TYPE_CHECKING:
    from selana.framework.system import System

BoxCentre = Literal["tric", "rect", "zero"]
MIDDLE = "The middle of the box: half the sum of its vectors, half its diagonal, or the origin"


def box_middles(draft: Draft, kind: BoxCentre) -> Array:
    """A fit turns the box about its middle, which so stays where it is."""
    boxes = draft.unturned_boxes.astype(float)
    return np.asarray((boxes.sum(axis=1) if kind == "tric" else boxes.diagonal(0, 1, 2) * (kind == "rect")) / 2)


def grouped(labels: Array, among: Array) -> tuple[Array, Array]:
    """The atoms of the mask `among` in the order of their labels, and where each label starts."""
    atoms = np.flatnonzero(among)
    atoms = atoms[np.argsort(labels[atoms], kind="stable")]
    return atoms, run_starts(labels[atoms])


def sharing(labels: Array, atoms: Array) -> Array:
    """A mask of all atoms that have the label of one of these."""
    return np.asarray(marked(int(labels.max()) + 1, labels[atoms])[labels])


class Whole(Step):
    """Make molecules whole. The first atom of each stays where it is."""

    sel: Selection | None = option("Atoms whose molecules are made whole, if not all", static=True)

    def expanded(self, system: "System") -> Sequence[Step]:
        system.layout.molecules()  # refuses a system that has none
        return [self]

    def prepare(self, system: "System") -> None:
        self.forest = system.layout.forest

    def needs(self, used: Array) -> Array:
        wanted = used if self.sel is None else used & sharing(self.forest.roots(), self.sel.atoms)
        self.forest = self.forest.leading_to(wanted)
        return used | marked(len(used), self.forest.steps.ravel())

    def apply(self, draft: Draft) -> None:
        self.forest.make_whole(draft.cell, draft.positions)


class Cluster(Step):
    """Make the molecules of some atoms whole, and bring them together.

    The molecule nearest to the middle of the box stays, and the others join it, each in the image that brings its
    centre nearest to that of a placed one. With `touching`, the largest stays, and the others go to the images in which
    they have most contacts. That is right for long molecules too, such as the two strands of DNA.
    """

    sel: Selection = option("Atoms of the molecules", static=True)
    touching: bool = option("Go by contacts, not by centres")
    middle: BoxCentre = option(MIDDLE, "tric")

    def expanded(self, system: "System") -> Sequence[Step]:
        return [Whole(self.sel), self]

    def prepare(self, system: "System") -> None:
        self.molecules = system.layout.molecules()
        self.cluster = clusters.Cluster(self.molecules, self.sel.atoms)

    def needs(self, used: Array) -> Array:
        self.moved, self.starts = grouped(self.molecules, used & sharing(self.molecules, self.sel.atoms))
        self.columns = np.searchsorted(self.cluster.labels, self.molecules[self.moved[self.starts[:-1]]])
        return super().needs(used) if len(self.moved) else used

    def apply(self, draft: Draft) -> None:
        if not len(self.moved):
            return
        if self.touching:
            shifts = self.cluster.shifts_by_contacts(draft.cell, draft.positions)
        else:
            shifts = self.cluster.shifts_by_centres(draft.cell, draft.positions, box_middles(draft, self.middle))
        shift_groups(draft.positions, self.moved, self.starts, shifts[:, self.columns])


class Wrap(Step):
    """Put atoms, or whole residues or molecules by their centres of mass, into one periodic cell.

    `compact` puts each nearest to the middle of the box, which shows a dodecahedron as one. `tric` is the slanted box
    itself, and `rect` the brick of the same volume.
    """

    unit: Literal["atom", "res", "mol"] = option("What is moved as one", "mol")
    shape: Shape = option("The shape of the cell", "compact")
    middle: BoxCentre = option(MIDDLE, "tric")
    sel: Selection | None = option("Atoms to put there, if not all", static=True)

    def expanded(self, system: "System") -> Sequence[Step]:
        self.breaks_molecules = self.unit != "mol"
        return [self] if self.unit == "atom" else [Whole(), self]

    def prepare(self, system: "System") -> None:
        self.topology, self.available = system.topology, system.layout.available
        if self.unit == "mol":
            self.labels = system.layout.molecules()
        else:
            self.labels = system.topology.resindex if self.unit == "res" else np.arange(system.topology.n_atoms)

    def needs(self, used: Array) -> Array:
        wanted = used if self.sel is None else used & sharing(self.labels, self.sel.atoms)
        members = sharing(self.labels, wanted) & self.available
        self.members, self.starts = grouped(self.labels, members)
        masses = np.zeros(len(self.members)) if self.unit == "atom" else self.topology.known_masses[self.members]
        groups = owners(self.starts)  # one without mass, or of beads with unknown masses, goes by its plain centre
        self.weights = np.where(np.bincount(groups, masses)[groups] > 0, masses, 1)
        return np.asarray(used | members)

    def apply(self, draft: Draft) -> None:
        if not draft.boxes.any(axis=(1, 2)).all():
            warn("Some frames have no box, so `wrap` leaves them as they are.")
        points = centres(draft.positions, self.members, self.starts, self.weights)
        shifts = shifts_into(draft.cell, self.shape, self.middles(draft), points)
        shift_groups(draft.positions, self.members, self.starts, shifts)

    def middles(self, draft: Draft) -> Array:
        """As in GROMACS, `middle` does not move a brick, and moves a slanted cell only by its slant."""
        if self.shape != "tric":
            return box_middles(draft, "rect" if self.shape == "rect" else self.middle)
        boxes, usual = draft.unturned_boxes.astype(float), box_middles(draft, "tric")
        offsets, heights = box_middles(draft, self.middle) - usual, boxes.diagonal(0, 1, 2)
        fractions = offsets / np.where(heights > 0, heights, np.inf) - times_matrices(offsets, np.linalg.pinv(boxes))
        return np.asarray(usual + times_matrices(fractions, boxes))


class NoJump(Step):
    """Undo jumps across the box, so that each atom's path is continuous.

    Each atom goes to its image within half a box of where it was a frame before, and at first of where it is in the
    structure of -s. The frames that -dt skips are followed too.
    """

    in_order = True

    def prepare(self, system: "System") -> None:
        self.last = np.full((system.topology.n_atoms, 3), np.nan)
        if system.configuration.positions is not None:
            self.last[:] = system.reference.block.stored("positions")[0]

    def needs(self, used: Array) -> Array:
        self.last = self.last[used]
        return used

    def apply(self, draft: Draft) -> None:
        undo_jumps(draft.cell, draft.positions, draft.atoms, self.last)

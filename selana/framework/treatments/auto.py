"""The step that chooses the others from what the system holds."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from selana.errors import counted, note
from selana.framework.options import option
from selana.framework.treatments.draft import Draft
from selana.framework.treatments.periodic import Cluster, Whole, Wrap, box_middles, sharing
from selana.framework.treatments.rigid import Center
from selana.framework.treatments.step import Step
from selana.model.selection import Selection
from selana.numerics.arrays import Array
from selana.numerics.geometry.centres import gather
from selana.numerics.geometry.vectors import times_matrices

if TYPE_CHECKING:
    from selana.framework.system import System

LARGE = 400  # atoms, which is more than any lipid has
LIGANDS_EACH = 4  # copies of a small molecule for each large one; more are a solvent or a membrane
SMALLEST_LIPID = 8  # atoms or beads
SAMPLE = 4000  # atoms, which tell well enough where a membrane is
SLICES = 20


class Auto(Step):
    """Put the large molecules and their ligands together in the middle, and the solvent compactly around them.

    Large molecules are proteins, nucleic acids and others of more than 400 atoms. Ligands are the molecules, other than
    water and ions, of which there are at most four copies for each large one. A membrane or a micelle is kept in one
    piece, and goes to the middle itself if there is no large molecule. A note says what was found.
    """

    def expanded(self, system: "System") -> Sequence[Step]:
        large, ligands, lipids = _roles(system)
        sample, axes = _layer(system, lipids)
        lipids &= bool(axes)
        if not large.any() and not axes:
            large, ligands = ligands, large
        complex_ = large | ligands & large.any()
        roles = {"in the middle": large, "beside them": complex_ & ~large, "in a membrane or micelle": lipids}
        counts = {role: len(np.unique(system.layout.molecules()[atoms])) for role, atoms in roles.items()}
        found = [f"{counted(count, 'molecule')} {role}" for role, count in counts.items() if count]
        note(f"auto puts {', '.join(found)}, and the rest around them." if found else "auto found only solvent.")

        def selection(atoms: Array, name: str) -> Selection:
            return system.select(np.flatnonzero(atoms), name)

        steps: list[Step] = [Whole()]
        if large.any():
            steps += [Cluster(selection(complex_, "complex"), touching=True), Center(selection(large, "solute"))]
        if axes:
            guide = {"guide": system.select(sample, "lipids"), "axes": axes}
            steps += [] if large.any() else [CenterLayer(**guide)]
            # Where the box vector across a layer leans, the compact cell would cut the layer.
            box = system.first_frame.box
            flat = len(axes) > 1 or np.allclose(np.delete(box, axes, axis=0) @ box[axes[0]], 0, atol=1e-3)
            steps.append(WrapLayer(sel=selection(lipids, "lipids"), shape="compact" if flat else "tric", **guide))
        rest = system.layout.available & ~complex_ & ~lipids
        return steps + [Wrap(sel=selection(rest, "solvent"))] * bool(rest.any())


def _roles(system: "System") -> tuple[Array, Array, Array]:
    """Masks of the atoms of large molecules, of ligands, and of abundant molecules that could be lipids."""
    topology, available = system.topology, system.layout.available
    _, first, molecules, sizes = np.unique(system.layout.molecules(), True, True, True)
    last = np.zeros(len(first), np.int64)
    last[molecules] = np.arange(len(molecules))

    def holding(text: str) -> Array:
        return np.asarray(sharing(molecules, system.select(text, may_be_empty=True).atoms)[first])

    chains = holding("(protein) or (nucleic)") & (topology.resindex[first] != topology.resindex[last])
    large = (chains | (sizes > LARGE)) & available[first]
    _, kinds, copies = np.unique(np.char.add(topology.resnames[first], sizes.astype(str)), False, True, True)
    small = ~large & ~holding("(water)") & (sizes > 1) & available[first]
    ligands = small & (copies[kinds] <= LIGANDS_EACH * max(1, large.sum()))
    return large[molecules], ligands[molecules], (small & ~ligands & (sizes >= SMALLEST_LIPID))[molecules]


def _layer(system: "System", lipids: Array) -> tuple[Array, list[int]]:
    """Some of the atoms of a mask, and the box vectors along which they gather."""
    atoms = np.flatnonzero(lipids)
    sample = atoms[np.unique(np.linspace(0, len(atoms) - 1, min(SAMPLE, len(atoms)), dtype=int))]
    return sample, _gathered_along(system, sample) if len(sample) else []


def flat_membrane(system: "System") -> Array:
    """The atoms of the abundant molecules, whatever their names, if these make a layer in the xy plane."""
    lipids = _roles(system)[2]
    return np.flatnonzero(lipids & (_layer(system, lipids)[1] == [2]))


def _turns(xyz: Array, boxes: Array) -> Array:
    """Each point's place along each box vector, as a point on the unit circle."""
    return np.asarray(np.exp(2j * np.pi * (xyz @ np.linalg.pinv(boxes.astype(float)))))


def _gathered_along(system: "System", atoms: Array) -> list[int]:
    """The box vectors along which the atoms leave a gap, and gather more than chance would have their molecules do."""
    frame = system.first_frame
    turns = _turns(frame.block.stored("positions")[0, atoms], frame.box)
    chance = 1 / np.sqrt(len(np.unique(system.layout.molecules()[atoms])))
    counts = [np.histogram(np.angle(along), SLICES, (-np.pi, np.pi))[0] for along in turns.T]
    gathered = np.abs(turns.mean(axis=0)) > 2.5 * chance
    return [
        axis
        for axis in range(3)
        if gathered[axis] and frame.box[axis].any() and counts[axis].min() < 0.2 * counts[axis].mean()
    ]


class _Layer(Step):
    guide: Selection = option("Atoms of the layer")
    axes: list[int] = option("The box vectors that cross it")

    def offsets(self, draft: Draft) -> Array:
        """From the middle of the box to the nearest image of the layer's middle."""
        points = gather(draft.positions, self.guide.atoms) - box_middles(draft, "tric")[:, None]
        fractions = np.angle(_turns(points, draft.boxes)[..., self.axes].sum(axis=1)) / (2 * np.pi)
        return np.asarray(times_matrices(fractions, draft.boxes[:, self.axes]))


class CenterLayer(_Layer):
    def apply(self, draft: Draft) -> None:
        draft.move(-self.offsets(draft))


class WrapLayer(Wrap, _Layer):
    def needs(self, used: Array) -> Array:
        needed = super().needs(used)
        needed[self.guide.atoms] |= bool(len(self.members))
        return needed

    def middles(self, draft: Draft) -> Array:
        return box_middles(draft, "tric") + (self.offsets(draft) if len(self.members) else 0)

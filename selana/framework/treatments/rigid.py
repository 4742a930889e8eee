"""The steps that move or turn a frame as a whole."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Literal

import numpy as np

from selana.errors import SelanaError, counted, warn
from selana.framework.options import option
from selana.framework.treatments.draft import Draft
from selana.framework.treatments.periodic import MIDDLE, BoxCentre, Cluster, Whole, box_middles
from selana.framework.treatments.step import Step
from selana.model.selection import Selection
from selana.numerics.arrays import Array
from selana.numerics.geometry.moving import extent_middles
from selana.numerics.geometry.superposition import Superposition, superposed
from selana.numerics.geometry.vectors import times_matrices

if TYPE_CHECKING:
    from selana.framework.system import System

Motion = Literal["rot+trans", "translation", "xy", "rotxy+transxy", "transxy", "progressive"]
IN_THE_PLANE = ("xy", "rotxy+transxy", "transxy")


class Translate(Step):
    """Move all atoms by a vector."""

    vector: tuple[float, float, float] = option("The vector", unit="nm")

    def apply(self, draft: Draft) -> None:
        draft.move(np.array(self.vector))


class Center(Step):
    """Move all atoms so that a selection is in the middle of the box.

    As in `trjconv`, its centre is halfway between its least and greatest coordinates. With `mean` it is the mean of
    its positions, and for the centre of mass, write `center com of SELECTION`.
    """

    sel: Selection = option("Positions to centre")
    middle: BoxCentre = option(MIDDLE, "tric")
    mean: bool = option("Centre the mean of the positions, not their extent")

    def apply(self, draft: Draft) -> None:
        block = draft.block
        xyz, present = block[self.sel], block.present(self.sel)
        if (empty := ~present.any(axis=1)).any():
            name, time = self.sel.name.strip(), draft.times[empty][0]
            raise SelanaError(f"At {time:g} ps, '{name}' is empty, so there is nothing to centre on.")
        centres = xyz.mean(axis=1, dtype=float, where=present[..., None]) if self.mean else extent_middles(xyz, present)
        draft.move(box_middles(draft, self.middle) - centres)


class Fit(Step):
    """Lay each frame on the structure of -s, by a mass-weighted least-squares fit of a selection.

    The structure is made whole, and stays where it is; `to FILE` names another. `translation` does not turn the frame.
    `xy`, or `rotxy+transxy`, moves it only within the xy plane, and `transxy` does that without turning it.
    `progressive` lays each frame on the one before. The box, the velocities and the forces turn with the atoms.

    After `cluster` or `auto`, the structure's molecules are brought together too. The selection of a FILE with other
    atoms, such as a crystal structure without hydrogens, is made anew there.
    """

    sel: Selection = option("Positions to fit on", static=True)
    motion: Motion = option("What the fit may do", "rot+trans")
    to: Path | None = option("The structure to fit on, if not that of -s")
    whole: bool = option("Make molecules whole first", True)

    @property
    def turns(self) -> bool:
        return self.motion not in ("translation", "transxy")

    def expanded(self, system: "System") -> Sequence[Step]:
        if self.turns and len(self.sel) < (least := 2 if self.motion in IN_THE_PLANE else 3):
            size = counted(len(self.sel), "position")
            raise SelanaError(f"'{self.sel.name.strip()}' has {size}, and this fit needs at least {least}.")
        self.in_order = self.motion == "progressive"
        self.to = self.to and self.to.absolute()  # the file is read again for each pass
        return [Whole(), self] if self.whole else [self]

    def prepare(self, system: "System") -> None:
        # A complex that the frames hold together must be together in the structure too.
        steps = system.treatment.steps
        joining = tuple(step for step in steps if step == Whole() or (self.whole and isinstance(step, Whole | Cluster)))
        joined = replace(system, treatment=replace(system.treatment, steps=joining))
        target = self._in_file(joined, self.to) if self.to else joined.reference[self.sel]
        if np.isnan(system.topology.known_masses[self.sel.atoms]).any() or not self.sel.masses.any():
            warn(f"'{self.sel.name.strip()}' has no known masses, so its positions count alike in the fit.")
            weights = np.ones(len(self.sel))
        else:
            weights = self.sel.masses
        turning = "none" if not self.turns else "about z" if self.motion in IN_THE_PLANE else "free"
        self.fitting = Superposition(target, weights, turning)  # type: ignore[arg-type]
        self.centre = self.fitting.centre

    def _in_file(self, system: "System", path: Path) -> Array:
        """The same atoms, if the file has them in the same places, and else what the selection's text selects there."""
        from selana.framework.loading import load

        other, ours, atoms = load(path), system.topology, self.sel.atoms
        theirs = other.topology
        named = ours.has("names") and theirs.has("names")
        if atoms.max() < theirs.n_atoms and (not named or np.array_equal(ours.names[atoms], theirs.names[atoms])):
            positions = np.zeros((ours.n_atoms, 3), np.float32)
            positions[: theirs.n_atoms] = other.treated(rmpbc=False).reference.block.stored("positions")[
                0, : ours.n_atoms
            ]
            structure = replace(system.configuration, positions=positions, velocities=None, box=other.reference.box)
            return replace(system, configuration=structure).reference[self.sel]
        same = other.select(
            "all" if theirs.n_atoms == len(atoms) == len(self.sel) else self.sel.name, may_be_empty=True
        )
        if len(same) != len(self.sel):
            raise SelanaError(
                f"'{self.sel.name.strip()}' has {counted(len(self.sel), 'position')} in {ours.source}, but "
                f"{len(same):,} in {path}. A fit needs the same in both."
            )
        if named and not np.array_equal(ours.names[self.sel.first_atoms], theirs.names[same.first_atoms]):
            warn(f"The atoms of '{self.sel.name.strip()}' have other names in {path}. They are paired in their order.")
        return other.treated(rmpbc=True).reference[same]

    def apply(self, draft: Draft) -> None:
        xyz = draft.block[self.sel]
        centres, rotations = self._progressive(xyz) if self.in_order else self.fitting.motion(xyz)
        shifts = self.centre - times_matrices(centres, rotations)
        draft.move(shifts * [1, 1, self.motion not in IN_THE_PLANE], rotations if self.turns else None)

    def _progressive(self, xyz: Array) -> tuple[Array, Array]:
        motions = []
        for frame in xyz:
            motions.append(self.fitting.motion(frame))
            self.fitting = replace(self.fitting, target=superposed(frame, *motions[-1]))
        centres, rotations = map(np.concatenate, zip(*motions, strict=True))
        return centres, rotations

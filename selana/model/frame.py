"""Read-only frames, alone and in blocks, and the geometry of their periodic cells."""

from collections.abc import Callable, Container, Hashable, Iterator
from dataclasses import dataclass, field
from typing import Any, TypeVar

import numpy as np

from selana.errors import SelanaError
from selana.model.selection import Field, Selection
from selana.numerics.arrays import Array, read_only
from selana.numerics.geometry.vectors import angle_between, bond_angles, dihedral_angles, length
from selana.numerics.pairs import neighbours
from selana.numerics.periodic.cell import Cell

T = TypeVar("T")


@dataclass(eq=False, repr=False)
class Block:
    """Consecutive frames. Every array that it gives has the frames along its first axis.

    A block holds all the positions that a selection can have; `present` tells which of them each frame selects.
    """

    indices: Array  # of the frames among those analysed, from 0
    times: Array  # ps
    steps: Array
    boxes: Array  # (frames, 3, 3) in nm, with a box vector in each row
    cell: Cell  # the periodicity that distances follow: none with -nopbc
    load: Callable[[Field], Array]
    planned: Container[object] | None = None  # the evaluators that enough atoms were read for; None if all were
    # The boxes before a treatment turned them, which files need; None if they are `boxes`.
    boxes_as_stored: Array | None = None
    entries: Array | None = None  # where the frames are in their files
    # The same frames with whole molecules, if these are made whole only on demand. See `Treatment.whole_for`.
    made_whole: "Block | None" = None
    shapes: bool = False  # whether `block[selection]` takes atoms from those too, and not only centres
    _known: dict[Hashable, Any] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.times)

    def __iter__(self) -> Iterator["Frame"]:
        return (Frame(self, row) for row in range(len(self)))

    def __getitem__(self, selection: Selection) -> Array:
        """Coordinates in nm, with the shape (frames, positions, 3)."""
        of_atoms = self.shapes and getattr(selection, "kind", None) in ("atom", "mixed")
        return (self.whole if of_atoms else self)._vectors(selection, "positions")

    def velocities(self, selection: Selection) -> Array:
        """In nm/ps; NaN in frames that have none."""
        return self._vectors(selection, "velocities")

    def forces(self, selection: Selection) -> Array:
        """In kJ/mol/nm; NaN in frames that have none."""
        return self._vectors(selection, "forces")

    def present(self, selection: Selection, per: int = 1) -> Array:
        """Which positions each frame selects; with `per`, which pairs, triplets or quartets of them."""
        self._check(selection)
        if selection.points.present is None:
            return np.broadcast_to(True, (len(self), len(selection) // per))
        present = selection.points.present(self).reshape(len(self), -1, per)
        if per > 1 and (split := (present != present[:, :, :1]).any(axis=(1, 2))).any():
            raise SelanaError(
                f"At {self.times[split][0]:g} ps, selection '{selection.name}' holds only part of a set of {per} "
                "positions. Select whole sets, for example with `same residue as` or `res_com`."
            )
        return read_only(present[:, :, 0])

    def tuples(self, selection: Selection, size: int) -> list[Array]:
        """The first, second, ... members of the consecutive sets of `size` positions."""
        return [self[selection][:, member::size] for member in range(size)]

    def only_present(self, selection: Selection, values: Array, per: int = 1) -> Array:
        """`values` of the shape (frames, sets, ...), with NaN for the absent sets so that collectors skip them."""
        if selection.points.present is None:
            return values
        present = self.present(selection, per)
        return np.where(present.reshape(present.shape + (1,) * (values.ndim - 2)), values, np.nan)

    def masses(self, selection: Selection) -> Array:
        """Of the atoms that each position is computed from in each frame; 0 for an absent position."""
        return self._totals(selection, selection.masses, selection.topology.masses_of)

    def charges(self, selection: Selection) -> Array:
        return self._totals(selection, selection.charges, selection.topology.charges.take)

    def _totals(self, selection: Selection, static: Array, of_atoms: Callable[[Array], Array]) -> Array:
        totals = selection.points.totals(self, of_atoms) if selection.dynamic else static
        return np.asarray(totals * self.present(selection))

    def coverage(self, selection: Selection) -> Array:
        """The share of all directions that the selection's `insolidangle` admits; 1 if it has none."""
        self._check(selection)
        covered = selection.points.coverage
        return self.once(covered, lambda: covered(self)) if covered else np.ones(len(self))

    @property
    def volumes(self) -> Array:
        return np.asarray(np.abs(np.linalg.det(self.boxes.astype(float))))

    @property
    def unturned_boxes(self) -> Array:
        """The boxes as they were before any fit, which is how a file must hold them."""
        return self.boxes if self.boxes_as_stored is None else self.boxes_as_stored

    def require_boxes(self, purpose: str) -> None:
        """Refuse frames without a box. `purpose` ends the message, as in "to cut into slices"."""
        for time in self.times[(self.unturned_boxes.diagonal(0, 1, 2) <= 0).any(axis=1)]:
            raise SelanaError(f"The frame at {time:g} ps has no box {purpose}.")

    def upright_boxes(self, axis: int | None = None) -> Array:
        """`boxes`, for a quantity that goes along their axes or along one of them. Turned boxes are refused."""
        self.once("sliced", bool)  # for `met_images`: a quantity along the box relies on its periodicity
        along = slice(None) if axis is None else axis
        if not np.array_equal(self.boxes[..., along], self.unturned_boxes[..., along]):
            raise SelanaError(
                "This analysis needs an upright box, and the treatment turns it. "
                "Leave out the fit, or use 'fit translation'; along z, 'fit xy' works too."
            )
        return self.boxes

    def displacement(self, start: Array, end: Array) -> Array:
        return self.cell.displacement(start, end)

    def distance(self, start: Array, end: Array) -> Array:
        return length(self.displacement(start, end))

    def angle(self, a: Array, b: Array, c: Array) -> Array:
        """The angles at `b` in degrees."""
        return bond_angles(self.cell, a, b, c)

    def dihedral(self, a: Array, b: Array, c: Array, d: Array) -> Array:
        """In degrees from -180 to 180, with cis at 0."""
        return dihedral_angles(self.cell, a, b, c, d)

    def nearest(self, points: Array, reference: Array, cutoff: float = np.inf) -> Array:
        """The distance from each point to the nearest reference point; inf where none is within `cutoff`."""
        return neighbours.nearest(self.cell, points, reference, cutoff)

    def within(self, points: Array, reference: Array, cutoff: float) -> Array:
        """Which points have a reference point within `cutoff`."""
        return neighbours.within(self.cell, points, reference, cutoff)

    def pairs(self, first: Array, second: Array, cutoff: float) -> list[neighbours.Pairs]:
        """For each frame, what `Frame.pairs` gives."""
        return [frame.pairs(first[frame.row], second[frame.row], cutoff) for frame in self]

    def chosen(self, selection: Selection) -> list[Array]:
        """For each frame, the selected positions as indices."""
        return [frame.chosen(selection) for frame in self]

    def atoms(self, selection: Selection) -> list[Array]:
        """For each frame, the selected atoms."""
        return [frame.atoms(selection) for frame in self]

    def stored(self, what: Field) -> Array:
        """The vectors as read, by atom index. Evaluators use this; only the planned atoms are valid."""
        return self.once(what, lambda: read_only(self.load(what)))

    @property
    def whole(self) -> "Block":
        """The frames to take centres from."""
        return self.made_whole or self

    @property
    def met_images(self) -> bool:
        """Whether anything has relied on the periodicity of these frames."""
        return self.cell.is_used or self.knows("sliced")

    def once(self, key: Hashable, compute: Callable[[], T]) -> T:
        """Compute a value for this block only the first time that it is asked for."""
        if key not in self._known:
            self._known[key] = compute()
        value: T = self._known[key]
        return value

    def knows(self, key: Hashable) -> bool:
        return key in self._known

    def _vectors(self, selection: Selection, what: Field) -> Array:
        self._check(selection)
        return read_only(selection.points.vectors(self, what))

    def _check(self, selection: Selection) -> None:
        if not isinstance(selection, Selection):
            raise TypeError(f"a frame is indexed with a Selection, not with {type(selection).__name__}")
        if self.planned is not None and selection.points not in self.planned:
            raise SelanaError(
                f"The atoms of selection '{selection.name}' were not read. "
                "Make it an option of the module, or store it in an attribute in `prepare`."
            )


@dataclass(frozen=True, repr=False)
class Frame:
    """One frame. Lengths are in nm, times in ps, and every distance is to the nearest periodic image."""

    block: Block
    row: int

    def __repr__(self) -> str:
        return f"<Frame {self.index} at {self.time:g} ps>"

    @property
    def rows(self) -> slice:
        """This frame alone, along the first axis of its block's arrays."""
        return slice(self.row, self.row + 1)

    @property
    def index(self) -> int:
        """Its number among the frames, from 0."""
        return int(self.block.indices[self.row])

    @property
    def time(self) -> float:
        """In ps."""
        return float(self.block.times[self.row])

    @property
    def step(self) -> int:
        """The step of the simulation."""
        return int(self.block.steps[self.row])

    @property
    def box(self) -> Array:
        """The three box vectors as rows, in nm."""
        return read_only(self.block.boxes[self.row])

    @property
    def unturned_box(self) -> Array:
        """The box as it was before any fit."""
        return read_only(self.block.unturned_boxes[self.row])

    @property
    def volume(self) -> float:
        """Of the box, in nm³."""
        return abs(float(np.linalg.det(self.box.astype(float))))

    @property
    def cell(self) -> Cell:
        return self.block.once(("cell", self.row), lambda: self.block.cell[self.row])

    def __getitem__(self, selection: Selection) -> Array:
        """The selected coordinates, with the shape (positions, 3)."""
        return self._selected(selection, self.block[selection])

    def velocities(self, selection: Selection) -> Array:
        """In nm/ps; NaN if the frame has none."""
        return self._selected(selection, self.block.velocities(selection))

    def forces(self, selection: Selection) -> Array:
        """In kJ/mol/nm; NaN if the frame has none."""
        return self._selected(selection, self.block.forces(selection))

    def present(self, selection: Selection) -> Array:
        """For each position that the selection can hold, whether this frame selects it."""
        return np.asarray(self.block.present(selection)[self.row])

    def coverage(self, selection: Selection) -> float:
        """The share of all directions that an `insolidangle` selection admits."""
        return float(self.block.coverage(selection)[self.row])

    def chosen(self, selection: Selection) -> Array:
        """The selected positions as indices, for use with `selection.masses`, `selection.ids` and the like."""
        self.block.present(selection)
        return selection.points.chosen(self.block, self.row)

    def atoms(self, selection: Selection) -> Array:
        """The selected atoms, counted from 0."""
        self.block.present(selection)
        present = selection.points.atoms_present
        return selection.atoms[present(self.block)[self.row]] if present else selection.atoms

    def displacement(self, start: Array, end: Array) -> Array:
        """The shortest vectors from `start` to `end`, which broadcast against each other."""
        return np.asarray(self.cell.nearest_image(np.subtract(end, start)[None])[0])

    def distance(self, start: Array, end: Array) -> Array:
        """The lengths of the shortest vectors from `start` to `end`."""
        return length(self.displacement(start, end))

    def angle(self, a: Array, b: Array, c: Array) -> Array:
        """The angles at `b` in degrees."""
        return angle_between(self.displacement(b, a), self.displacement(b, c))

    def dihedral(self, a: Array, b: Array, c: Array, d: Array) -> Array:
        """In degrees from -180 to 180, with cis at 0."""
        points = np.broadcast_arrays(a, b, c, d)
        return dihedral_angles(self.cell, *map(_as_block, points)).reshape(points[0].shape[:-1])

    def nearest(self, points: Array, reference: Array, cutoff: float = np.inf) -> Array:
        """The distance from each point to the nearest reference point; inf where none is within `cutoff`."""
        return np.asarray(neighbours.nearest(self.cell, _as_block(points), _as_block(reference), cutoff)[0])

    def within(self, points: Array, reference: Array, cutoff: float) -> Array:
        """Which points have a reference point within `cutoff`."""
        return np.asarray(neighbours.within(self.cell, _as_block(points), _as_block(reference), cutoff)[0])

    def pairs(self, first: Array, second: Array, cutoff: float) -> neighbours.Pairs:
        """The indices into `first` and `second`, and the distances, of all pairs within `cutoff`."""
        return neighbours.pairs(self.cell, _as_block(first)[0], _as_block(second)[0], cutoff)

    def _selected(self, selection: Selection, vectors: Array) -> Array:
        if selection.masked or selection.points.present is None:
            return np.asarray(vectors[self.row])
        return read_only(vectors[self.row].take(self.chosen(selection), axis=0))


def _as_block(points: Array) -> Array:
    return np.reshape(points, (1, -1, 3))

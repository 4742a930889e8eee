"""A compiled selection: what it can select, and how to evaluate it on frames."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from selana.errors import SelanaError, counted
from selana.model.topology import Topology, number_runs
from selana.numerics.arrays import Array, owners, read_only, run_starts
from selana.numerics.geometry.bodies import Bodies

if TYPE_CHECKING:
    from selana.model.frame import Block

Field = Literal["positions", "velocities", "forces"]
Kind = Literal["atom", "residue", "molecule", "centre", "fixed", "mixed"]


@dataclass(frozen=True, eq=False, kw_only=True)
class Points:
    """All the positions that an expression can give, each made from a run of `atoms`."""

    kind: Kind
    atoms: Array
    starts: Array
    ids: Array  # the index of each position's atom, residue or molecule
    reads: tuple[Array, ...]  # every atom whose coordinates the functions below use
    vectors: Callable[["Block", Field], Array]  # (frames, positions, 3), of absent positions too
    # Sums a value of atoms over those that each position is computed from: in each frame, or without a block in any.
    totals: Callable[["Block | None", Callable[[Array], Array]], Array]
    present: Callable[["Block"], Array] | None = None  # (frames, positions); None if all always are
    atoms_present: Callable[["Block"], Array] | None = None  # (frames, atoms); None if all always are
    order: Callable[["Block", int], Array] | None = None  # a frame's present positions, if not ascending
    coverage: Callable[["Block"], Array] | None = None  # the share of all directions that `insolidangle` admits

    def __len__(self) -> int:
        return len(self.ids)

    def chosen(self, block: "Block", frame: int) -> Array:
        if self.order:
            return self.order(block, frame)
        return np.flatnonzero(self.present(block)[frame]) if self.present else np.arange(len(self))


@dataclass(frozen=True, eq=False, repr=False)
class Selection:
    """Positions chosen from a system: `frame[selection]` gives their coordinates.

    The attributes describe every position that the selection can hold. In a dynamic selection, each frame holds
    some of them.
    """

    name: str
    topology: Topology
    points: Points
    masked: bool = False  # frames keep the absent positions, and `present` tells them apart
    compact: bool = False  # it is measured as one body
    system: Any = None  # that it was made for

    def __len__(self) -> int:
        return len(self.points)

    def __repr__(self) -> str:
        size = counted(len(self), "atom" if self.kind == "atom" else "position")
        return f"<Selection {self.name!r}: {'dynamic, up to ' if self.dynamic else ''}{size}>"

    @property
    def dynamic(self) -> bool:
        """Whether frames differ in which of its positions they pick."""
        return self.points.atoms_present is not None

    @property
    def kind(self) -> Kind:
        """What each position stands for."""
        return self.points.kind

    @property
    def atoms(self) -> Array:
        """The indices, from 0, of the atoms that the positions are made of."""
        return read_only(self.points.atoms)

    @property
    def owners(self) -> Array:
        """For each of `atoms`, the position that it belongs to."""
        return owners(self.points.starts)

    @property
    def ids(self) -> Array:
        """For each position the index, from 0, of its atom; for a centre, that of its residue or molecule."""
        return read_only(self.points.ids)

    @property
    def first_atoms(self) -> Array:
        """An atom to name each position after."""
        if (np.diff(self.points.starts) == 0).any():
            raise SelanaError(f"Selection '{self.name}' holds a fixed position, where positions of atoms are needed.")
        return np.asarray(self.atoms[self.points.starts[:-1]])

    @cached_property
    def masses(self) -> Array:
        """For each position, the mass in u of the atoms that it is computed from."""
        return read_only(self.points.totals(None, self.topology.masses_of))

    @cached_property
    def charges(self) -> Array:
        """For each position, the charge in e of those atoms."""
        return read_only(self.points.totals(None, self.topology.charges.take))

    @cached_property
    def labels(self) -> list[str]:
        """A short name for each position, such as "TYR12 CA"."""
        label: Callable[[int], str] | None = {
            "atom": self.topology.atom_label,
            "residue": self.topology.residue_label,
            "molecule": lambda atom: f"mol {self.topology.molindex[atom] + 1}",
        }.get(self.kind)
        if label:
            return [label(atom) for atom in self.first_atoms]
        return [self.name] if len(self) == 1 else [f"position {i + 1}" for i in range(len(self))]

    @cached_property
    def reference(self) -> Array:
        """Its positions in the structure file, treated like the frames; or in the first frame, if it has none."""
        return np.asarray(self.system.reference[self])

    def set_labels(self, size: int) -> list[str]:
        """A name for each consecutive set of `size` positions."""
        if len(self) == size:
            return [self.name]
        return [" - ".join(self.labels[start : start + size]) for start in range(0, len(self), size)]

    def runs(self, by: Literal["residue", "molecule"]) -> Array:
        """Where each residue or molecule starts among the positions, followed by their count."""
        index = self.topology.resindex if by == "residue" else self.topology.molindex
        of_position = index[self.first_atoms]
        if (index[self.atoms] != of_position[self.owners]).any():
            raise SelanaError(f"Selection '{self.name}' cannot be split by {by}: one of its positions spans several.")
        return run_starts(number_runs(of_position))

    def molecules(self) -> Bodies:
        """Its positions, gathered by molecule."""
        self.runs("molecule")  # refuses a position that spans several
        return Bodies.by_label(self.topology.molindex[self.first_atoms])

    def require_mass(self, bodies: Bodies) -> None:
        """Refuse bodies of its positions that have no centre of mass."""
        if (massless := bodies.masses(self.masses)[0] <= 0).any():
            which = "" if len(bodies) == 1 else f" in molecule {massless.argmax() + 1} of its {len(bodies):,}"
            raise SelanaError(f"Selection '{self.name.strip()}' has no mass{which}, and so no centre of mass.")

    def sum_by(self, by: Literal["residue", "molecule"], values: Array) -> Array:
        """From a value for each position along the last axis, the sum for each residue or molecule."""
        if np.shape(values)[-1:] != (len(self),):
            raise SelanaError(
                f"Selection '{self.name}' needs {len(self):,} values along the last axis, not {np.shape(values)}."
            )
        return np.asarray(np.add.reduceat(np.asarray(values) * 1, self.runs(by)[:-1], axis=-1))

    def mean_by(self, by: Literal["residue", "molecule"], values: Array) -> Array:
        """The same with the mean."""
        return np.asarray(self.sum_by(by, values) / np.diff(self.runs(by)))

    def count_by(self, by: Literal["residue", "molecule"], pairs: tuple[Array, ...]) -> Array:
        """For each residue or molecule, with how many different points it makes `pairs`, where it came first."""
        if self.dynamic and not self.masked:
            raise SelanaError(f"Selection '{self.name}' changes, so the positions in its pairs cannot be told apart.")
        starts, others = self.runs(by), int(pairs[1].max(initial=0)) + 1
        return np.bincount(np.unique(owners(starts)[pairs[0]] * others + pairs[1]) // others, minlength=len(starts) - 1)

"""What `selana traj` writes columns for: single positions, whole selections, or molecules."""

from dataclasses import dataclass

import numpy as np

from selana import Array, SelanaError, Selection, System, note
from selana.numerics.arrays import ranges
from selana.toolbox import Bodies


@dataclass(frozen=True)
class Subject:
    """The positions of a selection, or the `bodies` that they form."""

    selection: Selection
    bodies: Bodies | None
    names: list[str]

    @classmethod
    def each_position(cls, selection: Selection) -> "Subject":
        if selection.kind != "atom":
            return cls(selection, None, selection.labels)
        return cls(selection, None, [f"atom {atom + 1}" for atom in selection.atoms])

    @classmethod
    def as_a_whole(cls, selection: Selection) -> "Subject":
        return cls(selection, Bodies.of_runs([len(selection)]), [selection.name.strip()])

    @classmethod
    def each_molecule(cls, selection: Selection) -> "Subject":
        bodies = selection.molecules()
        numbers = selection.topology.molindex[selection.first_atoms[bodies.first_members]]
        return cls(selection, bodies, [f"mol {number + 1}" for number in numbers])

    @classmethod
    def numbered_molecules(cls, group: Selection, system: System) -> "Subject":
        """The molecules whose numbers an index group lists in place of atoms."""
        molindex, numbers, name = system.topology.molindex, group.atoms, group.name.strip()
        if group.dynamic or group.kind != "atom" or numbers.max() > molindex.max():
            raise SelanaError(
                f"With -mol, the group '{name}' must list molecule numbers from 1 to {molindex.max() + 1:,}. "
                "To split a group of atoms into molecules, give it with -sel."
            )
        note(f"-mol: the numbers in the group '{name}' are taken for those of molecules.")
        every = Bodies.by_label(molindex)
        sizes = np.diff(every.starts)[numbers]
        atoms = system.select(every.members[ranges(every.starts[numbers], sizes)], name)
        return cls(atoms, Bodies.of_runs(sizes), [f"mol {number + 1}" for number in numbers])

    @property
    def named_atoms(self) -> Array:
        """An atom to stand for each column in a structure file."""
        atoms = self.selection.first_atoms
        return atoms[self.bodies.first_members] if self.bodies else atoms

    def means(self, vectors: Array, masses: Array) -> Array:
        return self.bodies.centres(vectors, masses) if self.bodies else vectors

    def sums(self, vectors: Array, present: Array) -> Array:
        return self.bodies.sums(vectors * present[..., None]) if self.bodies else vectors

"""The carbons of all tails in one list, and their orientation."""

from collections.abc import Iterator, Sequence

import numpy as np

from selana import Array, Block, SelanaError, Selection, System, warn
from selana.numerics.arrays import starts_of
from selana.numerics.geometry.centres import gather
from selana.toolbox import cross, length, unit
from selana.tools.interfaces.tails import Tails, hydrogens_on

WIDEST_SEGMENT = 0.3  # nm between the neighbours of a carbon


class Segments:
    """Arrays over "carbons" follow the tails, chain by chain. `inner` indexes those with a neighbour on each side."""

    def __init__(self, system: System, tails: Sequence[Tails], bonds: Array, chosen: Selection | None) -> None:
        """The hydrogens among `bonds` are used. Of the carbons, only those of `chosen` count, if it is given."""
        self.tails, self.chosen = tails, chosen
        self.atoms = np.concatenate([each.carbons.ravel() for each in tails])
        self.carbons = system.select(self.atoms, "the carbons")
        places = list(self.by_tails(np.arange(len(self.atoms))))
        self.inner = np.concatenate([each[:, 1:-1].ravel() for each in places])
        self.second = np.concatenate([each[:, 1].repeat(each.shape[1]) for each in places])  # of each one's chain
        self.bearers, hydrogens = hydrogens_on(system.topology, bonds, self.atoms)
        self.hydrogens = system.select(hydrogens, "the hydrogens") if len(hydrogens) else None
        self.hydrogen_counts = np.bincount(self.bearers, minlength=len(self.atoms))
        if chosen is not None:
            place_of = np.full(system.topology.n_atoms, -1)
            place_of[chosen.atoms] = np.arange(len(chosen))
            self.place_in_chosen = place_of[self.atoms]

    def by_tails(self, values: Array) -> Iterator[Array]:
        """Split values of the carbons into an array of the shape (chains, carbons, ...) for each kind of tail."""
        starts = starts_of(np.array([each.carbons.size for each in self.tails]))
        for each, part in zip(self.tails, np.split(values, starts[1:-1]), strict=True):
            yield part.reshape(*each.carbons.shape, *values.shape[1:])

    def present(self, block: Block) -> Array:
        if self.chosen is None:
            return np.ones((len(block), len(self.atoms)), bool)
        return np.asarray(block.present(self.chosen)[:, self.place_in_chosen] & (self.place_in_chosen >= 0))

    def arms(self, block: Block) -> tuple[Array, Array]:
        """The vectors from each inner carbon to the one before it, and to the one after."""
        before, at, after = (gather(block[self.carbons], self.inner + step) for step in (-1, 0, 1))
        return block.displacement(at, before), block.displacement(at, after)

    def tensor(self, block: Block, back: Array, ahead: Array, normals: Array) -> Array:
        """Sx, Sy and Sz with the shape (frames, carbons, 3); 0 at the ends of a chain."""
        normals = _of(normals, self.inner)
        across, along = _order(cross(ahead, back), normals), _order(ahead - back, normals)
        if np.isnan(along).any():
            raise SelanaError(
                f"At {block.times[np.isnan(along).any(axis=1)][0]:g} ps, two carbons or centres coincide."
            )
        # Three carbons in a line span no plane, and any direction across it is as good as another.
        across = np.where(np.isnan(across), -along / 2, across)
        tensor = np.zeros((len(block), len(self.atoms), 3), np.float32)
        tensor[:, self.inner] = np.stack([across, -across - along, along], axis=-1)  # its trace is zero
        return tensor

    def deuterium(self, block: Block, tensor: Array, normals: Array) -> Array:
        """-Scd of each carbon: from its hydrogens, or else from where an ideal CH2 would have them."""
        order = -(2 * tensor[..., 0] + tensor[..., 1]) / 3
        if self.hydrogens is not None:
            bonds = block.displacement(gather(block[self.carbons], self.bearers), block[self.hydrogens])
            bearing = np.flatnonzero(self.hydrogen_counts)
            counts = self.hydrogen_counts[bearing]
            sums = np.add.reduceat(_order(bonds, _of(normals, self.bearers)), starts_of(counts)[:-1], axis=1)
            order[:, bearing] = -sums / counts
        return np.asarray(order)

    def warn_of_doubts(self, system: System) -> None:
        topology, inner = system.topology, self.atoms[self.inner]
        back, ahead = self.arms(system.first_frame.block)
        spans = length(ahead - back)[0]
        if spans.max() > WIDEST_SEGMENT:
            warn(
                f"The neighbours of {topology.atom_label(inner[spans.argmax()])} are {spans.max():.2f} nm apart. "
                "Unless these are coarse-grained beads, they are not consecutive carbons of one chain."
            )
        if topology.has("masses"):
            united_ch = (np.abs(topology.masses_of(inner) - 13.019) < 0.01) & (self.hydrogen_counts[self.inner] == 0)
            if united_ch.any():
                names = ", ".join(np.unique(topology.names[inner[united_ch]]))
                warn(f"Scd is not valid for the united CH atoms {names}: it takes each carbon for a CH2.")


def _of(normals: Array, carbons: Array) -> Array:
    """Normals are one vector for all, or one for each frame and carbon."""
    return normals if normals.ndim == 1 else normals[:, carbons]


def _order(vectors: Array, normals: Array) -> Array:
    """(3 cos² - 1) / 2 of the angle between vectors and unit normals."""
    return np.asarray(1.5 * np.einsum("...d,...d->...", unit(vectors), normals) ** 2 - 0.5)

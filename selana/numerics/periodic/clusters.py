"""Bringing whole molecules together across the periodic boundary."""

import numpy as np

from selana.numerics.arrays import Array, owners, run_starts
from selana.numerics.geometry.centres import centres, gather
from selana.numerics.geometry.vectors import length
from selana.numerics.jit import kernel
from selana.numerics.pairs.neighbours import pairs
from selana.numerics.periodic.cell import Cell, image_of

CONTACT = 0.5  # nm


class Cluster:
    """Finds the images in which the molecules of some atoms lie together. `molecules` labels every atom."""

    def __init__(self, molecules: Array, atoms: Array) -> None:
        atoms = np.unique(atoms)
        self.atoms = atoms[np.argsort(molecules[atoms], kind="stable")]
        self.starts = run_starts(molecules[self.atoms])
        self.owners = owners(self.starts)
        self.labels = molecules[self.atoms[self.starts[:-1]]]

    def shifts_by_centres(self, cell: Cell, xyz: Array, middles: Array) -> Array:
        """The lattice vector that each whole molecule moves by, with the shape (frames, molecules, 3).

        The one nearest to a frame's middle stays. The others join one by one, the one whose centre can come nearest to
        that of a placed one first.
        """
        points = centres(xyz, self.atoms, self.starts, np.ones(len(self.atoms)))
        anchors = length(cell.displacement(middles[:, None], points)).argmin(axis=1)
        shifts = np.zeros(points.shape)
        _join_nearest(cell.lattice, points.astype(float), anchors, shifts)
        return shifts

    def shifts_by_contacts(self, cell: Cell, xyz: Array) -> Array:
        """The same, where the largest stays, and the one with most contacts joins first, in the image that has them.

        So a long molecule lands against its partner, where the nearest image of its centre might not. One without
        contacts goes by its centre.
        """
        count = len(self.starts) - 1
        shifts = np.zeros((len(xyz), count, 3), np.float32)
        if count < 2:
            return shifts
        points, middles = gather(xyz, self.atoms), centres(xyz, self.atoms, self.starts, np.ones(len(self.atoms)))
        anchor = int(np.diff(self.starts).argmax())
        for frame in np.flatnonzero(np.isfinite(cell.safe_radius)).tolist():
            one = cell[frame]
            links, images, weights = self._contacts(one, points[frame])
            steps = np.zeros((count, 3))
            while (loose := _grow(anchor, links, images, weights, steps)).any():
                links, images, weights = self._with_bridges(one, middles[frame], loose, links, images, weights)
            shifts[frame] = steps @ one.vectors[0]
        return shifts

    def _contacts(self, cell: Cell, points: Array) -> tuple[Array, Array, Array]:
        """Pairs of molecules, the box vectors that bring the second to the first, and the contacts made so."""
        others = np.flatnonzero(self.owners != np.diff(self.starts).argmax())  # the largest needs no search of its own
        first, second, _ = pairs(cell, points, points[others], min(CONTACT, 0.99 * float(cell.safe_radius[0])))
        apart = self.owners[first] != self.owners[others[second]]
        first, second = first[apart], others[second[apart]]
        rows = np.column_stack([self.owners[first], self.owners[second], _images(cell, points[second] - points[first])])
        kinds, weights = np.unique(rows, axis=0, return_counts=True)
        return kinds[:, :2], kinds[:, 2:], weights.astype(float)

    def _with_bridges(
        self, cell: Cell, middles: Array, loose: Array, links: Array, images: Array, weights: Array
    ) -> tuple[Array, Array, Array]:
        """Adds a weak link from each molecule that touches none of the placed ones to the nearest of them."""
        placed, loose = np.flatnonzero(~loose), np.flatnonzero(loose)
        gaps = np.linalg.norm(cell.displacement(middles[None, placed, None], middles[None, None, loose])[0], axis=2)
        partners = placed[np.nan_to_num(gaps).argmin(axis=0)]
        bridges = _images(cell, middles[loose] - middles[partners])
        weak = 1 / (2 + np.nan_to_num(gaps).min(axis=0))
        return (
            np.vstack([links, np.column_stack([partners, loose])]),
            np.vstack([images, bridges]),
            np.append(weights, weak),
        )


def _images(cell: Cell, vectors: Array) -> Array:
    """How many of each box vector take these vectors to their nearest images."""
    moves = np.nan_to_num(cell.nearest_image(vectors[None])[0] - vectors)
    return np.array(np.rint(moves @ np.linalg.pinv(cell.vectors[0].astype(float))), np.int64)


def _grow(anchor: int, links: Array, images: Array, weights: Array, steps: Array) -> Array:
    """Fill `steps` along the strongest links, and tell which molecules they do not reach."""
    order, groups = np.argsort(-weights, kind="stable"), np.arange(len(steps))
    _join(np.ascontiguousarray(links[order]), np.ascontiguousarray(images[order]), groups, steps)
    steps -= steps[anchor]
    return np.asarray(groups != groups[anchor])


@kernel
def _join(links: Array, images: Array, groups: Array, steps: Array) -> None:
    steps[:] = 0
    for link in range(len(links)):
        first, second = links[link, 0], links[link, 1]
        joining = groups[second]
        if groups[first] != joining:
            x = steps[first, 0] + images[link, 0] - steps[second, 0]
            y = steps[first, 1] + images[link, 1] - steps[second, 1]
            z = steps[first, 2] + images[link, 2] - steps[second, 2]
            for molecule in range(len(groups)):
                if groups[molecule] == joining:
                    groups[molecule] = groups[first]
                    steps[molecule, 0] += x
                    steps[molecule, 1] += y
                    steps[molecule, 2] += z


@kernel
def _join_nearest(tables: Array, points: Array, anchors: Array, shifts: Array) -> None:
    """Prim's shortest tree. Until a point is placed, its shift is the one that takes it nearest to a placed one."""
    count = points.shape[1]
    squares = np.empty(count)  # of that distance; -1 once the point is placed
    for frame in range(len(points)):
        own, shift, newest = points[frame], shifts[frame], anchors[frame]
        squares[:] = np.inf
        for _ in range(count - 1):
            squares[newest], nearest = -1, -1
            for i in range(count):
                if squares[i] < 0:
                    continue
                x = own[i, 0] - own[newest, 0] - shift[newest, 0]
                y = own[i, 1] - own[newest, 1] - shift[newest, 1]
                z = own[i, 2] - own[newest, 2] - shift[newest, 2]
                a, b, c = image_of(tables[frame], x, y, z)
                if a * a + b * b + c * c < squares[i]:
                    squares[i], shift[i, 0], shift[i, 1], shift[i, 2] = a * a + b * b + c * c, a - x, b - y, c - z
                if nearest < 0 or squares[i] < squares[nearest]:
                    nearest = i
            newest = nearest

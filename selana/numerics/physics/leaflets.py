"""Telling the two sides of a bilayer that lies in the xy plane, however it undulates and wherever it is cut."""

import numpy as np

from selana.numerics.arrays import Array
from selana.numerics.pairs.neighbours import pairs
from selana.numerics.periodic.cell import Cell

PATCH = 2.0  # nm; the radius of the piece of membrane that gives a lipid its own midplane
OTHER_BILAYER = 5.0  # nm along z
TIE = 0.5  # nm; two layers that differ by less are equally thick


def heights(box: Array, heads: Array, bodies: Array) -> Array:
    """How far each head lies above the midplane around its lipid, in one frame.

    `bodies` are the lipids' centres, in the images nearest to their heads. Those of the two leaflets lie much closer
    to each other than to their images across the water, which the heads need not. Their mean is the midplane.
    """
    height = float(box[2, 2])
    flat, plane = bodies.astype(np.float32), box * [[1], [1], [0]]
    between = _between_planes(bodies[:, 2], height) if height and np.array_equal(heads, bodies) else None
    if height:  # a leaning box shifts its images along z sideways too
        middle = np.angle(np.exp(2j * np.pi * bodies[:, 2] / height).mean()) * height / (2 * np.pi)
        flat -= np.rint((bodies[:, 2:] - (middle if between is None else between)) / height) * box[2]
    levels, flat[:, 2] = flat[:, 2].astype(float), 0
    own, other, _ = pairs(Cell(plane), flat, flat, PATCH)
    rises = levels[other] - levels[own]
    rises -= height * np.rint(rises / height) if height and between is None else 0
    own, rises = own[np.abs(rises) < OTHER_BILAYER], rises[np.abs(rises) < OTHER_BILAYER]
    midplanes = bodies[:, 2] + np.bincount(own, rises, len(bodies)) / np.bincount(own, minlength=len(bodies)).clip(1)
    return np.asarray(heads[:, 2] - midplanes)


def _between_planes(z: Array, height: float) -> float | None:
    """The middle of two planes of bare heads that are about half a box apart, where nearest images go both ways.

    The membrane is the thinner of the two layers between them, and in a tie the one inside the box.
    """
    wave = np.exp(4j * np.pi * z / height).mean()
    start = (np.angle(wave) / np.pi - 1) * height / 4  # from here, the planes lie at a quarter and three quarters
    offsets = (z - start) % height
    second = offsets > height / 2
    if abs(wave) < 0.5 or second.all() or not second.any():
        return None
    excess = 2 * (offsets[second].mean() - offsets[~second].mean()) - height
    return float(start + height / 2 if (excess < 0 if abs(excess) > TIE else start > -height / 4) else start)

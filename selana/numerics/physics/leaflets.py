"""Telling the two sides of a bilayer that lies in the xy plane, however it undulates and wherever it is cut."""

import numpy as np

from selana.numerics.arrays import Array
from selana.numerics.pairs.neighbours import pairs
from selana.numerics.periodic.cell import Cell

PATCH = 2.0  # nm; the radius of the piece of membrane that gives a lipid its own midplane
OTHER_BILAYER = 5.0  # nm along z


def heights(box: Array, heads: Array, bodies: Array) -> Array:
    """How far each head lies above the midplane around its lipid, in one frame.

    `bodies` are the lipids' centres, in the images nearest to their heads. Those of the two leaflets lie much closer
    to each other than to their images across the water, which the heads need not. Their mean is the midplane.
    """
    height = float(box[2, 2])
    flat, plane = bodies.astype(np.float32), box * [[1], [1], [0]]
    if height:  # a leaning box shifts its images along z sideways too
        middle = np.angle(np.exp(2j * np.pi * bodies[:, 2] / height).mean()) * height / (2 * np.pi)
        flat -= np.rint((bodies[:, 2:] - middle) / height) * box[2]
    flat[:, 2] = 0
    own, other, _ = pairs(Cell(plane), flat, flat, PATCH)
    rises = bodies[other, 2] - bodies[own, 2]
    rises -= height * np.rint(rises / height) if height else 0
    own, rises = own[np.abs(rises) < OTHER_BILAYER], rises[np.abs(rises) < OTHER_BILAYER]
    midplanes = bodies[:, 2] + np.bincount(own, rises, len(bodies)) / np.bincount(own, minlength=len(bodies)).clip(1)
    return np.asarray(heads[:, 2] - midplanes)

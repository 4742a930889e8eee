"""Means, rotamers and transitions of dihedrals: degrees with cis at 0, and NaN for one that is absent."""

import numpy as np

from selana.numerics.arrays import Array
from selana.numerics.jit import kernel
from selana.numerics.series.statistics import row_means

NO_ROTAMER, GAUCHE_PLUS, TRANS, GAUCHE_MINUS = range(4)


def wrapped(angles: Array) -> Array:
    """The same directions, from -180 to 180."""
    return np.asarray(angles - 360 * np.rint(angles / 360))


def periodic_means(angles: Array) -> Array:
    """The mean of each row, with the circle cut opposite the row's mean direction."""
    radians = np.radians(angles)
    directions = np.degrees(np.arctan2(row_means(np.sin(radians)), row_means(np.cos(radians))))
    return wrapped(directions + row_means(wrapped(angles - directions[:, None].astype(angles.dtype))))


def rotamers(angles: Array) -> Array:
    """Which of 60, 180 and -60 each dihedral lies within 30 degrees of."""
    sizes = np.abs(angles)
    gauche = np.where(angles > 0, np.int8(GAUCHE_PLUS), np.int8(GAUCHE_MINUS))
    return np.asarray(gauche * (np.abs(sizes - 60) < 30) + np.int8(TRANS) * (sizes > 150))


def trans_fractions(angles: Array) -> Array:
    """For each row trans / (trans + gauche), or 0 without either. Here trans reaches 45 degrees from 180."""
    sizes = np.abs(angles)
    trans, gauche = (sizes > 135).sum(axis=1), (np.abs(sizes - 60) < 30).sum(axis=1)
    return np.asarray(trans / np.maximum(trans + gauche, 1))


def transitions(states: Array, last: Array) -> Array:
    """Where each column of `rotamers` arrives in another than its `last` one, which is brought up to date."""
    if states.shape[1:] != last.shape:
        raise ValueError(f"expected rotamers of shape (frames, {len(last)}), not {states.shape}")
    arrivals = np.zeros(states.shape, bool)
    _mark_arrivals(np.array(states, np.int8), last, arrivals)
    return arrivals


@kernel
def _mark_arrivals(states: Array, last: Array, arrivals: Array) -> None:
    for frame in range(len(states)):
        for i in range(len(last)):
            if states[frame, i] != NO_ROTAMER:
                arrivals[frame, i] = last[i] != NO_ROTAMER and last[i] != states[frame, i]
                last[i] = states[frame, i]


def on_unit_circles(angles: Array) -> Array:
    """The cosine and sine of each dihedral in turn, as coordinates (frames, atoms, 3) that end in zeros."""
    frames, count = angles.shape
    coordinates = np.zeros((frames, 3 * -(-2 * count // 3)), np.float32)
    coordinates[:, : 2 * count : 2] = np.cos(np.radians(angles))
    coordinates[:, 1 : 2 * count : 2] = np.sin(np.radians(angles))
    return coordinates.reshape(frames, -1, 3)

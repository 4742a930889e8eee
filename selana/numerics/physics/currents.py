"""Fourier components of the momentum density, across wave vectors that fit a periodic box."""

import numpy as np

from selana.numerics.arrays import Array
from selana.numerics.geometry.vectors import unit
from selana.numerics.jit import kernel

TILE = 256  # particles whose phases stay in the cache together


def wave_vectors(boxes: Array, orders: Array) -> Array:
    """(frames, waves, 3) in 1/nm. `orders` holds each wave's number of periods along the three box vectors."""
    return np.asarray(2 * np.pi * orders @ np.linalg.inv(boxes.astype(float)).swapaxes(1, 2))


def transverse_currents(boxes: Array, positions: Array, momenta: Array, orders: Array, across: Array) -> Array:
    """The sums of p sin(k r) and p cos(k r) along two directions normal to k: (frames, waves, directions, 2).

    The directions are `across`, (waves, 2, 3), made normal to k and to each other.
    """
    along = unit(wave_vectors(boxes, orders))
    first = _normal_to(across[:, 0], along)
    second = _normal_to(_normal_to(across[:, 1], along), first)
    sums = np.zeros((len(boxes), len(orders), 3, 2))
    _add_waves(wave_vectors(boxes, np.eye(3)), positions, momenta, orders, int(np.abs(orders).max()), sums)
    return np.asarray(np.stack([first, second], axis=2) @ sums)


def _normal_to(vectors: Array, direction: Array) -> Array:
    return unit(vectors - direction * (vectors * direction).sum(axis=-1, keepdims=True))


@kernel
def _add_waves(basic_waves: Array, positions: Array, momenta: Array, orders: Array, most: int, sums: Array) -> None:
    """Every wave is a product of powers of the three basic ones, so a particle needs only three sines and cosines."""
    powers = np.full((3, 2 * most + 1, TILE), 1 + 0j)  # the zeroth lies in the middle
    tile = np.zeros((3, TILE))
    for frame in range(len(positions)):
        k, r = basic_waves[frame], positions[frame]
        for start in range(0, len(r), TILE):
            count = min(TILE, len(r) - start)
            for axis in range(3):
                for i in range(count):
                    phase = k[axis, 0] * r[start + i, 0] + k[axis, 1] * r[start + i, 1] + k[axis, 2] * r[start + i, 2]
                    turn = complex(np.cos(phase), np.sin(phase))
                    tile[axis, i] = momenta[frame, start + i, axis]
                    for n in range(1, most + 1):
                        powers[axis, most + n, i] = powers[axis, most + n - 1, i] * turn
                        powers[axis, most - n, i] = powers[axis, most + n, i].conjugate()
            for wave in range(len(orders)):
                a, b, c = most + orders[wave, 0], most + orders[wave, 1], most + orders[wave, 2]
                _add_tile(powers[0, a], powers[1, b], powers[2, c], tile, count, sums[frame, wave])


@kernel
def _add_tile(a: Array, b: Array, c: Array, momenta: Array, count: int, sums: Array) -> None:
    x = y = z = 0j
    for i in range(count):
        wave = a[i] * b[i] * c[i]
        x, y, z = x + wave * momenta[0, i], y + wave * momenta[1, i], z + wave * momenta[2, i]
    for axis, total in enumerate((x, y, z)):
        sums[axis, 0] += total.imag
        sums[axis, 1] += total.real

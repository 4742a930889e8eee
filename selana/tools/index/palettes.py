"""The colours of matrices as they come from an .xpm: one for each category, or one for each level."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from selana import Array, Level, Matrix


def channels_of(matrix: Matrix) -> Array:
    """Red, green and blue from 0 to 1, with a row for each level."""
    colours = [level.colour for level in matrix.categories] or matrix.colours
    return np.array([[channel / 255 for channel in bytes.fromhex(colour[1:])] for colour in colours])


def recoloured(matrix: Matrix, channels: Array) -> Matrix:
    colours = ["#{:02X}{:02X}{:02X}".format(*row) for row in np.rint(255 * channels).astype(int)]
    if not matrix.categories:
        return replace(matrix, colours=colours, middle=sum(matrix.limits) / 2)
    pairs = zip(matrix.categories, colours, strict=True)
    return replace(matrix, categories=[replace(level, colour=colour) for level, colour in pairs])


def gradient(levels: int, last: Sequence[float]) -> Array:
    """From white."""
    return np.asarray(np.linspace(np.ones(3), last, levels))


def rainbow(places: Array) -> Array:
    """Blue at 0, then cyan, green and yellow, and red at 1."""
    ramps = np.column_stack([4 * places - 2, 2 - np.abs(4 * places - 2), 2 - 4 * places])
    return np.asarray(ramps.clip(0, 1) ** (2 / 3))


def levels_of(matrix: Matrix) -> list[Level]:
    if matrix.categories:
        return [Level(level.colour, level.label) for level in matrix.categories]
    steps = np.linspace(*matrix.limits, matrix.levels)
    return [Level(colour, f"{step:.4g}") for colour, step in zip(matrix.colours, steps, strict=True)]


def pixels_of(matrix: Matrix) -> Array:
    """The level of each value."""
    if matrix.categories:
        return matrix.values.astype(np.uint16)
    low, high = matrix.limits
    places = np.nan_to_num((matrix.values - low) * ((matrix.levels - 1) / (high - low)) + 0.5)
    return np.asarray(places.clip(0, matrix.levels - 1), np.uint16)

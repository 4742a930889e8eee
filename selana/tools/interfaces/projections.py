"""The two ways in which `densmap` lays space onto a map.

Each has the same three steps. `cell_counts` sizes the map. `project` gives each position's place as two fractions of
the map, or NaN if it lies beyond; then what it adds to its cell in each frame; then further measurements. `normalised`
turns the mean sums into the unit, and gives the edges of the cells along both axes.
"""

from collections.abc import Iterator

import numpy as np

from selana import Array, Block, Measurements, Minimum, Part, Questions, SelanaError, Selection, Sum, option, warn
from selana.toolbox import cross, length
from selana.tools.interfaces.box_images import images_in_brick, into_brick
from selana.tools.interfaces.slicing import Axis


class Planar(Part):
    """Along an axis of the box."""

    normal: Axis = option("Axis to average along", "z", flag="aver")
    slab_start: float | None = option("Least coordinate along -aver to count", unit="nm", flag="xmin")
    slab_end: float | None = option("Greatest coordinate along -aver to count", unit="nm", flag="xmax")
    first_cells: int = option("Number of cells along the first axis; 0 follows -bin", 0, least=0, flag="n1")
    second_cells: int = option("Number of cells along the second axis; 0 follows -bin", 0, least=0, flag="n2")

    box_edges = Sum()

    @property
    def labels(self) -> list[str]:
        return [name for name in "xyz" if name != self.normal]

    @property
    def plane(self) -> list[int]:
        return ["xyz".index(name) for name in self.labels]

    @property
    def slab(self) -> tuple[float, float]:
        return (
            -np.inf if self.slab_start is None else self.slab_start,
            np.inf if self.slab_end is None else self.slab_end,
        )

    @property
    def region(self) -> str:
        limits = [
            f"{word} {limit:g}" for word, limit in zip(("from", "to"), self.slab, strict=True) if abs(limit) < np.inf
        ]
        return f", {self.normal} {' '.join(limits)} nm" if limits else ""

    def cell_counts(self, first: Block, width: float) -> Array:
        if self.slab[0] >= self.slab[1]:
            raise SelanaError(f"-xmin {self.slab_start:g} must be less than -xmax {self.slab_end:g}.")
        first.require_boxes("to lay a map on")
        given = np.array([self.first_cells, self.second_cells])
        return np.where(given, given, first.unturned_boxes[0].diagonal()[self.plane] / np.float32(width))

    def project(self, block: Block, xyz: Array, unit: str) -> tuple[Array, Array, Measurements]:
        block.require_boxes("to lay a map on")
        edges, normal, (start, end) = block.unturned_boxes.diagonal(0, 1, 2), "xyz".index(self.normal), self.slab
        if np.array_equal(block.boxes, block.unturned_boxes):
            xyz = into_brick(xyz, block.upright_boxes(), self.plane if self.region else [0, 1, 2])
        else:
            xyz = images_in_brick(xyz, block.boxes, edges)
        counted = (xyz[..., [normal]] >= start) & (xyz[..., [normal]] <= end)
        fractions = np.where(counted, xyz[..., self.plane] / edges[:, None, self.plane], np.nan)
        spanned = {"nm-3": [0, 1, 2], "nm-2": self.plane, "count": []}[unit]
        return fractions, 1 / edges[:, spanned].prod(axis=1, dtype=float), {"box_edges": edges}

    def normalised(self, means: Array, unit: str) -> tuple[Array, Array, Array]:
        lengths = self.box_edges.mean()[self.plane]
        x, y = (np.linspace(0, edge, count + 1) for edge, count in zip(lengths, means.shape, strict=True))
        return means * means.size, x, y

    def caveats(self, values: Array, unit: str) -> Iterator[str]:
        """Where GROMACS's convention is not what the unit suggests."""
        if unit == "count":
            yield f"As in GROMACS, each value is the mean count of its cell times the {values.size} cells."
        height = self.box_edges.mean()["xyz".index(self.normal)]
        if unit == "nm-3" and 0 < (slab := np.ptp(np.clip(self.slab, 0, height))) < height:
            yield f"As in GROMACS, this is over the whole box. Within the slab, it is {height / slab:.4g} times that."


class AxialRadial(Part):
    """Around the axis through two centres of mass."""

    axis_ends: list[Selection] | None = option("Two groups whose centres of mass define the axis", flag="axis")
    axial_reach: float = option("Greatest distance along the axis from its zero", 0.0, unit="nm", least=0, flag="amax")
    radial_reach: float = option("Greatest distance from the axis", 0.0, unit="nm", least=0, flag="rmax")
    mirror: bool = option("Add the mirror image at negative radii")

    half_box = Minimum()

    labels = ("axial", "r")
    region = ""

    def ask(self, questions: Questions) -> None:
        questions.selections("axis_ends", 2)
        if (count := len(self.axis_ends or ())) != 2:
            raise SelanaError(f"-axis takes two selections, not {count}.")

    def cell_counts(self, first: Block, width: float) -> Array:
        return np.array([2 * self.axial_reach, self.radial_reach], np.float32) / np.float32(width)

    def project(self, block: Block, xyz: Array, unit: str) -> tuple[Array, Array, Measurements]:
        start, end = (_centre_of_mass(block, group) for group in self.axis_ends or ())
        axis = block.displacement(start, end)
        for time in block.times[length(axis)[:, 0] < 1e-6]:
            raise SelanaError(f"At {time:g} ps, the two groups of the axis have the same centre, so there is no axis.")
        offsets, direction = block.displacement(start + axis / 2, xyz), axis / length(axis)[..., None]
        axial = ((offsets * direction).sum(axis=-1) + self.axial_reach) / (2 * self.axial_reach)
        fractions = np.stack([axial, length(cross(offsets, direction)) / self.radial_reach], axis=-1)
        fractions[(fractions < 0) | (fractions >= 1)] = np.nan
        return fractions, np.ones(len(block)), {"half_box": block.cell.safe_radius}

    def normalised(self, means: Array, unit: str) -> tuple[Array, Array, Array]:
        if np.hypot(self.axial_reach, self.radial_reach) > (safe := float(self.half_box[0])):
            warn(
                f"The map reaches further from its middle than half the box, {safe:.3g} nm. "
                "Only nearest images are counted, so the density can be too low out there."
            )
        axial = np.linspace(-self.axial_reach, self.axial_reach, means.shape[0] + 1)
        radii = np.linspace(0, self.radial_reach, means.shape[1] + 1)
        if unit != "count":
            means = means / ((axial[1] - axial[0]) * np.diff(np.pi * radii**2 if unit == "nm-3" else radii))
        if self.mirror:
            return np.hstack([means[:, ::-1], means]), axial, np.concatenate([-radii[:0:-1], radii])
        return means, axial, radii


def _centre_of_mass(block: Block, group: Selection) -> Array:
    """With the shape (frames, 1, 3). A single position needs no mass."""
    masses = block.present(group) if len(group) == 1 else block.masses(group)
    for time in block.times[masses.sum(axis=1) == 0]:
        raise SelanaError(f"At {time:g} ps, '{group.name}' is empty or has no mass, so there is no axis.")
    weights = (masses / masses.sum(axis=1, keepdims=True))[..., None]
    return np.asarray(np.sum(block.whole[group] * weights, axis=1, keepdims=True, where=weights > 0), np.float32)

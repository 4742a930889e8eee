"""`selana wheel`"""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from selana import Array, Findings, Output, SelanaError, Style, Tool, counted, load, option, read_lines
from selana.model.amino_acids import HYDROPHOBIC, standard_name
from selana.results.picture import Picture, blank_figure

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

TWIST = -100  # degrees from one residue of an alpha helix to the next, seen from the N terminus
PER_RING = 18  # residues, after which the directions repeat
HUB = 75  # points, as are the next two
FONT_SIZE = 12
LETTER_WIDTH = 8


@dataclass(eq=False, repr=False)
class HelicalWheel(Picture):
    labels: Sequence[str]
    angles: Array  # degrees, anticlockwise from the right
    hydrophobic: Sequence[bool]
    centre: str = ""
    title: str = ""

    def describe(self) -> str:
        return f"{counted(len(self.labels), 'residue')}, of which {sum(self.hydrophobic)} hydrophobic"

    @property
    def _ring(self) -> int:
        return LETTER_WIDTH * (max(map(len, self.labels)) + 2)

    @property
    def _radius(self) -> int:
        return HUB + self._ring * -(-len(self.labels) // PER_RING) + FONT_SIZE

    def figure(self, style: Style) -> "Figure":
        side, title_room = 2 * self._radius, 3 * FONT_SIZE * bool(style.title)
        figure = blank_figure(side, side + title_room, style)
        self.draw(figure.add_axes((0, 0, 1, side / (side + title_room))), style)
        return figure

    def draw(self, axes: "Axes", style: Style) -> None:
        from matplotlib.patches import Wedge

        axes.set(xlim=(-self._radius, self._radius), ylim=(-self._radius, self._radius), aspect="equal")
        axes.set_axis_off()
        axes.set_title(style.title)
        size = FONT_SIZE * min(axes.bbox.size) * 72 / axes.figure.dpi / (2 * self._radius)
        half = 180 / PER_RING
        for number, (label, angle, shaded) in enumerate(zip(self.labels, self.angles, self.hydrophobic, strict=True)):
            outer = HUB + self._ring * (number // PER_RING + 1)
            colours = {"facecolor": "0.82" if shaded else "white", "edgecolor": "black"}
            axes.add_patch(Wedge((0, 0), outer, angle - half, angle + half, width=self._ring, **colours))
            middle = (outer - self._ring / 2) * np.exp(1j * np.radians(angle))
            upright = (angle + 90) % 180 - 90
            axes.text(middle.real, middle.imag, label, size=size, rotation=upright, ha="center", va="center")
        axes.text(0, 0, self.centre, size=1.5 * size, ha="center", va="center")


class Wheel(Tool):
    """A helical wheel: the residues of a sequence, each 100 degrees clockwise from the one before.

    Hydrophobic residues are shaded, and every 18 residues start a new ring. The first line of -f holds the number of
    residues, and each further line a name, which may end in + or -. With -s, the residues and their numbers are those
    of a selection in a structure.
    """

    sequence: Path = option("Sequence", file="nnnice.dat", flag="f")
    structure: Path | None = option("Structure to take the sequence from, in place of -f", file="topol.tpr", flag="s")
    sel: str = option("Atoms of the residues to take from -s", "protein")
    first_number: int = option("Number of the first residue", 1, flag="r0")
    first_angle: float = option(
        "Direction of the first residue, anticlockwise from the right", 0.0, unit="degrees", flag="rot0"
    )
    centre_title: str = option("Title in the centre", "", flag="T")
    numbered: bool = option("Show the numbers of the residues", True, flag="nn")

    picture = Output("plot.eps", "Helical wheel", kind=HelicalWheel, always=True, flag="o")

    def check(self) -> None:
        self.exclude("sequence", "structure", "Both give a sequence.")
        self.require("sel", "structure")

    def finish(self) -> Findings:
        names, numbers = self._selected(self.structure) if self.structure else (self._listed(), [])
        if not numbers or self.given("first_number"):
            numbers = list(range(self.first_number, self.first_number + len(names)))
        bare = [name.rstrip("+-") for name in names]
        numbered = [f"{stem}-{n}{name[len(stem) :]}" for name, stem, n in zip(names, bare, numbers, strict=True)]
        angles = (self.first_angle + TWIST * np.arange(len(names))) % 360
        hydrophobic = [standard_name(name) in HYDROPHOBIC for name in bare]
        return {"picture": HelicalWheel(numbered if self.numbered else names, angles, hydrophobic, self.centre_title)}

    def _listed(self) -> list[str]:
        count, *names = [line.split()[0] for line in read_lines(self.sequence) if line.strip()] or [""]
        if not count.isdecimal() or not int(count):
            raise SelanaError(f"{self.sequence} must start with the number of residues, not with '{count}'.")
        if len(names) < int(count):
            raise SelanaError(f"{self.sequence} announces {counted(int(count), 'residue')}, but lists {len(names)}.")
        return names[: int(count)]

    def _selected(self, structure: Path) -> tuple[list[str], list[int]]:
        system = load(structure)
        topology, atoms = system.topology, system.reference.atoms(system.select(self.sel, may_be_empty=True))
        residues = np.unique(topology.resindex[atoms])
        if not len(residues) or (np.diff(residues) > 1).any():
            raise SelanaError(f"-sel: '{self.sel}' must select one unbroken run of residues.")
        first_atoms = topology.residue_starts[residues]
        return topology.resnames[first_atoms].tolist(), topology.resnrs[first_atoms].tolist()

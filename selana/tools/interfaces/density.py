"""`selana density`"""

import re
from pathlib import Path
from typing import Literal

import numpy as np

from selana import Array, Findings, Output, Questions, SelanaError, System, Topology, option, read_lines
from selana.numerics.units import KG_PER_M3
from selana.tools.interfaces.profile import Profile

UNITS = {"mass": "kg/m³", "number": "1/nm³", "charge": "e/nm³", "electron": "e/nm³"}


class Density(Profile):
    """The density of mass, number, charge or electrons in slices across the box, for one or more groups.

    Each frame is cut by its own box, and the rows lie at the middles of the slices of the mean box:

        density(k) = < sum of the weights in slice k / (box volume / slices) >

    Mass density is in kg/m³, and the others are per nm³. A centre counts as one position, with the mass or charge of
    all its atoms.

    With -center, which -symm implies, the slices follow the centre of mass of another group. That group is asked for
    first, and may lie across the boundary of the box.

    An atom's electrons are the number that -ei gives for its name, less its charge. The file starts with the number of
    names, followed by a line such as `OW = 8` for each.
    """

    long_blocks = True
    measures_shapes = False

    quantity: Literal["mass", "number", "charge", "electron"] = option("What to measure", "mass", flag="dens")
    electrons: Path = option("Electrons for each atom name", file="electrons.dat", flag="ei")

    profile = Output("density.xvg", "Density profile", always=True, flag="o")

    def check(self) -> None:
        super().check()
        self.center = self.center or self.symmetrize
        if self.given("electrons") and self.quantity != "electron":
            raise SelanaError("-ei goes only with -dens electron.")

    def ask(self, questions: Questions) -> None:
        if self.center:
            questions.selections("center_selection")
        self.ask_groups(questions)

    def prepare(self, system: System) -> None:
        topology = system.topology
        carried = {
            "mass": topology.masses_of,
            "charge": lambda atoms: topology.charges[atoms],
            "electron": lambda atoms: _electrons(self.electrons, topology, atoms),
        }
        self.prepare_slices(system, carried.get(self.quantity))
        self.prepare_layers(system)

    def finish(self) -> Findings:
        densities = self.mean_densities() * (KG_PER_M3 if self.quantity == "mass" else 1)
        if self.symmetrize:
            densities = (densities + densities[::-1]) / 2
        label, unit = f"{self.quantity.capitalize()} density", UNITS[self.quantity]
        table = self.table(self.edges + self.width / 2, densities, label, unit)
        lines = [
            f"  {name}: mean {column.mean():.5g} {unit}, peak {column.max():.5g} at {table.x[column.argmax()]:.3f} nm"
            for name, column in zip(table.legends, densities.T, strict=True)
        ]
        return {"profile": table, "summary": [f"{label} along {self.axis}, in slices of {self.width:.4f} nm", *lines]}


def _electrons(path: Path, topology: Topology, atoms: Array) -> Array:
    by_name = _read_electrons(path)
    names, which = np.unique(topology.names[atoms], return_inverse=True)
    if missing := [name for name in names.tolist() if name not in by_name]:
        raise SelanaError(f"{path} gives no electrons for {', '.join(missing)}. Add a line `name = number` for each.")
    return np.asarray(np.array([by_name[name] for name in names])[which] - topology.charges[atoms])


def _read_electrons(path: Path) -> dict[str, float]:
    first, *lines = read_lines(path)
    count = re.match(r"\s*(\d+)", first)
    if not count or int(count[1]) > len(lines):
        raise SelanaError(f"{path} must start with the number of lines that follow.")
    by_name = {}
    for number, line in enumerate(lines[: int(count[1])], 2):
        if not (found := re.match(r"\s*(\S+?)\s*=\s*(-?\d+\.?\d*)", line)):
            raise SelanaError(f"{path}, line {number}: expected `name = number`, not '{line.strip()}'.")
        by_name[found[1]] = float(found[2])
    return by_name

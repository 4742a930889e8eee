"""What each frame counts for in a landscape."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from selana import Array, Part, SelanaError, Table, option, warn
from selana.numerics.units import BOLTZMANN
from selana.tools.ensembles.sham_input import TABLES, Coordinate, Source, Tabulated

MOST_COUNTS = 10_000_000  # in the histogram of the energies


class Weighting(Part):
    temperature: float = option("Temperature of the landscape", 298.15, unit="K", above=0, flag="tsham")
    bias_file: Path | None = option(
        "A free energy for each frame, in kJ/mol", file="gibbs.xvg", suffixes=TABLES, flag="ge"
    )
    energy_file: Path | None = option(
        "An energy in kJ/mol for each frame, and perhaps its temperature", file="esham.xvg", suffixes=TABLES, flag="ene"
    )
    weighted: bool = option("Weight the frames by -ge or -ene", True, flag="sham")
    dimensions: list[int] = option(
        "For each coordinate, 2 or 3 for a distance, -1 for an angle, or else 1", (1,), flag="dim"
    )

    def energies(self, tables: Tabulated, lead: Source) -> Array:
        """For each frame, its energy and perhaps its temperature. Without a file, the energies are 0."""
        path = self.bias_file or self.energy_file
        energies = tables.read_beside(path, lead) if path else np.zeros((len(lead.sets.x), 1))
        if self.bias_file and energies.shape[1] != 1:
            raise SelanaError(f"-ge takes one column of free energies, and {self.bias_file} has {energies.shape[1]}.")
        if energies.shape[1] > 2:
            raise SelanaError(
                f"-ene takes energies and temperatures, and {self.energy_file} has {energies.shape[1]} columns."
            )
        if (energies[:, 1:] <= 0).any():
            raise SelanaError(
                f"The second column of {self.energy_file} must hold temperatures, and has {energies[:, 1].min():g}."
            )
        return energies

    def log_weights(self, energies: Array) -> Array:
        if self.weighted and self.bias_file:
            return -energies[:, 0] / (BOLTZMANN * self.temperature)
        if self.weighted and energies.shape[1] == 2:
            return np.asarray(-energies[:, 0] * (1 / self.temperature - 1 / energies[:, 1]) / BOLTZMANN)
        return np.zeros(len(energies))


def log_volumes(coordinates: Sequence[Coordinate], dimensions: Sequence[int], frames: Array) -> Array:
    """The logarithm of the room that there is at the distances and angles of some frames."""
    total = np.zeros(len(frames))
    for coordinate, dimension in zip(coordinates, dimensions, strict=True):
        if dimension not in (-1, 0, 1, 2, 3):
            raise SelanaError(f"-dim takes 1, 2, 3 or -1 for each coordinate, not {dimension}.")
        if dimension in (0, 1):
            continue
        values, angle = coordinate.values[frames], dimension == -1
        for value in values[(values <= 0) | (angle & (values >= 180))]:
            raise SelanaError(
                f"-dim {dimension} needs {'angles between 0 and 180 degrees' if angle else 'distances above 0'}, "
                f"and '{coordinate.label}' of {coordinate.source} has {value:g}."
            )
        total += np.log(np.sin(np.radians(values))) if angle else (dimension - 1) * np.log(values)
    return total


def energy_histogram(energies: Array) -> Table | None:
    """Counts in bins of 1 kJ/mol by their lower edges, with a column for each temperature as it appears."""
    temperatures = energies[:, 1] if energies.shape[1] == 2 else np.zeros(len(energies))
    kinds, firsts, columns = np.unique(temperatures, return_index=True, return_inverse=True)
    least, rows = energies[:, 0].min(), int(np.ptp(energies[:, 0])) + 2
    if rows * len(kinds) > MOST_COUNTS:
        warn(f"There is no histogram of the energies: it would have {rows:,} bins for {len(kinds):,} temperatures.")
        return None
    counts, order = np.zeros((rows, len(kinds)), int), np.argsort(firsts)
    np.add.at(counts, ((energies[:, 0] - least).astype(int), columns), 1)
    table = Table(least + np.arange(rows), counts[:, order], xlabel="E", xunit="kJ/mol", ylabel="Count", xvg_legends=())
    table.legends = [f"{kind:g} K" for kind in kinds[order] if kind]
    return table

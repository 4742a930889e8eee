"""The running averages of a total dipole, and the dielectric constant that they give."""

from collections.abc import Iterator

import numpy as np

from selana import Array, Table, warn
from selana.numerics.physics.multipoles import dielectric_constant, infinite_kirkwood
from selana.toolbox import length


def running_mean(values: Array) -> Array:
    return np.asarray((np.cumsum(values, axis=0, dtype=float).T / np.arange(1, len(values) + 1)).T)


class Fluctuations:
    """`uncorrelated` is the running N mu², the variance that independent molecules would give; None if unknown."""

    def __init__(
        self, totals: Array, volumes: Array, uncorrelated: Array | None, temperature: float, surroundings: float
    ) -> None:
        self.totals, self.volume = totals, float(volumes.mean())
        self.mean_square, self.squared_mean = running_mean(length(totals) ** 2), length(running_mean(totals)) ** 2
        self.variance = np.maximum(self.mean_square - self.squared_mean, 0)
        epsilon = dielectric_constant(self.variance, running_mean(volumes), temperature, surroundings)
        self.factors = {"epsilon": epsilon}
        if uncorrelated is not None:
            finite = self.variance / np.where(uncorrelated > 0, uncorrelated, np.inf)
            self.factors |= {"G_k": finite, "g_k": infinite_kirkwood(finite, epsilon, surroundings)}
        if len(totals) == 1:
            warn("One frame has no fluctuations, so the dielectric constant and the Kirkwood factors mean nothing.")
        if epsilon[-1] < 1:
            warn(f"The dipole fluctuates more than -epsilonRF {surroundings:g} allows. Is that the run's value?")

    def tables(self, times: Array, rows: slice) -> dict[str, Table]:
        def table(columns: dict[str, Array], label: str, unit: str = "") -> Table:
            return Table.of(times[rows], {name: each[rows] for name, each in columns.items()}, ylabel=label, unit=unit)

        components = dict(zip(("M_x", "M_y", "M_z"), self.totals.T, strict=True))
        averages = {
            "<|M|²>": self.mean_square,
            "|<M>|²": self.squared_mean,
            "<|M|²> - |<M>|²": self.variance,
            "|<M>|² / <|M|²>": self.squared_mean / np.where(self.mean_square > 0, self.mean_square, np.inf),
        }
        return {
            "total_dipole": table(components | {"|M|": length(self.totals)}, "Total dipole", "Debye"),
            "fluctuation": table(averages, "Running average", "Debye²"),
            "dielectric_constant": table(self.factors, "Running value"),
        }

    def lines(self) -> Iterator[str]:
        yield f"Average volume over run is {self.volume:.6g}"
        for axis, mean in zip("xyz", self.totals.mean(axis=0), strict=True):
            yield f" Total < M_{axis} > = {mean:.6g} Debye"
        for axis, mean in zip("xyz", (self.totals**2).mean(axis=0), strict=True):
            yield f" Total < M_{axis}^2 > = {mean:.6g} Debye^2"
        yield f" Total < |M|^2 > = {self.mean_square[-1]:.6g} Debye^2"
        yield f" Total |< M >|^2 = {self.squared_mean[-1]:.6g} Debye^2"
        yield f" < |M|^2 > - |< M >|^2 = {self.variance[-1]:.6g} Debye^2"
        if "G_k" in self.factors:
            yield f"Finite system Kirkwood g factor G_k = {self.factors['G_k'][-1]:.6g}"
            yield f"Infinite system Kirkwood g factor g_k = {self.factors['g_k'][-1]:.6g}"
        yield f"Epsilon = {self.factors['epsilon'][-1]:.6g}"

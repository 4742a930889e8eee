"""`selana dipoles -en`"""

from pathlib import Path
from typing import Literal

import numpy as np

from selana import Array, Correlation, Energies, Findings, Output, SelanaError, Tool, load, option, read_energies, warn
from selana.tools.relaxation.dielectric import Fluctuations

COMPONENTS = ("Mu-X", "Mu-Y", "Mu-Z")


class DipolesFromEnergies(Tool):
    """The dielectric constant from the total dipole in an energy file, with the formulas of `dipoles`.

    Only some runs write the terms Mu-X, Mu-Y and Mu-Z, and these are right only if the run kept its molecules whole.
    Prefer the trajectory. The structure gives the volume, if the energy file has none, and the number of molecules for
    the Kirkwood factors, which also need -mu.
    """

    en: Path = option("Energy file", file="ener.edr")
    s: Path = option("Run input", file="topol.tpr")
    b: float | None = option("Time of the first frame to use", in_time_unit=True)
    e: float | None = option("Time of the last frame to use", in_time_unit=True)
    mu: float | None = option("Dipole of a molecule, for the Kirkwood factors", unit="Debye", above=0)
    epsilonRF: float = option("Dielectric constant of the reaction field; 0 for infinity, as with PME", 0.0, least=0)
    temp: float = option("Temperature of the simulation", 300.0, unit="K", above=0)
    skip: int = option("Write only every so many frames; all are used", 0, least=0)
    corr: Literal["none", "total"] = option("Which dipole to correlate, for -c", "none")
    correlation = Correlation()

    o = Output("Mtot.xvg", "Total dipole", always=True)
    eps = Output("epsilon.xvg", "Dielectric constant and Kirkwood factors", always=True)
    a = Output("aver.xvg", "Fluctuation of the total dipole", always=True)
    c = Output("dipcorr.xvg", "Dipole autocorrelation")

    def check(self) -> None:
        if self.corr == "total" and not self.c.wanted:
            self.c.request_beside(self.o)
        if not self.c.wanted and (
            idle := [each.flag for each in Correlation.options.values() if self.given(each.name)]
        ):
            warn(f"-{idle[0]} acts only on -c, which was not asked for.")

    def finish(self) -> Findings:
        names = Energies.names_in(self.en)
        if not set(COMPONENTS) <= set(names):
            raise SelanaError(f"{self.en} holds no total dipole (Mu-X, Mu-Y, Mu-Z). Use the trajectory, without -en.")
        warn(f"The dipole in {self.en} is wrong if the run split molecules over the boundary. Check -o for jumps.")
        energies = read_energies(self.en, [name for name in (*COMPONENTS, "Volume") if name in names], self.b, self.e)
        times, totals = energies.times, np.column_stack([energies[name] for name in COMPONENTS]).astype(float)
        uncorrelated = np.full(len(times), (load(self.s).topology.molindex[-1] + 1) * self.mu**2) if self.mu else None
        fluctuations = Fluctuations(totals, self._volumes(energies), uncorrelated, self.temp, self.epsilonRF)
        correlations = (
            self.correlation.correlate(times, [totals[:, None]], "vector", unit="Debye²") if self.c.wanted else None
        )
        return {
            **fluctuations.tables(times, slice(None, None, self.skip or 1)),
            "c": correlations.result if correlations else None,
            "summary": [*fluctuations.lines(), *(correlations.summary if correlations else [])],
        }

    def _volumes(self, energies: Energies) -> Array:
        if "Volume" in energies.names:
            return energies["Volume"]
        if not (volume := load(self.s).reference.volume):
            raise SelanaError(f"Neither {self.en} nor {self.s} holds a volume.")
        return np.full(len(energies.times), volume)

"""`selana dipoles -en`"""

from pathlib import Path
from typing import Literal

import numpy as np

from selana import (
    Array,
    Correlation,
    Energies,
    Findings,
    Output,
    SelanaError,
    Tables,
    Tool,
    load,
    option,
    read_energies,
    warn,
)
from selana.tools.relaxation.dielectric import Fluctuations

COMPONENTS = ("Mu-X", "Mu-Y", "Mu-Z")


class DipolesFromEnergies(Tool):
    """The dielectric constant from the total dipole in an energy file, with the formulas of `dipoles`.

    Only some runs write the terms Mu-X, Mu-Y and Mu-Z, and these are right only if the run kept its molecules whole.
    Prefer the trajectory. The structure gives the volume, if the energy file has none, and the number of molecules for
    the Kirkwood factors, which also need -mu.
    """

    energy_file: Path = option("Energy file", file="ener.edr", flag="en")
    structure_file: Path = option("Run input", file="topol.tpr", flag="s")
    begin: float | None = option("Time of the first frame to use", in_time_unit=True, flag="b")
    end: float | None = option("Time of the last frame to use", in_time_unit=True, flag="e")
    molecular_dipole: float | None = option(
        "Dipole of a molecule, for the Kirkwood factors", unit="Debye", above=0, flag="mu"
    )
    reaction_field_epsilon: float = option(
        "Dielectric constant of the reaction field; 0 for infinity, as with PME", 0.0, least=0, flag="epsilonRF"
    )
    temperature: float = option("Temperature of the simulation", 300.0, unit="K", above=0, flag="temp")
    skip: int = option("Write only every so many frames; all are used", 0, least=0)
    correlated: Literal["none", "total"] = option("Which dipole to correlate, for -c", "none", flag="corr")
    correlation = Correlation()

    total_dipole = Output("Mtot.xvg", "Total dipole", always=True, flag="o")
    dielectric_constant = Output("epsilon.xvg", "Dielectric constant and Kirkwood factors", always=True, flag="eps")
    fluctuation = Output("aver.xvg", "Fluctuation of the total dipole", always=True, flag="a")
    autocorrelation = Output("dipcorr.xvg", "Dipole autocorrelation", kind=Tables, flag="c")

    def check(self) -> None:
        if self.correlated == "total":
            self.autocorrelation.request_beside(self.total_dipole)
        self.idle_without(" ".join(Correlation.options), "autocorrelation")

    def finish(self) -> Findings:
        energies = self._read()
        times, totals = energies.times, np.column_stack([energies[name] for name in COMPONENTS]).astype(float)
        uncorrelated = None
        if mu := self.molecular_dipole:
            uncorrelated = np.full(len(times), (load(self.structure_file).topology.molindex[-1] + 1) * mu**2)
        volumes = self._volumes(energies)
        fluctuations = Fluctuations(totals, volumes, uncorrelated, self.temperature, self.reaction_field_epsilon)
        tables, summary = fluctuations.tables(times, slice(None, None, self.skip or 1)), list(fluctuations.lines())
        if not self.autocorrelation.wanted:
            return {**tables, "summary": summary}
        found = self.correlation.correlate(times, [totals[:, None]], "vector", unit="Debye²")
        return {**tables, "autocorrelation": found.result, "summary": [*summary, *found.summary]}

    def _read(self) -> Energies:
        names = Energies.names_in(path := self.energy_file)
        if not set(COMPONENTS) <= set(names):
            raise SelanaError(f"{path} holds no total dipole (Mu-X, Mu-Y, Mu-Z). Use the trajectory, without -en.")
        warn(f"The dipole in {path} is wrong if the run split molecules over the boundary. Check -o for jumps.")
        return read_energies(path, [name for name in (*COMPONENTS, "Volume") if name in names], self.begin, self.end)

    def _volumes(self, energies: Energies) -> Array:
        if "Volume" in energies.names:
            return energies["Volume"]
        if not (volume := load(self.structure_file).reference.volume):
            raise SelanaError(f"Neither {self.energy_file} nor {self.structure_file} holds a volume.")
        return np.full(len(energies.times), volume)

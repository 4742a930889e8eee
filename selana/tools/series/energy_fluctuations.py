"""The material properties that follow from the fluctuations of the chosen energy terms."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from selana import warn
from selana.numerics.physics import thermodynamics
from selana.numerics.series.run_averages import Sampled
from selana.numerics.units import AVOGADRO
from selana.tools.series.energy_input import Run

Property = tuple[str, float, str]  # name, value, unit
NEEDED = ("Temperature", "Volume", "Enthalpy", "Total Energy")


def fluctuation_report(run: Run, molecules: int, detrend: bool, volume_varies: bool) -> list[str]:
    columns = {name: column for column, name in enumerate(run.energies.names) if name in NEEDED}
    if "Temperature" not in columns or len(columns) < 2 or not run["Temperature"].mean > 0:
        warn("-fluct_props needs the term Temperature, above 0 K, and Volume, Enthalpy or Total-Energy.")
        return []
    if len(run.steps) == 1:
        warn("One frame has no fluctuations, so -fluct_props reports nothing.")
        return []
    if molecules == 1:
        warn("Without -nmol, the molar properties are for a mole of whole systems.")
    frames = {name: run.frames(column) for name, column in columns.items()}
    if detrend:
        frames = {name: replace(each, sums=each.sums - each.trend) for name, each in frames.items()}
    samples = frames if detrend else {name: run[name] for name in columns}
    temperature = samples["Temperature"].mean
    found = list(_at_constant_pressure(samples, frames, molecules))
    if "Total Energy" in samples and "Enthalpy" not in samples:
        if volume_varies:
            warn("The volume varies in this run, so Total-Energy does not give the true Cv. Choose Enthalpy for Cp.")
        capacity = thermodynamics.heat_capacity(samples["Total Energy"].variance, temperature, molecules)
        found.append(("Heat capacity at constant volume Cv", capacity, "J/(mol K)"))
    return [
        "",
        f"From the fluctuations at {temperature:g} K, {'less' if detrend else 'including'} their drift, classically:",
        *(f"{name:<40} = {value:10g} {unit}" for name, value, unit in found),
    ]


def _at_constant_pressure(
    samples: dict[str, Sampled], frames: dict[str, Sampled], molecules: int
) -> Iterator[Property]:
    temperature, capacity = samples["Temperature"].mean, None
    if enthalpy := samples.get("Enthalpy"):
        capacity = thermodynamics.heat_capacity(enthalpy.variance, temperature, molecules)
        yield "Enthalpy", enthalpy.mean / molecules, "kJ/mol"
        yield "Heat capacity at constant pressure Cp", capacity, "J/(mol K)"
    if not (volume := samples.get("Volume")):
        return
    to_molar = thermodynamics.NM3 * AVOGADRO / molecules
    yield "Volume", volume.mean * to_molar, "m^3/mol"
    if not volume.variance > (1e-12 * volume.mean) ** 2:
        warn("The volume does not fluctuate, so it gives no compressibility.")
        return
    kappa = thermodynamics.compressibility(volume.mean, volume.variance, temperature)
    yield "Isothermal Compressibility Kappa", kappa, "(m^3/J)"
    yield "Isothermal bulk modulus", 1 / kappa, "(J/m^3)"
    if capacity is None:
        return
    # The file keeps no sums of products, so a covariance comes from the frames alone.
    covariance = float(np.cov(frames["Volume"].sums, frames["Enthalpy"].sums, bias=True)[0, 1])
    alpha = thermodynamics.thermal_expansion(frames["Volume"].mean, covariance, temperature)
    difference = frames["Volume"].mean * to_molar * temperature * alpha**2 / kappa
    yield "Coefficient of Thermal Expansion Alpha_P", alpha, "(1/K)"
    yield "Cp-Cv", difference, "J/(mol K)"
    if capacity > difference:
        yield "Adiabatic bulk modulus", capacity / (capacity - difference) / kappa, "(J/m^3)"
    else:
        warn("Cv comes out as zero or less, so there is no adiabatic bulk modulus. The run is too short.")

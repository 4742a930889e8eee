"""Free energies, response functions and viscosities from series of energies and pressures, in GROMACS's units."""

from dataclasses import dataclass

import numpy as np

from selana.numerics.arrays import Array
from selana.numerics.series.diffusion import mean_square_displacement
from selana.numerics.units import AVOGADRO, GAS_CONSTANT

BOLTZMANN_SI = GAS_CONSTANT / AVOGADRO  # J/K
NM3, BAR, PS, CENTIPOISE = 1e-27, 1e5, 1e-12, 1e-3  # in SI units


def exponential_average(energies: Array, temperature: float) -> Array:
    """kT ln <exp(E / kT)> in kJ/mol, from the first row to each, without overflow."""
    kt = GAS_CONSTANT * temperature / 1000
    counts = np.arange(1, len(energies) + 1)
    return np.asarray(kt * (np.logaddexp.accumulate(np.asarray(energies, float) / kt) - np.log(counts)))


def heat_capacity(variance: float, temperature: float, molecules: int) -> float:
    """In J/(mol K), from the variance of the system's energy or enthalpy in (kJ/mol)²."""
    return 1e6 * variance / (molecules * GAS_CONSTANT * temperature**2)


def compressibility(volume: float, variance: float, temperature: float) -> float:
    """Isothermal, in 1/Pa, from the mean and the variance of the volume in nm³."""
    return variance * NM3 / (volume * BOLTZMANN_SI * temperature)


def thermal_expansion(volume: float, covariance: float, temperature: float) -> float:
    """In 1/K, from the mean volume and its covariance with the enthalpy."""
    return 1000 * covariance / (volume * GAS_CONSTANT * temperature**2)


def viscosity_factor(volume: float, temperature: float) -> float:
    """V / kT, scaled to turn an integral in bar² ps into cP."""
    return volume * NM3 / (BOLTZMANN_SI * temperature) * BAR**2 * PS / CENTIPOISE


def squared_growth(rates: Array, spacing: float, lags: int) -> Array:
    """For (frames, items): the mean square of the integral over each number of frames, from all origins."""
    path = np.cumsum(np.vstack([np.zeros(rates.shape[1]), rates]), axis=0) * spacing
    return mean_square_displacement(path[..., None], lags)


@dataclass(frozen=True)
class Decay:
    """How far a correlation function stands out of its noise."""

    lags: int
    complete: bool  # False if it has not sunk into the noise by the last lag

    @classmethod
    def of(cls, normalised: Array, samples: int) -> "Decay":
        """Twice the first lag from which the curve is mere noise for as long again. The noise is Bartlett's."""
        power = np.cumsum(normalised**2)
        starts = np.arange(10, len(normalised) // 2)
        noise = (2 * power[starts] - 1) / samples
        quiet = (power[2 * starts] - power[starts]) / starts <= noise
        return cls(2 * int(starts[quiet.argmax()]), True) if quiet.any() else cls(len(normalised), False)

"""Entropies in J/mol/K from the eigenvalues, in u nm², of a mass-weighted covariance matrix."""

import numpy as np

from selana.numerics.arrays import Array
from selana.numerics.units import GAS_CONSTANT, HBAR


def _quanta(variances: Array, temperature: float) -> Array:
    """ħω/kT of the oscillators with these classical variances, which are kT/ω². Those at rest have no entropy."""
    return np.asarray(HBAR / np.sqrt(GAS_CONSTANT / 1000 * temperature * variances[variances > 0]))


def schlitter_entropy(variances: Array, temperature: float) -> float:
    """Schlitter's upper bound."""
    return GAS_CONSTANT / 2 * float(np.log1p((np.e / _quanta(variances, temperature)) ** 2).sum())


def quasiharmonic_entropy(variances: Array, temperature: float) -> float:
    """That of a quantum oscillator for each mode."""
    quanta = _quanta(variances, temperature)
    in_ground_state = -np.expm1(-quanta)
    return GAS_CONSTANT * float((quanta * np.exp(-quanta) / in_ground_state - np.log(in_ground_state)).sum())

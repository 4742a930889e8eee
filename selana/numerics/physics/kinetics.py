"""The kinetics of hydrogen bonds after Luzar and Chandler (Nature 379, 55, 1996).

c(t) is the chance that a bond of time 0 exists at time t, and n(t) that it is broken with its atoms still near.
The rates of breaking and of forming again are then k and k' in  -dc/dt = k c(t) - k' n(t).
"""

from dataclasses import dataclass

import numpy as np

from selana.numerics.arrays import Array
from selana.numerics.series.curve_statistics import trapezium
from selana.numerics.units import BOLTZMANN, PLANCK


@dataclass(frozen=True)
class Kinetics:
    """Rates in 1/ps and times in ps. What the curves do not determine is NaN."""

    forward: float
    backward: float
    chi_squared: float  # the sum of the squared residuals of the fit
    one_way: float  # by GROMACS's convention, twice the k that fits best with k' = 0
    integral: float  # of c, averaged over the upper limits in the second half of the curve
    relaxation: float  # when c first falls to 1/e

    def report(self, temperature: float) -> list[str]:
        """A table of each rate, its time and its barrier."""
        with np.errstate(divide="ignore"):
            times = {
                "Forward": np.reciprocal(self.forward),
                "Backward": np.reciprocal(self.backward),
                "One-way": np.reciprocal(self.one_way),
                "Integral": np.float64(self.integral),
                "Relaxation": np.float64(self.relaxation),
            }
            rows = [
                f"{name:<10} {1 / time:12.5g} {time:12.5g} {barrier(time, temperature):12.3f}"
                for name, time in times.items()
                if not np.isnan(time)
            ]
        fitted = [] if np.isnan(self.chi_squared) else [f"Fitting parameters chi^2 = {self.chi_squared:10g}"]
        header = f"{'Type':<10} {'Rate (1/ps)':>12} {'Time (ps)':>12} {'DG (kJ/mol)':>12}"
        return [f"Hydrogen bond thermodynamics at T = {temperature:g} K", *fitted, header, *rows]


def barrier(time: float, temperature: float) -> float:
    """Eyring's free energy of activation in kJ/mol, kT ln(kT time / h), for a process that takes `time` ps."""
    thermal = BOLTZMANN * temperature
    return float(thermal * np.log(thermal * time / PLANCK)) if time > 0 and thermal > 0 else np.nan


def reactive_flux(times: Array, c: Array) -> Array:
    """-dc/dt by central differences, continued in a straight line to both ends. It needs four points."""
    if len(times) < 4:
        raise ValueError(f"the reactive flux needs 4 points, not {len(times)}")
    times, c = np.asarray(times, float), np.asarray(c, float)
    inner = (c[:-2] - c[2:]) / (times[2:] - times[:-2])
    return np.concatenate([[2 * inner[0] - inner[1]], inner, [2 * inner[-1] - inner[-2]]])


def luzar_chandler(
    times: Array, c: Array, n: Array, flux: Array | None = None, start: float = 1.0, end: float = np.inf
) -> Kinetics:
    """Fit the rates from `start` to `end`, counted from the first time. `flux` is -dc/dt, if that is known."""
    lags, c, n = np.asarray(times, float) - times[0], np.asarray(c, float), np.asarray(n, float)
    flux = reactive_flux(lags, c) if flux is None else np.asarray(flux, float)
    slack = 1e-6 * abs(start)  # times come from single precision
    window = (lags >= start - slack) & (lags <= end * (1 + 1e-6)) & np.isfinite(c + n + flux)
    forward = backward = chi_squared = one_way = np.nan
    if window.sum() >= 3 and c[window].any():
        terms, target = np.column_stack([c, -n])[window], flux[window]
        rates, _, rank, _ = np.linalg.lstsq(terms, target, rcond=1e-9)
        if rank == 2:
            (forward, backward), chi_squared = rates, float(((terms @ rates - target) ** 2).sum())
        one_way = 2 * (c[window] @ target) / (c[window] @ c[window])
    return Kinetics(
        float(forward), float(backward), chi_squared, float(one_way), _plateau(lags, c), _relaxation_time(lags, c)
    )


def _plateau(lags: Array, c: Array) -> float:
    second_half = np.flatnonzero(lags >= lags[-1] / 2 * (1 - 1e-6))
    return trapezium(lags, c, np.zeros(len(c)), second_half)[0]


def _relaxation_time(lags: Array, c: Array) -> float:
    level = np.exp(-1)
    crossings = np.flatnonzero((c[:-1] > level) & (c[1:] <= level))
    if not len(crossings):
        return np.nan
    before, after = crossings[0], crossings[0] + 1
    return float(np.interp(level, c[[after, before]], lags[[after, before]]))

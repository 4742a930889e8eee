"""What `analyze` does with the correlation functions of hydrogen bonds. The sets' times are in ps."""

from dataclasses import replace

import numpy as np

from selana import Array, SelanaError, Table, warn
from selana.numerics.physics import recombination
from selana.numerics.physics.kinetics import luzar_chandler, reactive_flux
from selana.toolbox import FitFailed
from selana.tools.series.data_sets import DataSets, within

NM2_PER_PS = 100.0  # in 1 cm²/s
RATE_UNITS = {"ka": "nm³/ps", "kd": "1/ps", "kD": "nm³/ps"}


def smoothed(lags: Array, curves: Array, start: float) -> Array:
    """The columns with exponential tails from `start` on, or as they are if that is negative."""
    if start < 0:
        return curves
    try:
        return np.column_stack([recombination.with_smooth_tail(lags, curve, start) for curve in curves.T])
    except FitFailed as error:
        raise SelanaError(f"-smooth {start:g}: {error}") from None


def luzar(sets: DataSets, with_errors: bool, temperature: float, start: float, smooth: float) -> list[str]:
    if sets.count != 6 if with_errors else sets.count < 3:
        needed = "six sets: c, n and -dc/dt, each followed by its error" if with_errors else "c as set 1 and n as set 3"
        raise SelanaError(f"-luzar{' -xydy' * with_errors} needs {needed}, and {sets.source} has {sets.count}.")
    sets.need(4, "-luzar")
    sets.need_order("-luzar")
    lags = sets.x - sets.x[0]
    flux = sets.y[:, 4] if with_errors else reactive_flux(lags, sets.y[:, 0])
    c, n, flux = smoothed(lags, np.column_stack([sets.y[:, 0], sets.y[:, 2], flux]), smooth).T
    kinetics = luzar_chandler(lags, c, n, flux, start)
    rates, lines = (kinetics.forward, kinetics.backward), kinetics.report(temperature)
    if not (rates[0] > 0 and rates[1] > 0):
        warn(f"-luzar: from -fitstart {start:g} ps on, these curves give no two positive rates.")
    elif with_errors:
        used = lags >= start * (1 - 1e-6)
        forward, backward = recombination.rate_errors(c[used], n[used], rates, sets.y[used, 1::2])
        lines.append(f"Errors of the rates: forward {forward:.3g}, backward {backward:.3g} 1/ps")
    return lines


def correlation_functions(sets: DataSets, flag: str) -> DataSets:
    """The sets that start at 1. A file of `hbond -ac` holds others too."""
    sets.need_order(flag)
    normalised = np.abs(sets.y[0] - 1) < 0.01
    if not normalised.any():
        raise SelanaError(f"{flag} needs a correlation function that starts at 1, and {sets.source} has none.")
    names = np.array(sets.names)
    if not normalised.all():
        warn(f"{flag} leaves out the sets that do not start at 1: {', '.join(names[~normalised][:10])}.")
    return replace(sets, x=sets.x - sets.x[0], y=sets.y[:, normalised], names=names[normalised].tolist())


def without_ballistic(sets: DataSets, terms: int, duration: float, steepest: bool) -> tuple[DataSets, list[str]]:
    used = within(sets.x, None, duration)
    if used.sum() <= 2 * terms + 1:
        raise SelanaError(
            f"-bal: {terms} exponentials need {2 * terms + 2} points, and {sets.source} has {used.sum()} within "
            f"{duration:g} ps. Raise -baltime, or lower -nbalexp."
        )
    curves, lines = [], []
    for c, name in zip(sets.y.T, sets.names, strict=True):
        fitted = recombination.fit_ballistic(sets.x[used], c[used], terms)
        amplitude, time = recombination.fastest_term(fitted, steepest)
        if amplitude > 0.999:
            raise SelanaError(f"-bal: the fastest term of {name} is all of it. Raise -nbalexp or -baltime.")
        if fitted.doubt:
            warn(f"-bal: the data do not determine every term of {name}. Lower -nbalexp, or raise -baltime.")
        curves.append((c - amplitude * np.exp(-sets.x / time)) / (1 - amplitude))
        heading, *details = fitted.lines()
        lines += [f"{name}: {heading}", *details, f"  Ballistic term: {amplitude:.6g} exp(-t / {time:.6g} ps)"]
    return replace(sets, y=np.column_stack(curves)), lines


def geminate(sets: DataSets, start: float, end: float, contact: float, diffusion: float) -> tuple[Table, list[str]]:
    """`diffusion` is in cm²/s, and is fitted if it is 0."""
    to_limit = 4 * np.pi * contact * NM2_PER_PS
    known, curves, lines = diffusion * to_limit or None, [], []
    window = within(sets.x, start, end if end > 0 else None) & (sets.x > 0)
    for c, name in zip(sets.y.T, sets.names, strict=True):
        used = window & np.logical_and.accumulate(c > 0)
        if used.sum() < 4:
            raise SelanaError(f"-gem needs 4 positive points from -fitstart to -fitend, and {name} has {used.sum()}.")
        fitted = recombination.fit_geminate(sets.x[used], c[used], contact, known)
        if fitted.doubt or not (fitted.errors < fitted.values).all():
            warn(f"-gem: the data do not determine the rate constants of {name}.")
        limit = known or fitted["kD"]
        curves.append(recombination.geminate(sets.x, fitted["ka"], fitted["kd"], limit, contact))
        lines.append(f"{name}: Geminate recombination, fitted from {sets.x[used][0]:g} to {sets.x[used][-1]:g} ps")
        for rate, value, error in zip(fitted.model.limits, fitted.values, fitted.errors, strict=True):
            lines.append(f"  {rate} = {value:.6g} ± {error:.2g} {RATE_UNITS[rate]}")
        lines.append(f"  D = {limit / to_limit:.6g} cm²/s, {'as given' if known else 'from kD'}")
    return curves_of(replace(sets, y=np.column_stack(curves))), lines


def curves_of(sets: DataSets) -> Table:
    return Table(sets.x, sets.y, ylabel="C(t)", legends=sets.names)

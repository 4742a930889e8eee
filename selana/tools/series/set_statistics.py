"""What `analyze` measures without a fit."""

import itertools
from collections.abc import Iterable
from typing import Any

import numpy as np

from selana import Array, SelanaError, Table, Tables, warn
from selana.framework.correlation import MOST_DESCRIBED, lag_times
from selana.numerics.series import curve_statistics as measures
from selana.numerics.series.correlation import Origins
from selana.results.table import BareTable
from selana.toolbox import cross_correlation
from selana.tools.series.data_sets import DataSets, within

MOST_VALUES = 50_000_000  # in one output


def moments(sets: DataSets) -> list[str]:
    found, points = measures.cumulants(sets.y), len(sets.x)
    errors = found.deviation / np.sqrt(max(points - 1, 1))
    step = (sets.x[-1] - sets.x[0]) / max(points - 1, 1)
    named = [f"{number} {name}" for number, name in enumerate(sets.names, 1) if name != f"set {number}"]
    lines = [
        f"Read {sets.count} sets of {points} points, dt = {step:g}",
        f"They run from {sets.x[0]:.10g} to {sets.x[-1]:.10g} {sets.xunit}".strip(),
        *([f"They are: {', '.join(named)}"] if named else []),
        f"{'set':<5}{'average':>13}{'deviation':>15}{'naive error':>15}{'cum. 3':>12}{'cum. 4':>9}",
    ]
    for i in range(sets.count):
        sizes = f"{found.mean[i]:13.6e}   {found.deviation[i]:12.6e}   {errors[i]:12.6e}"
        lines.append(f"SS{i + 1}  {sizes}      {found.third[i]:6.3f}   {found.fourth[i]:6.3f}")
    return lines


def average(sets: DataSets, bars: str) -> Table:
    mean = sets.y.mean(axis=1)
    if bars == "error" and sets.count == 1:
        warn("-errbar error needs two sets or more, so there are no error bars.")
        bars = "none"
    if bars == "none":
        return BareTable(sets.x, mean, **sets.axes())
    if bars == "90":
        ranked, dropped = np.sort(sets.y, axis=1), round(sets.count * 0.05)
        columns = {"up": ranked[:, -1 - dropped] - mean, "down": mean - ranked[:, dropped]}
        meaning = f"range of the middle {sets.count - 2 * dropped} of {sets.count} sets"
    else:
        meaning = "standard deviation" if bars == "stddev" else "standard error"
        columns = {meaning: sets.y.std(axis=1) / np.sqrt(1 if bars == "stddev" else sets.count - 1)}
    values, legends = np.column_stack([mean, *columns.values()]), [f"average, with the {meaning}", *columns]
    return BareTable(sets.x, values, legends=legends, look="errors", **sets.axes())


def distributions(sets: DataSets, width: float) -> Tables:
    if (span := np.ptp(sets.y)) / width * sets.count > MOST_VALUES:
        raise SelanaError(f"-bw {width:g} gives too many bins for values that span {span:g}. Choose wider ones.")
    centres, densities = measures.distributions(sets.y, width)
    labels = sets.axes(xlabel=sets.ylabel, xunit=sets.unit, ylabel="Probability density", unit="")
    return _one_by_one(centres, densities.T, sets.names, labels)


def displacements(sets: DataSets) -> Tables:
    lags = lag_times(sets.spacing(), len(sets.x) // 2 + 1)
    labels = sets.axes(ylabel="MSD", unit=sets.squared_unit)
    return _one_by_one(lags, (measures.square_displacement(curve, len(lags)) for curve in sets.y.T), sets.names, labels)


def _one_by_one(x: Array, curves: Iterable[Array], names: list[str], labels: dict[str, Any]) -> Tables:
    pairs = zip(curves, names, strict=True)
    return Tables([Table(x, curve, legends=[name], xvg_legends=(), **labels) for curve, name in pairs], marks="between")


def cosine_contents(sets: DataSets) -> tuple[Table, list[str]]:
    sets.spacing()
    numbers = np.arange(1, sets.count + 1)
    contents = np.array([measures.cosine_content(curve, number) for number, curve in enumerate(sets.y.T, 1)])
    lines = [f"Cosine content of set {i} with {i / 2:.1f} periods: {each:.6g}" for i, each in enumerate(contents, 1)]
    return Table(numbers, contents, xlabel="Set, and half periods", xunit="", ylabel="Cosine content"), lines


def cross_correlations(
    sets: DataSets, reference: int, lags: int, origins: Origins, normalize: bool, every: int
) -> tuple[Table, list[str]]:
    """Of each pair of sets, or of set `reference` (from 1) with each other one. Every `every`-th lag is kept."""
    if sets.count < max(reference, 2):
        raise SelanaError(f"-xc needs {max(reference, 2)} sets, and {sets.source} gives {sets.count}.")
    if reference:
        pairs = [(reference - 1, other) for other in range(sets.count) if other != reference - 1]
    else:
        pairs = list(itertools.combinations(range(sets.count), 2))
    steps = np.arange(1 - lags, lags)
    times, kept = np.round(sets.spacing() * steps, 10), steps % every == 0
    if len(pairs) * kept.sum() > MOST_VALUES:
        raise SelanaError(f"-xc: {len(pairs):,} pairs of sets are too many at this length. Use -xcset or -acflen.")
    curves, legends, lines = [], [], []
    for first, second in pairs:
        curve = _both_ways(sets.y[:, first], sets.y[:, second], lags, origins, normalize)
        legend, peak = f"{sets.names[first]} with {sets.names[second]}", np.abs(curve).argmax()
        curves.append(curve[kept])
        legends.append(legend)
        extreme = f"extreme {curve[peak]:.6g} at {times[peak]:g} {sets.xunit}".strip()
        lines.append(f"{legend}: cross-correlation {curve[lags - 1]:.6g} without a lag, {extreme}")
    labels = sets.axes(xlabel="Lag", ylabel="C(t)", unit="" if normalize else sets.squared_unit)
    return Table(times[kept], np.column_stack(curves), legends=legends, **labels), lines[:MOST_DESCRIBED]


def _both_ways(first: Array, second: Array, lags: int, origins: Origins, normalize: bool) -> Array:
    before, after = cross_correlation(second, first, lags, origins), cross_correlation(first, second, lags, origins)
    size = np.sqrt(np.mean(first**2) * np.mean(second**2)) if normalize else 1
    return np.asarray(np.concatenate([before[:0:-1], after]) / (size or 1))


def fluctuations(sets: DataSets, length: float) -> list[str]:
    points = length / sets.spacing()
    sets.need(2 * int(points / 2 * (1 + 1e-7)) + 1, f"-filter {length:g}")
    if points <= 2:
        warn(f"-filter {length:g} spans no more than two steps of {sets.spacing():g}, so it removes nothing.")
    squares = (measures.filter_residuals(sets.y, points) ** 2).mean(axis=0)
    lines = [f"Set {i:3d} filtered fluctuation: {np.sqrt(square):.6e}" for i, square in enumerate(squares, 1)]
    return [*lines, f"Overall filtered fluctuation: {np.sqrt(squares.mean()):.6e}"]


def integrals(sets: DataSets, with_errors: bool, average_from: float) -> list[str]:
    sets.need(2, "-integrate")
    steps = np.diff(sets.x)
    if steps.min() < 0 < steps.max():
        warn(f"-integrate: the first column of {sets.source} both rises and falls, so stretches cancel each other.")
    limits = np.flatnonzero(within(sets.x, average_from, None)) if average_from > 0 else np.array([-1])
    if not len(limits):
        raise SelanaError(f"-aver_start {average_from:g} lies beyond the data, which end at {sets.x.max():.10g}.")
    if with_errors:
        integral, error = measures.trapezium(sets.x, sets.y[:, 0], sets.errors(), limits)
        return [f"Integral {integral:.9g} +/- {error:.7g}"]
    exact = np.zeros(len(sets.x))
    found = (measures.trapezium(sets.x, curve, exact, limits) for curve in sets.y.T)
    return [f"Integral {number} {value:.9g} +/- {error:.7g}" for number, (value, error) in enumerate(found, 1)]

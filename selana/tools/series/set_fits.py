"""The fits of `analyze`: decays, straight lines, power laws and block averages."""

from typing import NamedTuple

import numpy as np

from selana import Array, Result, SelanaError, Several, Table, Tables, Text, warn
from selana.numerics.series import block_error
from selana.numerics.series.curve_statistics import centred, linear_fit, straight_line
from selana.toolbox import FitFailed, fit
from selana.tools.series.data_sets import DataSets, within

FROM_BLOCKS, FROM_CORRELATION = "err.est.", "ac err.est."
REPORTED = {FROM_BLOCKS: "err.est.", FROM_CORRELATION: "ac erest"}  # as GROMACS prints them


class Blocking(NamedTuple):
    fewest: int  # blocks
    per_doubling: int  # lengths
    single: bool
    negative: bool
    from_correlation: bool


def _sigma(sets: DataSets, used: Array | slice = slice(None)) -> Array:
    errors = sets.errors()[used]
    if (errors <= 0).any():
        raise SelanaError(f"-xydy: the error at {sets.x[used][errors.argmin()]:.10g} in {sets.source} is not positive.")
    return errors


def decays(
    sets: DataSets, function: str, begin: float | None, end: float | None, with_errors: bool
) -> tuple[Result, Text, list[str]]:
    """The curves of -fitted, the log and the summary."""
    used = within(sets.x, begin, end)
    x, sigma = sets.x[used], _sigma(sets, used) if with_errors else None
    tables, log, summary = {}, [], []
    for number, name in enumerate(sets.names[: 1 if with_errors else None]):
        y = sets.y[used, number]
        fitted = fit(function, x, y, sigma)
        if fitted.doubt:
            warn(f"{name}: {fitted.doubt}")
        heading, *details = fitted.lines()
        summary += [f"{name}: {heading}", *details]
        log += [f"{name}: {heading}, from {x.min():g} to {x.max():g} {sets.xunit}".strip()]
        for i, (parameter, error) in enumerate(zip(fitted.model.limits, fitted.errors, strict=True)):
            log.append(f"a{i + 1:<2} = {fitted.values[i]:12.5e} +/- {error:.1e}  {parameter}")
        log += [f"chi2 = {fitted.residual:.6g}", *filter(None, [fitted.doubt]), ""]
        table = tables[f"_{number}"] = Table(x, np.column_stack([y, fitted(x)]), legends=[name, "fit"], **sets.axes())
        table.remarks = [f"fitparms[{i}] = {value:g}" for i, value in enumerate(fitted.values)]
        table.xvg_legends, table.xvg_extra_lines = (), len(table.remarks)
    return tables["_0"] if with_errors else Several(tables), Text(log), summary


def regression(sets: DataSets, with_errors: bool) -> list[str]:
    if sets.count > 1 and not with_errors:
        return _multilinear(sets)
    y = sets.y[:, 0]
    line = straight_line(sets.x, y, _sigma(sets) if with_errors else None)
    if line is None:
        raise SelanaError(f"-regression needs points at two different times, and {sets.source} has none in use.")
    (slope, intercept), errors = line.coefficients, line.errors
    correlation = abs(np.corrcoef(sets.x, y)[0, 1]) if np.ptp(y) else np.nan
    return [
        f"Fit of {sets.names[0]} to a x + b",
        f"Chi2                    = {line.chi_squared:.6g}",
        f"S (Sqrt(Chi2/(n-2))     = {line.scatter:.6g}",
        f"Correlation coefficient = {100 * correlation:.1f}%",
        f"a    = {slope:.7g} +/- {errors[0]:.6g}",
        f"b    = {intercept:.7g} +/- {errors[1]:.6g}",
    ]


def _multilinear(sets: DataSets) -> list[str]:
    found = linear_fit(sets.y[:, 1:], sets.y[:, 0])
    if found is None:
        raise SelanaError(f"-regression: the sets of {sets.source} after the first are not linearly independent.")
    return [
        f"Fit of {sets.names[0]} to a sum of the other sets",
        f"chi2 = {found.chi_squared:.6g}",
        "A = " + " ".join(f"{value:.7g}" for value in found.coefficients),
        "+/- " + " ".join(f"{error:.2g}" for error in found.errors),
    ]


def power_laws(sets: DataSets) -> list[str]:
    x, lines = sets.x[sets.x > 0], []
    for number, y in enumerate(sets.y[sets.x > 0].T, 1):
        used = np.logical_and.accumulate(y > 0)
        line = straight_line(np.log(x[used]), np.log(y[used]))
        if line is None:
            warn(f"-power: set {number} does not start with two positive values at positive times, so it has no fit.")
            continue
        if not used.all():
            warn(f"-power: set {number} is not positive at {x[used.argmin()]:.10g}, so its fit ends before that.")
        exponent, factor = line.coefficients[0], np.exp(line.coefficients[1])
        lines.append(f"Power fit set {number:3d}:  error {line.scatter:.3f}  a {exponent:.6g}  b {factor:.6g}")
    return lines


def error_estimates(sets: DataSets, blocking: Blocking) -> tuple[Tables, list[str]]:
    sets.need(blocking.fewest, "-ee")
    spacing, points = sets.spacing(), len(sets.x)
    lengths = block_error.block_lengths(points, blocking.fewest, blocking.per_doubling)
    labels = sets.axes(xlabel="Block length", ylabel="Error of the average")
    tables, lines = [], []
    for number, (series, name) in enumerate(zip(sets.y.T, sets.names, strict=True), 1):
        naive = centred(series).std() / np.sqrt(points)
        squares = block_error.squared_errors(series, lengths) if naive else np.zeros(len(lengths))
        curves = {name: squares}
        results = [f"av {series.mean():f}"]
        for source, decay in _decays_of(series, name, lengths, squares, blocking).items():
            with np.errstate(all="ignore"):
                error = naive * np.sqrt(decay.limit)
                curves[f"{source}: {error:.3g}"] = decay.squared_errors(lengths) if naive else squares
            results += [f"ee {error:6g}"] if source == FROM_BLOCKS else []
            times = f"tau1 {decay.fast * spacing:.6g}  tau2 {decay.slow * spacing:.6g}"
            lines.append(f"Set {number:3d}:  {REPORTED[source]} {error:.6g}  a {decay.share:.6g}  {times}")
        with np.errstate(invalid="ignore"):
            errors = naive * np.sqrt(np.column_stack(list(curves.values())))
        tables.append(Table(np.round(lengths * spacing, 10), errors, legends=list(curves), **labels))
        tables[-1].xvg_legends = results
    tables[0].xvg_subtitle = f"using block averaging, total time {(points - 1) * spacing:g} ({points} points)"
    return Tables(tables, marks="between"), lines


def _decays_of(
    series: Array, name: str, lengths: Array, squares: Array, blocking: Blocking
) -> dict[str, block_error.Decay]:
    """By their names in the legends. One that cannot be fitted is NaN."""
    sources = [FROM_BLOCKS, FROM_CORRELATION][: 1 + blocking.from_correlation]
    if not np.ptp(series):
        return dict.fromkeys(sources, block_error.Decay(0, 1, 0))
    found = dict.fromkeys(sources, block_error.Decay(np.nan, np.nan, np.nan))
    try:
        decay = block_error.fit_blocks(lengths, squares, len(series), blocking.single, blocking.negative)
        found[FROM_BLOCKS] = decay
        if not 0.5 < decay.squared_errors(lengths)[-1] / decay.limit < 2:
            warn(
                f"-ee: the errors of {name} do not level off within the longest blocks, so the estimate is unreliable."
            )
        if blocking.from_correlation:
            found[FROM_CORRELATION] = block_error.fit_correlation(series, len(series) // blocking.fewest)
    except FitFailed as error:
        warn(f"-ee, {name}: {error}")
    return found

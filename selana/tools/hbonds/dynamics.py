"""How long bonds last: unbroken stretches, and the correlation of their existence."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from selana import Array, Correlation, Output, Part, SelanaError, Table, option, warn
from selana.framework.correlation import lag_times
from selana.numerics.physics.kinetics import luzar_chandler, reactive_flux
from selana.toolbox import autocorrelation, cross_correlation, even_spacing, normalised
from selana.tools.hbonds.history import History

FEWEST_LAGS = 4  # for the derivative and its two ends
LEGENDS = ("c(t) less its tail", "C(t)", "n(t)", "-dc/dt")


class Dynamics(Part):
    rate_fit_begin: float = option("Lag at which the fit of the rates begins", 1.0, unit="ps", least=0, flag="fitstart")
    rate_fit_end: float | None = option(
        "Lag at which the fit of the rates ends, if not the last", unit="ps", above=0, flag="fitend"
    )
    temperature: float = option(
        "Temperature for the barriers that follow from the rates", 298.15, unit="K", above=0, flag="temp"
    )
    correlation = Correlation()

    autocorrelation = Output(
        "hbac.xvg", "Autocorrelation of the bonds' existence, with Luzar-Chandler kinetics", flag="ac"
    )
    lifetimes = Output("hblife.xvg", "Distribution of uninterrupted lifetimes", flag="life")

    def check(self) -> None:
        self.correlation.refuse_legendre_order("a bond's existence is a single number")
        if self.rate_fit_end is not None and self.rate_fit_end <= self.rate_fit_begin:
            raise SelanaError(f"-fitend {self.rate_fit_end:g} must be greater than -fitstart {self.rate_fit_begin:g}.")

    def findings(self, history: History) -> Iterator[tuple[str, Table, list[str]]]:
        """For each output that is wanted: its name, its table and its lines of the summary."""
        if self.lifetimes.wanted:
            yield "lifetimes", *lifetimes(history)
        if self.autocorrelation.wanted:
            window = {"start": self.rate_fit_begin, "end": self.rate_fit_end or np.inf}
            yield "autocorrelation", *correlations(history, self.correlation, self.temperature, **window)


def lifetimes(history: History) -> tuple[Table, list[str]]:
    """The distribution of the stretches that end within the run. One of n frames stands at n - 1/2 spacings."""
    noun = history.search.noun
    spacing, counts = even_spacing(history.times), np.zeros(len(history.times) + 1, np.int64)
    for _, present in history.existence(history.bonded):
        counts += np.bincount(_finished_stretches(present), minlength=len(counts))
    counts = counts[1 : np.flatnonzero(counts).max(initial=1) + 1]
    times = np.round((np.arange(len(counts)) + 0.5) * spacing, 10)
    density = counts / (max(int(counts.sum()), 1) * spacing)
    table = Table.of(times, {"p(t)": density, "t p(t)": times * density}, ylabel="p(t) in 1/ps, and t p(t)")
    table.title = f"Uninterrupted {noun} lifetime"
    if not counts.any():
        warn(f"-life: no {noun} ends within these frames, so there is no lifetime.")
        return table, []
    mean = np.average(times, weights=counts)
    return table, [
        f"Uninterrupted lifetime: {mean:.5g} ps, the mean of {counts.sum():,} stretches",
        f"{'Contact' if history.search.sites.contact else 'HB'} lifetime = {mean:.2f} ps",
    ]


def _finished_stretches(present: Array) -> Array:
    """The lengths of the runs in the rows of a mask, without those that reach the end of their row."""
    changes = np.diff(present, axis=1, prepend=False, append=False)
    starts, ends = (np.flatnonzero(changes) % changes.shape[1]).reshape(-1, 2).T
    return np.asarray((ends - starts)[ends < present.shape[1]])


def correlations(
    history: History, correlation: Correlation, temperature: float, **window: Any
) -> tuple[Table, list[str]]:
    """The table of -ac, and the times and rates that follow from it. `window` bounds the fit of the rates."""
    frames, spacing, noun = len(history.times), even_spacing(history.times), history.search.noun
    lags = correlation.lag_count(frames) if correlation.most_lags > 0 else (frames - 1) // 2
    if lags < FEWEST_LAGS:
        raise SelanaError(f"-ac needs {FEWEST_LAGS} lags, and has {lags}. Use more frames, or a greater -acflen.")
    times = lag_times(spacing, lags)
    both, broken = _summed_correlations(history, lags, correlation)
    labels: dict[str, Any] = {"title": f"{noun.title()} Autocorrelation", "ylabel": "C(t)", "legends": LEGENDS}
    if not both[0] > 0:
        warn(f"-ac: there is no {noun} to correlate, so the curves are NaN.")
        return Table(times, np.full((lags, len(LEGENDS)), np.nan), **labels), []

    c, n = _without_tail(normalised(both)), broken / both[0]
    flux = reactive_flux(times, c)
    kinetics = luzar_chandler(times, c, n, flux, **window)
    if not (kinetics.forward > 0 and kinetics.backward > 0):
        warn("-ac: these curves give no two positive rates. Use more frames or closer ones, or change -fitstart.")
    plain = correlation.present(spacing, both[:, None] / len(history.codes))
    rows = slice(None, None, correlation.lag_stride or 1)
    table = Table(times[rows], np.column_stack([c, plain.curves[:, 0], n, flux])[rows], **labels)
    return table, [*plain.summary, *kinetics.report(temperature)]


def _summed_correlations(history: History, lags: int, correlation: Correlation) -> tuple[Array, Array]:
    """Over all bonds: the chance to exist at 0 and at t, and to exist at 0 and be broken but near at t."""
    both, broken, criteria = np.zeros(lags), np.zeros(lags), history.search.criteria
    always_near = history.search.sites.contact and criteria.reach == criteria.radius  # no second cut-off
    for (_, bonded), (_, near) in zip(history.existence(history.bonded), history.existence(history.near), strict=True):
        waiting = ~bonded if always_near else near & ~bonded
        both += autocorrelation(bonded.T, lags, correlation.origins, total=True)
        broken += cross_correlation(bonded.T, waiting.T, lags, correlation.origins, summed=(1,))
    return np.round(both, 12), np.round(broken, 12)  # the transforms leave noise where there should be 0


def _without_tail(c: Array) -> Array:
    """In a finite box a bond forms again by chance, so c levels off above 0. Take that level off."""
    tail = c[len(c) // 2 :]
    if tail.mean() > 1 - 1e-9:
        return c
    if tail.std() > 1e-3:
        warn(
            f"-ac: the second half of C(t) is not level (mean {tail.mean():.3g}, deviation {tail.std():.2g}), "
            "so the run may be too short for the rates."
        )
    return np.asarray((c - tail.mean()) / (1 - tail.mean()))

"""The flags and the output that all tools with correlation functions share."""

import contextlib
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, ClassVar, Literal, NamedTuple

import numpy as np

from selana.errors import SelanaError, warn
from selana.framework.options import option
from selana.framework.tool import Part
from selana.numerics.arrays import Array
from selana.numerics.series import correlation
from selana.numerics.series.fitting import Fit, FitFailed, fit
from selana.numerics.threads import map_in_threads
from selana.results.table import Table, Tables

Kind = Literal["scalar", "vector", "dihedral"]
MOST_DESCRIBED = 10  # curves in a summary


class Correlations(NamedTuple):
    result: Tables  # the curves one after the other, each followed by its fit
    summary: list[str]
    lags: Array  # as times
    curves: Array  # (lags, curves)


def lag_count(asked: int, frames: int, longest: int | None = None) -> int:
    """As many lags as -acflen asks for. Without it, those of half the frames, but no more than `longest`."""
    if asked > frames:
        warn(f"-acflen {asked} is more than the {frames} frames allow, so it is cut to that.")
    return min(asked, frames) if asked > 0 else min(correlation.default_lags(frames), longest or frames)


def lag_times(spacing: float, count: int) -> Array:
    """Rounded, so that they are written without noise in their last digits."""
    return np.round(spacing * np.arange(count), 10)


def fit_window(lags: Array, begin: float, end: float = -1.0) -> Array:
    """Which lags lie from `begin` to `end`, both included. An end that is not positive stands for the last."""
    return (lags >= begin - 1e-9) & ((lags <= end + 1e-9) | (end <= 0))


class Correlation(Part):
    """The part of a tool that computes, fits and reports time correlation functions, with GROMACS's flags for that."""

    without_effect: ClassVar[Mapping[str, str]] = {"fftcorr": "Every way to a correlation gives the same numbers."}

    most_lags: int = option(
        "Number of lags of a correlation function; -1 for half the frames", -1, least=-1, flag="acflen"
    )
    normalize: bool = option("Divide a correlation function by its value at lag 0", True)
    legendre_order: Literal[0, 1, 2, 3] = option(
        "Order of the Legendre polynomial for vectors; 0 for their dot product", 0, flag="P"
    )
    origins: Literal["all", "fixed", "blocks"] = option(
        "Time origins: all that each lag allows, the same for all lags, or one for each block of -acflen frames", "all"
    )
    lag_stride: int = option("Write only every so many lags", 0, least=0, flag="ncskip")
    fit_function: Literal["none", "exp", "aexp", "exp_exp", "exp5", "exp7", "exp9", "vac"] = option(
        "Function to fit", "none", flag="fitfn"
    )
    fit_begin: float = option("Time at which the fit begins", 0.0, unit="ps", flag="beginfit")
    fit_end: float = option("Time at which the fit ends; -1 for the last", -1.0, unit="ps", flag="endfit")

    lag_label, lag_unit = "Time", "ps"  # a tool that reads tables takes these from its file

    def refuse_legendre_order(self, what: str) -> None:
        if self.legendre_order:
            raise SelanaError(f"-P is for the correlation of vectors, and {what}.")

    def lag_count(self, frames: int) -> int:
        return lag_count(self.most_lags, frames)

    def correlate(
        self,
        times: Array,
        chunks: Iterable[Array],
        kind: Kind = "scalar",
        average: bool = True,
        legends: Sequence[str] = (),
        unit: str = "",
    ) -> Correlations:
        """The autocorrelations of series that come a few items at a time, as `Samples.columns` gives them.

        A chunk has the shape (frames, items), or (frames, items, 3) for vectors; dihedrals are in degrees. `unit` is
        that of a curve that is not normalised.
        """
        spacing, lags = correlation.even_spacing(times), self.lag_count(len(times))
        if kind != "vector":
            self.refuse_legendre_order("this is one of single numbers")

        def correlated(piece: Array) -> tuple[int, Array]:
            if kind == "vector":
                return piece.shape[1], correlation.vector_correlation(
                    piece, lags, self.legendre_order, self.origins, average
                )
            correlator = correlation.autocorrelation if kind == "scalar" else correlation.dihedral_correlation
            return piece.shape[1], correlator(piece, lags, self.origins, average)

        items, total, parts = 0, np.zeros(lags), []
        pieces = (chunk[:, some] for chunk in chunks for some in correlation.cache_sized(chunk))
        for count, part in map_in_threads(correlated, pieces):
            items += count
            if average:
                total += part
            else:
                parts.append(part)
        curves = total[:, None] / items if average else np.hstack(parts)
        return self.present(spacing, curves, legends, "" if self.legendre_order else unit)

    def present(self, spacing: float, curves: Array, legends: Sequence[str] = (), unit: str = "") -> Correlations:
        """Normalise, integrate and fit correlation functions of the shape (lags, curves), as the flags say."""
        curves = correlation.normalised(curves) if self.normalize else curves
        lags, unit = lag_times(spacing, len(curves)), "" if self.normalize else unit
        legends = legends or [
            f"set {number + 1}" if curves.shape[1] > 1 else "C(t)" for number in range(curves.shape[1])
        ]
        integrals, rows = correlation.running_integral(curves, spacing)[-1], slice(None, None, self.lag_stride or 1)
        meaning = "correlation time" if self.normalize else "integral"
        axes: dict[str, Any] = {"xlabel": self.lag_label, "xunit": self.lag_unit, "ylabel": "C(t)", "unit": unit}
        axes["xvg_legends"] = ()
        area_unit, reach = f" {unit} {self.lag_unit}".replace("  ", " ").rstrip(), f"{lags[-1]:g} {self.lag_unit}"
        tables, summary, fits = [], [], list[str]()
        for number, (curve, legend) in enumerate(zip(curves.T, legends, strict=True)):
            tables.append(Table(lags[rows], curve[rows], legends=[legend], **axes))
            lines = [f"{legend}: {meaning} {integrals[number]:.6g}{area_unit}, up to a lag of {reach.strip()}"]
            if fitted := self._fit(lags, curve, legend):
                tables.append(Table(lags[rows], fitted(lags[rows]), legends=[f"{legend}, fit"], **axes))
                head = np.interp(self.fit_begin, lags, correlation.running_integral(curve, spacing))
                whole = head + fitted.integral(max(self.fit_begin, 0))
                lines += [*fitted.lines(), f"  With the fit's tail, the {meaning} is {whole:.6g}{area_unit}"]
                fits += self._fit_report(lags, curve, fitted)
            summary += lines if number < MOST_DESCRIBED else []
        summary += fits
        if len(integrals) > 1:
            spread = f"{integrals.mean():.6g}{area_unit}, deviation {integrals.std():.3g}"
            summary.append(f"Mean {meaning} of {len(integrals)} curves: {spread}")
            summary.append(
                f"Average correlation time {integrals.mean():.3f} Std. Dev. {integrals.std():.3f} "
                f"Error {integrals.std() / np.sqrt(len(integrals) - 1):.3f} ({self.lag_unit or 'ps'})"
            )
        return Correlations(Tables(tables, marks="always"), summary, lags, curves)

    def _fit(self, lags: Array, curve: Array, legend: str) -> Fit | None:
        if self.fit_function == "none":
            return None
        try:
            fitted = self._fit_from(self.fit_begin, lags, curve)
        except FitFailed as error:
            warn(f"{legend}: {error}")
            return None
        if fitted.doubt:
            warn(f"{legend}: {fitted.doubt}")
        return fitted

    def _fit_from(self, begin: float, lags: Array, curve: Array) -> Fit:
        """As in GROMACS, a squared residual weighs 1 / (t + a first estimate of the correlation time)."""
        used, later = fit_window(lags, begin, self.fit_end), curve[fit_window(lags, begin)]
        positive = later[np.logical_and.accumulate(later > 0)]
        estimate = (positive.sum() / positive[0] - 0.5) * lags[min(1, len(lags) - 1)] if len(positive) else lags[-1]
        return fit(self.fit_function, lags[used], curve[used], np.sqrt(estimate + lags[used]))

    def _fit_report(self, lags: Array, curve: Array, fitted: Fit) -> Iterator[str]:
        """GROMACS's COR: lines. With -beginfit, their table also has the fits from 0 and from twice that time."""
        spacing, unit = lags[1], self.lag_unit or "ps"
        end = min(len(lags) * spacing, self.fit_end if self.fit_end > 0 else np.inf)
        points, integral = int(end / spacing + 1e-6), correlation.running_integral(curve, spacing)
        plain = f"plain integral from  0.000 to {points * spacing:6.3f} {unit}"
        titles = ["Fit from", "Integral", "Tail Value", f"Sum ({unit})"]
        yield "COR:"
        yield f"COR: Correlation time ({plain}) = {integral[points - 1]:8.5f} {unit}"
        yield "COR: Relaxation times are computed as fit to an exponential:"
        yield f"COR:   y = {fitted.model.formula}"
        yield f"COR: Fit to correlation function from {self.fit_begin:6.3f} {unit} to {end:6.3f} {unit}, results in a"
        yield "COR:" + "".join(f"{title:>11}" for title in [*titles, *(f" {name}" for name in fitted.model.limits)])
        for begin in [0, self.fit_begin, 2 * self.fit_begin] if self.fit_begin > 0 else [0]:
            with contextlib.suppress(FitFailed):  # too few points are left
                own = fitted if begin == max(self.fit_begin, 0) else self._fit_from(begin, lags, curve)
                head, tail = np.interp(begin, lags, integral), own.integral(begin)
                yield "COR:" + "".join(f" {value:10.4e}" for value in (begin, head, tail, head + tail, *own.values))

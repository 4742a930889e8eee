"""Statistics, correlations, errors and fits of any table."""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Literal

import numpy as np

from selana import Array, Correlation, Correlations, Findings, Output, Result, SelanaError, Tables, Tool, option
from selana.numerics.series.curve_statistics import centred
from selana.tools.series import set_fits, set_kinetics, set_statistics
from selana.tools.series.data_sets import DataSets, read_sets

Parts = Iterator[tuple[dict[str, Result], list[str]]]  # of each analysis: its outputs, and its lines of the summary
MOST_BALLISTIC_TERMS = 8
SERVED = {  # options, and the analyses that they bear on
    "bin_width": "histogram",
    "error_bars": "average",
    "derivative_steps": "derivative",
    "average_from": "integrate",
    "with_errors": "integrate regression luzar fit_function",
    "fit_begin fit_end": "fit_function",
    "subtract_average most_lags normalize origins lag_stride": "autocorrelation cross_correlation",
    "average_correlations legendre_order": "autocorrelation",
    "reference_set": "cross_correlation",
    "smooth": "autocorrelation luzar",
    "fewest_blocks block_resolution single_exponential negative_slow_term error_from_correlation": "error_estimate",
    "temperature": "luzar",
    "rate_fit_begin": "luzar geminate",
    "ballistic_terms ballistic_time": "without_ballistic",
    "rate_fit_end contact_distance diffusion_constant": "geminate",
}


class SmoothedCorrelation(Correlation):
    smooth: float  # the tool's option

    def present(self, spacing: float, curves: Array, legends: Sequence[str] = (), unit: str = "") -> Correlations:
        lags = spacing * np.arange(len(curves))
        return super().present(spacing, set_kinetics.smoothed(lags, curves, self.smooth), legends, unit)


class Analyze(Tool):
    """Statistics, correlations, errors and fits of the sets in a table.

    The table is an .xvg, a .csv, plain columns or one of selana's .npz files. Its first column is the time, and each
    further one is a set. With `-n`, the sets follow one another, separated by &. Times in flags and outputs are in
    the file's own unit, or in that of `-tu`. With `-d`, the forward differences of the sets are analysed.

    For each set, the summary gives the average, the standard deviation s, the naive error s / sqrt(n - 1), which
    holds for independent points only, and two measures that are 0 for a Gaussian:

        cum. 3 = skewness / sqrt(8/pi)        cum. 4 = kurtosis / 3 - 1

    `-av` averages over the sets. Its error bars are their deviation, the error of their mean, or the distances up
    and down to the range that is left without the highest and the lowest 5%. `-dist` gives probability densities in
    bins that are centred on multiples of `-bw`. `-integrate` uses the trapezium rule; with `-aver_start` it averages
    the running integral from there on.

    `-ac`, `-xc`, `-msd`, `-cc`, `-ee` and `-filter` need even steps. `-ac` gives autocorrelations; with `-P`, each
    three sets are a vector, whose average stays in. `-xc` gives the mean of a(t) b(t + lag) for each pair of sets,
    normalised by their root mean squares: a peak at a positive lag says that b follows a. `-filter` gives the root
    mean square of what is left after taking off a moving mean with the weights cos(pi t / length). `-cc` compares
    set i with a cosine of i half periods, which is what a principal component of free diffusion looks like:

        content = 2 (sum of y(t) cos(i pi t / T))² / (n sum of y(t)²)

    `-ee` gives the error of the average from blocks of each length t, and then a fit that assumes two exponentials
    in the autocorrelation (Hess, J. Chem. Phys. 116, 209). The estimate is the fit's limit for long blocks:

        error(t)² = 2 s² / T (a e(tau1) + (1 - a) e(tau2)),    e(tau) = tau (1 + tau/t (exp(-t/tau) - 1))

    `-fitfn` fits the autocorrelations if there is `-ac`. Otherwise, or with `-g` or `-fitted`, it fits the sets;
    the log is then written, and `-fitted` gives a file for each set, ending in _0, _1 and so on. `-regression` fits
    a x + b to a single set, and the first of several to a sum of the others. `-power` fits b t^a on logarithmic axes,
    over positive times and up to the first value that is not positive. With `-xydy` the second set holds the errors
    of the first, for `-fitfn`, `-regression` and `-integrate`.

    Three analyses take the curves of `hbond -ac`, never their derivatives, and count in ps from the first row.
    `-luzar` fits -dc/dt = k c - k' n, with c as set 1 and n as set 3; with `-xydy` it takes c, n and -dc/dt, each
    followed by its error. `-bal` fits exponentials to the start of a curve, takes off the one with the shortest time
    (with `-d`, the steepest) and normalises the rest. `-gem` fits the rate constants of reversible geminate
    recombination (Markovitch and Agmon, J. Chem. Phys. 129, 084505) to the logarithm of a curve, after `-bal` if that
    is given: ka of binding, kd of parting, and with `-D 0` also kD = 4 pi rcut D.
    """

    table_file: Path = option("The table", file="graph.xvg", suffixes=(".csv", ".dat", ".txt", ".npz"), flag="f")
    time_column: bool = option(
        "The first column is the time; if not, the points are at 0, 1, 2, ...", True, flag="time"
    )
    begin: float | None = option("First time to use", flag="b")
    end: float | None = option("Last time to use", flag="e")
    time_unit: Literal["fs", "ps", "ns", "us", "ms", "s"] | None = option(
        "Unit to convert the file's times to", flag="tu"
    )
    set_count: int = option("Number of sets to read that are separated by &", 1, least=1, flag="n")
    derivative: bool = option("Analyse the derivative", flag="d")
    derivative_steps: int = option("Number of steps that the derivative spans", 1, least=1, flag="dp")
    bin_width: float = option("Bin width of -dist", 0.1, above=0, flag="bw")
    error_bars: Literal["none", "stddev", "error", "90"] = option("Error bars of -av", "none", flag="errbar")
    integrate: bool = option("Integrate the sets")
    average_from: float = option(
        "Average the running integral from this time on; 0 for the whole integral", 0.0, least=0, flag="aver_start"
    )
    with_errors: bool = option("The second set holds the errors of the first", flag="xydy")
    regression: bool = option("Fit a straight line, or the first set to a sum of the others")
    power_law: bool = option("Fit b t^a", flag="power")
    filter_length: float = option(
        "Length of a cosine filter, to measure the fluctuation about", 0.0, least=0, flag="filter"
    )
    subtract_average: bool = option("Take off each set's average before correlating", True, flag="subav")
    average_correlations: bool = option("Average the autocorrelations of all sets", flag="oneacf")
    reference_set: int = option(
        "The set that -xc correlates with the others; 0 for every pair", 0, least=0, flag="xcset"
    )
    smooth: float = option("From this time on, replace the curves of -ac and -luzar by a fit to A exp(-t/tau)", -1.0)
    fit_begin: float = option("Time at which the fit begins; if not given, the first", 0.0, flag="beginfit")
    fit_end: float = option("Time at which the fit ends; -1 for the last", -1.0, flag="endfit")
    fewest_blocks: int = option("Fewest blocks for -ee", 4, least=2, flag="nbmin")
    block_resolution: int = option("Block lengths of -ee for each factor of two", 10, least=1, flag="resol")
    single_exponential: bool = option("Fit -ee with one exponential", flag="eeexpfit")
    negative_slow_term: bool = option("Let the slow term of -ee be negative", flag="eenlc")
    error_from_correlation: bool = option(
        "Add to -ee the curve that follows from a fit to the autocorrelation", flag="eefitac"
    )
    luzar: bool = option("Fit the rates of hydrogen bonds after Luzar and Chandler")
    temperature: float = option("Temperature for the barriers of -luzar", 298.15, unit="K", above=0, flag="temp")
    rate_fit_begin: float = option(
        "Time at which the fits of -luzar and -gem begin", 1.0, unit="ps", least=0, flag="fitstart"
    )
    rate_fit_end: float = option("Time at which the fit of -gem ends; -1 for the last", 60.0, unit="ps", flag="fitend")
    ballistic_terms: int = option(
        "Most exponentials that -bal fits; it takes fewer if more gain nothing", 4, least=1, flag="nbalexp"
    )
    ballistic_time: float = option("Time up to which -bal fits", 0.2, unit="ps", above=0, flag="baltime")
    contact_distance: float = option("Distance at which a pair binds, for -gem", 0.35, unit="nm", above=0, flag="rcut")
    diffusion_constant: float = option(
        "Relative diffusion constant of a pair, for -gem; 0 to fit it", 5e-5, unit="cm²/s", least=0, flag="D"
    )
    correlation = SmoothedCorrelation()

    autocorrelation = Output("autocorr.xvg", "Autocorrelation", kind=Tables, extra=True, flag="ac")
    cross_correlation = Output("crosscorr.xvg", "Cross-correlation", extra=True, flag="xc")
    msd = Output("msd.xvg", "Mean square displacement", kind=Tables, extra=True)
    cosine_content = Output("coscont.xvg", "Cosine content", extra=True, flag="cc")
    histogram = Output("distr.xvg", "Distribution", kind=Tables, extra=True, flag="dist")
    average = Output("average.xvg", "Average over the sets", flag="av")
    error_estimate = Output("errest.xvg", "Error estimates from blocks", kind=Tables, extra=True, flag="ee")
    # The name of the file is spelt as in GROMACS.
    without_ballistic = Output("ballisitc.xvg", "Correlation without its ballistic term", extra=True, flag="bal")
    geminate = Output("geminate.xvg", "Fit of geminate recombination", extra=True, flag="gem")
    fitted = Output("fitted.xvg", "Data and fit", extra=True)
    log = Output("fitlog.log", "Parameters of the fits to the sets", extra=True, flag="g")

    @classmethod
    def dialect(cls, words: Sequence[str]) -> type["Analyze"]:
        """As in GROMACS, a command that fits the sets themselves writes its log without being asked."""
        function = dict(itertools.pairwise(words)).get("-fitfn", "none")
        return cls if "-ac" in words or "none".startswith(function.lower()) else LoggedAnalyze

    def check(self) -> None:
        self.require("log fitted", "fit_function")
        if self.correlation.fit_function != "none" and not self.autocorrelation.wanted:
            self.log.wanted = self.fitted.wanted = True  # for Python; without a name they are not saved
        if self.ballistic_terms > MOST_BALLISTIC_TERMS:
            raise SelanaError(f"-nbalexp must be at most {MOST_BALLISTIC_TERMS}, not {self.ballistic_terms}.")
        for names, analyses in SERVED.items():
            self.idle_without(names, analyses)

    def finish(self) -> Findings:
        read = read_sets(self.table_file, self.time_column, self.set_count)
        read = (read.in_unit(self.time_unit, "-tu") if self.time_unit else read).between(self.begin, self.end)
        sets = read.derivative(self.derivative_steps) if self.derivative else read
        results, summary = dict[str, Result](), set_statistics.moments(sets)
        for outputs, lines in (*self._measures(sets), *self._correlations(sets), *self._fits(sets), *self._rates(read)):
            results |= outputs
            summary += ["", *lines] if lines else []
        return {**results, "summary": summary}

    def _measures(self, sets: DataSets) -> Parts:
        if self.average.wanted:
            yield {"average": set_statistics.average(sets, self.error_bars)}, []
        if self.histogram.wanted:
            yield {"histogram": set_statistics.distributions(sets, self.bin_width)}, []
        if self.msd.wanted:
            yield {"msd": set_statistics.displacements(sets)}, []
        if self.cosine_content.wanted:
            table, lines = set_statistics.cosine_contents(sets)
            yield {"cosine_content": table}, lines
        if self.integrate:
            yield {}, set_statistics.integrals(sets, self.with_errors, self.average_from)
        if self.filter_length:
            yield {}, set_statistics.fluctuations(sets, self.filter_length)

    def _correlations(self, sets: DataSets) -> Parts:
        prepared = replace(sets, y=centred(sets.y)) if self.subtract_average else sets
        if self.autocorrelation.wanted:
            found = self._autocorrelations(sets if self.correlation.legendre_order else prepared)
            yield {"autocorrelation": found.result}, found.summary
        if self.cross_correlation.wanted:
            part = self.correlation
            lags, every = part.lag_count(len(sets.x)), part.lag_stride or 1
            table, lines = set_statistics.cross_correlations(
                prepared, self.reference_set, lags, part.origins, part.normalize, every
            )
            yield {"cross_correlation": table}, lines

    def _autocorrelations(self, sets: DataSets) -> Correlations:
        sets.spacing()  # so that a refusal names the file
        self.lag_label, self.lag_unit = sets.xlabel, sets.xunit
        items, names = sets.y, sets.names
        if self.correlation.legendre_order:
            if sets.count % 3:
                raise SelanaError(f"-P takes each three sets as a vector, and {sets.source} has {sets.count}.")
            items = items.reshape(len(items), -1, 3)
            names = [f"vector {number + 1}" for number in range(items.shape[1])]
        legends = ["all sets"] if self.average_correlations else names
        kind: Literal["vector", "scalar"] = "vector" if self.correlation.legendre_order else "scalar"
        return self.correlation.correlate(sets.x, [items], kind, self.average_correlations, legends, sets.squared_unit)

    def _fits(self, sets: DataSets) -> Parts:
        if self.error_estimate.wanted:
            blocking = set_fits.Blocking(
                self.fewest_blocks,
                self.block_resolution,
                self.single_exponential,
                self.negative_slow_term,
                self.error_from_correlation,
            )
            tables, lines = set_fits.error_estimates(sets, blocking)
            yield {"error_estimate": tables}, lines
        if self.log.wanted or self.fitted.wanted:
            begin = self.fit_begin if self.given("fit_begin") else None
            end = None if self.fit_end == -1 else self.fit_end
            curves, log, lines = set_fits.decays(sets, self.correlation.fit_function, begin, end, self.with_errors)
            yield {"fitted": curves, "log": log}, lines
        if self.power_law:
            yield {}, set_fits.power_laws(sets)
        if self.regression:
            yield {}, set_fits.regression(sets, self.with_errors)

    def _rates(self, sets: DataSets) -> Parts:
        if self.luzar:
            curves = sets.in_unit("ps", "-luzar")
            yield {}, set_kinetics.luzar(curves, self.with_errors, self.temperature, self.rate_fit_begin, self.smooth)
        if self.without_ballistic.wanted or self.geminate.wanted:
            flag = "-bal" if self.without_ballistic.wanted else "-gem"
            sets = set_kinetics.correlation_functions(sets.in_unit("ps", flag), flag)
        if self.without_ballistic.wanted:
            sets, lines = set_kinetics.without_ballistic(
                sets, self.ballistic_terms, self.ballistic_time, steepest=self.derivative
            )
            yield {"without_ballistic": set_kinetics.curves_of(sets)}, lines
        if self.geminate.wanted:
            table, lines = set_kinetics.geminate(
                sets, self.rate_fit_begin, self.rate_fit_end, self.contact_distance, self.diffusion_constant
            )
            yield {"geminate": table}, lines


class LoggedAnalyze(Analyze):
    __doc__ = Analyze.__doc__

    log = Output(Analyze.log.file, Analyze.log.title, always=True, flag="g")

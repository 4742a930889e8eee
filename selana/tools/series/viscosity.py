"""Viscosity from a fit to the pressure's autocorrelation."""

from dataclasses import dataclass

import numpy as np

from selana import Array, Findings, Output, Questions, SelanaError, Table, Tables, Tool, counted, option, warn
from selana.framework.correlation import fit_window
from selana.numerics.physics.thermodynamics import Decay, viscosity_factor
from selana.numerics.series.correlation import default_lags
from selana.toolbox import autocorrelation, fit, running_integral
from selana.tools.series.energy_input import EnergyInput, sampling_doubt

MOST_EXTRAPOLATED = 0.25  # of the viscosity, before a warning


@dataclass(frozen=True)
class Estimate:
    integrals: Table
    correlations: Table
    summary: list[str]


class Viscosity(Tool):
    """Shear and bulk viscosity from the pressures in an energy file.

    The Green-Kubo integral gathers noise without end. So the autocorrelation f of the pressure is fitted with a fast,
    oscillating decay and a slow one, and the fit is integrated:

        f(t) / f(0) = (1 - C) cos(omega t) exp(-(t/tau_f)^beta_f) + C exp(-(t/tau_s)^beta_s)
        eta = V / kT  integral from 0 to infinity of f(t) dt

    For the shear viscosity, f is the mean over the three symmetrised off-diagonal pressures. For the bulk viscosity it
    is that of the pressure less its mean. Unless -endfit is given, each fit ends at twice the lag at which f sinks into
    its noise. The summary also gives the plain integral up to there, for shear with the standard error of the three
    components; the two figures should agree. Viscosities are in cP, which is mPa s.

    -o holds the running integrals and -oc the normalised correlations over the range of the fit: a set for shear and
    one for bulk, each with the columns time, data and fit.

    The run should be at constant volume, with energies written every 10 to 20 fs. V then comes from -volume, from the
    box of -s, or is asked for. T is the mean temperature.
    """

    fit_begin: float = option("Lag at which the fits begin", 0.0, unit="ps", least=0, flag="beginfit")
    fit_end: float = option("Lag at which the fits end; -1 to find it from the noise", -1.0, unit="ps", flag="endfit")
    input = EnergyInput()

    integrals = Output("viscosity.xvg", "Running viscosity integrals", kind=Tables, always=True, flag="o")
    autocorrelation = Output("prescorr.xvg", "Pressure autocorrelation", kind=Tables, flag="oc")

    def check(self) -> None:
        if 0 <= self.fit_end <= self.fit_begin:
            raise SelanaError("-endfit must be later than -beginfit.")

    def ask(self, questions: Questions) -> None:
        self.input.ask_volume(questions)

    def finish(self) -> Findings:
        run = self.input.read_pressures()
        spacing = self.input.spacing(run.energies.times)
        volume, temperature = run["Volume"].mean, run["Temperature"].mean
        factor = viscosity_factor(volume, temperature)
        shear = self._estimate("Shear", run.shear_stresses(), spacing, factor)
        bulk = self._estimate("Bulk", run.excess_pressure(), spacing, factor)
        basis = f"{counted(len(run.steps), 'frame')}, {spacing:g} ps apart, at {temperature:g} K in {volume:g} nm^3"
        return {
            "integrals": Tables([shear.integrals, bulk.integrals]),
            "autocorrelation": Tables([shear.correlations, bulk.correlations]),
            "summary": [basis, "", *shear.summary, "", *bulk.summary],
        }

    def _estimate(self, kind: str, pressures: Array, spacing: float, factor: float) -> Estimate:
        components = autocorrelation(pressures, default_lags(len(pressures)))
        variance = components[0].mean()
        if not variance > 0:
            raise SelanaError(
                f"The pressure in {self.input.path} does not fluctuate, so it gives no {kind.lower()} viscosity."
            )
        curve = components.mean(axis=1) / variance
        if doubt := sampling_doubt(kind, curve, spacing):
            if self.fit_end < 0:
                raise SelanaError(f"{doubt} To fit all the same, give -endfit.")
            warn(doubt)
        curve = curve[: self._lag_count(kind, curve, pressures.size, spacing)]
        lags, scale = spacing * np.arange(len(curve)), factor * variance
        used = fit_window(lags, self.fit_begin)
        fitted = fit("pressure", lags[used], curve[used])
        if fitted.doubt:
            warn(f"{kind}: {fitted.doubt}")
        if not abs(fitted.integral(lags[-1])) <= MOST_EXTRAPOLATED * abs(fitted.integral()):
            warn(
                f"{kind}: much of the viscosity comes from the fit's tail beyond {lags[-1]:g} ps. Try another -endfit."
            )

        plain = factor * running_integral(components[: len(lags)], spacing)[-1]
        error = f" ± {plain.std(ddof=1) / np.sqrt(len(plain)):.2g}" if len(plain) > 1 else ""
        curves, legends = np.column_stack([curve, fitted(lags)]), [kind, f"{kind}, fit"]
        integrals = scale * running_integral(curves, spacing)
        return Estimate(
            Table(lags, integrals, ylabel="Viscosity", unit="cP", legends=legends),
            Table(lags, curves, ylabel="C(t)", legends=legends),
            [
                f"{kind} viscosity: {scale * fitted.integral():.4g} cP",
                f"Plain integral to {lags[-1]:g} ps: {plain.mean():.4g}{error} cP",
                *fitted.lines(),
            ],
        )

    def _lag_count(self, kind: str, curve: Array, samples: int, spacing: float) -> int:
        if self.fit_end >= 0:
            count = int(self.fit_end / spacing + 1e-6) + 1
            if count > len(curve):
                warn(f"{kind}: -endfit is cut to half the run, {spacing * (len(curve) - 1):g} ps.")
            return count
        decay = Decay.of(curve, samples)
        if not decay.complete:
            warn(f"{kind}: the correlation has not died out within half the run, which is too short.")
        return decay.lags

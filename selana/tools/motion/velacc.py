"""`selana velacc`"""

import numpy as np

from selana import (
    Array,
    Block,
    Correlation,
    Findings,
    Measurements,
    Output,
    Samples,
    SelanaError,
    Selection,
    System,
    Table,
    Tables,
    TrajectoryAnalysisModule,
    counted,
    option,
)
from selana.numerics.series.diffusion import DIFFUSION_UNIT, PER_NM2_PS
from selana.numerics.units import LIGHT_SPEED
from selana.toolbox import Bodies, even_spacing, running_integral, vector_correlation


class Velacc(TrajectoryAnalysisModule):
    """The autocorrelation of velocities, its spectrum, and the diffusion constant D by Green-Kubo.

        C(τ) = <v(t) · v(t + τ)>,   D = ∫ C(τ) dτ / 3

    The mean is over time origins, and over the positions or, with -mol, the molecules' centres of mass. -m correlates
    momenta. Frames with velocities must be evenly spaced, and much closer than the time in which C changes.

    D is in 1e-5 cm²/s, and always comes from the velocities themselves, whatever -m, -P and -normalize are. -oi shows
    it against the upper limit of the integral: trust it only where that curve has levelled off. -os is the squared
    modulus of the discrete Fourier transform of the curve in -o.
    """

    classic = True
    needs = ("velocities",)

    sel: Selection = option("Positions whose velocities are correlated", static=True)
    momenta: bool = option("Correlate momenta", flag="m")
    by_molecule: bool = option("Split the selection into whole molecules, and take their centres of mass", flag="mol")
    wavenumbers: bool = option(
        "Give the spectrum against wavenumbers in 1/cm, and not frequencies in 1/ps", True, flag="recip"
    )
    correlation = Correlation()

    curve = Output("vac.xvg", "Velocity autocorrelation", kind=Tables, always=True, flag="o")
    spectrum = Output("spectrum.xvg", "Vibrational power spectrum", flag="os")
    diffusion = Output("vacint.xvg", "Diffusion constant by Green-Kubo", flag="oi")
    velocities = Samples()

    def check(self) -> None:
        if not (self.by_molecule or self.momenta):
            self.default_index = "index.ndx"
        if self.momenta:
            self.curve.title = "Momentum autocorrelation"

    def prepare(self, system: System) -> None:
        even_spacing(system.times)
        self.molecules = self._whole_molecules() if self.by_molecule else None

    def _whole_molecules(self) -> Bodies:
        molindex, molecules = self.sel.topology.molindex, self.sel.molecules()
        expected = np.flatnonzero(np.isin(molindex, molindex[self.sel.atoms]))
        if not np.array_equal(np.sort(self.sel.atoms), expected):
            raise SelanaError(
                f"-mol needs the atoms of whole molecules, each once, unlike '{self.sel.name.strip()}'. "
                "For parts of molecules, select 'mol_com of ...' without -mol."
            )
        self.sel.require_mass(molecules)
        return molecules

    def analyze_block(self, block: Block) -> Measurements:
        velocities = block.velocities(self.sel)
        return {"velocities": self.molecules.centres(velocities, self.sel.masses) if self.molecules else velocities}

    def finish(self) -> Findings:
        frames, spacing = len(self.velocities.times), even_spacing(self.velocities.times)
        lags = self.correlation.lag_count(frames)
        plain, order = self._mean_correlation(lags), self.correlation.legendre_order
        curve = self._mean_correlation(lags, order, self.momenta) if order or self.momenta else plain
        unit = "" if order else "u² nm²/ps²" if self.momenta else "nm²/ps²"
        shown = self.correlation.present(spacing, curve[:, None], unit=unit)
        constants = running_integral(plain, spacing) * PER_NM2_PS / 3
        late = constants[lags // 2 :]
        what = counted(len(self.molecules), "molecule") if self.molecules else counted(len(self.sel), "position")
        summary = [
            f"{self.sel.name.strip()}: {what} in {frames:,} frames, {spacing:g} ps apart",
            *shown.summary,
            f"Green-Kubo: D = {constants[-1]:.5g} ({DIFFUSION_UNIT}) at a lag of {shown.lags[-1]:g} ps; "
            f"from {late.min():.4g} to {late.max():.4g} over the later half of the lags",
        ]
        transformed = lags if self.correlation.most_lags > 0 else frames // 2
        return {
            "curve": shown.result,
            "spectrum": self._spectrum(shown.curves[:transformed, 0], spacing),
            "diffusion": Table(
                shown.lags, constants, xlabel="Upper limit", xunit="ps", ylabel="D", unit=DIFFUSION_UNIT
            ),
            "summary": summary,
        }

    def _mean_correlation(self, lags: int, order: int = 0, momenta: bool = False) -> Array:
        count = len(self.molecules or self.sel)
        factors = np.ones(count)
        if momenta:
            factors = self.molecules.masses(self.sel.masses)[0] if self.molecules else self.sel.masses

        def summed(items: slice, velocities: Array) -> Array:
            return vector_correlation(
                velocities * factors[items, None], lags, order, self.correlation.origins, total=True
            )

        return np.asarray(sum(self.velocities.map_vectors(summed)) / count)

    def _spectrum(self, curve: Array, spacing: float) -> Table:
        below_nyquist = slice((len(curve) + 1) // 2)
        power = np.abs(np.fft.rfft(curve)[below_nyquist]) ** 2
        frequencies = np.fft.rfftfreq(len(curve), spacing)[below_nyquist]
        if self.wavenumbers:
            return Table(frequencies / LIGHT_SPEED, power, xlabel="Wavenumber", xunit="1/cm", ylabel="Power")
        return Table(frequencies, power, xlabel="Frequency", xunit="1/ps", ylabel="Power")

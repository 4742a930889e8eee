"""`selana tcaf`"""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import ClassVar, NamedTuple

import numpy as np

from selana import (
    Array,
    Block,
    Correlation,
    Findings,
    Measurements,
    Output,
    Questions,
    SelanaError,
    Selection,
    Series,
    Sum,
    System,
    Table,
    Tables,
    TrajectoryAnalysisModule,
    counted,
    note,
    option,
    warn,
)
from selana.framework.correlation import fit_window, lag_count, lag_times
from selana.numerics.physics.currents import transverse_currents, wave_vectors
from selana.numerics.physics.multipoles import shares, weighted_sums
from selana.numerics.units import KG_PER_M3
from selana.toolbox import FitFailed, autocorrelation, even_spacing, fit, length, normalised

X, Y, Z = np.eye(3, dtype=np.int64)
# Each wave's periods along the box vectors, and two directions across it in a cubic box.
EDGES = [(X, Y, Z), (Y, Z, X), (Z, X, Y)]
FACES = [(a + sign * b, c, a - sign * b) for a, b, c in ((X, Y, Z), (X, Z, Y), (Y, Z, X)) for sign in (1, -1)]
CORNERS = [
    (X + Y + Z, X - Y, X + Y - 2 * Z),
    (X + Y - Z, X - Y, X + Y + 2 * Z),
    (X - Y + Z, X - Z, X + 2 * Y + Z),
    (Y + Z - X, Y - Z, 2 * X + Y + Z),
]
WAVES = np.array([*EDGES, *FACES, *CORNERS, *((n * a, b, c) for n in (2, 3, 4) for a, b, c in EDGES)])
SHELL_STARTS = (0, 3, 9, 13, 16, 19, 22)  # of the waves that are equally long in a cubic box
PARTS = ("sin 1", "cos 1", "sin 2", "cos 2")
CURRENT, SQUARED_CURRENT = "u nm/ps", "(u nm/ps)²"
AVERAGED = "Averaged waves"


class Fits(NamedTuple):
    curves: list[Table]
    viscosities: Table
    lines: list[str]


class Tcaf(TrajectoryAnalysisModule):
    """The shear viscosity, from the decay of transverse momentum waves (Palmer, Phys. Rev. E 49, 359).

    A wave vector k has a whole number of periods along each box vector. The 16 in use are (1 0 0), (1 1 0), (1 1 1)
    and (2 0 0) with their equivalents. Each has four currents: the sums of m v sin(k . r) and m v cos(k . r), along
    two directions normal to k. -ot holds the currents, -oa their autocorrelations, and -o the mean of the four for
    each k. With the weight exp(-t/wt), that is fitted to

        C(t) = exp(-v) (cosh(w v) + sinh(w v) / w),  v = t / (2 tau),  w² = 1 - 4 tau eta k² / rho

    where rho is the density of the whole system. -of holds the fits, and -ov the viscosity eta for each k, in mPa s
    (cP). The summary extrapolates it to k = 0 with eta(k) = eta0 (1 - a k²). For a cubic box, -oc averages over the
    k of one length; it holds these curves and then their fits, and their viscosities follow in -ov.

    The trajectory needs velocities, written often enough to resolve the start of the decay: about every 10 fs.
    With -mol, a group that answers the question holds molecule numbers, as in GROMACS, while -sel takes the molecules
    of the selected atoms.
    """

    classic = True
    needs = ("positions", "velocities")
    without_effect: ClassVar = Correlation.without_effect
    left_out: ClassVar = {
        "P": "The currents are single numbers, which have no Legendre polynomial.",
        "fitfn": "The viscosity follows from one function only.",
    }

    sel: Selection = option("The particles that carry the current")
    by_molecule: bool = option("Take the centres of mass of molecules", flag="mol")
    short_waves: bool = option("Add the waves with three and four periods along a box vector", flag="k34")
    weight_time: float = option(
        "Decay time of the fit's weights; the curves end at five times this", 5.0, unit="ps", above=0, flag="wt"
    )
    most_lags: int = option("Number of lags; -1 for half the frames, or fewer as -wt says", -1, least=-1, flag="acflen")
    normalize: bool = option("Divide the curves of -o by their value at lag 0", True)
    fit_begin: float = option("Time at which the fit begins", 0.0, unit="ps", flag="beginfit")
    fit_end: float = option("Time at which the fit ends; -1 for the last", -1.0, unit="ps", flag="endfit")

    transverse_currents = Output("transcur.xvg", "Transverse currents", flag="ot")
    by_current = Output(
        "tcaf_all.xvg", "Autocorrelation of each transverse current", kind=Tables, always=True, flag="oa"
    )
    curve = Output("tcaf.xvg", "Transverse current autocorrelation", always=True, flag="o")
    fits = Output("tcaf_fit.xvg", "Fits of the transverse current autocorrelation", kind=Tables, always=True, flag="of")
    cubic_average = Output(
        "tcaf_cub.xvg", "Averages over equally long wave vectors, and their fits", kind=Tables, extra=True, flag="oc"
    )
    viscosity = Output("visc_k.xvg", "Viscosity", always=True, flag="ov")
    currents = Series()
    cells = Sum()  # the wave numbers, and the inverse volume

    def ask(self, questions: Questions) -> None:
        self.numbers_molecules = self.by_molecule and self.sel is None
        questions.selections("sel", static=self.by_molecule, atoms=self.by_molecule)

    def prepare(self, system: System) -> None:
        self.spacing = even_spacing(system.times)
        self.shell_starts = SHELL_STARTS if self.short_waves else SHELL_STARTS[:5]
        self.waves = WAVES[: self.shell_starts[-1]]
        self.total_mass = system.topology.masses_of(np.arange(system.topology.n_atoms)).sum(dtype=float)
        if self.by_molecule:
            self.sel = self._molecules(system)
            self.starts = self.sel.runs("molecule")

    def _molecules(self, system: System) -> Selection:
        molecule_of = system.topology.molindex
        chosen = self.sel.atoms if self.numbers_molecules else molecule_of[self.sel.atoms]
        if chosen.max() > molecule_of[-1]:
            raise SelanaError(
                f"With -mol, group '{self.sel.name}' should hold molecule numbers, but it has {chosen.max() + 1} and "
                f"the system only {counted(molecule_of[-1] + 1, 'molecule')}. To name atoms, use -sel."
            )
        if self.numbers_molecules:
            note(f"With -mol, the numbers in group '{self.sel.name}' are taken as those of molecules.")
        return system.select(np.flatnonzero(np.isin(molecule_of, chosen)), self.sel.name)

    def analyze_block(self, block: Block) -> Measurements:
        self._check_boxes(block)
        positions, velocities = block[self.sel], block.velocities(self.sel)
        if self.by_molecule:
            positions = weighted_sums(positions, shares(self.sel.masses, self.starts), self.starts)
            momenta = weighted_sums(velocities, self.sel.masses, self.starts)
        else:
            present = block.present(self.sel)[..., None]  # an absent centre may be NaN
            positions = np.where(present, positions, 0)
            momenta = np.where(present, block.masses(self.sel)[..., None] * velocities, 0)
        orders = self.waves[:, 0]
        return {
            "currents": transverse_currents(block.upright_boxes(), positions, momenta, orders, self.waves[:, 1:]),
            "cells": [length(wave_vectors(block.boxes, orders)), 1 / block.volumes],
        }

    def _check_boxes(self, block: Block) -> None:
        block.require_boxes("for waves to fit")
        if self.cubic_average.wanted and not np.allclose(block.boxes / block.boxes[:, :1, :1], np.eye(3), atol=1e-3):
            raise SelanaError("-oc needs a cubic box: in this one, the waves that it averages differ in length.")

    def finish(self) -> Findings:
        currents, names = self.currents.values, ["({} {} {})".format(*wave) for wave in self.waves[:, 0]]
        if not currents.any():
            raise SelanaError(f"-sel: selection '{self.sel.name}' has no momentum in any frame.")
        longest = round(5 * self.weight_time / self.spacing) + 1
        each = autocorrelation(currents, lag_count(self.most_lags, len(currents), longest))
        by_wave = each.reshape(len(each), -1, len(PARTS)).mean(axis=2)
        lags, k = lag_times(self.spacing, len(each)), self.cells.mean(0)
        legends = [f"{name} {part}" for name in names for part in PARTS]
        fits = self._fits(lags, normalised(by_wave), k, names)
        shown, unit = (normalised(by_wave), "") if self.normalize else (by_wave, SQUARED_CURRENT)
        elapsed = self.currents.times - self.currents.times[0]
        findings = {
            "transverse_currents": Table(
                elapsed, currents, ylabel="Current", unit=CURRENT, legends=legends, xvg_legends=()
            ),
            "by_current": Tables(_curves(lags, each, legends, SQUARED_CURRENT)),
            "curve": Table(lags, shown, ylabel="C(t)", unit=unit, legends=names, xvg_legends=()),
            "fits": Tables(fits.curves),
        }
        summary = [f"Density = {self.density:.6g} (kg/m^3)", *fits.lines]
        if not self.cubic_average.wanted:
            return {**findings, "viscosity": fits.viscosities, "summary": [*summary, *_extrapolation(fits.viscosities)]}
        shells = [slice(*ends) for ends in pairwise(self.shell_starts)]
        means = normalised(np.column_stack([by_wave[:, shell].mean(axis=1) for shell in shells]))
        shell_names = [names[shell.start] for shell in shells]
        cubic = self._fits(lags, means, k[list(self.shell_starts[:-1])], shell_names, AVERAGED)
        return {
            **findings,
            "cubic_average": Tables([*_curves(lags, means, shell_names), *cubic.curves]),
            "viscosity": Tables([fits.viscosities, cubic.viscosities]),
            "summary": [*summary, "Averaged over k-vectors:", *cubic.lines, *_extrapolation(cubic.viscosities)],
        }

    @property
    def density(self) -> float:
        return float(KG_PER_M3 * self.total_mass * self.cells.mean(1))

    def _fits(self, lags: Array, curves: Array, k: Array, names: Sequence[str], legend: str = "Each wave") -> Fits:
        used = fit_window(lags, self.fit_begin, self.fit_end)
        used &= lags < 100 * self.weight_time  # later points weigh nothing
        fitted_curves, viscosities, lines, doubtful = [], [], [], []
        for curve, wave_number, name in zip(curves.T, k, names, strict=True):
            try:
                fitted = fit("vac", lags[used], curve[used], np.exp(lags[used] / (2 * self.weight_time)))
            except FitFailed as error:
                raise SelanaError(f"{error} Use more frames, a larger -wt, or a wider range for the fit.") from None
            if fitted.doubt:
                doubtful.append(name)
            eta = 1e-3 * self.density * fitted["a"] / (4 * fitted["tau"] * wave_number**2)
            fitted_curves.append(fitted(lags))
            viscosities.append(eta)
            shape = f"tau {fitted['tau']:7.4f}" + f"  Omega {fitted['a']:6.3f}" * (legend == AVERAGED)
            lines.append(f"k {wave_number:6.3f}  {shape}  eta {eta:8.5f} 10^-3 kg/(m s)  {name}")
        if doubtful:
            warn(f"The fit is doubtful for k = {', '.join(doubtful)}. Is the run long, with frames close enough?")
        table = Table(
            k, np.array(viscosities), xlabel="k", xunit="1/nm", ylabel="Viscosity", unit="mPa s", look="points"
        )
        table.legends, table.xvg_legends, table.xvg_extra_lines = [legend], (), 5 if self.cubic_average.wanted else 3
        return Fits(_curves(lags, np.column_stack(fitted_curves), [f"{name}, fit" for name in names]), table, lines)


def _curves(lags: Array, curves: Array, names: Sequence[str], unit: str = "") -> list[Table]:
    pairs = zip(curves.T, names, strict=True)
    return [Table(lags, curve, ylabel="C(t)", unit=unit, legends=[name], xvg_legends=()) for curve, name in pairs]


def _extrapolation(viscosities: Table) -> Iterator[str]:
    slope, at_zero = np.polyfit(viscosities.x**2, viscosities[0], 1)
    yield f"Extrapolated to k = 0: viscosity {at_zero:.4g} mPa s, with a = {-slope / at_zero:.3g} nm²"

"""Terms of an energy file, and what follows from their fluctuations."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any, ClassVar

import numpy as np

from selana import (
    Array,
    Correlation,
    Energies,
    Findings,
    Output,
    Questions,
    SelanaError,
    Table,
    counted,
    note,
    option,
    warn,
)
from selana.numerics.physics import thermodynamics
from selana.numerics.series import correlation
from selana.numerics.series.run_averages import Sampled
from selana.tools.series.energy_fluctuations import fluctuation_report
from selana.tools.series.energy_input import SHEARS, EnergyTool, Run, sampling_doubt
from selana.tools.series.energy_terms import Menu

ENERGY_UNIT = "kJ/mol"
IDLE = "It has none in GROMACS either."
EVERY_ORIGIN = "The Einstein relation uses every time origin."


class Energy(EnergyTool):
    """Terms of an energy file over time, with their averages, errors and drifts.

    Choose terms with -terms, from a pipe or at the prompt: by number, by name, or by the start of several names. Case
    does not matter, and a dash stands for a space. Columns come in the order of the file.

    A frame usually also holds sums over the steps since the frame before. If these cover the whole run, the statistics
    use them, and are more precise than the frames that -o shows. RMSD is the standard deviation. The drift is the rise
    of the least-squares line from the first frame to the last. The error is the standard error of the means of five
    blocks, or its root mean square over -nbmin to -nbmax blocks. -nmol and -zero act on all terms in kJ/mol.

    -fluct_props needs Temperature and -nmol (N), and gives what the other chosen terms allow, without quantum
    corrections:

        Total-Energy:  Cv = var(E) / (N k T²)
        Enthalpy:      Cp = var(H) / (N k T²)
        Volume:        kappa = var(V) / (<V> k T)
        both of these: alpha = cov(V, H) / (<V> k T²), and the adiabatic bulk modulus Cp / (Cv kappa)

    -fee adds kT ln <exp(E / kT)>, which for the potential energy estimates the free energy relative to an ideal gas.
    -f2 names the energies of the same frames under another Hamiltonian B, and gives -kT ln <exp(-(E_B - E) / kT)>.

    -vis chooses its own terms, and writes the running Green-Kubo integrals in cP:

        eta(t) = V / kT  integral from 0 to t of <P(0) P(s)> ds

    For the shear viscosity P is each symmetrised off-diagonal pressure in turn, and for the bulk viscosity it is the
    pressure less its mean. At constant volume, V comes from -volume, from the box of -s, or is asked for. Three more
    files come with -vis. -corr holds the bulk and then the shear correlation, normalised only with -normalize. -eviscoi
    is V / 2kT times the mean square of the time integral of P, for xy, xz, yz and their mean. -evisco is its slope, the
    shear viscosity in Pa s; as in GROMACS, the slope between lags i - 1 and i stands at i + 1/2. `selana viscosity`
    extrapolates the integrals with a fit.
    """

    terms: list[str] | None = option("Terms, by name or number")
    f2: Path | None = option("Energies of the same frames under another Hamiltonian", file="ener.edr")
    sum: bool = option("Write the sum of the terms in place of each")
    nmol: int = option("Number of molecules, by which energies are divided", 1, least=1)
    zero: float = option("Subtract this from energies", 0.0, unit=ENERGY_UNIT)
    dp: bool = option("Write twelve decimals in place of six")
    aver: bool = option("For one term, also write the mean and RMSD of the steps that each frame sums up")
    nbmin: int = option("Fewest blocks for the error", 5, least=2)
    nbmax: int = option("Most blocks for the error", 5, least=2)
    fluct_props: bool = option("Report heat capacity, compressibility and thermal expansion")
    driftcorr: bool = option("Subtract the drift before -fluct_props")
    fluc: bool = option("Subtract the mean before -corr")
    fee: bool = option("Estimate the free energy relative to an ideal gas")
    fetemp: float = option("Temperature for -fee and -f2", 300.0, unit="K", above=0)
    correlation = Correlation()

    o = Output("energy.xvg", "Energy terms", always=True)
    corr = Output("enecorr.xvg", "Autocorrelation")
    vis = Output("visco.xvg", "Viscosity by the Green-Kubo relation")
    evisco = Output("evisco.xvg", "Shear viscosity by the Einstein relation")
    eviscoi = Output("eviscoi.xvg", "Time integral of the shear viscosity")
    ravg = Output("runavgdf.xvg", "Running free energy difference")

    without_effect: ClassVar = dict.fromkeys(("viol", "pairs", "orinst", "ovec", "mutot"), IDLE)
    left_out: ClassVar = {
        "odh": "mdrun writes the same numbers to dhdl.xvg, unless separate-dhdl-file is off.",
        **dict.fromkeys(("einstein_restarts", "einstein_blocks"), EVERY_ORIGIN),
    }

    @property
    def viscous(self) -> bool:
        return self.vis.wanted or self.evisco.wanted or self.eviscoi.wanted

    def check(self) -> None:
        if self.nbmin > self.nbmax:
            raise SelanaError(f"-nbmin {self.nbmin} is more than -nbmax {self.nbmax}.")
        if self.ravg.wanted and not self.f2:
            raise SelanaError("-ravg needs a second energy file, -f2.")
        if self.viscous and (self.terms or self.sum or self.aver or self.f2):
            raise SelanaError("A viscosity chooses its own terms, so it goes with none of -terms, -sum, -aver and -f2.")
        if self.correlation.legendre_order:
            raise SelanaError("-P is for the correlation of vectors, and energy terms are single numbers.")
        for output in (self.corr, self.evisco, self.eviscoi):  # GROMACS writes these along with -vis
            if self.vis.wanted and output.name not in self._given:
                output.request_beside(self.vis)
        self._warn_of_idle_flags()

    def _warn_of_idle_flags(self) -> None:
        needs = {
            "-corr": (self.corr.wanted, ("fluc", "normalize", "ncskip", "fitfn", "beginfit", "endfit")),
            "-corr or -vis": (self.corr.wanted or self.vis.wanted, ("acflen", "origins")),
            "-vis": (self.viscous, ("s", "volume")),
            "-fluct_props": (self.fluct_props, ("driftcorr",)),
            "-fee or -f2": (self.fee or self.f2, ("fetemp",)),
        }
        for need, (met, flags) in needs.items():
            for flag in filter(self.given, () if met else flags):
                warn(f"-{flag} has no effect without {need}.")

    def ask(self, questions: Questions) -> None:
        if self.viscous:
            self.ask_volume(questions)
            return
        menu = Menu(Energies.names_in(self.f[0]))
        self.columns = menu.named(" ".join(self.terms)) if self.terms else menu.ask(questions)
        if self.aver and len(self.columns) > 1:
            raise SelanaError(f"-aver takes one term, not {len(self.columns)}.")

    def finish(self) -> Findings:
        run = self.read_pressures() if self.viscous else Run(self.read(self.columns))
        if self.sum and len(set(run.energies.units)) > 1:
            warn(f"-sum adds terms of different units: {', '.join(dict.fromkeys(run.energies.units))}.")
        curves, summary = self._curves(run.energies), list(self._statistics(run))
        found: dict[str, Any] = {"o": self._frame_averages(run, curves) if self.aver else curves, "summary": summary}
        if self.fluct_props:
            summary += fluctuation_report(run, self.nmol, self.driftcorr, "Volume" in Energies.names_in(self.f[0]))
        if self.viscous:
            found |= self._viscosities(run, summary)
        elif self.corr.wanted:
            correlation.even_spacing(curves.x, str(self.f[0]))  # so that a refusal names the file
            series = curves.y - curves.y.mean(axis=0) if self.fluc else curves.y
            correlations = self.correlation.correlate(
                curves.x, [series], "scalar", False, curves.legends, f"({curves.unit})^2"
            )
            found["corr"] = correlations.result
            summary += ["", *correlations.summary]
        if self.f2:
            found["ravg"] = self._perturbation(run.energies, self.f2, summary)
        return found

    def _scale(self, unit: str) -> tuple[int, float]:
        """What a term is divided by, and what is then subtracted."""
        return (self.nmol, self.zero) if unit == ENERGY_UNIT else (1, 0.0)

    def _curves(self, energies: Energies) -> Table:
        values, names = energies.values.astype(float), energies.names
        if self.sum:
            values, names = values.sum(axis=1) / self.nmol - self.zero, ["Sum"]
        else:
            divisors, zeros = np.transpose([self._scale(unit) for unit in energies.units])
            values /= divisors
            values -= zeros
        unit, label = ", ".join(filter(None, dict.fromkeys(energies.units))), names[0] if len(names) == 1 else "Terms"
        table = Table(energies.times, values, ylabel=label, unit=unit, legends=names, decimals=12 if self.dp else 6)
        table.xvg_extra_lines = len(energies.names) if self.sum else 0  # GROMACS has legends for the summed terms too
        return table

    def _frame_averages(self, run: Run, curve: Table) -> Table:
        read, name = run.energies, run.energies.names[0]
        rows, (divisor, zero) = read.counts > 1, self._scale(read.units[0])
        if not rows.any() or (read.values[rows].any() and not read.sums[rows].any()):
            raise SelanaError(f"-aver: {self.f[0]} holds no sums of {name} over the steps between its frames.")
        means, deviations = read.sums[:, 0] / read.counts, np.sqrt(read.squares[:, 0] / read.counts)
        columns = np.column_stack([curve[0], means / divisor - zero, deviations / divisor])[rows]
        legends = [name, "Mean", "RMSD"]
        table = Table(read.times[rows], columns, ylabel=name, unit=curve.unit, legends=legends, decimals=curve.decimals)
        table.xvg_legends, table.xvg_extra_lines = curve.legends, curve.xvg_extra_lines
        return table

    def _statistics(self, run: Run) -> Iterator[str]:
        read = run.energies
        summed = [run.is_summed(column) for column in range(len(read.names))]
        yield from _basis(run, summed)
        yield ""
        titles = ["Average", "Err.Est.", "RMSD", "Tot-Drift", *[" -kT ln<e^(E/kT)>"] * self.fee]
        yield f"{'Energy':<24}" + "".join(f" {title:>10}" for title in titles)
        yield "-" * 79
        for column, (name, unit) in enumerate(zip(read.names, read.units, strict=True)):
            yield self._row(name, unit, run.samples(column), read.values[:, column], *self._scale(unit))
        if self.sum:
            values = read.values.sum(axis=1, dtype=float)
            total = Sampled.single(run.steps, values)
            if all(summed):  # the spread within a frame is unknown for a sum
                first, sums = run.samples(0), sum(run.samples(column).sums for column in range(len(summed)))
                total = Sampled(first.steps, first.spans, first.counts, np.asarray(sums), np.full(len(values), np.nan))
            yield self._row("Total", read.units[0], total, values, self.nmol, self.zero)

    def _row(self, name: str, unit: str, samples: Sampled, values: Array, divisor: int, zero: float) -> str:
        error = samples.error(self.nbmin, self.nbmax)
        numbers = [
            samples.mean / divisor - zero,
            np.nan if error is None else float(f"{error / divisor:.2g}"),
            np.sqrt(samples.variance) / divisor,
            samples.drift / divisor,
        ]
        if self.fee:
            free = thermodynamics.exponential_average(values.astype(float) / divisor, self.fetemp)[-1]
            numbers.append(free if unit == ENERGY_UNIT else np.nan)
        cells = ("--" if np.isnan(number) else f"{number:g}" for number in numbers)
        return f"{name:<24}{''.join(f' {cell:>10}' for cell in cells)}  ({unit})"

    def _viscosities(self, run: Run, summary: list[str]) -> dict[str, Any]:
        frames, spacing = len(run.steps), correlation.even_spacing(run.energies.times, str(self.f[0]))
        factor = thermodynamics.viscosity_factor(run["Volume"].mean, run["Temperature"].mean)
        if self.correlation.most_lags > frames // 2:
            note(f"A viscosity uses at most half the frames as lags, so -acflen is cut to {frames // 2}.")
        lags, legends = (
            min(self.correlation.most_lags, frames // 2) if self.correlation.most_lags > 1 else frames // 2,
            ["Shear", "Bulk"],
        )
        pressures = run.shear_stresses(), run.excess_pressure()
        curves = np.column_stack(
            [
                correlation.autocorrelation(each, lags, self.correlation.origins, total=True) / each.shape[1]
                for each in pressures
            ]
        )
        times, integrals = spacing * np.arange(lags), factor * correlation.running_integral(curves, spacing)
        found: dict[str, Any] = {"vis": Table(times[1:], integrals[1:], ylabel="Viscosity", unit="cP", legends=legends)}
        summary.append("")
        for curve, integral, legend, each in zip(curves.T, integrals.T, legends, pressures, strict=True):
            if doubt := sampling_doubt(legend, curve, spacing):
                warn(doubt)
            last = thermodynamics.Decay.of(correlation.normalised(curve), each.size).lags - 1
            summary.append(f"{legend} viscosity, integrated to {times[last]:g} ps: {integral[last]:.4g} cP")
        if self.corr.wanted:
            self.correlation.normalize = self.correlation.normalize and self.given("normalize")
            correlations = self.correlation.present(
                spacing, curves[:, ::-1], legends[::-1], "bar^2"
            )  # GROMACS has only bulk
            found["corr"] = correlations.result
            summary += correlations.summary if self.correlation.fit_function != "none" else []
        if self.evisco.wanted or self.eviscoi.wanted:
            found |= _einstein(run.shear_stresses(smoothed=True), spacing, factor)
        return found

    def _perturbation(self, first: Energies, path: Path, summary: list[str]) -> Table:
        second = self.read(first.names, [path])
        count = min(len(first.times), len(second.times))
        for frame in np.flatnonzero(~np.isclose(first.times[:count], second.times[:count], 1e-7, 1e-6))[:1]:
            raise SelanaError(
                f"-f2 must hold the frames of -f, but {path} has {second.times[frame]:g} ps "
                f"in place of {first.times[frame]:g} ps."
            )
        if len(first.times) != len(second.times):
            warn(f"-f and -f2 differ in length, so the difference is that of their first {counted(count, 'frame')}.")
        summary += ["", f"Free energy difference to {path}, at {self.fetemp:g} K:"]
        columns, legends = [], []
        for column, name in enumerate(first.names):
            if first.units[column] != ENERGY_UNIT:
                raise SelanaError(f"-f2 compares energies, and {name} is not one.")
            gaps = second.values[:count, column].astype(float) - first.values[:count, column]
            columns += [gaps, 0 - thermodynamics.exponential_average(-gaps, self.fetemp)]
            legends += [f"{name}: difference", f"{name}: free energy so far"]
            summary.append(f"{name:<24} {round(columns[-1][-1], 10) + 0:11g}  ({ENERGY_UNIT})")
        table = Table(first.times[:count], np.transpose(columns), ylabel="Energy", unit=ENERGY_UNIT, legends=legends)
        table.xvg_legends = legends[:2]
        return table


def _basis(run: Run, summed: list[bool]) -> Iterator[str]:
    """What the statistics rest on, in GROMACS's words."""
    read = run.energies
    span = f"{run.steps[-1] - run.steps[0] + 1} steps [ {read.times[0]:.4f} through {read.times[-1]:.4f} ps ]"
    yield f"Statistics over {span}, {len(summed)} data sets"
    frames, samples = f"{len(read.times)} points (frames)", f"{1 + read.counts[1:].sum()} points"
    if all(summed) or not any(summed):
        yield f"All statistics are over {samples if all(summed) else frames}"
    else:
        unsummed = " ".join(f"'{name}'" for name, has_sums in zip(read.names, summed, strict=True) if not has_sums)
        yield f"The {'term' if summed.count(False) == 1 else 'terms'} {unsummed}: statistics over {frames}"
        yield f"All other statistics are over {samples}"


def _einstein(stresses: Array, spacing: float, factor: float) -> dict[str, Table]:
    lags = (len(stresses) + 1) // 4 + 1
    growth = thermodynamics.squared_growth(stresses, spacing, lags) * factor * thermodynamics.CENTIPOISE / 2
    growth = np.column_stack([growth, growth.mean(axis=1)])
    times, slopes = spacing * np.arange(lags), np.diff(growth, axis=0, prepend=0) / spacing
    legends = [*map(str.lower, SHEARS), "Mean"]
    return {
        "eviscoi": Table(times, growth, ylabel="Integral", unit="Pa s ps", legends=legends, xvg_legends=()),
        "evisco": Table(times + spacing / 2, slopes, ylabel="Viscosity", unit="Pa s", legends=legends, xvg_legends=()),
    }

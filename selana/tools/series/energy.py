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
    Tables,
    Tool,
    counted,
    note,
    option,
    warn,
)
from selana.numerics.physics import thermodynamics
from selana.numerics.series.run_averages import Sampled
from selana.toolbox import autocorrelation, normalised, running_integral
from selana.tools.series.energy_fluctuations import fluctuation_report
from selana.tools.series.energy_input import SHEARS, EnergyInput, Run, sampling_doubt
from selana.tools.series.energy_terms import Menu

ENERGY_UNIT = "kJ/mol"
VISCOUS = "viscosity einstein_viscosity einstein_integral"
IDLE = "It has none in GROMACS either."
EVERY_ORIGIN = "The Einstein relation uses every time origin."


class Energy(Tool):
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
    perturbed_file: Path | None = option(
        "Energies of the same frames under another Hamiltonian", file="ener.edr", flag="f2"
    )
    sum: bool = option("Write the sum of the terms in place of each")
    molecule_count: int = option("Number of molecules, by which energies are divided", 1, least=1, flag="nmol")
    zero: float = option("Subtract this from energies", 0.0, unit=ENERGY_UNIT)
    full_precision: bool = option("Write twelve decimals in place of six", flag="dp")
    frame_averages: bool = option(
        "For one term, also write the mean and RMSD of the steps that each frame sums up", flag="aver"
    )
    fewest_blocks: int = option("Fewest blocks for the error", 5, least=2, flag="nbmin")
    most_blocks: int = option("Most blocks for the error", 5, least=2, flag="nbmax")
    fluctuation_properties: bool = option(
        "Report heat capacity, compressibility and thermal expansion", flag="fluct_props"
    )
    remove_drift: bool = option("Subtract the drift before -fluct_props", flag="driftcorr")
    subtract_average: bool = option("Subtract the mean before -corr", flag="fluc")
    free_energy: bool = option("Estimate the free energy relative to an ideal gas", flag="fee")
    temperature: float = option("Temperature for -fee and -f2", 300.0, unit="K", above=0, flag="fetemp")
    correlation = Correlation()
    input = EnergyInput()

    energies = Output("energy.xvg", "Energy terms", always=True, flag="o")
    autocorrelation = Output("enecorr.xvg", "Autocorrelation", kind=Tables, flag="corr")
    viscosity = Output("visco.xvg", "Viscosity by the Green-Kubo relation", flag="vis")
    einstein_viscosity = Output("evisco.xvg", "Shear viscosity by the Einstein relation", flag="evisco")
    einstein_integral = Output("eviscoi.xvg", "Time integral of the shear viscosity", flag="eviscoi")
    running_free_energy = Output("runavgdf.xvg", "Running free energy difference", flag="ravg")

    without_effect: ClassVar = dict.fromkeys(("viol", "pairs", "orinst", "ovec", "mutot"), IDLE)
    left_out: ClassVar = {
        "odh": "mdrun writes the same numbers to dhdl.xvg, unless separate-dhdl-file is off.",
        **dict.fromkeys(("einstein_restarts", "einstein_blocks"), EVERY_ORIGIN),
    }

    def check(self) -> None:
        if self.fewest_blocks > self.most_blocks:
            raise SelanaError(f"-nbmin {self.fewest_blocks} is more than -nbmax {self.most_blocks}.")
        self.require("running_free_energy", "perturbed_file")
        self.exclude(VISCOUS, "terms sum frame_averages perturbed_file", "A viscosity chooses its own terms.")
        self.correlation.refuse_legendre_order("energy terms are single numbers")
        # GROMACS writes these along with -vis.
        for output in (self.autocorrelation, self.einstein_viscosity, self.einstein_integral):
            if self.viscosity.wanted and output.name not in self._given:
                output.request_beside(self.viscosity)
        self.idle_without("subtract_average normalize lag_stride fit_function fit_begin fit_end", "autocorrelation")
        self.idle_without("most_lags origins", "autocorrelation viscosity")
        self.idle_without("structure_file volume", VISCOUS)
        self.idle_without("remove_drift", "fluctuation_properties")
        self.idle_without("temperature", "free_energy perturbed_file")

    def ask(self, questions: Questions) -> None:
        if self.uses(VISCOUS):
            self.input.ask_volume(questions)
            return
        menu = Menu(self.input.term_names)
        self.columns = menu.named(" ".join(self.terms)) if self.terms else menu.ask(questions)
        if self.frame_averages and len(self.columns) > 1:
            raise SelanaError(f"-aver takes one term, not {len(self.columns)}.")

    def finish(self) -> Findings:
        run = self.input.read_pressures() if self.uses(VISCOUS) else Run(self.input.read(self.columns))
        if self.sum and len(set(run.energies.units)) > 1:
            warn(f"-sum adds terms of different units: {', '.join(dict.fromkeys(run.energies.units))}.")
        curves, summary = self._curves(run.energies), list(self._statistics(run))
        shown = self._frame_averages(run, curves) if self.frame_averages else curves
        found: dict[str, Any] = {"energies": shown, "summary": summary}
        if self.fluctuation_properties:
            summary += fluctuation_report(
                run, self.molecule_count, self.remove_drift, "Volume" in self.input.term_names
            )
        if self.uses(VISCOUS):
            found |= self._viscosities(run, summary)
        elif self.autocorrelation.wanted:
            self.input.spacing(curves.x)  # so that a refusal names the file
            series = curves.y - curves.y.mean(axis=0) if self.subtract_average else curves.y
            correlations = self.correlation.correlate(
                curves.x, [series], "scalar", False, curves.legends, f"({curves.unit})^2"
            )
            found["autocorrelation"] = correlations.result
            summary += ["", *correlations.summary]
        if self.perturbed_file:
            found["running_free_energy"] = self._perturbation(run.energies, self.perturbed_file, summary)
        return found

    def _scale(self, unit: str) -> tuple[int, float]:
        """What a term is divided by, and what is then subtracted."""
        return (self.molecule_count, self.zero) if unit == ENERGY_UNIT else (1, 0.0)

    def _curves(self, energies: Energies) -> Table:
        values, names = energies.values.astype(float), energies.names
        if self.sum:
            values, names = values.sum(axis=1) / self.molecule_count - self.zero, ["Sum"]
        else:
            divisors, zeros = np.transpose([self._scale(unit) for unit in energies.units])
            values /= divisors
            values -= zeros
        unit, label = ", ".join(filter(None, dict.fromkeys(energies.units))), names[0] if len(names) == 1 else "Terms"
        table = Table(
            energies.times, values, ylabel=label, unit=unit, legends=names, decimals=12 if self.full_precision else 6
        )
        table.units = () if self.sum else energies.units
        table.xvg_extra_lines = len(energies.names) if self.sum else 0  # GROMACS has legends for the summed terms too
        return table

    def _frame_averages(self, run: Run, curve: Table) -> Table:
        read, name = run.energies, run.energies.names[0]
        rows, (divisor, zero) = read.counts > 1, self._scale(read.units[0])
        if not rows.any() or (read.values[rows].any() and not read.sums[rows].any()):
            raise SelanaError(f"-aver: {self.input.path} holds no sums of {name} over the steps between its frames.")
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
        titles = ["Average", "Err.Est.", "RMSD", "Tot-Drift", *[" -kT ln<e^(E/kT)>"] * self.free_energy]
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
            yield self._row("Total", read.units[0], total, values, self.molecule_count, self.zero)

    def _row(self, name: str, unit: str, samples: Sampled, values: Array, divisor: int, zero: float) -> str:
        error = samples.error(self.fewest_blocks, self.most_blocks)
        numbers = [
            samples.mean / divisor - zero,
            np.nan if error is None else float(f"{error / divisor:.2g}"),
            np.sqrt(samples.variance) / divisor,
            samples.drift / divisor,
        ]
        if self.free_energy:
            free = thermodynamics.exponential_average(values.astype(float) / divisor, self.temperature)[-1]
            numbers.append(free if unit == ENERGY_UNIT else np.nan)
        cells = ("--" if np.isnan(number) else f"{number:g}" for number in numbers)
        return f"{name:<24}{''.join(f' {cell:>10}' for cell in cells)}  ({unit})"

    def _viscosities(self, run: Run, summary: list[str]) -> dict[str, Any]:
        frames, spacing = len(run.steps), self.input.spacing(run.energies.times)
        factor = thermodynamics.viscosity_factor(run["Volume"].mean, run["Temperature"].mean)
        asked, half = self.correlation.most_lags, frames // 2
        if asked > half:
            note(f"A viscosity uses at most half the frames as lags, so -acflen is cut to {half}.")
        lags, legends = min(asked, half) if asked > 1 else half, ["Shear", "Bulk"]
        pressures = run.shear_stresses(), run.excess_pressure()
        curves = np.column_stack(
            [autocorrelation(each, lags, self.correlation.origins, total=True) / each.shape[1] for each in pressures]
        )
        times, integrals = spacing * np.arange(lags), factor * running_integral(curves, spacing)
        found: dict[str, Any] = {
            "viscosity": Table(times[1:], integrals[1:], ylabel="Viscosity", unit="cP", legends=legends)
        }
        summary.append("")
        for curve, integral, legend, each in zip(curves.T, integrals.T, legends, pressures, strict=True):
            if doubt := sampling_doubt(legend, curve, spacing):
                warn(doubt)
            last = thermodynamics.Decay.of(normalised(curve), each.size).lags - 1
            summary.append(f"{legend} viscosity, integrated to {times[last]:g} ps: {integral[last]:.4g} cP")
        if self.autocorrelation.wanted:
            self.correlation.normalize = self.correlation.normalize and self.given("normalize")
            # Bulk comes first, since GROMACS has only that.
            correlations = self.correlation.present(spacing, curves[:, ::-1], legends[::-1], "bar^2")
            found["autocorrelation"] = correlations.result
            summary += correlations.summary if self.correlation.fit_function != "none" else []
        if self.einstein_viscosity.wanted or self.einstein_integral.wanted:
            found |= _einstein(run.shear_stresses(smoothed=True), spacing, factor)
        return found

    def _perturbation(self, first: Energies, path: Path, summary: list[str]) -> Table:
        second = self.input.read(first.names, [path])
        count = min(len(first.times), len(second.times))
        for frame in np.flatnonzero(~np.isclose(first.times[:count], second.times[:count], 1e-7, 1e-6))[:1]:
            raise SelanaError(
                f"-f2 must hold the frames of -f, but {path} has {second.times[frame]:g} ps "
                f"in place of {first.times[frame]:g} ps."
            )
        if len(first.times) != len(second.times):
            warn(f"-f and -f2 differ in length, so the difference is that of their first {counted(count, 'frame')}.")
        summary += ["", f"Free energy difference to {path}, at {self.temperature:g} K:"]
        columns, legends = [], []
        for column, name in enumerate(first.names):
            if first.units[column] != ENERGY_UNIT:
                raise SelanaError(f"-f2 compares energies, and {name} is not one.")
            gaps = second.values[:count, column].astype(float) - first.values[:count, column]
            columns += [gaps, 0 - thermodynamics.exponential_average(-gaps, self.temperature)]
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
        "einstein_integral": Table(times, growth, ylabel="Integral", unit="Pa s ps", legends=legends, xvg_legends=()),
        "einstein_viscosity": Table(
            times + spacing / 2, slopes, ylabel="Viscosity", unit="Pa s", legends=legends, xvg_legends=()
        ),
    }

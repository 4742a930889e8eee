"""`selana report`"""

import contextlib
import re
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np

from selana import (
    Energies,
    Exhibit,
    Findings,
    Included,
    Output,
    SelanaError,
    System,
    Table,
    TrajectoryAnalysisModule,
    Verdict,
    counted,
    option,
)
from selana.errors import held_warnings
from selana.numerics.series.timeline import find_irregularities
from selana.results.page import Figure, Page, Section
from selana.tools.report.means import DRIFT_BLOCKS, ERROR_BLOCKS, Mean
from selana.tools.report.sections import all_sections, energies

USUAL_START = 0.2  # of the run


class Report(TrajectoryAnalysisModule):
    """The usual checks and figures of a run, in one pass and one HTML file that needs no network.

    The report sees what the system holds, and runs the tools that fit. Unless -treat is given, -treat auto keeps
    complexes together.

        protein, nucleic   RMSD, RMSF by chain, radius of gyration, surface, hydrogen bonds, secondary structure
        ligands            RMSD after a fit on the solute, distance from it, and contacts
        membrane           area per lipid, and thickness
        water              radial distribution and hydrogen bonds, if there is no solute and no membrane
        images             the distance between the solute and its periodic images
        energies           temperature, pressure, density and potential energy, from -edr

    It opens with checks for gaps or damage, a solute that meets its image, a ligand that leaves, and drift. Means leave
    out the start of the run. Their error is the standard error of five blocks, which is too small for what changes
    more slowly than a block. A quantity drifts if a line through ten blocks has a slope that chance gives less than
    once in a hundred times. None of this proves convergence. Each figure comes with its data and its own command.

        selana report -example -o report.html
    """

    energy_files: list[Path] | None = option("Energy files of the run", file="ener.edr", flag="edr")
    settled: float | None = option(
        "Time from which the means are taken; by default after a fifth of the run", in_time_unit=True, flag="settled"
    )
    without: list[str] | None = option("Sections to leave out, such as images")

    page = Output("report.html", "Report", kind=Page, always=True, flag="o")

    def check(self) -> None:
        for flag in self.uses("whole_molecules pbc cluster reference_position_type output_position_type"):
            raise SelanaError(f"{flag} does not suit all the tools of a report. -treat says how to treat the frames.")

    def prepare(self, system: System) -> None:
        steps = (
            self.treat if isinstance(self.treat, str) else str(system.treatment) if system.treatment.steps else "auto"
        )
        self.system = system if system.treatment.steps else system.treated(treat=steps)
        self.inputs = [*system.flags, "-treat", steps]
        first, last = system.times.min(), system.times.max()
        self.start = first + USUAL_START * (last - first) if self.settled is None else self.settled
        if self.start > last:
            raise SelanaError(f"-settled {self.start:g} ps leaves no frame: the run ends at {last:.10g} ps.")
        sections = all_sections() | {"energies": partial(energies, self.energy_files or [])}
        for name in set(self.without or ()) - sections.keys():
            raise SelanaError(f"-without takes some of {', '.join(sections)}, not '{name}'.")
        if self.energy_files:
            Energies.names_in(self.energy_files[0])  # a file that cannot be read is an error, and no mere doubt
        self.doubts: list[str] = []
        self.exhibits: list[tuple[Exhibit, Included]] = []
        for name in (name for name in sections if name not in (self.without or ())):
            with self._noting(f"The section '{name}'"):
                self._add(list(sections[name](self.system)))

    def _add(self, exhibits: list[Exhibit]) -> None:
        for exhibit in exhibits:
            with self._noting(f"{exhibit.section}, {exhibit.title}"):
                known = [included for each, included in self.exhibits if each.tool is exhibit.tool]
                outputs = [each.output for each in exhibits if each.tool is exhibit.tool]
                included = known[0] if known else self.include(self.system, exhibit.tool, *outputs)
                self.exhibits.append((exhibit, included))

    @contextlib.contextmanager
    def _noting(self, what: str) -> Iterator[None]:
        """What goes wrong with one part stands among the checks, and stops no other."""
        with held_warnings() as warnings:
            try:
                yield
            except SelanaError as error:
                warnings.append(f"It is left out. {error}")
        self.doubts += [f"{what}: {text}" for text in warnings]

    def finish(self) -> Findings:
        sections: dict[str, Section] = {}
        verdicts, means = list[Verdict](), list[tuple[str, Mean, str]]()
        for exhibit, included in self.exhibits:
            with self._noting(f"{exhibit.section}, {exhibit.title}"):
                result = included.results[exhibit.output]
                verdicts += [exhibit.check(result)] if exhibit.check else []
                means += self._means(exhibit, result) if exhibit.means else []
                name = re.sub(r"\W+", "-", f"{exhibit.section} {exhibit.title}".lower()).strip("-")
                figure = Figure(
                    exhibit.title, result, exhibit.text, exhibit.command_line(self.inputs, f"{name}.png"), name
                )
                sections.setdefault(exhibit.section, Section(exhibit.section)).figures.append(figure)
        verdicts = [
            *self._frames(),
            *self._lacking(),
            *verdicts,
            *self._drift(means),
            *(Verdict(False, each) for each in self.doubts),
        ]
        checks, table = Section("Checks", [self._contents()], list(dict.fromkeys(verdicts))), self._table(means)
        title = f"Report on {self.system.trajectory.readers[0].path.name}"
        summary = [*checks.paragraphs, *(f"{'ok  ' if fine else 'LOOK'}  {text}" for fine, text in checks.verdicts)]
        summary += [*table.paragraphs[:1], *(f"  {name}: {mean} {unit}".rstrip() for name, mean, unit in means)]
        return {"page": Page([checks, *[table] * bool(means), *sections.values()], title), "summary": summary}

    def _contents(self) -> str:
        topology, times = self.system.topology, self.system.times
        kinds = {
            "protein": "protein residue",
            "nucleic": "nucleotide",
            "ligand": "other residue",
            "lipid": "lipid residue",
        }
        atoms = {
            noun: self.system.select(f"({text})", may_be_empty=True).atoms
            for text, noun in (kinds | {"water": "water", "ion": "ion"}).items()
        }
        found = [counted(len(np.unique(topology.resindex[own])), noun) for noun, own in atoms.items() if len(own)]
        return (
            f"{Path(topology.source).name} has {', '.join([counted(topology.n_atoms, 'atom'), *found])}. "
            f"The report covers {counted(len(times), 'frame')}, from {times.min():.10g} to {times.max():.10g} ps."
        )

    def _lacking(self) -> Iterator[Verdict]:
        """Leaving the solvent out of a trajectory is usual, and no cause for doubt."""
        for kind in ("protein", "nucleic", "ligand", "lipid"):
            there = self.system.available[self.system.select(f"({kind})", may_be_empty=True).atoms]
            if not there.all():
                share = f"{there.sum():,} of the {counted(len(there), 'atom')} of '{kind}'"
                yield Verdict(False, f"The trajectory holds {share}. What needs all of them is left out.")

    def _frames(self) -> Iterator[Verdict]:
        times, trajectory = self.system.times, self.system.trajectory
        damage = next((each.damage for _, each in self.exhibits if each.damage), trajectory.damage)
        faults = [*trajectory.cuts, *([f"{damage} The figures end there."] if damage else [])]
        found = find_irregularities(times)
        odd = {"There is a gap": found.gaps, "Time stands still": found.repeats, "Time runs backwards": found.reversals}
        for what, rows in odd.items():
            if len(rows):
                first = f"from {times[rows[0] - 1]:.10g} to {times[rows[0]]:.10g} ps"
                more = f", and in {counted(len(rows) - 1, 'more place')}" * (len(rows) > 1)
                faults.append(f"{what} {first}{more}.")
        yield from (Verdict(False, fault) for fault in faults)
        if len(times) == 1:
            yield Verdict(False, "There is only one frame.")
        elif not faults:
            yield Verdict(True, f"The frames are {found.step:g} ps apart, without a gap. What was read has no damage.")

    def _means(self, exhibit: Exhibit, table: Table) -> Iterator[tuple[str, Mean, str]]:
        used = table.x >= self.start - 1e-9 * abs(self.start)
        if not used.any():
            raise SelanaError(f"Its times end at {table.x.max():.10g} ps, before those of the means.")
        for column in exhibit.means:
            which = f" ({table.legends[column]})" if len(exhibit.means) > 1 and table.legends else ""
            yield f"{exhibit.section}: {exhibit.title}{which}", Mean.of(table[column][used]), table.unit

    def _drift(self, means: list[tuple[str, Mean, str]]) -> Iterator[Verdict]:
        tested = [name for name, mean, _ in means if not np.isnan(mean.drift)]
        for name, mean, unit in (each for each in means if each[1].drifts):
            change = f"{mean.drift:+.3g} {unit}".strip()
            yield Verdict(
                False, f"{name} still drifts, by {change} after {self.start:.10g} ps. Its mean is no equilibrium value."
            )
        if len(tested) < len(means):
            lacking = f"{len(means) - len(tested)} of the means have fewer"
            yield Verdict(False, f"Errors and drift need {DRIFT_BLOCKS} frames after the start, and {lacking}.")
        if steady := len(tested) - sum(mean.drifts for _, mean, _ in means):
            which = "any" if steady == len(means) else steady
            yield Verdict(
                True, f"No drift was detected in {which} of the {len(means)} means. That does not prove convergence."
            )

    def _table(self, means: list[tuple[str, Mean, str]]) -> Section:
        paragraphs = [
            f"The means leave out the start, up to {self.start:.10g} ps. -settled chooses another time.",
            f"Each error is the standard error of the means of {ERROR_BLOCKS} blocks. It is too small if the quantity "
            "changes more slowly than a block lasts. The drift is the rise of a straight line through the same frames.",
        ]
        rows = [
            (name, str(mean), "" if np.isnan(mean.drift) else f"{mean.drift:+.3g}", unit) for name, mean, unit in means
        ]
        return Section("Means", paragraphs, rows=[("Quantity", "Mean", "Drift", "Unit"), *rows])

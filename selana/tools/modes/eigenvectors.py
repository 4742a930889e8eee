"""The part of `anaeig` that needs only files of eigenvectors."""

from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

from selana import (
    Array,
    Findings,
    Matrix,
    Output,
    Part,
    Questions,
    Result,
    SelanaError,
    Selection,
    Table,
    Tables,
    Tool,
    counted,
    option,
    warn,
)
from selana.numerics.physics.entropy import quasiharmonic_entropy, schlitter_entropy
from selana.numerics.series.principal_components import Modes, covariance_overlaps, inner_products, reweighted_values
from selana.toolbox import length
from selana.tools.modes.projections import as_stacked_graphs
from selana.tools.modes.vector_file import VectorFile


class VectorAnalysis(Part):
    """Chooses among the eigenvectors of a file, and gives what follows from them alone."""

    eigenvectors: Path = option("Eigenvectors", file="eigenvec.trr", flag="v")
    other_eigenvectors: Path | None = option("Eigenvectors to compare with", file="eigenvec2.trr", flag="v2")
    eigenvalues: Path | None = option("Eigenvalues, in place of those in -v", file="eigenval.xvg", flag="eig")
    other_eigenvalues: Path | None = option("Eigenvalues, in place of those in -v2", file="eigenval2.xvg", flag="eig2")
    first: int = option("First vector to use; -1 asks for a list", 1, least=-1)
    last: int = option("Last vector to use; -1 for the last there is", -1, least=-1)
    vectors: list[int] | None = option("The vectors to use, in place of -first and -last", least=1)
    entropy: bool = option("Print Schlitter's and the quasi-harmonic entropy")
    temperature: float = option("Temperature for the entropies", 298.15, unit="K", above=0, flag="temp")
    skipped_modes: int = option(
        "Number of smallest modes that the quasi-harmonic entropy leaves out", 6, least=0, flag="nevskip"
    )

    components = Output("eigcomp.xvg", "Components of the eigenvectors", kind=Tables, extra=True, flag="comp")
    overlap = Output("overlap.xvg", "Subspace overlap", extra=True, flag="over")
    inner_products = Output("inprod.xpm", "Inner products of the eigenvectors", extra=True, flag="inpr")

    def check(self) -> None:
        self.require("overlap inner_products other_eigenvalues", "other_eigenvectors")
        self.exclude("vectors", "first last")
        if 0 < self.last < self.first:
            raise SelanaError(f"-last comes before -first. For this order, give -vectors {self.first} {self.last}.")
        if not self.first or (self.last != -1 and self.last < max(self.first, 1)):
            raise SelanaError(f"-first {self.first} and -last {self.last} name no vectors: they count from 1.")

    def read(self) -> VectorFile:
        """The file has its own eigenvalues, so one of eigenvalues is read only if it is named."""
        return VectorFile.read(self.eigenvectors, self.eigenvalues)

    def choose(self, questions: Questions, file: VectorFile, used: Callable[[list[int]], list[int]] = list) -> None:
        """Set `chosen`. Only these vectors are kept, since a module is copied to each worker of a cluster.

        `used` picks those of the vectors from -first to -last that the outputs need.
        """
        self.explicit = bool(self.vectors) or (self.given("first") and self.given("last"))
        held = f"{self.eigenvectors} holds vectors {file.numbers.min()} to {file.numbers.max()}"
        listed = self.vectors or (_asked_numbers(questions) if self.first == -1 else None)
        if listed is None:
            last = self.last if self.last > 0 else int(file.numbers.max())
            if last > file.numbers.max() >= self.first:
                warn(f"-last is {last}, but {held}.")
            listed = used(sorted(each for each in file.numbers.tolist() if self.first <= each <= last))
        places = {number: place for place, number in enumerate(file.numbers.tolist())}
        if not listed:
            raise SelanaError(f"No vector is chosen: {held}.")
        if missing := [number for number in listed if number not in places]:
            raise SelanaError(f"There is no vector {missing[0]}: {held}.")
        self.chosen = file.only(np.array([places[number] for number in listed]))

    def results(self, atoms: Selection | None = None) -> tuple[dict[str, Result], list[str]]:
        """The results, and lines for the summary. `atoms` have the masses for an entropy."""
        found: dict[str, Result] = {"components": self._components()} if self.components.wanted else {}
        weighted = "mass-weighted " * self.chosen.mass_weighted
        summary = [
            f"Using {counted(len(self.chosen.numbers), weighted + 'eigenvector')} "
            f"of {counted(self.chosen.n_atoms, 'atom')} from {self.eigenvectors}"
        ]
        if not (self.entropy or self.other_eigenvectors):
            return found, summary
        first = self.read()
        if self.entropy:
            summary += self.entropies(first, atoms)
        if self.other_eigenvectors:
            second = VectorFile.read(self.other_eigenvectors, self.other_eigenvalues)
            _check_comparable(first, second)
            summary += _comparison(first, second)
            if self.overlap.wanted:
                found["overlap"] = self.subspace_overlap(second)
            if self.inner_products.wanted:
                found["inner_products"] = self.inner_product_map(first, second)
        return found, summary

    def by_atom(self, curves: dict[str, Array], label: str, unit: str) -> list[Table]:
        atoms = np.arange(1, self.chosen.n_atoms + 1)
        labels: dict[str, Any] = {"xlabel": "Atom", "xunit": "", "ylabel": label, "unit": unit, "decimals": 5}
        return [Table(atoms, curve, legends=[legend], **labels) for legend, curve in curves.items()]

    def _components(self) -> Tables:
        tables = []
        for number, vector in zip(self.chosen.numbers, self.chosen.vectors, strict=True):
            curves = {"total": length(vector), **dict(zip("xyz", vector.T, strict=True))}
            tables += self.by_atom({f"vec {number} {name}": each for name, each in curves.items()}, "Component", "")
        return as_stacked_graphs(tables, extra_lines=3)

    def subspace_overlap(self, second: VectorFile) -> Table:
        overlaps = (inner_products(self.chosen.rows, second.rows) ** 2).mean(axis=0).cumsum()
        label = f"Overlap with {counted(len(self.chosen.numbers), 'vector')} of {self.eigenvectors.name}"
        table = Table(second.numbers, overlaps, xlabel=f"Eigenvectors of {second.source}", xunit="", ylabel=label)
        table.xvg_subtitle = f"using {len(self.chosen.numbers)} eigenvectors of trajectory 1"
        return table

    def inner_product_map(self, first: VectorFile, second: VectorFile) -> Matrix:
        if self.explicit:
            shared = [place for each in self.chosen.numbers for place in np.flatnonzero(second.numbers == each)]
            if not shared:
                raise SelanaError(f"-inpr: {second.source} holds none of the chosen vectors.")
            first, second = self.chosen, second.only(np.array(shared))
        products = np.abs(inner_products(first.rows, second.rows))
        axes: dict[str, Any] = {"xlabel": f"Vector of {first.source}", "ylabel": f"Vector of {second.source}"}
        return Matrix(first.numbers, second.numbers, products, label="Inner product", low=0, levels=41, **axes)

    def entropies(self, file: VectorFile, atoms: Selection | None) -> Iterator[str]:
        modes = file.modes()
        if modes.values[0] < modes.values[-1]:
            raise SelanaError(
                f"The eigenvalues of {file.source} rise, as for normal modes. -entropy needs those of covar."
            )
        if file.mass_weighted:
            values = modes.values
        elif atoms is not None:
            values = reweighted_values(modes, np.repeat(atoms.masses, 3))
        else:
            raise SelanaError(
                f"An entropy needs masses, and the analysis in {file.source} was not mass-weighted. "
                "Give its atoms with -s and -sel, or run covar with -mwa."
            )
        internal = max(3 * file.n_atoms - self.skipped_modes, 0)
        if len(values) < internal:
            warn(
                f"The entropies are too low: they come from only {len(values):,} of {internal:,} modes. "
                "Run covar without -last, on many more frames than there are coordinates."
            )
        if not file.fitted and not self.given("skipped_modes"):
            warn(f"{file.source} was made without a fit, so its six smallest modes are real. -nevskip 0 keeps them.")
        yield f"Entropy at {self.temperature:g} K"
        yield f"  Schlitter:       {schlitter_entropy(values, self.temperature):.6g} J/mol/K"
        yield f"  Quasi-harmonic:  {quasiharmonic_entropy(values[:internal], self.temperature):.6g} J/mol/K"


class Eigenvectors(Tool):
    """Components, overlaps and entropies of eigenvectors: `anaeig` without a structure or a trajectory."""

    analysis = VectorAnalysis()

    def check(self) -> None:
        self.analysis.check()

    def ask(self, questions: Questions) -> None:
        self.analysis.choose(questions, self.analysis.read())

    def finish(self) -> Findings:
        found, summary = self.analysis.results()
        return {**found, "summary": summary}


def _asked_numbers(questions: Questions) -> list[int]:
    numbers = []
    while (word := questions.word("Number of an eigenvector, or 0 to end")) not in (None, "0"):
        if not (word and word.isdecimal()):
            raise SelanaError(f"-first -1 reads the numbers of vectors, up to a 0, and '{word}' is none.")
        numbers.append(int(word))
    return numbers


def _check_comparable(first: VectorFile, second: VectorFile) -> None:
    both = f"{first.source} and {second.source}"
    if first.n_atoms != second.n_atoms:
        raise SelanaError(f"{both} cannot be compared: they have {first.n_atoms:,} and {second.n_atoms:,} atoms.")
    if first.mass_weighted != second.mass_weighted:
        warn(f"Only one of {both} is mass-weighted, so their overlap means little.")
    if first.reference is not None and second.reference is not None:
        if not np.allclose(first.reference, second.reference, atol=0.01):
            warn(f"{both} were fitted to different structures, so their overlap may mean little.")
    elif first.fitted != second.fitted:
        warn(f"Only one of {both} was made with a fit, so their overlap means little.")


def _comparison(first: VectorFile, second: VectorFile) -> Iterator[str]:
    rmsd = np.sqrt((length(first.average - second.average) ** 2).mean())
    yield f"RMSD (without fit) between the two average structures: {rmsd:.5f} (nm)"
    whole = first.modes(), second.modes()
    count = min(len(each.values) for each in whole)
    leading = [Modes(each.values[:count], each.vectors[:count]) for each in whole]
    traces = [each.values.sum() for each in leading]
    if not all(traces):
        raise SelanaError(f"The eigenvalues of {first.source} or {second.source} are all zero. Give -eig and -eig2.")
    shares = " and ".join(f"{trace / each.values.sum():.0%}" for trace, each in zip(traces, whole, strict=True))
    normalised, shape = covariance_overlaps(*leading)
    yield f"Comparing the covariance matrices in {counted(count, 'mode')}, with {shares} of the variance in the files"
    yield f"Trace of the two matrices: {traces[0]:.6g} and {traces[1]:.6g}"
    yield f"Square root of the traces: {np.sqrt(traces[0]):.6g} and {np.sqrt(traces[1]):.6g}"
    yield "Overlap of the covariance matrices"
    yield f"  normalized:  {normalised:.3f}"
    yield f"       shape:  {shape:.3f}"

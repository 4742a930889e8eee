"""The half of `anaeig` that needs only files of eigenvectors."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from selana import (
    Array,
    Findings,
    Matrix,
    Output,
    Questions,
    Result,
    SelanaError,
    Table,
    Tables,
    Tool,
    counted,
    option,
    warn,
)
from selana.numerics.geometry.vectors import length
from selana.numerics.physics.entropy import quasiharmonic_entropy, schlitter_entropy
from selana.numerics.series.principal_components import Modes, covariance_overlaps, inner_products, reweighted_values
from selana.tools.modes.projections import as_stacked_graphs
from selana.tools.modes.vector_file import VectorFile


class Eigenvectors(Tool):
    """Components, overlaps and entropies of eigenvectors: `anaeig` without a structure or a trajectory."""

    v: Path = option("Eigenvectors", file="eigenvec.trr")
    v2: Path | None = option("Eigenvectors to compare with", file="eigenvec2.trr")
    eig: Path | None = option("Eigenvalues, in place of those in -v", file="eigenval.xvg")
    eig2: Path | None = option("Eigenvalues, in place of those in -v2", file="eigenval2.xvg")
    first: int = option("First vector to use; -1 asks for a list", 1, least=-1)
    last: int = option("Last vector to use; -1 for the last there is", -1, least=-1)
    vectors: list[int] | None = option("The vectors to use, in place of -first and -last", least=1)
    entropy: bool = option("Print Schlitter's and the quasi-harmonic entropy")
    temp: float = option("Temperature for the entropies", 298.15, unit="K", above=0)
    nevskip: int = option("Number of smallest modes that the quasi-harmonic entropy leaves out", 6, least=0)

    comp = Output("eigcomp.xvg", "Components of the eigenvectors", extra=True)
    over = Output("overlap.xvg", "Subspace overlap", extra=True)
    inpr = Output("inprod.xpm", "Inner products of the eigenvectors", extra=True)

    def check(self) -> None:
        for flag, used in (("over", self.over.wanted), ("inpr", self.inpr.wanted), ("eig2", self.eig2)):
            if used and not self.v2:
                raise SelanaError(f"-{flag} needs a second file of eigenvectors: give -v2.")
        if self.vectors and (self.given("first") or self.given("last")):
            raise SelanaError("-vectors takes the place of -first and -last. Give one or the other.")
        if 0 < self.last < self.first:
            raise SelanaError(f"-last comes before -first. For this order, give -vectors {self.first} {self.last}.")
        if not self.first or (self.last != -1 and self.last < max(self.first, 1)):
            raise SelanaError(f"-first {self.first} and -last {self.last} name no vectors: they count from 1.")

    def ask(self, questions: Questions) -> None:
        self.choose(questions, VectorFile.read(self.v, self.eig))

    def choose(self, questions: Questions, file: VectorFile) -> None:
        """Set `chosen`. Only these vectors are kept, since a module is copied to each worker of a cluster."""
        self.explicit = bool(self.vectors) or (self.given("first") and self.given("last"))
        held = f"{self.v} holds vectors {file.numbers.min()} to {file.numbers.max()}"
        listed = self.vectors or (_asked_numbers(questions) if self.first == -1 else None)
        if listed is None:
            last = self.last if self.last > 0 else int(file.numbers.max())
            if last > file.numbers.max() >= self.first:
                warn(f"-last is {last}, but {held}.")
            listed = self.narrowed(
                sorted(each for each in file.numbers.tolist() if self.first <= each <= last), file.n_atoms
            )
        places = {number: place for place, number in enumerate(file.numbers.tolist())}
        if not listed:
            raise SelanaError(f"No vector is chosen: {held}.")
        if missing := [number for number in listed if number not in places]:
            raise SelanaError(f"There is no vector {missing[0]}: {held}.")
        self.chosen = file.only(np.array([places[number] for number in listed]))

    def narrowed(self, numbers: list[int], n_atoms: int) -> list[int]:
        """Those of the vectors from -first to -last that the outputs use."""
        return numbers

    def masses(self) -> Array:
        raise SelanaError(
            f"An entropy needs masses, and the analysis in {self.v} was not mass-weighted. "
            "Give its atoms with -s and -sel, or run covar with -mwa."
        )

    def finish(self) -> Findings:
        found: dict[str, Result] = {"comp": self.components()} if self.comp.wanted else {}
        weighted = "mass-weighted " * self.chosen.mass_weighted
        summary = [
            f"Using {counted(len(self.chosen.numbers), weighted + 'eigenvector')} "
            f"of {counted(self.chosen.n_atoms, 'atom')} from {self.v}"
        ]
        if not (self.entropy or self.v2):
            return {**found, "summary": summary}
        first = VectorFile.read(self.v, self.eig)
        if self.entropy:
            summary += self.entropies(first)
        if self.v2:
            second = VectorFile.read(self.v2, self.eig2)
            _check_comparable(first, second)
            summary += _comparison(first, second)
            if self.over.wanted:
                found["over"] = self.subspace_overlap(second)
            if self.inpr.wanted:
                found["inpr"] = self.inner_product_map(first, second)
        return {**found, "summary": summary}

    def by_atom(self, curves: dict[str, Array], label: str, unit: str) -> list[Table]:
        atoms = np.arange(1, self.chosen.n_atoms + 1)
        labels: dict[str, Any] = {"xlabel": "Atom", "xunit": "", "ylabel": label, "unit": unit, "decimals": 5}
        return [Table(atoms, curve, legends=[legend], **labels) for legend, curve in curves.items()]

    def components(self) -> Tables:
        tables = []
        for number, vector in zip(self.chosen.numbers, self.chosen.vectors, strict=True):
            curves = {"total": length(vector), **dict(zip("xyz", vector.T, strict=True))}
            tables += self.by_atom({f"vec {number} {name}": each for name, each in curves.items()}, "Component", "")
        return as_stacked_graphs(tables, extra_lines=3)

    def subspace_overlap(self, second: VectorFile) -> Table:
        overlaps = (inner_products(self.chosen.rows, second.rows) ** 2).mean(axis=0).cumsum()
        label = f"Overlap with {counted(len(self.chosen.numbers), 'vector')} of {self.v.name}"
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

    def entropies(self, file: VectorFile) -> Iterator[str]:
        modes = file.modes()
        if modes.values[0] < modes.values[-1]:
            raise SelanaError(f"The eigenvalues of {self.v} rise, as for normal modes. -entropy needs those of covar.")
        values = modes.values if file.mass_weighted else reweighted_values(modes, np.repeat(self.masses(), 3))
        internal = max(3 * file.n_atoms - self.nevskip, 0)
        if len(values) < internal:
            warn(
                f"The entropies are too low: they come from only {len(values):,} of {internal:,} modes. "
                "Run covar without -last, on many more frames than there are coordinates."
            )
        if not file.fitted and not self.given("nevskip"):
            warn(f"{self.v} was made without a fit, so its six smallest modes are real. -nevskip 0 keeps them.")
        yield f"Entropy at {self.temp:g} K"
        yield f"  Schlitter:       {schlitter_entropy(values, self.temp):.6g} J/mol/K"
        yield f"  Quasi-harmonic:  {quasiharmonic_entropy(values[:internal], self.temp):.6g} J/mol/K"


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

"""`selana dipoles`"""

from collections.abc import Iterator, Sequence
from typing import ClassVar, Literal

import numpy as np

from selana import (
    Array,
    Block,
    Correlation,
    Correlations,
    Findings,
    Measurements,
    Moments,
    Output,
    Questions,
    Samples,
    SelanaError,
    Selection,
    Series,
    Sum,
    System,
    Table,
    Tables,
    Tool,
    TrajectoryAnalysisModule,
    counted,
    option,
    warn,
)
from selana.numerics.pairs.orientation_pairs import mean_alignment
from selana.numerics.physics.multipoles import principal_quadrupoles
from selana.toolbox import Spread, even_spacing, length, row_means, unit
from selana.tools.relaxation.dielectric import Fluctuations, running_mean
from selana.tools.relaxation.dipoles_from_energies import DipolesFromEnergies
from selana.tools.relaxation.kirkwood import Shells
from selana.tools.relaxation.molecules import Molecules


class Dipoles(TrajectoryAnalysisModule):
    """Dipoles of molecules, in Debye, and the dielectric constant from the fluctuation of their sum M.

    The selection must hold whole molecules. The dipole of a charged one is taken about its centre of mass. With V the
    volume of the whole box, N molecules and their mean dipole mu,

        A = (<|M|²> - |<M>|²) / (3 epsilon_0 V k T)
        epsilon = 1 + A / (1 - A / (2 epsilonRF + 1))
        G_k = (<|M|²> - |<M>|²) / (N mu²)

    and g_k is the Kirkwood factor G_k corrected to an infinite system. -o holds M. -a and -eps hold the values up to
    each time, which show whether they have converged: water takes nanoseconds. -d counts the molecules of an average
    frame by their dipole. -corr correlates the molecules' dipoles, together or apart, or M, without removing the mean.

    A row of -g is for the 0.01 nm below r. It holds G_k(r), which is 1 plus the cosines between a dipole and all
    within r; the shell's mean cosine; h = 3 g <cos>; the radial distribution g; and -<cos> / (8 pi epsilon_0 r³).
    Past half the box, g and h fall off. -cmap counts the pairs of all frames by distance and angle, per shell volume.

    -cos holds the mean |cos| between pairs of dipoles, the distance of the next three columns from the 0.5 of random
    directions, and the mean |cos| with x, y and z. -slab holds the summed dipole of each slice of the box.
    Molecules without a dipole take no part in -corr, -g and -cos. -g and -corr mol need a fixed selection.

    With -en, M comes from an energy file: see `selana dipoles -en -h`.
    """

    classic = True
    left_out: ClassVar = {"dip3d": "It is no analysis, but a gnuplot script that draws each dipole."}

    sel: Selection = option("Whole molecules", atoms=True)
    partners: Selection | None = option(
        "The molecules that -g pairs with those of -sel", atoms=True, static=True, flag="sel2"
    )
    molecular_dipole: float = option(
        "Dipole of a molecule for the Kirkwood factors; -1 for the mean", -1.0, unit="Debye", flag="mu"
    )
    largest_dipole: float = option("Largest dipole in -d", 5.0, unit="Debye", above=0, flag="mumax")
    reaction_field_epsilon: float = option(
        "Dielectric constant of the reaction field; 0 for infinity, as with PME", 0.0, least=0, flag="epsilonRF"
    )
    temperature: float = option("Temperature of the simulation", 300.0, unit="K", above=0, flag="temp")
    skip: int = option("Write only every so many frames; all are used", 0, least=0)
    correlated: Literal["none", "mol", "molsep", "total"] = option(
        "Which dipoles to correlate, for -c", "none", flag="corr"
    )
    pairs: bool = option("Include the mean over all pairs in -cos", True)
    with_quadrupoles: bool = option("Report the principal quadrupole moments too", flag="quad")
    group_count: Literal[1, 2] = option("Number of groups for -g, which it turns on", 1, flag="ncos")
    axis: Literal["X", "Y", "Z"] = option("The axis that -slab divides", "Z")
    slices: int = option("Number of slices in -slab", 10, least=1, flag="sl")
    site_atom: int = option(
        "The atom of a molecule that -g measures from; 0 for its centre of charge", 0, least=0, flag="gkratom"
    )
    partner_site_atom: int = option("The same for the second group", 0, least=0, flag="gkratom2")
    largest_distance: float = option("Largest distance in -cmap; 0 for all", 0.0, unit="nm", least=0, flag="rcmax")
    torsion: bool = option("In -cmap, take the torsion of two dipoles about the line between them", flag="phi")
    levels: int = option("Number of shades in -cmap", 20, least=2, flag="nlevels")
    angle_bins: int = option("Number of bins for the angle in -cmap", 90, least=2, flag="ndegrees")
    correlation = Correlation()

    total_dipole = Output("Mtot.xvg", "Total dipole", always=True, flag="o")
    dielectric_constant = Output("epsilon.xvg", "Dielectric constant and Kirkwood factors", always=True, flag="eps")
    fluctuation = Output("aver.xvg", "Fluctuation of the total dipole", always=True, flag="a")
    histogram = Sum("dipdist.xvg", "Distribution of molecular dipoles", always=True, flag="d")
    autocorrelation = Samples("dipcorr.xvg", "Dipole autocorrelation", kind=Tables, flag="c")
    kirkwood_factor = Sum("gkr.xvg", "Kirkwood factor by distance", flag="g")
    average = Output("adip.xvg", "Mean molecular dipole", flag="adip")
    alignment = Series("cosaver.xvg", "Alignment of dipoles", flag="cos")
    orientation_map = Output("cmap.xpm", "Orientation of dipole pairs", flag="cmap")
    by_slice = Sum("slab.xvg", "Dipole of each slice", flag="slab")
    frames = Series()  # M; the volume; the box along -axis; the number of molecules, and the sum of their |mu|
    magnitudes = Moments(pooled=True)
    quadrupoles = Moments(pooled=True)

    @classmethod
    def dialect(cls, words: Sequence[str]) -> type[Tool]:
        return DipolesFromEnergies if "-en" in words else cls

    def check(self) -> None:
        self.require("autocorrelation", "correlated")
        if self.molecular_dipole <= 0 and self.molecular_dipole != -1:
            raise SelanaError(f"-mu must be positive, or -1 for the measured mean, not {self.molecular_dipole:g}.")
        if self.given("partners"):
            self.group_count = 2
        self.require("partner_site_atom", "group_count partners")
        # GROMACS writes these files without their flags.
        if self.correlated != "none":
            self.autocorrelation.request_beside(self.total_dipole)
        if self.given("group_count") or self.uses("partners kirkwood_factor orientation_map"):
            self.kirkwood_factor.request_beside(self.total_dipole)
            self.orientation_map.request_beside(self.total_dipole)
        if self.given("slices") or self.given("axis"):
            self.by_slice.request_beside(self.total_dipole)
        self.quadrupoles.wanted = self.with_quadrupoles
        self.idle_without(" ".join(Correlation.options), "autocorrelation")
        self.idle_without("site_atom partner_site_atom largest_distance torsion levels angle_bins", "kirkwood_factor")
        self.idle_without("pairs", "alignment")

    def ask(self, questions: Questions) -> None:
        questions.selections("sel", static=self.kirkwood_factor.wanted or self.correlated in ("mol", "molsep"))
        if self.group_count == 2:
            questions.selections("partners")

    def prepare(self, system: System) -> None:
        self.groups = [Molecules.of(self.sel, "sel", self.site_atom, "gkratom")]
        if self.partners is not None:
            if np.isin(self.partners.atoms, self.sel.atoms).any():
                raise SelanaError("The two groups share molecules. For pairs within one group, use -ncos 1.")
            self.groups.append(Molecules.of(self.partners, "sel2", self.partner_site_atom, "gkratom2"))
        self.polar = np.concatenate([group.polar for group in self.groups])
        if not self.polar.any():
            raise SelanaError(f"-sel: no molecule of '{self.sel.name}' has partial charges that could give a dipole.")
        if self.autocorrelation.wanted:
            even_spacing(system.times)
        self.bins = 1 + int(self.largest_dipole / 0.01 + 1e-9)
        self.shells = Shells.filling(system.first_frame.unturned_box, self.groups, self.angle_bins, self.torsion)

    def analyze_block(self, block: Block) -> Measurements:
        block.require_boxes("to give a volume")
        dipoles = np.concatenate([group.dipoles(block) for group in self.groups], axis=1)
        sizes, axis = length(dipoles), "XYZ".index(self.axis)
        boxes = block.upright_boxes(axis) if self.by_slice.wanted else block.unturned_boxes
        present, heights = ~np.isnan(sizes), boxes[:, axis, axis]
        totals = np.einsum("fmd->fd", np.nan_to_num(dipoles) if self.sel.dynamic else dipoles)
        found: dict[str, object] = {
            "frames": [totals, block.volumes, heights, present.sum(axis=1), np.nansum(sizes, axis=1)],
            "magnitudes": sizes,
            "histogram": _binned(np.floor(sizes * self.bins / self.largest_dipole + 0.5), present, self.bins),
        }
        if self.autocorrelation.wanted:
            found["autocorrelation"] = (
                totals[:, None] if self.correlated == "total" else dipoles[:, self.polar].astype(np.float32)
            )
        if self.kirkwood_factor.wanted:
            found["kirkwood_factor"] = [_spread_over(sums, len(block)) for sums in self.shells.measure(block, dipoles)]
        if self.alignment.wanted:
            found["alignment"] = self._alignment(unit(dipoles))
        if self.by_slice.wanted:
            middles = np.concatenate([group.middles(block)[..., axis] for group in self.groups], axis=1)
            slices = np.floor(middles * self.slices / heights[:, None]) % self.slices
            found["by_slice"] = [
                _binned(slices, component, self.slices) for component in np.nan_to_num(dipoles).transpose(2, 0, 1)
            ]
        if self.with_quadrupoles:
            found["quadrupoles"] = self._quadrupoles(block)
        return found

    def _alignment(self, directions: Array) -> list[Array]:
        with_axes = np.column_stack([row_means(np.abs(directions[..., axis])) for axis in range(3)])
        return [*([mean_alignment(directions)] if self.pairs else []), length(with_axes - 0.5), with_axes]

    def _quadrupoles(self, block: Block) -> list[Array]:
        """In GROMACS's order: the lowest, the highest, and the one between."""
        parts = []
        for group in self.groups:
            moments = principal_quadrupoles(block[group.selection], group.charges, group.selection.masses, group.starts)
            parts.append(group.only_present(block, moments))
        return [np.concatenate(parts, axis=1)[..., place] for place in (0, 2, 1)]

    def finish(self) -> Findings:
        times, rows = self.frames.times, slice(None, None, self.skip or 1)
        totals, (volumes, heights, counts, sizes) = self.frames.values[:, :3], self.frames.values[:, 3:].T
        if not counts.any():
            raise SelanaError(f"-sel: selection '{self.sel.name}' is empty in every frame.")
        mu = self.molecular_dipole if self.molecular_dipole > 0 else np.cumsum(sizes) / np.maximum(np.cumsum(counts), 1)
        fluctuations = Fluctuations(
            totals, volumes, running_mean(counts) * mu**2, self.temperature, self.reaction_field_epsilon
        )
        correlations = self._correlations() if self.autocorrelation.wanted else None
        means = sizes / np.where(counts > 0, counts, np.nan)
        return {
            **fluctuations.tables(times, rows),
            "histogram": self._distribution(counts.sum()),
            "average": Table(times[rows], means[rows], ylabel="Mean dipole", unit="Debye", xvg_extra_lines=9),
            "autocorrelation": correlations.result if correlations else None,
            **(self._by_distance(volumes) if self.kirkwood_factor.wanted else {}),
            "alignment": lambda: self._cosines(rows),
            "by_slice": lambda: self._slices(heights[-1]),
            "summary": [*self._moments(counts), *fluctuations.lines(), *(correlations.summary if correlations else [])],
        }

    def _by_distance(self, volumes: Array) -> Findings:
        return {
            "kirkwood_factor": self.shells.factors(self.kirkwood_factor[0], len(volumes), volumes.mean()),
            "orientation_map": self.shells.map(self.kirkwood_factor[1], self.largest_distance, self.levels),
        }

    def _distribution(self, samples: float) -> Table:
        if (beyond := 1 - self.histogram[0].sum() / samples) > 1e-3:
            warn(f"-d leaves out the {beyond:.1%} of the dipoles that exceed -mumax {self.largest_dipole:g} Debye.")
        centres = np.arange(self.bins) * self.largest_dipole / self.bins
        return Table(centres, self.histogram.mean(), xlabel="Dipole", xunit="Debye", ylabel="Molecules per frame")

    def _correlations(self) -> Correlations:
        apart = self.correlated == "molsep"
        legends = np.concatenate([group.labels for group in self.groups])[self.polar].tolist() if apart else ()
        chunks = (chunk for _, chunk in self.autocorrelation.columns(values=1 << 21))
        return self.correlation.correlate(self.autocorrelation.times, chunks, "vector", not apart, legends, "Debye²")

    def _cosines(self, rows: slice) -> Table:
        legends = [*["Between pairs"] * self.pairs, "Anisotropy", "With x", "With y", "With z"]
        return Table(self.alignment.times[rows], self.alignment.values[rows], ylabel="<|cos|>", legends=legends)

    def _slices(self, height: float) -> Table:
        dipoles = np.column_stack([self.by_slice.mean(axis) for axis in range(3)])
        return Table(
            (np.arange(self.slices) + 0.5) * height / self.slices,
            np.column_stack([dipoles, length(dipoles)]),
            xlabel=self.axis.lower(),
            xunit="nm",
            ylabel="Dipole",
            unit="Debye",
            legends=["x", "y", "z", "Length"],
            xvg_legends=["x", "y", "z"],
        )

    def _moments(self, counts: Array) -> Iterator[str]:
        number = (
            f"{counts.mean():.6g} molecules on average" if self.sel.dynamic else counted(int(counts[0]), "molecule")
        )
        yield f"{' and '.join(group.selection.name for group in self.groups)}: {number}"
        dipole = self.magnitudes[0]
        yield from _underlined("Dipole moment (Debye)")
        yield f"Average  = {dipole.mean:8.4f}  Std. Dev. = {dipole.deviation:8.4f}  Error = {_error(dipole):8.4f}"
        if self.with_quadrupoles:
            moments = self.quadrupoles.parts
            yield from _underlined("Quadrupole moment (Debye-Ang): lowest, highest, middle")
            yield "Averages  = " + "  ".join(f"{each.mean:8.4f}" for each in moments)
            yield "Std. Dev. = " + "  ".join(f"{each.deviation:8.4f}" for each in moments)
            yield "Error     = " + "  ".join(f"{_error(each):8.4f}" for each in moments)


def _underlined(heading: str) -> list[str]:
    return [heading, "-" * len(heading)]


def _error(spread: Spread) -> float:
    return float(spread.deviation / np.sqrt(spread.count))


def _binned(bins: Array, weights: Array, count: int) -> Array:
    """For each frame, the sum of the weights in each bin. Bins from `count` on, or of NaN, are left out."""
    places = np.fmin(bins, count).astype(np.int64) + (count + 1) * np.arange(len(bins))[:, None]
    return np.bincount(places.ravel(), weights.ravel(), len(bins) * (count + 1)).reshape(len(bins), -1)[:, :count]


def _spread_over(total: Array, frames: int) -> Array:
    """A block's total in the shape that a `Sum` takes."""
    return np.broadcast_to(total / frames, (frames, *total.shape))

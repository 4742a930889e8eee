"""The part of `selana cluster` that needs only the distances between frames."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any, Literal

import numpy as np

from selana import (
    Array,
    Group,
    IndexGroups,
    Level,
    Matrix,
    Output,
    Part,
    SelanaError,
    Style,
    Table,
    Text,
    note,
    option,
    read_matrices,
    warn,
)
from selana.numerics.geometry import clustering
from selana.numerics.geometry.clustering import BINS, MOST_HELD, Distances, Survey
from selana.numerics.units import PICOSECONDS
from selana.results.looks import COLOURS

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_SHOWN = 4000  # frames or clusters along an axis of a map
TIMES_ON_A_LINE = 7
IN_NM = {"": 1, "nm": 1, "Å": 0.1, "A": 0.1}
LEFT_OUT = dict.fromkeys(
    ("ev", "conv", "seed", "niter", "nrandom", "kT"),
    "Only the methods monte-carlo and diagonalization need that, and they make no clusters.",
)


@dataclass(eq=False, repr=False)
class ClusterMap(Matrix):
    """Distances above the diagonal. Below it, frames of one cluster have the top of the scale, or a colour."""

    ranks: Array | None = None  # for each frame, the number of its cluster's colour, or -1

    def _coloured(self) -> Array:
        assert self.ranks is not None
        return np.where(
            np.tri(len(self.x), k=-1, dtype=bool) & (self.values > 0), self.ranks[:, None] % len(COLOURS), -1
        )

    def write(self, file: IO[bytes], suffix: str, style: Style) -> None:
        if self.ranks is None or suffix != ".xpm":
            return super().write(file, suffix, style)
        (pixels, levels), colours = self._shaded(), self._coloured()
        added = [Level(colour, f"cluster colour {number}") for number, colour in enumerate(COLOURS, 1)]
        both = np.where(colours < 0, pixels, colours + len(levels))
        return replace(self, values=both, categories=[*levels, *added], ranks=None).write(file, suffix, style)

    def draw(self, axes: "Axes", style: Style) -> None:
        from matplotlib.colors import ListedColormap

        super().draw(axes, replace(style, keywords={"cmap": "Greys", **style.keywords}))
        if self.ranks is not None:
            look: dict[str, Any] = {"cmap": ListedColormap(COLOURS), "vmin": -0.5, "vmax": len(COLOURS) - 0.5}
            place: dict[str, Any] = {"origin": "lower", "extent": axes.images[-1].get_extent()}
            axes.imshow(np.ma.masked_less(self._coloured().T, 0), interpolation="nearest", **look, **place)


class Clustering(Part):
    matrix_file: Path | None = option(
        "Distances between the frames, as from rms -m", file="rmsd.xpm", suffixes=(".npz",), flag="dm"
    )
    method: Literal["linkage", "jarvis-patrick", "gromos", "average"] = option("How to form clusters", "linkage")
    cutoff: float = option("Frames that differ by less than this are neighbours", 0.1, unit="nm", above=0)
    nearest_count: int = option("For jarvis-patrick, a frame's neighbours; 0 for all within -cutoff", 10, flag="M")
    shared_count: int = option("For jarvis-patrick, the neighbours that two frames must share", 3, least=0, flag="P")
    binary: bool = option("To find the middle structures, count each distance as 0 within -cutoff, and else as 1")
    levels: int = option("Number of shades in the maps", 40, least=2, flag="nlevels")
    matrix_max: float = option("Top of the maps' scale; -1 for the greatest distance", -1.0, unit="nm", flag="max")
    least_coloured: int = option(
        "If above 1, colour the clusters of at least so many frames in -o", 1, flag="minstruct"
    )

    cluster_map = Output("rmsd-clust.xpm", "Distances and clusters", always=True, flag="o")
    log = Output("cluster.log", "The clusters and their members", always=True, flag="g")
    histogram = Output("rmsd-dist.xvg", "Distribution of the distances", always=True, flag="dist")
    matrix = Output("rmsd-raw.xpm", "Distances between frames", flag="om")
    sizes = Output("clust-size.xvg", "Cluster sizes", flag="sz")
    labels = Output("clust-id.xvg", "Cluster of each frame", flag="clid")
    transitions = Output("clust-trans.xpm", "Cluster transitions", flag="tr")
    transition_counts = Output("clust-trans.xvg", "Transitions to or from each cluster", flag="ntr")

    def check(self) -> None:
        if self.method != "jarvis-patrick":
            for flag in self.uses("nearest_count shared_count"):
                warn(f"{flag} has no effect without -method jarvis-patrick.")
        elif self.nearest_count and not max(self.shared_count, 1) < self.nearest_count:
            raise SelanaError(f"-M must be 0, or greater than both 1 and -P, not {self.nearest_count}.")

    def check_count(self, frames: int) -> None:
        if frames < 2:
            raise SelanaError("Clusters need at least two frames, and there is one.")
        if self.method == "average" and frames > MOST_HELD:
            raise SelanaError(f"-method average takes {MOST_HELD:,} frames, not {frames:,}. Use -skip, or gromos.")

    def read(self, path: Path) -> tuple[Distances, Array]:
        """The distances and the times. As in GROMACS, the half above the diagonal counts."""
        matrix = read_matrices(path)[0]
        if matrix.categories or len(matrix.x) != len(matrix.y) or not (matrix.values >= 0).all():
            raise SelanaError(f"-dm: {path} is no square matrix of distances.")
        self.levels = self.levels if self.given("levels") else matrix.levels
        unit = matrix.label if matrix.label in IN_NM and not matrix.unit else matrix.unit  # a file may have only that
        if unit not in IN_NM:
            warn(f"-dm: the distances of {path} are in '{unit}'. They are taken as they are, and called nm.")
        upper = np.triu(matrix.values.astype(np.float32), 1) * IN_NM.get(unit, 1)
        return Distances.of(upper + upper.T), matrix.x * PICOSECONDS.get(matrix.xunit, 1)

    def divide(self, distances: Distances, times: Array) -> dict[str, Any]:
        """The findings. This also sets `members` and `middles`: for each cluster its frames, and its middle one."""
        self.check_count(distances.count)
        self.distances, self.times, survey = distances, times, distances.survey(self.cutoff)
        if self._uses_cutoff and not survey.least < self.cutoff <= survey.greatest:
            warn(f"-cutoff {self.cutoff:g} lies outside the distances, {survey.least:.3g} to {survey.greatest:.3g} nm.")
        self.of_frames = self._labels(survey)
        counts, self.spreads = distances.review(self.of_frames, survey.greatest, self.cutoff if self.binary else None)
        sizes = np.bincount(self.of_frames)
        self.members = np.split(np.argsort(self.of_frames, kind="stable"), np.cumsum(sizes)[:-1])
        # The margin keeps rounding from deciding between frames that are equal.
        self.middles = np.array(
            [own[(self.spreads[own] <= self.spreads[own].min() + 1e-7).argmax()] for own in self.members]
        )
        moves = np.column_stack([self.of_frames[:-1], self.of_frames[1:]])[np.diff(self.of_frames) != 0]
        numbers, heading, top = np.arange(1, len(sizes) + 1), list(self._heading(survey, moves)), survey.greatest
        bars: dict[str, Any] = {"xlabel": "Cluster", "look": "bars", "decimals": 0}
        return {
            "cluster_map": lambda: self._cluster_map(top, sizes),
            "matrix": lambda: self._map(top),
            "log": Text(lambda: (line for part in (heading, self._listing()) for line in part)),
            "histogram": Table(np.linspace(0, top, BINS), counts, xlabel="RMSD", xunit="nm", ylabel="Pairs of frames"),
            "sizes": Table(numbers, sizes, ylabel="Frames", xvg_extra_lines=1, **bars),
            "labels": Table(times, self.of_frames + 1, ylabel="Cluster", look="points", decimals=0),
            "transitions": lambda: _transition_map(moves, len(sizes)),
            "transition_counts": Table(
                numbers, np.bincount(moves.ravel(), minlength=len(sizes)), ylabel="Transitions", **bars
            ),
            "summary": [*heading, *self._largest(sizes)],
        }

    def as_groups(self, numbers: Array) -> IndexGroups:
        """Each cluster, with a number for each frame."""
        groups = [Group(f"Cluster_{place:04d}", numbers[own]) for place, own in enumerate(self.members, 1)]
        return IndexGroups(groups, per_line=TIMES_ON_A_LINE, heading="[{}]")

    @property
    def _uses_cutoff(self) -> bool:
        return self.method != "jarvis-patrick" or not self.nearest_count or self.given("cutoff")

    def _labels(self, survey: Survey) -> Array:
        if self.method == "average":
            return clustering.average_linkage(self.distances.among(slice(None)), self.cutoff)
        if self.method != "jarvis-patrick":
            return (clustering.gromos if self.method == "gromos" else clustering.single_linkage)(survey.neighbours)
        if not self.nearest_count:
            return clustering.jarvis_patrick(clustering.without_selves(survey.neighbours), self.shared_count)
        nearest = self.distances.nearest(self.nearest_count, self.cutoff if self._uses_cutoff else np.inf)
        return clustering.jarvis_patrick(nearest, self.shared_count)

    def _heading(self, survey: Survey, moves: Array) -> Iterator[str]:
        yield f"Using {self.method} method for clustering"
        if self.method == "jarvis-patrick":
            yield f"Will use P={self.shared_count}, M={self.nearest_count} for determining the neighbors"
        if self._uses_cutoff:
            yield f"Using RMSD cutoff {self.cutoff:g} nm"
        yield f"The RMSD ranges from {survey.least:g} to {survey.greatest:g} nm"
        yield f"Average RMSD is {survey.mean:g}"
        yield f"Number of structures for matrix {len(self.times)}"
        yield f"Energy of the matrix is {survey.squared_steps:g}."
        yield from ("", f"Found {len(self.members)} clusters", "")
        if self.uses("transitions transition_counts"):
            most = np.unique(moves, axis=0, return_counts=True)[1].max(initial=0)
            yield from (f"Counted {len(moves)} transitions in total, max {most} between two specific clusters", "")

    def _largest(self, sizes: Array) -> Iterator[str]:
        yield "Cluster   Frames    Share   Time of its middle structure (ps)"
        for number in np.argsort(-sizes, kind="stable")[:10]:
            share, time = sizes[number] / len(self.times), self.times[self.middles[number]]
            yield f"{number + 1:7d} {sizes[number]:8d} {share:8.1%}   {time:.10g}"

    def _listing(self) -> Iterator[str]:
        """In GROMACS's columns."""
        yield "cl. | #st  rmsd | middle rmsd | cluster members"
        for number, (own, middle) in enumerate(zip(self.members, self.middles, strict=True), 1):
            spreads = f"{self.spreads[own].mean():6.3f}", f"{self.spreads[middle]:.3f}".lstrip("0").rjust(5)
            mean, least = spreads if len(own) > 1 else (" " * 5, " " * 5)
            start = f"{number:3d} | {len(own):3d} {mean} | {self.times[middle]:6.10g}{least} |"
            for first in range(0, len(own), TIMES_ON_A_LINE):
                yield start + "".join(f" {time:6.10g}" for time in self.times[own[first : first + TIMES_ON_A_LINE]])
                start = "    |           |             |"

    @property
    def _shown(self) -> slice:
        return slice(None, None, -(-len(self.times) // MOST_SHOWN))

    def _map(self, greatest: float) -> ClusterMap:
        if self._shown.step > 1:
            note(f"The maps show one frame in {self._shown.step}. The clusters are those of all frames.")
        times, top = self.times[self._shown], self.matrix_max if self.matrix_max > 0 else greatest
        axes: dict[str, Any] = {"xlabel": "Time", "xunit": "ps", "ylabel": "Time", "yunit": "ps", "levels": self.levels}
        return ClusterMap(
            times, times, self.distances.among(self._shown), label="RMSD", unit="nm", low=0, high=top, **axes
        )

    def _cluster_map(self, greatest: float, sizes: Array) -> ClusterMap:
        made, labels, large = self._map(greatest), self.of_frames[self._shown], sizes >= self.least_coloured
        shades, made.values = (large * made.limits[1]).astype(np.float32), made.values.copy()
        for row, label in enumerate(labels):
            made.values[row, :row] = (labels[:row] == label) * shades[label]
        made.ranks = np.where(large, np.cumsum(large) - 1, -1)[labels] if self.least_coloured > 1 else None
        return made


def _transition_map(moves: Array, clusters: int) -> Matrix:
    if clusters > MOST_SHOWN:
        warn(f"-tr shows only the first {MOST_SHOWN:,} of the {clusters:,} clusters. -ntr counts for all.")
    numbers = np.arange(1, min(clusters, MOST_SHOWN) + 1)
    counts = np.zeros((len(numbers), len(numbers)), np.int32)
    np.add.at(counts, tuple(moves[(moves < MOST_SHOWN).all(axis=1)].T), 1)
    scale: dict[str, Any] = {
        "low": 0,
        "levels": int(np.clip(counts.max() + 1, 2, 80)),
        "colours": ("#FFFFFF", "#0000FF"),
    }
    return Matrix(numbers, numbers, counts, xlabel="From cluster", ylabel="To cluster", label="Transitions", **scale)

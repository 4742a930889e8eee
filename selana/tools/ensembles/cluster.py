"""`selana cluster`"""

from collections.abc import Iterator, Sequence
from typing import Any, Self

import numpy as np

from selana import (
    Array,
    Block,
    Findings,
    Measurements,
    Output,
    Questions,
    Result,
    Samples,
    SelanaError,
    Selection,
    Several,
    Structure,
    System,
    Tool,
    TrajectoryAnalysisModule,
    note,
    option,
)
from selana.numerics.geometry.clustering import Distances
from selana.numerics.geometry.frame_pairs import Frames, distance_rmsd_matrix, rmsd_matrix
from selana.toolbox import centre, superpose
from selana.tools.ensembles.clustering import LEFT_OUT, Clustering
from selana.tools.shape.placement import check_fit_size, weights_of


class Cluster(TrajectoryAnalysisModule):
    """Sort frames into clusters of similar structures, and give a structure for each.

    The distance between two frames is the mass-weighted RMSD of -sel after a fit, or with -dista the RMSD of the
    distances within -sel. -dm takes it from a matrix instead, and then needs no trajectory. The methods are:

        linkage         a chain of neighbours makes a cluster; clusters come in the order of their first frames
        gromos          the frame with the most neighbours makes a cluster with them, and so on with the rest
        jarvis-patrick  two frames are linked if each is among the other's -M nearest, and they share -P of these
        average         clusters merge while the mean distance between their frames is below -cutoff

    Ties go to the earliest frame. A cluster's middle structure is the frame with the least mean distance to its other
    frames. -cl holds these, or with -av the averages, fitted to the structure of -s and centred on the origin. With
    -wcl, the members of the first clusters go to numbered files beside it. -clndx lists the frames of each cluster
    from 1, for `extract-cluster` and `trjconv -fr`. -g lists them by their times in ps.

    -o shows the distances above its diagonal, and below it which frames share a cluster. Maps show at most 4,000
    frames. There is no need to thin a long run: memory grows by one bit for each pair of frames.

        selana cluster -example -treat auto -sel backbone -method gromos -cutoff 0.1 -cl middles.pdb -sz sizes.png
    """

    classic = True
    long_blocks = True
    left_out = LEFT_OUT

    sel: Selection = option("Positions to fit on and to compare", static=True, compact=True, aliases=("fitsel",))
    written: Selection | None = option(
        "Atoms to write to -cl; with -sel, by default the same", static=True, flag="outsel"
    )
    by_distances: bool = option("Compare the distances within -sel, which needs no fit", flag="dista")
    fit: bool = option("Fit each pair of frames before comparing them", True)
    pbc: bool = option("Make molecules whole; -nopbc is the same as -normpbc", True)
    skip: int = option("Use only every so many frames", 1, least=1)
    average: bool = option("Write each cluster's average to -cl, in place of its middle structure", flag="av")
    clusters_written: int = option("Also write the members of the first so many clusters", 0, least=0, flag="wcl")
    more_than: int = option("For -wcl, only clusters of more frames than this count", 1, least=0, flag="nst")
    least_distance: float = option(
        "For -wcl, leave out a frame that is within this of one written before", 0.0, unit="nm", least=0, flag="rmsmin"
    )
    clustering = Clustering()

    structures = Output("clusters.pdb", "A structure for each cluster", flag="cl")
    frame_groups = Output("clusters.ndx", "The frames of each cluster", flag="clndx")
    kept = Samples()

    def __new__(cls, **values: Any) -> Self:
        """From Python, a matrix without a selection needs no system."""
        only_matrix = cls is Cluster and values.keys() & {"matrix_file", "dm"} and "sel" not in values
        return ClusterMatrix(**values) if only_matrix else super().__new__(cls)  # type: ignore[return-value]

    @classmethod
    def dialect(cls, words: Sequence[str]) -> type[Tool]:
        return ClusterMatrix if "-dm" in words and not {"-f", "-example", "-h"} & set(words) else cls

    def check(self) -> None:
        self.clustering.check()
        self.exclude("by_distances", "matrix_file")
        self.idle_without("more_than least_distance", "clusters_written")
        self.whole_molecules = self.whole_molecules and self.pbc
        if any(map(self.given, ("average", "clusters_written", "more_than", "least_distance", "written"))):
            self.structures.request_beside(self.clustering.log)

    def ask(self, questions: Questions) -> None:
        self.written = self.written or self.sel
        questions.selections("sel")
        if self.structures.wanted:
            questions.selections("written")

    def prepare(self, system: System) -> System:
        self.system = system.taking(slice(None, None, self.skip))
        self.clustering.check_count(len(self.system))
        if self.fit and not self.by_distances:
            check_fit_size(self.sel, "sel")
        elif self.by_distances and len(self.sel) < 2:
            raise SelanaError(f"-dista needs two positions, and '{self.sel.name}' has one.")
        if self.frame_groups.paths and system.trajectory.window.begin:
            note("-clndx counts frames from -b, so give the same -b to extract-cluster or trjconv.")
        self.weights = weights_of(self.sel)
        return self.system

    def analyze_block(self, block: Block) -> Measurements:
        xyz = block[self.sel]
        centred = xyz - centre(xyz, self.weights)[:, None].astype(np.float32) if self.fit else xyz
        return {"kept": [centred, block.unturned_boxes]}

    def _between(self, rows: Any, columns: Any) -> Array:
        ours, theirs = self.kept[0][rows], None if rows is columns else self.kept[0][columns]
        if self.by_distances:
            return distance_rmsd_matrix(ours, theirs)
        others = None if theirs is None else Frames(theirs, theirs)
        return rmsd_matrix(Frames(ours, ours), others, self.weights if self.fit else None, self.weights)

    def finish(self) -> Findings:
        clustering, times = self.clustering, self.kept.times
        distances = (
            clustering.read(path)[0]
            if (path := clustering.matrix_file)
            else Distances(len(times), self._between).held_if_small()
        )
        if distances.count != len(times):
            raise SelanaError(f"-dm: {path} is over {distances.count:,} frames, but {len(times):,} are in use.")
        found, numbers = clustering.divide(distances, times), self.system.places
        return {**found, "frame_groups": clustering.as_groups(numbers), "structures": self._structures}

    def _structures(self) -> Result:
        members, middles = self.clustering.members, self.clustering.middles
        reference = self.system.reference[self.sel]
        reference = reference - centre(reference, self.weights)
        if self.average:
            means = [sum(each.sum(axis=0, dtype=float) for each in self._placed(own)) / len(own) for own in members]
            xyz = self._laid_on(reference, np.array(means))
        else:
            xyz = np.concatenate(list(self._placed(np.sort(middles), reference)))[np.argsort(np.argsort(middles))]
        parts: dict[str, Result] = {"": self._structure(xyz, middles, 1)}
        for number, own in enumerate(members[: self.clusters_written], 1):
            if len(own) > self.more_than:
                store, own = Samples(), self._apart(own)
                for each in self._placed(own):
                    store.absorb([each])
                digits = len(str(max(self.clusters_written, len(members))))
                parts[f"{number:0{digits}d}"] = self._structure(store[0], own, 0)
        return Several(parts) if self.clusters_written else parts[""]

    def _placed(self, frames: Array, reference: Array | None = None) -> Iterator[Array]:
        """The positions of -sel and then of -outsel, read again and fitted on `reference` or on the first frame."""
        assert self.written is not None
        for block in self.system.taking(frames).blocks(self.sel, self.written):
            xyz = np.concatenate([block[self.sel], block[self.written]], axis=1)
            yield self._laid_on(self.kept[0][frames[0]] if reference is None else reference, xyz)

    def _laid_on(self, reference: Array, xyz: Array) -> Array:
        return superpose(xyz[:, : len(self.sel)], reference, self.weights, xyz) if self.fit else xyz

    def _apart(self, frames: Array) -> Array:
        """Without those that are within -rmsmin of one that is kept."""
        if not self.least_distance:
            return frames
        kept = []
        while len(frames):
            kept.append(frames[0])
            frames = frames[1:][self.clustering.distances.between(frames[:1], frames)[0, 1:] > self.least_distance]
        return np.array(kept)

    def _structure(self, xyz: Array, frames: Array, first_step: int) -> Structure:
        assert self.written is not None
        boxes, times = self.kept[1][frames], self.kept.times[frames]
        topology, atoms, steps = self.sel.topology, self.written.first_atoms, first_step + np.arange(len(frames))
        return Structure(topology, atoms, xyz[:, len(self.sel) :], boxes, times=times, steps=steps)


class ClusterMatrix(Tool):
    """`cluster -dm` without a trajectory."""

    left_out = LEFT_OUT
    clustering = Clustering()
    structure_file: str | None = option("Without -f, no structure is read", flag="s")
    frame_groups = Output("clusters.ndx", "The rows of each cluster", flag="clndx")

    def check(self) -> None:
        self.clustering.check()

    def finish(self) -> Findings:
        assert self.clustering.matrix_file is not None
        found = self.clustering.divide(*self.clustering.read(self.clustering.matrix_file))
        return {**found, "frame_groups": self.clustering.as_groups(np.arange(len(self.clustering.times)))}

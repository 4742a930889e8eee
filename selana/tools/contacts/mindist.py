"""`selana mindist`"""

from itertools import combinations

import numpy as np

from selana import (
    Array,
    Block,
    Findings,
    Maximum,
    Measurements,
    Minimum,
    Output,
    Questions,
    ResidueAxis,
    Result,
    Samples,
    SelanaError,
    Selection,
    Series,
    System,
    Table,
    TrajectoryAnalysisModule,
    option,
    warn,
)
from selana.numerics.pairs.approach import Cloud, ExtremePairs, closest_pairs, contact_counts, farthest_pairs
from selana.numerics.pairs.extremes import distance_matrix
from selana.numerics.periodic.self_images import diameter, nearest_self_image
from selana.tools.contacts.pair_results import AtomPairs, PairTrajectory

MOST_COLUMNS = 1 << 22
MOST_SUMMARISED = 10


class Mindist(TrajectoryAnalysisModule):
    """The least distance, and the number of contacts, between a first group and each of some others.

    A contact is a pair of positions within -d, or beyond it with -max. With -group, a position of the other group
    counts once however many it touches. A position that is in both groups makes no pair with itself. -matrix
    compares the groups 1-2, 1-3, ..., 2-3, and so on, or else all positions of a single group. -o and -ox follow the
    last pair of groups. -or gives the closest approach of each residue of the first group, counted from 1.

    -pi checks whether a group meets its own periodic images. Its columns are the least distance to an image in the
    26 cells around, the greatest distance within the group, and the lengths of the three box vectors.

    As in GROMACS, groups of atoms are used as stored. Molecules are made whole for -pi, for centres, for dynamic
    selections, and with -rmpbc.
    """

    classic = True

    ref: Selection | None = option("The first group")
    sel: list[Selection] = option("Groups to measure to")
    group_count: int = option("Number of groups to ask for, after the first or for -matrix", 1, least=1, flag="ng")
    matrix: bool = option("Compare every pair of groups")
    farthest: bool = option("Measure the greatest distance in place of the least", flag="max")
    cutoff: float = option("Distance of a contact", 0.6, unit="nm", above=0, flag="d")
    count_once: bool = option("Count the contacts of one position with the first group as one", flag="group")
    periodic_images: bool = option("Measure the distance of one group to its periodic images", flag="pi")
    split: bool = option("Start a new set wherever the time is zero")
    residues_over_time: bool = option("Make -or a time series with a column for each residue", flag="respertime")
    residue_names: bool = option("Name the residues in -or", flag="printresname")

    distance = Series("mindist.xvg", "Minimum distance", label="Distance", unit="nm", always=True, flag="od")
    contacts = Series("numcont.xvg", "Number of contacts", label="Number", decimals=0, flag="on")
    atom_pairs = Output("atm-pair.out", "Atoms of the extreme pair", kind=AtomPairs, flag="o")
    pair_trajectory = Output("mindist.xtc", "The extreme pair", flag="ox")
    by_residue = Series("mindistres.xvg", "Minimum distance", label="Distance", unit="nm", flag="or")
    least = Minimum()
    greatest = Maximum()
    pair = Samples()

    @property
    def follows_pair(self) -> bool:
        return self.atom_pairs.wanted or self.pair_trajectory.wanted

    def check(self) -> None:
        self.require("residues_over_time residue_names", "by_residue")
        self.exclude("by_residue", "matrix", "It needs one first group.")
        of_two_groups = "contacts atom_pairs pair_trajectory by_residue matrix farthest count_once pbc"
        self.exclude("periodic_images", of_two_groups, "It measures one group, and writes only -od.")

    def ask(self, questions: Questions) -> None:
        atoms = self.follows_pair  # the outputs then name atoms
        if self.ref is not None or not (self.periodic_images or self.matrix):
            questions.selections("ref", atoms=atoms, compact=self.periodic_images)
        if not self.periodic_images:
            purpose = "Groups to compare" if self.matrix else ""
            questions.counted_selections("sel", "group_count", help=purpose, atoms=atoms)
        elif self.ref is None:
            questions.selections("sel", 1, "The group to compare with its images", compact=True)
        self.groups = self.sel if self.ref is None else [self.ref, *self.sel]
        if self.periodic_images and len(self.groups) > 1:
            raise SelanaError(f"-pi takes one group, not {len(self.groups)}.")
        if not self.given("whole_molecules"):
            self.whole_molecules = self.periodic_images or any(
                each.dynamic or each.kind != "atom" for each in self.groups
            )

    def prepare(self, system: System) -> None:
        first = self.groups[0]
        if self.periodic_images:
            self.distance.title = "Minimum distance to periodic image"
            self.distance.xvg_subtitle = "and maximum internal distance"
            self.distance.legends = ["min per.", "max int.", "box1", "box2", "box3"]
            if not len(system.topology.all_links):
                warn(f"{system.topology.source} holds no bonds, so -pi needs molecules that are stored whole.")
            return
        self.distance.title = self.by_residue.title = "Maximum distance" if self.farthest else "Minimum distance"
        self.contacts.title = f"Number of contacts {'>' if self.farthest else '<'} {self.cutoff:g} nm"
        self.identities = _identities(self.groups)
        count = len(self.groups)
        self.couples = list(combinations(range(count), 2)) if self.matrix else [(0, k) for k in range(1, count)]
        legends = [f"{self.groups[i].name}-{self.groups[k].name}" for i, k in self.couples]
        if count == 1:
            if not 1 <= (columns := len(first) * (len(first) - 1) // 2) <= MOST_COLUMNS:
                raise SelanaError(f"-matrix gives {columns:,} columns for the positions of '{first.name}'.")
            legends = [f"{one}-{other}" for one, other in combinations(first.labels, 2)]
        self.distance.legends = self.contacts.legends = legends
        if self.by_residue.wanted:
            self.starts = first.runs("residue")
            self.residues = [first.topology.residue_label(atom) for atom in first.first_atoms[self.starts[:-1]]]
            self.by_residue.legends = [f"{name}-{each.name}" for each in self.sel for name in self.residues]

    def analyze_block(self, block: Block) -> Measurements:
        if self.periodic_images:
            return self._to_images(block)
        xyz = [block.only_present(each, block[each]) for each in self.groups]
        if len(xyz) == 1:
            return self._within_group(block, xyz[0])
        clouds = [Cloud(*each) for each in zip(xyz, self.identities, strict=True)]
        extremes = [self._extremes(block, clouds[k], clouds[i]) for i, k in self.couples]
        found = {"distance": [each.distance for each in extremes]}
        if self.contacts.wanted:
            found["contacts"] = [self._contacts(block, clouds[i], clouds[k]) for i, k in self.couples]
        if self.follows_pair:
            first, second = (self.groups[number] for number in self.couples[-1])
            found["pair"] = _pair(block, first, extremes[-1].partner[:, 0], second, extremes[-1].point[:, 0])
        if self.by_residue.wanted:
            by_residue = [self._extremes(block, clouds[0], other, self.starts).distance for other in clouds[1:]]
            # Without -respertime only the extremes are kept, and the series gets no columns.
            found["by_residue"] = by_residue if self.residues_over_time else [np.empty((len(block), 0))]
            found["greatest" if self.farthest else "least"] = by_residue
        return found

    def _extremes(self, block: Block, points: Cloud, reference: Cloud, starts: Array | None = None) -> ExtremePairs:
        starts = np.array([0, len(points.identities)]) if starts is None else starts
        return (farthest_pairs if self.farthest else closest_pairs)(block.cell, points, starts, reference)

    def _contacts(self, block: Block, first: Cloud, other: Cloud) -> Array:
        counts = contact_counts(block.cell, other, first, self.cutoff)
        if self.farthest:
            counts = _partner_counts(other, first) - counts
        return np.asarray((counts > 0 if self.count_once else counts).sum(axis=1))

    def _within_group(self, block: Block, xyz: Array) -> Measurements:
        upper, last = np.triu_indices(xyz.shape[1], 1), np.full(len(block), xyz.shape[1] - 1)
        distances = np.stack([distance_matrix(block.cell[row], each, each)[upper] for row, each in enumerate(xyz)])
        found = {
            "distance": [distances],
            "contacts": [distances > self.cutoff if self.farthest else distances <= self.cutoff],
        }
        if self.follows_pair:
            last[np.isnan(distances[:, -1])] = -1
            found["pair"] = _pair(block, self.groups[0], last - 1, self.groups[0], last)
        return found

    def _to_images(self, block: Block) -> Measurements:
        group = self.groups[0]
        columns, atoms = np.full((len(block), 2), np.nan), np.zeros((len(block), 2), int)
        for frame in block:
            if not frame.cell.vectors.any():
                raise SelanaError(f"-pi needs a periodic box, which the frame at {frame.time:g} ps lacks.")
            if len(points := frame[group]):
                distance, *ends = nearest_self_image(frame.cell, points)
                columns[frame.row] = distance, diameter(points)
                atoms[frame.row] = group.first_atoms[frame.chosen(group)[ends]]
        return {"distance": [columns, np.linalg.norm(block.boxes, axis=2)], "pair": atoms}

    def finish(self) -> Findings:
        found: dict[str, Result] = {}
        for series in (self.distance, self.contacts):
            if series.wanted:
                found[series.name] = series.result().split_at_restarts() if self.split else series.result()
        if self.by_residue.wanted:
            found["by_residue"] = self._residue_table()
        if self.follows_pair:
            found |= self._pair_results()
        if np.isnan(self.distance.values[:, 0]).all() and (self.periodic_images or len(self.distance.legends) == 1):
            raise SelanaError(f"No frame has a pair of positions in {' and '.join(g.name for g in self.groups)}.")
        return {**found, "summary": self._image_summary() if self.periodic_images else self._summary()}

    def _residue_table(self) -> Table:
        if self.residues_over_time:
            table = self.by_residue.result()
            table.remarks = [" ".join(self.residues)] if self.residue_names else []
            table.xvg_legends, table.xvg_extra_lines = table.legends[: len(self.sel)], len(table.remarks)
            return table
        return self.by_residue.table(
            np.arange(1, len(self.starts)),
            np.column_stack((self.greatest if self.farthest else self.least).parts),
            [],
            xlabel="Residue (#)",
            xresidues=ResidueAxis.along(self.groups[0]),
            legends=self.distance.legends,
            row_labels=self.residues if self.residue_names else (),
        )

    def _pair_results(self) -> dict[str, Result]:
        kept = self.pair[0][:, 0] >= 0
        if not kept.any():
            raise SelanaError("No frame has a pair of atoms for -o or -ox.")
        atoms, positions, boxes, steps = (self.pair[number][kept] for number in range(4))
        times, topology = self.pair.times[kept], self.groups[0].topology
        return {
            "atom_pairs": AtomPairs(
                times, atoms + 1, self.split, ylabel="Atom", legends=["first", "second"], look="points"
            ),
            "pair_trajectory": PairTrajectory(topology, atoms[0], positions, boxes, atoms, times=times, steps=steps),
        }

    def _image_summary(self) -> str:
        row = np.nanargmin(self.distance.values[:, 0])
        least, time = self.distance.values[row, 0], self.distance.times[row]
        first, second = self.pair[0][row] + 1
        return (
            f"The shortest periodic distance is {least:g} (nm) at time {time:.10g} (ps),"
            f"\nbetween atoms {first} and {second}"
        )

    def _summary(self) -> list[str]:
        lines = [self.distance.title]
        for name, column in zip(self.distance.legends[:MOST_SUMMARISED], self.distance.values.T, strict=False):
            if len(values := column[~np.isnan(column)]):
                lines.append(f"  {name}: mean {values.mean():.4f} nm, from {values.min():.4f} to {values.max():.4f} nm")
        if len(self.distance.legends) > MOST_SUMMARISED:
            lines.append(f"  and {len(self.distance.legends) - MOST_SUMMARISED:,} more")
        return lines


def _identities(groups: list[Selection]) -> list[Array]:
    """A number for each position. Those that are made of the same atoms share it, in whichever group."""
    if all(each.kind == "atom" for each in groups):
        return [each.atoms.astype(np.int64) for each in groups]
    known: dict[object, int] = {}
    found = []
    for group in groups:
        members = np.split(group.atoms, np.searchsorted(group.owners, np.arange(1, len(group))))
        keys = [frozenset(atoms.tolist()) or object() for atoms in members]  # a fixed position is like no other
        found.append(np.array([known.setdefault(key, len(known)) for key in keys]))
    return found


def _partner_counts(points: Cloud, reference: Cloud) -> Array:
    """How many reference points each point makes a pair with, at any distance."""
    ours, theirs = ~np.isnan(points.xyz[..., 0]), ~np.isnan(reference.xyz[..., 0])
    names, numbers = np.unique(np.concatenate([points.identities, reference.identities]), return_inverse=True)
    own, other = np.split(numbers, [len(points.identities)])
    twins = np.stack([np.bincount(other[present], minlength=len(names))[own] for present in theirs])
    return np.asarray(ours * (theirs.sum(axis=1, keepdims=True) - twins))


def _pair(block: Block, first: Selection, ours: Array, second: Selection, theirs: Array) -> list[Array]:
    """For one position of each group in each frame: the atoms (-1 if there are none), coordinates, box and step."""
    rows = np.arange(len(block))
    atoms = np.where(theirs[:, None] < 0, -1, np.column_stack([first.atoms[ours], second.atoms[theirs]]))
    return [
        atoms,
        np.stack([block[first][rows, ours], block[second][rows, theirs]], axis=1),
        block.unturned_boxes,
        block.steps,
    ]

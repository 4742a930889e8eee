"""`selana select`"""

from collections.abc import Iterator
from typing import Literal

import numpy as np

from selana import (
    Array,
    Block,
    Findings,
    Frame,
    Group,
    IndexGroups,
    Lifetimes,
    Lists,
    Measurements,
    Output,
    Selection,
    Series,
    Structure,
    Sum,
    System,
    TrajectoryAnalysisModule,
    counted,
    option,
)


class Select(TrajectoryAnalysisModule):
    """What selections hold in each frame: their sizes, members, occupancies and lifetimes.

    -oi and -on give the numbers of the selected atoms, or of the residues or molecules for their centres. In -oi each
    list follows its length, and in -on a dynamic selection has a group for each frame. -om has a column for each
    position that a selection can hold, and -of and -ofpdb give the fraction of frames in which it does.

    -olt counts the unbroken stretches of each duration for which a position stays selected, divided by the number of
    frames at which one could start. -oc is the share of all directions that `insolidangle` admits, and otherwise 1.
    """

    long_blocks = True
    measures_shapes = False

    select: list[Selection] = option("Selections to analyse")
    normalize: bool = option("Divide -os by the most positions that the selection can hold", False, flag="norm")
    per_coverage: bool = option("Divide -os by the covered fraction", False, flag="cfnorm")
    residue_numbering: Literal["number", "index"] = option(
        "Give residues their number in the file, or their place", "number", flag="resnr"
    )
    pdb_atoms: Literal["all", "maxsel", "selected"] = option(
        "-ofpdb holds all atoms, those possible, or those seen", "all", flag="pdbatoms"
    )
    cumulative_lifetimes: bool = option(
        "In -olt, a stretch also counts for every shorter one inside it", True, flag="cumlt"
    )

    size = Series("size.xvg", "Selection size", label="Number", decimals=3, flag="os")
    coverage = Series("cfrac.xvg", "Covered fraction", label="Fraction", decimals=4, extra=True, flag="oc")
    indices = Lists("index.dat", "Selected indices", extra=True, flag="oi")
    groups = Output("index.ndx", "Selected groups", extra=True, flag="on")
    mask = Series("mask.xvg", "Selection mask", label="Occupancy", decimals=0, xvg_legends=(), extra=True, flag="om")
    occupancy = Sum("occupancy.xvg", "Fraction of time selected", label="Occupied fraction", decimals=3, flag="of")
    structure = Output("occupancy.pdb", "Fraction of time selected, as occupancies", extra=True, flag="ofpdb")
    lifetimes = Lifetimes(
        "lifetime.xvg",
        "Lifetime histogram",
        label="Number of occurrences",
        decimals=3,
        cumulative=cumulative_lifetimes,
        flag="olt",
    )
    sizes = Series()
    members = Lists()
    occupied = Sum()

    def prepare(self, system: System) -> None:
        self.numbers = [self._numbers(each) for each in self.select]
        self.members.wanted, self.occupied.wanted = self.groups.wanted, self.structure.wanted
        if self.mask.wanted:
            self.mask.legends = [label for each in self.select for label in each.labels]
        if self.structure.wanted:
            reference = system.treated(rmpbc=False).reference
            self.xyz, self.box = reference[system.select("all")].copy(), reference.box.copy()

    def _numbers(self, selection: Selection) -> Array:
        by_number = selection.kind == "residue" and self.residue_numbering == "number"
        return (selection.topology.resnrs[selection.first_atoms] if by_number else selection.ids + 1).astype(np.int32)

    def analyze_block(self, block: Block) -> Measurements:
        masks = [block.present(each) for each in self.select]
        scaled = sizes = [np.array([np.count_nonzero(row) for row in mask]) for mask in masks]  # `axis` is slow
        covered = [block.coverage(each) for each in self.select] if self.coverage.wanted or self.per_coverage else []
        if self.normalize:
            scaled = [size / len(each) for size, each in zip(scaled, self.select, strict=True)]
        if self.per_coverage:
            scaled = [size / np.maximum(share, 1e-30) for size, share in zip(scaled, covered, strict=True)]
        of_masks = dict.fromkeys(["mask", "occupancy", "lifetimes", "occupied"], masks)
        return {"sizes": sizes, "size": scaled, "coverage": covered, **of_masks}

    def analyze_frame(self, frame: Frame) -> Measurements:
        """The lists, whose lengths differ between frames."""
        if not (self.indices.wanted or self.groups.wanted):
            return {}
        lists = [numbers[frame.chosen(each)] for each, numbers in zip(self.select, self.numbers, strict=True)]
        kept = [None if each.dynamic or frame.index == 0 else 0 for each in self.select]  # a static group comes once
        return {"indices": lists, "members": [numbers[:count] for numbers, count in zip(lists, kept, strict=True)]}

    def finish(self) -> Findings:
        if self.occupancy.wanted:
            occupancies = self.occupancy.result()
            occupancies.xlabel = "Selected position"
        return {
            "occupancy": lambda: occupancies,
            "groups": IndexGroups(self._groups),
            "structure": self._structure,
            "summary": [_described(each, sizes) for each, sizes in zip(self.select, self.sizes.values.T, strict=True)],
        }

    def _groups(self) -> Iterator[Group]:
        for number, (time, lists) in enumerate(zip(self.members.times, self.members, strict=True)):
            for selection, numbers in zip(self.select, lists, strict=True):
                if selection.dynamic or number == 0:
                    stamp = f"_f{number}_t{time:.3f}" if selection.dynamic else ""
                    yield Group(selection.name.replace(" ", "_") + stamp, numbers - 1)

    def _structure(self) -> Structure:
        occupancies, possible = np.zeros(len(self.xyz)), np.zeros(len(self.xyz), bool)
        for number, selection in enumerate(self.select):
            np.add.at(occupancies, selection.atoms, self.occupied.mean(number)[selection.owners])
            possible[selection.atoms] = True
        kept = {"all": possible | True, "maxsel": possible, "selected": occupancies > 0}[self.pdb_atoms]
        atoms = np.flatnonzero(kept)
        return Structure(self.select[0].topology, atoms, self.xyz[atoms], self.box, occupancies=occupancies[atoms])


def _described(selection: Selection, sizes: Array) -> str:
    noun = "atom" if selection.kind == "atom" else "position"
    if sizes.min() == sizes.max():
        return f"{selection.name}: {counted(int(sizes[0]), noun)}"
    return f"{selection.name}: {sizes.mean():.2f} {noun}s on average, from {sizes.min():.0f} to {sizes.max():.0f}"

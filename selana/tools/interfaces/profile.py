"""The base of the tools that average a density over slices of the box."""

from collections.abc import Callable

import numpy as np

from selana import (
    Array,
    Block,
    Measurements,
    Questions,
    SelanaError,
    Selection,
    Sum,
    System,
    Table,
    TrajectoryAnalysisModule,
    option,
    warn,
)
from selana.numerics.periodic.slices import circular_mean, mean_around, slice_sums
from selana.tools.interfaces.slicing import (
    Axis,
    Weights,
    box_lengths,
    check_slices,
    leans,
    molecules_around,
    warn_if_leaning,
)


class Profile(TrajectoryAnalysisModule):
    classic = True

    sel: list[Selection] = option("Groups to make profiles of")
    center_selection: Selection | None = option("Group to centre on", flag="centersel")
    group_count: int = option("Number of groups to ask for", 1, least=1, flag="ng")
    axis: Axis = option("Axis along which to slice", "z", flag="d")
    slices: int = option("Number of slices; 0 makes them about 0.1 nm thick", 50, least=0, flag="sl")
    center: bool = option("Measure from the centre of mass of a group in each frame")
    symmetrize: bool = option("Average the profile with its mirror image", flag="symm")

    densities = Sum()
    length = Sum()

    @property
    def dimension(self) -> int:
        return "xyz".index(self.axis)

    def check(self) -> None:
        check_slices(self.slices)
        self.center = self.center or self.given("center_selection")

    def ask_groups(self, questions: Questions) -> None:
        questions.counted_selections("sel", "group_count")
        # A fixed atom falls in the same slice in any image, so making molecules whole would only cost time.
        fixed_atoms = all(each.kind == "atom" and not each.dynamic for each in self.sel)
        if fixed_atoms and not self.center and not leans(questions.system.first_frame.unturned_box, self.dimension):
            self.whole_molecules = False

    def prepare_slices(self, system: System, of_atoms: Callable[[Array], Array] | None) -> None:
        """`of_atoms` gives what atoms carry; without it, positions are counted."""
        first = system.first_frame
        self.slices = self.slices or max(1, int(10 * box_lengths(first.block, self.dimension)[0]))
        self.weights = [Weights(each, of_atoms) for each in self.sel]
        if self.center_selection is not None:
            self.centre_masses = Weights(self.center_selection, system.topology.masses_of)

    def prepare_layers(self, system: System) -> None:
        """Find the guide: the atoms that tell which images of the centre group belong together.

        Head groups alone lie as well around the water as around the bilayer, so their whole molecules decide.
        """
        first = system.first_frame
        warn_if_leaning(first.unturned_box, self.dimension)
        self.guide: Selection | None = None
        if self.center_selection is None:
            return
        guide = self.center_selection
        if not guide.dynamic and len(guide.atoms):
            guide = system.select(molecules_around(system, guide))
        lengths, present = box_lengths(first.block, self.dimension), first.block.present(guide)
        counts = slice_sums(first.block[guide], present, self.dimension, np.zeros(1), lengths, 10)
        if counts.min() > 0.25 * counts.mean():
            warn(
                f"'{self.center_selection.name}' fills the box along {self.axis}, so it has no centre of its own. "
                "As in GROMACS, the centre of mass of its coordinates is used."
            )
        else:
            self.guide = guide

    def centre_weights(self, block: Block) -> Array:
        masses = self.centre_masses(block)
        totals = np.broadcast_to(masses.sum(axis=-1), len(block))
        if not totals.all():
            name, time = self.centre_masses.selection.name, block.times[totals == 0][0]
            raise SelanaError(
                f"At {time:g} ps, '{name}' is empty or has no mass, so there is no centre to measure from."
            )
        return masses

    def origins(self, block: Block, lengths: Array) -> Array:
        """Where the first slice starts in each frame."""
        if self.center_selection is None:
            return np.zeros(len(block))
        along, masses = block[self.center_selection][..., self.dimension], self.centre_weights(block)
        if self.guide is None:
            return np.asarray(np.sum(along * masses, axis=1) / masses.sum(axis=-1) - lengths / 2)
        near = circular_mean(block[self.guide][..., self.dimension], block.present(self.guide), lengths)
        return np.asarray(mean_around(along, masses, lengths, near) - lengths / 2)

    def analyze_block(self, block: Block) -> Measurements:
        lengths = box_lengths(block, self.dimension)
        origins, volumes = self.origins(block, lengths), block.volumes[:, None] / self.slices
        densities = []
        for weights in self.weights:
            selection = weights.selection
            if selection.kind == "atom":  # copying their coordinates would take as long as all the rest
                xyz, among = block.stored("positions"), selection.atoms
            else:
                xyz, among = block[selection], None
            densities.append(
                slice_sums(xyz, weights(block), self.dimension, origins, lengths, self.slices, among) / volumes
            )
        return {"densities": densities, "length": lengths}

    @property
    def width(self) -> float:
        """Of a slice of the mean box."""
        return float(self.length.mean()) / self.slices

    @property
    def edges(self) -> Array:
        """The lower edge of each slice."""
        return (np.arange(self.slices) - self.center * self.slices / 2) * self.width

    def mean_densities(self) -> Array:
        """With the shape (slices, groups)."""
        return np.column_stack([self.densities.mean(number) for number in range(len(self.sel))])

    def table(self, x: Array, columns: Array, label: str, unit: str) -> Table:
        xlabel = f"{self.axis} from the centre" if self.center else self.axis
        title = f"{label}, symmetrized" if self.symmetrize else label
        legends = [each.name for each in self.sel]
        return Table(x, columns, title=title, xlabel=xlabel, xunit="nm", ylabel=label, unit=unit, legends=legends)

"""The base of the tools that average a density over slices of the box."""

from collections.abc import Callable
from typing import Any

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
    counted,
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
    centersel: Selection | None = option("Group to centre on")
    ng: int = option("Number of groups to ask for", 1, least=1)
    d: Axis = option("Axis along which to slice", "z")
    sl: int = option("Number of slices; 0 makes them about 0.1 nm thick", 50, least=0)
    center: bool = option("Measure from the centre of mass of a group in each frame")
    symm: bool = option("Average the profile with its mirror image")

    densities = Sum()
    length = Sum()

    @property
    def axis(self) -> int:
        return "xyz".index(self.d)

    def check(self) -> None:
        check_slices(self.sl)
        self.center = self.center or self.given("centersel")

    def ask_groups(self, questions: Questions, **contract: Any) -> None:
        questions.selections("sel", self.ng, **contract)
        if self.given("ng") and self.ng != len(self.sel):
            raise SelanaError(f"-ng is {self.ng}, but -sel has {counted(len(self.sel), 'selection')}.")
        # A fixed atom falls in the same slice in any image, so making molecules whole would only cost time.
        fixed_atoms = all(each.kind == "atom" and not each.dynamic for each in self.sel)
        if fixed_atoms and not self.center and not leans(questions.system.first_frame.unturned_box, self.axis):
            self.rmpbc = False

    def prepare_slices(self, system: System, of_atoms: Callable[[Array], Array] | None) -> None:
        """`of_atoms` gives what atoms carry; without it, positions are counted."""
        first = system.first_frame
        self.sl = self.sl or max(1, int(10 * box_lengths(first.block, self.axis)[0]))
        self.weights = [Weights(each, of_atoms) for each in self.sel]
        if self.centersel is not None:
            self.centre_masses = Weights(self.centersel, system.topology.masses_of)

    def prepare_layers(self, system: System) -> None:
        """Find the guide: the atoms that tell which images of the centre group belong together.

        Head groups alone lie as well around the water as around the bilayer, so their whole molecules decide.
        """
        first = system.first_frame
        warn_if_leaning(first.unturned_box, self.axis)
        self.guide: Selection | None = None
        if self.centersel is None:
            return
        guide = self.centersel
        if not guide.dynamic and len(guide.atoms):
            guide = system.select(molecules_around(system, guide))
        lengths, present = box_lengths(first.block, self.axis), first.block.present(guide)
        counts = slice_sums(first.block[guide], present, self.axis, np.zeros(1), lengths, 10)
        if counts.min() > 0.25 * counts.mean():
            warn(
                f"'{self.centersel.name}' fills the box along {self.d}, so it has no centre of its own. "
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
        if self.centersel is None:
            return np.zeros(len(block))
        along, masses = block[self.centersel][..., self.axis], self.centre_weights(block)
        if self.guide is None:
            return np.asarray(np.sum(along * masses, axis=1) / masses.sum(axis=-1) - lengths / 2)
        near = circular_mean(block[self.guide][..., self.axis], block.present(self.guide), lengths)
        return np.asarray(mean_around(along, masses, lengths, near) - lengths / 2)

    def analyze_block(self, block: Block) -> Measurements:
        lengths = box_lengths(block, self.axis)
        origins, volumes = self.origins(block, lengths), block.volumes[:, None] / self.sl
        densities = []
        for weights in self.weights:
            selection = weights.selection
            if selection.kind == "atom":  # copying their coordinates would take as long as all the rest
                xyz, among = block.stored("positions"), selection.atoms
            else:
                xyz, among = block[selection], None
            densities.append(slice_sums(xyz, weights(block), self.axis, origins, lengths, self.sl, among) / volumes)
        return {"densities": densities, "length": lengths}

    @property
    def width(self) -> float:
        """Of a slice of the mean box."""
        return float(self.length.mean()) / self.sl

    @property
    def edges(self) -> Array:
        """The lower edge of each slice."""
        return (np.arange(self.sl) - self.center * self.sl / 2) * self.width

    def mean_densities(self) -> Array:
        """With the shape (slices, groups)."""
        return np.column_stack([self.densities.mean(number) for number in range(len(self.sel))])

    def table(self, x: Array, columns: Array, label: str, unit: str) -> Table:
        xlabel = f"{self.d} from the centre" if self.center else self.d
        title = f"{label}, symmetrized" if self.symm else label
        legends = [each.name for each in self.sel]
        return Table(x, columns, title=title, xlabel=xlabel, xunit="nm", ylabel=label, unit=unit, legends=legends)

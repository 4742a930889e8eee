"""`selana order`"""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import ClassVar

import numpy as np

from selana import (
    Array,
    Block,
    Findings,
    Measurements,
    Output,
    Questions,
    SelanaError,
    Selection,
    Structure,
    Sum,
    System,
    Table,
    Tables,
    TrajectoryAnalysisModule,
    counted,
    note,
    option,
    read_groups,
)
from selana.model.groups import default_groups
from selana.numerics.pairs import neighbours
from selana.numerics.periodic.cell import Cell
from selana.toolbox import angle_between, unit
from selana.tools.interfaces.segments import Segments
from selana.tools.interfaces.slicing import SliceMeans, check_slices, warn_if_leaning
from selana.tools.interfaces.tails import bonds_around, find_tails, tails_of_groups
from selana.tools.interfaces.tetrahedral import TetrahedralOrder


class Order(TrajectoryAnalysisModule):
    """Order parameters of carbon chains, or the tetrahedral order of a liquid.

        S = < 3 cos² θ - 1 > / 2

    θ lies between the normal and an axis of a segment: z runs from the carbon before to the carbon after, x is normal
    to the plane of the three, and y to both. -o holds Sx, Sy and Sz, and -od holds -Scd, where θ is that of the C-H
    bonds. For a carbon without hydrogens, or with -noch, Scd = (2 Sx + Sy) / 3, which holds only for a saturated CH2.
    Rows count from 1 at the second carbon.

    -sel finds the tails of a selection such as `resname POPC`, through the bonds or else by distance. A tail runs from
    a methyl end to a fork, or to a carbon that bears another element. Each kind gets a set of rows, labelled by atom
    name. Or name one chain carbon by carbon: with -carbons, or with an index file that holds only those groups.

    -os holds the mean Sz of the segments in each slice, at its lower edge. With -permolecule it holds -Scd for each
    chain instead, and -o its mean. -calcdist puts a column before these: the distance in the plane from the second
    carbon to the nearest of -ref, or with -radial the angle to the centre of -ref, in radians.

    -Sg and -Sk measure instead how the four nearest neighbours within -sel depart from a regular tetrahedron:

        Sg = 3/32 sum (cos ψ + 1/3)² over the six angles        Sk = sum (r - <r>)² / (12 <r>²)
    """

    classic = True
    default_index = "index.ndx"
    left_out: ClassVar[Mapping[str, str]] = {
        "unsat": "GROMACS removed it. Double bonds come out right where the carbons have their hydrogens."
    }

    carbons: list[Selection] | None = option(
        "A selection for each carbon of a chain, in order", atoms=True, static=True
    )
    radial_selection: Selection | None = option(
        "Group from whose centre the normal points outwards", compact=True, flag="radialsel"
    )
    ref: Selection | None = option("Group to measure distances from")
    sel: Selection = option("Molecules or carbons whose tails to measure; for -Sg and -Sk, the positions")
    second_index: Path | None = option(
        "Index groups for the questions of -radial and -calcdist", file="index.ndx", flag="nr"
    )
    use_hydrogens: bool = option("Use the real C-H bonds of carbons that have any", True, flag="ch")
    sz_only: bool = option("Write only Sz to -o, and Sz by slice to -os", flag="szonly")
    by_molecule: bool = option("Write -Scd for each chain", flag="permolecule")
    radial: bool = option("Take the normal from a centre to each carbon, as in a vesicle")
    with_distances: bool = option("With -permolecule, also write each chain's distance from a group", flag="calcdist")
    slicing = SliceMeans()
    tetrahedra = TetrahedralOrder()

    order_tensor = Output("order.xvg", "Order tensor", always=True, flag="o")
    deuterium_order = Output("deuter.xvg", "Deuterium order parameter", always=True, flag="od")
    by_slice = Output("sliced.xvg", "Order by slice", always=True, flag="os")
    bfactors = Output(
        "eiwit.pdb", "Carbons, with -Scd as B-factor and the distance as occupancy", extra=True, flag="ob"
    )

    counts = Sum()
    tensor = Sum()
    deuterium = Sum()
    distances = Sum()

    def check(self) -> None:
        check_slices(self.slicing.slices)
        self.radial |= self.given("radial_selection")
        self.with_distances |= self.given("ref")
        self.tetrahedral = any(each.wanted for each in self.tetrahedra.files)
        if self.tetrahedral:
            self._settle_tetrahedral_outputs()
            return
        self.exclude("sel", "carbons", "Both give the tails.")
        self.exclude("by_molecule", "slices sz_only")
        self.require("with_distances", "by_molecule")
        self.require("second_index", "radial with_distances")
        if self.slicing.slices == 1 and not (self.sz_only or self.by_molecule):
            self._drop_unless_named(self.by_slice)

    def _settle_tetrahedral_outputs(self) -> None:
        if self.order_tensor.paths:  # as in GROMACS, a command line that asks for one of the four gets all
            for output in self.tetrahedra.files:
                output.request(output.paths or output.file)
        for output in (self.order_tensor, self.deuterium_order, self.by_slice):
            self._drop_unless_named(output)
        of_chains = "order_tensor deuterium_order by_slice bfactors carbons second_index use_hydrogens sz_only"
        for flag in self.uses(f"{of_chains} by_molecule radial with_distances"):
            raise SelanaError(f"{flag} is for chains, and does not go with -Sg and -Sk.")

    def _drop_unless_named(self, output: Output) -> None:
        if not self.given(output.name) or output.paths == [Path(output.file)]:
            output.wanted, output.paths = False, []

    def ask(self, questions: Questions) -> None:
        system = questions.system
        if self.tetrahedral:
            questions.selections("sel", help="Positions whose neighbours to measure")
            return
        if self.given("sel") or not (self.carbons or system.names.index):
            questions.selections("sel", help="Molecules or carbons whose tails to measure", atoms=True)
        for name, needed in (("radial_selection", self.radial), ("ref", self.with_distances)):
            if needed and not self.given(name) and (self.second_index or system.names.index):
                setattr(self, name, self._ask_other_index(questions, name))
            if needed:
                questions.selections(name)

    def _ask_other_index(self, questions: Questions, name: str) -> Selection:
        """-n is taken up by the carbons, so these groups are those of -nr, or the default ones."""
        system, asked, path = questions.system, self.options[name], self.second_index
        groups = read_groups(path) if path else default_groups(system.topology, system.names.classes)
        group = questions.group(groups, asked.help, asked.flag)
        return system.select(group.atoms, group.name)

    def prepare(self, system: System) -> None:
        if self.slicing.slices > 1:
            warn_if_leaning(system.first_frame.unturned_box, self.slicing.dimension)
        if self.tetrahedral:
            return
        if self.given("sel") or not (self.carbons or system.names.index):
            bonds = bonds_around(system, self.sel)
            tails = find_tails(self.sel, bonds)
        else:
            groups = self.carbons or [system.select(group.atoms, group.name) for group in system.groups]
            tails = [tails_of_groups(groups, "-carbons" if self.carbons else str(system.names.index))]
            bonds = bonds_around(system, system.select(tails[0].carbons.ravel()))
        self.segments = Segments(system, tails, bonds if self.use_hydrogens else bonds[:0], self.sel)
        self.atoms_in_use = [self.segments.carbons, self.segments.hydrogens]  # so that they are read
        self.segments.warn_of_doubts(system)
        if self.segments.hydrogens is not None:
            note("Scd comes from the real C-H bonds. With -noch it comes from the carbons alone, as in GROMACS.")
        first = system.first_frame
        self.first_positions, self.first_box = np.array(first[self.segments.carbons]), np.array(first.unturned_box)

    def analyze_block(self, block: Block) -> Measurements:
        if self.tetrahedral:
            return self.tetrahedra.measure(block)
        segments, normals = self.segments, np.eye(3, dtype=np.float32)[self.slicing.dimension]
        xyz, present = block[segments.carbons], segments.present(block)
        if self.radial_selection is not None:
            normals = unit(block.displacement(_centre(block, self.radial_selection), xyz))
        back, ahead = segments.arms(block)
        tensor = segments.tensor(block, back, ahead, normals)
        measured = {
            "counts": present,
            "tensor": tensor * present[..., None],
            "deuterium": segments.deuterium(block, tensor, normals) * present,
        }
        if self.ref is not None:
            measured["distances"] = self._distances(block, self.ref, xyz, normals) * present
        if not self.by_slice.wanted or self.by_molecule:
            return measured
        middles = xyz[:, segments.inner] + (back + ahead) / 2
        return {
            **measured,
            **self.slicing.measure(block, middles, present[:, segments.inner], tensor[:, segments.inner, 2]),
        }

    def _distances(self, block: Block, ref: Selection, xyz: Array, normals: Array) -> Array:
        centre = _centre(block, ref)
        if self.radial_selection is not None:
            return np.asarray(
                np.radians(angle_between(block.displacement(_centre(block, self.radial_selection), centre), normals))
            )
        flat = 1 - normals
        plane = Cell(block.cell.vectors * flat * flat[:, None])
        seconds, chain_of = np.unique(self.segments.second, return_inverse=True)
        gaps = neighbours.nearest(plane, xyz[:, seconds] * flat, block[ref] * flat, present=block.present(ref))
        return gaps[:, chain_of]

    def finish(self) -> Findings:
        if self.tetrahedral:
            return self.tetrahedra.findings()
        if not self.counts[0][self.segments.inner].any():
            raise SelanaError(f"'{self.sel.name}' holds no carbon from inside a tail in any frame.")
        scd = self._by_carbon(self.deuterium[0][:, None], ["-Scd"], with_ends=True)
        tensor = (
            self._by_carbon(self.tensor[0][:, 2:], ["Sz"])
            if self.sz_only
            else self._by_carbon(self.tensor[0], ["Sx", "Sy", "Sz"])
        )
        findings = {"order_tensor": _joined(tensor), "deuterium_order": _joined(scd)}
        if self.by_molecule:
            findings |= {
                "order_tensor": _joined(scd, self.deuterium_order.title),
                "by_slice": _joined(list(self._by_chain()), "Order by chain"),
            }
        elif self.by_slice.wanted:
            findings["by_slice"] = self.slicing.table(1, "Sz", 0)
        lines = [f"  {table.remarks[0]}: mean {table.y.mean():.4f}, greatest {table.y.max():.4f}" for table in scd]
        if not (self.sz_only or self.by_molecule or self.segments.tails[0].labels):
            rows = zip(tensor[0].x, tensor[0].y, strict=True)
            lines += [f"Atom {place} Tensor: x={x:g} , y={y:g}, z={z:g}" for place, (x, y, z) in rows]
        return {**findings, "bfactors": self._structure(), "summary": ["Deuterium order parameter, -Scd", *lines]}

    def _by_carbon(self, sums: Array, legends: Sequence[str], with_ends: bool = False) -> list[Table]:
        """A table for each kind of tail. The ends of a chain have a value only through their hydrogens."""
        segments, tables = self.segments, []
        parts = (segments.by_tails(each) for each in (sums, self.counts[0], segments.hydrogen_counts))
        for tails, values, counts, hydrogens in zip(segments.tails, *parts, strict=True):
            shown = counts.any(axis=0)
            shown[[0, -1]] &= hydrogens[:, [0, -1]].all(axis=0) & (with_ends and bool(tails.labels))
            if shown.any():
                places = np.flatnonzero(shown)
                means = values.sum(axis=0)[places] / counts.sum(axis=0)[places, None]
                table = Table(places, means, xlabel="Carbon", xunit="", ylabel="S" if len(legends) > 1 else legends[0])
                table.legends = [f"{tails.name} {each}" for each in legends] if tails.labels else legends
                table.row_labels = [tails.labels[place] for place in places.tolist()] if tails.labels else ()
                table.remarks = [f"{tails.name}, {counted(len(values), 'chain')}"]
                table.xvg_legends = None if tails.labels else ()  # GROMACS takes no named tails
                tables.append(table)
        return tables

    def _means(self, sums: Sum) -> Array:
        """Of each carbon over the frames that select it; NaN if none does."""
        return np.asarray(sums[0] / np.where(self.counts[0] > 0, self.counts[0], np.nan))

    def _by_chain(self) -> Iterator[Table]:
        segments, order = self.segments, self._means(self.deuterium)
        distances = segments.by_tails(self._means(self.distances) if self.with_distances else order)
        for tails, values, distance in zip(segments.tails, segments.by_tails(order), distances, strict=True):
            places = 1 + np.flatnonzero(np.isfinite(values[:, 1:-1]).any(axis=0))
            if not len(places):
                continue
            columns = values[:, places]
            legends = [tails.labels[place] if tails.labels else f"carbon {place}" for place in places.tolist()]
            if self.with_distances:
                columns = np.column_stack([distance[:, places[0]], columns])
                legends.insert(0, "angle (rad)" if self.radial else "distance (nm)")
            chains = np.arange(len(columns))
            yield Table(chains, columns, xlabel="Chain", xunit="", ylabel="-Scd", legends=legends, xvg_legends=())

    def _structure(self) -> Structure:
        segments = self.segments
        shown = segments.inner[self.counts[0][segments.inner] > 0]
        structure = Structure(
            segments.carbons.topology, segments.atoms[shown], self.first_positions[shown], self.first_box
        )
        structure.bfactors = self._means(self.deuterium)[shown]
        structure.occupancies = self._means(self.distances)[shown] if self.with_distances else None
        return structure


def _centre(block: Block, selection: Selection) -> Array:
    """The geometric centre, with the shape (frames, 1, 3)."""
    present = block.present(selection)[..., None]
    if (empty := ~present.any(axis=(1, 2))).any():
        raise SelanaError(f"At {block.times[empty][0]:g} ps, selection '{selection.name}' is empty.")
    return np.asarray(np.mean(block[selection], axis=1, dtype=float, where=present, keepdims=True))


def _joined(tables: list[Table], title: str = "") -> Table | Tables:
    joined = tables[0] if len(tables) == 1 else Tables(tables)
    joined.title = title
    return joined

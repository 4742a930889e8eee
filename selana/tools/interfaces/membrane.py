"""`selana membrane`"""

from collections.abc import Iterator

import numpy as np

from selana import (
    Array,
    Findings,
    Frame,
    Level,
    Matrix,
    Measurements,
    Moments,
    Output,
    Records,
    SelanaError,
    Selection,
    Series,
    Sum,
    System,
    Table,
    TrajectoryAnalysisModule,
    counted,
    note,
    option,
    warn,
)
from selana.tools.interfaces.flip_flops import FlipFlops
from selana.tools.interfaces.leaflets import Leaflets
from selana.tools.interfaces.lipids import Lipids, tally

SIDES = ("upper", "lower")
MOST_CELLS = 1_000_000
MOST_BARE = 0.05  # of the plane
THICKEST = 5.0  # nm; a wider layer between two planes of heads is surely the water


class Membrane(TrajectoryAnalysisModule):
    """The leaflets, area per lipid, thickness and flip-flops of a lipid bilayer that lies in the xy plane.

    A lipid is a molecule, and -heads gives one position for each: an atom, or a centre such as `res_com of name P N`.
    The default is the phosphate of each phospholipid and the hydroxyl of each sterol, as atoms or as Martini beads.

    In each frame, a lipid is in the upper leaflet if its head lies above the midplane, which is the mean height of the
    lipids within 2 nm of it. The selection `upper leaflet of` has the same rule. So the bilayer may undulate, and may
    lie across the boundary of the box. If the lipids have no tails to show which side is inside, the membrane is taken
    to be thinner than the water, or if both are equally thick, to lie inside the box. With the box vectors a and b,
    and with means over the heads of a leaflet:

        area per lipid = |a × b| / number of lipids in the leaflet
        thickness      = < z >upper - < z >lower

    That area includes any protein's, and is projected on the plane. -ovor instead gives each head its Voronoi cell:
    the part of the plane that is nearer to it than to any other head of its leaflet. Atoms of -protein get cells too,
    if their z is within -slab of the mean of the six nearest heads. The columns are the mean area of each type of
    lipid, and the whole area of the protein. In each leaflet, all the cells add up to |a × b|.

    The map has the thickness of each cell of a grid, from the heads that visit it in all frames. A cell that one of
    the leaflets never visits is NaN, and is left blank. The grid stretches with the box. For a map around a protein,
    hold that still with -treat 'fit xy protein'.

    A flip-flop is counted when a head that was last seen on one side of the membrane's core appears on the other
    side. The core reaches -core × thickness / 2 from the midplane both ways, so a cholesterol that dithers there, or
    returns to its leaflet, does not count. A lipid that gets to the other side through the water does.

        selana membrane -s md.tpr -f md.xtc -heads 'name PO4 ROH' -oapl -om thickness.png -off
    """

    measures_shapes = False

    heads: Selection | None = option("One position for each lipid; by default, its phosphate or hydroxyl", static=True)
    protein: Selection | None = option("Atoms that take area from the lipids; by default, any protein")
    slab: float = option("How far along z from the heads the atoms of -protein count", 0.5, unit="nm", above=0)
    core: float = option("The share of the thickness that a flip-flop must cross", 0.5, least=0)
    cell_width: float = option("Width of the cells of the map", 1.0, unit="nm", above=0, flag="bin")

    area_per_lipid = Series("apl.xvg", "Area per lipid", unit="nm²", legends=SIDES, flag="oapl")
    thickness = Series("thickness.xvg", "Thickness", unit="nm", legends=["Thickness"], flag="oth")
    thickness_map = Output("thickness.xpm", "Thickness map", flag="om")
    leaflet_sizes = Series("leaflets.xvg", "Lipids in each leaflet", label="Number", legends=SIDES, flag="on")
    flip_flops = Output("flipflops.csv", "Flip-flops", kind=Records, flag="off")
    voronoi_areas = Series("voronoi.xvg", "Voronoi areas", flag="ovor")
    overall = Moments()
    grid = Sum()
    crossings = FlipFlops()

    def check(self) -> None:
        if not self.pbc:
            raise SelanaError("A membrane's area is that of its periodic box. Leave out -nopbc.")
        if self.core >= 1:
            raise SelanaError("-core is a share of the thickness, so it must be less than 1.")
        self.idle_without("slab", "voronoi_areas")
        self.idle_without("cell_width", "thickness_map")

    def prepare(self, system: System) -> None:
        self.lipids = Lipids.of(system, self.heads)
        self.heads = self.lipids.heads
        self.type_names, self.type_numbers = np.unique(self.lipids.types, return_inverse=True)
        protein = self._usual_protein(system) if self.protein is None else self.protein
        if not protein.dynamic and np.isin(protein.atoms, self.heads.atoms).any():
            raise SelanaError(f"'{protein.name.strip()}' holds some of the heads. -protein must leave out the lipids.")
        self.has_protein = len(protein) > 0
        self.protein = protein if self.has_protein and self.voronoi_areas.wanted else None  # or it need not be read

        first = self._leaflets(system.first_frame)
        self._warn_of_doubts(first, first.frame[protein])
        columns, rows = np.maximum(np.rint(first.rectangle / self.cell_width), 1).tolist()
        if self.thickness_map.wanted and columns * rows > MOST_CELLS:
            raise SelanaError(f"-om would have more than {MOST_CELLS:,} cells. Widen them with -bin.")
        self.shape = (int(columns), int(rows)) if self.thickness_map.wanted else (1, 1)

    def _usual_protein(self, system: System) -> Selection:
        atoms = system.select("protein", may_be_empty=True).atoms
        held = atoms[system.available[atoms]]
        if self.voronoi_areas.wanted and len(held) < len(atoms):
            warn("The trajectory lacks atoms of the protein, so -ovor may give some of its area to the lipids.")
        elif self.voronoi_areas.wanted and len(held):
            note("The protein takes its own share of the Voronoi areas. Choose other atoms with -protein.")
        return system.select(held, "protein")

    def _warn_of_doubts(self, first: Leaflets, protein: Array) -> None:
        if (bare := first.bare_share(protein)) > MOST_BARE:
            warn(f"{bare:.0%} of the xy plane has neither lipids nor protein, so the areas per lipid are too large.")
        water = first.frame.box[2, 2] - first.thickness
        if not self.lipids.have_tails and first.thickness > THICKEST / 2 and water < THICKEST:
            warn(
                f"The lipids have no tails to tell the membrane from the water. Of the layers of {first.thickness:.2f} "
                f"and {water:.2f} nm between the heads, the first is taken as the membrane. If it is the water, the "
                "thickness is wrong and the leaflets are swapped."
            )

    def _leaflets(self, frame: Frame) -> Leaflets:
        frame.block.require_boxes("to give the membrane its area")
        return Leaflets.of(frame, frame[self.lipids.heads], self.lipids.heights(frame))

    def analyze_frame(self, frame: Frame) -> Measurements:
        leaflets = self._leaflets(frame)
        sizes, thickness, heights = leaflets.sizes, leaflets.thickness, leaflets.heights
        areas = leaflets.area / sizes
        places = np.sign(heights) * (np.abs(heights) > self.core * thickness / 2)
        return {
            "area_per_lipid": areas,
            "thickness": thickness,
            "leaflet_sizes": sizes,
            "voronoi_areas": lambda: [self._areas_by_type(leaflets, side) for side in leaflets.sides],
            "overall": [sizes, areas, thickness, leaflets.rectangle],
            "grid": leaflets.on_grid(self.shape) if self.thickness_map.wanted else None,
            "crossings": [frame.time, places.astype(np.int8)],
        }

    def _areas_by_type(self, leaflets: Leaflets, side: Array) -> Array:
        """The mean area of each type of lipid, followed by the protein's."""
        protein = np.empty((0, 3)) if self.protein is None else leaflets.frame[self.protein]
        areas, of_protein = leaflets.cells(side, protein, self.slab)
        counts, sums = (np.bincount(self.type_numbers[side], each, len(self.type_names)) for each in (None, areas))
        return np.append(_means(sums, counts), of_protein if self.has_protein else np.nan)

    def finish(self) -> Findings:
        flips = self.crossings.records(self.lipids)
        voronoi = self._voronoi_table() if self.voronoi_areas.wanted else None
        summary = self._summary(flips, voronoi)
        return {"thickness_map": self._map, "flip_flops": flips, "voronoi_areas": voronoi, "summary": summary}

    def _voronoi_table(self) -> Table:
        """Without the columns of the types that a leaflet never has."""
        names, values = [*self.type_names, "protein"], self.voronoi_areas.values
        legends = np.array([f"{name} {side}" for side in SIDES for name in names])
        units = np.tile(["nm² per lipid"] * len(self.type_names) + ["nm²"], len(SIDES))  # a panel for each
        kept = ~np.isnan(values).all(axis=0)
        labels = {"legends": legends[kept].tolist(), "units": units[kept].tolist()}
        return Table(self.voronoi_areas.times, values[:, kept], ylabel="Area", unit="nm²", **labels)

    def _map(self) -> Matrix:
        upper, lower = _means(self.grid[1], self.grid[0])
        if (blank := np.isnan(upper - lower).mean()) > 0.5:
            warn(f"-om: {blank:.0%} of the cells lack the heads of a leaflet, and stay blank. Widen them with -bin.")
        x, y = ((np.arange(n) + 0.5) * side / n for n, side in zip(self.shape, self.overall[3].mean, strict=True))
        return Matrix(
            x, y, upper - lower, xlabel="x", xunit="nm", ylabel="y", yunit="nm", label="Thickness", unit="nm",
            colours=("#440154", "#FDE725"), blank=Level("#FFFFFF", "nan"), to_scale=True,
        )  # fmt: skip

    def _summary(self, flips: Records, voronoi: Table | None) -> Iterator[str]:
        sizes, areas, thickness, _ = self.overall.parts
        frames = counted(len(self.overall.times), "frame")
        yield f"A bilayer of {tally(self.lipids.types)}. Means and standard deviations over {frames}:"
        for side, size, area, deviation in zip(SIDES, sizes.mean, areas.mean, areas.deviation, strict=True):
            yield f"  {side.capitalize()} leaflet: {size:.1f} lipids, {area:.4f} ± {deviation:.4f} nm² per lipid"
        if self.has_protein:
            yield "  These areas include the protein's, which -ovor takes out."
        yield f"  Thickness:     {thickness.mean:.3f} ± {thickness.deviation:.3f} nm"
        up, down = (np.count_nonzero(flips["direction"] == way) for way in ("up", "down"))
        yield f"  Flip-flops:    {up:,} up and {down:,} down" + (f" ({tally(flips['type'])})" if up + down else "")
        if voronoi is not None:
            yield "Voronoi areas:"
            width = max(map(len, voronoi.legends)) + 1
            for legend, unit, column in zip(voronoi.legends, voronoi.units, voronoi.y.T, strict=True):
                yield f"  {legend + ':':<{width}} {np.nanmean(column):.4f} ± {np.nanstd(column):.4f} {unit}"


def _means(sums: Array, counts: Array) -> Array:
    """NaN where nothing was counted."""
    return np.asarray(sums / np.where(counts > 0, counts, np.nan))

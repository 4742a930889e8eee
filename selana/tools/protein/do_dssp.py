"""`selana do_dssp`"""

from pathlib import Path
from typing import ClassVar, Literal

import numpy as np

from selana import (
    Array,
    Block,
    Findings,
    Level,
    Matrix,
    Measurements,
    Output,
    ResidueAxis,
    Samples,
    SelanaError,
    Selection,
    Series,
    Sum,
    System,
    Table,
    Text,
    TrajectoryAnalysisModule,
    option,
    read_lines,
    warn,
)
from selana.model.amino_acids import EXPOSED_AREAS, HYDROPHOBIC, standard_name
from selana.model.backbone import OXYGENS
from selana.model.peptides import Rules
from selana.numerics.geometry.dot_surface import dot_surface, geodesic_dots
from selana.numerics.physics.secondary import BREAK, CODES
from selana.toolbox import row_chunks
from selana.tools.protein.dssp import summary
from selana.tools.protein.peptides import map_rows, peptides_of
from selana.tools.protein.structure_map import LEVELS, StructureMap, state_counts

RADII = {"N": 0.165, "CA": 0.187, "C": 0.176} | dict.fromkeys(OXYGENS, 0.14)  # nm, those of Kabsch and Sander
SIDE_CHAIN_RADIUS, WATER_RADIUS = 0.18, 0.14
DOTS = 400
USUAL_MAP = Path("ss.map")


class DoDssp(TrajectoryAnalysisModule):
    """Secondary structure with the flags and files of GROMACS before 2023. It needs no outside program.

    The rules are those of `dssp`, with placed hydrogens and without the residues that lack N, CA, C or O. -ver 2 and
    4 prefer a pi helix to an alpha helix, and 4 also finds polyproline helices. A row of -o is a residue or a break
    in the chain. The columns of -sc count the residues in any state of -sss, and then in each state that occurs, in
    the order of the map.

    The areas are those that a water of radius 0.14 nm can reach, on the selected atoms other than hydrogen. -aa holds
    each residue's mean area, and its ratio to the area of that residue in a chain of glycines.
    """

    classic = True
    without_effect: ClassVar = {"v": "No outside program runs that could say more."}

    sel: Selection = option("Atoms of the residues to assign", static=True)
    colour_file: Path | None = option(
        "Letter, name and colour of each state, in place of the usual ones", file="ss.map", flag="map"
    )
    structure_letters: str = option("Letters of the states that count as structure", "HEBT", flag="sss")
    version: Literal[1, 2, 3, 4] = option("Version of the DSSP program whose rules to follow", 2, flag="ver")

    secondary_structure = Output("ss.xpm", "Secondary structure", kind=StructureMap, always=True, flag="o")
    state_counts = Output("scount.xvg", "Secondary structure", always=True, flag="sc")
    letters = Output("ssdump.dat", "Secondary structure", kind=Text, flag="ssdump")
    area_map = Samples("area.xpm", "Solvent accessible surface", flag="a")
    total_area = Series(
        "totarea.xvg", "Solvent accessible surface", label="Area", unit="nm²", legends=("Phobic", "Phylic"), flag="ta"
    )
    by_residue = Sum("averarea.xvg", "Average accessible area", flag="aa")
    states = Samples()
    counts = Samples()

    def check(self) -> None:
        if unknown := set(self.structure_letters) - set(CODES):
            raise SelanaError(f"-sss takes letters among {CODES}, not '{min(unknown)}'.")
        self.levels = list(LEVELS)
        if self.colour_file and (self.colour_file != USUAL_MAP or self.colour_file.exists()):
            self.levels = read_map(self.colour_file)

    def prepare(self, system: System) -> None:
        rules = Rules(prefer_pi=self.version >= 2, polyproline=3 if self.version == 4 else 0)
        self.peptides = peptides_of(system, self.sel, rules, only_complete=True)
        self.backbone = system.select(self.peptides.atoms)
        self.surface = self._prepare_surface(system) if self.uses("area_map total_area by_residue") else None

    def _prepare_surface(self, system: System) -> Selection:
        topology, residues, atoms = system.topology, self.peptides.residues, np.unique(self.sel.atoms)
        atoms = atoms[np.isin(topology.resindex[atoms], residues) & ~np.isin(topology.elements[atoms], ["H", ""])]
        if not len(atoms):
            raise SelanaError(f"-sel: selection '{self.sel.name}' has only hydrogens, and so no surface.")
        self.radii = np.array([RADII.get(name, SIDE_CHAIN_RADIUS) for name in topology.names[atoms]]) + WATER_RADIUS
        self.owners, self.dots = np.searchsorted(residues, topology.resindex[atoms]), geodesic_dots(DOTS)
        self.names = [standard_name(name) for name in topology.resnames[topology.residue_starts[residues]]]
        self.hydrophobic = np.isin(self.names, list(HYDROPHOBIC))
        return system.select(atoms)

    def analyze_block(self, block: Block) -> Measurements:
        states = self.peptides.with_breaks(self.peptides.states(block.cell, block[self.backbone]), BREAK)
        measured = {"states": states, "counts": state_counts(states)}
        if self.surface is None:
            return measured
        of_atoms = (
            dot_surface(frame.cell, frame[self.surface], self.radii, self.dots, thorough=False).areas for frame in block
        )
        areas = np.array([np.bincount(self.owners, each, len(self.names)) for each in of_atoms], np.float32)  # nm²
        totals = [areas[:, self.hydrophobic].sum(axis=1), areas[:, ~self.hydrophobic].sum(axis=1)]
        area_map = self.peptides.with_breaks(100 * areas, 0)
        return {**measured, "area_map": area_map, "total_area": totals, "by_residue": 100 * areas}

    def finish(self) -> Findings:
        counts = self.counts[0]
        found = self._map({code for code, total in zip(CODES, counts.sum(axis=0), strict=True) if total})
        residues = len(self.peptides.residues)
        return {
            "secondary_structure": found,
            "state_counts": self._counts(counts, found),
            "letters": Text(lambda: (line for part in ([str(residues)], found.strings()) for line in part)),
            "area_map": lambda: self._area_map(found),
            "by_residue": self._mean_areas,
            "summary": summary(self.sel, self.peptides, counts.mean(axis=0)),
        }

    def _map(self, occurring: set[str]) -> StructureMap:
        """Its legend has only the states that occur."""
        levels = [level for level in self.levels if level.code in occurring]
        if lacking := [level for level in LEVELS if level.code in occurring - {each.code for each in levels}]:
            names = ", ".join(level.label for level in lacking)
            warn(f"{self.colour_file} lacks {names}, so the usual colours are added.")
        levels += lacking
        places = {level.code: place for place, level in enumerate(levels)}
        renumbered, states = np.array([places.get(code, 0) for code in CODES], np.uint8), self.states[0]
        pixels = np.empty(states.shape, np.uint8)
        for rows in row_chunks(states):
            pixels[rows] = renumbered[states[rows]]
        return StructureMap.of(self.states.times, pixels, levels, map_rows(self.sel.topology, self.peptides))

    def _counts(self, counts: Array, found: StructureMap) -> Table:
        structure = counts[:, [code in self.structure_letters for code in CODES]].sum(axis=1)
        columns = np.column_stack([structure, counts[:, [CODES.index(level.code) for level in found.categories]]])
        totals = columns.sum(axis=0)
        remarks = [
            "Totals " + " ".join(f"{total:5d}" for total in totals),
            "SS pr. " + " ".join(f"{share:5.2f}" for share in totals / found.values.size),
        ]
        legends = ["Structure", *(level.label for level in found.categories)]
        return Table(found.x, columns, ylabel="Number of residues", legends=legends, decimals=0, remarks=remarks)

    def _area_map(self, found: StructureMap) -> Matrix:
        areas = Matrix(
            found.x, found.y, self.area_map[0], xlabel="Time", xunit="ps", ylabel="Residue", label="Area", unit="Å²"
        )
        areas.yresidues = found.yresidues
        low, high = areas.limits
        areas.low, areas.high = float(np.floor(low)), float(np.ceil(high))
        areas.levels = int(areas.high - areas.low) + 1
        return areas

    def _mean_areas(self) -> Table:
        if unknown := sorted(set(self.names) - EXPOSED_AREAS.keys()):
            warn(f"-aa: the exposed area of {', '.join(unknown)} is not known. As in GROMACS, the ratio is given as 0.")
        means, exposed = self.by_residue.mean(), np.array([EXPOSED_AREAS.get(name, np.inf) for name in self.names])
        numbers, columns = np.arange(len(means)) + 1, np.column_stack([means, means / exposed])
        table = Table(numbers, columns, xlabel="Residue", ylabel="Area", legends=["Area (Å²)", "Ratio"])
        table.xresidues = ResidueAxis.of(self.sel.topology, self.peptides.residues)
        table.units = ["Å²", ""]
        return table


def read_map(path: Path) -> list[Level]:
    """After a line with their number, each has a letter, a name, and red, green and blue from 0 to 1."""
    levels = {}
    for line in filter(str.strip, read_lines(path)[1:]):
        try:
            code, name, red, green, blue = line.split()
            channels = bytes(round(255 * float(channel)) for channel in (red, green, blue))
        except (ValueError, OverflowError):
            raise SelanaError(f"{path}: '{line}' is not a letter, a name and three numbers from 0 to 1.") from None
        levels[code] = Level(f"#{channels.hex().upper()}", name, code)
    return list(levels.values())

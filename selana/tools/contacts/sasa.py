"""`selana sasa`"""

from dataclasses import replace
from pathlib import Path

import numpy as np

from selana import (
    Array,
    Findings,
    Frame,
    Maximum,
    Measurements,
    Moments,
    Output,
    ResidueAxis,
    SelanaError,
    Selection,
    Series,
    Structure,
    System,
    Table,
    Topology,
    TrajectoryAnalysisModule,
    counted,
    note,
    option,
    warn,
)
from selana.numerics.geometry.dot_surface import DotSurface, dot_surface, geodesic_dots
from selana.numerics.units import KG_PER_M3
from selana.tools.contacts.atom_tables import LOCAL_RADII, RADII, SOLVATION, UNKNOWN_RADIUS, look_up, read_radii
from selana.tools.contacts.connolly import dots_as_structure

FEWEST_DOTS, MOST_DOTS = 20, 100_000


class Sasa(TrajectoryAnalysisModule):
    """The area that the centre of a solvent probe can reach, measured with dots on a sphere around each atom.

        area of an atom = 4π (radius + probe)² * uncovered dots / all dots

    -surface should hold everything but the solvent. Each -output selection is a part of it, and gets a column with
    its share of that surface. -or and -oa give the mean and the standard deviation for each of them.

    Radii are Bondi's, chosen by the first letter of the atom name as in GROMACS, unless -radii or a vdwradii.dat in
    the working folder gives others. -odg weighs the areas with the parameters of Eisenberg and McLachlan, by atom
    type. -tv gives the volume inside the surface; for that, -surface must not be split over periodic images.
    """

    surface: Selection = option("Atoms that make up the surface", atoms=True, aliases=("sel",))
    output: list[Selection] | None = option("Parts of the surface to report", atoms=True)
    probe: float = option("Radius of the solvent probe", 0.14, unit="nm", least=0)
    dot_count: int = option("Least number of dots on a sphere", 24, least=1, flag="ndots")
    radii: Path | None = option("Radii in place of the usual ones", file=str(LOCAL_RADII))
    with_atoms: bool = option("Write the atoms to -q, before the dots", True, flag="prot")
    default_solvation: float = option("Solvation parameter of unknown atom types", 0.0, unit="kJ/mol/nm²", flag="dgs")

    area = Series("area.xvg", "Solvent accessible surface", label="Area", unit="nm²", always=True, flag="o")
    solvation_energy = Series("dgsolv.xvg", "Free energy of solvation", unit="kJ/mol", flag="odg")
    by_residue = Moments("resarea.xvg", "Area per residue", label="Area", unit="nm²", flag="or")
    by_atom = Moments("atomarea.xvg", "Area per atom", label="Area", unit="nm²", flag="oa")
    volume = Series("volume.xvg", "Volume and density", legends=["Volume (nm³)", "Density (g/l)"], flag="tv")
    surface_dots = Output("connolly.pdb", "Dot surface of the first frame", extra=True, flag="q")
    crossed = Maximum()

    def check(self) -> None:
        if self.dot_count > MOST_DOTS:
            raise SelanaError(f"-ndots can be at most {MOST_DOTS:,}, not {self.dot_count:,}.")

    def prepare(self, system: System) -> None:
        self.parts = [self.surface, *(self.output or ())]
        self.places = [self._places(each) for each in self.parts]
        self.area.legends = self.solvation_energy.legends = ["Total", *(each.name for each in self.parts[1:])]
        self.starts = self.surface.runs("residue")
        self.spheres = self._radii(system.topology) + self.probe
        self.dots = geodesic_dots(max(self.dot_count, FEWEST_DOTS))
        self.energies = (
            self._solvation(system.topology) if self.solvation_energy.wanted else np.zeros(len(self.surface))
        )
        self.masses = self.surface.masses if self.volume.wanted else np.zeros(len(self.surface))
        self.picture = self._picture(system) if self.surface_dots.wanted else None

    def _places(self, part: Selection) -> Array:
        """Where the atoms of a part stand in the surface."""
        if len(set(part.atoms.tolist())) < len(part):
            raise SelanaError(f"Selection '{part.name}' repeats atoms, whose area would count twice.")
        places = np.full(part.topology.n_atoms, -1)
        places[self.surface.atoms] = np.arange(len(self.surface))
        if len(outside := part.atoms[places[part.atoms] < 0]):
            raise SelanaError(f"-output: '{part.name}' can hold atom {outside[0] + 1}, which is not in -surface.")
        return np.asarray(places[part.atoms])

    def _radii(self, topology: Topology) -> Array:
        atoms, path = self.surface.atoms, self.radii
        if path is None and LOCAL_RADII.exists():
            note(f"Using {LOCAL_RADII} of this folder.")
            path = LOCAL_RADII
        radii = look_up(read_radii(path) if path else RADII, topology.resnames[atoms], topology.names[atoms])
        if (unknown := np.isnan(radii)).any():
            warn(f"No radius is known for {self._listed(unknown)}, so {UNKNOWN_RADIUS} nm is used. See -radii.")
        if path is None:
            elements = topology.elements[atoms]
            by_element = look_up(RADII, topology.resnames[atoms], elements)
            misread = (np.char.str_len(elements) == 2) & ((elements != "Cl") | (radii != by_element)) & ~unknown
            if misread.any():
                warn(f"As in GROMACS, the first letter gives {self._listed(misread)} a wrong radius. See -radii.")
        return np.where(unknown, UNKNOWN_RADIUS, radii)

    def _solvation(self, topology: Topology) -> Array:
        energies = look_up(SOLVATION, topology.resnames[self.surface.atoms], topology.types[self.surface.atoms])
        if (unknown := np.isnan(energies)).any() and not self.given("default_solvation"):
            warn(f"-odg knows no parameter for the types of {self._listed(unknown)}. They count as -dgs, which is 0.")
        return np.where(unknown, self.default_solvation, energies)

    def _listed(self, chosen: Array) -> str:
        names = np.unique(self.surface.topology.names[self.surface.atoms[chosen]])
        return f"{counted(int(chosen.sum()), 'atom')} ({' '.join(names[:5])}{' ...' if len(names) > 5 else ''})"

    def _picture(self, system: System) -> Structure:
        frame = system.first_frame
        atoms = np.flatnonzero(system.layout.available & self.with_atoms)
        positions = frame[system.select(atoms)] if self.with_atoms else np.empty((0, 3))
        return dots_as_structure(self._surface(frame).points, frame.unturned_box, system.topology, atoms, positions)

    def _surface(self, frame: Frame) -> DotSurface:
        centres = frame.block[self.surface][frame.row]
        if self.surface.dynamic:
            centres = np.where(frame.present(self.surface)[:, None], centres, np.nan)
        return dot_surface(frame.cell, centres, self.spheres, self.dots, thorough=self.volume.wanted)

    def analyze_frame(self, frame: Frame) -> Measurements:
        surface, present = self._surface(frame), frame.present(self.surface)
        areas = surface.areas
        shares = np.full((len(self.parts), len(areas)), np.nan)  # NaN outside each part
        for share, part, places in zip(shares, self.parts, self.places, strict=True):
            chosen = places[frame.present(part)]
            if not present[chosen].all():
                raise SelanaError(f"At {frame.time:g} ps, '{part.name}' of -output holds atoms that -surface does not.")
            share[chosen] = areas[chosen]
        filled = np.fmax(shares, 0)
        found = {"area": filled.sum(axis=1), "solvation_energy": filled @ self.energies, "by_atom": shares}
        if self.by_residue.wanted:
            found["by_residue"] = np.add.reduceat(filled, self.starts[:-1], axis=1)
        if self.volume.wanted:
            volume = surface.volume
            density = KG_PER_M3 * self.masses[present].sum() / volume if volume else np.nan
            found |= {"volume": np.array([volume, density]), "crossed": np.array(surface.crosses_boundary)}
        return found

    def finish(self) -> Findings:
        if self.volume.wanted and self.crossed[0]:
            warn(
                f"-tv is wrong where '{self.surface.name}' touches itself across the periodic boundary, as it does "
                "here. Bring its molecules together with -cluster."
            )
        residues = self.surface.topology.resnrs[self.surface.atoms[self.starts[:-1]]]
        return {
            "by_residue": lambda: self._means(self.by_residue, residues, "Residue"),
            "by_atom": lambda: self._means(self.by_atom, self.surface.atoms + 1, "Atom"),
            "volume": lambda: replace(self.volume.result(), units=["nm³", "g/l"]),
            "surface_dots": self.picture,
            "summary": [
                f"Accessible surface of {self.surface.name}, with {len(self.dots)} dots on each atom",
                *(
                    f"  {name}: mean {areas.mean():.4f} nm², standard deviation {areas.std():.4f} nm²"
                    for name, areas in zip(self.area.legends, self.area.values.T, strict=True)
                ),
            ],
        }

    def _means(self, moments: Moments, numbers: Array, label: str) -> Table:
        columns = np.stack([moments[0].mean, moments[0].sample_deviation], axis=1).reshape(-1, len(numbers))
        legends = [f"{name} {what}" for name in self.area.legends for what in ("mean", "std. dev.")]
        table = moments.table(numbers, columns.T, [], xlabel=label, legends=legends)
        table.xresidues = ResidueAxis.along(self.surface) if moments is self.by_residue else None
        table.xvg_legends, table.xvg_extra_lines = ["Average (nm²)", "Standard deviation (nm²)"], 0
        return table

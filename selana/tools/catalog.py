"""The list of built-in tools, which can be shown without importing any of them."""

from typing import NamedTuple

SUBJECTS = {
    "report": "A whole run at a glance",
    "core": "Selections, distances and angles",
    "contacts": "Neighbours, contacts and surfaces",
    "shape": "Size and deviation",
    "modes": "Principal components",
    "ensembles": "Clusters and landscapes",
    "hbonds": "Hydrogen bonds",
    "protein": "Angles and secondary structure",
    "series": "Time series and energies",
    "motion": "Motion and diffusion",
    "relaxation": "Rotation, dipoles and currents",
    "interfaces": "Membranes and interfaces",
    "files": "Converting and checking files",
    "index": "Index files and pictures",
}

_TOOLS = {
    "report": {"report": "The usual checks and figures of a run, as one HTML file"},
    "core": {
        "select": "Sizes, members, occupancies and lifetimes of selections",
        "distance": "Distances between pairs of positions",
        "pairdist": "Least or greatest distances between two selections",
        "gangle": "Angles, dihedrals, and angles between vectors and planes",
        "trajectory": "Coordinates, velocities and forces of selections",
    },
    "contacts": {
        "rdf": "Radial distribution functions, also by angle",
        "mindist": "Least distances and contacts between groups, and to periodic images",
        "contacts": "Occupancies of residue contacts, salt bridges, and the fraction of native contacts",
        "mdmat": "Distance maps of residues",
        "sasa": "Solvent-accessible surface areas",
    },
    "shape": {
        "gyrate": "Radius of gyration and moments of inertia",
        "gyrate-legacy": "The same, with only the flags of GROMACS before 2024",
        "rms": "Deviation from a reference, and between frames",
        "rmsf": "Fluctuation of each atom or residue",
        "rmsdist": "Deviation of the distances between atoms",
    },
    "modes": {
        "covar": "Covariance matrix and its eigenvectors",
        "anaeig": "Projections, filters, overlaps and entropies from eigenvectors",
    },
    "ensembles": {
        "cluster": "Clusters of similar frames, and a structure for each",
        "extract-cluster": "Write the frames of each cluster to a file",
        "sham": "Free-energy landscapes and their minima, from any table",
    },
    "hbonds": {
        "hbond": "Counts, geometry, lifetimes and occupancies of hydrogen bonds",
        "hbond-legacy": "The same, with only the flags of GROMACS before 2024",
        "hbond-2024": "The same, with only the flags of GROMACS since 2024",
    },
    "protein": {
        "angle": "Distributions, transitions and correlations of angles and dihedrals",
        "rama": "Ramachandran plots",
        "dssp": "Secondary structure",
        "do_dssp": "The same, with the flags and the map of GROMACS before 2023",
        "wheel": "Helical wheels",
    },
    "series": {
        "analyze": "Statistics, correlations, errors and fits of any table",
        "energy": "Terms of an energy file, and properties from their fluctuations",
        "viscosity": "Shear and bulk viscosity from a fit to the pressure correlation",
    },
    "motion": {
        "traj": "Coordinates, velocities, forces, box and kinetic energies of groups",
        "msd": "Mean square displacement and diffusion constants",
        "velacc": "Velocity autocorrelation, its spectrum, and diffusion by Green-Kubo",
    },
    "relaxation": {
        "rotacf": "Rotational correlation of bonds and planes",
        "dipoles": "Dipole moments, the dielectric constant and Kirkwood factors",
        "tcaf": "Transverse current correlations and viscosity",
    },
    "interfaces": {
        "density": "Density profiles across the box",
        "densmap": "Density maps over a plane, or around an axis",
        "spatial": "Density in space, as a grid for VMD and PyMOL",
        "potential": "Charge density, field and electrostatic potential across the box",
        "densorder": "Position and width of interfaces",
        "order": "Order parameters of chains, and tetrahedral order",
        "membrane": "Leaflets, area per lipid, thickness and flip-flops of a bilayer",
    },
    "files": {
        "trjconv": "Write frames again: a part, whole, centred, fitted, or in another format",
        "convert-trj": "Write the frames of a selection in another format",
        "trjcat": "Join trajectories, or sort those of a replica exchange",
        "eneconv": "Join, cut and thin energy files",
        "editconf": "Convert a structure, move or turn it, and give it a box",
        "convert-tpr": "A run input file for a subset of the atoms",
        "check": "What a file holds, whether it is sound, and how two files differ",
    },
    "index": {
        "make_ndx": "Make and edit index groups",
        "mk_angndx": "Index groups of the topology's angles and dihedrals",
        "view": "Draw the atoms and the box, with a selection highlighted",
        "xpm2ps": "Draw and combine .xpm matrices",
    },
}


class Entry(NamedTuple):
    """A tool `mk_angndx` of the subject `index` is the class `MkAngndx` in selana/tools/index/mk_angndx.py."""

    name: str
    subject: str
    summary: str

    @property
    def module(self) -> str:
        return f"selana.tools.{self.subject}.{self.name.replace('-', '_')}"

    @property
    def class_name(self) -> str:
        return "".join(word.capitalize() for word in self.name.replace("-", "_").split("_"))


CATALOG = [Entry(name, subject, summary) for subject, tools in _TOOLS.items() for name, summary in tools.items()]

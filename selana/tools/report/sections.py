"""What a report shows for each kind of thing that a system holds. A section is a function that yields exhibits."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from selana import Array, Energies, Exhibit, System, Table, Verdict, tools, warn
from selana.framework.treatments.auto import LIGANDS_EACH, flat_membrane

Section = Callable[[System], Iterable[Exhibit]]
MOST_ALIKE = 8  # chains or ligands that get figures of their own
USUAL_CUTOFF, UNBOUND = 1.2, 0.6  # nm
ENERGY_TERMS = ("Temperature", "Pressure", "Density", "Potential")
OF_ALL_FRAMES = "It covers all frames, the start too."


def held(system: System, text: str) -> Array:
    """The atoms of a selection; none unless the trajectory holds them all."""
    atoms = system.select(text, may_be_empty=True).atoms
    return atoms if system.available[atoms].all() else atoms[:0]


def _molecules(system: System, text: str) -> list[int]:
    return [int(index) + 1 for index in np.unique(system.topology.molindex[held(system, text)])]


def _fitted(system: System) -> str:
    """The atoms to fit the solute on; empty without a solute."""
    return next((text for text in ("backbone", "nucleic and noh") if len(held(system, text)) > 2), "")


def _solute(system: System) -> str:
    return " or ".join(text for text in ("protein", "nucleic") if len(held(system, text)))


def _weighing(system: System, text: str) -> dict[str, Any]:
    """Positions count alike where a mass is unknown, as those of beads are without a .tpr."""
    return {"mass_weighted": False} if np.isnan(system.topology.known_masses[held(system, text)]).any() else {}


def _polymer(system: System, section: str, atoms: str, backbone: str) -> Iterator[Exhibit]:
    show, source = partial(Exhibit, section), Path(system.topology.source).name
    rms = tools.Rms(sel=backbone, **_weighing(system, backbone))
    yield show("RMSD", rms, "deviation", means=[0], text=f"Of the backbone from {source}, after a fit on it.")
    if is_held := bool(len(held(system, atoms))):
        gyrate = tools.Gyrate(sel=atoms, weighting="geometry") if _weighing(system, atoms) else tools.Gyrate(sel=atoms)
        text = "Of all chains together, and about each axis."
        yield show("Radius of gyration", gyrate, "radius", means=[0], text=text)
    chains = _molecules(system, backbone)
    parts = {f" of chain {place}": f"{backbone} and mol {chain}" for place, chain in enumerate(chains, 1)}
    for name, text in (parts if 1 < len(parts) <= MOST_ALIKE else {"": backbone}).items():
        rmsf = tools.Rmsf(sel=text, by_residue=True)
        yield show(f"RMSF{name}", rmsf, "fluctuation", text=f"Of the backbone, fitted on itself. {OF_ALL_FRAMES}")
    if is_held and not system.topology.is_coarse:
        sasa = tools.Sasa(surface=atoms)
        yield show(
            "Accessible surface", sasa, "area", means=[0], text="For a probe of 0.14 nm, with nothing else near."
        )
    if "H" in system.topology.elements[held(system, atoms)]:
        text = "Within the chains and between them: donor and acceptor within 0.35 nm and 30 degrees."
        yield show("Hydrogen bonds", tools.Hbond(sel=atoms), "counts", means=[0], text=text)


def protein(system: System) -> Iterator[Exhibit]:
    if len(held(system, "protein")) or len(held(system, "backbone")):
        yield from _polymer(system, "Protein", "protein", "backbone")
        if len(held(system, "protein")) and not system.topology.is_coarse:
            dssp, text = tools.Dssp(sel="protein", hydrogens="dssp"), "By the rules of Kabsch and Sander."
            yield Exhibit("Protein", "Secondary structure", dssp, "secondary_structure", text=text)


def nucleic(system: System) -> Iterator[Exhibit]:
    if len(held(system, "nucleic")):
        yield from _polymer(system, "Nucleic acid", "nucleic", "nucleic and noh")


def images(system: System) -> Iterator[Exhibit]:
    if (solute := _solute(system)) and system.first_frame.cell.vectors.any():
        tool = tools.Mindist(sel=f"({solute}) and noh", periodic_images=True)
        text = "The least distance to an image, the solute's own greatest extent, and the lengths of the box vectors."
        yield Exhibit("Box", "Distance to the periodic images", tool, "distance", text=text, check=_clear_of_images)


def _clear_of_images(table: Table) -> Verdict:
    gaps, row = table[0], table[0].argmin()
    nearest = f"{gaps[row]:.2f} nm, at {table.x[row]:.10g} ps"
    if gaps[row] >= USUAL_CUTOFF:
        return Verdict(True, f"The solute stays clear of its periodic images: the nearest approach is {nearest}.")
    share = f"within {USUAL_CUTOFF} nm, a usual cut-off, in {(gaps < USUAL_CUTOFF).mean():.1%} of the frames"
    return Verdict(False, f"The solute meets its own image: it is {share}. The least distance is {nearest}.")


def ligands(system: System) -> Iterator[Exhibit]:
    """As for -treat auto, a molecule with many copies is a solvent."""
    topology, fitted, solute = system.topology, _solute(system) and _fitted(system), f"({_solute(system)}) and noh"
    found = np.array(_molecules(system, "ligand"), int)
    kinds = np.unique(topology.resnames[np.searchsorted(topology.molindex, found - 1)], return_inverse=True)[1]
    found = found[np.bincount(kinds)[kinds] <= LIGANDS_EACH * len(_molecules(system, fitted or "none"))]
    if fitted and len(found) > MOST_ALIKE:
        warn(f"The report shows only the first {MOST_ALIKE} of the {len(found)} ligands.")
    for molecule in found[:MOST_ALIKE] if fitted else ():
        atoms = f"ligand and mol {molecule} and noh"
        name = system.topology.residue_label(held(system, atoms)[0])
        show = partial(Exhibit, f"Ligand {name}")
        rms = tools.Rms(fit_selection=fitted, sel=atoms, **_weighing(system, f"({fitted}) or ({atoms})"))
        yield show("RMSD", rms, "deviation", means=[0], text="Of the ligand, after a fit on the solute's backbone.")
        gap, text = tools.Pairdist(ref=solute, sel=atoms), "Between the nearest atoms other than hydrogen."
        yield show("Distance from the solute", gap, "distances", text=text, check=partial(_stays_bound, name))
        contacts = tools.Contacts(ref=atoms, sel=solute)
        yield show("Residues in contact", contacts, "counts", means=[0], text="Those with an atom within 0.45 nm.")
        yield show("Contacts", contacts, "pairs", text=f"How often each residue touches the ligand. {OF_ALL_FRAMES}")


def _stays_bound(name: str, table: Table) -> Verdict:
    away, farthest = table[0] > UNBOUND, f"{table[0].max():.2f} nm"
    if not away.any():
        return Verdict(True, f"The ligand {name} touches the solute throughout: it is never farther than {farthest}.")
    how = "starts apart from the solute" if away[0] else f"leaves the solute at {table.x[away.argmax()]:.10g} ps"
    share = f"more than {UNBOUND} nm away in {away.mean():.1%} of the frames"
    return Verdict(False, f"The ligand {name} {how}. It is {share}, and up to {farthest}. Its RMSD then means little.")


def membrane(system: System) -> Iterator[Exhibit]:
    heads = None if len(held(system, "lipid")) else _unnamed_heads(system)
    if heads != "":
        tool = tools.Membrane() if heads is None else tools.Membrane(heads=heads)
        crowded = " It includes the room that the solute takes." * bool(_solute(system))
        text = f"The area of the box, divided by the lipids of each leaflet.{crowded}"
        yield Exhibit("Membrane", "Area per lipid", tool, "area_per_lipid", means=[0, 1], text=text)
        yield Exhibit("Membrane", "Thickness", tool, "thickness", means=[0], text="Between the heads of the leaflets.")


def _unnamed_heads(system: System) -> str:
    """For a bilayer of molecules whose names are unknown: the phosphorus of each, or else its first O or N."""
    topology, atoms, heads = system.topology, flat_membrane(system), []
    for kind in np.unique(topology.resnames[atoms]):
        own = atoms[topology.resnames[atoms] == kind]
        polar = [own[topology.elements[own] == element] for element in "PON"]
        heads += [f'(resname "{kind}" and name "{topology.names[atom]}")' for atom in np.concatenate(polar)[:1]]
    return " or ".join(heads)


def water(system: System) -> Iterator[Exhibit]:
    """Only where there is nothing else to show."""
    if len(held(system, "water")) and not (_solute(system) or any(membrane(system))):
        oxygens = "water" if system.topology.is_coarse else "water and element O"
        reach = round(float(min(1.0, 0.95 * system.first_frame.cell.safe_radius[0])), 2)
        rdf = tools.Rdf(ref=oxygens, sel=oxygens, max_distance=reach)
        yield Exhibit("Water", "Radial distribution", rdf, "curve", text=f"Between the oxygens. {OF_ALL_FRAMES}")
        if not system.topology.is_coarse:
            text = "Between all waters: donor and acceptor within 0.35 nm and 30 degrees."
            yield Exhibit("Water", "Hydrogen bonds", tools.Hbond(sel="water"), "counts", means=[0], text=text)


def energies(paths: list[Path], system: System) -> Iterator[Exhibit]:
    window, names = system.trajectory.window, Energies.names_in(paths[0]) if paths else ()
    for term in (term for term in ENERGY_TERMS if term in names):
        tool = tools.Energy(energy_files=paths, terms=[term], begin=window.begin, end=window.end)
        title = "Potential energy" if term == "Potential" else term
        yield Exhibit("Energies", title, tool, "energies", means=[0], text=f"In the frames of {paths[0].name}.")


BUILT_IN: dict[str, Section] = {each.__name__: each for each in (protein, nucleic, ligands, membrane, water, images)}


def all_sections() -> dict[str, Section]:
    """The built-in sections and those of plugins. A plugin that fails to load is reported, and stops no other."""
    from importlib.metadata import entry_points

    found = dict(BUILT_IN)
    for entry in entry_points(group="selana.report"):
        try:
            found.setdefault(entry.name, entry.load())
        except Exception as error:
            warn(f"The section '{entry.name}' ({entry.value}) is broken: {type(error).__name__}: {error}")
    return found

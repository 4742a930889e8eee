"""What `selana check` says about a structure or an index file."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from selana import Array, SelanaError, Topology, load, note, read_groups
from selana.numerics.units import BOLTZMANN
from selana.tools.contacts.atom_tables import LOCAL_RADII, RADII, UNKNOWN_RADIUS, look_up, read_radii

MOST_OUTSIDE = 10  # atoms outside the box that are listed
ATOM_HEADING = "atom# name  residue r_vdw"


def index_report(path: Path) -> Iterator[str]:
    groups = read_groups(path)
    yield f"Contents of index file {path}"
    yield "-" * 50
    yield "Nr.   Group               #Entries   First    Last"
    for number, (name, atoms) in enumerate(groups):
        first, last = atoms[[0, -1]] + 1 if len(atoms) else (0, 0)
        yield f"{number:4d}  {name:<20}{len(atoms):8d}{first:8d}{last:8d}"


def structure_report(path: Path, close: float, bonded: tuple[float, float]) -> Iterator[str]:
    """`close` and the range `bonded` are shares of the sum of two atoms' radii."""
    system = load(path).treated(rmpbc=False)
    topology, frame, velocities = system.topology, system.reference, system.configuration.velocities
    positions = frame[system.select(np.arange(topology.n_atoms))]
    moving = velocities is not None and velocities.any()
    yield f"Checking coordinate file {path}"
    yield f"{topology.n_atoms} atoms in file"
    for item, found in {"coordinates": positions.any(), "box": frame.box.any(), "velocities": moving}.items():
        yield f"{item:<11} {'found' if found else 'absent'}"
    if velocities is not None and moving:
        yield from ("", *_temperatures(topology, velocities))
    if not positions.any():
        return

    radii = _radii(topology)
    first, second, distances = frame.pairs(positions, positions, 2 * radii.max() * max(close, bonded[0]))
    touching = radii[first] + radii[second]
    unbonded = (distances >= bonded[1] * touching) & (distances <= close * touching)
    odd = np.flatnonzero((first < second) & (unbonded | (distances <= bonded[0] * touching)))
    odd = odd[np.lexsort((second[odd], first[odd]))]
    yield ""
    yield f"Checking for atoms closer than {close:g} and not between {bonded[0]:g} and {bonded[1]:g},"
    yield "relative to sum of Van der Waals distance:"
    yield f"{ATOM_HEADING}  {ATOM_HEADING}  distance" if len(odd) else "no close atoms found"
    labels = (_labels(topology, radii, atoms[odd]) for atoms in (first, second))
    for one, other, distance in zip(*labels, distances[odd].tolist(), strict=True):
        yield f"{one}  {other}  {distance:.4g}"
    if frame.box.any():
        yield from ("", *_outside(topology, radii, positions, frame.box.diagonal()))


def _temperatures(topology: Topology, velocities: Array) -> Iterator[str]:
    try:
        masses = topology.masses_of(np.arange(topology.n_atoms))
    except SelanaError as error:
        yield f"The kinetic energy is unknown. {str(error).removesuffix(' Give a .tpr with -s.')}"
        return
    energy = float(masses @ np.square(velocities, dtype=float).sum(axis=1)) / 2
    free, rigid = (2 * energy / (degrees * topology.n_atoms * BOLTZMANN) for degrees in (3, 2))
    yield f"Kinetic energy: {energy:g} (kJ/mol)"
    yield "With 3 or with 2 degrees of freedom for each atom, that is a temperature"
    yield f"of {free:g} K or {rigid:g} K respectively."


def _radii(topology: Topology) -> Array:
    table = RADII
    if LOCAL_RADII.is_file():
        note(f"Using the radii of {LOCAL_RADII} in this folder.")
        table = read_radii(LOCAL_RADII)
    return np.nan_to_num(look_up(table, topology.resnames, topology.names), nan=UNKNOWN_RADIUS)


def _labels(topology: Topology, radii: Array, atoms: Array) -> Iterator[str]:
    columns = (atoms + 1, topology.names[atoms], topology.resnames[atoms], topology.resnrs[atoms], radii[atoms])
    for number, name, residue, resnr, radius in zip(*(column.tolist() for column in columns), strict=True):
        yield f"{number:5d} {name:>4} {residue:>4}{resnr:4d} {radius:<5.3g}"


def _outside(topology: Topology, radii: Array, positions: Array, edges: Array) -> Iterator[str]:
    """As in mdrun, the box of a triclinic cell is the brick that has the same volume."""
    outside = np.flatnonzero(((positions < 0) | (positions > edges)).any(axis=1))
    if not len(outside):
        yield "no atoms found outside box"
        return
    yield f"Atoms outside box ( {' '.join(f'{edge:g}' for edge in edges)} ):"
    yield f"({len(outside)} in all. That is usual where molecules are whole.)"
    yield f"{ATOM_HEADING}  coordinate"
    shown = outside[:MOST_OUTSIDE]
    for label, point in zip(_labels(topology, radii, shown), positions[shown], strict=True):
        yield label + "".join(f" {value:6.3g}" for value in point)

"""What `selana check` says about one trajectory or one energy file."""

from collections.abc import Iterator

import numpy as np

from selana import Array, Topology, counted
from selana.framework.stored import StoredEnergies, StoredFrames, StoredTrajectory, decode_all
from selana.model.topology import NO_PAIRS
from selana.numerics.periodic.cell import Cell
from selana.numerics.series.timeline import find_irregularities
from selana.toolbox import length
from selana.tools.files.remarks import Listing, Remarks

MISMATCH = 0.1  # two steps in a row match if they differ by no more than this share of their sum
FARTHEST = 1e5  # box lengths
ZERO = 0.001  # nm; a smaller coordinate counts as zero
FASTEST, STRONGEST = 500, 10_000  # nm/ps and kJ/mol/nm
BONDS_WITH_A_LENGTH = ("BONDS", "G96BONDS", "MORSE", "CUBICBONDS", "CONSTR")


def trajectory_report(file: StoredTrajectory, tolerance: float, most: int) -> Iterator[str]:
    yield f"Checking file {file.path}"
    yield f"# Atoms  {file.n_atoms}"
    if file.precision:
        yield f"Precision {1 / file.precision:g} (nm)"
    bonds = Bonds(file.topology, file.n_atoms) if file.topology else None

    def inspect(frames: StoredFrames) -> tuple[Array, Remarks, Remarks]:
        stretched = bonds.stretched(frames, tolerance) if bonds else Remarks.of()
        return np.asarray(frames.boxes.any(axis=(1, 2))), _odd_values(frames), stretched

    has_box, odd_values, odd_bonds = list[bool](), Listing(most), Listing(most)
    for boxes, values, lengths in decode_all(inspect, file):
        has_box += boxes.tolist()
        odd_values.add(values)
        odd_bonds.add(lengths)
    yield from odd_values
    if bonds:
        yield from bonds.report(odd_bonds)
    if len(file):
        timed = np.isfinite(file.times).all()
        yield from _time_report(file.times, file.stored_times, most) if timed else ["Not every frame has a time."]
        yield f"Last frame {len(file) - 1:10d}" + f" time {file.times[-1]:8.3f}" * bool(np.isfinite(file.times[-1]))
        yield from _item_table(file, np.array(has_box))
    if file.cut_short:
        yield file.cut_short


def energy_report(file: StoredEnergies, most: int) -> Iterator[str]:
    yield f"Checking energy file {file.path}"
    yield f"{len(file.names)} groups in energy file"
    if len(file):
        yield f"frame: {file.steps[0]:6d} (index      0), t: {file.times[0]:10.3f}"
        if len(odd := np.flatnonzero(~file.finite)):
            yield f"Warning: terms are NaN or infinite in {counted(len(odd), 'frame')}, first in frame {odd[0]}."
        yield from _time_report(file.times, file.times, most)
        yield f"Last energy frame read {len(file) - 1} time {file.times[-1]:8.3f}"
    even = len(file) > 1 and not len(_mismatches(file.times))
    yield f"Found {len(file)} frames" + (f" with a timestep of {_mean_step(file.times):g} ps." if even else ".")
    if file.cut_short:
        yield file.cut_short


def _mismatches(times: Array) -> Array:
    """The frames at which the time step changes."""
    steps = np.diff(times)
    return np.flatnonzero(np.abs(np.diff(steps)) > MISMATCH * (np.abs(steps[:-1]) + np.abs(steps[1:]))) + 1


def _mean_step(times: Array) -> float:
    return float(times[-1] - times[0]) / (len(times) - 1)


def _time_report(times: Array, stored_times: Array, most: int) -> Iterator[str]:
    found, steps = find_irregularities(stored_times), np.diff(times)

    def mismatch(frame: int) -> str:
        return f"Timesteps at t={times[frame]:.10g} don't match ({steps[frame - 1]:g}, {steps[frame]:g})"

    def jump(frame: int) -> str:
        return f"from {times[frame - 1]:.10g} to {times[frame]:.10g} ps at frame {frame}"

    def gap(frame: int) -> str:
        return f"Gap {jump(frame)}: room for {counted(round(steps[frame - 1] / found.step) - 1, 'more frame')}."

    yield from Listing(most, Remarks.about(_mismatches(times), mismatch))
    yield from Listing(most, Remarks.about(found.gaps, gap))
    yield from Listing(most, Remarks.about(found.repeats, lambda i: f"Time {times[i]:.10g} ps repeats at frame {i}."))
    yield from Listing(most, Remarks.about(found.reversals, lambda i: f"Time runs backwards {jump(i)}."))


def _item_table(file: StoredTrajectory, has_box: Array) -> Iterator[str]:
    items = {
        "Step": np.full(len(file), file.steps is not None),
        "Time": np.isfinite(file.times),
        "Lambda": np.full(len(file), file.lambdas is not None),
        "Coords": file.holds("positions"),
        "Velocities": file.holds("velocities"),
        "Forces": file.holds("forces"),
        "Box": has_box,
    }
    even = items["Time"].all() and not len(_mismatches(file.times))
    yield ""
    yield "Item        #frames" + " Timestep (ps)" * bool(even)
    for item, held in items.items():
        times = file.times[held]
        yield f"{item:<10}  {len(times):6d}" + (f"    {_mean_step(times):g}" if even and len(times) > 1 else "")


def _odd_values(frames: StoredFrames) -> Remarks:
    """Vectors that no sound simulation has. NaN, in a frame that lacks a field, passes every test."""
    parts = []
    if (positions := frames.vectors.get("positions")) is not None:
        edges = frames.boxes.diagonal(axis1=1, axis2=2)
        limits = np.where((edges > 0).all(axis=1, keepdims=True), FARTHEST * edges, np.inf)
        parts += [_too_large(frames, positions, limits, ": coordinates"), _at_the_origin(frames, positions)]
    if (velocities := frames.vectors.get("velocities")) is not None:
        parts.append(_too_large(frames, velocities, np.full((1, 3), FASTEST), ". Velocities"))
    if (forces := frames.vectors.get("forces")) is not None:
        parts.append(_too_large(frames, forces, np.full((1, 3), STRONGEST), ". Forces"))
    return Remarks.joined(parts)


def _too_large(frames: StoredFrames, vectors: Array, limits: Array, what: str) -> Remarks:
    def wording(row: int, atom: int, axis: int) -> str:
        return (
            f"Warning at frame {frames.numbers[row]}{what} for atom {atom + 1} are large ({vectors[row, atom, axis]:g})"
        )

    if -limits.min() <= vectors.min(initial=0) and vectors.max(initial=0) <= limits.min():  # the quick, usual case
        return Remarks.of()
    return Remarks.about(np.argwhere(np.abs(vectors) > limits[:, None]), wording)


def _at_the_origin(frames: StoredFrames, positions: Array) -> Remarks:
    def wording(row: int) -> str:
        return f"Warning at frame {frames.numbers[row]}: there are {counts[row]} particles with all coordinates zero"

    points = positions.reshape(-1, 3)
    suspects = np.flatnonzero(np.abs(points[:, 0]) < ZERO)  # x alone rules out nearly all
    found = suspects[(np.abs(points[suspects]) < ZERO).all(axis=1)]
    counts = np.bincount(found // max(positions.shape[1], 1))
    return Remarks.about(np.flatnonzero(counts), wording)


class Bonds:
    """The bonds of a topology that have a length of their own, among the atoms that a trajectory holds."""

    def __init__(self, topology: Topology, n_atoms: int) -> None:
        self.topology, self.n_atoms = topology, n_atoms
        pairs, lengths = [NO_PAIRS], [np.empty(0)]
        for name in BONDS_WITH_A_LENGTH:
            if listed := topology.interactions.get(name):
                kinds, kind_of_bond = np.unique(listed.types, return_inverse=True)
                stored = np.array([topology.parameters[kind][0] for kind in kinds])[kind_of_bond]
                pairs.append(listed.atoms)
                lengths.append(np.sqrt(stored) if name == "G96BONDS" else stored)  # a .tpr holds their squares
        used = (np.concatenate(lengths) != 0) & (np.concatenate(pairs) < n_atoms).all(axis=1)
        self.pairs, self.lengths = np.concatenate(pairs)[used], np.concatenate(lengths)[used]

    def stretched(self, frames: StoredFrames, tolerance: float) -> Remarks:
        if (positions := frames.vectors.get("positions")) is None or not len(self.pairs):
            return Remarks.of()
        periodic = [[axis in self.topology.periodicity] for axis in "xyz"]
        ends = (positions.take(atoms, axis=1) for atoms in self.pairs.T)
        distances = length(Cell(frames.boxes * periodic).displacement(*ends))
        wrong = np.abs(distances - self.lengths) > tolerance * self.lengths
        return Remarks.joined(
            Remarks.joined([self._lines(distances[row], wrong[row])], f"Bond lengths in frame {frames.numbers[row]}:")
            for row in np.flatnonzero(wrong.any(axis=1))
        )

    def _lines(self, distances: Array, wrong: Array) -> Remarks:
        def wording(bond: int) -> str:
            (first, second), ideal = self.pairs[bond] + 1, self.lengths[bond]
            return f"Distance between atoms {first} and {second} is {distances[bond]:.3f}, should be {ideal:.3f}"

        return Remarks.about(np.flatnonzero(wrong), wording)

    def report(self, stretched: Listing) -> Iterator[str]:
        source = self.topology.source
        if self.n_atoms != self.topology.n_atoms:
            yield f"Warning: {source} has {counted(self.topology.n_atoms, 'atom')}. The first are taken to be the same."
        if not len(self.pairs):
            yield f"{source} gives no bond lengths to check."
        elif not stretched.total:
            yield f"No bond departs from its length in {source} by more than -tol."
        yield from stretched

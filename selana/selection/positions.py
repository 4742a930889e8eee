"""From atoms to positions: atoms themselves, centres of residues, molecules and groups, and fixed points."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from selana.errors import counted
from selana.model.frame import Block
from selana.model.selection import Field, Kind, Points
from selana.model.topology import Topology
from selana.numerics.arrays import Array, owners, ranges, run_starts, starts_of
from selana.numerics.geometry.centres import centres, gather, periodic_centre
from selana.selection import tree
from selana.selection.evaluators import Active, Mask, Reads, joined
from selana.selection.spans import SelectionError

if TYPE_CHECKING:
    from selana.selection.compiler import Compiler

LEAST_MASS = 1e-20  # gives a set of virtual sites its centre of geometry


@dataclass(frozen=True, eq=False)
class Probe:
    """The positions that stand for some atoms. Each stands for a run of them."""

    topology: Topology
    kind: Kind
    atoms: Array
    starts: Array
    members: Array  # the atoms that the positions are computed from
    member_starts: Array
    weighted: bool = False
    dynamic: bool = False  # whether only the active atoms count

    @property
    def reads(self) -> Reads:
        return (self.members,)

    @cached_property
    def weights(self) -> Array:
        if not self.weighted:
            return np.ones(len(self.members))
        return self.topology.masses_of(self.members).astype(float).clip(LEAST_MASS)

    @cached_property
    def owners(self) -> Array:
        return owners(self.starts)

    def vectors(self, block: Block, active: Active, field: Field = "positions") -> Array:
        if self.dynamic and active is not None:
            # A position without any active atom falls back on all of its atoms.
            return self._computed(block, field, active | ~self.to_atoms(self.any_of(active)))
        return block.once((self, field), lambda: self._computed(block, field, None))

    def _computed(self, block: Block, field: Field, counted: Active) -> Array:
        if self.kind == "atom":
            return gather(block.stored(field), self.members)
        if field != "forces":
            return centres(block.whole.stored(field), self.members, self.member_starts, self.weights, counted)
        # The force on a centre is its mass times its acceleration.
        masses = np.maximum(self.topology.masses_of(self.members).astype(float), LEAST_MASS)
        forces, share = gather(block.stored(field), self.members), 1.0 if counted is None else counted
        accelerations = forces / masses[:, None] * ((masses > LEAST_MASS) | self.weighted)[:, None]
        mean = centres(accelerations, np.arange(len(masses)), self.member_starts, self.weights, counted)
        total = np.add.reduceat(np.broadcast_to(masses * share, forces.shape[:2]), self.member_starts[:-1], axis=1)
        return np.asarray(mean * total[..., None], np.float32)

    def any_of(self, atoms: Array) -> Array:
        """For each position, whether any of its atoms is marked."""
        if self.kind == "atom" or not len(self.atoms):
            return atoms if self.kind == "atom" else np.zeros((len(atoms), len(self.starts) - 1), bool)
        return np.asarray(np.logical_or.reduceat(atoms, self.starts[:-1], axis=1))

    def asked(self, active: Active) -> Active:
        return None if active is None else self.any_of(active)

    def to_atoms(self, values: Array) -> Array:
        return values if self.kind == "atom" else values.take(self.owners, axis=1)


def probe_of(compiler: "Compiler", position_type: str | None, atoms: Array, part: str = "whole") -> Probe:
    """`part` is what a type without a prefix means here."""
    words = (position_type or compiler.reference_type).split("_")
    return compiler.shared(("probe", *words, part), atoms, lambda: _probe(compiler.topology, words, part, atoms))


def _probe(topology: Topology, words: list[str], part: str, atoms: Array) -> Probe:
    if words == ["atom"]:
        starts = np.arange(len(atoms) + 1)
        return Probe(topology, "atom", atoms, starts, atoms, starts)
    part, unit, centre = words if len(words) == 3 else (part, *words)
    index = topology.resindex if unit == "res" else topology.molindex
    starts = run_starts(index[atoms])
    probe = Probe(
        topology,
        "residue" if unit == "res" else "molecule",
        atoms,
        starts,
        atoms,
        starts,
        centre == "com",
        part == "dyn",
    )
    if part == "whole":
        order = np.argsort(index, kind="stable")  # a molecule found from bonds need not be one run of atoms
        first, end = (np.searchsorted(index[order], index[atoms[starts[:-1]]], side) for side in ("left", "right"))
        probe = replace(probe, members=order[ranges(first, end - first)], member_starts=starts_of(end - first))
    _ = probe.weights  # a missing mass is an error now, and not at the first frame
    return probe


def points_of(probe: Probe, mask: Mask, ids: Array) -> Points:
    def present(block: Block) -> Array:
        return block.once((probe, mask, "present"), lambda: probe.any_of(mask(block)))

    def vectors(block: Block, field: Field) -> Array:
        active = mask(block) if mask.test and probe.dynamic else None
        return block.once((probe, mask, field), lambda: probe.vectors(block, active, field))

    def totals(block: Block | None, of_atoms: Callable[[Array], Array]) -> Array:
        values = of_atoms(probe.members).astype(float)
        if block is not None and mask.test and probe.dynamic:
            values = values * mask(block)
        return np.asarray(np.add.reduceat(values, probe.member_starts[:-1], axis=-1))

    return Points(
        totals=totals,
        kind=probe.kind,
        atoms=probe.atoms,
        starts=probe.starts,
        ids=ids,
        reads=joined([probe.reads, mask.reads]),
        vectors=vectors,
        present=present if mask.test else None,
        atoms_present=mask if mask.test else None,
        coverage=mask.coverage,
    )


def compile_typed(compiler: "Compiler", node: tree.Typed, whole_selection: bool) -> Points:
    atoms, mask = compiler.members(node.of)
    probe = probe_of(compiler, node.position_type, atoms, "part" if whole_selection else "whole")
    first = atoms[probe.starts[:-1]]
    if probe.kind == "atom":
        return points_of(probe, mask, first)
    return points_of(
        probe, mask, (compiler.topology.resindex if probe.kind == "residue" else compiler.topology.molindex)[first]
    )


def compile_centre(compiler: "Compiler", node: tree.Centre, whole_selection: bool) -> Points:
    atoms, mask = compiler.members(node.of)
    if not len(atoms) and node.optional:
        return compile_fixed(compiler, tree.Fixed(node.span, (np.nan,) * 3), whole_selection)
    if not len(atoms):
        raise SelectionError(f"This matches no atoms, so it has no centre.{compiler.why_empty(node.of)}", node.of.span)
    starts = np.array([0, len(atoms)])
    probe = Probe(compiler.topology, "centre", atoms, starts, atoms, starts, node.weighted, dynamic=True)
    weights = probe.weights

    def compute(block: Block, field: Field) -> Array:
        active = mask(block) if mask.test else None
        if node.periodic and field == "positions":
            return periodic_centre(block.cell, gather(block.whole.stored(field), atoms), weights, active)
        centre = probe.vectors(block, active, field)
        return centre if active is None else np.where(active.any(axis=1).reshape(-1, 1, 1), centre, np.float32(np.nan))

    def vectors(block: Block, field: Field) -> Array:
        return block.once((probe, "centre", field), lambda: compute(block, field))

    return replace(points_of(probe, mask, np.zeros(1, np.int64)), vectors=vectors, present=None)


def compile_fixed(compiler: "Compiler", node: tree.Fixed, whole_selection: bool) -> Points:
    def vectors(block: Block, field: Field) -> Array:
        return np.tile(np.clip(node.xyz, -1e30, 1e30).astype(np.float32) * (field == "positions"), (len(block), 1, 1))

    none = np.empty(0, np.int64)
    return Points(
        kind="fixed",
        atoms=none,
        starts=np.zeros(2, np.int64),
        ids=np.zeros(1, np.int64),
        reads=(),
        vectors=vectors,
        totals=lambda block, of_atoms: np.zeros(1),
    )


def single(compiler: "Compiler", node: tree.Node, after: str) -> Points:
    points = compiler.operand(node)
    if len(points) != 1 or points.present:
        size = f"{'up to ' if points.present else ''}{counted(len(points), 'position')}"
        other = ", or 'mindistance from'" if after == "distance from" else ""
        raise SelectionError(
            f"'{after}' needs exactly one position, and this gives {size}. Use 'com of'{other}.", node.span
        )
    return points

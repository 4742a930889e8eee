"""Compiling syntax trees against a topology.

Each node is compiled for a scope: the sorted atoms that can reach it. Whatever is static is evaluated here, once, and
equal nodes with equal scopes share one evaluator.
"""

import hashlib
from collections.abc import Callable, Hashable, Mapping
from typing import Any, Protocol, TypeVar

import numpy as np

from selana.errors import SelanaError, warn
from selana.model.backbone import Backbone
from selana.model.selection import Points, Selection
from selana.numerics.arrays import Array, marked
from selana.selection import assemblies, booleans, conformation, positions, properties, proximity, rearranging, tree
from selana.selection.evaluators import Mask, Values
from selana.selection.group_names import GroupNames
from selana.selection.keywords import Keyword
from selana.selection.lengths import Room
from selana.selection.slips import note_partial_names, warn_of_slips, why_empty
from selana.selection.spans import pointing_at

T = TypeVar("T")

STEPS: Mapping[type[tree.Node], Callable[..., Any]] = {
    tree.Every: lambda compiler, node, scope: Mask.static(scope if node.selected else scope[:0]),
    tree.GroupReference: lambda compiler, node, scope: compiler.group_mask(node, scope),
    tree.Not: booleans.compile_not,
    tree.And: booleans.compile_and,
    tree.Or: booleans.compile_or,
    tree.Xor: booleans.compile_xor,
    tree.MatchText: properties.compile_match_text,
    tree.MatchNumber: properties.compile_match_number,
    tree.Comparison: properties.compile_comparison,
    tree.Same: properties.compile_same,
    tree.Bonded: properties.compile_bonded,
    tree.WithinBonds: properties.compile_within_bonds,
    tree.Class: properties.compile_class,
    tree.Structure: conformation.compile_structure,
    tree.Sequence: conformation.compile_sequence,
    tree.Torsion: conformation.compile_torsion,
    tree.Leaflet: assemblies.compile_leaflet,
    tree.Connected: assemblies.compile_connected,
    tree.Constant: properties.compile_constant,
    tree.Length: properties.compile_constant,
    tree.Offset: proximity.compile_offset,
    tree.Property: properties.compile_property,
    tree.PropertyOf: properties.compile_property_of,
    tree.Arithmetic: properties.compile_arithmetic,
    tree.Function: properties.compile_function,
    tree.Distance: proximity.compile_distance,
    tree.Within: proximity.compile_within,
    tree.Nearest: proximity.compile_nearest,
    tree.SolidAngle: proximity.compile_solid_angle,
    tree.Fixed: positions.compile_fixed,
    tree.Centre: positions.compile_centre,
    tree.Typed: positions.compile_typed,
    tree.Plus: rearranging.compile_plus,
    tree.Merge: rearranging.compile_merge,
    tree.Permute: rearranging.compile_permute,
}


class Scene(Protocol):
    """What a few terms need to know beyond the topology. Finding out may take reading a frame."""

    @property
    def available(self) -> Array: ...
    @property
    def backbone(self) -> Backbone: ...
    @property
    def room(self) -> Room | None: ...


class Compiler:
    """`output_type` and `reference_type` are the position types of -seltype and -selrpos."""

    def __init__(
        self, groups: GroupNames, scene: Scene, output_type: str = "atom", reference_type: str = "atom"
    ) -> None:
        self.groups, self.scene, self.topology, self.n_atoms = groups, scene, groups.topology, groups.topology.n_atoms
        self.output_type, self.reference_type = output_type, reference_type
        self.all_atoms = np.arange(self.n_atoms)
        self._made: dict[Hashable, Any] = {}

    def selection(self, statement: tree.Statement, *, may_be_empty: bool = True, notes: bool = True) -> Selection:
        """Warns of slips."""
        node = statement.node
        points = self.points(node, whole_selection=True)
        name = self.groups.find(node).name if isinstance(node, tree.GroupReference) else statement.text
        if notes:
            note_partial_names(self, node)
        if len(points) or may_be_empty:
            warn_of_slips(self, node)
        else:
            warn(node.span.explain(f"The selection matches no atoms.{self.why_empty(node)}"))
        return Selection(statement.name or name, self.topology, points)

    def of_atoms(self, atoms: Array, name: str) -> Selection:
        """A selection of these atoms, in this order."""
        probe = positions.probe_of(self, "atom", atoms)
        return Selection(name, self.topology, positions.points_of(probe, Mask.static(atoms), atoms))

    def mask(self, node: tree.Atoms, scope: Array) -> Mask:
        return self._compiled(node, scope)  # type: ignore[no-any-return]

    def values(self, node: tree.Number, scope: Array) -> Values:
        return self._compiled(node, scope)  # type: ignore[no-any-return]

    def _compiled(self, node: tree.Node, scope: Array) -> Any:
        with pointing_at(node.span):
            if not (node.dynamic or (node.children and isinstance(node.children[0], tree.Atoms))):
                return STEPS[type(node)](self, node, scope)  # cheaper to redo than to keep
            return self.shared(node, scope, lambda: STEPS[type(node)](self, node, scope))

    def points(self, node: tree.Node, whole_selection: bool) -> Points:
        if isinstance(node, tree.Atoms):
            node = tree.Typed(node.span, self.output_type if whole_selection else self.reference_type, node)
        with pointing_at(node.span):
            make: Callable[[Compiler, tree.Node, bool], Points] = STEPS[type(node)]
            return self.shared((node, whole_selection), None, lambda: make(self, node, whole_selection))

    def operand(self, node: tree.Node) -> Points:
        return self.points(node, whole_selection=False)

    def members(self, node: tree.Atoms) -> tuple[Array, Mask]:
        """The atoms that a position can be made of. An index group alone keeps its order and its repeats."""
        if isinstance(node, tree.GroupReference):
            atoms = self.groups.find(node).atoms
            return atoms, Mask.static(atoms)
        mask = self.mask(node, self.all_atoms)
        return mask.upper, mask

    def group_mask(self, node: tree.GroupReference, scope: Array) -> Mask:
        return Mask.static(scope[marked(self.n_atoms, self.groups.find(node).atoms)[scope]])

    def column(self, keyword: Keyword) -> Array:
        """A static keyword's value for every atom."""

        def compute() -> Array:
            values = np.asarray(keyword.of_atoms(self.topology) if keyword.of_atoms else ())
            if values.shape != (self.n_atoms,):
                raise SelanaError(f"The keyword '{keyword.name}' does not give one value for each atom.")
            return values

        return self.shared((keyword, "column"), None, compute)

    def categories(self, keyword: Keyword) -> tuple[list[Any], Array]:
        """A static keyword's distinct values, and for each atom the place of its value among them."""

        def compute() -> tuple[list[Any], Array]:
            values, codes = np.unique(self.column(keyword), return_inverse=True)
            return values.tolist(), codes

        return self.shared((keyword, "categories"), None, compute)

    def shared(self, key: Hashable, atoms: Array | None, make: Callable[[], T]) -> T:
        """Make a thing once for each key and set of atoms."""
        if atoms is not None and atoms is not self.all_atoms:
            key = key, hashlib.blake2b(np.ascontiguousarray(atoms, np.int64).data).digest()
        if key not in self._made:
            self._made[key] = make()
        made: T = self._made[key]
        return made

    def why_empty(self, node: tree.Node) -> str:
        return why_empty(self, node)

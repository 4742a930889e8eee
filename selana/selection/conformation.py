"""Terms about the chains of proteins: secondary structure, backbone dihedrals and sequences."""

import re
from typing import TYPE_CHECKING

import numpy as np

from selana.model.backbone import MISSING
from selana.model.chemistry import residue_kinds
from selana.model.connectivity import sequences
from selana.model.frame import Block
from selana.model.peptides import Peptides, Rules
from selana.numerics.arrays import Array, marked
from selana.numerics.geometry.centres import gather
from selana.numerics.geometry.vectors import dihedral_angles
from selana.numerics.physics.secondary import CODES
from selana.selection import tree
from selana.selection.evaluators import Active, Mask, Values
from selana.selection.patterns import pattern_of
from selana.selection.spans import SelectionError

if TYPE_CHECKING:
    from selana.selection.compiler import Compiler

AS_IN_DSSP = Rules(own_hydrogens=True, polyproline=3)  # the defaults of `selana dssp`


def compile_structure(compiler: "Compiler", node: tree.Structure, scope: Array) -> Mask:
    resindex, backbone = compiler.topology.resindex, compiler.scene.backbone
    protein = np.unique(resindex[compiler.groups.built_in("protein").atoms])
    if not backbone.complete[protein].any():
        raise SelectionError("Secondary structure needs a protein with the atoms N, CA, C and O.", node.span)
    peptides = compiler.shared("peptides", None, lambda: Peptides.of(backbone, protein, AS_IN_DSSP, False))
    upper = scope[np.isin(resindex[scope], peptides.residues)]
    columns, wanted = np.searchsorted(peptides.residues, resindex[upper]), np.isin(list(CODES), list(node.letters))

    def test(block: Block, active: Active) -> Array:
        xyz = gather(block.stored("positions"), peptides.atoms)
        return np.asarray(
            wanted[block.once((id(peptides), "states"), lambda: peptides.states(block.cell, xyz))][:, columns]
        )

    return Mask(upper, upper[:0], test, (peptides.atoms,))


def compile_torsion(compiler: "Compiler", node: tree.Torsion, scope: Array) -> Values:
    quintets, resindex = compiler.scene.backbone.quintets, compiler.topology.resindex
    quartets = quintets[:, :4] if node.keyword.name == "phi" else quintets[:, 1:]
    defined = np.flatnonzero((quartets != MISSING).all(axis=1) & marked(len(quartets), resindex[scope]))
    atoms, columns = quartets[defined].T.copy(), np.full(len(quartets), -1)
    columns[defined] = np.arange(len(defined))

    def compute(block: Block, active: Active) -> Array:
        angles = dihedral_angles(block.cell, *(gather(block.stored("positions"), each) for each in atoms))
        return np.pad(angles.astype(np.float32), [(0, 0), (0, 1)], constant_values=np.nan)[:, columns[resindex[scope]]]

    return Values(None, compute, (atoms.ravel(),))


def compile_sequence(compiler: "Compiler", node: tree.Sequence, scope: Array) -> Mask:
    topology = compiler.topology
    kinds = residue_kinds(topology, compiler.groups.classes)
    patterns: list[re.Pattern[str]] = [pattern_of(value, "~") for value in node.patterns]
    found = [
        residues[match.start() : match.end()]
        for letters, residues in sequences(topology, kinds)
        for pattern in patterns
        for match in pattern.finditer(letters)
    ]
    return Mask.static(scope[marked(len(kinds), *found)[topology.resindex[scope]]])

"""Finding the residues that `dssp` and `do_dssp` assign, and saying what is left out."""

import numpy as np

from selana import ResidueAxis, SelanaError, Selection, System, Topology, counted, note, warn
from selana.model.peptides import Peptides, Rules


def peptides_of(system: System, selection: Selection, rules: Rules, only_complete: bool) -> Peptides:
    selected = np.unique(system.topology.resindex[selection.atoms])
    if not system.backbone.complete[selected].any():
        raise SelanaError(f"-sel: selection '{selection.name}' has no residue with the atoms N, CA, C and O.")
    peptides = Peptides.of(system.backbone, selected, rules, only_complete)
    if left_out := len(selected) - len(peptides.residues):
        note(f"Leaving out {counted(left_out, 'residue')} of '{selection.name}' without a complete backbone.")
    if peptides.rules != rules:
        warn(f"'{selection.name}' has no amide hydrogens (H or HN), so they are placed as with -hmode dssp.")
    return peptides


def map_rows(topology: Topology, peptides: Peptides) -> ResidueAxis:
    """The row of a break in the chain counts to the residue before it."""
    return ResidueAxis.of(topology, np.maximum.accumulate(peptides.with_breaks(peptides.residues[None], 0)[0]))

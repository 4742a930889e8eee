"""What a system is made of, told by its structure where the names leave it open."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np

from selana.model.elements import WEIGHTS
from selana.model.residues import kinds_by_name
from selana.numerics.arrays import Array, marked

if TYPE_CHECKING:
    from selana.model.topology import Topology

# For each kind of chain: the atoms that make a residue one of its kind, and those whose bond joins two residues.
UNITS = {
    "protein": (("N", "CA", "C"), ("C", "N")),
    "nucleic": (("C1'", "C4'", "C3'"), ("O3'", "P")),
}
BEAD_NAMES = "BB BB1 BB2 BB3 SC1 SC2 SC3 SC4 NC3 NH3 PO4 GL1 GL2 AM1 AM2 ROH W WF PW".split()  # noqa: SIM905
SOLVENT_BEADS = {"water": ["W", "WF", "WN", "PW", "SW", "TW"], "ion": ["ION"]}
LEAST_SHARE = 0.05  # of the atoms, with the names of Martini's beads
BEAD_SPACING = (0.21, 0.6)  # nm; bonded atoms are closer
FEWEST_PAIRS, MOST_PAIRS = 30, 3000  # that the spacing is judged by


def residue_kinds(topology: "Topology", classes: Mapping[str, str]) -> Array:
    """For each residue: protein, nucleic, water, ion or other. One with an unlisted name belongs to its chain."""
    kinds = kinds_by_name(topology, classes)
    if not (kinds == "other").any():
        return kinds
    for kind, beads in SOLVENT_BEADS.items():
        named = np.isin(topology.resnames[topology.residue_starts[:-1]], beads) & (kinds == "other")
        if named.any() and topology.is_coarse:
            kinds[named] = kind
    names, which = np.unique(topology.names, return_inverse=True)
    names, residues = np.char.replace(names, "*", "'"), topology.resindex
    for kind, (core, ends) in UNITS.items():
        listed, unlisted = kinds == kind, kinds == "other"
        alike = np.all([marked(len(kinds), residues[(names == name)[which]]) for name in core], axis=0)
        # Such as the chromophore of GFP, whose atoms have other names too.
        enclosed = np.append(False, listed[:-1]) & np.append(listed[1:], False)
        if not (unlisted & (alike | enclosed)).any():
            continue
        if not topology.has_molecules:
            kinds[unlisted & alike & (np.append(False, alike[:-1]) | np.append(alike[1:], False))] = kind
            continue
        bonds = topology.bonds[np.diff(residues[topology.bonds])[:, 0] != 0]
        bonds = np.concatenate([bonds, bonds[:, ::-1]])
        # The residues that are bonded to a unit's last atom, and those that are bonded to a unit's first.
        after, before = (
            marked(
                len(kinds),
                residues[bonds[(names == end)[which][bonds[:, 0]] & (alike | listed)[residues[bonds[:, 0]]], 1]],
            )
            for end in ends
        )
        kinds[unlisted & (alike & (after | before) | after & before)] = kind
    return kinds


def looks_coarse(topology: "Topology") -> bool:
    """Whether its particles are beads: by Martini's names, or by the spacing within residues."""
    names, counts = np.unique(topology.names, return_counts=True)
    if sum(count for name, count in zip(names, counts, strict=True) if name in BEAD_NAMES) >= max(
        LEAST_SHARE * topology.n_atoms, 3
    ):
        return not topology.has("masses") or bool(np.median(topology.columns["masses"]) < 100)  # W is tungsten too
    if topology.sampler is None or np.isin(np.char.capitalize(names), list(WEIGHTS)).all():
        return False
    first = np.flatnonzero(np.diff(topology.resindex[: len(topology.sample.positions)]) == 0)
    if len(first) < FEWEST_PAIRS:
        return False
    first = first[np.unique(np.linspace(0, len(first) - 1, MOST_PAIRS, dtype=int))]
    steps = np.linalg.norm(topology.sample.positions[first + 1] - topology.sample.positions[first], axis=1)
    return bool((steps < BEAD_SPACING[0]).mean() < 0.05 and np.median(steps) < BEAD_SPACING[1])

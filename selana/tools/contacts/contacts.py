"""`selana contacts`"""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from selana import (
    Array,
    ByResidue,
    Findings,
    Frame,
    Lists,
    Matrix,
    Measurements,
    Occupancies,
    ResidueValues,
    SelanaError,
    Selection,
    Series,
    System,
    TrajectoryAnalysisModule,
    counted,
    option,
)
from selana.tools.contacts.chains import Chains, residues_of
from selana.tools.contacts.charged_groups import ChargedGroups
from selana.tools.contacts.native_pairs import NativePairs
from selana.tools.contacts.tally import Tally, decode, encode

LARGEST_MAP = 25_000_000  # cells
LISTED = 5  # pairs in the summary


class Contacts(TrajectoryAnalysisModule):
    """Which residues touch, and how often: between -ref and -sel, or within -sel alone.

    Two residues are in contact in a frame if a selected position of one lies within -cutoff of one of the other. The
    occupancy is the fraction of frames in which that is so. Every selected position counts, so select
    'protein and noh' for the usual contacts of heavy atoms. Beads and centres such as res_com need a greater -cutoff.

    Neighbours along a chain always touch. So two residues of one chain count only if they are more than -gap residues
    apart, with or without -ref; -gap 0 counts all. Residues of different chains or molecules always count. Where -ref
    and -sel overlap, a pair still counts once.

    -or has the fraction of frames in which each residue of -sel has any contact; a .pdb holds it as B-factors. -op
    lists the pairs, the most frequent first and with the residue of -ref first, and the time line -ot has its rows in
    the same order. Beside its label, each residue has its resindex, which counts through the whole system from 1. The
    map -om has -sel along x and -ref along y.

    -osb lists salt bridges: a selected nitrogen of a positive group within -sbcutoff of a selected oxygen of a negative
    group in another residue, whatever -gap is. The groups are the side chains of Lys, Arg, doubly protonated His, Asp
    and Glu, and the free ends of a peptide chain. Their hydrogens in -s tell whether they are charged. Where they have
    none, the residue's name does: HIP is charged, and HIS, LYN, ASH and GLH are not. Ligands, lipids and nucleic acids
    have no such groups.

    -q is the fraction of native contacts of Best, Hummer and Eaton (2013). The native pairs are the pairs of selected
    positions that are in contact in -s, by -cutoff and -gap. If r0 is a pair's distance there, and r that in a frame,
    Q is the mean over these pairs of 1 / (1 + exp(beta (r - lambda r0))).

        selana contacts -s md.tpr -f md.xtc -ref 'resname LIG and noh' -sel 'protein and noh' -or -op pairs.png
        selana contacts -s native.pdb -f md.xtc -sel 'protein and noh' -q q.xvg -osb
    """

    measures_shapes = False

    ref: Selection | None = option("The partners of -sel; without it, -sel is its own")
    sel: Selection = option("The positions whose residues are analysed, such as 'protein and noh'")
    cutoff: float = option("Greatest distance of a contact", 0.45, unit="nm", above=0)
    gap: int = option("Residues of one chain count only if they are more than this many apart", 3, least=0)
    bridge_cutoff: float = option("Greatest N-O distance of a salt bridge", 0.4, unit="nm", above=0, flag="sbcutoff")
    steepness: float = option("How sharply a native contact breaks", 50.0, unit="1/nm", above=0, flag="beta")
    tolerance: float = option("The r / r0 at which a native contact counts half", 1.8, above=0, flag="lambda")

    counts = Series("contacts.xvg", "Residue pairs in contact", label="Number", decimals=0, flag="on")
    by_residue = ByResidue("contactres.xvg", "Residues in contact", label="Fraction of frames", of=sel, flag="or")
    pairs = Tally("contactpairs.csv", "Occupancy of residue pairs", kind=Occupancies, flag="op")
    contact_map = Tally("contactmap.xpm", "Contact map", flag="om")
    timeline = Lists("contacttime.xpm", "Contacts over time", kind=Matrix, extra=True, flag="ot")
    salt_bridges = Tally("saltbridges.csv", "Occupancy of salt bridges", kind=Occupancies, extra=True, flag="osb")
    native = Series("q.xvg", "Fraction of native contacts", label="Q", legends=["Q"], extra=True, flag="q")

    def check(self) -> None:
        self.idle_without("steepness tolerance", "native")
        self.idle_without("bridge_cutoff", "salt_bridges")

    def prepare(self, system: System) -> None:
        self.partners, self.chains = self.sel if self.ref is None else self.ref, Chains(system.topology)
        self.partner_residues, self.own_residues = residues_of(self.partners), residues_of(self.sel)
        self.columns, self.rows = np.unique(self.own_residues), np.unique(self.partner_residues)
        self.in_both = np.isin(np.arange(len(self.chains)), np.intersect1d(self.rows, self.columns))
        self.by_residue.of = system.select(np.unique(self.sel.atoms))  # each residue once, in whatever order it came
        self.counts.legends = ["Residue pairs"]  # in place of the name of -ref
        if self.contact_map.wanted and len(self.columns) * len(self.rows) > LARGEST_MAP:
            if self.given("contact_map"):
                size = f"{len(self.columns):,} by {len(self.rows):,}"
                raise SelanaError(f"-om would hold {size} residues. Select fewer, or list the pairs with -op.")
            self.contact_map.wanted = False
        if self.salt_bridges.wanted:
            self.charged = ChargedGroups(system, self.partners, self.sel, self.chains)
        if self.native.wanted:
            self.native_pairs = NativePairs.of(system, self.partners, self.sel, self.chains, self.cutoff, self.gap)
        # The time line needs the pairs, and so does a run for the summary alone. -q and -osb need no search for them.
        self.pairs.wanted |= self.timeline.wanted or not self.uses(" ".join(self.outputs))
        self.counts.wanted |= bool(self.uses("by_residue pairs contact_map"))

    def analyze_frame(self, frame: Frame) -> Measurements:
        return {
            **(self._contacts(frame) if self.counts.wanted else {}),
            "salt_bridges": lambda: encode(*self.charged.bridges(frame, self.partners, self.sel, self.bridge_cutoff)),
            "native": lambda: self.native_pairs.fraction(frame, self.steepness, self.tolerance),
        }

    def _contacts(self, frame: Frame) -> Measurements:
        near = frame.pairs(frame[self.partners], frame[self.sel], self.cutoff)
        partner = self.partner_residues[frame.chosen(self.partners)][near.first]
        own = self.own_residues[frame.chosen(self.sel)][near.second]
        apart = self.chains.apart(partner, own, self.gap)
        cells = encode(partner[apart], own[apart])
        partner, own = decode(cells)
        # Two residues that are both in both selections may be found either way round.
        turned = (partner > own) & self.in_both[partner] & self.in_both[own]
        pairs = encode(np.where(turned, own, partner), np.where(turned, partner, own))
        touching = np.isin(self.columns, own)
        return {"counts": len(pairs), "by_residue": touching, "pairs": pairs, "timeline": pairs, "contact_map": cells}

    def finish(self) -> Findings:
        return {
            "by_residue": self._residue_values,
            "pairs": lambda: self._pair_list,
            "contact_map": self._map,
            "timeline": lambda: self.pairs.timeline(self.timeline, self._labels),
            "salt_bridges": lambda: self._bridge_list,
            "summary": self._summary(),
        }

    @cached_property
    def _labels(self) -> Array:
        """For each residue of the system; blank for those that are not selected."""
        selected = np.union1d(self.rows, self.columns)
        names = self.chains.labels(selected)
        labels = np.zeros(len(self.chains), names.dtype)
        labels[selected] = names
        return labels

    @cached_property
    def _pair_list(self) -> Occupancies:
        return self.pairs.occupancies(("first", "second"), self._labels, np.arange(len(self.chains)))

    @cached_property
    def _bridge_list(self) -> Occupancies:
        residues = np.array(self.charged.residues, int)
        labels = np.char.add(self._labels[residues], np.array(self.charged.suffixes, str))
        return self.salt_bridges.occupancies(("positive", "negative"), labels, residues)

    def _residue_values(self) -> ResidueValues:
        values = self.by_residue.result()
        values.xresidues = self.chains.axis(self.columns)
        return values

    def _map(self) -> Matrix:
        codes, shares = self.contact_map.ranked()
        partner, own = decode(codes)
        values = np.zeros((len(self.columns), len(self.rows)))
        values[np.searchsorted(self.columns, own), np.searchsorted(self.rows, partner)] = shares
        x, y = self.chains.axis(self.columns), self.chains.axis(self.rows)
        found = Matrix(x.numbers, y.numbers, values, label="Fraction of frames", low=0, high=1)
        found.xlabel, found.ylabel, found.xresidues, found.yresidues = "Residue", "Residue", x, y
        if self.ref is not None:
            found.title = f"Contacts of {self.sel.name.strip()} (x) with {self.ref.name.strip()} (y)"
        return found

    def _summary(self) -> Iterator[str]:
        name = self.sel.name.strip()
        yield f"Contacts within {name}:" if self.ref is None else f"Contacts of {name} with {self.ref.name.strip()}:"
        if self.counts.wanted:
            yield f"  Up to {self.cutoff:g} nm, and more than {counted(self.gap, 'residue')} apart within a chain"
            yield f"  Residue pairs in a frame: {_spread(self.counts.values)}"
        if self.pairs.wanted:
            yield from _most_frequent(self._pair_list, "different pair")
        if self.salt_bridges.wanted:
            yield from _most_frequent(self._bridge_list, "salt bridge")
        if self.native.wanted:
            yield f"  Q of {counted(len(self.native_pairs), 'native pair')}: {_spread(self.native.values)}"


def _spread(values: Array) -> str:
    return f"{values.mean():.5g} on average, from {values.min():.5g} to {values.max():.5g}"


def _most_frequent(found: Occupancies, noun: str) -> Iterator[str]:
    shares = found["occupancy"]
    yield f"  {counted(len(shares), noun)}, of which {(shares >= 0.5).sum():,} in at least half of the frames"
    for name, share in zip(found.names[:LISTED], shares, strict=False):
        yield f"    {share:6.1%}  {name}"

"""Which bonds exist when.

Each frame keeps a sorted list of codes. From its highest digits down, a code holds the pair of sites, which of the two
donates, and the hydrogen. Dividing it thus forgets first the hydrogen and then the direction.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from typing import Any, NamedTuple

import numpy as np

from selana import Array, Frame, Lists, Part
from selana.numerics.physics.hydrogen_bonds import Bonds
from selana.tools.hbonds.search import Search
from selana.tools.hbonds.sites import Party, Sites

BITS_AT_ONCE = 1 << 29  # of existence functions, for one pass over the frames
VALUES_AT_ONCE = 1 << 19  # of those, unpacked
CODES_AT_ONCE = 1 << 21  # for finding the distinct ones, if a frame has one for each site


def encode(sites: Sites, donor: Array, slot: Array | int, acceptor: Array) -> Array:
    pair = np.minimum(donor, acceptor) * len(sites) + np.maximum(donor, acceptor)
    return np.asarray((pair * 2 + (donor > acceptor)) * sites.most_hydrogens + slot)


def decode(sites: Sites, codes: Array) -> tuple[Array, Array, Array]:
    """The donors, the slots of their hydrogens, and the acceptors."""
    directed, slot = np.divmod(codes, sites.most_hydrogens)
    low, high = np.divmod(directed // 2, len(sites))
    downward = directed % 2 == 1
    return np.where(downward, high, low), slot, np.where(downward, low, high)


def pair_of(sites: Sites, codes: Array) -> Array:
    """A number that is the same for all bonds between two atoms."""
    return np.asarray(codes // (2 * sites.most_hydrogens))


class Ranks(NamedTuple):
    """Numbers for each site, by which bonds are listed."""

    donors: Array
    acceptors: Array


def listed(search: Search, codes: Array, ranks: Ranks) -> Array:
    """Some distinct codes as an index file lists them: in order, and if bonds are merged, one for each pair."""
    sites = search.sites
    donor, slot, acceptor = decode(sites, codes)
    if search.merged:
        if len(search.groups) == 1:  # where the two could swap roles, the lower stands as the donor
            (party,) = [search.bounds[group] for group in search.groups]
            swap = (donor > acceptor) & party.donates[acceptor] & party.accepts[donor]
            donor, acceptor = np.where(swap, acceptor, donor), np.where(swap, donor, acceptor)
        codes = encode(sites, donor, 0, acceptor)
    codes = codes[np.lexsort((slot, ranks.acceptors[acceptor], ranks.donors[donor]))]
    return codes[np.sort(np.unique(pair_of(sites, codes), return_index=True)[1])] if search.merged else codes


class Recorder(Part):
    """Keeps the codes of each frame, for a `History`."""

    bonded, near, bridged = Lists(), Lists(), Lists()

    def measure(self, search: Search, frame: Frame, parties: list[Party], bonds: Bonds) -> dict[str, Any]:
        if not self.bonded.wanted:
            return {}
        sites = search.sites
        codes = np.sort(encode(sites, bonds.donor, bonds.slot, bonds.acceptor))
        found: dict[str, Any] = {"bonded": codes}
        if self.near.wanted:
            found["near"] = np.sort(np.append(codes, encode(sites, bonds.missed_donor, 0, bonds.missed_acceptor)))
        if self.bridged.wanted:
            bridges = search.bridges(frame, parties)
            bridged = encode(sites, bridges.donor, bridges.slot, bridges.acceptor)
            order = np.argsort(bridged)
            found["bridged"] = [bridged[order], bridges.solvent[order]]
        return found


@dataclass(eq=False)
class History:
    """The bonds of a whole run. Arrays with an entry for each bond follow `codes`."""

    search: Search
    ranks: Ranks
    bonded: Lists
    near: Lists
    bridged: Lists  # the codes, and the solvent site of each

    @property
    def times(self) -> Array:
        return self.bonded.times

    @cached_property
    def codes(self) -> Array:
        """The given triplets, or else every bond that some frame has."""
        if not self.search.given:
            return listed(self.search, self._tally[0], self.ranks)
        sites, (donor, link, acceptor) = self.search.sites, self.search.triplets.T
        return encode(sites, donor, link - sites.starts[donor], acceptor)

    @cached_property
    def usual_codes(self) -> Array:
        """`codes`, but a merged bond has the direction in which it is most often seen."""
        if not self.search.merged or self.search.sites.contact:
            return self.codes
        hydrogens, (codes, counts) = self.search.sites.most_hydrogens, self._tally
        directed, counts = _summed(codes // hydrogens, counts)
        by_count = directed[np.argsort(-counts, kind="stable")]
        pairs, first = np.unique(by_count // 2, return_index=True)
        return np.asarray(by_count[first][np.searchsorted(pairs, self.codes // (2 * hydrogens))] * hydrogens)

    @cached_property
    def _tally(self) -> tuple[Array, Array]:
        """The distinct codes, and the number of frames with each."""
        codes, counts = np.empty((2, 0), np.int64)
        frames = (lists[0] for lists in self.bonded)
        batch = max(1, CODES_AT_ONCE // len(self.search.sites))
        while some := list(islice(frames, batch)):
            new = np.concatenate(some, dtype=np.int64, casting="unsafe")
            codes, counts = _summed(np.append(codes, new), np.append(counts, np.ones_like(new)))
        return codes, counts

    @property
    def _divisor(self) -> int:
        return 2 * self.search.sites.most_hydrogens if self.search.merged else 1

    @cached_property
    def _sorting(self) -> Array:
        return np.argsort(self.codes, kind="stable")

    def existence(self, lists: Lists) -> Iterator[tuple[Array, Array]]:
        """A few bonds at a time: their places in `codes`, and a mask (bonds, frames) of when `lists` holds them."""
        # Being near is a matter of the donor and the acceptor, and not of one hydrogen.
        divisor = max(self._divisor, self.search.sites.most_hydrogens if lists is self.near else 1)
        frames = len(self.times)
        for places in _portions(self._sorting, BITS_AT_ONCE // frames):
            keys, columns = np.unique(self.codes[places] // divisor, return_inverse=True)
            bits = _packed((each[0] // divisor for each in lists), keys, frames)
            for part in _portions(np.arange(len(places)), VALUES_AT_ONCE // frames):
                packed = np.ascontiguousarray(bits[:, columns[part]].T)
                yield places[part], np.unpackbits(packed, axis=1, count=frames, bitorder="little").view(bool)

    def shares(self, lists: Lists) -> Array:
        """The fraction of the frames in which `lists` holds each bond."""
        shares = np.zeros(len(self.codes))
        for places, present in self.existence(lists):
            shares[places] = np.count_nonzero(present, axis=1) / len(self.times)
        return shares

    @cached_property
    def insertions(self) -> tuple[Array, Array]:
        """The number of bonds that solvent bridges in each frame, and the solvent atoms that ever do."""
        keys = np.unique(self.codes // self._divisor)
        counts, solvent = np.zeros(len(self.times), np.int64), np.zeros(len(self.search.sites), bool)
        for frame, (codes, sites) in enumerate(self.bridged):
            places, known = _find(keys, codes // self._divisor)
            counts[frame] = len(np.unique(places[known]))
            solvent[sites[known].astype(np.int64)] = True
        return counts, self.search.sites.atoms[solvent]


def _summed(keys: Array, counts: Array) -> tuple[Array, Array]:
    distinct, which = np.unique(keys, return_inverse=True)
    return distinct, np.bincount(which, counts, len(distinct)).astype(np.int64)


def _portions(items: Array, size: int) -> list[Array]:
    size = max(size, 1)
    return [items[start : start + size] for start in range(0, len(items), size)]


def _find(keys: Array, wanted: Array) -> tuple[Array, Array]:
    """Where each of `wanted` stands among the sorted `keys`, and whether it is there at all."""
    places = np.searchsorted(keys, wanted)
    return places, keys.take(places, mode="clip") == wanted if len(keys) else np.zeros(len(wanted), bool)


def _packed(lists: Iterable[Array], keys: Array, frames: int) -> Array:
    """Which of the `keys` each sorted list holds, with eight frames to a byte: (bytes, keys)."""
    bits = np.zeros(((frames + 7) // 8, len(keys)), np.uint8)
    for frame, present in enumerate(lists):
        start, end = np.searchsorted(present, [keys[0], keys[-1] + 1])
        places, known = _find(keys, present[start:end])
        bits[frame // 8, places[known]] |= np.uint8(1 << frame % 8)
    return bits

"""Counting in how many frames each pair occurs, where few of all the possible pairs ever do."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from selana import Array, Collector, Level, Lists, Matrix, Occupancies, SelanaError, counted, warn
from selana.results.looks import MOST_NAMED

MOST_PAIRS = 5_000_000
MOST_WAITING = 1 << 20  # codes, before they are counted
LARGEST_TIMELINE = 1 << 27  # pairs times frames
STATES = (Level("#FFFFFF", "Apart"), Level("#0072B2", "In contact"))


def encode(first: Array, second: Array) -> Array:
    """One number for each distinct pair of indices, in ascending order."""
    return np.unique(first.astype(np.int64) << 32 | second)


def decode(codes: Array) -> tuple[Array, Array]:
    return codes >> 32, codes & 0xFFFFFFFF


class Tally(Collector):
    """Is fed the codes of each frame's pairs. Its size follows the number of different pairs, not that of frames."""

    def __init__(self, file: str = "", title: str = "", **labels: Any) -> None:
        super().__init__(file, title, **labels)
        self._codes: Array = np.empty(0, np.int64)
        self._counts: Array = np.empty(0)
        self._waiting: list[Array] = []
        self._waiting_size = 0

    def absorb(self, sets: Sequence[Array]) -> None:
        self._waiting.append(sets[0].ravel())
        self._waiting_size += sets[0].size + 16  # an empty array takes room too
        if self._waiting_size > MOST_WAITING:
            self._count()

    def _count(self) -> None:
        codes = np.concatenate([self._codes, *self._waiting])
        weights = np.append(self._counts, np.ones(len(codes) - len(self._codes)))
        self._codes, places = np.unique(codes, return_inverse=True)
        self._counts, self._waiting, self._waiting_size = np.bincount(places, weights), [], 0
        if len(self._codes) > MOST_PAIRS:
            raise SelanaError(
                f"More than {MOST_PAIRS:,} different pairs come into contact, which is too many to list. "
                "Select fewer residues, or ask only for -on and -or."
            )

    def ranked(self) -> tuple[Array, Array]:
        """The codes and the fraction of frames that have each, the most frequent first."""
        self._count()
        order = np.argsort(-self._counts, kind="stable")
        return self._codes[order], self._counts[order] / len(self.times)

    def occupancies(self, roles: tuple[str, str], labels: Array, residues: Array) -> Occupancies:
        """A row for each pair. Its members are indices into `labels` and `residues`."""
        codes, shares = self.ranked()
        members = dict(zip(roles, decode(codes), strict=True))
        columns = {role: labels[member] for role, member in members.items()} | {"occupancy": shares}
        columns |= {f"{role}_resindex": residues[member] + 1 for role, member in members.items()}
        return Occupancies(columns, names=_names(codes[:MOST_NAMED], labels))

    def timeline(self, frames: Lists, labels: Array) -> Matrix:
        """When each pair is present, with the rows in the order of `occupancies`. Without any, it has an empty row."""
        codes, room = self.ranked()[0], max(LARGEST_TIMELINE // len(frames.times), 1)
        if len(codes) > room:
            warn(f"-ot has room for the {room:,} most frequent of {counted(len(codes), 'pair')}. For more, use -dt.")
            codes = codes[:room]
        present, order = np.zeros((len(frames.times), max(len(codes), 1)), np.uint8), np.argsort(codes)
        ascending = codes[order]
        for row, (found,) in zip(present, frames, strict=True):
            row[order[np.searchsorted(ascending, found[np.isin(found, ascending)])]] = 1
        step = 1 + len(codes) // MOST_NAMED
        names = dict(zip(range(1, len(codes) + 1, step), _names(codes[::step], labels), strict=True))
        axes: dict[str, Any] = {"xlabel": "Time", "xunit": "ps", "ylabel": "Pair", "label": "Pairs"}
        rows = np.arange(1, present.shape[1] + 1)
        return Matrix(frames.times, rows, present, categories=STATES, row_names=names, **axes)


def _names(codes: Array, labels: Array) -> list[str]:
    return [f"{labels[first]} – {labels[second]}" for first, second in zip(*decode(codes), strict=True)]

"""The lists of `selana check` that can have a line for each atom of each frame, and so have to be cut short."""

from collections.abc import Callable, Iterable, Iterator
from itertools import chain, islice
from typing import NamedTuple

from selana import Array, counted


class Remarks(NamedTuple):
    """Lines that are counted at once, but put into words only if they are shown."""

    number: int
    lines: Iterable[str]

    @classmethod
    def of(cls, *lines: str) -> "Remarks":
        return cls(len(lines), lines)

    @classmethod
    def about(cls, places: Array, wording: Callable[..., str]) -> "Remarks":
        """A line for each index, or for each row of indices."""
        return cls(len(places), (wording(*row) for row in (places if places.ndim > 1 else places[:, None])))

    @classmethod
    def joined(cls, parts: Iterable["Remarks"], heading: str = "") -> "Remarks":
        """The heading is left out if nothing follows it."""
        filled = [part for part in parts if part.number]
        filled[:0] = [cls.of(heading)] if filled and heading else []
        return cls(sum(part.number for part in filled), chain.from_iterable(part.lines for part in filled))


class Listing:
    """Keeps the first `most` lines that it is given, or all if that is 0, and counts the others."""

    def __init__(self, most: int, *parts: Remarks) -> None:
        self.most, self.total, self.kept = most, 0, list[str]()
        for part in parts:
            self.add(part)

    def add(self, remarks: Remarks) -> None:
        self.kept += islice(remarks.lines, self.most - len(self.kept) if self.most else None)
        self.total += remarks.number

    def __iter__(self) -> Iterator[str]:
        yield from self.kept
        if hidden := self.total - len(self.kept):
            yield f"... and {counted(hidden, 'more line')}. With -maxlines 0, all are shown."

"""The -settime question of the tools that join files, and the order in which the files are joined."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from selana import Questions, SelanaError, counted, warn

Start = float | Literal["continue", "last"]
INSTRUCTIONS = """\
Give the new start of each file, as one of these:
  a time   in {unit}
  c        continue: the file starts where the one before it ends, as when each run began at time 0
  l        last: the file's times move by as much as those of the one before it
With a c or an l, the files keep the order in which they were given."""


@dataclass(frozen=True)
class Piece:
    """One of the files to join. Times are in ps."""

    number: int  # its place among the files as they were given, from 0
    path: Path
    own_start: float  # the time that its first frame has in the file
    start: Start

    def shift(self, previous_shift: float, continues_at: float) -> float:
        """What to add to the file's times, given what was added to the file before it and where a `c` starts."""
        if self.start == "last":
            return previous_shift
        return (continues_at if self.start == "continue" else self.start) - self.own_start


def ask_starts(
    questions: Questions, paths: Sequence[Path], own_starts: Sequence[float], unit: str = "ps", ps_per_unit: float = 1
) -> list[str]:
    """An answer for each file: a time in `unit`, c or l. `own_starts` are in ps."""
    questions.show(INSTRUCTIONS.format(unit=unit))
    words: list[str] = []
    for path, own_start in zip(paths, own_starts, strict=True):
        question = f"New start of {path}, which now starts at {own_start / ps_per_unit:.10g} {unit}"
        while (word := questions.word(question)) is not None and _parse(word) is None:
            warn(f"'{word}' is not a time, c or l. The next answer is taken for {path}.")
        if word is None:
            raise SelanaError(f"-settime got no start for {path}. Answer with a time, c or l for each file.")
        words.append(word)
    return words


def arrange(
    paths: Sequence[Path], own_starts: Sequence[float], words: Sequence[str], sort: bool, ps_per_unit: float = 1
) -> list[Piece]:
    """The files in the order in which they are joined. Without `words`, each keeps its own times.

    The first piece always has a time as its start. Files with equal starts stay in the order given.
    """
    if words and len(words) != len(paths):
        raise SelanaError(f"-starts has {counted(len(words), 'value')} for {counted(len(paths), 'file')}.")
    starts = [_start(word, ps_per_unit) for word in words] or list[Start](own_starts)
    sort = sort and not any(isinstance(start, str) for start in starts)
    if isinstance(starts[0], str):  # no file comes before it, and GROMACS then starts at 0
        starts[0] = 0.0
    pieces = [Piece(number, *each) for number, each in enumerate(zip(paths, own_starts, starts, strict=True))]
    return sorted(pieces, key=lambda piece: piece.start) if sort else pieces


def _start(word: str, ps_per_unit: float) -> Start:
    if (start := _parse(word)) is None:
        raise SelanaError(f"-starts takes a time, c or l for each file, not '{word}'.")
    return start if isinstance(start, str) else start * ps_per_unit


def _parse(word: str) -> Start | None:
    if word.lower().startswith("c"):
        return "continue"
    if word.lower().startswith("l"):
        return "last"
    try:
        time = float(word)
    except ValueError:
        return None
    return time if math.isfinite(time) else None

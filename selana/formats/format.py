"""How an input format is declared, and told from the others."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from selana.formats.reader import Reader
from selana.model.topology import Configuration


@dataclass(frozen=True, eq=False)
class Format:
    """A format holds frames, a structure, or both."""

    name: str
    suffixes: tuple[str, ...]  # several formats may share one, if `fits` tells them apart
    # The second argument is the structure of -s, for a format that lacks the number of atoms or part of the box.
    frames: Callable[[Path, Configuration | None], Reader] | None = None
    structure: Callable[[Path], Configuration] | None = None
    # Whether a file that starts with these bytes is of this format. Text comes as UTF-8 with plain line ends.
    fits: Callable[[bytes], bool] | None = None
    unmistakable: bool = False  # whether `fits` is sure enough to overrule any extension


def starting_with(*marks: bytes, at: int = 0) -> Callable[[bytes], bool]:
    return lambda start: start[at:].startswith(marks)

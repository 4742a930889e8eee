"""Reading the files that tools take besides structures and trajectories."""

from pathlib import Path

from selana.formats.ndx import read_ndx
from selana.model.groups import Group


def read_groups(path: str | Path) -> list[Group]:
    """The groups of an index file."""
    return read_ndx(Path(path))

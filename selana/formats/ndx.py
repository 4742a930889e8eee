"""NDX: index groups, and residuetypes.dat, which decides the default ones."""

import re
from collections.abc import Iterable
from pathlib import Path
from typing import IO

import numpy as np

from selana.errors import SelanaError
from selana.formats.source import read_text
from selana.model.groups import Group

HEADER = re.compile(r"^[ \t]*\[(.*)\][ \t]*(?:;.*)?$", re.MULTILINE)
COMMENT = re.compile(r"[;#].*")


def read_ndx(path: Path) -> list[Group]:
    before, *parts = HEADER.split(read_text(path))
    if stray := COMMENT.sub("", before).split():
        raise SelanaError(f"{path} is not an index file: it starts with {stray[0][:40]!r}, not with a [ group ].")
    groups = []
    for name, body in zip(parts[::2], parts[1::2], strict=True):
        words = COMMENT.sub("", body).split()
        try:
            numbers = np.array(words, np.int64)
        except (ValueError, OverflowError):
            bad = next(word for word in words if not re.fullmatch(r"[0-9]{1,18}", word))
            raise SelanaError(f"{path}: group '{name.strip()}' holds {bad[:40]!r}, which is no atom number.") from None
        if (numbers < 1).any():
            raise SelanaError(f"{path}: group '{name.strip()}' holds the index {numbers.min()}. Atoms count from 1.")
        groups.append(Group(name.strip(), numbers - 1))
    if not groups:
        raise SelanaError(f"{path} holds no index groups.")
    return groups


def write_ndx(file: IO[bytes], groups: Iterable[Group], per_line: int = 15, heading: str = "[ {} ]") -> None:
    for name, atoms in groups:
        numbers = (np.asarray(atoms) + 1).tolist()
        rows = [numbers[at : at + per_line] for at in range(0, len(numbers), per_line)]
        lines = [heading.format(" ".join(name.split())), *(" ".join(["%4d"] * len(row)) % tuple(row) for row in rows)]
        file.write(("\n".join(lines) + "\n").encode())


def read_residue_classes(path: Path) -> dict[str, str]:
    classes: dict[str, str] = {}
    for number, line in enumerate(read_text(path).split("\n"), 1):
        words = line.partition(";")[0].split()
        if len(words) not in (0, 2):
            raise SelanaError(f"{path}, line {number}: expected a residue name and its class, such as 'ALA Protein'.")
        if words:
            classes.setdefault(words[0], words[1])
    return classes

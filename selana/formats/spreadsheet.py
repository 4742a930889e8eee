"""Writing CSV at full precision."""

import csv
import io
from collections.abc import Iterable, Sequence
from typing import IO

import numpy as np

from selana.numerics.arrays import Array, row_chunks


def as_text(cell: str) -> str:
    """A spreadsheet would run a cell that starts like a formula."""
    cell = " ".join(cell.split())
    return f"'{cell}" if cell.startswith(("=", "+", "-", "@")) else cell


def write_records(file: IO[bytes], records: Iterable[Sequence[object]]) -> None:
    text = io.StringIO()
    rows = ([as_text(cell) if isinstance(cell, str) else cell for cell in record] for record in records)
    csv.writer(text, lineterminator="\n").writerows(rows)
    file.write(text.getvalue().encode(errors="replace"))


def write_numbers(file: IO[bytes], x: Array, y: Array, labels: Sequence[str] = ()) -> None:
    """Each number has the fewest digits that read back as itself."""
    for rows in row_chunks(y):
        lines = [",".join(row) for row in np.column_stack([x[rows].astype(str), y[rows].astype(str)]).tolist()]
        if len(labels):
            quoted = (as_text(label).replace('"', '""') for label in labels[rows])
            lines = [f'{line},"{label}"' for line, label in zip(lines, quoted, strict=True)]
        file.write(("\n".join(lines) + "\n").encode(errors="replace"))

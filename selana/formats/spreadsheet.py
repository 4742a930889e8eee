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
        columns = [_lines(x[rows, None]), _lines(y[rows])] if y.shape[1] else [_lines(x[rows, None])]
        if len(labels):
            quoted = (as_text(label).replace('"', '""') for label in labels[rows])
            columns.append([f'"{label}"'.encode(errors="replace") for label in quoted])
        file.write(b"\n".join(map(b",".join, zip(*columns, strict=True))) + b"\n")


def _lines(values: Array) -> list[bytes]:
    """A JSON library writes the same digits many times sooner than NumPy, but knows neither NaN nor infinity."""
    import orjson

    if values.dtype.kind not in "iuf" or np.isinf(values).any():
        return [",".join(row).encode() for row in values.astype(str).tolist()]
    native = np.ascontiguousarray(values, values.dtype.newbyteorder("="))
    return orjson.dumps(native, option=orjson.OPT_SERIALIZE_NUMPY)[2:-2].replace(b"null", b"nan").split(b"],[")

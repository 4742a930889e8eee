"""What -split does in every tool: a new run starts wherever the time is zero."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from selana import Array, Table, Tables


def restarts(times: Array) -> list[int]:
    """The frames, after the first, at which the time is zero."""
    return [int(row) for row in np.flatnonzero(np.abs(times) < 1e-5) if row]


def runs_of(times: Array) -> list[slice]:
    return [slice(start, end) for start, end in pairwise([0, *restarts(times), len(times)])]


def split_at_restarts(table: Table) -> Table | Tables:
    parts = [replace(table, x=table.x[run], y=table.y[run]) for run in runs_of(table.x)]
    return Tables(parts, table.title, marks="between") if len(parts) > 1 else table

"""The secondary structure of each residue in each frame, as a result."""

from collections.abc import Iterator, Sequence
from typing import IO

import numpy as np

from selana import Array, Level, Matrix, ResidueAxis, Style, Text
from selana.numerics.physics.secondary import CODES
from selana.toolbox import row_chunks

# The names, colours and order of GROMACS's map, which scripts that read the .xpm rely on.
LEVELS = (
    Level("#FFFFFF", "Coil", "~"),
    Level("#FF0000", "B-Sheet", "E"),
    Level("#000000", "B-Bridge", "B"),
    Level("#008000", "Bend", "S"),
    Level("#FFFF00", "Turn", "T"),
    Level("#0000FF", "A-Helix", "H"),
    Level("#800080", "5-Helix", "I"),
    Level("#808080", "3-Helix", "G"),
    Level("#E6E6E6", "Chain_Separator", "="),
    Level("#008080", "PPII-Helix", "P"),
)


def state_counts(states: Array) -> Array:
    """How often each of `CODES` occurs in each row."""
    return np.column_stack([(states == state).sum(axis=1) for state in range(len(CODES))])


class StructureMap(Matrix):
    """A matrix over times and residues. As a .dat, it is a line of letters for each frame."""

    suffixes = (".dat", ".txt", *Matrix.suffixes)  # type: ignore[assignment]

    @classmethod
    def of(cls, times: Array, states: Array, levels: Sequence[Level], rows: ResidueAxis) -> "StructureMap":
        """`states` are indices into `levels`."""
        found = cls(times, np.arange(states.shape[1]) + 1, states, categories=levels, yresidues=rows)
        found.xlabel, found.xunit, found.ylabel = "Time", "ps", "Residue"
        return found

    def strings(self) -> Iterator[str]:
        letters = np.array([level.code for level in self.categories], "S1")
        for rows in row_chunks(self.values):
            yield from (row.tobytes().decode() for row in letters[self.values[rows]])

    def write(self, file: IO[bytes], suffix: str, style: Style) -> None:
        if suffix in Text.suffixes:
            Text(self.strings).write(file, suffix, style)
        else:
            super().write(file, suffix, style)

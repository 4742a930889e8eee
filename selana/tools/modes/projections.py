"""The projections of a trajectory on eigenvectors, as results."""

import io
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import IO, Any

import numpy as np

from selana import Array, Structure, Style, Table, Tables, Topology
from selana.numerics.series.times import runs_of

MOST_RESIDUES = 10_000  # that a .pdb can number


def as_stacked_graphs(tables: list[Table], extra_lines: int = 0) -> Tables:
    """GROMACS sets up a graph for each vector in place of legends. Its header is at least five lines longer."""
    tables[0].xvg_legends, tables[0].xvg_extra_lines = (), 5 + extra_lines
    return Tables(tables)


@dataclass(frozen=True)
class Projections:
    times: Array
    values: Array  # (frames, vectors)
    numbers: Array  # of the vectors
    unit: str
    split: bool = False  # a new run starts wherever the time is zero

    @property
    def runs(self) -> list[slice]:
        return runs_of(self.times) if self.split else [slice(0, len(self.times))]

    def against_time(self) -> Tables:
        """A set for each vector and run."""
        labels: dict[str, Any] = {"ylabel": "Projection", "unit": self.unit, "decimals": 5}
        runs = self.runs
        tables = [
            Table(self.times[run], column[run], legends=[f"vec {number}"], **labels)
            for number, column in zip(self.numbers, self.values.T, strict=True)
            for run in runs
        ]
        return as_stacked_graphs(tables, extra_lines=2)

    def in_a_plane(self) -> Table | Tables:
        """The last vector against the first."""
        across, up = (f"Projection on eigenvector {number}" for number in self.numbers[[0, -1]])
        labels: dict[str, Any] = {"xlabel": across, "xunit": self.unit, "ylabel": up, "unit": self.unit}
        x, y = self.values[:, 0].astype(float).round(5), self.values[:, -1]
        tables = [Table(x[run], y[run], decimals=5, look="points", xvg_extra_lines=0, **labels) for run in self.runs]
        return tables[0] if len(tables) == 1 else Tables(tables, marks="between")

    def in_space(self) -> Structure:
        """An atom for each frame, with a fourth vector as its B-factor."""
        frames, fourth = np.arange(len(self.times)), len(self.numbers) > 3
        title = f"Projection on eigenvectors {', '.join(map(str, self.numbers[:4]))}"
        if fourth or self.split:
            residues = np.concatenate([frames[: run.stop - run.start] + 1 for run in self.runs])
        else:
            residues = np.ceil(frames * min(1, MOST_RESIDUES / len(frames))).astype(int)
        return (Trail if fourth or self.split else Structure)(
            Topology.of_points("PRJ", residues),
            frames,
            np.array(self.values[:, :3]),
            np.eye(3),
            title=title,
            bfactors=10 * self.values[:, 3] if fourth else None,  # in Å, like the coordinates of a .pdb
        )


class Trail(Structure):
    """In a .pdb, bonds join each atom to the next, until the residue numbers start again."""

    def write(self, file: IO[bytes], suffix: str, style: Style) -> None:
        if suffix != ".pdb":
            super().write(file, suffix, style)
            return
        super().write(plain := io.BytesIO(), suffix, style)
        atom, bonds = 0, []
        for line in plain.getvalue().splitlines(keepends=True):
            if line.startswith(b"ATOM"):
                if self.topology.resnrs[atom] > 1:
                    bonds.append(b"CONECT%5d%5d\n" % (atom, atom + 1))
                elif atom:
                    file.write(b"TER\n")
                atom += 1
            file.write(line)
        file.writelines(bonds if atom < 100_000 else [])  # beyond that, the serial numbers repeat


class Extremes(Structure):
    """In a .pdb of two or three frames each is a chain of its own, so that viewers can colour them."""

    def pieces(self) -> Iterator[tuple[Structure, slice]]:
        if len(self.positions) > 3:
            yield from super().pieces()
            return
        for frame, chain in enumerate("ABC"[: len(self.positions)]):
            yield replace(self, topology=self.topology.with_columns(chains=chain)), slice(frame, frame + 1)

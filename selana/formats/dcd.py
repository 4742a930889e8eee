"""DCD: the trajectories of CHARMM and NAMD."""

import struct
from collections.abc import Iterator

import numpy as np

from selana.formats.writer import Bytes, Snapshots, Writer
from selana.numerics.arrays import Array
from selana.numerics.boxes import lengths_and_angles
from selana.numerics.units import ANGSTROM

AKMA = 0.04888821  # ps in CHARMM's unit of time
USUAL_STEP = 0.002  # ps
CHARMM_VERSION = 24


def _record(content: bytes) -> bytes:
    """Fortran puts a record's length before and after it."""
    return b"".join([length := struct.pack("<i", len(content)), content, length])


class DcdWriter(Writer):
    def header(self, times: Array) -> bytes:
        """The format has only a first time and a spacing, both as numbers of steps."""
        spacing = abs(times[-1] - times[0]) / max(len(times) - 1, 1) or 1.0
        steps = max(1, round(spacing / USUAL_STEP)) if np.abs(times).max() + spacing < 2**30 * USUAL_STEP else 1
        first = int(np.clip(round(times[0] / spacing * steps), -(2**31), 2**31 - 1))
        numbers = len(times), first, steps, steps * len(times) % 2**31, spacing / steps / AKMA, True, CHARMM_VERSION
        title = struct.pack("<i80s", 1, self.title.encode().ljust(80))
        records = struct.pack("<4s4i20xfi32xi", b"CORD", *numbers), title, struct.pack("<i", len(self.atoms))
        return b"".join(map(_record, records))

    def encoded(self, frames: Snapshots) -> Iterator[Bytes]:
        for box, positions in zip(frames.boxes, frames.vectors["positions"], strict=True):
            (a, b, c), angles = lengths_and_angles(box / ANGSTROM)
            alpha, beta, gamma = np.sin(np.radians(90 - angles))  # as NAMD and VMD write them: cosines
            axes = (positions.T / ANGSTROM).astype("<f4")
            yield b"".join(map(_record, [struct.pack("<6d", a, gamma, b, beta, alpha, c), *map(bytes, axes)]))

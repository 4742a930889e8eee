"""Files that encoded frames are appended to, one file after another."""

import contextlib
import os
from collections.abc import Sequence
from pathlib import Path
from typing import IO

import numpy as np

from selana.formats.output import check_writable, is_among, refuse_overwriting, replacing
from selana.formats.writer import Bytes, Writer

FLUSHED = 32 << 20  # bytes that are handed to the disk at a time


class FrameFiles(contextlib.ExitStack):
    """Each file takes its name when the next is begun, or when the `with` block ends without an error.

    With `in_place` a file may replace one of the `inputs`, which is then always backed up.
    """

    def __init__(
        self, writer: Writer, paths: Sequence[Path], backup: bool, inputs: Sequence[Path], in_place: bool
    ) -> None:
        super().__init__()
        refuse_overwriting([] if in_place else paths, inputs)
        self.writer, self.paths, self.written = writer, paths, list[Path]()
        self._backups = [backup or is_among(path, inputs) for path in paths]
        for path, kept in zip(paths, self._backups, strict=True):
            if path.exists():
                check_writable(path, kept)
        self._place, self._size, self._flushed = -1, 0, 0
        self._file: IO[bytes]

    def write(self, place: int, time: float, frame: Bytes) -> None:
        """Append a frame to the file `paths[place]`."""
        if place != self._place:
            self.close()
            self._begin(place, time)
        self._times.append(time)
        self._file.write(frame)
        self._size += len(frame)
        if self._size - self._flushed > FLUSHED:
            _start_writing(self._file)
            self._flushed = self._size

    def _begin(self, place: int, time: float) -> None:
        self._place, self._times, self._size, self._flushed = place, list[float](), 0, 0
        self._file = self.enter_context(replacing(self.paths[place], self._backups[place]))
        self._header = self.writer.header(np.array([time]))
        self._file.write(self._header)
        self.push(self._finish)

    def _finish(self, failure: object, *_: object) -> None:
        if failure is None and (header := self.writer.header(np.array(self._times))) != self._header:
            self._file.seek(0)
            self._file.write(header)
        self.written.append(self.paths[self._place])


def _start_writing(file: IO[bytes]) -> None:
    """So the disk works beside the threads, and the memory of what it has taken serves again."""
    with contextlib.suppress(AttributeError, OSError):  # not on macOS, and not for a pipe
        os.posix_fadvise(file.fileno(), 0, 0, os.POSIX_FADV_DONTNEED)

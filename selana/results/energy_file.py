"""The frames of an energy file."""

import shutil
import tempfile
import weakref
from collections.abc import Iterable, Sequence
from typing import IO

from selana.errors import SelanaError, counted
from selana.formats.edr_frames import EnergyFrame, frame_bytes, header_bytes
from selana.results.base import Result, Style

IN_MEMORY = 1 << 24  # bytes


class EnergyFile(Result):
    """An .edr file whose numbers have `real` bytes. Until it is saved, a large one waits in a temporary file."""

    suffixes = (".edr",)

    def __init__(
        self, names: Sequence[str], units: Sequence[str], frames: Iterable[EnergyFrame], real: int = 4, title: str = ""
    ) -> None:
        self.names, self.units, self.title = list(names), list(units), title
        self.n_frames = 0
        self.last: EnergyFrame | None = None
        self._store = tempfile.SpooledTemporaryFile(IN_MEMORY)  # noqa: SIM115
        weakref.finalize(self, self._store.close)
        self._keep(header_bytes(names, units))
        for frame in frames:
            self._keep(frame_bytes(frame, real))
            self.n_frames, self.last = self.n_frames + 1, frame

    def _keep(self, data: bytes) -> None:
        try:
            self._store.write(data)
        except OSError as error:
            raise SelanaError(
                f"Cannot keep the energies in {tempfile.gettempdir()}: {error.strerror}. Set TMPDIR to another folder."
            ) from None

    def write(self, file: IO[bytes], suffix: str, style: Style) -> None:
        self._store.seek(0)
        shutil.copyfileobj(self._store, file)

    def describe(self) -> str:
        return f"{counted(len(self.names), 'term')}, {counted(self.n_frames, 'frame')}"

"""The one place where input files are opened, unpacked and decoded."""

import bz2
import codecs
import collections
import contextlib
import gzip
import io
import lzma
import os
import shutil
import stat
import tempfile
import threading
import weakref
import zlib
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import IO, Any

from selana.errors import SelanaError, warn
from selana.numerics.arrays import Array
from selana.numerics.jit import kernel
from selana.numerics.jit.primitives import read_at

CHUNK = 1 << 20
MOST_OPEN = 64  # files; the others are opened again when they are read
PACKED_SUFFIXES = (".gz", ".bz2", ".xz")
UNPACKERS: Mapping[bytes, Callable[[IO[bytes]], Any]] = {
    b"\x1f\x8b": gzip.open,
    b"BZh": bz2.open,
    b"\xfd7zXZ": lzma.open,
}
READ_ERRORS = (OSError, EOFError, zlib.error, lzma.LZMAError)


def suffix_of(path: Path) -> str:
    """The extension that tells the format, in lower case and without `.gz` or the like."""
    name = Path(path.name.lower())
    return (Path(name.stem) if name.suffix in PACKED_SUFFIXES else name).suffix


def start_of(path: Path, size: int = 4096) -> bytes:
    """A file's first bytes, unpacked, and if they are text then as UTF-8. None are taken from a pipe."""
    with contextlib.suppress(*READ_ERRORS):  # the format's reader says what is wrong
        if path.is_file():
            with path.open("rb") as file:
                start: bytes = (_unpacking(file) or file).read(size)
            return decode(start).encode() if _wide_encoding(start) or b"\0" not in start else start
    return b""


def _unpacking(file: IO[bytes]) -> Any:
    """A stream of the unpacked bytes, or None if the file is not packed."""
    start = os.pread(file.fileno(), 8, 0)
    return next((unpack(file) for mark, unpack in UNPACKERS.items() if start.startswith(mark)), None)


def _wide_encoding(start: bytes) -> str | None:
    if start.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if start.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    even, odd = start[0:200:2], start[1:200:2]
    if odd and not any(odd) and all(even):
        return "utf-16-le"
    return "utf-16-be" if odd and not any(even) and all(odd) else None


def decode(data: bytes) -> str:
    """Text in UTF-8, UTF-16 or a Western code page, with plain line ends."""
    try:
        text = data.decode(_wide_encoding(data) or "utf-8-sig")
    except UnicodeDecodeError:
        text = data.decode("cp1252", errors="replace")
    return text.replace("\r\n", "\n").replace("\r", "\n").replace("\xa0", " ").removesuffix("\x1a")


def read_text(path: Path) -> str:
    source = Source(path)
    text = decode(source.read(0, source.size))
    if "\0" in text:
        raise SelanaError(f"{path} is not a text file.")
    return text


class Opened:
    """An open file, which closes when nothing refers to it. Hold it for as long as its descriptor is in use."""

    def __init__(self, file: IO[bytes]) -> None:
        self.file, self.descriptor = file, file.fileno()
        weakref.finalize(self, file.close)


_open_files: collections.OrderedDict[object, Opened] = collections.OrderedDict()
_opening = threading.RLock()


class Source:
    """The bytes of a file, for any number of threads. Packed files and wide text go through a temporary copy.

    `path` names the file in messages. `location` is where it was at first, whatever the working folder is now.
    """

    def __init__(self, path: Path, text: bool = False, location: Path | None = None) -> None:
        self.path, self.text, self.location = path, text, location or path.absolute()
        self._key, self._identity = object(), 0
        self._pipe: Opened | None = None  # what came through a pipe cannot be read again
        weakref.finalize(self, _open_files.pop, self._key, None)
        self.size = os.fstat(self.opened().descriptor).st_size
        if not self.size:
            raise SelanaError(f"{path} is empty.")

    def __reduce__(self) -> tuple[object, ...]:
        return Source, (self.path, self.text, self.location)

    def opened(self) -> Opened:
        with _opening:
            found = self._pipe or _open_files.pop(self._key, None) or self._open()
            _open_files[self._key] = found
            while len(_open_files) > MOST_OPEN:
                _open_files.popitem(last=False)
        return found

    def _open(self) -> Opened:
        try:
            found = Opened(self.location.open("rb"))
            status = os.fstat(found.descriptor)
            if self._identity not in (0, status.st_ino):
                raise SelanaError(f"{self.path} has been replaced since it was loaded. Load it again.")
            self._identity, piped = status.st_ino, not stat.S_ISREG(status.st_mode)
            found = Opened(_copy_of(found.file)) if piped else found
            if stream := _unpacking(found.file):
                found = Opened(_unpacked(stream, self.path))
        except READ_ERRORS as error:
            raise SelanaError(f"Cannot read {self.path}: {getattr(error, 'strerror', None) or error}.") from None
        start = os.pread(found.descriptor, 4096, 0)
        old_line_ends = b"\r" in start and b"\n" not in start
        if self.text and (_wide_encoding(start) or start.startswith(codecs.BOM_UTF8) or old_line_ends):
            found.file.seek(0)
            found = Opened(_copy_of(io.BytesIO(decode(found.file.read()).encode())))
        self._pipe = found if piped else None
        return found

    def read(self, offset: int, size: int) -> bytes:
        parts, end, file = [], min(offset + size, self.size), self.opened()
        while offset < end and (part := os.pread(file.descriptor, end - offset, offset)):
            parts.append(part)
            offset += len(part)
        return b"".join(parts)

    def read_into(self, buffer: Array, offset: int) -> None:
        done, file = 0, self.opened()
        while done < len(buffer):
            count = read_at(file.descriptor, buffer[done:], offset + done)
            if not count:
                raise SelanaError(f"{self.path} became shorter while it was being read.")
            done += count

    def read_pieces(self, buffer: Array, starts: Array, offsets: Array) -> None:
        """Fill each `buffer[starts[i] : starts[i + 1]]` from `offsets[i]`."""
        file = self.opened()
        for piece in range(_read_pieces(file.descriptor, buffer, starts, offsets), len(offsets)):
            self.read_into(buffer[starts[piece] : starts[piece + 1]], int(offsets[piece]))

    def lines(self) -> Iterator[bytes]:
        """Every line, with its line end."""
        rest = b""
        for offset in range(0, self.size, CHUNK):
            *whole, rest = (rest + self.read(offset, CHUNK)).split(b"\n")
            yield from (line + b"\n" for line in whole)
        if rest:
            yield rest

    def contains(self, pattern: bytes, start: int) -> bool:
        return any(pattern in self.read(offset, CHUNK + len(pattern)) for offset in range(start, self.size, CHUNK))


@kernel
def _read_pieces(descriptor: int, buffer: Array, starts: Array, offsets: Array) -> int:
    """Returns how many came whole. From Python, each read would hand the interpreter lock to another thread."""
    for i in range(len(offsets)):
        if read_at(descriptor, buffer[starts[i] : starts[i + 1]], offsets[i]) < starts[i + 1] - starts[i]:
            return i
    return len(offsets)


def _unpacked(stream: Any, path: Path) -> IO[bytes]:
    copy = tempfile.TemporaryFile()  # noqa: SIM115
    try:
        copy.writelines(iter(stream.read1, b""))
    except EOFError:
        if suffix_of(path) not in (".xtc", ".trr"):  # in text, the place of a cut cannot always be told
            raise
        warn(f"{path} is cut short. What can be unpacked of it is used.")
    copy.flush()
    return copy


def _copy_of(stream: IO[bytes]) -> IO[bytes]:
    copy = tempfile.TemporaryFile()  # noqa: SIM115
    shutil.copyfileobj(stream, copy)
    copy.seek(0)
    return copy

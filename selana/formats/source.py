"""The one place where input files are opened, unpacked and decoded."""

import codecs
import gzip
import os
import shutil
import stat
import tempfile
import weakref
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import IO

from selana.errors import SelanaError, warn
from selana.numerics.arrays import Array
from selana.numerics.jit import kernel
from selana.numerics.jit.primitives import read_at

CHUNK = 1 << 20


def suffix_of(path: Path) -> str:
    """The extension that tells the format, in lower case and without `.gz`."""
    return Path(path.name.lower().removesuffix(".gz")).suffix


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


def read_text(path: Path, may_be_empty: bool = False) -> str:
    source = Source(path, may_be_empty=may_be_empty)
    text = decode(source.read(0, source.size))
    if "\0" in text:
        raise SelanaError(f"{path} is not a text file.")
    return text


class Source:
    """The bytes of a file, for any number of threads. Packed files and wide text go through a temporary copy."""

    def __init__(self, path: Path, text: bool = False, may_be_empty: bool = False) -> None:
        self.path, self.text = path, text
        try:
            self._use(path.open("rb"))
            if not stat.S_ISREG(os.fstat(self.descriptor).st_mode):
                self._use(_copy_of(self._file))
            if self.read(0, 2) == b"\x1f\x8b":
                self._use(_unpacked(self._file, path))
        except (OSError, EOFError, zlib.error) as error:
            raise SelanaError(f"Cannot read {path}: {getattr(error, 'strerror', None) or error}.") from None
        start = self.read(0, 4096)
        if text and (
            _wide_encoding(start) or start.startswith(codecs.BOM_UTF8) or (b"\r" in start and b"\n" not in start)
        ):
            plain = tempfile.TemporaryFile()  # noqa: SIM115
            plain.write(decode(self.read(0, self.size)).encode())
            plain.flush()
            self._use(plain)
        if not self.size and not may_be_empty:
            raise SelanaError(f"{path} is empty.")

    def _use(self, file: IO[bytes]) -> None:
        self._file, self.descriptor, self.size = file, file.fileno(), os.fstat(file.fileno()).st_size
        weakref.finalize(self, file.close)

    def __reduce__(self) -> tuple[object, ...]:
        return Source, (self.path.absolute(), self.text)

    def read(self, offset: int, size: int) -> bytes:
        parts, end = [], min(offset + size, self.size)
        while offset < end and (part := os.pread(self.descriptor, end - offset, offset)):
            parts.append(part)
            offset += len(part)
        return b"".join(parts)

    def read_into(self, buffer: Array, offset: int) -> None:
        done = 0
        while done < len(buffer):
            count = os.preadv(self.descriptor, [buffer[done:].data], offset + done)
            if not count:
                raise SelanaError(f"{self.path} became shorter while it was being read.")
            done += count

    def read_pieces(self, buffer: Array, starts: Array, offsets: Array) -> None:
        """Fill each `buffer[starts[i] : starts[i + 1]]` from `offsets[i]`."""
        for piece in range(_read_pieces(self.descriptor, buffer, starts, offsets), len(offsets)):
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


def _unpacked(packed: IO[bytes], path: Path) -> IO[bytes]:
    copy, stream = tempfile.TemporaryFile(), gzip.GzipFile(fileobj=packed)  # noqa: SIM115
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

"""Output files, which appear whole or not at all."""

import contextlib
import os
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import IO

from selana.errors import SelanaError, note

MOST_BACKUPS = 99
BUFFER = 1 << 17  # bytes; it gathers small frames, and lets large ones pass without a copy


def check_writable(path: Path, backup: bool) -> None:
    """Fail now on what would fail after the long work."""
    folder = path.resolve().parent
    if path.is_dir():
        raise SelanaError(f"Cannot write {path}: it is a folder.")
    if not folder.is_dir():
        raise SelanaError(f"Cannot write {path}: the folder {path.parent} does not exist.")
    try:
        (trial := _draft_of(path)).touch()
        trial.unlink()
    except OSError as error:
        raise SelanaError(f"Cannot write {path}: {error.strerror}.") from None
    if backup and path.is_file():
        _backup_of(path.resolve())


def is_among(path: Path, others: Iterable[Path]) -> bool:
    return path.exists() and any(each.exists() and path.samefile(each) for each in others)


def refuse_overwriting(outputs: Iterable[Path], inputs: Sequence[Path]) -> None:
    for path in outputs:
        if is_among(path, inputs):
            raise SelanaError(f"{path} is an input, and would be written over. Give the output another name.")


@contextlib.contextmanager
def replacing(path: Path, backup: bool = False) -> Iterator[IO[bytes]]:
    """A file that takes the name `path` only once it is complete and on disk."""
    target, draft = path.resolve(), _draft_of(path)
    try:
        if target.exists() and not target.is_file():  # a pipe or a device
            with target.open("wb") as file:
                yield file
            return
        with draft.open("xb", BUFFER) as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        if backup and target.exists():
            _keep(target, copy := _backup_of(target))
            note(f"Backed up {path} to {copy.name}")
        draft.replace(target)
    except OSError as error:
        raise SelanaError(f"Cannot write {path}: {error.strerror or error}.") from None
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()


def _draft_of(path: Path) -> Path:
    target = path.resolve()
    return target.with_name(f".{target.name[:200]}.{os.urandom(4).hex()}.part")


def _backup_of(path: Path) -> Path:
    for number in range(1, MOST_BACKUPS + 1):
        if not (copy := path.with_name(f"#{path.name}.{number}#")).exists():
            return copy
    raise SelanaError(f"{path.name} already has {MOST_BACKUPS} backups. Remove some, or use -nobackup.")


def _keep(path: Path, copy: Path) -> None:
    try:
        os.link(path, copy)  # the old file keeps its name until the new one takes it
    except OSError:
        path.rename(copy)

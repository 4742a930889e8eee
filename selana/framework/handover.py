"""One tool's result as another's input."""

import functools
import tempfile
from collections.abc import Sequence
from pathlib import Path

from selana.errors import SelanaError
from selana.results.base import Result
from selana.results.structure import Written


@functools.cache
def _folder() -> tempfile.TemporaryDirectory[str]:
    return tempfile.TemporaryDirectory(prefix="selana-")  # it goes when Python ends


def as_file(result: Result, suffixes: Sequence[str], flag: str) -> Path:
    """A temporary file with the result, in one of the formats. An .npz is preferred, since it keeps every digit."""
    if isinstance(result, Written):
        if result.paths[1:]:
            raise SelanaError(
                f"-{flag} was given a result of {len(result.paths)} files. Give it their `paths`, or one."
            )
        return result.paths[0]
    fitting = [suffix for suffix in (".npz", *reversed(suffixes)) if suffix in suffixes and suffix in result.suffixes]
    if not fitting:
        raise SelanaError(f"-{flag} reads {' '.join(suffixes)}, and the result '{result.title}' is of another kind.")
    path = Path(tempfile.mkdtemp(dir=_folder().name), f"result{fitting[0]}")
    result.save(path)
    return path

"""Notes, warnings and errors on the terminal."""

import contextlib
import logging
import sys
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from selana.errors import SelanaError, SelanaWarning, log
from selana.resources import PACKAGE


def say(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


class _Notes(logging.Handler):
    def __init__(self, said: set[str]) -> None:
        super().__init__()
        self.said = said

    def emit(self, record: logging.LogRecord) -> None:
        if (text := record.getMessage()) not in self.said:
            self.said.add(text)
            say(text)


@contextlib.contextmanager
def reporting(quiet: bool) -> Iterator[None]:
    """Show each note and warning once."""
    said: set[str] = set()

    def show_warning(message: Any, category: type[Warning], filename: str, line: int, *_: Any) -> None:
        place = "" if issubclass(category, SelanaWarning) else f"{Path(filename).name}, line {line}: "
        if (text := f"Warning: {place}{message}") not in said:
            said.add(text)
            say(text)

    notes, level = _Notes(said), log.level
    log.addHandler(notes)
    log.setLevel(logging.WARNING if quiet else logging.INFO)
    try:
        with warnings.catch_warnings(action="always", category=SelanaWarning):
            warnings.showwarning = show_warning  # type: ignore[assignment]
            yield
    finally:
        log.removeHandler(notes)
        log.setLevel(level)


def show_error(error: BaseException) -> None:
    place = users_line(error)
    if isinstance(error, SelanaError):
        say(f"Error: {error}{place}")
    elif isinstance(error, MemoryError):
        say("Error: Out of memory. Select fewer atoms, or use fewer frames (-dt) or threads (-nt).")
    elif isinstance(error, OSError) and not place:
        say(f"Error: {f'{error.filename}: ' if error.filename else ''}{error.strerror or error}.")
    elif place:
        say(f"Error: {type(error).__name__}: {error.msg if isinstance(error, SyntaxError) else error}{place}")
    else:
        say(f"Error: selana failed unexpectedly, with {repr(error)[:300]}. This is a bug; -debug shows where.")


users_files: set[Path] = set()  # the modules and plugins that have been loaded


def users_line(error: BaseException) -> str:
    """The innermost line of a user's module that led to an error, if any did."""
    import traceback

    places = [(frame.filename, frame.lineno, frame.line) for frame in traceback.extract_tb(error.__traceback__)]
    if isinstance(error, SyntaxError) and error.filename:
        places.append((error.filename, error.lineno, error.text))
    for filename, line, text in reversed(places):
        path = Path(filename).resolve()
        if PACKAGE not in path.parents and any(path == own or own in path.parents for own in users_files):
            shown = path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path
            return f"\n  {shown}, line {line}:\n    {(text or '').strip()}"
    return ""

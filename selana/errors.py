"""How selana speaks to its user: errors, warnings and notes."""

import contextlib
import logging
import warnings
from collections.abc import Iterable, Iterator
from contextvars import ContextVar

log = logging.getLogger("selana")
_held: ContextVar[list[str] | None] = ContextVar("held", default=None)


class SelanaError(Exception):
    """Input that cannot be used. The message names the cause, and is shown without a traceback."""


class SelanaWarning(UserWarning):
    """The run goes on, but its result may not be what the user meant."""


def warn(message: str) -> None:
    if (held := _held.get()) is None:
        warnings.warn(message, SelanaWarning, stacklevel=2)
    else:
        held.append(message)


@contextlib.contextmanager
def held_warnings() -> Iterator[list[str]]:
    """Collect this thread's warnings in place of showing them."""
    token = _held.set(held := list[str]())
    try:
        yield held
    finally:
        _held.reset(token)


def note(message: str) -> None:
    """Say what was assumed or is being done. `-quiet` hides it."""
    log.info(message)


def closest(word: str, choices: Iterable[str]) -> str | None:
    """The choice that `word` most likely is a slip for."""
    import difflib

    folded = {choice.lower(): choice for choice in choices}
    found = difflib.get_close_matches(word[:80].lower(), folded, n=1, cutoff=0.65)
    return folded[found[0]] if found else None


def did_you_mean(word: str, choices: Iterable[str]) -> str:
    """A sentence to append to a message, or nothing."""
    found = closest(word, choices)
    return f" Did you mean '{found}'?" if found else ""


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"

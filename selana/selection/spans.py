"""Places in a selection's text, and errors that point at them."""

import contextlib
from collections.abc import Iterator
from dataclasses import dataclass, replace

from selana.errors import SelanaError

SHOWN = 100  # characters on either side of a mistake in a very long line


@dataclass(frozen=True)
class Span:
    text: str
    start: int
    end: int
    origin: str = ""  # the file that the text came from
    syntax: str = ""  # the prefix of the front end that read it, if not our own

    def to(self, other: "Span") -> "Span":
        return replace(self, end=other.end) if other.text is self.text else self

    def __str__(self) -> str:
        return self.text[self.start : self.end]

    def underlined(self) -> str:
        first = self.text.rfind("\n", 0, self.start) + 1
        line = self.text[first:].partition("\n")[0].replace("\t", " ")
        column = self.start - first
        skipped = max(0, column - SHOWN)
        shown = line[skipped : column + SHOWN]
        marks = "^" * max(1, min(self.end - self.start, len(shown) - (column - skipped)))
        return f"    {shown}\n    {' ' * (column - skipped)}{marks}"

    def explain(self, message: str) -> str:
        line = self.text.count("\n", 0, self.start) + 1
        return f"{f'{self.origin}, line {line}: ' if self.origin else ''}{message}\n{self.underlined()}"


class SelectionError(SelanaError):
    def __init__(self, reason: str, span: Span, advice: str = "") -> None:
        super().__init__(reason, span, advice)
        self.reason, self.span, self.advice = reason, span, advice

    def __str__(self) -> str:
        return f"{self.span.explain(self.reason)}\n{self.advice}".rstrip("\n")

    def advising(self, advice: str) -> "SelectionError":
        """The same, with lines to show below the place."""
        return SelectionError(self.reason, self.span, advice)


class UnknownGroup(SelectionError):
    """A word that names no group. It may be another program's keyword, so `System.compile` adds a hint."""


@contextlib.contextmanager
def pointing_at(span: Span) -> Iterator[None]:
    """An error that has no place in the text gets this one."""
    try:
        yield
    except SelectionError:
        raise
    except SelanaError as error:
        raise SelectionError(str(error), span) from None

"""Places in a selection's text, and errors that point at them."""

from dataclasses import dataclass

from selana.errors import SelanaError

SHOWN = 100  # characters on either side of a mistake in a very long line


@dataclass(frozen=True)
class Span:
    text: str
    start: int
    end: int
    origin: str = ""  # the file that the text came from

    def to(self, other: "Span") -> "Span":
        return Span(self.text, self.start, other.end, self.origin) if other.text is self.text else self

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
    def __init__(self, reason: str, span: Span) -> None:
        super().__init__(reason, span)
        self.reason, self.span = reason, span

    def __str__(self) -> str:
        return self.span.explain(self.reason)

"""Answers that come line by line, as from a pipe."""

import re
import sys
from collections.abc import Iterable, Iterator

from selana.cli.console import say
from selana.errors import SelanaError, note, warn
from selana.formats.source import decode
from selana.framework.questions import Answers, Request
from selana.framework.system import System
from selana.model.groups import groups_called
from selana.model.selection import Selection
from selana.selection import tree
from selana.selection.keywords import YIELDING_KEYWORDS
from selana.selection.spans import Span
from selana.selection.words import OPERATORS, is_reserved, keyword_called

CONTINUES_A_SELECTION = {*OPERATORS, "plus", "merge", "permute", "="}


class PipedAnswers(Answers):
    """A line holds selections; for a classic tool it may also hold several groups, as in `echo Backbone Protein`."""

    def __init__(self, lines: Iterable[str] | None = None) -> None:
        """The lines are those of standard input, unless others are given."""
        self.rest = ""  # of the last line
        self.after_comma = ""  # the 1 of `4,1`, which GROMACS passes over
        self.waiting: list[tree.Statement] = []
        self._lines: Iterator[str] | None = None if lines is None else iter(lines)

    def read(self, question: str) -> str | None:
        if self._lines is None:
            stream = getattr(sys.stdin, "buffer", None)
            self._lines = (line for raw in stream or () for line in decode(raw).removesuffix("\n").split("\n"))
        line = next(self._lines, None)
        while line is not None and line.rstrip().endswith("\\"):
            line = f"{line.rstrip()[:-1]} {next(self._lines, '')}"
        return line

    def line(self, question: str) -> str | None:
        rest, self.rest = self.rest, ""
        return rest or self.read(question)

    def word(self, question: str) -> str | None:
        while (line := self.line(question)) is not None:
            if words := line.split(maxsplit=1):
                self.rest = "".join(words[1:])
                return words[0]
        return None

    def selections(self, request: Request) -> list[Selection]:
        found: list[Selection] = []
        while len(found) != request.count:
            if self.waiting:
                found.append(request.accept(self.waiting.pop(0)))
                self.confirm(request, found[-1])
            elif (line := self._next_selection_line()) is not None:
                self.waiting = self.statements(line, request)
            else:
                break
        return found

    def _next_selection_line(self) -> str | None:
        """What GROMACS passes over after a comma serves only where GROMACS would stop for want of an answer."""
        spare, self.after_comma = self.after_comma, ""
        while (line := self.line("")) is not None and spare and not line.strip():
            pass
        if line is not None and spare:
            warn(f"As in GROMACS, ',{spare}' is passed over. To make it an answer, put a space after the comma.")
        return (spare or None) if line is None else line

    def confirm(self, request: Request, selection: Selection) -> None:
        note(f"{request.option.help} (-{request.option.flag}): {selection.name}")

    def statements(self, line: str, request: Request) -> list[tree.Statement]:
        """The statements at the start of a line. What follows a classic tool's group stays for the next question."""
        line, system = line.strip(), request.system
        if " " in line and groups_called(line, system.groups, partly=False):
            return [_group(line)]
        if request.classic:
            line = self._without_comma(line, system)
        words = line.split(maxsplit=1)
        if request.classic and words and _starts_with_a_group(line, system):
            self.rest = "".join(words[1:])
            return [_group(words[0])]
        return system.parser.parse(line)

    def _without_comma(self, line: str, system: System) -> str:
        """Takes off a comma before or after the first group, unless it is part of that group's name."""
        line = line.lstrip(", \t")
        first, rest = [*line.split(maxsplit=1), "", ""][:2]
        group, comma, tail = first.partition(",")
        if not comma or groups_called(first, system.groups) or not _starts_with_a_group(group, system):
            return line
        if group.isdecimal():
            self.after_comma, tail = tail.strip(","), ""
        return f"{group} {tail} {rest}".strip()

    def show(self, text: str) -> None:
        say(text)

    def tell(self, text: str) -> None:
        print(text, flush=True)


def _group(word: str) -> tree.Statement:
    if word.isdecimal() and len(word) > 18:
        raise SelanaError(f"There is no group {word}.")
    return tree.Statement(tree.GroupReference(Span(word, 0, len(word)), int(word) if word.isdecimal() else word), word)


def _starts_with_a_group(line: str, system: System) -> bool:
    first, *others = line.split()
    if (others and others[0] in CONTINUES_A_SELECTION) or first in system.parser.variables:
        return False
    if any(group.name == first for group in system.groups):
        return True
    if first in YIELDING_KEYWORDS and groups_called(first, system.groups):
        return True
    if re.search(r'[;"()<>=\[#]|^(?i:vmd|mda):', first) or is_reserved(first) or keyword_called(first):
        return False
    return not (others and re.fullmatch(r"[<>=!]=?|[-+*/^]", others[0]))

"""Asking on a terminal."""

import os
import sys
from collections.abc import Sequence
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from selana.cli.answers import PipedAnswers
from selana.cli.console import say
from selana.cli.session import Session
from selana.errors import SelanaError
from selana.formats.source import read_text
from selana.framework.options import Option
from selana.framework.questions import Request
from selana.framework.system import System
from selana.framework.tool import TrajectoryAnalysisModule
from selana.model.selection import Selection
from selana.results.base import Style

if TYPE_CHECKING:
    from selana.cli.editor import Editor


class Explore(TrajectoryAnalysisModule):
    """Try selections on a system.

    Each line is a selection or a variable, and is answered with what it matches. `frame N`, `next` and `prev` go to
    another frame, `treat STEPS` treats the frames, `parse SELECTION` shows how one is read, `undo` and `del N` remove
    selections, and `save FILE` writes them as .ndx, .pdb or .gro. `help` tells more.
    """

    measures_shapes = False


class TerminalAnswers(PipedAnswers):
    def __init__(self, style: Style | None = None) -> None:
        super().__init__()
        self.style = style or Style(backup=True)
        self.session: Session | None = None

    @cached_property
    def _editor(self) -> "Editor | None":
        """None on a terminal that cannot move its cursor."""
        if os.environ.get("TERM", "dumb") in ("dumb", "unknown") or not (sys.stdin.isatty() and sys.stdout.isatty()):
            return None
        from selana.cli.editor import Editor

        return Editor()

    def read(self, question: str, session: Session | None = None) -> str | None:
        text = ""
        while True:
            message = "... " if text else f"{question}> "
            try:
                line = self._editor.read(message, session, text) if self._editor else _plain_input(message)
            except KeyboardInterrupt:
                text = ""
                continue
            except EOFError:
                return text or None
            if not line.rstrip().endswith("\\"):
                return text + line
            text += line.rstrip()[:-1] + " "

    def selections(self, request: Request) -> list[Selection]:
        first = self.session is None
        self.session = self.session or Session(request.system, self.style)
        if first and request.classic:
            say(self.session.listing())
        amount = (
            "Ctrl-D ends the list"
            if request.count is None
            else f"give {request.count}"
            if request.count > 1
            else "give one"
        )
        say(f"{request.option.help} (-{request.option.flag}): {amount}. 'help' explains; Enter lists the groups.")
        return self._converse(request, self.session)

    def explore(self, system: System, files: Sequence[Path]) -> None:
        self.session = Session(system, self.style)
        self.waiting = [each for path in files for each in system.parser.parse(read_text(path), str(path))]
        say(f"{system.topology.source}: {system.topology.n_atoms:,} atoms. Type a selection or 'help'; Ctrl-D ends.")
        self._converse(_AnyRequest(system, Option(""), None), self.session)

    def _converse(self, request: Request, session: Session) -> list[Selection]:
        session.settled = len(session.selections)
        parser = request.system.parser
        parser.may_redefine = True
        while len(session.selections) - session.settled != request.count:
            rest, self.rest = self.rest, ""
            line = rest if rest or self.waiting else self.read("", session)
            if line is None or line.strip() in ("quit", "exit"):
                break
            variables = dict(parser.variables)
            try:
                with session.lock:
                    if self.waiting:
                        selection, self.rest = request.accept(self.waiting.pop(0)), rest
                        print(session.accept(selection))
                    elif not line.strip() or session.is_command(line):
                        print(session.command(line) if line.strip() else session.listing())
                    else:
                        self.waiting = self.statements(line, request)
                        session.check_variables(variables)
            except (SelanaError, KeyboardInterrupt) as error:
                print(f"Error: {error}" if isinstance(error, SelanaError) else "")
                self.waiting, self.rest, parser.variables = [], "", variables
        self.treat = session.treat
        return session.selections[session.settled :]


class _AnyRequest(Request):
    """At the open prompt, a selection that matches nothing is an answer too."""

    def refuse_empty(self, given: object, selection: Selection) -> None:
        pass


def _plain_input(message: str) -> str:
    print(message if sys.stdin.isatty() else "", end="", file=sys.stderr, flush=True)
    try:
        return input()
    except (KeyboardInterrupt, EOFError):
        say("")
        raise

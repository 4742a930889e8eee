"""From text to statements: in our own syntax, or after a prefix in that of another program."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field, replace

from selana.selection import tree
from selana.selection.front_ends import front_end
from selana.selection.hints import explained
from selana.selection.pieces import TYPOGRAPHY, Piece, pieces
from selana.selection.spans import SelectionError, Span
from selana.selection.words import is_reserved, taken

MAX_LENGTH = 1_000_000  # characters


@dataclass
class Parser:
    """Parses statements, and remembers the variables that they define."""

    is_group: Callable[[str], bool] = lambda name: False
    picks_a_group: Callable[[str], bool] = lambda word: False  # alone, a part of a name is enough for that
    variables: dict[str, tree.Node] = field(default_factory=dict)
    may_redefine: bool = False  # GROMACS refuses it, but someone at a prompt or in a notebook expects it

    def copy(self) -> "Parser":
        """One that starts with the same variables, and keeps later ones to itself."""
        return replace(self, variables=dict(self.variables))

    def parse(self, text: str, origin: str = "") -> list[tree.Statement]:
        if len(text) > MAX_LENGTH:
            raise SelectionError(f"The text is longer than {MAX_LENGTH:,} characters.", Span(text, 0, 1, origin))
        text = re.sub("‘([^‘’]*)’", r'"\1"', text).translate(TYPOGRAPHY)  # a lone one is a prime, as in O5'
        statements = []
        for piece in pieces(text, origin):
            try:
                built = self._built(piece)
            except SelectionError as error:
                raise explained(error, piece.body, self.reads, self.variables) from None
            if isinstance(built, tree.Statement):
                statements.append(built)
            elif built and built[0] in self.variables and not self.may_redefine:
                name = replace(piece.body, start=piece.start, end=piece.start + len(built[0]))
                raise SelectionError(f"The variable '{built[0]}' is already defined.", name)
            elif built:
                self.variables[built[0]] = built[1]
        return statements

    def reads(self, text: str) -> bool:
        """Whether one statement parses. Nothing is defined by this."""
        try:
            return bool(self._built(next(pieces(text))))
        except SelectionError:
            return False

    def _built(self, piece: Piece) -> tree.Built | None:
        if piece.prefix is None:
            from selana.selection.own_syntax import OwnSyntax  # a job that only names groups needs no grammar

            return OwnSyntax(self.is_group, self.picks_a_group, self.variables).parse(piece.body)
        node, written = front_end(piece.body.syntax).parse(piece.body, self.variables)
        if variable := piece.prefix["variable"]:
            if is_reserved(variable) or variable.isdecimal():
                raise taken(replace(piece.body, start=piece.start, end=piece.prefix.end("variable")))
            return variable, node
        name = piece.prefix["name"]
        return tree.Statement(node, f"{piece.body.syntax}: {written}", name and name[1:-1])

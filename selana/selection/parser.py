"""From text to statements: with the grammar in grammar/selection.lark, or after a prefix with another front end."""

import re
from collections.abc import Callable, Container, Iterator, Sequence
from dataclasses import dataclass, field, replace

from lark import Token, Tree, UnexpectedToken

from selana.selection import tree
from selana.selection.builder import Builder
from selana.selection.front_ends import front_end
from selana.selection.hints import explained
from selana.selection.keywords import BUILT_IN_KEYWORDS, YIELDING_KEYWORDS
from selana.selection.lexing import TYPOGRAPHY, Piece, accepted_after, grammar, lex, pieces, place_of, refusal
from selana.selection.spans import SelectionError, Span
from selana.selection.tokens import OPERATORS, classify, is_reserved, regrouped

MAX_LENGTH = 1_000_000  # characters
EXPECTATIONS = {
    "NUMBER": "a number",
    "WORD": "a name",
    "TEXT_KEYWORD": "a keyword",
    "CENTRE": "a position",
    "COMPARISON": "a comparison",
    "_AND": "'and'",
    "OR": "'or'",
    "RPAR": "')'",
    "RSQB": "']'",
    "RBRACE": "'}'",
    **{word.upper(): f"'{word}'" for word in ("of", "as", "from", "center", "span", "to", "leaflet", "through")},
    "$END": "the end",
}
Built = tree.Statement | tuple[str, tree.Node]  # a selection, or a variable and its value


@dataclass
class Parser:
    """Parses statements, and remembers the variables that they define."""

    is_group: Callable[[str], bool] = lambda name: False
    picks_a_group: Callable[[str], bool] = lambda word: False  # alone, a part of a name is enough for that
    variables: dict[str, tree.Node] = field(default_factory=dict)
    may_redefine: bool = False  # GROMACS refuses it, but someone at a prompt or in a notebook expects it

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
                start = piece.prefix.start("head") if piece.prefix else lex(piece.body)[0][0].start_pos or 0
                name = replace(piece.body, start=start, end=start + len(built[0]))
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

    def _built(self, piece: Piece) -> Built | None:
        if piece.prefix is None:
            return self._own(piece.body)
        node, written = front_end(piece.body.syntax).parse(piece.body, self.variables)
        if variable := piece.prefix["variable"]:
            if is_reserved(variable) or variable.isdecimal():
                raise _taken(replace(piece.body, start=piece.prefix.start("head"), end=piece.prefix.end("variable")))
            return variable, node
        name = piece.prefix["name"]
        return tree.Statement(node, f"{piece.body.syntax}: {written}", name and name[1:-1])

    def _own(self, body: Span) -> Built | None:
        tokens, written = lex(body)
        if not tokens:
            return None
        whole = replace(body, start=tokens[0].start_pos or 0, end=tokens[-1].end_pos or 0)

        errors = []
        for reading, groups in self._readings(self._with_group_names(tokens)):
            try:
                built: Built = Builder(whole, self.variables).transform(self._tree(reading, groups, whole))
                return replace(built, text=written) if isinstance(built, tree.Statement) else built
            except SelectionError as error:
                errors.append(error)
        raise errors[-1]

    def _readings(self, tokens: list[Token]) -> Iterator[tuple[list[Token], Container[str]]]:
        """Tokens, and the keywords among them that stand for groups. The first reading that parses counts."""
        is_group = self.picks_a_group if len(tokens) == 1 else self.is_group
        groups = {str(token) for token in tokens if token in YIELDING_KEYWORDS and is_group(token)}
        yield from [(tokens, groups)] if groups else []
        yield tokens, ()
        if (joined := regrouped(tokens, self.variables)) != tokens:  # only now: it may have to look for plugins
            yield from [(joined, groups)] if groups else []
            yield joined, ()

    def _with_group_names(self, tokens: list[Token]) -> list[Token]:
        """Makes one word of a name such as C-alpha or MainChain+H."""
        joined: list[Token] = []
        for token in tokens:
            joined.append(token)
            if len(joined) > 2 and str(joined[-2]) in "+-" and (first := joined[-3]).type == "WORD":
                name = "".join(joined[-3:])
                plain = not (first in BUILT_IN_KEYWORDS or is_reserved(first) or first in self.variables)
                if plain and token.end_pos == (first.start_pos or 0) + len(name) and self.is_group(name):
                    joined[-3:] = [Token("WORD", name, first.start_pos, end_pos=token.end_pos)]
        return joined

    def _tree(self, tokens: Sequence[Token], groups: Container[str], whole: Span, chained: bool = False) -> Tree[Token]:
        parser = grammar().parse_interactive()
        fed: list[Token] = []
        try:
            for token in classify(tokens, self.variables, groups, parser.accepts):
                fed.append(token.update("CHAINED") if chained and token.type == "COMPARISON" else token)
                parser.feed_token(fed[-1])
            fed.append(Token("$END", "", whole.end, end_pos=whole.end + 1))
            return parser.feed_token(fed[-1])  # type: ignore[no-any-return]
        except UnexpectedToken:
            # `mindistance from A and x < 2 < 1` is no chain, so chains are the second reading.
            if fed[-1].type == "COMPARISON":
                return self._tree(tokens, groups, whole, chained=True)
            raise _refusal(fed, whole) from None


def _taken(name: Span) -> SelectionError:
    return SelectionError(f"'{name}' cannot name a variable: it already has a meaning.", name)


def _refusal(fed: list[Token], whole: Span) -> SelectionError:
    *before, bad = fed
    accepted, last = accepted_after(before), before[-1].type if before else ""
    if (
        last == "WORD"
        and bad.type in ("WORD", "NUMBER")
        and bad.lower() not in OPERATORS
        and not {"WORD", "NUMBER"} <= accepted
    ):
        return SelectionError(f"'{before[-1]}' is not a keyword.", place_of(before[-1], whole))
    if bad == "=" and len(before) == 1:
        return _taken(place_of(before[0], whole))
    error = refusal(place_of(bad, whole), accepted, EXPECTATIONS)
    if is_reserved(bad) and last in ("TEXT_KEYWORD", "GROUP"):
        error.reason += f' To use it as a name, write "{bad}".'
    elif bad == "=":
        error.reason += " To compare, write '=='."
    return error

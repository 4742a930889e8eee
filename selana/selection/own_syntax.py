"""Parsing a statement in our own syntax, with the grammar in grammar/selection.lark."""

from collections.abc import Callable, Container, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from lark import Token, Tree, UnexpectedToken

from selana.selection import tree
from selana.selection.builder import Builder
from selana.selection.keywords import BUILT_IN_KEYWORDS, YIELDING_KEYWORDS
from selana.selection.lexing import accepted_after, grammar, lex, place_of, refusal
from selana.selection.spans import SelectionError, Span
from selana.selection.tokens import classify, regrouped
from selana.selection.words import OPERATORS, Variables, is_reserved, taken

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


class OwnSyntax(NamedTuple):
    """What a word means depends on the groups and the variables that there are."""

    is_group: Callable[[str], bool]
    picks_a_group: Callable[[str], bool]
    variables: Variables

    def parse(self, body: Span) -> tree.Built | None:
        tokens, written = lex(body)
        if not tokens:
            return None
        whole = replace(body, start=tokens[0].start_pos or 0, end=tokens[-1].end_pos or 0)

        errors = []
        for reading, groups in self._readings(self._with_group_names(tokens)):
            try:
                built: tree.Built = Builder(whole, self.variables).transform(self._tree(reading, groups, whole))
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
        parser = grammar("selection").parse_interactive()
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
        return taken(place_of(before[0], whole))
    error = refusal(place_of(bad, whole), accepted, EXPECTATIONS)
    if is_reserved(bad) and last in ("TEXT_KEYWORD", "GROUP"):
        error.reason += f' To use it as a name, write "{bad}".'
    elif bad == "=":
        error.reason += " To compare, write '=='."
    return error

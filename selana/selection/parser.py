"""From text to statements, with the grammar in grammar/selection.lark."""

import functools
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace

from lark import Lark, Token, Tree, UnexpectedCharacters, UnexpectedToken

from selana.errors import did_you_mean
from selana.resources import cache_folder, shipped
from selana.selection import tree
from selana.selection.builder import Builder
from selana.selection.keywords import BUILT_IN_KEYWORDS, POSITION_TYPES, all_keywords
from selana.selection.spans import SelectionError, Span
from selana.selection.tokens import OPERATORS, PARAMETERS, classify, is_reserved

MAX_LENGTH = 1_000_000  # characters
TYPOGRAPHY = str.maketrans(dict.fromkeys("“”„«»", '"') | dict.fromkeys("‘’′", "'") | dict.fromkeys("−–", "-"))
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
    **{word.upper(): f"'{word}'" for word in ("of", "as", "from", "center", "span", "to")},
    "$END": "the end",
}


@functools.cache
def grammar(name: str = "selection") -> Lark:
    folder = cache_folder()
    return Lark(
        shipped(f"grammar/{name}.lark").read_text(),
        parser="lalr",
        lexer="basic",
        propagate_positions=True,
        cache=str(folder / f"{name}-grammar") if folder else False,
    )


def lex(text: str, origin: str = "") -> Iterator[Token]:
    """Every token of `text`, with blanks and comments, before words are told apart."""
    try:
        yield from grammar().lex(text, dont_ignore=True)
    except UnexpectedCharacters as error:
        at = error.pos_in_stream or 0
        hints = {'"': "This quote is not closed.", "'": "Text is quoted with double quotes."}
        reason = hints.get(text[at], f"Unexpected character {text[at]!r}. Put names with punctuation in double quotes.")
        raise SelectionError(reason, Span(text, at, at + 1, origin)) from None


@dataclass
class Parser:
    """Parses statements, and remembers the variables that they define."""

    is_group: Callable[[str], bool] = lambda name: False
    variables: dict[str, tree.Node] = field(default_factory=dict)
    may_redefine: bool = False  # GROMACS refuses it, but someone at a prompt or in a notebook expects it

    def parse(self, text: str, origin: str = "") -> list[tree.Statement]:
        if len(text) > MAX_LENGTH:
            raise SelectionError(f"The text is longer than {MAX_LENGTH:,} characters.", Span(text, 0, 1, origin))
        text = re.sub("‘([^‘’]*)’", r'"\1"', text).translate(TYPOGRAPHY)  # a lone one is a prime, as in O5'
        statements = []
        for tokens, written in _statements(text, origin):
            whole = Span(text, tokens[0].start_pos or 0, tokens[-1].end_pos or 0, origin)
            built = Builder(whole, self.variables).transform(self._tree(self._with_group_names(tokens), whole))
            if isinstance(built, tree.Statement):
                statements.append(replace(built, text=written))
            elif built[0] in self.variables and not self.may_redefine:
                name = replace(whole, end=tokens[0].end_pos or 0)
                raise SelectionError(f"The variable '{built[0]}' is already defined.", name)
            else:
                self.variables[built[0]] = built[1]
        return statements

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

    def _tree(self, tokens: Sequence[Token], whole: Span, chained: bool = False) -> Tree[Token]:
        parser = grammar().parse_interactive()
        fed: list[Token] = []
        try:
            for token in classify(tokens, self.variables, parser.accepts):
                fed.append(token.update("CHAINED") if chained and token.type == "COMPARISON" else token)
                parser.feed_token(fed[-1])
            fed.append(Token("$END", "", whole.end, end_pos=whole.end + 1))
            return parser.feed_token(fed[-1])  # type: ignore[no-any-return]
        except UnexpectedToken:
            # `mindistance from A and x < 2 < 1` is no chain, so chains are the second reading.
            if fed[-1].type == "COMPARISON":
                return self._tree(tokens, whole, chained=True)
            raise self._refusal(fed, whole) from None

    def _refusal(self, fed: list[Token], whole: Span) -> SelectionError:
        *before, bad = fed
        parser = grammar().parse_interactive()
        for token in before:
            parser.feed_token(token)
        accepted = parser.accepts()  # type: ignore[no-untyped-call]

        def place(token: Token) -> Span:
            return replace(whole, start=token.start_pos or 0, end=token.end_pos or 0)

        if before and before[-1].type == "WORD" and not ({"WORD", "NUMBER"} <= accepted):
            vocabulary = [*all_keywords(), *POSITION_TYPES, *self.variables, "not"]
            hint = did_you_mean(before[-1], vocabulary)
            if hint or bad.type in ("WORD", "NUMBER"):
                return SelectionError(f"'{before[-1]}' is not a keyword.{hint}", place(before[-1]))
        if bad == "=" and len(before) == 1:
            return SelectionError(f"'{before[0]}' cannot name a variable: it already has a meaning.", place(before[0]))

        wanted = [words for kind, words in EXPECTATIONS.items() if kind in accepted]
        expected = " or ".join(filter(None, [", ".join(wanted[:-1]), *wanted[-1:]])) or "something else"
        hint = ""
        if before and before[-1].type == "WORD" and before[-1].end_pos == bad.start_pos and bad.type != "$END":
            hint = " Put names with punctuation in double quotes."
        elif is_reserved(bad) and before and before[-1].type in ("TEXT_KEYWORD", "GROUP"):
            hint = f' To use it as a name, write "{bad}".'
        elif bad == "=":
            hint = " To compare, write '=='."
        elif bad.type == "WORD":
            hint = did_you_mean(bad, [*all_keywords(), *OPERATORS, *PARAMETERS, *self.variables])
        elif before and before[-1].type == "WORD" and (slip := did_you_mean(before[-1], ["and", "or", "not", "plus"])):
            return SelectionError(f"'{before[-1]}' was read as a name.{slip}", place(before[-1]))
        found = "The selection ends too soon" if bad.type == "$END" else f"Unexpected '{place(bad)}'"
        return SelectionError(f"{found}: expected {expected}.{hint}", place(bad))


def _statements(text: str, origin: str) -> Iterator[tuple[list[Token], str]]:
    """The tokens of each statement, and its text without comments and with single blanks, which names it."""
    tokens: list[Token] = []
    written: list[str] = []
    for token in lex(text, origin):
        if token.type == "SEPARATOR":
            if tokens:
                yield tokens, "".join(written).strip()
            tokens, written = [], []
        elif token.type == "BLANK":
            written += [" "] if written and written[-1] != " " else []
        elif token.type != "COMMENT":
            tokens.append(token)
            written.append(token)
    if tokens:
        yield tokens, "".join(written)  # a last blank stays, as it does in the names of GROMACS's index groups

"""The grammars, and cutting a statement into their tokens."""

import functools
from collections.abc import Iterable
from dataclasses import replace

from lark import Lark, Token, UnexpectedCharacters

from selana.resources import cache_folder, shipped
from selana.selection.spans import SelectionError, Span


@functools.cache
def grammar(name: str) -> Lark:
    folder = cache_folder()
    return Lark(
        shipped(f"grammar/{name}.lark").read_text(),
        parser="lalr",
        lexer="basic",
        propagate_positions=True,
        cache=str(folder / f"{name}-grammar") if folder else False,
    )


def lex(body: Span, name: str = "selection") -> tuple[list[Token], str]:
    """The tokens of a statement, and its text without comments and with single blanks, which names it."""
    tokens: list[Token] = []
    written: list[str] = []
    try:
        for token in grammar(name).lex(str(body), dont_ignore=True):
            if token.type == "BLANK":
                written += [" "] if written and written[-1] != " " else []
            elif token.type != "COMMENT":
                start = body.start + (token.start_pos or 0)
                tokens.append(Token(token.type, str(token), start, end_pos=start + len(token)))
                written.append(token)
    except UnexpectedCharacters as error:
        at = body.start + (error.pos_in_stream or 0)
        reason = "This quote is not closed." if body.text[at] in "\"'" else f"Unexpected character {body.text[at]!r}."
        raise SelectionError(reason, replace(body, start=at, end=at + 1)) from None
    # The text's last blank stays, as it does in the names of GROMACS's index groups.
    return tokens, "".join(written) if body.end == len(body.text) else "".join(written).strip()


def place_of(token: Token, whole: Span) -> Span:
    return replace(whole, start=token.start_pos or 0, end=token.end_pos or 0)


def accepted_after(tokens: Iterable[Token], name: str = "selection") -> set[str]:
    parser = grammar(name).parse_interactive()
    for token in tokens:
        parser.feed_token(token)
    return parser.accepts()  # type: ignore[no-untyped-call, no-any-return]


def refusal(bad: Span, accepted: set[str], expectations: dict[str, str]) -> SelectionError:
    """For a token that the grammar cannot take. `expectations` has words for the terminals that are worth naming."""
    wanted = list(dict.fromkeys(words for kind, words in expectations.items() if kind in accepted))
    expected = " or ".join(filter(None, [", ".join(wanted[:-1]), *wanted[-1:]])) or "something else"
    found = f"Unexpected '{bad}'" if str(bad).strip(" \n;") else "The selection ends too soon"
    return SelectionError(f"{found}: expected {expected}.", bad)

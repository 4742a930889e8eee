"""Sorting words into the grammar's terminals. What a word is depends on what stands before it, as in GROMACS."""

import re
from collections.abc import Callable, Container, Iterator, Sequence

from lark import Token

from selana.selection import tree
from selana.selection.keywords import POSITION_TYPES, STRUCTURE_CLASSES
from selana.selection.words import (
    INSIDE_FORMS,
    OPERATORS,
    PARAMETERS,
    SWITCHES,
    UNITS,
    Variables,
    is_reserved,
    keyword_called,
)

FORMS = {"com": "CENTRE", "cog": "CENTRE", "within": "WITHIN", "exwithin": "WITHIN"}
FORMS |= {"distance": "DISTANCE", "mindistance": "DISTANCE", "upper": "SIDE", "lower": "SIDE"}
FORMS |= dict.fromkeys(["dx", "dy", "dz"], "OFFSET") | dict.fromkeys(STRUCTURE_CLASSES, "STRUCTURE_CLASS")
FORMS |= dict.fromkeys(["structure", "sequence"], "TEXT_KEYWORD")
KINDS = {"integer": "NUMBER_KEYWORD", "real": "NUMBER_KEYWORD", "text": "TEXT_KEYWORD", "function": "FUNCTION"}
KINDS |= {"class": "CLASS"}
IN_A_LIST = {"WORD", "STRING", "NUMBER", "SIGN", "TO", "COMMA", "LBRACE", "EQUAL", "QMARK", "TILDE"}
IN_A_LIST |= {"WILDCARD", "UNIT", "COLON"}
ARITHMETIC = {"+", "-", "*", "/", "%", "^"}


def regrouped(tokens: Sequence[Token], variables: Variables) -> list[Token]:
    """The second reading of a text that does not parse: `C*` in a list of names is one token, and `3A` is two."""
    found: list[Token] = []
    naming = False
    for token, following in zip(tokens, [*tokens[1:], Token("$END", "")], strict=True):
        start, last = token.start_pos or 0, found[-1] if found else token
        part = token.type in ("WORD", "NUMBER", "PRIME", "STAR", "QMARK") or token.isalpha()
        touches = last.end_pos == start and (last.type in ("WORD", "NUMBER", "WILDCARD") or last.isalpha())
        if naming and part and touches and re.search("[*?]", last + token):
            found[-1] = Token("WILDCARD", last + token, last.start_pos, end_pos=token.end_pos)
        elif naming and (token == "*" or (token == "?" and not _is_match_type(last, token, following))):
            found.append(token.update("WILDCARD"))
        elif not naming and token not in variables and (length := re.fullmatch(rf"(\d+)({'|'.join(UNITS)})", token)):
            found.append(Token("NUMBER", length[1], start, end_pos=start + length.end(1)))
            found.append(Token("WORD", length[2], start + length.end(1), end_pos=token.end_pos))
        else:
            found.append(token)
            keyword = None if naming and not is_reserved(token) else keyword_called(token)
            ends = is_reserved(token) or not (part or token.type in IN_A_LIST)
            naming = keyword.kind == "text" if keyword else naming and not ends
    return found


def _is_match_type(before: Token, mark: Token, after: Token) -> bool:
    is_value = after.type in ("WORD", "NUMBER", "STRING", "STAR") and not is_reserved(after)
    return bool(keyword_called(before)) and is_value and after.start_pos != mark.end_pos


def classify(
    tokens: Sequence[Token], variables: Variables, groups: Container[str], accepts: Callable[[], set[str]]
) -> Iterator[Token]:
    """The tokens of one statement with their final types. `accepts` tells what the parser could take next."""
    listing, previous = "", ""  # the kind of keyword whose values are being listed, and the type of the last token
    lettered = False  # whether they are DSSP's letters, of which ~ is one
    for at, token in enumerate(tokens):
        kind, value = token.type, str(token)
        if previous == "PBC" and value in SWITCHES:
            kind = "SWITCH"
        elif value in UNITS and previous == "NUMBER" and listing != "TEXT_KEYWORD" and value not in variables:
            kind = "UNIT"
        elif (value in groups and value not in variables) or (value == "~" and lettered):
            kind = "WORD"
        elif kind == "WORD" or (value.isalpha() and kind != "STRING"):
            literal = listing == "TEXT_KEYWORD" or previous == "GROUP"
            kind = _word_type(tokens, at, literal, variables, accepts)
            if kind == "NUMBER_VARIABLE" and isinstance(constant := variables[value], tree.Constant):
                if constant.value < 0 and listing:
                    yield token.update("SIGN", "-")
                if constant.value >= 0 or listing:
                    kind, value = "NUMBER", repr(abs(constant.value))
        elif value == "-" and listing and (previous != "NUMBER_KEYWORD" or _starts_a_list(tokens, at)):
            kind = "SIGN"
        if kind in ("TEXT_KEYWORD", "NUMBER_KEYWORD"):
            listing, lettered = kind if previous != "SAME" else "", value == "structure"
        elif kind not in IN_A_LIST:
            listing, lettered = "", False
        previous = kind
        yield token.update(kind, value)


def _word_type(
    tokens: Sequence[Token], at: int, literal: bool, variables: Variables, accepts: Callable[[], set[str]]
) -> str:
    word = str(tokens[at])
    if word in OPERATORS:
        return OPERATORS[word]
    if word in POSITION_TYPES:
        return "POSITION_TYPE"
    if not is_reserved(word):
        defined = at == 0 and len(tokens) > 2 and tokens[1] == "=" and tokens[2].type != "STRING"
        if defined or (len(tokens) == 1 and word not in variables and not _stands_alone(word)):
            return "WORD"
        if word in INSIDE_FORMS and word.upper() in accepts():
            return word.upper()
        if word in PARAMETERS and (not (literal or word in variables) or word.upper() in accepts()):
            return word.upper()
        if word in variables:
            return _variable_type(variables[word])
        if literal:
            return "WORD"
    if not (keyword := keyword_called(word)):
        return "WORD"
    return KINDS.get(keyword.kind) or FORMS.get(keyword.name) or keyword.name.upper()


def _stands_alone(word: str) -> bool:
    return word in STRUCTURE_CLASSES or bool((keyword := keyword_called(word)) and keyword.kind == "class")


def _variable_type(node: tree.Node) -> str:
    if isinstance(node, tree.Atoms):
        return "ATOMS_VARIABLE"
    return "NUMBER_VARIABLE" if isinstance(node, tree.Number) else "POSITION_VARIABLE"


def _starts_a_list(tokens: Sequence[Token], minus: int) -> bool:
    """Whether the minus after a keyword is a sign, as in `resnr -2`, or subtracts, as in `x - 2 < 1`."""

    def is_arithmetic(token: Token) -> bool:
        return token.type == "COMPARISON" or str(token) in ARITHMETIC

    after = minus
    while after + 1 < len(tokens) and tokens[after] == "-" and tokens[after + 1].type == "NUMBER":
        after += 2
    if after == minus:
        return False
    after += after < len(tokens) and str(tokens[after]) in UNITS
    if after < len(tokens) and (tokens[after].type == "NUMBER" or str(tokens[after]) in ("to", ",", ":")):
        return True
    while after < len(tokens) and tokens[after] == ")":
        after += 1
    before = minus - 2
    while before >= 0 and (tokens[before] == "(" or str(tokens[before]) in POSITION_TYPES):
        before -= 1
    if before >= 0 and (is_arithmetic(tokens[before]) or (tokens[before] == "=" and after == len(tokens))):
        return False
    return after == len(tokens) or not is_arithmetic(tokens[after])

"""Sorting words into the grammar's terminals. What a word is depends on what stands before it, as in GROMACS."""

from collections.abc import Callable, Iterator, Mapping, Sequence

from lark import Token

from selana.selection import tree
from selana.selection.keywords import BUILT_IN_KEYWORDS, POSITION_TYPES, Keyword, all_keywords

OPERATORS = {"and": "_AND", "&&": "_AND", "or": "OR", "||": "OR", "xor": "XOR", "not": "_NOT", "!": "_NOT", "to": "TO"}
PARAMETERS = {"of", "as", "from", "cutoff", "center", "span", "pbc", "nopbc", "stride"}  # words only where they fit
SWITCHES = {"yes": True, "on": True, "1": True, "no": False, "off": False, "0": False}
FORMS = {"com": "CENTRE", "cog": "CENTRE", "within": "WITHIN", "exwithin": "WITHIN"}
FORMS |= {"distance": "DISTANCE", "mindistance": "DISTANCE"}
KINDS = {"integer": "NUMBER_KEYWORD", "real": "NUMBER_KEYWORD", "text": "TEXT_KEYWORD", "function": "FUNCTION"}
IN_A_LIST = {"WORD", "STRING", "NUMBER", "SIGN", "TO", "COMMA", "LBRACE", "EQUAL", "QMARK", "TILDE"}
ARITHMETIC = {"+", "-", "*", "/", "^"}
Variables = Mapping[str, tree.Node]


def keyword_called(word: str) -> Keyword | None:
    return BUILT_IN_KEYWORDS.get(word) or all_keywords().get(word)


def is_reserved(word: str) -> bool:
    keyword = BUILT_IN_KEYWORDS.get(word)
    return word in OPERATORS or word in POSITION_TYPES or bool(keyword and keyword.reserved)


def classify(tokens: Sequence[Token], variables: Variables, accepts: Callable[[], set[str]]) -> Iterator[Token]:
    """The tokens of one statement with their final types. `accepts` tells what the parser could take next."""
    listing, previous = "", ""  # the kind of keyword whose values are being listed, and the type of the last token
    for at, token in enumerate(tokens):
        kind, value = token.type, str(token)
        if previous == "PBC" and value in SWITCHES:
            kind = "SWITCH"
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
            listing = kind if previous != "SAME" else ""
        elif kind not in IN_A_LIST:
            listing = ""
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
        if defined or (len(tokens) == 1 and word not in variables):
            return "WORD"
        if word in PARAMETERS and (not (literal or word in variables) or word.upper() in accepts()):
            return word.upper()
        if word in variables:
            return _variable_type(variables[word])
        if literal:
            return "WORD"
    if not (keyword := keyword_called(word)):
        return "WORD"
    return KINDS.get(keyword.kind) or FORMS.get(keyword.name) or keyword.name.upper()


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
    if after < len(tokens) and (tokens[after].type == "NUMBER" or str(tokens[after]) in ("to", ",")):
        return True
    while after < len(tokens) and tokens[after] == ")":
        after += 1
    before = minus - 2
    while before >= 0 and (tokens[before] == "(" or str(tokens[before]) in POSITION_TYPES):
        before -= 1
    if before >= 0 and (is_arithmetic(tokens[before]) or (tokens[before] == "=" and after == len(tokens))):
        return False
    return after == len(tokens) or not is_arithmetic(tokens[after])

"""The words that mean something in our own syntax."""

from collections.abc import Mapping

from selana.selection import tree
from selana.selection.dialects import DIALECT_KEYWORDS
from selana.selection.keywords import BUILT_IN_KEYWORDS, POSITION_TYPES, Keyword, all_keywords
from selana.selection.spans import SelectionError, Span

OPERATORS = {"and": "_AND", "&&": "_AND", "or": "OR", "||": "OR", "xor": "XOR", "not": "_NOT", "!": "_NOT", "to": "TO"}
PARAMETERS = {"of", "as", "from", "cutoff", "center", "span", "pbc", "nopbc", "stride"}  # words only where they fit
SWITCHES = {"yes": True, "on": True, "1": True, "no": False, "off": False, "0": False}
INSIDE_FORMS = {"leaflet", "through"}  # words only where nothing else fits
UNITS = {"nm": 0, "A": -1, "Å": -1, "\u212b": -1, "angstrom": -1}  # with the power of ten that makes nm of them
Variables = Mapping[str, tree.Node]


def keyword_called(word: str) -> Keyword | None:
    return BUILT_IN_KEYWORDS.get(word) or all_keywords().get(word) or DIALECT_KEYWORDS.get(word)


def is_reserved(word: str) -> bool:
    keyword = BUILT_IN_KEYWORDS.get(word)
    return word in OPERATORS or word in POSITION_TYPES or bool(keyword and keyword.reserved)


def taken(name: Span) -> SelectionError:
    return SelectionError(f"'{name}' cannot name a variable: it already has a meaning.", name)

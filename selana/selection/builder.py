"""Turning Lark's parse tree into our nodes, with the checks that need no topology."""

import math
from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal
from typing import Any, TypeVar

from lark import Token, Tree
from lark.visitors import Transformer_NonRecursive

from selana.selection import tree
from selana.selection.keywords import BUILT_IN_KEYWORDS, STRUCTURE_CLASSES, Keyword
from selana.selection.operators import fold
from selana.selection.spans import SelectionError, Span
from selana.selection.words import SWITCHES, UNITS, Variables, keyword_called

Chain = TypeVar("Chain", bound=tree.And | tree.Or | tree.Xor)
JOINTS: dict[str, type[tree.And | tree.Or | tree.Xor]] = {"AND": tree.And, "OR": tree.Or, "XOR": tree.Xor}

LETTERS = "HGIPEBTS~"  # of DSSP


def _keyword(token: Token) -> Keyword:
    return keyword_called(token) or BUILT_IN_KEYWORDS[token]


def _unquoted(token: Token) -> str:
    return token[1:-1] if token.type == "STRING" else str(token)


def _plain(token: Token | None) -> str | None:
    return None if token is None else str(token)


def _scaled(minus: Token | None, number: Token, unit: Token | None) -> float:
    """In nm. It is scaled as a decimal, so that 3.5 A is exactly what 0.35 is."""
    value = float(Decimal(repr(float(number))).scaleb(UNITS[unit])) if unit else float(number)
    return -value if minus else value


def chain(kind: type[Chain], span: Span, terms: Sequence[tree.Atoms]) -> Chain:
    """Nested terms of the same kind join the chain, so that static ones can move to its front."""
    return kind(span, tuple(each for term in terms for each in (term.terms if isinstance(term, kind) else (term,))))


class Builder(Transformer_NonRecursive[Token, Any]):
    """A method for each rule of the grammar. Each takes the rule's place in the text, then its parts."""

    def __init__(self, whole: Span, variables: Variables) -> None:
        super().__init__(visit_tokens=False)
        self.whole, self.variables = whole, variables

    def _call_userfunc(self, rule: Tree[Token], parts: Any = None) -> Any:
        return getattr(self, f"on_{rule.data}")(self._span(rule.meta), *parts)

    def _span(self, place: Any) -> Span:
        return replace(self.whole, start=place.start_pos, end=place.end_pos)

    def _integer(self, token: Token) -> int:
        if not float(token).is_integer():
            raise SelectionError("A whole number is needed here.", self._span(token))
        return int(float(token))

    def _parameters(self, span: Span, given: Sequence[tuple[str, Any]], *required: str) -> dict[str, Any]:
        names = [name for name, _ in given]
        for name in (*names, *required):
            if names.count(name) != 1:
                raise SelectionError(f"'{name}' is {'given twice' if name in names else 'missing'}.", span)
        return dict(given)

    # Statements

    def on_assignment(self, span: Span, name: Token, node: tree.Node) -> tuple[str, tree.Node]:
        return str(name), node

    def on_named(self, span: Span, name: Token, node: tree.Node) -> tree.Statement:
        return tree.Statement(node, str(span), _unquoted(name))

    def on_unnamed(self, span: Span, node: tree.Node) -> tree.Statement:
        if isinstance(node, tree.GroupReference) and any(node is each for each in self.variables.values()):
            return tree.Statement(node, str(span), str(self.whole))  # named after the variable, and not its group
        if isinstance(node, tree.GroupReference) and node.span == span:  # alone, a name is GROMACS's way to a group
            node = tree.GroupReference(span, node.key)
        return tree.Statement(node, str(span))

    def on_numbered_group(self, span: Span, number: Token) -> tree.Statement:
        return tree.Statement(self.on_group(span, number), str(span))

    def on_variable(self, span: Span, name: Token) -> tree.Node:
        return self.variables[name]

    # Positions

    def on_plus(self, span: Span, first: tree.Node, second: tree.Node) -> tree.Node:
        return tree.Plus(span, (*(first.parts if isinstance(first, tree.Plus) else [first]), second))

    def on_merge(self, span: Span, first: tree.Node, second: tree.Node, stride: Token | None) -> tree.Node:
        return tree.Merge(span, first, second, self._integer(stride) if stride else 0)

    def on_permute(self, span: Span, of: tree.Node, *numbers: Token) -> tree.Node:
        destinations = tuple(self._integer(number) - 1 for number in numbers)
        if sorted(destinations) != list(range(len(numbers))):
            where = self._span(numbers[0]).to(self._span(numbers[-1]))
            raise SelectionError(f"'permute' needs each number from 1 to {len(numbers)} once.", where)
        return tree.Permute(span, of, destinations)

    def on_fixed(self, span: Span, *xyz: float) -> tree.Node:
        return tree.Fixed(span, xyz)

    def on_signed(self, span: Span, minus: Token | None, number: Token, unit: Token | None) -> float:
        return _scaled(minus, number, unit)

    def on_centre(self, span: Span, word: Token, *parts: Any) -> tree.Node:
        given = self._parameters(span, [("pbc" if isinstance(part, bool) else "of", part) for part in parts], "of")
        return tree.Centre(span, given["of"], word == "com", given.get("pbc", False))

    def on_periodic(self, span: Span, word: Token, switch: Token | None = None) -> bool:
        return word == "pbc" and SWITCHES[switch or "yes"]

    def on_typed(self, span: Span, position_type: Token, of: tree.Atoms) -> tree.Node:
        return tree.Typed(span, str(position_type), of)

    # Atoms

    def on_atoms(self, span: Span, first: tree.Atoms, *rest: Any) -> tree.Node:
        terms = [first]
        for at in range(0, len(rest), 2):
            terms.append(rest[at + 1])
            if at + 2 == len(rest) or rest[at + 2].type != rest[at].type:
                terms = [chain(JOINTS[rest[at].type], span, terms)]
        return terms[0]

    def on_conjunction(self, span: Span, *terms: tree.Atoms) -> tree.Node:
        return chain(tree.And, span, terms)

    def on_negated(self, span: Span, term: tree.Atoms) -> tree.Node:
        return term.term if isinstance(term, tree.Not) else tree.Not(span, term)

    def on_everything(self, span: Span, _: Token | None) -> tree.Node:
        return tree.Every(span, True)

    def on_nothing(self, span: Span, _: Token | None) -> tree.Node:
        return tree.Every(span, False)

    def on_group(self, span: Span, key: Token) -> tree.Node:
        return tree.GroupReference(span, self._integer(key) if key.type == "NUMBER" else _unquoted(key))

    def on_bare_group(self, span: Span, name: Token) -> tree.Node:
        return tree.GroupReference(span, _unquoted(name), bare=True)

    def on_match_text(self, span: Span, _: Token | None, word: Token, mode: str | None, values: Any) -> tree.Node:
        for value in values:
            if value.low != value.high:
                raise SelectionError(f"'{word}' takes names, not a range.", value.span)
        if (keyword := _keyword(word)).kind == "text":
            return tree.MatchText(span, keyword, mode, values)
        return tree.Sequence(span, values) if word == "sequence" else structure_of(span, values)

    def on_of_class(self, span: Span, word: Token) -> tree.Node:
        return tree.Class(span, _keyword(word))

    def on_structure_class(self, span: Span, word: Token) -> tree.Node:
        return tree.Structure(span, STRUCTURE_CLASSES[word])

    def on_match_number(self, span: Span, position_type: Token | None, word: Token, values: Any) -> tree.Node:
        for value in values:
            if value.low is None:
                raise SelectionError(f"'{word}' takes numbers, and ranges such as '1 to 5'.", value.span)
            if value.is_length:
                _require_length(_keyword(word), value.span)
            if _keyword(word).kind == "integer" and not (value.low.is_integer() and value.high.is_integer()):
                raise SelectionError(f"'{word}' takes whole numbers.", value.span)
        return tree.MatchNumber(span, self.on_property(self._span(word), position_type, word), values)

    def on_match_type(self, span: Span, sign: Token) -> str:
        return str(sign)

    def on_values(self, span: Span, *values: tree.Value) -> tuple[tree.Value, ...]:
        return values

    def on_value(self, span: Span, *parts: Any) -> tree.Value:
        if isinstance(parts[0], Token):
            return tree.Value(span, _unquoted(parts[0]), wild=parts[0].type == "WILDCARD")
        shared = parts[0][2] or parts[-1][2]  # the unit of `10 to 20 A` holds for both
        ends = [_scaled(minus, number, unit or shared) for minus, number, unit in parts]
        return tree.Value(span, "".join(str(span).split()), min(ends), max(ends), is_length=bool(shared))

    def on_listed(self, span: Span, *parts: Token | None) -> tuple[Token | None, ...]:
        return parts

    def on_comparison(self, span: Span, *parts: Any) -> tree.Node:
        for length in (part for part in parts[::2] if isinstance(part, tree.Length)):
            for other in (part for part in parts[::2] if isinstance(part, tree.Property)):
                _require_length(other.keyword, length.span)
        links = [tree.Comparison(span, str(parts[at]), parts[at - 1], parts[at + 1]) for at in range(1, len(parts), 2)]
        return links[0] if len(links) == 1 else tree.And(span, tuple(links))

    def on_within(self, span: Span, position_type: Token | None, word: Token, cutoff: Any, of: tree.Node) -> tree.Node:
        return tree.Within(span, _positive(cutoff), of, word == "exwithin", _plain(position_type))

    def on_solid_angle(self, span: Span, position_type: Token | None, *parts: tuple[str, Any]) -> tree.Node:
        given = self._parameters(span, parts, "center", "span")
        return tree.SolidAngle(span, given["center"], given["span"], given.get("cutoff", 5.0), _plain(position_type))

    def on_same(self, span: Span, _: Token | None, word: Token, of: tree.Atoms) -> tree.Node:
        if _keyword(word).kind == "real":
            raise SelectionError("'same' needs a keyword with integers or text, such as 'residue'.", self._span(word))
        return self.on_same_value(span, word, of)

    def on_same_value(self, span: Span, word: Token, of: tree.Atoms) -> tree.Node:
        return same(span, _keyword(word), of)

    def on_leaflet(self, span: Span, side: Token, heads: tree.Atoms) -> tree.Node:
        return tree.Leaflet(span, side == "upper", heads)

    def on_connected(self, span: Span, _: Token, cutoff: Any, through: tree.Atoms | None, to: tree.Atoms) -> tree.Node:
        return tree.Connected(span, _positive(cutoff), through or tree.Every(span, True), to)

    def on_within_bonds(self, span: Span, steps: tree.Number, of: tree.Atoms) -> tree.Node:
        return tree.WithinBonds(span, _count(steps), of)

    def on_bonded(self, span: Span, to: tree.Atoms) -> tree.Node:
        return tree.Bonded(span, to)

    def on_nearest(self, span: Span, position_type: Token | None, count: Any, among: Any, to: tree.Node) -> tree.Node:
        return tree.Nearest(span, _count(count), among, to, _plain(position_type))

    def on_apex(self, span: Span, node: tree.Node) -> tuple[str, Any]:
        return "center", node

    def on_span(self, span: Span, node: tree.Node) -> tuple[str, Any]:
        return "span", node

    def on_origin(self, span: Span, node: tree.Node) -> tuple[str, Any]:
        return "from", node

    def on_cutoff(self, span: Span, node: tree.Number) -> tuple[str, Any]:
        return "cutoff", _positive(node)

    # Numbers

    def on_sum(self, span: Span, *parts: Any) -> tree.Node:
        operators, operands = tuple(str(operator) for operator in parts[1::2]), parts[::2]
        if all(isinstance(operand, tree.Constant) for operand in operands):
            return tree.Constant(span, float(fold(operators, [operand.value for operand in operands])))
        return tree.Arithmetic(span, operators, operands)

    on_product = on_power = on_sum

    def on_negative(self, span: Span, operand: tree.Number) -> tree.Node:
        if isinstance(operand, tree.Constant):
            return tree.Constant(span, -operand.value)
        return tree.Arithmetic(span, ("*",), (tree.Constant(span, -1.0), operand))

    def on_constant(self, span: Span, number: Token, unit: Token | None = None) -> tree.Node:
        return (tree.Length if unit else tree.Constant)(span, _scaled(None, number, unit))

    def on_property(self, span: Span, position_type: Token | None, word: Token) -> tree.Property:
        return property_of(span, _keyword(word), _plain(position_type))

    def on_property_of(self, span: Span, _: Token | None, word: Token, of: tree.Node) -> tree.Node:
        if not _keyword(word).of_vectors:
            raise SelectionError(f"A position has no '{word}'. It has x, y and z.", self._span(word))
        return tree.PropertyOf(span, _keyword(word), of)

    def on_distance(self, span: Span, position_type: Token | None, word: Token, *parts: tuple[str, Any]) -> tree.Node:
        given, single = self._parameters(span, parts, "from"), _keyword(word).name == "distance"
        return tree.Distance(span, given["from"], given.get("cutoff", math.inf), single, _plain(position_type))

    def on_offset(self, span: Span, position_type: Token | None, word: Token, origin: tree.Node) -> tree.Node:
        return tree.Offset(span, "xyz".index(word[1]), origin, _plain(position_type))

    def on_function(self, span: Span, word: Token, argument: tree.Number) -> tree.Node:
        if isinstance(argument, tree.Constant):
            return tree.Constant(span, float(fold((), [argument.value], _keyword(word).of_numbers)))
        return tree.Function(span, _keyword(word), argument)


def property_of(span: Span, keyword: Keyword, position_type: str | None = None) -> tree.Property:
    return (tree.Property if keyword.of_atoms or keyword.of_vectors else tree.Torsion)(span, keyword, position_type)


def same(span: Span, keyword: Keyword, of: tree.Atoms) -> tree.Same:
    if not (keyword.of_atoms or keyword.of_vectors):
        raise SelectionError(f"'same' does not work with '{keyword.name}'.", span)
    return tree.Same(span, keyword, of)


def structure_of(span: Span, values: Sequence[tree.Value]) -> tree.Structure:
    for value in values:
        if not value.text or set(value.text) - {*LETTERS, "C"}:
            raise SelectionError(f"'structure' takes the letters {' '.join(LETTERS)}.", value.span)
    return tree.Structure(span, "".join(value.text for value in values).replace("C", "~"))


def _require_length(keyword: Keyword, span: Span) -> None:
    if keyword.name not in ("x", "y", "z"):
        raise SelectionError(f"'{keyword.name}' is no length, so its numbers take no unit.", span)


def _count(node: tree.Number) -> int:
    if not _positive(node).is_integer() or isinstance(node, tree.Length):
        raise SelectionError("A whole number is needed here.", node.span)
    return int(_positive(node))


def _positive(node: tree.Number) -> float:
    if not isinstance(node, tree.Constant):
        raise SelectionError("A fixed number is needed here.", node.span)
    if not node.value > 0:
        raise SelectionError("This number must be greater than zero.", node.span)
    return node.value

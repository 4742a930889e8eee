"""Turning Lark's parse tree into our nodes, with the checks that need no topology."""

import math
from collections.abc import Sequence
from typing import Any, TypeVar

from lark import Token, Tree
from lark.visitors import Transformer_NonRecursive

from selana.errors import did_you_mean
from selana.selection import tree
from selana.selection.keywords import BUILT_IN_KEYWORDS, Keyword
from selana.selection.operators import fold
from selana.selection.spans import SelectionError, Span
from selana.selection.tokens import SWITCHES, Variables, keyword_called

Chain = TypeVar("Chain", tree.And, tree.Or, tree.Xor)


def _keyword(token: Token) -> Keyword:
    return keyword_called(token) or BUILT_IN_KEYWORDS[token]


def _unquoted(token: Token) -> str:
    return token[1:-1] if token.type == "STRING" else str(token)


def _plain(token: Token | None) -> str | None:
    return None if token is None else str(token)


def _chain(kind: type[Chain], span: Span, terms: Sequence[tree.Atoms]) -> Chain:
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
        return Span(self.whole.text, place.start_pos, place.end_pos, self.whole.origin)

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

    def on_signed(self, span: Span, minus: Token | None, number: Token) -> float:
        return -float(number) if minus else float(number)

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
                terms = [_chain(tree.Or, span, terms) if rest[at].type == "OR" else _chain(tree.Xor, span, terms)]
        return terms[0]

    def on_conjunction(self, span: Span, *terms: tree.Atoms) -> tree.Node:
        return _chain(tree.And, span, terms)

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
        return tree.MatchText(span, _keyword(word), mode, values)

    def on_match_number(self, span: Span, position_type: Token | None, word: Token, values: Any) -> tree.Node:
        for value in values:
            if value.low is None:
                hint = did_you_mean(value.text, [*self.variables, "to", "and", "or"])
                raise SelectionError(f"'{word}' takes numbers, and ranges such as '1 to 5'.{hint}", value.span)
            if _keyword(word).kind == "integer" and not (value.low.is_integer() and value.high.is_integer()):
                raise SelectionError(f"'{word}' takes whole numbers.", value.span)
        return tree.MatchNumber(span, self.on_property(self._span(word), position_type, word), values)

    def on_match_type(self, span: Span, sign: Token) -> str:
        return str(sign)

    def on_values(self, span: Span, *values: tree.Value) -> tuple[tree.Value, ...]:
        return values

    def on_value(self, span: Span, *parts: Any) -> tree.Value:
        if isinstance(parts[0], Token):
            return tree.Value(span, _unquoted(parts[0]))
        return tree.Value(span, "".join(str(span).split()), min(parts), max(parts))

    on_listed = on_signed

    def on_comparison(self, span: Span, *parts: Any) -> tree.Node:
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
        return tree.Same(span, _keyword(word), of)

    def on_bonded(self, span: Span, to: tree.Atoms) -> tree.Node:
        return tree.Bonded(span, to)

    def on_nearest(self, span: Span, position_type: Token | None, count: Any, among: Any, to: tree.Node) -> tree.Node:
        if not _positive(count).is_integer():
            raise SelectionError("A whole number is needed here.", count.span)
        return tree.Nearest(span, int(count.value), among, to, _plain(position_type))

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

    def on_constant(self, span: Span, number: Token) -> tree.Node:
        return tree.Constant(span, float(number))

    def on_property(self, span: Span, position_type: Token | None, word: Token) -> tree.Property:
        return tree.Property(span, _keyword(word), _plain(position_type))

    def on_property_of(self, span: Span, _: Token | None, word: Token, of: tree.Node) -> tree.Node:
        if not _keyword(word).of_vectors:
            raise SelectionError(f"A position has no '{word}'. It has x, y and z.", self._span(word))
        return tree.PropertyOf(span, _keyword(word), of)

    def on_distance(self, span: Span, position_type: Token | None, word: Token, *parts: tuple[str, Any]) -> tree.Node:
        given, single = self._parameters(span, parts, "from"), _keyword(word).name == "distance"
        return tree.Distance(span, given["from"], given.get("cutoff", math.inf), single, _plain(position_type))

    def on_function(self, span: Span, word: Token, argument: tree.Number) -> tree.Node:
        if isinstance(argument, tree.Constant):
            return tree.Constant(span, float(fold((), [argument.value], _keyword(word).of_numbers)))
        return tree.Function(span, _keyword(word), argument)


def _positive(node: tree.Number) -> float:
    if not isinstance(node, tree.Constant):
        raise SelectionError("A fixed number is needed here.", node.span)
    if not node.value > 0:
        raise SelectionError("This number must be greater than zero.", node.span)
    return node.value

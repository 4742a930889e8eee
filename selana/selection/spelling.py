"""Writing a tree in our own syntax, as text that selects the same atoms of the same system."""

import math
import re
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from selana.errors import SelanaError
from selana.selection import tree
from selana.selection.keywords import STRUCTURE_CLASSES, Keyword
from selana.selection.parser import Parser
from selana.selection.patterns import matching, mode_of
from selana.selection.words import PARAMETERS, is_reserved, keyword_called

if TYPE_CHECKING:
    from selana.selection.compiler import Compiler

# How tightly a text holds together. One that takes all that follows is the loosest.
GREEDY, OR, AND, COMPARED, NOT, LISTED, WORD = range(7)
SHORT_NAMES = {"atomname": "name", "atomtype": "type", "molindex": "mol", "betafactor": "beta"}


class Text(NamedTuple):
    words: str
    hold: int = WORD

    def within(self, hold: int) -> str:
        return self.words if self.hold >= hold else f"({self.words})"


def spelled(statement: tree.Statement, compiler: "Compiler", parser: Parser) -> str:
    text = Speller(compiler, parser).text(statement.node)
    if re.fullmatch(r"""[\w'"]+""", text.words) and not is_reserved(text.words):
        alone = parser.parse(text.words)[0].node  # then it may be part of a group's name
        if isinstance(alone, tree.GroupReference) and not _same_atoms(compiler, alone, statement.node):
            text = Text(f"({text.words})")
    return f"{_quoted(statement.name)} {text.words}" if statement.name else text.words


def _same_atoms(compiler: "Compiler", first: tree.Atoms, second: tree.Node) -> bool:
    try:
        return isinstance(second, tree.Atoms) and np.array_equal(
            compiler.members(first)[0], compiler.members(second)[0]
        )
    except SelanaError:
        return False


def _quoted(text: str) -> str:
    return f"'{text}'" if re.search(r'(?<!\\)"|\\$', text) else f'"{text}"'


def _number(value: float) -> str:
    if not math.isfinite(value):
        return "(0 / 0)" if math.isnan(value) else f"{'-' * (value < 0)}1e999"
    return f"{value:.0f}" if value.is_integer() and abs(value) < 1e15 else repr(value)


class Speller:
    def __init__(self, compiler: "Compiler", parser: Parser) -> None:
        self.compiler, self.parser = compiler, parser

    def text(self, node: tree.Node) -> Text:
        if isinstance(node, tree.Within | tree.Comparison) and self._lacks_its_centre(node):
            return Text("none")
        found = self._atoms(node) if isinstance(node, tree.Atoms) else self._other(node)
        position_type = getattr(node, "position_type", None)
        if position_type and not isinstance(node, tree.Typed):
            return Text(f"{position_type} {found.words}", min(found.hold, LISTED))
        return found

    def _lacks_its_centre(self, node: tree.Node) -> bool:
        centres = (each for each in node.children if not isinstance(each, tree.Atoms))
        return any(
            (each.optional and not len(self.compiler.members(self._parsed(self.text(each.of).words))[0]))
            if isinstance(each, tree.Centre)
            else self._lacks_its_centre(each)
            for each in centres
        )

    def _parsed(self, words: str) -> tree.Atoms:
        node = self.parser.parse(f"({words})")[0].node
        assert isinstance(node, tree.Atoms)
        return node

    def _operand(self, node: tree.Node) -> str:
        """One that ends the text."""
        return self.text(node).within(LISTED)

    def _closed(self, node: tree.Node) -> str:
        """One that more text may follow."""
        return self.text(node).within(WORD)

    def _atoms(self, node: tree.Atoms) -> Text:
        match node:
            case tree.Every(selected=selected):
                return Text("all" if selected else "none")
            case tree.GroupReference(key=str(name), bare=True):
                return Text(self._name(name))
            case tree.GroupReference(key=key):
                return Text(f"group {key if isinstance(key, int) else _quoted(key)}", LISTED)
            case tree.Class(keyword=keyword):
                return self._class(node, keyword)
            case tree.MatchText():
                return self._names(node)
            case tree.MatchNumber(subject=subject, values=values):
                ranges = (
                    " to ".join(map(_number, dict.fromkeys([each.low or 0.0, each.high or 0.0]))) for each in values
                )
                whole = all((end or 0.0).is_integer() for each in values for end in (each.low, each.high))
                word = self.text(subject).words if whole or not subject.keyword.like else subject.keyword.name
                return Text(f"{word} {' '.join(ranges)}", LISTED)
            case tree.Comparison(operator=operator, left=left, right=right):
                return Text(f"{self.text(left).words} {operator} {self.text(right).within(OR)}", COMPARED)
            case tree.Not(term=term):
                return Text(f"not {self._operand(term)}", NOT)
            case tree.And(terms=terms):
                return Text(" and ".join(self.text(term).within(AND) for term in terms), AND)
            case tree.Or(terms=terms) | tree.Xor(terms=terms):
                joint = " or " if isinstance(node, tree.Or) else " xor "
                return Text(joint.join(self.text(term).within(COMPARED) for term in terms), OR)
            case tree.Structure(letters=letters):
                named = [name for name, own in STRUCTURE_CLASSES.items() if own == letters and not self._is_taken(name)]
                return Text(named[0]) if named else Text(f"structure {' '.join(letters.replace('~', 'C'))}", LISTED)
            case tree.Sequence(patterns=patterns):
                return Text(f"sequence {' '.join(_quoted(each.text) for each in patterns)}", LISTED)
            case tree.Leaflet(upper=upper, heads=heads):
                return Text(f"{'upper' if upper else 'lower'} leaflet of ({self.text(heads).words})", LISTED)
        return Text(self._greedy(node), GREEDY)

    def _greedy(self, node: tree.Atoms) -> str:
        match node:
            case tree.Within(cutoff=cutoff, of=of, exclusive=exclusive):
                return f"{'ex' * exclusive}within {_number(cutoff)} of {self._operand(of)}"
            case tree.SolidAngle(apex=apex, through=through, cutoff=cutoff):
                return f"insolidangle center {self._closed(apex)} span {self._closed(through)} cutoff {_number(cutoff)}"
            case tree.Nearest(count=count, among=among, to=to):
                return f"nearest {count} of ({self.text(among).words}) to {self._operand(to)}"
            case tree.Same(keyword=keyword, of=of):
                word = "residue" if keyword.name == "resindex" else self._keyword(keyword)
                return f"same {f'({word})' if keyword.kind == 'real' else word} as {self._operand(of)}"
            case tree.Bonded(to=to):
                return f"bonded to {self._operand(to)}"
            case tree.WithinBonds(steps=steps, of=of):
                return f"withinbonds {steps} of {self._operand(of)}"
        assert isinstance(node, tree.Connected)
        links = "" if node.through == tree.Every(node.span, True) else f" through ({self.text(node.through).words})"
        return f"connected within {_number(node.cutoff)}{links} to {self._operand(node.to)}"

    def _other(self, node: tree.Node) -> Text:
        match node:
            case tree.Constant(value=value):
                return Text(_number(value), LISTED if value < 0 else WORD)
            case tree.Property(keyword=keyword):
                return Text(self._keyword(keyword))
            case tree.PropertyOf(keyword=keyword, of=of):
                return Text(f"({keyword.name} of {self._closed(of)})")
            case tree.Offset(axis=axis, origin=origin):
                return Text(f"d{'xyz'[axis]} from {self._closed(origin)}", GREEDY)
            case tree.Distance(origin=origin, cutoff=cutoff, single=single):
                limit = f" cutoff {_number(cutoff)}" if math.isfinite(cutoff) else ""
                return Text(f"{'min' * (not single)}distance from {self._closed(origin)}{limit}", GREEDY)
            case tree.Arithmetic(operators=operators, operands=operands):
                rest = (f"{sign} {self._closed(each)}" for sign, each in zip(operators, operands[1:], strict=True))
                return Text(" ".join([self._closed(operands[0]), *rest]), OR)
            case tree.Function(keyword=keyword, argument=argument):
                return Text(f"{keyword.name}({self.text(argument).words})")
            case tree.Fixed(xyz=xyz):
                return Text(f"[{', '.join(map(_number, xyz))}]")
            case tree.Centre(of=of, weighted=weighted, periodic=periodic):
                return Text(f"{'com' if weighted else 'cog'} of {self._closed(of)}{' pbc' * periodic}", LISTED)
            case tree.Typed(position_type=position_type, of=of):
                return Text(f"{position_type} of {self._closed(of)}", LISTED)
            case tree.Plus(parts=(first, *others)):
                return Text(" plus ".join([self.text(first).words, *map(self._closed, others)]), GREEDY)
            case tree.Merge(first=first, second=second, stride=stride):
                return Text(
                    f"{self._closed(first)} merge {self._closed(second)}{f' stride {stride}' * bool(stride)}", GREEDY
                )
        assert isinstance(node, tree.Permute)
        return Text(f"{self._closed(node.of)} permute {' '.join(str(each + 1) for each in node.destinations)}", GREEDY)

    def _is_taken(self, word: str) -> bool:
        return word in self.parser.variables or self.parser.picks_a_group(word)

    def _name(self, name: str) -> str:
        special = keyword_called(name) or is_reserved(name) or name in PARAMETERS or name in self.parser.variables
        return (
            name
            if re.fullmatch(r"\d*[^\W\d][\w']*", name) and not (special or re.match(r"\d+[eE]", name))
            else _quoted(name)
        )

    def _class(self, node: tree.Atoms, keyword: Keyword) -> Text:
        for words in keyword.like:
            if _same_atoms(self.compiler, plain := self._parsed(words), node):
                return self.text(plain)
        return Text(keyword.name)

    def _keyword(self, keyword: Keyword) -> str:
        for word in keyword.like:
            try:
                if np.array_equal(self.compiler.column(keyword_called(word) or keyword), self.compiler.column(keyword)):
                    return word
            except SelanaError:  # the structure lacks it
                continue
        return SHORT_NAMES.get(keyword.name, keyword.name)

    def _names(self, node: tree.MatchText) -> Text:
        word, mode, texts = self._keyword(node.keyword), node.mode, [value.text for value in node.values]
        if any(value.last is not None for value in node.values):  # our syntax has no ranges of names
            names = self.compiler.categories(node.keyword)[0]
            hits = np.any([matching(names, value, mode) for value in node.values], axis=0)
            mode, texts = "=", [name for name, hit in zip(names, hits, strict=True) if hit]
        elif wild := [value.text for value in node.values if value.wild and mode is None]:
            plain = [self._name(value.text) for value in node.values if not value.wild]
            return Text(" ".join([word, *plain, *wild]), LISTED)
        if not texts:
            return Text("none")
        if all(re.fullmatch(r"[\w']*", text) or mode_of(text) == mode for text in texts):
            mode = None
        return Text(" ".join([word, *([mode] if mode else []), *map(self._name, texts)]), LISTED)

"""What the front ends share: sorting words, refusing those left out, and turning Å and other numberings into ours."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from lark import Token, UnexpectedToken

from selana.selection import tree
from selana.selection.builder import Builder, property_of
from selana.selection.dialects import DIALECT_KEYWORDS
from selana.selection.front_ends import PROGRAMS
from selana.selection.keywords import BUILT_IN_KEYWORDS, YIELDING_KEYWORDS, Keyword
from selana.selection.lexing import accepted_after, grammar, lex, place_of, refusal
from selana.selection.spans import SelectionError, Span
from selana.selection.words import Variables

KEYWORDS = BUILT_IN_KEYWORDS | YIELDING_KEYWORDS | DIALECT_KEYWORDS
EXPECTATIONS = {"CLASS": "a keyword", "WORD": "a value", "NUMBER": "a number", "COMPARISON": "a comparison"}
EXPECTATIONS |= {"AND": "'and'", "_AND": "'and'", "OR": "'or'", "OF": "'of'", "AS": "'as'", "_TO": "'to'"}
EXPECTATIONS |= {"RPAR": "')'", "_CLOSE": "')'", "$END": "the end"}
TOUCHING = 1e-9  # nm; it stands for a distance of zero


class Label(NamedTuple):
    """A keyword of another program. Its value is that of our keyword `ours`, less `shift`, or else in Å."""

    ours: str
    shift: int = 0
    in_angstrom: bool = False

    @property
    def keyword(self) -> Keyword:
        return KEYWORDS[self.ours]

    def bound(self, value: float, upper: bool) -> float:
        """Our value at the upper or lower end of those that are `value` to the other program."""
        if not self.in_angstrom:
            return value + self.shift
        # They scale coordinates in single precision, and ties on the grid of an .xtc must fall the same way.
        with np.errstate(all="ignore"):
            theirs, ours = np.float32(value), np.float32(value / 10)
            near = ours + np.arange(-3, 4, dtype=np.float32) * np.spacing(ours)
            fitting = near[near * 10 <= theirs] if upper else near[near * 10 >= theirs]
        return float(str((fitting.max() if upper else fitting.min()) if value and len(fitting) else ours))


def in_nm(length: float) -> float:
    return float(Decimal(repr(length)).scaleb(-1))


class ForeignBuilder(Builder):
    stands_for: Span | None = None  # the word whose definition is being built

    def _span(self, place: Any) -> Span:
        return self.stands_for or super()._span(place)

    def number(self, word: Token, text: str | None = None) -> float:
        try:
            if np.isfinite(value := float(word if text is None else text)):
                return value
        except ValueError:
            pass
        raise SelectionError("A number is needed here.", self._span(word))

    def cutoff(self, word: Token) -> float:
        if (length := self.number(word)) < 0:
            raise SelectionError("A distance cannot be negative.", self._span(word))
        return in_nm(length) or TOUCHING

    def in_ranges(self, span: Span, label: Label, ranges: Iterable[tuple[float, float]]) -> tree.Atoms:
        """A range that runs backwards is empty."""
        ends = [(label.bound(low, False), label.bound(high, True)) for low, high in ranges]
        values = tuple(tree.Value(span, f"{low:g}", low, high) for low, high in ends if low <= high)
        return tree.MatchNumber(span, property_of(span, label.keyword), values) if values else tree.Every(span, False)

    def compared(self, span: Span, label: Label, operator: str, value: float) -> tree.Atoms:
        if operator in ("==", "!="):
            equal = self.in_ranges(span, label, [(value, value)])
            return equal if operator == "==" else tree.Not(span, equal)
        limit = tree.Constant(span, label.bound(value, upper=operator in ("<=", ">")))
        return tree.Comparison(span, operator, property_of(span, label.keyword), limit)

    def named(self, span: Span, ours: str, mode: str, names: Sequence[str]) -> tree.Atoms:
        return tree.MatchText(span, KEYWORDS[ours], mode, tuple(tree.Value(span, name) for name in names))


@dataclass(frozen=True)
class FrontEnd:
    prefix: str  # and the name of its grammar
    builder: type[ForeignBuilder]
    labels: Mapping[str, Label]
    classes: Sequence[str]
    terminals: Mapping[str, str]  # for the other words that the grammar declares
    left_out: Mapping[str, str]  # words, each with the reason

    @cached_property
    def vocabulary(self) -> dict[str, str]:
        """Each word with its terminal."""
        literals = {
            each.pattern.value: each.name for each in grammar(self.prefix).terminals if each.pattern.type == "str"
        }
        labels = {
            word: "NUMBER_KEYWORD" if label.keyword.kind in ("integer", "real") else "TEXT_KEYWORD"
            for word, label in self.labels.items()
        }
        words = {word: terminal for word, terminal in literals.items() if word.isalpha()}
        return labels | dict.fromkeys(self.classes, "CLASS") | dict(self.terminals) | words

    def parse(self, body: Span, variables: Variables, stands_for: Span | None = None) -> tuple[tree.Atoms, str]:
        """The tree of a statement, and its text with single blanks."""
        tokens, written = lex(body, self.prefix)
        start, end = (tokens[0].start_pos or 0, tokens[-1].end_pos or 0) if tokens else (body.end, body.end)
        whole, parser = replace(body, start=start, end=end), grammar(self.prefix).parse_interactive()
        tokens = [token.update(self.vocabulary.get(token, token.type)) for token in tokens]
        for at, token in enumerate([*tokens, Token("$END", "", end, end_pos=end + 1)]):
            if token in self.left_out:
                reason = f"{PROGRAMS[self.prefix]}'s '{token}' is left out: {self.left_out[token]}."
                raise SelectionError(reason, place_of(token, whole))
            try:
                parsed = parser.feed_token(token)
            except UnexpectedToken:
                raise self._refusal(place_of(token, whole), accepted_after(tokens[:at], self.prefix)) from None
        builder = self.builder(whole, variables)
        builder.stands_for = stands_for
        return builder.transform(parsed), written.strip()

    def _refusal(self, bad: Span, accepted: set[str]) -> SelectionError:
        if "CLASS" in accepted and str(bad)[:1].isalpha() and str(bad) not in self.vocabulary:
            return SelectionError(f"'{bad}' is not a keyword of {PROGRAMS[self.prefix]}.", bad)
        error = refusal(bad, accepted - ({"NUMBER"} if {"CLASS", "WORD"} & accepted else set()), EXPECTATIONS)
        if self.prefix == "vmd" and str(bad) in ("*", "-", "+") and "WORD" in accepted:
            error.reason += """ Patterns and signs go in quotes, as in "C.*" and 'NA+'; a range is 1 to 5."""
        return error

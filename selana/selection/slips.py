"""Warnings about selections that are valid, but probably not what was meant."""

import itertools
from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from selana.errors import closest, warn
from selana.selection import tree
from selana.selection.patterns import matching, mode_of
from selana.selection.spans import Span

if TYPE_CHECKING:
    from selana.selection.compiler import Compiler

MOST_WARNINGS = 5
Slips = Iterator[tuple[str, Span]]


def warn_of_slips(compiler: "Compiler", root: tree.Node) -> None:
    for message, span in itertools.islice(_slips(compiler, root), MOST_WARNINGS):
        warn(span.explain(message))


def why_empty(compiler: "Compiler", root: tree.Node) -> str:
    """A sentence to append to an error, or nothing."""
    return next((f" {message}" for message, _ in _slips(compiler, root)), "")


def _slips(compiler: "Compiler", root: tree.Node) -> Slips:
    for node in root.walk():
        if isinstance(node, tree.MatchNumber):
            yield from _dash_for_range(compiler, node)
        elif isinstance(node, tree.MatchText):
            yield from _unmatched_names(compiler, node)
        elif isinstance(node, tree.Within | tree.Same):
            yield from _greedy_operand(compiler, node)
        if isinstance(node, tree.Same) and compiler.categories(node.keyword)[0] == [""]:
            yield f"{compiler.topology.source} gives no atom a {node.keyword.name}, so all share it.", node.span


def _dash_for_range(compiler: "Compiler", node: tree.MatchNumber) -> Slips:
    keyword = node.subject.keyword
    for first, second in itertools.pairwise(node.values):
        if keyword.kind != "integer" or not second.text.startswith("-") or second.low != second.high:
            continue
        if not (compiler.column(keyword) == second.low).any():
            meant = f"{node.subject.span} {first.text} to {second.text[1:]}"
            yield (
                f"This means {first.text} and {second.text}. For a range, write '{meant}'.",
                first.span.to(second.span),
            )


def _unmatched_names(compiler: "Compiler", node: tree.MatchText) -> Slips:
    names, word = compiler.categories(node.keyword)[0], str(node.span).split()[0]
    found = [any(matching(names, value, node.mode)) for value in node.values]
    for value, matched in zip(node.values, found, strict=True):
        text = value.text
        if node.mode is None and mode_of(text) == "~" and text in names and not matching([text], value, None)[0]:
            yield f'"{text}" is read as a pattern, which misses {text} itself. Write {word} = "{text}".', value.span
        elif not matched and text in ("AND", "OR", "NOT", "And", "Or", "Not"):
            yield f"'{text}' is read as a name. The operator is '{text.lower()}'.", value.span
        elif not matched and (not any(found) or text.lower() in map(str.lower, names)):
            near = closest(text, np.array(names, str).tolist())
            yield f"No atom has the {word} '{text}'." + (f" Did you mean '{near}'?" if near else ""), value.span


def _greedy_operand(compiler: "Compiler", node: tree.Within | tree.Same) -> Slips:
    operand = node.of
    if not isinstance(operand, tree.And) or operand.span.text is not node.span.text:
        return
    first = operand.terms[0]
    bracketed = node.span.text[: first.span.start].rstrip().endswith("(")
    if bracketed or len(compiler.members(operand)[0]) or not len(compiler.members(first)[0]):
        return
    head, rest = node.span.text[node.span.start : first.span.end], node.span.text[first.span.end : node.span.end]
    message = f"No atom is all of this: the operand takes everything that follows. Did you mean '({head}){rest}'?"
    yield message, operand.span

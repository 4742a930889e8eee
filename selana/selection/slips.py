"""Warnings about selections that are valid, but probably not what was meant."""

import itertools
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from selana.errors import closest, note, warn
from selana.selection import tree
from selana.selection.lengths import odd_lengths
from selana.selection.patterns import matching, mode_of
from selana.selection.spans import Span
from selana.selection.usual_names import is_usual

if TYPE_CHECKING:
    from selana.selection.compiler import Compiler

MOST_WARNINGS = 5
WATER_SPACING = 0.25  # nm; at this distance, all of it is connected
MOST_NAMES = 8  # that a warning lists
OFTEN_BLANK = ("altloc", "insertcode")  # `not altloc B` is right whether or not there is a B
Slips = Iterator[tuple[str, Span]]


def warn_of_slips(compiler: "Compiler", root: tree.Node) -> None:
    lengths = (slip for node in root.walk() for slip in odd_lengths(node, lambda: compiler.scene.room))
    for message, span in itertools.islice(itertools.chain(_slips(compiler, root), lengths), MOST_WARNINGS):
        warn(span.explain(message))


def note_partial_names(compiler: "Compiler", root: tree.Node) -> None:
    for node in root.walk():
        if isinstance(node, tree.GroupReference) and (group := compiler.groups.taken_by_part(node)):
            note(f"'{node.key}' stands for the group '{group.name}'.")


def why_empty(compiler: "Compiler", root: tree.Node) -> str:
    """A sentence to append to an error, or nothing."""
    return next((f" {message}" for message, _ in _slips(compiler, root)), "")


def _slips(compiler: "Compiler", root: tree.Node) -> Slips:
    unlisted: dict[int, list[str]] = {}
    for node in root.walk():
        if isinstance(node, tree.Or):
            unlisted |= _unlisted(compiler, node.terms)
        elif isinstance(node, tree.GroupReference):
            yield from _misleading_part(compiler, node)
        elif isinstance(node, tree.Connected):
            yield from _through_water(compiler, node)
        elif isinstance(node, tree.MatchNumber) and not node.span.syntax:
            yield from _dash_for_range(compiler, node)
        elif isinstance(node, tree.MatchText):
            yield from _unmatched_names(compiler, node, unlisted.get(id(node), _unlisted(compiler, [node])[id(node)]))
        elif isinstance(node, tree.Within | tree.Same):
            yield from _greedy_operand(compiler, node)
        if isinstance(node, tree.Same) and node.keyword.kind == "text" and compiler.categories(node.keyword)[0] == [""]:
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


def _through_water(compiler: "Compiler", node: tree.Connected) -> Slips:
    if isinstance(node.through, tree.Every) and node.cutoff >= WATER_SPACING and compiler.topology.has("names"):
        water = compiler.groups.built_in("water").atoms
        if compiler.scene.available[water].sum() > compiler.n_atoms / 4:
            example = f"connected within {node.cutoff:g} through (not solvent) to"
            yield f"Chains of contacts run through the water too. To leave it out, write '{example}'.", node.span


def _misleading_part(compiler: "Compiler", node: tree.GroupReference) -> Slips:
    if (group := compiler.groups.taken_by_part(node)) and (meant := compiler.groups.likelier(str(node.key), group)):
        yield (
            f"'{node.key}' is part of the name '{group.name}', and takes that group. Did you mean '{meant}'?",
            node.span,
        )


def _unmatched_names(compiler: "Compiler", node: tree.MatchText, unlisted: list[str]) -> Slips:
    names, word = compiler.categories(node.keyword)[0], str(node.span).split()[0]
    for value in node.values:
        text, matched = value.text, any(matching(names, value, node.mode))
        if (
            node.mode is None
            and not value.wild
            and mode_of(text) == "~"
            and text in names
            and not matching([text], value, None)[0]
        ):
            yield f'"{text}" is read as a pattern, which misses {text} itself. Write {word} = "{text}".', value.span
        elif not matched and text in ("AND", "OR", "NOT", "And", "Or", "Not"):
            yield f"'{text}' is read as a name. The operator is '{text.lower()}'.", value.span
        elif not matched and node.keyword.name not in OFTEN_BLANK and value.span != node.span:  # else not typed
            spare = is_usual(node.keyword.name, text) or not text.replace("'", "").isalnum()  # a pattern may well miss
            if not spare or len(unlisted) == len(names) or text.lower() in map(str.lower, unlisted):
                yield f"No atom has the {word} '{text}'.{_suggestion(text, unlisted, names)}", value.span


def _unlisted(compiler: "Compiler", alternatives: Sequence[tree.Node]) -> dict[int, list[str]]:
    """By the id of each list of names, those that it leaves. Alternatives with the same keyword count as one list."""
    lists = [term for term in alternatives if isinstance(term, tree.MatchText)]
    left = {term.keyword: compiler.categories(term.keyword)[0] for term in lists}
    for term in lists:
        for value in term.values:
            hits = matching(left[term.keyword], value, term.mode)
            left[term.keyword] = [name for name, hit in zip(left[term.keyword], hits, strict=True) if not hit]
    return {id(term): left[term.keyword] for term in lists}


def _suggestion(text: str, unlisted: list[str], names: list[str]) -> str:
    if near := closest(text, map(str, unlisted)) or closest(text, map(str, names)):
        return f" Did you mean '{near}'?"
    known = [str(name) for name in names if name]
    return f" The system has only {', '.join(known)}." if 0 < len(known) <= MOST_NAMES else ""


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

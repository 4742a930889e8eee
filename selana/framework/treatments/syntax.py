"""From the text of a treatment to steps. The grammar is grammar/treatment.lark, and a step's options give its words."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from lark import Token, Tree, UnexpectedInput

from selana.errors import SelanaError, did_you_mean, warn
from selana.framework.options import REQUIRED, Option
from selana.framework.treatments.auto import Auto
from selana.framework.treatments.periodic import Cluster, NoJump, Whole, Wrap
from selana.framework.treatments.rigid import Center, Fit, Translate
from selana.framework.treatments.step import Step, steps_of
from selana.model.selection import Selection
from selana.selection.lexing import grammar
from selana.selection.pieces import TYPOGRAPHY
from selana.selection.spans import SelectionError, Span, pointing_at

if TYPE_CHECKING:
    from selana.framework.system import System

BUILT_IN: Mapping[str, type[Step]] = {
    kind.word: kind for kind in (Auto, Whole, Cluster, Center, Wrap, NoJump, Fit, Translate)
}


def all_steps() -> dict[str, type[Step]]:
    """The built-in steps and those of plugins. A plugin that fails to load is reported, and stops no other."""
    from importlib.metadata import entry_points

    found = dict(BUILT_IN)
    for entry in entry_points(group="selana.steps"):
        try:
            if not issubclass(kind := entry.load(), Step):
                raise TypeError("it is no subclass of selana.Step")
            found.setdefault(entry.name, kind)
        except Exception as error:
            warn(f"The step '{entry.name}' ({entry.value}) is broken: {type(error).__name__}: {error}")
    return found


def words_of(option: Option) -> dict[str, Any]:
    """The words that set an option, each with its value."""
    if option.kind is bool:
        return {f"no{option.flag}": False} if option.default else {option.flag: True}
    return {str(choice): choice for choice in option.choices}


def usage(kind: type[Step], name: str = "") -> str:
    """Such as `translate X Y Z`."""
    parts, last = [name or kind.word], list[str]()
    for option in kind.options.values():
        if option.kind is Selection:
            last.insert(0, "SELECTION" if option.default is REQUIRED else "[of SELECTION]")
            continue
        shown = "to FILE" if option.kind is Path else "|".join(words_of(option))
        shown = shown or " ".join([option.flag.upper()] if not option.size else ["X", "Y", "Z"][: option.size])
        (last if option.kind is Path else parts).append(shown if option.default is REQUIRED else f"[{shown}]")
    return " ".join([*parts, *last])


def steps_in(text: str, system: "System") -> Iterator[Step]:
    text = text.translate(TYPOGRAPHY)
    try:
        tree = grammar("treatment").parse(text)
    except UnexpectedInput as error:
        at = error.pos_in_stream or 0
        reason = "This quote is not closed." if text[at:].count('"') % 2 else "Expected the name of a step."
        raise SelectionError(reason, Span(text, at, at + 1)) from None
    for branch in tree.children:
        assert isinstance(branch, Tree)
        tokens = [each for each in branch.children if isinstance(each, Token)]
        with pointing_at(_span(text, tokens)):
            yield from steps_of(_step(text, tokens, system), system)


def _step(text: str, tokens: list[Token], system: "System") -> Step:
    name, *rest = tokens
    kind = BUILT_IN.get(name) or all_steps().get(name)
    if kind is None:
        hint = did_you_mean(name, known := all_steps()) or f" The steps are {', '.join(known)}."
        raise SelectionError(f"There is no step '{name}'.{hint}", _span(text, [name]))
    waiting, values = dict(kind.options), dict[str, Any]()
    files, selections = ([key for key in waiting if waiting[key].kind is each] for each in (Path, Selection))
    if files and rest and rest[-1].type == "TARGET":
        values[files[0]] = rest.pop()[2:].strip().strip('"')
    while rest and (option := next((each for each in waiting.values() if _takes(each, rest[0])), None)):
        words = [str(rest.pop(0))]
        while option.many and rest and len(words) != option.size and _takes(option, rest[0]):
            words.append(str(rest.pop(0)))
        values[waiting.pop(option.name).name] = words if option.many else words_of(option).get(words[0], words[0])
    if rest and selections and (waiting[selections[0]].default is REQUIRED or (rest[0] == "of" and rest.pop(0))):
        values[selections[0]], rest = _selection(_span(text, rest), system) if rest else "", []
    if rest:
        hint = did_you_mean(rest[0], [word for each in waiting.values() for word in words_of(each)])
        hint = hint or f" Is a ';' missing before '{rest[0]}'?" * (rest[0] in BUILT_IN)
        raise SelectionError(f"Unexpected '{rest[0]}'.{hint} The step is: {usage(kind, name)}", _span(text, rest[:1]))
    if "" in values.values() or any(each.default is REQUIRED and key not in values for key, each in waiting.items()):
        raise SelanaError(f"Something is missing. The step is: {usage(kind, name)}")
    return kind(**values)


def _takes(option: Option, word: str) -> bool:
    if words_of(option) or option.kind not in (int, float):
        return word in words_of(option) or (option.kind is str and not option.choices)
    try:
        return math.isfinite(float(word))
    except ValueError:
        return False


def _selection(span: Span, system: "System") -> Selection:
    try:
        if not (statements := system.parser.parse(str(span))):
            raise SelectionError("Expected a selection.", Span(str(span), 0, span.end - span.start))
        if not len(selection := system.compile(statements[0])):
            node = statements[0].node
            raise SelectionError(f"The selection matches no atoms.{system.compiler.why_empty(node)}", node.span)
    except SelectionError as error:
        if error.span.text != str(span):  # it is in a variable
            raise
        within = replace(span, start=span.start + error.span.start, end=span.start + error.span.end)
        raise SelectionError(error.reason, within, error.advice) from None
    return selection


def _span(text: str, tokens: list[Token]) -> Span:
    return Span(text, tokens[0].start_pos or 0, tokens[-1].end_pos or 0)

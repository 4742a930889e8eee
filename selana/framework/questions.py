"""Filling a tool's options: from what was given, and else by asking."""

import os
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from selana.errors import SelanaError, counted, held_warnings, note, warn
from selana.formats.source import read_text
from selana.framework.options import REQUIRED, Option
from selana.framework.system import System
from selana.framework.tool import Tool
from selana.model.groups import Group, groups_called
from selana.model.selection import Selection
from selana.numerics.arrays import Array
from selana.selection.spans import SelectionError
from selana.selection.tree import Statement


class Answers:
    """Where answers come from. This one has none; the command line has a pipe and a prompt."""

    treat: str | None = None  # steps that were typed at the prompt

    def selections(self, request: "Request") -> list[Selection]:
        return []

    def word(self, question: str) -> str | None:
        return None

    def line(self, question: str) -> str | None:
        return None

    def show(self, text: str) -> None:
        """Put a menu or a reply before the user."""

    def tell(self, text: str) -> None:
        """The same, for a reply that scripts read from standard output."""
        self.show(text)


class Request:
    """A question for selections: `count` of them, or with None as many as the user likes."""

    def __init__(self, system: System, option: Option, count: int | None, classic: bool = False) -> None:
        self.system, self.option, self.count, self.classic = system, option, count, classic

    def accept(self, given: Statement | Selection) -> Selection:
        """Compile a selection, and check it against the option's contract."""
        with held_warnings() as warnings:  # an error about an empty selection includes them
            selection = self.system.compile(given) if isinstance(given, Statement) else given
        if selection.topology is not self.system.topology:
            raise SelanaError(f"-{self.option.flag}: selection '{selection.name}' was made for another system.")
        if not len(selection):
            self.refuse_empty(given, selection)
        self.system.layout.check(selection)
        for warning in warnings:
            warn(warning)
        return self.option.contract.apply(selection, self.option.flag)

    def refuse_empty(self, given: Statement | Selection, selection: Selection) -> None:
        if isinstance(given, Statement):
            reason = f"The selection matches no atoms.{self.system.compiler.why_empty(given.node)}"
            raise SelectionError(reason, given.node.span)
        raise SelanaError(f"-{self.option.flag}: selection '{selection.name}' matches no atoms.")


class SelectionFile(Answers):
    """The selections of a file, handed out in order."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.waiting: list[Statement] | None = None

    def selections(self, request: Request) -> list[Selection]:
        if self.waiting is None:
            self.waiting = request.system.parser.parse(read_text(self.path), str(self.path))
        if len(self.waiting) < (request.count or 1):
            raise SelanaError(f"{self.path} holds too few selections for -{request.option.flag}.")
        count = request.count or len(self.waiting)
        taken, self.waiting = self.waiting[:count], self.waiting[count:]
        return [request.accept(statement) for statement in taken]

    def check_used_up(self) -> None:
        if self.waiting:
            raise SelanaError(f"{self.path} holds {counted(len(self.waiting), 'selection')} more than the tool takes.")


class Questions:
    """What a tool's `ask` is given. A question about an option that is already set is skipped."""

    def __init__(
        self,
        tool: Tool,
        system: System | None,
        answers: Answers,
        file: SelectionFile | None = None,
        time_unit: str = "ps",
    ) -> None:
        self.time_unit = time_unit  # that of -tu, for an answer that is a time
        self._tool, self._system, self._file = tool, system, file
        self.word, self.line, self.show, self.tell = answers.word, answers.line, answers.show, answers.tell
        self._answers = answers

    @property
    def system(self) -> System:
        if self._system is None:
            raise SelanaError(f"{type(self._tool).__name__} takes selections, so it needs a system. Call `about`.")
        return self._system

    def about(self, system: System) -> None:
        """Compile the selections that were given, and ask for others, on a system that the tool has loaded itself."""
        self._system = system
        self.take_given(self._tool._given)

    @property
    def can_ask(self) -> bool:
        """False in Python, where no one is there to answer."""
        return type(self._answers) is not Answers or self._file is not None

    def required_selections(self) -> None:
        for name, option in self._tool.options.items():
            if option.kind is Selection and option.default is REQUIRED:
                self.selections(name)

    def selections(self, name: str, count: int | None = None, help: str = "", **contract: Any) -> None:
        """Set a selection option, unless it is set. A list takes `count` selections, or all that are offered.

        `help` and `contract` replace those of the declaration, where other flags decide them.
        """
        option = self._tool.options[name]
        option = replace(option, help=help or option.help, contract=replace(option.contract, **contract))
        current = getattr(self._tool, name)
        if current is not None and current != []:
            self._set(
                option, [option.contract.apply(each, option.flag) for each in (current if option.many else [current])]
            )
        else:
            self._ask(option, self._file or self._answers, count)

    def counted_selections(
        self, name: str, counter: str, count: int | None = None, help: str = "", **contract: Any
    ) -> None:
        """Ask for as many selections as the option `counter` says, or `count`. If both were given, they must agree."""
        tool, stated = self._tool, getattr(self._tool, counter)
        self.selections(name, count or stated, help, **contract)
        if tool.given(name) and tool.given(counter) and stated != (found := len(getattr(tool, name))):
            flag, counting = tool.options[name].flag, tool.options[counter].flag
            raise SelanaError(f"-{counting} is {stated}, but -{flag} has {counted(found, 'selection')}.")

    def atoms(self, name: str) -> Array:
        """Ask for a selection option, and give the atoms that it selects in the structure file."""
        self.selections(name)
        selection = getattr(self._tool, name)
        if not len(atoms := self.system.reference.atoms(selection) if selection.dynamic else selection.atoms):
            raise SelanaError(f"Selection '{selection.name}' matches no atoms in {self.system.topology.source}.")
        return atoms

    def group(self, groups: Sequence[Group], question: str, flag: str, name: str | None = None) -> Group:
        """One of some other groups than the system's: the one that `name` or else the answer numbers or names."""
        if name is None:
            self.show("\n".join(f"{number:4d} {group.name}" for number, group in enumerate(groups)))
            name = self.word(question) or ""
        found = groups[int(name) :][:1] if name.isdecimal() else groups_called(name, groups) if name else []
        if len(found) != 1:
            raise SelanaError(f"{question}: '{name}' names {len(found)} of the {len(groups)} groups. Give -{flag}.")
        if not (name.isdecimal() or groups_called(name, found, partly=False)):
            note(f"'{name}' stands for the group '{found[0].name}'.")
        return found[0]

    def _ask(self, option: Option, answers: Answers, count: int | None) -> None:
        classic = getattr(self._tool, "classic", False)
        request = Request(self.system, option, count if option.many else 1, classic)
        found = answers.selections(request)
        if classic and not found and len(groups := self.system.groups) == 1:  # GROMACS does not ask for an only group
            found = [request.accept(self.system.select(groups[0].atoms, groups[0].name))] * (request.count or 1)
        if len(found) < (request.count or 1):
            need = counted(request.count, "selection") if request.count else "a selection"
            raise SelanaError(f"-{option.flag} needs {need}: {option.help[:1].lower()}{option.help[1:]}.")
        self._set(option, found)

    def _set(self, option: Option, found: list[Selection]) -> None:
        if not option.many and len(found) != 1:
            raise SelanaError(f"-{option.flag} takes one selection, not {len(found)}. Quote it as a whole.")
        setattr(self._tool, option.name, found if option.many else found[0])

    def take_given(self, given: dict[str, Any]) -> None:
        """Compile the selections that came with the tool, in their order, since later ones may use variables."""
        options = self._tool.options
        defaults = {
            name: each.default for name, each in options.items() if each.default is not REQUIRED and name not in given
        }
        for name, value in (given | defaults).items():
            if name not in options or options[name].kind is not Selection or value is None:
                continue
            option = options[name]
            setattr(self._tool, name, [] if option.many else None)
            if isinstance(value, os.PathLike):
                self._ask(option, file := SelectionFile(Path(value)), None)
                file.check_used_up()
            elif isinstance(value, Answers):
                self._ask(option, value, None)
            elif isinstance(value, list | tuple) and not value:  # a flag without a value asks
                self._ask(option, self._answers, None)
            else:
                request = Request(self.system, option, None)
                self._set(option, [request.accept(each) for each in self._parsed(value)])

    def _parsed(self, value: Any) -> Iterator[Statement | Selection]:
        if isinstance(value, str):
            yield from self.system.parser.parse(value)
        elif isinstance(value, Selection):
            yield value
        elif isinstance(value, list | tuple) and not isinstance(value[0], int | np.integer):
            for each in value:
                yield from self._parsed(each)
        else:
            yield self.system.select(value)

"""Reading a command line as GROMACS does, from the declarations of options and outputs."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from selana.cli.common import Inputs, Presentation, in_picoseconds
from selana.errors import SelanaError, did_you_mean, note
from selana.framework.options import TRUTHS, Configurable, Option
from selana.framework.outputs import Output
from selana.framework.questions import SelectionFile
from selana.framework.tool import Tool, TrajectoryAnalysisModule
from selana.model.selection import Selection

FLAG = re.compile(r"--?([A-Za-z][\w-]*|\d+[a-df-zA-DF-Z]\w*)")  # but not -1, -1e3 or '-x > 1'
WITHOUT_EFFECT = {  # in every tool
    "copyright": "",  # there is no banner, which needs no note
    "hidden": "selana hides no flags.",
    "nice": "For a lower priority, start selana with the nice command.",
    "seldebug": "At the prompt, 'parse SELECTION' shows how a selection is read.",
}


@dataclass(frozen=True)
class Flag:
    holder: type[Configurable]
    declared: Option | Output

    @property
    def is_switch(self) -> bool:
        return isinstance(self.declared, Option) and self.declared.kind is bool


def flags_of(tool: type[Tool]) -> dict[str, Flag]:
    """Every flag that a tool takes, by its name without the dash."""
    holders: list[type[Configurable]] = [tool, *[Inputs] * issubclass(tool, TrajectoryAnalysisModule), Presentation]
    flags: dict[str, Flag] = {}
    for holder in holders:
        outputs = [output for output in tool.outputs.values() if output.file] if holder is tool else []
        declarations: list[Option | Output] = [*holder.options.values(), *outputs]
        for declared in declarations:
            for name in (declared.flag, *declared.aliases):
                flags.setdefault(name, Flag(holder, declared))
    return flags


def idle_flags(tool: type[Tool]) -> dict[str, str]:
    """The tool's `without_effect` and that of its bases, but for flags that it has or refuses."""
    declared = {flag: why for base in tool.__mro__[::-1] for flag, why in vars(base).get("without_effect", {}).items()}
    taken = {*flags_of(tool), *tool.left_out}
    return {flag: why for flag, why in declared.items() if flag not in taken}


def as_typed(words: Sequence[str]) -> list[str]:
    """A command pasted from a document has dashes and quotes that the shell did not take for such."""
    line = re.sub("(?<=\0)[–−](?=[A-Za-z])", "-", "\0".join(["", *words, ""]))
    line = re.sub("(?<=\0)(?:‘[^‘’]*’|“[^“”]*”)(?=\0)", lambda found: found[0][1:-1].replace("\0", " "), line)
    return line.split("\0")[1:-1]


def split_flags(words: Sequence[str]) -> Iterator[tuple[str, list[str]]]:
    starts = [at for at, word in enumerate(words) if FLAG.fullmatch(word)]
    if words and starts[:1] != [0]:
        raise SelanaError(f"'{words[0]}' stands before any flag. Flags come first, as in -f traj.xtc.")
    for start, end in zip(starts, [*starts[1:], len(words)], strict=False):
        yield words[start].lstrip("-"), list(words[start + 1 : end])


@dataclass
class CommandLine:
    """The values of one tool's flags, by the class that declares them."""

    kind: type[Tool]
    values: dict[type[Configurable], dict[str, Any]] = field(default_factory=dict)
    selection_file: SelectionFile | None = None  # for the selections that no flag gave

    @classmethod
    def read(cls, name: str, tool: type[Tool], words: Sequence[str]) -> "CommandLine":
        words = as_typed(words)
        line = cls(tool := tool.dialect(words), {tool: {}, Inputs: {}, Presentation: {}})
        flags, idle = flags_of(tool), WITHOUT_EFFECT | idle_flags(tool)
        for word, values in split_flags(words):
            plain = word if word in idle else word.removeprefix("no")
            if plain in idle and not {word, plain} & {*flags, *tool.left_out}:
                _pass_over(word, values, idle[plain])
                continue
            flag, value = _resolve(name, word, values, flags, tool.left_out)
            own = line.values[flag.holder]
            if flag.declared is Inputs.options["sf"]:
                line._use_selection_files(value)
            elif flag.declared.name in own and not (flag.is_switch and flag.holder is Presentation):
                raise SelanaError(f"-{flag.declared.flag} is given twice.")
            else:
                own[flag.declared.name] = value
        return line

    def _use_selection_files(self, names: list[str]) -> None:
        """The file serves the selection flags before it that have no value, or else all that are still open."""
        paths = Inputs.options["sf"].convert(names)
        if len(paths) != 1:
            raise SelanaError("-sf takes one file.")
        own, file = self.values[self.kind], SelectionFile(paths[0])
        waiting = [name for name, value in own.items() if value == [] and self.kind.options[name].kind is Selection]
        own.update(dict.fromkeys(waiting, file))
        if not waiting and self.selection_file:
            raise SelanaError("A second -sf needs a selection flag before it, as in '-sel -sf more.dat'.")
        self.selection_file = self.selection_file if waiting else file
        self.values[Inputs].setdefault("sf", []).extend(paths)

    @property
    def wants_help(self) -> bool:
        return bool(self.values[Presentation].get("h"))

    def build(self, defaults: Mapping[str, Any] | None = None) -> tuple[Tool, Inputs, Presentation]:
        presentation = Presentation(**{**(defaults or {}), **self.values[Presentation]})
        usual = {name: Path(output.file) for name, output in self.kind.outputs.items() if output.always}
        tool, inputs = self.kind(**(usual | self.values[self.kind])), Inputs(**self.values[Inputs])
        in_picoseconds(tool, presentation.tu)
        in_picoseconds(inputs, presentation.tu)
        return tool, inputs, presentation


def _pass_over(word: str, values: list[str], reason: str) -> None:
    if len(values) > 1:
        raise SelanaError(f"-{word} takes at most one value, and '{values[1]}' is a second. Is a flag missing?")
    if reason:
        note(f"-{word} has no effect. {reason}")


def _resolve(
    tool: str, word: str, values: list[str], flags: Mapping[str, Flag], left_out: Mapping[str, str]
) -> tuple[Flag, Any]:
    plain = word if word in flags or word in left_out else word.removeprefix("no")
    if plain in left_out and not (plain in flags and flags[plain].holder not in (Inputs, Presentation)):
        raise SelanaError(f"selana {tool} leaves out GROMACS's -{plain}. {left_out[plain]}")
    flag = flags.get(plain)
    if flag is None or (plain != word and not flag.is_switch):
        known = [f"-{name}" for name in flags] + [f"-no{name}" for name, each in flags.items() if each.is_switch]
        raise SelanaError(
            f"selana {tool} has no flag -{word}.{did_you_mean(f'-{word}', known)} 'selana {tool} -h' lists them."
        )
    if flag.is_switch:
        if len(values) > (plain == word) or (values and values[0].lower() not in TRUTHS):
            raise SelanaError(f"-{word} is a switch, and takes no value such as '{values[0]}'.")
        return flag, TRUTHS[values[0].lower()] if values else plain == word
    return flag, _value(word, flag.declared, values)


def _value(word: str, declared: Option | Output, values: list[str]) -> Any:
    if isinstance(declared, Option) and declared.kind is Selection:
        return values
    values = values or ([declared.file] if declared.file else [])
    if not values:
        raise SelanaError(f"-{word} needs a value.")
    if declared.several if isinstance(declared, Output) else declared.many:
        return values
    if len(values) > 1:
        raise SelanaError(
            f"-{word} takes one value, and '{values[1]}' is a second. Is a flag or a pair of quotes missing?"
        )
    return Path(values[0]) if isinstance(declared, Output) else values[0]

"""A module that is made of other tools, which share its pass over the frames."""

import copy
import os
import shlex
from collections.abc import Callable, Iterator, Sequence
from dataclasses import KW_ONLY, dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

from selana.errors import SelanaError
from selana.framework.job import Job, Results
from selana.framework.options import Option, Steps
from selana.framework.questions import Answers
from selana.framework.system import System
from selana.framework.tool import Tool, TrajectoryAnalysisModule
from selana.model.selection import Selection


class Included:
    """What `TrajectoryAnalysisModule.include` gives. Its `results` are there in `finish`."""

    def __init__(self, system: System, tool: Tool, outputs: Sequence[str] = ()) -> None:
        tool = copy.copy(tool)
        tool._given = {tool.outputs[name].name: True for name in outputs} | tool._given
        self.job = Job(tool, system if isinstance(tool, TrajectoryAnalysisModule) else None)
        self.job.prepare(Answers())

    def __getstate__(self) -> dict[str, Any]:
        return {}  # a worker is sent the job itself

    @cached_property
    def results(self) -> Results:
        return self.job.results()

    @property
    def damage(self) -> SelanaError | None:
        """What ended the pass early, if anything did."""
        return self.job.damage


class Verdict(NamedTuple):
    """One of the checks that open a report."""

    fine: bool
    text: str


@dataclass(frozen=True)
class Exhibit:
    """A figure of `selana report`: the `output` of a `tool`. Exhibits with the very same tool share its work.

    `means` are the columns of a table over time that get a mean, an error and a test for drift. `check` turns the
    result into a `Verdict`. `command` is what follows `selana` to run the tool, if that is not its name in lower case.
    """

    section: str
    title: str
    tool: Tool
    output: str
    _: KW_ONLY
    text: str = ""
    means: Sequence[int] = ()
    check: Callable[[Any], Verdict] | None = None
    command: str = ""

    def command_line(self, inputs: Sequence[str], file: str) -> str:
        """The line that writes this output alone to `file`. `inputs` are the flags that name the system."""
        words = [*(inputs if isinstance(self.tool, TrajectoryAnalysisModule) else ()), *_flags(self.tool)]
        words += [f"-{self.tool.outputs[self.output].flag}", file]
        return f"selana {self.command or type(self.tool).__name__.lower()} {shlex.join(words)}"


def _flags(tool: Tool) -> Iterator[str]:
    for name in filter(tool.given, tool.options):
        option, value = tool.options[name], getattr(tool, name)
        if option.kind is bool:
            yield f"-{'no' * (not value)}{option.flag}"
        else:
            yield from (f"-{option.flag}", *_words(option, value))


def _words(option: Option, value: Any) -> Iterator[str]:
    for each in value if isinstance(value, list | tuple) else [value]:
        if option.kind in (Selection, Steps) and not isinstance(each, str):
            raise SelanaError(f"An exhibit needs -{option.flag} as text, so that its command can be shown.")
        yield os.path.relpath(each) if isinstance(each, Path) else str(each)

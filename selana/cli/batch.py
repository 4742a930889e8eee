"""`selana batch FILE`: many tools in one pass over the trajectory."""

import contextlib
import shlex
from collections.abc import Iterator, Sequence
from pathlib import Path

from selana.cli import console
from selana.cli.answers import PipedAnswers
from selana.cli.common import Inputs, Presentation
from selana.cli.finding import HELP_FLAGS, find_tool, load_module
from selana.cli.flags import CommandLine
from selana.cli.running import complete, made_by
from selana.errors import SelanaError
from selana.formats.source import read_text
from selana.framework.job import Job, check_outputs
from selana.framework.system import System
from selana.framework.tool import TrajectoryAnalysisModule
from selana.numerics.threads import using_threads
from selana.selection.pieces import TYPOGRAPHY

USAGE = """\
Usage: selana batch FILE [FLAGS]

Runs the tools in FILE together: each frame is decoded once. A line is one tool's command line, such as

    distance -select 'com of resname TYR plus com of resname TRP' -oav
    echo Backbone Protein | rms -o fitted.xvg    # answers to its questions
    run contacts.py -sel 'resname NA'

The flags that tools share, such as -s, -f, -b and -nt, go after FILE and hold for all lines. A line may have its own;
lines with other files or times then get a pass of their own."""
FOR_THE_WHOLE_BATCH = {"nt", "scheduler"}


def run_batch(words: Sequence[str]) -> int:
    if not words or words[0].startswith("-") or HELP_FLAGS & set(words):
        print(USAGE)
        return 0 if HELP_FLAGS & set(words) else 1
    path, shared = Path(words[0]), CommandLine.read("batch", TrajectoryAnalysisModule, words[1:])
    _, inputs, presentation = shared.build()
    if shared.selection_file:
        raise SelanaError(f"-sf belongs on a line of {path}, with its tool.")
    lines = list(_lines(path))
    if not lines:
        raise SelanaError(f"{path} holds no command lines.")

    batch = _Batch(shared, inputs, presentation)
    for number, line in lines:
        with _on_line(path, number):
            batch.add(line)
    check_outputs(batch.jobs)
    with using_threads(inputs.nt):
        for (number, _), job, own in zip(lines, batch.jobs, batch.inputs, strict=True):
            with _on_line(path, number):
                job.system = batch.system_for(job, own)
        check_outputs(batch.jobs, [path, *(file for own in batch.inputs for file in own.sf or ())])
        for (number, _), job, flags, answers in zip(lines, batch.jobs, batch.lines, batch.answers, strict=True):
            with _on_line(path, number):
                job.prepare(answers, flags.selection_file)
        return complete(batch.jobs, inputs, presentation, [f"== {shlex.join(line)}" for _, line in lines])


class _Batch:
    def __init__(self, shared: CommandLine, inputs: Inputs, presentation: Presentation) -> None:
        self.shared, self.shared_inputs, self.presentation = shared, inputs, presentation
        self.jobs: list[Job] = []
        self.lines: list[CommandLine] = []
        self.inputs: list[Inputs] = []
        self.answers: list[PipedAnswers] = []
        self._systems: dict[object, System] = {}

    def add(self, words: list[str]) -> None:
        said = ""
        if words[0] == "echo" and "|" in words[:-1]:
            said, words = " ".join(words[1 : words.index("|")]), words[words.index("|") + 1 :]
        name, *flags = words[1:] if words[0] in ("selana", "gmx") and words[1:] else words
        kind = load_module(flags.pop(0)) if name == "run" and flags else find_tool(name)
        line = CommandLine.read(name, kind, flags)
        for flag in FOR_THE_WHOLE_BATCH & line.values[Inputs].keys() | ({"h"} if line.wants_help else set()):
            raise SelanaError(f"-{flag} belongs on the command line of 'selana batch'.")
        for option, value in self.shared.values[TrajectoryAnalysisModule].items():
            if option in line.kind.options:
                line.values[line.kind].setdefault(option, value)
        tool, inputs, presentation = line.build(self.shared.values[Presentation])
        vars(inputs).update({key: getattr(self.shared_inputs, key) for key in Inputs.options if not inputs.given(key)})
        self.jobs.append(Job(tool, None, presentation.style(made_by(name, flags)), everything=self.presentation.w))
        self.lines.append(line)
        self.inputs.append(inputs)
        self.answers.append(PipedAnswers([said]))

    def system_for(self, job: Job, inputs: Inputs) -> System | None:
        """Lines with the same files and times share a system, and with it a pass."""
        if not isinstance(job.tool, TrajectoryAnalysisModule):
            return None
        key = repr(inputs.arguments(job.tool) | {"extra_atoms": None})
        if key not in self._systems:
            self._systems[key] = inputs.load(job.tool)
        return self._systems[key]


def _lines(path: Path) -> Iterator[tuple[int, list[str]]]:
    text, first = "", 0
    for number, line in enumerate([*read_text(path).translate(TYPOGRAPHY).split("\n"), ""], 1):
        first = first or number
        if line.rstrip().endswith("\\") and not line.lstrip().startswith("#"):
            text += line.rstrip()[:-1] + " "
            continue
        try:
            words = shlex.split(text + line, comments=True)
        except ValueError as error:
            raise SelanaError(f"{path}, line {first}: {error}.") from None
        if words:
            yield first, words
        text, first = "", 0


@contextlib.contextmanager
def _on_line(path: Path, number: int) -> Iterator[None]:
    try:
        yield
    except SelanaError as error:
        raise SelanaError(f"{path}, line {number}: {error}{console.users_line(error)}") from None

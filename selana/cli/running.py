"""Running tools from the command line."""

import os
import shlex
import sys
from collections.abc import Sequence
from pathlib import Path

from selana.cli.answers import PipedAnswers
from selana.cli.common import Inputs, Presentation
from selana.cli.finding import HELP_FLAGS, find_tool, load_module
from selana.cli.flags import CommandLine
from selana.errors import SelanaError, counted, note, warn
from selana.framework.job import Job, check_outputs
from selana.framework.questions import Answers
from selana.framework.runner import backend_for, caveat_for, measure
from selana.framework.tool import Tool, TrajectoryAnalysisModule
from selana.numerics.threads import using_threads
from selana.resources import VERSION
from selana.results.base import Result, Style

MOST_NAMED = 30  # files


def run_tool(name: str, words: Sequence[str], kind: type[Tool] | None = None) -> int:
    line = CommandLine.read(name, kind or find_tool(name), words)
    if line.wants_help:
        from selana.cli.reference import tool_help

        print(tool_help(name, line.kind))
        return 0
    if line.kind.visual and not line.values[line.kind].keys() & line.kind.outputs.keys():
        first = next(iter(line.kind.outputs.values()))
        line.values[Presentation if has_display() else line.kind] |= (
            {"w": True} if has_display() else {first.name: first.file}
        )
    tool, inputs, presentation = line.build()
    job = Job(tool, None, presentation.style(made_by(name, words)), everything=presentation.w)
    check_outputs([job])
    with using_threads(inputs.nt):
        if isinstance(job.tool, TrajectoryAnalysisModule):
            job.system = inputs.load(job.tool)
        check_outputs([job], inputs.sf or ())
        job.prepare(answers_for_stdin(), line.selection_file)
        return complete([job], inputs, presentation)


def run_file(words: Sequence[str]) -> int:
    if not words or words[0].startswith("-"):
        print("Usage: selana run FILE.py [FLAGS]\n\nRuns the module in FILE.py. 'selana template NAME' writes one.")
        return 0 if HELP_FLAGS & set(words) else 1
    return run_tool(f"run {words[0]}", words[1:], load_module(words[0]))


def run_prompt(words: Sequence[str]) -> int:
    from selana.cli.prompt import Explore, TerminalAnswers

    line = CommandLine.read("prompt", Explore, words)
    if line.wants_help:
        return run_tool("prompt", words, Explore)
    tool, inputs, presentation = line.build()
    assert isinstance(tool, Explore)
    system = inputs.load(tool).treated(position_types=(tool.output_position_type, tool.reference_position_type))
    system = system.treated(
        tool.whole_molecules if tool.given("whole_molecules") else None,
        tool.pbc,
        system.select("; ".join(line.values[Explore]["cluster"])) if tool.cluster else None,
    )
    system = system.treated(treat=tool.treat)
    TerminalAnswers(presentation.style(made_by("prompt", words))).explore(system, inputs.sf or [])
    return 0


def made_by(name: str, words: Sequence[str]) -> str:
    return f"Made by selana {VERSION}: selana {name} {shlex.join(words)}"


def answers_for_stdin() -> Answers:
    if sys.stdin is None or not sys.stdin.isatty():
        return PipedAnswers()
    from selana.cli.prompt import TerminalAnswers

    return TerminalAnswers()


def complete(jobs: Sequence[Job], inputs: Inputs, presentation: Presentation, titles: Sequence[str] = ()) -> int:
    """Measure, save and summarise prepared jobs."""
    with backend_for(inputs.scheduler) as backend:
        frames, damage = measure(jobs, backend, progress=sys.stderr.isatty() and not presentation.quiet)
        if frames:
            note(f"Analysed {counted(frames, 'frame')}.")
        summaries, shown, written, failure = [], [], list[Path](), None
        for number, job in enumerate(jobs):
            try:
                results = job.results()
                written += [path for path, _ in job.save(results, caveat_for(damage))]
            except SelanaError as error:  # the other jobs of a batch keep their results
                failure = failure or (SelanaError(f"{titles[number]}\n{error}") if titles else error)
                continue
            summaries.append("\n".join(filter(None, [titles[number] if titles else "", results.summary])))
            shown += [(result, job.style) for result in results.values() if result.drawable]
    if any(summaries):
        print("\n\n".join(summaries), flush=True)
    if written:
        names = [*written[:2], "...", written[-1]] if len(written) > MOST_NAMED else written
        note(f"Wrote {', '.join(map(str, names))}")
    if presentation.w:
        _show(shown)
    if damage:
        raise SelanaError(f"{damage}\nThe results are partial: they cover the {counted(frames, 'frame')} before it.")
    if failure:
        raise failure
    return 0


def has_display() -> bool:
    """Whether matplotlib can open a window here."""
    if sys.platform == "linux" and not (os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY")):
        return False
    from matplotlib import pyplot

    return pyplot.get_backend().lower() not in ("agg", "pdf", "svg", "ps")


def _show(results: Sequence[tuple[Result, Style]]) -> None:
    if not has_display():
        warn("-w needs a display. For a picture, give an output a name that ends in .png.")
        return
    from matplotlib import pyplot

    for result, style in results:
        result.window(style)
    pyplot.show()

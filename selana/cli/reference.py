"""A tool's help and its reference page, both from its declaration."""

import inspect
import shutil
import textwrap
from collections.abc import Iterator, Mapping
from pathlib import Path

from selana.cli.common import Inputs, Presentation
from selana.cli.flags import flags_of, idle_flags
from selana.framework.options import REQUIRED, Option, Steps
from selana.framework.outputs import Output
from selana.framework.tool import Tool, TrajectoryAnalysisModule
from selana.model.selection import Selection

Row = tuple[str, str, str]  # the flag with its value, the default, and the meaning
SHARED = "Flags that tools share"


def _row(declared: Option | Output) -> Row:
    aliases = "".join(f"; also -{alias}" for alias in declared.aliases)
    if isinstance(declared, Output):
        return (
            f"-{declared.flag} [FILE]",
            declared.file,
            declared.title + aliases + "; always written" * declared.always,
        )
    words = {
        int: "N",
        float: "NUMBER",
        str: "TEXT",
        Path: "[FILE]" if declared.file else "FILE",
        Selection: "SELECTION",
        Steps: "STEPS",
    }
    value = "" if declared.kind is bool else "CHOICE" if declared.choices else words[declared.kind]
    value = " ".join([value] * declared.size) if declared.size else value + "..." * declared.many
    default = declared.file or declared.default
    if isinstance(default, bool):
        default = "yes" if default else "no"
    elif isinstance(default, list | tuple):
        default = " ".join(map(str, default))
    shown = "" if default is None else f"{default:g}" if isinstance(default, float) else str(default)
    if default is REQUIRED:
        shown = "asked for" if declared.kind is Selection else "required"
    choices = declared.choices if len(declared.choices) < 12 else ()
    meaning = declared.help + (f" ({declared.unit})" if declared.unit else "") + aliases
    meaning += (
        f": {', '.join(map(str, choices))}" if choices else "; see 'help selections positions'" * bool(declared.choices)
    )
    return (
        f"-{'[no]' * (declared.kind is bool and declared.flag != 'h')}{declared.flag} {value}".strip(),
        shown,
        meaning,
    )


def sections(tool: type[Tool]) -> dict[str, list[Row]]:
    found: dict[str, list[Row]] = {"Selections": [], "Inputs": [], "Options": [], "Outputs": [], SHARED: []}
    for declared, holder in {flag.declared: flag.holder for flag in flags_of(tool).values()}.items():
        if isinstance(declared, Output):
            title = "Outputs"
        elif holder in (Inputs, Presentation) or declared is TrajectoryAnalysisModule.options.get(declared.name):
            title = SHARED
        else:
            title = {Selection: "Selections", Path: "Inputs"}.get(declared.kind, "Options")
        if not (holder in (Inputs, Presentation) and declared.flag in tool.left_out):
            found[title].append(_row(declared))
    found[SHARED].sort(key=lambda row: not row[0].startswith(("-s ", "-f ", "-n ", "-b ", "-e ", "-dt ")))
    return {title: rows for title, rows in found.items() if rows}


def description(tool: type[Tool]) -> list[str]:
    """The paragraphs of the docstring. Indented ones are formulas or commands, and keep their lines."""
    return inspect.cleandoc(tool.__doc__ or tool.__name__).split("\n\n")


def _formats(tool: type[Tool]) -> str:
    suffixes = dict.fromkeys(suffix for output in tool.outputs.values() if output.file for suffix in output.suffixes)
    return f" (the extension picks the format: {' '.join(suffixes)})" if len(suffixes) > 1 else ""


def tool_help(name: str, tool: type[Tool]) -> str:
    width = min(shutil.get_terminal_size().columns - 1, 110)
    lines = [f"Usage: selana {name} [FLAGS]"]
    for paragraph in description(tool):
        lines += [
            "",
            paragraph if paragraph.startswith(" ") else textwrap.fill(paragraph, width, break_on_hyphens=False),
        ]
    for title, rows in sections(tool).items():
        lines += [
            "",
            f"{title}{_formats(tool) if title == 'Outputs' else ''}:",
        ]
        for flag, default, meaning in rows:
            text = meaning + (f" [{default}]" if default else "")
            indents = {"initial_indent": f"  {flag:22} ", "subsequent_indent": " " * 25}
            lines.append(textwrap.fill(text, width, break_on_hyphens=False, **indents))  # type: ignore[arg-type]
    for fate, flags in (("are left out", tool.left_out), ("have no effect", idle_flags(tool))):
        if flags:
            lines += ["", textwrap.fill(f"Flags of GROMACS that {fate}: -{' -'.join(flags)}", width)]
    return "\n".join(lines)


def markdown_table(tool: type[Tool], rows: list[Row]) -> Iterator[str]:
    names = {name: f"`{flag.declared.name}`" for name, flag in flags_of(tool).items() if flag.holder is tool}
    yield from ("| Flag | In Python | Default | Meaning |", "|---|---|---|---|")
    for flag, default, meaning in rows:
        name = names.get(flag.split()[0][1:].removeprefix("[no]"), "")
        yield f"| `{flag}` | {name} | {default} | {meaning.replace('|', '&#124;')} |"


def tool_page(name: str, tool: type[Tool]) -> Iterator[str]:
    yield f"## {name}"
    for paragraph in description(tool):
        yield from ("", paragraph)
    yield ""
    yield from markdown_table(tool, [row for title, rows in sections(tool).items() if title != SHARED for row in rows])
    yield from _with_reasons("Left out:", tool.left_out)
    yield from _with_reasons("Without effect:", idle_flags(tool))


def _with_reasons(heading: str, flags: Mapping[str, str]) -> Iterator[str]:
    by_reason: dict[str, list[str]] = {}
    for flag, reason in flags.items():
        by_reason.setdefault(reason, []).append(f"`-{flag}`")
    if by_reason:
        yield from ("", heading, "")
        yield from (f"- {', '.join(names)}: {reason}" for reason, names in by_reason.items())

"""The pages of docs/ that come from declarations and from the help: `python -m selana.cli.manual FOLDER`."""

import sys
from collections.abc import Iterator
from pathlib import Path

from selana.cli.finding import find_tool
from selana.cli.flags import flags_of
from selana.cli.help import TOPICS, keywords_by_kind, syntax_of, topic_markdown, treatment_markdown
from selana.cli.interface import reference_page
from selana.cli.reference import SHARED, description, markdown_table, sections, tool_page
from selana.cli.typing_stub import stub
from selana.framework.tool import TrajectoryAnalysisModule
from selana.framework.treatments.syntax import BUILT_IN
from selana.selection.front_ends import PROGRAMS
from selana.selection.keywords import BUILT_IN_KEYWORDS, YIELDING_KEYWORDS
from selana.tools.catalog import CATALOG, SUBJECTS

NOTICE = "<!-- Written by `make docs`. Change the source, not this page. -->"
HEADINGS = {"cmdline": "On the command line"}
DIALECTS = {"gyrate-legacy": "gyrate", "hbond-legacy": "hbond", "hbond-2024": "hbond"}


def _selections() -> Iterator[str]:
    yield from ("# The selection language", "", "`selana help selections` and `help` at the prompt show the same text.")
    yield "Selections may also be written as in [VMD](vmd.md) or in [MDAnalysis](mdanalysis.md)."
    for topic in [topic for topic in TOPICS if topic != "keywords"]:
        yield from ("", f"## {HEADINGS.get(topic, topic.capitalize())}", "", topic_markdown(topic))
    yield from (
        "",
        "## Keywords",
        "",
        "Those marked + are not in GROMACS. They still serve as names, groups and variables.",
    )
    for title, keywords in keywords_by_kind(BUILT_IN_KEYWORDS | YIELDING_KEYWORDS):
        yield from ("", f"### {title}", "", "| Keyword | Meaning | Example |", "|---|---|---|")
        for keyword in keywords:
            shown = syntax_of(keyword) if keyword.kind == "form" else keyword.name
            names = ", ".join(f"`{name}`" for name in (shown.replace("|", "\\|"), *keyword.aliases))
            meaning = f"{keyword.summary}. {keyword.details}".strip()
            yield f"| {names}{'' if keyword.reserved else ' +'} | {meaning} | `{keyword.example}` |"


def _front_end(program: str) -> Iterator[str]:
    topic = program.lower()
    yield from (f"# Selections as in {program}", "", f"`selana help {topic}` shows the same text.", "")
    yield topic_markdown(topic)


def _treatments() -> Iterator[str]:
    yield from ("# Treatments", "", "`selana help treat` shows the same text. See also the [recipes](recipes.md).", "")
    yield treatment_markdown(BUILT_IN)


def _index() -> Iterator[str]:
    yield from (
        "# Tools",
        "",
        "`selana TOOL -h` shows the same text. In Python, the flags are the keywords of the tool's class.",
    )
    for subject, title in SUBJECTS.items():
        yield from ("", f"## {title}", "", "| Tool | Class | Gives |", "|---|---|---|")
        for entry in CATALOG:
            if entry.subject == subject:
                yield f"| [{entry.name}](tools/{subject}.md#{entry.name}) | `{entry.class_name}` | {entry.summary} |"
    yield from ("", f"## {SHARED}", "", "Tools without frames have only those from `-tu` on.", "")
    yield from markdown_table(TrajectoryAnalysisModule, sections(TrajectoryAnalysisModule)[SHARED])


def _dialect_page(name: str, main: str) -> Iterator[str]:
    """The section of a tool that is `main` with other flags. It lists only the flags that differ."""
    tool = find_tool(name)
    rows, main_rows = (
        [row for title, rows in sections(find_tool(each)).items() if title != SHARED for row in rows]
        for each in (name, main)
    )
    main_flags = [flag.split()[0][1:].removeprefix("[no]") for flag, _, _ in main_rows]
    lacking = [f"`-{flag}`" for flag in main_flags if flag not in flags_of(tool)]
    own = [row for row in rows if row not in main_rows]
    yield f"## {name}"
    for paragraph in description(tool):
        yield from ("", paragraph)
    yield from ("", f"It has the flags of [{main}](#{main}){', except ' * bool(lacking)}{', '.join(lacking)}.")
    if own:
        yield from ("These are new, or differ:", "", *markdown_table(tool, own))


def _subject(subject: str) -> Iterator[str]:
    yield from (
        f"# {SUBJECTS[subject]}",
        "",
        "See also the [flags that tools share](../tools.md#flags-that-tools-share).",
    )
    for entry in CATALOG:
        if entry.subject == subject:
            main = DIALECTS.get(entry.name)
            yield ""
            yield from _dialect_page(entry.name, main) if main else tool_page(entry.name, find_tool(entry.name))


def pages() -> dict[str, str]:
    made = {"selections.md": _selections(), "treatments.md": _treatments(), "tools.md": _index()} | {
        f"tools/{each}.md": _subject(each) for each in SUBJECTS
    }
    made |= {f"{program.lower()}.md": _front_end(program) for program in PROGRAMS.values()}
    made["reference.md"] = reference_page()
    return {name: "\n".join([NOTICE, *lines, ""]) for name, lines in made.items()} | {
        "../selana/tools/__init__.pyi": stub()
    }


if __name__ == "__main__":
    for name, text in pages().items():
        (path := Path(sys.argv[1]) / name).parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text)

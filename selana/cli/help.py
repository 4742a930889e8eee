"""`selana help`, and `help` at the prompt. The sources are the .md files here, the keywords and the steps."""

import inspect
import itertools
import re
import shutil
import textwrap
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from selana.errors import SelanaError, did_you_mean
from selana.framework.treatments.step import Step
from selana.framework.treatments.syntax import all_steps, usage
from selana.model.groups import BUILT_IN
from selana.selection.keywords import (
    BUILT_IN_KEYWORDS,
    POSITION_TYPES,
    STRUCTURE_CLASSES,
    YIELDING_KEYWORDS,
    Keyword,
    all_keywords,
)

TOPICS = {
    "syntax": "Keywords, names, groups and variables",
    "cmdline": "Giving selections to a tool",
    "positions": "Centres of mass, and the order of positions",
    "arithmetic": "Numbers and comparisons",
    "evaluation": "What is computed when, and periodicity",
    "limitations": "Pitfalls and limits",
    "examples": "Selections to start from",
    "classes": "Words such as protein and lipid; each has a page",
    "keywords": "All keywords; add one for its page",
}
OTHER_TOPICS = {
    "vmd": "Selections as VMD reads them",
    "mdanalysis": "Selections as MDAnalysis reads them",
    "treat": "Making frames whole, centred or fitted first",
}
CLASS_RULE = "A class is one word for a kind of atoms. An index group of the same name wins over it."
KINDS = {
    "integer": ("Whole numbers", "{} VALUE | FIRST to LAST ..., or in a comparison"),
    "real": ("Real numbers", "{} LOW to HIGH ..., or in a comparison"),
    "text": ("Text", "{} [= | ? | ~] NAME ..."),
    "function": ("Functions", "{}(NUMBER)"),
    "form": ("Atoms and positions", "{}"),
    "class": ("Classes", "{}"),
}


def classes() -> dict[str, str]:
    return BUILT_IN | {name: all_keywords()[name].summary for name in STRUCTURE_CLASSES}


def topic_markdown(topic: str) -> str:
    if topic in ("vmd", "mdanalysis"):
        return Path(__file__).with_name(f"{topic}.md").read_text().strip()
    if topic == "classes":
        rows = "\n".join(f"| `{name}` | {atoms}. |" for name, atoms in classes().items())
        return f"{CLASS_RULE}\n\n| Class | Atoms |\n|---|---|\n{rows}"
    parts = re.split(r"^## (\w+)\n", Path(__file__).with_name("selections.md").read_text(), flags=re.MULTILINE)
    return dict(zip(parts[1::2], parts[2::2], strict=True))[topic].strip()


def keywords_by_kind(keywords: dict[str, Keyword]) -> Iterator[tuple[str, list[Keyword]]]:
    for kind, (title, _) in KINDS.items():
        if found := [keyword for keyword in dict.fromkeys(keywords.values()) if keyword.kind == kind]:
            yield title, found


def syntax_of(keyword: Keyword) -> str:
    return keyword.syntax or KINDS[keyword.kind][1].format(keyword.name)


def _plain(markdown: str) -> str:
    """Markdown for a terminal: paragraphs wrapped, and examples and tables indented."""
    width, blocks = min(shutil.get_terminal_size().columns - 1, 100), []
    for block in markdown.split("\n\n"):
        if block.startswith("```"):
            blocks.append(textwrap.indent("\n".join(block.split("\n")[1:-1]), "    "))
        elif block.startswith("|"):
            blocks.append(_table(block, width))
        else:
            blocks.append(textwrap.fill(block, width, break_on_hyphens=False))
    return "\n\n".join(blocks)


def _table(markdown: str, width: int) -> str:
    """The last column takes the width that the others leave."""
    head, _, *body = (row.replace("`", "").strip("| ").split(" | ") for row in markdown.split("\n"))
    widths = [min(max(map(len, column)), width // len(head) - 3) for column in zip(head, *body, strict=True)][:-1]
    widths.append(max(width - sum(widths) - 2 * len(head), 20))
    lines = []
    for row in (head, ["-" * min(size, len(title)) for size, title in zip(widths, head, strict=True)], *body):
        cells = [textwrap.wrap(cell, size, break_on_hyphens=False) for cell, size in zip(row, widths, strict=True)]
        for parts in itertools.zip_longest(*cells, fillvalue=""):
            lines.append("".join(f"  {part:{size}}" for part, size in zip(parts, widths, strict=True)).rstrip())
    return "\n".join(lines)


def _keyword_page(word: str) -> str:
    if word in BUILT_IN:
        return _plain(f"```\n{word}\n```\n\n{BUILT_IN[word]}.\n\n{CLASS_RULE}")
    if word in POSITION_TYPES:
        return _plain(topic_markdown("positions"))
    if word not in all_keywords():
        raise SelanaError(f"There is no keyword '{word}'.{did_you_mean(word, [*all_keywords(), *TOPICS])}")
    keyword = all_keywords()[word]
    others = " and ".join(f"`{name}`" for name in (keyword.name, *keyword.aliases) if name != word)
    remarks = [f"{keyword.summary.rstrip('.')}.", keyword.details, f"It is the same as {others}." if others else ""]
    if keyword in (BUILT_IN_KEYWORDS.get(word), YIELDING_KEYWORDS.get(word)) and not keyword.reserved:
        remarks.append("GROMACS does not have it.")
    example = f"\n\nExample:\n\n```selection\n{keyword.example}\n```" if keyword.example else ""
    return _plain(f"```\n{syntax_of(keyword)}\n```\n\n{' '.join(filter(None, remarks))}{example}")


def _keyword_list() -> str:
    lines = []
    for title, keywords in keywords_by_kind(all_keywords()):
        lines += [
            f"{title}:",
            *(f"  {', '.join((each.name, *each.aliases)):25} {each.summary}" for each in keywords),
            "",
        ]
    return "\n".join([*lines, "Add a keyword for its page, as in 'keywords within'."])


def treatment_markdown(steps: Mapping[str, type[Step]]) -> str:
    pages = [
        f"```\n{usage(kind, name)}\n```\n\n{inspect.cleandoc(kind.__doc__ or name)}" for name, kind in steps.items()
    ]
    return "\n\n".join([Path(__file__).with_name("treatments.md").read_text().strip(), *pages])


def selection_help(words: Sequence[str]) -> str:
    if not words:
        topics = [f"  {topic:12} {summary}" for topic, summary in (TOPICS | OTHER_TOPICS).items()]
        return "\n".join(["Help topics on selections:", *topics])
    if words[0] in ("treat", "treatments"):
        return _plain(treatment_markdown(all_steps()))
    if words[0] == "keywords":
        return _keyword_page(words[1]) if words[1:] else _keyword_list()
    if (topic := words[0].lower().removesuffix(":").replace("mdanalysis", "mda")) in ("vmd", "mda"):
        return _plain(topic_markdown(topic.replace("mda", "mdanalysis")))
    if words[0] in TOPICS:
        return _plain(topic_markdown(words[0]))
    if words[0] in (*all_keywords(), *POSITION_TYPES, *BUILT_IN, "leaflet"):
        return _keyword_page(words[0].replace("leaflet", "upper"))
    hint = did_you_mean(words[0], [*TOPICS, *OTHER_TOPICS, *all_keywords(), *BUILT_IN])
    raise SelanaError(f"There is no help topic '{words[0]}'.{hint}")

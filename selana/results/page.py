"""A page of text, tables and figures, as one HTML file that needs no other."""

import base64
import gzip
import io
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from html import escape
from typing import IO, NamedTuple

from selana.errors import counted
from selana.results.base import NOT_IN_XML, Result, Style

LARGEST_PLAIN = 1 << 20  # bytes of a figure's data; more are compressed
HEAD = """\
<!DOCTYPE html>
<html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
<style>
body { font: 16px/1.5 system-ui, sans-serif; color: #1c1c1c; background: #fff; max-width: 72rem; margin: 2rem auto;
       padding: 0 1rem; overflow-wrap: anywhere }
h1 { font-size: 1.7rem } h2 { margin-top: 2.2rem; border-bottom: 1px solid #ccc } h3 { margin: 0; font-size: 1.05rem }
ul { list-style: none; padding: 0 } li { margin: .3rem 0; padding: .3rem .7rem; border-left: .3rem solid }
.fine { border-color: #009E73; background: #f1f9f6 } .doubt { border-color: #D55E00; background: #fdf1e9 }
table { border-collapse: collapse } td, th { padding: .2rem 1.2rem .2rem 0; text-align: left; overflow-wrap: normal }
tr { border-bottom: 1px solid #e4e4e4 } img { width: 100% }
.figures { display: grid; grid-template-columns: repeat(auto-fill, minmax(min(30rem, 100%), 1fr)); gap: 2rem }
figure { margin: 0 } figcaption, footer { font-size: .88rem } figcaption p { margin: .4rem 0 } footer { color: #555 }
pre { white-space: pre-wrap; background: #f4f4f4; padding: .5rem; font-size: .78rem }
</style>"""


class Figure(NamedTuple):
    title: str
    result: Result
    text: str
    command: str
    name: str  # of the file for its data, without an extension


@dataclass
class Section:
    """Its parts are shown in this order."""

    title: str
    paragraphs: list[str] = field(default_factory=list)
    verdicts: list[tuple[bool, str]] = field(default_factory=list)  # each with whether it is fine
    rows: list[Sequence[str]] = field(default_factory=list)  # of a table, whose head is the first
    figures: list[Figure] = field(default_factory=list)


@dataclass(eq=False, repr=False)
class Page(Result):
    sections: Sequence[Section]
    title: str = ""

    suffixes = (".html",)
    _pictures = suffixes

    def describe(self) -> str:
        return counted(sum(len(section.figures) for section in self.sections), "figure")

    def write(self, file: IO[bytes], suffix: str, style: Style) -> None:
        title = style.titled(self.title)
        parts = [HEAD, _tag("title", title), _tag("h1", title)]
        parts += [part for section in self.sections for part in _section(section, replace(style, title=""))]
        parts += ["<footer><hr>", *(_tag("div", line) for line in style.comments), "</footer></html>\n"]
        file.write("\n".join(parts).encode(errors="replace"))

    def _repr_html_(self) -> str:
        self.write(page := io.BytesIO(), ".html", Style())
        return f'<iframe width="100%" height="700" srcdoc="{escape(page.getvalue().decode())}"></iframe>'


def _tag(name: str, text: str) -> str:
    return f"<{name}>{escape(NOT_IN_XML.sub(' ', text))}</{name}>"


def _section(section: Section, style: Style) -> Iterator[str]:
    yield _tag("h2", section.title)
    yield from (_tag("p", text) for text in section.paragraphs)
    if section.verdicts:
        marks = {True: '<li class="fine">✓ ', False: '<li class="doubt"><b>Look:</b> '}
        yield from (
            "<ul>",
            *(f"{marks[bool(fine)]}{_tag('span', text)}</li>" for fine, text in section.verdicts),
            "</ul>",
        )
    if section.rows:
        cells = ([_tag("td" if number else "th", cell) for cell in row] for number, row in enumerate(section.rows))
        yield from ("<table>", *(f"<tr>{''.join(row)}</tr>" for row in cells), "</table>")
    if section.figures:
        yield from ('<div class="figures">', *(_figure(each, style) for each in section.figures), "</div>")


def _figure(figure: Figure, style: Style) -> str:
    parts, result = ["<figure>", _tag("h3", figure.title)], figure.result
    if result.drawable:
        result._save_picture(picture := io.BytesIO(), ".png", style)
        parts.append(f'<img alt="{escape(figure.title)}" src="{_address("image/png", picture.getvalue())}">')
    suffix = ".csv" if ".csv" in result.suffixes else result.suffixes[0]
    result.write(file := io.BytesIO(), suffix, style)
    data, name = file.getvalue(), figure.name + suffix
    if len(data) > LARGEST_PLAIN:
        data, name = gzip.compress(data, 3, mtime=0), f"{name}.gz"
    link = f'<a download="{escape(name)}" href="{_address("application/octet-stream", data)}">{escape(name)}</a>'
    parts += ["<figcaption>", _tag("p", figure.text), f"<details><summary>Data: {link}, and its command</summary>"]
    return "".join([*parts, _tag("pre", figure.command), "</details></figcaption></figure>"])


def _address(kind: str, data: bytes) -> str:
    return f"data:{kind};base64,{base64.b64encode(data).decode()}"

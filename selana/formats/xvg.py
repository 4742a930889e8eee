"""XVG: columns of numbers under a header for the plotting program Grace."""

import json
import re
from collections.abc import Iterable, Iterator, Sequence
from typing import IO

import numpy as np

from selana.formats.fixed_point import formatted, layout_of
from selana.numerics.arrays import Array, row_chunks
from selana.numerics.threads import map_in_threads

MANY_VALUES = 1 << 16  # fewer are not worth compiling a kernel for
MOST_LEGENDS = 1000  # beyond this they would be most of the file, and Grace could not show them
GREEK = dict(zip("αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΦΨΩ", "abgdezhqiklmnxprstufcywGDQLXPSFYW", strict=True))
SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻", "0123456789-")
FROM_SYMBOL_FONT = str.maketrans({latin: greek for greek, latin in GREEK.items()})
RAISED = {plain: raised for raised, plain in SUPERSCRIPTS.items()}
ESCAPE = re.compile(
    r"\\(?:(?P<degree>So\\N)|S(?P<raised>[-0-9]+)\\N|x(?P<greek>[A-Za-z]+)|#\{(?P<code>[0-9a-fA-F]{2})\}|(?P<quote>\")"
    r"|[SsNx]|f\{\})"
)
DEGREE = "\\So\\N"
# Scripts skip a fixed number of lines, so a header has as many comments, and as long a legend box, as GROMACS's.
COMMENT_LINES = 13
LEGEND_BOX = (
    "view 0.15, 0.15, 0.75, 0.85", "legend on", "legend box on", "legend loctype view", "legend 0.78, 0.8",
    "legend length 2",
)  # fmt: skip
COLUMNS = "# Columns: "  # starts the comment that names the columns where the legends do not
LONGEST_LINE = 16_000  # GROMACS would take the rest of a longer comment for data


def quoted(text: str) -> str:
    """`text` as a string that Grace shows as it is."""
    plain = (
        re.sub(r"[\s\x00-\x1f]", " ", text.strip()).replace("\\", "\\#{5c}").replace('"', '\\"').replace("°", DEGREE)
    )
    raised = re.sub("[⁰¹²³⁴⁵⁶⁷⁸⁹⁻]+", lambda found: f"\\S{found[0].translate(SUPERSCRIPTS)}\\N", plain)
    return '"' + "".join(f"\\x{GREEK[letter]}\\f{{}}" if letter in GREEK else letter for letter in raised) + '"'


def unquoted(text: str) -> str:
    """What Grace shows for the inside of a string, as far as plain text can hold it."""

    def shown(escape: re.Match[str]) -> str:
        match escape.lastgroup:
            case "degree":
                return "°"
            case "raised":
                return escape["raised"].translate(RAISED)
            case "greek":
                return escape["greek"].translate(FROM_SYMBOL_FONT)
            case "code":
                return chr(int(escape["code"], 16))
        return escape["quote"] or ""

    return ESCAPE.sub(shown, text)


def header_lines(
    dialect: str, title: str, xlabel: str, ylabel: str, legends: Sequence[str], kind: str = "xy", subtitle: str = ""
) -> Iterator[str]:
    yield f"@    title {quoted(title)}"
    yield f"@    xaxis  label {quoted(xlabel)}"
    yield f"@    yaxis  label {quoted(ylabel)}"
    yield f"@TYPE {'nxy' if (dialect, kind) == ('xmgr', 'xy') else kind}"
    if subtitle:
        yield f"@ subtitle {quoted(subtitle)}"
    if legends:
        yield from (f"@ {line}" for line in LEGEND_BOX)
        yield from legend_lines(dialect, legends)


def legend_lines(dialect: str, legends: Sequence[str], first: int = 0) -> Iterator[str]:
    for number, legend in enumerate(legends, first):
        yield (
            f"@ legend string {number} {quoted(legend)}"
            if dialect == "xmgr"
            else f"@ s{number} legend {quoted(legend)}"
        )


def comment_lines(comments: Iterable[str]) -> list[str]:
    return [f"# {' '.join(comment.split())}" for comment in comments]


def comment_block(comments: Sequence[str], remarks: Sequence[str], last: Sequence[str], count: int) -> list[str]:
    """Exactly `count` lines that lose no text. Comments share a line sooner than remarks; the `last` lines never do."""
    remarks = _folded(remarks, count - len(last) - 1)
    comments = _folded(comments, count - len(last) - len(remarks))
    lines = [*comment_lines([*comments, *remarks]), *last]
    return lines + ["#"] * (count - len(lines))


def _folded(texts: Sequence[str], most: int) -> Sequence[str]:
    return texts if len(texts) <= most else [*texts[: most - 1], " | ".join(texts[most - 1 :])]


def column_comment(names: Sequence[str]) -> list[str]:
    """The line that keeps the columns' names, if they fit into one."""
    if not 0 < len(names) <= MOST_LEGENDS:
        return []
    line = COLUMNS + json.dumps(list(names), ensure_ascii=False)
    return [line] if len(line.encode(errors="replace")) <= LONGEST_LINE else []


def named_columns(line: str) -> list[str]:
    """The names in a `column_comment`; none if the line is some other comment."""
    try:
        names = json.loads(line.removeprefix(COLUMNS)) if line.startswith(f'{COLUMNS}["') else []
    except ValueError:
        return []
    return [str(name) for name in names]


def write_lines(file: IO[bytes], lines: Iterable[str]) -> None:
    file.write("".join(f"{line}\n" for line in lines).encode(errors="replace"))


def axis_format(values: Array) -> str:
    """As few decimals as show every value in full, but no fewer than GROMACS's three."""
    if values.dtype.kind in "iu":
        return "%7d"
    finite = values[np.isfinite(values)]
    slack = np.abs(finite) * (2e-7 if values.dtype == np.float32 else 1e-12)
    fitting = (decimals for decimals in range(3, 8) if (np.abs(finite.round(decimals) - finite) <= slack).all())
    return f"%11.{decimals}f" if (decimals := next(fitting, 0)) else "%13.8g"


def write_rows(file: IO[bytes], x: Array, y: Array, decimals: int | None, labels: Sequence[str] = ()) -> None:
    cell = " %12.7g" if decimals is None else f" %{decimals + 5 if decimals else 1}.{decimals}f"
    row = axis_format(x) + cell * y.shape[1] + ("  %s\n" if len(labels) else "\n")
    layout = layout_of(row) if y.size >= MANY_VALUES else None

    def text_of(rows: slice) -> bytes:
        values = np.column_stack([x[rows], y[rows]])
        if layout and (text := formatted(values, layout)):
            return text
        if len(labels):
            values = np.column_stack([values.astype(object), np.array(labels[rows], object)])
        lines: str = row * len(values) % tuple(values.ravel().tolist())
        return lines.encode(errors="replace")

    chunks = row_chunks(y, MANY_VALUES)
    file.writelines(map_in_threads(text_of, chunks) if layout else map(text_of, chunks))

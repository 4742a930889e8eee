"""Reading columns of numbers: XVG, plain text and CSV, as programs and spreadsheets write them."""

import csv
import re
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from selana.errors import SelanaError, warn
from selana.formats.source import read_text
from selana.formats.xvg import named_columns, unquoted
from selana.numerics.arrays import Array

GRACE_LABEL = re.compile(r'@\s*(title|xaxis\s+label|yaxis\s+label|s\d+\s+legend|legend\s+string\s+\d+)\s+"(.*)"')
NUMBER = re.compile(r"[-+]?((\d+[.,]?\d*|[.,]\d+)([eEdD][-+]?\d+)?|nan|inf(inity)?)", re.IGNORECASE)
Line = tuple[int, str]  # with its number in the file


@dataclass
class Columns:
    sets: list[Array] = field(default_factory=list)  # each (rows, columns)
    title: str = ""
    xlabel: str = ""
    ylabel: str = ""
    legends: list[str] = field(default_factory=list)  # of the columns after the first


def read_columns(path: Path) -> Columns:
    text = read_text(path).replace("−", "-")
    found, sets, named = Columns(), list[list[Line]]([[]]), list[str]()
    for number, line in enumerate(text.split("\n"), 1):
        line = line.strip()
        if line[:1] in "@#&" or line.startswith("sep="):
            if line.startswith("&") and sets[-1]:
                sets.append([])
            elif label := GRACE_LABEL.match(line):
                _take_label(found, label[1], unquoted(label[2]))
            else:
                named += named_columns(line)
        elif line.strip(",;\t "):
            sets[-1].append((number, line.partition("#")[0] if '"' not in line else line))
    found.legends = named or found.legends
    sets = [lines for lines in sets if lines]
    if not sets:
        raise SelanaError(f"{path} holds no numbers.")
    dialect = _Dialect(path, sets[0][-min(len(sets[0]), 6) :])
    heading = next((i for i, (_, line) in enumerate(sets[0]) if dialect.is_data(line)), None)
    if heading is None:
        raise SelanaError(f"{path} holds no rows of numbers. Its first line is {sets[0][0][1][:60]!r}.")
    if heading and len(names := dialect.cells(sets[0][heading - 1][1])) == len(dialect.cells(sets[0][heading][1])):
        found.xlabel, *found.legends = (name.removeprefix("'") for name in names)
    sets[0] = sets[0][heading:]
    *earlier, last = (line for _, line in sets[-1][-100:])
    if earlier and dialect.is_unfinished(last, earlier, ended=not text.rpartition("\n")[2].strip()):
        warn(f"{path}, line {sets[-1].pop()[0]}: the last line is only half written, and is left out.")
    found.sets = [dialect.numbers(lines) for lines in sets]
    return found


def _take_label(found: Columns, kind: str, text: str) -> None:
    if "legend" in kind:
        found.legends.append(text)
    else:
        setattr(found, {"t": "title", "x": "xlabel", "y": "ylabel"}[kind[0]], text)


class _Dialect:
    """How a file sets its cells apart, and which mark it has for decimals."""

    def __init__(self, path: Path, sample: list[Line]) -> None:
        self.path, lines = path, [line for _, line in sample]
        text = "\n".join(lines)
        # In `0,5 1,25` the commas are decimal, and in `0, 5` or `0,5` they part cells.
        spaced = all(re.fullmatch(r"([-+]?\d+(,\d+)?([eE][-+]?\d+)?(\s+|$))+", line) for line in lines[1:-1] or lines)
        decimal_commas = spaced and any(len(line.split()) > 1 for line in lines)
        self.separator = next(
            (mark for mark in ";|" if mark in text), "," if "," in text and not decimal_commas else None
        )
        self.tabs = "\t" in text

    def cells(self, line: str) -> list[str]:
        separator = self.separator or ("\t" if self.tabs and "\t" in line and not NUMBER.match(line) else None)
        if separator is None:
            return line.replace('"', " ").split()
        cells = [
            cell.strip()
            for cell in next(
                csv.reader([line[:100_000] if '"' in line else line], delimiter=separator, skipinitialspace=True)
            )
        ]
        while cells and not cells[-1]:
            cells.pop()
        return cells

    def is_data(self, line: str) -> bool:
        cells = self.cells(line)
        numbers = [bool(NUMBER.fullmatch(cell)) for cell in cells]
        # A first row with one bad cell is data too, or it would be dropped as a heading without a word.
        spoilt = numbers.count(False) == 1 and any(re.fullmatch(r"[-+]?\d*[.,]\d+\S*", cell) for cell in cells)
        return bool(cells) and (all(numbers[: max(len(cells) - 1, 2)]) or spoilt)

    def is_unfinished(self, line: str, earlier: list[str], ended: bool) -> bool:
        """A program that is still writing leaves fewer cells, or a number with fewer digits and no line end."""
        before = earlier[-1]
        cells, full = self.cells(line), self.cells(before)
        if len(cells) != len(full) or not cells:
            return len(cells) < len(full)
        if not NUMBER.fullmatch(full[-1]):
            return False
        *tails, tail = (re.sub(r"^[^.,]*", "", "".join(self.cells(each)[-1:])) for each in [*earlier, line])
        # Only a fixed format keeps trailing zeros, or the same number of decimals for long.
        padded = any(re.fullmatch(r".\d+0|.*[eE].*", each) for each in tails) or len(tails) >= 50
        fixed = padded and len({len(each) for each in tails}) == 1
        aligned = self.separator is None and len(line) < len(before) and "  " in before
        return not ended and (not NUMBER.fullmatch(cells[-1]) or ((aligned or fixed) and len(tail) < len(tails[-1])))

    def numbers(self, lines: list[Line]) -> Array:
        first, last = self.cells(lines[0][1]) or [""], self.cells(lines[-1][1]) or [""]
        labelled = all(not NUMBER.fullmatch(cell) and cell[:1].isalpha() for cell in (first[-1], last[-1]))
        width = len(first) - labelled  # rows may end in a label
        if width == len(first):
            try:
                return np.loadtxt([line for _, line in lines], delimiter=self.separator, comments=None, ndmin=2)
            except ValueError:
                pass  # the slow way knows more forms, and can name the line
        rows = [self._row(number, line, len(first), width) for number, line in lines]
        return np.array(rows, float).reshape(len(lines), width)

    def _row(self, number: int, line: str, count: int, width: int) -> list[float]:
        cells = self.cells(line)
        if len(cells) != count:
            raise SelanaError(
                f"{self.path}, line {number}: it has {len(cells)} columns, and the first row has {count}."
            )
        for cell in cells[:width]:
            if not NUMBER.fullmatch(cell) or ("," in cell and self.separator == "," and re.search(r",\d{3}$", cell)):
                raise SelanaError(f"{self.path}, line {number}: {cell[:40]!r} is not a plain number.")
        return [float(re.sub("[dD]", "e", cell.replace(",", "."))) for cell in cells[:width]]

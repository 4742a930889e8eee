"""`selana xpm2ps`"""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, Literal

import numpy as np

from selana import Array, Findings, Matrix, Output, SelanaError, Tool, counted, option, read_matrices, warn
from selana.results.matrices import Matrices
from selana.tools.index import palettes
from selana.tools.index.m2p import SettingsFile, read_settings
from selana.tools.index.sheet import Panel, Sheet

OPERATIONS: Mapping[str, np.ufunc] = {"add": np.add, "sub": np.subtract, "mult": np.multiply, "div": np.divide}
LARGEST_PICTURE = 5000  # points
USUAL_SETTINGS = Path("ps.m2p")  # GROMACS brings one, so scripts name it without having it


class Xpm2ps(Tool):
    """Draw the matrices of an .xpm file in their own colours, in the format that the extension of -o names.

    With -f2, the half above the diagonal comes from -f and the half below it from -f2. With -combine, the values of
    the two files are added, subtracted, multiplied or divided, and get a scale from white to black. -xpm writes the
    matrices as they are drawn. Without -o and -xpm, a combination goes to -xpm and anything else to -o.

    Sizes are in points. An .m2p file sets the sizes of cells and fonts, the ticks and missing labels; -do writes
    every setting that it can hold.
    """

    matrix_file: Path = option("Matrices", file="root.xpm", suffixes=(".npz",), flag="f")
    second_file: Path | None = option("Matrices to combine them with", file="root2.xpm", suffixes=(".npz",), flag="f2")
    settings_file: Path | None = option("Settings of the picture", file="ps.m2p", flag="di")
    frame: bool = option("Draw the frame, ticks, labels, title and legend", True)
    title: Literal["top", "once", "ylabel", "none"] = option("Where the titles go", "top")
    one_y_label: bool = option("Label the y axis of only one matrix", flag="yonce")
    legend: Literal["both", "first", "second", "none"] = option("Which files get a legend", "both")
    diagonal: Literal["first", "second", "none"] = option("Which file fills the diagonal", "first", flag="diag")
    size: float = option("Width of the matrix", 400.0, above=0)
    cell_width: float = option(
        "Width of a cell, in place of -size, and its height without -by", 0.0, least=0, flag="bx"
    )
    cell_height: float = option("Height of a cell", 0.0, least=0, flag="by")
    rainbow: Literal["no", "blue", "red"] = option("Turn greys into a rainbow, in which white becomes this", "no")
    gradient: tuple[float, float, float] | None = option("Shade from white to this red, green and blue", least=0)
    skip: int = option("Keep only every so many rows and columns", 1, least=1)
    zero_line: bool = option("Blank the row or column before each tick of 0", flag="zeroline")
    legend_offset: int = option("Leave so many colours out at the start of the legend", 0, least=0, flag="legoffset")
    combine: Literal["halves", "add", "sub", "mult", "div"] = option("How to combine -f with -f2", "halves")
    low: float | None = option("Low end of the scale of a combination, if not its least value", flag="cmin")
    high: float | None = option("High end of the scale of a combination, if not its greatest value", flag="cmax")

    picture = Output("plot.eps", "Picture", kind=Sheet, flag="o")
    matrix = Output("root.xpm", "Matrix", flag="xpm")
    settings = Output("out.m2p", "Settings", kind=SettingsFile, extra=True, flag="do")

    def check(self) -> None:
        arithmetic = self.combine != "halves"
        self.require("combine", "second_file")
        self.require("low high", "combine")
        if self.gradient and max(self.gradient) > 1:
            raise SelanaError(f"-gradient takes three numbers from 0 to 1, not {max(self.gradient):g}.")
        if not (self.picture.wanted or self.matrix.wanted):
            usual = self.matrix if arithmetic else self.picture
            usual.request(usual.file)

    def finish(self) -> Findings:
        own_settings = self.settings_file != USUAL_SETTINGS or USUAL_SETTINGS.exists()
        sources, settings = self._sources(), read_settings(self.settings_file if own_settings else None)
        if self.combine != "halves":
            sources = [[self._combined(*pair)] for pair in sources]
        sources = [[self._recoloured(matrix) for matrix in each] for each in sources]
        matrices = [self._trimmed(self._halves(*each) if len(each) == 2 else each[0]) for each in sources]
        return {
            "picture": lambda: self._sheet(matrices, sources[0], settings),
            "matrix": matrices[0] if len(matrices) == 1 else Matrices(matrices),
            "settings": SettingsFile.of(settings),
            "summary": [f"{matrix.title or 'Matrix'}: {matrix.describe()}" for matrix in matrices],
        }

    def _sources(self) -> list[list[Matrix]]:
        """Each matrix of -f, with its partner in -f2."""
        one, other = self.matrix_file, self.second_file
        firsts = read_matrices(one)
        if not other:
            return [[matrix] for matrix in firsts]
        seconds = read_matrices(other)
        if len(firsts) != len(seconds):
            warn(f"{one} and {other} hold {len(firsts)} and {len(seconds)} matrices. The surplus is left out.")
        pairs = [list(pair) for pair in zip(firsts, seconds, strict=False)]
        for first, second in pairs:
            if first.values.shape != second.values.shape:
                sizes = [f"{len(each.x)} by {len(each.y)}" for each in (first, second)]
                raise SelanaError(f"A matrix of {sizes[0]} in {one} does not fit one of {sizes[1]} in {other}.")
        return pairs

    def _combined(self, first: Matrix, second: Matrix) -> Matrix:
        with np.errstate(divide="ignore", invalid="ignore"):
            values = OPERATIONS[self.combine](_numbers(first, self.matrix_file), _numbers(second, self.second_file))
        if (undefined := ~np.isfinite(values)).any():
            warn(f"Division by zero in {counted(int(undefined.sum()), 'cell')}, shown with the lowest level.")
            values[undefined] = np.nan
        levels = max(2, *(len(each.categories) or each.levels for each in (first, second)))
        matrix = replace(first, values=values, categories=(), levels=levels, low=self.low, high=self.high)
        low, high = matrix.limits
        if self.high is not None and self.high <= low:
            raise SelanaError(f"-cmax must be greater than the low end of the scale, {low:g}.")
        return palettes.recoloured(replace(matrix, low=low, high=high), palettes.gradient(levels, (0, 0, 0)))

    def _recoloured(self, matrix: Matrix) -> Matrix:
        channels = palettes.channels_of(matrix)
        if self.gradient:
            channels = palettes.gradient(len(channels), self.gradient)
        if self.rainbow != "no":
            lightness = channels.mean(axis=1)
            channels = palettes.rainbow(lightness if self.rainbow == "red" else 1 - lightness)
        return palettes.recoloured(matrix, channels)

    def _halves(self, first: Matrix, second: Matrix) -> Matrix:
        below = np.tri(len(first.x), len(first.y), k=0 if self.diagonal == "second" else -1, dtype=bool)
        title = _joined(first.title, second.title)
        levels, more = palettes.levels_of(first), palettes.levels_of(second)
        if levels == more and bool(first.categories) == bool(second.categories):
            return replace(first, values=np.where(below, second.values, first.values), title=title)
        pixels = np.where(below, palettes.pixels_of(second) + len(levels), palettes.pixels_of(first))
        label, unit = _joined(first.label, second.label), _joined(first.unit, second.unit)
        return replace(first, values=pixels, categories=levels + more, title=title, label=label, unit=unit)

    def _trimmed(self, matrix: Matrix) -> Matrix:
        x, y, values = matrix.x[:: self.skip], matrix.y[:: self.skip], matrix.values[:: self.skip, :: self.skip].copy()
        lowest = 0 if matrix.categories else matrix.limits[0]
        if self.diagonal == "none":
            values[np.diag_indices(min(values.shape))] = lowest
        if self.zero_line:
            values[:-1][np.abs(x[1:]) < 1e-5] = values[:, :-1][:, np.abs(y[1:]) < 1e-5] = lowest
        return replace(matrix, x=x, y=y, values=values)

    def _sheet(self, matrices: list[Matrix], sources: list[Matrix], settings: Mapping[str, Any]) -> Sheet:
        columns, cell_width = len(matrices[0].x), self.cell_width or settings["xbox"]
        width = cell_width * columns or self.size
        cell_height = self.cell_height or self.cell_width or settings["ybox"] or cell_width
        panels = []
        for number, matrix in enumerate(matrices[::-1]):  # as in GROMACS, the first is the lowest
            square = width / columns * len(matrix.y)
            height = cell_height * len(matrix.y) or float(np.clip(square, width / 4, 2 * width))
            labelled = self._labelled(matrix, settings, top=number == 0, middle=number == len(matrices) // 2)
            panels.append(Panel(labelled, height, blank_diagonal=self.diagonal == "none"))
        if (extent := max(width, sum(panel.height for panel in panels))) > LARGEST_PICTURE:
            warn(f"The picture would measure {extent:.0f} points, and is scaled down to {LARGEST_PICTURE}.")
            width *= LARGEST_PICTURE / extent
            panels = [replace(panel, height=panel.height * LARGEST_PICTURE / extent) for panel in panels]
        return Sheet(panels, self._keys(sources, settings), width, settings, self.frame, self.legend_offset)

    def _labelled(self, matrix: Matrix, settings: Mapping[str, Any], top: bool, middle: bool) -> Matrix:
        titled = self.frame and (self.title == "top" or (self.title == "once" and top))
        ylabel, yunit = matrix.ylabel or settings["y-label"], matrix.yunit
        if self.title == "ylabel":
            ylabel, yunit = matrix.title, ""
        if self.one_y_label and not middle:
            ylabel = yunit = ""
        xlabel = matrix.xlabel or settings["x-label"]
        return replace(matrix, title=matrix.title if titled else "", xlabel=xlabel, ylabel=ylabel, yunit=yunit)

    def _keys(self, sources: list[Matrix], settings: Mapping[str, Any]) -> list[Matrix]:
        """The matrices that get a legend. Two with the same colours and labels share one."""
        if self.legend == "none" or not self.frame:
            return []
        labels = (settings["legendlabel"], settings["legend2label"]) if settings["legend"] == "yes" else ("", "")
        keys = [replace(each, label=each.label or label) for each, label in zip(sources, labels, strict=False)]
        keys = {"both": keys, "first": keys[:1], "second": keys[-1:]}[self.legend]
        if self.legend_offset >= min(len(palettes.levels_of(key)) for key in keys):
            raise SelanaError(f"-legoffset {self.legend_offset} leaves no colour in the legend.")
        return list({(key.label, key.unit, *palettes.levels_of(key)): key for key in keys}.values())


def _joined(first: str, second: str) -> str:
    return " / ".join(dict.fromkeys(filter(None, [first, second])))


def _numbers(matrix: Matrix, path: Path | None) -> Array:
    if not matrix.categories:
        return matrix.values
    try:
        return np.asarray(np.array([level.label for level in matrix.categories], float)[matrix.values])
    except ValueError:
        raise SelanaError(f"{path} holds categories such as '{matrix.categories[0].label}', not numbers.") from None

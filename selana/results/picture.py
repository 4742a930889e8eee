"""The base of results that are only a picture."""

from typing import IO, TYPE_CHECKING

from selana.results.base import Result, Style

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def blank_figure(width: float, height: float, style: Style) -> "Figure":
    """Of a size in points, unless the style has one. Its axes stay where they are put."""
    from matplotlib.figure import Figure

    figure = Figure(style.figsize or (width / 72, height / 72))
    figure.set_layout_engine("none")
    return figure


class Picture(Result):
    suffixes = (".eps", ".png", ".svg", ".pdf", ".ps", ".jpg", ".jpeg", ".tif", ".tiff", ".webp")
    _pictures = suffixes

    def write(self, file: IO[bytes], suffix: str, style: Style) -> None:
        self._save_picture(file, suffix, style)

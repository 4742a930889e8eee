"""What all results share: saving by extension, and drawing."""

import io
import re
import warnings
from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any, ClassVar

import numpy as np

from selana.errors import SelanaError
from selana.formats.output import replacing
from selana.numerics.arrays import Array
from selana.numerics.units import TIME_UNITS
from selana.results.looks import PAPER, beneath_the_users

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

PICTURES = (".png", ".svg", ".pdf", ".eps")
NOT_IN_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
LARGEST_FIGURE = 50  # inches


@dataclass(frozen=True)
class Style:
    """How results are written."""

    xvg: str = "xmgrace"  # or "xmgr", or "none" for bare numbers
    time_unit: str = "ps"
    comments: tuple[str, ...] = ()
    caveat: str = ""  # marks a result as partial, in every format that has room for it
    backup: bool = False
    title: str = ""  # of pictures, in place of the result's own
    figsize: tuple[float, float] | None = None  # width and height of pictures, in inches
    keywords: Mapping[str, Any] = field(default_factory=dict, hash=False)  # matplotlib's, for curves, bars or images

    def __post_init__(self) -> None:
        size = self.figsize
        if size is not None and not (np.shape(size) == (2,) and all(1 <= each <= LARGEST_FIGURE for each in size)):
            raise SelanaError(f"figsize is a width and a height of 1 to {LARGEST_FIGURE} inches, not {size}.")

    def axis(self, values: Array, label: str, unit: str) -> tuple[Array, str]:
        """The values and the label of an axis, with times in the chosen unit."""
        if unit == "ps" and self.time_unit != "ps":
            factor = TIME_UNITS[self.time_unit]
            values, unit = values / factor if factor > 1 else values * round(1 / factor), self.time_unit
        return values, with_unit(label, unit)

    def titled(self, title: str) -> str:
        title = self.title or title
        return f"{title} (PARTIAL)" if self.caveat else title


def with_unit(label: str, unit: str) -> str:
    return f"{label} ({unit})" if unit and label else label or unit


class Result(ABC):
    title: str
    suffixes: ClassVar[tuple[str, ...]]  # the formats that it can be saved in
    _pictures: ClassVar[tuple[str, ...]] = PICTURES  # those of them that take the style's title

    @abstractmethod
    def write(self, file: IO[bytes], suffix: str, style: Style) -> None:
        """Write one of the formats that are not pictures."""

    @abstractmethod
    def describe(self) -> str:
        """A short line about the values."""

    def draw(self, axes: "Axes", style: Style) -> None:
        raise SelanaError(f"{type(self).__name__} '{self.title}' cannot be drawn.")

    @property
    def drawable(self) -> bool:
        return ".png" in self.suffixes

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self.title!r}: {self.describe()}>"

    def save(self, path: str | Path, style: Style | None = None) -> list[Path]:
        """Write the format that the extension names. Returns the files written."""
        path, style = Path(path), style or Style()
        suffix = path.suffix.lower()
        if suffix not in self.suffixes:
            raise SelanaError(f"Cannot write {path}: this result can be saved as {' '.join(self.suffixes)}.")
        with replacing(path, style.backup) as file:
            if suffix in PICTURES:
                self._save_picture(file, suffix, style)
            else:
                self.write(file, suffix, style if suffix in self._pictures else replace(style, title=""))
        return [path]

    def plot(
        self, axes: "Axes | None" = None, style: Style | None = None, *, ax: "Axes | None" = None, **keywords: Any
    ) -> "Axes":
        """Draw into `ax`, or into a new pyplot figure, and return the first axes.

        `title` and `figsize` are those of `Style`. Other keywords go to matplotlib's curves, bars or images.
        """
        from matplotlib import pyplot

        own = {name: keywords.pop(name) for name in ("title", "figsize") if name in keywords}
        style, axes = style or Style(), ax or axes
        style = replace(style, keywords={**style.keywords, **keywords}, **own)
        if axes is not None:
            with pyplot.rc_context(beneath_the_users()):
                self.draw(axes, style)
            return axes
        # A notebook turns its inline figures on with the first one, and leaving an rc_context would undo that.
        figure = pyplot.figure()
        with pyplot.rc_context(beneath_the_users()):
            figure.set_size_inches(style.figsize or pyplot.rcParams["figure.figsize"])
            figure.set_layout_engine(figure.get_layout_engine() or "constrained")
            self._fill(figure, style)
        return figure.axes[0]

    def window(self, style: Style) -> None:
        """Set up a pyplot window, for -w."""
        self.plot(style=style)

    def figure(self, style: Style) -> "Figure":
        from matplotlib.figure import Figure

        self._fill(figure := Figure(style.figsize), style)
        return figure

    def _fill(self, figure: "Figure", style: Style) -> None:
        """Draw into an empty figure, which has room for several panels."""
        self.draw(figure.add_subplot(), style)

    def _save_picture(self, file: IO[bytes], suffix: str, style: Style) -> None:
        import matplotlib

        with matplotlib.rc_context(PAPER), warnings.catch_warnings():
            warnings.filterwarnings("ignore", r"Glyph ([12]?\d|3[01]) ")  # no font has control characters
            if suffix == ".svg":
                self.figure(style).savefig(text := io.StringIO(), format="svg")
                file.write(NOT_IN_XML.sub(" ", text.getvalue()).encode(errors="replace"))
            else:
                self.figure(style).savefig(file, format=suffix[1:])

    def _repr_png_(self) -> bytes | None:
        if not self.drawable:
            return None
        import matplotlib

        picture = io.BytesIO()
        with matplotlib.rc_context(beneath_the_users()):
            self.figure(Style()).savefig(picture, format="png", dpi=100)
        return picture.getvalue()


def write_arrays(file: IO[bytes], style: Style, **arrays: Any) -> None:
    """An .npz that opens without pickle."""
    np.savez(file, allow_pickle=False, **arrays, **({"partial": style.caveat} if style.caveat else {}))

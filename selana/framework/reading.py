"""Reading the files that tools take besides a system."""

import contextlib
import re
import zipfile
import zlib
from collections.abc import Iterator, Mapping
from pathlib import Path

import numpy as np

from selana.errors import SelanaError
from selana.formats.ndx import read_ndx
from selana.formats.registry import open_reader
from selana.formats.source import Source, read_text, suffix_of
from selana.formats.tables import Columns, read_columns
from selana.formats.trr import TrrReader
from selana.formats.xpm import Level, Pixmap, read_xpm
from selana.model.groups import Group
from selana.model.topology import Topology
from selana.numerics.arrays import Array
from selana.results.matrix import Matrix
from selana.results.structure import Structure
from selana.results.table import Table


def read_groups(path: str | Path) -> list[Group]:
    """The groups of an index file."""
    return read_ndx(Path(path))


def read_lines(path: str | Path) -> list[str]:
    """The lines of a text file in any usual encoding."""
    return read_text(Path(path)).removesuffix("\n").split("\n")


def _label_and_unit(text: str) -> tuple[str, str]:
    found = re.fullmatch(r"(.*?)\s*\(([^()]*)\)", text.strip())
    return (found[1], found[2]) if found else (text.strip(), "")


def read_tables(path: str | Path, time: bool = True) -> list[Table]:
    """A table for each set of an .xvg, a .csv, plain columns or one of selana's .npz files.

    With `time`, the first column is `x`; without, every column is a curve over 0, 1, 2, ...
    """
    columns = _npz_columns(Path(path)) if suffix_of(Path(path)) == ".npz" else read_columns(Path(path))
    (xlabel, xunit), (ylabel, unit) = _label_and_unit(columns.xlabel if time else ""), _label_and_unit(columns.ylabel)
    tables, legends = [], columns.legends
    for values in columns.sets:
        if time and values.shape[1] < 2:
            raise SelanaError(f"{path} has only one column. If that holds values and no times, give -notime.")
        x, y = (values[:, 0], values[:, 1:]) if time else (np.arange(len(values), dtype=float), values)
        if not np.isfinite(x).all():
            raise SelanaError(f"{path}: the first column of row {np.isfinite(x).argmin() + 1} is not a finite number.")
        own, legends = legends[: y.shape[1]], legends[y.shape[1] :]
        labels = {"title": columns.title, "xlabel": xlabel, "xunit": xunit, "ylabel": ylabel, "unit": unit}
        tables.append(Table(x, y, legends=own if time and len(own) == y.shape[1] else (), **labels))  # type: ignore[arg-type]
    return tables


@contextlib.contextmanager
def _npz(path: Path, kind: str) -> Iterator[Mapping[str, Array]]:
    """The arrays of a file. Whatever they lack for a result of this kind becomes an error about the file."""
    Source(path)
    try:
        with np.load(path, allow_pickle=False) as saved:
            yield saved
    except (KeyError, IndexError, ValueError, TypeError, EOFError, zipfile.BadZipFile, zlib.error) as error:
        raise SelanaError(f"{path} is not a {kind} that selana saved: {error}") from None


def _npz_columns(path: Path) -> Columns:
    with _npz(path, "table") as saved:
        ends = [""] if "x" in saved else [f"_{number}" for number in range(sum(name[:2] == "x_" for name in saved))]
        sets = [np.column_stack([saved[f"x{end}"], saved[f"y{end}"]]).astype(float) for end in ends]
        legends = [legend for end in ends for legend in saved[f"legends{end}"].tolist()]
        return Columns(
            sets, str(saved["title"]), str(saved[f"xlabel{ends[0]}"]), str(saved[f"ylabel{ends[0]}"]), legends
        )


def read_matrices(path: str | Path) -> list[Matrix]:
    """Each matrix of an .xpm, or of one of selana's .npz files.

    An .xpm's levels that are numbers become values, and others become categories.
    """
    if suffix_of(Path(path)) != ".npz":
        return [_matrix(pixmap) for pixmap in read_xpm(Path(path))]
    with _npz(Path(path), "matrix") as saved:
        if "times" not in saved:
            return [_npz_matrix(saved, saved["values"], str(saved["title"]))]
        frames = zip(saved["times"], saved["values"], strict=True)
        return [_npz_matrix(saved, values, f"t={time:.10g} ps") for time, values in frames]


def _npz_matrix(saved: Mapping[str, Array], values: Array, title: str) -> Matrix:
    matrix = Matrix(saved["x"], saved["y"], values, title=title)
    if not values.size or any(each.dtype.kind not in "biuf" for each in (matrix.x, matrix.y, values)):
        raise ValueError("it holds no numbers")
    _take_labels(matrix, *(str(saved.get(key, "")) for key in ("xlabel", "ylabel", "label")))
    names, colours = ([str(each) for each in saved.get(key, ())] for key in ("categories", "colours"))
    if not all(re.fullmatch("#[0-9A-Fa-f]{6}", colour) for colour in colours):
        raise ValueError("its colours are not of the form #RRGGBB")
    if names:
        if values.dtype.kind == "f" or not 0 <= values.min() <= values.max() < len(names):
            raise ValueError(f"its values are not the numbers of its {len(names)} categories")
        greys = ["#" + f"{grey:02X}" * 3 for grey in np.linspace(255, 0, len(names), dtype=int)]  # for older files
        matrix.categories = [Level(colour, name) for colour, name in zip(colours or greys, names, strict=True)]
        return matrix
    if colours:
        matrix.low, matrix.high = map(float, saved["limits"])
        matrix.colours, matrix.middle, matrix.levels = colours, float(saved["middle"]), int(saved["levels"])
    matrix.colours = [level.colour for level in matrix.shades()]  # one for each level, as from an .xpm
    return matrix


def _take_labels(matrix: Matrix, xlabel: str, ylabel: str, label: str) -> None:
    matrix.xlabel, matrix.xunit = _label_and_unit(xlabel)
    matrix.ylabel, matrix.yunit = _label_and_unit(ylabel)
    matrix.label, matrix.unit = _label_and_unit(label)


def _matrix(pixmap: Pixmap) -> Matrix:
    matrix = Matrix(pixmap.x, pixmap.y, pixmap.pixels, title=pixmap.title)
    _take_labels(matrix, pixmap.xlabel, pixmap.ylabel, pixmap.legend)
    try:
        steps = np.array([level.label for level in pixmap.levels], float)
    except ValueError:
        steps = np.empty(0)
    if pixmap.discrete or len(steps) < 2:
        matrix.categories = pixmap.levels
    else:
        matrix.values = steps[pixmap.pixels]
        if np.isnan(steps[-1]):
            matrix.blank, steps = pixmap.levels[-1], steps[:-1]
        matrix.low, matrix.high = float(steps.min()), float(steps.max())
        matrix.levels, matrix.colours = len(steps), [pixmap.levels[level].colour for level in np.argsort(steps)]
        matrix.middle = float(np.median(steps))
    return matrix


def read_frames(path: str | Path) -> Structure:
    """All frames of a small trajectory exactly as they are stored, such as a file of eigenvectors."""
    reader = open_reader(Path(path))
    entries = np.concatenate(list(reader.scan()))
    positions, boxes = reader.read(entries, reader.n_atoms, "positions")
    frames = Structure(Topology(str(path), reader.n_atoms), np.arange(reader.n_atoms), positions, boxes)
    frames.times, frames.steps, frames.lambdas = entries["time"], entries["step"], np.zeros(len(entries))
    if isinstance(reader, TrrReader):
        frames.lambdas = np.array([reader.header(offset).lambda_ for offset in entries["offset"].tolist()])
    return frames

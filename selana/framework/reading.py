"""Reading the files that tools take besides a system."""

import re
import zipfile
from pathlib import Path

import numpy as np

from selana.errors import SelanaError
from selana.formats.ndx import read_ndx
from selana.formats.registry import open_reader
from selana.formats.source import Source, read_text, suffix_of
from selana.formats.tables import Columns, read_columns
from selana.formats.trr import TrrReader
from selana.formats.xpm import Pixmap, read_xpm
from selana.model.groups import Group
from selana.model.topology import Topology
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


def _npz_columns(path: Path) -> Columns:
    Source(path)
    try:
        with np.load(path, allow_pickle=False) as saved:
            ends = [""] if "x" in saved else [f"_{number}" for number in range(sum(name[:2] == "x_" for name in saved))]
            sets = [np.column_stack([saved[f"x{end}"], saved[f"y{end}"]]).astype(float) for end in ends]
            legends = [legend for end in ends for legend in saved[f"legends{end}"].tolist()]
            return Columns(
                sets, str(saved["title"]), str(saved[f"xlabel{ends[0]}"]), str(saved[f"ylabel{ends[0]}"]), legends
            )
    except (KeyError, IndexError, ValueError, TypeError, EOFError, zipfile.BadZipFile) as error:
        raise SelanaError(f"{path} is not a table that selana saved: {error}") from None


def read_matrices(path: str | Path) -> list[Matrix]:
    """Each matrix of an .xpm. Levels that are numbers become values, and others become categories."""
    return [_matrix(pixmap) for pixmap in read_xpm(Path(path))]


def _matrix(pixmap: Pixmap) -> Matrix:
    matrix = Matrix(pixmap.x, pixmap.y, pixmap.pixels, title=pixmap.title)
    matrix.xlabel, matrix.xunit = _label_and_unit(pixmap.xlabel)
    matrix.ylabel, matrix.yunit = _label_and_unit(pixmap.ylabel)
    matrix.label, matrix.unit = _label_and_unit(pixmap.legend)
    try:
        steps = np.array([level.label for level in pixmap.levels], float)
    except ValueError:
        steps = np.empty(0)
    if pixmap.discrete or len(steps) < 2:
        matrix.categories = pixmap.levels
    else:
        matrix.values, matrix.low, matrix.high = steps[pixmap.pixels], float(steps.min()), float(steps.max())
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

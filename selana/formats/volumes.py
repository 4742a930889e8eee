"""Writers of values on a 3D grid. `origin`, the place of `values[0, 0, 0]`, and `spacing` are given in nm."""

import shutil
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import IO

import numpy as np

from selana.formats.xvg import write_lines
from selana.model.elements import SYMBOLS
from selana.numerics.arrays import Array
from selana.numerics.units import BOHR

ANGSTROMS = 10.0  # in a nm
BOHRS = 1 / BOHR
AT_ONCE = 3 * 4096  # numbers; whole lines of OpenDX


def write_dx(file: IO[bytes], values: Array, origin: Array, spacing: Array, title: str) -> None:
    """OpenDX, in Å."""
    counts = " ".join(map(str, values.shape))
    header = [
        f"# {_one_line(title)}",
        f"object 1 class gridpositions counts {counts}",
        f"origin {_triple(origin * ANGSTROMS)}",
        *(f"delta {_triple(step)}" for step in np.diag(spacing * ANGSTROMS)),
        f"object 2 class gridconnections counts {counts}",
        f"object 3 class array type double rank 0 items {values.size} data follows",
    ]
    footer = [
        'attribute "dep" string "positions"',
        'object "values" class field',
        *(f'component "{name}" value {i}' for i, name in enumerate(("positions", "connections", "data"), 1)),
    ]
    flat = values.ravel()
    write_lines(file, header)
    file.writelines(_numbers(flat[start : start + AT_ONCE], 3) for start in range(0, len(flat), AT_ONCE))
    write_lines(file, footer)


def write_cube(
    file: IO[bytes], values: Array, origin: Array, spacing: Array, title: str, atoms: Sequence[tuple[str, Array]] = ()
) -> None:
    """Gaussian's cube, in bohr. Each of the `atoms` is an element's symbol and a position."""
    atoms = atoms or [("", origin)]  # some readers refuse a file without atoms
    numbers = {symbol: number for number, symbol in enumerate(SYMBOLS.tolist())}
    steps = zip(values.shape, np.diag(spacing * BOHRS), strict=True)
    header = [
        _one_line(title),
        "Lengths in bohr; z runs fastest",
        f"{len(atoms):5d} {_triple(origin * BOHRS)}",
        *(f"{count:5d} {_triple(step)}" for count, step in steps),
        *(f"{numbers.get(symbol, 0):5d} {0:11.6f} {_triple(xyz * BOHRS)}" for symbol, xyz in atoms),
    ]
    write_lines(file, header)
    file.writelines(_numbers(row, 6) for plane in values for row in plane)


def write_mrc(file: IO[bytes], values: Array, origin: Array, spacing: Array, title: str) -> None:
    """MRC 2014, in Å."""
    import mrcfile

    with tempfile.TemporaryDirectory() as folder:  # mrcfile writes only to a path
        with mrcfile.new(path := Path(folder, "grid.mrc"), np.ascontiguousarray(values.T, np.float32)) as mrc:
            mrc.voxel_size = tuple(spacing * ANGSTROMS)
            start = origin / spacing
            if np.allclose(start, start.round(), rtol=0, atol=1e-4):  # the only origin that CCP4's programs know
                mrc.nstart = tuple(start.round().astype(int))
            else:
                mrc.header.origin = tuple(origin * ANGSTROMS)
            mrc.header.label[0] = _one_line(title) or "selana"  # in place of the date, so that runs give equal bytes
        with path.open("rb") as written:
            shutil.copyfileobj(written, file)


def _one_line(title: str) -> str:
    """Readers expect short lines of ASCII."""
    return "".join(letter if " " <= letter <= "~" else "?" for letter in " ".join(title.split()))[:78]


def _triple(vector: Array) -> str:
    return " ".join(f"{value:11.6f}" for value in vector)


def _numbers(values: Array, per_line: int) -> bytes:
    lines, rest = divmod(len(values), per_line)
    layout = (b" %13.6E" * per_line + b"\n") * lines + b" %13.6E" * rest + b"\n" * bool(rest)
    return layout % tuple(values.tolist())

"""Periodic cells, and the true nearest image in any of them."""

from functools import cached_property

import numpy as np

from selana.numerics.arrays import Array, Triple, f32, require_triples, vector_pairs
from selana.numerics.jit import inlined, kernel

# The rows of a frame's lattice table.
BASIS = 0  # three shortest vectors that span the lattice; zero where it is not periodic
DUAL = 3  # their reciprocal vectors
LIMITS = 6  # the squared length below which a vector is its own nearest image; the number of shifts
REACH = 7  # how far a nearest image can lie along x, y and z
SHIFTS = 8  # up to 13 lattice vectors that can shorten a vector after rounding
ROWS = 21


class Cell:
    """The periodicity of some frames: box vectors of shape (frames, 3, 3), with a row of zeros for an open axis."""

    def __init__(self, vectors: Array) -> None:
        self.vectors = np.ascontiguousarray(vectors, np.float32).reshape(-1, 3, 3)
        self._twin: Cell | None = None

    def twin(self) -> "Cell":
        """The same cell, which shares this one's tables but notices its own use."""
        made = Cell(self.vectors)
        made._twin = self
        return made

    @property
    def is_used(self) -> bool:
        return "lattice" in vars(self) and bool(self.vectors.any())

    @classmethod
    def open(cls, frames: int) -> "Cell":
        return cls(np.zeros((frames, 3, 3), np.float32))

    def __len__(self) -> int:
        return len(self.vectors)

    def __getitem__(self, frames: int | slice) -> "Cell":
        part = Cell(self.vectors[frames])
        part.lattice = self.lattice[frames].reshape(-1, ROWS, 3)
        if self.lower_triangular:
            part.lower_triangular = True
        return part

    @cached_property
    def lattice(self) -> Array:
        if self._twin is not None:
            return self._twin.lattice
        tables = np.zeros((len(self), ROWS, 3))
        _fill_tables(self.vectors, tables)
        return tables

    @cached_property
    def lower_triangular(self) -> bool:
        """Whether the boxes lie as GROMACS lays them."""
        boxes = self.vectors
        return not (boxes[:, 0, 1:].any() or boxes[:, 1, 2].any() or boxes.diagonal(axis1=1, axis2=2).min() < 0)

    @property
    def safe_radius(self) -> Array:
        """Half the shortest lattice vector: within it, no point has two images."""
        return np.asarray(np.sqrt(self.lattice[:, LIMITS, 0]))

    def nearest_image(self, vectors: Array) -> Array:
        """The shortest periodic equivalent of each vector in an array of shape (frames, ..., 3)."""
        return self.displacement(np.zeros(3, np.float32), vectors)

    def displacement(self, start: Array, end: Array) -> Array:
        """The shortest vectors from `start` to `end`, which broadcast to (frames, ..., 3)."""
        shape, starts, ends = vector_pairs(start, end)
        if len(shape) < 2 or shape[0] != len(self):
            raise ValueError(f"expected arrays of shape ({len(self)}, ..., 3), not {shape}")
        if len(shape) == 2:
            starts, ends = starts.swapaxes(0, 1), ends.swapaxes(0, 1)
        vectors = np.empty(starts.shape, np.float32)
        _displace(self.lattice, starts, ends, vectors)
        return vectors.reshape(shape)


@inlined
def row_of(table: Array, row: int) -> Triple:
    return table[row, 0], table[row, 1], table[row, 2]


@inlined
def _dot(table: Array, row: int, x: float, y: float, z: float) -> float:
    return float(table[row, 0] * x + table[row, 1] * y + table[row, 2] * z)


@inlined
def _plus(table: Array, row: int, times: float, x: float, y: float, z: float) -> Triple:
    return x + times * table[row, 0], y + times * table[row, 1], z + times * table[row, 2]


@inlined
def image_of(table: Array, x: float, y: float, z: float) -> Triple:
    """The nearest image of one vector. Callers skip it for vectors within the safe radius."""
    for axis in range(3):
        x, y, z = _plus(table, BASIS + axis, -np.rint(_dot(table, DUAL + axis, x, y, z)), x, y, z)
    best, gain, sign = BASIS, 0.0, 0.0
    for row in range(SHIFTS, SHIFTS + int(table[LIMITS, 1])):
        along = _dot(table, row, x, y, z)
        saved = 2 * abs(along) - _dot(table, row, table[row, 0], table[row, 1], table[row, 2])
        if saved > gain:
            best, gain, sign = row, saved, -1.0 if along > 0 else 1.0
    return _plus(table, best, sign, x, y, z)


@inlined
def shortest(table: Array, safe: float, starts: Array, i: int, ends: Array, j: int) -> Triple:
    """The nearest image of `ends[j] - starts[i]` in float32. `safe` is the table's squared safe radius."""
    x, y, z = ends[j, 0] - starts[i, 0], ends[j, 1] - starts[i, 1], ends[j, 2] - starts[i, 2]
    if x * x + y * y + z * z > safe:
        far = image_of(table, np.float64(x), np.float64(y), np.float64(z))
        return f32(far[0]), f32(far[1]), f32(far[2])
    return x, y, z


@kernel
def _displace(tables: Array, starts: Array, ends: Array, vectors: Array) -> None:
    require_triples(vectors)
    for frame in range(len(vectors)):
        table, a, b, rows = tables[frame], starts[frame], ends[frame], vectors[frame]
        safe = f32(table[LIMITS, 0])
        for i in range(len(rows)):
            rows[i, 0], rows[i, 1], rows[i, 2] = shortest(table, safe, a, i, b, i)


@inlined
def _product(table: Array, i: int, j: int) -> float:
    return _dot(table, i, table[j, 0], table[j, 1], table[j, 2])


@kernel
def _reduce_basis(table: Array) -> None:
    """Minkowski's reduction: shorten each vector by the other two until none can be."""
    for _ in range(200):
        changed = False
        for i in range(3):
            j, k = (i + 1) % 3, (i + 2) % 3
            along_j = np.rint(_product(table, i, j) / max(_product(table, j, j), 1e-300))
            along_k = np.rint(_product(table, i, k) / max(_product(table, k, k), 1e-300))
            for m, n in ((along_j, 0.0), (0.0, along_k), (1.0, 1.0), (1.0, -1.0), (-1.0, 1.0), (-1.0, -1.0)):
                x, y, z = _plus(table, j, -m, table[i, 0], table[i, 1], table[i, 2])
                x, y, z = _plus(table, k, -n, x, y, z)
                if x * x + y * y + z * z < _product(table, i, i) * (1 - 1e-9):
                    table[i, 0], table[i, 1], table[i, 2] = x, y, z
                    changed = True
        if not changed:
            return


@kernel
def _fill_dual(table: Array) -> None:
    """Invert the basis, with unit vectors standing in for its open axes."""
    spare = SHIFTS  # not in use yet
    for i in range(3):
        for d in range(3):
            table[spare + i, d] = table[i, d] if _product(table, i, i) > 0 else 1.0 * (i == d)
    for i in range(3):
        j, k = spare + (i + 1) % 3, spare + (i + 2) % 3
        for d in range(3):
            e, f = (d + 1) % 3, (d + 2) % 3
            table[DUAL + i, d] = table[j, e] * table[k, f] - table[j, f] * table[k, e]
        volume = _product(table, DUAL + i, spare + i)
        for d in range(3):
            table[DUAL + i, d] *= 1 / volume if volume != 0 and _product(table, i, i) > 0 else 0.0


@kernel
def _fill_tables(boxes: Array, tables: Array) -> None:
    for frame in range(len(boxes)):
        table = tables[frame]
        for i in range(3):
            for d in range(3):
                table[i, d] = boxes[frame, i, d]
        _reduce_basis(table)
        _fill_dual(table)
        table[LIMITS, 0] = np.inf
        for i in range(3):
            square = _product(table, i, i)
            if square > 0:
                table[LIMITS, 0] = min(table[LIMITS, 0], square / 4)
            for d in range(3):
                table[REACH, d] += square / 2 * abs(table[DUAL + i, d])
        count = 0
        for code in range(14, 27):  # half of the 26 neighbours; the others are their negatives
            row = SHIFTS + count
            x, y, z = _plus(table, 0, float(code // 9 - 1), 0.0, 0.0, 0.0)
            x, y, z = _plus(table, 1, float(code // 3 % 3 - 1), x, y, z)
            table[row, 0], table[row, 1], table[row, 2] = _plus(table, 2, float(code % 3 - 1), x, y, z)
            corner = abs(_product(table, row, 0)) + abs(_product(table, row, 1)) + abs(_product(table, row, 2))
            count += corner > _product(table, row, row) * (1 + 1e-9)
        table[LIMITS, 1] = count

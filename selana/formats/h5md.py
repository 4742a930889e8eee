"""H5MD, as GROMACS, LAMMPS, MDAnalysis and ZnH5MD write it."""

from collections.abc import Iterator, Mapping

import numpy as np

from selana.errors import SelanaError, counted, note, warn
from selana.formats.h5md_elements import Element, Timeline, find_element
from selana.formats.reader import FIELD_BITS, CutShort, DamagedFrame, Reader
from selana.formats.stored_arrays import Contents, entries_of, scaled
from selana.formats.unit_names import LAMMPS_STYLES, lammps_style, size_of
from selana.model.selection import Field
from selana.numerics.arrays import Array

# The plurals are ZnH5MD's.
NAMES: Mapping[Field, tuple[str, ...]] = {
    "positions": ("position", "positions"),
    "velocities": ("velocity", "velocities"),
    "forces": ("force", "forces"),
}
GROMACS_UNITS = {"positions": "nm", "edges": "nm", "times": "ps", "velocities": "nm/ps", "forces": "kJ/mol/nm"}
USUAL_UNITS: Mapping[str, Mapping[str, str]] = {
    "mdanalysis": {**LAMMPS_STYLES["metal"], "forces": "kJ/mol/Å"},
    "znh5md": {**LAMMPS_STYLES["real"], "forces": "eV/Å"},
}


class H5mdReader(Reader):
    """Of one group of particles: the one with `n_atoms`, or else the largest. An entry's offset is its number."""

    def __init__(self, contents: Contents, n_atoms: int | None) -> None:
        self.path, self.source = contents.source.path, contents.source
        self.creator = str(contents.groups.get("h5md/creator", {}).get("name", "")).lower()
        group, self.vectors = _chosen_group(contents, n_atoms)
        self.n_atoms, self.dimensions = shape = next(iter(self.vectors.values())).shape
        self.edges, self.ids = (find_element(contents, f"{group}/{name}") for name in ("box/edges", "id"))
        for each in self.vectors.values():
            self._check_shape(each, shape)
        self._check_shape(self.edges, shape[1:], shape[1:] * 2)
        self._check_shape(self.ids, shape[:1])
        boundaries = str(contents.groups.get(f"{group}/box", {}).get("boundary", "")).split()
        self.open_axes = [axis for axis, boundary in enumerate(boundaries[:3]) if boundary == "none"]

        timeline = Timeline(list(self.vectors.values()))
        elements = [each for each in (*self.vectors.values(), self.edges, self.ids) if each]
        self.steps, self.rows = timeline.steps, {each.name: timeline.rows_of(each) for each in elements}
        self.cut = contents.cut or any(each.unfinished for each in elements)
        self.n_frames = self._count_whole(elements)
        if not self.n_frames:
            raise SelanaError(f"{self.path} holds no complete frame.")
        if self.edges:
            self._fill_boxes(self.rows[self.edges.name])
        self.units = self._units()

    def _check_shape(self, element: Element | None, *shapes: tuple[int, ...]) -> None:
        if element and element.shape not in shapes:
            raise SelanaError(f"{self.path}: '{element.name}' has the shape {element.shape}, and not {shapes[0]}.")

    def _count_whole(self, elements: list[Element]) -> int:
        """Of a file that is cut, the frames up to the last with positions and a box."""
        needed = [each for each in elements if each in (self.vectors.get("positions"), self.edges)]
        if not self.cut or not needed:
            return len(self.steps)
        return min(int(np.flatnonzero(self.rows[each.name] >= 0).max(initial=-1)) + 1 for each in needed)

    def _fill_boxes(self, rows: Array) -> None:
        """A frame without a box takes the one before. In a proper file, all with positions have their own."""
        positions = self.vectors.get("positions")
        if positions and (lacking := ((rows < 0) & (self.rows[positions.name] >= 0))[: self.n_frames].sum()):
            warn(f"{self.path} has no box for {counted(lacking, 'frame')}. Each takes that of an earlier frame.")
        rows[:] = np.maximum.accumulate(rows).clip(min=0)

    def _units(self) -> dict[str, str]:
        """Units are optional. Where there are none, the program that wrote the file has its habits."""
        stated: dict[str, str] = {field: each.values.text("unit") for field, each in self.vectors.items()}
        if timed := [each for each in self.vectors.values() if each.times is not None]:
            stated["times"] = timed[0].time_unit
        usual = USUAL_UNITS.get(self.creator, GROMACS_UNITS)
        if self.creator == "lammps":
            style = lammps_style(_time_step(timed[0])) if timed else None
            usual = LAMMPS_STYLES[style or "real"]
        missing = [f"{quantity} in {usual[quantity]}" for quantity, unit in stated.items() if not unit]
        if missing and self.creator != "gromacs":
            warn(f"{self.path} lacks units. selana takes it to give {', '.join(missing)}.")
        units = {quantity: stated.get(quantity) or unit for quantity, unit in usual.items()}
        return units | {"edges": (self.edges and self.edges.values.text("unit")) or units["positions"]}

    def scan(self) -> Iterator[Array]:
        times, fields = np.full(self.n_frames, np.nan), np.zeros(self.n_frames, np.int64)
        for field, element in reversed(self.vectors.items()):  # so that the positions' times count
            rows = self.rows[element.name][: self.n_frames]
            fields[rows >= 0] += FIELD_BITS[field]
            if element.times is not None:
                factor = size_of(element.time_unit or self.units["times"], "times", self.path)
                with np.errstate(all="ignore"):
                    times[rows >= 0] = (element.times[rows[rows >= 0]] * factor).round(9)
        times[np.isinf(times)] = np.nan
        yield from entries_of(np.arange(self.n_frames), times, self.steps[: self.n_frames], fields)
        if self.cut:
            raise CutShort(self.path, self.source.size)

    def read(self, entries: Array, count: int, field: Field) -> tuple[Array, Array]:
        frames, axes = entries["offset"], self.dimensions
        vectors = np.full((len(frames), count, 3), np.nan, np.float32)
        boxes = np.zeros((len(frames), 3, 3), np.float32)
        if self.edges:
            edges = scaled(self._values(self.edges, frames, axes), size_of(self.units["edges"], "edges", self.path))
            boxes[:, :axes, :axes] = edges if edges.ndim == 3 else np.where(np.eye(axes), edges[:, None], 0)
            boxes[:, self.open_axes] = 0
        if (element := self.vectors.get(field)) and (held := self.rows[element.name][frames] >= 0).any():
            if field == "velocities" and self.creator == "znh5md":
                warn(
                    f"{self.path} is from ZnH5MD, whose velocities may be in ASE's unit, and so 10.18 times too large."
                )
            values = self._in_order(element, frames[held], count)
            vectors[held, :, :axes] = scaled(values, size_of(self.units[field], field, self.path))
            vectors[held, :, axes:] = 0
        return vectors, boxes

    def _in_order(self, element: Element, frames: Array, count: int) -> Array:
        """With ids, the atoms may be stored in another order in each frame."""
        if self.ids is None:
            return self._values(element, frames, count)
        if len(lacking := frames[self.rows[self.ids.name][frames] < 0]):
            raise DamagedFrame(self.path, int(lacking[0]), "it lacks the ids of its atoms")
        order = self._values(self.ids, frames, self.n_atoms).argsort(axis=1, kind="stable")[:, :count, None]
        return np.take_along_axis(self._values(element, frames, self.n_atoms), order, axis=1)

    def _values(self, element: Element, frames: Array, count: int) -> Array:
        rows = self.rows[element.name][frames]
        try:
            return element.rows(rows, count)
        except DamagedFrame as damage:
            raise DamagedFrame(self.path, int(frames[rows == damage.offset][0]), damage.cause) from None


def _time_step(element: Element) -> float:
    if element.times is None or element.steps is None or not element.steps[-1:].any():
        return np.nan
    return float(element.times[-1]) / int(element.steps[-1])


def _vectors_in(contents: Contents, group: str) -> dict[Field, Element]:
    found: dict[Field, Element] = {}
    for field, names in NAMES.items():
        if element := next(filter(None, (find_element(contents, f"{group}/{name}") for name in names)), None):
            if len(element.shape) != 2 or not element.shape[0] or element.shape[1] not in (2, 3):
                raise SelanaError(f"{contents.source.path}: '{element.name}' does not hold a vector for each atom.")
            found[field] = element
    changing = {field: each for field, each in found.items() if each.steps is not None}
    return changing or found  # beside a series, fixed vectors are those of some unknown time


def _chosen_group(contents: Contents, n_atoms: int | None) -> tuple[str, dict[Field, Element]]:
    path = contents.source.path
    names = [name for name in contents.groups if name.startswith("particles/") and name.count("/") == 1]
    groups = {name: vectors for name in names if (vectors := _vectors_in(contents, name))}
    if not groups:
        raise SelanaError(f"{path} holds no complete frame: no group of its particles has positions.")
    sizes = {name: next(iter(vectors.values())).shape[0] for name, vectors in groups.items()}
    chosen = max(groups, key=lambda name: (sizes[name] == n_atoms, "positions" in groups[name], sizes[name]))
    if len(groups) > 1:
        listed = ", ".join(f"{name} ({counted(size, 'atom')})" for name, size in sizes.items())
        is_clear = [name for name in groups if sizes[name] == n_atoms] == [chosen]
        (note if is_clear else warn)(f"{path} holds the groups {listed}. Only {chosen} is read.")
    return chosen, groups[chosen]

"""Writing a subset of a TPR file. Sections that depend on the atoms are written anew, and the others are copied.

So the copy has the version and the precision of the original, and its settings need not be understood.
"""

from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from selana.formats.tpr import TprFile
from selana.formats.tpr_stored import Lists, StoredType, places_of
from selana.formats.tpr_subset import Subset
from selana.numerics.arrays import Array, starts_of


def subset_bytes(file: TprFile, subset: Subset) -> bytes:
    data, places = file.data, file.places
    # Since GROMACS 2020 the header ends with the size of the body, which is padded to a multiple of four bytes.
    end = places["body"] + file.body_size if file.compact else len(data)
    copy = bytearray(data[: places["molecules"]])
    copy[places["atom count"] : places["atom count"] + 4] = _ints(len(subset.atoms))
    copy += b"".join(_molecules(file, subset))
    copy += data[places["force field"] : places["group numbers"]]
    copy += b"".join(_values_of_atoms(file, subset.atoms))
    copy += data[places["settings"] : end]
    if file.compact:
        copy[places["body"] - 8 : places["body"]] = _packed(len(copy) - places["body"], ">i8")
    return bytes(copy + bytes(-len(copy) % 4))


def _packed(values: ArrayLike, dtype: str) -> bytes:
    return np.asarray(values, dtype).tobytes()


def _ints(values: ArrayLike) -> bytes:
    return _packed(values, ">i4")


def _molecules(file: TprFile, subset: Subset) -> Iterator[bytes]:
    yield _ints(len(subset.types))
    for kind in subset.types:
        yield from _molecule_type(file, kind)
    yield _ints(len(subset.blocks))
    for block in subset.blocks:
        yield _ints([block.kind, block.copies, len(subset.types[block.kind].atoms)])
        for positions in block.restraints:
            yield _ints(len(positions)) + _packed(positions, file.real)
    yield _ints(len(subset.atoms))
    if file.version >= 103:
        yield _packed(bool(subset.between), file.byte)
    if subset.between:
        yield from _interactions(file, subset.between)


def _molecule_type(file: TprFile, kind: StoredType) -> Iterator[bytes]:
    yield _ints([kind.name, len(kind.atoms), len(kind.residues)])
    yield kind.atoms.tobytes() + _ints(kind.labels) + kind.residues.tobytes()
    yield from _interactions(file, kind.interactions)
    yield _ints(len(kind.charge_groups) - 1) + _ints(kind.charge_groups)
    atoms, others = kind.exclusions[np.argsort(kind.exclusions[:, 0], kind="stable")].T
    yield _ints([len(kind.atoms), len(others)])
    yield _ints(starts_of(np.bincount(atoms, minlength=len(kind.atoms)))) + _ints(others)


def _interactions(file: TprFile, lists: Lists) -> Iterator[bytes]:
    for function in file.functions:
        rows = np.empty(0, int)
        if listed := lists.get(function.name):
            rows = np.column_stack([listed.types, listed.atoms[:, : function.atoms]])
            if function.name == "SETTLE" and function.atoms == 1:  # old files imply that the hydrogens follow
                rows = rows[(np.diff(listed.atoms) == 1).all(axis=1)]
        yield _ints(rows.size) + _ints(rows)


def _values_of_atoms(file: TprFile, atoms: Array) -> Iterator[bytes]:
    n_atoms = len(file.stored_vectors[0])
    for numbers in file.group_numbers:
        kept = numbers[atoms] if len(numbers) >= n_atoms else numbers[:0]
        yield _ints(len(kept)) + _packed(kept, file.byte)
    if file.version >= 120:
        excluded = places_of(atoms, n_atoms)[np.intersect1d(file.mutually_excluded, atoms)]
        yield _packed(len(excluded), ">i8") + _ints(np.sort(excluded))
    for vectors in file.stored_vectors:
        yield _packed(vectors[atoms], file.real)

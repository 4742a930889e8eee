"""Splitting selections into molecules, and working through many particles."""

from collections.abc import Callable, Iterator

import numpy as np

from selana import Array, Samples, SelanaError, Selection
from selana.numerics.series.correlation import cache_sized
from selana.numerics.threads import map_in_threads
from selana.toolbox import Bodies


def molecules_of(selection: Selection) -> Bodies:
    """The positions of a selection, by molecule."""
    selection.runs("molecule")  # refuses a position that spans several
    return Bodies.by_label(selection.topology.molindex[selection.first_atoms])


def require_mass(selection: Selection, bodies: Bodies) -> None:
    massless = bodies.masses(selection.masses)[0] <= 0
    if massless.any():
        which = "" if len(bodies) == 1 else f" in molecule {massless.argmax() + 1} of its {len(bodies):,}"
        raise SelanaError(f"Selection '{selection.name.strip()}' has no mass{which}, and so no centre of mass.")


def in_pieces(samples: Samples, number: int, work: Callable[[slice, Array], Array]) -> Iterator[Array]:
    """The results of `work` for a few particles at a time, in their order and on all cores.

    It is given which particles, and their vectors in all frames: (frames, particles, 3), with time contiguous.
    """

    def pieces() -> Iterator[tuple[int, Array]]:
        for items, chunk in samples.columns(number):
            for some in cache_sized(chunk):
                yield items.start + some.start, chunk[:, some]

    def run(piece: tuple[int, Array]) -> Array:
        first, vectors = piece
        gathered = np.ascontiguousarray(vectors)  # so that its distant rows are fetched once, and not for each column
        return work(slice(first, first + vectors.shape[1]), np.asfortranarray(gathered, float))

    return map_in_threads(run, pieces())

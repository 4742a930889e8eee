"""Sharing work among threads: the blocks of a pass over frames, or the tiles of a matrix."""

import contextlib
import functools
import sys
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextvars import ContextVar
from typing import Any, NamedTuple, TypeVar

from threadpoolctl import ThreadpoolController

from selana.errors import SelanaError, counted, note
from selana.numerics.machine import free_memory, usable_cores

Item = TypeVar("Item")
Done = TypeVar("Done")


class Team(NamedTuple):
    """The threads of a run, of which its own is one. They last, since a new thread often waits beside an idle core."""

    size: int
    others: ThreadPoolExecutor
    is_asked_for: bool


_TEAM: ContextVar[Team | None] = ContextVar("team", default=None)


@contextlib.contextmanager
def using_threads(count: int | None) -> Iterator[None]:
    """None or 0 is for all the cores that the process may use."""
    if count is not None and count < 0:
        raise SelanaError(f"The number of threads cannot be {count}.")
    with _new_team(count) as team:
        token = _TEAM.set(team)
        try:
            yield
        finally:
            _TEAM.reset(token)


def thread_count() -> int:
    return team.size if (team := _TEAM.get()) else usable_cores()


def threads_that_fit(bytes_each: int) -> contextlib.AbstractContextManager[None]:
    """Use no more threads than half of the free memory holds, unless their number was asked for."""
    team, fitting = _TEAM.get(), max(1, free_memory() / 2 / bytes_each)
    if (team and team.is_asked_for) or fitting >= thread_count():
        return contextlib.nullcontext()
    note(f"Using {counted(int(fitting), 'thread')}, since more might not fit into the free memory. -nt overrules this.")
    return using_threads(int(fitting))


@contextlib.contextmanager
def _new_team(count: int | None) -> Iterator[Team]:
    size = count or usable_cores()
    others = ThreadPoolExecutor(max(size - 1, 1), "selana")  # it starts a thread only when it is given work
    try:
        yield Team(size, others, bool(count))
    finally:
        others.shutdown(wait=False)


def blas_threads(count: int | None) -> contextlib.AbstractContextManager[object]:
    """Limit the threads of the libraries for linear algebra. None leaves them as they are."""
    return _libraries(len(sys.modules)).limit(limits=count, user_api="blas")  # type: ignore[no-any-return]


@functools.lru_cache(1)
def _libraries(modules: int) -> Any:
    """Finding them takes milliseconds, and only an import brings in another."""
    return ThreadpoolController()


def map_in_threads(work: Callable[[Item], Done], items: Iterable[Item]) -> Generator[Done, None, None]:
    """Like `map`. Items are drawn only a few ahead, which bounds the memory of results that wait their turn."""
    with contextlib.ExitStack() as stack:
        stack.enter_context(blas_threads(1))  # its threads would compete, and change the last bits
        team = _TEAM.get() or stack.enter_context(_new_team(None))
        yield from map(work, items) if team.size == 1 else _shared(work, items, team)


def _shared(work: Callable[[Item], Done], items: Iterable[Item], team: Team) -> Iterator[Done]:
    waiting: list[tuple[Item, Future[Done]]] = []
    try:
        for item in items:
            waiting.append((item, team.others.submit(work, item)))
            if len(waiting) > 2 * team.size:
                yield _oldest_result(work, waiting)
        while waiting:
            yield _oldest_result(work, waiting)
    finally:
        for _, future in waiting:
            future.cancel()


def _oldest_result(work: Callable[[Item], Done], waiting: list[tuple[Item, Future[Done]]]) -> Done:
    """Until it is there, this thread works on the items that no other has begun. So maps can nest without deadlock."""
    for place, (item, future) in enumerate(waiting):
        if waiting[0][1].done():
            break
        if future.cancel():
            waiting[place] = item, (here := Future[Done]())
            try:
                here.set_result(work(item))
            except Exception as error:  # it is raised in its turn
                here.set_exception(error)
    return waiting.pop(0)[1].result()


def each_in_threads(work: Callable[[Item], None], items: Iterable[Item]) -> None:
    for _ in map_in_threads(work, items):
        pass

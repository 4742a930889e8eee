"""Sharing work among threads: the blocks of a pass over frames, or the tiles of a matrix."""

import collections
import contextlib
import os
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextvars import ContextVar
from typing import TypeVar

from selana.errors import SelanaError

Item = TypeVar("Item")
Done = TypeVar("Done")
THREADS = ContextVar("threads", default=0)  # 0 for all the cores that the process may use


@contextlib.contextmanager
def using_threads(count: int | None) -> Iterator[None]:
    if count is not None and count < 0:
        raise SelanaError(f"The number of threads cannot be {count}.")
    token = THREADS.set(count or 0)
    try:
        yield
    finally:
        THREADS.reset(token)


def thread_count() -> int:
    return THREADS.get() or (len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1)


def map_in_threads(work: Callable[[Item], Done], items: Iterable[Item]) -> Generator[Done, None, None]:
    """Like `map`. Items are drawn only a few ahead, which bounds the memory of results that wait their turn."""
    from threadpoolctl import threadpool_limits

    count = thread_count()
    with threadpool_limits(1, "blas"):  # its own threads would compete with ours, and change the last bits
        if count == 1:
            yield from map(work, items)
            return
        pool = ThreadPoolExecutor(count, "selana")
        started: collections.deque[Future[Done]] = collections.deque()
        try:
            for item in items:
                started.append(pool.submit(work, item))
                if len(started) > 2 * count:
                    yield started.popleft().result()
            while started:
                yield started.popleft().result()
        finally:
            pool.shutdown(wait=False, cancel_futures=True)


def each_in_threads(work: Callable[[Item], None], items: Iterable[Item]) -> None:
    for _ in map_in_threads(work, items):
        pass

"""Sharing work that is not a pass over frames, such as the tiles of a matrix, among threads."""

import collections
import os
from collections.abc import Callable, Iterable
from concurrent.futures import Future, ThreadPoolExecutor
from contextvars import ContextVar
from typing import TypeVar

Item = TypeVar("Item")
THREADS = ContextVar("threads", default=0)  # 0 for all the cores that the process may use


def thread_count() -> int:
    return THREADS.get() or (len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1)


def each_in_threads(work: Callable[[Item], None], items: Iterable[Item]) -> None:
    """Call `work` for each item, in any order. Items are drawn only a few ahead, and BLAS starts no more threads."""
    from threadpoolctl import threadpool_limits

    count = thread_count()
    started: collections.deque[Future[None]] = collections.deque()
    with threadpool_limits(1, "blas"), ThreadPoolExecutor(count, "selana") as pool:
        for item in items:
            started.append(pool.submit(work, item))
            if len(started) > 2 * count:
                started.popleft().result()
        for each in started:
            each.result()

"""Back ends. Each is one function: it maps work over tasks, and yields the outcomes in order."""

import collections
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import Future, ThreadPoolExecutor

from selana.framework.measuring import Outcome, Task, Work

Backend = Callable[[Work, Iterable[Task]], Generator[Outcome, None, None]]


def in_threads(count: int) -> Backend:
    def run(work: Work, tasks: Iterable[Task]) -> Generator[Outcome, None, None]:
        if count == 1:
            yield from map(work, tasks)
            return
        pool = ThreadPoolExecutor(count, "selana")
        started: collections.deque[Future[Outcome]] = collections.deque()
        try:
            for task in tasks:
                started.append(pool.submit(work, task))
                if len(started) > 2 * count:  # bounds the memory of outcomes that wait their turn
                    yield started.popleft().result()
            while started:
                yield started.popleft().result()
        finally:
            pool.shutdown(wait=False, cancel_futures=True)

    return run

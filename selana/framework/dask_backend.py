"""The back end for dask.distributed. Workers read their own frames, and send back only what collectors keep."""

import collections
import contextlib
import logging
import os
import threading
import time
import uuid
import warnings
import zlib
from collections.abc import Generator, Iterable, Iterator
from contextvars import ContextVar
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from selana.errors import SelanaError, SelanaWarning, log, note, warn
from selana.framework.measuring import Backend, Outcome, Task, Work
from selana.framework.shipping import Sources, pickled, unpickled
from selana.resources import VERSION

CONNECT_SECONDS = 10
WORKER_SECONDS = 600  # a batch system may take this long to start the first worker
FETCH_SECONDS = 20  # for one try at fetching a result
DESERTED_SECONDS = 60  # for another to join, after the last has gone
MOST_WITH_FRAMES = 16  # tasks under way, if each carries its frames
TASKS_PER_CALL = 8  # a block takes milliseconds, about as long as the scheduler needs for a call


@dataclass
class Parcel:
    """The work, packed so that a worker can check its surroundings before it unpacks it."""

    version: str
    files: dict[str, int]  # each trajectory, with its size
    packed: bytes
    sources: Sources
    opened: dict[str, Work] = field(default_factory=dict)

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"opened": {}}

    def __sizeof__(self) -> int:
        return len(self.packed)


Said = dict[tuple[str, type[Warning] | None, str, int], None]  # warnings with their places, and notes, each once
_unpacking = threading.Lock()
_said: ContextVar[Said | None] = ContextVar("said", default=None)


def run_tasks(parcel: Parcel, tasks: list[Task]) -> tuple[list[Outcome], Said]:
    with _unpacking:
        if not parcel.opened:
            _check_worker(parcel)
            _listen()
            parcel.opened["work"] = unpickled(zlib.decompress(parcel.packed), parcel.sources)
    token = _said.set(said := Said())
    try:
        return [parcel.opened["work"](task) for task in tasks], said
    finally:
        _said.reset(token)


def _listen() -> None:
    """Keep what a task says for its client. `catch_warnings` would not do, as a worker runs tasks side by side."""
    shown = warnings.showwarning

    def keep(message: Warning | str, category: type[Warning], filename: str, lineno: int, *rest: Any) -> None:
        if (said := _said.get()) is None:
            shown(message, category, filename, lineno, *rest)
        else:
            said[str(message), category, filename, lineno] = None

    def keep_note(record: logging.LogRecord) -> bool:
        if (said := _said.get()) is not None:
            said[record.getMessage(), None, "", 0] = None
        return said is None

    if shown.__module__ != __name__:
        warnings.showwarning, log.filters = keep, [keep_note]  # type: ignore[assignment]
        log.setLevel(logging.INFO)
    warnings.simplefilter("default", SelanaWarning)  # any change of the filters forgets what was said in earlier runs


def _check_worker(parcel: Parcel) -> None:
    """Also catches workers that join during a run."""
    where = f"A worker on {os.uname().nodename}"
    if parcel.version != VERSION:
        raise SelanaError(f"{where} has selana {VERSION}, and this is {parcel.version}. Install the same on all.")
    for name, size in parcel.files.items():
        if not os.access(name, os.R_OK) or Path(name).stat().st_size < size:
            raise SelanaError(
                f"{where} cannot see {name}. Workers need it under the same path, on a shared file system."
            )


@contextlib.contextmanager
def on_dask(scheduler: Any) -> Iterator[Backend]:
    """`scheduler` is a `distributed.Client`, or an address."""
    try:
        import distributed
    except ImportError:
        raise SelanaError("Running on a cluster needs Dask. Install selana with the extra [dask].") from None
    with contextlib.ExitStack() as stack:
        client = scheduler
        if isinstance(scheduler, str):
            try:
                client = stack.enter_context(
                    distributed.Client(scheduler, timeout=CONNECT_SECONDS, set_as_default=False)
                )
            except (OSError, ValueError) as error:
                raise SelanaError(f"Cannot reach a Dask scheduler at {scheduler}: {error}") from None
        _check_workers(client)
        yield lambda work, tasks: _run(client, work, tasks)


def _check_workers(client: Any) -> None:

    def version() -> str | None:  # travels by value, so it runs where selana is missing too
        try:
            return str(__import__("selana").__version__)
        except (ImportError, AttributeError):
            return None

    if not client.nthreads():
        note("Waiting for a worker to join the scheduler.")
        try:
            client.wait_for_workers(1, timeout=WORKER_SECONDS)
        except TimeoutError:
            raise SelanaError(f"No worker joined the scheduler in {WORKER_SECONDS} seconds.") from None
    for worker, found in client.run(version, on_error="ignore").items():
        if found != VERSION:
            has = f"selana {found}" if found else "no selana"
            raise SelanaError(f"The worker {worker} has {has}, and this is {VERSION}. Install the same on all.")


def _calls(tasks: Iterable[Task]) -> Iterator[list[Task]]:
    """Calls start with single tasks, so that a short run of heavy frames is shared out too."""
    call: list[Task] = []
    for number, task in enumerate(tasks):
        call.append(task)
        if task.begun or len(call) >= min(TASKS_PER_CALL, number // 32):
            yield call
            call = []
    if call:
        yield call


def _run(client: Any, work: Work, tasks: Iterable[Task]) -> Generator[Outcome, None, None]:
    import distributed

    paths = [reader.source.location for reader in work.trajectory.readers if reader.reopens_its_file]
    files = {str(path): path.stat().st_size for path in paths}
    # As the result of a task, and unlike scattered data, the parcel can be made again if its worker dies.
    steps = [stage.step for plan in work.plans for stage in plan.stages]
    packed, sources = pickled(work, map(type, [*(module for module, _ in work.modules), *steps]))
    parcel = client.submit(Parcel, VERSION, files, zlib.compress(packed, 1), sources, key=f"selana-{uuid.uuid4().hex}")
    heard = Said()
    started: collections.deque[Any] = collections.deque()
    room = 0
    try:
        for number, call in enumerate(_calls(tasks)):
            if number % 32 == 0:  # workers come and go
                room = 3 * max(1, sum(client.nthreads().values()))
            started.append(client.submit(run_tasks, parcel, call, pure=False, priority=-number))
            while len(started) > (min(room, MOST_WITH_FRAMES) if call[0].begun else room):
                yield from _outcomes(client, started.popleft(), heard)
        while started:
            yield from _outcomes(client, started.popleft(), heard)
    except (distributed.KilledWorker, distributed.client.FutureCancelledError, _Deserted) as error:
        causes = {
            distributed.KilledWorker: "Workers keep dying on the same frames, perhaps for lack of memory",
            _Deserted: "The last worker is gone",
        }
        cause = causes.get(type(error), "The scheduler was lost during the run")
        yield Outcome([[] for _ in work.modules], 0, SelanaError(f"{cause}: {error}"))
    finally:
        with contextlib.suppress(Exception):
            client.cancel([*started, parcel])


class _Deserted(Exception):
    """No worker is left."""


def _outcomes(client: Any, future: Any, heard: Said) -> list[Outcome]:
    """Wait for a call, and say what its tasks have said."""
    deadline = None
    while True:
        try:  # even a result that is done can be lost with its worker
            outcomes, said = future.result(timeout=FETCH_SECONDS if future.done() else 1)
            break
        except TimeoutError:
            if future.status == "error":
                raise
        if client.nthreads():
            deadline = None
        elif deadline is None:
            warn(f"No worker is left. If none joins within {DESERTED_SECONDS} s, the run ends with the results so far.")
            deadline = time.monotonic() + DESERTED_SECONDS
        elif time.monotonic() > deadline:
            raise _Deserted(f"no other has joined in {DESERTED_SECONDS} s.")
    for text, category, filename, line in (each for each in said if each not in heard):
        note(text) if category is None else warnings.warn_explicit(text, category, filename, line)
    heard |= said
    return list(outcomes)

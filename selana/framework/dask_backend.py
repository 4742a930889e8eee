"""The back end for dask.distributed. Workers read their own frames, and send back only what collectors keep."""

import collections
import contextlib
import os
import pickle
import sys
import threading
import uuid
import zlib
from collections.abc import Generator, Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from selana.errors import SelanaError, note
from selana.framework.measuring import Backend, Outcome, Task, Work
from selana.resources import VERSION

CONNECT_SECONDS = 10
WORKER_SECONDS = 600  # a batch system may take this long to start the first worker
MOST_WITH_FRAMES = 16  # tasks under way, if each carries its frames
TASKS_PER_CALL = 8  # a block takes milliseconds, about as long as the scheduler needs for a call


@dataclass
class Parcel:
    """The work, packed so that a worker can check its surroundings before it unpacks it."""

    version: str
    files: dict[str, int]  # each trajectory, with its size
    packed: bytes
    opened: dict[str, Work] = field(default_factory=dict)

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"opened": {}}

    def __sizeof__(self) -> int:
        return len(self.packed)


_unpacking = threading.Lock()


def run_tasks(parcel: Parcel, tasks: list[Task]) -> list[Outcome]:
    with _unpacking:
        if not parcel.opened:
            _check_worker(parcel)
            parcel.opened["work"] = pickle.loads(zlib.decompress(parcel.packed))
    return [parcel.opened["work"](task) for task in tasks]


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
    parcel = client.submit(Parcel, VERSION, files, zlib.compress(_pickled(work), 1), key=f"selana-{uuid.uuid4().hex}")
    started: collections.deque[Any] = collections.deque()
    room = 0
    try:
        for number, call in enumerate(_calls(tasks)):
            if number % 32 == 0:  # workers come and go
                room = 3 * max(1, sum(client.nthreads().values()))
            started.append(client.submit(run_tasks, parcel, call, pure=False, priority=-number))
            while len(started) > (min(room, MOST_WITH_FRAMES) if call[0].begun else room):
                yield from started.popleft().result()
        while started:
            yield from started.popleft().result()
    except distributed.KilledWorker as error:
        raise SelanaError(f"Workers keep dying on the same frames, perhaps for lack of memory: {error}") from None
    except distributed.client.FutureCancelledError as error:
        raise SelanaError(f"The scheduler was lost during the run: {error}") from None
    finally:
        with contextlib.suppress(Exception):
            client.cancel([*started, parcel])


def _pickled(work: Work) -> bytes:
    """A module from a user's own file travels as code, since the workers cannot import it."""

    import cloudpickle

    names = {kind.__module__ for module, _ in work.modules for kind in type(module).__mro__}
    own = [sys.modules[name] for name in names if name.startswith("selana_module_")]
    for module in own:
        cloudpickle.register_pickle_by_value(module)
    try:
        return bytes(cloudpickle.dumps(work))
    except (TypeError, pickle.PicklingError) as error:
        raise SelanaError(f"The module cannot be sent to the workers: {error}") from None

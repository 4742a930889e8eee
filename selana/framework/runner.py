"""Running tools: one pass over the frames feeds the collectors of them all."""

import contextlib
import itertools
import sys
from collections.abc import Callable, Iterator, Sequence
from typing import Any, Protocol, TypedDict, TypeVar, Unpack, overload

from selana.errors import SelanaError, note
from selana.framework.blocks import bytes_for_a_block
from selana.framework.job import Job, Results, check_outputs
from selana.framework.measuring import Backend, Work, takes_frames_in_order
from selana.framework.overlaps import warn_if_turned
from selana.framework.questions import Answers
from selana.framework.system import System
from selana.framework.tool import Tool, TrajectoryAnalysisModule
from selana.numerics.threads import map_in_threads, threads_that_fit, using_threads

A = TypeVar("A", bound=Results, covariant=True)
B = TypeVar("B", bound=Results)
C = TypeVar("C", bound=Results)


class PartialResults(SelanaError):
    """The trajectory is damaged, or the workers are gone. `results` holds those of the frames before that."""

    def __init__(self, damage: SelanaError, results: Any) -> None:
        super().__init__(f"{damage} The results from the frames before it are in this error's `results`.")
        self.results = results


class _Options(TypedDict, total=False):
    nt: int | None
    scheduler: Any
    progress: bool
    treat: Any


class _Yields(Protocol[A]):
    """To a type checker, each built-in tool tells the type of its results."""

    def _results(self) -> A: ...


@overload
def run(system: System, tool: _Yields[A], /, **options: Unpack[_Options]) -> A: ...
@overload
def run(tool: _Yields[A], /, **options: Unpack[_Options]) -> A: ...
@overload
def run(system: System, a: _Yields[A], b: _Yields[B], /, **options: Unpack[_Options]) -> tuple[A, B]: ...
@overload
def run(
    system: System, a: _Yields[A], b: _Yields[B], c: _Yields[C], /, **options: Unpack[_Options]
) -> tuple[A, B, C]: ...
@overload
def run(system: System, a: Tool, b: Tool, /, *more: Tool, **options: Unpack[_Options]) -> tuple[Results, ...]: ...
def run(
    *arguments: Any, nt: int | None = None, scheduler: Any = None, progress: bool = False, treat: Any = None
) -> Any:
    """Run tools on a system, all in one pass. Gives one tool's `Results`, or a tuple of them for several.

    A tool without frames needs no system. `nt` is the number of threads, and `scheduler` a `distributed.Client` or
    its scheduler's address. `treat` is a treatment for all the tools. Outputs that were given a file name are saved
    too.
    """
    system = arguments[0] if arguments and isinstance(arguments[0], System) else None
    tools = arguments[system is not None :]
    if not tools or not all(isinstance(tool, Tool) for tool in tools):
        raise TypeError("run takes a system and then instances of tools, as in run(system, Distance(select=...))")
    system = system and system.treated(treat=treat)
    jobs = [Job(tool, system) for tool in tools]
    check_outputs(jobs)
    with using_threads(nt):
        for job in jobs:
            job.prepare(Answers())
        with backend_for(scheduler) as backend:
            _, damage = measure(jobs, backend, progress)
            found = [job.results() for job in jobs]
        for job, results in zip(jobs, found, strict=True):
            list(job.save(results, caveat_for(damage)))
    answer = found[0] if len(found) == 1 else tuple(found)
    if damage:
        raise PartialResults(damage, answer)
    return answer


def caveat_for(damage: SelanaError | None) -> str:
    return f"PARTIAL RESULT. {damage}" if damage else ""


@contextlib.contextmanager
def backend_for(scheduler: Any) -> Iterator[Backend]:
    if scheduler is None:
        yield map_in_threads
    else:
        from selana.framework.dask_backend import on_dask

        with on_dask(scheduler) as backend:
            yield backend


def measure(jobs: Sequence[Job], backend: Backend, progress: bool) -> tuple[int, SelanaError | None]:
    """Feed the collectors. Returns the number of frames analysed, and the damage that ended them early, if any."""
    passes: dict[object, tuple[System, list[Job]]] = {}
    for job in (each for outer in jobs for each in outer.family):
        if (
            job.system is not None
            and isinstance(job.tool, TrajectoryAnalysisModule)
            and (job.collectors or takes_frames_in_order(job.tool))
        ):
            passes.setdefault(job.system.pass_key, (job.system, []))[1].append(job)
    ends = [_one_pass(system, sharing, backend, progress) for system, sharing in passes.values()]
    return max((frames for frames, _ in ends), default=0), next((damage for _, damage in ends if damage), None)


def _one_pass(system: System, jobs: list[Job], backend: Backend, progress: bool) -> tuple[int, SelanaError | None]:
    entries, done, periodic = system.entries, 0, set[Job]()
    system._refuse_no_frames()
    damage: SelanaError | None = system.trajectory.damage
    collectors = [job.collectors for job in jobs]
    with contextlib.ExitStack() as stack:
        for job in jobs:
            for collector in job.collectors.values():
                stack.enter_context(collector.collecting(job.system or system, job.style))
        work = Work(system, jobs)
        if any(work.in_order) and backend is not map_in_threads:
            note("A module takes the frames in order, so this pass runs on this machine.")
            backend = map_in_threads
        stack.enter_context(threads_that_fit(bytes_for_a_block(system.topology.n_atoms)))
        advance = stack.enter_context(_progress_bar(len(entries), progress))
        outcomes = stack.enter_context(contextlib.closing(backend(work, work.tasks(entries))))
        for outcome in map(work.in_turn, outcomes):
            for own, parts in zip(collectors, outcome.parts, strict=True):
                for part in parts:
                    own[part.collector].take(part.times, part.content)
            done += outcome.frames
            periodic.update(itertools.compress(jobs, outcome.periodic))
            advance(outcome.frames)
            if outcome.damage:
                damage = outcome.damage
                break
    if damage and not done:
        raise damage
    if periodic:
        warn_if_turned(system, [selection for job in periodic for selection in job.selections()])
    for job, own in zip(jobs, collectors, strict=True):
        job.damage = damage
        for name in (name for name, collector in own.items() if collector.file and not collector.fed):
            raise SelanaError(f"{type(job.tool).__name__} measured nothing for '{name}' in any frame.")
    return done, damage


@contextlib.contextmanager
def _progress_bar(total: int, shown: bool) -> Iterator[Callable[[int], object]]:
    if not shown:
        yield lambda frames: None
        return
    from tqdm import tqdm

    with tqdm(total=total, unit=" frames", delay=1, leave=False, file=sys.stderr, dynamic_ncols=True) as bar:
        yield bar.update

"""The work of one pass over a trajectory, cut into tasks that any back end can run."""

import copy
from collections.abc import Callable, Generator, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from selana.errors import SelanaError, did_you_mean
from selana.formats.reader import DamagedFrame
from selana.framework.blocks import cut, grouped, read_blocks
from selana.framework.collectors import Collector, Series
from selana.framework.job import Job
from selana.framework.system import System
from selana.framework.tool import Measurements, TrajectoryAnalysisModule
from selana.model.frame import Block, Frame
from selana.numerics.arrays import Array


class Part(NamedTuple):
    """What a collector keeps of the measurements of some frames."""

    collector: str
    times: Array
    content: Any


@dataclass(frozen=True)
class Task:
    frames: Array  # entries of the trajectory
    first: int  # the index of the first among all frames of the pass
    starts: list[int]  # where each cut starts in `frames`


@dataclass(frozen=True)
class Outcome:
    parts: list[list[Part]]  # for each module; each collector's are in frame order
    frames: int
    damage: DamagedFrame | None = None  # what ended the task early


class Work:
    """Everything that a worker needs. Modules that treat frames alike share blocks, and so equal selections."""

    def __init__(self, system: System, jobs: Sequence[Job]) -> None:
        self.trajectory, self.layout = copy.copy(system.trajectory), system.layout
        vars(self.trajectory).pop("frames", None)  # tasks bring their own entries
        self.lead = (*system.needs, "positions")[0]
        treatments = [job.system.treatment for job in jobs if job.system is not None]
        distinct = list(dict.fromkeys(treatments))
        self.plan_of = [distinct.index(treatment) for treatment in treatments]
        self.plans = [
            self.layout.plan(
                each,
                [one for job, own in zip(jobs, treatments, strict=True) if own == each for one in job.selections()],
            )
            for each in distinct
        ]
        self.modules: list[tuple[Any, Mapping[str, Collector]]] = [(job.tool, job.collectors) for job in jobs]

    def tasks(self, entries: Array) -> Iterator[Task]:
        long_blocks = all(module.long_blocks for module, _ in self.modules)
        atoms = max(plan.count for plan in self.plans) if long_blocks else self.trajectory.n_atoms
        for cuts in grouped(cut(len(entries), self.trajectory.n_atoms), atoms):
            first = cuts[0].start
            yield Task(entries[first : cuts[-1].stop], first, [rows.start - first for rows in cuts])

    def __call__(self, task: Task) -> Outcome:
        try:
            blocks = read_blocks(self.trajectory, self.layout, self.plans, task.frames, task.first, self.lead)
            cuts = [slice(*ends) for ends in pairwise([*task.starts, len(task.frames)]) if ends[0] < len(task.frames)]
            pairs = zip(self.modules, self.plan_of, strict=True)
            parts = [_measure(module, collectors, blocks[plan], cuts) for (module, collectors), plan in pairs]
            return Outcome(parts, len(task.frames))
        except DamagedFrame as damage:
            paths = np.array([str(reader.path.absolute()) for reader in self.trajectory.readers])[task.frames["file"]]
            bad = (task.frames["offset"] == damage.offset) & (paths == str(damage.path.absolute()))
            if not bad.any():  # it is in another file, which a module reads
                raise
            good = task.frames[: bad.argmax()]
            outcome = self(replace(task, frames=good)) if len(good) else Outcome([[] for _ in self.modules], 0)
            return replace(outcome, damage=outcome.damage or damage)


# A back end is one function: it maps work over tasks, and yields the outcomes in order.
Backend = Callable[[Work, Iterable[Task]], Generator[Outcome, None, None]]


def _hooks(kind: type) -> list[str]:
    """The hook that is defined furthest down the bases runs, or both if one class defines them."""
    for base in kind.__mro__[: kind.__mro__.index(TrajectoryAnalysisModule)]:
        if hooks := [hook for hook in ("analyze_block", "analyze_frame") if hook in vars(base)]:
            return hooks
    raise SelanaError(f"{kind.__name__} must define analyze_frame or analyze_block.")


def _measure(
    module: TrajectoryAnalysisModule, collectors: Mapping[str, Collector], block: Block, cuts: list[slice]
) -> list[Part]:
    hooks = _hooks(type(module))
    whole = _sets(module, collectors, module.analyze_block(block), len(block)) if "analyze_block" in hooks else {}
    found = {name: _in_cuts(name, collectors[name], sets, block.times, cuts) for name, sets in whole.items()}
    by_frame: dict[str, list[Part]] = {}
    for rows in cuts if "analyze_frame" in hooks else ():
        for part in _frame_by_frame(module, collectors, block, rows):
            by_frame.setdefault(part.collector, []).append(part)
    return [part for parts in (found | by_frame).values() for part in parts]


def _in_cuts(name: str, collector: Collector, sets: list[Array], times: Array, cuts: list[slice]) -> list[Part]:
    if isinstance(collector, Series):  # it sums nothing over the frames, so the cuts cannot matter
        cuts = [slice(None)]
    return [Part(name, times[rows], collector.reduce([each[rows] for each in sets])) for rows in cuts]


def _frame_by_frame(
    module: TrajectoryAnalysisModule, collectors: Mapping[str, Collector], block: Block, cut_rows: slice
) -> list[Part]:
    parts: dict[str, Any] = {}
    rows: dict[str, list[int]] = {name: [] for name in collectors}
    for row in range(len(block))[cut_rows]:
        for name, sets in _sets(module, collectors, module.analyze_frame(Frame(block, row)), None).items():
            part = collectors[name].reduce(sets)
            parts[name] = collectors[name].combine(parts[name], part) if name in parts else part
            rows[name].append(row)
    return [Part(name, block.times[rows[name]], part) for name, part in parts.items()]


def _sets(
    module: TrajectoryAnalysisModule,
    collectors: Mapping[str, Collector],
    measurements: Measurements,
    frames: int | None,
) -> dict[str, list[Array]]:
    """`frames` is None for the measurements of a single frame, which lack the first axis."""
    hook = f"{type(module).__name__}.analyze_{'frame' if frames is None else 'block'}"
    if not isinstance(measurements, Mapping):
        raise SelanaError(f"{hook} must return a dictionary, such as {{'{next(iter(module.outputs), 'o')}': value}}.")
    found = {}
    for name, value in measurements.items():
        if not isinstance(module.outputs.get(name), Collector):
            raise SelanaError(f"{hook} returned '{name}', which is no collector.{did_you_mean(name, module.outputs)}")
        if name in collectors and value is not None:
            sets = [np.asarray(each) for each in (value if isinstance(value, list | tuple) else [value])]
            if not sets or any(each.dtype.kind not in "biufc" for each in sets):
                raise SelanaError(f"{hook}: '{name}' must be a number, an array of numbers, or a list of these.")
            if frames is not None and any(each.shape[:1] != (frames,) for each in sets):
                raise SelanaError(f"{hook}: each array of '{name}' must have the frames along its first axis.")
            found[name] = sets if frames is not None else [each[None] for each in sets]
    return found

"""The work of one pass over a trajectory, cut into tasks that any back end can run."""

import copy
from collections.abc import Callable, Generator, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from selana.errors import SelanaError, did_you_mean
from selana.formats.reader import DamagedFrame
from selana.framework.blocks import read_blocks
from selana.framework.collectors import Collector
from selana.framework.job import Job
from selana.framework.system import System
from selana.framework.tool import Measurements, TrajectoryAnalysisModule
from selana.model.frame import Block
from selana.numerics.arrays import Array

Parts = dict[str, tuple[Array, Any]]  # for each collector, the times that it was given measurements for, and their part


@dataclass(frozen=True)
class Task:
    frames: Array  # entries of the trajectory
    first: int  # the index of the first among all frames of the pass


@dataclass(frozen=True)
class Outcome:
    parts: list[Parts]  # for each module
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

    def __call__(self, task: Task) -> Outcome:
        try:
            blocks = read_blocks(self.trajectory, self.layout, self.plans, task.frames, task.first, self.lead)
            pairs = zip(self.modules, self.plan_of, strict=True)
            return Outcome(
                [_measure(module, collectors, blocks[plan]) for (module, collectors), plan in pairs], len(task.frames)
            )
        except DamagedFrame as damage:
            paths = np.array([str(reader.path.absolute()) for reader in self.trajectory.readers])[task.frames["file"]]
            bad = (task.frames["offset"] == damage.offset) & (paths == str(damage.path.absolute()))
            if not bad.any():  # it is in another file, which a module reads
                raise
            good = task.frames[: bad.argmax()]
            outcome = self(replace(task, frames=good)) if len(good) else Outcome([{} for _ in self.modules], 0)
            return replace(outcome, damage=outcome.damage or damage)


# A back end is one function: it maps work over tasks, and yields the outcomes in order.
Backend = Callable[[Work, Iterable[Task]], Generator[Outcome, None, None]]


def _measure(module: TrajectoryAnalysisModule, collectors: Mapping[str, Collector], block: Block) -> Parts:
    """The hook that is defined furthest down the bases runs, or both if one class defines them."""
    kind, found = type(module), Parts()
    by_block, by_frame = _defined_in(kind, "analyze_block"), _defined_in(kind, "analyze_frame")
    if kind.__mro__[min(by_block, by_frame)] is TrajectoryAnalysisModule:
        raise SelanaError(f"{kind.__name__} must define analyze_frame or analyze_block.")
    if by_block <= by_frame:
        reduced = _reduced(module, collectors, module.analyze_block(block), len(block))
        found |= {name: (block.times, part) for name, part in reduced.items()}
    if by_frame <= by_block:
        found |= _frame_by_frame(module, collectors, block)
    return found


def _frame_by_frame(module: TrajectoryAnalysisModule, collectors: Mapping[str, Collector], block: Block) -> Parts:
    parts: dict[str, Any] = {}
    rows: dict[str, list[int]] = {name: [] for name in collectors}
    for frame in block:
        for name, part in _reduced(module, collectors, module.analyze_frame(frame), None).items():
            parts[name] = collectors[name].combine(parts[name], part) if name in parts else part
            rows[name].append(frame.row)
    return {name: (block.times[rows[name]], part) for name, part in parts.items()}


def _defined_in(kind: type, method: str) -> int:
    return next(depth for depth, base in enumerate(kind.__mro__) if method in vars(base))


def _reduced(
    module: TrajectoryAnalysisModule,
    collectors: Mapping[str, Collector],
    measurements: Measurements,
    frames: int | None,
) -> dict[str, Any]:
    """`frames` is None for the measurements of a single frame, which lack the first axis."""
    hook = f"{type(module).__name__}.analyze_{'frame' if frames is None else 'block'}"
    if not isinstance(measurements, Mapping):
        raise SelanaError(f"{hook} must return a dictionary, such as {{'{next(iter(module.outputs), 'o')}': value}}.")
    parts = {}
    for name, value in measurements.items():
        if not isinstance(module.outputs.get(name), Collector):
            raise SelanaError(f"{hook} returned '{name}', which is no collector.{did_you_mean(name, module.outputs)}")
        if name in collectors and value is not None:
            sets = [np.asarray(each) for each in (value if isinstance(value, list | tuple) else [value])]
            if not sets or any(each.dtype.kind not in "biufc" for each in sets):
                raise SelanaError(f"{hook}: '{name}' must be a number, an array of numbers, or a list of these.")
            if frames is not None and any(each.shape[:1] != (frames,) for each in sets):
                raise SelanaError(f"{hook}: each array of '{name}' must have the frames along its first axis.")
            parts[name] = collectors[name].reduce(sets if frames is not None else [each[None] for each in sets])
    return parts

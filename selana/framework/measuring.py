"""The work of one pass over a trajectory, cut into tasks that any back end can run."""

from collections.abc import Callable, Generator, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any, NamedTuple

from selana.errors import SelanaError, did_you_mean, warn
from selana.formats.reader import DamagedFrame
from selana.framework.blocks import grouped, read_blocks, treated_in_order
from selana.framework.collectors import Collector, Sets
from selana.framework.job import Job
from selana.framework.system import System
from selana.framework.tool import Measurements, Tool, TrajectoryAnalysisModule, assigned
from selana.framework.treatments.draft import Draft
from selana.framework.treatments.treatment import Plan
from selana.model.frame import Block, Frame
from selana.model.selection import Selection
from selana.numerics.arrays import Array

HOOKS = ("analyze_block", "analyze_frame")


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
    begun: Draft | None = None  # the frames themselves, if a step had to take them in order
    damage: DamagedFrame | None = None  # what ended that, in place of any frames


@dataclass(frozen=True)
class Outcome:
    parts: list[list[Part]]  # for each module; each collector's are in frame order
    frames: int
    damage: SelanaError | None = None  # what ended the task early
    periodic: tuple[bool, ...] = ()  # for each module, whether it or one that shares its frames met periodic images
    blocks: Sequence[Block] = ()  # for each plan, if a module has yet to take them in order


class Work:
    """Everything that a worker needs. Modules that treat frames alike share blocks, and so equal selections."""

    def __init__(self, system: System, jobs: Sequence[Job]) -> None:
        self.trajectory, self.layout = system.trajectory, system.layout
        self.needs = system.needs
        self.lead = next(iter(system.needs), None)
        systems = [job.system or system for job in jobs]
        distinct = {each.treatment: each for each in systems}
        self.plan_of = [list(distinct).index(each.treatment) for each in systems]
        selections: list[list[Selection]] = [[] for _ in distinct]
        for job, place in zip(jobs, self.plan_of, strict=True):
            selections[place] += job.selections()
        self.plans = [Plan.of(*pair) for pair in zip(distinct.values(), selections, strict=True)]
        self.modules: list[tuple[Any, Mapping[str, Collector]]] = [(job.tool, job.collectors) for job in jobs]
        self.in_order = [takes_frames_in_order(job.tool) for job in jobs]
        self.ahead = [each if any(self.in_order) else [] for each in selections]
        self.warned: set[str] = set()

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"trajectory": self.trajectory.without_index()}  # tasks bring their own entries

    def tasks(self, entries: Array) -> Iterator[Task]:
        long_blocks = all(module.long_blocks for module, _ in self.modules)
        # Such modules make few arrays of their own, so their blocks may hold twice the atoms.
        atoms = max(plan.count for plan in self.plans) // 2 if long_blocks else self.trajectory.n_atoms
        groups = list(grouped(len(entries), self.trajectory.n_atoms, atoms))
        sizes = [cuts[-1].stop - cuts[0].start for cuts in groups]
        drafts = treated_in_order(self.trajectory, self.layout, self.plans[0], entries, sizes)
        try:
            for begun, cuts, size in zip(drafts, groups, sizes, strict=True):
                first, size = cuts[0].start, len(begun or range(size))
                yield Task(entries[first : first + size], first, [rows.start - first for rows in cuts], begun)
        except DamagedFrame as damage:
            yield Task(entries[:0], 0, [], damage=damage)

    def __call__(self, task: Task) -> Outcome:
        if not len(task.frames):
            return Outcome([[] for _ in self.modules], 0, task.damage)
        try:
            blocks = read_blocks(
                self.trajectory, self.layout, self.plans, task.frames, task.first, self.lead, task.begun
            )
            cuts = [slice(*ends) for ends in pairwise([*task.starts, len(task.frames)]) if ends[0] < len(task.frames)]
            parts = [
                [] if waits else self._measure_anywhere(module, collectors, blocks[plan], cuts)
                for (module, collectors), plan, waits in zip(self.modules, self.plan_of, self.in_order, strict=True)
            ]
            for block, selections in zip(blocks, self.ahead, strict=True):
                for selection in selections if "positions" in self.needs else ():
                    block[selection], block.present(selection)
            periodic = tuple(blocks[plan].met_images for plan in self.plan_of)
            return Outcome(parts, len(task.frames), None, periodic, blocks if any(self.in_order) else ())
        except DamagedFrame as damage:
            outcome = self(replace(task, frames=self.trajectory.before(damage, task.frames)))
            return replace(outcome, damage=outcome.damage or damage)

    def in_turn(self, outcome: Outcome) -> Outcome:
        """Lets the modules that need the frames in order measure them. The workers have read them."""
        if not outcome.blocks:
            return outcome
        parts = [
            _measure(module, collectors, outcome.blocks[plan], [slice(0, outcome.frames)]) if waits else done
            for (module, collectors), plan, waits, done in zip(
                self.modules, self.plan_of, self.in_order, outcome.parts, strict=True
            )
        ]
        periodic = tuple(outcome.blocks[plan].met_images for plan in self.plan_of)
        return replace(outcome, parts=parts, periodic=periodic, blocks=())

    def _measure_anywhere(
        self, module: TrajectoryAnalysisModule, collectors: Mapping[str, Collector], block: Block, cuts: list[slice]
    ) -> list[Part]:
        """Warns if the module keeps state, which then depends on the number of threads."""
        before, token = _sizes(module), assigned.set(names := set[str]())
        try:
            parts = _measure(module, collectors, block, cuts)
        finally:
            assigned.reset(token)
        names |= {name for name, size in _sizes(module).items() if before.get(name, size) != size}
        for name in sorted(names - self.warned):
            self.warned.add(name)
            warn(
                f"{type(module).__name__} changes self.{name} while it analyses frames. They come in any order and on "
                "several threads, so the results may be wrong. Set `in_order = True` in the class, or use a collector."
            )
        return parts


def _sizes(module: TrajectoryAnalysisModule) -> dict[str, int]:
    return {name: len(value) for name, value in list(vars(module).items()) if isinstance(value, list | dict | set)}


def takes_frames_in_order(tool: Tool) -> bool:
    """A module without collectors can only work by keeping state."""
    if not isinstance(tool, TrajectoryAnalysisModule):
        return False
    collects = any(isinstance(output, Collector) for output in tool.outputs.values())
    hooks = (getattr(type(tool), hook) is not getattr(TrajectoryAnalysisModule, hook) for hook in HOOKS)
    return tool.in_order is True or (not collects and any(hooks))


# A back end is one function: it maps work over tasks, and yields the outcomes in order.
Backend = Callable[[Work, Iterable[Task]], Generator[Outcome, None, None]]


def _hooks(kind: type) -> list[str]:
    """The hook that is defined furthest down the bases runs, or both if one class defines them."""
    for base in kind.__mro__[: kind.__mro__.index(TrajectoryAnalysisModule)]:
        if hooks := [hook for hook in HOOKS if hook in vars(base)]:
            return hooks
    raise SelanaError(f"{kind.__name__} must define analyze_frame or analyze_block.")


def _measure(
    module: TrajectoryAnalysisModule, collectors: Mapping[str, Collector], block: Block, cuts: list[slice]
) -> list[Part]:
    hooks = _hooks(type(module))
    whole = _sets(module, collectors, module.analyze_block(block), block) if "analyze_block" in hooks else {}
    found = {name: _in_cuts(name, collectors[name], sets, block.times, cuts) for name, sets in whole.items()}
    by_frame: dict[str, list[Part]] = {}
    for rows in cuts if "analyze_frame" in hooks else ():
        for part in _frame_by_frame(module, collectors, block, rows):
            by_frame.setdefault(part.collector, []).append(part)
    return [part for parts in (found | by_frame).values() for part in parts]


def _in_cuts(name: str, collector: Collector, sets: Sets, times: Array, cuts: list[slice]) -> list[Part]:
    if not collector._sums_frames:
        cuts = [slice(None)]
    return [Part(name, times[rows], collector.reduce([each[rows] for each in sets])) for rows in cuts]


def _frame_by_frame(
    module: TrajectoryAnalysisModule, collectors: Mapping[str, Collector], block: Block, cut_rows: slice
) -> list[Part]:
    parts: dict[str, Any] = {}
    rows: dict[str, list[int]] = {name: [] for name in collectors}
    for row in range(len(block))[cut_rows]:
        frame = Frame(block, row)
        for name, sets in _sets(module, collectors, module.analyze_frame(frame), frame).items():
            part = collectors[name].reduce(sets)
            parts[name] = collectors[name].combine(parts[name], part) if name in parts else part
            rows[name].append(row)
    return [Part(name, block.times[rows[name]], part) for name, part in parts.items()]


def _sets(
    module: TrajectoryAnalysisModule,
    collectors: Mapping[str, Collector],
    measurements: Measurements,
    source: Block | Frame,
) -> dict[str, Sets]:
    hook = f"{type(module).__name__}.analyze_{type(source).__name__.lower()}"
    if measurements is None and takes_frames_in_order(module):
        return {}
    if not isinstance(measurements, Mapping):
        raise SelanaError(f"{hook} must return a dictionary, such as {{'{next(iter(module.outputs), 'o')}': value}}.")
    found = {}
    for name, value in measurements.items():
        if not isinstance(module.outputs.get(name), Collector):
            raise SelanaError(f"{hook} returned '{name}', which is no collector.{did_you_mean(name, module.outputs)}")
        if (name := module.outputs[name].name) in collectors and (
            value := value() if callable(value) else value
        ) is not None:
            try:
                found[name] = collectors[name].sets_of(value, source)
            except ValueError as error:
                raise SelanaError(f"{hook}: '{name}' {error}.") from None
    return found

"""A system's treatment, and the plan that carries it out for the atoms of one pass."""

import copy
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Literal, NamedTuple

import numpy as np

from selana.errors import warn
from selana.framework.layout import Layout
from selana.framework.treatments.draft import Draft
from selana.framework.treatments.periodic import Cluster, Whole
from selana.framework.treatments.step import Step
from selana.model.selection import Points, Selection
from selana.model.topology import NO_PAIRS
from selana.numerics.arrays import Array, marked
from selana.numerics.periodic.molecules import Forest

if TYPE_CHECKING:
    from selana.framework.system import System


@dataclass(frozen=True)
class Treatment:
    """What is done to frames before a module sees them. `rmpbc` and `cluster` are short for steps that come first."""

    rmpbc: bool = True
    pbc: bool = True
    cluster: Cluster | None = None
    steps: tuple[Step, ...] = ()
    # Where bonds must be inferred, `rmpbc` by default serves only the centres in selections, or also the positions that
    # a tool measures shapes on. What a selection asks of single atoms, such as `x < 2`, then stays as it is stored.
    whole_for: Literal["centres", "shapes", "all"] = "all"

    @property
    def whole_on_demand(self) -> bool:
        return self.rmpbc and self.whole_for != "all"

    @cached_property
    def all_steps(self) -> tuple[Step, ...]:
        """Molecules that are whole already are not made so again."""
        steps, whole = [], False
        first: list[Step] = (
            [Whole(), self.cluster] if self.cluster else [Whole()] * (self.rmpbc and not self.whole_on_demand)
        )
        for step in (*first, *self.steps):
            steps += [] if whole and isinstance(step, Whole) else [step]
            whole = step == Whole() or (whole and not step.breaks_molecules)
        return tuple(steps)

    @property
    def in_order(self) -> bool:
        return any(step.in_order for step in self.steps)

    @property
    def only_joins(self) -> bool:
        """Whether it leaves boxes, velocities and forces alone, so that frames without positions can pass."""
        return all(isinstance(step, Whole | Cluster) for step in self.steps)

    def __str__(self) -> str:
        return f"whole for {self.whole_for}" if self.whole_on_demand else "; ".join(map(repr, self.all_steps))


class Stage(NamedTuple):
    step: Step  # prepared for one pass
    atoms: Array  # that it must get right


@dataclass(frozen=True)
class Plan:
    treatment: Treatment
    count: int  # of the trajectory's atoms to read
    stages: tuple[Stage, ...]
    planned: frozenset[Points] | None
    layout: Layout
    used: Array  # a mask of the atoms that are read

    @classmethod
    def of(cls, system: "System", selections: Iterable[Selection] | None = None) -> "Plan":
        """How to get the atoms of these selections, or all atoms. Each step tells what those before it must deliver."""
        layout, treatment = system.layout, system.treatment
        planned = None if selections is None else frozenset(selection.points for selection in selections)
        used = layout.available.copy()
        if planned is not None:
            used &= marked(len(used), *(atoms for points in planned for atoms in points.reads))
        stages: list[Stage] = []
        for step in reversed(list(_prepared(system))):
            stages.insert(0, Stage(step, np.flatnonzero(used)))
            used = (used | step.needs(used.copy())) & layout.available
        return cls(treatment, layout.count_for(used), tuple(stages), planned, layout, used)

    @cached_property
    def on_demand(self) -> tuple[Forest, int]:
        """The bonds that make the atoms in use whole, and how many of the trajectory's atoms they need."""
        topology = self.layout.topology
        if topology.sample.stands_in:
            warn(f"The frames do not have the bonds of {topology.source}, so their molecules are not made whole.")
            return Forest.spanning(topology.n_atoms, NO_PAIRS), self.count
        forest = self.layout.forest.leading_to(self.used)
        return forest, self.layout.count_for(self.used | marked(len(self.used), forest.steps.ravel()))

    @property
    def ordered(self) -> slice:
        """The stages from the first to the last that needs the frames in order."""
        places = [place for place, stage in enumerate(self.stages) if stage.step.in_order]
        return slice(places[0], places[-1] + 1) if places else slice(0, 0)

    def apply(self, draft: Draft, start: int = 0, stop: int | None = None) -> Draft:
        for step, draft.atoms in self.stages[start:stop]:
            step.apply(draft)
        return draft


def _prepared(system: "System") -> Iterator[Step]:
    steps = system.treatment.all_steps
    for place, step in enumerate(map(copy.copy, steps)):
        step.prepare(replace(system, treatment=Treatment(rmpbc=False, steps=steps[:place])))
        yield step

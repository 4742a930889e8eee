"""The base classes of all tools."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from contextvars import ContextVar
from dataclasses import replace
from typing import TYPE_CHECKING, Any, ClassVar, Literal, Self

from selana.framework.options import Option, Steps, option
from selana.framework.outputs import Output
from selana.framework.relations import Relations
from selana.model.frame import Block, Frame
from selana.model.selection import Field, Selection
from selana.results.base import Result

if TYPE_CHECKING:
    from selana.framework.including import Included
    from selana.framework.job import Results
    from selana.framework.questions import Questions
    from selana.framework.system import System

Measurements = Mapping[str, Any]  # for each collector: a number, an array, or a list with one for each selection
# A result for each output, and lines under "summary". Here and in measurements, a function without arguments may stand
# for a value that takes work: it is called only if that output is wanted.
Findings = Mapping[str, Result | Callable[[], Result | None] | str | Iterable[str] | None]
PositionType = Literal[
    "atom", "res_com", "res_cog", "mol_com", "mol_cog",
    "whole_res_com", "whole_res_cog", "whole_mol_com", "whole_mol_cog",
    "part_res_com", "part_res_cog", "part_mol_com", "part_mol_cog",
    "dyn_res_com", "dyn_res_cog", "dyn_mol_com", "dyn_mol_cog",
]  # fmt: skip

# The names of the attributes that a module sets while one of its `analyze` hooks runs on a worker.
assigned: ContextVar[set[str] | None] = ContextVar("assigned", default=None)


class WithOutputs(Relations):
    without_effect: ClassVar[Mapping[str, str]] = {}  # flags that change no result: each is accepted, with this note

    def __init_subclass__(cls) -> None:
        for part in [each for each in vars(cls).values() if isinstance(each, WithOutputs) and isinstance(each, Part)]:
            part.lend_to(cls)
        super().__init_subclass__()
        cls.outputs = cls._gathered(Output, "outputs")

    def _keywords(self) -> set[str]:
        files = [output for output in self.outputs.values() if output.file]
        return super()._keywords() | {name for output in files for name in (output.name, output.formerly)}


class Part(WithOutputs):
    """Options, outputs and methods that several tools can have, as in `correlation = Correlation()`.

    The options and outputs become the tool's own, and the part shares the tool's attributes. Keywords give options
    other defaults. The tool calls the part's methods from its hooks, as in `self.correlation.correlate(...)`.
    """

    def __init__(self, **defaults: Any) -> None:
        self._defaults = defaults

    def lend_to(self, tool: type[WithOutputs]) -> None:
        for name, declared in {**self.options, **self.outputs}.items():
            if isinstance(declared, Option) and name in self._defaults:
                declared = replace(declared, default=self._defaults[name])
            if name not in vars(tool):
                setattr(tool, name, declared)
        tool.without_effect = {**self.without_effect, **vars(tool).get("without_effect", {})}

    def __get__(self, tool: object, owner: type) -> Self:
        if tool is None:
            return self
        bound = object.__new__(type(self))
        bound.__dict__ = vars(tool)
        return bound


class Tool(WithOutputs):
    """Options in, results out. The docstring is the tool's help."""

    left_out: ClassVar[Mapping[str, str]] = {}  # flags of GROMACS that are refused, each with the reason
    visual: ClassVar[bool] = False  # asked for no output, it opens a window, or without a display writes its first

    if TYPE_CHECKING:

        def _results(self) -> "Results": ...  # only to carry the type; see `run`

    @classmethod
    def dialect(cls, words: Sequence[str]) -> type["Tool"]:
        """The class that serves this command line, for a tool whose flags differ between GROMACS releases."""
        return cls

    def check(self) -> None:
        """Refuse flags that do not go together, before anything is asked or read."""

    def ask(self, questions: "Questions") -> None:
        """Ask for what the flags left open. By default, that is each required selection, in order."""
        questions.required_selections()

    def finish(self) -> Findings:
        """The results of the outputs that are no collectors, or that replace a collector's own, and the summary."""
        return {}


class TrajectoryAnalysisModule(Tool):
    """A tool that measures frames. Define `analyze_frame` or `analyze_block`; `prepare` and `finish` are optional."""

    needs: Sequence[Field] = ("positions",)  # frames that lack one of these are skipped
    stride: int = 1  # `prepare` may raise it, to measure only every so many frames
    # The frames then come one after the other, so the module may keep state between them. Reading stays parallel.
    in_order: bool = False
    # Blocks may be longer, most of all where few of the file's atoms are read, which is faster. Set this only if
    # `analyze_block` gives a frame the same bits in a block of any length; a matrix product over the frames does not.
    long_blocks: bool = False
    # Like GROMACS's older tools, a classic one reads groups from a pipe word by word, and takes topol.tpr and traj.xtc
    # for whichever of -s and -f is missing. It takes `default_index` for -n, if that exists.
    classic: ClassVar[bool] = False
    default_index: str = ""
    # Clear this if the tool measures only single atoms or nearest images. With a structure that lacks bonds, atoms then
    # stay as they are stored, and bonds are inferred only for the centres in selections.
    measures_shapes: bool = True
    treat_implies_whole: ClassVar[bool] = True  # -treat then makes molecules whole first, unless -normpbc is given
    implies_trajectory: bool = True  # `check` may clear it, where the flags ask nothing of the frames
    implies_structure: bool = True  # likewise
    _included: tuple[Any, ...] = ()

    treat: Steps | None = option("Steps to take on each frame first, such as 'center protein; wrap'; see 'help treat'")
    whole_molecules: bool = option("Make molecules whole in each frame", True, flag="rmpbc")
    pbc: bool = option("Measure distances to the nearest periodic image", True)
    reference_position_type: PositionType = option(
        "The positions that stand for atoms in `within`, `x` and the like", "atom", flag="selrpos"
    )
    output_position_type: PositionType = option("The positions that a selection of atoms gives", "atom", flag="seltype")
    cluster: Selection | None = option("Bring the molecules of these atoms together in each frame", static=True)

    if not TYPE_CHECKING:

        def __setattr__(self, name: str, value: Any) -> None:
            if (names := assigned.get()) is not None:
                names.add(name)
            super().__setattr__(name, value)

    def prepare(self, system: "System") -> "System | None":
        """Runs once, with the selections compiled. Keep further selections from `system.select` in attributes.

        To measure other frames, or to treat them further, return `system.taking(...)` or `system.treated(...)`.
        """

    def include(self, system: "System", tool: Tool, *outputs: str) -> "Included":
        """In `prepare`, add another tool to the same pass, and ask it for `outputs`. `finish` reads its `results`."""
        from selana.framework.including import Included

        included = Included(system, tool, outputs)
        self._included = (*self._included, included)
        return included

    def analyze_frame(self, frame: Frame) -> Measurements:
        """Measure one frame. Unless `in_order` is set, this must change nothing: frames are analysed in any order."""
        raise NotImplementedError

    def analyze_block(self, block: Block) -> Measurements:
        """Measure many frames at once, which is faster. Each array has the frames along its first axis."""
        raise NotImplementedError

"""One run of one tool: its own copy of the tool, with selections compiled and outputs decided."""

import copy
import html
import os
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from selana.errors import SelanaError, did_you_mean
from selana.formats.output import check_writable, is_among, refuse_overwriting
from selana.framework.collectors import Collector
from selana.framework.compactness import warn_if_split
from selana.framework.naming import Named
from selana.framework.options import REQUIRED, Steps
from selana.framework.outputs import Output
from selana.framework.questions import Answers, Questions, SelectionFile
from selana.framework.system import System
from selana.framework.tool import Tool, TrajectoryAnalysisModule
from selana.model.selection import Selection
from selana.results.base import Result, Style
from selana.results.listings import Several
from selana.results.structure import Written


class Results(Mapping[str, Result]):
    """What a tool found: a result for each output, as an attribute or an item, and a `summary`."""

    def __init__(self, results: Mapping[str, Result], summary: str, offered: Iterable[str | Output]) -> None:
        outputs = {getattr(each, "name", str(each)): each for each in offered}
        current = {each.formerly: name for name, each in outputs.items() if isinstance(each, Output)}
        current = {old: new for old, new in current.items() if old not in outputs}
        self._results, self.summary, self._offered = (
            Named(results, current),
            summary,
            Named(dict.fromkeys(outputs), current),
        )
        self._keys = [getattr(outputs.get(name), "key", name) for name in results]

    def __getitem__(self, name: str) -> Any:
        return self._results[name]

    def __iter__(self) -> Iterator[str]:
        """The keys are the names that released programs know, which for built-in tools are the flags."""
        return iter(self._keys)

    def __len__(self) -> int:
        return len(self._results)

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        if name in self._results:
            return self._results[name]
        if name in self._offered:
            raise AttributeError(f"'{name}' was not asked for: give the tool {name}=True")
        raise AttributeError(f"there is no output '{name}'.{did_you_mean(name, self._offered)}")

    def __dir__(self) -> list[str]:
        return [*self._results, "summary"]

    def __repr__(self) -> str:
        return "\n".join([self.summary, *(f".{name}: {result!r}" for name, result in self._results.items())])

    def _repr_html_(self) -> str:
        cells = [(f".{name}", result.title, result.describe()) for name, result in self._results.items()]
        rows = "".join("<tr>" + "".join(f"<td>{html.escape(cell)}</td>" for cell in row) + "</tr>" for row in cells)
        return f"<pre>{html.escape(self.summary)}</pre><table>{rows}</table>"


class Job:
    """With `everything`, a tool that is asked for no output makes its usual ones, as it does from Python."""

    def __init__(self, tool: Tool, system: System | None, style: Style | None = None, everything: bool = True) -> None:
        self.tool, self.system, self.style = copy.copy(tool), system, style or Style()
        self.outputs = Named({name: each.bound(tool) for name, each in tool.outputs.items()}, tool._current)
        self.damage: SelanaError | None = None  # what ended its pass early
        vars(self.tool).update(self.outputs)
        given = self.tool._given
        files = [output for output in self.outputs.values() if output.file]
        for output in files:
            if given.get(output.name, output.always):
                output.request(given.get(output.name, True))
        summarises_itself = type(tool).finish is not Tool.finish
        if not any(output.wanted for output in files) and (everything or not summarises_itself):
            for output in files:
                output.wanted = not output.extra and output.name not in given
        for output in files:
            if output.always and isinstance(output, Collector) and not output.wanted:  # `finish` counts on it
                output.wanted, output.file = True, ""
        for option in tool.options.values():
            if option.default is REQUIRED and option.kind is not Selection and not tool.given(option.name):
                raise SelanaError(f"-{option.flag} is required: {option.help[:1].lower()}{option.help[1:]}.")
        self.tool.check()

    @property
    def collectors(self) -> dict[str, Collector]:
        """Those that are fed. A tool may set `wanted` on one that it needs for `finish`."""
        return {name: each for name, each in self.outputs.items() if isinstance(each, Collector) and each.wanted}

    @property
    def family(self) -> list["Job"]:
        """Itself, and the jobs of the tools that its module includes."""
        return [self, *(job for each in getattr(self.tool, "_included", ()) for job in each.job.family)]

    @property
    def paths(self) -> list[Path]:
        return [path for output in self.outputs.values() for path in output.paths]

    @property
    def inputs(self) -> list[Path]:
        values = [getattr(self.tool, name) for name, option in self.tool.options.items() if option.kind is Path]
        return [*_found(values, Path), *(self.system.files if self.system else ())]

    def selections(self) -> list[Selection]:
        return list(_found(vars(self.tool), Selection))

    def prepare(self, answers: Answers, file: SelectionFile | None = None) -> None:
        tool = self.tool
        if isinstance(tool, TrajectoryAnalysisModule):
            if self.system is None:
                raise SelanaError(f"{type(tool).__name__} analyses frames, so it needs a system from selana.load.")
            self.system._refuse_no_frames()
            self.system = self.system.treated(
                position_types=(tool.output_position_type, tool.reference_position_type), needs=tool.needs
            )
            # A released module may have an option of its own with this name.
            treat = tool.treat if "treat" in tool.options and tool.options["treat"].kind is Steps else None
            self.system = self.system.treated(treat=treat)
            self.system.parser.may_redefine = False
        questions = Questions(tool, self.system, answers, file, self.style.time_unit)
        if self.system is not None:
            questions.about(self.system)
        tool.ask(questions)
        if any(option.kind is Selection for option in tool.options.values()):
            questions.system  # noqa: B018 (it raises an error if no system was there to compile them)
        for source in _found([file, tool._given], SelectionFile):
            source.check_used_up()
        tool._given = {name: value if value is None else True for name, value in tool._given.items()}
        if isinstance(tool, TrajectoryAnalysisModule) and self.system is not None:
            self.system = self._prepare_module(tool, self.system.treated(treat=answers.treat))

    def _prepare_module(self, tool: TrajectoryAnalysisModule, system: System) -> System:
        system = system.treated(_rmpbc(tool, system), bool(tool.pbc), tool.cluster, position_types=("atom", "atom"))
        if system.treatment.whole_for == "centres" and tool.measures_shapes:
            system.treatment = replace(system.treatment, whole_for="shapes")
        options = [each for each in tool.options.values() if each.kind is Selection and each.name != "cluster"]
        chosen = [
            list(_found(getattr(tool, each.name), Selection))
            for each in sorted(options, key=lambda each: not each.many)
        ]
        for selection in (selection for each in chosen for selection in each):
            vars(selection)["system"] = (
                system  # each is a copy of its own, and its `reference` is treated like the frames
            )
        for collector in self.outputs.values():
            collector.take_selections(tool)
            if isinstance(collector, Collector) and (named := [each for each in chosen if each]):
                collector.selection_names = [selection.name.strip() for selection in named[0]]
        warn_if_split(system, [selection for each in chosen for selection in each if selection.compact])
        if isinstance(changed := tool.prepare(system), System):
            system = changed
        for selection in self.selections():
            system.layout.check(selection)
        return system.treated(stride=tool.stride)

    def results(self) -> Results:
        findings = {self.tool._current.get(name, name): found for name, found in dict(self.tool.finish() or {}).items()}
        summary = findings.pop("summary", None)
        for name in findings.keys() - self.outputs.keys():
            raise SelanaError(f"`finish` returned '{name}', which is no output.{did_you_mean(name, self.outputs)}")
        made = {
            name: self._result(output, findings.get(name))
            for name, output in self.outputs.items()
            if output.wanted and output.file
        }
        results = {name: result for name, result in made.items() if result is not None}
        if summary is None:
            summary = [f"{result.title}: {result.describe()}" for result in results.values()]
        text = summary if isinstance(summary, str) else "\n".join(summary)  # type: ignore[arg-type]
        return Results(results, text, (output for output in self.outputs.values() if output.file))

    def _result(self, output: Output, found: object) -> Result | None:
        found = found() if callable(found) else found
        if found is None and isinstance(output, Collector):
            found = output.result()
        if found is None and not self.tool.given(output.name):
            return None
        if not isinstance(found, Result):
            raise SelanaError(f"The tool made no result for -{output.flag}. `finish` must return one, such as a Table.")
        found.title = found.title or output.title
        return found

    def _provenance(self) -> Iterator[str]:
        """What a reader of an output needs to know to make it again."""
        if self.inputs:
            yield f"Inputs: {' '.join(dict.fromkeys(map(os.path.relpath, self.inputs)))}"
        for name, option in self.tool.options.items():
            if names := [each.name.strip() for each in _found(getattr(self.tool, name), Selection)]:
                yield f"Selection -{option.flag}: {'; '.join(names)}"
        if self.system is not None:
            yield f"Treatment: {str(self.system.treatment) or 'none'}"

    def save(self, results: Results, caveat: str = "") -> Iterator[tuple[Path, Result]]:
        style = replace(self.style, caveat=caveat, comments=(*self.style.comments, *self._provenance()))
        for name, result in results.items():
            if isinstance(result, Written):
                yield from ((path, result) for path in result.paths)
                continue
            paths = self.outputs[name].paths
            if isinstance(result, Several) and paths:
                if len(paths) not in (1, len(result.parts)):
                    raise SelanaError(f"-{self.outputs[name].flag} takes one name, or {len(result.parts)}.")
                parts, paths = list(result.parts.values()), result.paths(paths[0]) if len(paths) == 1 else paths
                refuse_overwriting(paths, self.inputs)
            else:
                parts = [result] * len(paths)
            for part, path in zip(parts, paths, strict=True):
                part.title = part.title or result.title
                part.save(path, replace(style, backup=True) if is_among(path, self.inputs) else style)
                yield path, part


def _rmpbc(tool: TrajectoryAnalysisModule, system: System) -> bool | None:
    """None where molecules are made whole only by default, which counts for less if their bonds must be inferred."""
    if tool.given("whole_molecules"):
        return tool.whole_molecules
    if system.treatment.steps:
        return tool.whole_molecules or tool.treat_implies_whole
    return None if tool.whole_molecules and system.treatment.whole_on_demand else tool.whole_molecules


def check_outputs(jobs: list[Job], other_inputs: Iterable[Path] = ()) -> None:
    paths = [path for job in jobs for output in job.outputs.values() if not output.in_place for path in output.paths]
    refuse_overwriting(paths, [*other_inputs, *(path for job in jobs for path in job.inputs)])
    seen: set[Path] = set()
    for job in jobs:
        for output in job.outputs.values() if type(job.tool).finish is Tool.finish else ():
            output.check_own_result()
        for path in job.paths:
            check_writable(path, job.style.backup)
            if path.resolve() in seen:
                raise SelanaError(f"Two outputs would be written to {path}. Give one of them another name.")
            seen.add(path.resolve())


def _found(value: Any, kind: type, depth: int = 4) -> Iterator[Any]:
    """The things of a kind in a value, or in the lists, tuples, dictionaries and dataclasses that it is made of."""
    if isinstance(value, kind):
        yield value
    elif depth and not isinstance(value, System | Selection):
        items = value.values() if isinstance(value, dict) else value if isinstance(value, list | tuple) else ()
        for item in (
            vars(value).values() if hasattr(value, "__dataclass_fields__") and hasattr(value, "__dict__") else items
        ):
            if not isinstance(item, str | int | float):
                yield from _found(item, kind, depth - 1)

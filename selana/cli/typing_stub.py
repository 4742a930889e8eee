"""selana/tools/__init__.pyi, which tells editors and type checkers each tool's keywords and results."""

import textwrap
from collections.abc import Iterable, Iterator
from pathlib import Path

import selana
from selana import tools
from selana.framework.options import Option, Steps
from selana.framework.outputs import Output
from selana.framework.tool import Tool, TrajectoryAnalysisModule
from selana.model.selection import Selection

HEAD = """\
# Written by `make docs`. Change the tools, not this file.
# fmt: off
# ruff: noqa
import os
from collections.abc import Sequence
from typing import Any, Literal, TypeAlias, TypedDict, Unpack

import selana as _
{imports}

_Atoms: TypeAlias = str | _.Selection | Sequence[int] | _.Array
_In: TypeAlias = str | os.PathLike[str] | _.Result
_Out: TypeAlias = bool | str | os.PathLike[str] | Sequence[str | os.PathLike[str]]

class _Shared(TypedDict, total=False):
"""
NAMES = {Selection: "_Atoms", Path: "_In", Steps: "Any"}


def _type_of(declared: Option | Output) -> str:
    if isinstance(declared, Output):
        return "_Out"
    one = f"Literal{list(declared.choices)}" if declared.choices else NAMES.get(declared.kind, declared.kind.__name__)
    return f"{one} | Sequence[{one}]" if declared.many else one + " | None" * (declared.default is None)


def _result_type(output: Output) -> str:
    if output.several:
        return "Any"  # `Several`, or with some flags one result
    return next(f"_.{kind.__name__}" for kind in output.result_class.__mro__ if kind.__name__ in selana.__all__)


def _wrapped(items: Iterable[str], joint: str, indent: int) -> str:
    """No item is split."""
    line = joint.join(item.replace(" ", "\0") for item in items)
    text = textwrap.fill(line, 119 - indent, break_long_words=False, break_on_hyphens=False)
    return textwrap.indent(text.replace("\0", " ").replace(";\n", "\n"), " " * indent)


def _tool(name: str, tool: type[Tool]) -> Iterator[str]:
    shared = TrajectoryAnalysisModule.options if issubclass(tool, TrajectoryAnalysisModule) else {}
    files = [output for output in tool.outputs.values() if output.file]
    own: list[Option | Output] = [each for key, each in tool.options.items() if key not in shared]
    results = {key: _result_type(each) for each in files for key in (each.name, each.formerly)}
    keywords = {key: _type_of(each) for each in (*own, *files) for key in (each.name, each.formerly)}
    parameters = ["self", *["*"] * bool(keywords), *(f"{key}: {kind} = ..." for key, kind in keywords.items())]
    yield f"class _{name}Results(_.Results):"
    yield _wrapped([f"{key}: {kind}" for key, kind in results.items()] or ["..."], "; ", 4)
    yield f"class {name}(_{name}):\n    def __init__("
    yield _wrapped([*parameters, *["**shared: Unpack[_Shared]"] * bool(shared)], ", ", 8)
    yield f"    ) -> None: ...\n    def _results(self) -> _{name}Results: ...\n"


def stub() -> str:
    found = {name: getattr(tools, name) for name in tools.__all__}
    imports = "\n".join(f"from {tool.__module__} import {name} as _{name}" for name, tool in found.items())
    options = TrajectoryAnalysisModule.options.values()
    shared = "".join(
        f"    {key}: {_type_of(each)}\n" for each in options for key in dict.fromkeys([each.name, each.formerly])
    )
    classes = (line for name, tool in found.items() for line in _tool(name, tool))
    return "\n".join(
        [HEAD.format(imports=imports) + shared, *classes, "__all__ = [", _wrapped(map(repr, found), ", ", 4), "]\n"]
    )

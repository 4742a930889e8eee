"""Finding tools: the built-in ones, those of plugins, and users' own files."""

import sys
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from selana.cli import console
from selana.errors import SelanaError, did_you_mean, warn
from selana.tools.catalog import CATALOG, SUBJECTS

if TYPE_CHECKING:
    from importlib.metadata import EntryPoint

    from selana.framework.tool import Tool

HELP_FLAGS = {"-h", "-help", "--help"}


class Command(NamedTuple):
    target: str
    usage: str
    summary: str


COMMANDS = {
    "prompt": Command("running:run_prompt", "prompt", "Try selections on a system, and save them"),
    "batch": Command("batch:run_batch", "batch FILE", "Run many tools in one pass over the trajectory"),
    "template": Command("template:write_template", "template NAME", "Start a module, step or plugin of your own"),
    "run": Command("running:run_file", "run FILE.py", "Run a module of your own"),
    "compile": Command("compiling:compile_kernels", "compile", "Compile the kernels of all tools now, for later runs"),
    "help": Command("main:show_help", "help [TOOL | selections]", "Describe a tool, or the selection language"),
    "completion": Command("completion:complete", "completion bash|zsh", "Print the script for shell completion"),
}
BUILT_IN = {entry.name: entry for entry in CATALOG}
# Tools that GROMACS has renamed. Up to release 4.6, most names also began with g_.
RENAMED = {
    "bond": "distance",
    "dist": "distance",
    "sas": "sasa",
    "sgangle": "gangle",
    "dih": "angle",
    "gmxcheck": "check",
    "gmxdump": "dump",
    "tpbconv": "convert-tpr",
    "genbox": "solvate",
}


def plugins() -> dict[str, "EntryPoint"]:
    from importlib.metadata import entry_points

    return {entry.name: entry for entry in entry_points(group="selana.tools")}


def tool_names() -> list[str]:
    return list(dict.fromkeys([*BUILT_IN, *plugins()]))


def find_tool(name: str) -> type["Tool"]:
    if name in BUILT_IN:
        tool: type[Tool] = getattr(import_module(BUILT_IN[name].module), BUILT_IN[name].class_name)
        return tool
    if name in plugins():
        return _load_plugin(plugins()[name])
    if name.endswith(".py"):
        raise SelanaError(f"To run a module of your own, write 'selana run {name}'.")
    hint = _successor(name) or f"{did_you_mean(name, [*tool_names(), *COMMANDS])} 'selana -h' lists them."
    raise SelanaError(f"There is no tool '{name}'.{hint}")


def _successor(name: str) -> str:
    """A sentence on what became of a tool of an older GROMACS, or nothing."""
    plain = name.removeprefix("g_")
    current = RENAMED.get(plain, plain)
    if current in tool_names():
        flags = f", whose flags differ: see 'selana {current} -h'" if current in ("distance", "sasa", "gangle") else ""
        return f" That is an older name of GROMACS. Use 'selana {current}'{flags * (plain in RENAMED)}."
    return f" GROMACS now calls it 'gmx {current}', which selana does not have." if plain in RENAMED else ""


def _load_plugin(entry: "EntryPoint") -> type["Tool"]:
    from selana.framework.tool import Tool

    try:
        tool = entry.load()
        if not (isinstance(tool, type) and issubclass(tool, Tool)):
            raise TypeError("it is no subclass of selana.Tool")
    except (Exception, SystemExit) as error:
        raise SelanaError(
            f"The plugin '{entry.name}' ({entry.value}) is broken: {type(error).__name__}: {error}"
        ) from error
    package = sys.modules[tool.__module__.partition(".")[0]]
    console.users_files.update(Path(each).resolve() for each in getattr(package, "__path__", [package.__file__ or ""]))
    return tool


def load_module(target: str) -> type["Tool"]:
    """The tool in a Python file. `FILE.py:Class` picks one of several."""
    import types

    from selana.formats.source import read_text
    from selana.framework.tool import Tool

    name, _, wanted = target.rpartition(":") if ".py:" in target else (target, "", "")
    path = Path(name) if Path(name).is_file() or name.endswith(".py") else Path(f"{name}.py")
    code, module = read_text(path), types.ModuleType(f"selana_module_{len(sys.modules)}")
    module.__file__ = str(path.resolve())
    console.users_files.add(path.resolve())
    sys.modules[module.__name__] = module
    sys.path.append(str(path.resolve().parent))  # last, so that a file named select.py hides nothing
    exec(compile(code, module.__file__, "exec", dont_inherit=True), vars(module))

    own = [
        each
        for each in vars(module).values()
        if isinstance(each, type) and issubclass(each, Tool) and each.__module__ == module.__name__
    ]
    leaves = [each for each in own if not any(other is not each and issubclass(other, each) for other in own)]
    found = [each for each in own if each.__name__ == wanted] if wanted else leaves
    if not found:
        raise SelanaError(
            f"{path} defines no {f'tool {wanted}' if wanted else 'subclass of TrajectoryAnalysisModule'}."
        )
    if len(set(found)) > 1:
        raise SelanaError(
            f"{path} defines several tools. Pick one: {', '.join(f'{path}:{each.__name__}' for each in found)}."
        )
    return found[0]


def overview() -> str:
    sections = {
        title: [(entry.name, entry.summary) for entry in CATALOG if entry.subject == key]
        for key, title in SUBJECTS.items()
    }
    sections["Plugins"] = []
    for name, entry in plugins().items():
        try:
            if name in BUILT_IN or name in COMMANDS:
                raise SelanaError(f"The plugin '{name}' ({entry.value}) is left out: a built-in tool has its name.")
            sections["Plugins"].append((name, (_load_plugin(entry).__doc__ or "").strip().partition("\n")[0]))
        except SelanaError as error:
            warn(str(error))
    sections["Other commands"] = [(command.usage, command.summary) for command in COMMANDS.values()]
    lines = [
        "selana: analysis of molecular dynamics trajectories",
        "",
        "Usage: selana TOOL [FLAGS]     'selana TOOL -h' lists a tool's flags",
    ]
    lines += ["Try:   selana distance -example -select 'com of resname TYR plus com of resname TRP'"]
    for title, rows in sections.items():
        width = max([14, *(len(name) for name, _ in rows)])
        lines += ["", f"{title}:", *(f"  {name:{width}}  {summary}" for name, summary in rows)] if rows else []
    return "\n".join(lines)

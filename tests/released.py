"""Lists what programs may rely on. `python -m tests.released` adds today's names to released.txt, at a release."""

import inspect
from pathlib import Path

import selana
from selana import steps, toolbox, tools
from selana.cli.finding import BUILT_IN, COMMANDS, find_tool
from selana.cli.flags import flags_of
from selana.selection.keywords import BUILT_IN_KEYWORDS

LISTING = Path(__file__).with_name("released.txt")


def parameters(function):
    """Each by its name, and with its place if it can be given by position."""
    for place, each in enumerate(inspect.signature(function).parameters.values()):
        if each.kind in (each.POSITIONAL_ONLY, each.POSITIONAL_OR_KEYWORD):
            yield f"{place}:{each.name}"
        elif each.kind is each.KEYWORD_ONLY:
            yield each.name


def offered():
    """For each owner, its names."""
    found = {"selana": selana.__all__, "commands": [*BUILT_IN, *COMMANDS], "keywords": BUILT_IN_KEYWORDS}
    found |= {"toolbox": toolbox.__all__, "steps": steps.__all__}
    for name in selana.__all__:
        thing = getattr(selana, name)
        if inspect.isfunction(thing):
            found[f"{name}()"] = parameters(thing)
        elif inspect.isclass(thing) and thing.__module__.startswith("selana"):
            members = [each for each in dir(thing) if each == "__init__" or not each.startswith("_")]
            found[name] = [*members, *getattr(thing, "__dataclass_fields__", ())]
            methods = {each: inspect.getattr_static(thing, each) for each in members}
            found |= {f"{name}.{key}()": parameters(each) for key, each in methods.items() if inspect.isfunction(each)}
    for name in BUILT_IN:
        found[f"flags-of-{name}"] = flags_of(find_tool(name))
    for name in tools.__all__:
        found[f"tools.{name}"] = getattr(tools, name)()._keywords()
    return {
        owner: {each for each in names if not each.rpartition(":")[2].startswith("_")} for owner, names in found.items()
    }


def released():
    return {owner: set(names) for owner, *names in map(str.split, LISTING.read_text().splitlines())}


if __name__ == "__main__":
    before, now = released() if LISTING.exists() else {}, offered()
    lines = [[owner, *sorted(before.get(owner, set()) | now.get(owner, set()))] for owner in sorted(before | now)]
    LISTING.write_text("".join(" ".join(line) + "\n" for line in lines if line[1:]))

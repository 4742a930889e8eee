"""The list of built-in tools, which can be shown without importing any of them."""

from typing import NamedTuple

SUBJECTS = {
    "core": "Selections, distances and angles",
    "index": "Index files and the viewer",
}

_TOOLS = {
    "core": {
        "select": "Sizes, members, occupancies and lifetimes of selections",
        "distance": "Distances between pairs of positions",
        "pairdist": "Least or greatest distances between two selections",
        "gangle": "Angles, dihedrals, and angles between vectors and planes",
        "trajectory": "Coordinates, velocities and forces of selections",
    },
    "index": {
        "make_ndx": "Make and edit index groups",
        "mk_angndx": "Index groups of the topology's angles and dihedrals",
        "view": "Draw the atoms and the box, with a selection highlighted",
    },
}


class Entry(NamedTuple):
    """A tool `mk_angndx` of the subject `index` is the class `MkAngndx` in selana/tools/index/mk_angndx.py."""

    name: str
    subject: str
    summary: str

    @property
    def module(self) -> str:
        return f"selana.tools.{self.subject}.{self.name.replace('-', '_')}"

    @property
    def class_name(self) -> str:
        return "".join(word.capitalize() for word in self.name.replace("-", "_").split("_"))


CATALOG = [Entry(name, subject, summary) for subject, tools in _TOOLS.items() for name, summary in tools.items()]

"""Outputs, declared once: the name is the attribute of the results, and by default the flag."""

import copy
import os
from pathlib import Path
from typing import Any, ClassVar, Self

from selana.errors import SelanaError
from selana.framework.naming import former_name
from selana.framework.options import Option
from selana.model.selection import Selection
from selana.results.base import PICTURES, Result
from selana.results.grid import Grid
from selana.results.listings import IndexGroups, Text
from selana.results.matrix import Matrix
from selana.results.structure import Structure
from selana.results.table import Table

KINDS: tuple[type[Result], ...] = (Table, Matrix, Structure, IndexGroups, Text, Grid)
DATA_SUFFIXES = {suffix for kind in KINDS for suffix in kind.suffixes} | {
    ".gif",
    ".html",
    ".jpg",
    ".jpeg",
    ".tif",
    ".xlsx",
}


class Output:
    """A result that `finish` returns under this name.

    `file` is the default name. An output is made if it is asked for, or `always`. From Python, a tool that is asked
    for nothing and has no `always` output makes all but the `extra` ones. `kind` is the result's class, which the
    default extension usually tells. `several` lets the flag take a file name for each part of a `Several`.
    An editor's output is `in_place`: it may take the name of an input, which is then always backed up.
    """

    makes: ClassVar[type[Result] | None] = None  # the kind of a collector's own result

    def __init__(
        self,
        file: str = "",
        title: str = "",
        *,
        always: bool = False,
        extra: bool = False,
        kind: type[Result] | None = None,
        flag: str = "",
        aliases: tuple[str, ...] = (),
        several: bool = False,
        in_place: bool = False,
        formerly: str = "",
    ) -> None:
        self.file, self.title, self.always, self.extra = file, title, always, extra
        self.flag, self.aliases, self.several, self.in_place = flag, aliases, several, in_place
        kind = kind or next((each for each in KINDS if Path(file).suffix in each.suffixes), Table)
        self.result_class, self.suffixes = kind, kind.suffixes
        self.name, self.formerly, self.key = "", formerly, ""
        self.wanted = not file  # a collector without a file serves `finish`
        self.paths: list[Path] = []

    def __set_name__(self, owner: type, name: str) -> None:
        self.name, self.flag = name, self.flag or name.rstrip("_")
        self.formerly = self.formerly or former_name(name, self.flag)
        self.key = self.formerly if owner.__module__.startswith("selana.") else name  # as it was released

    def bound(self, tool: object) -> Self:
        """A copy for one run, with the tool's values in place of the options that it was declared with."""
        own = copy.copy(self)
        for name, value in vars(self).items():
            setattr(own, name, getattr(tool, value.name) if isinstance(value, Option) else copy.copy(value))
        return own

    def take_selections(self, tool: Any) -> None:
        """The same for selections, once they are compiled."""
        for name, value in vars(tool.outputs[self.name]).items():
            if isinstance(value, Option) and tool.options[value.name].kind is Selection:
                setattr(self, name, getattr(tool, value.name))

    def request(self, value: Any) -> None:
        """True asks for the result, and a name also saves it."""
        self.wanted = True
        if value is not True:
            names = [value] if isinstance(value, str | os.PathLike) else value
            self.paths = [self._path(Path(name)) for name in names]

    def request_beside(self, other: "Output") -> None:
        """Unless this one is wanted already, ask for it like `other`: saved under the default name, or only made."""
        if not self.wanted:
            self.request(self.file if other.paths else True)

    def check_own_result(self) -> None:
        """For a tool without `finish`: refuses a file that this output's own result cannot write."""
        for path in self.paths:
            if self.makes and path.suffix.lower() not in self.makes.suffixes:
                raise SelanaError(f"-{self.flag} cannot write {path}. It writes {' '.join(self.makes.suffixes)}.")

    def _path(self, path: Path) -> Path:
        suffix = path.suffix.lower()
        if suffix in self.suffixes or not path.name:
            return path
        if suffix in DATA_SUFFIXES or suffix in PICTURES or Path(self.file).suffix not in self.suffixes:
            raise SelanaError(f"-{self.flag} cannot write {path}. It writes {' '.join(self.suffixes)}.")
        return path.with_name(path.name + Path(self.file).suffix)

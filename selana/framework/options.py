"""Options, declared once: the name is the Python keyword and by default the flag, and the annotation is the type."""

import inspect
import math
import os
import types
import typing
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, ClassVar, Literal, TypeVar

import numpy as np

from selana.errors import SelanaError, counted, did_you_mean
from selana.framework.handover import as_file
from selana.framework.naming import Alias, Named, former_name
from selana.model.selection import Selection
from selana.results.base import Result

T = TypeVar("T")
REQUIRED: Any = type("Required", (), {"__repr__": lambda self: "required", "__reduce__": lambda self: "REQUIRED"})()
TRUTHS = {"yes": True, "true": True, "1": True, "no": False, "false": False, "0": False}


class Steps:
    """The type of an option that takes a treatment: its text, a step, or a list of these."""


@dataclass(frozen=True)
class Contract:
    """What a tool needs of a selection. The framework checks it."""

    multiple_of: int = 1  # pairs, triplets, ...
    atoms: bool = False  # atoms, and no centres
    static: bool = False  # the same in every frame
    masked: bool = False  # frames keep the absent positions
    single: bool = False  # exactly one position
    compact: bool = False  # it is measured as one body, so its molecules should lie in neighbouring images

    def apply(self, selection: Selection, flag: str) -> Selection:
        count, start = len(selection), f"-{flag}: selection '{selection.name.strip()}'"
        if self.static and selection.dynamic:
            raise SelanaError(
                f"{start} changes from frame to frame, and this quantity is defined only for a fixed set."
            )
        if self.atoms and selection.kind != "atom":
            raise SelanaError(f"{start} holds centres or fixed positions, and this quantity is defined only for atoms.")
        if self.single and count != 1:
            raise SelanaError(f"{start} has {counted(count, 'position')}, and exactly one is needed. Use 'com of'.")
        if count % self.multiple_of:
            sets = {2: "pairs", 3: "triplets", 4: "quartets"}.get(self.multiple_of, f"sets of {self.multiple_of}")
            raise SelanaError(f"{start} has {counted(count, 'position')}, which cannot be split into {sets}.")
        return replace(selection, masked=self.masked, compact=self.compact)


@dataclass(frozen=True, eq=False)
class Option:
    help: str
    default: Any = REQUIRED
    unit: str = ""
    flag: str = ""
    aliases: tuple[str, ...] = ()
    above: float | None = None
    least: float | None = None
    file: str = ""
    suffixes: tuple[str, ...] = ()
    in_time_unit: bool = False
    contract: Contract = field(default_factory=Contract)
    formerly: str = ""
    # Filled in from the class that declares it.
    name: str = ""
    kind: Any = None
    choices: tuple[Any, ...] = ()
    many: bool = False
    size: int = 0  # of a tuple

    def __set_name__(self, owner: type, name: str) -> None:
        vars(self).update(name=name, flag=self.flag or name.rstrip("_"))
        vars(self).update(formerly=self.formerly or former_name(name, self.flag))

    def typed(self, annotation: Any) -> "Option":
        origin, arguments = typing.get_origin(annotation), typing.get_args(annotation)
        if origin in (types.UnionType, typing.Union) and len(arguments) == 2 and types.NoneType in arguments:
            inner = next(each for each in arguments if each is not types.NoneType)
            return replace(self, default=None if self.default is REQUIRED else self.default).typed(inner)
        if origin in (list, tuple):
            return replace(self, many=True, size=len(arguments) if origin is tuple else 0).typed(arguments[0])
        if origin is Literal:
            return replace(self, kind=type(arguments[0]), choices=arguments)
        if annotation not in (bool, int, float, str, Path, Selection, Steps):
            raise TypeError(
                f"option '{self.name}' needs an annotation such as bool, int, float, str, Literal[...], Path, "
                f"Selection or a list of one of them, not {annotation!r}"
            )
        implied = self.file if annotation is Path and self.default is REQUIRED and self.file else self.default
        return replace(self, kind=annotation, default=False if annotation is bool and implied is REQUIRED else implied)

    def convert(self, value: Any) -> Any:
        """A value from Python or from the command line, checked and in the option's type."""
        if value is None or self.kind in (Selection, Steps):
            return value
        if not self.many:
            return self._one(value)
        values = list(value) if isinstance(value, Sequence | np.ndarray) and not isinstance(value, str) else [value]
        if self.size and len(values) not in (1, self.size):
            raise SelanaError(f"-{self.flag} takes {self.size} values, or one for all, not {len(values)}.")
        converted = [self._one(each) for each in values]
        return tuple(converted * (self.size // len(values))) if self.size else converted

    def _one(self, value: Any) -> Any:
        if self.choices:
            return self._choice(str(value))
        if self.kind is Path and isinstance(value, str | os.PathLike):
            return self._path(Path(value))
        if self.kind is Path and isinstance(value, Result):
            return as_file(value, (*self.suffixes, Path(self.file).suffix), self.flag)
        if self.kind is bool and str(value).lower() in TRUTHS:
            return TRUTHS[str(value).lower()]
        if self.kind in (int, float):
            return self._number(value)
        if self.kind is str:
            return str(value)
        raise SelanaError(f"-{self.flag} takes {'yes or no' if self.kind is bool else 'a file name'}, not {value!r}.")

    def _choice(self, word: str) -> Any:
        names = {str(choice).lower(): choice for choice in self.choices}
        fitting = [word.lower()] if word.lower() in names else [name for name in names if name.startswith(word.lower())]
        if not (word and fitting and all(name.startswith(min(fitting, key=len)) for name in fitting)):
            listed = ", ".join(map(str, self.choices))
            raise SelanaError(f"-{self.flag} takes one of {listed}, not '{word}'.{did_you_mean(word, names)}")
        return names[min(fitting, key=len)]

    def _path(self, path: Path) -> Path:
        from selana.formats.registry import with_suffix

        suffixes = tuple(dict.fromkeys([*filter(None, [Path(self.file).suffix]), *self.suffixes]))
        return with_suffix(path, suffixes) if suffixes and path.name else path

    def _number(self, value: Any) -> float:
        try:
            number = float(value)
        except (TypeError, ValueError):
            number = math.nan
        if not abs(number) < (2**62 if self.kind is int else 1e30) or (self.kind is int and not number.is_integer()):
            raise SelanaError(f"-{self.flag} takes {'a whole' if self.kind is int else 'a'} number, not '{value}'.")
        if self.above is not None and number <= self.above:
            raise SelanaError(f"-{self.flag} must be greater than {self.above:g}, not {value}.")
        if self.least is not None and number < self.least:
            raise SelanaError(f"-{self.flag} must be at least {self.least:g}, not {value}.")
        return int(number) if self.kind is int else number


def option(
    help: str,
    default: Any = REQUIRED,
    *,
    unit: str = "",
    flag: str = "",
    aliases: tuple[str, ...] = (),
    above: float | None = None,
    least: float | None = None,
    file: str = "",
    suffixes: tuple[str, ...] = (),
    in_time_unit: bool = False,
    multiple_of: int = 1,
    atoms: bool = False,
    static: bool = False,
    masked: bool = False,
    single: bool = False,
    compact: bool = False,
    formerly: str = "",
) -> Any:
    """Declare an option. One annotated with `| None` is optional.

    `flag` is its spelling on the command line, if that is not its name. `above` and `least` bound a number, and with
    `in_time_unit` it is typed in the unit of -tu. `file` is a Path's default name, and `suffixes` are the extensions
    to try. `formerly` is a name that still works for it. The rest is a selection's `Contract`.
    """
    contract = Contract(multiple_of, atoms, static, masked, single, compact)
    return Option(help, default, unit, flag, aliases, above, least, file, suffixes, in_time_unit, contract, formerly)


class Configurable:
    """A class with options. An instance holds their values under the same names."""

    options: ClassVar[Mapping[str, Option]] = {}
    _current: ClassVar[Mapping[str, str]] = {}  # the names for former ones

    def __init_subclass__(cls) -> None:
        hints = typing.get_type_hints(cls) if any(isinstance(each, Option) for each in vars(cls).values()) else {}
        for name, value in list(vars(cls).items()):
            if isinstance(value, Option):
                setattr(cls, name, value if value.kind else value.typed(hints.get(name)))
        cls._current = {old: new for base in cls.__mro__[:0:-1] for old, new in vars(base).get("_current", {}).items()}
        cls.options = cls._gathered(Option, "options")

    @classmethod
    def _gathered(cls, kind: type[T], attribute: str) -> Mapping[str, T]:
        """The declarations of a kind: the class's own, and then those of its bases."""
        for old, new in cls._current.items():  # a subclass may redefine one under its former name
            if old in vars(cls) and not isinstance(value := vars(cls)[old], Alias) and new not in vars(cls):
                if hasattr(value, "formerly"):
                    vars(value).update(name=new, formerly=old)
                setattr(cls, new, value)
                setattr(cls, old, Alias(new))
        own: dict[str, Any] = {name: value for name, value in vars(cls).items() if isinstance(value, kind)}
        renamed = {each.formerly: name for name, each in own.items() if each.formerly not in (name, *vars(cls))}
        for old, new in renamed.items():
            setattr(cls, old, Alias(new))
        cls._current = {
            old: new
            for old, new in {**cls._current, **renamed}.items()
            if isinstance(inspect.getattr_static(cls, old), Alias)
        }
        inherited = {name: each for base in cls.__mro__[:0:-1] for name, each in vars(base).get(attribute, {}).items()}
        inherited = {name: each for name, each in inherited.items() if name not in vars(cls)}
        return Named(own | inherited if kind is Option else inherited | own, cls._current)

    def __init__(self, **given: Any) -> None:
        values = self._given = {self._current.get(name, name): value for name, value in given.items()}
        if len(values) < len(given):
            old = next(name for name in given if self._current.get(name) in given)
            raise SelanaError(f"'{old}' and '{self._current[old]}' are two names for one thing. Give only one.")
        for name in values.keys() - self._keywords():
            raise SelanaError(f"{type(self).__name__} has no option '{name}'.{did_you_mean(name, self._keywords())}")
        for name, declared in self.options.items():
            value = values.get(name, declared.default)
            if value is REQUIRED or (value is None and declared.many and not declared.size):
                value = [] if declared.many else None
            elif name in values or declared.kind is Path:
                value = declared.convert(value)
            setattr(self, name, value)

    def _keywords(self) -> set[str]:
        return {*self.options, *(old for old, new in self._current.items() if new in self.options)}

    def given(self, name: str) -> bool:
        """Whether the user set this option, even if to its default."""
        return self._given.get(self._current.get(name, name)) is not None

"""The base class of the steps of a treatment."""

import copy
import os
from collections.abc import Hashable, Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar, Self

from selana.errors import SelanaError
from selana.framework.options import REQUIRED, Configurable, Option
from selana.framework.treatments.draft import Draft
from selana.model.selection import Selection
from selana.numerics.arrays import Array, marked

if TYPE_CHECKING:
    from selana.framework.system import System


class Step(Configurable):
    """One thing that is done to frames. Declare its options as a tool's, and define `apply`; the docstring is its help.

    Steps with equal options are equal, and tools with equal steps share their work.
    """

    # Whether `apply` is given all frames in order, also those that -dt skips, so that it may keep state on the step.
    in_order: bool = False
    breaks_molecules: bool = False
    word: ClassVar[str] = ""  # its name in a treatment's text; by default that of the class, in lower case

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        cls.word = vars(cls).get("word") or cls.__name__.lower()

    def __init__(self, *values: Any, **named: Any) -> None:
        """Values without a name go to the options in the order of their declaration."""
        if len(values) > len(self.options):
            raise TypeError(f"{type(self).__name__} takes at most {len(self.options)} values")
        super().__init__(**dict(zip(self.options, values, strict=False)), **named)

    def expanded(self, system: "System") -> Sequence["Step"]:
        """The steps that this one stands for, if it needs others before it or is made of others."""
        return [self]

    def prepare(self, system: "System") -> None:
        """Runs before each pass, on a new copy of the step. `system` is treated by the steps before this one."""

    def needs(self, used: Array) -> Array:
        """The mask of the atoms that must be right before this step, for those of the mask `used` to be right after."""
        return used | marked(len(used), *(atoms for each in self.selections for atoms in each.points.reads))

    def apply(self, draft: Draft) -> None:
        """Change the frames. Unless the step is `in_order`, this runs on any thread and must store nothing."""
        raise NotImplementedError

    @property
    def selections(self) -> list[Selection]:
        return [value for value in vars(self).values() if isinstance(value, Selection)]

    def compiled(self, system: "System") -> Self:
        """A copy whose selections are compiled and checked."""
        own = copy.copy(self)
        for name, option in self.options.items():
            value = getattr(self, name)
            if option.default is REQUIRED and not self.given(name):
                raise SelanaError(f"The step '{self.word}' needs {name}: {option.help[:1].lower()}{option.help[1:]}.")
            if option.kind is Selection and value is not None:
                selection = value if isinstance(value, Selection) else system.select(value, may_be_empty=True)
                if selection.topology is not system.topology:
                    raise SelanaError(f"{self.word}: selection '{selection.name}' was made for another system.")
                if not len(selection):
                    raise SelanaError(f"{self.word}: selection '{selection.name.strip()}' matches no atoms.")
                system.layout.check(selection)
                setattr(own, name, option.contract.apply(selection, f"treat {self.word}"))
        return own

    @property
    def _key(self) -> Hashable:
        return type(self), *(_hashable(getattr(self, name)) for name in self.options)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Step) and self._key == other._key

    def __hash__(self) -> int:
        return hash(self._key)

    def __repr__(self) -> str:
        """As it is written in a treatment."""
        ordered = sorted(self.options.values(), key=lambda option: (option.kind is Path, option.kind is Selection))
        return " ".join([self.word, *(word for option in ordered for word in self._words(option))])

    def _words(self, option: Option) -> Iterator[str]:
        value = getattr(self, option.name)
        if value is None or (option.kind is bool and value == option.default):
            return
        if option.kind is bool:
            yield option.flag if value else f"no{option.flag}"
        elif option.kind is Path:
            yield f"to {os.path.relpath(value)}"
        elif option.kind is Selection:
            yield "of " * (option.default is not REQUIRED) + str(getattr(value, "name", value)).strip()
        else:
            yield from (
                f"{each:g}" if option.kind is float else str(each) for each in (value if option.many else [value])
            )


def _hashable(value: Any) -> Hashable:
    if isinstance(value, Selection):
        return value.atoms.tobytes() if value.kind == "atom" and not value.dynamic else value.points
    return value if isinstance(value, Hashable) else tuple(value)


def steps_of(treat: Any, system: "System") -> Iterator[Step]:
    """The compiled steps of a text, a step, or a list of these."""
    if isinstance(treat, str):
        from selana.framework.treatments.syntax import steps_in

        yield from steps_in(treat, system)
    elif isinstance(treat, Step):
        yield from (each.compiled(system) for each in treat.compiled(system).expanded(system))
    elif isinstance(treat, list | tuple):
        for each in treat:
            yield from steps_of(each, system)
    else:
        raise SelanaError(f"A treatment is a text such as 'center protein; wrap', or a list of steps, not {treat!r}.")

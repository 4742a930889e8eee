"""Which flags need or exclude which. A tool states that in `check`, and the messages come from here."""

from collections.abc import Mapping
from pathlib import Path
from typing import ClassVar

from selana.errors import SelanaError, warn
from selana.framework.options import Configurable
from selana.framework.outputs import Output
from selana.model.selection import Selection


class Relations(Configurable):
    """The methods take names of options and outputs, set apart by spaces, such as "axis bin_width"."""

    outputs: ClassVar[Mapping[str, Output]] = {}

    def uses(self, names: str) -> list[str]:
        """The flags of those that are in use: the outputs that are wanted, and the options that leave their default."""
        return [self._spelt(name, used=True) for name in names.split() if self._is_used(name)]

    def require(self, names: str, needed: str) -> None:
        """Refuse any of `names` unless one of `needed` is in use."""
        for flag in [] if self.uses(needed) else self.uses(names):
            raise SelanaError(f"{flag} needs {self._either(needed)}.")

    def exclude(self, names: str, others: str, reason: str = "") -> None:
        """Refuse any of `names` beside any of `others`."""
        for flag in self.uses(names) if (clashing := self.uses(others)) else []:
            raise SelanaError(f"{flag} does not go with {' or '.join(clashing)}. {reason or 'Leave one of them out.'}")

    def idle_without(self, names: str, needed: str) -> None:
        """Warn of any of `names` unless one of `needed` is in use."""
        for flag in [] if self.uses(needed) else self.uses(names):
            warn(f"{flag} has no effect without {self._either(needed)}.")

    def _is_used(self, name: str) -> bool:
        if name in self.outputs:
            return bool(getattr(self, name).wanted)
        option = self.options[name]
        if option.many or option.kind in (Selection, Path):
            return self.given(name)
        return bool(getattr(self, name) != option.default)

    def _spelt(self, name: str, used: bool = False) -> str:
        if name in self.outputs:
            return f"-{self.outputs[name].flag}"
        option = self.options[name]
        value = f" {getattr(self, name)}" if used and option.choices else ""
        return f"-{'no' * (option.default is True)}{option.flag}{value}"

    def _either(self, names: str) -> str:
        return " or ".join(map(self._spelt, names.split()))

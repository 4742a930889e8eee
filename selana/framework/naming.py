"""The Python names of options and outputs. Each also answers to the name of its flag."""

import keyword
from collections.abc import Mapping
from typing import Any, TypeVar

T = TypeVar("T")


def former_name(name: str, flag: str) -> str:
    """The flag as a Python name, which is what released programs call the options and outputs of built-in tools."""
    return flag + "_" * keyword.iskeyword(flag) if flag.isidentifier() else name


class Named(dict[str, T]):
    """Things by their names. Looking one up works with its former name too."""

    def __init__(self, things: Mapping[str, T], current: Mapping[str, str]) -> None:
        super().__init__(things)
        self.current = current

    def __missing__(self, name: str) -> T:
        if name not in self.current:
            raise KeyError(name)
        return self[self.current[name]]

    def __contains__(self, name: object) -> bool:
        return super().__contains__(self.current.get(name, name))  # type: ignore[call-overload]

    def get(self, name: str, default: Any = None) -> Any:
        return self[name] if name in self else default  # noqa: SIM401 (it is this very method)


class Alias:
    """An attribute that stands for another."""

    def __init__(self, name: str) -> None:
        self.name = name

    def __get__(self, instance: object, owner: type) -> Any:
        return getattr(owner if instance is None else instance, self.name)

    def __set__(self, instance: object, value: Any) -> None:
        setattr(instance, self.name, value)

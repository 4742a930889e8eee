"""The built-in tools. Each is imported when it is first used; __init__.pyi tells their types."""

from importlib import import_module
from typing import Any

from selana.tools.catalog import CATALOG

_HOMES = {entry.class_name: entry.module for entry in CATALOG}
__all__ = sorted(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'selana.tools' has no tool {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return __all__

"""Geometry and statistics: arrays in, arrays out."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from selana.moved import MOVED

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        if (path := f"{__name__}.{name}") not in MOVED:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return import_module(MOVED[path])


import sys

from selana.resources import NOT_ON_WINDOWS

if sys.platform == "win32":
    raise ImportError(NOT_ON_WINDOWS)

"""The built-in tools. Each is imported when it is first used."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from selana.tools.catalog import CATALOG

if TYPE_CHECKING:
    from selana.tools.core.distance import Distance as Distance
    from selana.tools.core.gangle import Gangle as Gangle
    from selana.tools.core.pairdist import Pairdist as Pairdist
    from selana.tools.core.select import Select as Select
    from selana.tools.core.trajectory import Trajectory as Trajectory
    from selana.tools.index.make_ndx import MakeNdx as MakeNdx
    from selana.tools.index.mk_angndx import MkAngndx as MkAngndx
    from selana.tools.index.view import View as View
else:
    _HOMES = {entry.class_name: entry.module for entry in CATALOG}
    __all__ = sorted(_HOMES)

    def __getattr__(name: str) -> Any:
        if name not in _HOMES:
            raise AttributeError(f"module 'selana.tools' has no tool {name!r}")
        return getattr(import_module(_HOMES[name]), name)

    def __dir__() -> list[str]:
        return __all__

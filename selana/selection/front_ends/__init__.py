"""The syntaxes of other programs. Each is a grammar and a builder into the one tree."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from selana.selection.front_ends.base import FrontEnd

PROGRAMS = {"vmd": "VMD", "mda": "MDAnalysis"}  # by prefix


def front_end(prefix: str) -> "FrontEnd":
    found: FrontEnd = import_module(f"{__name__}.{PROGRAMS[prefix].lower()}").FRONT_END
    return found

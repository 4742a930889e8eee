"""Telling the flags of GROMACS 2024 from the earlier ones."""

from collections.abc import Mapping, Sequence
from itertools import zip_longest
from typing import Any

from selana import Tool, TrajectoryAnalysisModule

LATER_FLAGS = {"o", "m", "nom", "pf", "nopf", "an", "noan", "cutoff", "hbr", "hba"}
LATER_NAMES = {"groups", "per_frame", "allow_nitrogen"}  # in Python
# Both of selana's dialects take -de and -ae. Beside nothing but these flags, they mark a script for GROMACS 2024.
SHARED_FLAGS = {"de", "ae", "num", "dist", "ang", "dan"}


def is_later_line(words: Sequence[str], tool: type[Tool]) -> bool:
    """For a command line. `tool` has the earlier flags."""
    flags = {word.lstrip("-"): after for word, after in zip_longest(words, words[1:]) if word.startswith("-")}
    known = {declared.flag for each in (tool.options, tool.outputs) for declared in each.values()}
    known -= {declared.flag for declared in TrajectoryAnalysisModule.options.values()}
    own = known & {*flags, *(flag.removeprefix("no") for flag in flags)}
    return bool(own & {"de", "ae"} and own <= SHARED_FLAGS) or is_later(flags)


def is_later(flags: Mapping[str, Any]) -> bool:
    """For flags or keywords, with their values."""
    if "t" in flags:
        return True
    if "r" in flags:
        return not _is_number(flags["r"])
    return bool(flags.keys() & (LATER_FLAGS | LATER_NAMES))


def _is_number(value: Any) -> bool:
    try:
        float(value)
    except (TypeError, ValueError):
        return False
    return True

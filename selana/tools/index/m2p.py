"""The settings of a picture of matrices, and the .m2p files that hold them."""

import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from selana import SelanaError, Text, read_lines, warn

_AXIS = {
    "lineat0value": "none", "major": -1.0, "minor": -1.0, "firstmajor": 0.0, "majorticklen": 8.0,
    "minorticklen": 4.0, "label": "", "fontsize": 16.0, "tickfontsize": 10.0,
}  # fmt: skip
DEFAULTS: Mapping[str, Any] = {
    "linewidth": 1.0, "titlefontsize": 20.0, "legend": "yes", "legendlabel": "", "legend2label": "",
    "legendfontsize": 14.0, "xbox": 0.0, "ybox": 0.0, "matrixspacing": 20.0, "xoffset": 0.0, "yoffset": 0.0,
    **{f"{axis}-{name}": value for axis in "xy" for name, value in _AXIS.items()},
}  # fmt: skip
# A setting that a file leaves out follows another.
FOLLOWS = {"yoffset": "xoffset", "legend2label": "legendlabel"} | {
    f"y-{name}": f"x-{name}" for name in _AXIS if name != "lineat0value"
}


class SettingsFile(Text):
    suffixes = (".m2p", ".txt")  # type: ignore[assignment]

    @classmethod
    def of(cls, settings: Mapping[str, Any]) -> "SettingsFile":
        return cls([f"{name:24} = {value}" for name, value in settings.items()])


def read_settings(path: Path | None) -> dict[str, Any]:
    """Lines of `name = value`, in which a semicolon starts a comment."""
    entries = (line.partition(";")[0].partition("=") for line in (read_lines(path) if path else ()))
    given = {name.strip().lower().replace("_", "-"): value.strip() for name, _, value in entries if value.strip()}
    if unused := [name for name in given if name not in DEFAULTS]:
        warn(f"{path}: selana does not use {', '.join(unused)}.")
    given = {name: given[other] for name, other in FOLLOWS.items() if other in given} | given
    settings = dict(DEFAULTS)
    for name in given.keys() & DEFAULTS.keys():
        try:
            settings[name] = type(DEFAULTS[name])(given[name])
        except ValueError:
            settings[name] = math.nan
        if isinstance(settings[name], float) and not math.isfinite(settings[name]):
            raise SelanaError(f"{path}: {name} takes a number, not '{given[name]}'.")
    return settings

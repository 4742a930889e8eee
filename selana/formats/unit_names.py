"""Units as files spell them, such as `kJ mol-1 nm-1` or `kilocalorie/mole/angstrom`."""

import math
import re
from collections.abc import Mapping
from functools import cache
from pathlib import Path

from selana.errors import SelanaError
from selana.numerics.units import ANGSTROM, AVOGADRO, BOHR, ELECTRONVOLT, HARTREE, KILOCALORIE, TIME_UNITS

AKMA = 0.04888821  # ps in CHARMM's unit of time

Powers = tuple[int, int, int, int]  # of length, time, energy and angle
LENGTH, TIME, ENERGY, ANGLE = (1, 0, 0, 0), (0, 1, 0, 0), (0, 0, 1, 0), (0, 0, 0, 1)
QUANTITIES: Mapping[str, Powers] = {
    "positions": LENGTH,
    "velocities": (1, -1, 0, 0),
    "forces": (-1, 0, 1, 0),
    "times": TIME,
    "edges": LENGTH,
    "angles": ANGLE,
}
SPELLINGS: Mapping[str, tuple[float, Powers]] = {
    "m meter metre": (1e9, LENGTH),
    "um micrometer": (1e3, LENGTH),
    "nm nanometer nanometre": (1, LENGTH),
    "a å ang angstrom ångström": (ANGSTROM, LENGTH),
    "bohr": (BOHR, LENGTH),
    "pm picometer": (1e-3, LENGTH),
    "fm femtometer": (1e-6, LENGTH),
    **{name: (size, TIME) for name, size in TIME_UNITS.items()},
    "sec second": (1e12, TIME),
    "microsecond": (1e6, TIME),
    "nanosecond": (1e3, TIME),
    "picosecond": (1, TIME),
    "femtosecond": (1e-3, TIME),
    "akma": (AKMA, TIME),
    "j joule": (AVOGADRO / 1000, ENERGY),
    "kj kilojoule": (AVOGADRO, ENERGY),
    "kcal kilocalorie": (AVOGADRO * KILOCALORIE, ENERGY),
    "ev": (ELECTRONVOLT, ENERGY),
    "hartree": (HARTREE, ENERGY),
    "mol mole": (AVOGADRO, (0, 0, 0, 0)),
    "n newton": (AVOGADRO / 1e12, QUANTITIES["forces"]),
    "pn piconewton": (AVOGADRO / 1e24, QUANTITIES["forces"]),
    "deg degree": (1, ANGLE),
    "rad radian": (math.degrees(1), ANGLE),
}
UNITS = {name: unit for names, unit in SPELLINGS.items() for name in names.split()}
FACTOR = re.compile(r"([^\W\d]+|\d{1,9}(?:\.\d{1,20})?)\^?([+-]?\d)?")

# LAMMPS does not say in its files which of its `units` styles a run had.
LAMMPS_STYLES: Mapping[str, Mapping[str, str]] = {
    "real": {"positions": "Å", "edges": "Å", "times": "fs", "velocities": "Å/fs", "forces": "kcal/mol/Å"},
    "metal": {"positions": "Å", "edges": "Å", "times": "ps", "velocities": "Å/ps", "forces": "eV/Å"},
}


def lammps_style(time_step: float) -> str | None:
    """The style in which this is a usual time step."""
    return "real" if 0.05 <= time_step <= 100 else "metal" if 5e-5 <= time_step <= 0.02 else None


def size_of(unit: str, quantity: str, path: Path) -> float:
    """The unit in nm, ps, kJ/mol and degrees."""
    size, powers = _parsed(unit)
    if powers != QUANTITIES[quantity] or not 0 < size < math.inf:
        raise SelanaError(f"{path} gives its {quantity} in '{unit}', which selana does not know as a unit of these.")
    return size


@cache
def _parsed(unit: str) -> tuple[float, tuple[int, ...]]:
    size, powers = 1.0, [0, 0, 0, 0]
    for place, part in enumerate(re.split("/|_per_", unit.lower().replace("**", "^"))):
        for word in re.findall(r"[^\s*()]+", part):
            if not (found := FACTOR.fullmatch(word)):
                return 0, ()
            name, power = found[1], int(found[2] or 1) * (-1 if place else 1)
            number = (float(name), (0, 0, 0, 0)) if name[0].isdecimal() else None
            known = number or UNITS.get(name) or UNITS.get(name.removesuffix("s"))
            if not known or not known[0]:
                return 0, ()
            size *= known[0] ** power
            powers = [total + power * each for total, each in zip(powers, known[1], strict=True)]
    return size, tuple(powers)

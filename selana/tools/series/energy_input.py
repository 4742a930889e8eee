"""What the tools for energy files share: their input flags, the samples of a term, and the pressure tensor."""

import math
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

import selana
from selana import Array, Energies, Part, Questions, SelanaError, option, warn
from selana.numerics.series.run_averages import Sampled
from selana.toolbox import even_spacing

TENSOR = [f"Pres-{row}{column}" for row in "XYZ" for column in "XYZ"]
VISCOSITY_TERMS = [*TENSOR, "Temperature", "Volume", "Pressure"]
SHEARS = ("XY", "XZ", "YZ")
LEAST_RESOLVED = 0.2  # of a correlation that is left after one frame


class Run:
    """Terms over a run, as samples for statistics."""

    def __init__(self, energies: Energies) -> None:
        self.energies, self.steps = energies, energies.steps
        gaps = np.diff(self.steps)
        if (gaps < 0).any() or (len(gaps) and not gaps.any()):  # a joined file may well repeat the step at a seam
            warn(
                f"The step numbers do not go on at {energies.times[1 + gaps.argmin()]:g} ps, so frames count as steps."
            )
            self.steps = np.arange(len(self.steps))
        self._gapless = bool(len(gaps) and (energies.counts[1:] > 1).all() and (energies.spans[1:] == gaps).all())

    def is_summed(self, column: int) -> bool:
        """Whether the file's sums cover every step. Some terms are never summed, and have zeros there."""
        return self._gapless and bool(self.energies.sums[1:, column].any() or not self.energies.values[:, column].any())

    def frames(self, column: int) -> Sampled:
        return Sampled.single(self.steps, self.energies.values[:, column])

    def samples(self, column: int) -> Sampled:
        """All that the file knows of a term. The first frame's sums are of earlier steps, so it counts once."""
        if not self.is_summed(column):
            return self.frames(column)
        read = self.energies
        return Sampled(
            self.steps,
            np.append(1, read.spans[1:]),
            np.append(1, read.counts[1:]),
            np.append(read.values[0, column], read.sums[1:, column]).astype(float),
            np.append(0.0, read.squares[1:, column]),
        )

    def __getitem__(self, name: str) -> Sampled:
        return self.samples(self.energies.names.index(name))

    def shear_stresses(self, smoothed: bool = False) -> Array:
        """The three symmetrised off-diagonal pressures: at each frame, or `smoothed` over the steps before it."""

        def pressure(axes: str) -> Array:
            return self[f"Pres-{axes}"].means if smoothed else self.energies[f"Pres-{axes}"].astype(float)

        return np.column_stack([(pressure(axes) + pressure(axes[::-1])) / 2 for axes in SHEARS])

    def excess_pressure(self) -> Array:
        """The pressure less its mean, as one column."""
        return np.asarray(self.energies["Pressure"].astype(float)[:, None] - self["Pressure"].mean)


class EnergyInput(Part):
    """The part of a tool that reads energy files, and the pressures for a viscosity."""

    energy_files: list[Path] = option("Energy file; several are read as one run", file="ener.edr", flag="f")
    structure_file: Path | None = option(
        "Structure whose box gives the volume for a viscosity", file="topol.tpr", suffixes=(".gro", ".pdb"), flag="s"
    )
    volume: float | None = option("Volume for a viscosity, if the energy file has none", unit="nm^3", above=0)
    begin: float | None = option("Time of the first frame to use", in_time_unit=True, flag="b")
    end: float | None = option("Time of the last frame to use", in_time_unit=True, flag="e")

    @property
    def path(self) -> Path:
        """The first file, which stands for the run in messages."""
        return self.energy_files[0]

    @property
    def term_names(self) -> Sequence[str]:
        return Energies.names_in(self.path)

    def spacing(self, times: Array) -> float:
        """The time between frames. Uneven ones are refused, with the file's name."""
        return even_spacing(times, str(self.path))

    def read(self, terms: Sequence[str | int], paths: Sequence[Path] = ()) -> Energies:
        paths = paths or self.energy_files
        energies = selana.read_energies(paths, terms, self.begin, self.end)
        for frame, column in np.argwhere(~np.isfinite(energies.values))[:1]:
            raise SelanaError(
                f"{', '.join(map(str, paths))}: {energies.names[column]} is not a finite number at "
                f"{energies.times[frame]:g} ps. Leave that frame out with -b or -e."
            )
        return energies

    def ask_volume(self, questions: Questions) -> None:
        """Leaves `volume` None if the energy file has it."""
        names = self.term_names
        if missing := [name for name in VISCOSITY_TERMS if name not in (*names, "Volume")]:
            raise SelanaError(f"A viscosity needs {', '.join(missing)}, which {self.path} does not hold.")
        if "Volume" in names:
            if self.volume:
                raise SelanaError(f"-volume is for runs at constant volume, and {self.path} holds its own.")
            warn("This run has pressure coupling, which disturbs the pressure's fluctuations and so the viscosity.")
        elif not self.volume:
            path = self.structure_file
            self.volume = _box_volume(path) if path else _typed_volume(questions.word("Box volume (nm^3)"))

    def read_pressures(self) -> Run:
        """The `VISCOSITY_TERMS`, with a constant volume filled in."""
        read = self.read([name for name in VISCOSITY_TERMS if name != "Volume" or not self.volume])
        if self.volume:
            at = VISCOSITY_TERMS.index("Volume")
            read = replace(
                read,
                names=VISCOSITY_TERMS,
                units=[*read.units[:at], "nm^3", *read.units[at:]],
                values=np.insert(read.values, at, self.volume, axis=1),
                sums=np.insert(read.sums, at, 0, axis=1),
                squares=np.insert(read.squares, at, 0, axis=1),
            )
        if len(read.times) < 4:
            raise SelanaError(f"A viscosity needs many frames, and {self.path} has {len(read.times)} in use.")
        if not read["Temperature"].mean() > 0:
            raise SelanaError(f"A viscosity needs a temperature above 0 K, which {self.path} does not have.")
        return Run(read)


def sampling_doubt(kind: str, curve: Array, spacing: float) -> str:
    """Why the frames cannot give the integral of this pressure correlation; empty if they can."""
    if abs(curve[1]) >= LEAST_RESOLVED * curve[0]:
        return ""
    return (
        f"Frames {spacing:g} ps apart miss the decay of the pressure's correlation, so they give no true "
        f"{kind.lower()} viscosity. Write energies more often (nstenergy)."
    )


def _box_volume(path: Path) -> float:
    volume = selana.load(path).reference.volume
    if not volume > 0:
        raise SelanaError(f"{path} has no box. Give the volume with -volume.")
    return volume


def _typed_volume(word: str | None) -> float:
    try:
        volume = float(word or "nan")
    except ValueError:
        volume = math.nan
    if not 0 < volume < math.inf:
        answer = f", and '{word}' is not one" if word else ""
        raise SelanaError(f"The energy file holds no volume{answer}. Give it in nm^3 with -volume, or a box with -s.")
    return volume

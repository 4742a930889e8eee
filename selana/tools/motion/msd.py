"""`selana msd`"""

from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import ClassVar, Literal

import numpy as np

from selana import (
    Array,
    Block,
    Findings,
    Measurements,
    Output,
    Questions,
    Samples,
    SelanaError,
    Selection,
    System,
    Table,
    Tool,
    TrajectoryAnalysisModule,
    note,
    option,
    warn,
)
from selana.framework.correlation import lag_times
from selana.framework.paths import Paths, Track, box_swings
from selana.numerics.series.diffusion import (
    DIFFUSION_UNIT,
    PER_NM2_PS,
    displacement_tensor,
    mean_square_displacement,
    slope_gaps,
    slopes,
)
from selana.toolbox import Bodies, even_spacing

Axis = Literal["x", "y", "z", "unused", "no"]  # "no" is "unused" in GROMACS 2021
TENSOR = ("xx", "yy", "zz", "yx", "zx", "zy")
OLDER_FLAGS = {"-rmcomm", "-normcomm", "-mw", "-nomw", "-ten", "-noten", "-ngroup"}
MOST_LONG_STEPS = 0.01  # with more past half the box, some are bound to have been folded back


class Msd(TrajectoryAnalysisModule):
    """The mean square displacement, and the diffusion constant D from its slope.

        MSD(τ) = <|r(t + τ) - r(t)|²> → 2 n D τ

    The mean is over the positions, and over time origins t that are -trestart apart. n is 3, or 2 with -lateral, or 1
    with -type. Positions are put into the box, and paths are sums of their nearest-image steps. That holds in a
    changing box too, whether the frames were wrapped or not. Frames must be evenly spaced, and so close that nothing
    moves half a box between them.

    -o has the lag, and the MSD in nm² of each selection; with -ten, each is followed by xx yy zz yx zx zy. D, in
    1e-5 cm²/s, comes from a straight line between -beginfit and -endfit. Its error is the difference between the two
    halves of that range. With -mol, the molecules' centres of mass are followed, and each gets a D of its own.

    -drift subtracts the motion of a group's centre of mass, such as that of a membrane leaflet. A command without
    -sel that has -rmcomm, -mw, -ten, -ngroup, -type no or -lateral no is read as by GROMACS 2021: groups come from the
    pipe, -o is always written, atoms are weighted by mass, and times are typed in the unit of -tu. Each molecule's line
    is then fitted to all lags above 0, or those from -beginfit to -endfit, weighted by their numbers of origins.
    """

    long_blocks = True

    left_out: ClassVar[Mapping[str, str]] = {"pdb": "-mol writes the same diffusion constants as a table."}

    sel: list[Selection] = option("Positions to follow", static=True)
    axis: Axis = option("Measure only along this axis", "unused", flag="type")
    lateral: Axis = option("Measure only in the plane normal to this axis", "unused")
    tensor: bool = option("Also write the six elements of the displacement tensor", flag="ten")
    origin_spacing: float = option(
        "Time between origins; 0 makes every frame one", 10.0, unit="ps", least=0, flag="trestart"
    )
    longest_lag: float | None = option("Longest lag", unit="ps", above=0, flag="maxtau")
    fit_begin: float = option(
        "Lag at which the fit begins; -1 for 10% of the longest", -1.0, unit="ps", flag="beginfit"
    )
    fit_end: float = option("Lag at which the fit ends; -1 for 90% of the longest", -1.0, unit="ps", flag="endfit")
    mass_weighted: bool = option("Weight the mean over the positions by their masses", flag="mw")
    remove_drift: bool = option("Remove the drift of the whole system, or that of -drift", flag="rmcomm")
    drift: Selection | None = option("Group whose centre of mass is held still", static=True)
    group_count: int | None = option("Number of selections to ask for", least=1, flag="ngroup")

    curve = Output("msdout.xvg", "Mean square displacement", flag="o")
    by_molecule = Output("diff_mol.xvg", "Diffusion constant of each molecule", extra=True, flag="mol")
    paths = Paths()
    unwrapped = Samples()

    @classmethod
    def dialect(cls, words: Sequence[str]) -> type[Tool]:
        older = OLDER_FLAGS & set(words) or {("-type", "no"), ("-lateral", "no")} & set(pairwise(words))
        return OlderMsd if older and not {"-sel", "-sf"} & set(words) else cls

    def check(self) -> None:
        along, across = (None if axis in ("unused", "no") else axis for axis in (self.axis, self.lateral))
        if bool(along) + bool(across) + self.tensor > 1:
            raise SelanaError("-type, -lateral and -ten exclude one another. Give one of them.")
        self.axes = [i for i, name in enumerate("xyz") if along in (name, None) and name != across]

    def ask(self, questions: Questions) -> None:
        questions.counted_selections("sel", "group_count")
        if self.remove_drift and self.classic:
            questions.selections("drift")

    def prepare(self, system: System) -> None:
        if self.by_molecule.wanted and len(self.sel) > 1:
            raise SelanaError(f"-mol takes one selection, and -sel has {len(self.sel)}.")
        self._plan_lags(system.times)
        split = [(each, each.molecules() if self.by_molecule.wanted else None) for each in self.sel]
        if self.remove_drift and not self.drift:
            self.drift = system.select("all")
        if self.drift:
            split.append((self.drift, Bodies.of_runs([len(self.drift)])))
        for selection, bodies in split:
            if bodies or self.mass_weighted:
                selection.require_mass(bodies or Bodies.of_runs([len(selection)]))
        self.tracks = [Track.of(system, selection, bodies) for selection, bodies in split]
        self.paths.follow(self.tracks, self.unwrapped.absorb, rewrap=not box_swings(system))

    def _plan_lags(self, times: Array) -> None:
        self.spacing = even_spacing(times)
        self.every = max(1, round(self.origin_spacing / self.spacing))
        if self.origin_spacing and abs(self.every * self.spacing / self.origin_spacing - 1) > 1e-3:
            note(
                f"Frames are {self.spacing:g} ps apart, so the time origins are {self.every * self.spacing:g} ps apart."
            )
        self._fit_range(self._lag_count(len(times)))

    def _lag_count(self, frames: int) -> int:
        return frames if self.longest_lag is None else min(frames, int(self.longest_lag / self.spacing + 1e-3) + 1)

    def _fit_range(self, lags: int) -> slice:
        first, last = (
            round((lags - 1) * share) if time < 0 else min(lags - 1, round(time / self.spacing))
            for time, share in ((self.fit_begin, 0.1), (self.fit_end, 0.9))
        )
        if last <= first:
            raise SelanaError(
                f"A fit from {first * self.spacing:g} to {last * self.spacing:g} ps has fewer than two points: lags go "
                f"up to {(lags - 1) * self.spacing:g} ps in steps of {self.spacing:g}. "
                "Check -beginfit, -endfit and -maxtau."
            )
        return slice(first, last + 1)

    def analyze_block(self, block: Block) -> Measurements:
        return {"paths": self.paths.measure(block)}

    def finish(self) -> Findings:
        self._warn_of_long_steps()
        lags = self._lag_count(len(self.paths.times))
        fitted, taus = self._fit_range(lags), lag_times(self.spacing, lags)
        summary = [
            f"Along {', '.join('xyz'[axis] for axis in self.axes)}; origins every {self.every * self.spacing:g} ps; "
            f"fit from {taus[fitted][0]:g} to {taus[fitted][-1]:g} ps"
        ]
        if self.drift:
            summary.append(f"The drift of {self.drift.name.strip()} is removed")
        if len(taus[fitted]) < 4:
            warn("The fit has fewer than four points, so the error of D is unknown. It is given as 0.")
        columns, legends = [], list[str]()
        for number, selection in enumerate(self.sel):
            curves, each_molecule = self._curves(number, lags, fitted)
            name = selection.name.strip()
            names = [name, *(f"{name} {element}" for element in TENSOR if self.tensor)]
            dimensions = np.array([len(self.axes)] + [1] * (len(names) - 1))
            constants, errors = (
                fit(curves[fitted], self.spacing) * PER_NM2_PS / (2 * dimensions) for fit in (slopes, slope_gaps)
            )
            legends += map(_described, names, constants, errors)
            columns.append(curves)
        found = {"curve": Table(taus, np.hstack(columns), xlabel="Lag", ylabel="MSD", unit="nm²", legends=legends)}
        summary += legends
        if self.by_molecule.wanted:
            numbers = np.arange(len(each_molecule))
            found["by_molecule"] = Table(
                numbers, each_molecule, xlabel="Molecule", xunit="", ylabel="D", unit=DIFFUSION_UNIT, look="points"
            )
            found["by_molecule"].xvg_extra_lines = 0
            summary += _spread(each_molecule)
        return {**found, "summary": summary}

    def _curves(self, number: int, lags: int, fitted: slice) -> tuple[Array, Array]:
        """A selection's columns of -o, and with -mol each molecule's D."""
        track = self.tracks[number]
        weights = track.masses.astype(float) if self.mass_weighted else np.ones(len(track))
        drift = np.asfortranarray(self.unwrapped[len(self.sel)], float) if self.drift else None
        each_molecule = np.zeros(len(track))

        def summed_curves(items: slice, paths: Array) -> Array:
            if drift is not None:
                paths -= drift
            if len(self.axes) < 3:
                paths = np.asfortranarray(paths[..., self.axes])
            if self.by_molecule.wanted:
                own = mean_square_displacement(paths, lags, self.every)
                each_molecule[items] = self._molecule_slopes(own, fitted) * PER_NM2_PS / (2 * len(self.axes))
                if not self.tensor:
                    return np.asarray(own @ weights[items, None])
            if self.mass_weighted:
                paths *= np.sqrt(weights[items, None])
            if self.tensor:
                tensor = displacement_tensor(paths, lags, self.every)
                return np.column_stack([tensor[:, :3].sum(axis=1), tensor])
            return mean_square_displacement(paths, lags, self.every, total=True)

        return np.asarray(sum(self.unwrapped.map_vectors(summed_curves, number)) / weights.sum()), each_molecule

    def _molecule_slopes(self, curves: Array, fitted: slice) -> Array:
        return slopes(curves[fitted], self.spacing)

    def _warn_of_long_steps(self) -> None:
        for track, unwrapper in zip(self.tracks, self.paths.unwrappers, strict=True):
            if (share := unwrapper.long_steps / unwrapper.steps) > MOST_LONG_STEPS:
                warn(
                    f"Selection '{track.selection.name.strip()}': {share:.0%} of the steps between frames exceed half "
                    "the box. Jumps cannot be told from motion, so D may be too low. Use frames that lie closer."
                )


class OlderMsd(Msd):
    __doc__ = Msd.__doc__
    classic = True

    origin_spacing: float = option(
        "Time between origins; 0 makes every frame one", 10.0, least=0, in_time_unit=True, flag="trestart"
    )
    fit_begin: float = option(
        "Lag at which the fit begins; -1 for 10% of the longest", -1.0, in_time_unit=True, flag="beginfit"
    )
    fit_end: float = option(
        "Lag at which the fit ends; -1 for 90% of the longest", -1.0, in_time_unit=True, flag="endfit"
    )
    mass_weighted: bool = option("Weight the mean over the positions by their masses", True, flag="mw")
    group_count: int | None = option("Number of groups to ask for", 1, least=1, flag="ngroup")

    curve = Output("msd.xvg", "Mean square displacement", always=True, flag="o")

    def check(self) -> None:
        super().check()
        if self.by_molecule.wanted and not self.given("mass_weighted"):
            self.mass_weighted = False  # molecules counted alike

    def _molecule_slopes(self, curves: Array, fitted: slice) -> Array:
        first, end = 1 if self.fit_begin < 0 else max(1, fitted.start), len(curves) if self.fit_end < 0 else fitted.stop
        if end - first < 2:
            raise SelanaError("-mol needs two lags above 0 to fit. Check -beginfit, -endfit and -maxtau.")
        origins = (len(self.paths.times) - 1 - np.arange(first, end)) // self.every + 1
        return slopes(curves[first:end], self.spacing, origins)


def _described(name: str, constant: float, error: float) -> str:
    """In the form that scripts look for in the legends."""
    form = ".4f" if 0.01 < abs(constant) < 1e4 else ".4g"
    return f"D[{name:>10}] = {constant:{form}} (+/- {error:{form}}) ({DIFFUSION_UNIT})"


def _spread(constants: Array) -> list[str]:
    if len(constants) < 2:
        return []
    deviation = constants.std(ddof=1)
    return [
        f"Over {len(constants):,} molecules, D is {constants.mean():.5g} with a standard error of "
        f"{deviation / np.sqrt(len(constants)):.3g} and a deviation of {deviation:.3g} ({DIFFUSION_UNIT})"
    ]

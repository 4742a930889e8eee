"""`selana traj`"""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np

from selana import (
    Array,
    Block,
    Findings,
    Measurements,
    Moments,
    Output,
    Questions,
    Result,
    SelanaError,
    Selection,
    Series,
    Structure,
    System,
    TrajectoryAnalysisModule,
    counted,
    note,
    option,
    warn,
)
from selana.framework.paths import Paths, Track
from selana.model.selection import Field
from selana.toolbox import Spread, length
from selana.tools.motion.atom_averages import SpeedCounts, coloured, sizes_of, vector_table
from selana.tools.motion.subjects import Subject

COLUMNS = (" X", " Y", " Z", " length")
BOX_ELEMENTS = {"XX": 0, "YY": 4, "ZZ": 8, "YX": 3, "ZX": 6, "ZY": 7}
STRUCTURES = "velocity_structure force_structure"
THERMAL = "temperatures translational_energy rotational_energy"
USERS: dict[Field, str] = {  # the outputs that need each field
    "positions": f"coordinates trajectory rotational_energy {STRUCTURES}",
    "velocities": f"velocities {THERMAL} histogram velocity_structure average_velocity",
    "forces": "forces force_structure average_force",
}


class Traj(TrajectoryAnalysisModule):
    """Coordinates, velocities and forces of atoms or of centres of mass; the box; temperatures and kinetic energies.

    -ox, -ov and -of have X, Y and Z of each position in turn. With -com they are for each group's centre of mass, and
    forces are summed. With -mol they are for each molecule: -sel is split into molecules, while a group that is
    answered at the question lists molecule numbers. A frame that lacks what an output needs gives no row there.

        T = Σ m v² / 3 N k,   E_trans = M V² / 2,   E_rot = L · I⁻¹ L / 2

    These are -ot, -ekt and -ekr, which imply -com. N counts the positions, with no allowance for constraints. V is the
    velocity of the centre of mass; the angular momentum L and the inertia tensor I are taken about it.

    -vd counts the speeds in the first group. -av and -af have the mean velocity and force of each of its atoms, and
    -cv and -cf put their sizes in the B-factors of its mean structure. Each of a pair also writes the other.
    """

    classic = True
    long_blocks = True

    sel: list[Selection] = option("Groups to write", masked=True)
    group_count: int = option("Number of groups to ask for, with -com", 1, least=1, flag="ng")
    centre_of_mass: bool = option("Write the centre of mass of each group", flag="com")
    by_molecule: bool = option("Write the centre of mass of each molecule", flag="mol")
    pbc: bool = option("Make molecules whole for centres of mass", True)
    whole_molecules: bool = option("Make molecules whole for single atoms too", flag="rmpbc")
    nojump: bool = option("Undo jumps across the box")
    x: bool = option("Write the x components", True)
    y: bool = option("Write the y components", True)
    z: bool = option("Write the z components", True)
    lengths: bool = option("Write the lengths of the whole vectors", flag="len")
    full_precision: bool = option("Write ten decimals, and not seven digits", flag="fp")
    bin_width: float = option("Bin width of -vd, which it implies", 1.0, unit="nm/ps", above=0, flag="bin")
    structure_time: float = option(
        "Time of the frame to show in -cv and -cf; -1 for the mean", -1.0, unit="ps", flag="ctime"
    )
    scale: float = option("Factor for the B-factors; 0 makes the largest 10", 0.0)

    coordinates = Series("coord.xvg", "Coordinates", label="Coordinate", unit="nm", skip_empty=True, flag="ox")
    trajectory = Output("coord.xtc", "Coordinates", kind=Structure, extra=True, flag="oxt")
    velocities = Series("veloc.xvg", "Velocity", unit="nm/ps", skip_empty=True, extra=True, flag="ov")
    forces = Series("force.xvg", "Force", unit="kJ/mol/nm", skip_empty=True, extra=True, flag="of")
    boxes = Series(
        "box.xvg", "Box vector elements", label="Length", unit="nm", legends=list(BOX_ELEMENTS), extra=True, flag="ob"
    )
    temperatures = Series("temp.xvg", "Temperature", unit="K", skip_empty=True, extra=True, flag="ot")
    translational_energy = Series(
        "ektrans.xvg", "Energy of translation", unit="kJ/mol", skip_empty=True, extra=True, flag="ekt"
    )
    rotational_energy = Series(
        "ekrot.xvg", "Energy of rotation", unit="kJ/mol", skip_empty=True, extra=True, flag="ekr"
    )
    histogram = SpeedCounts("veldist.xvg", "Distribution of speeds", extra=True, flag="vd")
    velocity_structure = Output("veloc.pdb", "Mean velocity", kind=Structure, extra=True, flag="cv")
    force_structure = Output("force.pdb", "Mean force", kind=Structure, extra=True, flag="cf")
    average_velocity = Output("all_veloc.xvg", "Mean velocity", extra=True, flag="av")
    average_force = Output("all_force.xvg", "Mean force", extra=True, flag="af")
    paths = Paths()
    movie, movie_marks = Series(skip_empty=True), Series(skip_empty=True)  # for -oxt: positions; steps and boxes
    mean_position, mean_velocity, mean_force = Moments(), Moments(), Moments()

    @property
    def _series(self) -> list[Series]:
        return [getattr(self, name) for name in ("coordinates", "velocities", "forces", "boxes", *THERMAL.split())]

    def check(self) -> None:
        self.columns = [number for number, shown in enumerate((self.x, self.y, self.z, self.lengths)) if shown]
        if not self.columns and self.uses(f"coordinates velocities forces {STRUCTURES}"):
            raise SelanaError("-nox, -noy and -noz leave nothing to write. Keep a component, or add -len.")
        if self.given("bin_width") and not self.histogram.wanted:
            outputs = [getattr(self, name) for name, declared in self.outputs.items() if declared.file]
            from_python = any(each.wanted and not each.paths for each in outputs)
            self.histogram.request(True if from_python else self.histogram.file)
        for pair in ((self.velocity_structure, self.average_velocity), (self.force_structure, self.average_force)):
            for one, other in (pair, pair[::-1]):
                if one.wanted:
                    other.request_beside(one)
        if not self.uses(" ".join(["boxes", *USERS.values()])):
            note("Name an output, such as -ox. Without one, only the box is described.")
            self.boxes.wanted = True
        self.centre_of_mass = bool(self.uses(f"centre_of_mass by_molecule {THERMAL}"))
        if self.uses(USERS["velocities"]) or self.uses(USERS["forces"]):
            self.needs = ()
        if self.by_molecule and not self.given("sel"):
            self.default_index = "index.ndx"

    def ask(self, questions: Questions) -> None:
        several = self.centre_of_mass and not self.by_molecule
        if self.group_count > 1 and not several and not self.given("sel"):
            warn("-ng counts only with -com and without -mol, so one group is taken.")
        static = bool(self.uses(f"nojump {STRUCTURES}"))
        questions.counted_selections("sel", "group_count", None if several else 1, static=static)
        if not self.centre_of_mass and any(each.points.present for each in self.sel):
            questions.selections("sel", static=True)  # refuses it: columns cannot come and go
        if not self.given("whole_molecules"):
            self.whole_molecules = self.pbc and (self.centre_of_mass or any(each.kind != "atom" for each in self.sel))
        self.pbc = self.pbc or self.nojump

    def prepare(self, system: System) -> None:
        for field, users in USERS.items():
            if self.uses(users):
                len(system.treated(needs=(field,)))  # refuses a trajectory without any
        if self.rotational_energy.wanted:
            len(system.treated(needs=("positions", "velocities")))
        if (self.given("boxes") or self.nojump) and not system.first_frame.box.any():
            raise SelanaError(f"-{'nojump' if self.nojump else 'ob'} needs a box, and {system.trajectory} has none.")
        self.subjects = [self._subject(each, system) for each in self.sel]
        self.weighted = self.centre_of_mass and self.uses(f"coordinates trajectory velocities {THERMAL}")
        for each in self.subjects:
            if self.weighted and each.bodies:
                each.selection.require_mass(each.bodies)
        self._label_columns()
        self.histogram.width, self.box = self.bin_width, system.configuration.box
        self.shown_time = self._time_to_show(system) if self.uses(STRUCTURES) else None
        self.tracks = [Track.of(system, each.selection) for each in self.subjects if self.nojump]
        self.paths.follow(self.tracks, self._take_unwrapped, on_lattice=True)

    def _subject(self, selection: Selection, system: System) -> Subject:
        if not self.by_molecule:
            return Subject.as_a_whole(selection) if self.centre_of_mass else Subject.each_position(selection)
        return Subject.each_molecule(selection) if self.given("sel") else Subject.numbered_molecules(selection, system)

    def _label_columns(self) -> None:
        names = [name for each in self.subjects for name in each.names]
        for series in (self.coordinates, self.velocities, self.forces):
            if series.wanted:
                series.legends = [name + COLUMNS[column] for name in names for column in self.columns]
                series.xvg_legends = series.legends  # however many, as in GROMACS
                series.title = f"{series.title} of the centre of mass" if self.centre_of_mass else series.title
        self.velocities.label, self.forces.label = "Velocity", "Force"
        self.temperatures.legends = self.translational_energy.legends = self.rotational_energy.legends = names
        for series in self._series:
            series.decimals = 10 if self.full_precision else None

    def _time_to_show(self, system: System) -> float | None:
        times = system.treated(needs=("positions",)).times
        if self.structure_time < 0:
            if len(times) > 1 and self.box.any() and not self.nojump:
                warn("Atoms that cross the box spoil the mean structure of -cv and -cf. Consider -nojump or -ctime.")
            return None
        nearest = float(times[np.abs(times - self.structure_time).argmin()])
        if abs(nearest - self.structure_time) > 1e-6 * self.structure_time:
            raise SelanaError(
                f"-ctime: no frame at {self.structure_time:g} ps has coordinates. The nearest is at {nearest:g}."
            )
        return nearest

    def analyze_block(self, block: Block) -> Measurements:
        masses = [self._masses(block, each.selection) for each in self.subjects]
        boxes = block.upright_boxes() if self.boxes.wanted else block.unturned_boxes
        found: dict[str, Any] = {"boxes": boxes.reshape(-1, 9)[:, list(BOX_ELEMENTS.values())]}
        if self.uses(USERS["velocities"]):
            found |= self._of_velocities(block, masses)
        if self.uses(USERS["forces"]):
            forces = [(each, block.forces(each.selection), block.present(each.selection)) for each in self.subjects]
            found["forces"] = [self._chosen(each.sums(vectors, present)) for each, vectors, present in forces]
            found["mean_force"] = forces[0][1] if self.average_force.wanted else None
        if self.uses(USERS["positions"]):
            velocities = [block.velocities(each.selection) for each in self.subjects if self.rotational_energy.wanted]
            marks = np.column_stack([block.steps, boxes.reshape(-1, 9)])
            if self.nojump:
                return found | {"paths": self.paths.measure(block, block.times, marks, *velocities)}
            positions = [block[each.selection] for each in self.subjects]
            found |= self._of_positions(block.times, marks, positions, velocities, masses)
        return found

    def _masses(self, block: Block | None, selection: Selection) -> Array:
        if not self.weighted:
            return np.empty(0)
        return block.masses(selection) if block and selection.dynamic else selection.masses

    def _chosen(self, vectors: Array) -> Array:
        if self.lengths:
            vectors = np.concatenate([vectors, length(vectors)[..., None]], axis=2)
        return vectors if len(self.columns) == vectors.shape[2] else vectors[..., self.columns]

    def _of_velocities(self, block: Block, masses: list[Array]) -> Measurements:
        found = defaultdict[str, list[Array]](list)
        for each, weights in zip(self.subjects, masses, strict=True):
            velocities, present = block.velocities(each.selection), block.present(each.selection)
            if self.velocities.wanted:
                found["velocities"].append(self._chosen(each.means(velocities, weights)))
            if self.temperatures.wanted and each.bodies:
                found["temperatures"].append(each.bodies.temperatures(velocities, weights, present))
            if self.translational_energy.wanted and each.bodies:
                found["translational_energy"].append(each.bodies.translational_energies(velocities, weights))
        first = self.subjects[0].selection
        if self.histogram.wanted:
            found["histogram"] = [block.only_present(first, length(block.velocities(first)))]
        if self.average_velocity.wanted:
            found["mean_velocity"] = [block.velocities(first)]
        return found

    def _of_positions(
        self, times: Array, marks: Array, positions: list[Array], velocities: list[Array], masses: list[Array]
    ) -> dict[str, list[Array]]:
        found = {}
        if self.uses("coordinates trajectory"):
            written = [each.means(*own) for each, *own in zip(self.subjects, positions, masses, strict=True)]
            if self.coordinates.wanted:
                found["coordinates"] = [self._chosen(each) for each in written]
            if self.trajectory.wanted:
                xyz = np.concatenate(written, axis=1)
                absent = np.isnan(xyz).any(axis=(1, 2))[:, None]
                found["movie"] = [np.where(absent[..., None], np.float32(np.nan), xyz)]
                found["movie_marks"] = [np.where(absent, np.nan, marks)]
        if self.rotational_energy.wanted:
            states = zip(self.subjects, positions, velocities, masses, strict=True)
            found["rotational_energy"] = [
                each.bodies.rotational_energies(*state) for each, *state in states if each.bodies
            ]
        if self.uses(STRUCTURES):
            shown = np.full(len(times), True) if self.shown_time is None else times == self.shown_time
            found["mean_position"] = [np.where(shown[:, None, None], positions[0], np.nan)]
        return found

    def _take_unwrapped(self, sets: list[Array]) -> None:
        """With -nojump, a frame's positions are known only after those before it, so they are measured here."""
        count = len(self.subjects)
        positions, (times, marks, *velocities) = sets[:count], sets[count:]
        masses = [self._masses(None, each.selection) for each in self.subjects]
        for name, measured in self._of_positions(times, marks, positions, velocities, masses).items():
            collector = getattr(self, name)
            collector.take(times, collector.reduce(measured))

    def finish(self) -> Findings:
        found: dict[str, Result] = {}
        summary = list(self._means())
        if self.trajectory.wanted:
            found["trajectory"] = self._movie()
        first = self.subjects[0].selection
        for table, structure, moments, what, unit in (
            (self.average_velocity, self.velocity_structure, self.mean_velocity, "velocity", "nm/ps"),
            (self.average_force, self.force_structure, self.mean_force, "force", "kJ/mol/nm"),
        ):
            if table.wanted:
                sizes = sizes_of(moments[0].mean, self.columns)
                found[table.name] = vector_table(moments[0].mean, what, unit)
                found[structure.name] = coloured(first, self.mean_position[0].mean, self.box, sizes, self.scale)
                top = int(np.abs(sizes).argmax())
                summary.append(f"The largest mean {what} is {abs(sizes[top]):.6g} {unit}, of {first.labels[top]}")
        return {**found, "summary": summary}

    def _means(self) -> Iterator[str]:
        for each in self.subjects:
            count, noun = (len(each.names), "molecule") if self.by_molecule else (len(each.selection), "position")
            yield f"{each.selection.name.strip()}: {'up to ' * each.selection.dynamic}{counted(count, noun)}"
        for series in self._series:
            if series.wanted and 0 < len(series.legends) <= 12 and len(series.times):
                means = zip(series.legends, Spread.of(np.asarray(series.values)).mean, strict=True)
                yield f"{series.title}, mean in {series.unit}: " + ", ".join(
                    f"{name} {mean:.5g}" for name, mean in means
                )

    def _movie(self) -> Structure:
        atoms, marks = np.concatenate([each.named_atoms for each in self.subjects]), self.movie_marks.values
        if not len(marks):
            raise SelanaError("-oxt: there is no frame in which every group has atoms.")
        xyz, boxes = self.movie.values.reshape(len(marks), -1, 3), marks[:, 1:].reshape(-1, 3, 3)
        return Structure(self.sel[0].topology, atoms, xyz, boxes, times=self.movie.times, steps=marks[:, 0].astype(int))

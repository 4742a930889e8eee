"""The steps of a treatment, against brute force and made-up systems whose answers are known."""

import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import selana
from selana import SelanaError, Series, Step, TrajectoryAnalysisModule, option
from selana.formats.reader import MemoryReader
from selana.formats.trajectory import Trajectory, Window
from selana.framework.job import Job
from selana.framework.measuring import Work
from selana.framework.questions import Answers
from selana.steps import Center, Fit, Wrap
from selana.tools import Density, Distance, Gyrate, Pairdist, Rdf, Rms, Trjconv
from selana.tools import Trajectory as Coordinates
from tests.support import WITH_SELANA, brute_distances, brute_nearest_images, coordinates, made_up, public_file


def boxes_of(system):
    return np.array([frame.box for frame in system], float)


def assert_images(first, second, boxes):
    """Each atom has moved by a lattice vector."""
    fractions = (first - second) @ np.linalg.inv(boxes)
    np.testing.assert_allclose(fractions, np.rint(fractions), atol=1e-4)


@pytest.mark.parametrize(("unit", "points"), [("atom", "all"), ("res", "res_com of all"), ("mol", "mol_com of all")])
@pytest.mark.parametrize("shape", ["rect", "tric", "compact"])
def test_wrap_fills_its_cell_with_images(example, unit, points, shape):
    system, boxes = example.treated(treat=f"translate 7 -9 3; wrap {shape} {unit}"), boxes_of(example)
    assert_images(coordinates(system), coordinates(example) + np.array([7, -9, 3]), boxes)
    found = coordinates(system, points).astype(float)
    if shape == "compact":
        offsets = found[3] - boxes[3].sum(axis=0) / 2
        lengths = [np.linalg.norm(each, axis=1) for each in (offsets, brute_nearest_images(offsets, boxes[3]))]
        np.testing.assert_allclose(*lengths, atol=1e-4)
    else:
        fractions = found @ np.linalg.inv(boxes) if shape == "tric" else found / boxes.diagonal(0, 1, 2)[:, None]
        assert -1e-5 < fractions.min() < fractions.max() < 1 + 1e-5


def test_center_takes_the_middle_of_the_extent_or_a_given_centre(example):
    middles = boxes_of(example).sum(axis=1) / 2
    helix = coordinates(example.treated(treat="center mol 1"), "mol 1")
    np.testing.assert_allclose((helix.min(axis=1) + helix.max(axis=1)) / 2, middles, atol=1e-5)
    by_mass = coordinates(example.treated(treat="center zero com of mol 1"), "com of mol 1")
    np.testing.assert_allclose(by_mass, 0, atol=1e-5)
    with pytest.raises(SelanaError, match="At 0 ps, 'x > 99' is empty"):
        example.treated(treat="center x > 99")[0]


@pytest.fixture
def tumbling(tmp_path):
    """A rigid body that turns and moves, from the place that it has in the structure."""
    random = np.random.default_rng(3)
    body = np.round(random.normal(size=(6, 3)) * 0.4, 3)
    turns, places = Rotation.random(9, rng=random).as_matrix(), random.uniform(3, 7, (9, 1, 3))
    atoms = [(1, "BOD", name) for name in "CCNOSC"]
    return made_up(tmp_path, atoms, [body + 5, *(body @ turns + places)])


@pytest.mark.parametrize("motion", ["", "rot+trans", "progressive"])
def test_a_fit_lays_the_body_where_the_structure_has_it(tumbling, motion):
    found = coordinates(tumbling.treated(treat=f"translate 1 2 3; fit {motion} all"))
    np.testing.assert_allclose(found, np.broadcast_to(coordinates(tumbling)[0], found.shape), atol=1e-5)


def test_the_narrower_fits(tumbling):
    before, masses = coordinates(tumbling), tumbling.select("all").masses
    centres = np.average(before, axis=1, weights=masses)[:, None]
    found = {
        motion: coordinates(tumbling.treated(treat=f"fit {motion} all")) for motion in ("translation", "transxy", "xy")
    }
    np.testing.assert_allclose(found["translation"], before - centres + centres[0], atol=1e-5)
    np.testing.assert_allclose(found["transxy"], before - (centres - centres[0]) * [1, 1, 0], atol=1e-5)
    np.testing.assert_allclose(found["xy"][..., 2], before[..., 2], atol=1e-6)
    tries = Rotation.from_euler("z", np.arange(3600)[:, None] / 10, degrees=True).as_matrix()
    least = ((((before[4] - centres[4]) @ tries - (before[0] - centres[0]))[..., :2] ** 2).sum(axis=2) @ masses).min()
    assert ((found["xy"][4] - before[0])[:, :2] ** 2).sum(axis=1) @ masses == pytest.approx(least, rel=1e-4)


@pytest.mark.parametrize("atoms", ["all", "protein and not hydrogen", "mol 1 and name CA"])
def test_a_fit_to_a_file_finds_its_atoms_there(peptide, atoms):
    system = selana.load("topol.tpr", "traj.xtc")
    selana.run(system, Trjconv(sel=atoms, pbc="whole", trans=(1, 2, 3), dump=system.times[5], o="target.pdb"))
    text = "resindex 1 to 16 and name CA" if atoms != "mol 1 and name CA" else atoms
    found = coordinates(system.treated(treat=f"fit {text} to target.pdb"), text)[5]
    np.testing.assert_allclose(found, coordinates(system, text)[5] + [1, 2, 3], atol=2e-4)


def test_a_fit_changes_no_periodic_distance(example):
    tools = Pairdist(ref="mol 1", sel="resname ETH", selgrouping="mol"), Rdf(ref="resname NA", sel="name OW", rmax=1.5)
    plain = selana.run(example, *tools)
    for treat in ("center protein; wrap; fit mol 2", "fit mol 2; wrap res tric"):
        fitted = selana.run(example, *tools, treat=treat)
        np.testing.assert_allclose(fitted[0].o.y, plain[0].o.y, atol=1e-5)
        np.testing.assert_allclose(fitted[1].o.y.cumsum(), plain[1].o.y.cumsum(), rtol=2e-3)


def test_a_fit_turns_velocities_forces_and_the_box_alike(water):
    system = selana.load("topol.tpr", "traj.trr").treated(needs=("forces",))
    some, before, after = system.select("resindex 1 to 9"), system[-1], system.treated(treat="fit resindex 1")[-1]
    turn = np.linalg.solve(before.box.astype(float), after.box)
    assert np.trace(turn) < 2.9
    for field in ("velocities", "forces"):
        expected = getattr(before, field)(some) @ turn
        np.testing.assert_allclose(getattr(after, field)(some), expected, atol=1e-5 * np.abs(expected).max())
    np.testing.assert_allclose(np.diff(after[some], axis=0), np.diff(before[some], axis=0) @ turn, atol=1e-5)


def test_a_complex_is_fitted_on_the_structure_put_together_in_the_same_way(example):
    together = selana.run(example, Rms(sel="backbone", cluster="protein")).o.y
    found = selana.run(example, Rms(sel="backbone", fit="none", treat="auto; fit backbone")).o.y
    np.testing.assert_allclose(found, together, atol=1e-5)


def test_tools_that_slice_the_box_refuse_a_turned_one(bilayer, command):
    for line in (
        "density -sel all",
        "density -d x -sel all",
        "gyrate -nz 2 -sel all",
        "rdf -xy -ref all -sel all",
        "traj -ob -sel all",
    ):
        assert "needs an upright box" in command(f"{line} -s topol.tpr -f traj.xtc -treat 'fit mol 1'", status=1).err
    system = selana.load("topol.tpr", "traj.xtc")
    plain, turned = (selana.run(system, Density(sel="all", treat=treat)).o.y for treat in (None, "fit xy mol 1"))
    np.testing.assert_allclose(turned, plain, rtol=0.01)


@pytest.fixture
def walk(tmp_path):
    """The true paths of atoms in a breathing, slanted box, and a system that holds them wrapped."""
    random = np.random.default_rng(5)
    boxes = np.array([[3, 0, 0], [1, 3, 0], [-1, 1, 3]]) * random.uniform(0.99, 1.01, (300, 1, 1))
    fractions = 0.5 + np.cumsum(random.normal(size=(300, 20, 3)) * 0.05, axis=0)
    system = made_up(tmp_path, [(n, "AR", "AR") for n in range(20)], fractions % 1 @ boxes, boxes)
    return fractions @ boxes, system


def test_nojump_gives_the_true_paths_however_the_frames_are_reached(walk):
    paths, system = walk
    unwrapped = system.treated(treat="nojump")
    np.testing.assert_allclose(found := coordinates(unwrapped), paths, atol=1e-5)
    assert np.array_equal(unwrapped[217][system.select("all")], found[217])
    assert np.array_equal(coordinates(selana.load("conf.gro", "traj.trr", dt=70, treat="nojump")), found[::70])
    for nt in (1, 3):
        beside, ours = selana.run(
            system, Coordinates(select="all", ox=True), Coordinates(select="atomnr 3 4", ox=True, treat="nojump"), nt=nt
        )
        assert np.array_equal(ours.ox.y, found[:, 2:4].reshape(300, -1))
        assert beside.ox.y.max() < 5


def test_nojump_keeps_the_frames_before_damage(walk):
    paths, _ = walk
    data = bytearray(Path("traj.trr").read_bytes())
    at = len(data) // 300 * 124 - 4
    data[at : at + 4] = b"\x7f\xc0\0\0"
    Path("traj.trr").write_bytes(data)
    with pytest.raises(selana.PartialResults, match="frame 123") as caught:
        selana.run(selana.load("conf.gro", "traj.trr", dt=2), Coordinates(select="all", ox=True, treat="nojump"))
    np.testing.assert_allclose(caught.value.results.ox.y, paths[:123:2].reshape(62, -1), atol=1e-5)


def work_for(system, *tools):
    jobs = [Job(tool, system) for tool in tools]
    for job in jobs:
        job.prepare(Answers())
    return Work(jobs[0].system, jobs)


def test_only_the_atoms_in_use_are_read_and_moved_and_equal_treatments_are_shared(example):
    tools = [Distance(select=f"atomnr 1 {last}", treat="center mol 1; wrap; fit mol 1") for last in (9, 400)]
    (plan,) = work_for(example, *tools).plans
    assert plan.count == len(example.select("protein"))
    assert plan.stages[-1].atoms.tolist() == [0, 8, 399]
    assert len(work_for(example, *(Gyrate(sel="protein", treat=each) for each in ("auto", "auto", "wrap"))).plans) == 2


@pytest.mark.parametrize(
    "treat", ["auto", "cluster protein; center protein; wrap res rect; fit xy mol 2", "nojump; wrap"]
)
def test_a_few_atoms_come_out_as_they_do_among_all(example, treat):
    system, atoms = example.treated(treat=treat), [3, 300, 470, 2001, 5730]
    everything = coordinates(system)
    for atom in atoms:
        assert np.array_equal(coordinates(system, [atom])[:, 0], everything[:, atom])


def scattered(system, positions, box, frames=12):
    """The system at random places, with every atom put back into the box."""
    shifts = np.random.default_rng(1).uniform(-1, 1, (frames, 1, 3)) @ box
    moved = (positions + shifts) @ np.linalg.inv(box) % 1 @ box
    reader = MemoryReader(Path("made up"), {"positions": moved}, np.tile(box, (frames, 1, 1)), np.arange(frames) * 1.0)
    return replace(system, trajectory=Trajectory([reader], Window()))


def bonded(parts, box):
    """A system of (residue name, positions, atoms in a residue), each a molecule with its atoms bonded in a row."""
    from selana.formats.force_fields import bonded_topology
    from selana.framework.layout import Layout
    from selana.model.residues import GROMACS_CLASSES
    from selana.model.topology import Configuration, number_runs
    from selana.selection.group_names import GroupNames

    positions, molecules = (
        np.vstack([xyz for _, xyz, _ in parts]),
        np.repeat(range(len(parts)), [len(each[1]) for each in parts]),
    )
    residues = number_runs(molecules, np.concatenate([np.arange(len(xyz)) // size for _, xyz, size in parts]))
    columns = {
        "resnames": np.array([name for name, _, _ in parts])[molecules],
        "resindex": residues,
        "resnrs": residues,
    }
    first = np.flatnonzero(np.diff(molecules) == 0)
    topology = bonded_topology("made up", columns | {"names": np.full(len(positions), "C")}, np.c_[first, first + 1])
    layout, names = Layout(topology, "made up", len(positions)), GroupNames(topology, GROMACS_CLASSES)
    return scattered(
        selana.System(Configuration(topology, positions, None, box), None, layout, names), positions, box
    ), positions


def rod(start, end, count=40):
    return np.linspace(start, end, count)


DODECAHEDRON = np.array([[7, 0, 0], [0, 7, 0], [3.5, 3.5, 4.95]])
WATERS = [("SOL", rod(at, at + 0.05, 3), 3) for at in np.random.default_rng(2).uniform(0, 7, (60, 3))]
COMPLEXES = {
    # Their centres are nearer in another image than in the one in which they touch.
    "dimer": [("ALA", rod([0, 0, 0], [3.1, 0, 0]), 4), ("ALA", rod([3.4, 0, 0], [5.5, 3, 0]), 4)],
    "ligand": [("ALA", rod([0, 0, 0], [5.6, 5.6, 0], 90), 4), ("LIG", rod([5.8, 5.8, 0], [5.9, 5.9, 0], 9), 9)],
    "DNA": [("DA", rod([0, 0, 0], [6, 6, 0], 80), 4), ("DT", rod([6.2, 6, 0.3], [0.2, 0, 0.3], 80), 4)],
}


@pytest.mark.parametrize("name", COMPLEXES)
def test_auto_keeps_a_complex_as_it_was_built(name):
    system, built = bonded(COMPLEXES[name] + WATERS, DODECAHEDRON)
    count, middle = sum(len(each[1]) for each in COMPLEXES[name]), DODECAHEDRON.sum(axis=0) / 2
    found = coordinates(treated := system.treated(treat="auto"))[:, :count]
    np.testing.assert_allclose(found - found[:, :1], np.broadcast_to(built[:count], found.shape), atol=1e-4)
    large = coordinates(treated, "not resname SOL LIG")
    np.testing.assert_allclose((large.min(axis=1) + large.max(axis=1)) / 2 - middle, 0, atol=1e-4)
    waters = coordinates(treated, "mol_com of water").reshape(-1, 3)
    np.testing.assert_allclose(
        np.linalg.norm(waters - middle, axis=1), brute_distances([middle], waters, DODECAHEDRON)[0], atol=1e-4
    )


@pytest.mark.parametrize("top", [None, 2.2, 7.2])
@pytest.mark.parametrize("box", [np.diag([6.0, 6, 9]), np.array([[6, 0, 0], [0, 6, 0], [3, 3, 9.0]])])
def test_auto_keeps_a_membrane_in_one_piece(box, top):
    """Alone, with a protein through it, and with one that stands on it."""
    places = [(x, y) for x in np.arange(0.3, 6, 0.6) for y in np.arange(0.3, 6, 0.6)]
    lipids = [("POPC", rod([x, y, 0.1 * side], [x, y, 2 * side], 10), 10) for x, y in places for side in (1, -1)]
    protein = [("ALA", rod([3, 3, top - 4.9], [3, 3, top]), 4)] if top else []
    system, _ = bonded(protein + lipids + WATERS, box)
    treated = system.treated(treat="auto")
    heights = coordinates(treated, "resname POPC")[..., 2]
    np.testing.assert_allclose(np.ptp(heights, axis=1), 4, atol=1e-4)
    centred = coordinates(treated, "protein" if top else "resname POPC")[..., 2]
    np.testing.assert_allclose(centred.mean(axis=1), 4.5, atol=1e-3)


def test_auto_on_a_real_protein_in_water():
    system = selana.load(public_file("adk_oplsaa.tpr"), public_file("adk_oplsaa.xtc"), treat="auto")
    frame, protein = system[-1], system.select("protein")
    assert np.ptp(frame[protein], axis=0).max() < 6.5
    assert np.linalg.norm(frame[system.select("all")] - frame.box.sum(axis=0) / 2, axis=1).max() < 8.05 / 2**0.5 + 0.1


def test_cluster_joins_the_nearest_centres_to_the_most_central_molecule():
    box = np.diag([10.0, 10, 10])
    system, built = bonded([("ETH", rod([x, 5, 5], [x + 0.1, 5, 5], 2), 2) for x in (0, 1, 2.5, 4.5, 7)], box)
    found = coordinates(system.treated(treat="cluster all"))
    np.testing.assert_allclose(found - found[:, :1], np.broadcast_to(built - built[0], found.shape), atol=1e-5)
    central = np.linalg.norm(coordinates(system, "mol_cog of all") - 5, axis=2).argmin(axis=1)
    rows = np.arange(len(found))
    assert np.array_equal(found[rows, 2 * central], coordinates(system)[rows, 2 * central])


def test_the_short_forms(example):
    short = selana.run(example, Coordinates(select="protein", ox=True, cluster="protein"))
    long = selana.run(
        example, Coordinates(select="protein", ox=True, rmpbc=False, treat="whole; cluster touching protein")
    )
    assert np.array_equal(short.ox.y, long.ox.y)


class Lift(Step):
    """Put the lowest atom of a selection at a height."""

    sel: selana.Selection = option("The atoms")
    height: float = option("The height", 0.0)

    def apply(self, draft):
        draft.move(np.outer(self.height - draft[self.sel][..., 2].min(axis=1), [0, 0, 1]))


def test_a_step_of_ones_own_among_the_others(example):
    system = example.treated(treat=[Center("mol 1"), "wrap", Lift("mol 2", height=2)])
    np.testing.assert_allclose(coordinates(system, "mol 2")[..., 2].min(axis=1), 2, atol=1e-6)
    assert str(system.treatment) == "whole; center tric mol 1; wrap mol compact tric; lift 2 mol 2"
    assert example.treated(treat=[Wrap(), Fit("mol 1")]).treatment == example.treated(treat="wrap; fit mol 1").treatment


def test_a_step_from_a_plugin(tmp_path):
    (info := tmp_path / "lifting-1.0.dist-info").mkdir()
    (info / "METADATA").write_text("Metadata-Version: 2.1\nName: lifting\nVersion: 1.0\n")
    (info / "entry_points.txt").write_text(f"[selana.steps]\nlift = {__name__}:Lift\nbroken = nowhere:Step\n")
    env = WITH_SELANA | {"PYTHONPATH": f"{tmp_path}:{Path(__file__).parents[2]}"}
    words = ["trajectory", "-example", "-select", "atomnr 1", "-treat", "lift 2.5 atomnr 1", "-ox"]
    done = subprocess.run([sys.executable, "-m", "selana", *words], capture_output=True, text=True, env=env)
    assert "'broken' (nowhere:Step) is broken" in done.stderr
    assert set(selana.read_tables("coord.xvg")[0][2]) == {2.5}


def test_a_module_may_have_its_own_treat(example):
    class Own(TrajectoryAnalysisModule):
        treat: int = option("Anything", 3)
        o = Series("o.xvg")

        def analyze_frame(self, frame):
            return {"o": self.treat}

    assert selana.run(example, Own(treat=4)).o.y.max() == 4


@pytest.mark.parametrize(
    ("text", "reason", "underlined"),
    [
        ("whole; centre protein", "Did you mean 'center'", "centre"),
        ("wrap mol compat", "Did you mean 'compact'", "compat"),
        ("wrap fit protein", "Is a ';' missing before 'fit'", "fit"),
        ("wrap; center", "center [tric|rect|zero] [mean] SELECTION", "center"),
        ("wrap of", "Something is missing", "wrap of"),
        ("wrap; fit name CA and resnme ALA", "Did you mean 'resname'", "resnme"),
        ("whole; center resname LIG", "matches no atoms", "resname LIG"),
        ("fit x < 2", "changes from frame to frame", "fit x < 2"),
        ("fit atomnr 1 2", "needs at least 3", "fit atomnr 1 2"),
        ("translate 1 2", "takes 3 values", "translate 1 2"),
        ('center name "CA', "quote is not closed", '"'),
    ],
)
def test_errors_point_at_the_mistake(example, text, reason, underlined):
    with pytest.raises(SelanaError) as caught:
        example.treated(treat=text)
    assert reason in str(caught.value)
    assert (caught.value.span.text, str(caught.value.span)) == (text, underlined)


def test_a_range_is_no_file_name(example):
    (*_, fit) = example.treated(treat="fit resnr 1 to 10").treatment.steps
    assert (fit.to, fit.sel.name) == (None, "resnr 1 to 10")


def test_a_batch_its_help_and_its_completion(command):
    Path("jobs.txt").write_text("gyrate -sel protein -o auto.csv\ngyrate -sel protein -treat nojump -o own.csv")
    command("batch jobs.txt -example -treat auto")
    for name, treat in (("auto", "auto"), ("own", "nojump")):
        command(f"gyrate -example -sel protein -treat {treat} -o alone.csv")
        assert Path(f"{name}.csv").read_text() == Path("alone.csv").read_text()
    assert "wrap [atom|res|mol] [rect|tric|compact]" in command("help treat").out
    assert command("completion words rms -treat no").out.split() == ["nojump"]
    assert "-treat auto" in command("gyrate -example -sel protein").err

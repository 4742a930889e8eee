"""What a module's author and a user of Python rely on: order, names, parts, slices, and other libraries' objects."""

import importlib
import subprocess
import sys
from pathlib import Path

import MDAnalysis
import numpy as np
import pytest

import selana
from selana import Part, SelanaError, SelanaWarning, Selection, Series, TrajectoryAnalysisModule, option
from selana.tools import Anaeig, Analyze, Covar, Distance, Gyrate
from tests.support import ROOT, WITH_SELANA

pytestmark = pytest.mark.filterwarnings("error::selana.SelanaWarning")


class Steps(TrajectoryAnalysisModule):
    sel: Selection = option("Atoms", default="name OW")
    moves = Series("moves.xvg", "Moves")
    previous = None

    def analyze_frame(self, frame):
        before, self.previous = self.previous, frame[self.sel]
        return {} if before is None else {"moves": frame.distance(before, self.previous).mean()}


class OrderedSteps(Steps):
    in_order = True


class Listing(TrajectoryAnalysisModule):
    def prepare(self, system):
        self.seen = []

    def analyze_frame(self, frame):
        self.seen.append(frame.index)

    def finish(self):
        return {"summary": str(self.seen)}


@pytest.mark.parametrize("nt", [1, 4])
def test_frames_in_order(peptide, nt):
    system = selana.load("topol.tpr", "protein.xtc")
    xyz = system.positions("name CA")
    expected = [system[row].distance(xyz[row - 1], xyz[row]).mean() for row in range(1, len(system))]
    moves, listed, _ = selana.run(system, OrderedSteps(sel="name CA"), Listing(), Gyrate(sel="mol 1"), nt=nt)
    assert moves.moves[0].tolist() == expected
    assert listed.summary == str(list(range(len(system))))


def test_state_without_order_is_named(example):
    class Appending(Listing):
        count = Series()

        def analyze_frame(self, frame):
            self.seen.append(1)
            return {"count": 1}

    for tool, name in ((Steps(), "previous"), (Appending(), "seen")):
        with pytest.warns(SelanaWarning, match=rf"changes self\.{name} .*in_order"):
            selana.run(example, tool)


def test_a_file_that_the_result_cannot_be_is_refused_before_the_run(example):
    class Mapped(OrderedSteps):
        moves = Series("moves.xpm", "Moves")

        def prepare(self, system):
            raise AssertionError("too late")

    with pytest.raises(SelanaError, match=r"cannot write moves\.xpm"):
        selana.run(example, Mapped(moves="moves.xpm"))


class Scaling(Part):
    factor: float = option("Factor", 2.0, flag="k")
    scaled = Series("scaled.xvg", "Scaled", flag="os")

    def measure(self, value):
        return {"scaled": self.factor * value}


class Times(TrajectoryAnalysisModule):
    scaling = Scaling(factor=3.0)

    def analyze_frame(self, frame):
        return self.scaling.measure(frame.time)


def test_a_part_lends_its_options_and_outputs(example):
    assert selana.run(example, Times()).scaled[0].tolist() == (3 * example.times).tolist()
    assert selana.run(example, Times(k=5, os=True)).os[0].tolist() == (5 * example.times).tolist()


def test_old_and_new_names(example):
    class Released(Distance):
        binw: float = option("Bin width", 0.02)

        def analyze_block(self, block):
            assert self.oav.wanted
            return {"oav": np.full(len(block), self.binw), "overall": np.ones(len(block))}

    found = selana.run(example, Distance(select="name OA HO", oav=True, histogram=True))
    assert found.average is found.oav is found["oav"]
    assert list(found) == ["oav", "oh"]
    assert selana.run(example, Released(select="name OA HO", average=True)).average[0][0] == 0.02
    with pytest.raises(SelanaError, match="two names for one thing"):
        Distance(oav=True, average=True)


def test_slices_are_systems(example):
    whole = selana.run(example, Gyrate(sel="mol 1")).o[0]
    for index in (slice(2, 20, 4), [1, 5, 7], example.times > 60):
        assert np.array_equal(selana.run(example[index], Gyrate(sel="mol 1")).o[0], whole[index])
    assert [frame.index for frame in example[10::-4]] == [10, 6, 2]
    assert next(example[3:]).time == example[3:][0].time == 12
    assert list(example[5:5]) == []
    assert example[::5].positions("name CA").shape == (5, 28, 3)
    assert np.isnan(example.positions("name OW and x < 2")[..., 0]).any()


def test_a_universe(peptide):
    universe = MDAnalysis.Universe("topol.tpr", "traj.xtc")
    universe.trajectory[3]
    ours, theirs = selana.load("topol.tpr", "traj.xtc"), selana.load(universe)
    assert np.array_equal(theirs.times, ours.times)
    radii = [selana.run(each, Gyrate(sel="mol 2"), nt=2).o[0] for each in (ours, theirs)]
    np.testing.assert_allclose(*radii, atol=1e-5)
    assert universe.trajectory.ts.frame == 3


def test_a_topology_with_arrays(example):
    boxes = np.array([frame.box for frame in example])
    for structure in (example.topology, example.files[0]):
        again = selana.load(structure, example.positions(), boxes=boxes, times=example.times)
        assert np.array_equal(again.positions("com of protein"), example.positions("com of protein"))
    with pytest.raises(SelanaError, match=r"shape \(frames, atoms, 3\)"):
        selana.load(None, np.zeros((2, 5, 2)))


def test_results_are_inputs(example):
    selections = {"sel": "name CA and mol 1", "fitsel": "name CA and mol 1"}
    covar = selana.run(example, Covar(**selections))
    projections = selana.run(example, Anaeig(v=covar.v, proj=True, last=1, **selections)).proj
    assert projections[0].y.var() == pytest.approx(covar.o[0][0], rel=1e-3)
    radii = selana.run(example, Gyrate(sel="mol 1")).o
    assert f"{radii[0].mean():.5e}"[:6] in selana.run(Analyze(f=radii)).summary
    assert not list(Path().iterdir())


def test_mypy_knows_the_tools():
    Path("use.py").write_text(
        "import selana\nfrom selana.tools import Distance, Rdf\n"
        "rdf, distance = selana.run(selana.example(), Rdf(ref='all', sel='all'), Distance(select='all', oav=True))\n"
        "reveal_type(distance.average)\n"
        "Rdf(sell='all')\n"
    )
    command = [sys.executable, "-m", "mypy", "--follow-imports=silent", "--cache-dir", ROOT / ".mypy_cache", "use.py"]
    said = subprocess.run(command, capture_output=True, text=True, env=WITH_SELANA | {"MYPYPATH": str(ROOT)}).stdout
    assert "table.Table" in said
    assert 'use.py:5: error: Unexpected keyword argument "sell"' in said
    assert said.count("error:") == 1


@pytest.mark.parametrize("kind", ["frame", "block", "ordered", "step"])
def test_each_template_runs_as_it_says(command, kind):
    line = command(f"template my-start -kind {kind}").out.splitlines()[-1].replace("python", sys.executable)
    done = subprocess.run(["bash", "-ec", line], capture_output=True, text=True, env=WITH_SELANA)
    assert (done.returncode, "Warning" in done.stderr) == (0, False), done.stderr
    assert done.stdout


def test_the_plugin_template_passes_its_own_test(command, monkeypatch):
    command("template near-by -kind plugin")
    assert 'near-by = "selana_near_by:NearBy"' in Path("near-by/pyproject.toml").read_text()
    monkeypatch.syspath_prepend("near-by")
    importlib.import_module("test_selana_near_by").test_one_point_and_its_nearest_neighbour()
    assert "exists already" in command("template near-by -kind plugin", status=1).err


class Counting(TrajectoryAnalysisModule):
    sel: Selection = option("Atoms", default="resindex 15 to 18", static=True)
    atoms = selana.ByResidue("atoms.xvg", "Atoms", of=sel)
    sizes = selana.Histogram("sizes.xvg", "Sizes", width=1, low=0.5)

    def analyze_frame(self, frame):
        return {"atoms": self.sel.sum_by("residue", np.ones(len(self.sel))), "sizes": np.array([2, 2, 2, 3])}


def test_values_by_residue_and_bins_around_whole_numbers(example):
    found = selana.run(example, Counting(atoms="atoms.pdb", sizes=True))
    counts = np.diff(example.topology.residue_starts)[14:18]
    assert (found.atoms.x.tolist(), found.atoms[0].tolist()) == ([15, 16, 1, 2], counts.tolist())
    assert selana.load("atoms.pdb").topology.bfactors.tolist() == np.repeat(counts, counts).tolist()
    assert (found.sizes.x.tolist(), found.sizes[0].tolist()) == ([2, 3], [0.75, 0.25])


def test_a_function_is_called_only_for_a_wanted_output(example):
    class Sparing(TrajectoryAnalysisModule):
        cheap = Series("cheap.xvg", "Cheap")
        dear = Series("dear.xvg", "Dear")
        text = selana.Output("text.txt", "Text")

        def analyze_frame(self, frame):
            return {"cheap": lambda: frame.time, "dear": lambda: 1 / 0}

        def finish(self):
            return {"text": lambda: 1 / 0}

    assert selana.run(example, Sparing(cheap=True)).cheap[0].tolist() == example.times.tolist()

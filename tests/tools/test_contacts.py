"""What GROMACS cannot vouch for in rdf, mindist, mdmat and sasa."""

import re
from pathlib import Path

import cloudpickle
import numpy as np
import pytest

import selana
from selana import SelanaError, SelanaWarning
from selana.framework.job import Job
from selana.framework.questions import Answers
from selana.tools import Mdmat, Mindist, Rdf, Sasa
from tests.support import brute_distances, made_up, numbers_in


def carbons(count):
    return [(number + 1, "GAS", "C") for number in range(count)]


def test_an_ideal_gas_is_flat_at_every_angle(tmp_path):
    system = made_up(tmp_path, carbons(1500), np.random.default_rng(1).uniform(0, 3, (4, 1500, 3)), (3, 3, 3))
    for norm, level in (("rdf", 1), ("number_density", 1500 / 27)):
        found = selana.run(system, Rdf(ref="all", sel="all", bin=0.2, norm=norm, oa=True, abin=30, axis=(1, 1, 0)))
        np.testing.assert_allclose(found.o.y[2:-1], level, rtol=0.02)
        np.testing.assert_allclose(found.oa.values[3:-1], level, rtol=0.05)


def test_each_angle_is_divided_by_its_own_density(tmp_path):
    system = made_up(tmp_path, carbons(4), [[[5, 5, 5], [5, 5, 5.4], [5, 5, 5.8], [5, 5, 4.6]]])
    tool = Rdf(ref="atomnr 1", sel=["atomnr 2 to 4", "atomnr 4"], bin=0.2, rmax=0.9, oa=True, abin=60)
    found = selana.run(system, tool).oa
    expected = np.zeros((5, 3))
    expected[2] = np.array([1 / 2, 0, 1]) * 0.9**3 / (0.5**3 - 0.3**3)
    expected[4, 0] = 1 / 2 * 0.9**3 / (0.9**3 - 0.7**3)
    np.testing.assert_allclose(found["_1"].values, expected, rtol=1e-6)
    assert list(found["_1"].y) == [30, 90, 150]
    assert np.argwhere(found["_2"].values).tolist() == [[2, 2]]


def test_rdf_past_half_the_box_counts_each_pair_once_and_warns(tmp_path):
    system = made_up(tmp_path, carbons(30), np.random.default_rng(2).uniform(0, 2, (1, 30, 3)), (2, 2, 2))
    with pytest.warns(SelanaWarning, match="half the box"):
        found = selana.run(system, Rdf(ref="all", sel="all", rmax=3, bin=0.1, cn=True))
    assert found.cn.y[-1, 0] == pytest.approx(29)


def test_rdf_ends_where_gromacs_does_in_a_truncated_octahedron(tmp_path):
    box = 3 * np.array([[1, 0, 0], [1 / 3, 8**0.5 / 3, 0], [-1 / 3, 2**0.5 / 3, 6**0.5 / 3]])
    system = made_up(tmp_path, carbons(30), np.random.default_rng(2).uniform(0, 2, (1, 30, 3)), box)
    assert selana.run(system, Rdf(ref="all", sel="all", bin=0.02)).o.x[-1] == pytest.approx(1.38)


def test_rdf_without_a_box(tmp_path):
    system = made_up(tmp_path, carbons(2), [[[0, 0, 0], [0.5, 0, 0]]], (0, 0, 0))
    with pytest.raises(SelanaError, match="Give -rmax"):
        selana.run(system, Rdf(ref="all", sel="all"))
    with pytest.raises(SelanaError, match="no density"):
        selana.run(system, Rdf(ref="all", sel="all", rmax=1))
    assert selana.run(system, Rdf(ref="all", sel="all", rmax=1, bin=0.1, norm="none")).o.y[5, 0] == pytest.approx(10)


@pytest.mark.parametrize("greatest", [False, True])
def test_mindist_of_dynamic_selections_and_centres(example, greatest):
    first, second = "group Protein and z < 1.5", "res_com of resname ETH and x < 3"
    found = selana.run(example, Mindist(ref=first, sel=second, on=True, d=1.2, max=greatest))
    ours, theirs = example.select(first), example.select(second)
    for frame in example[:2]:
        distances = brute_distances(frame[ours], frame[theirs], frame.box, 1)
        assert found.od.y[frame.index, 0] == pytest.approx(distances.max() if greatest else distances.min(), abs=1e-5)
        assert found.on.y[frame.index, 0] == (distances > 1.2 if greatest else distances <= 1.2).sum()


def test_a_centre_makes_no_pair_with_itself(example):
    centres = example.select("res_com of resname ETH")
    distances = brute_distances(example[0][centres], example[0][centres], example[0].box)
    found = selana.run(example, Mindist(ref=centres, sel="res_com of resname ETH"))
    assert found.od.y[0, 0] == pytest.approx(distances[distances > 0].min(), abs=1e-5)


def test_mindist_is_undefined_where_a_selection_is_empty(tmp_path):
    system = made_up(tmp_path, carbons(2), [[[1, 1, 1], [x, 1, 1]] for x in (2, 6, 3)])
    with pytest.warns(SelanaWarning, match="NaN in 1 frame"):
        found = selana.run(system, Mindist(ref="atomnr 1", sel="atomnr 2 and x < 5", o=True))
    np.testing.assert_allclose(found.od.y[:, 0], [1, np.nan, 2])
    assert list(found.o.x) == [0, 2]


def test_periodic_image_of_an_assembled_complex(example):
    found = selana.run(example, Mindist(sel="Protein", pi=True, cluster="Protein")).od
    assembled = example.treated(cluster=example.select("Protein"))
    points = assembled[0][assembled.select("Protein")]
    assert found["max int."][0] == pytest.approx(np.linalg.norm(points[:, None] - points, axis=-1).max(), abs=1e-5)


def test_mdmat_forgets_a_contact_that_has_ended(tmp_path):
    frames = [[[1, 1, 1], [x, 1, 1], [7, 7, 7]] for x in (1.5, 4, 4, 4)]
    found = selana.run(made_up(tmp_path, carbons(3), frames), Mdmat(sel="all", no=True, frames="maps.npz"))
    assert found.no.y.tolist() == [[4, 1, 0.25, 1, 0.25], [4, 1, 0.25, 1, 0.25], [1, 0, 0, 1, 0]]
    assert found.mean.values[0, 1] == pytest.approx(9.5 / 4)
    assert list(np.load("maps.npz")["values"][:, 1, 0]) == [0.5, 3, 3, 3]


def test_sasa_volume_across_the_boundary_needs_cluster(example):
    with pytest.warns(SelanaWarning, match="-cluster"):
        split = selana.run(example, Sasa(surface="Protein", tv=True))
    joined = selana.run(example, Sasa(surface="Protein", tv=True, cluster="Protein"))
    unbounded = selana.run(example, Sasa(surface="Protein", tv=True, cluster="Protein", pbc=False))
    np.testing.assert_allclose(joined.o.y, split.o.y, rtol=1e-3)
    np.testing.assert_allclose(joined.tv.y, unbounded.tv.y, rtol=1e-3)


def test_sasa_density_counts_only_the_selected_atoms(tmp_path):
    system = made_up(tmp_path, carbons(2), [[[1, 1, 1], [6, 6, 6]]])
    found = selana.run(system, Sasa(surface="x < 5", tv=True, probe=0))
    volume = 4 / 3 * np.pi * 0.17**3
    assert found.o.y[0, 0] == pytest.approx(4 * np.pi * 0.17**2)
    np.testing.assert_allclose(found.tv.y[0], [volume, 12.0107 * 1.66054 / volume], rtol=1e-5)


def test_sasa_says_which_radii_are_doubtful(example):
    with pytest.warns(SelanaWarning, match=r"\(CL NA\) a wrong radius"):
        selana.run(example, Sasa(surface="resname NA CL ETH"))


def test_connolly_dots_lie_on_the_spheres(tmp_path):
    system = made_up(tmp_path, carbons(2), [[[1, 1, 1], [1.3, 1, 1]]])
    found = selana.run(system, Sasa(surface="all", q="dots.pdb", prot=False))
    dots = found.q.positions[0]
    np.testing.assert_allclose(brute_distances(dots, [[1, 1, 1], [1.3, 1, 1]], np.eye(3) * 10).min(1), 0.31, atol=1e-6)
    assert len(dots) == Path("dots.pdb").read_text().count("CONECT")
    assert len(dots) == round(found.o.y[0, 0] / (4 * np.pi * 0.31**2) * 32)
    assert len(selana.run(system, Sasa(surface="all", q=True)).q.atoms) == len(dots) + 2


def test_selections_as_flags_give_what_the_pipe_gives(command, peptide):
    command("mindist -ng 2 -od piped.xvg", "Protein NA CL")
    command("mindist -ref Protein -sel 'resname NA' CL -od flags.xvg")
    assert np.array_equal(numbers_in("piped.xvg"), numbers_in("flags.xvg"))


@pytest.mark.parametrize(
    "tool",
    [Rdf(ref="NA", sel="CL", excl=True), Mindist(ref="NA", sel="CL"), Mdmat(sel="NA"), Sasa(surface="ETH", q=True)],
)
def test_prepared_tools_can_travel(example, tool):
    job = Job(tool, example)
    job.prepare(Answers())
    assert vars(cloudpickle.loads(cloudpickle.dumps(job.tool))).keys() == vars(job.tool).keys()


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("rdf -ref NA -sel CL -surf mol -norm rdf", "-surf goes with neither"),
        ("rdf -ref 'com of NA' -sel CL -excl", "only for atoms"),
        ("rdf -ref NA -sel CL -cut 1 -rmax 0.5", "leaves nothing"),
        ("rdf -ref NA -sel CL -bin 9", "0 bins"),
        ("rdf -ref NA -sel CL -xy", "third box vector"),
        ("rdf -ref NA -sel CL -axis 1 0 0", "-axis needs -oa"),
        ("rdf -ref NA -sel CL -oa -abin 7", "divide 180"),
        ("rdf -ref NA -sel 'x > 99'", "empty in every frame"),
        ("mindist -sel NA -pi -on", "-pi does not go with -on"),
        ("mindist -ref NA -sel CL -respertime", "-respertime needs -or"),
        ("mindist -ref NA -sel CL -ng 2", "-ng is 2"),
        ("mindist -ref 'atomnr 1' -sel 'atomnr 1'", "No frame has a pair"),
        ("mdmat -sel 'x < 1'", "fixed set"),
        ("sasa -surface NA -output CL", "not in -surface"),
        ("sasa -surface 'resname ETH and x < 2' -output ETH", "that -surface does not"),
    ],
)
def test_refusals(command, line, message):
    assert re.search(message, " ".join(command(f"{line} -example", status=1).err.split()))

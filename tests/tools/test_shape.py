"""gyrate, rms, rmsf and rmsdist, where GROMACS cannot vouch for them."""

from dataclasses import replace
from pathlib import Path

import cloudpickle
import numpy as np
import pytest

import selana
from selana import SelanaError
from selana.framework.job import Job
from selana.framework.questions import Answers
from selana.tools import Gyrate, Rms, Rmsdist, Rmsf
from tests.numerics.test_superposition import kabsch, rmsd
from tests.support import brute_distances, brute_nearest_images, made_up, numbers_in, write_trr

pytestmark = pytest.mark.filterwarnings("ignore:The molecules of")
SPLIT = "closer together"
CARBONS = [(number, "UNK", "C") for number in range(1, 401)]


def radius(xyz, weights):
    return rmsd(xyz, np.average(xyz, 0, weights), weights)


def fitted(xyz, reference, weights, others=None):
    """`others` moved by the fit of `xyz`, into the reference's place."""
    ours, theirs = (np.average(each.astype(float), 0, weights) for each in (xyz, reference))
    return ((xyz if others is None else others) - ours) @ kabsch(xyz - ours, reference - theirs, weights) + theirs


def assembled(frame, protein):
    """With the second chain in its image nearest to the first."""
    xyz, second = frame[protein].astype(float), protein.topology.molindex[protein.atoms] == 1
    gap = xyz[second].mean(axis=0) - xyz[~second].mean(axis=0)
    xyz[second] += brute_nearest_images(gap[None], frame.box)[0] - gap
    return xyz


def test_gyrate_warns_of_the_split_complex_and_cluster_assembles_it(command, example):
    outcome = command("gyrate -example -o apart.xvg", "Protein")
    assert SPLIT in outcome.err
    assert numbers_in("apart.xvg")[:, 1].max() > 2.1
    assert SPLIT not in command("gyrate -example -sel Protein -cluster Protein").err
    protein = example.select("Protein")
    expected = [radius(assembled(frame, protein), protein.masses) for frame in example]
    assert numbers_in("gyrate.xvg")[:, 1] == pytest.approx(expected, abs=1e-5)
    assert max(expected) < 1.5
    assert SPLIT not in command("gyrate -example -sel 'mol 1'").err


def test_rms_assembles_the_frames_the_reference_and_the_second_trajectory(command, example, peptide):
    assert SPLIT in command("rms -o apart.xvg", "Protein Protein").err
    assert SPLIT not in command("rms -cluster Protein -f2 traj.xtc -bin", "Protein Protein").err
    protein = example.select("Protein")
    reference, masses = assembled(example.reference, protein), protein.masses
    assert radius(example.reference[protein], masses) > 1.5 * radius(reference, masses)
    frames = [assembled(frame, protein) for frame in example]
    expected = [rmsd(fitted(each, reference, masses), reference, masses) for each in frames]
    assert numbers_in("rmsd.xvg")[:, 1] == pytest.approx(expected, abs=1e-5)
    from_last = [rmsd(fitted(each, frames[-1], masses), frames[-1], masses) for each in frames]
    assert np.fromfile("rmsd.dat", np.float32).reshape(len(frames), -1)[-1] == pytest.approx(from_last, abs=1e-5)


@pytest.mark.parametrize("mode", ["mass", "charge", "geometry"])
@pytest.mark.parametrize(
    "text", ["mol 1 and within 0.6 of resname ETH", "res_com of resname ETH NA CL and x < 2.5", "res_com of mol 2"]
)
def test_gyrate_of_dynamic_selections_and_centres(example, text, mode):
    selection = example.select(text)
    weights = {"mass": selection.masses, "charge": abs(selection.charges), "geometry": np.ones(len(selection))}[mode]
    expected = [radius(frame[selection], weights[frame.chosen(selection)]) for frame in example]
    assert selana.run(example, Gyrate(sel=text, mode=mode)).o["Rg"] == pytest.approx(expected, abs=1e-5)


def test_a_dynamic_centre_weighs_what_it_holds_in_each_frame(example):
    atoms, expected = example.select("mol 1 and within 0.6 of resname ETH"), []
    for frame in example:
        masses, residues = atoms.masses[frame.chosen(atoms)], example.topology.resindex[frame.atoms(atoms)]
        members = (residues == np.unique(residues)[:, None]) * masses
        expected.append(radius(members @ frame[atoms] / members.sum(axis=1)[:, None], members.sum(axis=1)))
    found = selana.run(example, Gyrate(sel="dyn_res_com of mol 1 and within 0.6 of resname ETH"))
    assert found.o["Rg"] == pytest.approx(expected, abs=1e-5)


def test_gyrate_is_undefined_in_a_frame_without_atoms(tmp_path):
    system = made_up(tmp_path, CARBONS[:2], [[[1, 1, 1], [1, 1, 3]], [[6, 1, 1], [6, 1, 3]]])
    with pytest.warns(selana.SelanaWarning, match="NaN in 1 frame"):
        found = selana.run(system, Gyrate(sel="x < 5", p=True)).o.y
    assert found[0] == pytest.approx([1, 0, 1, 1], abs=1e-6)
    assert np.isnan(found[1]).all()


def test_the_dialects_of_gyrate_agree(command):
    command("gyrate-legacy -example -q -p -o old.xvg", "C-alpha")
    command("gyrate -example -sel C-alpha -mode charge -p -o new.xvg")
    old = numbers_in("old.xvg")
    assert np.array_equal(old, numbers_in("new.xvg"))
    assert np.square(old[:, 2:]).sum(axis=1) == pytest.approx(2 * old[:, 1] ** 2, rel=1e-5)
    assert "-mode" in command("gyrate-legacy -example -mode mass", "Protein", status=1).err


@pytest.mark.parametrize("slices", [1, 3, 4])
def test_the_slices_of_a_bulging_tube_are_symmetric_about_its_middle(tmp_path, slices):
    z = np.arange(100) / 10 + 0.05
    squares = 1 + np.cos(2 * np.pi * (z - 5) / 10) / 2
    rings = np.sqrt(squares)[:, None, None] * [[2, 0, 0], [-2, 0, 0], [0, 1, 0], [0, -1, 0]]
    xyz = (rings + z[:, None, None] * [0, 0, 1] + [5, 5, 0]).reshape(-1, 3)
    found = selana.run(made_up(tmp_path, CARBONS, [xyz]), Gyrate(sel="all", nz=slices)).o.y.reshape(slices, 2)
    away = (z - 5) * slices / 10 - np.arange(slices)[:, None] + slices * np.array([-1, 0, 1])[:, None, None]
    shares = np.where(abs(away) < 1, 1 + np.cos(np.pi * away), 0).sum(axis=0)
    assert found == pytest.approx(np.sqrt(shares @ squares / shares.sum(axis=1))[:, None] * [2**0.5, 0.5**0.5], 1e-5)
    assert found[1:] == pytest.approx(found[:0:-1], 1e-5)


def test_the_axes_of_a_spinning_body_decorrelate_as_a_cosine(tmp_path):
    angles = 0.2 * np.arange(60)
    turns = np.array([[[np.cos(a), np.sin(a), 0], [-np.sin(a), np.cos(a), 0], [0, 0, 1]] for a in angles])
    body = np.vstack([np.diag([3, 2, 1]), -np.diag([3, 2, 1])])
    system = made_up(tmp_path, CARBONS[:6], body @ turns + 5, times=2.0 * np.arange(60))
    long, middle, spin = selana.run(system, Gyrate(sel="all", acf=True)).acf
    assert long.x == pytest.approx(2.0 * np.arange(30))
    for axis, expected in ((long, np.cos(angles[:30])), (middle, np.cos(angles[:30])), (spin, np.ones(30))):
        assert axis[0] == pytest.approx(expected, abs=1e-5)


def test_rms_of_centres_and_the_mean_of_each_selection(example):
    texts = ["res_com of mol 1", "res_com of mol 2"]
    found = selana.run(example, Rms(sel=texts, a=True))
    first, reference = example.select(texts[0]), example.reference
    for column, selection in enumerate(map(example.select, texts)):
        moved = np.array([fitted(frame[first], reference[first], first.masses, frame[selection]) for frame in example])
        expected = rmsd(moved, reference[selection], selection.masses)
        assert found.o[column] == pytest.approx(expected, abs=1e-5)
        assert found.a[0][column] == pytest.approx(expected.mean(), abs=1e-5)


def test_thinned_frames_keep_their_times(example):
    found = selana.run(example, Rms(sel="mol 1", skip=3, prev=2, m=True))
    assert list(found.o.x) == list(found.m.x) == list(found.m.y) == list(example.times[::3])
    rows = np.arange(len(found.o.x))
    assert found.o[0] == pytest.approx(found.m.values[rows, np.maximum(rows - 2, 0)], abs=1e-5)


def test_the_distribution_for_two_trajectories_counts_every_pair(example, peptide):
    found = selana.run(example, Rms(sel="mol 1", f2="traj.xtc", skip2=4, m=True, dist=True))
    edges = found.m.values.max() * (np.arange(102) - 0.5) / 100
    assert found.m.values.shape == (21, 6)
    assert list(found.dist[0]) == list(np.histogram(found.m.values, edges)[0])


def test_scaled_rho_sees_neither_a_stretch_nor_which_of_two_mirror_images_is_the_reference(tmp_path):
    xyz = np.random.default_rng(5).normal(size=(20, 3)).round(2) * [2, 1, 0.5]
    offsets = xyz - xyz.mean(axis=0)
    axes = np.linalg.eigh(offsets.T @ offsets)[1]
    system = made_up(tmp_path, CARBONS[:20], [xyz, xyz @ axes * [1.5, 2, 3] @ axes.T, -xyz])
    found = selana.run(system, Rms(sel="all", what="rhosc", mir=True))
    assert found.o[0][:2] == pytest.approx([0, 0], abs=1e-5)
    assert found.mir[0] == pytest.approx([found.o[0][2], found.o[0][2], 0], abs=1e-5)
    assert found.o[0][2] > 0.5


@pytest.mark.filterwarnings("ignore:Time restarts")
def test_split_starts_a_curve_where_time_starts_again(tmp_path):
    frames = np.random.default_rng(6).normal(size=(5, 4, 3))
    system = made_up(tmp_path, CARBONS[:4], frames, times=[0, 1, 2, 0, 1])
    assert [list(each.x) for each in selana.run(system, Rms(sel="all", split=True)).o] == [[0, 1, 2], [0, 1]]


def test_rmsf_makes_the_reference_whole(example):
    positions, box = example.configuration.positions.copy(), example.configuration.box
    positions[5:40] += box[0]
    broken = replace(example, configuration=replace(example.configuration, positions=positions))
    found, helix = selana.run(broken, Rmsf(sel="mol 1", od=True)), example.select("mol 1")
    reference = example.reference[helix]
    moved = np.array([fitted(frame[helix], reference, helix.masses) for frame in example])
    assert found.o[0] == pytest.approx(np.sqrt(moved.var(axis=0).sum(axis=1)), abs=1e-5)
    assert found.od[0] == pytest.approx(np.sqrt(np.square(moved - reference).sum(axis=2).mean(axis=0)), abs=1e-5)


def test_the_curve_is_broken_between_chains(example):
    axes = selana.run(example, Rmsf(sel="C-alpha", res=True)).o.figure(selana.Style()).axes[0]
    assert np.flatnonzero(np.isnan(axes.lines[0].get_ydata())).tolist() == [16]
    assert {"A:1", "B:1"} <= {label.get_text() for label in axes.get_xticklabels()}


def test_rmsf_of_centres_after_a_fit_on_other_atoms(example):
    found = selana.run(example, Rmsf(sel="res_com of mol 2", fitsel="mol 2 and name CA")).o
    centres, alphas = example.select("res_com of mol 2"), example.select("mol 2 and name CA")
    moved = [fitted(frame[alphas], example.reference[alphas], alphas.masses, frame[centres]) for frame in example]
    assert found[0] == pytest.approx(np.sqrt(np.var(moved, axis=0).sum(axis=1)), abs=1e-5)
    assert list(found.x) == list(example.topology.resnrs[centres.first_atoms])


def test_temperature_factors_are_matched_by_name_and_chain(command, example):
    command("rmsf -example -sel Protein -aniso -oq -ox crystal.pdb")
    lines = Path("crystal.pdb").read_text().splitlines(keepends=True)
    Path("crystal.pdb").write_text("".join(line for line in lines if not line[12:16].strip().startswith("H")))
    for flags in ("", "-res"):
        command(f"rmsf -example -sel Protein-H -fitsel Protein -q crystal.pdb {flags}")
        _, computed, measured = numbers_in("rmsf.xvg").T
        assert measured == pytest.approx(computed, abs=0.0051, rel=1e-3)
    outcome = command("rmsf -example -sel Protein -q crystal.pdb -aniso -oq")
    measured, computed = numbers_in("correl.xvg").T
    assert "lacks" in outcome.err
    assert list(measured) == list(computed)
    assert len(measured) == 6 * len(example.select("Protein-H")) == 6 * Path("bfac.pdb").read_text().count("ANISOU")


def test_anisotropic_factors_of_one_vibration(tmp_path):
    frames = np.full((2, 1, 3), 5.0) + np.array([1, -1])[:, None, None] * [0.125, 0.25, -0.5]
    selana.run(made_up(tmp_path, CARBONS[:1], frames), Rmsf(sel="all", fit=False, aniso=True, oc=False, ox="x.pdb"))
    record = next(line for line in Path("x.pdb").read_text().splitlines() if line.startswith("ANISOU"))
    assert [int(record[at : at + 7]) for at in range(28, 70, 7)] == [15625, 62500, 250000, 31250, -62500, -125000]


@pytest.mark.parametrize("pbc", [True, False])
def test_rmsdist_of_centres(example, pbc):
    centres, pairs = example.select("res_com of group Protein"), np.triu_indices(len(example.select("C-alpha")), 1)
    reference, *frames = (
        brute_distances(frame[centres], frame[centres], frame.box * pbc, 1) for frame in (example.reference, *example)
    )
    found = selana.run(example, Rmsdist(sel=centres, pbc=pbc, rmpbc=True, rms=True))
    assert found.o[0] == pytest.approx([np.sqrt(np.mean((each - reference)[pairs] ** 2)) for each in frames], abs=1e-5)
    assert found.rms.values == pytest.approx(np.std(frames, axis=0), abs=1e-5)


def test_only_hydrogens_form_triplets_and_listed_atoms_need_not_be_neighbours(tmp_path):
    atoms = [(1, "LIG", name) for name in ("C1", "C2", "C3", "H1", "H2", "H3")]
    system = made_up(tmp_path, atoms, [[[1 + 0.1 * i, 1, 1] for i in range(6)]])
    Path("equiv.dat").write_text("CQ 1 LIG C1 1 LIG C3 ; the ends\n")
    rows = [line.split() for line in selana.run(system, Rmsdist(sel="all", noe=True, equiv="equiv.dat")).noe][1:]
    assert [(row[2], row[7]) for row in rows] == [("CQ", "C2"), ("CQ", "H*"), ("C2", "H*")]
    assert float(rows[2][11]) == pytest.approx(np.mean(np.array([0.2, 0.3, 0.4]) ** -6) ** (-1 / 6), abs=5e-4)


@pytest.mark.parametrize(
    ("line", "complaint"),
    [
        ("rms -sel 'x < 2'", "changes from frame to frame"),
        ("rms -sel Protein -fitsel 'x < 2'", "changes from frame to frame"),
        ("rmsf -sel 'x < 2'", "changes from frame to frame"),
        ("rmsdist -sel 'x < 2'", "changes from frame to frame"),
        ("rms -sel 'atomnr 1 2'", "at least 3"),
        ("rms -sel C-alpha -bm", "no bond"),
        ("rms -sel C-alpha -m -min 0.3 -max 0.2", "-max must be greater"),
        ("rms -sel C-alpha -what rhosc -fit none", "needs -fit"),
        ("rmsdist -sel 'atomnr 1'", "needs two"),
        ("gyrate -sel Protein -nmol 7", "no multiple of 7"),
        ("gyrate -sel 'x < 2' -nmol 2", "fixed set"),
        ("gyrate -sel Protein -q -mode geometry", "one of them"),
        ("gyrate -sel Protein -nz 2 -moi", "xy plane"),
    ],
)
def test_what_is_not_defined_is_refused(command, line, complaint):
    assert complaint in command(f"{line} -example", status=1).err


def test_a_second_trajectory_of_other_atoms_is_refused(example):
    write_trr("other.trr", np.zeros((2, 7, 3)))
    with pytest.raises(SelanaError, match=r"other\.trr has 7 atoms"):
        selana.run(example, Rms(sel="C-alpha", f2="other.trr", m=True))


def test_the_tools_can_be_sent_to_workers(example, peptide):
    tools = (
        Gyrate(sel="mol 1", acf=True),
        Rms(sel="mol 1", f2="traj.xtc", bm=True),
        Rmsf(sel="mol 1", q="conf.pdb"),
        Rmsdist(sel="mol 1", noe=True),
    )
    block = next(example.blocks())
    for tool in tools:
        job = Job(tool, example)
        job.prepare(Answers())
        here, there = (each.analyze_block(block) for each in (job.tool, cloudpickle.loads(cloudpickle.dumps(job.tool))))
        np.testing.assert_equal(there, here)

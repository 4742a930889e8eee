"""covar and anaeig against plain arithmetic, where GROMACS is wrong or has no answer."""

import pickle
import re
from pathlib import Path

import cloudpickle
import mdtraj
import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import selana
from selana.framework import covariance
from selana.framework.covariance import Covariance
from selana.framework.job import Job
from selana.framework.questions import Answers
from selana.numerics.physics.entropy import quasiharmonic_entropy, schlitter_entropy
from selana.numerics.series import principal_components
from selana.tools import Anaeig, Covar
from selana.tools.modes.eigenvectors import Eigenvectors
from tests.support import coordinates, made_up, numbers_in

PHI = "name N CA C and resindex 2 to 8 merge name C and resindex 1 to 7 permute 2 3 4 1"
PSI = "name N CA C and resindex 2 to 8 merge name N and resindex 3 to 9"
FEW = "name N CA C O and resindex 2 to 3"


@pytest.fixture
def protein(peptide):
    return selana.load("topol.tpr", "protein.xtc")


def positions(system, text):
    return coordinates(system, text).astype(float)


def fitted(system, fit, text, weights=None):
    reference = system.reference[system.select(fit)].astype(float)
    reference -= np.average(reference, axis=0, weights=weights)
    frames = []
    for fitting, moving in zip(positions(system, fit), positions(system, text), strict=True):
        centre = np.average(fitting, axis=0, weights=weights)
        frames.append(Rotation.align_vectors(reference, fitting - centre, weights)[0].apply(moving - centre))
    return np.array(frames)


def matrix_of(frames):
    return np.cov(frames.reshape(len(frames), -1).T, bias=True)


def spectrum(frames):
    return np.linalg.eigvalsh(matrix_of(frames))[::-1]


def printed(label, text):
    return float(re.search(rf"{label}:\s+(\S+)", text)[1])


class Wandering(selana.TrajectoryAnalysisModule):
    sel: selana.Selection = selana.option("Atoms")
    o = Covariance("wandering.xpm", "Covariance", unit="nm²")

    def analyze_frame(self, frame):
        return {"o": frame[self.sel]}


@pytest.mark.parametrize("frames", [5, 70])
def test_the_collector_serves_a_module_of_a_user(tmp_path, monkeypatch, frames):
    monkeypatch.setattr(covariance, "FRAMES_PER_UPDATE", 8)
    xyz = (500 + 0.01 * np.random.default_rng(2).normal(size=(frames, 4, 3))).astype(np.float32)
    system = made_up(tmp_path, [(1, "X", "C")] * 4, xyz)
    assert selana.run(system, Wandering(sel="all")).o.values == pytest.approx(matrix_of(xyz), abs=1e-15)


def test_modes_do_not_depend_on_the_threads_or_on_when_the_matrix_is_built(protein, monkeypatch):
    kept = selana.run(protein, Covar(sel=FEW, last=4))
    monkeypatch.setattr(covariance, "FRAMES_PER_UPDATE", 4)
    one, three = (selana.run(protein, Covar(sel=FEW, last=4), nt=nt) for nt in (1, 3))
    assert np.array_equal(one.v.positions, three.v.positions)
    assert np.array_equal(one.o.y, three.o.y)
    assert one.v.positions == pytest.approx(kept.v.positions, abs=1e-6)


@pytest.mark.parametrize(("sel", "last"), [("resindex 1 to 14", -1), (FEW, 2)])
def test_no_matrix_is_built_for_few_frames_or_few_modes(protein, monkeypatch, sel, last):
    monkeypatch.setattr(covariance, "FRAMES_PER_UPDATE", 4)
    monkeypatch.setattr(principal_components, "worth_iterating", lambda count, size: count <= 2)
    monkeypatch.delattr(principal_components, "scatter")
    values = selana.run(protein, Covar(sel=sel, last=last)).o[0]
    frames = fitted(protein, sel, sel).reshape(len(protein), -1)
    expected = np.linalg.svd(frames - frames.mean(axis=0), compute_uv=False) ** 2 / len(frames)
    assert len(values) == (2 if last == 2 else len(protein) - 1)
    assert values == pytest.approx(expected[: len(values)], rel=1e-4)


def test_centres_of_residues(protein):
    text = "res_com of resindex 1 to 6"
    masses = protein.select(text).masses
    expected = spectrum(fitted(protein, text, text, masses) * np.sqrt(masses)[:, None])
    assert selana.run(protein, Covar(sel=text, mwa=True, last=5)).o[0] == pytest.approx(expected[:5], rel=1e-4)


def test_cluster_hides_jumps_of_a_molecule(protein):
    whole = selana.run(protein, Covar(sel="name CA", cluster="group Protein", last=3))
    expected = spectrum(fitted(protein.treated(cluster=protein.select("group Protein")), "name CA", "name CA"))
    assert whole.o[0] == pytest.approx(expected[:3], rel=1e-4)


def test_dihedrals_in_one_command(protein, command):
    command(f"covar -f protein.xtc -dihedrals '{PHI}' '{PSI}' -2d -xpma")
    quartets = np.concatenate([protein.select(text).atoms for text in (PHI, PSI)]).reshape(-1, 4)
    angles = mdtraj.compute_dihedrals(protein.to_mdtraj("group Protein"), quartets)
    points = np.stack([np.cos(angles), np.sin(angles)], axis=-1).reshape(len(angles), -1)
    values, vectors = np.linalg.eigh(matrix_of(points))
    expected = (points - points.mean(axis=0)) @ vectors[:, :-9:-1]

    assert numbers_in("eigenval.xvg")[:, 1] == pytest.approx(values[::-1], abs=1e-6)
    assert abs(numbers_in("proj.xvg")[:, 1]) == pytest.approx(abs(expected.T.ravel()), abs=1e-4)
    command(f"anaeig -f protein.xtc -dihedrals '{PHI}' '{PSI}' -last 2 -2d again.xvg")
    assert numbers_in("again.xvg") == pytest.approx(numbers_in("2dproj.xvg"), abs=2e-5)


def test_projections_refit_with_masses_after_a_fit_on_another_group(protein):
    fit = "resindex 1 to 4"
    selana.run(protein, Covar(fitsel=fit, sel=FEW, v="modes.trr"))
    found = selana.run(protein, Anaeig(v="modes.trr", fitsel=fit, sel=FEW, proj=True, filt=True))
    frames = fitted(protein, fit, FEW, protein.select(fit).masses)
    assert [table[0].var() for table in found.proj.tables[:4]] == pytest.approx(spectrum(frames)[:4], rel=1e-4)
    assert found.filt.positions == pytest.approx(frames, abs=1e-5)


def test_max_moves_every_vector(protein, command):
    modes = selana.run(protein, Covar(sel=FEW, v="eigenvec.trr")).v.positions
    command(f"anaeig -sel '{FEW}' -first 1 -last 2 -max 0.5 -extr far.trr")
    for number in (1, 2):
        expected = modes[1] + np.multiply.outer([-0.5, 0.5], modes[1 + number])
        assert selana.read_frames(f"far{number}.trr").positions == pytest.approx(expected, abs=1e-6)
    command(f"anaeig -sel '{FEW}' -max 0.5 -extr")
    assert {line[21] for line in Path("extreme.pdb").read_text().splitlines() if line[:4] == "ATOM"} == {"A", "B"}


@pytest.mark.parametrize("mwa", [False, True])
def test_entropies_use_the_masses_and_the_largest_modes(protein, mwa):
    masses = protein.select(FEW).masses
    values = spectrum(fitted(protein, FEW, FEW, masses if mwa else None) * np.sqrt(masses)[:, None])
    selana.run(protein, Covar(sel=FEW, mwa=mwa, v="eigenvec.trr"))
    summary = selana.run(protein, Anaeig(sel=FEW, entropy=True, temp=310, nevskip=9)).summary
    assert printed("Schlitter", summary) == pytest.approx(schlitter_entropy(values, 310), rel=1e-4)
    assert printed("Quasi-harmonic", summary) == pytest.approx(quasiharmonic_entropy(values[:-9], 310), rel=1e-4)


def test_an_entropy_finds_its_group_by_size(protein, command):
    command("covar -f protein.xtc -last 10", "Backbone Backbone")
    unnamed, named = command("anaeig -entropy"), command("anaeig -entropy -sel 'group Backbone'")
    assert unnamed.out == named.out
    assert "Backbone" in unnamed.err
    assert "too low" in unnamed.err


def test_overlaps_follow_their_definitions(peptide):
    halves = [selana.load("topol.tpr", "protein.xtc", **window) for window in ({"end": 40}, {"begin": 40})]
    frames = [fitted(half, FEW, FEW) for half in halves]
    for half, name in zip(halves, ("a.trr", "b.trr"), strict=True):
        selana.run(half, Covar(sel=FEW, last=24, v=name))
    selana.run(halves[0], Covar(sel=FEW, last=3, v="short.trr"))

    def root(matrix):
        values, vectors = np.linalg.eigh(matrix)
        return vectors * np.sqrt(abs(values)) @ vectors.T

    first, second = (root(matrix_of(each)) for each in frames)
    norm = np.linalg.norm
    summary = selana.run(Eigenvectors(v="a.trr", v2="b.trr")).summary
    normalised = 1 - norm(first - second) / np.hypot(norm(first), norm(second))
    assert printed("normalized", summary) == pytest.approx(normalised, abs=1e-3)
    assert printed("shape", summary) == pytest.approx(1 - norm(first / norm(first) - second / norm(second)), abs=1e-3)
    gaps = frames[0].mean(axis=0) - frames[1].mean(axis=0)
    assert printed("average structures", summary) == pytest.approx(norm(gaps) / np.sqrt(len(gaps)), abs=1e-5)
    unequal = selana.run(Eigenvectors(v="short.trr", v2="a.trr", over=True))
    assert unequal.over[0] == pytest.approx([1 / 3, 2 / 3] + [1] * 22, abs=1e-5)


def test_components_need_nothing_but_the_vectors(example, command):
    selana.run(example, Covar(sel=FEW, last=2, v="eigenvec.trr"))
    command("anaeig -comp")
    assert (numbers_in("eigcomp.xvg")[:8, 1] ** 2).sum() == pytest.approx(1, abs=1e-4)


def test_eigenvalues_come_from_the_vectors_unless_a_file_is_named(example):
    covar = selana.run(example, Covar(sel=FEW, mode_count=2, eigenvectors="modes.trr"))

    def variances(**more):
        found = selana.run(example, Anaeig(eigenvectors="modes.trr", sel=FEW, fluctuation=True, **more))
        return [np.sum(table.y**2) for table in found.fluctuation.tables]

    assert not Path("eigenval.xvg").exists()
    assert variances() == pytest.approx(covar.eigenvalues[0], rel=1e-5)
    Path("eigenval.xvg").write_text("1 7\n2 5\n")  # of another analysis
    assert variances() == pytest.approx(covar.eigenvalues[0], rel=1e-5)
    assert variances(eigenvalues="eigenval.xvg") == pytest.approx([7, 5], rel=1e-5)


@pytest.mark.filterwarnings("ignore:Time restarts")
def test_split_starts_a_new_trail_where_the_time_is_zero(tmp_path):
    xyz = np.random.default_rng(3).normal(size=(6, 4, 3))
    system = made_up(tmp_path, [(1, "X", "C")] * 4, xyz, times=[0, 1, 2, 3, 0, 1])
    selana.run(system, Covar(sel="all", v="eigenvec.trr"))
    found = selana.run(system, Anaeig(sel="all", last=3, split=True, plane=True, space="trail.pdb"))
    assert [len(table.x) for table in found.plane.tables] == [4, 2]
    bonds = re.findall(r"CONECT +(\d) +(\d)", Path("trail.pdb").read_text())
    assert ["".join(bond) for bond in bonds] == ["12", "23", "34", "56"]


def test_prepared_tools_can_be_sent_to_a_cluster(example):
    selana.run(example, Covar(sel=FEW, v="eigenvec.trr"))
    for tool, name in ((Covar(sel=FEW), "covariance"), (Anaeig(sel=FEW), "projections")):
        (job := Job(tool, example)).prepare(Answers())
        block = example[0].block
        copy = pickle.loads(cloudpickle.dumps(job.tool))
        assert np.array_equal(copy.analyze_block(block)[name], job.tool.analyze_block(block)[name])


@pytest.mark.parametrize(
    ("line", "complaint"),
    [
        ("covar -sel 'name CA and x < 2'", "changes from frame to frame"),
        ("covar -sel 'atomnr 1 2'", "needs 3 positions"),
        ("covar -sel 'atomnr 1 to 9' -e 0", "two frames"),
        ("covar -dihedrals 'atomnr 1 to 4' -mwa", "does not go with -dihedrals"),
        ("anaeig -sel 'atomnr 1 to 9' -proj", "belong to 8 atoms"),
        ("anaeig -dihedrals 'atomnr 1 to 4' -proj", "not from an analysis of 1 dihedral"),
        ("anaeig -first 5 -comp", "holds vectors 1 to 2"),
        ("anaeig -first 2 -last 1 -comp", "give -vectors 2 1"),
        ("anaeig -over", "-over needs -v2"),
        ("anaeig -sel 'atomnr 1 to 8' -3d", "needs 3 eigenvectors"),
    ],
)
def test_refusals(protein, command, line, complaint):
    selana.run(protein, Covar(sel=FEW, last=2, v="eigenvec.trr"))
    assert complaint in command(line, status=1).err

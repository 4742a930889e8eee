from pathlib import Path

import numpy as np
import pytest
from scipy.sparse.csgraph import connected_components

import selana
from selana.numerics.geometry import clustering
from selana.toolbox import rmsd
from selana.tools import Cluster, Rms
from selana.tools.ensembles import clustering as outputs
from tests.support import numbers_in


def matrix_of(points):
    points = np.asarray(points, float).reshape(len(points), -1)
    numbers = np.arange(len(points))
    return selana.Matrix(numbers, numbers, np.linalg.norm(points[:, None] - points, axis=2))


def labels_of(points, **options):
    return selana.run(Cluster(matrix_file=matrix_of(points), labels=True, **options)).labels[0].tolist()


def test_each_method_on_points_along_a_line():
    points = [10, 0, 1, 2, 3, 10.5, 4.2]
    assert labels_of(points, cutoff=1.3) == [1, 2, 2, 2, 2, 1, 2]
    assert labels_of(points, cutoff=1.3, method="gromos") == [2, 1, 1, 1, 3, 2, 3]  # 1 ties with 2 and 3, and is first
    assert labels_of([0, 1, 2.2, 3.1, 3.2, 9], cutoff=1.5, method="average") == [2, 2, 1, 1, 1, 3]
    assert labels_of([0, 1, 2, 10, 11, 12, 6.5], method="jarvis-patrick", M=2, P=1) == [1, 1, 1, 2, 2, 2, 3]


def test_a_distance_of_exactly_the_cut_off_makes_no_neighbours():
    for method in ("linkage", "gromos", "average"):
        assert (
            labels_of([0, 0.5, 0.75], cutoff=0.5, method=method)[0]
            not in labels_of([0, 0.5, 0.75], cutoff=0.5, method=method)[1:]
        )


def test_tiles_give_what_the_whole_matrix_gives(monkeypatch):
    monkeypatch.setattr(clustering, "TILE", 16)
    matrix = matrix_of(np.random.default_rng(1).normal(size=(203, 3))).values.astype(np.float32)
    distances, pairs, near = clustering.Distances.of(matrix), matrix[np.triu_indices(203, 1)], matrix < 0.6
    survey = distances.survey(0.6)
    assert survey[1:] == pytest.approx((pairs.min(), pairs.max(), pairs.mean(), np.square(matrix.diagonal(1)).sum()))
    assert np.array_equal(clustering.single_linkage(survey.neighbours), connected_components(near)[1])
    expected, left = np.full(203, -1), np.ones(203, bool)
    while left.any():
        members = near[((near & left).sum(axis=1) * left).argmax()] & left
        expected[members], left = expected.max() + 1, left & ~members
    labels = clustering.gromos(survey.neighbours)
    assert np.array_equal(labels, expected)
    counts, means = distances.review(labels, survey.greatest)
    together = labels[:, None] == labels
    assert means == pytest.approx((matrix * together).sum(axis=1) / np.maximum(together.sum(axis=1) - 1, 1), abs=1e-6)
    assert np.array_equal(counts, np.bincount(np.rint(pairs * 100 / pairs.max()).astype(int)))


@pytest.mark.parametrize(
    "options",
    [
        {"cutoff": 0.045},
        {"cutoff": 0.045, "method": "gromos"},
        {"method": "jarvis-patrick", "M": 5},
        {"cutoff": 0.03, "dista": True},
    ],
)
def test_a_run_too_long_to_hold_gives_the_same_clusters_and_thinner_maps(example, monkeypatch, options):
    def run(nt):
        tool = Cluster(sel="backbone and mol 1", labels=True, structures=True, **options)
        return selana.run(example, tool, nt=nt)

    held = run(1)
    monkeypatch.setattr(clustering, "MOST_HELD", 4)
    monkeypatch.setattr(clustering, "TILE", 8)
    monkeypatch.setattr(outputs, "MOST_SHOWN", 7)
    tiled = run(2)
    assert 1 < held.labels[0].max() < len(example)
    assert np.array_equal(held.labels.y, tiled.labels.y) and np.array_equal(held.histogram.y, tiled.histogram.y)
    assert np.array_equal(held.structures.positions, tiled.structures.positions)
    assert len(tiled.cluster_map.x) <= 7 < len(held.cluster_map.x)


def test_an_all_atom_structure_without_masses_weighs_as_the_run_input_does(command, peptide):
    """GROMACS would add the hydrogens' masses to their atoms, though the hydrogens are there."""
    tools = [Cluster(sel="backbone and mol 1", matrix=True) for _ in range(2)]
    with_masses = selana.run(system := selana.load("topol.tpr", "traj.xtc"), tools[0]).matrix.values
    command("editconf -f topol.tpr -o all.pdb")
    guessed = selana.run(selana.load("all.pdb", "traj.xtc"), tools[1]).matrix.values
    assert guessed == pytest.approx(with_masses, rel=5e-5)
    xyz = system.positions(atoms := system.select("backbone and mol 1"))
    assert with_masses[0] == pytest.approx(rmsd(xyz, xyz[0], atoms.masses), abs=1e-6)


def test_the_written_atoms_do_not_change_the_clusters_by_distance(example):
    plain, writing = (
        selana.run(example, Cluster(sel="name CA", by_distances=True, cutoff=0.04, labels=True, **more)).labels.y
        for more in ({}, {"written": "protein"})
    )
    assert np.array_equal(plain, writing)


def test_the_matrix_of_rms_is_an_input(example):
    matrix = selana.run(example, Rms(sel="backbone and mol 1", matrix=True)).matrix
    direct = selana.run(example, Cluster(sel="backbone and mol 1", cutoff=0.045, labels=True))
    assert np.array_equal(selana.run(Cluster(dm=matrix, cutoff=0.045, labels=True)).labels.y, direct.labels.y)


def test_members_and_extracted_frames(command):
    flags = "-example -sel 'backbone and mol 1' -method gromos -cutoff 0.05"
    command(f"cluster {flags} -wcl 1 -cl m.gro -clid -clndx cluster.ndx -minstruct 2 -o map.png -tr moves.png")
    times, labels = numbers_in("clust-id.xvg").T
    assert selana.read_frames(next(Path().glob("m*1.gro"))).times.tolist() == times[labels == 1].tolist()
    command("extract-cluster -example -select 'name CA' -o part.trr")
    system, second = selana.example(), selana.read_frames("part_Cluster_0002.trr")
    assert second.positions == pytest.approx(system[np.flatnonzero(labels == 2)].positions("name CA"))
    command(f"cluster {flags} -wcl 1 -cl apart.gro -rmsmin 0.045 -minstruct 2")
    xyz = selana.read_frames(next(Path().glob("apart*1.gro"))).positions
    assert 1 < len(xyz) < (labels == 1).sum()
    assert min(rmsd(xyz[row + 1 :], xyz[row]).min() for row in range(len(xyz) - 1)) > 0.044


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("cluster -example -sel protein -e 0", "at least two frames"),
        ("cluster -example -sel protein -method jarvis-patrick -M 3", "greater than both"),
        ("cluster -example -sel protein -method monte-carlo", "takes one of"),
        ("cluster -example -sel protein -niter 5", "make no clusters"),
        ("cluster -example -sel 'within 1 of mol 1'", "changes from frame to frame"),
        ("cluster -example -sel protein -dm small.npz", "is over 3 frames"),
        ("extract-cluster -example -clusters far.ndx", "must name frames from 1"),
    ],
)
def test_refusals(command, line, words):
    matrix_of([0, 1, 2]).save("small.npz")
    Path("far.ndx").write_text("[ one ]\n1 999\n")
    assert words in command(line, status=1).err


def test_a_matrix_in_angstroms_is_converted(command):
    apart = np.array([[0, 0.5, 5, 5], [0.5, 0, 5, 5], [5, 5, 0, 0.5], [5, 5, 0.5, 0]])
    selana.Matrix(np.arange(4), np.arange(4), apart, unit="Å").save("m.npz")
    assert "Found 2 clusters" in command("cluster -dm m.npz -cutoff 0.1").out
    selana.Matrix(np.arange(4), np.arange(4), apart, label="Angle", unit="degrees").save("m.npz")
    assert "are in 'degrees'" in command("cluster -dm m.npz -cutoff 1").err


def test_clusters_of_one_name_are_not_written_over_each_other(command):
    Path("twice.ndx").write_text("[ A ]\n1 2\n[ A ]\n3\n")
    assert "several groups called A" in command("extract-cluster -example -clusters twice.ndx", status=1).err

"""Every TPR version, against the independent reader of MDAnalysis."""

import warnings

import MDAnalysis
import numpy as np
import pytest

from selana import SelanaError
from selana.formats.tpr import read_tpr
from tests.support import DATA, public_file

UNREADABLE = ("2020-beta2", "3.3.4")
FILES = sorted(path for path in public_file("tprs").rglob("*.tpr") if not any(old in path.name for old in UNREADABLE))


def pairs(rows):
    return {tuple(sorted(row)) for row in np.asarray(rows).tolist()}


@pytest.mark.parametrize("path", FILES, ids=lambda path: path.stem)
def test_version(path):
    read = read_tpr(path)
    with warnings.catch_warnings(action="ignore"):
        atoms = MDAnalysis.Universe(path, to_guess=()).atoms
    topology = read.topology
    for ours, theirs in {
        "names": "names",
        "types": "types",
        "resnames": "resnames",
        "resindex": "resindices",
        "molindex": "molnums",
    }.items():
        assert np.array_equal(getattr(topology, ours), getattr(atoms, theirs))
    assert np.allclose(topology.masses_of(np.arange(len(atoms))), atoms.masses)
    assert np.allclose(topology.charges, atoms.charges)
    assert pairs(topology.bonds) <= pairs(atoms.bonds.indices) <= pairs(topology.links) | pairs(topology.bonds)
    assert np.isfinite(read.positions).all()


def test_every_version_has_the_coordinates_of_the_same_input():
    reads = [read_tpr(path) for path in FILES if path.name.startswith("2lyz")]
    assert len(reads) > 25
    assert np.allclose(reads[0].positions[0], [0.325, 1.004, 1.038], atol=1e-3)
    for read in reads:
        assert np.allclose(read.positions, reads[0].positions, atol=1e-3)
        assert np.allclose(read.box, reads[0].box, atol=1e-4)
        assert read.topology.periodicity == "xyz"


def test_water_has_constraints_exclusions_and_velocities():
    read = read_tpr(DATA / "water" / "topol.tpr")
    assert read.topology.bonds[:4].tolist() == [[0, 1], [0, 2], [3, 4], [3, 5]]
    assert read.topology.exclusions[:4].tolist() == [[0, 1], [0, 2], [1, 2], [3, 4]]
    assert read.topology.resnrs[-1] == 216
    kinetic = (read.topology.masses_of(np.arange(648))[:, None] * read.velocities**2).sum()
    assert kinetic / (6 * 216 * 0.0083145) == pytest.approx(300, rel=0.1)


def test_virtual_sites_are_tied_to_their_molecule():
    topology = read_tpr(public_file("adk_oplsaa.tpr")).topology
    sites = np.flatnonzero(topology.names == "MW")
    assert np.isin(sites, topology.links).all()
    assert not np.isin(sites, topology.bonds).any()
    assert set(topology.elements[sites]) == {""}


@pytest.mark.parametrize(
    ("name", "cause"), [("all_bonded/dummy_3.3.4.tpr", "older than"), ("2lyz_gmx_2020-beta2.tpr", "beta")]
)
def test_unreadable_versions_are_named(name, cause):
    with pytest.raises(SelanaError, match=cause):
        read_tpr(public_file("tprs") / name)

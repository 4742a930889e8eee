"""What a structure file lacks: bonds, molecules, and the chemistry of its residues."""

import logging
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import selana
from selana import SelanaError, SelanaWarning, Structure
from selana.tools import Distance, Dssp, Gyrate, Rama, Rdf, Rms, Select, Trajectory, Trjconv
from tests.support import made_up, public_file, write_gro, write_trr

pytestmark = pytest.mark.filterwarnings("error::selana.SelanaWarning")


def pairs_of(bonds):
    return {tuple(sorted(pair)) for pair in bonds.tolist()}


def saved(system, name, atoms="all", **columns):
    """The first frame as it is stored, with other columns in the topology."""
    frame, chosen = system.treated(rmpbc=False)[0], system.select(atoms)
    topology = replace(system.topology, columns={**system.topology.columns, **columns})
    return Structure(topology, chosen.atoms, frame[chosen], frame.box).save(name)[0]


@pytest.mark.parametrize("name", ["conf.gro", "conf.pdb", "wrapped.gro"])
def test_the_inferred_bonds_and_molecules_are_those_of_the_tpr(peptide, name):
    system = selana.load("topol.tpr", "traj.xtc")
    saved(system.treated(treat="translate 1.5 1 0.5; wrap atom"), "wrapped.gro")
    inferred = selana.load(name).topology
    bonds = system.topology.bonds
    lengths = np.linalg.norm(np.diff(system[0][system.select("all")][bonds], axis=1)[:, 0], axis=1)
    assert (lengths > 0.2).sum() == 3  # a side chain is threaded through a ring
    assert pairs_of(inferred.bonds) == pairs_of(bonds[lengths < 0.2])
    assert np.array_equal(inferred.molindex, system.topology.molindex)


@pytest.mark.parametrize(
    ("structure", "topology"),
    [("adk_oplsaa.gro", "adk_oplsaa.tpr"), ("adk_open.pdb", "adk.psf"), ("cobrotoxin.pdb", "cobrotoxin.tpr")],
)
def test_real_proteins_with_virtual_sites_and_disulfides(structure, topology):
    from selana.formats.registry import read_configuration

    ours, theirs = selana.load(public_file(structure)).topology, read_configuration(public_file(topology)).topology
    assert pairs_of(ours.bonds) == pairs_of(theirs.bonds)
    assert np.array_equal(ours.molindex, theirs.molindex)


def test_shapes_and_centres_are_of_whole_molecules(peptide):
    selana.run(selana.load("topol.tpr", "traj.xtc"), Trjconv(treat="center zero mol 1; wrap atom rect", o="broken.trr"))
    saved(selana.load("topol.tpr", "broken.trr"), "broken.gro")
    found = []
    for structure in ("topol.tpr", "broken.gro"):
        tools = (
            Gyrate(sel="mol 1"),
            Rms(sel="mol 1", prev=1),
            Distance(select="com of mol 1 plus res_cog of resindex 20"),
        )
        gyrate, rms, distance = selana.run(selana.load(structure, "broken.trr"), *tools)
        found.append(np.c_[gyrate.o[0], rms.o[0], distance.oall[0]])
    np.testing.assert_allclose(*found, atol=2e-4)
    assert found[1][:, 0].max() < 0.9


def test_the_centre_of_a_residue_that_is_stored_in_two_pieces():
    write_gro("cut.gro", [(1, "ETH", "C1"), (1, "ETH", "C2")], [[2.95, 1, 1], [0.1, 1, 1]], box=(3, 3, 3))
    system = selana.load("cut.gro")
    assert system[0][system.select("res_cog of all")][0] == pytest.approx([3.025, 1, 1])  # not 1.525, far from both
    assert len(system.select("mol 1")) == 2


def test_a_structure_that_only_stands_in_moves_nothing(example):
    points = np.random.default_rng(1).uniform(-1, 1, (3, 12, 3))
    saved(example, "dummy.gro", "atomnr 1 to 12")
    system = selana.load("dummy.gro", write_trr("circles.trr", points, (2, 2, 2)))
    with pytest.warns(SelanaWarning, match="do not have the bonds of dummy.gro"):
        assert system[1][system.select("cog of all")][0] == pytest.approx(points[1].mean(axis=0), abs=1e-6)


def test_single_atoms_stay_as_stored_and_cost_no_inference(peptide, caplog):
    stored, system = selana.read_frames("traj.xtc").positions, selana.load("conf.gro", "traj.xtc")
    with caplog.at_level(logging.INFO, "selana"):
        found = selana.run(
            system, Trajectory(select="all", ox=True), Select(select="x < 2"), Rdf(ref="name NA", sel="name OW")
        )
        assert np.array_equal(system[3][system.select("all")], stored[3])
        assert "inferred" not in caplog.text
        system[3][system.select("res_cog of water")]
        assert "inferred 3,997 bonds" in caplog.text
    assert np.array_equal(found[0].ox.y.reshape(stored.shape), stored)
    assert np.array_equal(found[1].os[0], (stored[..., 0] < 2).sum(axis=1))
    whole = selana.run(selana.load("topol.tpr", "traj.xtc"), Trajectory(select="all", ox=True)).ox.y
    assert not np.array_equal(whole, found[0].ox.y)
    for asking in ({"rmpbc": True}, {"treat": "translate 0 0 0"}):
        np.testing.assert_allclose(
            selana.run(system, Trajectory(select="all", ox=True, **asking)).ox.y, whole, atol=1e-5
        )


def test_trjconv_and_auto_work_with_any_structure(peptide):
    for name in ("topol.tpr", "conf.gro"):
        selana.run(selana.load(name, "traj.xtc"), Trjconv(treat="auto", o=f"{name}.trr"))
    ours, theirs = (selana.read_frames(f"{name}.trr").positions for name in ("conf.gro", "topol.tpr"))
    assert (np.abs(ours - theirs) < 1e-4).mean() > 0.9999


def test_conect_records_of_the_ligands_alone(example):
    path = saved(example, "some.pdb", "not water")
    path.write_text(path.read_text() + "CONECT  465  466\nCONECT    1  300\n")
    text, system = "hydrogen and bonded to element N O", selana.load(path)
    assert len(system.select(text)) == len(example.select(f"not water and {text}"))
    assert (0, 299) in pairs_of(system.topology.bonds)


def test_ions_and_close_waters_get_no_bonds(tmp_path):
    atoms = [(1, "SOL", "OW"), (1, "SOL", "HW1"), (2, "SOL", "OW"), (2, "SOL", "HW1"), (3, "MG", "MG"), (4, "CL", "CL")]
    xyz = [[1, 1, 1], [1.1, 1, 1], [1.17, 1, 1], [1.17, 1.1, 1], [1, 0.82, 1], [1, 0.62, 1]]
    topology = selana.load(write_gro("conf.gro", atoms, xyz)).topology
    assert (pairs_of(topology.bonds), topology.molindex.tolist()) == ({(0, 1), (2, 3)}, [0, 0, 1, 1, 2, 3])


@pytest.mark.parametrize("names", [["BB", "SC1"], ["CA"], ["GN", "GC", "GO"]])
def test_a_chain_of_beads_stays_in_one_piece(tmp_path, names):
    atoms = [(number, "ALA", name) for number in range(1, 41) for name in names]
    chain = np.array([[0.35 * number, 1 + 0.3 * place, 1] for number in range(40) for place in range(len(names))])
    system = made_up(tmp_path, atoms, [chain % 5, (chain + 2) % 5], (5, 5, 5))
    radius = np.sqrt(chain.var(axis=0).sum())
    assert selana.run(system, Gyrate(sel="all", mode="geometry")).o[0] == pytest.approx(radius, abs=1e-4)
    assert system.topology.is_coarse == (len(names) > 1)


def test_no_bead_weighs_as_carbon():
    system = selana.load(public_file("martini_dppc_chol_bilayer.gro"))
    assert set(system.topology.elements) == {""}
    assert system.topology.molindex[-1] == system.topology.resindex[-1]
    with pytest.raises(SelanaError, match=r"mass of atom 5 .* coarse-grained"):
        _ = system.select("name C1A").masses
    with pytest.warns(SelanaWarning, match="no known masses"):
        system.treated(treat="wrap; fit name PO4")[0]


@pytest.mark.parametrize("renamed", [{9: "NLE"}, {1: "XYZ", 2: "XYZ", 16: "ZZZ"}])
def test_an_unlisted_amino_acid_is_part_of_its_chain(example, renamed):
    resnames = example.topology.resnames.astype("U4")
    for number, name in renamed.items():
        resnames[example.topology.resindex == number - 1] = name
    usual, odd = selana.load(saved(example, "usual.pdb")), selana.load(saved(example, "odd.pdb", resnames=resnames))
    for text in ("protein", "backbone", "sidechain and resindex 1 to 9"):
        assert np.array_equal(odd.select(text).atoms, usual.select(text).atoms)
    assert np.array_equal(selana.run(odd, Dssp()).o.values, selana.run(usual, Dssp()).o.values)
    assert np.array_equal(selana.run(odd, Rama()).o.y, selana.run(usual, Rama()).o.y)
    for text in ("Protein", f"group {[group.name for group in odd.groups].index('Protein')}", "Backbone"):
        with pytest.warns(SelanaWarning, match="leaves out the residues"):
            group = odd.select(text)
        assert len(group) < len(usual.select(group.name))


def test_a_free_amino_acid_with_an_unlisted_name_is_a_ligand(example):
    resnames = np.where(example.topology.resindex == 4, "LIG", example.topology.resnames)
    system = selana.load(saved(example, "free.pdb", "mol 2 or resindex 5", resnames=resnames))
    assert len(system.select("protein")) == len(example.select("mol 2"))


def test_nucleotides():
    system = selana.load(public_file("analysis/1k5i_c36.pdb.gz"))
    nucleic = system.select("nucleic").atoms
    resnames = np.where(system.topology.resindex % 3 == 1, "PSU", system.topology.resnames)
    assert len(nucleic) > 500
    assert np.array_equal(selana.load(saved(system, "odd.pdb", resnames=resnames)).select("nucleic").atoms, nucleic)


def test_a_residue_of_many_atoms_is_no_ion():
    atoms = [*((1, "CLA", name) for name in ("MG", "NA", "CMA", "CHA")), (2, "CLA", "CLA"), *[(3, "NA", "NA")] * 3]
    system = selana.load(write_gro("conf.gro", atoms, np.arange(24).reshape(8, 3) / 3))
    assert system.select("ion").atoms.tolist() == [4, 5, 6, 7]
    assert system.topology.elements.tolist() == ["Mg", "N", "C", "C", "Cl", "Na", "Na", "Na"]
    Path("conf.gro").write_text(Path("conf.gro").read_text().replace("1CLA", "1OH "))
    with pytest.warns(SelanaWarning, match="also holds the residues OH"):
        assert len(selana.load("conf.gro").select("Ion")) == 7

"""Where the language departs from GROMACS's faults, and what it adds."""

from pathlib import Path

import numpy as np
import pytest

import selana
from selana import SelanaError, SelanaWarning
from selana.tools import Select, Trajectory
from tests.support import DATA, public_file, write_gro


def test_plus_is_dynamic_if_any_operand_is(example):
    sizes = selana.run(example, Select(select=["resname NA plus (name OA and x < 2)", "name OA and x < 2"])).os
    assert (sizes[0] == 7 + sizes[1]).all()
    assert np.ptp(sizes[0]) > 0


def test_a_periodic_centre_moves_no_atom(example):
    alone, after = (
        selana.run(example, Trajectory(select=[*before, "name OA"])).ox.y[:, -36:]
        for before in ([], ["com of resname ETH pbc"])
    )
    assert np.array_equal(alone, after)


def test_dyn_means_the_selected_atoms_in_a_masked_option(example):
    columns = selana.run(example, Trajectory(select="dyn_mol_cog of mol 1 and z < 1")).ox.y
    atoms = example.select("mol 1 and z < 1")
    assert np.allclose(columns, [frame[atoms].mean(axis=0) for frame in example], atol=1e-5)


def test_a_variable_means_the_same_whatever_stands_beside_it(example):
    written_out = [
        "res_com of name OA",
        "name OW and within 0.4 of res_com of name OA",
        "name OA HO and part_res_com x < 2",
    ]
    shared = (
        "p = res_com of name OA; v = part_res_com x < 2; name OW and within 0.4 of p; p; name C and v; name OA HO and v"
    )
    expected, found = (selana.run(example, Select(select=each, oi=True)).oi for each in (written_out, shared))
    for (first, second, third), ours in zip(expected, found, strict=True):
        assert [first.tolist(), second.tolist(), third.tolist()] == [ours[i].tolist() for i in (1, 0, 3)]


def test_negative_ranges_and_the_same_chain(example, peptide):
    assert len(example.select("charge -1 to -0.9")) == 8
    assert len(example.select("same chain as atomnr 1")) == len(example.select("mol 1"))
    with pytest.warns(SelanaWarning, match="gives no atom a chain"):
        assert len(selana.load("conf.gro").select("same chain as atomnr 1")) == 5738


@pytest.mark.parametrize(
    ("text", "size", "hint"),
    [
        ("resnr 2-5", 3, "write 'resnr 2 to 5'"),
        ('name "NA+"', 1, 'Write name = "NA\\+"'),
        ("within 1 of resnr 1 and name OW", 5, r"Did you mean '\(within 1 of resnr 1\) and name OW'"),
        ("resname SOOL", 0, "Did you mean 'SOL'"),
        ("name NA OR OW", 2, "The operator is 'or'"),
    ],
)
def test_slips_keep_their_meaning_and_warn(text, size, hint):
    atoms = [(1, "NA", "NA+"), (2, "SOL", "OW"), (2, "SOL", "HW1"), (2, "SOL", "HW2"), (3, "NA", "NA")]
    system = selana.load(write_gro("slips.gro", atoms, np.zeros((5, 3))))
    with pytest.warns(SelanaWarning, match=hint):
        assert len(system.select(text)) == size


@pytest.mark.parametrize(
    ("text", "word", "message"),
    [
        ("resnme TRP", "resnme", "Did you mean 'resname'"),
        ("name CA and withn 1 of protein", "withn", "Did you mean 'within'"),
        ("name CA adn x < 1", "adn", "Did you mean 'and'"),
        ("name CA and protien", "protien", "Did you mean 'Protein'"),
        ('group "Hlix"', 'group "Hlix"', "There is no group"),
        ("name CA or CB", "CB", "Did you mean 'name CB'"),
        ("group Main", "group Main", "fits several groups"),
        ("within of protein", "of", "expected a number"),
        ("name x", "x", 'write "x"'),
        ("name NA+", "+", "double quotes"),
        ("x = 2", "x", "cannot name a variable"),
        ("resnr 1.5", "1.5", "whole numbers"),
        ("distance from name CA < 1", "name CA", "exactly one position"),
        ("beta > 1", "beta", "holds no B-factors"),
        ("com of resname TPR", "resname TPR", "Did you mean 'TYR'"),
    ],
)
def test_an_error_underlines_the_word(example, text, word, message):
    with pytest.raises(SelanaError, match=message) as caught:
        example.select(text)
    _, line, marks, *_ = str(caught.value).split("\n")
    assert "".join(letter for letter, mark in zip(line, marks, strict=False) if mark == "^") == word


def test_added_words_still_serve_as_names_groups_and_variables():
    write_gro("words.gro", [(1, "water", "index"), (2, "abs", "sqrt"), (3, "X", "of")], np.zeros((3, 3)))
    Path("words.ndx").write_text("[ serial ]\n3\n[ my water ]\n2\n")
    system = selana.load("words.gro", index="words.ndx")
    texts = [
        "name index",
        "resname water abs and name sqrt",
        "serial",
        "group serial",
        "name of",
        "vx = atomnr 2; vx",
        "water",
        '"my water"',
    ]
    assert [system.select(text).atoms.tolist() for text in texts] == [[0], [1], [2], [2], [2], [1], [1], [1]]


def test_built_in_groups_know_charmm_and_amber_even_with_an_index():
    Path("own.ndx").write_text("[ mine ]\n1\n")
    charmm = selana.load(public_file("adk.psf"), public_file("adk_dims.dcd"), index="own.ndx")
    assert [len(charmm.select(name)) for name in ("protein", "backbone", "hydrogen", "segname 4AKE")] == [
        3341,
        642,
        1685,
        3341,
    ]
    assert not len(charmm.select("sidechain and name HT1 OT1 HN"))
    atoms = [
        (1, "TIP3", "OH2"),
        (2, "SOD", "SOD"),
        (3, "Cl-", "Cl-"),
        (4, "DA5", "P"),
        (5, "GUA", "P"),
        (6, "CL", "CL"),
    ]
    mixed = selana.load(write_gro("mixed.gro", atoms, np.zeros((6, 3))))
    assert [mixed.select(f"({name})").atoms.tolist() for name in ("water", "ion", "nucleic")] == [
        [0],
        [1, 2, 5],
        [3, 4],
    ]
    with pytest.warns(SelanaWarning, match="leaves out the residues Cl- SOD"):
        assert mixed.select("Ion").atoms.tolist() == [5]


def test_residuetypes_in_the_working_folder_replaces_the_classes():
    Path("residuetypes.dat").write_text("DOL Protein ; for this test\nSOL Solvent\n")
    names = [group.name for group in selana.load(DATA / "bilayer" / "topol.tpr").groups]
    assert names[:2] + names[-3:] == ["System", "Protein", "non-Protein", "Solvent", "SOL"]


def test_bonded_to_and_velocities(example):
    assert set(example.topology.names[example.select("bonded to name OA").atoms]) == {"C", "HO"}
    moving, hydrogens = example.select("name HO and bonded to (name OA and x < 2)"), example.select("name OA and x < 2")
    assert (example[3].atoms(moving) == example[3].atoms(hydrogens) + 1).all()
    water = selana.load(DATA / "water" / "topol.tpr", DATA / "water" / "traj.trr")
    velocities = water[2].velocities(water.select("all"))
    assert water[2].atoms(water.select("vy > 1")).tolist() == np.flatnonzero(velocities[:, 1] > 1).tolist()
    with pytest.raises(SelanaError, match="needs velocities"):
        example[0].atoms(example.select("vx > 0"))


def test_an_index_group_keeps_its_order_and_repeats(peptide):
    Path("odd.ndx").write_text("[ odd ]\n9 2 9\n")
    system = selana.load("topol.tpr", index="odd.ndx")
    assert system.select("odd").atoms.tolist() == [8, 1, 8]
    assert system.select("odd and all").atoms.tolist() == [1, 8]


def test_typographic_quotes_and_names_with_dashes(example):
    assert len(example.select("group “C-alpha” and resnr 1 to 2")) == len(example.select("C-alpha and resnr 1 2")) == 4


def test_long_selections_work_and_absurd_ones_are_refused(example):
    assert len(example.select(" or ".join(f"atomnr {i + 1}" for i in range(3000)))) == 3000
    assert len(example.select("atomnr 1 to 2000000000")) == 5738
    assert len(example.select("(" * 3000 + "name CA" + ")" * 3000)) == 28
    assert len(example[0][example.select("within 0.01 of " * 45 + "name CA")]) == 28
    doubling = "a0 = x < 1;" + "".join(f"a{i + 1} = (a{i} and y < 1) or not a{i};" for i in range(30)) + "a30"
    for text, limit in [
        ("within 1 of " * 5000 + "all", "levels deep"),
        (doubling, "parts"),
        ("all " * 300_000, "characters"),
    ]:
        with pytest.raises(SelanaError, match=limit):
            example.select(text)

"""rama, dssp, do_dssp and wheel."""

from pathlib import Path

import mdtraj
import numpy as np
import pytest

import selana
from selana.numerics.physics.secondary import in_stretches
from selana.tools import DoDssp, Dssp, Rama, Wheel
from tests.support import made_up, numbers_in, public_file

LIKE_MDTRAJ = {"hmode": "dssp", "pihelix": True, "polypro": False}


def strings(system, **options):
    return list(selana.run(system, Dssp(**options)).o.strings())


def by_mdtraj(trajectory):
    return ["".join(row).replace(" ", "~") for row in mdtraj.compute_dssp(trajectory, simplified=False)]


def remade(folder, example, names=None, keep="protein", shift=0.0):
    """The first frame of the peptides, with other atom names, or moved and broken up by the box."""
    frame, atoms, topology = example[0], example.select(keep), example.topology
    rows = [
        (topology.resindex[atom] + 1, topology.resnames[atom], (names or {}).get(name, name))
        for atom, name in zip(atoms.atoms, topology.names[atoms.atoms], strict=True)
    ]
    return made_up(folder, rows, [(frame[atoms] + shift) % 10])


def test_rama_stops_at_chain_breaks(example):
    found, peptides = selana.run(example, Rama()).o, example.to_mdtraj("resindex 1 to 16")
    assert len(found.x) == 24 * len(example)
    assert not {"CYS-16", "SER-1"} & set(found.row_labels)
    phi, psi = mdtraj.compute_phi(peptides)[1][:, :-1], mdtraj.compute_psi(peptides)[1][:, 1:]
    assert found.x.reshape(-1, 24)[:, :14] == pytest.approx(np.degrees(phi), abs=1e-2)
    assert found[0].reshape(-1, 24)[:, :14] == pytest.approx(np.degrees(psi), abs=1e-2)


def test_rama_with_a_dynamic_selection(example):
    near = example.select("res_com of protein and within 0.4 of resname ETH")
    inner = np.setdiff1d(np.arange(28), [0, 15, 16, 27])
    wanted = np.concatenate([np.isin(inner, near.ids[frame.chosen(near)]) for frame in example])
    some, every = (result.o for result in selana.run(example, Rama(sel=near), Rama()))
    assert 0 < wanted.sum() < len(wanted)
    assert some.x.tolist() == every.x[wanted].tolist()
    assert list(some.row_labels) == np.array(every.row_labels)[wanted].tolist()


@pytest.mark.parametrize("entry", ["1ahsA", "1bvyF", "1h4aX", "2xr6A", "3aqgA", "3nzmA"])
def test_dssp_of_crystal_structures(entry):
    path = public_file(f"dssp/{entry}.pdb.gz")
    (ours,) = strings(selana.load(path), **LIKE_MDTRAJ)
    assert [ours.replace("=", "")] == by_mdtraj(mdtraj.load(path))
    # These files hold three states from a simplified method, which differs at the ends of some elements.
    listed = path.with_suffix(".dssp").read_text().split()[0]
    coarse = ours.translate(str.maketrans("GIBTS~", "HHE---", "="))
    assert np.mean(np.array(list(coarse)) == list(listed)) > 0.9


@pytest.mark.parametrize("files", [("adk.psf", "adk_dims.dcd"), ("Amber/ache.prmtop", "Amber/ache.mdcrd")])
def test_dssp_of_charmm_and_amber(files):
    system = selana.load(*map(public_file, files), end=10, timestep=1)
    trajectory = mdtraj.load(public_file(files[1]), top=public_file(files[0]))
    assert strings(system, **LIKE_MDTRAJ) == by_mdtraj(trajectory[: len(system)])


def test_dssp_ignores_names_and_images(example, tmp_path):
    expected = strings(example)[:1]
    assert strings(remade(tmp_path, example, {"H": "HN", "O1": "OT1", "O2": "OT2"})) == expected
    middle = example[0][example.select("resindex 8 and name CA")]
    assert strings(remade(tmp_path, example, shift=-middle)) == expected


def test_dssp_places_hydrogens_where_there_are_none(example, tmp_path):
    with pytest.warns(selana.SelanaWarning, match="no amide hydrogens"):
        assert strings(remade(tmp_path, example, keep="name N CA C O O1")) == strings(example, hmode="dssp")[:1]


def test_dssp_by_geometry(example):
    """A residue is helical if it lies within two turns in a row."""
    found = strings(example, sel="resindex 3 to 15", hbond="geometry", nb=False)
    n, h, o = (example.select(f"resindex 3 to 15 and name {name}") for name in "NHO")
    for frame, letters in zip(example, found, strict=True):
        to_o, to_h = frame[o][:-4] - frame[n][4:], (frame[h] - frame[n])[4:]
        far = np.linalg.norm(to_o, axis=1)
        turns = (far <= 0.35) & ((to_o * to_h).sum(axis=1) >= 0.75**0.5 * far * np.linalg.norm(to_h, axis=1))
        helical = {i + k for i in np.flatnonzero(turns[:-1] & turns[1:]) for k in range(1, 5)}
        assert {i for i, letter in enumerate(letters) if letter == "H"} == helical


def test_dssp_files(peptide, command):
    command("dssp -s topol.tpr -f traj.xtc -num")
    lines = Path("dssp.dat").read_text().split()
    assert {line.index("=") for line in lines} == {16}
    assert numbers_in("num.xvg")[:, 1:].tolist() == [[line.count(code) for code in "~=STPIGEBH"] for line in lines]
    assert "N, CA, C and O" in command("dssp -s topol.tpr -sel 'resname SOL'", status=1).err


def test_polyproline_helices():
    """Where DSSP 4.2.2 finds them."""
    (found,) = strings(selana.load(public_file("dssp/1ahsA.pdb.gz")), hmode="dssp")
    assert [i for i, letter in enumerate(found) if letter == "P"] == [78, 79]


def test_stretches():
    mask = np.array([[1, 1, 0, 1, 1, 1, 0, 1]], bool)
    assert in_stretches(mask, 3).tolist() == [[0, 0, 0, 1, 1, 1, 0, 0]]
    assert in_stretches(mask, 2).tolist() == [[1, 1, 0, 1, 1, 1, 0, 0]]
    assert not in_stretches(mask, 9).any()


def test_do_dssp_agrees_with_the_dssp_program(peptide, command):
    """The expected values are those of gmx do_dssp 2022.5 with DSSP 4.2.2."""
    command("do_dssp -f protein.xtc -dt 4 -ver 4 -nopbc -ssdump -a -ta -aa", "Protein\n")
    dumped = Path("ssdump.dat").read_text().split()
    assert dumped[::5] == [
        "28",
        "~HHHHHHHHHHHHTT~=~~~EETTEE~~~",
        "~HHHHHHHHHHHHH~~=~~~~STT~~~~~",
        "~HHHHHHHHHHHHTT~=~~~~STT~~~~~",
        "~HHHHHHHHGGGTTT~=~~~~SSS~~~~~",
    ]
    (found,), (areas,) = selana.read_matrices("ss.xpm"), selana.read_matrices("area.xpm")
    assert ["".join(found.categories[state].code for state in row) for row in found.values] == dumped[1:]
    assert numbers_in("scount.xvg")[:, 1:].sum(axis=0).tolist() == [316, 233, 4, 6, 27, 77, 229, 12, 21]
    assert numbers_in("totarea.xvg")[-1] == pytest.approx([80, 14.71, 20.27], rel=0.01)
    assert numbers_in("averarea.xvg")[9] == pytest.approx([10, 59.9524, 0.325828], rel=0.01)
    assert areas.values[:, 9].mean() == pytest.approx(59.9524, rel=0.01)


def test_do_dssp_with_another_map(example):
    Path("own.map").write_text("2\nH Helix 1 0.5 0\n~ Rest 1 1 1\n")
    with pytest.warns(selana.SelanaWarning, match="lacks .*Turn"):
        found = selana.run(example, DoDssp(sel="protein", map="own.map", sss="H"))
    assert found.o.categories[0] == selana.Level("#FF8000", "Helix", "H")
    assert found.sc["Structure"].tolist() == [line.count("H") for line in found.o.strings()]


def test_wheel(peptide, command):
    Path("helix.dat").write_text("4\nLEU\nLYS+\nGLU-\nCYSH\n")
    wheel = selana.run(Wheel(f="helix.dat", r0=7, rot0=90)).o
    assert wheel.labels == ["LEU-7", "LYS-8+", "GLU-9-", "CYSH-10"]
    assert (wheel.angles.tolist(), wheel.hydrophobic) == ([90, 350, 250, 150], [True, False, False, True])
    assert "16 residues" in command("wheel -s topol.tpr -sel 'mol 1' -T Helix -o wheel.svg").out
    assert "TYR-12" in Path("wheel.svg").read_text()
    Path("short.dat").write_text("3\nLEU\n")
    assert "announces 3" in command("wheel -f short.dat", status=1).err

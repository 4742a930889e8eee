from pathlib import Path

import numpy as np
import pytest

import selana
from selana.numerics.geometry.turning import principal_axes
from selana.tools import Editconf
from tests.support import write_gro

DIRECTION = np.array([2, 3, 6]) / 7


@pytest.fixture
def rod():
    """Five carbons on a slanted line of 2.8 nm, and an ion."""
    xyz = [*(np.array([1, 2, 1]) + np.outer(0.7 * np.arange(5), DIRECTION)), [8, 8, 8]]
    return write_gro("rod.gro", [(1, "ROD", "C")] * 5 + [(2, "NA", "NA")], xyz)


def edited(**flags):
    return selana.run(Editconf(**flags)).o


@pytest.mark.parametrize("target", [(0, 0, 1), (1, -1, 0), tuple(-DIRECTION)])
def test_align_lays_the_long_axis_along_the_target(rod, target):
    xyz = edited(f=rod, align=target, alignsel="resname ROD", aligncenter=(1, 2, 1)).positions[0]
    assert abs((xyz[4] - xyz[0]) @ target) == pytest.approx(2.8 * np.linalg.norm(target))
    assert xyz[[0, 5]] == pytest.approx(np.array([[1, 2, 1], [8, 8, 8]]))


def test_velocities_turn_with_their_atoms(peptide):
    before = selana.load("topol.tpr").configuration
    after = edited(f="topol.tpr", princ=True, princsel="protein", align=(1, 2, 3), rotate=(10, 20, 30))
    arms = (each - each.mean(axis=0, dtype=float) for each in (before.positions, after.positions[0]))
    rotation = np.linalg.lstsq(*arms)[0]
    assert np.linalg.det(rotation) == pytest.approx(1)
    assert np.allclose(after.velocities, before.velocities @ rotation, atol=1e-5)


def test_principal_axes_against_lapack():
    for points in np.random.default_rng(3).normal(size=(20, 5, 3)):
        axes = principal_axes(matrix := points.T @ points)
        assert axes @ matrix @ axes.T == pytest.approx(np.diag(np.linalg.eigvalsh(matrix)), abs=1e-12)
        assert np.linalg.det(axes) == pytest.approx(1)


def test_the_margin_holds_after_scaling(rod):
    box = edited(f=rod, sel="resname ROD", scale=2, d=1, bt="cubic").boxes[0]
    assert box == pytest.approx(np.eye(3) * (2 * 2.8 + 2), abs=1e-5)


def test_the_margin_holds_without_centring(rod):
    made = edited(f=rod, sel="resname ROD", d=1, c=False)
    assert made.boxes[0] == pytest.approx(np.diag(2.8 * DIRECTION + 2), abs=1e-5)
    assert made.positions[0, 0] == pytest.approx([1, 2, 1])


def test_the_translated_group_does_not_replace_that_of_the_size(command, rod):
    Path("index.ndx").write_text("[ rod ]\n1 2 3 4 5\n[ ion ]\n6\n[ both ]\n1 2 3 4 5 6\n")
    command("editconf -f rod.gro -n -d 1 -translate -1 0 0", stdin="rod ion both")
    made = selana.load("out.gro").configuration
    assert made.box.diagonal() == pytest.approx(2.8 * DIRECTION + 2, abs=1e-4)
    assert made.positions[2] == pytest.approx(made.box.diagonal() / 2, abs=1e-3)
    assert made.positions[5] - made.positions[0] == pytest.approx([6, 6, 7], abs=1e-3)


@pytest.mark.parametrize("name", ["topol.tpr", "conf.gro", "wrapped.gro"])
def test_pbc_leaves_no_bond_broken(peptide, name):
    whole = selana.load("topol.tpr").configuration
    topology, box = whole.topology, whole.box
    wrapped = (whole.positions @ np.linalg.inv(box)) % 1 @ box
    selana.Structure(topology, np.arange(topology.n_atoms), wrapped, box).save("wrapped.gro")
    xyz, system = edited(f=name, pbc=True).positions[0], selana.load(name)
    assert np.linalg.norm(np.subtract(*xyz[topology.bonds.T]), axis=1).max() < 0.4
    assert system.reference.distance(xyz, system.configuration.positions).max() < 1e-5


def test_editing_in_place_keeps_the_velocities_and_a_backup(command, peptide):
    before = Path("conf.gro").read_text()
    command("editconf -f conf.gro -o conf.gro -nobackup")
    assert Path("conf.gro").read_text() == Path("#conf.gro.1#").read_text() == before


def test_labels_of_a_selection(command, peptide):
    Path("bfact.dat").write_text("5 20\n6 30\n")
    command("editconf -f topol.tpr -sel 'name CA and resindex 2 to 4' -resnr 5 -label X -bf -legend -o out.pdb")
    topology = selana.load("out.pdb").topology
    assert topology.resnrs[:3].tolist() == [5, 6, 7]
    assert topology.chains[:3].tolist() == ["X"] * 3
    assert topology.bfactors.tolist() == [20, 30, 0, *range(0, 31, 3)]


def test_conect(command, peptide):
    command("editconf -f topol.tpr -sel 'atomnr 1 to 5' -conect -o out.pdb")
    assert selana.load("out.pdb").topology.bonds.tolist() == [[0, 1], [0, 2], [0, 3], [0, 4]]


def test_flags_without_effect_are_named(command, rod):
    err = command("editconf -f rod.gro -bt cubic -legend -scale 2 -density 10").err
    assert all(f"-{flag} has no effect" in err for flag in ("bt", "legend", "scale"))


@pytest.mark.parametrize(
    ("flags", "bfactors", "message"),
    [
        ("-ndef", "", "-sel needs 1 selection"),
        ("-sel 'x > 50'", "", "matches no atoms"),
        ("-sel 'com of all'", "", "only for atoms"),
        ("-angles 10 10 100", "", "No box has the angles"),
        ("-d -9", "", "negative length"),
        ("-align 0 0 0", "", "needs a direction"),
        ("-mead", "", "MEAD"),
        ("-bf", "3\n1 2\n", "promises 3"),
        ("-bf", "1\n1 x\n", "bfact.dat, line 2"),
        ("-bf -atom", "1\n7 1\n", "names atom 7"),
    ],
)
def test_refusals(command, rod, flags, bfactors, message):
    Path("bfact.dat").write_text(bfactors)
    assert message in command(f"editconf -f rod.gro -o out.pdb {flags}", status=1).err
    assert not Path("out.pdb").exists()

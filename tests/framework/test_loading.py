import numpy as np
import pytest

import selana
from tests.support import DATA, made_up, numbers_in


@pytest.fixture
def protein_only(peptide, command):
    command("prompt", stdin="save protein.gro protein\n")


def test_a_structure_may_lack_the_solvent_for_the_tools_that_take_groups(protein_only, command):
    flags = "-f traj.xtc -sel 'resindex 1 to 5' -normpbc -mode geometry"
    assert "has 5,738 atoms, and protein.gro has 464" in command(f"gyrate -s protein.gro {flags} -o part.xvg").err
    command(f"gyrate -s topol.tpr {flags} -o whole.xvg")
    assert np.array_equal(numbers_in("part.xvg"), numbers_in("whole.xvg"))
    assert "has only 464" in command("distance -s protein.gro -f traj.xtc -select 'atomnr 1 2'", status=1).err


@pytest.mark.parametrize(("structure", "trajectory"), [("water", "bilayer"), ("bilayer", "water")])
def test_another_systems_first_atoms_are_refused(structure, trajectory):
    with pytest.raises(selana.SelanaError, match="Their first atoms are not the same"):
        selana.load(DATA / structure / "topol.tpr", DATA / trajectory / "traj.xtc", extra_atoms=True)


def test_prot_masses_is_no_group_if_it_is_the_whole_system(protein_only, example):
    assert example.groups[10].name == "Prot-Masses"
    assert [group.name for group in selana.load("protein.gro").groups[9:]] == ["SideChain-H"]


@pytest.mark.parametrize("size", [0, 6, 60])
def test_a_part_that_has_just_begun_is_left_out(peptide, size):
    (peptide / "part2.xtc").write_bytes((peptide / "traj.xtc").read_bytes()[:size])
    with pytest.warns(selana.SelanaWarning, match="part2.xtc holds no complete frame yet"):
        assert len(selana.load("topol.tpr", "traj.xtc", "part2.xtc")) == 21


def test_repeated_times_get_a_warning(tmp_path):
    with pytest.warns(selana.SelanaWarning, match="stands still in 1 frame of .*traj.trr, first at 2 ps"):
        assert len(made_up(tmp_path, [(1, "AR", "AR")], np.ones((4, 1, 3)), times=[0, 2, 2, 4])) == 4

import numpy as np
import pytest

import selana
from selana.tools import Angle
from tests.support import made_up, numbers_in


def twisted(folder, degrees, times=None):
    """Quartets with these dihedrals, given as (frames, quartets). Quartet i lies near z = i + 1."""
    phi = np.radians(degrees)
    xyz = np.zeros((*phi.shape, 4, 3))
    xyz[..., 0, 0] = 0.1
    xyz[..., 2:, 2] = 0.1
    xyz[..., 3, 0], xyz[..., 3, 1] = 0.1 * np.cos(phi), 0.1 * np.sin(phi)
    xyz[..., 2] += 1 + np.arange(phi.shape[1])[:, None]
    atoms = [(i + 1, "BUT", f"C{k}") for i in range(phi.shape[1]) for k in range(4)]
    return made_up(folder, atoms, xyz.reshape(len(phi), -1, 3) % 10, times=times)


def dihedrals(system, sel="all", **options):
    return selana.run(system, Angle(sel=sel, type="dihedral", **options))


def test_trans_fraction_counts_negative_dihedrals(tmp_path):
    system = twisted(tmp_path, [[170, -170, -60, 110], [-140, -60, -70, 60], [0, 0, 110, 110]])
    assert dihedrals(system, of=True).of[0] == pytest.approx([2 / 3, 1 / 4, 0])


@pytest.mark.parametrize("degrees", [[0, 170], [-179, 0], [179, 179], [-170, 170]])
def test_distribution_keeps_its_outer_bins(tmp_path, degrees):
    od = dihedrals(twisted(tmp_path, [degrees]), binwidth=10).od
    assert od[0][od.x < 180].sum() * 10 == pytest.approx(1)


def test_straight_angle_is_not_zero(tmp_path):
    system = made_up(tmp_path, [(1, "CO2", name) for name in "ABC"], [[[1, 1, 1], [1, 1, 2], [1, 1, 3]]])
    od = selana.run(system, Angle(sel="all")).od
    assert (od.x.tolist(), od[0].tolist()) == ([179, 180], [0, 1])


def test_mean_does_not_depend_on_the_order(tmp_path):
    system = twisted(tmp_path, [[170, 70, -70, -160], [70, 170, -160, -70]])
    assert dihedrals(system, ov=True).ov[0] == pytest.approx([-177.5, -177.5], abs=1e-2)


def test_polymer_convention_has_trans_at_zero(tmp_path):
    found = dihedrals(twisted(tmp_path, [[175, 160, -60]]), convention="polymer", ov=True, all=True, of=True)
    assert found.ov.y[0, 1:] == pytest.approx([-5, -20, 120], abs=1e-2)
    assert found.od.x[found.od[0] > 0].tolist() == [-20, -5, 120]
    assert found.of[0] == pytest.approx([2 / 3])


def test_a_rotor_is_followed_over_many_blocks(tmp_path):
    turned = 7.0 * np.arange(3000) + 1.5
    found = dihedrals(twisted(tmp_path, turned[:, None]), periodic=False, ov=True, ot=True, oc=True, acflen=50)
    assert found.ov[0] == pytest.approx(turned, abs=1e-2)
    assert found.ot[0].sum() == (turned[-1] - 30) // 120
    assert found.oc[0][0] == pytest.approx(np.cos(np.radians(7 * np.arange(50))), abs=1e-4)


def test_chandler_correlates_zeros_and_ones(tmp_path):
    degrees = np.random.default_rng(1).choice([-170, -40, 20, 100], (40, 2))
    found = dihedrals(twisted(tmp_path, degrees), chandler=True, normalize=False, avercorr=True)
    trans = abs(degrees) > 60
    assert found.oc[0][0] == pytest.approx([(trans[: 40 - lag] & trans[lag:]).mean() for lag in range(20)])


def test_dynamic_selection(tmp_path):
    system = twisted(tmp_path, [[80, 170], [-80, 170]])
    chosen = "same residue as (name C3 and y > 0.001 and y < 1)"
    found = dihedrals(system, chosen, ov=True, of=True)
    assert found.ov[0] == pytest.approx([125, 170], abs=1e-2)
    assert found.of[0] == pytest.approx([0.5, 1])
    with pytest.raises(selana.SelanaError, match="fixed set"):
        dihedrals(system, chosen, ot=True)


def test_needs_no_structure(tmp_path, command):
    twisted(tmp_path, [[50], [70]])
    (tmp_path / "angle.ndx").write_text("[ only ]\n1 2 3 4\n")
    command("angle -f traj.trr -type dihedral -ov")
    assert numbers_in("angaver.xvg")[:, 1] == pytest.approx([50, 70], abs=1e-2)


def test_refusals(tmp_path):
    system = twisted(tmp_path, [[50], [70], [90]], times=[0, 1, 5])
    with pytest.raises(selana.SelanaError, match="only for dihedrals"):
        selana.run(system, Angle(sel="all", of=True))
    with pytest.raises(selana.SelanaError, match="triplets"):
        selana.run(system, Angle(sel="all"))
    with pytest.raises(selana.SelanaError, match="evenly spaced"):
        dihedrals(system, oh=True)

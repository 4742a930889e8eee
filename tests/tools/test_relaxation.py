import struct

import cloudpickle
import numpy as np
import pytest
from scipy.special import eval_legendre

import selana
from selana.framework.job import Job
from selana.framework.questions import Answers
from selana.numerics.geometry.vectors import dihedral_angles, unit
from selana.numerics.pairs.orientation_pairs import pair_orientations
from selana.numerics.periodic.cell import Cell
from selana.numerics.physics.currents import transverse_currents, wave_vectors
from selana.tools import Dipoles, Rotacf, Tcaf
from selana.tools.relaxation.dipoles_from_energies import DipolesFromEnergies
from selana.tools.relaxation.tcaf import WAVES
from tests.support import DATA, brute_distances, made_up, write_trr

WATER = DATA / "water"
SKEWED = np.array([[3.0, 0, 0], [1, 4, 0], [-1, 1.5, 5]])
short_run = pytest.mark.filterwarnings("ignore:The fit is doubtful")


@pytest.fixture(scope="module")
def water():
    return selana.load(WATER / "topol.tpr", WATER / "traj.xtc", dt=1)


@pytest.fixture(scope="module")
def moving_water():
    return selana.load(WATER / "topol.tpr", WATER / "traj.trr")


def rotor(folder, tilt=np.pi / 2, times=None):
    """A bond across the box's corner that turns about z by 0.2 radians in each frame."""
    turn = 0.2 * np.arange(40)
    tips = 0.5 * np.column_stack([np.sin(tilt) * np.cos(turn), np.sin(tilt) * np.sin(turn), np.full(40, np.cos(tilt))])
    return made_up(folder, [(1, "ROT", "C"), (1, "ROT", "O")], np.stack([0 * tips, tips % 10], axis=1), times=times)


def dipoles_of(frame, molecules):
    return 48.03205 * (frame[molecules] * molecules.charges[:, None].astype(float)).reshape(-1, 3, 3).sum(axis=1)


@pytest.mark.parametrize("order", [1, 2, 3])
@pytest.mark.parametrize("tilt", [np.pi / 2, 0.7])
def test_rigid_rotor(tmp_path, order, tilt):
    curve = selana.run(rotor(tmp_path, tilt), Rotacf(sel="all", d=True, P=order)).o[0]
    cosine = np.cos(tilt) ** 2 + np.sin(tilt) ** 2 * np.cos(0.2 * curve.x)
    assert curve[0] == pytest.approx(eval_legendre(order, cosine), abs=1e-5)


def test_vector_within_a_molecule_may_exceed_half_the_box(tmp_path):
    bent = np.tile([[0, 0, 0], [0.4, 0, 0], [-0.4, 0, 0]], (4, 216, 1))
    system = selana.load(WATER / "topol.tpr", write_trr(tmp_path / "long.trr", bent % 1, (1, 1, 1)))
    assert selana.run(system, Rotacf(sel="name HW1 HW2", d=True, normalize=False)).o[0][0] == pytest.approx(0.64)


def test_rotacf_refusals(tmp_path):
    with pytest.raises(selana.SelanaError, match="not evenly spaced"):
        selana.run(rotor(tmp_path, times=np.arange(40) ** 2), Rotacf(sel="all", d=True))
    with pytest.raises(selana.SelanaError, match="no direction"):
        selana.run(rotor(tmp_path), Rotacf(sel=[0, 0], d=True, P=2))
    with pytest.raises(selana.SelanaError, match="changes from frame"):
        selana.run(rotor(tmp_path), Rotacf(sel="x < 5", d=True))


def test_dielectric_constant_in_si_units(water):
    totals = np.array([dipoles_of(frame, water.select("all")).sum(axis=0) for frame in water]) * 3.335641e-30
    volume = np.mean([frame.volume for frame in water]) * 1e-27
    expected = 1 + totals.var(axis=0).sum() / (3 * 8.854188e-12 * volume * 1.380649e-23 * 300)
    assert selana.run(water, Dipoles(sel="all")).eps["epsilon"][-1] == pytest.approx(expected, rel=1e-5)


def test_skip_thins_all_files_alike_and_changes_no_value(water):
    full, thinned = (selana.run(water, Dipoles(sel="all", adip=True, cos=True, skip=skip)) for skip in (0, 3))
    for name in ("o", "eps", "a", "adip", "cos"):
        assert thinned[name].x.tolist() == water.times[::3].tolist()
        assert thinned[name].y == pytest.approx(full[name].y[::3])


def test_given_molecular_dipole_scales_the_kirkwood_factor(water):
    one, two = (selana.run(water, Dipoles(sel="all", mu=mu)).eps["G_k"][-1] for mu in (1, 2))
    assert one == pytest.approx(4 * two)


def test_dipoles_of_a_dynamic_selection(water):
    text = "same molecule as (name OW and z < 0.8)"
    found = selana.run(water, Dipoles(sel=text, slab=True, cos=True, quad=True))
    everything, oxygens = water.select("all"), water.select("name OW")
    chosen = [dipoles_of(frame, everything)[frame[oxygens][:, 2] < 0.8] for frame in water]
    totals = np.array([each.sum(axis=0) for each in chosen])
    assert found.o.y[:, :3] == pytest.approx(totals, abs=1e-3)
    assert found.slab.y[:, :3].sum(axis=0) == pytest.approx(totals.mean(axis=0), abs=1e-3)
    cosines = np.abs(unit(chosen[0]) @ unit(chosen[0]).T)[np.triu_indices(len(chosen[0]), 1)]
    assert found.cos[0][0] == pytest.approx(cosines.mean())
    assert found.d[0].sum() == pytest.approx(np.mean([len(each) for each in chosen]))


@pytest.mark.parametrize("text", ["name OW HW1", "z < 1"])
def test_dipoles_need_whole_molecules(water, text):
    with pytest.raises(selana.SelanaError, match="only part of"):
        selana.run(water, Dipoles(sel=text))


@pytest.mark.parametrize("second", [None, "resindex 101 to 150"])
def test_kirkwood_factor_by_distance(water, second):
    first = "resindex 11 to 40"
    found = selana.run(water, Dipoles(sel=first, sel2=second, g=True, gkratom=1, gkratom2=1 if second else 0)).g
    groups = [water.select(first), water.select(second or first)]
    cosines, counts = np.zeros(100), np.zeros(100)
    for frame in water:
        distances = brute_distances(frame[groups[0]][::3], frame[groups[1]][::3], frame.box, reach=0)
        between = unit(dipoles_of(frame, groups[0])) @ unit(dipoles_of(frame, groups[1])).T
        cosines += np.histogram(distances, 100, (0, 1), weights=between * (distances > 0))[0]
        counts += np.histogram(distances[distances > 0], 100, (0, 1))[0]
    samples, density = 30 * len(water), len(groups[1]) / 3 / np.mean([frame.volume for frame in water])
    within = np.cumsum(found["g(r)"][:100] * density * np.diff(4 / 3 * np.pi * np.linspace(0, 1, 101) ** 3))
    one_pair = 2.01 / samples  # which may lie on the edge of a shell
    assert found["G_k(r)"][:100] == pytest.approx(1 + np.cumsum(cosines) / samples, abs=one_pair)
    assert within == pytest.approx(np.cumsum(counts) / samples, abs=one_pair)


def test_torsion_of_two_dipoles_is_a_dihedral():
    rng, cell = np.random.default_rng(1), Cell.open(1)
    for _ in range(10):
        points, directions = rng.random((1, 2, 3)), unit(rng.normal(size=(1, 2, 3)))
        by_angle = pair_orientations(cell, points, directions, 0, 5.0, 1, 360, True)[1]
        tips = points + directions
        dihedral = dihedral_angles(cell, tips[:, :1], points[:, :1], points[:, 1:], tips[:, 1:]).item()
        assert by_angle.argmax() == int(dihedral + 180)


def test_dipole_from_an_energy_file(tmp_path, water):
    with pytest.raises(selana.SelanaError, match="no total dipole"):
        selana.run(DipolesFromEnergies(en=WATER / "ener.edr"))
    stand_ins, data = {"Pres-XX": "Mu-X", "Pres-YY": "Mu-Y", "Pres-ZZ": "Mu-Z"}, (WATER / "ener.edr").read_bytes()
    for old, new in stand_ins.items():
        data = data.replace(struct.pack(">i8s", 7, old.encode()), struct.pack(">i4s", 4, new.encode()))
    (tmp_path / "mu.edr").write_bytes(data)
    with pytest.warns(selana.SelanaWarning, match="split molecules"):
        found = selana.run(DipolesFromEnergies(en=tmp_path / "mu.edr", s=WATER / "topol.tpr", mu=2, corr="total"))
    variance = selana.read_energies(WATER / "ener.edr", list(stand_ins)).values.var(axis=0, dtype=float).sum()
    assert found.eps["G_k"][-1] == pytest.approx(variance / (216 * 4))
    assert found.c[0][0][0] == 1


def test_currents_in_a_skewed_box_are_periodic_and_transverse():
    rng, orders = np.random.default_rng(2), WAVES[:, 0]
    positions, momenta = rng.random((1, 300, 3)) @ SKEWED, rng.normal(size=(1, 300, 3))
    shifted = positions + rng.integers(-2, 3, positions.shape) @ SKEWED
    found = transverse_currents(SKEWED[None], shifted, momenta, orders, WAVES[:, 1:])[0]
    k = wave_vectors(SKEWED[None], orders)[0]
    for part, wave in enumerate((np.sin, np.cos)):
        sums = wave(k @ positions[0].T) @ momenta[0]
        assert (found[..., part] ** 2).sum(axis=1) == pytest.approx((np.cross(sums, unit(k)) ** 2).sum(axis=1))


@short_run
def test_k34_adds_six_waves_and_none_of_length_zero(moving_water):
    found = selana.run(moving_water, Tcaf(sel="all", k34=True, oc=True))
    each, averaged = found.ov[0], found.ov[1]
    assert len(each.x) == 22
    assert (averaged.x / averaged.x[0]) ** 2 == pytest.approx([1, 2, 3, 4, 9, 16])
    assert np.isfinite(each.y).all()


def current_along_y(positions, momenta, edge):
    """The sine part of the wave (1 0 0)."""
    return np.sin(2 * np.pi * positions[:, 0] / edge) @ momenta[:, 1]


@short_run
@pytest.mark.parametrize("options", [{"sel": "name OW", "mol": True}, {"sel": "mol_com of all"}])
def test_molecular_currents_are_those_of_centres_of_mass(moving_water, options):
    found, centres = selana.run(moving_water, Tcaf(ot=True, **options)).ot, moving_water.select("mol_com of all")
    frame = moving_water[5]
    momenta = frame.velocities(centres) * centres.masses[:, None]
    assert found[0][5] == pytest.approx(current_along_y(frame[centres], momenta, frame.box[0, 0]), abs=5e-3)


@short_run
def test_current_of_a_dynamic_selection(moving_water):
    found, atoms = selana.run(moving_water, Tcaf(sel="z < 1", ot=True)).ot, moving_water.select("all")
    frame = moving_water[5]
    momenta = frame.velocities(atoms) * (atoms.masses * (frame[atoms][:, 2] < 1))[:, None]
    assert found[0][5] == pytest.approx(current_along_y(frame[atoms], momenta, frame.box[0, 0]), abs=5e-3)


@pytest.mark.parametrize("kind", [Rotacf, Dipoles, Tcaf])
def test_prepared_tools_can_be_sent_to_workers(moving_water, kind):
    job = Job(kind(sel="all"), moving_water)
    job.prepare(Answers())
    assert len(cloudpickle.loads(cloudpickle.dumps(job.tool)).sel) == 648

import numpy as np

import selana
from tests.support import numbers_in


def test_velocities_and_forces_get_rows(water, command):
    command("trajectory -s -f traj.trr -ov -of -select 'res_com of resnr 2' 'res_cog of resnr 2'")
    system = selana.load("topol.tpr", "traj.trr")
    atoms = system.select("resnr 2")
    velocities = np.array([frame.velocities(atoms) for frame in system])
    forces = np.array([frame.forces(atoms) for frame in system])[::10]
    masses = atoms.masses[:, None]
    assert np.allclose(
        numbers_in("veloc.xvg")[:, 1:],
        np.hstack([(masses * velocities).sum(1) / masses.sum(), velocities.mean(1)]),
        atol=1e-4,
    )
    assert np.allclose(numbers_in("force.xvg")[:, 0], [0, 0.1, 0.2, 0.3, 0.4])
    assert np.allclose(
        numbers_in("force.xvg")[:, 1:], np.hstack([forces.sum(1), masses.sum() * (forces / masses).mean(1)]), atol=5e-3
    )


def test_a_trajectory_without_velocities_is_refused(water, command):
    assert "holds velocities" in command("trajectory -s -f traj.xtc -ov -select all", status=1).err


def test_switching_a_component_off_leaves_the_others(water, command):
    command("trajectory -s -f traj.xtc -ox all.xvg -select 'atomnr 1'")
    command("trajectory -s -f traj.xtc -ox some.xvg -noy -select 'atomnr 1'")
    assert np.array_equal(numbers_in("some.xvg"), numbers_in("all.xvg")[:, [0, 1, 3]])
    assert "No component" in command("trajectory -s -f traj.xtc -ox -nox -noy -noz -select all", status=1).err

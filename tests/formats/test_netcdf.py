from pathlib import Path

import numpy as np
import pytest

import selana
from selana.formats.unit_names import size_of
from tests.formats.binary_files import FORCES, VELOCITIES, XYZ, amber_arrays, read, write_netcdf
from tests.support import numbers_in, write_gro

ATOMS = [(1, "AR", "AR")] * 5


@pytest.mark.parametrize("version", [1, 2, 4])
@pytest.mark.parametrize("name", ["a.nc", "a.ncrst", "a.mdcrd", "a.rst7", "a.h5"])
def test_trajectories_and_restarts_under_any_name(name, version):
    count = 1 if "rst" in name else 4
    found = read(write_netcdf(name, version=version, restart=count == 1))
    assert found.times.tolist() == [0.1, 0.2, 0.3, 0.4][:count]
    assert found.positions == pytest.approx(XYZ[:count] / 10)
    assert found.velocities == pytest.approx(VELOCITIES[:count] * 2.0455)
    assert found.forces == pytest.approx(FORCES[:count] * 41.84)
    assert found.boxes[-1] == pytest.approx(np.array([[3, 0, 0], [2, 12**0.5, 0], [0, 0, 5]]))


def test_scaled_velocities_reach_the_output(command):
    write_gro("a.gro", ATOMS, XYZ[0] / 10)
    command(f"traj -s a.gro -f {write_netcdf('a.nc')} -sel 'atomnr 1' -ov v.xvg")
    assert numbers_in("v.xvg")[:, 1:4] == pytest.approx(VELOCITIES[:, 0] * 2.0455, abs=1e-3)


@pytest.mark.parametrize(("name", "field", "values"), [("coordinates", 3, XYZ / 10), ("forces", 5, FORCES * 41.84)])
def test_one_array_alone(name, field, values):
    found = read(write_netcdf("a.nc", {name: amber_arrays()[name]}))
    assert found[field] == pytest.approx(values)
    assert np.isnan(found.times).all()
    assert not found.boxes.any()


def test_every_array_has_its_own_unit_and_scale():
    arrays = amber_arrays()
    arrays["time"][2].update(units="nanoseconds", scale_factor=2)
    arrays["coordinates"][2].update(units="nanometer", scale_factor=0.5)
    arrays["cell_lengths"][2].update(scale_factor=2)
    found = read(write_netcdf("a.nc", arrays))
    assert found.times.tolist() == [200, 400, 600, 800]
    assert found.positions == pytest.approx(XYZ / 2)
    assert found.boxes[0, 0, 0] == 6


def test_a_count_of_frames_that_is_unknown_or_too_small():
    data = write_netcdf("a.nc").read_bytes()
    Path("a.nc").write_bytes(data[:4] + b"\xff" * 4 + data[8:])
    assert len(read("a.nc").times) == 4
    Path("a.nc").write_bytes(data[:4] + (3).to_bytes(4) + data[8:])
    with pytest.warns(selana.SelanaWarning, match="room for 4 frames, but counts 3"):
        assert len(read("a.nc").times) == 3


def test_a_restart_is_no_structure():
    with pytest.raises(selana.SelanaError, match="names no atoms"):
        selana.load(write_netcdf("a.ncrst", restart=True))


@pytest.mark.parametrize(
    ("unit", "quantity", "size"),
    [
        ("kJ mol-1 Angstrom-1", "forces", 10),
        ("kcal/(mol*Å)", "forces", 41.84),
        ("kilojoules_per_mole/nanometer", "forces", 1),
        ("eV/Angstrom", "forces", 964.8533),
        ("J m-1", "forces", 6.02214076e11),
        ("m s-1", "velocities", 1e-3),
        ("A AKMA-1", "velocities", 2.045483),
        ("10+3 fs", "times", 1),
        ("0.1 nm", "positions", 0.1),
    ],
)
def test_units(unit, quantity, size):
    assert size_of(unit, quantity, Path("a")) == pytest.approx(size)


@pytest.mark.parametrize("unit", ["furlong", "ps", "nm2", "0 nm", "nm?"])
def test_a_unit_that_is_no_length_is_refused(unit):
    arrays = amber_arrays()
    arrays["coordinates"][2]["units"] = unit
    with pytest.raises(selana.SelanaError, match=r"a\.nc gives its positions in"):
        read(write_netcdf("a.nc", arrays))

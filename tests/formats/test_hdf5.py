import h5py
import numpy as np
import pytest
from mdtraj.formats import HDF5TrajectoryFile

import selana
from selana.formats.reader import DamagedFrame
from selana.formats.registry import read_configuration
from tests.formats.binary_files import FORCES, VELOCITIES, XYZ, add_element, new_h5md, read, write_h5md
from tests.support import write_gro


@pytest.mark.parametrize("name", ["a.h5md", "a.h5"])
def test_velocities_have_steps_of_their_own(name):
    found = read(write_h5md(name))
    assert found.steps.tolist() == [0, 10, 15, 20, 30]
    assert found.times.tolist() == [0, 0.02, 0.03, 0.04, 0.06]
    assert np.array_equal(found.positions[[0, 1, 3, 4]], XYZ)
    assert np.array_equal(found.velocities[[0, 2, 4]], VELOCITIES[:3])
    assert np.array_equal(found.boxes, [np.tri(3) * edge for edge in (3, 4, 4, 5, 6)])
    assert len(list(selana.load(None, name))) == 4


def test_fixed_steps_times_and_box_with_an_open_axis():
    with new_h5md("a.h5md") as file:
        group = file.create_group("particles/all")
        group["position/value"], group["position/step"], group["position/time"] = XYZ, 50, 100.0
        group["position/value"].attrs["unit"], group["position/step"].attrs["offset"] = "Angstrom", 1000
        group["position/time"].attrs.update(unit="fs", offset=2000.0)
        group["box/edges"] = [30, 40, 50]
        group["box"].attrs["boundary"] = ["periodic", "periodic", "none"]
    found = read("a.h5md")
    assert (found.steps.tolist(), found.times.tolist()) == ([1000, 1050, 1100, 1150], [2, 2.1, 2.2, 2.3])
    assert found.positions == pytest.approx(XYZ / 10)
    assert np.array_equal(found.boxes, [np.diag([3, 4, 0])] * 4)


@pytest.mark.parametrize(("time_step", "unit", "speed", "force"), [(2, "fs", 100, 41.84), (0.002, "ps", 0.1, 964.8533)])
def test_lammps_states_no_units(time_step, unit, speed, force):
    with new_h5md("a.h5", "lammps") as file:
        for name, values in {"position": XYZ, "velocity": VELOCITIES, "force": FORCES, "box/edges": XYZ[:, 0]}.items():
            add_element(file, f"all/{name}", values, time_step=time_step)
    with pytest.warns(selana.SelanaWarning, match=f"lacks units.*positions in Å.*times in {unit}"):
        found = read("a.h5")
    assert found.times.tolist() == [0, 0.02, 0.04, 0.06]
    assert found.velocities == pytest.approx(VELOCITIES * speed)
    assert found.forces == pytest.approx(FORCES * force)
    assert found.boxes[1] == pytest.approx(np.diag(XYZ[1, 0]) / 10)


def test_atoms_are_sorted_by_their_ids():
    ids = np.random.default_rng(0).permuted(np.tile(np.arange(5), (4, 1)), axis=1)
    with new_h5md("a.h5md") as file:
        add_element(file, "all/position", np.take_along_axis(XYZ, ids[..., None], axis=1))
        add_element(file, "all/id", ids + 1)
    assert np.array_equal(read("a.h5md").positions, XYZ)


def test_a_single_frame_in_two_dimensions():
    with new_h5md("a.h5md") as file:
        file["particles/all/position"], file["particles/all/box/edges"] = XYZ[0, :, :2], [3, 4]
    found = read("a.h5md")
    assert np.array_equal(found.positions, XYZ[:1] * [1, 1, 0])
    assert np.array_equal(found.boxes, [np.diag([3, 4, 0])])


def test_the_group_that_fits_the_structure_is_read():
    with new_h5md("a.h5md") as file:
        add_element(file, "protein/position", XYZ[:, 3:])
        add_element(file, "system/position", XYZ)
    structure = read_configuration(write_gro("a.gro", [(1, "AR", "AR")] * 2, XYZ[0, :2]))
    assert np.array_equal(read("a.h5md", structure).positions, XYZ[:, 3:])
    with pytest.warns(selana.SelanaWarning, match="Only particles/system is read"):
        assert np.array_equal(read("a.h5md").positions, XYZ)


def test_a_frame_whose_values_were_not_yet_written():
    with new_h5md("a.h5md") as file:
        add_element(file, "all/position", XYZ[:3])
    with pytest.warns(selana.SelanaWarning, match="ends inside frame 3"):
        assert len(selana.load(None, "a.h5md")) == 3


def test_frames_appended_without_steps_are_kept():
    with new_h5md("a.h5md", "znh5md") as file:
        add_element(file, "atoms/position", XYZ, (1, 2), "Angstrom")
    with pytest.warns(selana.SelanaWarning, match="holds no times"):
        assert len(selana.load(None, "a.h5md")) == 4


@pytest.mark.filterwarnings("ignore:The .h5 extension")
def test_mdtrajs_files_keep_their_velocities_and_topology(example):
    written = example.to_mdtraj("protein")[:2]
    with HDF5TrajectoryFile("a.h5md", "w") as file:
        file.write(written.xyz, [4, 8], written.unitcell_lengths, written.unitcell_angles, -written.xyz)
        file.topology = written.topology
    found, ours, theirs = read("a.h5md"), selana.load("a.h5md").topology, selana.load(written).topology
    assert np.array_equal(found.velocities, -written.xyz)
    assert found.boxes == pytest.approx(written.unitcell_vectors, abs=1e-5)
    assert found.times.tolist() == [4, 8]
    for column in ("names", "resnames", "resnrs", "resindex", "chains", "elements", "molindex", "bonds"):
        assert np.array_equal(getattr(ours, column), getattr(theirs, column))


def test_a_chunk_that_cannot_be_unpacked_names_its_frame():
    with h5py.File("a.h5", "w") as file:
        stored = file.create_dataset("coordinates", data=XYZ, chunks=(1, 5, 3), compression="gzip")
        stored.id.write_direct_chunk((2, 0, 0), b"rubbish")
    with pytest.raises(DamagedFrame, match="frame 2,"):
        list(selana.load(None, "a.h5", timestep=1))


def test_other_hdf5_files_are_refused():
    with h5py.File("a.h5", "w") as file:
        file["weights"] = XYZ
    with pytest.raises(selana.SelanaError, match="neither H5MD nor"):
        read("a.h5")

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import selana
from selana.formats.reader import DamagedFrame
from selana.formats.registry import open_reader
from selana.tools import Trjconv
from tests.formats.binary_files import AKMA, XYZ, read, write_dcd
from tests.support import public_file

HEXAGONAL = [[3, 0, 0], [2, 12**0.5, 0], [0, 0, 5]]


@pytest.mark.parametrize("mark", ["<i", ">i", "<q", ">q"])
@pytest.mark.parametrize("flavour", [{}, {"fourth": 1}, {"count": 0}, {"count": 99}, {"version": 0, "cell": None}])
def test_byte_orders_record_marks_and_flavours(mark, flavour):
    found = read(write_dcd("misnamed.trj", mark=mark, **flavour))
    assert found.positions == pytest.approx(XYZ / 10)
    assert found.boxes[-1] == pytest.approx(np.eye(3) * (0 if "cell" in flavour else 3))
    assert found.times.tolist() == [1, 1.5, 2, 2.5]
    assert found.steps.tolist() == [500, 750, 1000, 1250]


@pytest.mark.parametrize(
    ("version", "cell", "box"),
    [
        (24, (30, 0.5, 40, 0, 0, 50), HEXAGONAL),
        (24, (30, 60, 40, 90, 90, 50), HEXAGONAL),
        (36, (30, 60, 40, 90, 90, 50), HEXAGONAL),
        (24, (1, 0, 1, 0, 0, 1), np.zeros((3, 3))),
        (36, (30, 0, 40, 0, 0, 50), np.diag([3, 4, 5])),
        (24, (30, -5, 40, 2, 3, 50), [[3, -0.5, 0.2], [-0.5, 4, 0.3], [0.2, 0.3, 5]]),
        (36, (30, 0.5, 40, 0.2, 0, 50), [[3, 0.05, 0.02], [0.05, 4, 0], [0.02, 0, 5]]),
        (36, (300, 70, 300, 71, 72, 300), [[30, 7, 7.1], [7, 30, 7.2], [7.1, 7.2, 30]]),
    ],
)
def test_cells_as_cosines_degrees_or_a_matrix(version, cell, box):
    assert read(write_dcd("a.dcd", cell, version=version)).boxes[0] == pytest.approx(np.array(box), abs=1e-6)


def test_charmms_coordinates_share_the_orientation_of_its_matrix():
    """With the cell turned as MDAnalysis turns it, waters overlap their neighbours' images."""
    system = selana.load(public_file("tip125_tric_C36.psf"), public_file("tip125_tric_C36.dcd"))
    oxygens = system.select("name OH2")
    for frame in system:
        xyz = frame[oxygens]
        assert min(frame.nearest(xyz[i : i + 1], xyz[i + 1 :])[0] for i in range(len(xyz) - 1)) > 0.24


def test_cpptrajs_matrix_is_turned_to_its_coordinates():
    values, axes = np.linalg.eigh(np.dot(HEXAGONAL, np.transpose(HEXAGONAL)))
    cell = (10 * axes * np.sqrt(values) @ axes.T)[np.tril_indices(3)]
    with pytest.warns(selana.SelanaWarning, match="from cpptraj"):
        found = read(write_dcd("a.dcd", cell, version=35, clock=(1, 1, 0.001)))
    assert found.boxes[0] == pytest.approx(np.array(HEXAGONAL), abs=1e-6)


@pytest.mark.parametrize("rows", [[0], [3, 0, 2], [1]])
def test_fixed_atoms_stay_where_the_first_frame_has_them(rows):
    reader, expected = open_reader(write_dcd("a.dcd", free=[1, 4])), XYZ.copy()
    expected[:, [0, 2, 3]] = XYZ[0, [0, 2, 3]]
    assert reader.read(next(reader.scan())[rows], 4, "positions")[0] == pytest.approx(expected[rows, :4] / 10)


@pytest.mark.parametrize(
    ("clock", "title", "times"),
    [
        ((0, 250, 2), b"Written by LAMMPS", [0, 0.5, 1, 1.5]),
        ((1000, 1000, 0.001), b"Written by LAMMPS", [1, 2, 3, 4]),
        ((1, 1, 10 / AKMA), b"Created by OpenMM", [10, 20, 30, 40]),
    ],
)
def test_times_of_other_programs(clock, title, times):
    assert read(write_dcd("a.dcd", clock=clock, title=title)).times.tolist() == times


@pytest.mark.parametrize(
    "clock", [(0, 1, 1), (1, 1, 0.001), (0, 1, 1 / AKMA), (0, 0, 0.04), (0, 10, 0), (0, 10, np.nan), (0, 10, 1e4)]
)
def test_placeholders_are_no_times(clock):
    with pytest.warns(selana.SelanaWarning, match="holds no times"):
        assert selana.load(None, write_dcd("a.dcd", clock=clock)).times.tolist() == [0, 1, 2, 3]


def test_a_shifted_frame_is_damage():
    data = write_dcd("a.dcd").read_bytes()
    Path("a.dcd").write_bytes(data[:-200] + data[-196:] + bytes(4))
    with pytest.raises(DamagedFrame, match="records do not have the lengths"):
        read("a.dcd")


def test_velocities_are_not_taken_for_positions():
    Path("a.dcd").write_bytes(write_dcd("a.dcd").read_bytes().replace(b"CORD", b"VELD"))
    with pytest.raises(selana.SelanaError, match="a DCD of velocities"):
        read("a.dcd")


def _three_frames(title, times):
    topology = replace(selana.Topology.of_points("AR", np.arange(2)), title=title)
    return selana.load(topology, np.ones((3, 2, 3), np.float32), boxes=[3, 3, 3], times=times)


@pytest.mark.parametrize("title", ["LAMMPS data file via write_data", "Cpptraj Generated"])
def test_the_title_of_a_structure_does_not_change_the_times_that_are_read_back(title):
    selana.run(_three_frames(title, [0, 10, 20]), Trjconv(sel="all", o="out.dcd"))
    assert selana.load(None, "out.dcd").times == pytest.approx([0, 10, 20])


def test_writing_uneven_times_is_warned_of():
    with pytest.warns(selana.SelanaWarning, match="uneven times are lost"):
        selana.run(_three_frames("", [0, 10, 100]), Trjconv(sel="all", o="out.dcd"))

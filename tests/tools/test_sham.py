import re
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import selana
from selana import SelanaError, SelanaWarning, Table
from selana.numerics.units import BOLTZMANN
from selana.tools import Sham
from selana.tools.ensembles.minima import local_minima
from tests.support import numbers_in

KT = BOLTZMANN * 298.15
UNIT_BINS = {"starts": 0, "ends": 3, "bin_counts": 3}


def table(name, *columns):
    np.savetxt(name, np.column_stack([10 * np.arange(len(columns[0])), *columns]))
    return name


def sham(*columns, **options):
    return selana.run(Sham(table_file=table("graph.xvg", *columns), **UNIT_BINS | options))


def test_the_free_energy_inverts_the_counts_and_names_the_nearest_frame():
    found = sham([0.1, 2.5, 0.45, 0.9, 0.2], [0.5, 1.5, 0.6, 0.5, 0.9])
    expected = np.full((3, 3), np.nan)
    expected[0, 0], expected[2, 1] = 0, KT * np.log(4)
    assert_allclose(found.free_energy.values, expected)
    assert_allclose(found.probability.values[[0, 2], [0, 1]], [0.8, 0.2])
    assert (found.minima["time"].tolist(), found.minima["frames"].tolist()) == ([20, 10], [4, 1])
    assert "Minimum 0 at index 0 energy      0.000 at (0.5, 0.5) with 4 frames, the nearest at 20 ps" in found.log
    assert [path.name for path in Path().iterdir()] == ["graph.xvg"]


def test_weights_that_underflow_keep_their_bins():
    bias = table("bias.xvg", [0, 5000, 3])
    assert_allclose(sham([0.5, 1.5, 2.5], bias_file=bias).free_energy.values, [0, 5000, 3], atol=1e-9)
    assert_array_equal(sham([0.5, 1.5, 2.5], bias_file=bias, weighted=False).free_energy.values, 0)


def test_frames_are_reweighted_to_the_temperature():
    found = sham([0.5, 1.5, 2.5], energy_file=table("e.xvg", [0, 2, 4], [600, 600, 300]), temperature=300)
    assert_allclose(found.free_energy.values, [0, 1, 0], atol=1e-12)
    assert_allclose(found.enthalpy.values, [0, 2, 4])
    assert_array_equal(found.histogram.y.T, [[1, 0, 1, 0, 0, 0], [0, 0, 0, 0, 1, 0]])


@pytest.mark.parametrize(
    ("dimension", "room"), [(2, lambda r: r), (3, np.square), (-1, lambda a: np.sin(np.radians(a)))]
)
def test_the_volume_correction(dimension, room):
    x = np.array([0.5, 1.5, 2.5])
    assert_allclose(sham(x, dimensions=dimension).free_energy.values, KT * np.log(room(x) / room(0.5)), atol=1e-12)


def test_frames_beyond_the_limits_are_in_no_bin():
    with pytest.warns(SelanaWarning, match="leave out 2 of the 4"):
        found = sham([-0.5, 0.5, 7, 1.5])
    assert_allclose(found.probability.values, [0.5, 0.5, np.nan])
    assert [(group.name, group.atoms.tolist()) for group in found.bin_frames] == [("0", [1]), ("1", [3])]


def test_a_bin_at_the_least_probability_stays():
    values = sham([0.5] * 7 + [1.5] * 2 + [2.5], least_probability=0.2).probability.values
    assert_allclose(values, [0.7, 0.2, np.nan])


def test_a_flat_minimum_counts_once_and_a_shelf_never():
    assert local_minima(np.array([3, 0, 0, 2, 2, 2, 1, np.nan, np.nan, 5, 5])).tolist() == [1, 6, 9]


def test_the_derivative():
    assert_allclose(sham([0, 5, 10, 35], derivative=True).probability.values, [2 / 3, np.nan, 1 / 3])


def test_only_empty_bins_are_white(command):
    table("graph.xvg", [0.5] * 50 + [1.5], [0.5] * 51)
    command("sham -xmin 0 -xmax 2 -ngrid 2 -gmax 3 -nlevels 4")
    assert_array_equal(selana.read_matrices("gibbs.xpm")[0].values, [[0, 3], [2, 3]])


def test_a_picture_leaves_empty_bins_blank():
    x, y = np.delete(np.mgrid[0.5:3, 0.5:3].reshape(2, -1), 4, axis=1)
    axes = sham(x, y).free_energy.plot()
    axes.figure.canvas.draw()
    pixels = np.asarray(axes.figure.canvas.buffer_rgba())[::-1]
    places = axes.transData.transform([(1.1, 1.1), (1.9, 1.5), (0.9, 1.1), (2.8, 2.8)]).astype(int)
    assert [(pixels[row, column] == 255).all() for column, row in places] == [True, True, False, False]


def test_results_serve_as_tables_and_times_come_in_ps():
    plane = Table([0.5, 2.5, 0.4], [0.5, 1.5, 0.5], xlabel="PC 1", xunit="nm", ylabel="PC 2", unit="nm")
    alone = selana.run(Sham(table_file=plane, **UNIT_BINS))
    assert alone.free_energy.axes == [("PC 1", "nm"), ("PC 2", "nm")]
    assert "the nearest in row 1" in alone.summary
    timed = Table([1, 2, 3], [2.5, 2.5, 2.5], xunit="ns", ylabel="RMSD")
    both = selana.run(Sham(table_file=[plane, timed], columns=[3, 1], **UNIT_BINS))
    assert (both.minima["time"].tolist(), both.minima["bin"].tolist()) == ([1000, 2000], [6, 8])


def test_a_coordinate_in_place_of_the_times_is_pointed_out(command):
    np.savetxt("graph.xvg", [[2, 1], [1, 2], [3, 1], [0, 3]])
    assert "give -notime" in command("sham").err


def test_the_files_of_one_and_of_three_coordinates(command):
    table("graph.xvg", [0.5, 0.5, 1.5], [0.5, 0.5, 0.5], [1.5, 1.5, 1.5])
    command("sham -xmin 0 -xmax 2 -ngrid 2 -columns 1 -ls")
    assert_allclose(numbers_in("gibbs.xvg"), [[0.5, 0], [1.5, KT * np.log(2)]], rtol=1e-6)
    command("sham -xmin 0 -xmax 2 -ngrid 2 -lp p.npz -lss s.png")
    assert_allclose(np.load("p.npz")["values"][:, 0, 1], [2 / 3, 1 / 3])
    assert {"gibbs12.xpm", "gibbs13.xpm", "gibbs23.xpm", "gibbs3.pdb", "s.png"} <= {
        path.name for path in Path().iterdir()
    }


@pytest.mark.parametrize(
    ("columns", "options", "message"),
    [
        ([[1, 1]], {"starts": None, "ends": None}, "graph.xvg is always 1"),
        ([[1, np.nan]], {}, "graph.xvg: set 1 is nan"),
        ([[5, 6]], {}, "No row of graph.xvg"),
        ([[1, 2]], {"starts": 4}, "would run from 4 to 3"),
        ([[1, 2]], {"columns": 2}, "before column 2"),
        ([[0, 2]], {"dimensions": 3}, "distances above 0"),
        ([[1, 2]], {"least_probability": 0.6}, "leaves no bin"),
        ([[1, 2]], {"bias_file": "long.xvg"}, "long.xvg has 3 rows"),
        ([[1, 2, 2]], {"energy_file": "long.xvg"}, "must hold temperatures"),
        ([[1, 2]] * 3, {"bin_counts": 1000}, "Lower -ngrid"),
        ([[1, 2]] * 4, {"free_energy": True}, "at most three"),
        ([[1, 2]] * 2, {"free_energy": "g.dx"}, "2D landscape cannot be saved as .dx"),
    ],
)
def test_refusals(columns, options, message):
    table("long.xvg", [1, 2, 3], [300, 300, -1])
    with pytest.raises(SelanaError, match=re.escape(message)):
        sham(*columns, **options)

from pathlib import Path

import gridData
import mrcfile
import numpy as np
import pytest

from selana import Grid, SelanaError, Style

VALUES = np.random.default_rng(0).normal(size=(4, 5, 7))
SPACING = (0.1, 0.2, 0.05)


@pytest.mark.parametrize("origin", [(0.13, -0.27, 1.01), (0.3, -0.4, 0)])
@pytest.mark.parametrize("suffix", ["dx", "mrc", "ccp4"])
def test_another_reader_finds_the_values_at_their_places_in_angstroms(suffix, origin):
    Grid(VALUES, origin, SPACING, title="ρ of\nwater").save(f"g.{suffix}")
    back = gridData.Grid(f"g.{suffix}")
    assert back.grid == pytest.approx(VALUES, rel=1e-6)
    assert back.origin == pytest.approx(10 * np.array(origin), abs=1e-5)
    assert back.delta == pytest.approx([1, 2, 0.5])
    assert suffix == "dx" or mrcfile.validate(f"g.{suffix}")


def test_a_cube_is_in_bohr():
    Grid(VALUES, (0.529177211, 0, -1.058354421), SPACING).save("g.cube")
    lines = Path("g.cube").read_text().splitlines()
    expected = [[1, 10, 0, -20], [4, 1.889726, 0, 0], [5, 0, 3.779452, 0], [7, 0, 0, 0.944863]]
    assert np.loadtxt(lines[2:6]) == pytest.approx(np.array(expected))
    assert [len(line.split()) for line in lines[7:11]] == [6, 1, 6, 1]
    assert np.array(" ".join(lines[7:]).split(), float) == pytest.approx(VALUES.ravel(), rel=1e-6)


def test_an_npz_is_exact_and_in_nm():
    Grid(VALUES, 1, SPACING).save("g.npz")
    with np.load("g.npz") as saved:
        assert np.array_equal(saved["values"], VALUES)
        assert (saved["origin"].tolist(), saved["spacing"].tolist()) == ([1, 1, 1], list(SPACING))


def test_slices_go_through_the_greatest_value():
    values = VALUES.copy()
    values[1, 2, 3], values[0, 0, 0] = 9, np.nan
    grid = Grid(values, 1, SPACING)
    titles = [axes.get_title() for axes in grid.figure(Style()).axes[:3]]
    assert titles == ["z = 1.15 nm", "y = 1.4 nm", "x = 1.1 nm"]
    assert np.array_equal(grid.slice("y", at=1.75).values, values[:, 4])
    with pytest.raises(SelanaError, match="outside the grid"):
        grid.slice("y", at=5)


@pytest.mark.parametrize("arguments", [(VALUES[0], 0, 1), (VALUES, (0, 0), 1), (VALUES, 0, 0), (VALUES, np.nan, 1)])
def test_a_bad_grid_is_refused(arguments):
    with pytest.raises(SelanaError, match="Grid"):
        Grid(*arguments)

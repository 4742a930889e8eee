import os
import random
from pathlib import Path

import numpy as np
import pytest

import selana
from selana.formats import tng_codec
from selana.formats.reader import DamagedFrame
from selana.formats.xdr import Malformed
from tests.formats.binary_files import VELOCITIES, XYZ, read, write_tng
from tests.formats.fuzz import damaged
from tests.support import DATA, public_file

# Made-up waters, as GROMACS's TNG library packs them in each coding, at the speed that a name ends in.
PACKED = dict(np.load(DATA / "tng_codings.npz"))
GRID = PACKED["grid"]


@pytest.mark.parametrize("late", [0, 1])
@pytest.mark.parametrize(("order", "exponent", "unit"), [("<", -9, 1), (">", -10, 0.1)])
def test_each_quantity_has_its_own_steps(order, exponent, unit, late):
    found = read(write_tng("a.tng", order, exponent, late=late))
    assert found.steps.tolist() == [0, 10, 15, 20, 30]
    assert found.times.tolist() == [0, 0.02, 0.03, 0.04, 0.06]
    assert found.positions[[0, 1, 3, 4]] == pytest.approx(XYZ * unit)
    assert found.velocities[[0, 2, 4]] == pytest.approx(VELOCITIES[:3] * unit)
    assert found.boxes[:, 2, 2] == pytest.approx(np.array([3, 4, 4, 5, 6]) * unit)


@pytest.mark.parametrize(
    ("starts", "times"),
    [((-1, 4e-14), [0.04, 0.06]), ((-1, -1), [np.nan] * 5), ((-4e-14, 0), [-0.04, -0.02, -0.01, 0, 0.02])],
)
def test_only_a_first_set_that_alone_has_no_time_is_left_out(starts, times):
    np.testing.assert_equal(read(write_tng("a.tng", starts=starts)).times, times)


def test_the_set_in_whose_middle_a_run_begins_is_left_out():
    with pytest.warns(selana.SelanaWarning, match="up to step 15 are left out"):
        assert np.array_equal(read(write_tng("a.tng", begin=10)).positions, XYZ[2:])


def test_uneven_strides_which_mdanalysis_refuses():
    import pytng

    path = public_file("argon_npt_compressed_uneven.tng")
    found = read(path)
    assert found.steps.tolist() == list(range(0, 501, 10))
    assert np.isnan(found.velocities[1::2]).all()
    with pytng.TNGFileIterator(str(path), "r") as file:
        for row in (0, 2, 48, 50):
            step, room = file.read_step(10 * row), np.empty((1000, 3), np.float32)
            assert np.array_equal(found.positions[row], step.get_positions(room))
            assert np.array_equal(found.velocities[row], step.get_velocities(room))


def test_the_checksum_reveals_damage():
    data = bytearray(public_file("coordinates/test.tng").read_bytes())
    data[data.rindex(b"TNGP") + 45] ^= 1
    Path("a.tng").write_bytes(data)
    with pytest.raises(DamagedFrame, match=r"frame 4,.*checksum"):
        list(selana.load(None, "a.tng"))


@pytest.mark.parametrize("name", [name for name in PACKED if name != "grid"])
def test_each_coding(name):
    assert tng_codec.unpacked(PACKED[name].tobytes(), GRID.shape) == pytest.approx(GRID / 1000, rel=1e-6)


def test_damaged_codings_give_numbers_or_an_error():
    """This matters for files without checksums. Run it with NUMBA_BOUNDSCHECK=1 too."""
    dice, rounds, refused = random.Random(0), int(os.environ.get("FUZZ_ROUNDS", 50)), 0
    for name in sorted(set(PACKED) - {"grid"}) * rounds:
        try:
            assert tng_codec.unpacked(bytes(damaged(PACKED[name], dice, text=False)), GRID.shape).shape == GRID.shape
        except Malformed:
            refused += 1
    assert refused > rounds

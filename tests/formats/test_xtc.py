"""The XTC decoder against mdtraj's, which is GROMACS's own."""

import struct
from pathlib import Path

import numpy as np
import pytest
from mdtraj.formats import XTCTrajectoryFile

from selana.formats import xtc
from selana.formats.reader import DamagedFrame
from selana.formats.xtc import XtcReader
from tests.support import public_file


def decoded(path, count=None):
    reader = XtcReader(Path(path))
    return reader.read(np.concatenate(list(reader.scan())), count or reader.n_atoms, "positions")


def written(xyz):
    with XTCTrajectoryFile("random.xtc", "w") as file:
        file.write(xyz.astype(np.float32), box=np.tile(np.eye(3, dtype=np.float32), (len(xyz), 1, 1)))
    with XTCTrajectoryFile("random.xtc") as file:
        return file.read()[0]


@pytest.mark.parametrize("seed", range(48))
def test_random_frames(seed):
    """From a few atoms to ranges that need 72 bits, or more than 24 for a single coordinate."""
    random = np.random.default_rng(seed)
    n_atoms, extent = [1, 9, 10, 11, 200, 1500][seed % 6], [0.002, 3, 30, 200, 3000, 8000, 30000, 3e5][seed // 6]
    steps = random.normal(size=(3, n_atoms, 3)) * random.choice([0.001, 0.1, extent / 30], (3, n_atoms, 1))
    xyz = np.cumsum(steps, axis=1) % extent
    xyz[:, :: random.integers(2, 14)] = random.uniform(-extent, extent, 3)
    expected = written(xyz)
    assert np.array_equal(decoded("random.xtc")[0], expected)
    count = random.integers(1, n_atoms + 1)
    assert np.array_equal(decoded("random.xtc", count)[0], expected[:, :count])


def solvent(size, extent, seed):
    """Molecules of one size and shape, far apart, so that group after group has the same form."""
    random = np.random.default_rng(seed)
    shape = random.uniform(-0.05, 0.05, (size, 3))
    return (random.uniform(-extent, extent, (2, 300, 1, 3)) + shape).reshape(2, -1, 3)


@pytest.mark.parametrize("extent", [2, 30, 60])
@pytest.mark.parametrize("size", [1, 2, 3, 4, 5, 9])
def test_groups_that_are_unpacked_side_by_side(size, extent):
    xyz = np.concatenate([solvent(size, extent, 1), solvent(3, extent, 2)[:, :50], solvent(size, extent, 3)], axis=1)
    expected = written(xyz)
    for count in (xyz.shape[1], xyz.shape[1] - 1, 100 * size + 1):
        assert np.array_equal(decoded("random.xtc", count)[0], expected[:, :count])


def test_damage_amid_a_solvent_is_noticed():
    xyz = solvent(3, 2, 0)[:1]
    written(xyz)
    frame = bytearray(Path("random.xtc").read_bytes())
    for place in range(len(frame) // 2, len(frame) // 2 + 40):
        frame[place] = 0xFF
    Path("random.xtc").write_bytes(frame)
    with pytest.raises(DamagedFrame):
        decoded("random.xtc")


@pytest.mark.parametrize("name", ["adk_oplsaa.xtc", "cobrotoxin.xtc", "xtc_test_only_10_frame_10_atoms.xtc"])
def test_real_files(name):
    with XTCTrajectoryFile(str(public_file(name))) as file:
        xyz, _, _, boxes = file.read()
    ours = decoded(public_file(name))
    assert np.array_equal(ours[0], xyz)
    assert np.array_equal(ours[1], boxes)


def test_another_precision_and_the_64_bit_byte_count():
    expected = written(np.random.default_rng(0).uniform(0, 3, (1, 50, 3)))
    frame = Path("random.xtc").read_bytes()
    large = struct.pack(">i", 2023) + frame[4:56] + struct.pack(">f", 100) + frame[60:88] + bytes(4) + frame[88:]
    Path("large.xtc").write_bytes(large + frame + large)
    assert np.allclose(decoded("large.xtc")[0], [10 * expected[0], expected[0], 10 * expected[0]], rtol=1e-6)


def test_first_atoms_that_take_more_bytes_than_the_others():
    xyz = np.zeros((2, 3000, 3))
    xyz[:, :100] = np.random.default_rng(0).uniform(0, 900, (2, 100, 3))
    expected = written(xyz)
    assert np.array_equal(decoded("random.xtc", 100)[0], expected[:, :100])


def scanned(path):
    found = []
    try:
        found += (row for entries in XtcReader(Path(path)).scan() for row in entries[["offset", "step"]].tolist())
    except DamagedFrame as damage:
        found.append(damage.offset)
    return found


@pytest.mark.parametrize("stretch", [1, 3, 2048])
def test_guessed_stretches_find_each_frame_once(stretch, monkeypatch):
    """The sizes of the frames vary tenfold, and some hold what looks like a header."""
    random, frames = np.random.default_rng(0), []
    for step in range(60):
        written(random.uniform(0, 10.0 ** random.integers(-3, 3), (1, 200, 3)))
        frame = bytearray(Path("random.xtc").read_bytes())
        frame[8:12] = struct.pack(">i", step)
        if step % 2 and len(frame) > 400:
            frame[-96:] = frame[:88] + bytes(8)
        frames.append(frame)
    expected = [(sum(map(len, frames[:step])), step) for step in range(60)]
    monkeypatch.setattr(xtc, "STRETCH", stretch)
    Path("run.xtc").write_bytes(b"".join(frames))
    assert scanned("run.xtc") == expected
    frames[40][52:56] = bytes(4)
    Path("run.xtc").write_bytes(b"".join(frames))
    assert scanned("run.xtc") == [*expected[:40], expected[40][0]]

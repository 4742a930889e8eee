import gzip
import struct
from pathlib import Path

import numpy as np
import pyedr
import pytest

from selana import SelanaError, SelanaWarning, read_energies
from selana.formats import edr
from tests.energy_files import edr_frame, edr_header, write_edr
from tests.support import DATA

HEADER = edr_header(["A", "B"])
FRAMES = [edr_frame(i, i, [i, -i]) for i in range(50)]
OFFSET = len(HEADER) + 20 * len(FRAMES[0])  # of frame 20


def written(data):
    Path("ener.edr").write_bytes(data)
    return "ener.edr"


def patched(at, number, kind=">i"):
    data = bytearray(HEADER + b"".join(FRAMES))
    struct.pack_into(kind, data, at, number)
    return bytes(data)


def test_a_real_file_reads_as_in_pyedr():
    path = DATA / "peptide" / "ener.edr"
    ours, theirs = read_energies(path), pyedr.edr_to_dict(path)
    assert dict(zip(ours.names, ours.units, strict=True)) | {"Time": "ps"} == pyedr.get_unit_dictionary(path)
    np.testing.assert_array_equal(np.column_stack([ours.times, ours.values]), np.transpose(list(theirs.values())))


@pytest.mark.parametrize("window", [60, 1000, edr.WINDOW])
@pytest.mark.parametrize("real", ["f", "d"])
def test_irregular_frames_read_as_in_pyedr(real, window, monkeypatch):
    """With and without sums, blocks and energies, and across the ends of windows."""
    monkeypatch.setattr(edr, "WINDOW", window)
    random, frames = np.random.default_rng(1), []
    for _ in range(30):
        samples, terms, extra = random.choice([1, 4]), random.choice([0, 2, 2]), random.choice([0, 2, 40])
        for _ in range(random.integers(1, 20)):
            values = random.normal(size=(samples, terms))
            frames.append(edr_frame(len(frames) / 2, len(frames), values, 4, real, extra if terms else 3))
    ours = read_energies(written(HEADER + b"".join(frames)), ["B"])
    theirs = [
        (each.t, each.step, each.ener[1].e, each.ener[1].esum if each.nsum else each.ener[1].e, each.ener[1].eav)
        for each in pyedr.pyedr.EDRFile("ener.edr")
        if each.nre
    ]
    np.testing.assert_array_equal(np.column_stack([ours.times, ours.steps, ours["B"], ours.sums, ours.squares]), theirs)


def test_a_packed_file_and_a_range_of_times():
    Path("ener.edr.gz").write_bytes(gzip.compress(HEADER + b"".join(FRAMES)))
    assert read_energies("ener.edr.gz", begin=3, end=5)["B"].tolist() == [-3, -4, -5]
    with pytest.raises(SelanaError, match=r"no frame with energies.* range"):
        read_energies("ener.edr.gz", begin=60)


@pytest.mark.parametrize("missing", [1, 8, 30, len(FRAMES[0]) - 1])
def test_a_cut_last_frame_is_left_out(missing):
    with pytest.warns(SelanaWarning, match="incomplete frame .frame 49"):
        assert len(read_energies(written((HEADER + b"".join(FRAMES))[:-missing])).times) == 49


@pytest.mark.parametrize(
    "change", [(4, 0), (28, -1), (48, 2**31 - 1), (56, 2**31 - 1), (56, -1), (56, 100), (12, np.nan, ">d")]
)
def test_damage_is_placed(change):
    path = written(patched(OFFSET + change[0], *change[1:]))
    with pytest.raises(SelanaError, match=f"ener.edr is damaged in frame 20, at byte {OFFSET}"):
        read_energies(path)
    assert len(read_energies(path, end=18).times) == 19


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"", "is empty"),
        (b"Some text, and no energies", "not an energy file"),
        (HEADER, "no frame with energies"),
        (HEADER[:-6], "cut or damaged"),
        (patched(4, 6), "version 6"),
        (patched(8, 2**31 - 1), "cannot hold"),
        (patched(12, 2**31 - 1), "cut or damaged"),
    ],
    ids=range(7),
)
def test_unusable_files_are_refused(data, message):
    with pytest.raises(SelanaError, match=f"(?=.*ener.edr).*{message}"):
        read_energies(written(data))


def test_the_sums_go_on_across_a_restart():
    summed = [edr_frame(i, 2 * i, [[1, 1], [3, 3]], 2) for i in range(5)]
    Path("a.edr").write_bytes(HEADER + b"".join(summed[:4]))
    Path("b.edr").write_bytes(HEADER + edr_frame(2, 4, [3, 3]) + b"".join(summed[3:]))
    joined = read_energies(["a.edr", "b.edr"], ["A"])
    assert np.column_stack([joined.spans, joined.counts, joined.sums, joined.squares]).tolist() == [[2, 2, 4, 2]] * 5


def test_a_restart_replaces_the_frames_that_it_repeats():
    first = write_edr("a.edr", {"A": np.zeros(6), "B": np.ones(6)})
    second = write_edr("b.edr", {"B": np.full(4, 2)}, start=4)
    joined = read_energies([first, second], ["B"])
    assert joined.times.tolist() == list(range(8))
    assert joined["B"].tolist() == [1] * 4 + [2] * 4
    assert read_energies([first, second], ["B"], begin=5, end=6)["B"].tolist() == [2, 2]
    with pytest.raises(SelanaError, match=r"b\.edr has no term 'A'"):
        read_energies([first, second])
    with pytest.warns(SelanaWarning, match="All frames are used"):
        assert len(read_energies([first, first]).times) == 12

import struct
import tracemalloc
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import selana
from selana import SelanaError, SelanaWarning, read_energies
from selana.formats.edr_frames import ExtraBlock
from selana.framework.stored import EnergyReader
from selana.results import energy_file
from selana.results.energy_file import EnergyFile
from selana.tools import Eneconv
from selana.tools.files.start_times import arrange
from tests.energy_files import edr_frame, edr_header, write_edr

NAMES = ["Potential", "Pressure"]
SAMPLES = np.random.default_rng(3).normal([-5000, 1], [30, 400], (2001, 2))  # one every ten steps, or 0.02 ps


def write_run(path, first=0, last=20, real="d", every=5, start=0.0, extra=0):
    """Frames `first` to `last` of a run, each with the `every` samples up to it. By default they are 0.1 ps apart."""
    frames = []
    for number in range(first, last + 1):
        end = every * number
        samples = SAMPLES[max(0, end - every + 1) : end + 1]
        frames.append(edr_frame(start + end / 50, 10 * end, samples, 10 * every if number else 1, real, extra))
    Path(path).write_bytes(edr_header(NAMES) + b"".join(frames))
    return path


def convert(*files, **flags):
    selana.run(Eneconv(f=list(files), o="out.edr", **flags))
    return read_energies("out.edr")


def assert_sums_hold_every_sample(read):
    assert read.spans[1:].tolist() == np.diff(read.steps).tolist()
    for row in range(1, len(read.steps)):
        samples = SAMPLES[read.steps[row - 1] // 10 + 1 : read.steps[row] // 10 + 1]
        assert read.counts[row] == len(samples)
        np.testing.assert_allclose(read.values[row], samples[-1])
        np.testing.assert_allclose(read.sums[row], samples.sum(axis=0))
        np.testing.assert_allclose(read.squares[row], len(samples) * samples.var(axis=0), rtol=1e-9)


def test_a_file_of_gromacs_is_copied_byte_for_byte(peptide, command):
    said = command("eneconv -f ener.edr").out
    assert Path("fixed.edr").read_bytes() == Path("ener.edr").read_bytes()
    assert f"Wrote {len(read_energies('ener.edr').times)} frames" in said


@pytest.mark.parametrize(("every", "last", "dt"), [(5, 20, 0.5), (1, 100, 0.5), (2, 1000, 20)])
def test_thinning_keeps_every_sample_in_the_sums(every, last, dt):
    """GROMACS loses the sums unless the terms were computed at every step."""
    read = convert(write_run("run.edr", last=last, every=every), dt=dt)
    np.testing.assert_allclose(read.times, np.arange(0, every * last / 50 + dt / 2, dt))
    assert_sums_hold_every_sample(read)


@pytest.mark.parametrize("second_starts", [7, 12, 13])
@pytest.mark.parametrize("dt", [0, 0.5])
def test_parts_that_overlap_touch_or_follow_give_the_whole_run(second_starts, dt):
    read = convert(write_run("b.edr", second_starts), write_run("a.edr", last=12), dt=dt)
    np.testing.assert_allclose(read.times, np.arange(0, 2.01, dt or 0.1))
    assert_sums_hold_every_sample(read)


def test_the_later_file_takes_over_after_its_first_time():
    write_edr("a.edr", {"Potential": np.zeros(6)})
    write_edr("b.edr", {"Potential": np.ones(4)}, start=3)
    assert convert("b.edr", "a.edr")["Potential"].tolist() == [0, 0, 0, 0, 1, 1, 1]
    with pytest.warns(SelanaWarning, match="b.edr is left out from 3 ps on"):
        assert convert("b.edr", "a.edr", sort=False)["Potential"].tolist() == [0] * 6


@pytest.mark.parametrize(
    ("answers", "times", "values"),
    [
        ("10\n20\n", [10, 11, 12, 20, 21, 22], [0, 1, 2, 5, 6, 7]),
        ("20 10", [10, 11, 12, 20, 21, 22], [5, 6, 7, 0, 1, 2]),
        ("10\nc\n", [10, 11, 12, 13, 14], [0, 1, 2, 6, 7]),
        ("10\nl\n", [10, 11, 12, 15, 16, 17], [0, 1, 2, 5, 6, 7]),
        ("C\noops\nC\n", [0, 1, 2, 3, 4], [0, 1, 2, 6, 7]),
    ],
)
def test_settime_takes_times_c_and_l(command, answers, times, values):
    write_edr("a.edr", {"Potential": [0, 1, 2]})
    write_edr("b.edr", {"Potential": [5, 6, 7]}, start=5)
    command("eneconv -f a.edr b.edr -settime", answers)
    read = read_energies("fixed.edr")
    assert (read.times.tolist(), read["Potential"].tolist()) == (times, values)


def test_files_with_equal_starts_keep_their_order():
    pieces = arrange([Path(name) for name in "abc"], [5.0, 5.0, 1.0], [], sort=True)
    assert [piece.number for piece in pieces] == [2, 0, 1]


def test_b_e_and_offset_choose_among_the_new_times():
    read = convert(write_run("a.edr"), write_run("b.edr"), starts=[0, "c"], b=2.5, e=3.7, dt=0.5, offset=0.2)
    np.testing.assert_allclose(read.times, [2.7, 3.2, 3.7])


def test_dt_keeps_its_grip_late_in_a_run():
    assert (convert(write_run("late.edr", start=4e6), dt=1).times - 4e6).tolist() == [0, 1, 2]


def test_scaling_acts_on_values_sums_and_squares(command):
    before = read_energies(write_run("run.edr"))
    command("eneconv -f run.edr -scalefac -2", "2\n0\n")
    for after in (read_energies("fixed.edr"), convert("run.edr", scalefac=-2, terms="pres")):
        np.testing.assert_allclose(after.values, before.values * [1, -2])
        np.testing.assert_allclose(after.sums, before.sums * [1, -2])
        np.testing.assert_allclose(after.squares, before.squares * [1, 4])


def test_a_term_that_is_never_summed_gets_no_partial_sum():
    frames = list(EnergyReader(write_run("run.edr", last=4)).frames())
    frames = [replace(frame, terms=frame.terms * [[1, 1, 1], [1, 0, 0]]) if frame.count else frame for frame in frames]
    frames[3] = replace(frames[3], count=0, terms=frames[3].terms[:, :1])
    EnergyFile(NAMES, ["", ""], frames, 8).save("odd.edr")
    read = convert("odd.edr", dt=0.2)
    assert read.counts.tolist() == [1, 10, 6]
    assert read.sums[1:, 1].tolist() == [0, 0]


@pytest.mark.parametrize(("reals", "width"), [("ff", 4), ("dd", 8), ("fd", 8)])
def test_the_precision_is_that_of_the_finest_input(reals, width):
    read = convert(write_run("a.edr", last=5, real=reals[0]), write_run("b.edr", 5, real=reals[1]))
    assert read.values.itemsize == width
    assert read.values[-1].tolist() == SAMPLES[100].astype(read.values.dtype).tolist()


def test_terms_are_matched_by_name(command):
    write_edr("a.edr", {"Bond": [1, 2], "Angle": [3, 4], "Potential": [5, 6]})
    write_edr("b.edr", {"Potential": [7, 8], "Bond": [9, 10]}, start=2)
    assert "b.edr lacks Angle" in command("eneconv -f a.edr b.edr", "n\n", status=1).err
    for flag, answer in (("", "y\n"), ("-common", "")):
        command(f"eneconv -f a.edr b.edr {flag}", answer)
        read = read_energies("fixed.edr")
        assert read.names == ["Bond", "Potential"]
        assert read.values.T.tolist() == [[1, 2, 9, 10], [5, 6, 7, 8]]


def test_blocks_are_kept_and_rmdh_removes_only_free_energies():
    restraints = ExtraBlock(3, struct.pack(">4i", 3, 1, 1, 2), struct.pack(">2f", 0.25, 0.5))
    frames = list(EnergyReader(write_run("run.edr", last=2, extra=3)).frames())
    free_energies = frames[0].blocks[0]
    frames = [replace(frame, blocks=[free_energies, restraints]) for frame in frames]
    frames.insert(1, replace(frames[0], time=0.05, step=25, terms=np.empty((0, 1)), blocks=[free_energies]))
    EnergyFile(NAMES, ["", ""], frames, 8).save("blocks.edr")

    assert len(convert("blocks.edr").times) == 3
    assert Path("out.edr").read_bytes() == Path("blocks.edr").read_bytes()
    convert("blocks.edr", rmdh=True)
    assert [frame.blocks for frame in EnergyReader("out.edr").frames()] == [[restraints]] * 3
    with pytest.warns(SelanaWarning, match="free energy differences are left out"):
        assert_sums_hold_every_sample(convert("blocks.edr", dt=0.2))


def test_damage_stops_the_run_unless_noerror_skips_it(command):
    whole = Path(write_run("run.edr")).read_bytes()
    tenth_ends = len(Path(write_run("start.edr", last=10)).read_bytes())
    Path("bad.edr").write_bytes(whole[: tenth_ends - 10] + whole[tenth_ends:])
    assert "bad.edr is damaged in frame 10" in command("eneconv -f bad.edr", status=1).err
    assert not Path("fixed.edr").exists()
    assert "Wrote 6 frames" in command("eneconv -f bad.edr -e 0.5").out
    assert "left out" in command("eneconv -f bad.edr -noerror").err
    assert read_energies("fixed.edr").values.tolist() == np.delete(SAMPLES[:101:5], 10, axis=0).tolist()

    Path("cut.edr").write_bytes(whole[:-10])
    outcome = command("eneconv -f cut.edr")
    assert "Wrote 20 frames" in outcome.out
    assert outcome.err.count("incomplete frame") == 1


@pytest.mark.parametrize(
    ("flags", "complaint"),
    [
        ("-f run.edr -b 50", "No frame with energies in run.edr"),
        ("-f run.edr -settime", "no start for run.edr"),
        ("-f run.edr -starts 0 c", "2 values for 1 file"),
        ("-f run.edr -starts soon", "not 'soon'"),
        ("-f run.edr -terms 1", "needs -scalefac"),
        ("-f run.edr -scalefac 2", "No energy term is chosen"),
        ("-f run.edr -o run.edr", "would be written over"),
        ("-f run.edr empty.edr", "empty.edr holds no complete frame"),
        ("-f run.edr other.edr", "no term in common"),
    ],
)
def test_bad_requests_are_refused(command, flags, complaint):
    write_run("run.edr")
    write_edr("other.edr", {"Bond": [1, 2]})
    Path("empty.edr").write_bytes(edr_header(NAMES))
    assert complaint in command(f"eneconv {flags}", status=1).err


def test_no_files_are_refused():
    with pytest.raises(SelanaError, match="one or more energy files"):
        selana.run(Eneconv(f=[]))


def test_memory_does_not_grow_with_the_file(monkeypatch):
    monkeypatch.setattr(energy_file, "IN_MEMORY", 1000)
    convert(write_run("small.edr"))  # so that imports are not counted
    size = Path(write_run("large.edr", last=400, extra=2000)).stat().st_size
    tracemalloc.start()
    selana.run(Eneconv(f="large.edr", o="out.edr"))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < size / 10

import re
import struct
from pathlib import Path

import numpy as np
import pytest

import selana
from selana.tools import Check
from tests.energy_files import write_edr
from tests.support import brute_distances, public_file, write_gro, write_trr


def frames(count, atoms=4):
    return np.random.default_rng(1).uniform(1, 9, (count, atoms, 3))


def report(**flags):
    return selana.run(Check(**flags)).summary.split("\n")


def test_the_lines_that_scripts_read(peptide):
    lines = report(f="traj.xtc", n="index.ndx")
    count, times = len(system := selana.example()), system.times
    assert lines[:3] == ["Checking file traj.xtc", "# Atoms  5738", "Precision 0.001 (nm)"]
    assert lines[3] == f"Last frame {count - 1:10d} time {times[-1]:8.3f}"
    assert lines[5:7] == ["Item        #frames Timestep (ps)", f"Step        {count:6d}    {times[1]:g}"]
    assert "Lambda           0" in lines
    assert "   1  Protein                  464       1     464" in lines


def test_gaps_repeats_and_time_that_runs_backwards():
    lines = report(f=write_trr("a.trr", frames(9), times=[0, 2, 4, 10, 12, 12, 14, 8, 10]))
    assert "Timesteps at t=4 don't match (2, 6)" in lines
    assert "Gap from 4 to 10 ps at frame 3: room for 2 more frames." in lines
    assert "Time 12 ps repeats at frame 5." in lines
    assert "Time runs backwards from 14 to 8 ps at frame 7." in lines
    assert lines[-8:-6] == ["Item        #frames", "Step             9"]


def test_no_time_is_made_up():
    lines = report(f=public_file("adk_dims2.dcd"))
    assert {"Last frame        101", "Time             0", "Coords         102"} <= set(lines)


def test_a_format_that_needs_a_topology():
    lines = report(f=public_file("Amber/ache.mdcrd"), s1=public_file("Amber/ache.prmtop"))
    assert {"# Atoms  252", "Coords          11"} <= set(lines)


def test_a_cut_last_frame_is_no_failure(command):
    data = write_trr("a.trr", frames(5)).read_bytes()
    Path("a.trr").write_bytes(data[:-10])
    out = command("check -f a.trr").out
    assert f"a.trr ends inside frame 4, at byte offset {len(data) // 5 * 4}." in out
    assert "Coords           4    1" in out


@pytest.mark.parametrize("flags", ["-f bad.trr", "-f good.trr -f2 bad.trr"])
def test_damage_inside_a_block(command, flags):
    xyz = frames(200)
    size = write_trr("good.trr", xyz).stat().st_size // 200
    xyz[[150, 152, 190], -1, 2] = np.nan
    write_trr("bad.trr", xyz)
    err = command(f"check {flags}", status=1).err
    assert f"bad.trr: frame 150, at byte offset {150 * size}, is damaged" in err.splitlines()[-1]
    assert ("Coords         150    1" in err) == ("f2" not in flags)
    assert "read correctly" not in err


def test_damage_in_the_last_atoms_of_an_xtc_frame(command, peptide):
    entry = selana.example().entries[3]
    data, end = bytearray(Path("traj.xtc").read_bytes()), entry["offset"] + entry["size"]
    data[end - 400 : end] = b"\xff" * 400
    Path("traj.xtc").write_bytes(data)
    err = command("check -f traj.xtc -e ener.edr", status=1).err
    assert f"traj.xtc: frame 3, at byte offset {entry['offset']}, is damaged" in err
    assert "Last frame          2" in err
    assert "frames with a timestep of" in err


def test_a_damaged_header_and_a_damaged_first_frame(command):
    data = bytearray(write_trr("a.trr", frames(5)).read_bytes())
    data[len(data) // 5 * 2 + 3] = 0
    Path("a.trr").write_bytes(data)
    assert "Coords           2" in command("check -f a.trr", status=1).err
    write_trr("b.trr", frames(3) * np.nan)
    assert "b.trr: frame 0, at byte offset 0" in command("check -f b.trr", status=1).err


def test_odd_values_are_found_in_the_first_frame_too():
    xyz = frames(2)
    xyz[0, 1:3], xyz[1, 3, 1] = 0, -2e6
    lines = report(f=write_trr("a.trr", xyz))
    assert "Warning at frame 0: there are 2 particles with all coordinates zero" in lines
    assert "Warning at frame 1: coordinates for atom 4 are large (-2e+06)" in lines


def test_one_stretched_bond_among_the_first_atoms(peptide):
    system = selana.load("topol.tpr").treated(rmpbc=False)
    xyz = system.reference[system.select("atomnr 1 to 10")].copy()
    xyz[1] = xyz[0] + [0.3, 0, 0] + system.reference.box[2]
    lines = report(f=write_trr("a.trr", [xyz], system.reference.box), s1="topol.tpr", tol=0.3)
    assert [line for line in lines if "should" in line] == ["Distance between atoms 1 and 2 is 0.300, should be 0.101"]
    assert any("topol.tpr has 5,738 atoms" in line for line in lines)


def test_energies_with_a_gap_a_cut_and_damage(command):
    data = write_edr("a.edr", {"Potential": np.arange(6.0)}).read_bytes()
    size = (len(data) - (start := data.index(struct.pack(">d", -2e10)))) // 6
    Path("gap.edr").write_bytes(data[: start + 2 * size] + data[start + 3 * size : -4])
    out = command("check -e gap.edr").out
    assert all(text in out for text in ("Gap from 1 to 3 ps at frame 2", "Found 4 frames.", "incomplete frame"))
    Path("bad.edr").write_bytes(data[: start + 3 * size] + bytes(size) + data[start + 4 * size :])
    err = command("check -e bad.edr", status=1).err
    assert "Found 3 frames with a timestep of 1 ps." in err
    assert f"bad.edr is damaged in frame 3, at byte {start + 3 * size}" in err


@pytest.mark.parametrize("box", [(2, 2, 2, 0, 0, 0, 0, 1, 1), (0, 0, 0)])
def test_close_contacts_against_brute_force(box):
    xyz = np.random.default_rng(2).uniform(0, 2, (300, 3)).round(3)
    lines = report(c=write_gro("a.gro", [(1, "LIG", "C"), (1, "LIG", "O")] * 150, xyz, box))
    vectors = np.array([[2, 0, 0], [0, 2, 0], [1, 1, 2]]) * any(box)
    radii = np.tile([0.17, 0.152], 150)
    shares = brute_distances(xyz, xyz, vectors) / (radii + radii[:, None])
    expected = np.argwhere(np.triu((shares <= 0.4) | ((shares >= 0.7) & (shares <= 0.8)), 1)) + 1
    found = [[int(line.split()[0]), int(line.split()[5])] for line in lines if line.count("LIG") == 2]
    assert len(found) > 50
    assert found == expected.tolist()


def test_atoms_outside_the_box_count_from_one():
    lines = report(c=write_gro("a.gro", [(1, "LIG", "C"), (1, "LIG", "O")], [[1, 1, 1], [1, 11, 1]]))
    assert lines[-1].split() == ["2", "O", "LIG", "1", "0.152", "1", "11", "1"]


def test_comparing_trajectories():
    write_trr("a.trr", xyz := frames(5))
    assert report(f="a.trr", f2="a.trr")[1:] == ["Both files read correctly"]
    xyz[2, 1, 0] += 0.5
    xyz[3] += 0.0005
    write_trr("b.trr", xyz[:4])
    _, frame, atom, end = report(f="a.trr", f2="b.trr")
    assert (frame, atom[:8], end) == ("Frame 2:", "x[    1]", "End of file on b.trr but not on a.trr")
    deviations = re.findall(r"x RMSD (\S+)", "\n".join(report(f="a.trr", f2="b.trr", rmsd=True)))
    assert np.array(deviations, float) == pytest.approx([0, 0, 0.25, 0.0005 * 3**0.5], abs=1e-6)


def test_long_lists_are_cut_and_counted():
    flags = {"f": write_trr("a.trr", frames(30)), "f2": write_trr("b.trr", frames(30) + 1)}
    whole, short = report(**flags, maxlines=0), report(**flags, maxlines=7)
    assert len(whole) == 2 + 30 * 5
    assert short == [*whole[:8], "... and 143 more lines. With -maxlines 0, all are shown.", whole[-1]]


def test_off_diagonal_terms_are_compared_on_the_scale_of_the_diagonal():
    terms = {"Potential": [-1000.0, -1000], "Pres-XX": [400.0, 400], "Pres-XY": [0.1, 50], "Pres-YY": [100.0, 100]}
    write_edr("a.edr", terms | {"Volume": [1.0, 1]})
    write_edr("b.edr", terms | {"Potential": [-1000.5, -1002], "Pres-XY": [-0.05, -50]})
    lines = report(e="a.edr", e2="b.edr")
    assert [line.split()[:3] for line in lines if " step " in line] == [
        ["Potential", "step", "10:"],
        ["Pres-XY", "step", "10:"],
    ]
    assert "enm[4] (Volume - -)" in lines
    assert not any("Pres-XY" in line for line in report(e="a.edr", e2="b.edr", lastener="Pot"))


def test_comparing_run_inputs(water):
    assert report(s1="topol.tpr", s2="topol.tpr")[1] == "These do not differ."
    data = Path("topol.tpr").read_bytes()
    for old, new in ((15.9994, 18), (0.1633, 0.17)):
        data = data.replace(struct.pack(">f", old), struct.pack(">f", new))
    Path("other.tpr").write_bytes(data)
    lines = report(s1="topol.tpr", s2="other.tpr")
    assert lines[1] == "atom.m[0] (1.599940e+01 - 1.800000e+01)"
    assert sum(line.startswith("SETTLE.parameters") for line in lines) == 216
    assert lines[-1].startswith("NOT compared: the run parameters")


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("", "Give a file"),
        ("-f2 a.xtc", "-f2 needs -f"),
        ("-s1 a.tpr", "goes with -f"),
        ("-s1 a.tpr -ab", "state B"),
        ("-f missing.xtc", "missing.xtc"),
    ],
)
def test_refusals(command, flags, message):
    assert message in command(f"check {flags}", status=1).err

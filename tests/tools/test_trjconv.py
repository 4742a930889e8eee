"""trjconv, convert-trj and trjcat, and the collector that writes their frames. Recorded answers cover the rest."""

import errno
import os
from pathlib import Path

import numpy as np
import pytest

import selana
from selana import Frames, SelanaError, Selection, TrajectoryAnalysisModule, option, read_frames
from selana.formats import xtc
from selana.tools import ConvertTrj, Trjcat, Trjconv
from tests.support import made_up, write_trr

FILES = "-s topol.tpr -f traj.xtc"


@pytest.mark.parametrize("name", ["traj.xtc", "traj.trr"])
def test_unchanged_frames_are_copied_without_decoding(water, command, monkeypatch, name):
    counts, unpack = [], xtc.unpack_frames
    monkeypatch.setattr(xtc, "unpack_frames", lambda *given: counts.append(given[3]) or unpack(*given))
    command(f"trjconv -f {name} -force -o copy{name[-4:]}")
    assert Path(f"copy{name[-4:]}").read_bytes() == Path(name).read_bytes()
    assert max(counts, default=1) == 1
    command(f"trjconv -f {name} -force -skip 3 -t0 100 -o later{name[-4:]}")
    before, after = read_frames(name), read_frames(f"later{name[-4:]}")
    assert np.array_equal(after.positions, before.positions[::3])
    assert after.times == pytest.approx(before.times[::3] + 100)


def test_the_inputs_precision_is_kept(water, command):
    command("trjconv -f traj.trr -ndec 5 -o fine.xtc")
    command("trjconv -s topol.tpr -f fine.xtc -sel 'name OW' -o oxygens.xtc")
    assert np.array_equal(read_frames("oxygens.xtc").positions, read_frames("fine.xtc").positions[:, ::3])
    assert np.abs(read_frames("fine.xtc").positions - read_frames("traj.trr").positions).max() < 6e-6


def test_the_bytes_do_not_depend_on_the_threads(peptide, command):
    for nt in (1, 3):
        command(f"trjconv {FILES} -pbc nojump -fit progressive -nt {nt} -o {nt}.xtc", "Backbone System")
    assert Path("1.xtc").read_bytes() == Path("3.xtc").read_bytes()


def test_what_takes_gromacs_two_calls_takes_one(peptide, command):
    command(f"trjconv {FILES} -pbc mol -center -ur compact -o first.trr", "Protein System")
    command("trjconv -s topol.tpr -f first.trr -fit rot+trans -o second.trr", "Backbone System")
    said = command(
        f"trjconv {FILES} -pbc mol -center -ur compact -fit rot+trans -o once.trr", "Backbone Protein System"
    )
    command(f"trjconv {FILES} -treat 'whole; center protein; wrap; fit Backbone' -sel all -o treated.trr")
    for name in ("once.trr", "treated.trr"):
        np.testing.assert_allclose(read_frames(name).positions, read_frames("second.trr").positions, atol=1e-5)
        assert np.array_equal(read_frames(name).boxes, read_frames("traj.xtc").boxes)
    assert "periodic distances in the output are wrong" in said.err


def test_a_fit_turns_the_velocities_that_are_written(water, command):
    command("trjconv -s topol.tpr -f traj.trr -fitsel 'resindex 1' -sel 'resindex 1' -o fitted.trr")
    products = []
    for name in ("traj.trr", "fitted.trr"):
        system = selana.load("topol.tpr", name)
        frame, atoms = system[-1], system.select("resindex 1")
        products.append(np.diff(frame[atoms], axis=0) @ frame.velocities(atoms).T)
    np.testing.assert_allclose(*products, atol=1e-5)


def test_dump_treats_the_frame_before_and_warns_past_the_end(peptide, command):
    system = selana.load("topol.tpr", "traj.xtc", treat="center protein")
    command(f"trjconv {FILES} -pbc whole -center -dump {system.times[4] + 0.01} -o out.trr", "Protein System")
    np.testing.assert_allclose(read_frames("out.trr").positions[0], system[4][system.select("all")], atol=1e-6)
    assert f"written, at {system.times[-1]:g} ps" in command(f"trjconv {FILES} -dump 1e6 -o last.gro", "0").err


def test_conect_numbers_the_atoms_as_the_file_does(peptide, command):
    command(f"trjconv {FILES} -dump 0 -pbc whole -conect -o out.pdb", "ETH")
    pairs = np.array([line.split()[1:] for line in Path("out.pdb").read_text().splitlines() if "CONECT" in line], int)
    assert len(pairs) == 12 * 8  # ethanol has eight bonds
    assert np.linalg.norm(np.diff(read_frames("out.pdb").positions[0][pairs - 1], axis=1), axis=2).max() < 0.17


def test_a_dynamic_selection(peptide, command):
    text, system = "same residue as within 0.35 of resname NA", selana.load("topol.tpr", "traj.xtc")
    command(f"trjconv {FILES} -sel '{text}' -pbc whole -sep -o shell.gro")
    for number in (0, 7):
        expected = system[number][system.select(text)]
        np.testing.assert_allclose(read_frames(f"shell{number}.gro").positions[0], expected, atol=6e-4)
    command(f"trjconv {FILES} -sel '{text}' -o shell.pdb")
    assert Path("shell.pdb").read_text().count("ATOM") == sum(len(frame[system.select(text)]) for frame in system)
    assert "must have the same atoms in all" in command(f"trjconv {FILES} -sel '{text}' -o shell.xtc", status=1).err


@pytest.mark.parametrize("trouble", [OSError(errno.ENOSPC, os.strerror(errno.ENOSPC)), KeyboardInterrupt()])
def test_a_full_disk_or_an_interrupt_harms_nothing(example, monkeypatch, trouble):
    def fail(*_):
        raise trouble

    Path("out.xtc").write_text("older")
    monkeypatch.setattr("selana.formats.frame_files.FLUSHED", 50_000)
    monkeypatch.setattr("selana.formats.frame_files._start_writing", fail)
    with pytest.raises(SelanaError if isinstance(trouble, OSError) else KeyboardInterrupt):
        selana.run(example, Trjconv(o="out.xtc"))
    assert {path.name: path.read_text() for path in Path().iterdir()} == {"out.xtc": "older"}


def test_an_input_that_is_replaced_is_backed_up(peptide, command):
    before = Path("traj.xtc").read_bytes()
    command("trjconv -f traj.xtc -skip 2 -o traj.xtc -nobackup")
    assert Path("#traj.xtc.1#").read_bytes() == before != Path("traj.xtc").read_bytes()


def test_coordinates_beyond_xtc_leave_no_file(peptide, command):
    assert "Cannot write far.xtc. At 0 ps" in command("trjconv -f traj.xtc -trans 1e6 0 0 -o far.xtc", status=1).err
    assert not list(Path().glob("*far*"))


@pytest.mark.parametrize("suffix", [".dcd", ".nc", ".g96", ".npz"])
def test_other_formats(example, suffix):
    selana.run(example, Trjconv(sel="protein", pbc="whole", o=f"out{suffix}"))
    found = np.load("out.npz")["positions"] if suffix == ".npz" else read_frames(f"out{suffix}").positions
    np.testing.assert_allclose(found, [frame[example.select("protein")] for frame in example], atol=1e-5)


class Mirror(TrajectoryAnalysisModule):
    sel: Selection = option("Atoms")
    o = Frames("mirror.xtc", "Every other frame, mirrored", of=sel)

    def analyze_frame(self, frame):
        return {"o": -frame[self.sel]} if frame.index % 2 else {}


def test_any_module_can_write_frames(example):
    expected = np.array([-frame[example.select("mol 1")] for frame in example])[1::2]
    assert np.array_equal(selana.run(example, Mirror(sel="mol 1")).o.positions, expected)
    assert "of mol 1 in out.trr" in selana.run(example, Mirror(sel="mol 1", o="out.trr")).summary
    assert np.array_equal(read_frames("out.trr").positions, expected)
    assert read_frames("out.trr").times.tolist() == example.times[1::2].tolist()


def test_convert_trj(water):
    system = selana.load("topol.tpr", "traj.trr")
    selana.run(system, ConvertTrj(select="name OW", starttime=5, timestep=2, box=(3, 4, 5), force="never", o="out.trr"))
    found = selana.load(None, "out.trr")
    assert found.times[:3].tolist() == [5, 7, 9]
    assert np.array_equal(found[0].box, np.diag([3, 4, 5]))
    assert np.array_equal(found[2].velocities(found.select("all")), system[2].velocities(system.select("name OW")))
    assert np.isnan(found[0].forces(found.select("all"))).all()
    with pytest.raises(SelanaError, match="-vel always"):
        selana.run(system, ConvertTrj(vel="always", o="out.xtc"))


def parts(**times):
    """Files of one atom whose x tells the file, by its place among them."""
    for number, (name, own) in enumerate(times.items()):
        write_trr(f"{name}.trr", np.full((len(own), 1, 3), number), times=own)


def written(name="out.trr"):
    frames = read_frames(name)
    return " ".join(f"{'abc'[int(x)]}{time:g}" for x, time in zip(frames.positions[:, 0, 0], frames.times, strict=True))


@pytest.mark.parametrize(
    ("flags", "stdin", "expected"),
    [
        ("", "", "a0 a1 b2 b3 b4"),
        ("-keeplast", "", "a0 a1 a2 a3 b4"),
        ("-cat", "", "a0 a1 a2 a3 b2 b3 b4"),
        ("-cat -nosort", "", "b2 b3 b4 a0 a1 a2 a3"),
        ("-b 1 -dt 2", "", "a1 b3"),
        ("-settime", "10\nc\n", "b10 b11 b12 a13 a14 a15"),
        ("-settime -tu ns", "0.005\n0.001\n", "a1 a2 a3 a4 b5 b6 b7"),
        ("-starts 0 l", "", "b0 b1 b2"),
    ],
)
def test_trjcat(command, flags, stdin, expected):
    parts(a=[0, 1, 2, 3], b=[2, 3, 4])
    command(f"trjcat -f b.trr a.trr -o out.trr {flags}", stdin)
    assert written() == expected


def test_trjcat_appends_and_warns(command):
    parts(a=[0, 1, 2, 3], b=[2, 3, 4], c=[9, 10])
    assert "gap from 4 to 9 ps" in command("trjcat -f a.trr b.trr c.trr -o a.trr").err
    assert written("a.trr") == "a0 a1 a2 a3 b4 c9 c10"
    assert "all frames of b.trr give way" in command("trjcat -f b.trr b.trr -o out.trr").err


def test_demux(command):
    parts(a=[0, 1, 2, 3, 4], b=[0, 1, 2, 3, 4], c=[0, 1, 2, 3, 4])
    Path("remd.xvg").write_text("0 0 1 2\n2 1 2 0\n4 0 1 2\n")
    command("trjcat -f a.trr b.trr c.trr -demux -o out.trr")
    assert [written(f"{n}_out.trr") for n in range(2)] == ["a0 a1 a2 c3 c4", "b0 b1 b2 a3 a4"]
    Path("remd.xvg").write_text("0 0 1 1\n")
    assert "does not name each replica once" in command("trjcat -f a.trr b.trr c.trr -demux", status=1).err


def test_trjcat_from_python(tmp_path):
    system = made_up(tmp_path, [(1, "AR", "AR")], np.arange(9.0).reshape(3, 1, 3))
    assert selana.run(system, Trjcat(starts=[10])).o.times.tolist() == [10, 11, 12]

"""Amber's and CHARMM's text files, XYZ and PQR, and what they have in common with LAMMPS's."""

import pickle
import warnings
from pathlib import Path

import numpy as np
import pytest

import selana
from selana.formats import text_rows
from selana.formats.registry import open_reader, read_configuration
from selana.numerics.periodic.boxes import lengths_and_angles
from tests.formats import engine_texts as texts
from tests.formats.engine_texts import CHARGES, FRAMES, LATTICE, MASSES, NAMES, PLACES, SPEEDS, stored
from tests.support import numbers_in

TRAJECTORIES = {"a.mdcrd": texts.mdcrd(), "a.dump": texts.dump(), "a.xyz": texts.xyz()}
EVERY = texts.STRUCTURES | TRAJECTORIES | {"a.rst7": texts.restart()}


def written(name, text):
    Path(name).write_text(text)
    return name


@pytest.fixture
def prmtop():
    return written("a.top", texts.prmtop())


def test_the_density_of_a_truncated_octahedron(prmtop, command):
    written("a.mdcrd", texts.mdcrd())
    command("density -s a.top -f a.mdcrd -timestep 1 -sel all -sl 1")
    volume = 2.5**3 * 4 / 27**0.5
    assert numbers_in("density.xvg")[0, 1] == pytest.approx(MASSES.sum() * 1.66053907 / volume, rel=1e-4)
    assert np.allclose(stored("a.mdcrd", prmtop)[1][0, 1], [-2.5 / 3, 2.5 * 8**0.5 / 3, 0])


@pytest.mark.parametrize(("beta", "angles"), [(None, [90, 90, 90]), (100, [90, 100, 90]), (60, [60, 90, 60])])
def test_angles_that_the_prmtop_does_not_settle_are_warned_of(beta, angles):
    with pytest.warns(selana.SelanaWarning, match="lacks the angles"):
        boxes = stored(written("a.mdcrd", texts.mdcrd()), written("a.top", texts.prmtop(beta)))[1]
    assert np.allclose(lengths_and_angles(boxes[0])[1], angles)


@pytest.mark.parametrize("before", ["", "REMD         1       10       10  300.00\n"])
@pytest.mark.parametrize(
    ("box", "volume"),
    [("", 0), ("  20.000   20.000   20.000\n", 8), ("1000.0001000.000  10.000  90.000  90.000  30.000\n", 5000)],
)
@pytest.mark.parametrize("waters", [3, 10])
def test_layouts_of_an_mdcrd(before, box, volume, waters):
    frames = np.random.default_rng(0).uniform(-999, 2000, (3, 3 * waters, 3)).round(3)
    path = written("a.crd", texts.mdcrd(frames, box, before))
    positions, boxes = stored(path, written("a.top", texts.prmtop(90, waters)))
    assert np.allclose(positions * 10, frames)
    assert np.allclose(np.linalg.det(boxes), volume)


@pytest.mark.parametrize(("held", "waters"), [(3, 2), (4, 5), (23, 10)])
def test_an_mdcrd_of_other_atoms_is_refused(held, waters):
    path = written("a.mdcrd", texts.mdcrd(np.ones((4, 3 * held, 3)), box=""))
    with pytest.raises(selana.SelanaError, match=rf"the {3 * waters} atoms of a\.top"):
        selana.load(written("a.top", texts.prmtop(90, waters)), path)


@pytest.mark.parametrize("name", ["a.rst7", "a.crd", "a.rst"])
@pytest.mark.parametrize("moving", [False, True])
@pytest.mark.parametrize("cell", [[], [20, 21, 22], [20, 21, 22, 80, 85, 95]])
def test_restarts(name, moving, cell, prmtop):
    written(name, texts.restart([PLACES, *[SPEEDS] * moving, cell]))
    positions, boxes = stored(name, prmtop)
    assert np.allclose(positions[0] * 10, PLACES)
    assert np.allclose(stored(name, prmtop, "velocities")[0], SPEEDS * 2.0455 if moving else np.nan, equal_nan=True)
    assert (
        np.allclose(np.hstack(lengths_and_angles(boxes[0] * 10)), [*cell, *[109.4712] * 3][:6])
        if cell
        else not boxes.any()
    )
    assert selana.load(prmtop, name).times.tolist() == [30]


@pytest.mark.parametrize("lost", [3, 25, 74, 146, 219 + 73 * 2])
def test_a_cut_restart_is_refused(lost, prmtop):
    text = texts.restart([PLACES, SPEEDS, [20, 21, 22, 80, 85, 95]])
    with pytest.raises(selana.SelanaError, match=r"a\.rst7"):
        stored(written("a.rst7", text[: -lost - 5]), prmtop)


def test_chains_of_a_prmtop():
    path = written("a.prmtop", texts.prmtop(more="%FLAG RESIDUE_CHAINID\n%COMMENT of a PDB\n%FORMAT(20a4)\nB\n"))
    assert read_configuration(Path(path)).topology.chains.tolist() == ["B"] * 3 + [""] * 3


def test_a_gromacs_top_is_told_from_a_prmtop():
    with pytest.raises(selana.SelanaError, match=r"GROMACS topology.*grompp"):
        selana.load(written("topol.top", '#include "oplsaa.ff/forcefield.itp"\n[ system ]\n'))


@pytest.mark.parametrize("extended", [False, True])
@pytest.mark.parametrize("shift", [0, -500])
def test_charmm_cards(extended, shift, prmtop, command):
    topology = selana.load(written("a.crd", texts.card(extended, PLACES + shift))).topology
    assert [topology.atom_label(atom) for atom in (0, 5)] == ["TIP37 O", "TIP37A H2"]
    assert topology.segnames.tolist() == ["SOLV"] * 6
    assert np.allclose(stored("a.crd")[0][0] * 10, PLACES + shift)
    command("gyrate -s a.top -f a.crd -sel all")
    squares = ((PLACES - np.average(PLACES, 0, MASSES)) ** 2).sum(axis=1)
    assert numbers_in("gyrate.xvg")[0, 1] == pytest.approx(np.average(squares, weights=MASSES) ** 0.5 / 10, abs=1e-4)


@pytest.mark.parametrize(("chain", "first"), [("", 1), ("", 1000), ("A", -5), ("A", 1000), ("1", 1)])
@pytest.mark.parametrize("shift", [0, -500, 2000])
@pytest.mark.parametrize("spaced", [False, True])
def test_pqr(chain, shift, first, spaced):
    text = texts.pqr(chain, PLACES + shift, first)
    if spaced:
        spans = (0, 21), (21, 22), (22, 30), (30, 38), (38, 46), (46, None)
        text = "\n".join(" ".join(" ".join(line[a:b] for a, b in spans).split()) for line in text.split("\n"))
    system = selana.load(written("a.pqr", text))
    assert system.topology.names.tolist() == NAMES
    assert system.topology.chains.tolist() == [chain] * 6
    assert system.topology.resnrs.tolist() == [first] * 3 + [first + 1] * 3
    assert np.allclose(system.topology.charges, CHARGES)
    assert np.allclose(stored("a.pqr")[0][0] * 10, PLACES + shift)


def test_names_that_touch_in_a_pqr():
    topology = selana.load(written("a.pqr", texts.pqr().replace("H1   WAT A", "HD21NASN A"))).topology
    assert topology.atom_label(1) == "NASN1 HD21"


def test_extended_xyz():
    properties = "Properties=species:S:1:pos:R:3:tag:I:1:velo:R:3:forces:R:3:charge:R:1"
    text = texts.xyz(f'Time=TIME {LATTICE} note="time=5" {properties} pbc="T F T"', range(6), SPEEDS, -SPEEDS, CHARGES)
    with pytest.warns(selana.SelanaWarning, match="does not state its units") as said:
        system = selana.load(written("a.xyz", text + "\n"), "a.xyz")
        assert np.allclose(stored("a.xyz", field="velocities")[0], SPEEDS * 100)
        assert np.allclose(stored("a.xyz", field="forces")[0], -SPEEDS * 964.8533)
    assert all(any(unit in str(each.message) for each in said) for unit in ("in fs", "Å/fs", "eV/Å"))
    assert np.allclose(system.times, [0, 0.02, 0.04])
    assert np.allclose(system.configuration.box * 10, [[20, 1, 0], [0, 0, 0], [3, 4, 22]])
    assert np.allclose(system.topology.charges, CHARGES)
    assert system.topology.elements.tolist() == list("OHHOHH")


def test_momenta_become_velocities():
    path = written("a.xyz", texts.xyz("Properties=species:S:1:pos:R:3:momenta:R:3:masses:R:1", SPEEDS, MASSES))
    assert np.allclose(stored(path, field="velocities")[0], SPEEDS / MASSES[:, None] * 100 / 10.180506)


def test_xyz_frames_of_other_atoms_are_refused():
    with pytest.raises(selana.SelanaError, match=r"frame 3.*atom 1 is no longer O"):
        stored(written("a.xyz", texts.xyz() + texts.xyz().replace("O", "N")))


@pytest.mark.filterwarnings("ignore::selana.SelanaWarning")
@pytest.mark.parametrize("name", EVERY)
def test_told_by_content_with_any_line_ends_and_pickled(name, prmtop):
    positions, boxes = stored(written(name, EVERY[name]), prmtop)
    Path("odd.name").write_text(EVERY[name].rstrip(), newline="\r\n")
    reader = pickle.loads(pickle.dumps(open_reader(Path("odd.name"), read_configuration(Path(prmtop)))))
    again = reader.read(np.concatenate(list(reader.scan())), 6, "positions")
    assert np.array_equal(again[0], positions)
    assert np.array_equal(again[1], boxes)


@pytest.mark.parametrize("chunk", [7, 64, 1 << 20])
@pytest.mark.parametrize("name", TRAJECTORIES)
def test_a_cut_anywhere_in_the_last_frame_is_warned_of(name, chunk, prmtop, monkeypatch):
    monkeypatch.setattr(text_rows, "CHUNK", chunk)
    text = TRAJECTORIES[name]
    assert np.allclose(stored(written(name, text), prmtop)[0] * 10, FRAMES)
    for size in range(len(text) * 3 // 4, len(text) - 1):
        with warnings.catch_warnings(record=True, action="always") as said:
            positions = stored(written(name, text[:size]), prmtop)[0]
        assert np.allclose(positions * 10, FRAMES[:2]), text[:size]
        assert any("ends inside frame 2" in str(each.message) for each in said)


@pytest.mark.parametrize("name", TRAJECTORIES)
def test_damage_names_its_frame(name, prmtop):
    with pytest.raises(selana.SelanaError, match=r"frame 2, at byte offset \d+, is damaged"):
        stored(written(name, TRAJECTORIES[name].replace("3.457", "3.4x7")), prmtop)

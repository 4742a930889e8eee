"""What selana writes, as mdtraj and MDAnalysis read it."""

import io
from pathlib import Path

import MDAnalysis
import mdtraj
import numpy as np
import pytest
from mdtraj.formats import XTCTrajectoryFile

import selana
from selana import SelanaError, Structure, Topology
from selana.formats.writer import Snapshots
from selana.formats.xtc import XtcReader, XtcWriter
from tests.support import public_file

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning:MDAnalysis", "ignore::DeprecationWarning")


def packed(xyz, precision=1000.0):
    numbers = np.arange(len(xyz))
    frames = Snapshots(
        numbers, 0.5 * numbers, numbers, numbers, np.tile(np.eye(3), (len(xyz), 1, 1)), {"positions": xyz}
    )
    writer = XtcWriter(Topology("", xyz.shape[1]), np.arange(xyz.shape[1]), precision=precision)
    return b"".join(writer.encoded(frames))


def random_frames(seed):
    """From plain floats to triples of 72 bits and ranges past 24 bits, with step sizes that change along the atoms."""
    random = np.random.default_rng(seed)
    n_atoms, extent = [1, 9, 10, 11, 200, 5000][seed % 6], [0.002, 0.02, 3, 30, 200, 3000, 8000, 30000, 3e5][seed // 6]
    sizes = np.repeat(random.choice([0.001, 0.02, 0.1, extent / 30], (3, n_atoms, 1)), [1, 700][seed % 2], axis=1)
    xyz = np.cumsum(random.normal(size=(3, n_atoms, 3)) * sizes[:, :n_atoms], axis=1) % extent
    xyz[:, :: random.integers(2, 14)] = random.uniform(-extent, extent, 3)
    return xyz.astype(np.float32)


@pytest.mark.parametrize("seed", range(54))
def test_mdtraj_decodes_random_frames_as_it_does_its_own(seed):
    xyz = random_frames(seed)
    Path("ours.xtc").write_bytes(packed(xyz))
    with XTCTrajectoryFile("ours.xtc") as file:
        found, times, steps, _ = file.read()
    np.testing.assert_allclose(found, xyz, rtol=3e-7, atol=0.000501)
    assert (times.tolist(), steps.tolist()) == ([0, 0.5, 1], [0, 1, 2])
    assert np.array_equal(selana.read_frames("ours.xtc").positions, found)


@pytest.mark.parametrize(
    "name", ["adk_oplsaa.xtc", "cobrotoxin.xtc", "adk_oplsaa.trr", "martini_dppc_chol_bilayer.gro"]
)
@pytest.mark.parametrize("atoms", [slice(None), slice(900), slice(4, 900, 16), slice(-600, None)])
def test_files_are_no_larger_than_those_of_gromacs(name, atoms):
    xyz = np.ascontiguousarray(selana.read_frames(public_file(name)).positions[:3, atoms])
    with XTCTrajectoryFile("theirs.xtc", "w") as file:
        file.write(xyz)
    assert len(packed(xyz)) <= Path("theirs.xtc").stat().st_size


@pytest.mark.parametrize("precision", [10.0, 1000.0, 1e5])
def test_writing_again_at_the_same_precision_changes_no_bit(example, precision):
    Path("once.xtc").write_bytes(packed(example[0].block[example.select("all")], precision))
    assert XtcReader(Path("once.xtc")).precision == precision
    assert packed(selana.read_frames("once.xtc").positions, precision) == Path("once.xtc").read_bytes()


@pytest.mark.parametrize(("suffix", "value"), [(".xtc", np.nan), (".xtc", 3e6), (".xtc", -np.inf), (".gro", -1000)])
def test_coordinates_that_a_format_cannot_hold(example, suffix, value):
    xyz = np.zeros((2, 20, 3))
    xyz[1, 7, 2] = value
    with pytest.raises(SelanaError, match=r"At 5 ps, a .* NaN or"):
        Structure(example.topology, np.arange(20), xyz, np.eye(3), times=np.array([0, 5])).save(f"out{suffix}")
    assert not list(Path().iterdir())


@pytest.fixture
def moving(example):
    random, atoms = np.random.default_rng(1), np.arange(440, 500)
    xyz, velocities, forces = random.normal(size=(3, 4, len(atoms), 3))
    times, box = 10 + 2.5 * np.arange(4), example[0].box
    return Structure(example.topology, atoms, xyz, box, times=times, velocities=velocities, forces=forces, title="5%s")


@pytest.mark.parametrize("suffix", [".xtc", ".trr", ".dcd", ".nc", ".pdb", ".gro"])
def test_mdtraj_reads_each_format(moving, suffix):
    moving.save("top.pdb")
    found = mdtraj.load(moving.save(f"out{suffix}")[0], top="top.pdb")
    np.testing.assert_allclose(found.xyz, moving.positions, atol=5.1e-4)
    np.testing.assert_allclose(found.unitcell_vectors, moving.boxes, atol=1e-3)


@pytest.mark.parametrize("suffix", [".trr", ".dcd", ".nc"])
def test_mdanalysis_reads_times_velocities_and_forces(moving, suffix):
    universe = MDAnalysis.Universe(str(moving.save(f"out{suffix}")[0]), to_guess=())
    assert [frame.time for frame in universe.trajectory] == pytest.approx(moving.times)
    last = universe.trajectory[-1]
    if suffix != ".dcd":
        np.testing.assert_allclose(last.velocities / 10, moving.velocities[-1], rtol=1e-5)
        np.testing.assert_allclose(last.forces * 10, moving.forces[-1], rtol=1e-5)


@pytest.mark.parametrize("suffix", [".gro", ".g96"])
def test_text_formats_keep_velocities(moving, suffix):
    system = selana.load(*moving.save(f"out{suffix}") * 2)
    assert system.times.tolist() == moving.times.tolist()
    np.testing.assert_allclose(system[3].velocities(system.select("all")), moving.velocities[3], atol=5.1e-5)


def test_conect_lists_the_bonds_among_the_atoms_written(example):
    ethanol = example.select("resname ETH")
    Structure(example.topology, ethanol.atoms, example[0][ethanol], example[0].box, conect=True).save("out.pdb")
    bonds = selana.load("out.pdb").topology.bonds
    assert Path("out.pdb").read_text().count("CONECT") == len(bonds) == 12 * 8
    assert np.linalg.norm(np.diff(example[0][ethanol][bonds], axis=1), axis=2).max() < 0.17


def test_the_large_molecules_of_a_tpr_are_chains(example):
    assert np.array_equal(example.select("chain B").atoms, example.select("mol 2").atoms)
    assert set(example.topology.chains[example.select("not protein").atoms]) == {""}
    assert set(selana.load(public_file("adk_oplsaa.tpr")).topology.chains) == {""}  # an only one has no letter


def test_steps_past_32_bits_wrap_round(moving):
    moving.steps = 2**31 + np.arange(4)
    for suffix in (".xtc", ".trr"):
        moving.write(file := io.BytesIO(), suffix, selana.Style())
        Path(f"out{suffix}").write_bytes(file.getvalue())
        assert (selana.read_frames(f"out{suffix}").steps % 2**32).tolist() == moving.steps.tolist()

"""What holds for the binary formats of all other engines."""

import bz2
import contextlib
import gzip
import lzma
import os
import pickle
import random
import resource
import warnings
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np
import pytest
from MDAnalysis.coordinates.core import get_reader_for

import selana
from selana.formats.reader import FIELD_BITS
from selana.formats.registry import open_reader
from selana.numerics.periodic.boxes import lengths_and_angles
from tests.formats.binary_files import read, write_dcd, write_h5md, write_netcdf, write_tng
from tests.formats.fuzz import damaged, use
from tests.support import public_file

WRITERS = {
    "a.dcd": write_dcd,
    "fixed.dcd": partial(write_dcd, free=[1, 4], mark=">q"),
    "a.nc": write_netcdf,
    "a.ncrst": partial(write_netcdf, restart=True),
    "four.nc": partial(write_netcdf, version=4),
    "a.h5md": write_h5md,
    "a.tng": partial(write_tng, checksums=False),
}
SUFFIXES = {".dcd", ".nc", ".ncdf", ".ncrst", ".h5md", ".tng", ".gsd", ".arc"}
NOT_FOR_MDANALYSIS = {"empty.dcd", "argon_npt_compressed_uneven.tng"}
PUBLIC = sorted(
    str(path.relative_to(public_file("")))
    for path in public_file("").rglob("*")
    if path.suffix in SUFFIXES and path.name not in NOT_FOR_MDANALYSIS
)
# MDAnalysis makes times of what VMD, it itself or nobody put there.
WITHOUT_TIMES = {"SiN_tric_namd.dcd", "adk_dims2.dcd", "coordinates/test.dcd", "Amber/cpptraj_traj.nc"}


def by_mdanalysis(path):
    with warnings.catch_warnings(action="ignore"):
        kind = "LAMMPS" if path.parent.name == "lammps" else None
        with get_reader_for(str(path), format=kind)(str(path)) as reader:
            return [step.copy() for step in reader]


@pytest.mark.parametrize("name", PUBLIC)
def test_public_trajectories_are_read_as_by_mdanalysis(name, capfd):
    with warnings.catch_warnings(action="error"):
        ours = read(public_file(name))
    assert capfd.readouterr() == ("", "")
    # It refuses the one over its energies, and the other has the same frames.
    theirs = by_mdanalysis(public_file(name.replace("cu_malformed", "cu")))
    length = 1 if name.endswith(".gsd") else 0.1  # HOOMD has no units
    if name in WITHOUT_TIMES or name.endswith((".gsd", ".arc")):
        assert np.isnan(ours.times).all()
    else:
        np.testing.assert_allclose(ours.times, [step.time for step in theirs], rtol=1e-6)
    assert len(ours.times) == len(theirs)
    for row, step in enumerate(theirs):
        for field, unit in zip(FIELD_BITS, (length, length, 1 / length), strict=True):
            if getattr(step, f"has_{field}"):
                np.testing.assert_allclose(getattr(ours, field)[row], getattr(step, field) * unit, rtol=1e-6)
            elif (name[:2], field) != ("cu", "forces"):
                assert np.isnan(getattr(ours, field)[row]).all()
        if step.dimensions is None:
            assert not ours.boxes[row].any()
        else:
            lengths, angles = lengths_and_angles(ours.boxes[row])
            np.testing.assert_allclose([*lengths / length, *angles], step.dimensions, rtol=1e-5)


def test_znh5mds_forces_which_mdanalysis_overlooks():
    assert read(public_file("cu.h5md")).forces[0, 0, 0] == pytest.approx(-0.3043775 * 964.8533)


@pytest.mark.parametrize(("suffix", "packer"), [(".gz", gzip), (".bz2", bz2), (".xz", lzma)])
@pytest.mark.parametrize("name", WRITERS)
def test_packed_files(name, suffix, packer):
    Path(name + suffix).write_bytes(packer.compress(WRITERS[name](name).read_bytes()))
    np.testing.assert_equal(read(name + suffix), read(name))


@pytest.mark.parametrize("name", WRITERS)
def test_copies_in_threads_read_any_frames_from_another_folder(name, monkeypatch):
    expected, reader = read(WRITERS[name](name)), open_reader(Path(name))
    entries = np.concatenate(list(reader.scan()))
    monkeypatch.chdir("/")
    copy = pickle.loads(pickle.dumps(reader))
    choices = np.random.default_rng(0).integers(len(entries), size=(50, 3))
    with ThreadPoolExecutor(4) as pool:
        found = list(pool.map(lambda rows: copy.read(entries[rows], 2, "positions"), choices))
    np.testing.assert_equal(found, [(expected.positions[rows, :2], expected.boxes[rows]) for rows in choices])


@pytest.mark.filterwarnings("ignore::selana.SelanaWarning")
@pytest.mark.parametrize("name", ["a.dcd", "a.nc", "a.h5md", "a.tng"])
def test_more_files_than_may_be_open(name):
    limits = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (len(list(Path("/dev/fd").iterdir())) + 100, limits[1]))
    try:
        assert len(list(selana.load(None, [WRITERS[name](name)] * 200, timestep=1))) == 800
    finally:
        resource.setrlimit(resource.RLIMIT_NOFILE, limits)


@pytest.mark.filterwarnings("error", "ignore::selana.SelanaWarning")
@pytest.mark.parametrize("name", [*WRITERS, "packed.tng"])
def test_damage_gives_a_result_or_a_clear_error(name):
    """FUZZ_ROUNDS in the environment makes this longer."""
    data = (WRITERS[name](name) if name in WRITERS else public_file("coordinates/test.tng")).read_bytes()
    dice, rounds, accepted = random.Random(0), int(os.environ.get("FUZZ_ROUNDS", 150)), 0
    for _ in range(rounds):
        Path(name).write_bytes(damaged(data, dice, text=False))
        with contextlib.suppress(selana.SelanaError):
            use(selana.load(None, name))
            reader = open_reader(Path(name))
            for entries in reader.scan():
                reader.read(entries, reader.n_atoms, "velocities")
            accepted += 1
    assert 0 < accepted < rounds

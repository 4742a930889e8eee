import warnings
from pathlib import Path

import MDAnalysis
import mdtraj
import numpy as np
import pytest

import selana
from tests.support import public_file

CIF = """data_x
_cell.length_a 20
_cell.length_b 30
_cell.length_c 40
_cell.angle_alpha 90
_cell.angle_beta 90
_cell.angle_gamma 90
loop_
_atom_site.id
_atom_site.type_symbol
_atom_site.label_atom_id
_atom_site.label_comp_id
_atom_site.label_asym_id
_atom_site.auth_seq_id
_atom_site.Cartn_x
_atom_site.Cartn_y
_atom_site.Cartn_z
_atom_site.pdbx_PDB_model_num
1 O OW SOL A 5 1 2 3 1
2 H HN HSD B 6 4 5 6 1
1 O OW SOL A 5 2 2 3 2
2 H HN HSD B 6 5 5 6 2
"""


@pytest.mark.filterwarnings("ignore:.*holds no times", "ignore:Time stands still")
@pytest.mark.parametrize(
    ("structure", "trajectory"),
    [
        ("adk.psf", "adk_dims.dcd"),
        ("Amber/bala.prmtop", "Amber/bala.ncdf"),
        ("SiN_tric_namd.psf", "SiN_tric_namd.dcd"),
        ("tip125_tric_C36.psf", "tip125_tric_C36.dcd"),
    ],
)
def test_names_masses_and_frames_are_those_of_mdanalysis(structure, trajectory, capfd):
    system = selana.load(public_file(structure), public_file(trajectory)).treated(rmpbc=False)
    last = system[-1]
    assert capfd.readouterr() == ("", "")
    with warnings.catch_warnings(action="ignore"):
        universe = MDAnalysis.Universe(public_file(structure), public_file(trajectory))
    step, everything = universe.trajectory[-1], system.select("all")
    assert len(system) == len(universe.trajectory)
    assert np.array_equal(system.topology.names, universe.atoms.names)
    assert np.array_equal(system.topology.resnames, universe.atoms.resnames)
    assert np.allclose(everything.masses, universe.atoms.masses)
    assert np.allclose(everything.charges, universe.atoms.charges, atol=1e-5)
    assert np.allclose(last[everything], step.positions / 10, atol=1e-5)
    assert last.volume == pytest.approx(step.volume / 1000, rel=1e-4)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("suffix", [".dcd", ".nc", ".h5", ".xyz", ".lammpstrj"])
def test_formats_that_mdtraj_writes(suffix, example):
    example.to_mdtraj("all")[:12].save(f"copy{suffix}")
    copy = selana.load(example.files[0], f"copy{suffix}", timestep=None if suffix in (".nc", ".h5") else 4)
    ours, theirs = (selana.run(each, selana.tools.Distance(select="name OA HO"), nt=2).oall for each in (copy, example))
    assert np.allclose(ours.y, theirs.y[:12], atol=2e-4)
    assert np.allclose(ours.x, theirs.x[:12])


def test_hdf5_brings_its_own_names(example):
    example.to_mdtraj("resindex 41 42").save("water.h5")
    assert mdtraj.load("water.h5").n_atoms == 6
    assert len(selana.load("water.h5").select("resname SOL and name OW")) == 2


def test_mmcif_keeps_its_names():
    Path("two.cif").write_text(CIF)
    system = selana.load("two.cif", "two.cif", timestep=1)
    assert system.topology.names.tolist() == ["OW", "HN"]
    assert np.allclose(system[1][system.select("chain B and resname HSD and resnr 6")], [[0.5, 0.5, 0.6]])
    assert system[1].volume == pytest.approx(24)

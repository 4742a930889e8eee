"""Every text file of the other engines in MDAnalysisTests, against MDAnalysis."""

import bz2

import MDAnalysis
import numpy as np
import pytest
from MDAnalysis.coordinates.INPCRD import INPReader
from MDAnalysis.lib.mdamath import triclinic_vectors

import selana
from selana.formats.registry import open_reader, read_configuration
from selana.numerics.periodic.cell import Cell
from tests.support import public_file

pytestmark = pytest.mark.filterwarnings("ignore")


def found(*patterns, without=()):
    root = public_file("")
    names = {str(path.relative_to(root)) for pattern in patterns for path in root.rglob(pattern)}
    return sorted(name for name in names if not any(part in name for part in without))


def frames_of(name, structure=None):
    reader = open_reader(public_file(name), structure and read_configuration(public_file(structure)))
    entries = np.concatenate(list(reader.scan()))
    return lambda field="positions": reader.read(entries, reader.n_atoms, field)


def text_of(name):
    data = public_file(name).read_bytes()
    return (bz2.decompress(data) if name.endswith(".bz2") else data).decode()


def assert_same_atoms(topology, atoms, *columns):
    for column in columns:
        ours, theirs = topology.columns[column], getattr(atoms, {"resnrs": "resids"}.get(column, column))
        assert np.allclose(ours, theirs, atol=1e-6) if ours.dtype.kind == "f" else np.array_equal(ours, theirs), column


def assert_same_bonds(topology, universe):
    ours = set() if topology.known_bonds is None else {tuple(sorted(pair)) for pair in topology.bonds.tolist()}
    assert ours == {tuple(sorted(bond.indices.tolist())) for bond in universe.bonds}


@pytest.mark.parametrize("name", found("*.data", "*.data2", "*.data.bz2"))
def test_lammps_data(name):
    style = {"atom_style": "id type x y z"} if "albite" in name else {}
    universe, ours = (
        MDAnalysis.Universe(public_file(name), format="DATA", **style),
        read_configuration(public_file(name)),
    )
    step, topology = universe.trajectory.ts, ours.topology
    assert_same_atoms(topology, universe.atoms, "types", "masses", *["charges"] * hasattr(universe.atoms, "charges"))
    assert_same_bonds(topology, universe)
    assert np.allclose(ours.box * 10, step.triclinic_dimensions, atol=1e-4)
    # MDAnalysis leaves the image flags aside.
    rows = [line.split("#")[0].split() for line in text_of(name).split("\nAtoms")[1].split("\n")[2 : 2 + len(ours.ids)]]
    flags = [row[-3:] if len(row) > 7 else [0, 0, 0] for row in sorted(rows, key=lambda row: int(row[0]))]
    assert np.allclose(
        ours.positions * 10, step.positions + np.array(flags, int) @ step.triclinic_dimensions, atol=1e-4
    )
    assert np.allclose(ours.velocities * 10, step.velocities) if step.has_velocities else ours.velocities is None


@pytest.mark.parametrize("name", found("*.lammpstrj*", "*.dump*", without=["no_coords", "_long"]))
def test_lammps_dumps(name):
    lines = text_of(name).splitlines()
    columns, read = lines[8].split()[2:], frames_of(name)
    convention = "unwrapped" if "xu" in columns else "auto"
    universe = MDAnalysis.Universe(public_file(name), format="LAMMPSDUMP", lammps_coordinate_convention=convention)
    atoms, (positions, boxes) = universe.atoms, read()
    topology = read_configuration(public_file(name)).topology
    held = {"type": "types", "mass": "masses", "q": "charges", "mol": "resnrs"}
    assert_same_atoms(topology, atoms, *(held[column] for column in held if column in columns))
    assert len(positions) == len(universe.trajectory)
    for step in universe.trajectory:
        own = lines[step.frame * (len(atoms) + 9) :][: len(atoms) + 9]
        box, expected = step.triclinic_dimensions, step.positions.astype(float)
        # MDAnalysis moves the box's corner to zero. It does so to scaled coordinates too, which are there already.
        corner = np.array([float(line.split()[0]) for line in own[5:8]])
        corner -= [min(0, box[1, 0], box[2, 0], box[1, 0] + box[2, 0]), min(0, box[2, 1]), 0]
        expected += corner * (1 if {"x", "xu"} & set(columns) else 2)
        if "ix" in columns:
            rows = np.loadtxt(own[9:], usecols=[columns.index(each) for each in ("id", "ix", "iy", "iz")])
            expected += rows[np.argsort(rows[:, 0]), 1:] @ box
        assert np.allclose(positions[step.frame] * 10, expected, atol=2e-4)
        assert np.allclose(boxes[step.frame] * 10, box, atol=1e-4)
        if step.has_velocities:  # from a dump, MDAnalysis hands on the file's numbers
            assert np.allclose(read("velocities")[0][step.frame], step.velocities * 100)
            assert np.allclose(read("forces")[0][step.frame], step.forces * 41.84)


def test_a_scaled_dump_agrees_with_the_data_file_of_the_same_atoms():
    """In MDAnalysis they differ by twice the box's corner."""
    dump, data = (read_configuration(public_file(f"lammps/albite_triclinic.{kind}")) for kind in ("dump", "data"))
    assert np.abs(Cell(dump.box).nearest_image((dump.positions - data.positions)[None])).max() < 1e-5


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("lammps/spce_no_coords.lammpstrj.bz2", "no coordinates"),
        ("lammps/wat.lammpstrj_long.bz2", "not 5 fields"),  # MDAnalysis takes its unnamed column for x
        *((f"Amber/ace_mbondi3.error{number}.parm7", f"error{number}.parm7 is") for number in (1, 2, 3)),
        *((name, "GROMACS topology") for name in found("*.top", without=["Amber"])),
    ],
)
def test_files_that_are_refused(name, cause):
    with pytest.raises(selana.SelanaError, match=cause):
        read_configuration(public_file(name))


@pytest.mark.parametrize("name", found("*.prmtop*", "*.parm7*", "Amber/*.top", without=["error", "parmed_fad"]))
def test_prmtops(name):
    universe, topology = MDAnalysis.Universe(public_file(name)), read_configuration(public_file(name)).topology
    assert_same_atoms(topology, universe.atoms, "names", "resnames", "resnrs", "types", "masses", "charges")
    assert_same_bonds(topology, universe)
    if "chainid" in name:
        assert np.array_equal(topology.chains, universe.atoms.chainIDs)


def test_a_chamber_prmtop_has_the_round_charges_of_charmm():
    """MDAnalysis refuses it."""
    charges = read_configuration(public_file("Amber/parmed_fad.prmtop")).topology.charges
    assert charges[:3].tolist() == pytest.approx([-0.63, 0.73, -0.47], abs=1e-7)


@pytest.mark.parametrize(
    ("structure", "name"),
    [
        *(("Amber/ache.prmtop", name) for name in found("*ache.mdcrd*")),
        ("Amber/anti.top", "Amber/anti_md1.mdcrd.bz2"),
        ("Amber/bala.prmtop", "Amber/bala.trj"),
        ("Amber/capped-ala.prmtop", "Amber/capped-ala.mdcrd.bz2"),
    ],
)
def test_amber_trajectories(structure, name):
    universe, (positions, boxes) = (
        MDAnalysis.Universe(*map(public_file, (structure, name))),
        frames_of(name, structure)(),
    )
    assert len(positions) == len(universe.trajectory)
    for step in universe.trajectory:
        angles = [109.471219 if "anti" in name else 90] * 3  # MDAnalysis always takes 90°
        box = 0 if step.dimensions is None else triclinic_vectors([*step.dimensions[:3], *angles])
        assert np.allclose(positions[step.frame] * 10, step.positions, atol=1e-5)
        assert np.allclose(boxes[step.frame] * 10, box, atol=1e-4)


def test_no_waters_overlap_in_the_truncated_octahedron():
    system = selana.load(public_file("Amber/anti.top"), public_file("Amber/anti_md1.mdcrd.bz2"))
    frame, oxygens = system[-1], system.select("resname WAT and name O")
    vectors = frame[oxygens][:300, None] - frame[oxygens][None, 300:]
    box = frames_of("Amber/anti_md1.mdcrd.bz2", "Amber/anti.top")()[1][-1]
    ours, cube = (np.linalg.norm(Cell(b).nearest_image(vectors[None]), axis=-1) for b in (box, np.eye(3) * box[0, 0]))
    assert ours.min() > 0.23 > cube.min()


@pytest.mark.parametrize("name", found("*.inpcrd", "*.rst7"))
def test_amber_restarts(name):
    positions, boxes = frames_of(name)()
    assert np.allclose(positions[0] * 10, INPReader(str(public_file(name))).ts.positions)
    edges = [37.133259, 35.41067, 34.470558] if "solv" in name else [0, 0, 0]  # MDAnalysis reads no box
    assert np.allclose(boxes[0] * 10, np.diag(edges))


@pytest.mark.parametrize("name", found("*.crd", "*.pqr", "*.xyz", "*.xyz.bz2"))
def test_cards_pqr_and_xyz(name):
    universe, (positions, boxes) = MDAnalysis.Universe(public_file(name)), frames_of(name)()
    columns = {"crd": ["resnames", "resnrs"], "pqr": ["resnames", "resnrs", "charges"]}.get(name[-3:], [])
    assert_same_atoms(read_configuration(public_file(name)).topology, universe.atoms, "names", *columns)
    assert np.allclose(positions * 10, [step.positions.copy() for step in universe.trajectory], atol=1e-5)
    assert not boxes.any()

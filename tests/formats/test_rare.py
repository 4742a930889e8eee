import warnings
from pathlib import Path

import gsd.hoomd
import mdtraj
import numpy as np
import pytest
import tables

import selana
from tests.formats.binary_files import XYZ, read, write_dcd
from tests.support import public_file

LEANING = np.array([[3, 0, 0], [2, 4, 0], [1, -0.5, 5]])
HOOMD_XML = """<hoomd_xml><configuration><box lx="3" ly="4" lz="5" xy="0.5" xz="0.2" yz="-0.1"/>
<position>\n0 0 1\n0 1 0\n</position><type>\nA\nB\n</type><bond>\nb 0 1\n</bond></configuration></hoomd_xml>"""


def test_desmonds_folders(example, capfd):
    written = example.to_mdtraj("protein")[:3]
    with warnings.catch_warnings(action="ignore"):
        written.save("a.dtr")
    for name in ("a.dtr", "a.dtr/clickme.dtr"):
        found = read(name)
        assert found.positions == pytest.approx(written.xyz, abs=1e-6)
        assert found.times == pytest.approx(written.time)
        assert found.boxes == pytest.approx(written.unitcell_vectors, abs=1e-5)
    assert capfd.readouterr() == ("", "")


def test_msmbuilders_files():
    arrays = {"AtomID": range(5), "ResidueID": [1] * 5, "XYZList": (XYZ * 1000).astype(np.int16)}
    arrays |= {"AtomNames": [b"N", b"CA", b"C", b"O", b"CB"], "ResidueNames": [b"ALA"] * 5, "ChainID": [b"A"] * 5}
    with tables.open_file("a.lh5", "w") as file:
        for name, values in arrays.items():
            file.create_carray("/", name, obj=np.array(values), filters=tables.Filters(1, "blosc"))
    assert read("a.lh5").positions == pytest.approx(XYZ, abs=1e-3)
    assert selana.load("a.lh5").select("name CA").atoms.tolist() == [1]


def test_the_edges_of_hoomds_box_are_its_columns():
    with gsd.hoomd.open("a.gsd", "w") as file:
        frame = gsd.hoomd.Frame()
        frame.particles.N, frame.particles.position = 5, XYZ[0]
        frame.configuration.box = [3, 4, 5, 0.5, 0.2, -0.1]
        file.append(frame)
    Path("a.hoomdxml").write_text(HOOMD_XML)
    for name in ("a.gsd", "a.hoomdxml"):
        assert read(name).boxes[0] == pytest.approx(LEANING, abs=1e-5)
        assert selana.load(name)[0].box == pytest.approx(LEANING, abs=1e-5)


def test_a_cut_tinker_archive():
    lines = public_file("coordinates/new_hexane.arc").read_text().splitlines(keepends=True)
    Path("a.arc").write_text("".join(lines[:-2]))
    with pytest.warns(selana.SelanaWarning, match="ends inside frame 2"):
        assert len(list(selana.load("a.arc", "a.arc", timestep=1))) == 2


def test_mol2():
    path = public_file("mol2/Molecule.mol2")
    assert np.array_equal(read(path).positions, mdtraj.load(path).xyz)


def test_mdtrajs_numbers_of_frames_are_no_times(example):
    loaded = mdtraj.load(write_dcd("a.dcd"), top=example.to_mdtraj("atomnr 1 to 5").topology)
    for part in (loaded, loaded[2:]):
        with pytest.warns(selana.SelanaWarning, match="holds no times"):
            assert selana.load(part).times[1] == 1
    with pytest.warns(selana.SelanaWarning, match="may be only mdtraj's numbers of frames"):
        selana.load(loaded[::2])


def test_an_mdtraj_object_without_a_box(example):
    bare = example.to_mdtraj("protein")
    bare.unitcell_vectors = None
    with pytest.warns(selana.SelanaWarning, match="no box in the mdtraj.Trajectory"):
        selana.load(bare)

"""Files whose numbers overflow their columns, that end early, or that come from runs restarted more than once."""

from pathlib import Path

import numpy as np
import pytest

import selana
from selana import SelanaError, SelanaWarning
from tests.formats.test_text_files import G96, GRO, atom, loaded
from tests.formats.test_trajectories import times_of
from tests.support import public_file, write_gro

PAST_9999 = {
    "hexadecimal": lambda number: f"{number:x}",
    "hexadecimal from A000": lambda number: f"{number - 10000 + 0xA000:X}",
    "hybrid-36": lambda number: np.base_repr(number - 10000 + 10 * 36**3, 36),
    "asterisks": lambda number: "****",
    "wrapped": lambda number: str(number % 10000),
}


def frames_of(name, text):
    Path(name).write_text(text)
    return list(selana.load(None, name, timestep=1))


@pytest.mark.parametrize("style", PAST_9999)
def test_pdb_residue_numbers_past_9999(style):
    numbers = np.arange(9998, 10100)
    texts = [str(number) if number < 10000 else PAST_9999[style](number) for number in numbers]
    lines = [atom(name, "SOL", text, serial="*****") for text in texts for name in ("OW", "HW1", "HW2")]
    topology = loaded("a.pdb", "".join(lines)).topology
    assert np.array_equal(topology.resindex, np.repeat(numbers - 9998, 3))
    assert np.array_equal(topology.resnrs[::3], numbers % 10000 if style == "wrapped" else numbers)


@pytest.mark.parametrize(
    "line",
    [
        "ATOM  100000  OW  SOL A  12      -1.260 -16.241 116.792  1.00  0.00",
        "ATOM\t1\tOW\tSOL\tA\t12\t-1.260\t-16.241\t116.792\t1.00\t0.00\tO",
        "ATOM\t1\tOW\tSOL\t12\t-1.260\t-16.241\t116.792",
        "ATOM 1 OW SOL 12 -1.26 -16.241 116.792",
        "ATOM      1  OW  SOL A  12    -1.26000-16.2410116.7920  1.00  0.00",
        "ATOM      1  OW  SOL A  12      -1.260 -16.241 116.792  1.00******",
    ],
)
def test_pdb_fields_out_of_their_columns(line):
    system = loaded("a.pdb", line + "\n")
    assert system.topology.atom_label(0) == "SOL12 OW"
    assert np.allclose(system[0][system.select("all")], [[-0.126, -1.6241, 11.6792]])


def test_models_without_endmdl_keep_their_own_cell_and_time():
    cells = {edge: f"CRYST1{f'{10 * edge:9.3f}' * 3}  90.00  90.00  90.00" for edge in (1, 2, 3)}
    Path("a.pdb").write_text("".join(f"TITLE     t= {n}\n{cell}\nMODEL {n}\n{atom()}" for n, cell in cells.items()))
    assert np.allclose([(frame.time, frame.box[0, 0]) for frame in selana.load(None, "a.pdb")], [[1], [2], [3]])


def test_a_pdb_cut_inside_a_coordinate_is_refused():
    with pytest.raises(SelanaError, match="ends among its atoms"):
        loaded("a.pdb", atom() + atom()[:50])


def test_gro_atom_numbers_that_do_not_wrap():
    lines = [f"    1SOL    HW1{number:5d}   0.100  -0.200   0.300\n" for number in range(1, 100_002)]
    system = loaded("a.gro", f"title\n{len(lines)}\n{''.join(lines)}5 5 5\n")
    assert system.topology.names[-1] == "HW1"
    assert np.allclose(system[0][system.select("all")], [0.1, -0.2, 0.3])


@pytest.mark.parametrize(("name", "text"), [("a.gro", GRO + GRO[:-5]), ("a.g96", G96 + G96.partition("BOX")[0])])
def test_a_frame_without_its_whole_box_is_cut(name, text):
    with pytest.warns(SelanaWarning, match="ends inside frame 1"):
        assert len(frames_of(name, text)) == 1


def test_a_lone_gro_frame_whose_box_looks_cut():
    with pytest.warns(SelanaWarning, match=r"may be cut short: its box ends in 1\.8,"):
        loaded("a.gro", GRO[:-5])


def test_g96_genbox():
    text = G96.partition("BOX")[0] + "GENBOX\n 1\n 2 3 4\n 90 90 90\n 0 0 0\n 0 0 0\nEND\n"
    assert np.allclose(loaded("a.g96", text)[0].box, np.diag([2, 3, 4]), atol=1e-6)
    with pytest.raises(SelanaError, match="truncated octahedron"):
        loaded("a.g96", text.replace("GENBOX\n 1", "GENBOX\n -1"))


@pytest.mark.parametrize("text", ["0 1.250\n1 2.125\n2 3.1", "0;1,250\n1;2,125\n2;3", "0,1.2e-03\n1,2.5e-03\n2,3.1"])
def test_a_half_written_number_in_a_table_that_is_not_aligned(text):
    Path("a.csv").write_text(text)
    with pytest.warns(SelanaWarning, match="half written"):
        assert len(selana.read_tables("a.csv")[0].x) == 2


def test_a_short_last_number_of_a_free_format_is_kept():
    Path("a.csv").write_text("0,1.25\n1,2.75\n2,3.5")
    assert selana.read_tables("a.csv")[0].y[-1, 0] == 3.5


@pytest.mark.parametrize("middle", [[2], [2, 3]])
def test_two_restarts_from_one_checkpoint(middle):
    assert times_of([0, 1, 2, 3], middle, [2, 3, 4]).times.tolist() == [0, 1, 2, 3, 4]


def test_timestep_does_not_keep_the_overlap():
    assert times_of([0, 1, 2, 3], [2, 3, 4], timestep=2).times.tolist() == [0, 2, 4, 6, 8]


def test_a_run_that_e_hides_is_named():
    with pytest.warns(SelanaWarning, match="restarts in part1.trr, but -e"):
        assert times_of([0, 1, 2], [0, 1, 2], end=1).times.tolist() == [0, 1]


def test_a_cut_dcd_with_an_upper_case_name(example):
    example.to_mdtraj("resname NA")[:3].save("a.dcd")
    Path("CUT.DCD").write_bytes(Path("a.dcd").read_bytes()[:-10])
    with pytest.warns(SelanaWarning, match="ends inside frame 2"):
        assert len(list(selana.load(None, "CUT.DCD", timestep=1))) == 2


def test_a_cell_after_each_model_belongs_to_that_model():
    system = selana.load(None, public_file("model_then_cryst.pdb"), timestep=1)
    assert np.allclose([frame.box[0, 0] for frame in system], [8, 7, 6])


def test_a_lone_atom_is_a_metal_only_if_its_residue_agrees():
    atoms = [(1, "MLY", "CA"), (2, "CA", "CA"), (3, "ION", "CA"), (4, "DPPC", "PO4")]
    topology = selana.load(write_gro("a.gro", atoms, np.zeros((4, 3)))).topology
    assert topology.elements.tolist() == ["C", "Ca", "Ca", ""]


def test_a_psf_without_bonds():
    with pytest.warns(SelanaWarning, match="no NBOND section"):
        system = selana.load(public_file("adk_notop.psf"), public_file("adk_dims.dcd"), timestep=1)
    assert system.topology.n_atoms == 3341


def test_mmcif_models_of_different_sizes_and_alternate_locations():
    with pytest.raises(SelanaError, match="its models have from"):
        selana.load(public_file("mmcif/multimodel_warning.cif.gz"))
    with pytest.warns(SelanaWarning, match="alternate locations"):
        selana.load(public_file("mmcif/5PTI.cif.gz"))


@pytest.mark.parametrize(("name", "text"), [("a.gro", GRO), ("a.g96", G96)])
def test_a_cut_at_any_place_leaves_the_frames_before_it(name, text):
    for kept in range(1, len(text) - 1):
        with pytest.warns(SelanaWarning, match="ends inside frame 1"):
            assert len(frames_of(name, text + text[:kept])) == 1

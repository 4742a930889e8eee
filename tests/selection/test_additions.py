"""What our syntax has beyond GROMACS's, from units to leaflets, and its hints."""

from pathlib import Path

import numpy as np
import pytest

import selana
from selana import SelanaError, SelanaWarning
from selana.cli.help import selection_help
from selana.model.groups import BUILT_IN
from selana.selection.keywords import YIELDING_KEYWORDS
from selana.tools import Rama
from tests.selection.support import atoms_of, in_our_syntax
from tests.support import ROOT, public_file, write_gro

pytestmark = pytest.mark.filterwarnings("error::selana.SelanaWarning")


@pytest.mark.parametrize(
    ("short", "long"),
    [
        *((f"within {each} of resname NA", "within 0.35 of resname NA") for each in ("3.5 A", "3.5Å", "0.35 nm")),
        ("x < 3A or y > 1nm + 20 A", "x < 0.3 or y > 3"),
        ("z 10 to 12 A", "z 1 to 1.2"),
        ("x -3 A to 0.5 nm", "x -0.3 to 0.5"),
        ("within 4 A of [10 A, 1, 1 nm]", "within 0.4 of [1, 1, 1]"),
        ("A = 3; resnr 1 A", "resnr 1 3"),
        ("resnr 1:3 7 : 9", "resnr 1 to 3 7 to 9"),
        ("name C* and not name C? *1", 'name "C*" and not name "C?" "*1"'),
        ("name ?H* or (name N*)", 'name "?H*" "N*"'),
        ("name ? C* O", 'name "C*" O'),
        ("name ?CA", "name CA"),
        ("type opls_2*", 'type ? "opls_2*"'),
        ("name 'CA' 'H*'", 'name CA "H*"'),
        ("distance from com of name CA*2 < 1", "distance from com of name CA < 0.5"),
        ("solvent or ligand", "not protein"),
        ("ions and noh", "resname NA CL"),
        ("ligand", "resname ETH"),
        ("same (mass) as name OW", "element O"),
    ],
)  # fmt: skip
def test_short_forms(example, short, long):
    expected = atoms_of(example, long, 2)
    assert expected
    assert atoms_of(example, short, 2) == atoms_of(example, in_our_syntax(example, short), 2) == expected


@pytest.mark.filterwarnings("ignore::selana.SelanaWarning")
def test_the_manuals_selections_come_back_from_parse(example):
    blocks = (ROOT / "docs" / "selections.md").read_text().split("```selection\n")[1:]
    lines = [line for block in blocks for line in block.partition("```")[0].splitlines() if line[0] != "#"]
    for line in [*lines, *(each.example for each in YIELDING_KEYWORDS.values() if each.name in ("phi", "dz", "sin"))]:
        system = selana.example()
        again = system.select(in_our_syntax(system, line))
        assert np.array_equal(system[1][again], system[1][system.select_all(line)[-1]]), line


def test_offsets_in_a_leaning_box():
    system = selana.load(write_gro("a.gro", [(1, "X", "X")], [[2.5, 0.2, 3.9]], (4, 4, 4, 0, 0, 0, 0, 2, 0)))
    point = "from [0.1, 3.9, 0.1]"
    assert atoms_of(
        system,
        " and ".join(f"abs(d{axis} {point} - {d}) < 1e-5" for axis, d in zip("xyz", (0.4, 0.3, -0.2), strict=True)),
    ) == [0]


def test_wildcards_with_primes():
    system = selana.load(write_gro("a.gro", [(1, "X", name) for name in ("C5'", "C5", "O3'", "C*")], np.zeros((4, 3))))
    assert atoms_of(system, "name C*' O?'") == [0, 2]
    assert atoms_of(system, "name = C*") == [3]


def test_groups_and_variables_win_over_new_words(peptide):
    words = ["helix", "lipid", "upper", "phi", "structure", "leaflet", "A"]
    Path("own.ndx").write_text("".join(f"[ {word.title()} ]\n{n}\n" for n, word in enumerate([*words, "sheet_1"], 1)))
    system = selana.load("topol.tpr", index="own.ndx")
    assert atoms_of(system, " or ".join(words)) == list(range(7))
    assert atoms_of(system, "sheet") == [7]
    assert atoms_of(system, "distance from phi < 0.01") == [3]
    assert len(atoms_of(system, "structure H and phi < 0")) > 50
    assert atoms_of(system, "coil = atomnr 9; coil and all") == [8]


@pytest.mark.parametrize(
    ("name", "lipids"),
    [("analysis/YiiP_lipids.gro.gz", {"POPE", "POPG"}), ("martini_dppc_chol_bilayer.gro", {"DPPC", "CHOL"})],
)
def test_lipids_of_real_systems(name, lipids):
    system = selana.load(public_file(name))
    assert set(system.topology.resnames[atoms_of(system, "lipid")]) == lipids


def test_lipids_by_name():
    lipids = "POPC DOPS CHL1 PSM TOCL2 SAPI2 PA PC OL DPP CHOL DPSM DIPC CDL1"
    residues = [*lipids.split(), "LIG", "DMSO", "ATP", "SPCE", "ALA"]
    atoms = [(n, name, f"C{k}") for n, name in enumerate(residues) for k in range(3)] + [(99, "LA", "LA")]
    system = selana.load(write_gro("a.gro", atoms, np.arange(3 * len(atoms)).reshape(-1, 3) / 20))
    assert atoms_of(system, "lipid") == list(range(3 * len(lipids.split())))


def test_each_class_has_a_page():
    for name in [*BUILT_IN, "helix", "sheet", "coil"]:
        assert name in selection_help([name])
        assert name in selection_help(["classes"])
    assert all("nm" in selection_help([name]) for name in ("within", "exwithin", "distance", "x", "dz", "connected"))


@pytest.mark.parametrize("structure", ["topol.tpr", "conf.gro"])
def test_structure_agrees_with_dssp(peptide, command, structure):
    command(f"dssp -s {structure} -f traj.xtc -o dssp.dat")
    rows = [line.replace("=", "") for line in Path("dssp.dat").read_text().split()]
    system = selana.load(structure, "traj.xtc")
    for text, letters in {"helix": "HGI", "sheet": "EB", "coil": "~STP", "structure T ~": "T~"}.items():
        selection = system.select(f"name CA and {text}")
        found = [system.topology.resindex[frame.atoms(selection)].tolist() for frame in system]
        assert found == [[n for n, letter in enumerate(row) if letter in letters] for row in rows]
        assert any(found)


def test_phi_agrees_with_rama(example):
    phi = selana.run(example, Rama()).o.x.reshape(len(example), -1)
    inner = example.select("name CA and phi < -70 and psi > -181")
    assert [len(frame.atoms(inner)) for frame in example] == (phi < -70).sum(axis=1).tolist()


def membrane(lean=0.0, shift=0.0, height=7.0, tails=True):
    """Lipids on a wave higher than the bilayer is thick, and a sterol in the middle. Upper ones come first."""
    grid = np.array([(x, y) for x in np.arange(0, 24, 0.8) for y in np.arange(0, 4.8, 0.8)])
    rises = [2.0, 1.2, 0.4] if tails else [2.0]
    beads = list(zip(("PO4", "GL1", "C1A"), rises, strict=False))
    rows = [("POPC", name, x, y, side * rise) for side in (1, -1) for x, y in grid for name, rise in beads]
    rows += [("CHOL", "ROH", 5, 2, 0.3), ("CHOL", "R1", 5.3, 2, 0.1), ("CHOL", "C1", 5.6, 2, 0)][: len(rises)]
    xyz, box = np.array([row[2:] for row in rows]), np.array([[24, 0, 0], [0, 4.8, 0], [lean, 0, height]])
    xyz[:, 2] += shift + 2.5 * np.sin(2 * np.pi * xyz[:, 0] / 24)
    xyz -= np.floor(xyz[:, 2:] / height) * box[2]
    atoms = [(n // len(rises) + 1, *row[:2]) for n, row in enumerate(rows)]
    return selana.load(write_gro("membrane.gro", atoms, xyz, (24, 4.8, height, 0, 0, 0, 0, lean, 0))), len(grid) * len(
        rises
    )


@pytest.mark.parametrize(
    "shape",
    [{"shift": 3.5}, {}, {"shift": 1, "height": 6}, {"lean": 9, "height": 12}, {"tails": False, "height": 12}],
)
def test_leaflets_of_an_undulating_bilayer(shape):
    system, half = membrane(**shape)
    upper, lower = (atoms_of(system, f"{side} leaflet of (name PO4 ROH)") for side in ("upper", "lower"))
    assert [atom for atom in upper if atom < 2 * half] == list(range(half))
    assert sorted(upper + lower) == list(range(system.topology.n_atoms))


def test_leaflets_of_real_bilayers(bilayer):
    system = selana.load("topol.tpr", "traj.xtc")
    heads = system.select("resname DOL and name O")
    for treated in (system, system.treated(treat="translate 0 0 2.5; wrap atom rect")):
        for frame, plain in zip(treated, system, strict=True):
            above = heads.atoms[plain[heads][:, 2] > plain[heads][:, 2].mean()]
            expected = np.flatnonzero(np.isin(system.topology.molindex, system.topology.molindex[above]))
            assert np.array_equal(frame.atoms(treated.select("upper leaflet of (resname DOL and name O)")), expected)
    martini = selana.load(public_file("martini_dppc_chol_bilayer.gro"))
    assert len(atoms_of(martini, "name PO4 and lower leaflet of (name PO4 ROH)")) == 180


def test_a_bilayer_that_does_not_lie_flat_is_warned_of():
    atoms = [(n // 2 + 1, "POPC", ("PO4", "C1A")[n % 2]) for n in range(8)]
    system = selana.load(write_gro("a.gro", atoms, [[1 + n % 2 / 2, n // 2, 1] for n in range(8)]))
    with pytest.warns(SelanaWarning, match="do not stand along z"):
        atoms_of(system, "upper leaflet of (name PO4)")


def test_connected_follows_chains_across_the_boundary():
    places = [0.2, 9.9, 9.6, 9.2, 5.0, 0.5, 0.8]
    atoms = [(n + 1, "AR" if n == 5 else "NE", "AR" if n == 5 else "NE") for n in range(7)]
    system = selana.load(write_gro("a.gro", atoms, [[x, 1, 1] for x in places]))
    assert atoms_of(system, "connected within 0.35 to resnr 1") == [0, 1, 2, 5, 6]
    assert atoms_of(system, "connected within 3.5 A through (name NE) to resnr 1") == [0, 1, 2]
    assert atoms_of(system, "connected within 0.45 to (x > 4 and x < 9.3)") == list(range(7))


def test_connected_gives_whole_molecules(example):
    ethanol, molindex = example.select("resname ETH"), example.topology.molindex
    for frame in example[:4]:
        first, second, _ = frame.pairs(frame[ethanol], frame[ethanol], 0.6)
        found = {molindex[ethanol.atoms[0]]}
        for _ in range(12):
            found |= set(molindex[ethanol.atoms[second[np.isin(molindex[ethanol.atoms[first]], list(found))]]])
        text = f"connected within 0.6 through (resname ETH) to index {ethanol.atoms[0]}"
        assert atoms_of(example, text, frame.index) == np.flatnonzero(np.isin(molindex, list(found))).tolist()
    with pytest.warns(SelanaWarning, match="through the water"):
        example.select("resname ETH and connected within 0.35 to resindex 30")


@pytest.mark.parametrize(
    ("text", "said", "not_said"),
    [
        ("around 3 protein", "mda: around 3 protein", "vmd:"),
        ("water within 3 of protein", "vmd: water within 3 of protein", "mda:"),
        ("protein and not hetero", "vmd: protein and not hetero", "mda:"),
        ("resSeq 5 and name CA+CB", "resnr 5 and name CA CB", "mda:"),
        ("resn ALA & resi 1-5", "resname ALA and resnr 1 to 5", "quotes"),
        ("protein AND name CA", "protein and name CA", "not a keyword"),
        ("ss H+S", "(helix or sheet)", "mass"),
        ("ss 1", "'structure'", "mass"),
        ("name == CA", "name CA", "mda:"),
        ("organic", "'ligand'", "Did you"),
        ("name CA resnr 1", "expected", "mda:"),
        ("resid 1;5 7", "expected", "quotes"),
        ("resid 1~5", "expected", "quotes"),
        ("protein and nmae", "There is no group", "'name'"),
        ("resnr 10 A", "no length", "Did you"),
        ("mass > 3 nm", "no length", "Did you"),
        ("structure X", "takes the letters", "Did you"),
        ("upper leaflet of (x < 2)", "same atoms in every frame", "Did you"),
    ],
)
def test_errors_that_help(example, text, said, not_said):
    with pytest.raises(SelanaError) as caught:
        example.select_all(text)
    assert said in str(caught.value)
    assert not_said not in str(caught.value)

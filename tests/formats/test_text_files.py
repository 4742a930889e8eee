"""Text files as people bring them give the clean file's result."""

import codecs
import gzip
from pathlib import Path

import numpy as np
import pytest

import selana
from selana import SelanaError, SelanaWarning
from tests.support import write_gro

GRO = """Café t= 2.5
 3
    1SOL     OW    1   0.126   1.624   1.679  0.1227 -0.0580  0.0434
    1SOL    HW1    2   0.190   1.661   1.747
    2NA      NA    3  -0.177  -1.568   1.613 -0.9045 -2.6469  1.3180
   1.86206   1.86206   1.86206
"""
PDB = """TITLE     Café
CRYST1   18.621   18.621   18.621  90.00  90.00  90.00 P 1           1
ATOM      1  OW  SOL A   1       1.260  16.240  16.790  1.00  0.00           O
ATOM      2  HW1 SOL A   1       1.900  16.610  17.470  1.00  0.00           H
HETATM    3 NA    NA A   2      -1.770 -15.680  16.130  1.00  0.00          NA
END
"""
G96 = """TITLE
Café
END
POSITION
    1 SOL   OW         1    0.126000000    1.624000000    1.679000000
    1 SOL   HW1        2    0.190000000    1.661000000    1.747000000
    2 NA    NA         3   -0.177000000   -1.568000000    1.613000000
END
BOX
    1.862060000    1.862060000    1.862060000
END
"""
XYZ = [[0.126, 1.624, 1.679], [0.190, 1.661, 1.747], [-0.177, -1.568, 1.613]]
SAVED_AS = {
    "plain": str.encode,
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf16": lambda text: text.encode("utf-16"),
    "utf16-big": lambda text: codecs.BOM_UTF16_BE + text.encode("utf-16-be"),
    "utf16-bare": lambda text: text.encode("utf-16-le"),
    "latin1": lambda text: text.encode("latin-1"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "blank-lines": lambda text: ("\n" + text.replace("\n", "\n\n")).encode(),
    "trailing-tabs": lambda text: text.replace("\n", "\t\n").encode(),
    "no-last-newline": lambda text: text.rstrip().encode(),
    "gzip": lambda text: gzip.compress(text.encode()),
}


@pytest.fixture(params=SAVED_AS)
def saved(request):
    def save(name, text):
        path = Path(name.upper() + ".gz" * (request.param == "gzip"))
        path.write_bytes(SAVED_AS[request.param](text))
        return path

    return save


@pytest.mark.parametrize(("name", "text"), [("a.gro", GRO), ("a.pdb", PDB), ("a.g96", G96)])
def test_structures(saved, name, text):
    system = selana.load(saved(name, text), saved(f"twice{name}", 2 * text), timestep=1)
    assert system.topology.names.tolist() == ["OW", "HW1", "NA"]
    assert system.topology.resindex.tolist() == [0, 0, 1]
    assert len(system) == 2
    assert np.allclose(system[1][system.select("all")], XYZ)
    assert np.allclose(system[1].box, 1.86206 * np.eye(3), atol=1e-4)


def test_index_selection_and_batch_files(saved, command):
    index = saved("a.ndx", "[ Café crème ]\n1\t2 ; water\n3\n[ empty ]\n[ next ]\n 4\n")
    selections = saved("a.dat", '# é\ngroup "Café crème" and\n atomnr 2 to 9;\nnext\n')
    out = command(f"batch {saved('jobs.txt', f'# é{chr(10)}select -sf {selections}')} -example -n {index}").out
    assert [line.rpartition(": ")[2] for line in out.splitlines()[1:]] == ["2 atoms", "1 atom"]


TABLES = {
    "xvg": '# é\n@ title "T"\n@ s0 legend "a"\n@ s1 legend "b"\n0 1.5 -2\n0.5\t2.5 1e3\n',
    "csv": 'Time (ps),a,"b"\n0,1.5,-2\n0.5,2.5,1e3\n',
    "titled": "Results, é\n\nTime;a;b\n0;1,5;-2\n;;\n0,5;2,5;1000\n",
    "tabs": "Time (ps)\ta\tb\n0\t1,5\t-2\n0,5\t2,5\t1000\n",
}


@pytest.mark.parametrize("kind", TABLES)
def test_tables(saved, kind):
    (table,) = selana.read_tables(saved("a.csv", TABLES[kind]))
    assert (table.x.tolist(), table.y.tolist(), table.legends) == ([0, 0.5], [[1.5, -2], [2.5, 1000]], ["a", "b"])


@pytest.mark.parametrize("last", ["2.000", "2.000   1.2", "2.000   1.250   -", "2.000   1.250   3.1"])
def test_a_half_written_last_line_is_dropped(last):
    Path("a.xvg").write_text(f"0.000   1.250   3.125\n1.000   1.250   3.125\n{last}")
    with pytest.warns(SelanaWarning, match="line 3: the last line is only half written"):
        assert len(selana.read_tables("a.xvg")[0].x) == 2


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("0 1\n1 2 3\n2 3\n", "line 2: it has 3"),
        ("0 1\n1 x\n2 3\n", "line 2: 'x'"),
        ("words\n", "no rows"),
        ("t,a\nn/a,1.5\n1,2.5\n", "line 2: 'n/a'"),
        ("0,1,2.5-\n1,2,3\n", "line 1"),
    ],
)
def test_a_bad_table_names_the_line(text, cause):
    Path("a.xvg").write_text(text)
    with pytest.raises(SelanaError, match=cause):
        selana.read_tables("a.xvg")


def loaded(name, text):
    Path(name).write_text(text)
    return selana.load(name)


@pytest.mark.parametrize(
    "line",
    [
        "99999LONGRATOMN99999-100.250-200.500-300.125",
        "99999LONGRATOMN99999-100.25000-200.50000-300.12500",
        "99999LONGR\tATOMN\t99999\t-100.25\t-200.5\t-300.125",
    ],
)
def test_gro_fields_may_touch_and_have_other_decimals(line):
    system = loaded("a.gro", f"\n2\n{line}\n{line.replace('99999', '    0')}\n5 5 5\n")
    assert (system.topology.resnames[0], system.topology.names[0]) == ("LONGR", "ATOMN")
    assert (system.topology.resnrs.tolist(), system.topology.resindex.tolist()) == ([99999, 0], [0, 1])
    assert system[0][system.select("atomnr 2")].tolist() == [[-100.25, -200.5, -300.125]]


def test_gro_velocities_on_some_lines():
    system = loaded("a.gro", GRO)
    assert np.allclose(system[0].velocities(system.select("all"))[:, 0], [0.1227, 0, -0.9045])


def atom(name="CA", residue="ALA", number="1", code="", chain="A", altloc="", serial="1", x=0.0, element=""):
    labels = f"{serial:>5} {name:<4}{altloc:1}{residue:<4}{chain:1}{number:>4}{code:1}"
    return f"ATOM  {labels}   {x:8.3f}{0:8.3f}{0:8.3f}{element:>24}\n"


def test_pdb_residues_stay_distinct():
    lines = [
        atom(),
        atom(code="A"),
        "TER\n",
        atom(code="A"),
        atom(code="A", chain="B"),
        atom(residue="TIP3", number="9999"),
    ]
    lines += [atom(residue="TIP3", number=f"{number:x}", serial="*****") for number in (10000, 10010, 10011)]
    topology = loaded("a.pdb", "".join(lines)).topology
    assert topology.resindex.tolist() == list(range(8))
    assert topology.resnrs.tolist() == [1, 1, 1, 1, 9999, 10000, 10010, 10011]
    assert topology.resnames[-1] == "TIP3"


def test_pdb_alternate_locations_and_conect():
    with pytest.warns(SelanaWarning, match="alternate locations"):
        system = loaded(
            "a.pdb",
            atom("N", serial="7") + atom(altloc="A", serial="8") + atom(altloc="B", serial="9") + "CONECT    7    9\n",
        )
    assert system.select("not altloc B").atoms.tolist() == [0, 1]
    assert system.select("bonded to name N").atoms.tolist() == [2]


def test_the_placeholder_cell_of_a_pdb_entry_is_no_box():
    system = loaded(
        "a.pdb", "CRYST1    1.000    1.000    1.000  90.00  90.00  90.00 P 1           1\n" + atom() + atom(x=12.3)
    )
    assert system[0].distance(*system[0][system.select("all")]) == pytest.approx(1.23)


def test_masses_are_guessed_from_the_element_the_residue_and_the_name(caplog):
    whole = [("ALA", "CA"), ("ALA", "HA"), ("ALA", "CB"), ("ALA", "1HB")]
    ions = [("CA", "CA"), ("SOD", "SOD"), ("CLA", "CLA"), ("HEM", "FE"), ("HEM", "NA"), ("SOL", "MW"), ("W", "W")]
    united = [("ALA", "N"), ("ALA", "H"), ("ALA", "CA"), ("ALA", "CB")]
    atoms = [(number, *each) for number, some in enumerate([whole, ions, united]) for each in some]
    system = selana.load(write_gro("a.gro", atoms, np.zeros((15, 3))))
    with caplog.at_level("INFO", "selana"):
        masses = system.select("not name W").masses
    assert np.allclose(
        masses,
        [12.011, 1.008, 12.011, 1.008, 40.078, 22.99, 35.453, 55.845, 14.007, 0, 14.007, 1.008, 13.019, 15.034],
        atol=1e-3,
    )
    assert "guessed" in caplog.text
    with pytest.raises(SelanaError, match="mass of atom 11"):
        system.select("com of all")
    assert loaded("a.pdb", atom("CD", "LIG", element="CD") + atom("CD", "LIG")).select(
        "all"
    ).masses.round().tolist() == [112, 12]


def test_an_index_beyond_the_atoms_is_named(command):
    Path("a.ndx").write_text("[ too far ]\n1 9000\n")
    assert "Group 'too far' of a.ndx holds atom 9000" in (
        said := command("distance -example -n a -select 0", status=1).err
    )
    assert "5,738 atoms" in said

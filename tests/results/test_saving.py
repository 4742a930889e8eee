import csv
import re
from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree

import mdtraj
import numpy as np
import pytest

import selana
from selana import Level, Matrix, SelanaError, Structure, Style, Table, Tables
from tests.recorded.likeness import matrices
from tests.support import numbers_in

AWKWARD = ['=HYPERLINK("x")', r"$\frac{a$ \S <b>&", "_first"]
TABLE = Table(
    np.arange(4) / 3,
    np.random.default_rng(0).normal(size=(4, 3)),
    title="T",
    ylabel="Area",
    unit="nm²",
    legends=AWKWARD,
)
MATRIX = Matrix(
    np.arange(3), np.arange(2), np.array([[0, 1], [2, 3], [4, 8.0]]), title='a "*/" b', label="D", unit="nm", levels=9
)


@pytest.mark.parametrize("kind", ["f4", "f8", ">f4", "i2", "i8"])
@pytest.mark.parametrize("odd", [0, np.nan, -np.inf])
def test_any_number_in_a_csv_reads_back_as_itself(kind, odd):
    y = np.frombuffer(np.random.default_rng(0).bytes(24_000), kind).reshape(-1, 3).copy()
    if "f" in kind:
        y[~np.isfinite(y)], y[5, 1] = 1, odd
    Table(np.arange(len(y)) / 10, y).save("t.csv")
    read = np.loadtxt("t.csv", [("x", float), ("y", kind, 3)], delimiter=",", skiprows=1)
    assert np.array_equal(read["x"], np.arange(len(y)) / 10)
    assert np.array_equal(read["y"], y, equal_nan=True)


def test_csv_and_npz_are_exact():
    TABLE.save("t.csv")
    TABLE.save("t.npz")
    assert np.array_equal(np.loadtxt("t.csv", delimiter=",", skiprows=1), np.column_stack([TABLE.x, TABLE.y]))
    with np.load("t.npz", allow_pickle=False) as saved:
        assert np.array_equal(saved["y"], TABLE.y)
        assert (saved["legends"].tolist(), saved["ylabel"]) == (AWKWARD, "Area (nm²)")


def test_names_stay_text():
    for suffix in ("csv", "svg", "xvg"):
        TABLE.save(f"t.{suffix}")
    assert next(csv.reader(Path("t.csv").read_text().splitlines()))[1] == f"'{AWKWARD[0]} (nm²)"
    assert all(text in Path("t.svg").read_text() for text in (r"$\frac{a$ \S &lt;b&gt;&amp;", "_first"))
    assert r's0 legend "=HYPERLINK(\"x\")"' in Path("t.xvg").read_text()
    assert r'"Area (nm\S2\N)"' in Path("t.xvg").read_text()


def test_late_times_are_written_in_full():
    Table(np.array([1000003.0, 1000003.2]), np.ones(2)).save("late.xvg", Style(time_unit="ns"))
    assert numbers_in("late.xvg")[:, 0].tolist() == [1000.003, 1000.0032]


def test_a_matrix_has_its_first_row_at_the_bottom():
    MATRIX.save("m.xpm")
    ((values, _),) = matrices(text := Path("m.xpm").read_text())
    assert values.tolist() == [[1, 3, 8], [0, 2, 4]]
    assert len(re.findall(r"/\*", text)) == len(re.findall(r"\*/", text))


MANY = np.random.default_rng(0).normal(size=(30_000, 30))
DRAWN = {
    "few": TABLE,
    "long": Table(np.arange(30_000), MANY[:, 0]),
    "some": Table(np.arange(50), MANY[:50, :15]),
    "many": Table(np.arange(50), MANY[:50]),
    "dots": Table(MANY[:, 0], MANY[:, 1], look="points"),
    "errors": Tables([Table(np.arange(5), abs(MANY[:5, :2]), look="errors")] * 2),
    "matrix": MATRIX,
    "classes": Matrix(
        np.arange(2), np.arange(2), np.eye(2, dtype=int), categories=[Level("#FFFFFF", "no"), Level("#FF0000", "yes")]
    ),
}


@pytest.mark.parametrize("name", DRAWN)
def test_pictures_stay_small(name):
    DRAWN[name].save("p.svg")
    assert 2000 < Path("p.svg").stat().st_size < 400_000


@pytest.mark.parametrize(
    ("suffix", "start"), [("png", b"\x89PNG"), ("pdf", b"%PDF"), ("eps", b"%!PS"), ("SVG", b"<?xml")]
)
def test_the_extension_picks_the_picture(suffix, start):
    assert MATRIX.save(f"m.{suffix}")[0].read_bytes().startswith(start)


def test_results_show_themselves(example):
    results = selana.run(example, selana.tools.Distance(select='"<b>" name OA HO'))
    assert "&lt;b&gt;" in results._repr_html_()
    assert results.oav._repr_png_().startswith(b"\x89PNG")
    assert results.oav.plot().get_ylabel() == "Distance (nm)"
    with pytest.raises(SelanaError, match=r"can be saved as \.xvg"):
        results.oav.save("mean.xpm")


@pytest.mark.parametrize("suffix", [".pdb", ".gro", ".xtc", ".trr"])
def test_structures_read_back_here_and_in_mdtraj(example, suffix):
    atoms = example.select("resindex 18 or resname CL")
    xyz, boxes = (np.array(each) for each in zip(*[(frame[atoms], frame.box) for frame in example[:3]], strict=True))
    for name in (f"out{suffix}", "top.gro"):
        Structure(example.topology, atoms.atoms, xyz, boxes, times=example.times[:3]).save(name)
    back = selana.load("top.gro", f"out{suffix}")
    assert back.times.tolist() == [0, 4, 8]
    assert np.allclose([frame[back.select("all")] for frame in back], xyz, atol=6e-4)
    assert np.allclose(back[2].box, boxes[2], atol=1e-3)
    assert np.allclose(mdtraj.load(f"out{suffix}", top="top.gro").xyz, xyz, atol=6e-4)


def test_legends_read_back_as_they_were():
    legends = [r"a\b \S \xa \#{5c} c" + "\\", "φ ψ Ω ξ", 'Δx² at 30° "q" s⁻¹']
    Table(TABLE.x, TABLE.y, title="χ\\", ylabel="Area", unit="nm²", legends=legends).save("t.xvg")
    (back,) = selana.read_tables("t.xvg")
    assert (list(back.legends), back.title, back.unit) == (legends, "χ\\", "nm²")


@pytest.mark.parametrize("text", ["a*\\ b", "a*\\/ **\\\\", "a\0\x1b*/"])
def test_no_text_ends_a_comment_of_an_xpm(text):
    replace(MATRIX, title=text).save("m.xpm", Style(comments=(text,)))
    assert all(line.count("*/") <= 1 for line in Path("m.xpm").read_text().splitlines())
    assert selana.read_matrices("m.xpm")[0].values.tolist() == MATRIX.values.tolist()


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("curves", [2, 15])
def test_control_characters_leave_an_svg_well_formed(curves):
    Table(np.arange(5), MANY[:5, :curves], title="a\x01b", legends=["c\x1bd\0"] * curves).save("t.svg")
    assert {"a b", "c d"} <= {text.strip() for text in ElementTree.parse("t.svg").getroot().itertext()}


@pytest.mark.parametrize("name", ["matrix", "classes"])
def test_a_matrix_reads_back_from_its_npz(name, command):
    DRAWN[name].save("m.npz")
    (back,) = selana.read_matrices("m.npz")
    assert np.array_equal(back.values, DRAWN[name].values)
    DRAWN[name].save("first.xpm")
    back.save("second.xpm")
    assert Path("first.xpm").read_text() == Path("second.xpm").read_text()
    command("xpm2ps -f m.npz -o m.png")
    assert Path("m.png").read_bytes().startswith(b"\x89PNG")


def test_an_npz_without_colours_or_with_a_matrix_for_each_frame():
    np.savez("old.npz", x=[0, 1], y=[0, 1], values=np.eye(2, dtype=bool), title="T", categories=["no", "yes"])
    assert selana.read_matrices("old.npz")[0].categories == [Level("#FFFFFF", "no"), Level("#000000", "yes")]
    np.savez("maps.npz", x=[0, 1], y=[0], times=[0, 2.5], values=[[[1], [2]], [[3], [4]]], title="T")
    found = [(each.title, each.values.ravel().tolist()) for each in selana.read_matrices("maps.npz")]
    assert found == [("t=0 ps", [1, 2]), ("t=2.5 ps", [3, 4])]


def test_an_npz_that_is_no_matrix_is_refused():
    TABLE.save("table.npz")
    np.savez("beyond.npz", x=[0], y=[0], values=[[2]], title="T", categories=["no", "yes"])
    Path("text.npz").write_text("1 2 3")
    for name in ("table.npz", "beyond.npz", "text.npz"):
        with pytest.raises(SelanaError, match=f"{name} is not a matrix"):
            selana.read_matrices(name)

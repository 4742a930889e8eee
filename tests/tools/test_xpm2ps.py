from pathlib import Path

import numpy as np
import pytest
from matplotlib.image import imread

import selana
from selana.tools import Xpm2ps

FIRST = np.arange(9.0).reshape(3, 3)
BELOW = np.tri(3, k=-1, dtype=bool)  # x > y


def saved(name, values, high=8):
    ticks = np.arange(len(values)) - 1
    selana.Matrix(ticks, ticks, values, title=name, low=0, high=high, levels=high + 1).save(name)
    return name


def matrix(**options):
    return selana.run(Xpm2ps(xpm=True, **options)).xpm


@pytest.mark.parametrize(("diag", "diagonal"), [("first", [0, 4, 8]), ("second", [8, 4, 0]), ("none", [0, 0, 0])])
def test_halves(diag, diagonal):
    expected = np.where(BELOW, 8 - FIRST, FIRST)
    np.fill_diagonal(expected, diagonal)
    assert matrix(f=saved("a.xpm", FIRST), f2=saved("b.xpm", 8 - FIRST), diag=diag).values.tolist() == expected.tolist()


def test_halves_keep_their_own_scales(command):
    command(f"xpm2ps -f {saved('a.xpm', FIRST)} -f2 {saved('b.xpm', 2 * FIRST, 16)} -xpm both.xpm -o both.svg")
    (both,) = selana.read_matrices("both.xpm")
    values = np.array([level.label for level in both.categories], float)[both.values]
    assert values.tolist() == np.where(BELOW, 2 * FIRST, FIRST).tolist()
    assert "a.xpm / b.xpm" in Path("both.svg").read_text()


def test_division_by_zero_spoils_only_its_cell():
    with pytest.warns(selana.SelanaWarning, match="zero in 1 cell"):
        ratios = matrix(f=saved("a.xpm", 8 - FIRST), f2=saved("b.xpm", FIRST), combine="div")
    assert ratios.limits == (0, 7)
    assert ratios.values.ravel()[1:] == pytest.approx(8 / np.arange(1, 9) - 1)


def test_skip_and_zero_lines():
    assert matrix(f=saved("a.xpm", FIRST), skip=2).values.tolist() == [[0, 2], [6, 8]]
    assert matrix(f="a.xpm", zeroline=True).values.tolist() == [[0, 0, 0], [0, 4, 5], [0, 7, 8]]


def test_picture_has_the_size_and_colours_asked_for(command):
    command(f"xpm2ps -f {saved('a.xpm', FIRST)} -noframe -bx 12 -by 24 -rainbow blue -o a.png")
    pixels = imread("a.png")[..., :3]
    assert pixels.shape == (200, 100, 3)  # at 200 dots per inch
    assert [pixels[190, 10].tolist(), pixels[10, 90].tolist()] == [[0, 0, 1], [1, 0, 0]]


def test_settings_go_round(command):
    Path("own.m2p").write_text("x-label = Across ; a comment\nx-major = 2\nx-font = Courier\n")
    assert "x-font" in command(f"xpm2ps -f {saved('a.xpm', FIRST)} -di own.m2p -noframe -do").err
    assert Path("plot.eps").read_bytes().startswith(b"%!PS")
    command("xpm2ps -f a.xpm -di out.m2p -o again.svg")
    assert Path("again.svg").read_text().count("Across") == 2  # y follows x


def test_refusals(command):
    saved("a.xpm", FIRST)
    assert "-combine add needs -f2" in command("xpm2ps -f a.xpm -combine add", status=1).err
    assert "does not fit" in command(f"xpm2ps -f a.xpm -f2 {saved('b.xpm', np.eye(2))}", status=1).err

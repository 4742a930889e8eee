from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from scipy.spatial import ConvexHull

import selana
from selana import Style, Table
from selana.results.outlines import outlines
from selana.tools import View

MODULE = '''
from selana import Output, Table, Tool, option

class Own(Tool):
    """Has a title of its own."""

    title: int = option("A number")
    o = Output("own.svg", "Mine")

    def finish(self):
        return {"o": Table([0, 1], [0, 1]), "summary": f"Got {self.title + 1}"}
'''


def test_title_and_size_are_for_pictures(command):
    command("gyrate -example -sel protein -o g.png -figsize 4 3")
    assert Image.open("g.png").size == (800, 600)
    for name in ("g.svg", "g.xvg"):
        command(f"gyrate -example -sel protein -o {name} -title 'From $5 to $6'")
    assert ">From $5 to $6<" in Path("g.svg").read_text()
    assert 'title "From' not in Path("g.xvg").read_text()
    assert "1 to 50 inches" in command("gyrate -example -sel protein -figsize 800 600", status=1).err


def test_a_modules_own_title_comes_first(command):
    Path("own.py").write_text(MODULE)
    assert "Got 8" in command("run own.py -title 7 -o").out
    assert ">Mine<" in Path("own.svg").read_text()


def test_xpm2ps_keeps_its_own_title_and_size(command):
    selana.Matrix([0, 1], [0, 1], np.eye(2), title="Mine").save("m.xpm")
    command("xpm2ps -f m.xpm -title none -o m.svg")
    assert not any(f">{word}<" in Path("m.svg").read_text() for word in ("Mine", "none"))
    command("xpm2ps -f m.xpm -size 144 -noframe -o m.png")
    assert Image.open("m.png").size == (400, 400)


def test_each_unit_has_a_panel():
    table = Table([0, 1], [[1, 2, 3], [4, 5, 6]], ylabel="Terms", legends=list("abc"), units=["K", "bar", "K"])
    top, bottom = table.figure(Style(title="Run")).axes
    assert [line.get_ydata().tolist() for line in top.lines + bottom.lines] == [[1, 4], [3, 6], [2, 5]]
    assert (top.get_ylabel(), bottom.get_ylabel()) == ("Terms (K)", "b (bar)")
    assert (top.get_title(), bottom.get_title()) == ("Run", "")


def test_dense_dots_become_a_density():
    x, y = np.random.default_rng(0).normal(size=(2, 3000))
    axes = Table(x, y, look="points").figure(Style()).axes[0]
    assert (len(axes.lines), axes.images[0].get_array().sum()) == (0, 3000)
    assert {"1", "2", "5"} <= {label.get_text() for label in axes.figure.axes[1].get_yticklabels()}


@pytest.mark.parametrize("shape", ["tric", "rect", "compact"])
@pytest.mark.parametrize("box", [np.eye(3), [[2, 0, 0], [0, 2, 0], [1, 1, 2**0.5]], [[3, 0, 0], [4, 2, 0], [-1, 1, 2]]])
def test_every_outline_has_the_volume_of_the_box(shape, box):
    corners = outlines(np.array([box]), shape)[0][0]
    assert ConvexHull(corners).volume == pytest.approx(np.linalg.det(box))


@pytest.mark.parametrize("treat", ["wrap atom compact", "wrap atom rect", "wrap atom tric"])
def test_view_outlines_the_cell_that_it_fills(example, treat):
    movie = selana.run(example, View(treat=treat, frames=2, o=True)).o
    for corners, xyz in zip(movie._outlines[0], movie.positions, strict=True):
        faces = ConvexHull(corners).equations
        assert (xyz @ faces[:, :3].T + faces[:, 3]).max() < 1e-4

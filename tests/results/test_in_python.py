import sys

import nbformat
import numpy as np
import pytest
from matplotlib import pyplot
from nbclient import NotebookClient

from selana import Matrix, Records, SelanaError, Style, Table
from tests.support import numbers_in

TABLE = Table([0, 2, 4], [[1.0, 2], [3, 4], [5, 6]], legends=["a", "b"])
MATRIX = Matrix([0, 1], [5, 6, 7], np.arange(6).reshape(2, 3))


@pytest.fixture(autouse=True)
def closing_figures():
    yield
    pyplot.close("all")


@pytest.mark.parametrize("label", ["Time", "Lag", "Lag time", "Lifetime", "t", "Δt", "τ", "Delay", ""])
def test_a_time_follows_the_time_unit(label):
    Table([2000], [1], xlabel=label).save("t.xvg", Style(time_unit="ns"))
    assert numbers_in("t.xvg")[0, 0] == 2


@pytest.mark.parametrize("label", ["Residue", "Frame", "r", "T", "Temperature", "Average", "Psi", "Centimetres"])
def test_nothing_else_does(label):
    Table([2000], [1], xlabel=label).save("t.xvg", Style(time_unit="ns"))
    assert numbers_in("t.xvg")[0, 0] == 2000
    assert Table([2000], [1], xlabel=label, xunit="ps").xunit == "ps"


def test_arrays_and_data_frames():
    assert np.asarray(TABLE).tolist() == [[1, 2], [3, 4], [5, 6]]
    frame = TABLE.to_pandas()
    assert (frame.index.name, frame.loc[2, "b"]) == ("Time (ps)", 4)
    assert MATRIX.to_pandas().loc[1, 6] == np.asarray(MATRIX)[1, 1] == 4
    records = Records({"name": ["OW", "NA"], "count": [3, 4]})
    assert np.asarray(records).tolist() == [("OW", 3), ("NA", 4)]
    assert records.to_pandas().to_dict("list") == {"name": ["OW", "NA"], "count": [3, 4]}


def test_pandas_is_optional(monkeypatch):
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(SelanaError, match="pip install pandas"):
        TABLE.to_pandas()


def test_plot_takes_axes_and_keywords():
    axes = pyplot.subplots()[1]
    assert Table([0, 1], [0, 1]).plot(ax=axes, lw=4, c="red", label="first") is axes
    TABLE.plot(axes, title="Both")
    assert (axes.lines[0].get_linewidth(), axes.lines[0].get_color(), axes.get_title()) == (4, "red", "Both")
    assert [text.get_text() for text in axes.get_legend().get_texts()] == ["first", "a", "b"]
    (image,) = MATRIX.plot(cmap="magma", vmax=3, figsize=(3, 2)).images
    assert (image.get_cmap().name, image.get_clim(), image.figure.get_figwidth()) == ("magma", (0, 3), 3)


def test_plot_obeys_the_users_style():
    own = {"axes.prop_cycle": "cycler(color='rg')", "lines.linewidth": 3, "figure.figsize": (9, 3), "font.size": 20}
    with pyplot.rc_context(own):
        axes = TABLE.plot()
    assert [(line.get_color(), line.get_linewidth()) for line in axes.lines] == [("r", 3), ("g", 3)]
    assert (axes.figure.get_size_inches().tolist(), axes.xaxis.label.get_size()) == ([9, 3], 20)
    assert TABLE.plot().lines[0].get_color() == "#0072B2"


def test_a_notebook_shows_every_figure(monkeypatch):
    monkeypatch.delenv("MPLBACKEND")
    plot = "selana.Table([0, 1], [2, 3]).plot();"
    cells = [f"import selana\n{plot}", "from matplotlib import pyplot\npyplot.plot([1, 2]);", plot]
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(cell) for cell in cells])
    NotebookClient(notebook, timeout=120, kernel_name="python3").execute()
    assert [sum("image/png" in each.get("data", ()) for each in cell.outputs) for cell in notebook.cells] == [1, 1, 1]

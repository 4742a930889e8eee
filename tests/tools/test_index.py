import base64
import json
import re
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import selana
from selana.tools import MakeNdx, View
from tests.support import brute_nearest_images

SHELL = "name OW and within 0.32 of resname NA"


def test_make_ndx_takes_selections_that_see_its_groups(peptide):
    commands = [
        "keep 1",
        "r 3",
        "name 1 Third",
        '"tips" Third and name CA',
        "near = within 0.32 of resname NA",
        "name OW and near",
    ]
    groups = list(selana.run(MakeNdx(f="topol.tpr", commands=commands)).o)
    system = selana.load("topol.tpr")
    assert [group.name for group in groups] == ["Protein", "Third", "tips", "name_OW_and_near"]
    assert groups[2].atoms.tolist() == system.select("protein and resnr 3 and name CA").atoms.tolist()
    assert groups[3].atoms.tolist() == system[0].atoms(system.select(SHELL)).tolist()


def test_a_failed_command_is_reported_and_an_edited_index_is_kept(peptide, command):
    before = Path("index.ndx").read_text()
    said = command("make_ndx -f conf.gro -n -nobackup", "a XX\nresnme A\nkeep 99\nkeep 3\nq\n").err
    assert all(words in said for words in ("matches no atoms", "Did you mean 'resname'", "no group 99"))
    assert [group.name for group in selana.read_groups("index.ndx")] == ["C-alpha"]
    assert Path("#index.ndx.1#").read_text() == before


def test_view_without_a_display_writes_a_picture(command):
    command(f"view -example -sel '{SHELL}'")
    pixels = np.asarray(Image.open("view.png").convert("RGB")).reshape(-1, 3)
    assert (pixels == (0xFF, 0xB0, 0)).all(axis=1).sum() > 500  # the rings around the highlighted atoms


def test_the_player_and_the_gif_follow_the_selection(example, command):
    command(f"""view -example -sel '"</script>" {SHELL}' -show protein -o player.html""")
    page = Path("player.html").read_text()
    assert (page.count("</script>"), "http" in re.sub(r"const data = .*", "", page)) == (1, False)
    looks = np.frombuffer(base64.b64decode(json.loads(re.search(r"const data = (.*);", page)[1])["looks"]), np.uint8)
    assert (looks.reshape(21, -1) == 3).sum(axis=1).tolist() == [len(frame[example.select(SHELL)]) for frame in example]
    command("view -example -show protein -frames 3 -o three.gif")
    assert Image.open("three.gif").n_frames == 3


def test_the_slider_redraws_the_window(example):
    movie = selana.run(example, View(sel=SHELL, show="protein")).o
    movie.window(selana.Style())
    movie._slider.set_val(5)
    assert movie._slider.ax.figure.axes[0].get_title() == f"{SHELL}\n20 ps"


def test_view_puts_the_solvent_around_a_cluster(example):
    movie = selana.run(example, View(sel="protein", cluster="protein")).o
    offsets = movie.positions - movie.boxes.sum(axis=1, keepdims=True) / 2
    assert np.abs(offsets[:, example.select("protein").atoms].mean(axis=1)).max() < 1e-4
    ions = offsets[0, example.select("ion").atoms]
    assert ions == pytest.approx(brute_nearest_images(ions, movie.boxes[0]), abs=1e-4)

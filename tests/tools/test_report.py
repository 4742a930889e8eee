import base64
import re
from html import unescape
from importlib import metadata
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

import selana
from selana.tools import Gyrate, Report
from selana.tools.report.means import Mean
from tests.support import lay_out, write_gro

ONLY_IMAGES = ["protein", "ligands"]


def verdicts(results):
    return results.page.sections[0].verdicts


def doubts(results):
    return [text for fine, text in verdicts(results) if not fine]


def test_the_error_and_the_drift_of_known_series():
    steps = Mean.of(np.repeat([1, 2, 3, 4, 5], 20))
    assert steps[:2] == pytest.approx((3, np.sqrt(2.5 / 5))) and str(steps) == "3.00 ± 0.71"
    line = Mean.of(7 + np.arange(100) / 50)
    assert line.drifts and line.drift == pytest.approx(2)
    assert not Mean.of(np.full(50, 0.1)).drifts and np.isnan(Mean.of(np.arange(9)).error)
    alarms = [Mean.of(noise).drifts for noise in np.random.default_rng(0).normal(size=(2000, 50))]
    assert 0.004 < np.mean(alarms) < 0.018


def test_each_figure_of_a_complex_has_its_data_and_the_command_that_makes_them(command, peptide):
    command("convert-tpr -sel 'protein or mol 8' -o complex.tpr")
    command("trjconv -sel 'protein or mol 8' -o complex.xtc")
    out = command("report -s complex.tpr -f complex.xtc -edr ener.edr -b 4 -settled 20").out
    page = Path("report.html").read_text()
    assert not re.search(r"<script|(src|href)=\"(?!data:)|url\(", page)
    figures = re.findall(
        r'<h3>(.*?)</h3><img .*?download="(.*?)" href="data:[^,]*,(.*?)".*?<pre>selana (.*?)</pre>', page
    )
    assert [title for title, *_ in figures] == [
        *("RMSD", "Radius of gyration", "RMSF of chain 1", "RMSF of chain 2", "Accessible surface", "Hydrogen bonds"),
        *("Secondary structure", "RMSD", "Distance from the solute", "Residues in contact", "Contacts"),
        *("Distance to the periodic images", "Temperature", "Pressure", "Density", "Potential energy"),
    ]
    for _, name, data, line in figures:
        command(unescape(line).removesuffix(".png") + ".csv")
        assert Path(name).read_bytes() == base64.b64decode(data), line
    times, radii = np.loadtxt("protein-radius-of-gyration.csv", delimiter=",", skiprows=1).T[:2]
    assert f"Radius of gyration: {Mean.of(radii[times >= 20])} nm" in out and "up to 20 ps" in out


def test_all_the_tools_share_one_pass(example, monkeypatch):
    from selana.framework import runner

    passes, one_pass = [], runner._one_pass
    monkeypatch.setattr(runner, "_one_pass", lambda *given: passes.append(len(given[1])) or one_pass(*given))
    selana.run(example, Report())
    assert passes == [8]


def test_a_membrane_of_unknown_lipids_and_plain_water(tmp_path):

    for name, expected in {
        "bilayer": ["Area per lipid", "Thickness"],
        "water": ["Radial distribution", "Hydrogen bonds"],
    }.items():
        (folder := tmp_path / name).mkdir()
        system = selana.load(lay_out(name, folder) / "topol.tpr", folder / "traj.xtc")
        assert [figure.title for figure in selana.run(system, Report()).page.sections[-1].figures] == expected


def test_gaps_damage_and_drift_are_found(example, command, peptide):
    found = doubts(selana.run(example[[0, 1, 2, 3, 6, 7]], Report(without=ONLY_IMAGES)))
    assert found == ["There is a gap from 12 to 24 ps."]
    Path("cut.xtc").write_bytes((whole := Path("traj.xtc").read_bytes())[:-500])
    assert "LOOK  cut.xtc ends inside frame 20" in command("report -f cut.xtc -s -without protein").out
    Path("bad.xtc").write_bytes(whole[: len(whole) // 2] + b"garbage!" * 9000 + whole)
    assert "is damaged" in command("report -f bad.xtc -s -without protein", status=1).out
    assert "(PARTIAL)" in Path("report.html").read_text()
    start = example.treated(treat="auto").positions()[0]
    swelling = (start - start.mean(axis=0)) * np.linspace(1, 1.1, 20)[:, None, None]
    system = selana.load("topol.tpr", swelling, boxes=8 * np.eye(3))
    assert any("Radius of gyration still drifts" in text for text in doubts(selana.run(system, Report())))


def test_a_solute_that_meets_its_image_and_a_ligand_that_leaves(command, peptide):
    command("convert-tpr -sel 'mol 1 or mol 8' -o small.tpr")
    xyz = selana.load("small.tpr").positions()[0]
    protein, ligand = np.split(xyz, [len(xyz) - 9])
    bound = ligand - ligand[ligand[:, 0].argmin()] + protein[protein[:, 0].argmax()] + [0.2, 0, 0]
    frames = np.array([[*protein, *(bound + np.array([shift, 0, 0]))] for shift in (0, 0, 0, 1.5)])
    found = doubts(selana.run(selana.load("small.tpr", frames, boxes=9 * np.eye(3)), Report(without="protein")))
    assert "leaves the solute at 3 ps" in found[0] and "25.0% of the frames" in found[0]
    tight = np.diag([9, 9, np.ptp(protein[:, 2]) + 0.1])
    found = doubts(selana.run(selana.load("small.tpr", frames, boxes=tight), Report(without=ONLY_IMAGES)))
    assert "meets its own image" in found[0]


def test_a_plugin_adds_a_section_and_names_stay_text(command, monkeypatch):
    def sizes(system):
        yield selana.Exhibit("<i>Mine</i>", "$R_g$", Gyrate(sel="all", weighting="geometry"), "radius", means=[0])
        yield selana.Exhibit("<i>Mine</i>", "Nothing", Gyrate(sel="name ZZ"), "radius")

    entries = [
        SimpleNamespace(name="sizes", load=lambda: sizes),
        SimpleNamespace(name="bad", value="x:y", load=lambda: 1 / 0),
    ]
    monkeypatch.setattr(metadata, "entry_points", lambda group: entries * (group == "selana.report"))
    write_gro("<b>&.gro", [(1, "<b>", "C1"), (1, "<b>", "C2")], [[0, 0, 0], [0.15, 0, 0]])
    outcome = command("report -s '<b>&.gro'")
    page = Path("report.html").read_text()
    assert (
        "&lt;i&gt;Mine&lt;/i&gt;" in page and "&lt;b&gt;&amp;.gro" in page and "<i>" not in page and "<b>&" not in page
    )
    assert "$R_g$: 0.075 nm" in outcome.out and "Nothing: It is left out" in outcome.out
    assert "The section 'bad' (x:y) is broken" in outcome.err


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("-without colours", "-without takes some of"),
        ("-settled 900", "leaves no frame"),
        ("-nopbc", "does not suit"),
        ("-edr missing.edr", "missing.edr"),
        ("-o report.png", "cannot write"),
    ],
)
def test_refusals(command, flags, words):
    assert words in command(f"report -example {flags}", status=1).err


def test_a_trajectory_of_the_backbone_gives_what_it_can_and_says_what_it_lacks(command, peptide):
    command("trjconv -example -sel backbone -o bb.xtc")
    said = command("report -s topol.tpr -f bb.xtc -fgroup backbone").out
    assert re.search(r"LOOK +The trajectory holds \d+ of the 464 atoms of 'protein'", said)
    assert "Protein: RMSD" in said
    assert "Radius of gyration" not in said

"""Likely slips get a warning that names the intent, and right selections get none."""

import logging
import re
import warnings
from pathlib import Path

import numpy as np
import pytest

import selana
from selana import SelanaWarning
from tests.support import ROOT, write_gro, write_trr

MANUAL = re.findall(r"```selection\n(.*?)```", (ROOT / "selana" / "cli" / "selections.md").read_text(), re.DOTALL)


def said(call):
    with warnings.catch_warnings(record=True, action="always", category=SelanaWarning) as caught:
        call()
    return [str(each.message) for each in caught if each.category is SelanaWarning]


@pytest.mark.parametrize(
    ("text", "hint"),
    [
        ("name OW and within 3.5 of protein", "more than half the box, 2.16 nm. For 3.5 Å, write 0.35."),
        ("cut = 5; exwithin cut of resname NA", "For 5 Å, write 0.5."),
        ("distance from com of protein < 12", "For 12 Å, write 1.2."),
        ("6 > mindistance from protein", "For 6 Å, write 0.6."),
        ("mindistance from protein cutoff 6 < 0.5", "For 6 Å, write 0.6."),
        ("name OW and z > 15", "For 15 Å, write 1.5."),
        ("name OW and res_com x < -12", "For -12 Å, write -1.2."),
        ("y 0 to 20", "For 20 Å, write 2."),
        ("abs(z - 15) < 1", "For 15 Å, write 1.5."),
        ("within 1 of [20, 21, 15]", "write [2, 2.1, 1.5]."),
        ("resname TRP TYP", "No atom has the resname 'TYP'. Did you mean 'TYR'?"),
        ("resname TRP or resname TYP", "Did you mean 'TYR'?"),
        ("name CA CBB", "Did you mean 'CB'?"),
        ("resname SOL Na", "Did you mean 'NA'?"),
        ("not resname HOH", "No atom has the resname 'HOH'"),
        ("chain A Q", "The system has only A, B."),
        ("ions", "'Water_and_ions', and takes that group. Did you mean 'Ion'?"),
        ("group ions and x < 1", "Did you mean 'Ion'?"),
        ("CB", "Did you mean 'name CB'?"),
        ("resname NA and name CA", "The selection matches no atoms."),
        ("resnr 9999", "The selection matches no atoms."),
        ("resname SOOL", "matches no atoms. No atom has the resname 'SOOL'. Did you mean 'SOL'?"),
    ],
)
def test_a_slip_gets_one_warning(example, text, hint):
    (message,) = said(lambda: example.select(text))
    assert hint in message


@pytest.mark.parametrize(
    "text",
    [
        "resname SOL WAT HOH TIP3",
        "resname SOL or resname WAT",
        "name N CA C O OXT OT1 OT2",
        "name NA CL K SOD Na",
        'resname NA CL K MG "Na+" "Cl-"',
        "resname ALA CYS HIS HID HSD MSE POPC LIG",
        "name OW OH2 P OP1 O5' BB",
        'name "H*" "Q*"',
        "element C N O P Se",
        "within 2.1 of [-1.2, 7.1, 0]",
        "z 2 to 1000",
        "-0.5 < x < 5",
        "x * 10 < 25",
        "resnr < 500 and mass < 100",
        "CA",
        "not insertcode A",
        "group Back",
        *MANUAL,
    ],
)
def test_right_selections_stay_quiet(example, text):
    assert said(lambda: example.select_all(text.replace("\n", ";"))) == []


def test_the_box_may_come_from_the_frames_and_without_one_any_length_will_do():
    xyz = np.array([[1.0, 1, 1], [-40, 2, 2]])
    write_gro("open.gro", [(1, "AR", "AR"), (2, "AR", "AR")], xyz, (0, 0, 0))
    assert said(lambda: selana.load("open.gro").select("z > 25 or within 5 of atomnr 1")) == []
    system = selana.load("open.gro", write_trr("run.trr", [xyz], (3, 3, 3)))
    assert len(said(lambda: system.select("z > 25 or within 5 of atomnr 1"))) == 2
    assert said(lambda: system.select("x < -25")) == []  # an atom is there


def test_a_partial_name_always_says_its_group(peptide, command, example, caplog):
    with caplog.at_level(logging.INFO, "selana"):
        example.select("group Back and resnr 2")
        example.select("group backbone and protein")
    assert caplog.messages == ["'Back' stands for the group 'Backbone'."]
    assert "'Back' stands for the group 'Backbone'" in command("gyrate -e 0", "Back").err
    assert "'Back' stands for the group 'Backbone'" in command("make_ndx -f conf.gro", '"Back" & r 2\nq\n').err


def test_a_class_is_likelier_than_a_group_that_holds_its_name(peptide):
    Path("own.ndx").write_text("[ Water_and_ions ]\n1 2\n")
    (message,) = said(lambda: selana.load("topol.tpr", index="own.ndx").select("water"))
    assert "Did you mean '(water)'?" in message


def test_an_empty_selection_may_be_expected(example, water, command):
    assert said(lambda: example.select("(nucleic)", may_be_empty=True)) == said(lambda: example.select([])) == []
    assert said(lambda: selana.load("topol.tpr", treat="auto")) == []
    assert command("select -select 'resnr 9999'", status=1).err.count("matches no atoms") == 1


def test_a_lone_variable_names_its_selection(example):
    selections = example.select_all('a = group "Protein"; a; (a); b = a; b; "own" a; (Protein); c = resname NA; c')
    assert [each.name for each in selections] == ["a", "(a)", "b", "own", "protein", "c"]

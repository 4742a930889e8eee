"""The common flags, as a user of GROMACS types them."""

import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from tests.support import numbers_in

PAIR = "-select 'com of resname TYR plus com of resname TRP'"


def test_the_files_of_the_folder_are_used_and_named(peptide, command):
    outcome = command(f"distance {PAIR}")
    assert "Using topol.tpr and traj.xtc" in outcome.err
    assert outcome.out == command(f"distance -example {PAIR}").out
    assert "Average distance" in outcome.out
    assert command(f"-quiet distance {PAIR}").err == ""


def test_default_names_and_missing_extensions(peptide, command):
    command(f"distance -s topol -f traj -n {PAIR} -oav -oall run.1")
    assert np.array_equal(numbers_in("distave.xvg"), numbers_in("run.1.xvg"))


def test_an_xvg_has_a_title_labels_and_legends(command):
    command("""distance -example -tu ns -b 0.04 -select '"ends" atomnr 1 100' -oav""")
    text = Path("distave.xvg").read_text()
    for line in (
        'title "Average distance"',
        'xaxis  label "Time (ns)"',
        'yaxis  label "Distance (nm)"',
        's0 legend "ends"',
    ):
        assert line in text
    assert numbers_in("distave.xvg")[:2, 0].tolist() == [0.04, 0.044]
    command(f"distance -example {PAIR} -oav -xvg none")
    assert not set("#@") & set(Path("distave.xvg").read_text())


def test_outputs_are_backed_up(command):
    Path("distave.xvg").write_text("first")
    for flags in ("", "-nobackup", ""):
        command(f"distance -example {PAIR} -oav {flags}")
    assert sorted(path.name for path in Path().iterdir()) == ["#distave.xvg.1#", "#distave.xvg.2#", "distave.xvg"]
    assert Path("#distave.xvg.1#").read_text() == "first"


def test_selections_from_flags_files_and_pipes_agree(command):
    Path("both.dat").write_text("salt = resname NA;\nsalt;\nresname\n CL; name OA")
    Path("ref.dat").write_text("resname NA")
    found = []
    for flags, stdin in [
        ("-ref 'salt = resname NA; salt' -sel 'resname CL' 'name OA and not salt'", ""),
        ("-sf both", ""),
        ("-ref -sf ref.dat", "resname CL; name OA"),
        ("", "NA\nresname \\\n CL\n\nname OA\n"),
    ]:
        command(f"pairdist -example {flags}", stdin)
        found.append(numbers_in("dist.xvg"))
    assert found[0].shape == (21, 3)
    assert all(np.array_equal(each, found[0]) for each in found)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("distnce", "Did you mean 'distance'"),
        (f"distance -example {PAIR} -oavg", "Did you mean '-oav'"),
        (f"distance -example {PAIR} -binw wide", "takes a number"),
        (f"distance -example {PAIR} -tu hours", "one of fs, ps"),
        (f"distance -example {PAIR} -b 1 -b 2", "given twice"),
        (f"distance -example {PAIR} -b 500", "runs from 0 to 80 ps"),
        (f"distance -example {PAIR} -oav x.pdb", "It writes .xvg"),
        (f"distance -example {PAIR} -oav nowhere/x.xvg", "does not exist"),
        (f"distance -example {PAIR} -oav same -oall same", "Two outputs"),
        (f"distance {PAIR}", "try -example"),
        (f"distance -s missing.tpr {PAIR}", "Cannot read missing.tpr"),
        ("distance -example", "-select needs a selection"),
        ("distance -example -select name CA", "expected a number or a name"),
        ("gangle -example -g1 vector -group1 'name OA HO'", "needs -g2"),
    ],
)
def test_mistakes_get_a_message(command, line, message):
    assert message in command(line, status=1).err
    assert not list(Path().iterdir())


def test_the_overview_loads_no_heavy_library():
    check = "import sys, selana.cli.main as cli; cli.main(['-h']); sys.exit(bool({'numpy', 'lark'} & set(sys.modules)))"
    done = subprocess.run([sys.executable, "-c", check], capture_output=True, text=True)
    assert (done.returncode, "pairdist" in done.stdout) == (0, True)


def test_a_job_on_groups_loads_no_grammar_and_only_its_own_formats():
    unused = {"lark", "selana.formats.dcd", "selana.formats.pdb", "selana.formats.tng"}
    job = "assert not cli.main(['trjconv', '-example', '-pbc', 'mol', '-o', 'out.xtc'])"
    check = f"import sys, selana.cli.main as cli; {job}; print(sorted({unused} & set(sys.modules)))"
    done = subprocess.run([sys.executable, "-c", check], input="Protein", capture_output=True, text=True, check=True)
    assert done.stdout.splitlines()[-1] == "[]"


@pytest.mark.parametrize("flags", ["-select ‘resname NA’", "–select “resname NA”", "-select 'resname ‘NA’'"])
def test_a_command_pasted_from_a_document(command, flags):
    assert ": 7 atoms" in command(f"select -example {flags}").out

"""What scripts read besides the numbers. The counts and the wordings are those of GROMACS 2022.5."""

import re
from pathlib import Path

import numpy as np
import pytest

import selana
from selana import Style, Table, Tables
from selana.cli.flags import CommandLine
from tests.support import numbers_in

GROUP_LINE = re.compile(r"^ *[0-9]+ +[A-Za-z]", re.MULTILINE)


def lines_of(name):
    return Path(name).read_text().splitlines()


def header_of(name):
    lines = lines_of(name)
    return lines[: next(row for row, line in enumerate(lines) if line[0] not in "#@")]


def fields(text, words):
    """As `grep WORDS | awk` sees the only such line."""
    (line,) = (line for line in text.splitlines() if words in line)
    return line.split()


@pytest.fixture
def decays():
    """graph.xvg, with two correlated series."""
    noise, values = np.random.default_rng(1).normal(size=(4000, 2)), np.zeros((4000, 2))
    for row in range(1, len(noise)):
        values[row] = 0.8 * values[row - 1] + noise[row]
    np.savetxt("graph.xvg", np.column_stack([0.5 * np.arange(len(values)), values]))
    return values


@pytest.mark.parametrize(
    ("line", "answers", "counts"),
    [
        ("rms -mir -a -m -dist", "4 4", {"rmsd": 18, "rmsdmir": 18, "avgrp": 17, "aver": 17, "rmsd-dist": 17}),
        ("rms -ng 2 -fit none", "4 1", {"rmsd": 26}),
        ("rmsf -od -res", "4", {"rmsf": 17, "rmsdev": 17}),
        ("gyrate", "1", {"gyrate": 27}),
        ("gyrate -p", "1", {"gyrate": 28}),
        ("gyrate -moi -acf", "1", {"gyrate": 27, "moi-acf": 17}),
        ("gyrate -nz 1", "1", {"gyrate": 27}),
        ("energy", "Potential\nPressure", {"energy": 25}),
        ("energy -sum", "Potential\nKinetic", {"energy": 26}),
        ("sasa -surface Protein -output Backbone -or -oa -tv", "", {"area": 25, "resarea": 25, "atomarea": 25}),
        ("hbond -num -dist -hx", "1 1", {"hbnum": 25, "hbdist": 17, "hbhelix": 30}),
        ("distance -select 'atomnr 1 5' -oall -oav", "", {"dist": 17, "distave": 24}),
        ("rdf -ref 'resname NA' -sel 'name OW'", "", {"rdf": 25}),
        ("rama", "", {"rama": 34}),
    ],
)
def test_the_data_start_on_the_line_of_gromacs(peptide, command, line, answers, counts):
    command(line, answers)
    assert {name: len(header_of(f"{name}.xvg")) for name in counts} == counts


@pytest.mark.parametrize("comments", [0, 1, 9, 40])
@pytest.mark.parametrize("remarks", [0, 2, 30])
def test_a_header_of_fixed_length_loses_no_comment(comments, remarks):
    said, remarked = [f"<said\n{i}>" for i in range(comments)], [f"<remark {i}>" for i in range(remarks)]
    table = Table([0, 1], [2, 3], legends=["a"], remarks=remarked, xvg_legends=())
    table.save("a.xvg", Style(comments=tuple(said), caveat="PARTIAL: cut"))
    header = header_of("a.xvg")
    assert [line[0] for line in header] == ["#"] * 13 + ["@"] * 4
    assert re.findall("<.*?>", "\n".join(header)) == [each.replace("\n", " ") for each in [*said, *remarked]]
    assert "# PARTIAL: cut" in header


def test_legends_that_gromacs_lacks_are_kept():
    legends = ['name "C[1-8]" \\ φ', "25 °C\n@ s0"]
    table = Table([0, 1], np.eye(2), legends=legends, xvg_legends=["av 1"], xvg_subtitle='a "b"')
    for name in ("a.xvg", "a.npz"):
        table.save(name)
        assert list(selana.read_tables(name)[0].legends) == legends
    assert {'@ subtitle "a \\"b\\""', '@ s0 legend "av 1"'} < set(header_of("a.xvg"))
    assert len(header_of("a.xvg")) == 25


def test_a_users_comment_on_columns_is_no_legend():
    Path("a.xvg").write_text('# Columns: ["time", broken\n# Columns: time, x\n@ s0 legend "x"\n0 1\n1 2\n')
    assert selana.read_tables("a.xvg")[0].legends == ["x"]


@pytest.mark.parametrize(("marks", "with_header", "bare"), [("after", 2, 0), ("between", 1, 0), ("always", 2, 2)])
def test_the_marks_between_sets(marks, with_header, bare):
    sets = Tables([Table([0, 1], [2, 3])] * 2, marks=marks)
    sets.save("a.xvg")
    sets.save("b.xvg", Style(xvg="none"))
    assert (lines_of("a.xvg").count("&"), lines_of("b.xvg").count("&")) == (with_header, bare)


def test_analyze_writes_marks_and_legends_as_gromacs(decays, command):
    report = command("analyze -dist -msd -ee -ac -av -errbar stddev").out
    marks = {name: lines_of(f"{name}.xvg").count("&") for name in ("distr", "msd", "errest", "autocorr")}
    assert marks == {"distr": 1, "msd": 1, "errest": 1, "autocorr": 2}
    assert (header_of("average.xvg"), len(header_of("errest.xvg"))) == (["@TYPE xydy"], 26)
    legends = re.findall(r'@ s(\d) legend "(\w+) (.*)"', Path("errest.xvg").read_text())
    assert [each[:2] for each in legends] == [("0", "av"), ("1", "ee"), ("2", "av"), ("3", "ee")]
    assert [float(each[2]) for each in legends[::2]] == pytest.approx(decays.mean(axis=0), abs=1e-6)
    assert legends[3][2] == fields(report, "Set   2:  err.est.")[3]
    assert len(fields(report, "SS2")) == 6
    assert not GROUP_LINE.search(report)


def test_the_lines_of_a_fitted_correlation(decays, command):
    report = command("analyze -ac -oneacf -fitfn exp -acflen 20 -beginfit 1").out
    lines = [line.split() for line in report.splitlines() if line.startswith("COR:")]
    curve = numbers_in("autocorr.xvg")[:20]
    assert len(lines) == 9
    assert float(lines[1][11]) == pytest.approx(np.trapezoid(curve[:, 1], curve[:, 0]), abs=1e-4)
    begins, heads, tails, sums, times = np.array([line[1:] for line in lines[6:]], float).T
    assert begins.tolist() == [0, 1, 2]
    assert heads[1] == pytest.approx(np.trapezoid(curve[:3, 1], curve[:3, 0]), rel=1e-3)
    assert tails == pytest.approx(times * np.exp(-begins / times), rel=1e-3)
    assert sums == pytest.approx(heads + tails, rel=1e-3)
    assert times == pytest.approx(-0.5 / np.log(0.8), rel=0.15)


def test_the_average_number_of_hbonds(peptide, command):
    words = fields(command("hbond", "Protein Protein").out, "Average number of hbonds per timeframe")
    assert float(words[6]) == pytest.approx(numbers_in("hbnum.xvg")[:, 1].mean(), abs=1e-3)
    assert words[7:] == ["out", "of", "1784.5", "possible"]


def test_the_table_of_energy(peptide, command):
    lines = command("energy", "Potential").out.splitlines()
    assert lines[0].startswith("Statistics over ")
    assert lines[-3:-1] == ["Energy                      Average   Err.Est.       RMSD  Tot-Drift", "-" * 79]
    assert float(lines[-1][24:35]) == pytest.approx(numbers_in("energy.xvg")[:, 1].mean(), rel=1e-3)


@pytest.mark.parametrize(
    "answers", ["4, 1", "4,1", "4 , 1", "4,1,\n\n", "Backbone,Protein", "Backbone, Protein", "4,2\n1"]
)
def test_commas_between_groups(peptide, command, answers):
    said = command("rms -e 0", answers).err
    assert re.findall(r"\(-(?:fit)?sel\): (.*)", said) == ["Backbone", "Protein"]
    assert ("',2' is passed over" in said) == (",2" in answers)


@pytest.mark.parametrize(
    ("flags", "answers", "count"),
    [("", "4, 5, 0", 2), ("", "4,5", 1), ("", "Potential,Pressure", 2), ("-terms 4,5", "", 2)],
)
def test_commas_between_terms(peptide, command, flags, answers, count):
    said = command(f"energy {flags}", answers).err
    assert numbers_in("energy.xvg").shape[1] == 1 + count
    assert ("chooses only term 4" in said) == (count == 1)


@pytest.mark.parametrize(
    ("line", "name", "size", "warning"),
    [
        ("a CA and ALA", "CA_AND_ALA", 28, "put the line in parentheses"),
        ("atomname CA", "TOMNAME_CA", 28, "nothing is called 'TOMNAME'"),
        ("1 & a XX", "Protein", 464, "'& a XX' is passed over"),
        ("a CA | 99 | a XX", "CA", 28, "no group 99"),
        ("a CA &", "CA", 28, "joins nothing"),
        ("(atomname CA and resindex 1 to 3)", "(atomname_CA_and_resindex_1_to_3)", 3, ""),
        ("resindex 1 to 3 and name CA", "resindex_1_to_3_and_name_CA", 3, ""),
        ("tips = name CA\ngroup 1 and tips", "group_1_and_tips", 28, ""),
    ],
)
def test_make_ndx_reads_a_line_as_gromacs(peptide, command, line, name, size, warning):
    said = command("make_ndx -f topol.tpr -o a.ndx", f"{line}\nq\n").err
    last = selana.read_groups("a.ndx")[-1]
    assert (last.name, len(last.atoms)) == (name, size)
    assert warning in said if warning else "Warning" not in said


@pytest.mark.parametrize("line", ["a XX | a CA", "a 1 2 CA", "r 1-5 8", "a *A", "qq\n1"])
def test_make_ndx_makes_no_group_where_gromacs_makes_none(peptide, command, line):
    command("make_ndx -f topol.tpr -o a.ndx", f"{line}\nq\n")
    assert len(selana.read_groups("a.ndx")) == len(selana.load("topol.tpr").groups)


def test_the_commands_of_make_ndx_stay_selections(peptide, command):
    command("make_ndx -f topol.tpr -o a.ndx -commands 'keep 0' 'atomname CA and resindex 1 to 3' '0 & a XX'")
    assert [len(group.atoms) for group in selana.read_groups("a.ndx")[1:]] == [3]


def test_make_ndx_lists_groups_only_where_gromacs_does(peptide, command):
    outcome = command("make_ndx -f topol.tpr -o a.ndx", "name 2 Heavy\ndel 3\nsplitres 1\na CA\nh\nq\n")
    assert len(GROUP_LINE.findall(outcome.out)) == len(selana.load("topol.tpr").groups) + 1
    assert not GROUP_LINE.search(outcome.err)
    assert fields(outcome.out, "Backbone")[0] == "4"


@pytest.mark.parametrize("line", ["energy -nice 0 -orinst -nohidden -viol v.xvg -nofftcorr", "-nice 19 energy"])
def test_flags_without_effect_get_a_note(peptide, command, line):
    assert "-nice has no effect" in command(line, "Potential").err
    assert numbers_in("energy.xvg").shape[1] == 2


def test_a_flag_without_effect_swallows_no_list(command):
    assert "'b' is a second" in command("gyrate -nice a b", status=1).err


def test_a_tools_own_flag_comes_before_one_without_effect():
    class Own(selana.Tool):
        nice: int = selana.option("A flag of the module", 0)

    assert CommandLine.read("own", Own, ["-nice", "3"]).build()[0].nice == 3


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("dist", "selana distance"),
        ("g_bond", "selana distance"),
        ("g_sas", "selana sasa"),
        ("sgangle", "selana gangle"),
        ("g_rms", "selana rms"),
        ("tpbconv", " convert-tpr"),
        ("gmxcheck", " check"),
    ],
)
def test_old_names_point_to_the_tool(command, old, new):
    assert f"{new}'" in command(old, status=1).err

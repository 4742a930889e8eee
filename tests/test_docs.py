"""Runs the examples of the README and the manual: every block marked sh, python or selection."""

import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

import selana
from selana.cli.finding import BUILT_IN, find_tool
from selana.cli.flags import WITHOUT_EFFECT, idle_flags
from tests.support import ROOT, WITH_SELANA

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.MULTILINE | re.DOTALL)


def having(*languages):
    found = [page for page in PAGES if any(blocks(page, language) for language in languages)]
    return pytest.mark.parametrize("page", found, ids=lambda page: page.name)


@having("selection")
@pytest.mark.filterwarnings("error::selana.SelanaWarning", "ignore:No atom has the name 'NA.'")
def test_selections(page, command):
    for line in (line for block in blocks(page, "selection") for line in block.splitlines() if line[0] != "#"):
        system = selana.example()
        assert all(len(system[0][system.compile(each)]) for each in system.parser.parse(line)), line
        command(f"select -example -e 0 -select {shlex.quote(line)}")


@having("sh", "python")
def test_commands_and_programs(page, peptide):
    """A Python block that starts with `# NAME.py` is saved under that name; the others make up one program."""
    program = ""
    for block in blocks(page, "python"):
        if named := re.match(r"# (\w+\.py)\n", block):
            Path(named[1]).write_text(block)
        else:
            program += block
    for arguments in (["bash", "-ec", "".join(blocks(page, "sh"))], [sys.executable, "-c", program]):
        done = subprocess.run(arguments, stdin=subprocess.DEVNULL, capture_output=True, text=True, env=WITH_SELANA)
        assert done.returncode == 0, done.stderr


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    assert [link for link in re.findall(r"\]\(([\w./-]+)", page.read_text()) if not (page.parent / link).exists()] == []


def flags_listed_under(heading):
    section = (ROOT / "docs" / "gromacs.md").read_text().partition(f"## {heading}")[2].partition("\n## ")[0]
    rows = re.findall(r"^\| ([\w, -]+) \| (`.*?) \|", section, re.MULTILINE)
    return {
        (tool.partition("-")[0], flag)
        for tools, flags in rows
        for tool in tools.split(", ")
        for flag in re.findall(r"`-(\w+)`", flags)
    }


def test_the_flags_that_are_left_out_are_listed():
    declared = {(name.partition("-")[0], flag) for name in BUILT_IN for flag in find_tool(name).left_out}
    assert flags_listed_under("Flags that are left out") == declared


def test_the_flags_without_effect_are_listed():
    declared = {(name.partition("-")[0], flag) for name in BUILT_IN for flag in idle_flags(find_tool(name))}
    assert flags_listed_under("Flags without effect") == declared | {("all", flag) for flag in WITHOUT_EFFECT}

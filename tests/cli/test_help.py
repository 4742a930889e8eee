import subprocess

import pytest

import selana
from selana.cli.help import TOPICS
from selana.cli.manual import pages
from selana.selection.keywords import BUILT_IN_KEYWORDS
from selana.tools.catalog import CATALOG
from tests.support import ROOT, WITH_SELANA


def test_the_generated_pages_are_current():
    for name, text in pages().items():
        assert (ROOT / "docs" / name).read_text() == text, "run `make docs`"


@pytest.mark.parametrize("name", [entry.name for entry in CATALOG])
def test_every_tool_has_help(command, name):
    assert f"  {name} " in command("-h").out
    assert command(f"help {name}").out == command(f"{name} -h").out
    assert command(f"{name} -h").out.startswith(f"Usage: selana {name}")


def test_topics_and_keyword_pages(command):
    assert all(topic in command("help selections").out for topic in TOPICS)
    assert len({command(f"help selections {topic}").out for topic in TOPICS}) == len(TOPICS)
    for name, keyword in BUILT_IN_KEYWORDS.items():
        assert keyword.example in command(f"help selections keywords {name}").out
    assert "Did you mean 'positions'" in command("help selections postions", status=1).err


@pytest.mark.parametrize("keyword", dict.fromkeys(BUILT_IN_KEYWORDS.values()), ids=lambda keyword: keyword.name)
@pytest.mark.filterwarnings("ignore:No atom has")
def test_each_keywords_example_selects_something(keyword, peptide):
    system = selana.load("conf.pdb" if keyword.name in ("chain", "altloc", "occupancy", "betafactor") else "topol.tpr")
    assert len(system[0][system.select(keyword.example)])


@pytest.mark.parametrize(
    ("line", "offered"),
    [
        ("pai", "pairdist"),
        ("distance -oall", "-oall -oallstat"),
        ("gangle -g1 d", "dihedral"),
        ("help selections ar", "arithmetic"),
    ],
)
def test_completion_in_bash(line, offered):
    script = f"""eval "$(selana completion bash)"; COMP_WORDS=(selana {line}); COMP_CWORD={len(line.split())}
                 _selana; echo "${{COMPREPLY[@]}}" """
    assert (
        subprocess.run(["bash", "-c", script], capture_output=True, text=True, env=WITH_SELANA).stdout.strip()
        == offered
    )

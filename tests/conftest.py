import io
import os
import shlex
import sys
from typing import NamedTuple

import pytest

import selana
from selana.cli.main import main
from tests.support import lay_out

os.environ["MPLBACKEND"] = "agg"


class Outcome(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def command(capsys, monkeypatch):
    """Runs a `selana` command line in this process, and checks its status."""

    def run(line, stdin="", status=0):
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(stdin.encode())))
        capsys.readouterr()
        outcome = Outcome(main(shlex.split(line)), *capsys.readouterr())
        assert outcome.status == status, outcome.err
        assert "failed unexpectedly" not in outcome.err
        return outcome

    return run


@pytest.fixture
def example():
    """The peptide system, as Python's users get it."""
    return selana.example()


@pytest.fixture
def peptide(tmp_path):
    """Puts the system's files into the working folder, as do `water` and `bilayer`."""
    return lay_out("peptide", tmp_path)


@pytest.fixture
def water(tmp_path):
    return lay_out("water", tmp_path)


@pytest.fixture
def bilayer(tmp_path):
    return lay_out("bilayer", tmp_path)

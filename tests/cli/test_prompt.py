"""The prompt, through a real pseudo-terminal."""

import sys
import time
from pathlib import Path

import pexpect
import pyte
import pytest

import selana
from tests.support import WITH_SELANA, numbers_in

UP, TAB, CTRL_C, CTRL_D = "\x1b[A", "\t", "\x03", "\x04"


class Terminal:
    """Runs selana, and keeps the screen that a user would see."""

    def __init__(self, arguments, kind="xterm"):
        self.screen = pyte.Screen(130, 90)
        self.stream = pyte.Stream(self.screen)
        env = WITH_SELANA | {"TERM": kind, "XDG_CACHE_HOME": str(Path("cache").absolute())}
        self.child = pexpect.spawn(
            sys.executable, ["-m", "selana", *arguments.split()], env=env, dimensions=(90, 130), encoding="utf-8"
        )
        self.screen.write_process_input = self.child.send  # answers the question where the cursor is

    def until(self, holds):
        deadline = time.monotonic() + 120  # the kernels may have to be compiled
        while not holds():
            assert time.monotonic() < deadline, self.text.rstrip()
            try:
                self.stream.feed(self.child.read_nonblocking(65536, 0.05))
            except pexpect.TIMEOUT:
                continue
            except pexpect.EOF:
                assert holds(), self.text

    @property
    def text(self):
        return "\n".join(line.rstrip() for line in self.screen.display if line.strip())

    @property
    def line(self):
        return self.screen.display[self.screen.cursor.y].rstrip()

    def types(self, keys, sees):
        self.child.send(keys)
        self.until(lambda: sees in self.text)

    def enters(self, line, sees):
        self.until(lambda: self.line in (">", "..."))
        self.types(f"{line}\r", sees)

    def finishes(self):
        self.until(lambda: self.line == ">")
        self.child.send(CTRL_D)
        self.stream.feed(self.child.read())
        self.child.close()
        return self.child.exitstatus


@pytest.fixture
def terminal():
    started = []
    yield lambda *arguments: started.append(Terminal(*arguments)) or started[-1]
    for each in started:
        each.child.close(force=True)


def test_a_treatment_at_a_tools_prompt_holds_for_the_run(terminal):
    user = terminal("trajectory -example -ox")
    user.enters("treat centre protein", "Did you mean 'center'?")
    user.until(lambda: user.line == ">")
    user.types("treat whole; cen" + TAB, "> treat whole; center")
    user.types(" ze" + TAB, "center zero")
    user.types(" atomnr 5\r", "Treatment: whole; center zero atomnr 5")
    user.enters("atomnr 5", "1. atomnr 5")
    assert user.finishes() == 0
    assert not numbers_in("coord.xvg")[:, 1:].any()


def test_typing_a_tools_selections(terminal):
    user = terminal("select -example -os")
    user.until(lambda: user.line == ">")
    user.types("resna" + TAB, "> resname")
    user.types(" TR" + TAB, "48 atoms in 2 residues, static")
    row = user.screen.buffer[user.screen.cursor.y]
    assert row[2].fg != row[10].fg
    user.types("\r", "TRP2 TRP9")
    user.enters("resnme NA", "Error: 'resnme' is not a keyword")
    user.until(lambda: user.line == ">")
    user.types("name OW and x <", "ends too soon")
    user.child.send(CTRL_C)
    user.enters("salt = resname NA", "> salt = resname NA")
    user.enters("name OW and \\", "...")
    user.until(lambda: user.line == "...")
    user.types("within 0.3 of sal" + TAB, "dynamic, at 0 ps")
    user.types("\r", "2. name OW and within 0.3 of salt")
    user.enters("", "Variables:")
    user.until(lambda: "Water_and_ions" in user.text and "Selections:" in user.text)
    assert user.finishes() == 0
    assert numbers_in("size.xvg").shape == (21, 3)

    again = terminal("prompt -example")
    again.until(lambda: again.line == ">")
    again.types(UP, "> name OW and  within 0.3 of salt")


@pytest.mark.parametrize("kind", ["xterm", "dumb"])
def test_exploring(terminal, kind, example):
    user = terminal("prompt -example", kind)
    user.enters("help keywords within", "within DISTANCE of POSITIONS")
    user.enters("name OW and z < 0.2", "1. name OW and z < 0.2")
    user.enters("frame 99", "no frame 99")
    user.enters("frame 5", "Frame 5 of 21, at 20 ps")
    user.enters("parse within 1 of name CA and x < 2", "Comparison")
    user.enters("save low.ndx", "Wrote 1 group")
    user.enters("save low.gro", "ps to low.gro")
    user.enters("save ring.pdb resname TYR", "Wrote 21 atoms")
    assert user.finishes() == 0
    expected = example[5].atoms(example.select("name OW and z < 0.2")).tolist()
    assert selana.load(example.files[0], index="low.ndx").groups[0].atoms.tolist() == expected
    assert selana.load("low.gro").topology.n_atoms == len(expected)
    assert set(selana.load("ring.pdb").topology.resnames) == {"TYR"}


def test_other_syntaxes_and_trials_that_are_taken_back(terminal, example):
    user = terminal("select -example -os")
    user.until(lambda: user.line == ">")
    user.types("vmd: hydropho" + TAB, "> vmd: hydrophobic")
    user.types(" and resname TR" + TAB, "48 atoms in 2 residues, static")
    row = user.screen.buffer[user.screen.cursor.y]
    assert len({row[column].fg for column in (2, 8, 20, 32)}) == 4
    user.types("\r", "1. vmd: hydrophobic and resname TRP")
    user.until(lambda: user.line == ">")
    user.types("mda: name OW and aroun" + TAB, "and around")
    user.types(" 3 resname NA", "dynamic, at 0 ps")
    user.types("\r", "2. mda: name OW and around 3 resname NA")
    user.enters("resname CL", "3. resname CL")
    user.enters("undo", "Removed resname CL")
    user.enters("del 7", "from 1 to 2")
    user.enters("del 1", "Removed vmd: hydrophobic")
    user.enters("parse mda: byres around 3.5 protein", "same residue as (exwithin 0.35 of protein)")
    user.enters("help vmd", "pbwithin")
    assert user.finishes() == 0
    shell = example.select("name OW and within 0.3 of resname NA")
    assert numbers_in("size.xvg")[:, 1:].ravel().tolist() == [len(frame.atoms(shell)) for frame in example]


def test_a_broken_contract_is_asked_again(terminal):
    user = terminal("distance -example", "dumb")
    user.enters("atomnr 1 to 3", "cannot be split into pairs")
    user.enters("atomnr 1 2", "1. atomnr 1 2")
    assert user.finishes() == 0
    assert "Average distance" in user.text

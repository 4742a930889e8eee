"""Feeds damaged files and selections to the parsers. Anything but a result or a SelanaError is a failure.

Usage: NUMBA_BOUNDSCHECK=1 python -m tests.formats.fuzz ROUNDS [SEED]
"""

import contextlib
import os
import random
import sys
import tempfile
import warnings
from pathlib import Path

import numpy as np

import selana
from selana.selection.front_ends import front_end
from selana.selection.keywords import POSITION_TYPES, all_keywords
from selana.selection.words import OPERATORS, PARAMETERS
from tests.formats import engine_texts
from tests.formats.test_text_files import G96, GRO, PDB, TABLES
from tests.support import DATA, public_file

WATER = DATA / "water"
ODD_WORDS = [
    b"\xff\xff\xff\xff",
    b"\x7f\xff\xff\xff",
    b"\x80\0\0\0",
    b"\x7f\xc0\0\0",
    b"\0\0\0\0",
    b"\0\0\0\1",
    b"\x4e\x6e\x6b\x28",
]
ODD_TEXT = [b"nan", b"1e99", b"-", b"\n", b" ", b"99999999999", b"\xc3", b"END\n", b"&\n", b'"', b"."]
FOREIGN = {
    "vmd": ['water within 3 of name "O.*"', "same residue as ( x * 2 < 9 )", "resid 1 to 5 and nearest 3 to index 0"],
    "mda": ["byres around 3 name O*", "cylayer 1 5 4 -4 resid 1:5", "prop abs z < 9 or point 1 2 3 4"],
}
WORDS = [*all_keywords(), *POSITION_TYPES[:6], *OPERATORS, *sorted(PARAMETERS), "OW", "SOL", "water", "a"]
WORDS += [
    *"()[],{}<=+-*/^;~",
    "0",
    "1",
    "2",
    "0.3",
    "1e30",
    "1e-30",
    "1e999",
    "99999999999999999999",
    '"H*"',
    '"("',
    '""',
]


def damaged(data, dice, text):
    data = bytearray(data)
    for _ in range(dice.choice([1, 1, 2, 8])):
        at = dice.randrange(min(len(data), dice.choice([130, 3000, len(data)])) or 1)
        if text:
            data[at : at + dice.randrange(5)] = dice.choice(ODD_TEXT)
        else:
            data[at - at % 4 : at - at % 4 + 4] = dice.choice(
                [*ODD_WORDS, dice.randbytes(4), bytes([0, 0, 0, dice.randrange(256)])]
            )
    return data[: dice.randrange(len(data) + 1)] if dice.random() < 0.15 else data


def use(system):
    near = system.select("within 0.4 of atomnr 1 2 or distance from cog of all pbc < 0.3")
    for frame in system:
        frame.pairs(frame[near], frame[near], 0.5)
        frame.nearest(frame[near], frame[near][:2])


def samples():
    def structure(path):
        use(selana.load(path, None if path.suffix == ".tpr" else path))

    def trajectory(path):
        use(selana.load(WATER / "topol.tpr", path))

    def with_prmtop(path):
        use(selana.load("seed.prmtop", path))

    def prmtop(path):
        use(selana.load(path, "seed.mdcrd"))

    Path("seed.prmtop").write_text(engine_texts.prmtop())
    Path("seed.mdcrd").write_text(engine_texts.mdcrd())
    selana.Matrix(np.arange(3), np.arange(4), np.eye(3, 4), levels=5).save("seed.xpm")
    return [
        ("a.xtc", (WATER / "traj.xtc").read_bytes()[:7200], trajectory),
        ("a.trr", (WATER / "traj.trr").read_bytes()[:40000], trajectory),
        ("a.tpr", (WATER / "topol.tpr").read_bytes(), structure),
        ("a.tpr", public_file("tprs/virtual_sites/extra-interactions-4.0.7.tpr").read_bytes(), structure),
        *((f"a.{suffix}", 2 * text.encode(), structure) for suffix, text in (("gro", GRO), ("pdb", PDB), ("g96", G96))),
        *((name, text.encode(), structure) for name, text in engine_texts.STRUCTURES.items()),
        ("a.mdcrd", engine_texts.mdcrd().encode(), with_prmtop),
        ("a.rst7", engine_texts.restart().encode(), with_prmtop),
        ("a.prmtop", engine_texts.prmtop().encode(), prmtop),
        *(("a.xvg", text.encode(), selana.read_tables) for text in TABLES.values()),
        ("a.ndx", b"[ a ]\n1 2 3\n[ b ]\n4\n", lambda path: selana.load(WATER / "topol.tpr", index=path).select("0")),
        ("a.xpm", Path("seed.xpm").read_bytes(), selana.read_matrices),
    ]


def main(rounds, seed):
    dice, files, water = random.Random(seed), samples(), selana.load(WATER / "topol.tpr")
    examples = [
        keyword.example.replace("protein", "resnr 1").replace("NA", "SOL").split()
        for keyword in all_keywords().values()
    ]
    outcomes = {"accepted": 0, "tried": 0}
    for _ in range(rounds):
        for name, data, read in files:
            Path(name).write_bytes(damaged(data, dice, name[2:] not in ("xtc", "trr", "tpr")))
            outcomes["tried"] += 1
            with contextlib.suppress(selana.SelanaError):
                read(Path(name))
                outcomes["accepted"] += 1
        for prefix in ["", "", "", "vmd", "mda"] * 3:
            others = [*front_end(prefix).vocabulary, *"()13", "CA", "1:5"] if prefix else WORDS
            words = list(dice.choice(FOREIGN[prefix]).split() if prefix else dice.choice(examples))
            for _ in range(dice.choice([1, 1, 2])):
                at = dice.randrange(len(words) + 1)
                words[at : at + dice.randrange(2)] = dice.choice([[dice.choice(others)], dice.choice(examples)])
            try:
                with contextlib.suppress(selana.SelanaError):
                    water[0][water.select(f"{prefix}:" * bool(prefix) + " ".join(words))]
            except Exception as error:
                error.add_note(" ".join(words))
                raise
    print(f"{outcomes['accepted']} of {outcomes['tried']} damaged files were accepted")


if __name__ == "__main__":
    warnings.simplefilter("error")
    warnings.simplefilter("ignore", selana.SelanaWarning)
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        main(int(sys.argv[1]), int(sys.argv[2]) if sys.argv[2:] else 0)

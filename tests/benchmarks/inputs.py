"""The benchmarks' systems, each made once in the temporary folder."""

import itertools
import shutil
import struct
import subprocess
import tempfile
from pathlib import Path

from tests.support import DATA, ROOT, public_file

SPACING = 10.0  # ps
KINASE_FRAMES = 10_000
WATER_TOPOLOGY = '#include "oplsaa.ff/forcefield.itp"\n#include "oplsaa.ff/spce.itp"\n[system]\nwater\n[molecules]\n'


def made_once(make):
    def folder_of(*arguments):
        folder = Path(tempfile.gettempdir(), "selana-benchmarks", "-".join([make.__name__, *map(str, arguments)]))
        if not (folder / "complete").exists():
            folder.mkdir(parents=True, exist_ok=True)
            make(folder, *arguments)
            (folder / "complete").touch()
        return folder

    return folder_of


def cycle(source, target, count):
    """Repeat the frames of an .xtc, with steps and times that run on."""
    data, frames, start = source.read_bytes(), [], 0
    while start < len(data):
        (packed,) = struct.unpack_from(">i", data, start + 88)
        frames.append(data[start : (start := start + 92 + packed + -packed % 4)])
    with target.open("wb") as file:
        for step, frame in zip(range(count), itertools.cycle(frames)):
            file.writelines([frame[:8], struct.pack(">if", step, step * SPACING), frame[16:]])


@made_once
def kinase(folder):
    """Adenylate kinase in water, from MDAnalysisTests: 47,681 atoms in a dodecahedron."""
    shutil.copyfile(public_file("adk_oplsaa.tpr"), folder / "topol.tpr")
    shutil.copyfile(public_file("adk_oplsaa.gro"), folder / "conf.gro")
    cycle(public_file("adk_oplsaa.xtc"), folder / "traj.xtc", KINASE_FRAMES)


@made_once
def peptides(folder):
    """The example's peptides without their solvent."""
    gmx(folder, f"convert-tpr -s {ROOT}/selana/example/topol.tpr -o topol.tpr", "Protein")
    cycle(DATA / "peptide" / "protein.xtc", folder / "traj.xtc", 100_000)


@made_once
def water(folder, atoms):
    """A cube of water with about so many atoms."""
    edge = (atoms / 99) ** (1 / 3)
    (folder / "topol.top").write_text(WATER_TOPOLOGY)
    (folder / "grompp.mdp").touch()
    gmx(folder, f"solvate -cs spc216 -box {edge} {edge} {edge} -p topol.top -o conf.gro")
    gmx(folder, "grompp -maxwarn 9")
    gmx(folder, "trjconv -f conf.gro -o one.xtc")
    cycle(folder / "one.xtc", folder / "traj.xtc", 200)


def gmx(folder, line, answers=""):
    command = ["gmx", "-nobackup", *line.split()]
    subprocess.run(command, cwd=folder, input=answers.encode(), capture_output=True, check=True)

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
def tiled(folder, system, x, y, z, frames):
    """Copies of a test system side by side. It has only a .gro, so its bonds must be inferred."""
    source = ROOT / "selana" / "example" if system == "peptide" else DATA / system
    gmx(folder, f"trjconv -s {source}/topol.tpr -f {source}/traj.xtc -dump 0 -pbc mol -o one.gro", "System")
    gmx(folder, f"genconf -f one.gro -nbox {x} {y} {z} -o conf.gro")
    gmx(folder, "trjconv -f conf.gro -o one.xtc")
    cycle(folder / "one.xtc", folder / "traj.xtc", frames)


def gmx(folder, line, answers=""):
    command = ["gmx", "-nobackup", *line.split()]
    subprocess.run(command, cwd=folder, input=answers.encode(), capture_output=True, check=True)

"""What several test files share: the test systems, hand-made ones, and slow, plain geometry."""

import gzip
import itertools
import os
import shutil
import sys
from importlib.util import find_spec
from pathlib import Path

import numpy as np

import selana
from selana.formats.trr import write_trr_frame

ROOT = Path(__file__).resolve().parent.parent
DATA = ROOT / "tests" / "data"
WITH_SELANA = {
    **os.environ,
    "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}",
    "MPLBACKEND": "agg",
}


def lay_out(system, folder):
    """Put the files of the peptide, water or bilayer system into a folder."""
    example = list((ROOT / "selana" / "example").iterdir()) if system == "peptide" else []
    for source in [*(DATA / system).iterdir(), *example]:
        if source.suffix == ".gz":
            (folder / source.stem).write_bytes(gzip.decompress(source.read_bytes()))
        else:
            shutil.copyfile(source, folder / source.name)
    return folder


def public_file(name):
    """A file of the MDAnalysisTests package."""
    return Path(find_spec("MDAnalysisTests").origin).parent / "data" / name


def argon_atoms(count):
    """For `write_gro` and `made_up`: each atom is a residue of its own."""
    return [(number + 1, "AR", "AR") for number in range(count)]


def write_gro(path, atoms, xyz, box=(10, 10, 10)):
    """`atoms` are (residue number, residue name, atom name)."""
    rows = [
        f"{number:5d}{residue:<5}{name:>5}{i:5d}{x:8.3f}{y:8.3f}{z:8.3f}"
        for i, ((number, residue, name), (x, y, z)) in enumerate(zip(atoms, xyz, strict=True), 1)
    ]
    Path(path).write_text("\n".join(["made up", str(len(rows)), *rows, " ".join(map(str, box)), ""]))
    return Path(path)


def write_trr(path, frames, boxes=(10, 10, 10), times=None):
    """`boxes` is three edges, one box, or a box for each frame."""
    boxes = np.broadcast_to(np.diag(boxes) if np.ndim(boxes) == 1 else boxes, (len(frames), 3, 3))
    with Path(path).open("wb") as file:
        for step, (xyz, box) in enumerate(zip(frames, boxes, strict=True)):
            write_trr_frame(file, np.asarray(xyz), box, step if times is None else times[step], step)
    return Path(path)


def made_up(folder, atoms, frames, boxes=(10, 10, 10), times=None):
    """A system from lists of atoms and coordinates, written as conf.gro and traj.trr."""
    structure = write_gro(folder / "conf.gro", atoms, frames[0], boxes if np.ndim(boxes) == 1 else (10, 10, 10))
    return selana.load(structure, write_trr(folder / "traj.trr", frames, boxes, times))


def coordinates(system, text="all"):
    """Of a selection in all frames."""
    selection = system.select(text)
    return np.concatenate([block[selection] for block in system.blocks(selection)])


def numbers_in(path):
    """The rows of an .xvg file."""
    return np.loadtxt(path, comments=("#", "@", "&"), ndmin=2)


def brute_nearest_images(vectors, box, reach=2):
    """The shortest of the images within `reach` boxes of each vector, after rounding it into the box."""
    vectors, box = np.asarray(vectors, float), np.asarray(box, float)
    vectors = vectors - np.rint(vectors @ np.linalg.pinv(box)) @ box
    best = vectors.copy()
    for shift in np.array(list(itertools.product(range(-reach, reach + 1), repeat=3))) @ box:
        closer = ((vectors + shift) ** 2).sum(axis=-1) < (best**2).sum(axis=-1)
        best[closer] = (vectors + shift)[closer]
    return best


def brute_distances(first, second, box, reach=2):
    gaps = np.asarray(second, float)[None] - np.asarray(first, float)[:, None]
    return np.linalg.norm(brute_nearest_images(gaps, box, reach), axis=-1)

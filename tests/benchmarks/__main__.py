"""`make bench`: prints the tables of docs/performance.md, and draws its chart. Needs `gmx` and an idle machine."""

import argparse
import shutil
import statistics
import sys
import tempfile
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from tests.benchmarks import inputs
from tests.benchmarks.timing import Job, command, median, of_script, run
from tests.support import ROOT

POLAR = 'group Protein and name "[NO].*"'
JOBS = {
    "distance": Job(10_000, "distance -oav -select 'com of resindex 1 to 30 plus com of resindex 120 to 160'"),
    "within": Job(4_000, "select -os -select 'name OW and within 0.5005 of group Protein'"),
    "shell": Job(2_000, f"select -os -select 'resname SOL and same residue as within 0.3505 of ({POLAR})'"),
    "pairdist": Job(1_000, "pairdist -o -cutoff 1 -refgrouping res -ref Protein -sel 'name OW'"),
    "gangle": Job(5_000, "gangle -oh -g1 plane -g2 z -group1 'name OW HW1 HW2'"),
    "rdf": Job(100, "rdf -rmax 1.2 -ref 'name OW' -sel 'name OW'"),
    "rms": Job(10_000, "rms", "Backbone Protein"),
    "rms-matrix": Job(2_000, "rms -m", "C-alpha C-alpha"),
    "hbond": Job(200, "hbond -num", "Protein SOL"),
    "mindist": Job(10, "mindist -od -on", "Protein SOL"),
    "mdmat": Job(300, "mdmat -mean", "Protein"),
    "covar": Job(2_000, "covar", "Backbone Backbone"),
    "density": Job(10_000, "density", "System"),
    "msd": Job(1_000, "msd -o -sel 'name OW'"),
    "rmsf": Job(10_000, "rmsf -res", "Protein"),
    "gyrate": Job(10_000, "gyrate", "Protein"),
    "sasa": Job(1_000, "sasa", "Protein"),
    "strip": Job(10_000, "trjconv -pbc whole", "Protein"),
    "center": Job(3_000, "trjconv -pbc mol -center -ur compact", "Protein System"),
    "fit": Job(5_000, "trjconv -fit rot+trans", "Backbone System"),
    "cluster": Job(2_500, "cluster -sz -cutoff 0.125", "C-alpha"),
}
GROWING = {
    "select": "select -os -select 'name OW and within 0.5 of protein'",
    "trjconv": "trjconv -sel all -treat 'whole; center protein; wrap mol; fit backbone'",
    "hbond": "hbond -ref protein -sel water",
    "sasa": "sasa -surface protein",
    "contacts": "contacts -ref protein -sel water -or",
    "densmap": "densmap -sel water",
    "spatial": "spatial -sel 'name OW' -bin 0.2 -o water.mrc",
    "membrane": "membrane -heads 'resname DOL and name O' -oapl",
    "report": "report",
}
LIBRARIES = ("MDAnalysis", "mdtraj", "MolAR")


def header(*titles):
    print()
    row(*titles)
    print("|---" * len(titles) + "|")


def row(*cells):
    print("| " + " | ".join("" if cell is None else str(cell) for cell in cells) + " |", flush=True)


def ours(job, folder, flags="", runs=3):
    return median(*command("selana", job._replace(line=f"{job.line} {flags}"), folder), runs)


def beside_others(names, patience):
    header("Job", "Frames", "selana", "MB", "One thread", "gmx", "gmx / selana", *LIBRARIES)
    folder, costs = inputs.kinase(), {}
    for name in names:
        job = JOBS[name]
        ours(job._replace(frames=10), folder, runs=1)  # compiles
        own, alone, gmx = ours(job, folder), ours(job, folder, "-nt 1", 1), run(*command("gmx", job, folder))
        others = {library: of_script(library, name, job, folder, patience) for library in LIBRARIES}
        costs[name] = {"selana": own, "gmx": gmx, **others}
        ratio = f"{gmx.seconds / own.seconds:.1f}"
        row(name, f"{job.frames:,}", own, round(own.megabytes), alone, gmx, ratio, *others.values())
    mean = statistics.geometric_mean(each["gmx"].seconds / each["selana"].seconds for each in costs.values())
    print(f"\nGeometric mean of gmx / selana: {mean:.1f}")
    return costs


def draw(costs, path):
    figure = Figure((7, 6), layout="constrained")
    axes = figure.subplots()
    for program, marker in zip(("selana", "gmx", *LIBRARIES), "osD^v", strict=True):
        seconds = [each[program].seconds if each[program] else np.nan for each in costs.values()]
        axes.plot(seconds, list(costs), marker, label=program)
    axes.set(xscale="log", xlabel="Time of the whole process (s)", ylim=(len(costs) - 0.5, -0.5))
    axes.grid(color="0.9")
    figure.legend(loc="outside upper center", ncols=5, frameon=False)
    figure.savefig(path, dpi=110)


def many_small_frames():
    header("100,000 small frames", "selana", "gmx")
    for job in (
        Job(100_000, "distance -oav -select 'com of resname TYR plus com of resname TRP'"),
        Job(100_000, "gyrate", "Protein"),
        Job(100_000, "rms", "Backbone Protein"),
    ):
        row(job.line.split()[0], ours(job, inputs.peptides()), run(*command("gmx", job, inputs.peptides())))


def scaling():
    header("Job", "Small", "MB", "Ten times the frames", "MB", "Ten times the atoms", "MB")
    for name, line in GROWING.items():
        system, z = ("bilayer", 1) if name == "membrane" else ("peptide", 2)
        small, large = inputs.tiled(system, 2, 2, z, 1000), inputs.tiled(system, 8, 5, z, 100)
        ours(Job(3, line), small, runs=1)  # compiles
        costs = [ours(Job(frames, line), each, runs=1) for each, frames in ((small, 100), (small, 1000), (large, 100))]
        row(name, *(cell for cost in costs for cell in (cost, round(cost.megabytes))))


def one_pass():
    header("10,000 frames", "selana")
    jobs = [JOBS["distance"], Job(0, "gyrate", "Protein"), JOBS["rms"], Job(0, "rmsf", "Protein"), JOBS["within"]]
    for job in jobs:
        row(job.line.split()[0], ours(job._replace(frames=10_000), inputs.kinase()))
    with tempfile.TemporaryDirectory() as folder:
        batch = Path(folder, "jobs.txt")
        batch.write_text("".join(f"echo {job.answers} | {job.line}\n" for job in jobs))
        row("all five in a batch", ours(Job(10_000, f"batch {batch}"), inputs.kinase()))


def start_up():
    header("Start-up", "selana")
    small = "selana distance -example -select 'com of resname TYR plus com of resname TRP' -oav"
    row("`selana -h`", median("selana -h"))
    row("`distance -example`", median(small))
    with tempfile.TemporaryDirectory() as empty:
        row("the same, on the first run", run(small, NUMBA_CACHE_DIR=empty))
    with tempfile.TemporaryDirectory() as empty:
        row("`selana compile`", run("selana compile", NUMBA_CACHE_DIR=empty))


REGIMES = {each.__name__: each for each in (many_small_frames, scaling, one_pass, start_up)}

parser = argparse.ArgumentParser("python -m tests.benchmarks", description=__doc__)
parser.add_argument("names", nargs="*", default=[*JOBS, *REGIMES], help=f"only these, of {' '.join(JOBS | REGIMES)}")
parser.add_argument("--patience", type=float, default=2, help="seconds after which another library is extrapolated")
arguments = parser.parse_args()
if unknown := set(arguments.names) - {*JOBS, *REGIMES}:
    parser.error(f"there is no benchmark {unknown.pop()}")
if not shutil.which("gmx"):
    sys.exit("The benchmarks need GROMACS's gmx on the PATH.")
if chosen := [name for name in arguments.names if name in JOBS]:
    measured = beside_others(chosen, arguments.patience)
    if len(chosen) == len(JOBS):
        draw(measured, ROOT / "docs" / "speed.png")
for name in arguments.names:
    if name in REGIMES:
        REGIMES[name]()

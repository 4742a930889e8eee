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
from tests.benchmarks.timing import Cost, Job, command, median, of_script, run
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
}
LONG = {  # frames that take one thread about 15 seconds
    "distance": 500_000, "within": 25_000, "shell": 15_000, "pairdist": 15_000, "gangle": 30_000, "rdf": 1_500,
    "rms": 300_000, "rms-matrix": 13_000, "hbond": 10_000, "mindist": 3_000, "mdmat": 4_000, "covar": 100_000,
    "density": 50_000, "msd": 10_000,
}  # fmt: skip
PAIRS = 7  # of runs with one thread and with two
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
    figure = Figure((7, 5), layout="constrained")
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
    header("Atoms", "Frames", "selana", "MB")
    for atoms, frames in ((100_000, 200), (1_000_000, 1), (1_000_000, 20), (1_000_000, 200)):
        job = Job(frames, "select -os -select 'name OW and within 0.5 of resindex 1 to 1000'")
        cost = ours(job, inputs.water(atoms))
        row(f"{atoms:,}", frames, cost, round(cost.megabytes))


def one_pass():
    header("10,000 frames", "selana")
    jobs = [JOBS["distance"], Job(0, "gyrate", "Protein"), JOBS["rms"], Job(0, "rmsf", "Protein"), JOBS["within"]]
    for job in jobs:
        row(job.line.split()[0], ours(job._replace(frames=10_000), inputs.kinase()))
    with tempfile.TemporaryDirectory() as folder:
        batch = Path(folder, "jobs.txt")
        batch.write_text("".join(f"echo {job.answers} | {job.line}\n" for job in jobs))
        row("all five in a batch", ours(Job(10_000, f"batch {batch}"), inputs.kinase()))


def two_threads():
    header("Long job", "Frames", "One thread", "Two threads", "Gain", "Range of the pairs", "Busy cores")
    for name, frames in LONG.items():
        job = JOBS[name]._replace(frames=frames)
        ours(job, inputs.kinase(), runs=1)  # compiles, and fills the page cache
        # Taking turns evens out the machine's drift.
        pairs = [[ours(job, inputs.kinase(), f"-nt {nt}", 1) for nt in (1, 2)] for _ in range(PAIRS)]
        seconds = np.array([[cost.seconds for cost in pair] for pair in pairs])
        (one, two), gains = seconds.mean(axis=0), seconds[:, 0] / seconds[:, 1]
        spread, busy = f"{gains.min():.2f} to {gains.max():.2f}", np.mean([pair[1].busy_cores for pair in pairs])
        row(name, f"{frames:,}", Cost(one), Cost(two), f"{one / two:.2f}", spread, f"{busy:.2f}")


def writing():
    header("trjconv", "Frames", "selana", "MB", "gmx", "gmx / selana")
    jobs = [
        Job(10_000, "trjconv -pbc whole", "Protein"),
        Job(3_000, "trjconv -pbc mol -center -ur compact", "Protein System"),
        Job(5_000, "trjconv -fit rot+trans", "Backbone System"),
    ]
    for job in jobs:
        own, gmx = ours(job, inputs.kinase()), run(*command("gmx", job, inputs.kinase()))
        name = f"`{job.line.partition(' ')[2]}`, writing {job.answers.split()[-1]}"
        row(name, f"{job.frames:,}", own, round(own.megabytes), gmx, f"{gmx.seconds / own.seconds:.1f}")


def mda_shells():
    header("`mda:` selection", "Frames", "selana", "MDAnalysis", "MDAnalysis / selana")
    for name, text in (
        ("within", "name OW and around 5.005 protein"),
        ("shell", "resname SOL and byres around 3.505 (protein and name N* O*)"),
    ):
        job = JOBS[name]._replace(line=f"select -os -select 'mda: {text}'")
        own, theirs = (
            ours(job, inputs.kinase()),
            of_script("MDAnalysis", name, job, inputs.kinase(), arguments.patience),
        )
        row(f"`{text}`", f"{job.frames:,}", own, theirs, f"{theirs.seconds / own.seconds:.0f}")


def start_up():
    header("Start-up", "selana")
    small = "selana distance -example -select 'com of resname TYR plus com of resname TRP' -oav"
    row("`selana -h`", median("selana -h"))
    row("`distance -example`", median(small))
    with tempfile.TemporaryDirectory() as empty:
        row("the same, on the first run", run(small, NUMBA_CACHE_DIR=empty))


REGIMES = {
    each.__name__: each for each in (writing, mda_shells, many_small_frames, scaling, one_pass, two_threads, start_up)
}

parser = argparse.ArgumentParser("python -m tests.benchmarks", description=__doc__)
parser.add_argument("names", nargs="*", default=[*JOBS, *REGIMES], help=f"only these, of {' '.join(JOBS | REGIMES)}")
parser.add_argument("--patience", type=float, default=4, help="seconds after which another library is extrapolated")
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

"""Cut the test data and the shipped example from the project's full simulations. Needs `gmx`.

Usage: python tests/data/cut.py FOLDER   (the folder that holds peptide/, water/ and bilayer/)
"""

import gzip
import shutil
import subprocess
import sys
from pathlib import Path

HERE = Path(__file__).resolve().parent
EXAMPLE = HERE.parent.parent / "selana" / "example"  # also the tests' peptide/topol.tpr and peptide/traj.xtc

COPIED = ["peptide/ener.edr", "water/topol.tpr", "bilayer/topol.tpr", "bilayer/tails.ndx"]
PACKED = ["peptide/index.ndx", "peptide/conf.gro", "peptide/conf.pdb"]
THINNED = {
    "peptide/protein.xtc": "trjconv -dt 0.8",
    "water/traj.xtc": "trjconv -e 20",
    "water/traj.trr": "trjconv -e 0.405 -force",
    "water/ener.edr": "eneconv -e 20",
    "bilayer/traj.xtc": "trjconv -dt 4",
}


def thin(command, source, target):
    subprocess.run(["gmx", "-quiet", "-nobackup", *command.split(), "-f", source, "-o", target], check=True)


def main(full):
    for system in ("peptide", "water", "bilayer"):
        (HERE / system).mkdir(exist_ok=True)
    shutil.copyfile(full / "peptide/topol.tpr", EXAMPLE / "topol.tpr")
    thin("trjconv -dt 4", full / "peptide/traj.xtc", EXAMPLE / "traj.xtc")
    for name in COPIED:
        shutil.copyfile(full / name, HERE / name)
    for name in PACKED:
        (HERE / f"{name}.gz").write_bytes(gzip.compress((full / name).read_bytes(), mtime=0))
    for name, command in THINNED.items():
        thin(command, full / name, HERE / name)


if __name__ == "__main__":
    main(Path(sys.argv[1]))

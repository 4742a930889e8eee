"""The jobs in MolAR: `python with_molar.py JOB FOLDER FRAMES` prints the mean of the result."""

import itertools
import sys

import numpy as np
import pymolar

JOB, FOLDER, FRAMES = sys.argv[1], sys.argv[2], int(sys.argv[3])
system = pymolar.System(f"{FOLDER}/conf.gro")  # its wheel reads no .tpr
protein, oxygens = system("protein"), system("name OW")
BACKBONE = "protein and name N CA C"


def frames():
    for state in itertools.islice(pymolar.FileHandler(f"{FOLDER}/traj.xtc", "r"), FRAMES):
        system.replace_state_deep(state)
        yield


def make_whole(chain, box):
    """Each atom goes next to the one before it. `unwrap_simple` fails, as this protein spans over half the box."""
    matrix, xyz = box.get_matrix(), chain.coords
    jumps = np.rint(np.linalg.inv(matrix) @ np.diff(xyz, prepend=xyz[:, :1]))
    chain.coords = np.asfortranarray(xyz - matrix @ jumps.cumsum(axis=1))


def whole_frames():
    for _ in frames():
        make_whole(protein, system.box)
        yield


def reference():
    other = pymolar.System(f"{FOLDER}/conf.gro")
    make_whole(other("protein"), other.box)
    return other


def near(cutoff, *selections):
    return pymolar.distance_search(cutoff, *selections, dims=pymolar.PBC_FULL)


def nearest_images(vectors):
    """For short vectors of the shape (3, n)."""
    matrix = system.box.get_matrix()
    return vectors - matrix @ np.rint(np.linalg.inv(matrix) @ vectors)


def job_distance():
    first, second = system("resindex 0:29"), system("resindex 119:159")
    full = pymolar.PBC_FULL
    return [system.box.distance(first.com(full), second.com(full), full) for _ in frames()]


def job_within():
    return [len(system("name OW and within 0.5005 pbc of protein")) for _ in frames()]


def job_shell():
    text = "resname SOL and same residue as within 0.3505 pbc of (protein and name /[NO].*/)"
    return [len(system(text)) for _ in frames()]


def job_pairdist():
    residues, rows = np.array([atom.resindex for atom in protein]), []
    for _ in frames():
        pairs, gaps = near(1.0, protein, oxygens)
        rows.append(np.ones(residues.max() + 1, np.float32))
        np.minimum.at(rows[-1], residues[pairs[:, 0]], gaps)
    return rows


def job_gangle():
    hydrogens, counts = (system("name HW1"), system("name HW2")), np.zeros(180)
    for _ in frames():
        origins = oxygens.coords
        normals = np.cross(*(nearest_images(each.coords - origins) for each in hydrogens), axis=0)
        counts += np.histogram(np.degrees(np.arccos(normals[2] / np.linalg.norm(normals, axis=0))), 180, (0, 180))[0]
    return counts / counts.sum()


def job_rdf():
    counts = sum(np.histogram(near(1.2, oxygens)[1], 600, (0, 1.2))[0] for _ in frames())
    shells = np.diff(4 / 3 * np.pi * np.linspace(0, 1.2, 601) ** 3)
    return counts / FRAMES / shells * 2 * np.linalg.det(system.box.get_matrix()) / len(oxygens) ** 2


def job_rms():
    start, rows = reference(), []
    fitted, targets = system(BACKBONE), (start(BACKBONE), start("protein"))
    for _ in whole_frames():
        protein.apply_transform(pymolar.fit_transform(fitted, targets[0]))
        rows.append(pymolar.rmsd_mw(protein, targets[1]))
    return rows


def job_rms_matrix():
    alphas = system("protein and name CA")
    snapshots = [alphas.coords for _ in whole_frames()]
    targets, row = reference()("protein and name CA"), []
    for number, snapshot in enumerate(snapshots):
        targets.coords = snapshot
        for earlier in snapshots[:number]:
            alphas.coords = earlier
            alphas.apply_transform(pymolar.fit_transform(alphas, targets))
            row.append(pymolar.rmsd_mw(alphas, targets))
    return row


def job_hbond():
    atoms, polar, counts = system(), system("protein and name /[NO].*/"), []
    is_hydrogen = np.array([atom.name.startswith("H") for atom in atoms] + [False] * 3)
    for _ in frames():
        pairs, xyz = near(0.35, polar, oxygens)[0].astype(int), atoms.coords
        donors, acceptors = np.concatenate([pairs, pairs[:, ::-1]]).T
        bonded, own = np.zeros(len(donors), bool), np.ones(len(donors), bool)
        for step in (1, 2, 3):  # a donor's hydrogens follow it
            own &= is_hydrogen[donors + step]
            ends = (donors[own] + step, acceptors[own])
            arm, bond = (nearest_images(xyz[:, each] - xyz[:, donors[own]]) for each in ends)
            lengths = np.linalg.norm(arm, axis=0) * np.linalg.norm(bond, axis=0)
            bonded[own] |= (arm * bond).sum(axis=0) >= np.cos(np.radians(30)) * lengths
        counts.append(bonded.sum())
    return counts


def job_mindist():
    water = system("resname SOL")
    return [near(0.6, protein, water)[1].min() for _ in frames()]


def job_mdmat():
    residues, total = np.array([atom.resindex for atom in protein]), 0
    size = residues.max() + 1
    for _ in frames():
        pairs, gaps = near(1.5, protein)
        least = np.full(size * size, 1.5, np.float32)
        np.minimum.at(least, residues[pairs[:, 0]] * size + residues[pairs[:, 1]], gaps)
        total += np.minimum(least.reshape(size, size), least.reshape(size, size).T)
    return total / FRAMES


def job_covar():
    fitted = system(BACKBONE)
    rows = [fitted.coords.ravel() for _ in fitted_frames(fitted)]
    return np.linalg.eigh(np.cov(np.transpose(rows)))[0]


def job_density():
    atoms, total = system(), 0
    masses = np.array([atom.mass for atom in atoms])
    for _ in frames():
        box = system.box.get_matrix()
        total += np.histogram(atoms.coords[2] / box[2, 2] % 1, 50, (0, 1), weights=masses)[0] * 50 / np.linalg.det(box)
    return total / FRAMES * 1.66054


def fitted_frames(moved):
    fitted, target = system(BACKBONE), reference()(BACKBONE)
    for _ in whole_frames():
        moved.apply_transform(pymolar.fit_transform(fitted, target))
        yield


def job_rmsf():
    return np.sqrt(np.var([protein.coords for _ in fitted_frames(protein)], axis=0).sum(axis=0))


def job_gyrate():
    return [protein.gyration() for _ in whole_frames()]


def written(atoms, steps):
    file = pymolar.FileHandler("out.xtc", "w")
    for _ in steps:
        file.write_state(atoms)
    return atoms.coords


def job_strip():
    return written(protein, whole_frames())


def job_fit():
    return written(system(), fitted_frames(system()))


print(np.mean(globals()[f"job_{JOB.replace('-', '_')}"]()))

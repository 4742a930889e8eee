"""The jobs in MDAnalysis: `python with_mdanalysis.py JOB FOLDER FRAMES` prints the mean of the result."""

import sys

import MDAnalysis
import numpy as np
from MDAnalysis import transformations
from MDAnalysis.analysis import diffusionmap, hydrogenbonds, msd, pca, rdf, rms
from MDAnalysis.lib import distances
from scipy.sparse.csgraph import connected_components

JOB, FOLDER, FRAMES = sys.argv[1], sys.argv[2], int(sys.argv[3])
universe = MDAnalysis.Universe(f"{FOLDER}/topol.tpr", f"{FOLDER}/traj.xtc")
protein, oxygens = universe.select_atoms("protein"), universe.select_atoms("name OW")
BACKBONE = "protein and name N CA C"


def frames():
    return universe.trajectory[:FRAMES]


def make_protein_whole():
    universe.trajectory.add_transformations(transformations.unwrap(protein))


def sizes_of(text):
    selection = universe.select_atoms(text, updating=True)
    return [len(selection) for _ in frames()]


def job_distance():
    make_protein_whole()
    first, second = universe.residues[:30].atoms, universe.residues[119:160].atoms
    return [distances.calc_bonds(first.center_of_mass(), second.center_of_mass(), f.dimensions) / 10 for f in frames()]


def job_within():
    return sizes_of("name OW and around 5.005 protein")


def job_shell():
    return sizes_of("resname SOL and byres around 3.505 (protein and name N* O*)")


def job_pairdist():
    rows = []
    for frame in frames():
        pairs, gaps = distances.capped_distance(protein.positions, oxygens.positions, 10, box=frame.dimensions)
        rows.append(np.full(protein.n_residues, 1.0))
        np.minimum.at(rows[-1], protein.resindices[pairs[:, 0]], gaps / 10)
    return rows


def job_gangle():
    hydrogens, counts = [universe.select_atoms(f"name {name}") for name in ("HW1", "HW2")], np.zeros(180)
    for frame in frames():
        bonds = [distances.minimize_vectors(each.positions - oxygens.positions, frame.dimensions) for each in hydrogens]
        normals = np.cross(*bonds)
        angles = np.degrees(np.arccos(normals[:, 2] / np.linalg.norm(normals, axis=1)))
        counts += np.histogram(angles, 180, (0, 180))[0]
    return counts / counts.sum()


def job_rdf():
    analysis = rdf.InterRDF(oxygens, oxygens, nbins=600, range=(0, 12), exclusion_block=(1, 1))
    return analysis.run(stop=FRAMES).results.rdf


def job_rms():
    make_protein_whole()
    analysis = rms.RMSD(universe, select=BACKBONE, groupselections=["protein"], weights="mass")
    return analysis.run(stop=FRAMES).results.rmsd[:, 3] / 10


def job_rms_matrix():
    make_protein_whole()
    alphas = protein.select_atoms("name CA")
    small = MDAnalysis.Merge(alphas).load_new(np.array([alphas.positions for _ in frames()]))
    analysis = diffusionmap.DistanceMatrix(small, metric=lambda a, b, weights: rms.rmsd(a, b, superposition=True))
    return analysis.run().results.dist_matrix / 10


def job_hbond():
    analysis = hydrogenbonds.HydrogenBondAnalysis(
        universe,
        hydrogens_sel="name H* and bonded name N* O*",
        acceptors_sel="name N* O* and not resname NA*",
        between=["protein", "resname SOL"],
        d_a_cutoff=3.5,
        d_h_a_angle_cutoff=140,  # about what 30 degrees at the donor amounts to
        update_selections=False,
    )
    return analysis.run(stop=FRAMES).count_by_time()


def job_mindist():
    water = universe.select_atoms("resname SOL")
    found = (distances.capped_distance(protein.positions, water.positions, 6, box=f.dimensions) for f in frames())
    return [gaps.min() / 10 for _, gaps in found]


def job_mdmat():
    make_protein_whole()
    starts, total = np.unique(protein.resindices, return_index=True)[1], 0
    for _ in frames():
        gaps = distances.distance_array(protein.positions, protein.positions)
        total += np.minimum.reduceat(np.minimum.reduceat(gaps, starts, axis=1), starts)
    return np.minimum(total / FRAMES / 10, 1.5)


def job_covar():
    make_protein_whole()
    return pca.PCA(universe, select=BACKBONE, align=True).run(stop=FRAMES).results.variance / 100


def job_density():
    masses, total = universe.atoms.masses, 0
    for frame in frames():
        heights = universe.atoms.positions[:, 2] / frame.triclinic_dimensions[2, 2] % 1
        total += np.histogram(heights, 50, (0, 1), weights=masses)[0] * 50 / frame.volume
    return total / FRAMES * 1660.54


def job_msd():
    universe.trajectory.add_transformations(transformations.NoJump())
    return msd.EinsteinMSD(oxygens, fft=True).run(stop=FRAMES).results.timeseries / 100


def job_rmsf():
    backbone = universe.select_atoms(BACKBONE)
    universe.trajectory.add_transformations(transformations.unwrap(protein), fit_on(backbone))
    return rms.RMSF(protein).run(stop=FRAMES).results.rmsf / 10


def fit_on(atoms):
    return transformations.fit_rot_trans(atoms, MDAnalysis.Merge(atoms).atoms, weights="mass")


def job_gyrate():
    make_protein_whole()
    return [protein.radius_of_gyration() / 10 for _ in frames()]


def written(atoms, *steps):
    universe.trajectory.add_transformations(*steps)
    with MDAnalysis.Writer("out.xtc", len(atoms)) as writer:
        for _ in frames():
            writer.write(atoms)
    return atoms.positions / 10


def job_strip():
    return written(protein, transformations.unwrap(protein))


def job_center():
    """Into the slanted box, since it has no compact cell."""
    steps = transformations.center_in_box(protein), transformations.wrap(universe.atoms, "residues")
    return written(universe.atoms, transformations.unwrap(protein), *steps)


def job_fit():
    return written(universe.atoms, transformations.unwrap(protein), fit_on(universe.select_atoms(BACKBONE)))


def job_cluster():
    return connected_components(job_rms_matrix() < 0.125)[0]


print(np.mean(globals()[f"job_{JOB.replace('-', '_')}"]()))

"""The jobs in mdtraj: `python with_mdtraj.py JOB FOLDER FRAMES` prints the mean of the result."""

import sys

import mdtraj
import numpy as np

JOB, FOLDER, FRAMES = sys.argv[1], sys.argv[2], int(sys.argv[3])
reference = mdtraj.load(f"{FOLDER}/conf.gro")  # it reads no .tpr
topology = reference.topology
protein, oxygens = topology.select("protein"), topology.select("water and name O")
BACKBONE = "name N CA C"


def chunks(atoms=None):
    left = FRAMES
    for chunk in mdtraj.iterload(f"{FOLDER}/traj.xtc", top=topology, chunk=min(100, FRAMES), atom_indices=atoms):
        yield chunk if len(chunk) <= left else chunk[:left]
        if (left := left - len(chunk)) <= 0:
            return


def whole_proteins():
    bonds = protein_bonds()
    return (chunk.make_molecules_whole(inplace=True, sorted_bonds=bonds) for chunk in chunks(protein))


def all_frames_of(text):
    atoms = topology.subset(protein).select(text)
    return mdtraj.join([chunk.atom_slice(atoms) for chunk in whole_proteins()], check_topology=False)


def close_pairs(frame, cutoff, first, second):
    """Pairs of an atom of `first` and one of `second`, of which `compute_neighbors` finds only the second."""
    near = mdtraj.compute_neighbors(frame, cutoff, first, second)[0]
    pairs = np.column_stack([np.repeat(first, len(near)), np.tile(near, len(first))]).astype(np.int32)
    gaps = mdtraj.compute_distances(frame, pairs)[0]
    return pairs[gaps <= cutoff], gaps[gaps <= cutoff]


def frames(atoms=None):
    return (frame for chunk in chunks(atoms) for frame in chunk)


def job_distance():
    rows = []
    for chunk in whole_proteins():
        first, second = (mdtraj.compute_center_of_mass(chunk, each) for each in ("resid 0 to 29", "resid 119 to 159"))
        rows.extend(np.linalg.norm(first - second, axis=1))
    return rows


def job_within():
    return [len(near) for chunk in chunks() for near in mdtraj.compute_neighbors(chunk, 0.5005, protein, oxygens)]


def job_shell():
    polar, water = topology.select("protein and element N O"), topology.select("water")
    residues = np.array([atom.residue.index for atom in topology.atoms])
    found = (near for chunk in chunks() for near in mdtraj.compute_neighbors(chunk, 0.3505, polar, water))
    return [np.isin(residues, residues[near]).sum() for near in found]


def job_pairdist():
    residues, rows = np.array([atom.residue.index for atom in topology.atoms]), []
    for frame in frames():
        pairs, gaps = close_pairs(frame, 1.0, protein, oxygens)
        rows.append(np.ones(residues[protein].max() + 1, np.float32))
        np.minimum.at(rows[-1], residues[pairs[:, 0]], gaps)
    return rows


def job_gangle():
    counts = np.zeros(180)
    for chunk in chunks():
        normals = np.cross(*(mdtraj.compute_displacements(chunk, np.c_[oxygens, oxygens + h]) for h in (1, 2)))
        angles = np.degrees(np.arccos(normals[..., 2] / np.linalg.norm(normals, axis=2)))
        counts += np.histogram(angles, 180, (0, 180))[0]
    return counts / counts.sum()


def job_rdf():
    pairs = np.column_stack(np.triu_indices(len(oxygens), 1)).astype(np.int32)
    singly = frames(oxygens)  # a frame's distances take 250 MB
    return [mdtraj.compute_rdf(frame, pairs, (0, 1.2), 0.002)[1] for frame in singly]


def job_rms():
    start, rows = next(whole_proteins())[0], []
    backbone = start.topology.select(BACKBONE)
    for chunk in whole_proteins():
        chunk.superpose(start, atom_indices=backbone)
        rows.extend(np.sqrt(3 * np.mean((chunk.xyz - start.xyz) ** 2, axis=(1, 2))))
    return rows


def job_rms_matrix():
    alphas = all_frames_of("name CA").center_coordinates()
    return [mdtraj.rmsd(alphas, alphas, frame, precentered=True) for frame in range(FRAMES)]


def job_hbond():
    """`baker_hubbard` would list every triplet of the water, which takes gigabytes."""
    polar, counts = topology.select("protein and element N O"), []
    is_hydrogen = np.array([atom.element.symbol == "H" for atom in topology.atoms] + [False] * 3)
    for frame in frames():
        pairs = close_pairs(frame, 0.35, polar, oxygens)[0]
        donors, acceptors = np.concatenate([pairs, pairs[:, ::-1]]).T
        bonded, own = np.zeros(len(donors), bool), np.ones(len(donors), bool)
        for step in (1, 2, 3):  # a donor's hydrogens follow it
            own &= is_hydrogen[donors + step]
            triplets = np.column_stack([donors + step, donors, acceptors])[own]
            bonded[own] |= mdtraj.compute_angles(frame, triplets)[0] <= np.radians(30)
        counts.append(bonded.sum())
    return counts


def job_mindist():
    water = topology.select("water")
    return [close_pairs(frame, 0.6, protein, water)[1].min() for frame in frames()]


def job_mdmat():
    found = (mdtraj.compute_contacts(each, "all", "closest")[0] for chunk in whole_proteins() for each in chunk)
    return np.minimum(sum(found) / FRAMES, 1.5)


def job_covar():
    backbone = all_frames_of(BACKBONE)
    xyz = backbone.superpose(backbone).xyz.reshape(FRAMES, -1)
    return np.linalg.eigh(np.cov(xyz.T))[0]


def job_density():
    masses, total = np.array([atom.element.mass for atom in topology.atoms]), 0
    for chunk in chunks():
        for xyz, box, volume in zip(chunk.xyz, chunk.unitcell_vectors, chunk.unitcell_volumes, strict=True):
            total += np.histogram(xyz[:, 2] / box[2, 2] % 1, 50, (0, 1), weights=masses)[0] * 50 / volume
    return total / FRAMES * 1.66054


def job_rmsf():
    proteins = mdtraj.join(list(whole_proteins()), check_topology=False)
    return mdtraj.rmsf(proteins.superpose(proteins), None)


def job_gyrate():
    masses = np.array([topology.atom(atom).element.mass for atom in protein])
    return np.concatenate([mdtraj.compute_rg(chunk, masses) for chunk in whole_proteins()])


def job_sasa():
    return np.concatenate([mdtraj.shrake_rupley(chunk, n_sphere_points=32).sum(axis=1) for chunk in whole_proteins()])


def written(parts):
    with mdtraj.formats.XTCTrajectoryFile("out.xtc", "w") as file:
        for chunk in parts:
            file.write(chunk.xyz, chunk.time, box=chunk.unitcell_vectors)
    return chunk.xyz


def job_strip():
    return written(whole_proteins())


def protein_bonds():
    return np.array(sorted((a.index, b.index) for a, b in topology.subset(protein).bonds), np.int32)


def job_center():
    anchors = [{topology.atom(atom) for atom in protein}]
    others = [{*residue.atoms} for residue in topology.residues if not residue.is_protein]
    return written(chunk.image_molecules(True, anchors, others, protein_bonds()) for chunk in chunks())


def job_fit():
    backbone, bonds = topology.select(f"protein and {BACKBONE}"), protein_bonds()
    start = reference.make_molecules_whole(sorted_bonds=bonds)
    return written(chunk.make_molecules_whole(True, bonds).superpose(start, 0, backbone) for chunk in chunks())


def job_cluster():
    from scipy.sparse.csgraph import connected_components

    return connected_components(np.array(job_rms_matrix()) < 0.125)[0]


print(np.mean(globals()[f"job_{JOB.replace('-', '_')}"]()))

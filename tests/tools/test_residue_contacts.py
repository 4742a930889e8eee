"""`selana contacts`: made-up systems with known answers, brute force, MDAnalysis and mdtraj."""

import warnings
from collections import Counter
from pathlib import Path

import cloudpickle
import numpy as np
import pytest

import selana
from selana import SelanaError, SelanaWarning
from selana.framework.job import Job
from selana.framework.questions import Answers
from selana.tools import Contacts
from selana.tools.contacts import contacts, tally
from selana.tools.contacts.chains import Chains
from selana.tools.contacts.charged_groups import ChargedGroups
from tests.support import brute_distances, made_up, numbers_in, public_file

HEAVY = "protein and noh"
ALL = dict.fromkeys(["counts", "by_residue", "pairs", "contact_map", "timeline"], True)


def rows_of(records):
    return list(zip(*(column.tolist() for column in list(records.columns.values())[:3]), strict=True))


@pytest.fixture
def hairpin(tmp_path):
    """Six C-alphas in a U. The ends, 0.4 nm apart through a face of the box, then part to 0.72 and 1 nm."""
    start = np.array([[-0.2, 0, 0], [-0.3, 0.36, 0], [-0.19, 0.72, 0], [0.19, 0.72, 0], [0.3, 0.36, 0], [0.2, 0, 0]])
    frames = np.repeat(start[None], 4, axis=0)
    frames[2:, 5, 0] = 0.52, 0.8
    return made_up(tmp_path, [(number, "ALA", "CA") for number in range(1, 7)], (frames + np.array([0, 5, 5])) % 10)


def test_a_hairpin_that_opens(hairpin):
    found = selana.run(hairpin, Contacts(sel="all", native="q.xvg", **ALL | {"by_residue": "or.pdb"}))
    assert found.counts[0].tolist() == found.timeline.values[:, 0].tolist() == [1, 1, 0, 0]
    assert found.by_residue[0].tolist() == [0.5, 0, 0, 0, 0, 0.5]
    assert selana.load("or.pdb").topology.bfactors.tolist() == [0.5, 0, 0, 0, 0, 0.5]
    assert rows_of(found.pairs) == [("ALA1", "ALA6", 0.5)]
    assert np.argwhere(found.contact_map.values).tolist() == [[0, 5], [5, 0]]
    q = 1 / (1 + np.exp(50 * (np.array([0.4, 0.4, 0.72, 1]) - 1.8 * 0.4)))
    np.testing.assert_allclose(numbers_in("q.xvg"), np.column_stack([range(4), q]), atol=2e-5)


def test_the_flags_of_q(hairpin, command):
    command("contacts -s conf.gro -f traj.trr -sel all -q -beta 10 -lambda 1.5 -gap 4")
    q = 1 / (1 + np.exp(10 * (np.array([0.4, 0.4, 0.72, 1]) - 1.5 * 0.4)))
    np.testing.assert_allclose(numbers_in("q.xvg")[:, 1], q, atol=1e-5)
    assert "no selected pair" in command("contacts -s conf.gro -sel all -q -gap 5", status=1).err
    assert "-beta has no effect without -q" in command("contacts -s conf.gro -sel all -beta 10").err


@pytest.mark.parametrize(("gap", "pairs"), [(0, 6), (1, 1), (4, 1), (5, 0)])
def test_neighbours_along_the_chain_are_left_out(hairpin, gap, pairs):
    for ref in ({}, {"ref": "all"}):
        assert selana.run(hairpin, Contacts(sel="all", gap=gap, **ref)).counts[0][0] == pairs


def test_chains_with_equal_numbers_and_single_molecules_are_always_apart(tmp_path):
    atoms = [(1, "ALA", "CA"), (2, "GLY", "CA")] * 2 + [(3, "SOL", "OW"), (4, "SOL", "OW")]
    xyz = [[1, 1, 1], [1.38, 1, 1], [1, 1.4, 1], [1.38, 1.4, 1], [5, 5, 5], [5, 5, 5.3]]
    system = made_up(tmp_path, atoms, [xyz])
    assert rows_of(selana.run(system, Contacts(sel="protein")).pairs) == [
        ("1:ALA1", "2:ALA1", 1),
        ("1:GLY2", "2:GLY2", 1),
    ]
    assert rows_of(selana.run(system, Contacts(sel="water")).pairs) == [("SOL3", "SOL4", 1)]


def test_chains_survive_in_a_run_input_file_of_c_alphas(peptide, command):
    command("convert-tpr -s topol.tpr -o ca.tpr", "C-alpha")
    cut, whole = (
        selana.run(selana.load(name), Contacts(sel="name CA", cutoff=0.7)).pairs for name in ("ca.tpr", "topol.tpr")
    )
    for column in ("first_resindex", "second_resindex"):
        assert cut[column].tolist() == whole[column].tolist() != []


def test_no_contacts_at_all(hairpin):
    outputs = {name: f"{name}.png" for name in ("pairs", "timeline", "salt_bridges")}
    with pytest.warns(SelanaWarning, match="-osb is empty"):
        found = selana.run(hairpin, Contacts(sel="all", cutoff=0.1, **ALL | outputs))
    assert not any(np.any(each) for each in (found.counts.y, found.by_residue.y, found.contact_map, found.timeline))
    assert rows_of(found.pairs) == rows_of(found.salt_bridges) == []
    assert all(Path(name).stat().st_size for name in outputs.values())


@pytest.mark.parametrize(
    ("ref", "sel", "cutoff"),
    [
        (None, HEAVY, 0.45),
        ("protein and name N CA", "resindex 5 to 20 and noh", 0.5),
        ("name OW and within 0.5 of resname TRP", "protein and noh and z > 1", 0.45),
        ("res_com of protein", "res_com of protein or resname ETH", 0.8),
        ("name O plus name O", "name CB plus name CA", 0.6),
    ],
)
def test_against_brute_force(example, ref, sel, cutoff):
    system, topology = example[:3], example.topology
    found = selana.run(system, Contacts(sel=sel, cutoff=cutoff, **ALL, **{"ref": ref} if ref else {}))
    selections = system.select(ref or sel), system.select(sel)
    rows, columns = (np.unique(topology.resindex[each.atoms]).tolist() for each in selections)
    cells, pairs = np.zeros((len(system), len(columns), len(rows))), []
    for frame in system:
        ours, theirs = (each.first_atoms[frame.chosen(each)] for each in selections)
        pairs.append(set())
        for i, j in np.argwhere(brute_distances(*(frame[each] for each in selections), frame.box, 1) <= cutoff):
            a, b = topology.resindex[[ours[i], theirs[j]]]
            if abs(a - b) > 3 or topology.molindex[ours[i]] != topology.molindex[theirs[j]]:
                cells[frame.index, columns.index(b), rows.index(a)] = 1
                pairs[-1].add(frozenset([a + 1, b + 1]))
    assert all(pairs)
    assert found.counts[0].tolist() == list(map(len, pairs))
    np.testing.assert_array_equal(found.contact_map, cells.mean(axis=0))
    np.testing.assert_array_equal(found.by_residue[0], cells.max(axis=2).mean(axis=0))
    listed = list(map(frozenset, zip(found.pairs["first_resindex"], found.pairs["second_resindex"], strict=True)))
    assert Counter(listed) == Counter(set.union(*pairs))
    assert found.timeline.values.tolist() == [[pair in each for pair in listed] for each in pairs]
    assert found.pairs["occupancy"].tolist() == sorted(found.timeline.values.mean(axis=0), reverse=True)
    assert set(found.pairs["first_resindex"] - 1) <= set(rows)


def test_a_native_pair_counts_once_where_selections_overlap(example):
    alone, overlapping = (
        selana.run(example[:5], Contacts(sel=HEAVY, native=True, **ref))
        for ref in ({}, {"ref": f"{HEAVY} plus protein and name CA CB"})
    )
    np.testing.assert_allclose(overlapping.native.y, alone.native.y, rtol=1e-6)
    assert overlapping.summary.splitlines()[-1] == alone.summary.splitlines()[-1]


@pytest.fixture(scope="module")
def kinase():
    return selana.load(public_file("adk.psf"), public_file("adk_dims.dcd"))[::20]


@pytest.mark.filterwarnings("ignore")
def test_q_against_mdanalysis():
    import MDAnalysis
    from MDAnalysis.analysis.contacts import Contacts as Theirs

    files = public_file("adk_open.pdb"), public_file("adk_dims.dcd")
    moving, native = MDAnalysis.Universe(*files), MDAnalysis.Universe(files[0])
    texts = [f"resid {part} and not name H*" for part in ("1-60", "65-214")]
    groups = [native.select_atoms(text) for text in texts]
    kind = {"method": "soft_cut", "radius": 4.5, "pbc": False, "kwargs": {"beta": 5.0, "lambda_constant": 1.8}}
    theirs = Theirs(moving, select=texts, refgroup=groups, **kind).run(step=20).results.timeseries[:, 1]
    tool = Contacts(ref="resnr 1 to 60 and noh", sel="resnr 65 to 214 and noh", native=True, pbc=False)
    assert np.ptp(theirs) > 0.02
    np.testing.assert_allclose(selana.run(selana.load(*files)[::20], tool).native[0], theirs, atol=1e-6)


@pytest.mark.filterwarnings("ignore")
def test_q_and_occupancies_against_mdtraj(kinase):
    import mdtraj

    theirs = kinase.to_mdtraj(HEAVY)
    residues = np.array([atom.residue.index for atom in theirs.topology.atoms])
    atoms = np.argwhere(residues[None] - residues[:, None] > 3)
    distances = mdtraj.compute_distances(theirs, atoms, periodic=False)
    native = distances[:, distances[0] < 0.45].astype(float)
    q = np.mean(1 / (1 + np.exp(50 * (native - 1.8 * native[0]))), axis=1)
    touching = Counter(pair for row in distances for pair in set(map(tuple, residues[atoms[row < 0.45]] + 1)))

    found = selana.run(kinase, Contacts(sel=HEAVY, native=True, pairs=True))
    np.testing.assert_allclose(found.native[0], q, atol=1e-6)
    pairs = zip(found.pairs["first_resindex"], found.pairs["second_resindex"], strict=True)
    assert dict(zip(pairs, found.pairs["occupancy"], strict=True)) == {pair: n / 5 for pair, n in touching.items()}


@pytest.mark.filterwarnings("ignore")
def test_salt_bridges_against_brute_force(kinase):
    bases = kinase.select("resname LYS ARG and name NZ NE NH1 NH2 or resnr 1 and name N")
    acids = kinase.select("resname ASP GLU and name OD1 OD2 OE1 OE2 or name OT1 OT2")
    plus, minus = (kinase.topology.resnrs[each.atoms] for each in (bases, acids))
    expected = Counter()
    for frame in kinase:
        close = np.argwhere(np.linalg.norm(frame[bases][:, None] - frame[acids], axis=-1) <= 0.4)
        expected.update({(plus[i], minus[j]) for i, j in close})
    found = selana.run(kinase, Contacts(sel="protein", salt_bridges=True)).salt_bridges
    pairs = zip(found["positive_resindex"], found["negative_resindex"], strict=True)
    assert dict(zip(pairs, found["occupancy"], strict=True)) == {pair: n / 5 for pair, n in expected.items()} != {}
    halves = ["resnr 1 to 100", "resnr 101 to 214"]
    across = [
        row
        for row, a, b in zip(rows_of(found), *list(found.columns.values())[3:], strict=True)
        if (a > 100) != (b > 100)
    ]
    for ref, sel in (halves, halves[::-1]):
        assert rows_of(selana.run(kinase, Contacts(ref=ref, sel=sel, salt_bridges=True)).salt_bridges) == across != []


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(
    "files", [("tprs/2lyz_gmx_2020.tpr",), ("Amber/ache.prmtop", "Amber/ache.mdcrd"), ("adk.psf", "adk_dims.dcd")]
)
def test_charged_groups_add_up_to_the_charges_of_the_force_field(files):
    system = selana.load(*map(public_file, files))
    protein, topology = system.select("protein"), system.topology
    found = ChargedGroups(system, protein, protein, Chains(topology))
    charges = np.zeros(len(found.residues))
    charges[found.groups[found.charges != 0]] = found.charges[found.charges != 0]
    expected = np.rint(protein.sum_by("residue", protein.charges))
    assert np.bincount(found.residues, charges, len(expected)).tolist() == expected.tolist()


@pytest.mark.filterwarnings("ignore:-osb is empty")
@pytest.mark.parametrize(
    ("base", "hydrogens", "acid", "bridged"),
    [
        ("LYS", 0, "ASP", True), ("CLYS", 0, "NASP", True), ("LYN", 0, "ASP", False), ("LYS", 0, "ASH", False),
        ("LYS", 2, "ASP", False), ("LYSH", 3, "ASP", True), ("LYS", 3, "ASP+H", False),
        ("HIS", 0, "ASP", False), ("HSP", 0, "ASP", True), ("HIS", 1, "ASP", False), ("HIS", 2, "ASP", True),
    ],
)  # fmt: skip
def test_hydrogens_or_else_names_tell_the_charge(tmp_path, base, hydrogens, acid, bridged):
    ring, (acid, _, proton) = base.startswith("H"), acid.partition("+")
    places = [[0.8, 1, 1], [1, 1, 1.1]] if ring else [[1, 1.1, 1], [1, 1, 1.1], [1, 1, 0.9]]
    atoms = [(1, base, name, [3 + 0.14 * i, 3, 3]) for i, name in enumerate(["N", "CA", "C"])]
    atoms += [(1, base, "NE2" if ring else "NZ", [1, 1, 1]), *[(1, base, "ND1", [0.8, 1.1, 1])] * ring]
    atoms += [(1, base, f"{i + 1}H", place) for i, place in enumerate(places[:hydrogens])]
    atoms += [(2, acid, name, [3.42 + 0.14 * i, 3, 3]) for i, name in enumerate(["N", "CA", "C"])]
    atoms += [(2, acid, "OD1", [1.39, 1, 1]), *[(2, acid, "HD1", [1.49, 1, 1])] * bool(proton)]
    system = made_up(tmp_path, [atom[:3] for atom in atoms], [[atom[3] for atom in atoms]])
    found = selana.run(system, Contacts(sel="all", salt_bridges=True)).salt_bridges
    assert rows_of(found) == [(f"{base}1", f"{acid}2", 1)] * bridged


def test_the_ends_of_the_chains_of_a_dimer_bridge_each_other():
    found = selana.run(selana.load(public_file("1hvr.pdb")), Contacts(sel=HEAVY, salt_bridges=True)).salt_bridges
    assert [row[:2] for row in rows_of(found) if "term" in row[0] + row[1]] == [
        ("A:PRO1 N-term", "B:PHE99 C-term"),
        ("B:PRO1 N-term", "A:PHE99 C-term"),
    ]


@pytest.mark.filterwarnings("ignore:-osb is empty")
def test_threads_and_treatments_change_nothing(example, monkeypatch):
    asked = {"ref": "noh", "sel": HEAVY, "native": True, "salt_bridges": True, **ALL}
    plain = selana.run(example, Contacts(**asked), nt=1)
    monkeypatch.setattr(tally, "MOST_WAITING", 500)
    monkeypatch.setattr("selana.framework.blocks._most_frames", lambda frames, atoms: 3)
    threaded, treated = selana.run(example, Contacts(**asked), Contacts(treat="auto; fit name CA", **asked), nt=3)
    for name in plain:
        np.testing.assert_array_equal(threaded[name], plain[name])
    np.testing.assert_allclose(treated.native.y, plain.native.y, atol=1e-5)


def test_it_can_be_sent_to_a_worker(example):
    job = Job(Contacts(sel=HEAVY, native=True, **ALL), example)
    job.prepare(Answers())
    assert len(cloudpickle.loads(cloudpickle.dumps(job.tool)).native_pairs) == len(job.tool.native_pairs) > 0


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"sel": "protein and x < 2", "native": True}, "-q follows fixed pairs"),
        ({"sel": "res_com of protein", "salt_bridges": True}, "holds centres"),
        ({"sel": "com of protein"}, "spans several"),
        ({"sel": "protein", "ref": "[1, 1, 1]"}, "fixed position"),
        ({"sel": "protein", "gap": -1}, "-gap"),
    ],
)
def test_refusals(example, keywords, message):
    with pytest.raises(SelanaError, match=message):
        selana.run(example, Contacts(**keywords))


def test_beads_have_contacts_but_no_salt_bridges(tmp_path):
    atoms = [(number, "LYS", name) for number in range(1, 6) for name in ("BB", "SC1")]
    turns = np.repeat(np.arange(5) * 2 * np.pi / 5, 2)
    system = made_up(tmp_path, atoms, [np.column_stack([np.cos(turns), np.sin(turns), [0, 1] * 5]) * 0.3 + 5])
    assert rows_of(selana.run(system, Contacts(sel="all", cutoff=0.6)).pairs) == [("LYS1", "LYS5", 1)]
    with pytest.raises(SelanaError, match="coarse-grained"):
        selana.run(system, Contacts(sel="all", salt_bridges=True))


def test_doubtful_native_pairs_give_a_warning(example, hairpin, tmp_path):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        selana.run(hairpin, Contacts(sel="all", native=True))
        selana.run(example[:1], Contacts(sel="res_com of protein", cutoff=0.8, native=True))
    with pytest.warns(SelanaWarning, match="Hydrogens take part"):
        selana.run(example[:1], Contacts(sel="protein", native=True))
    atoms, xyz = [(number, "ALA", "CA") for number in range(1, 7)], [[0.38 * i, 1, 1] for i in range(6)]
    with pytest.warns(SelanaWarning, match="1 pair between a chain and its own periodic image"):
        selana.run(made_up(tmp_path, atoms, [xyz], (2.3, 5, 5)), Contacts(sel="all", native=True))


def test_large_results_are_thinned_or_refused(example, monkeypatch):
    system = example[:4]
    full = selana.run(system, Contacts(sel=HEAVY, timeline=True)).timeline
    monkeypatch.setattr(tally, "LARGEST_TIMELINE", 12)
    with pytest.warns(SelanaWarning, match="the 3 most frequent"):
        np.testing.assert_array_equal(
            selana.run(system, Contacts(sel=HEAVY, timeline=True)).timeline, full.values[:, :3]
        )
    monkeypatch.setattr(contacts, "LARGEST_MAP", 100)
    assert dir(selana.run(system, Contacts(sel=HEAVY))) == ["by_residue", "counts", "pairs", "summary"]
    with pytest.raises(SelanaError, match="-om would hold"):
        selana.run(system, Contacts(sel=HEAVY, contact_map=True))
    monkeypatch.setattr(tally, "MOST_PAIRS", 3)
    with pytest.raises(SelanaError, match="too many to list"):
        selana.run(system, Contacts(sel=HEAVY, pairs=True))
    assert selana.run(system, Contacts(sel=HEAVY, counts=True)).counts[0].min() > 3

"""Hydrogen bonds against brute force on jostling waters in a skewed box, and on arrangements made by hand."""

from functools import cache
from itertools import groupby
from pathlib import Path

import cloudpickle
import numpy as np
import pytest

import selana
from selana.framework import blocks
from selana.numerics.physics import hydrogen_bonds
from selana.tools import Hbond, HbondLegacy
from selana.tools.hbonds import history
from selana.tools.hbonds.hbond_2024 import Hbond2024
from tests.support import brute_nearest_images, made_up, numbers_in

pytestmark = pytest.mark.filterwarnings("ignore:-ac")

BOX = np.array([[1.1, 0, 0], [0.3, 1.1, 0], [0.4, -0.5, 1.0]])
WATERS, FRAMES = 36, 27
WATER = ("OW", "HW1", "HW2")
OTHERS = ~np.eye(WATERS, dtype=bool)
FIRST_HALF = np.arange(WATERS) < 18


@cache
def coordinates():
    """(frames, waters, atoms, 3). The structure file holds the first frame, in which all the molecules are apart."""
    random = np.random.default_rng(4)
    lattice = np.stack(np.meshgrid(*(np.arange(n) / n for n in (4, 3, 3))), axis=-1).reshape(-1, 3) @ BOX
    oxygens = lattice + np.cumsum(random.normal(0, 0.015, (FRAMES, WATERS, 3)), axis=0)
    arms = random.normal(size=(WATERS, 2, 3)) + random.normal(0, 0.25, (FRAMES, WATERS, 2, 3))
    arms *= 0.1 / np.linalg.norm(arms, axis=-1, keepdims=True)
    return np.concatenate([oxygens[:, :, None], oxygens[:, :, None] + arms], axis=2).astype(np.float32)


@cache
def geometry():
    """The D-A distance, the H-A distance and the angle, each as (frames, donors, hydrogens, acceptors)."""
    xyz = coordinates().astype(float)
    to_acceptor = brute_nearest_images(xyz[:, None, :, 0] - xyz[:, :, None, 0], BOX, 1)[:, :, None]
    to_hydrogen = (xyz[:, :, 1:] - xyz[:, :, :1])[:, :, :, None]
    distance = np.where(OTHERS[:, None], np.linalg.norm(to_acceptor, axis=-1), np.inf).repeat(2, axis=2)
    angle = np.degrees(np.arccos((to_acceptor * to_hydrogen).sum(axis=-1) / (0.1 * distance)))
    return distance, np.where(OTHERS[:, None], np.linalg.norm(to_acceptor - to_hydrogen, axis=-1), np.inf), angle


def triplets(radius=0.35, angle=30):
    return (geometry()[0] <= radius) & (geometry()[2] <= angle)


def either_way(directed):
    """(frames, pairs) from (frames, donors, acceptors), with the pairs in ascending order."""
    return (directed | directed.swapaxes(1, 2))[:, *np.triu_indices(WATERS, 1)]


def across(first, second):
    """Which (frames, donors, acceptors) join two sets of waters."""
    joined = first[..., :, None] & second[..., None, :]
    return joined | joined.swapaxes(-1, -2)


def groups_of(result):
    return {name: atoms.tolist() for name, atoms in result}


@pytest.fixture
def waters(tmp_path):
    atoms = [(number + 1, "SOL", name) for number in range(WATERS) for name in WATER]
    return made_up(tmp_path, atoms, coordinates().reshape(FRAMES, -1, 3), BOX, 0.5 * np.arange(FRAMES))


def test_counts_by_frame_by_hydrogen_and_by_residue_gap(waters):
    found = selana.run(waters, Hbond(sel="all", hx=True, don=True, nhbdist=True, dan=True))
    bonded, near = triplets().any(axis=2), geometry()[0][:, :, 0] <= 0.35
    assert bonded.sum() > 200
    assert found.num.y.T.tolist() == [bonded.sum(axis=(1, 2)).tolist(), (near & ~bonded).sum(axis=(1, 2)).tolist()]
    gaps = np.minimum(abs(np.subtract.outer(range(WATERS), range(WATERS))), 6)
    assert found.hx.y.T.tolist() == [bonded[:, gaps == gap].sum(axis=1).tolist() for gap in range(7)]
    per_hydrogen = (triplets() & (triplets().cumsum(axis=2) == 1)).sum(axis=3).reshape(FRAMES, -1)
    assert found.nhbdist.y[:, :3].T.tolist() == [(per_hydrogen == n).sum(axis=1).tolist() for n in range(3)]
    assert found.don["Nbound"].tolist() == (per_hydrogen > 0).sum(axis=1).tolist()
    assert (found.don.y.sum(axis=1) == 2 * WATERS).all()
    assert (found.dan.y == WATERS).all()


def test_noda_finds_bonds_whose_donor_is_beyond_the_cut_off(waters):
    found = selana.run(waters, Hbond(sel="all", da=False, r=0.22))
    bonded = (geometry()[1] <= 0.22) & (geometry()[2] <= 30)
    assert (geometry()[0][bonded] > 1.2 * 0.22).any()
    assert found.num[0].tolist() == bonded.any(axis=2).sum(axis=(1, 2)).tolist()


@pytest.mark.parametrize("room", [1, 1000, 100_000])
def test_frames_are_searched_together_as_far_as_there_is_room(waters, monkeypatch, room):
    monkeypatch.setattr(hydrogen_bonds, "LEAST_ROOM", room)
    monkeypatch.setattr(blocks, "_most_frames", lambda frames, atoms: FRAMES)
    for reach in (0.35, 0.48):
        counts = selana.run(waters, Hbond(sel="all", r2=reach), nt=1).num.y
        bonded, near = triplets().any(axis=2), geometry()[0][:, :, 0] <= reach
        assert counts.T.tolist() == [bonded.sum(axis=(1, 2)).tolist(), (near & ~bonded).sum(axis=(1, 2)).tolist()]


def test_dynamic_selections_may_overlap(waters):
    tool = Hbond(ref="same residue as (name OW and x < 0.8)", sel="same residue as (name OW and z < 0.4)", dan=True)
    found, oxygens = selana.run(waters, tool), coordinates()[:, :, 0]
    first, second = oxygens[..., 0] < 0.8, oxygens[..., 2] < 0.4
    assert found.num[0].tolist() == (triplets().any(axis=2) & across(first, second)).sum(axis=(1, 2)).tolist()
    assert found.dan.y[:, ::2].T.tolist() == [first.sum(axis=1).tolist(), second.sum(axis=1).tolist()]


def test_a_shell_in_a_skewed_box(waters):
    oxygens = coordinates()[:, :, 0]
    inside = np.linalg.norm(brute_nearest_images(oxygens - oxygens[:, :1], BOX), axis=-1) < 0.52
    found = selana.run(waters, Hbond(sel="all", shell=0.52, centre="atomnr 1"))
    assert found.num[0].tolist() == (triplets().any(axis=2) & across(inside, inside)).sum(axis=(1, 2)).tolist()


def test_donors_and_acceptors_can_be_named(waters):
    found = selana.run(waters, Hbond(sel="all", donors="resnr 1 to 18", acceptors="name OW and resnr 10 to 36"))
    assert found.num[0].tolist() == triplets().any(axis=2)[:, :18, 9:].sum(axis=(1, 2)).tolist()
    assert "Found 18 donors and 27 acceptors" in found.summary


@pytest.mark.parametrize("in_portions", [False, True])
def test_histories_follow_their_definitions(waters, monkeypatch, in_portions):
    if in_portions:
        monkeypatch.setattr(history, "BITS_AT_ONCE", 11 * FRAMES)
        monkeypatch.setattr(history, "CODES_AT_ONCE", 500)
        monkeypatch.setattr(history, "VALUES_AT_ONCE", 4 * FRAMES)
    found = selana.run(waters, Hbond(sel="all", ac=True, life=True, hbm=True, occ=True))
    bonded, near = either_way(triplets().any(axis=2)), either_way(geometry()[0][:, :, 0] <= 0.35)
    bonded, near = bonded[:, bonded.any(axis=0)], near[:, bonded.any(axis=0)]
    assert np.array_equal(found.hbm.values, bonded)
    assert found.occ["occupancy"] == pytest.approx(bonded.mean(axis=0)[found.occ["bond"]])
    assert (np.diff(found.occ["occupancy"]) <= 0).all()

    for legend, later in (("C(t)", bonded), ("n(t)", near & ~bonded)):
        curve = [(bonded[: FRAMES - lag] & later[lag:]).mean() / bonded.mean() for lag in range(13)]
        assert found.ac[legend] == pytest.approx(curve, abs=1e-9)

    runs = [[(state, len(list(run))) for state, run in groupby(column)] for column in bonded.T]
    lengths = [length for column in runs for state, length in column[:-1] if state]
    assert found.life["p(t)"] == pytest.approx(np.bincount(lengths)[1:] / (0.5 * len(lengths)))
    assert f"lifetime: {0.5 * (np.mean(lengths) - 0.5):.5g} ps" in found.summary


def test_the_rates_of_a_bond_that_flips_at_random(tmp_path):
    """The pair stays near, so n = 1 - C, and -dC/dt = k C - k' n holds with the rates of the flips."""
    random, bonded, states = np.random.default_rng(1), np.ones(60, bool), []
    for _ in range(1000):
        states.append(bonded := bonded ^ (random.random(60) < np.where(bonded, 0.05, 0.002)))
    xyz = np.zeros((1000, 60, 3, 3))
    xyz[..., 0], xyz[:, :, 2, 1], xyz[:, :, 1, 1] = np.arange(60)[:, None], 0.3, np.where(states, 0.1, -0.1)
    atoms = [(number + 1, "LIG", name) for number in range(60) for name in ("N", "H", "O")]
    system = made_up(tmp_path, atoms, xyz.reshape(1000, -1, 3), (60, 3, 3))
    summary = selana.run(system, Hbond(sel="all", ac=True, fitend=40)).summary
    forward = next(line for line in summary.splitlines() if line.startswith("Forward"))
    assert float(forward.split()[1]) == pytest.approx(0.05, rel=0.2)


def test_given_triplets_keep_their_order_even_if_they_never_form(waters):
    some = np.argwhere(triplets().any(axis=0))[::-7]
    donor, hydrogen, acceptor = np.vstack([some, np.argwhere(~triplets().any(axis=0) & OTHERS[:, None])[:1]]).T
    atoms = np.column_stack([3 * donor, 3 * donor + 1 + hydrogen, 3 * acceptor]).ravel()
    found = selana.run(waters, Hbond(triplets=waters.select(atoms, "mine"), hbm=True, hbn=True))
    assert np.array_equal(found.hbm.values, triplets()[:, donor, hydrogen, acceptor])
    assert np.array_equal(found.num[0], found.hbm.values.sum(axis=1))
    assert groups_of(found.hbn)["hbonds_mine"] == atoms.tolist()


def test_insertion(waters):
    tool = Hbond(sel="resnr 1 to 18", solvent='"rest" resnr 19 to 36', r=0.45, a=50, hbm=True, hbn=True, occ=True)
    found, directed = selana.run(waters, tool), triplets(0.45, 50).any(axis=2)
    direct = either_way(directed & across(FIRST_HALF, FIRST_HALF))
    seen = direct.any(axis=0)
    through = [either_way(directed[:, :, water, None] & directed[:, None, water])[:, seen] for water in range(18, 36)]
    inserted = np.any(through, axis=0)
    assert set(np.unique(found.hbm.values)) == {0, 1, 2, 3}
    assert np.array_equal(found.hbm.values, direct[:, seen] + 2 * inserted)
    assert np.array_equal(found.num["Bridged by solvent"], inserted.sum(axis=1))
    assert found.occ["inserted"] == pytest.approx(inserted.mean(axis=0)[found.occ["bond"]])
    assert groups_of(found.hbn)["inserted_rest"] == (3 * (18 + np.flatnonzero(np.any(through, axis=(1, 2))))).tolist()


def test_contacts_correlate_with_their_absence(waters):
    found = selana.run(waters, Hbond(sel="name OW", contact=True, r=0.3, ac=True))
    close = either_way(geometry()[0][:, :, 0] <= 0.3)
    assert found.num[0].tolist() == close.sum(axis=1).tolist()
    curve = [(close[: FRAMES - lag] & ~close[lag:]).mean() / close.mean() for lag in range(13)]
    assert found.ac["n(t)"] == pytest.approx(curve, abs=1e-9)


def test_the_later_dialect_counts_every_hydrogen(waters):
    found = selana.run(waters, Hbond(r='"w" all', t="all", hba=70, num=True, dan=True, ang=True))
    bonded = triplets(angle=70)
    assert bonded.all(axis=2).any()
    assert found.num.y.T.tolist() == [bonded.sum(axis=(1, 2, 3)).tolist()]
    assert found.dan.y.T.tolist() == [bonded.any(axis=axes).sum(axis=1).tolist() for axes in ((2, 3), (1, 2))]
    assert found.ang[0] == pytest.approx(np.histogram(geometry()[2][bonded], range(71), density=True)[0], abs=1e-3)
    groups, rows = groups_of(found.o), np.argwhere(bonded.any(axis=0).swapaxes(1, 2)).tolist()
    assert list(groups) == ["w", "donors_hydrogens_w", "acceptors_w", "hbonds_w"]
    assert groups["donors_hydrogens_w"] == list(range(3 * WATERS))
    assert groups["hbonds_w"] == [atom for d, a, h in rows for atom in (3 * d, 3 * d + 1 + h, 3 * a)]


def test_the_later_dialect_merges_and_lists_each_frame(waters, command):
    command(
        """hbond -s conf.gro -f traj.trr -r '"a" resnr 1 to 18' -t '"b" resnr > 18 and z < 9' -m -pf -num -hba 60"""
    )
    pairs = either_way(triplets(angle=60).any(axis=2) & across(FIRST_HALF, ~FIRST_HALF)).sum(axis=1)
    assert numbers_in("hbnum.xvg")[:, 1].tolist() == pairs.tolist()
    groups = dict(selana.read_groups(Path("hbond.ndx")))
    assert [len(groups[f"hbonds_a-b_frame_{frame}"]) for frame in range(FRAMES)] == (2 * pairs).tolist()
    assert {"acceptors_a", "acceptors_b_frame_26"} < groups.keys()


@pytest.mark.parametrize(
    ("line", "later"),
    [
        ("-s -f -num", False),
        ("-r 0.3 -de N O S", False),
        ("-de N O S -ac", False),
        ("-de N O S -nomerge", False),
        ("-de N O S -num -nopbc", True),
        ("-r protein", True),
        ("-r -num", True),
        ("-r 1 -t 13", True),
        ("-hbr 0.3", True),
    ],
)
def test_the_flags_pick_the_dialect(line, later):
    assert Hbond.dialect(line.split()) is (Hbond2024 if later else Hbond)
    assert HbondLegacy.dialect(line.split()) is HbondLegacy


def test_elements_decide_and_the_table_names_the_true_donor(tmp_path):
    """Each N-H points at one atom: a sodium ion, a sulfur, and a hydroxyl that could itself donate."""
    atoms = [(1, "NA", "NA"), (2, "CYS", "SG"), (3, "SER", "OG"), (3, "SER", "HG")]
    xyz = [(1, 1.3, 1), (2, 1.3, 1), (3, 1.3, 1), (3, 1.4, 1)]
    for x in (1, 2, 3):
        atoms += [(3 + x, "ALA", "N"), (3 + x, "ALA", "H")]
        xyz += [(x, 1, 1), (x, 1.1, 1)]
    system = made_up(tmp_path, atoms, np.array([xyz], float))
    usual, wider = selana.run(system, Hbond(sel="all", occ=True), Hbond(sel="all", ae=["O", "S"], occ=True))
    assert (usual.occ["donor"].tolist(), usual.occ["acceptor"].tolist()) == (["ALA6 N"], ["SER3 OG"])
    assert "4 acceptors (N 3, OG 1)" in usual.summary
    assert set(wider.occ["acceptor"]) == {"CYS2 SG", "SER3 OG"}


def test_hydrogens_by_distance_match_the_bonds_of_the_topology(peptide, command):
    for structure in ("topol.tpr", "conf.gro", "conf.pdb"):
        outcome = command(f"hbond -s {structure} -f traj.xtc -num {structure}.xvg", "Protein SOL")
        assert ("assigned by distance" in outcome.err) == (structure != "topol.tpr")
        assert np.array_equal(numbers_in(f"{structure}.xvg"), numbers_in("topol.tpr.xvg"))


def test_the_autocorrelation_file_and_one_bond_to_a_line(peptide, command):
    command("hbond-legacy -f protein.xtc -hbn -nomerge -ac -acflen 20 -g", "Protein Protein")
    bonds = Path("hbond.ndx").read_text().partition("[ hbonds_Protein ]\n")[2].splitlines()
    assert {len(line.split()) for line in bonds} == {3}
    assert len(Path("hbond.log").read_text().splitlines()) == len(bonds) + 1
    assert numbers_in("hbac.xvg").shape == (20, 5)


def test_a_run_without_any_bond_still_gives_every_output(waters):
    outputs = dict.fromkeys(["dist", "ang", "ac", "life", "hbm", "hbn", "g", "occ"], True)
    with pytest.warns(selana.SelanaWarning) as caught:
        found = selana.run(waters, Hbond(sel="resnr 1 to 18", solvent="resnr > 18", r=0.01, **outputs))
    assert any("No frame has any hydrogen bond" in str(each.message) for each in caught)
    assert not found.num.y.any()
    assert np.isnan(found.ac.y).all()
    assert len(found.occ["donor"]) == 0


def test_readable_names_serve_both_dialects(waters):
    assert type(Hbond(ref="all", sel="all", per_frame=True)) is Hbond2024
    for dialect, old in ((HbondLegacy, {"r": 0.3, "a": 20}), (Hbond2024, {"hbr": 0.3, "hba": 20})):
        assert issubclass(dialect, Hbond)
        new = dialect(ref="all", sel="all", max_distance=0.3, max_angle=20, counts=True)
        now, then = selana.run(waters, new, dialect(ref="all", sel="all", num=True, **old))
        assert np.array_equal(now.counts.y, then.num.y)


def test_pictures_put_the_bonds_first_and_name_them(waters):
    found = selana.run(waters, Hbond(sel="all", existence=True, occupancy=True))
    for axes, column in zip(found.counts.figure(selana.Style()).axes, found.counts.y.T, strict=True):
        assert np.array_equal(axes.lines[0].get_ydata(), column)

    table = found.occupancy
    names = [f"{donor} ··· {acceptor}" for donor, acceptor in zip(table["donor"], table["acceptor"], strict=True)]
    (axes,) = table.figure(selana.Style()).axes
    assert [bar.get_width() for bar in axes.patches] == table["occupancy"][:36].tolist()
    assert [label.get_text() for label in axes.get_yticklabels()] == names[:36]

    (axes,) = found.existence.figure(selana.Style()).axes
    shown = {(row, label.get_text()) for row, label in zip(axes.get_yticks(), axes.get_yticklabels(), strict=True)}
    assert (table["bond"][0], names[0]) in shown
    assert shown <= set(zip(table["bond"], names, strict=True))


def test_a_prepared_tool_pickles(waters):
    class Copied(Hbond):
        def analyze_frame(self, frame):
            copied = cloudpickle.loads(cloudpickle.dumps(self)).search
            assert np.array_equal(copied.sites.links, self.search.sites.links)
            assert set(copied.bounds) == set(copied.groups)
            return super().analyze_frame(frame)

    assert selana.run(waters, Copied(sel="all"), nt=1).num[0].sum() == triplets().any(axis=2).sum()


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("-ref all -sel 'resnr 2'", "overlap in 3 atoms"),
        ("-sel 'name OW'", "No donors were found"),
        ("-sel 'name HW1'", "No donors and no acceptors"),
        ("-sel all -ae S", "No acceptors were found"),
        ("-sel all -de Q", "symbols of elements"),
        ("-sel 'res_com of all'", "only for atoms"),
        ("-sel all -r 0.7", "past half the box"),
        ("-sel all -r2 0.2", "must not be less"),
        ("-sel all -contact -ang", "-contact does not go with -ang"),
        ("-sel all -triplets 'resnr 1'", "-triplets does not go with -sel"),
        ("-sel 'resnr 1' -solvent 'name OW and resnr 2'", "both donate and accept"),
        ("-sel all -dist -rbin 1", "wider than the cut-off"),
        ("-sel all -life -e 0", "only one frame"),
        ("-sel all -ac -e 2", "needs 4 lags"),
        ("-r all -t all -hbr 0.4 -cutoff 0.35", "must not exceed"),
    ],
)
def test_refusals(waters, command, flags, message):
    assert message in command(f"hbond -s conf.gro -f traj.trr {flags}", status=1).err


def test_noan_keeps_nitrogen_from_accepting(tmp_path, command):
    atoms = [(1, "SOL", "OW"), (1, "SOL", "HW1"), (1, "SOL", "HW2"), (2, "MOL", "N")]
    system = made_up(tmp_path, atoms, [[[1, 1, 1], [1.1, 1, 1], [0.97, 1.095, 1], [1.29, 1, 1]]])
    for flag, count in (("", 1), ("-an", 1), ("-noan", 0)):
        command(f"hbond -s conf.gro -f traj.trr -r all -t all -num {flag}")
        assert numbers_in("hbnum.xvg")[0, 1] == count
    assert selana.run(system, Hbond(ref="all", sel="all", an=False, num=True)).num[0].tolist() == [0]
    assert "-noan does not go with" in command("hbond -s conf.gro -r all -t all -noan -acceptors all", status=1).err

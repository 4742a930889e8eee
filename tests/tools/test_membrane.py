"""`membrane` on lattices whose answers are known, and on real bilayers against MDAnalysis."""

from contextlib import nullcontext
from pathlib import Path

import numpy as np
import pytest

import selana
from selana import SelanaError, SelanaWarning
from selana.tools import Membrane
from selana.tools.interfaces.tiling import voronoi_areas
from tests.support import brute_distances, numbers_in, public_file, write_gro, write_trr

pytestmark = pytest.mark.filterwarnings("error::selana.SelanaWarning")

BOX = np.diag([6.4, 6.4, 10.0])
HEXAGONAL = np.array([[6.4, 0, 0], [3.2, 6.4 * np.sqrt(0.75), 0], [0, 0, 10]])
LEANING = np.array([[6.4, 0, 0], [-2.4, 6.4, 0], [1.3, 2.1, 10]])


def sheet(columns, z, box=BOX, rows=None):
    """A lattice that fills the box."""
    steps = [(np.arange(count) + 0.5) / count for count in (columns, rows or columns)]
    return np.array([x * box[0] + y * box[1] + [0, 0, z] for x in steps[0] for y in steps[1]])


def two_sheets(box=BOX, upper=8, lower=8):
    return np.concatenate([sheet(upper, 7, box), sheet(lower, 3, box)])


def system_of(frames, box=BOX, tails=None, types="POPC", protein=()):
    """Lipids with these heads, all wrapped into the box. `tails` is the z from each head to its next bead."""
    frames = np.reshape(frames, (-1, *np.shape(frames)[-2:]))
    beads = ["PO4"] if tails is None else ["PO4", "GL1", "C1A", "C2A"]
    atoms = [(n + 1, name, bead) for n, name in enumerate(np.broadcast_to(types, frames.shape[1])) for bead in beads]
    atoms += [(len(atoms) + n + 1, "ALA", "BB") for n in range(len(protein))]
    steps = np.reshape(0 if tails is None else tails, (-1, 1, 1)) * np.arange(len(beads))[:, None] * [0, 0, 1]
    xyz = np.array([[*(heads[:, None] + steps).reshape(-1, 3), *protein] for heads in frames])
    xyz -= np.floor(xyz @ np.linalg.inv(box)) @ box
    structure = write_gro("conf.gro", atoms, xyz[0], box.ravel()[[0, 4, 8, 1, 2, 3, 5, 6, 7]])
    return selana.load(structure, write_trr("traj.trr", xyz, box))


def inwards(heads):
    return np.where(heads[:, 2] > 5, -0.5, 0.5)


def measure(system, **options):
    return selana.run(system, Membrane(**options))


@pytest.mark.parametrize("box", [BOX, HEXAGONAL, LEANING])
@pytest.mark.parametrize("tails", [False, True])
def test_lattices_anywhere_in_the_box(box, tails):
    heads, area = two_sheets(box, 8, 7), box[0, 0] * box[1, 1]
    frames = [heads + np.array([0, 0, shift]) for shift in (0, 3, 4.2, 5, 7)]
    found = measure(system_of(frames, box, inwards(heads) if tails else None))
    assert found.leaflet_sizes.y.tolist() == [[64, 49]] * 5
    assert found.area_per_lipid.y == pytest.approx(np.tile([area / 64, area / 49], (5, 1)))
    assert found.voronoi_areas.y == pytest.approx(found.area_per_lipid.y)
    assert found.thickness.y == pytest.approx(4)
    assert np.nanmin(found.thickness_map.values) == pytest.approx(4) == np.nanmax(found.thickness_map.values)
    assert len(found.flip_flops["time_ps"]) == 0


def test_tails_tell_the_membrane_from_thinner_water():
    box, heads = np.diag([6.4, 6.4, 7]), two_sheets()
    assert measure(system_of(heads, box, inwards(heads))).thickness.y == pytest.approx(4)
    with pytest.warns(SelanaWarning, match="layers of 3.00 and 4.00 nm"):
        measure(system_of(heads, box))


@pytest.mark.parametrize(("height", "shift"), [(8, -1), (8, 0), (8.3, -2), (8.8, 2), (8.8, 4)])
def test_bare_heads_about_half_a_box_apart(height, shift):
    heads = two_sheets(BOX, 8, 7) + np.array([0, 0, shift])
    heads[:, 2] += np.random.default_rng(0).normal(0, 0.2, len(heads))
    system = system_of(heads, np.diag([6.4, 6.4, height]))
    with pytest.warns(SelanaWarning, match="no tails"):
        found = measure(system)
    assert found.thickness.y == pytest.approx(heads[:64, 2].mean() - heads[64:, 2].mean())
    assert system[0].atoms(system.select("upper leaflet of (name PO4)")).tolist() == list(range(64))


def test_leaflets_that_swap_are_warned_of():
    with pytest.warns(SelanaWarning, match="change leaflet at once"):
        measure(system_of([two_sheets(), two_sheets()[::-1]]))


@pytest.mark.parametrize(("height", "tails"), [(6, True), (12, False)])
def test_a_wave_higher_than_the_bilayer_is_thick(height, tails):
    box = np.diag([24, 4.8, height])
    heads = np.concatenate([sheet(30, 7, box, 6), sheet(30, 3, box, 6)])
    wave = 2.5 * np.sin(2 * np.pi * heads[:, :1] / 24) * [0, 0, 1]
    system = system_of(heads + wave, box, inwards(heads) if tails else None)
    found = measure(system, cell_width=0.8)
    assert found.leaflet_sizes.y.tolist() == [[180, 180]]
    assert len(system[0][system.select("name PO4 and upper leaflet of (name PO4)")]) == 180
    assert found.thickness.y == pytest.approx(4)
    assert found.thickness_map.values == pytest.approx(4)


def test_the_map_shows_a_step_and_leaves_a_hole_blank():
    heads = two_sheets()
    heads[:32, 2] += 0.5
    found = measure(system_of(np.delete(heads, 8 * 6 + 1, axis=0)), cell_width=0.8).thickness_map
    expected = np.repeat([4.5, 4], 32).reshape(8, 8)
    expected[6, 1] = np.nan
    assert found.values == pytest.approx(expected, nan_ok=True)
    assert found.x == pytest.approx(0.4 + 0.8 * np.arange(8))
    found.save("map.xpm")
    (saved,) = selana.read_matrices("map.xpm")
    assert saved.values == pytest.approx(expected, nan_ok=True)
    assert saved.limits == (4, 4.5)


def test_only_whole_crossings_are_flip_flops():
    frames = np.repeat(two_sheets()[None], 8, axis=0)
    frames[:, 3, 2] = [7, 5.3, 4.7, 5.3, 4.7, 5.3, 7, 7]  # dithers and returns
    frames[:, 30, 2] = [7, 5.3, 4.7, 5.3, 3, 3, 5, 7]  # down and up again
    frames[:, 50, 2] = [5.2, 4.8, 3, 3, 3, 3, 3, 3]  # starts in the core
    frames[:, 100, 2] = [3, 3, 7, 7, 7, 7, 7, 7]  # between two frames
    system = system_of(frames + np.array([0, 0, 4.5]))
    found = measure(system)
    expected = [(2, "POPC", 101, 101, "up"), (4, "POPC", 31, 31, "down"), (7, "POPC", 31, 31, "up")]
    assert np.asarray(found.flip_flops).tolist() == expected
    assert "2 up and 1 down" in found.summary
    assert measure(system, core=0).flip_flops["resnr"].tolist().count(4) == 4


def test_voronoi_areas_by_type():
    """Rows at 0, 0.5 and 1 in every 2 nm are 0.75, 0.5 and 0.75 nm wide. The lower leaflet has no cholesterol."""
    box = np.diag([6.0, 6.4, 10])
    upper = [(start + x, 0.8 * y, 7) for start in (0, 2, 4) for y in range(8) for x in (0, 0.5, 1)]
    types = ["POPC", "CHOL", "POPC"] * 24 + ["POPC"] * 64
    found = measure(system_of([*upper, *sheet(8, 3, box)], box, types=types)).voronoi_areas
    assert found.legends == ["CHOL upper", "POPC upper", "POPC lower"]
    assert found.y[0] == pytest.approx([0.4, 0.6, 0.6])


@pytest.mark.parametrize("box", [BOX, HEXAGONAL, LEANING])
def test_a_protein_takes_its_share_of_one_leaflet(box):
    heads, taken = two_sheets(box) + np.array([0, 0, 2.9]), [0, 1, 8, 9]
    protein = [*(heads[taken] + [0, 0, 0.3]), *(heads[[20, 30]] + [0.3, 0.3, 1.5])]
    found = measure(system_of(np.delete(heads, taken, axis=0), box, protein=protein))
    cell = box[0, 0] * box[1, 1] / 64
    assert found.voronoi_areas.legends == ["POPC upper", "protein upper", "POPC lower", "protein lower"]
    assert found.voronoi_areas.y[0] == pytest.approx([cell, 4 * cell, cell, 0])
    assert found.area_per_lipid.y[0] == pytest.approx([cell * 64 / 60, cell])


def test_voronoi_cells_of_a_clump_against_counting():
    points = np.random.default_rng(1).random((30, 3)) * [1.5, 1.5, 0]
    nearest = brute_distances(sheet(100, 0, LEANING), points, LEANING, reach=1).argmin(axis=1)
    areas = voronoi_areas(points[:, :2], LEANING[:2, :2])
    assert areas == pytest.approx(np.bincount(nearest, minlength=30) * 6.4**2 / 100**2, abs=0.05)  # a dozen probes
    assert areas.sum() == pytest.approx(6.4**2)
    assert voronoi_areas(np.array([[0, 1], [2, 1], [1, 1.0]]), 2 * np.eye(2)) == pytest.approx([1, 1, 2])


def test_lipids_of_several_residues():
    beads = [("PA", "C12", -0.15), ("PC", "P31", 0), ("PC", "C1", 0.15), ("PC", "C2", 0.3), ("OL", "C12", 0.45)]
    atoms, xyz = [], []
    for n, head in enumerate(two_sheets()):
        atoms += [(3 * n + k, *bead[:2]) for k, bead in zip((1, 2, 2, 2, 3), beads, strict=True)]
        xyz += [head - [0, 0, np.sign(head[2] - 5) * depth] for *_, depth in beads]
    system = selana.load(write_gro("amber.gro", atoms, xyz, BOX.diagonal()))
    found = measure(system)
    assert found.voronoi_areas.legends == ["PA-PC-OL upper", "PA-PC-OL lower"]
    assert found.area_per_lipid.y == pytest.approx(0.64)
    with pytest.raises(SelanaError, match="3 positions in the molecule of PA1"):
        measure(system, heads="res_cog of all")


def test_heads_that_touch_stay_two_lipids():
    heads = two_sheets()
    heads[1] = heads[0] + [0.2, 0, 0]
    system = selana.load(write_gro("a.gro", [(n + 1, "POPC", "P") for n in range(128)], heads, BOX.diagonal()))
    assert measure(system).leaflet_sizes.y.tolist() == [[64, 64]]


@pytest.mark.parametrize(
    ("files", "heads"),
    [(["martini_dppc_chol_bilayer.gro"], "PO4"), (["analysis/YiiP_lipids.gro.gz", "analysis/YiiP_lipids.xtc"], "P")],
)
def test_real_bilayers_against_mdanalysis(files, heads):
    import MDAnalysis
    from MDAnalysis.analysis.leaflet import LeafletFinder

    paths = [public_file(name) for name in files]
    with pytest.warns(SelanaWarning, match="leave out the residues 90 CHOL") if heads == "PO4" else nullcontext():
        found = measure(selana.load(*paths), heads=f"name {heads}")
    universe = MDAnalysis.Universe(paths[0], to_guess=())
    groups = LeafletFinder(universe, f"name {heads}", pbc=True).groups()
    lower, upper = sorted(groups, key=lambda group: group.positions[:, 2].mean())
    with MDAnalysis.coordinates.core.get_reader_for(str(paths[-1]))(str(paths[-1])) as frames:
        steps = [(step.positions / 10, step.volume / step.dimensions[2] / 100) for step in frames]
    for row, (xyz, area) in enumerate(steps):
        assert found.leaflet_sizes.y[row].tolist() == [len(upper), len(lower)]
        assert found.area_per_lipid.y[row] == pytest.approx([area / len(upper), area / len(lower)])
        assert found.thickness.y[row] == pytest.approx(xyz[upper.ix, 2].mean() - xyz[lower.ix, 2].mean(), abs=1e-5)
        for side, group in (("upper", upper), ("lower", lower)):  # the lipids and the protein fill the box
            counts = dict(zip(*np.unique(group.resnames, return_counts=True), strict=True)) | {"protein": 1}
            columns = [legend for legend in found.voronoi_areas.legends if legend.endswith(side)]
            cells = [counts[legend.split()[0]] * found.voronoi_areas[legend][row] for legend in columns]
            assert sum(cells) == pytest.approx(area)


def test_default_heads_and_centres_of_martini(command):
    path = public_file("martini_dppc_chol_bilayer.gro")
    assert "The heads are 360 PO4 of DPPC, 90 ROH of CHOL" in command(f"membrane -s {path} -on").err
    system = selana.load(path)
    upper = len(system[0][system.select("name PO4 ROH and upper leaflet of (name PO4 ROH)")])
    assert numbers_in("leaflets.xvg").tolist() == [[0, upper, 450 - upper]]
    with pytest.warns(SelanaWarning, match="leave out the residues 90 CHOL"):
        assert measure(system, heads="res_cog of name NC3 PO4").leaflet_sizes.y.tolist() == [[180, 180]]
    assert measure(system, heads="res_cog of all").leaflet_sizes.y.sum() == 450


def test_a_fit_in_the_plane_turns_the_map_back():
    heads = two_sheets()
    heads[:16, 2] += 0.5
    turned = (heads - 3.2) @ [[0, 1, 0], [-1, 0, 0], [0, 0, 1]] + 3.2
    with pytest.warns(SelanaWarning, match="no known masses"):
        found = measure(system_of([heads, turned]), treat="fit xy all", cell_width=0.8)
    assert found.thickness_map.values == pytest.approx(np.repeat([4.5, 4], [16, 48]).reshape(8, 8))
    assert found.voronoi_areas.y == pytest.approx(0.64)


def test_threads_and_treatments_change_nothing(bilayer):
    system, heads = selana.load("topol.tpr", "traj.xtc"), "resname DOL and name O"
    one, three = (selana.run(system, Membrane(heads=heads), nt=nt) for nt in (1, 3))
    assert [np.asarray(one[name]).tobytes() for name in one] == [np.asarray(three[name]).tobytes() for name in one]
    for treat in ("translate 1 0 2.5; wrap atom rect", "center resname DOL; fit xy resname DOL"):
        moved = measure(system, heads=heads, treat=treat)
        assert moved.thickness.y == pytest.approx(one.thickness.y)
        assert moved.area_per_lipid.y == pytest.approx(one.area_per_lipid.y)


def test_every_file_is_written(command):
    system_of(two_sheets())
    said = command("membrane -s conf.gro -f traj.trr -oapl -oth -om map.png -on -off -ovor").out
    assert "64.0 lipids, 0.6400 ± 0.0000 nm² per lipid" in said
    assert numbers_in("apl.xvg").tolist() == [[0, 0.64, 0.64]]
    assert Path("flipflops.csv").read_text().split() == ["time_ps,type,resnr,atomnr,direction"]
    assert Path("map.png").read_bytes().startswith(b"\x89PNG")


def test_what_is_no_flat_bilayer_is_refused():
    one, tall = sheet(8, 7), np.diag([6.4, 6.4, 20])
    rough = one + np.random.default_rng(0).normal(0, 0.2, one.shape)
    stack = np.concatenate([two_sheets(), two_sheets() + np.array([0, 0, 10])])
    for heads, options, reason in [
        (one, {"tails": inwards(one)}, "would have 64 of them and the lower 0"),
        (rough, {}, "do not form two layers"),
        (stack, {"box": tall, "tails": np.tile(inwards(two_sheets()), 2)}, "several sheets"),
        (two_sheets()[:, [0, 2, 1]], {"box": np.diag([6.4, 10, 6.4])}, ""),
    ]:
        with pytest.raises(SelanaError, match=f"not one flat bilayer in the xy plane: .*{reason}"):
            measure(system_of(heads, **options))
    with pytest.raises(SelanaError, match="not one flat bilayer"):
        measure(selana.load(public_file("dppc_vesicle_hg.gro")))


def test_a_patch_and_a_dissolved_lipid_are_warned_of():
    with pytest.warns(SelanaWarning, match="neither lipids nor protein"):
        measure(system_of(two_sheets(), np.diag([14, 14, 10])), area_per_lipid=True)
    with pytest.warns(SelanaWarning, match="far from the bilayer"):
        measure(system_of([*two_sheets(), (1, 1, 14)], np.diag([6.4, 6.4, 20])))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"heads": None}, "no lipid whose head is known"),
        ({"heads": "resname DOL and name O C1"}, "2 positions in the molecule"),
        ({"heads": "com of resname DOL"}, "centre of several molecules"),
        ({"heads": "[1, 1, 1]"}, "fixed position"),
        ({"heads": "name O and z > 2"}, "changes from frame to frame"),
        ({"protein": "resname DOL"}, "must leave out the lipids"),
        ({"treat": "fit resname DOL"}, "upright box"),
        ({"cell_width": 1e-4}, "Widen them"),
        ({"core": 1}, "less than 1"),
        ({"pbc": False}, "Leave out -nopbc"),
    ],
)
def test_bad_input(bilayer, options, message):
    with pytest.raises(SelanaError, match=message):
        measure(selana.load("topol.tpr", "traj.xtc"), **({"heads": "resname DOL and name O"} | options))

from pathlib import Path

import numpy as np
import pytest

import selana
from tests.formats.engine_texts import (
    CHARGES,
    FRAMES,
    MASSES,
    MOLECULES,
    PLACES,
    SPEEDS,
    TYPES,
    data,
    dump,
    dump_frame,
    stored,
)
from tests.support import argon_atoms, numbers_in, write_gro

TILTED = np.array([[20, 0, 0], [2, 24, 0], [-3, 4, 30]])
CELLS = {
    "pp pp pp\n-10 10\n-12 12\n0 30": np.diag([20, 24, 30]),
    "xy xz yz pp pp pp\n-13 12 2\n-12 16 -3\n0 30 4": TILTED,
    "abc origin pp pp pp\n20 1 2 -10\n-2 24 3 -12\n-3 4 30 0": np.array([[20, 1, 2], [-2, 24, 3], [-3, 4, 30]]),
}
ORIGIN, IMAGES = np.array([-10, -12, 0]), np.arange(18).reshape(6, 3) % 5 - 2


def written(text, name="a.dump"):
    Path(name).write_text(text)
    return name


@pytest.fixture
def gro():
    return write_gro(Path("conf.gro"), argon_atoms(6), PLACES / 10)


@pytest.mark.parametrize("bounds", CELLS)
@pytest.mark.parametrize("names", ["x y z", "xs ys zs", "xu yu zu", "xsu ysu zsu"])
@pytest.mark.parametrize("flagged", [False, True])
def test_every_kind_of_coordinate_in_every_kind_of_box(bounds, names, flagged):
    box = CELLS[bounds]
    values = (PLACES - ORIGIN) @ np.linalg.inv(box) if "s" in names else PLACES
    text = dump_frame(f"{names} ix iy iz", values, IMAGES * flagged, bounds=bounds)
    positions, boxes = stored(written(text))
    assert np.allclose(positions[0] * 10, PLACES + IMAGES @ box * (flagged and "u" not in names), atol=1e-4)
    assert np.allclose(boxes[0] * 10, box)


def test_unwrapped_coordinates_are_preferred():
    text = dump_frame("z zu y yu x xu", *(each[:, axis] for axis in (2, 1, 0) for each in (PLACES % 5, PLACES)))
    assert np.allclose(stored(written(text))[0][0], PLACES / 10)


@pytest.mark.parametrize("ids", [range(1, 7), [101, 102, 105, 110, 111, 2**40]])
def test_distances_in_a_scaled_dump_of_a_group(ids, gro, command):
    stretched = [PLACES * factor for factor in (1, 1.1)]
    scaled = [(each - ORIGIN) / [20, 24, 30] for each in stretched]
    written("".join(dump_frame("element xs ys zs", ["Ar"] * 6, each, ids=ids) for each in scaled))
    said = command("distance -s conf.gro -f a.dump -timestep 1 -select 'atomnr 1 4' -oall").err
    assert np.allclose(numbers_in("dist.xvg")[:, 1], [1.2614, 1.3875], atol=1e-3)
    assert "real units are assumed" in " ".join(said.split())


@pytest.mark.parametrize(
    ("flags", "edges"), [("pp ff pp", [2, 0, 3]), ("ss fm pp", [0, 0, 3]), ("ff pp fs", [0, 2.4, 0])]
)
def test_an_axis_that_is_not_periodic_is_open(flags, edges, gro):
    assert np.allclose(stored(written(dump(bounds=f"{flags}\n-10 10\n-12 12\n0 30")), gro)[1][0], np.diag(edges))


def test_a_slab_keeps_its_height(gro):
    path = written(dump(bounds="pp pp ff\n-10 10\n-12 12\n0 30"))
    assert selana.load(path).topology.periodicity == selana.load(gro, path).topology.periodicity == "xy"
    assert np.allclose(stored(path)[1][0], np.diag([2, 2.4, 3]))


@pytest.mark.parametrize(
    ("style", "length", "time", "velocity", "force"),
    [("real", 0.1, 1e-3, 100, 41.84), ("metal", 0.1, 1, 0.1, 964.8533), ("nano", 1, 1e3, 1e-3, 0.602214)],
)
@pytest.mark.filterwarnings("error")
def test_stated_units(style, length, time, velocity, force):
    columns = "x y z vx vy vz fx fy fz", PLACES, SPEEDS, -SPEEDS
    first = dump_frame(*columns, before=f"ITEM: UNITS\n{style}\nITEM: TIME\n0\n", step=100)
    path = written(first + dump_frame(*columns, before="ITEM: TIME\n2.5\n", step=200))
    assert np.allclose(stored(path)[0][1], PLACES * length)
    assert np.allclose(stored(path, field="velocities")[0][1], SPEEDS * velocity)
    assert np.allclose(stored(path, field="forces")[0][1], -SPEEDS * force)
    assert selana.load(path, path).entries[["time", "step"]].tolist() == [(0, 100), (2.5 * time, 200)]


def test_units_that_are_not_stated_come_from_the_data_file_or_are_warned_of():
    path = written(dump_frame("x y z vx vy vz", PLACES, SPEEDS))
    with pytest.warns(selana.SelanaWarning, match="velocities are taken to be in Å/fs"):
        assert np.allclose(stored(path, field="velocities")[0][0], SPEEDS * 100)
    metal = written(data(title="LAMMPS data file via write_data, timestep = 0, units = metal"), "a.data")
    assert np.allclose(stored(path, metal, "velocities")[0][0], SPEEDS / 10)
    reduced = written(dump_frame("x y z", PLACES, before="ITEM: UNITS\nlj\n"))
    with pytest.warns(selana.SelanaWarning, match="reduced units"):
        assert np.allclose(stored(reduced)[0][0], PLACES)
    with pytest.raises(selana.SelanaError, match=r"lj units, and a\.data was read in metal"):
        stored(reduced, metal)


def test_a_dump_as_a_structure():
    columns = "mol type mass q x y z", MOLECULES, TYPES, MASSES, CHARGES, PLACES
    topology = selana.load(written(dump_frame(*columns))).topology
    assert topology.names.tolist() == topology.elements.tolist() == list("OHHOHH")
    assert topology.types.tolist() == list("122122")
    assert topology.resnrs.tolist() == MOLECULES
    assert np.allclose(topology.charges, CHARGES)
    assert np.allclose(topology.masses_of(np.arange(6)), MASSES)


def test_the_default_element_is_not_believed():
    with pytest.warns(selana.SelanaWarning, match="calls all its types C"):
        topology = selana.load(written(dump_frame("type element x y z", TYPES, ["C"] * 6, PLACES))).topology
    assert not topology.has("elements")


def test_part_of_the_atoms_is_not_taken_for_the_first_ones():
    ids = [2, 4, 6, 8, 10, 12]
    structure, part = written(data(ids=ids), "a.data"), written(dump(ids=ids, order=[5, 3, 4]))
    system = selana.load(structure, part, timestep=1)
    assert np.allclose(system[2][system.select("atomnr 4")], FRAMES[2, 3] / 10)
    with pytest.raises(selana.SelanaError, match="none with the id 5"):
        selana.load(structure, written(dump(order=[5, 3, 4])))


def test_uneven_steps_are_warned_of():
    with pytest.warns(selana.SelanaWarning, match="step 20 follows 20"):
        stored(written(dump() + dump_frame("x y z", PLACES, step=20)))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (dump() + dump_frame("x y z", PLACES, step=30, ids=range(2, 8)), "frame 3.*other ids"),
        (dump() + dump_frame("x y z", PLACES, step=30, order=[0, 1]), "frame 3.*it has 2 atoms"),
        (dump().replace("ITEM: ATOMS", "", 1), "runs into that of another frame"),
        (dump(ids=[1, 2, 3, 3, 5, 6]), "an id comes a second time"),
        (dump_frame("x y z", TYPES, PLACES), "not 4 fields"),
        (dump_frame("x y", PLACES[:, :2]), "no coordinates"),
    ],
)
def test_bad_dumps(text, cause):
    with pytest.raises(selana.SelanaError, match=cause):
        stored(written(text))


@pytest.mark.parametrize("name", ["a.data", "a.lmp", "data.water"])
def test_a_data_file(name):
    columns = MOLECULES, TYPES, CHARGES, PLACES, IMAGES
    system = selana.load(written(data(columns=columns, ids=[2, 3, 5, 8, 13, 21], title="units = real"), name))
    topology, configuration = system.topology, system.configuration
    assert topology.names.tolist() == ["OW", "H", "H"] * 2
    assert topology.elements.tolist() == list("OHHOHH")
    assert topology.bonds.tolist() == [[0, 1], [0, 2], [3, 4], [3, 5]]
    assert (topology.molindex + 1).tolist() == (topology.resindex + 1).tolist() == MOLECULES
    assert np.allclose(topology.charges, CHARGES)
    assert np.allclose(topology.masses_of(np.arange(6)), MASSES)
    assert np.allclose(configuration.box * 10, TILTED)
    assert np.allclose(configuration.velocities, SPEEDS * 100)
    assert np.allclose(stored(name)[0][0] * 10, PLACES + IMAGES @ TILTED)


@pytest.mark.parametrize("named", [False, True])
@pytest.mark.parametrize(
    ("style", "before"),
    [
        ("atomic", [TYPES]),
        ("charge", [TYPES, CHARGES]),
        ("molecular", [[7, 7, 7, 8, 8, 8], TYPES]),
        ("full", [MOLECULES, TYPES, CHARGES]),
    ],
)
def test_atom_styles(style, before, named):
    system = selana.load(written(data(style * named, [*before, PLACES], bonded=False), "a.data"))
    assert system.topology.types.tolist() == list("122122")
    assert system.topology.has("charges") == (style in ("charge", "full"))
    assert np.allclose(system.configuration.positions * 10, PLACES)


def test_type_labels_and_a_general_box():
    text = data(columns=(MOLECULES, ["Ow", "2", "Hw"] * 2, CHARGES, PLACES)).replace("2 1.008", "Hw 1.008")
    text = text.replace("Masses", "20 1 2 avec\n0 24 1 bvec\n1 0 30 cvec\n\nAtom Type Labels\n\n1 Ow\n2 Hw\n\nMasses")
    system = selana.load(written(text, "a.data"))
    assert system.topology.names.tolist() == system.topology.types.tolist() == ["Ow", "Hw", "Hw"] * 2
    assert np.allclose(system.topology.masses_of(np.arange(6)), MASSES)
    assert np.allclose(system.configuration.box * 10, [[20, 1, 2], [0, 24, 1], [1, 0, 30]])


def test_a_united_atom_is_not_taken_for_nitrogen():
    topology = selana.load(written(data().replace("15.9994 # OW", "14.027"), "a.data")).topology
    assert topology.columns["elements"].tolist() == ["", "H", "H"] * 2


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (data("", [MOLECULES, TYPES, PLACES], bonded=False), "'Atoms # molecular' or 'Atoms # charge'"),
        (data("atomic"), "not 5 fields"),
        (data().removesuffix("4 1 4 6\n"), "counts 4 bonds, but 3 lines"),
        (data().replace("4 1 4 6", "4 1 4 7"), "atom id 7"),
        (data().replace("xy xz yz", "xy xz"), "no keyword"),
    ],
)
def test_bad_data_files(text, cause):
    with pytest.raises(selana.SelanaError, match=cause):
        selana.load(written(text, "a.data"))

"""Small text files of other engines, all of two waters. Lengths are in Å."""

import numpy as np

import selana

WATER = np.array([[0, 0, 0], [0.957, 0, 0], [-0.24, 0.927, 0]])
PLACES = np.concatenate([WATER + np.array([1.5, -2.25, 3]), WATER + np.array([7, 4.5, 12.125])])
FRAMES = np.array([PLACES + 0.5 * frame for frame in range(3)])
SPEEDS = np.arange(18).reshape(6, 3) / 8 - 1
NAMES, TYPES, MOLECULES = ["O", "H1", "H2"] * 2, [1, 2, 2] * 2, [1, 1, 1, 2, 2, 2]
MASSES, CHARGES = np.array([15.9994, 1.008, 1.008] * 2), np.array([-0.834, 0.417, 0.417] * 2)
SHUFFLED = [4, 0, 5, 2, 1, 3]
UPRIGHT = "pp pp pp\n-10 10\n-12 12\n0 30"


def stored(path, structure=None, field="positions"):
    """The vectors and the boxes of all frames, as the reader gives them."""
    trajectory = selana.load(structure or path, path, timestep=1).trajectory
    return trajectory.read(trajectory.frames, trajectory.n_atoms, field)


def rows(*columns, order=range(6)):
    table = np.column_stack([np.array(column).astype(str) for column in columns])
    return "".join(" ".join(table[row]) + "\n" for row in order)


def dump_frame(names, *columns, bounds=UPRIGHT, step=0, before="", ids=range(1, 7), order=SHUFFLED):
    head = f"{before}ITEM: TIMESTEP\n{step}\nITEM: NUMBER OF ATOMS\n{len(order)}\nITEM: BOX BOUNDS {bounds}\n"
    return f"{head}ITEM: ATOMS {names} id\n{rows(*columns, ids, order=order)}"


def dump(**options):
    return "".join(
        dump_frame("type x y z", TYPES, xyz.round(3), step=10 * at, **options) for at, xyz in enumerate(FRAMES)
    )


def data(style="full", columns=(MOLECULES, TYPES, CHARGES, PLACES), ids=range(1, 7), bonded=True, title="made up"):
    bonds = "".join(f"{n} 1 {ids[a]} {ids[b]}\n" for n, (a, b) in enumerate([(0, 1), (0, 2), (3, 4), (3, 5)], 1))
    return (
        f"{title}\n\n6 atoms # all\n{4 * bonded} bonds\n2 atom types\n\n"
        "-10 10 xlo xhi\n-12 12 ylo yhi\n0 30 zlo zhi\n2 -3 4 xy xz yz\n\n"
        "Masses\n\n1 15.9994 # OW\n2 1.008\n\nPair Coeffs # lj/cut\n\n1 0.15 3.1\n2 0 0\n\n"
        f"Atoms{f' # {style}' * bool(style)}\n\n{rows(ids, *columns, order=SHUFFLED)}\n"
        f"Velocities\n\n{rows(ids, SPEEDS, order=range(5, -1, -1))}" + f"\nBonds\n\n{bonds}" * bonded
    )


def in_columns(values, form, in_a_line):
    words = [form % value for value in np.ravel(values).tolist()]
    return "".join("".join(words[at : at + in_a_line]) + "\n" for at in range(0, len(words), in_a_line))


def prmtop(beta=109.471219, waters=2, more=""):
    starts = 3 * np.arange(waters)
    sections = [
        ("ATOM_NAME", NAMES[:3] * waters, "20a4", "%-4s", 20),
        ("CHARGE", np.tile(CHARGES[:3], waters) * 18.2223, "5E16.8", "%16.8E", 5),
        ("MASS", np.tile(MASSES[:3], waters), "5E16.8", "%16.8E", 5),
        ("RESIDUE_LABEL", ["WAT"] * waters, "20a4", "%-4s", 20),
        ("RESIDUE_POINTER", starts + 1, "10I8", "%8d", 10),
        ("BONDS_INC_HYDROGEN", [[3 * at, 3 * (at + h), 1] for at in starts for h in (1, 2)], "10I8", "%8d", 10),
        ("BONDS_WITHOUT_HYDROGEN", [], "10I8", "%8d", 10),
        ("AMBER_ATOM_TYPE", ["OW", "HW", "HW"] * waters, "20a4", "%-4s", 20),
        *[("BOX_DIMENSIONS", [beta, 24, 24, 24], "5E16.8", "%16.8E", 5)] * bool(beta),
    ]
    parts = (f"%FLAG {name}\n%FORMAT({form})\n{in_columns(values, *how)}" for name, values, form, *how in sections)
    return "%VERSION  VERSION_STAMP = V0001.000\n" + "".join(parts) + more


def mdcrd(frames=FRAMES, box="  25.000  25.000  25.000\n", before=""):
    return "made up\n" + "".join(before + in_columns(xyz, "%8.3f", 10) + box for xyz in frames)


def restart(parts=(PLACES, SPEEDS, [20, 21, 22, 80, 85, 95])):
    return "made up\n    6  0.3000000E+02\n" + "".join(in_columns(part, "%12.7f", 6) for part in parts)


def card(extended=False, places=PLACES):
    form = "%5d%5d %-4s %-4s%10.5f%10.5f%10.5f %-4s %-4s%10.5f\n"
    if extended:
        form = "%10d%10d  %-8s  %-8s%20.10f%20.10f%20.10f  %-8s  %-8s%20.10f\n"
    atoms = enumerate(zip(MOLECULES, NAMES, places, ["7"] * 3 + ["7A"] * 3, strict=True), 1)
    lines = (form % (at, residue, "TIP3", name, *xyz, "SOLV", number, 0) for at, (residue, name, xyz, number) in atoms)
    return "* made up\n*\n" + ("         6  EXT\n" if extended else "    6\n") + "".join(lines)


def pqr(chain="A", places=PLACES, first=1):
    form = "ATOM  %5d %-4s WAT %1s%4d    %8.3f%8.3f%8.3f %7.4f 1.5000\n"
    atoms = enumerate(zip(NAMES, MOLECULES, places, CHARGES, strict=True), 1)
    return "".join(form % (at, name, chain, first + n - 1, *xyz, q) for at, (name, n, xyz, q) in atoms) + "END\n"


def xyz(comment="", *more):
    return "".join(
        f"6\n{comment.replace('TIME', str(20.0 * at))}\n{rows(list('OHHOHH'), np.char.mod('%.4f', places), *more)}"
        for at, places in enumerate(FRAMES)
    )


LATTICE = 'Lattice="20 1 0 2 21 0 3 4 22"'
STRUCTURES = {
    "a.lammpstrj": dump(bounds="xy xz yz pp pp ff\n-13 12 2\n-12 16 -3\n0 30 4"),
    "a.dump": 2
    * dump_frame(
        "mol type element mass q xs ys zs ix iy iz vx vy vz",
        *(MOLECULES, TYPES, list("OHHOHH"), MASSES, CHARGES, (PLACES / 30).round(4), np.eye(6, 3, dtype=int), SPEEDS),
        bounds="abc origin pp pp pp\n20 1 0 -1\n2 21 0 -2\n3 4 22 -3",
        before="ITEM: UNITS\nmetal\nITEM: TIME\n0.5\n",
    ),
    "a.data": data(),
    "a.lmp": data("", (TYPES, CHARGES, PLACES, np.eye(6, 3, dtype=int)), bonded=False),
    "a.crd": card(),
    "a.cor": card(extended=True),
    "a.pqr": pqr(),
    "a.xyz": xyz(),
    "a.extxyz": xyz(f'{LATTICE} Properties=species:S:1:pos:R:3:momenta:R:3 pbc="T T F" Time=TIME', SPEEDS),
}

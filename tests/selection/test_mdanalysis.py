"""`mda:` selections, with MDAnalysis as the judge."""

import random

import MDAnalysis
import numpy as np
import pytest

import selana
from selana import SelanaError
from tests.selection.support import atoms_of, in_our_syntax
from tests.support import public_file

pytestmark = pytest.mark.filterwarnings("ignore")


class Writer:
    """Random selections with the labels of a universe."""

    def __init__(self, universe, seed):
        self.atoms, self.dice = universe.atoms, random.Random(seed)
        self.small = self.atoms[: min(len(self.atoms), 500)]

    def atom(self):
        return self.dice.choice(self.dice.choice([self.atoms, self.small]))

    def length(self, low, high):
        return f"{self.dice.uniform(low, high):.2f}37"  # off the grid of the coordinates

    def name(self, text):
        return self.dice.choice([text, text, f"{text[0]}*", f"*{text[-1]}", f"?{text[1:]}", f"[!{text[0]}X]{text[1:]}"])

    def numbers(self, value):
        joint = self.dice.choice([":", "-", " to ", " : "])
        return self.dice.choice([f"{value}", f"{value}{joint}{value + self.dice.randint(0, 40)}"])

    def simple(self):
        dice, atom = self.dice, self.atom()
        labels = {word: word for word in ("name", "resname", "segid", "type", "chainID", "moltype", "element")}
        counts = {word: word for word in ("index", "id", "resid", "resnum", "resindex", "segindex", "molnum")}
        word = dice.choice([each for each in labels if getattr(atom, each, "")])
        count = dice.choice([each for each in counts if hasattr(atom, each)])
        operator, axis = dice.choice(["<", "<=", ">", ">=", "==", "!="]), dice.randrange(3)
        coordinate = round(float(atom.position[axis]), dice.choice([0, 0, 1]))  # ties are meant
        return dice.choice(
            [
                dice.choice(["protein", "backbone", "water", "all", "nucleic", "nucleicbase", "nucleicsugar"]),
                f"{word} {self.name(getattr(atom, word))} {getattr(self.atom(), word)}",
                f"{count} {self.numbers(getattr(atom, count))} {self.numbers(getattr(self.atom(), count))}",
                f"bynum {self.numbers(atom.index + 1)}",
                f"mass {atom.mass - 0.3:.2f} to {atom.mass + 2.2:.2f}",
                f"atom {atom.segid or 'X'} {atom.resid} {atom.name}",
                f"prop {dice.choice(['', 'abs '])}{'xyz'[axis]}{dice.choice(['', ' '])}{operator} {coordinate}",
                f"prop {coordinate} {operator} {'xyz'[axis]}",
                f"point {' '.join(f'{each:.1f}' for each in atom.position)} {self.length(2, 9)}",
            ]
        )

    def selection(self, depth):
        dice = self.dice
        if not depth:
            return self.simple()
        first, second, few = self.selection(depth - 1), self.selection(depth - 1), f"resindex {self.atom().resindex}"
        shared = ["residue", "segment", "name", "resname", "resid", "resnum", "segid"]
        bonded = [f"bonded {first}", f"same fragment as ({few})"] if hasattr(self.atoms, "bonds") else []
        near = f"{few} {dice.choice(['and', 'and not'])} ({first})"
        return dice.choice(
            [
                *(f"{first} {joint} {second}" for joint in ("and", "or", "and not", "or not")),
                f"({first}) and ({second})",
                f"not ({first})",
                f"global {first}",
                f"byres {first}",
                f"same {dice.choice(shared)} as {first}",
                f"(around {self.length(1, 6)} {near})",
                f"(isolayer {self.length(1, 3)} {self.length(3, 6)} {near})",
                f"{second} and (sphzone {self.length(3, 12)} {near})",
                f"sphlayer {self.length(1, 5)} {self.length(5, 12)} {first}",
                f"cyzone {self.length(3, 12)} {self.length(1, 9)} -{self.length(1, 9)} {first}",
                f"(cylayer {self.length(1, 5)} {self.length(5, 12)} {self.length(3, 9)} {self.length(-9, 2)} {near})",
                *bonded,
            ]
        )


def compare(files, seed, count=40):
    universe, system = MDAnalysis.Universe(*files), selana.load(*files).treated(rmpbc=False)
    writer, telling = Writer(universe, seed), 0
    for number in range(count):
        universe.trajectory[index := number % min(len(system), 3)]
        text = writer.selection(number % 3)
        expected = universe.select_atoms(text).indices.tolist()
        assert atoms_of(system, f"mda: {text}", index) == expected, text
        assert atoms_of(system, in_our_syntax(system, f"mda: {text}"), index) == expected, text
        telling += 0 < len(expected) < len(universe.atoms)
    assert telling > count / 2


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("structure", ["topol.tpr", "conf.gro", "conf.pdb"])
def test_random_selections(peptide, structure, seed):
    compare([structure, "traj.xtc"], seed)


def test_random_selections_in_a_bilayer(bilayer):
    compare(["topol.tpr", "traj.xtc"], 0)


@pytest.mark.parametrize(
    "names", [["adk.psf", "adk_dims.dcd"], ["analysis/1k5i_c36.psf.gz", "analysis/1k5i_c36.pdb.gz"]]
)
def test_random_selections_in_charmms_files(names):
    compare([public_file(name) for name in names], 0)


@pytest.mark.parametrize(
    ("name", "text"),
    [
        *(("1osm.pdb.gz", f"resid {each}") for each in ("163", "163B", "162:163", "163C-164", "163A:163D 5")),
        ("1osm.pdb.gz", "resnum 163 and icode A C"),
        ("1osm.pdb.gz", "tempfactor 20 to 30 and occupancy 1 and chainID A"),
        ("1osm.pdb.gz", "same x as index 5 9"),
        ("4E43.pdb", "record_type HETATM and not altLoc B"),
        ("4E43.pdb", "id 1500:1700"),
        ("4E43.pdb", "same segment as id 1000"),
        ("4E43.pdb", "same mass as element S"),
        ("charges.pdb", "formalcharge -1"),
        ("adk.psf", "charge -0.6--0.3 0.07"),
        ("adk.psf", "prop mass > 13 and same charge as name N"),
    ],
)  # fmt: skip
def test_labels_of_files(name, text):
    files = [public_file(each) for each in ([name, "adk_dims.dcd"] if name == "adk.psf" else [name])]
    expected = MDAnalysis.Universe(*files).select_atoms(text).indices.tolist()
    system = selana.load(*files).treated(rmpbc=False)
    assert expected
    assert atoms_of(system, f"mda: {text}") == atoms_of(system, in_our_syntax(system, f"mda: {text}")) == expected


def test_groups_variables_names_and_comments(example):
    first, second = example.select_all(
        'site = mda: resname TRP # rings\n; "near" mda: around 4 group site; com of site'
    )
    assert (first.name, second.kind) == ("near", "centre")
    assert np.array_equal(example[2].atoms(first), atoms_of(example, "exwithin 0.4 of resname TRP", 2))
    assert atoms_of(example, "mda: group Protein-H") == atoms_of(example, "Protein-H")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("smarts c1ccccc1", "'smarts' is left out"),
        ("protein and aromatic", "'aromatic' is left out"),
        ("chirality R", "'chirality' is left out"),
        ("arond 3 protein", "Did you mean 'around'"),
        ("around protein", "expected a value"),
        ("around x protein", "A number is needed"),
        ("resid 1:", "A number or a range"),
        ("prop q < 3", "'prop' compares"),
        ('name "CA"', "takes no quotes"),
        ("within 3 of protein", "vmd: within 3 of protein"),
        ("", "ends too soon"),
    ],
)
def test_refusals(example, text, message):
    with pytest.raises(SelanaError, match=message):
        example.select(f"mda: {text}")

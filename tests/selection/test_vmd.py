"""`vmd:` selections, against what its user's guide says that they mean."""

import re
from pathlib import Path

import numpy as np
import pytest

import selana
from selana import SelanaError, SelanaWarning
from selana.cli.help import topic_markdown
from selana.errors import held_warnings
from selana.selection.front_ends import front_end
from tests.selection.support import atoms_of, in_our_syntax
from tests.support import public_file, write_gro


@pytest.mark.parametrize(
    ("theirs", "ours"),
    [
        ("name CA or name N and resid 3", "name CA or (name N and resnr 3)"),
        ("name OW and within 3 of resname NA or resname CL", "name OW and within 0.3 of (resname NA CL)"),
        ("protein name CA or water", "protein and name CA"),
        ("not {name CA || index 0} && serial < 9", "atomnr 2 3 4 6 7 8"),
        ("exwithin 2.505 of resname TRP", "(within 0.2505 of resname TRP) and not resname TRP"),
        ("pbwithin 4 of index 0", "within 0.4 of atomnr 1"),
        ("same fragment as resname TYR", "same mol as resname TYR"),
        ("residue 0 to 2 5", "resindex 1 2 3 6"),
        ("resid 1 ... 3 and fragment 1", "resnr 1 2 3 and mol 2"),
        ('resname "T.*"', "resname THR TRP TYR"),
        ('name "C[A-B]" N', "name CA CB N"),
        ("resname ALA to ASP TYR", "resname ALA ARG ASN ASP TYR"),
        ("resname lt ASN or resname ge TRP", "resname ALA ARG TRP TYR VAL"),
        ('name =~ "W"', "name OW HW1 HW2"),
        ("resname ne SOL and name == CA", "name CA"),
        ("sqr(x - 20) + (y - 20)**2 + (z - 10)^2 < 50.005", "sqr(x - 2) + sqr(y - 2) + sqr(z - 1) < 0.50005"),
        ("x 10.005 to 12.005", "x 1.0005 to 1.2005"),
        ("15.005 >= z", "z < 1.5005"),
        ("index % 1000 = 0", "atomnr 1 1001 2001 3001 4001 5001"),
        ("-2^2 == index", "atomnr 5"),
        ("floor(mass) == 14 and cos(0) > 0", "element N"),
        ("charge \"-1.5\" to '-0.9'", "resname CL"),
        ("atomicnumber 11", "resname NA"),
        ("numbonds 0", "ion"),
        ("withinbonds 1 of name OA", "name OA or bonded to name OA"),
        ("backbone", "protein and name N CA C O O1 O2"),
        ("sidechain and resname ALA", "resname ALA and name CB HB*"),
        ("sidechain and resname GLY", "resname GLY and name HA1"),
        ("hetero and not waters and not ions", "resname ETH"),
        ("solvent", "not protein"),
        ("pfrag 1", "mol 2"),
        ('sequence WTV "L.Q"', "(mol 2 and resnr 2 to 4 9 to 11) or (mol 1 and resnr 5 to 7)"),
        ("alpha_helix or turn", "structure H T"),
        ("coil", "not structure H G I E B T"),
    ],
)
def test_meanings(example, theirs, ours):
    expected = atoms_of(example, ours, 3)
    assert expected
    assert atoms_of(example, f"vmd: {theirs}", 3) == expected
    assert atoms_of(example, in_our_syntax(example, f"vmd: {theirs}"), 3) == expected


@pytest.mark.parametrize("topic", ["vmd", "mdanalysis"])
def test_the_two_sides_of_the_help_tables_agree(example, topic):
    prefix, *rows = re.findall(
        r"^\| (?:After )?`(.*?)` \| (?:In sel.*|`(.*)` \|)$", topic_markdown(topic), re.MULTILINE
    )
    assert len(rows) > 10
    for theirs, ours in rows:
        assert atoms_of(example, f"{prefix[0]} {theirs}") == atoms_of(example, ours) != [], theirs


@pytest.mark.filterwarnings("error::selana.SelanaWarning")
def test_every_single_word_works_and_is_quiet(peptide):
    system = selana.load("conf.pdb")
    for word in front_end("vmd").classes:
        atoms = atoms_of(system, f"vmd: {word}")
        with held_warnings():  # the translation lists names that the system lacks
            assert atoms_of(system, in_our_syntax(system, f"vmd: {word}")) == atoms, word


def test_quotes():
    atoms = [(1, "X", name) for name in ("C5'", "C5*", "C55", "C", "NA+", "NAA", "H5''")]
    system = selana.load(write_gro("quotes.gro", atoms, np.zeros((7, 3))))
    for text, expected in {"C5'": [0], "'C5*'": [1], '"C5*"': [2, 3], r"'C5\''": [0], "'NA+' \"H.*\"": [4, 6]}.items():
        assert atoms_of(system, f"vmd: name {text}") == expected
        assert atoms_of(system, in_our_syntax(system, f"vmd: name {text}")) == expected


def test_nucleic_acids():
    system = selana.load(public_file("analysis/1k5i_c36.pdb.gz"))
    assert atoms_of(system, "vmd: nucleic") == atoms_of(system, "vmd: nfrag 0") == atoms_of(system, "nucleic")
    assert atoms_of(system, "vmd: purine or pyrimidine") == atoms_of(system, "nucleic")
    assert set(system.topology.names[atoms_of(system, "vmd: backbone and residue 4")]) == {
        *("P", "O1P", "O2P", "O5'", "C5'", "C4'", "C3'", "O3'")
    }


def test_periodicity_and_nm_typed_for_angstrom():
    system = selana.load(write_gro("two.gro", [(1, "X", "A"), (2, "X", "B")], [[0.1, 1, 1], [9.9, 1, 1]]))
    assert atoms_of(system, "vmd: within 3 of name A") == [0, 1]
    assert atoms_of(system.treated(pbc=False), "vmd: within 3 of name A") == [0]
    with pytest.warns(SelanaWarning, match="Lengths are in Å here"):
        system.select("vmd: within 0.3 of name A")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("user > 1", "'user' is left out"),
        ("ringsize 6 from protein", "'ringsize' is left out"),
        ("index $atoms", "Tcl variables are left out"),
        ("name C*", 'as in "C.'),
        ("resid 1-5", "a range is 1 to 5"),
        ("backbon", "Did you mean 'backbone'"),
        ('resid "1.*"', "A number is needed"),
        ("same structure as index 0", "does not work with 'structure'"),
    ],
)
def test_refusals(example, text, message):
    with pytest.raises(SelanaError, match=message):
        example.select(f"vmd: {text}")


def test_in_files_pipes_treatments_and_batches(command):
    command("gyrate -example -sel 'protein and name N CA C O' -treat 'fit name CA' -o ours.csv")
    Path("one.sel").write_text("# the trace\nvmd: protein and\n  name N CA C O  # without the ends\n")
    Path("jobs.txt").write_text("gyrate -sel 'mda: backbone' -o batch.csv")
    command("gyrate -example -sf one.sel -treat 'fit vmd: alpha' -o file.csv")
    command("gyrate -example -treat 'fit mda: name CA' -o pipe.csv", "mda: backbone\n")
    command("batch jobs.txt -example -treat 'fit vmd: alpha'")
    ours, *others = (selana.read_tables(f"{name}.csv")[0].y for name in ("ours", "file", "pipe", "batch"))
    assert all(np.array_equal(each, ours) for each in others)

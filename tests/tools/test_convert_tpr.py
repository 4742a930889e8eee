from pathlib import Path

import numpy as np
import pytest

import selana
from selana import SelanaError, SelanaWarning
from selana.formats.tpr import open_tpr
from selana.formats.tpr_subset import separate_molecules
from selana.formats.tpr_writer import subset_bytes
from selana.results.run_input import RunInput
from selana.tools import ConvertTpr
from tests.support import DATA, public_file

# Two restrained chains of 5 atoms, a ligand of 2, three waters of 4 and two ions. Bonds join molecules.
RESTRAINED = DATA / "restrained" / "topol.tpr"
VERSIONS = ["4.0", "4.5", "5.0.2", "5.1", "2018", "2020", "2021_double", "2023", "2024_4", "2026_0"]
UNUSUAL = [
    *(f"all_bonded/dummy_{version}" for version in ("5.1", "2020_double", "2026_0")),
    *(f"virtual_sites/extra-interactions-{version}" for version in ("4.0.7", "2018", "2025_0")),
]
COLUMNS = ["names", "types", "resnames", "masses", "charges", "elements"]


def subset(source, atoms, merge=False):
    RunInput(source, np.array(atoms), merge).save("subset.tpr")
    return open_tpr(Path("subset.tpr"))


def interactions(topology, atoms):
    """Those among `atoms`, which are counted by their places in that list."""
    place = {atom: i for i, atom in enumerate(atoms)}
    return sorted(
        (name, kind, [place[atom] for atom in row])
        for name, listed in topology.interactions.items()
        for kind, row in zip(listed.types.tolist(), listed.atoms.tolist(), strict=True)
        if name != "VSITEN" and all(atom in place for atom in row)
    )


def exclusions(topology, atoms):
    place = {atom: i for i, atom in enumerate(atoms)}
    pairs = topology.known_exclusions.tolist()
    return sorted(sorted([place[a], place[b]]) for a, b in pairs if a in place and b in place)


def assert_is_subset(source, atoms, merge):
    (old_file, old), (new_file, new) = open_tpr(source), subset(source, atoms, merge)
    assert (new_file.version, new_file.real) == (old_file.version, old_file.real)
    for column in COLUMNS:
        assert new.topology.columns[column].tolist() == old.topology.columns[column][atoms].tolist()
    for now, before in zip(new_file.stored_vectors, old_file.stored_vectors, strict=True):
        np.testing.assert_array_equal(now, before[atoms])
    for now, before in zip(new_file.group_numbers, old_file.group_numbers, strict=True):
        np.testing.assert_array_equal(now, before[atoms] if len(before) else before)
    for column in ["resindex"] if merge else ["resindex", "molindex"]:
        changes = np.diff(getattr(old.topology, column)[atoms]) != 0
        np.testing.assert_array_equal(np.diff(getattr(new.topology, column)), changes)
    assert interactions(new.topology, range(len(atoms))) == interactions(old.topology, atoms)
    assert exclusions(new.topology, range(len(atoms))) == exclusions(old.topology, atoms)
    assert new.topology.parameters == old.topology.parameters
    np.testing.assert_array_equal(new.box, old.box)


@pytest.mark.parametrize("merge", [False, True])
@pytest.mark.parametrize("name", [*(f"2lyz_gmx_{version}" for version in VERSIONS), *UNUSUAL])
def test_scattered_atoms_keep_all_their_properties_in_every_version(name, merge):
    source = public_file(f"tprs/{name}.tpr")
    n_atoms = open_tpr(source)[1].topology.n_atoms
    atoms = np.sort(np.random.default_rng(1).choice(n_atoms, n_atoms * 3 // 4, replace=False))
    assert_is_subset(source, atoms.tolist(), merge)


@pytest.mark.parametrize("name", [*UNUSUAL, "2lyz_gmx_4.0"])
def test_writing_all_atoms_anew_gives_the_bytes_of_gromacs(name):
    file, whole = open_tpr(public_file(f"tprs/{name}.tpr"))
    everything = separate_molecules(file, whole.topology, np.arange(whole.topology.n_atoms))
    assert subset_bytes(file, everything) == file.data


@pytest.mark.parametrize("merge", [False, True])
def test_an_unsorted_group_keeps_its_order(merge):
    assert_is_subset(RESTRAINED, [24, 15, 14, 13, 12, 8, 7, 6, 5, 11, 10, 0, 1, 2, 3, 4], merge)


def test_only_merge_can_interleave_molecules():
    with pytest.raises(SelanaError, match=r"molecule 1 .* -merge"):
        subset(RESTRAINED, [0, 5, 1])
    assert_is_subset(RESTRAINED, [0, 5, 1], merge=True)


def test_an_atom_cannot_be_kept_twice():
    with pytest.raises(SelanaError, match=r"Atom 2 .* twice"):
        subset(RESTRAINED, [0, 1, 1])


@pytest.mark.parametrize("merge", [False, True])
def test_restraints_and_bonds_between_molecules_follow_their_atoms(merge):
    file, new = subset(RESTRAINED, [2, 3, 5, 6, 7, 8, 9, 10, 11], merge)
    restrained = new.topology.interactions["POSRES"].atoms[:, 0]
    assert restrained.tolist() == [1, 3, 5]
    for state in range(2):
        targets = np.concatenate([block.restraints[state] for block in file.stored_blocks])
        np.testing.assert_array_equal(targets[restrained], new.positions[restrained])
    assert new.topology.interactions["HARMONIC"].atoms.tolist() == [[1, 7]]


def test_a_virtual_site_needs_all_the_atoms_that_it_is_built_from():
    listed = subset(RESTRAINED, range(1, 10))[1].topology.interactions["VSITEN"]
    assert listed.atoms.tolist() == [[8, 4], [8, 5], [8, 6]]


def test_a_piped_group_gives_separate_molecules_that_fit_the_trajectory(peptide, command):
    assert "containing 464 atoms in 2 molecules" in command("convert-tpr", "Protein\n").out
    whole, part = selana.load("topol.tpr", "protein.xtc"), selana.load("tprout.tpr", "protein.xtc")
    np.testing.assert_array_equal(part[3][part.select("mol 2")], whole[3][whole.select("mol 2")])
    assert [group.name for group in part.groups] == [group.name for group in whole.groups[:10]]


@pytest.mark.parametrize(
    ("flags", "answer", "count"),
    [
        ("", "3 0\n", 28),
        ("", "c-al\n", 28),
        ("-n", "\nHairpin\n", 202),
        ("", "name CA and resnr 1 to 3\n", 6),
        ("-nsteps -1 -sel 'resname NA'", "", 7),
    ],
)
def test_the_atoms_come_from_a_group_or_a_selection(peptide, command, flags, answer, count):
    command(f"convert-tpr {flags}", answer)
    assert selana.load("tprout.tpr").topology.n_atoms == count


def test_a_dynamic_selection_is_evaluated_on_the_coordinates_of_the_file(peptide):
    system, shell = selana.load("topol.tpr"), "same residue as within 0.3 of resname NA"
    with pytest.warns(SelanaWarning, match="new numbers"):
        made = selana.run(ConvertTpr(sel=shell, merge=False)).o
    assert made.topology.names.tolist() == system.topology.names[system[0].atoms(system.select(shell))].tolist()


def test_all_atoms_give_a_copy(peptide, command):
    command("convert-tpr", "System\n")
    assert Path("tprout.tpr").read_bytes() == Path("topol.tpr").read_bytes()


@pytest.mark.parametrize("sel", ["water", "protein or resname NA CL", "resnr 900", "resnr 5 to 9", "resname CL"])
def test_residues_keep_their_numbers(peptide, sel):
    """GROMACS splits the first waters of such a subset into residues of one atom."""
    system, made = selana.load("topol.tpr"), selana.run(ConvertTpr(sel=sel)).o.topology
    atoms = system.select(sel).atoms
    assert made.resnrs.tolist() == system.topology.resnrs[atoms].tolist()
    assert made.resindex[-1] + 1 == len(set(system.topology.resindex[atoms]))


def test_a_gap_between_small_molecules_is_kept_by_merging_or_else_reported(peptide):
    with pytest.warns(SelanaWarning, match="15 residues, from NA 1746, which becomes 29"):
        selana.run(ConvertTpr(sel="not water", merge=False))
    merged = selana.run(ConvertTpr(sel="not water")).o.topology
    assert (merged.resnrs[-15], merged.molindex[-1]) == (1746, 0)


@pytest.mark.parametrize(
    ("flags", "complaint"),
    [
        ("", "-sel needs 1 selection"),
        ("-extend 100", "leaves out GROMACS's -extend"),
        ("-until 100", "leaves out GROMACS's -until"),
        ("-nsteps 100", "leaves out GROMACS's -nsteps"),
        ("-sel 'com of protein'", "defined only for atoms"),
        ("-sel 'x > 100'", "matches no atoms in topol.tpr"),
        ("-s conf.gro -sel all", "conf.gro is not a run input file"),
        ("-sel all -o topol.tpr", "would be written over"),
    ],
)
def test_bad_requests_are_refused(peptide, command, flags, complaint):
    assert complaint in command(f"convert-tpr {flags}", status=1).err
    assert not Path("tprout.tpr").exists()

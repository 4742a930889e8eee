from dataclasses import replace

import numpy as np
import pytest

import selana
from selana import ResidueValues, SelanaError, Structure, Style
from tests.support import numbers_in


def renumbered(topology, **columns):
    return replace(topology, columns={**topology.columns, "resnrs": topology.resnrs + 99, **columns})


def ticks(axis):
    return {label.get_text(): place for label, place in zip(axis.get_ticklabels(), axis.get_ticklocs(), strict=True)}


def test_files_and_bars_have_the_real_numbers(example):
    values = ResidueValues(renumbered(example.topology), [2, 3, 4], [0.5, 1.5, 2.5])
    values.save("v.xvg", Style(time_unit="ns"))
    assert numbers_in("v.xvg").tolist() == [[102, 0.5], [103, 1.5], [104, 2.5]]
    axes = values.figure(Style()).axes[0]
    assert [bar.get_center()[0] for bar in axes.patches] == pytest.approx([102, 103, 104])
    assert [bar.get_height() for bar in axes.patches] == [0.5, 1.5, 2.5]
    assert ticks(axes.xaxis) == {"102": 102, "103": 103, "104": 104}


@pytest.mark.parametrize("names", ["12", "HL"])
def test_each_chain_has_its_own_stretch_of_the_axis(example, names):
    topology = example.topology
    blank = np.full(topology.n_atoms, "")
    chains = {"chains": np.where(topology.molindex == 0, "H", "L") if names == "HL" else blank, "segnames": blank}
    axes = ResidueValues(renumbered(topology, **chains), range(28), np.arange(28)).figure(Style()).axes[0]
    heights = {round(bar.get_center()[0]): bar.get_height() for bar in axes.patches}
    rows = {label: heights[place] for label, place in ticks(axes.xaxis).items()}
    assert (rows[f"{names[0]}:105"], rows[f"{names[1]}:100"], rows[f"{names[1]}:110"]) == (5, 16, 26)


def test_the_values_become_b_factors(example):
    protein, frame = example.select("protein"), example[0]
    structure = Structure(example.topology, protein.atoms, frame[protein], frame.box)
    ResidueValues(example.topology, [17, 2, 5], [1.25, -3.5, np.nan], structure=structure).save("v.pdb")
    back = selana.load("v.pdb").topology
    assert np.array_equal(back.bfactors, 1.25 * (back.resindex == 17) - 3.5 * (back.resindex == 2))
    with pytest.raises(SelanaError, match="no structure"):
        ResidueValues(example.topology, [0], [1]).save("none.pdb")


@pytest.mark.parametrize(("residues", "values"), [([-1], [1]), ([10**6], [1]), ([0.5], [1]), ([0, 1], [1])])
def test_bad_residues_are_refused(example, residues, values):
    with pytest.raises(SelanaError, match="residues"):
        ResidueValues(example.topology, residues, values)


def test_the_map_of_dssp_shows_real_numbers_and_keeps_its_own_in_files(example):
    found = selana.run(example, selana.tools.Dssp(sel="mol 2 and resnr 5 to 9", o=True)).o
    assert found.y.tolist() == [1, 2, 3, 4, 5]
    axes = found.figure(Style()).axes[0]
    assert (ticks(axes.yaxis), axes.get_ylim()) == ({str(n): n for n in range(5, 10)}, (4.5, 9.5))

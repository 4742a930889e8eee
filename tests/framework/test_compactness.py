import warnings

import pytest

import selana
from selana import SelanaWarning
from selana.tools import Mindist


def test_a_question_decides_whether_a_split_complex_is_worth_a_warning(example):
    with pytest.warns(SelanaWarning, match="add -cluster 'Protein'"):
        selana.run(example, Mindist(sel="Protein", pi=True))
    with warnings.catch_warnings(action="error"):
        selana.run(example, Mindist(sel="Protein", pi=True, cluster="Protein"))
        selana.run(example, Mindist(ref="Protein", sel="resname NA"))

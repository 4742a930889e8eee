"""selana gives the answers that were recorded from GROMACS 2022.5."""

import functools
from dataclasses import fields

import pytest

from tests.recorded import record
from tests.recorded.likeness import Tolerance, assert_printed, assert_same

answers_of = functools.cache(record.answers_of)
CASES = [
    pytest.param(suite, name, case, id=name)
    for suite in record.suites()
    for name, case in record.cases_of(suite).items()
]


@pytest.mark.parametrize(("suite", "name", "case"), CASES)
def test_answer(suite, name, case, command, tmp_path):
    answer = answers_of(suite)[name]
    assert answer["outputs"] or answer["printed"]
    record.set_up(case, tmp_path)
    for file, text in answer["inputs"].items():
        (tmp_path / file).write_bytes(text.encode("latin-1"))

    outcome = command(case["run"], case.get("stdin", ""))

    tolerance = Tolerance(**{each.name: case[each.name] for each in fields(Tolerance) if each.name in case})
    for file, text in answer["outputs"].items():
        (theirs := tmp_path / f"gromacs-{file}").write_bytes(text.encode("latin-1"))
        assert_same(theirs, tmp_path / file, tolerance)
    for number in answer["printed"]:
        assert_printed(number, outcome.out, tolerance)

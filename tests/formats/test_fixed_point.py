"""Long tables are formatted by a kernel, which must give the bytes that Python gives."""

import io

import numpy as np
import pytest

from selana.formats import xvg
from selana.formats.fixed_point import formatted, layout_of


def hard_numbers(decimals):
    random = np.random.default_rng(decimals)
    ties = (np.rint(10 ** random.uniform(0, 14, 2000)) + 0.5) / 10**decimals
    true_ties = np.arange(1, 400, 2) / 2 ** (decimals + 1)
    any_size = 10 ** random.uniform(-12, 14.9 - decimals, 2000)
    edges = [0, 5e-324, 0.5, 1, 9.9999999999, (1e15 - 0.25) / 10**decimals]
    sizes = [ties, np.nextafter(ties, 0), np.nextafter(ties, np.inf), true_ties, any_size, any_size.astype("f"), edges]
    return np.concatenate(sizes)[:, None] * [1, -1]


@pytest.mark.parametrize("decimals", range(10))
def test_rounding_signs_and_padding_are_those_of_printf(decimals):
    values, row = hard_numbers(decimals), f"%1.{decimals}f %22.{decimals}f\n"
    lines = formatted(values, layout_of(row)).decode().splitlines(keepends=True)
    assert lines == [row % tuple(each) for each in values.tolist()]


@pytest.mark.parametrize("value", [np.nan, -np.inf, 1e12])
def test_a_number_that_it_cannot_write_exactly_is_refused(value):
    assert formatted(np.array([[1.0], [value]]), layout_of("%8.3f\n")) is None


@pytest.mark.parametrize("row", ["%7d %12.7g\n", "%15.10f\n", "%7d %8.3f  %s\n"])
def test_so_is_any_other_format(row):
    assert layout_of(row) is None


@pytest.mark.parametrize("decimals", [0, 3, None])
@pytest.mark.parametrize("x", [np.arange(-5, 295), np.arange(300) * 0.00025, np.arange(300) / 7], ids=["d", "f", "g"])
def test_a_long_table_is_written_like_a_short_one(x, decimals, monkeypatch):
    y = np.random.default_rng(0).normal(0, 50, (300, 3)).astype("f")
    y[100], y[200, 1] = np.nan, 1e30
    xvg.write_rows(short := io.BytesIO(), x, y, decimals)
    monkeypatch.setattr(xvg, "MANY_VALUES", 30)
    xvg.write_rows(long := io.BytesIO(), x, y, decimals)
    assert long.getvalue() == short.getvalue()
    assert long.getvalue().count(b"\n") == 300

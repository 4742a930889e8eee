import numpy as np
import pytest
from numpy.polynomial import Legendre

from selana import SelanaError
from selana.numerics.series import correlation

SERIES = np.random.default_rng(0).normal(0.3, 1, (37, 4, 3))


def by_definition(product, frames, lags, origins):
    chosen = {"all": range(frames), "fixed": range(frames - lags), "blocks": range(0, frames - lags + 1, lags)}[origins]
    return np.array([np.mean([product(t, t + lag) for t in chosen if t + lag < frames], axis=0) for lag in range(lags)])


@pytest.mark.parametrize("origins", ["all", "fixed", "blocks"])
@pytest.mark.parametrize("lags", [1, 9, 30])
def test_the_three_estimators(origins, lags):
    f, g = SERIES[..., 0], SERIES[..., 1]
    assert np.allclose(
        correlation.autocorrelation(f, lags, origins), by_definition(lambda a, b: f[a] * f[b], 37, lags, origins)
    )
    assert np.allclose(
        correlation.cross_correlation(f, g, lags, origins), by_definition(lambda a, b: f[a] * g[b], 37, lags, origins)
    )
    cosines = by_definition(lambda a, b: np.cos(f[a] - f[b]).sum(), 37, lags, origins)
    assert np.allclose(correlation.dihedral_correlation(np.degrees(f), lags, origins, total=True), cosines)


@pytest.mark.parametrize("order", [1, 2, 3])
def test_legendre_orders(order):
    unit = SERIES / np.linalg.norm(SERIES, axis=2, keepdims=True)
    expected = by_definition(lambda a, b: Legendre.basis(order)((unit[a] * unit[b]).sum(axis=1)), 37, 20, "all")
    assert np.allclose(correlation.vector_correlation(SERIES, 20, order), expected)
    assert np.allclose(correlation.vector_correlation(SERIES, 20, order, total=True), expected.sum(axis=1))


def test_the_correlation_time_of_an_exponential():
    assert correlation.running_integral(np.exp(-0.01 * np.arange(3000) / 2), 0.01)[-1] == pytest.approx(2, rel=1e-5)


def test_late_times_are_even_but_a_gap_or_a_repeat_is_not():
    times = (1e6 + 0.2 * np.arange(500)).astype(np.float32)
    assert correlation.even_spacing(times) == pytest.approx(0.2, rel=1e-3)
    for uneven in (np.delete(times, 300), np.insert(times, 299, times[299])):
        with pytest.raises(SelanaError, match="frames 299 and 300"):
            correlation.even_spacing(uneven)

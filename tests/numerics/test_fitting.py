"""Each fit recovers known parameters from seeded noisy data. The curves are written out here once more."""

import numpy as np
import pytest
from scipy.special import erf

from selana.numerics.series.fitting import FitFailed, fit

T = np.geomspace(0.01, 400, 1500)
X = np.linspace(0, 6, 1500)


def blocks(tau):
    return 2 * tau * (1 + tau / T * (np.exp(-T / tau) - 1))


def decays(*terms):
    return sum(amplitude * np.exp(-T / tau) for amplitude, tau in zip(terms[::2], terms[1::2], strict=True))


CASES = [
    ("exp", T, [7], decays(1, 7)),
    ("aexp", T, [7, 3], decays(3, 7)),
    ("exp_exp", T, [0.5, 0.3, 20], decays(0.3, 0.5, 0.7, 20)),
    ("exp5", T, [2, 0.5, 1, 20, 0.3], decays(2, 0.5, 1, 20) + 0.3),
    ("exp7", T, [2, 0.2, 1, 3, 1.5, 40, 0.3], decays(2, 0.2, 1, 3, 1.5, 40) + 0.3),
    ("exp9", T, [2, 0.05, 1, 0.6, 1.5, 6, 1, 60, 0.3], decays(2, 0.05, 1, 0.6, 1.5, 6, 1, 60) + 0.3),
    ("vac", X, [0.2, 0.36], np.exp(-X / 0.4) * (np.cosh(0.8 * X / 0.4) + np.sinh(0.8 * X / 0.4) / 0.8)),
    ("vac", X, [0.5, 10], np.exp(-X) * (np.cos(3 * X) + np.sin(3 * X) / 3)),
    ("block_error", T, [0.4, 0.9, 12], 0.9 * blocks(0.4) + 0.1 * blocks(12)),
    ("interface", X, [2, 9, 2.2, 0.6], 5.5 + 3.5 * erf((X - 2.2) / 0.36)),
    (
        "pressure",
        X,
        [0.3, 25, 0.15, 1.6, 0.9, 0.7],
        0.7 * np.cos(25 * X) * np.exp(-((X / 0.15) ** 1.6)) + 0.3 * np.exp(-((X / 0.9) ** 0.7)),
    ),
]


@pytest.mark.parametrize(("name", "x", "known", "curve"), CASES, ids=[case[0] for case in CASES])
def test_known_parameters_are_recovered_within_their_errors(name, x, known, curve):
    found = fit(name, x, curve + np.random.default_rng(1).normal(0, 0.002, len(x)))
    assert np.allclose(found.values, known, rtol=0.03)
    assert (abs(found.values - known) < 4 * found.errors).all()
    assert (found.errors < 0.03 * np.array(known)).all()
    assert not found.doubt
    if found.model.tail:
        long = np.linspace(0.3, 2000, 400_000)
        constant = found["c"] if "c" in found.model.limits else 0
        assert found.integral(0.3) == pytest.approx(np.trapezoid(found(long) - constant, long), rel=1e-3)


def test_a_fit_that_fails_says_so():
    assert "do not determine" in fit("exp5", X, 1 + np.random.default_rng(0).normal(0, 0.1, len(X))).doubt
    with pytest.raises(FitFailed, match="needs more than 2 points"):
        fit("aexp", X[:2], X[:2])
    with pytest.raises(FitFailed, match="NaN"):
        fit("exp", X, X * np.nan)

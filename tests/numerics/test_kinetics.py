import numpy as np
import pytest

from selana.numerics.physics.kinetics import barrier, luzar_chandler, reactive_flux

TIMES = np.arange(2001) * 0.01


def three_states(breaking, forming, leaving):
    """c and n of pairs that go from bonded to near and back, and from near to apart for good."""
    rates = np.array([[-breaking, forming], [breaking, -forming - leaving]])
    decays, modes = map(np.real, np.linalg.eig(rates))
    return (modes * np.linalg.solve(modes, [1, 0])) @ np.exp(np.outer(decays, TIMES))


def test_the_rates_of_a_three_state_model_are_recovered():
    kinetics = luzar_chandler(TIMES + 500, *three_states(0.7, 1.1, 0.4))
    assert (kinetics.forward, kinetics.backward) == pytest.approx((0.7, 1.1), rel=1e-3)
    assert kinetics.chi_squared < 1e-9


def test_only_the_window_is_fitted():
    c, n = three_states(0.7, 1.1, 0.4)
    n[(TIMES < 2) | (TIMES > 9)] = 5
    assert luzar_chandler(TIMES, c, n, start=2, end=9).forward == pytest.approx(0.7, rel=1e-3)


def test_one_exponential_has_its_times_but_no_backward_rate():
    kinetics = luzar_chandler(TIMES, np.exp(-TIMES / 0.8), np.zeros_like(TIMES))
    assert (kinetics.integral, kinetics.relaxation, 2 / kinetics.one_way) == pytest.approx([0.8] * 3, rel=1e-3)
    assert np.isnan([kinetics.forward, kinetics.backward]).all()
    assert [line.split()[0] for line in kinetics.report(300)[2:]] == ["One-way", "Integral", "Relaxation"]


def test_the_flux_of_a_parabola_is_exact_at_the_ends_too():
    assert reactive_flux(TIMES, TIMES**2) == pytest.approx(-2 * TIMES, abs=1e-8)


def test_the_barrier_follows_eyring():
    from scipy.constants import R, h, k

    rate = k * 310 / h * np.exp(-12_000 / (R * 310))  # 1/s, over 12 kJ/mol
    assert barrier(1e12 / rate, 310) == pytest.approx(12, rel=1e-6)

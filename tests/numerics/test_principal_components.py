"""Each way to the modes gives those of the plain covariance matrix, and the entropies have their known limits."""

import numpy as np
import pytest
from scipy import constants

from selana.numerics.physics.entropy import quasiharmonic_entropy, schlitter_entropy
from selana.numerics.series import principal_components
from selana.numerics.series.principal_components import modes_by_frames, modes_by_iteration, modes_of_samples


def samples_of(frames, size):
    return (100 + np.random.default_rng(1).normal(size=(frames, size)) * np.linspace(0.1, 3, size)).astype(np.float32)


@pytest.mark.parametrize("method", [modes_by_frames, modes_by_iteration, modes_of_samples])
@pytest.mark.parametrize(("frames", "size"), [(20, 90), (200, 40)])
def test_methods_agree_with_the_plain_matrix(method, frames, size, monkeypatch):
    monkeypatch.setattr(principal_components, "PIECE", 500)
    samples = samples_of(frames, size)
    values, vectors = np.linalg.eigh(np.cov(samples.T, bias=True))

    modes = method(samples, samples.mean(axis=0, dtype=float), 6)

    assert modes.values == pytest.approx(values[:-7:-1], rel=1e-8)
    assert abs(modes.vectors @ vectors[:, :-7:-1]) == pytest.approx(np.eye(6), abs=1e-5)
    assert (modes.vectors.max(axis=1) > -modes.vectors.min(axis=1)).all()


@pytest.mark.parametrize("method", [modes_by_frames, modes_by_iteration])
def test_modes_beyond_the_rank_are_orthonormal(method):
    samples = np.tile(samples_of(4, 50), (3, 1))
    modes = method(samples, samples.mean(axis=0, dtype=float), 20)
    assert modes.vectors @ modes.vectors.T == pytest.approx(np.eye(20), abs=1e-5)
    assert modes.values[2] > 1
    assert modes.values[3:] == pytest.approx(0, abs=1e-9)


def test_entropy_of_one_oscillator_from_its_levels():
    temperature, frequency = 300, 5e13
    thermal = constants.k * temperature
    variance = np.array([thermal / frequency**2 / constants.atomic_mass / 1e-18, 0])
    chances = np.exp(-np.arange(200) * constants.hbar * frequency / thermal)
    chances /= chances.sum()
    exact = -constants.R * (chances * np.log(chances)).sum()
    bound = constants.R / 2 * np.log1p((np.e * thermal / constants.hbar / frequency) ** 2)

    assert quasiharmonic_entropy(variance, temperature) == pytest.approx(exact, rel=1e-6)
    assert schlitter_entropy(variance, temperature) == pytest.approx(bound, rel=1e-6)


def test_entropies_meet_for_soft_modes_and_vanish_for_stiff_ones():
    assert schlitter_entropy(np.array([50.0]), 300) == pytest.approx(quasiharmonic_entropy(np.array([50.0]), 300))
    assert quasiharmonic_entropy(np.array([1e-20]), 300) == 0

from functools import partial

import numpy as np
import pytest
from scipy import stats

from burntrack.estimation.dream import Target, dream, walk_on
from burntrack.settings.tracking import DreamSettings

PATIENT = DreamSettings(chains=32, round_generations=600, convergence_limit=1.05)


def target_of(log_density):
    """The walk is left uncompiled, so that the density may be any function."""

    def with_model(points, _):
        return log_density(points)

    return Target(None, with_model, partial(walk_on.py_func, with_model))


def sampled(log_density, low, high, settings=PATIENT, seed=0):
    rng = np.random.default_rng(seed)
    return dream(target_of(log_density), rng.uniform(low, high, (settings.chains, len(low))), 4000, rng, settings)


def test_a_correlated_gaussian_with_scales_a_million_apart():
    scales = np.geomspace(1e-3, 1e3, 6)
    correlation = 0.9 ** np.abs(np.subtract.outer(range(6), range(6)))
    target = stats.multivariate_normal(np.zeros(6), correlation)
    run = sampled(lambda points: target.logpdf(points / scales), -10 * scales, 10 * scales)
    assert run.converged
    np.testing.assert_allclose((run.samples / scales).mean(axis=0), 0.0, atol=0.15)
    np.testing.assert_allclose(np.cov((run.samples / scales).T), correlation, atol=0.15)
    assert run.crossover_probabilities.argmax() == 2  # only whole moves follow a narrow ridge


def test_two_peaks_get_their_true_shares():
    def log_density(points):
        west, east = (-0.5 * np.sum((points - centre) ** 2, axis=1) for centre in (-5.0, 5.0))
        return np.logaddexp(west + np.log(1 / 3), east + np.log(2 / 3))

    # One run's share has a sigma of 0.022, so nine runs know it to 0.007.
    runs = [sampled(log_density, np.full(3, -10.0), np.full(3, 10.0), seed=seed) for seed in range(9)]
    samples = np.concatenate([run.samples for run in runs])
    eastern = samples[samples[:, 0] > 0]
    assert len(eastern) / len(samples) == pytest.approx(2 / 3, abs=0.025)
    np.testing.assert_allclose(eastern.std(axis=0), 1.0, atol=0.05)


def test_a_bounded_skewed_target():
    run = sampled(lambda points: np.where((points > 0).all(axis=1), -points.sum(axis=1), -np.inf), [-1, -1], [5, 5])
    assert stats.kstest(run.samples[:, 0], "expon").statistic < 0.04


def test_a_chain_stranded_on_a_negligible_peak_is_reset():
    def log_density(points):
        return np.logaddexp(-0.5 * np.sum(points**2, axis=1), -40.0 - 0.5 * np.sum((points - 300.0) ** 2, axis=1))

    rng = np.random.default_rng(0)
    first = np.vstack([rng.normal(size=(31, 2)), [[300.0, 300.0]]])
    run = dream(target_of(log_density), first, 1000, rng, PATIENT)
    assert run.outliers_reset == 1
    assert np.abs(run.samples).max() < 6.0


def test_it_says_when_it_has_not_converged():
    hasty = DreamSettings(round_generations=20, most_rounds=2)
    run = sampled(lambda points: -1e4 * (np.linalg.norm(points, axis=1) - 1) ** 2, np.full(6, -1), np.ones(6), hasty)
    assert not run.converged
    assert run.gelman_rubin > 1.2

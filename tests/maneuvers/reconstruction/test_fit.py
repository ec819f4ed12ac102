"""The fit of candidates against the textbook's Gaussian evidence, on a made-up table."""

import numpy as np
import pytest
from scipy.stats import multivariate_normal

from burntrack.maneuvers.reconstruction.candidates import Candidates, Patterns, taken
from burntrack.maneuvers.reconstruction.effects import EffectTable
from burntrack.maneuvers.reconstruction.fit import fit, prior_effects

SEEN, NODES = 9, 30
# Runs of one pattern: longer than a batch, exactly one, and shorter.
PATTERNS = np.repeat([0, 1, 2, 3, 0], [11, 8, 3, 2, 1])


@pytest.fixture(scope="module")
def problem():
    rng, count = np.random.default_rng(1), len(PATTERNS)
    table = EffectTable(
        np.linspace(-1e5, 0.0, NODES), rng.normal(size=(NODES, 3, SEEN + 7)), rng.normal(size=(2, 7, SEEN + 7))
    )
    roots = rng.normal(size=(4, 9, 9))
    patterns = Patterns(
        roots @ roots.swapaxes(1, 2), rng.normal(size=(4, 7, 7)), np.array([-1, -1, -1, 1]), np.zeros(4, dtype=bool)
    )
    burns = np.array([1, 2, 3, 2])[PATTERNS]
    candidates = Candidates(
        patterns=PATTERNS,
        log_priors=np.zeros(count),
        burns=burns,
        times=np.where(np.arange(3) < burns[:, None], np.sort(rng.uniform(-9e4, -1e4, (count, 3))), np.inf),
        time_sigmas_s=rng.uniform(100, 500, count),
        lag_sigmas_s=rng.uniform(100, 500, count),
        means_mps=rng.normal(size=(count, 3, 3)),
        off_axis_mps=rng.uniform(0, 1, (count, 3, 3)),
        durations_s=rng.choice([0.0, 1800.0], count),
        guesses_mps=rng.normal(size=(count, 3, 3)),
        steps=np.ones(count, dtype=np.int64),
    )
    return table, rng.normal(size=SEEN), patterns, candidates


def test_one_step_gives_the_linear_models_evidence_and_change(problem):
    table, residuals, patterns, candidates = problem
    fits = fit(*problem, True)
    at_the_start = fits._replace(times=candidates.times, dv_mps=candidates.guesses_mps)
    for index, (mean, columns) in enumerate(
        zip(*prior_effects(table, patterns, candidates, at_the_start), strict=True)
    ):
        prior = columns.T @ columns
        seen = prior[:SEEN, :SEEN] + np.eye(SEEN)
        gain = prior[SEEN:, :SEEN] @ np.linalg.inv(seen)
        with_burns = multivariate_normal(mean[:SEEN], seen).logpdf(residuals)
        assert fits.log_ratios[index] == pytest.approx(
            with_burns - multivariate_normal(np.zeros(SEEN)).logpdf(residuals)
        )
        np.testing.assert_allclose(fits.changes[index], mean[SEEN:] + gain @ (residuals - mean[:SEEN]), atol=1e-8)
        expected = prior[SEEN:, SEEN:] - gain @ prior[:SEEN, SEEN:]
        np.testing.assert_allclose(fits.change_covariances[index], expected, atol=1e-8)


def test_a_candidates_fit_does_not_depend_on_its_neighbours(problem):
    *fixed, candidates = problem
    candidates = candidates._replace(steps=1 + np.arange(len(PATTERNS)) // 10)
    together = fit(*fixed, candidates, True)
    for index in np.arange(len(PATTERNS))[:, None]:
        for alone, among in zip(fit(*fixed, taken(candidates, index), True), taken(together, index), strict=True):
            np.testing.assert_array_equal(alone, among)

"""The smoother on linear problems, where one batch least squares gives the exact answer."""

import numpy as np
import pytest

from burntrack.astro.constants import DAY_S
from burntrack.astro.elements import INCLINATION, LONGITUDE, MOTION
from burntrack.astro.impulses import impulse_effects
from burntrack.estimation.mixture import GaussianMixture
from burntrack.estimation.smoother import JumpPrior, LinearStep, smooth

ORBIT = np.array([6.3, 0.0, 0.0, 0.0, 0.0, 1.0, 0.02])
SCALES = np.array([1e-6] * 6 + [1e-3])
TRANSITION = np.eye(7) + np.outer(np.eye(7)[LONGITUDE], np.eye(7)[MOTION])
NOISE = np.diag((0.05 * SCALES) ** 2)
NEVER = JumpPrior(np.zeros((1, 3)), np.array([1e-12]))
NORTH_SOUTH = JumpPrior(np.array([[0.0, 0.0, 2.0]]), np.array([0.04]))
TRACKS = 14


def filtered(jump_before=None):
    """A Kalman filter on offsets from ORBIT. It is told of the jump, which turns the plane by 2 m/s."""
    rng = np.random.default_rng(3)
    mean, covariance, true = np.zeros(7), np.diag((10 * SCALES) ** 2), 10 * SCALES * rng.normal(size=7)
    posteriors, steps, truths, rows = [GaussianMixture.gaussian(ORBIT, covariance)], [], [true], []
    effects = impulse_effects(ORBIT, np.linspace(0.0, DAY_S, 50))[:, :, 2]
    for number in range(1, TRACKS + 1):
        departure, jumped = mean, number == jump_before
        true = TRANSITION @ true + 0.05 * SCALES * rng.normal(size=7) + 2.0 * jumped * effects[7]
        prior, covariance = TRANSITION @ mean, TRANSITION @ covariance @ TRANSITION.T + NOISE
        covariance = covariance + 4.0 * jumped * effects.T @ effects / len(effects)
        design = rng.normal(size=(2, 7)) / SCALES
        observed = design @ true + rng.normal(size=2)
        covariance = np.linalg.inv(np.linalg.inv(covariance) + design.T @ design)
        mean = prior + covariance @ design.T @ (observed - design @ prior)
        span, measurement = ((number - 1) * DAY_S, number * DAY_S), np.column_stack([design, observed - design @ prior])
        steps.append(LinearStep(number, *span, ORBIT + departure, ORBIT + prior, TRANSITION, NOISE, measurement))
        posteriors.append(GaussianMixture.gaussian(ORBIT + mean, covariance))
        truths.append(true)
        rows.append((design, observed))
    return posteriors, steps, ORBIT + truths, rows


def test_without_jumps_it_equals_least_squares_over_all_states():
    posteriors, steps, _, rows = filtered()
    at = np.eye(7 * (TRACKS + 1)).reshape(TRACKS + 1, 7, -1)
    walks = [(at[k + 1] - TRANSITION @ at[k]) / (0.05 * SCALES[:, None]) for k in range(TRACKS)]
    seen = [design @ at[k + 1] for k, (design, _) in enumerate(rows)]
    inverse = np.linalg.pinv(np.vstack([at[0] / (10 * SCALES[:, None]), *walks, *seen]))
    means = inverse[:, -2 * TRACKS :] @ np.concatenate([observed for _, observed in rows])
    for pick, online, found in zip(at, posteriors, smooth(posteriors, steps, NEVER), strict=True):
        np.testing.assert_allclose((found.mean - ORBIT) / SCALES, pick @ means / SCALES, atol=1e-6)
        exact = pick @ inverse @ inverse.T @ pick.T
        # The allowance for a steady force, over a gap of one day.
        exact[MOTION, MOTION] = min(
            exact[MOTION, MOTION] + NOISE[LONGITUDE, LONGITUDE] / 2, online.covariance[MOTION, MOTION]
        )
        np.testing.assert_allclose((found.covariance - exact) / np.outer(SCALES, SCALES), 0.0, atol=1e-6)


@pytest.mark.parametrize(("jumps", "honest"), [(NORTH_SOUTH, True), (NEVER, False)])
def test_a_jump_is_found_if_its_kind_is_known(jumps, honest):
    posteriors, steps, truths, _ = filtered(jump_before=4)
    smoothed = smooth(posteriors, steps, jumps)
    errors = [each.mean - true for each, true in zip(smoothed, truths, strict=True)]
    distances = [error @ np.linalg.solve(each.covariance, error) for error, each in zip(errors, smoothed, strict=True)]
    assert (max(distances) < 25.0) == honest


def test_a_jump_cuts_off_only_what_it_changes():
    calm, jumped = (smooth(*filtered(jump_before)[:2], NORTH_SOUTH)[5].covariance for jump_before in (None, 6))
    online = filtered()[0][5].covariance
    assert jumped[MOTION, MOTION] < 0.7 * online[MOTION, MOTION]
    assert np.trace(jumped[INCLINATION, INCLINATION]) > 1.5 * np.trace(calm[INCLINATION, INCLINATION])

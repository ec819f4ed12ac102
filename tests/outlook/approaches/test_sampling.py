"""Probabilities against Monte Carlo, in which every sample is flown by the integrator."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import chi2, ncx2

from burntrack.astro import elements
from burntrack.astro.constants import DAY_S
from burntrack.astro.elements import MOTION, SRP
from burntrack.astro.propagation import propagate
from burntrack.estimation.mixture import GaussianMixture
from burntrack.outlook.approaches.distribution import distribution_of
from tests.outlook.approaches.pairs import (
    SPEED_MPS,
    START,
    STATIONARY,
    belief_at,
    least_on_chords,
    meeting,
    screened,
)

SAMPLES, DAYS = 1920, 3.0
# Of the offset (km) and the velocity (m/s) after two days, radial, transverse and normal.
ENCOUNTERS = {
    "an inclined drifter, at 800 m/s": ([2.0, 3.0, 0.0], [0.0, -SPEED_MPS * 0.035, SPEED_MPS * 0.26]),
    "a transfer stage at its apogee, at 1.4 km/s": ([2.0, 0.0, 1.0], [30.0, -1400.0, 200.0]),
    "a drift past at 0.5 m/s": ([-4.0, 0.0, 1.0], [0.0, 0.15, 0.1]),
    "circling at 0.3 m/s": ([2.0, 1.0, 0.0], [0.0, -0.146, 0.15]),
}


def monte_carlo_km(beliefs, epochs, walk_mps_sqrt_day=0.0):
    rng, paths = np.random.default_rng(1), []
    for belief in beliefs:
        orbits = rng.permutation(belief.mixture().sample(SAMPLES, rng))
        states, now, path = elements.to_states(orbits), START, []
        for part in np.array_split(epochs, 24 if walk_mps_sqrt_day else 1):
            states[:, 3:] += rng.normal(0.0, walk_mps_sqrt_day / 1e3 * np.sqrt((part[-1] - now) / DAY_S), (SAMPLES, 3))
            path.append(propagate(states, orbits[:, SRP], now, part))
            states, now = path[-1][-1].copy(), part[-1]
        paths.append(np.concatenate(path)[..., :3])
    return least_on_chords(paths[1] - paths[0])


def assert_agrees(approach, distances_km, tolerance=0.04):
    """Monte Carlo's own sigma is 0.011 at most."""
    for share in (0.02, 0.1, 0.3, 0.5, 0.7, 0.9):
        stated = approach.coasting.least_km.probability_within(np.quantile(distances_km, share))
        assert stated == pytest.approx(share, abs=tolerance * 2.0 * np.sqrt(share * (1.0 - share)))


@pytest.mark.parametrize("name", ENCOUNTERS)
def test_probabilities_agree_with_monte_carlo(name):
    beliefs = belief_at("A", STATIONARY), belief_at("B", meeting(STATIONARY, 2.0, *ENCOUNTERS[name]))
    (approach,) = screened(beliefs, DAYS)
    closest, is_fast = approach.encounter.closest, approach.encounter.closest.relative_speed_mps > 100.0
    passes = [each.epoch + np.arange(-300.0, 301.0, 60.0) for each in approach.encounter.passes]
    epochs = np.concatenate(passes) if is_fast else approach.window.epochs(900.0)
    distances_km = monte_carlo_km(beliefs, epochs)
    assert_agrees(approach, distances_km)
    error_km = np.quantile(np.abs(distances_km - closest.distance_km), 0.683)
    assert approach.coasting.least_km.sigma_km(closest.distance_km) == pytest.approx(error_km, rel=0.1)


def test_each_hypothesis_counts_with_its_own_path():
    """Pooled into one Gaussian, the two would put weight where neither is."""
    guest = belief_at("B", meeting(STATIONARY, 2.0, *ENCOUNTERS["an inclined drifter, at 800 m/s"]), 0.02, 0.001)
    (sure,) = guest.hypotheses
    burnt = GaussianMixture.gaussian(sure.mixture.mean + 3e-4 * np.eye(7)[MOTION], sure.mixture.covariance)
    guest = replace(guest, hypotheses=(sure.revised(sure.mixture, np.log(0.7)), sure.revised(burnt, np.log(0.3))))
    (approach,) = screened([belief_at("A", STATIONARY, 0.02, 0.001), guest], DAYS)
    assert [approach.probability_within(km) for km in (1.0, 10.0, 40.0)] == pytest.approx([0.0, 0.7, 1.0], abs=0.02)


def test_an_orbit_that_is_hardly_known_gives_finite_figures():
    (approach,) = screened([belief_at("A", STATIONARY), belief_at("B", STATIONARY, 10_000.0, 700.0)], days=0.5)
    least = approach.coasting.least_km
    assert least.probability_within(50.0) < 0.01
    assert 1000.0 < least.sigma_km(0.0) <= least.quantile_km(0.95) < np.inf


def test_process_noise_counts():
    """Its paths are smoother than a random walk's, which shows where they pass many times."""
    states = STATIONARY, meeting(STATIONARY, 2.0, *ENCOUNTERS["a drift past at 0.5 m/s"])
    noise = np.array([0.01**2] * 3 + [0.0] * 4)
    beliefs = [replace(belief_at(*each, 0.02, 0.001), noise=noise) for each in zip("AB", states, strict=True)]
    (approach,) = screened(beliefs, DAYS)
    assert_agrees(approach, monte_carlo_km(beliefs, approach.window.epochs(900.0), 0.01), tolerance=0.06)


@pytest.mark.parametrize(("miss_km", "sigma_km"), [(0.0, 10.0), (5.0, 3.0), (4.0, 1.0)])
def test_rare_near_misses_agree_with_the_formula_for_a_straight_pass(miss_km, sigma_km):
    exact, probabilities = ncx2(2, (miss_km / sigma_km) ** 2) if miss_km else chi2(2), np.array([1e-2, 1e-3, 1e-4])
    distances_km, ratios = sigma_km * np.sqrt(exact.ppf(probabilities)), []
    for plane in np.linalg.qr(np.random.default_rng(2).standard_normal((20, 16, 2)))[0]:
        found = distribution_of(lambda z, at=plane: np.linalg.norm(sigma_km * z @ at + [miss_km, 0.0], axis=1), 16, 1.0)
        ratios.append([found.probability_within(km) for km in distances_km] / probabilities)
    assert np.abs(np.log(np.median(ratios, axis=0))).max() < np.log(1.3)
    assert np.quantile(np.abs(np.log(ratios)), 0.95) < np.log(2.0)

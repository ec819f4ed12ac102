import numpy as np
import pytest

from burntrack.astro import elements
from burntrack.estimation.attributable import measure
from burntrack.estimation.attributable_batch import AttributableBatch
from burntrack.estimation.mixture import GaussianMixture
from burntrack.estimation.relinearisation import linearised_along_track, needs_relinearisation, relinearised
from burntrack.estimation.time_update import plan_time_update
from burntrack.settings.tracking import TrackingSettings
from tests.astro.orbits import orbit, transfer_orbit
from tests.filters.flights import SENSOR, START, Flight

SETTINGS = TrackingSettings()
COVARIANCE = np.diag(np.array([4e-3, 1e-4, 1e-4, 1e-4, 1e-4, 5e-4, 1e-3]) ** 2)
ERROR = np.array([-6e-3, 0, 0, 0, 0, 0, 0])


@pytest.fixture(scope="module")
def stale():
    """A first orbit that has fallen 3 deg behind, when its object is seen soon after a perigee."""
    true = transfer_orbit(1400.0)
    flight = Flight([20.56 * 2 * np.pi / true[elements.MOTION]], centre=true)
    attributable = measure(flight.tracks[0], SENSOR, flight.states[0], SETTINGS.measurement).attributable
    time_update = plan_time_update(true + ERROR, START, attributable.epoch, SETTINGS.dynamics)
    return GaussianMixture.gaussian(true + ERROR, COVARIANCE), time_update, attributable, flight.states[0]


def test_a_geostationary_orbit_is_never_bent():
    assert not needs_relinearisation(orbit(), np.eye(7))


def test_the_time_update_becomes_exact_at_the_true_orbit(stale):
    departure, first, attributable, state = stale
    again = relinearised(first, departure, attributable, SETTINGS.dynamics)
    first_km, again_km = (
        np.linalg.norm((elements.to_state(each.prior_mean - each.transition @ ERROR) - state)[:3])
        for each in (first, again)
    )
    assert needs_relinearisation(first.prior_mean, first.carry(COVARIANCE))
    assert again_km < first_km / 5.0


def test_the_tangent_for_gating_passes_through_the_track(stale):
    _, time_update, attributable, state = stale
    batch, means = AttributableBatch.of([attributable], 0.0), time_update.prior_mean[None]
    offset = elements.difference(elements.from_state(state), means[0])
    plain, along = (
        np.linalg.norm(batch.whitening @ (residuals - jacobians @ offset)[0])
        for residuals, jacobians in (
            batch.linearised(means),
            linearised_along_track(batch, means, time_update.carry(COVARIANCE)[None]),
        )
    )
    assert along < plain / 100.0

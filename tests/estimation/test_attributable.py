from dataclasses import replace

import numpy as np
import pytest

from burntrack.astro import angles, elements
from burntrack.astro.constants import ARCSEC_RAD
from burntrack.astro.propagation import propagate
from burntrack.estimation.attributable import measure
from burntrack.estimation.measurement_update import update
from burntrack.estimation.mixture import GaussianMixture
from burntrack.inputs import Track
from burntrack.settings.estimation import MeasurementSettings
from tests.astro.orbits import SRP, orbit
from tests.filters.flights import SENSOR, START

SETTINGS = MeasurementSettings()
TRUTH = orbit(inclination_deg=2.0, node_deg=137.0, longitude_deg=227.0)
STATE = elements.to_state(TRUTH)


def clean_track(points=31, state=STATE):
    epochs = START + 20.0 * (np.arange(points) - (points - 1) / 2)
    seen = angles.sightings(
        propagate(state[None], np.array([SRP]), START, epochs)[:, 0], angles.observers(SENSOR, epochs)
    )
    return Track(SENSOR.id, epochs, seen[:, 0], seen[:, 1])


def noisy(track, rng, arcsec=1.0):
    ra, dec = rng.normal(size=(2, len(track.epochs))) * arcsec * ARCSEC_RAD
    return replace(track, ra_rad=track.ra_rad + ra / np.cos(track.dec_rad), dec_rad=track.dec_rad + dec)


def residual_arcsec(measurement, truth=TRUTH):
    return measurement.attributable.on_sky(measurement.attributable.residual(truth[None])[0]) / ARCSEC_RAD


def test_the_arcs_curvature_leaves_no_bias_even_from_a_far_prediction():
    track, far = clean_track(), elements.to_state(orbit(longitude_deg=230.0))
    measurement = measure(track, SENSOR, far, SETTINGS)
    assert abs(track.dec_rad.mean() - measurement.attributable.angles[1]) > 0.5 * ARCSEC_RAD
    np.testing.assert_allclose(residual_arcsec(measurement), 0.0, atol=0.05)


def test_a_track_across_zero_hours():
    truth = orbit(inclination_deg=2.0, longitude_deg=338.0)
    sighted = clean_track(state=elements.to_state(truth))
    truth[elements.LONGITUDE] -= sighted.ra_rad.mean() * 1.15
    track = clean_track(state=elements.to_state(truth))
    assert track.ra_rad.min() < 0.0 < track.ra_rad.max()
    measurement = measure(replace(track, ra_rad=track.ra_rad % (2 * np.pi)), SENSOR, elements.to_state(truth), SETTINGS)
    np.testing.assert_allclose(residual_arcsec(measurement, truth), 0.0, atol=0.01)


@pytest.mark.parametrize("points", [1, 2, 12])
def test_the_covariance_is_the_scatter_of_many_tracks(points):
    rng, track = np.random.default_rng(0), clean_track(points)
    found = [measure(noisy(track, rng), SENSOR, STATE, SETTINGS).attributable for _ in range(200)]
    whitened = np.array([each.whitening @ each.residual(TRUTH[None])[0] for each in found])
    np.testing.assert_allclose(np.cov(whitened.T), np.eye(2 if points == 1 else 4), atol=0.25)


def test_sigma_stops_shrinking():
    sigmas = [
        measure(clean_track(points), SENSOR, STATE, SETTINGS).attributable.covariance[0, 0] for points in (30, 120)
    ]
    assert sigmas[1] == pytest.approx(sigmas[0], rel=1e-6)


def test_outliers_are_rejected_and_named():
    track = noisy(clean_track(15), np.random.default_rng(1))
    track.ra_rad[[0, 9]] += np.array([30.0, -9.0]) * ARCSEC_RAD
    measurement = measure(track, SENSOR, STATE, SETTINGS)
    assert measurement.rejected.tolist() == [0, 9]
    assert np.abs(residual_arcsec(measurement)[:2]).max() < 0.8


@pytest.mark.parametrize("wild_rad", [{3: np.pi}, {8: np.pi}, {4: 2.0, 5: -2.0}])
def test_a_point_across_the_sky_does_not_turn_those_after_it(wild_rad):
    track = noisy(clean_track(15), np.random.default_rng(1))
    track.ra_rad[list(wild_rad)] += list(wild_rad.values())
    measurement = measure(track, SENSOR, STATE, SETTINGS)
    assert measurement.rejected.tolist() == list(wild_rad)
    assert np.abs(residual_arcsec(measurement)[:2]).max() < 0.8


def test_a_noisy_track_is_weighed_down_not_whittled_away():
    measurement = measure(noisy(clean_track(24), np.random.default_rng(2), 5.0), SENSOR, STATE, SETTINGS)
    assert len(measurement.rejected) <= 2
    assert np.sqrt(measurement.attributable.covariance[0, 0]) / ARCSEC_RAD == pytest.approx(5 / np.sqrt(24), rel=0.3)


def test_a_sensors_biases_are_taken_out():
    track, sensor = clean_track(), replace(SENSOR, time_bias_s=0.2, ra_bias_arcsec=2.0, dec_bias_arcsec=-1.0)
    ra = track.ra_rad + 2.0 * ARCSEC_RAD / np.cos(track.dec_rad)
    biased = Track(SENSOR.id, track.epochs - 0.2, ra, track.dec_rad - ARCSEC_RAD)
    np.testing.assert_allclose(residual_arcsec(measure(biased, sensor, STATE, SETTINGS)), 0.0, atol=0.01)


def test_the_kernel_update_is_kalmans_and_a_wide_cloud_does_not_collapse():
    rng = np.random.default_rng(0)
    attributable = measure(noisy(clean_track(), rng), SENSOR, STATE, SETTINGS).attributable
    covariance = np.diag([3e-4, 5e-5, 5e-5, 5e-5, 5e-5, 1e-4, 1e-3]) ** 2
    prior = GaussianMixture.gaussian(TRUTH + rng.normal(size=7) * np.sqrt(np.diag(covariance)), covariance)
    residual, jacobian = (attributable.on_sky(part) for part in attributable.linearised(prior.mean))
    spread = jacobian @ covariance @ jacobian.T + attributable.covariance
    gain = covariance @ jacobian.T @ np.linalg.inv(spread)
    expected, sigmas = prior.mean + gain @ residual, np.sqrt(np.diag(covariance - gain @ spread @ gain.T))
    log_evidence = -0.5 * (residual @ np.linalg.solve(spread, residual) + np.linalg.slogdet(2 * np.pi * spread)[1])
    for mixture, slack in ((prior, 0.01), (prior.regularised(1000, rng), 0.2)):
        updated = update(mixture, attributable)
        np.testing.assert_allclose((updated.mixture.mean - expected) / sigmas, 0.0, atol=slack)
        np.testing.assert_allclose(np.sqrt(np.diag(updated.mixture.covariance)), sigmas, rtol=slack)
        assert updated.log_evidence == pytest.approx(log_evidence, abs=2 * slack)
    assert 1 / np.sum(updated.mixture.weights**2) > 50

from dataclasses import replace

import numpy as np
import pytest

from burntrack.astro import elements
from burntrack.beliefs.first_orbit import first_belief
from burntrack.cataloging.reports import Verdict
from burntrack.estimation.attributable import measure, terms_needed
from burntrack.estimation.measurement_update import update
from burntrack.estimation.mixture import GaussianMixture
from burntrack.filters.step import filter_step
from burntrack.formats.documents.tracks import TrackDocument
from burntrack.settings.tracking import TrackingSettings
from tests.astro.orbits import transfer_orbit
from tests.filters.flights import NEES_99_9, SENSOR, Flight

SETTINGS = TrackingSettings()


@pytest.mark.parametrize(("behind_rad", "converged"), [(0.1, True), (2.0, False)])
def test_an_update_says_whether_it_converged(behind_rad, converged):
    flight = Flight([0.0])
    attributable = measure(flight.tracks[0], SENSOR, flight.states[0], SETTINGS.measurement).attributable
    prior = GaussianMixture.gaussian(flight.centre - behind_rad * np.eye(7)[elements.LONGITUDE], 0.01 * np.eye(7))
    assert update(prior, attributable).converged is converged


@pytest.mark.parametrize("method", ["full", "shf"])
@pytest.mark.parametrize(("behind_deg", "converged"), [(0.0, True), (10.0, False)])
def test_the_tracks_fit_in_the_result_shows_it(method, behind_deg, converged):
    flight, settings = Flight([0.01]), TrackingSettings(method=method)
    state = elements.to_state(flight.centre - np.radians(behind_deg) * np.eye(7)[elements.LONGITUDE])
    first = replace(flight.first_orbit, state=state, covariance=np.diag(np.repeat([3000.0, 0.214], 3) ** 2))
    (track,) = flight.tracks
    _, outcome = filter_step(first_belief(first, settings), track, SENSOR, settings)
    verdict = Verdict(track.key, "correlated", "SIM-1", 1.0, "", outcome.estimate, outcome.fit)
    assert outcome.accepted
    assert TrackDocument.of(track, verdict, None).model_dump()["fit"]["converged"] is converged


def test_a_wrong_range_near_perigee_does_not_bias_the_update():
    rising = transfer_orbit(500.0)
    rising[elements.LONGITUDE] = np.radians(115.0)
    flight = Flight([0.0], centre=rising, points=31)
    first = replace(flight.first_orbit, covariance=np.diag(np.repeat([3.0, 0.001], 3) ** 2))
    first = replace(first, state=flight.states[0] + [3.0, -3.0, 2.0, 0.0, 0.001, 0.0])
    _, outcome = filter_step(first_belief(first, SETTINGS), flight.tracks[0], SENSOR, SETTINGS)
    error = elements.difference(outcome.hypotheses[0].mean, elements.from_state(flight.states[0]))[:6]
    assert outcome.fit.scatter_arcsec < 1.3
    assert error @ np.linalg.solve(outcome.hypotheses[0].covariance[:6, :6], error) < NEES_99_9


def test_a_geostationary_track_needs_only_a_line():
    flight = Flight([0.0], points=31)
    rough = first_belief(replace(flight.first_orbit, covariance=None), SETTINGS).gaussian
    assert terms_needed(flight.tracks[0], SENSOR, rough.mean, rough.covariance, SETTINGS.measurement) == 2

from dataclasses import replace

import numpy as np
import pytest

from burntrack import codec
from burntrack.astro.constants import ARCSEC_RAD
from burntrack.beliefs.belief import Belief
from burntrack.beliefs.first_orbit import first_belief
from burntrack.estimation.measurement_update import update
from burntrack.filters.moving_horizon.step import horizon_step
from burntrack.filters.predicted_step import prior_at_track
from burntrack.filters.step import filter_step
from burntrack.settings.tracking import TrackingSettings
from tests.filters.flights import NEES_99_9, SENSOR, Flight, nights

MHE = TrackingSettings(method="mhe")


def test_without_a_maneuver_the_window_and_its_arrival_cost_equal_a_kalman_filter():
    flight = Flight(nights(1, 12))
    belief = first_belief(flight.first_orbit, MHE)
    for track in flight.tracks:
        prior = prior_at_track(belief, track, SENSOR, MHE)
        kalman = update(prior.predicted, prior.attributable).mixture
        belief, _ = filter_step(belief, track, SENSOR, MHE)
        sigmas = np.sqrt(np.diag(kalman.covariance))
        assert np.abs((belief.gaussian.mean - kalman.mean) / sigmas).max() < 0.05
        assert np.sqrt(np.diag(belief.gaussian.covariance)) == pytest.approx(sigmas, rel=0.02)
        assert len(belief.horizon.attributables) < MHE.horizon.tracks


def test_a_plain_window_knows_less_and_says_so():
    flight = Flight(nights(1, 14))
    kept, plain = flight.follow(method="mhe"), flight.follow(method="mhe", horizon={"arrival_cost": False})
    spreads = [np.trace(each.outcomes[-1].estimate.covariance) for each in (kept, plain)]
    assert spreads[1] > 1.2 * spreads[0]
    assert plain.nees.max() < NEES_99_9


@pytest.mark.parametrize(("kind", "dv"), [("NS", (0, 0, 5.0)), ("EW", (0, 0.12, 0))])
def test_a_burn_is_found_at_its_first_track_and_the_orbit_recovered(kind, dv):
    followed = Flight(nights(1, 15), [(6.3, dv)]).follow(method="mhe")
    (maneuver,) = followed.maneuvers
    assert (maneuver.kind, maneuver.status) == (kind, "confirmed")
    assert followed.index_of(maneuver.raised_at) == followed.index_of(maneuver.first_track) == 6
    assert followed.nees.max() < NEES_99_9
    assert followed.km[-1] < 0.5


def test_the_control_distance_pulls_the_estimate_towards_the_cheapest_transfer():
    flight = Flight(nights(1, 7), [(6.3, (0, 0, 5.0))], points=31)
    region = flight.follow(method="mhe").maneuvers[0].diagnosis.region
    ((range_km, rate_mps),) = region.samples
    nearest = np.abs(region.range_rate_mps - rate_mps).argmin(), np.abs(region.range_km - range_km).argmin()
    assert region.control_distance_mps[nearest] < 1.05 * region.control_distance_mps.min()


def test_a_track_that_only_just_failed_the_gate_is_retracted():
    flight = Flight(nights(1, 14))
    odd = flight.tracks[8]
    flight.tracks[8] = replace(odd, dec_rad=odd.dec_rad + 0.0125 * ARCSEC_RAD * (odd.epochs - odd.epoch))
    followed = flight.follow(method="mhe")
    assert [report.status for report in followed.reports] == ["suspected", "confirmed", "retracted"]


def test_a_burn_beyond_the_limit_is_refused():
    followed = Flight(nights(1, 5), [(4.3, (0, 0, 40.0))]).follow(method="mhe")
    assert [outcome.accepted for outcome in followed.outcomes] == [True] * 4 + [False]
    assert followed.belief.tracks == 4


def test_when_told_it_restarts_for_a_burn_that_passes_the_gate_and_for_nothing_else():
    flight = Flight(nights(1, 6), [(nights(4, 4)[0] - 0.01, (0, 0.01, 0))])
    belief, raised = first_belief(flight.first_orbit, MHE), []
    for index, track in enumerate(flight.tracks):
        belief, outcome = horizon_step(
            belief, prior_at_track(belief, track, SENSOR, MHE), MHE, told_of_maneuver=index == 3
        )
        raised.append(outcome.maneuver_probability)
    assert raised == [0, 0, 0, 1, 0, 0]
    assert flight.follow(method="mhe").outcomes[3].maneuver_probability == 0


def test_single_points_and_tracks_at_one_time_are_fitted():
    followed = Flight([*nights(1, 12), nights(3, 3)[0]], [(6.3, (0, 0.2, 0))], points=1).follow(method="mhe")
    assert all(outcome.accepted for outcome in followed.outcomes)
    assert len(followed.maneuvers) == 1
    assert followed.nees.max() < NEES_99_9


def test_a_stored_belief_goes_on_exactly_as_one_in_memory():
    flight = Flight(nights(1, 6), [(3.3, (0, 0.2, 0))])
    belief = first_belief(flight.first_orbit, MHE)
    for track in flight.tracks:
        belief, outcome = filter_step(codec.decode(codec.encode(belief), Belief), track, SENSOR, MHE)
    assert codec.encode(outcome) == codec.encode(flight.follow(method="mhe").outcomes[-1])

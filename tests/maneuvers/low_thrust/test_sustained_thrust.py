import numpy as np
import pytest

from burntrack.beliefs.first_orbit import first_belief
from burntrack.evaluation.simulation import simulate_preset
from burntrack.filters.step import filter_step
from burntrack.outlook.prediction import predict
from burntrack.settings.tracking import TrackingSettings
from tests.cataloging.skies import Kept
from tests.filters.flights import NEES_99_9, Flight, day_of, nights


def thrust(first_day, last_day, mps_day):
    """Along the track, in impulses that fall between the tracks' points."""
    return [(day, [0, mps_day / 16, 0]) for day in np.arange(first_day, last_day, 1 / 16)]


def periods_of(run):
    return list({each.id: each for outcome in run.outcomes for each in outcome.thrust_periods}.values())


@pytest.mark.parametrize(("mps_day", "direction"), [(4.0, "prograde"), (-25.0, "retrograde")])
def test_sustained_thrust_is_one_period_and_no_burns(mps_day, direction):
    run = Flight(nights(1, 22), thrust(4.4, 12.4, mps_day)).follow()
    (period,) = periods_of(run)
    assert (period.status, period.direction) == ("ended", direction)
    assert (day_of(period.start), day_of(period.end)) == pytest.approx((4.4, 12.4), abs=0.5)
    assert period.delta_v_mps == pytest.approx(8 * abs(mps_day), rel=0.05)
    assert run.maneuvers == []
    assert all(outcome.accepted for outcome in run.outcomes)
    assert np.sum(run.nees > NEES_99_9) <= 1


def test_thrust_that_is_under_way_from_the_start_and_then_reverses_is_one_period():
    run = Flight(nights(1, 12), thrust(0.01, 6.4, 10.0) + thrust(6.4, 13.0, -10.0)).follow()
    assert all(outcome.accepted for outcome in run.outcomes)
    assert [period.status for period in periods_of(run)] == ["ongoing"]
    assert run.maneuvers == []


def test_gating_follows_the_thrust_of_an_object_whose_tracks_have_no_label():
    kept = Kept(simulate_preset("raising", 1, days=14.0).inputs)
    assert set(kept.owners) == {"RISER-1"}
    assert [period.direction for period in kept.report.thrust_periods.values()] == ["prograde"]


def test_a_prediction_follows_the_thrust():
    flight = Flight([*nights(1, 9), 12.0], thrust(2.4, 12.0, 15.0))
    last, truth = flight.tracks.pop(), flight.states.pop()
    (prediction,) = predict(flight.follow().belief, np.array([last.epoch]), TrackingSettings())
    error = prediction.estimate.state - truth
    # Without the thrust of these three days it would be 17,000 km off.
    assert np.linalg.norm(error[:3]) < 3000.0
    assert error @ np.linalg.solve(prediction.estimate.covariance, error) < NEES_99_9


@pytest.mark.parametrize(
    "burns",
    [
        pytest.param([(5.4, [8.0, 14.0, -5.0])], id="one, askew"),
        pytest.param([(5.2, [0, -3.7, 0]), (5.5, [0, 2.9, 0]), (5.75, [0, 0.1, 0.4])], id="three in a gap"),
    ],
)
def test_the_burns_of_one_gap_are_no_thrust_period(burns):
    run = Flight(nights(1, 13), burns).follow()
    assert periods_of(run) == []
    assert [run.index_of(maneuver.first_track) for maneuver in run.maneuvers] == [5]


def test_a_track_within_an_arc_of_electric_station_keeping_is_not_the_start_of_a_transfer():
    inputs = simulate_preset("electric", 101).inputs
    (orbit,), sensors = inputs.orbits, {each.id: each for each in inputs.sensors}
    settings = TrackingSettings()
    belief = first_belief(orbit, settings)
    for track in inputs.tracks[:26]:
        belief, _ = filter_step(belief, track, sensors[track.sensor_id], settings)
        assert sum(each.probability for each in belief.hypotheses if each.thrust) < 0.05
    assert belief.thrust_period.direction == "north-south"

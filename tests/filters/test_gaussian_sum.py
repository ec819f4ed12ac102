from dataclasses import replace

import numpy as np
import pytest

from burntrack import codec
from burntrack.astro.constants import ARCSEC_RAD, DAY_S
from burntrack.beliefs.belief import Belief
from burntrack.filters.step import filter_step
from burntrack.outlook.prediction import pointing, predict
from burntrack.settings.tracking import TrackingSettings
from tests.astro.orbits import REGIMES
from tests.filters.flights import HALF_TURN_DAYS, NEES_99_9, SENSOR, Flight, day_of, nights

SETTINGS = TrackingSettings()


def assert_custody(run, final_km=0.3):
    assert all(outcome.accepted for outcome in run.outcomes)
    assert run.km[-1] < final_km
    assert np.sum(run.nees > NEES_99_9) <= 1


def test_a_coasting_object_raises_nothing():
    run = Flight(nights(1, 25)).follow()
    assert_custody(run, final_km=0.15)
    assert run.reports == []
    assert 1.5 < np.median(run.nees) < 8.0


def test_an_east_west_pair_is_reconstructed_burn_by_burn():
    burns = [(6.25, [0, 0.11, 0]), (6.25 + HALF_TURN_DAYS, [0, -0.04, 0])]
    run = Flight(nights(1, 14), burns).follow()
    (maneuver,) = run.maneuvers
    assert_custody(run)
    assert (maneuver.kind, maneuver.status, run.index_of(maneuver.first_track)) == ("EW", "confirmed", 6)
    for found, (day, dv) in zip(maneuver.burns, burns, strict=True):
        assert abs(day_of(found.epoch) - day) * DAY_S < min(3 * found.epoch_sigma_s, 1800)
        assert abs(found.dv_rtn_mps[1] - dv[1]) < min(3 * found.dv_sigma_rtn_mps[1], 0.01)
    assert maneuver.change.drift_deg_day == pytest.approx(-0.07 * 0.352, rel=0.05)
    assert [report.status for report in run.reports[:2]] == ["suspected", "confirmed"]
    assert {report.id for report in run.reports} == {maneuver.id}
    after = maneuver.diagnosis.residuals[-1]
    assert np.abs(after.with_arcsec).max() < 1.0 < 100.0 < np.abs(after.without_arcsec).max()
    assert maneuver.diagnosis.epoch_probabilities.sum() == pytest.approx(1.0)


def test_a_track_between_the_burns_of_a_pair_leaves_one_maneuver():
    days = nights(1, 14)
    burns = [(days[5] - 0.25, [0, 0.09, 0]), (days[5] - 0.25 + HALF_TURN_DAYS, [0, -0.06, 0])]
    (maneuver,) = Flight(days, burns).follow().maneuvers
    assert [burn.dv_rtn_mps[1] for burn in maneuver.burns] == pytest.approx([0.09, -0.06], abs=0.015)


def test_a_north_south_burn_and_its_opposite_are_alternatives_not_an_average():
    run = Flight([*nights(1, 5), *nights(8, 14)], [(6.3, [0, 0, 2.0])]).follow()
    (maneuver,) = run.maneuvers
    readings = [maneuver.burns[0], *(other.burns[0] for other in maneuver.alternatives)]
    assert maneuver.kind == "NS"
    assert len(readings) >= 3
    for burn in readings:
        half_turns = (day_of(burn.epoch) - 6.3) / HALF_TURN_DAYS
        assert half_turns == pytest.approx(round(half_turns), abs=0.03)
        assert burn.dv_rtn_mps[2] == pytest.approx(2.0 * (-1) ** round(half_turns), rel=0.03)


def test_a_burn_too_small_to_fail_the_gate_is_found_later_and_placed_before():
    days = nights(1, 14)
    run = Flight(days, [(days[6] - 0.02, [0, 0.03, 0])]).follow()
    (maneuver,) = run.maneuvers
    assert run.index_of(maneuver.raised_at) == 7
    assert day_of(maneuver.burns[0].epoch) == pytest.approx(days[6] - 0.02, abs=0.05)


@pytest.mark.parametrize(
    ("burns", "resume"),
    [
        pytest.param([(5.4, [0, 0, 45.0])], 6, id="45 m/s across"),
        pytest.param([(5.4, [0, 15.0, 0])], 6, id="15 m/s along"),
        pytest.param([(5.4, [20.0, -8.0, 25.0])], 6, id="33 m/s askew"),
        pytest.param([(5.4, [0, 0, 2.0]), (7.2, [0, 0.1, 0])], 9, id="both kinds in one gap"),
        pytest.param([(5.4, [0, 3.0, 0]), (6.6, [0, 0, 12.0]), (7.9, [1.0, -2.0, 0])], 9, id="three large in one gap"),
        pytest.param(
            [(8.4, [0, 0, 1.8]), (11.2, [0, 0.1, 0]), (22.4, [0, 0, 1.7]), (25.2, [0, 0.08, 0])], 33, id="a month"
        ),
        pytest.param([(12.3, [0, -1.5, 0]), (12.8, [0, -1.5, 0])], 26, id="a relocation in three weeks"),
    ],
)
def test_custody_is_kept(burns, resume):
    run = Flight([*nights(1, 5), *nights(resume, resume + 8)], burns).follow()
    assert_custody(run, final_km=0.5)
    assert [run.index_of(maneuver.first_track) for maneuver in run.maneuvers] == [5]
    assert run.km[5] < 3.0 * np.sqrt(np.trace(run.outcomes[5].estimate.covariance[:3, :3]))


def test_two_kinds_in_one_gap_are_told_apart():
    run = Flight([*nights(1, 5), *nights(9, 16)], [(5.4, [0, 0, 2.0]), (7.2, [0, 0.15, 0])]).follow()
    total = np.sum([np.abs(burn.dv_rtn_mps) for burn in run.maneuvers[0].burns], axis=0)
    assert total[1:] == pytest.approx([0.15, 2.0], abs=0.04)


def test_a_burn_beyond_the_objects_limit_is_refused_and_changes_nothing():
    flight = Flight(nights(1, 6), [(5.6, [0, 0, 20.0])], limit_mps=3.0)
    run = flight.follow()
    assert [outcome.accepted for outcome in run.outcomes] == [True] * 5 + [False]
    assert run.belief.tracks == 5


@pytest.mark.parametrize("points", [1, 2])
def test_tracks_of_one_or_two_points_find_a_maneuver(points):
    run = Flight(nights(1, 18), [(8.4, [0, 0.1, 0])], points=points).follow()
    assert_custody(run, final_km=1.0)
    assert [maneuver.kind for maneuver in run.maneuvers] == ["EW"]


@pytest.mark.parametrize("regime", ["inclined", "medium", "transfer"])
def test_other_orbits_are_followed_through_a_burn(regime):
    days = [*nights(1, 7), *nights(9, 13)]  # on the eighth the transfer orbit is at perigee, where no survey sees it
    run = Flight(days, [(5.4, [0, 0.5, 0])], centre=REGIMES[regime]).follow()
    assert_custody(run)
    (maneuver,) = run.maneuvers
    assert sum(burn.dv_rtn_mps[1] for burn in maneuver.burns) == pytest.approx(0.5, rel=0.1)


def test_tracks_before_the_first_orbit_and_at_the_same_instant():
    run = Flight([-3.0, -2.1, -2.1, -0.9, 1.05, 1.05 + 1e-6]).follow()
    assert_custody(run)
    assert run.reports == []


@pytest.mark.parametrize("sources", [("burns",), ("control",), ("control", "history")])
def test_each_source_alone_finds_a_burn(sources):
    run = Flight(nights(1, 12), [(5.4, [0, 0, 2.0])]).follow(full={"sources": sources})
    assert_custody(run)
    assert [maneuver.kind for maneuver in run.maneuvers] == ["NS"]
    assert run.belief.history[0].burns
    assert run.outcomes[5].hypotheses[0].source in sources


def test_a_stored_belief_steps_to_the_same_bytes():
    flight = Flight(nights(1, 7), [(3.4, [0, 0.1, 0]), (6.4, [0, 0, 2.0])])
    last = flight.tracks.pop()
    belief = flight.follow().belief
    restored = codec.decode(codec.encode(belief), Belief)
    steps = [codec.encode(filter_step(each, last, SENSOR, SETTINGS)) for each in (belief, restored)]
    assert steps[0] == steps[1]


def test_a_lone_odd_track_is_suspected_but_never_confirmed():
    flight = Flight(nights(1, 7))
    flight.tracks[-1] = replace(flight.tracks[-1], dec_rad=flight.tracks[-1].dec_rad + 20 * ARCSEC_RAD)
    assert [report.status for report in flight.follow().reports] == ["suspected"]


def test_after_a_burn_the_search_ellipse_holds_the_next_track():
    flight = Flight(nights(1, 7), [(5.4, [0, 0.1, 0])])
    following, truth = flight.tracks.pop(), flight.states.pop()
    belief = flight.follow().belief
    aim = pointing(belief, SENSOR, following.epoch, SETTINGS)
    east = (np.degrees(following.ra_rad.mean()) - aim.overall.ra_deg + 180) % 360 - 180
    offset = 3600 * np.array([east, np.degrees(following.dec_rad.mean()) - aim.overall.dec_deg])
    angle = np.radians(aim.overall.position_angle_deg)
    along, across = offset @ [np.sin(angle), np.cos(angle)], offset @ [np.cos(angle), -np.sin(angle)]
    assert np.hypot(along / aim.overall.semi_major_arcsec, across / aim.overall.semi_minor_arcsec) < 1.0
    assert 5.0 < aim.overall.semi_major_arcsec < 500.0
    assert aim.overall.ra_rate_arcsec_s == pytest.approx(15.0, abs=0.1)
    assert sum(each.probability for each in aim.by_hypothesis) == pytest.approx(1.0)
    (prediction,) = predict(belief, np.array([following.epoch]), SETTINGS, len(belief.hypotheses))
    error = prediction.estimate.state - truth
    assert error @ np.linalg.solve(prediction.estimate.covariance, error) < NEES_99_9
    assert len(prediction.by_hypothesis) == len(belief.hypotheses) > 1
    (narrowed,) = predict(belief, np.array([following.epoch]), SETTINGS, hypotheses=1)
    assert np.array_equal(narrowed.estimate.state, prediction.estimate.state)
    assert np.array_equal([each.state for each in narrowed.by_hypothesis], [prediction.by_hypothesis[0].state])

from dataclasses import replace

import numpy as np
import pytest

from burntrack.astro import elements
from burntrack.astro.constants import DAY_S, SIDEREAL_DAY_S
from burntrack.beliefs.outcomes import Burn, BurnAlternative, Estimate, Habit, Maneuver, OrbitChange, PatternOfLife
from burntrack.evaluation.metrics.accuracy import rms_at, track_errors
from burntrack.evaluation.metrics.bound import cramer_rao_bounds
from burntrack.evaluation.metrics.calibration import calibrate
from burntrack.evaluation.metrics.detection import match_maneuvers
from burntrack.evaluation.metrics.forecasts import judge_forecasts
from burntrack.evaluation.metrics.reconstruction import compare
from burntrack.evaluation.metrics.regions import region_cases
from burntrack.evaluation.metrics.timeline import Timeline, timelines
from burntrack.evaluation.runs import Run, run_told
from burntrack.evaluation.simulation import simulate_preset
from burntrack.evaluation.simulation.truth import TrueBurn
from burntrack.inputs import Track
from burntrack.settings.cataloging import Settings


@pytest.fixture(scope="module")
def scenario():
    return simulate_preset("commercial", 5, days=30)


@pytest.fixture(scope="module")
def flown(scenario):
    return timelines(scenario)[0]


def scripted(*burns):
    """A track on each of 60 days; burns are (maneuver, day, transverse m/s)."""
    tracks = [Track("A", np.array([day * DAY_S]), np.zeros(1), np.zeros(1)) for day in range(60)]
    true = [TrueBurn("S", number, "EW", day * DAY_S, 0.0, np.array([0.0, dv, 0.0])) for number, day, dv in burns]
    return Timeline("S", tracks, true, None)


def report(timeline, first, raised=None, kind="EW", burns=()):
    keys = timeline.tracks[first if raised is None else raised].key, timeline.tracks[first].key
    return Maneuver("id", timeline.object_id, "confirmed", kind, 1.0, *keys, 0.0, 0.0, burns)


def test_reports_are_correct_delayed_or_false_and_the_rest_missed():
    timeline = scripted((1, 5.5, 0.1), (2, 15.5, 0.1), (3, 25.5, 0.1), (4, 35.5, 0.1), (5, 58.5, 0.1))
    twice, too_late, last = report(timeline, 7), report(timeline, 40), report(timeline, 59)
    reports = [twice, report(timeline, 6), report(timeline, 16, raised=17), report(timeline, 29), too_late, last]
    detections, false = match_maneuvers(timeline, reports)
    assert [each.finding for each in detections] == ["correct", "delayed", "delayed", "missed"]
    assert false == [twice, too_late]


def test_a_pair_is_one_maneuver_and_is_due_after_its_larger_burn():
    timeline = scripted((1, 5.8, 0.01), (1, 6.3, 0.1), (2, 20.2, 0.1), (3, 20.6, 0.1))
    (pair, merged), false = match_maneuvers(timeline, [report(timeline, 7)])
    assert (pair.finding, pair.burn_findings, merged.burn_findings) == ("correct", ["missed", "correct"], ["missed"])
    (pair, _), false = match_maneuvers(timeline, [report(timeline, 6), report(timeline, 7)])
    assert (pair.burn_findings, false) == (["correct", "correct"], [])
    assert [timeline.tracks_since_burn(index) for index in range(5, 10)] == [0, 1, 1, 2, 3]


def test_a_forecast_is_judged_as_it_stood_five_tracks_after_the_previous_maneuver():
    timeline = scripted((1, 5.5, 0.1), (2, 15.5, 0.1), (3, 28.5, 0.1), (4, 41.5, 0.1), (5, 55.5, 0.1))
    windows = {20: (27, 29), 27: (0, 1), 33: (38, 41)}
    patterns = {
        timeline.tracks[day].key: PatternOfLife((Habit("EW", 2, 0, 0, 0, 0, None, (a * DAY_S, b * DAY_S), None),))
        for day, (a, b) in windows.items()
    }
    judged = judge_forecasts(timeline, Run(owners=dict.fromkeys(patterns, "S"), patterns=patterns))
    found = [(each.width_days, each.held, each.same_spacing_held) for each in judged]
    assert found == [(2.0, True, False), (3.0, False, True), (None, False, False)]


def test_errors_are_measured_in_elements_against_both_covariances(flown):
    true = flown.trajectory.elements_at(flown.epochs[0])[:6]
    sigmas = np.full(6, 1e-6)
    found = true + sigmas * [0, 0, 0, 0, 0, 2]
    root = elements.state_jacobian(found) * sigmas
    key, estimate = flown.tracks[0].key, Estimate(flown.epochs[0], elements.to_state(found), root @ root.T, 0.0, 0.0)
    bounds = np.tile(np.diag((sigmas / 2) ** 2), (len(flown.tracks), 1, 1))
    (error,) = track_errors(flown, bounds, Run({key: flown.object_id}, {key: estimate}))
    assert (error.km, error.d2_own, error.d2_bound) == pytest.approx((2e-6 * 42164, 4.0, 16.0), rel=2e-3)
    assert track_errors(flown, bounds, Run({key: "another"}, {key: estimate})) == []


def test_the_opposite_burn_half_a_day_later_is_no_error(flown):
    true = next(each for each in flown.maneuvers if each.kind == "NS" and flown.detectable(each))
    (burn,) = true.burns
    mirrored = Burn(burn.epoch + SIDEREAL_DAY_S / 2 + 600.0, 0.0, -1.1 * burn.dv_rtn_mps, np.zeros(3))
    detections, _ = match_maneuvers(flown, [report(flown, true.gaps[0], kind="NS", burns=(mirrored,))])
    found = compare(flown, next(each for each in detections if each.reports), Run())
    assert (found.kind_right, found.delta_v_error, found.epoch_error_min) == pytest.approx((True, 0.1, 10.0), rel=1e-3)
    turned_deg = np.linalg.norm(found.true_change.inclination_vector_deg)
    assert turned_deg == pytest.approx(np.degrees(burn.dv_rtn_mps[2] / 3074.7), rel=0.01)


def test_stated_burns_hold_if_any_reading_is_within_three_sigmas():
    timeline = scripted((1, 5.5, 0.1), (1, 5.8, 0.005))
    true_change = OrbitChange(2.9, 0, 0, 0, np.zeros(2), np.zeros(2), np.zeros((3, 3)))
    wrong = Burn(5.1 * DAY_S, 600.0, np.array([0.0, 0.1, 0.0]), np.full(3, 0.01))
    right = replace(wrong, epoch=5.5 * DAY_S + 1200.0, dv_rtn_mps=np.array([0.0, 0.105, 0.0]))
    stated = replace(
        report(timeline, 6, burns=(wrong,)),
        resolved=True,
        window=(5.0 * DAY_S, 5.6 * DAY_S),
        epoch_probability=0.6,
        change=replace(true_change, semi_major_axis_km=3.0, covariance=0.05**2 * np.eye(3)),
    )
    alone, listed = (
        calibrate(match_maneuvers(timeline, [each])[0][0], true_change)
        for each in (stated, replace(stated, alternatives=(BurnAlternative(0.4, (right,)),)))
    )
    assert (alone.held, listed.held, listed.in_window, listed.epoch_claims) == (False, True, True, [(0.6, False)])
    assert (*listed.epoch_sigmas, *listed.delta_v_sigmas, listed.axis_sigmas) == pytest.approx((2.0, 0.5, 2.0))


def test_the_bound_is_reached_without_maneuvers_and_lies_below_least_squares_after_one(scenario, flown):
    quiet = simulate_preset("quiet", 1, days=60)
    exact = replace(quiet.inputs, sensors=[replace(each, track_sigma_arcsec=0.0) for each in quiet.inputs.sensors])
    (drifting,) = timelines(quiet)
    errors = track_errors(
        drifting, cramer_rao_bounds(quiet, drifting), run_told(replace(quiet, inputs=exact), Settings())
    )
    assert 0.75 < rms_at(errors, "km", 0) / rms_at(errors, "bound_km", 0) < 1.4

    errors = track_errors(flown, cramer_rao_bounds(scenario, flown), run_told(scenario, Settings()))
    assert 2.0 * rms_at(errors, "bound_km", 6) < rms_at(errors, "bound_km", 1) < rms_at(errors, "km", 1)


def test_the_true_orbit_lies_in_the_region_and_the_optimum_is_cheapest(scenario, flown):
    settings = Settings().tracking
    cases = region_cases(scenario, flown, settings)
    assert {case.kind for case in cases} == {"NS", "EW"}
    for case in cases:
        costs = case.region.distance(settings.control)(case.region.changes(np.array([case.optimum, case.centroid])))
        assert costs[0] <= costs[1] + 1e-3
        assert (case.region.low[4:] < case.true[4:]).all()
        assert (case.true[4:] < case.region.high[4:]).all()

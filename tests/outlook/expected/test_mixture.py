"""A simulated keeper on a weekly cycle, predicted five days ahead once it has been watched for three weeks."""

from dataclasses import replace
from datetime import date

import numpy as np
import pytest

from burntrack.astro.constants import DAY_S
from burntrack.astro.slots import east_of, slot_figures
from burntrack.beliefs.first_orbit import first_belief
from burntrack.evaluation.simulation.presets import TENERIFE
from burntrack.evaluation.simulation.recipe import Keeping, Recipe, Satellite, Survey
from burntrack.evaluation.simulation.simulator import simulate
from burntrack.filters.step import filter_step
from burntrack.outlook.expected.branches import expected_branches
from burntrack.outlook.expected.mixture import expected_mixture, pointing_of, pooled_component, predicted_estimates
from burntrack.outlook.expected.routines import Wait
from burntrack.settings.tracking import TrackingSettings

SETTINGS = TrackingSettings()
AHEAD_S = DAY_S * np.array([0.8, 2.3, 3.6, 5.0])
CHI2_3_99 = 11.34


@pytest.fixture(scope="module")
def scenario():
    keeping = Keeping(cycle_days=7.0, first_north_south_day=2.0, first_east_west_day=4.0)
    survey = Survey(revisit_days=1.0, clear_share=1.0, track_minutes=(4.0, 5.0))
    satellite = Satellite("KEEPER", 18.0, keeping=keeping)
    return simulate(Recipe(date(2024, 1, 10), 36.0, (TENERIFE,), (satellite,), survey=survey), 1)


@pytest.fixture(scope="module")
def beliefs(scenario):
    (orbit,), (sensor,) = scenario.inputs.orbits, scenario.inputs.sensors
    found = [first_belief(orbit, SETTINGS)]
    for track in (each for each in scenario.inputs.tracks if each.epoch < orbit.epoch + 30.0 * DAY_S):
        found.append(filter_step(found[-1], track, sensor, SETTINGS)[0])
    return found


@pytest.fixture(scope="module")
def watched(beliefs):
    return [belief for belief in beliefs if belief.watched_days > 21.0]


def misses(scenario, beliefs, maneuvers):
    """Rows of the squared error, the stated variance, and the squared distance in sigmas."""
    rows = []
    for belief in beliefs:
        epochs = belief.epoch + AHEAD_S
        truths = scenario.truth.trajectories["KEEPER"].states_at(epochs)
        for estimate, true in zip(predicted_estimates(belief, epochs, SETTINGS, maneuvers, ()), truths, strict=True):
            miss, covariance = estimate.state[:3] - true[:3], estimate.covariance[:3, :3]
            assert np.linalg.eigvalsh(covariance)[0] > 0.0
            rows.append([miss @ miss, np.trace(covariance), miss @ np.linalg.solve(covariance, miss)])
    return np.array(rows)


def test_it_is_nearer_than_coasting_and_says_how_near(scenario, watched):
    coasting, expected = (misses(scenario, watched, maneuvers) for maneuvers in ("none", "expected"))
    error_km, stated_km = np.sqrt(expected[:, :2].mean(axis=0))
    assert error_km < 0.5 * np.sqrt(coasting[:, 0].mean())
    assert stated_km < 2.0 * error_km
    assert np.mean(coasting[:, 2] < CHI2_3_99) < 0.7
    assert np.mean(expected[:, 2] < CHI2_3_99) >= 0.95


def test_the_likeliest_place_names_the_burns_that_come(scenario, watched):
    belief, (sensor,) = watched[0], scenario.inputs.sensors
    end = belief.epoch + 6.5 * DAY_S
    components = expected_mixture(belief, np.array([end]), SETTINGS)
    coming = {burn.kind: burn for burn in reversed(scenario.truth.burns) if belief.epoch < burn.epoch < end}
    assert {each.kind for each in components[0].maneuvers} == coming.keys() == {"NS", "EW"}
    for each in components[0].maneuvers:
        assert each.epoch == pytest.approx(coming[each.kind].epoch, abs=DAY_S)
    aims = pointing_of(components, sensor)
    probabilities = [each.probability for each in aims.by_hypothesis]
    assert probabilities == sorted(probabilities, reverse=True)
    assert sum(probabilities) == pytest.approx(1.0)
    assert 2 <= len(probabilities) <= 12
    assert aims.by_hypothesis[0].semi_major_arcsec < aims.overall.semi_major_arcsec


def test_a_time_s_answer_does_not_depend_on_the_other_times_asked_for(watched):
    belief = watched[-1]
    epochs = belief.epoch + DAY_S * np.array([5.0, 40.0])
    alone, beside = (pooled_component(expected_mixture(belief, each, SETTINGS)) for each in (epochs[:1], epochs))
    np.testing.assert_allclose(alone.estimates[0].state, beside.estimates[0].state, atol=1e-6)
    np.testing.assert_allclose(alone.estimates[0].covariance, beside.estimates[0].covariance, rtol=1e-4, atol=1e-12)


def test_it_is_expected_to_keep_its_slot_for_months(watched):
    belief = watched[-1]
    epochs = np.array([belief.epoch + 90.0 * DAY_S])
    coasted, kept = (
        slot_figures(epochs[0], each.state[None])[0]
        for maneuvers in ("none", "expected")
        for each in predicted_estimates(belief, epochs, SETTINGS, maneuvers, ())
    )
    assert abs(east_of(coasted[0], 18.0)) > 4.0
    # The chance that its operator stops altogether pulls the mean a little way along.
    assert abs(east_of(kept[0], 18.0)) < 0.3
    assert kept[2] < 0.5 * coasted[2]


def test_an_object_that_has_never_maneuvered_coasts_unless_it_is_said_to_be_active(beliefs):
    belief = beliefs[1]
    epochs = belief.epoch + AHEAD_S
    assert expected_branches(belief, epochs, SETTINGS) == []
    coasting, expected = (predicted_estimates(belief, epochs, SETTINGS, each, ())[-1] for each in ("none", "expected"))
    assert (coasting.state == expected.state).all()
    assert (coasting.covariance == expected.covariance).all()
    active = expected_mixture(replace(belief, object_type="active"), epochs, SETTINGS)
    assert active[0].description == "no further maneuver"
    assert 0.4 < active[0].probability < 0.8


def test_a_limit_of_inclination_dates_the_burn_where_the_calendar_cannot(watched):
    belief = watched[-1]
    epochs = belief.epoch + DAY_S * np.arange(1.0, 25.0)
    coasting = predicted_estimates(belief, epochs, SETTINGS, "none", ())
    due, limit_deg = epochs[15], slot_figures(epochs[15], coasting[15].state[None])[0, 2]
    example = next(past for past in belief.history if past.kind == "NS")
    history = tuple(
        replace(example, id=str(days), epoch=belief.epoch - days * DAY_S, inclinations_deg=(limit_deg, limit_deg - 0.1))
        for days in (150, 110, 40, 5)
    )
    branches = expected_branches(replace(belief, history=history, announced=()), epochs, SETTINGS)
    north_south = [(each.probability, one.epoch) for each in branches for one in each.maneuvers if one.kind == "NS"]
    assert sum(probability for probability, _ in north_south) > 0.8
    assert north_south[0][1] == pytest.approx(due, abs=2.0 * DAY_S)


def test_a_wait_follows_its_habit_until_that_is_long_overdue():
    wait, quantiles = Wait(14.0, 1.0, random_share=0.1, ending_share=0.02), (np.arange(10_000) + 0.5) / 10_000
    fresh, late, overdue = (wait.drawn_s(np.full(len(quantiles), each), quantiles) for each in (0.0, 15.0, 90.0))
    assert np.mean(np.isinf(fresh)) == pytest.approx(0.02, abs=1e-3)
    assert np.mean(fresh < 7.0) == pytest.approx(0.098 * -np.expm1(-0.5), abs=1e-3)
    assert np.median(fresh) == pytest.approx(14.0, abs=0.05)
    assert late.min() >= 15.0
    assert np.mean(np.isinf(overdue)) > 0.98

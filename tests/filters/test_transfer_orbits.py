"""Transfer orbits, followed through the simulator's weather."""

from dataclasses import replace

import numpy as np
import pytest
from msgspec import structs

from burntrack.astro.constants import DAY_S
from burntrack.beliefs.first_orbit import first_belief
from burntrack.estimation.attributable import measure
from burntrack.estimation.attributable_batch import AttributableBatch
from burntrack.estimation.orbit_fit import fit_orbit
from burntrack.evaluation.simulation import load_recipe, simulate
from burntrack.evaluation.simulation.recipe import Satellite, Survey
from burntrack.evaluation.simulation.weather import Weather
from burntrack.filters.step import filter_step
from burntrack.outlook.prediction import predict
from burntrack.settings.tracking import TrackingSettings
from tests.astro.orbits import SRP, transfer_orbit
from tests.filters.flights import NEES_99_9, Flight

SETTINGS = TrackingSettings()
STAGE = Satellite("STAGE", 0.0, inclination_deg=7.0, srp_m2_kg=0.02, perigee_height_km=230.0, drag_m2_kg=0.08)
STORM_DAY = 7.0


def one_storm(start, _end, _generator):
    return Weather(0.0, np.zeros(2), np.array([start + STORM_DAY * DAY_S]), np.array([2.8]))


@pytest.fixture(scope="module")
def scenario():
    """Twice the drag that B suggests, and a storm that triples it."""
    recipe = structs.replace(load_recipe("transfer", days=12), satellites=(STAGE,), survey=Survey(revisit_days=2.0))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Weather, "drawn", one_storm)
        return simulate(recipe, seed=1)


def sensor_of(scenario, track):
    return next(sensor for sensor in scenario.inputs.sensors if sensor.id == track.sensor_id)


def follow(scenario, settings=SETTINGS, days=np.inf):
    belief, outcomes = first_belief(scenario.inputs.orbits[0], settings), []
    for track in scenario.inputs.tracks:
        if track.epoch < belief.first_epoch + days * DAY_S:
            belief, outcome = filter_step(belief, track, sensor_of(scenario, track), settings)
            outcomes.append(outcome)
    return belief, outcomes


def nees(scenario, estimate):
    error = estimate.state - scenario.truth.trajectories["STAGE"].states_at(np.array([estimate.epoch]))[0]
    return error @ np.linalg.solve(estimate.covariance, error)


def true_drag(scenario, first_day, last_day):
    drags = scenario.truth.trajectories["STAGE"].drag_m2_kg
    return np.mean([drags[arc] for arc in range(4 * first_day, 4 * last_day)])


def test_a_storm_is_no_maneuver(scenario):
    _, outcomes = follow(scenario)
    assert not [each for outcome in outcomes for each in outcome.maneuvers + outcome.thrust_periods]
    assert max(outcome.maneuver_probability for outcome in outcomes) < 0.05
    assert max(nees(scenario, outcome.estimate) for outcome in outcomes) < NEES_99_9


@pytest.mark.parametrize("method", ["full", "mhe", "shf"])
def test_every_method_learns_the_coefficient_and_predicts_with_it(scenario, method):
    settings = TrackingSettings(method=method)
    belief, outcomes = follow(scenario, settings, days=5.0)
    assert outcomes[-1].estimate.drag_m2_kg == pytest.approx(true_drag(scenario, 3, 5), rel=0.2)
    epochs = belief.first_epoch + np.linspace(5.0, STORM_DAY, 5) * DAY_S
    (truth,) = scenario.truth.trajectories["STAGE"].states_at(epochs[-1:])
    learned, unlearned = (predict(each, epochs, settings)[-1].estimate for each in (belief, replace(belief, drag=None)))
    assert np.linalg.norm(learned.state - truth) < np.linalg.norm(unlearned.state - truth) / 3.0


def test_an_orbit_fit_finds_the_coefficient_too(scenario):
    trajectory, start = scenario.truth.trajectories["STAGE"], scenario.inputs.orbits[0].epoch
    pairs = [
        pair
        for pair in zip(scenario.inputs.tracks, scenario.truth.tracks, strict=True)
        if pair[1].epoch < start + 3 * DAY_S
    ]
    measured = [measure(track, sensor_of(scenario, track), true.state, SETTINGS.measurement) for track, true in pairs]
    batch = AttributableBatch.of([each.attributable for each in measured], 0.0)
    fit = fit_orbit(trajectory.elements_at(batch.epochs[-1]), batch.epochs[-1], batch, SETTINGS.first_orbit)
    assert fit.drag_m2_kg == pytest.approx(true_drag(scenario, 0, 3), rel=0.2)


@pytest.mark.parametrize(("turn", "along_mps"), [(9.0, 2.0), (9.5, 0.5), (9.5, -3.0)])
def test_a_burn_at_apogee_or_perigee_is_not_taken_for_drag(turn, along_mps):
    centre = transfer_orbit(250.0)
    period_days = 2 * np.pi / centre[0]
    days = [period_days * (2 * visit + 0.25 * np.sin(2.4 * visit)) for visit in range(1, 10)]
    followed = Flight(days, [(turn * period_days, [0.0, along_mps, 0.0])], centre=centre).follow()
    (maneuver,) = followed.maneuvers
    assert sum(burn.dv_rtn_mps[1] for burn in maneuver.burns) == pytest.approx(along_mps, rel=0.1)
    assert followed.outcomes[-1].estimate.drag_m2_kg == pytest.approx(SRP * 2.2 / 1.3, rel=0.1)

"""An object's own noise is learned, and raises no alarms."""

from dataclasses import replace

import numpy as np
import pytest

from burntrack.astro.constants import DAY_S
from burntrack.estimation.process_noise import IMPULSES, SLOW_PUSH, SRP_WANDER
from burntrack.evaluation.simulation import simulate_preset
from burntrack.outlook.prediction import predict
from burntrack.settings.tracking import TrackingSettings
from tests.cataloging.skies import Kept, true_states
from tests.filters.flights import Flight, nights


def week_ahead_sigma_km(belief):
    (prediction,) = predict(belief, np.array([belief.epoch + 7 * DAY_S]), TrackingSettings())
    return np.sqrt(np.trace(prediction.estimate.covariance[:3, :3]))


def test_sheets_are_found_to_be_light_and_raise_no_maneuver():
    scenario = simulate_preset("sheets", 1, days=14.0)
    kept = Kept(scenario.inputs)
    assert kept.maneuvers == []
    assert 2.5 < np.median(kept.errors(true_states(scenario))[1]) < 10.0
    assert scenario.inputs.orbits[0].srp_m2_kg is None
    for sheet in scenario.recipe.satellites:
        report = kept.report.objects[sheet.id]
        assert report.estimate.srp_m2_kg == pytest.approx(sheet.srp_m2_kg, rel=0.25)
        assert report.pattern.noise[IMPULSES].min() + report.pattern.noise[SLOW_PUSH] > 0.01**2


def test_a_sheet_whose_push_turns_slowly_stays_inside_its_ellipsoid():
    scenario = simulate_preset("sheets", 9)
    squared_distances = Kept(scenario.inputs).errors(true_states(scenario))[1]
    assert np.mean(squared_distances < 16.8) > 0.93


def test_daily_dumps_become_noise_that_predictions_carry_and_a_burn_stands_out_from():
    rng = np.random.default_rng(0)
    dumps = [(day + 0.55, rng.normal(0.0, 0.002, 3)) for day in range(26)]
    flight = Flight(nights(1, 26), [*dumps, (20.4, [0, 0.05, 0])])
    flight.first_orbit = replace(flight.first_orbit, object_type="active")
    run = flight.follow()
    assert [run.index_of(maneuver.first_track) for maneuver in run.maneuvers] == [20]
    assert 0.001 < np.sqrt(run.belief.noise[1]) < 0.005
    # A random walk along the track has the object drift by 3 sqrt(density t^3 / 3).
    added = week_ahead_sigma_km(run.belief) ** 2 - week_ahead_sigma_km(replace(run.belief, noise=None)) ** 2
    assert np.sqrt(added) == pytest.approx(3 * np.sqrt(run.belief.noise[1] * 7**3 / 3) * DAY_S / 1e3, rel=0.1)


def test_a_quiet_object_learns_no_noise_and_shows_a_burn_of_five_millimetres_a_second():
    run = Flight([*nights(1, 36)[::2], *nights(37, 48)], [(40.4, [0, 0.005, 0])]).follow()
    assert [(maneuver.kind, maneuver.status) for maneuver in run.maneuvers] == [("EW", "confirmed")]
    noise = run.outcomes[20].pattern.noise
    assert np.sqrt(noise[1]) < 1e-4
    assert np.sqrt(noise[SRP_WANDER]) < 0.01 * run.outcomes[20].estimate.srp_m2_kg

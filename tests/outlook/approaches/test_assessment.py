"""What is said of an approach: on a simulated inspector, on neighbours in a slot, and on a planned burn."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from burntrack.astro.constants import DAY_S
from burntrack.astro.impulses import apply_impulse
from burntrack.cataloging.execution.step_cache import belief_of
from burntrack.cataloging.offline import keep_catalog
from burntrack.evaluation.simulation import load_recipe, simulate
from burntrack.inputs import PlannedBurn, PlannedManeuver
from burntrack.outlook.approaches.assessment import Cause
from burntrack.outlook.approaches.news import to_tell
from burntrack.outlook.approaches.paths import Window
from burntrack.outlook.approaches.screening import Screening
from tests.outlook.approaches.pairs import SETTINGS, START, STATIONARY, belief_at, flown, meeting, screened

CIRCLING = [4.0, 0.0, 0.0], [0.0, -0.292, 0.3]


@cache
def inspection():
    return simulate(load_recipe("inspector", 1, days=28), 1)


def as_known_on(day):
    start = inspection().inputs.orbits[0].epoch
    tracks = [track for track in inspection().inputs.tracks if track.epoch < start + day * DAY_S]
    kept, executor = keep_catalog(replace(inspection().inputs, tracks=tracks), SETTINGS)
    beliefs = [belief_of(executor, each.belief_key) for each in kept.report.objects.values()]
    screening = Screening(beliefs, Window.of(tracks[-1].epoch, 7.0), 50.0, SETTINGS)
    (encounter,) = screening.encounters()
    return screening.assess(encounter), kept.report.maneuvers


def test_an_inspector_is_announced_three_days_before_it_arrives():
    host, inspector = inspection().truth.trajectories.values()
    epochs = host.starts[0] + 3600.0 * np.arange(240)
    apart_km = np.linalg.norm((host.states_at(epochs) - inspector.states_at(epochs))[:, :3], axis=1)
    arrival = epochs[np.argmax(apart_km < 50.0)]
    approach, _ = as_known_on((arrival - epochs[0]) / DAY_S - 3.0)
    assert (approach.kind, approach.neighbours, approach.cause) == ("pass", False, None)
    assert abs(approach.encounter.closest.epoch - arrival) < 1.5 * DAY_S
    assert to_tell(None, approach, SETTINGS.approaches) is not None


def test_its_stay_is_one_approach_that_its_braking_brought_about():
    approach, maneuvers = as_known_on(12.0)
    assert (approach.kind, approach.is_routine(SETTINGS.approaches)) == ("stay", False)
    assert len(approach.encounter.passes) > 3
    assert (approach.cause.kind, maneuvers[approach.cause.maneuver_id].object_id) == ("recent", "INSPECTOR-1")


def neighbours(offset_km, velocity_mps):
    pair = (
        belief_at("A", STATIONARY, 0.02, 0.001),
        belief_at("B", meeting(STATIONARY, 0.0, offset_km, velocity_mps), 0.02, 0.001),
    )
    (approach,) = screened(pair)
    return approach


def test_neighbours_are_one_routine_stay_and_news_only_for_a_near_miss():
    apart, near = neighbours(*CIRCLING), neighbours([0.3, 0.0, 0.0], [0.0, -0.022, 0.0])
    assert (apart.kind, apart.is_routine(SETTINGS.approaches), len(apart.encounter.passes) > 10) == ("stay", True, True)
    assert to_tell(None, apart, SETTINGS.approaches) is None
    told = to_tell(None, near, SETTINGS.approaches)
    assert (told.near_miss, near.is_routine(SETTINGS.approaches)) == (True, False)
    assert to_tell(told, apart, SETTINGS.approaches) is None


def test_rough_orbits_do_not_make_neighbours_an_alarm():
    (approach,) = screened([belief_at(name, STATIONARY, 5.0, 0.2) for name in "AB"], days=2.0)
    assert approach.probability_within(10.0) > 0.1
    assert approach.near_miss_probability(SETTINGS.approaches) == 0.0 < approach.probability_within(1.0)


def test_only_a_large_change_from_what_was_told_is_news():
    def passing(days, miss_km):
        guest = meeting(STATIONARY, days, [miss_km, 0.0, 0.0], [0.0, -100.0, 500.0])
        return screened([belief_at("A", STATIONARY), belief_at("B", guest)], days=4.0)[0]

    told = to_tell(None, passing(2.0, 30.0), SETTINGS.approaches)
    later = [passing(2.0, 20.0), passing(2.5, 30.0), passing(2.0, 10.0), passing(3.0, 30.0)]
    assert [to_tell(told, each, SETTINGS.approaches) == told for each in later] == [True, True, False, False]
    assert to_tell(told, None, SETTINGS.approaches) is None


def test_a_planned_burn_brings_an_approach_about():
    burn = PlannedBurn(START + DAY_S, (0.0, -0.5, 0.0))
    after = apply_impulse(flown(STATIONARY, START, burn.epoch)[0], np.array(burn.dv_rtn_mps))
    other = meeting(flown(after, burn.epoch, START)[0], 4.0, [5.0, 0.0, 0.0], [0.0, -100.0, 500.0])
    beliefs, window = [belief_at("A", STATIONARY), belief_at("B", other)], Window.of(START, 7.0)
    assert Screening(beliefs, window, 50.0, SETTINGS).encounters() == []
    screening = Screening(beliefs, window, 50.0, SETTINGS, {"A": [PlannedManeuver("A", "move", (burn,))]})
    approach = screening.assess(*screening.encounters())
    assert approach.cause == Cause("expected", "A")
    assert approach.encounter.closest.epoch == pytest.approx(START + 4.0 * DAY_S, abs=60.0)
    assert approach.coasting.least_km.probability_within(50.0) < 0.01 < 0.8 < approach.probability_within(50.0)
    assert np.linalg.norm(approach.relative_state_rtn[:3]) == pytest.approx(approach.encounter.closest.distance_km)

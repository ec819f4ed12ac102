"""One satellite whose operator plans five maneuvers, and flies another five."""

from dataclasses import replace

import numpy as np
import pytest

from burntrack.astro.constants import DAY_S
from burntrack.beliefs.first_orbit import first_belief
from burntrack.cataloging.offline import keep_catalog
from burntrack.inputs import Inputs, PlannedBurn, PlannedManeuver
from burntrack.maneuvers.plans.review import Observed, review_plans
from burntrack.maneuvers.plans.standing import standing_plans
from burntrack.object_names import Named, NameIndex
from burntrack.outlook.expected.mixture import expected_mixture
from burntrack.settings.cataloging import Settings
from tests.filters.flights import HALF_TURN_DAYS, NEES_99_9, SENSOR, START, Flight, nights

SETTINGS = Settings()
PAIR = [(7.4, [0, 0.08, 0]), (7.4 + HALF_TURN_DAYS, [0, -0.03, 0])]
LATE_S = 5400.0


def plan(name, *burns, duration_s=0.0):
    listed = (PlannedBurn(START + day * DAY_S, tuple(map(float, dv)), duration_s) for day, dv in burns)
    return PlannedManeuver("SIM-1", name, tuple(listed))


PLANS = [
    plan("exact", (3.3, [0, 0, 1.5])),
    plan("pair", *PAIR),
    plan("skipped", (11.3, [0, 0.1, 0])),
    plan("changed", (15.3, [0, 0, 1.0])),
    plan("slight", (17.3, [0, 0, 0.01])),
    plan("coming", (30.0, [0, 0, 1.0])),
]
FLOWN = [(3.3, [0, 0, 1.53]), *PAIR, (15.3 + LATE_S / DAY_S, [0, 0, 1.25]), (19.5, [0, -0.1, 0])]


@pytest.fixture(scope="module")
def flight():
    return Flight(nights(1, 23), FLOWN)


def kept(flight, plans, tracks=None):
    return keep_catalog(Inputs([SENSOR], [flight.first_orbit], flight.tracks[:tracks], plans=plans), SETTINGS)[0]


@pytest.fixture(scope="module")
def catalog(flight):
    return kept(flight, PLANS)


def test_each_plan_gets_its_outcome(catalog):
    outcomes = {each.plan.id: each for each in catalog.plan_review.outcomes}
    assert {name: each.status for name, each in outcomes.items()} == {
        "exact": "flown",
        "pair": "flown",
        "skipped": "not_flown",
        "changed": "flown",
        "slight": "undecided",
        "coming": "pending",
    }
    exact, changed = outcomes["exact"].flown, outcomes["changed"].flown
    assert (exact.size_ratio, exact.delay_s) == (pytest.approx(1.02, abs=0.015), pytest.approx(0.0, abs=200.0))
    assert (changed.size_ratio, changed.delay_s) == (pytest.approx(1.25, abs=0.03), pytest.approx(LATE_S, abs=600.0))


def test_only_the_tracks_make_a_maneuver_and_one_without_a_plan_is_unplanned(catalog):
    standing = [each for each in catalog.report.maneuvers.values() if each.status != "retracted"]
    matches = [catalog.plan_review.match_of(each.id) for each in sorted(standing, key=lambda each: each.latest)]
    assert [(each.planned, each.plan_ids) for each in matches] == [
        (True, ("exact",)),
        (True, ("pair",)),
        (True, ("changed",)),
        (False, ()),
    ]


def test_wrong_plans_do_not_blind_the_filter(flight, catalog):
    for track, true in zip(flight.tracks, flight.states, strict=True):
        estimate = catalog.report.verdicts[track.key].estimate
        error = estimate.state - true
        assert error @ np.linalg.solve(estimate.covariance, error) < NEES_99_9


def test_a_plan_sharpens_the_first_estimate_after_its_burn_and_no_earlier_one(flight, catalog):
    with_plans, without = catalog.report.verdicts, kept(flight, [], tracks=4).report.verdicts
    before, after = flight.tracks[2].key, flight.tracks[3].key
    assert (with_plans[before].estimate.covariance == without[before].estimate.covariance).all()
    variances = [np.trace(each[after].estimate.covariance[3:, 3:]) for each in (with_plans, without)]
    assert variances[0] < 0.5**2 * variances[1]


@pytest.mark.parametrize("dv_mps", [[0, 0, -1.5], [0, 0, 0.5], [0, 1.5, 0]])
def test_a_burn_the_other_way_or_of_another_size_is_not_the_plan(flight, catalog, dv_mps):
    first = min(catalog.report.maneuvers.values(), key=lambda each: each.latest)
    observed = Observed(catalog.report.objects["SIM-1"].estimate, [each.epoch for each in flight.tracks], [first], [])
    review = review_plans([plan("other", (3.3, dv_mps))], observed, SETTINGS.tracking.full.plans)
    assert (review.outcomes[0].status, review.match_of(first.id).planned) == ("not_flown", False)


@pytest.mark.parametrize("duration_s", [0.0, 3000.0])
def test_a_prediction_flies_the_plan(duration_s):
    slices = [(1.2 + part * duration_s / DAY_S, [0.01, 0.2, 0.4]) for part in (-0.4, -0.2, 0.0, 0.2, 0.4)]
    flight = Flight([4.0], slices)
    orbit = replace(flight.first_orbit, state=Flight([0.0]).states[0])
    planned = plan("move", (1.2, [0.05, 1.0, 2.0]), duration_s=duration_s)
    belief, epochs = first_belief(orbit, SETTINGS.tracking), np.array([START + 4.0 * DAY_S])
    flown, skipped = expected_mixture(belief, epochs, SETTINGS.tracking, [planned])
    assert (flown.probability, skipped.probability) == pytest.approx((0.95, 0.05))
    assert [each.plan_id for each in flown.maneuvers] == ["move"]
    misses_km = [np.linalg.norm(each.estimates[0].state[:3] - flight.states[0][:3]) for each in (flown, skipped)]
    assert misses_km[0] < 0.005 * misses_km[1]
    assert np.trace(flown.estimates[0].covariance[:3, :3]) ** 0.5 == pytest.approx(0.033 * misses_km[1], rel=0.3)


def test_later_plans_replace_and_cancel_earlier_ones_under_any_name():
    names = NameIndex.of([Named("SIM-1", "Simsat")], {})
    exact, pair, skipped, *_ = PLANS
    moved = replace(plan("exact", (4.0, [0, 0, 1])), object_id="SIMSAT")
    (found,) = standing_plans([exact, pair, skipped, moved, replace(skipped, burns=())], names).values()
    assert [(each.id, each.burns) for each in found] == [("skipped", ()), ("exact", moved.burns), ("pair", pair.burns)]
    from_mid_pair = replace(plan("new", (9.0, [0, 0.1, 0])), replaces_from=START + 7.5 * DAY_S)
    (found,) = standing_plans([exact, pair, skipped, from_mid_pair], names).values()
    assert {each.id: len(each.burns) for each in found} == {"exact": 1, "pair": 1, "skipped": 0, "new": 1}

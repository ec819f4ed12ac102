import re
from dataclasses import replace

import pytest

from burntrack.astro.constants import DAY_S
from burntrack.beliefs.outcomes import Habit, Maneuver, PatternOfLife
from burntrack.estimation.mixture import GaussianMixture
from burntrack.inputs import PlannedBurn, PlannedManeuver
from burntrack.outlook.planning.priorities import wishes_for
from burntrack.outlook.planning.targets import CloseApproach
from tests.outlook.planning.catalogs import NOON, SETTINGS, MadeUp, by_rank, least_gap_s


def suspected(days_ago):
    epoch = NOON - days_ago * DAY_S
    return (Maneuver("m", "ANY", "suspected", "EW", 0.9, "a", "a", epoch - DAY_S, epoch),)


def approach(object_id, in_days, distance_km, is_stay=False):
    return (CloseApproach((object_id, "other"), NOON + in_days * DAY_S, distance_km, 0.9, is_stay),)


def due_in(days):
    epoch = NOON + days * DAY_S
    habit = Habit("NS", 6, 2.0, 0.1, 3.0, 0.5, 14.0, (epoch - DAY_S, epoch + DAY_S), epoch)
    return PatternOfLife((habit,), active_probability=1.0)


def test_each_reason_puts_an_object_before_one_that_has_none():
    catalog = (
        MadeUp()
        .add("quiet")
        .add("not due", pattern=due_in(7.0))
        .add("new", tracks_since_discovery=3)
        .add("established", tracks_since_discovery=30, age_days=1.4)
        .add("doubtful", doubtful=True)
        .add("due", pattern=due_in(-0.5))
        .add("fading", age_days=9.0)
        .add("approaching", approaches=approach("approaching", 2.0, 4.0))
        .add("suspect", suspected=suspected(1.5))
    )
    plan = catalog.plan(tracks=7)
    assert by_rank(plan) == [
        ("suspect", "suspected_maneuver"),
        ("approaching", "close_approach"),
        ("fading", "custody"),
        ("due", "forecast_window"),
        ("due", "repeat"),
        ("doubtful", "doubtful_track"),
        ("new", "new_object"),
    ]
    assert plan.tracks[0].object_id == "suspect"
    firsts = list(dict(by_rank(catalog.plan())))
    assert firsts[-3:] == ["not due", "quiet", "established"]


def test_a_window_holds_the_probability_that_it_states():
    (target,) = MadeUp().add("A", age_days=1.0, pattern=due_in(0.0)).targets
    first, second, _ = wishes_for(target, NOON + DAY_S, 0.0, SETTINGS)
    odds = second.priority
    # Of the 90 % that were still to come at its opening, a ninth come later; off-habit maneuvers blur that.
    assert odds / (1.0 + odds) == pytest.approx(0.8 / 0.9, abs=0.06)
    assert re.fullmatch(r"NS window open: the chance .* is 8\d %", first.reasons[0].text)


def test_near_and_imminent_approaches_go_first_and_a_past_one_counts_only_as_a_stay():
    catalog = MadeUp()
    for name, *when in (("past", -1.0, 1.0), ("wide", 1.0, 45.0), ("later", 5.0, 2.0), ("stay", -1.0, 9.0, True)):
        catalog.add(name, approaches=approach(name, *when))
    firsts = [each for each in by_rank(catalog.plan()) if each[1] != "repeat"]
    assert [name for name, _ in firsts] == ["stay", "later", "wide", "past"]
    assert [code == "close_approach" for _, code in firsts] == [True, True, True, False]


def test_a_planned_burn_is_waited_for_and_pointed_through():
    def first_track(burn_epoch):
        planned = (PlannedManeuver("A", "1", (PlannedBurn(burn_epoch, (0.0, 0.5, 0.0)),)),)
        return MadeUp().add("A", planned=planned).plan().tracks[0]

    assert first_track(NOON + 0.5 * DAY_S).start >= NOON + 0.5 * DAY_S
    track = first_track(NOON - DAY_S)
    (coasting,) = MadeUp().add("A").plan(start=track.start, end=track.end).tracks
    assert track.reasons[0].code in ("planned_maneuver", "repeat")
    # Half a metre a second starts a drift of 0.18 deg a day to the west.
    assert -0.4 < track.places[0].aim.ra_deg - coasting.aim.ra_deg < -0.2
    assert track.aim.semi_major_arcsec > 10.0 * coasting.aim.semi_major_arcsec


def test_custody_fades_sooner_for_an_uncertain_orbit():
    catalog = MadeUp().add("sharp").add("blurred")
    orbit = catalog.targets[1].orbit
    catalog.targets[1] = replace(catalog.targets[1], orbit=GaussianMixture.gaussian(orbit.mean, 1e3 * orbit.covariance))
    (track,) = catalog.plan(tracks=1).tracks
    assert (track.object_id, "uncertain by" in track.reasons[0].text) == ("blurred", True)


def test_a_forecast_does_not_put_an_overdue_object_before_one_that_has_waited_longer():
    catalog = MadeUp().add("due", age_days=11.0, pattern=due_in(-3.0)).add("quiet", age_days=12.0)
    assert by_rank(catalog.plan(tracks=2)) == [("quiet", "custody"), ("due", "custody")]


def test_what_tracks_have_not_settled_or_found_gives_way():
    catalog = (
        MadeUp().add("contested", suspected=suspected(9.0)).add("gone", age_days=85.0).add("waiting", age_days=7.0)
    )
    assert by_rank(catalog.plan(tracks=1)) == [("waiting", "custody")]


def test_spare_time_goes_to_further_tracks_an_hour_or_more_apart():
    plan = MadeUp().add("A", -40.0).add("B", 10.0).plan(min_moon_separation_deg=0.0)
    assert [code for _, code in by_rank(plan)][2:] == ["repeat"] * 4
    assert min(least_gap_s(plan, "A"), least_gap_s(plan, "B")) >= 3600.0


def test_a_pressing_object_that_is_not_planned_is_named_with_the_obstacle():
    catalog = (
        MadeUp().add("far", 120.0, doubtful=True).add("far and quiet", 130.0).add("first", suspected=suspected(1.5))
    )
    left_out = catalog.add("second", doubtful=True).plan(tracks=1).left_out
    assert [(each.object_id, each.obstacle) for each in left_out] == [("far", "too low"), ("second", "no time left")]
    assert catalog.plan(min_moon_separation_deg=180.0).left_out[-1].obstacle == "too near the Moon"

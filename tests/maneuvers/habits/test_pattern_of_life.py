import numpy as np
import pytest

from burntrack.astro.constants import DAY_S
from burntrack.astro.slots import drift_acceleration_deg_day2
from burntrack.beliefs.longitude_drift import LongitudeDrift
from burntrack.beliefs.past_maneuvers import PastManeuver, from_sun_frame
from burntrack.estimation.time_update import plan_time_update
from burntrack.maneuvers.habits.eccentricity_steering import learn_steering, mean_eccentricity
from burntrack.maneuvers.habits.learning import LearnedHabit, Spacing
from burntrack.settings.estimation import DynamicsSettings
from burntrack.settings.habits import HabitSettings
from tests.filters.flights import HALF_TURN_DAYS, NEES_99_9, OVERHEAD, START, Flight, day_of, nights

ROUTINE = [(3.3 + 10 * cycle * 2 * HALF_TURN_DAYS, [0, 0, 1.5]) for cycle in range(5)]


@pytest.fixture(scope="module")
def routine_then_departure():
    return Flight(nights(1, 54), [*ROUTINE, (47.4, [0, 1.4, 0]), (47.4 + HALF_TURN_DAYS, [0, 1.4, 0])]).follow()


def test_habits_are_learned_and_the_next_burn_forecast(routine_then_departure):
    (habit,) = routine_then_departure.outcomes[39].pattern.habits
    assert (habit.kind, habit.count) == ("NS", 4)
    assert habit.delta_v_mps == pytest.approx(1.5, rel=0.02)
    opens, closes = map(day_of, habit.next_window)
    assert opens < ROUTINE[4][0] < closes < opens + 3.0


def test_a_habit_sharpens_the_first_estimate_after_a_burn(routine_then_departure):
    naive = routine_then_departure.flight.follow(full={"habits": {"enabled": False}})
    first_after = routine_then_departure.index_of(routine_then_departure.maneuvers[4].first_track)
    sigmas = [
        np.trace(run.outcomes[first_after].estimate.covariance[3:, 3:]) for run in (routine_then_departure, naive)
    ]
    assert sigmas[0] < 0.8 * sigmas[1]


def test_a_habit_does_not_hide_a_departure_and_the_break_is_flagged(routine_then_departure):
    *routine, departure = routine_then_departure.maneuvers
    assert [maneuver.habit_breaks for maneuver in routine] == [()] * 5
    assert departure.kind == "EW"
    assert any("slot" in text for text in departure.habit_breaks)
    before, after = (routine_then_departure.outcomes[index].pattern.slot for index in (44, -1))
    assert (before.inside, after.inside) == (True, False)
    assert after.longitude_deg == pytest.approx(before.longitude_deg, abs=0.05)
    assert np.sum(routine_then_departure.nees > NEES_99_9) <= 1


def test_daily_thrust_is_one_period_not_daily_alarms():
    arcs = [(8.3 + half * HALF_TURN_DAYS, [-0.06, 0, 0.1 * (-1) ** half]) for half in range(60)]
    run = Flight(nights(1, 55), arcs).follow()
    (period,) = {each.id: each for outcome in run.outcomes for each in outcome.thrust_periods}.values()
    assert period.status == "ended"
    assert day_of(period.start) == pytest.approx(8.3, abs=3.0)
    assert day_of(period.end) == pytest.approx(37.7, abs=3.0)
    assert period.delta_v_mps == pytest.approx(60 * np.hypot(0.06, 0.1), rel=0.2)
    assert len(run.maneuvers) <= 2
    assert np.mean(run.nees < 16.8) > 0.9


def test_the_hazard_peaks_when_due_and_calms_once_the_date_is_missed():
    spacing = Spacing(0.0, 14 * DAY_S, 0.5 * DAY_S)
    early, due, missed = spacing.hazard_per_day(np.array([3.0, 14.0, 40.0]) * DAY_S, 0.1)
    assert early < 0.01
    assert due > 1.0
    assert missed == pytest.approx(1 / 14)


@pytest.mark.parametrize("stable_deg", [75.1, -105.3])
def test_the_drift_turns_towards_the_belts_known_stable_points(stable_deg):
    assert drift_acceleration_deg_day2(stable_deg - 0.7) > 0.0 > drift_acceleration_deg_day2(stable_deg + 0.7)


def test_a_crossing_is_found_on_the_way_back():
    station = LongitudeDrift(START, 30.0, -0.02)
    back = station.crossing(30.0, eastwards=True)
    assert (back.longitude_deg, back.drift_deg_day) == pytest.approx((30.0, 0.02))
    assert day_of(back.epoch) == pytest.approx(0.04 / 0.0018, rel=0.05)
    assert station.crossing(29.0, eastwards=False) is None


def test_a_repeated_target_eccentricity_aims_the_next_pair():
    time_update = plan_time_update(OVERHEAD, START, START + DAY_S, DynamicsSettings())
    middle, per_mps = START + DAY_S / 2, 2 / 3075
    to_sun = from_sun_frame(middle)[1:3, 1:3].T
    target = to_sun @ (mean_eccentricity(time_update, middle) + per_mps * np.array([0.0, 0.12]))
    changes = np.random.default_rng(0).normal(size=(6, 5)) * 0.1 * per_mps
    # Each began where the orbit's longitude is 90 deg, the side to which the eccentricity must now move.
    began = START + (np.pi / 2 - OVERHEAD[5]) / (2 * np.pi) * DAY_S
    pasts = [
        PastManeuver(str(n), "EW", began - 14 * (6 - n) * DAY_S, change, np.eye(5), eccentricity_after=target)
        for n, change in enumerate(changes)
    ]
    steering = learn_steering(LearnedHabit("EW", tuple(pasts), None), time_update, HabitSettings())
    longitudes = np.radians(np.arange(360.0))
    assert steering.share > 0.9
    assert steering.weights(longitudes).argmax() == 90
    assert steering.weights(longitudes).mean() == pytest.approx(1.0, rel=0.01)
    assert steering.difference_mps(longitudes)[90] == pytest.approx(0.12, rel=0.01)

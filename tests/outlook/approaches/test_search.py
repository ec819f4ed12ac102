import numpy as np
import pytest

from burntrack.astro.constants import DAY_S, EARTH_RADIUS_KM
from burntrack.outlook.approaches import search
from burntrack.outlook.approaches.forecast import Forecast
from burntrack.outlook.approaches.paths import Window
from burntrack.outlook.approaches.screening import find_encounters, present_epoch
from tests.outlook.approaches.pairs import (
    SETTINGS,
    START,
    STATIONARY,
    belief_at,
    flown,
    least_on_chords,
    meeting,
    screened,
)

WINDOW = Window(START, START + 2.0 * DAY_S)
AT_PERIGEE = np.array([EARTH_RADIUS_KM + 400.0, 0.0, 0.0, 0.0, 9.8, 2.2])


@pytest.fixture(scope="module")
def crowd():
    """Objects that meet at 0.1 m/s to 1.5 km/s in the belt, and at 4 km/s at a low perigee."""
    rng, stage = np.random.default_rng(1), flown(AT_PERIGEE, START + 1.3 * DAY_S, START)[0]
    states = [STATIONARY, stage, meeting(stage, 1.3, [20.0, 0.0, 0.0], [0.0, -840.0, 4000.0])]
    for speed_mps in np.geomspace(0.1, 1500.0, 21):
        velocity = speed_mps * np.array([0.3, 0.2, 0.7]) * rng.uniform(-1.0, 1.0, 3)
        states.append(meeting(STATIONARY, rng.uniform(-0.1, 2.1), rng.uniform(-40.0, 40.0, 3), velocity))
    return {f"{number:02d}": state for number, state in enumerate(states)}


@pytest.fixture(scope="module")
def paths(crowd):
    return {name: Forecast(belief_at(name, state), WINDOW, SETTINGS.tracking).paths for name, state in crowd.items()}


def test_it_finds_what_brute_force_finds_and_no_more(crowd, paths):
    positions = {name: flown(state, START, WINDOW.epochs(30.0))[:, :3] for name, state in crowd.items()}
    least_km = {(a, b): least_on_chords(positions[a] - positions[b]) for a in crowd for b in crowd if a < b}
    found = {each.object_ids: each.closest for each in find_encounters(paths, WINDOW, 50.0)}
    assert found.keys() == {pair for pair, km in least_km.items() if km <= 50.0}
    assert 30 < len(found) < len(least_km) / 2
    assert {WINDOW.start, WINDOW.end} <= {each.epoch for each in found.values()}
    at_perigee = found.pop(("01", "02"))
    assert (at_perigee.distance_km, at_perigee.relative_speed_mps) == pytest.approx((20.0, 4087.0), rel=0.03)
    for (a, b), closest in found.items():
        apart = flown(crowd[a], START, closest.epoch) - flown(crowd[b], START, closest.epoch)
        assert closest.distance_km == pytest.approx(least_km[a, b], abs=0.01)
        assert np.linalg.norm(apart[0, :3]) == pytest.approx(closest.distance_km, abs=0.01)


def test_some_objects_or_a_few_steps_at_a_time_give_the_same_bits(paths, monkeypatch):
    whole = find_encounters(paths, WINDOW, 50.0)
    assert find_encounters(paths, WINDOW, 50.0, {"05"}) == [each for each in whole if "05" in each.object_ids] != []
    monkeypatch.setattr(search, "_STATES_AT_ONCE", 7 * len(paths))
    assert find_encounters(paths, WINDOW, 50.0) == whole


def test_docked_objects_are_one_stay():
    (approach,) = screened([belief_at(name, STATIONARY) for name in "AB"])
    assert (approach.kind, approach.encounter.closest.distance_km) == ("stay", 0.0)
    assert (approach.start, approach.end) == (approach.window.start, approach.window.end)


def test_a_window_of_minutes_and_a_catalog_of_one():
    pair = [belief_at("A", STATIONARY), belief_at("B", meeting(STATIONARY, 0.001, [3.0, 0.0, 0.0], [0.0, 0.0, 500.0]))]
    (approach,) = screened(pair, days=0.002)
    assert approach.encounter.closest.epoch == pytest.approx(START + 86.4, abs=0.01)
    assert (approach.start, approach.end) == pytest.approx((START, START + 172.8))
    assert screened(pair, 0.002, 5.0)[0].start == pytest.approx(START + 86.4 - 8.0, abs=0.1)
    assert screened(pair[:1]) == screened([]) == screened(pair, within_km=2.9) == []


def test_the_present_is_the_newest_track_or_else_the_newest_orbit_with_a_likely_date():
    assert present_epoch([(1.0, True), (3.0, True), (9.0, False)]) == 3.0
    assert present_epoch([(days * DAY_S, False) for days in (0.0, 1.0, 2.0, 3650.0)]) == 2.0 * DAY_S
    assert present_epoch([]) is None

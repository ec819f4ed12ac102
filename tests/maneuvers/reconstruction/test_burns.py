"""Patterns of burns that none of the filter's families holds."""

from dataclasses import replace

import numpy as np
import pytest

from burntrack.astro.constants import DAY_S
from burntrack.formats.documents.maneuvers import when_in_words
from burntrack.formats.export.csv_tables import maneuvers_csv
from tests.filters.flights import Flight, day_of, nights

HOUR = 1.0 / 24.0


def campaign(day, scale=1.0):
    return [(day, [0, -2.6 * scale, 0]), (day + 5.0 * HOUR, [0, 1.9 * scale, 0])]


def assert_burn(found, day, dv):
    assert abs(day_of(found.epoch) - day) * DAY_S < min(3.0 * found.epoch_sigma_s, 1800.0)
    assert np.all(np.abs(found.dv_rtn_mps - dv) < 3.0 * found.dv_sigma_rtn_mps)


@pytest.fixture(scope="module")
def two_campaigns():
    return Flight([*nights(1, 13), *nights(20, 26)], [*campaign(5.3), *campaign(22.45, 1.1)]).follow()


def test_two_opposite_burns_hours_apart_are_not_taken_for_a_radial_one(two_campaigns):
    first = two_campaigns.maneuvers[0]
    assert (first.kind, first.resolved) == ("EW", False), (
        "two free burns fit any change, so the first time proves nothing"
    )
    for found, true in zip(first.burns, campaign(5.3), strict=True):
        assert_burn(found, *true)
    assert day_of(first.window[0]) < 5.3 < 5.3 + 5.0 * HOUR < day_of(first.window[1])
    assert first.window[1] - first.window[0] < 1.2 * DAY_S


def test_the_change_of_orbit_and_its_least_delta_v_hold_whatever_the_burns(two_campaigns):
    change = two_campaigns.maneuvers[0].change
    # Each m/s along the track raises a geostationary orbit by 27.4 km.
    assert change.semi_major_axis_km == pytest.approx(-0.7 * 27.43, abs=0.1)
    assert np.sqrt(change.covariance[0, 0]) < 0.1
    for_eccentricity_mps = abs(-2.6 + 1.9 * np.exp(2j * np.pi * 5.0 / 23.934))
    assert change.least_delta_v_mps == pytest.approx(for_eccentricity_mps, rel=0.02)


def test_a_second_campaign_is_recognised_from_the_first(two_campaigns):
    second = two_campaigns.maneuvers[1]
    index = two_campaigns.index_of(second.first_track)
    assert "repeated campaign" in two_campaigns.outcomes[index].hypotheses[0].description
    assert second.resolved
    for found, true in zip(second.burns, campaign(22.45, 1.1), strict=True):
        assert_burn(found, *true)


def test_three_small_burns_are_unresolved_and_every_output_gives_the_window():
    burns = [(5.35, [0, 0.05, 0]), (6.2, [0, -0.03, 0]), (6.9, [0, 0.06, 0])]
    (maneuver,) = Flight([*nights(1, 5), *nights(8, 14)], burns).follow().maneuvers
    assert not maneuver.resolved
    assert day_of(maneuver.window[0]) < 5.35 < 6.9 < day_of(maneuver.window[1])
    assert maneuver.change.least_delta_v_mps < 0.14
    assert when_in_words(maneuver).startswith("between ")
    assert ",false," in maneuvers_csv([maneuver])
    assert "(that time is 40 % likely" in when_in_words(replace(maneuver, resolved=True, epoch_probability=0.4))


def test_a_canted_thruster_is_seen_and_then_expected():
    dv = np.array([0.5, -0.08, 2.0])
    run = Flight(nights(1, 23), [(5.4, dv), (5.4 + 14 * 0.99727, dv)]).follow()
    assert [maneuver.kind for maneuver in run.maneuvers] == ["NS", "NS"]
    assert_burn(run.maneuvers[0].burns[0], 5.4, dv)
    first, second = (run.index_of(maneuver.first_track) for maneuver in run.maneuvers)
    assert "habitual north-south" in run.outcomes[second].hypotheses[0].description
    assert run.km[second] < run.km[first] / 3.0


def test_a_track_in_the_middle_of_a_long_burn_leaves_one_burn_with_a_length():
    days = nights(1, 12)
    middle, slices = days[5] - 0.1 * HOUR, np.linspace(-0.75, 0.75, 16) * HOUR
    (maneuver,) = Flight(days, [(middle + each, [0, 0, 4.0 / 16]) for each in slices]).follow().maneuvers
    (burn,) = maneuver.burns
    assert_burn(burn, middle, [0, 0, 4.0])
    assert burn.duration_s == pytest.approx(96 * 60, rel=0.3)


def test_a_large_burn_may_have_been_two_segments():
    (maneuver,) = Flight(nights(1, 10), [(5.4, [0, 0, 3.5]), (5.4 + 1.2 * HOUR, [0, 0, 3.5])]).follow().maneuvers
    (halves,) = [each.burns for each in maneuver.alternatives if abs(day_of(each.burns[-1].epoch) - 5.45) < 0.3 * HOUR]
    assert [burn.dv_rtn_mps[2] for burn in halves] == pytest.approx([3.5, 3.5], rel=0.03)
    assert maneuver.epoch_probability < 0.9


@pytest.mark.parametrize("seed", [0, 7])
def test_the_second_burn_of_a_pair_with_tracks_between_is_not_announced_again(seed):
    days = [0.09, 0.12, 0.91, 1.07, 1.15, 1.99, 2.17, 2.99, 3.16, 4.01, 4.02, 4.95, 5.0, 5.98, 6.98, 7.04, 7.89, 7.9]
    followed = Flight(days, [(2.98, [0, 0.061, 0]), (3.478, [0, -0.025, 0])], seed=seed).follow()
    assert len({each.id for each in followed.reports}) == 1
    (pair,) = followed.maneuvers
    assert (pair.status, len(pair.burns)) == ("confirmed", 2)

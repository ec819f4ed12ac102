"""Whose each track is, on simulated skies."""

import random
from dataclasses import replace

import numpy as np
import pytest

from burntrack.astro.constants import ARCSEC_RAD
from burntrack.cataloging.offline import keep_catalog
from burntrack.codec import encode
from burntrack.evaluation.simulation import simulate_preset
from burntrack.inputs import Inputs
from burntrack.settings.cataloging import Settings
from tests.cataloging.skies import Kept, inputs_of, sky, spread_out, true_owners, true_states
from tests.filters.flights import Flight, nights


def shifted(track, dec_arcsec):
    return replace(track, dec_rad=track.dec_rad + dec_arcsec * ARCSEC_RAD)


@pytest.fixture(scope="module")
def cluster():
    scenario = simulate_preset("cluster", days=20, objects=4)
    return scenario, Kept(scenario.inputs)


def test_satellites_that_maneuver_in_one_slot_keep_their_tracks(cluster):
    scenario, kept = cluster
    (newcomer,) = set(kept.objects) - {orbit.object_id for orbit in scenario.inputs.orbits}
    assert ["CLUSTER-4" if owner == newcomer else owner for owner in kept.owners] == true_owners(scenario)
    assert len(kept.maneuvers) >= 8
    km, nees = kept.errors(true_states(scenario))
    assert np.median(km) < 0.2
    assert np.mean(nees < 16.8) > 0.94


def test_later_tracks_leave_an_online_estimate_as_it_was(cluster):
    scenario, whole = cluster
    tracks = scenario.inputs.tracks
    for count in (len(tracks) // 3, 2 * len(tracks) // 3):
        early = Kept(replace(scenario.inputs, tracks=tracks[:count]))
        pairs = [pair for pair in zip(early.verdicts, whole.verdicts, strict=False) if pair[0].status == "correlated"]
        assert len(pairs) > count / 2
        assert [encode(then.estimate) for then, _ in pairs] == [encode(now.estimate) for _, now in pairs]


def test_order_and_repeats_change_nothing():
    inputs = simulate_preset("cluster", days=6, objects=3).inputs
    jumbled = random.Random(1).sample(inputs.tracks * 2, 2 * len(inputs.tracks))
    other = Inputs(inputs.sensors[::-1], inputs.orbits[::-1], jumbled)
    assert encode(keep_catalog(other, Settings())[0]) == encode(keep_catalog(inputs, Settings())[0])


def test_one_object_cannot_make_two_tracks_at_once():
    inputs = inputs_of(Flight(nights(1, 8)))
    kept = Kept(replace(inputs, tracks=[*inputs.tracks, shifted(inputs.tracks[4], 1.0)]))
    assert sorted([kept.owners[4], kept.owners[-1]], key=bool) == [None, "SIM-1"]


def test_a_wrong_label_is_overruled_and_named():
    scenario = sky(spread_out(2), 5)
    tracks = list(scenario.inputs.tracks)
    right = tracks[9].label
    tracks[9] = replace(tracks[9], label=(wrong := ({"SAT-0", "SAT-1"} - {right}).pop()))
    kept = Kept(replace(scenario.inputs, tracks=tracks))
    assert kept.owners == true_owners(scenario)
    assert kept.verdicts[9].reason == f"fits {right}, though labelled {wrong}"
    assert kept.maneuvers == []


def test_a_stray_is_taken_in_doubt_and_given_up_when_later_tracks_decide():
    inputs = inputs_of(Flight(nights(1, 12)), "SIM-1")
    mimic = Flight(nights(1, 12), [(7.4, [0, 0, 2.0])]).tracks[7]
    tracks = [*inputs.tracks[:7], replace(mimic, label="SIM-1"), *inputs.tracks[8:]]

    that_night = Kept(replace(inputs, tracks=tracks[:8]))
    assert (that_night.verdicts[7].status, that_night.owners[7]) == ("doubtful", "SIM-1")
    assert [each.status for each in that_night.maneuvers] == ["suspected"]

    later = Kept(replace(inputs, tracks=tracks))
    assert later.owners == ["SIM-1"] * 7 + [None] + ["SIM-1"] * 4
    assert later.maneuvers == []
    assert later.report.maneuvers[that_night.maneuvers[0].id].status == "retracted"


@pytest.mark.parametrize("burn_mps", [[0, 0.1, 0], [0, 0, 5.0], [0, 3.0, 0], [10.0, 5.0, 30.0]], ids=str)
def test_an_unlabelled_satellite_that_burns_is_not_entered_twice(burn_mps):
    kept = Kept(inputs_of(Flight(nights(1, 14), [(6.5, burn_mps)])))
    assert (kept.objects, set(kept.owners), len(kept.maneuvers)) == (["SIM-1"], {"SIM-1"}, 1)


def test_a_belt_with_rough_first_orbits_is_sorted_out():
    scenario = simulate_preset("belt", days=3, objects=40)
    kept = Kept(scenario.inputs)
    pairs = list(zip(kept.owners, true_owners(scenario), strict=True))
    assert np.mean([given == true for given, true in pairs]) > 0.97
    assert np.mean([given not in (None, true) for given, true in pairs]) < 0.01
    assert len(kept.objects) == len(scenario.inputs.orbits)


def test_a_first_orbit_that_is_worse_than_it_claims_raises_no_maneuver():
    batch = Flight(nights(6, 10))
    worse = replace(batch.first_orbit, state=batch.first_orbit.state + np.array([0, 0, 0, 0, 0, 4e-5]))
    kept = Kept(replace(inputs_of(batch), orbits=[worse]))
    assert (set(kept.owners), list(kept.report.maneuvers)) == ({"SIM-1"}, [])

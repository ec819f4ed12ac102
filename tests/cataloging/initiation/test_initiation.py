"""New objects, and lost ones found again."""

from dataclasses import replace

import numpy as np
import pytest

from burntrack.evaluation.simulation.recipe import Satellite, Survey
from tests.cataloging.skies import NIGHTLY, Kept, inputs_of, sky, spread_out, true_owners, true_states
from tests.filters.flights import Flight, day_of, nights


def unknown(name="UNLISTED", longitude_deg=3.0, **keys):
    return Satellite(name, longitude_deg, **{"first_orbit": "none", "labelled": False} | keys)


@pytest.mark.parametrize(
    "orbit",
    [{}, {"inclination_deg": 13.0, "drift_deg_day": -2.0}, {"inclination_deg": 8.0, "eccentricity": 0.15}],
    ids=["parked", "drifting", "eccentric"],
)
def test_uncorrelated_tracks_start_one_object(orbit):
    scenario = sky([unknown(**orbit)], 7)
    kept = Kept(scenario.inputs)
    (name,) = kept.objects
    assert set(kept.owners) == {name}
    assert kept.report.objects[name].discovered
    assert [verdict.estimate is not None for verdict in kept.verdicts].index(True) <= 3
    km, nees = kept.errors(true_states(scenario))
    assert km[-1] < 0.3
    assert nees.max() < 22.5


def test_two_tracks_start_nothing():
    inputs = sky([unknown()], 4).inputs
    kept = Kept(replace(inputs, tracks=inputs.tracks[:2]))
    assert (kept.objects, [each.status for each in kept.verdicts]) == ([], ["uncorrelated"] * 2)


def test_tracks_of_different_objects_are_not_linked():
    inputs = sky(spread_out(8, first_orbit="none", labelled=False), 4).inputs
    owners = true_owners(sky(spread_out(8), 4))
    one_each = [inputs.tracks[owners.index(name, 6 * index)] for index, name in enumerate(sorted(set(owners)))]
    assert Kept(replace(inputs, tracks=one_each)).objects == []


def test_an_empty_catalog_fills_with_each_object_once():
    scenario = sky(spread_out(5, first_orbit="none", labelled=False), 5)
    kept = Kept(scenario.inputs)
    assert len(kept.objects) == len(set(zip(kept.owners, true_owners(scenario), strict=True))) == 5


def test_a_label_without_an_orbit_starts_that_object_even_from_single_points():
    single_points = Survey(revisit_days=0.5, clear_share=1.0, track_minutes=(0.0, 0.0))
    for survey in (NIGHTLY, single_points):
        kept = Kept(sky([unknown("37775", labelled=True)], 5, survey=survey).inputs)
        assert (kept.objects, set(kept.owners), kept.maneuvers) == (["37775"], {"37775"}, [])


def test_a_burn_beyond_the_limit_is_found_by_linking_and_makes_no_second_object():
    batch = Flight(nights(1, 14), [(6.5, [0, 0, 150.0])])
    kept = Kept(inputs_of(batch))
    assert (kept.objects, set(kept.owners)) == (["SIM-1"], {"SIM-1"})
    ((burn,),) = [maneuver.burns for maneuver in kept.maneuvers]
    assert np.linalg.norm(burn.dv_rtn_mps) == pytest.approx(150.0, rel=0.02)
    # The opposite burn half a turn away leaves the same plane.
    assert (day_of(burn.epoch) - 6.5 + 0.25) % 0.4986 == pytest.approx(0.25, abs=0.02)


def test_a_lost_objects_maneuver_is_confirmed_only_once_the_new_orbit_has_predicted_a_track():
    inputs = inputs_of(Flight(nights(1, 11), [(6.5, [0, 0, 150.0])]))
    linked = Kept(inputs)
    count = 1 + max(index for index, each in enumerate(linked.verdicts) if "found the object again" in each.reason)
    (at_once,) = Kept(replace(inputs, tracks=inputs.tracks[:count])).maneuvers
    (later,) = linked.maneuvers
    assert (at_once.status, later.status, at_once.id) == ("suspected", "confirmed", later.id)
    assert 0.99 < at_once.probability < later.probability < 1.0


def test_an_orbit_that_no_single_burn_reaches_is_a_less_likely_maneuver():
    def probability(burns):
        flight = Flight(nights(1, 6) + nights(10, 13), burns, limit_mps=1.0)
        (maneuver,) = Kept(inputs_of(flight, "SIM-1")).maneuvers
        return maneuver.probability

    assert 0.5 < probability([(6.5, [0, 6.0, 0]), (7.0, [0, 6.0, 0])]) < probability([(6.5, [0, 12.0, 0])]) < 1.0


def test_an_object_that_is_found_again_keeps_its_habits():
    routine = [(day + 0.5, [0, 0, 2.0]) for day in (3, 8, 13)]
    inputs = inputs_of(Flight(nights(1, 26), [*routine, (20.5, [0, 0, 150.0])]))
    kept = Kept(inputs)
    assert "found the object again" in kept.verdicts[21].reason
    (habit,) = kept.report.objects["SIM-1"].pattern.habits
    assert (habit.kind, habit.count) == ("NS", 3)
    assert habit.delta_v_mps == pytest.approx(2.0, rel=0.1)


@pytest.mark.parametrize("limit", ["most_searches", "pool_tracks"])
def test_a_limit_that_drops_work_leaves_a_note(limit):
    inputs = sky(spread_out(2, first_orbit="none", labelled=False), 2).inputs
    assert Kept(inputs).report.notes == {}
    notes = Kept(inputs, discovery={limit: 3}).report.notes.values()
    assert notes
    assert all(f"raise the setting discovery.{limit}" in note.text for note in notes)


def test_a_neighbour_that_arrives_is_new_while_the_owner_of_the_slot_is_still_seen():
    owner, guest = Satellite("OWNER", 3.0, labelled=False), unknown(longitude_deg=3.06, first_seen_day=4.0)
    scenario = sky([owner, guest], 11)
    kept = Kept(scenario.inputs)
    assert len(kept.objects) == 2
    assert [name if name == "OWNER" else name and "UNLISTED" for name in kept.owners] == true_owners(scenario)
    assert kept.maneuvers == []

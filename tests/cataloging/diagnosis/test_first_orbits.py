"""A first orbit's error is never a dated, confirmed burn, and a wild date harms only its own track."""

from dataclasses import replace

import numpy as np
import pytest
from msgspec import structs

from burntrack.astro.constants import DAY_S
from burntrack.cataloging.offline import keep_catalog
from burntrack.evaluation.simulation import simulate_preset
from burntrack.evaluation.simulation.recipe import Keeping, Satellite
from burntrack.settings.cataloging import Settings
from tests.cataloging.skies import NIGHTLY, Kept, sky, spread_out, true_owners, true_states

KEEPING = Keeping(first_north_south_day=3.0, first_east_west_day=6.0)


def notes_of(kept):
    return [note.text for note in kept.report.notes.values()]


@pytest.mark.parametrize(
    ("keys", "days"),
    [
        ({"keeping": KEEPING, "first_seen_day": 53.0}, 58),
        ({"first_orbit_mistake": "frame"}, 4),
        ({"first_orbit_mistake": "year"}, 4),
    ],
    ids=["old", "frame", "year"],
)
def test_an_orbit_that_does_not_fit_is_noted_and_the_tracks_decide(keys, days):
    scenario = sky([Satellite("SAT", 5.0, **keys)], days)
    kept = Kept(scenario.inputs)
    (note,) = notes_of(kept)
    assert "first orbit of SAT" in note
    assert (kept.maneuvers, kept.owners) == ([], true_owners(scenario))
    assert np.mean(kept.errors(true_states(scenario))[1] < 16.8) > 0.85
    assert [report.warnings for report in kept.report.sensors.values()] == [(), ()]


def test_an_orbit_newer_than_the_tracks_dates_no_burn_after_them():
    scenario = sky([Satellite("SAT", 5.0, keeping=Keeping(first_north_south_day=9.0), first_orbit_mistake="newer")], 12)
    last = scenario.inputs.tracks[0].epoch + 4.0 * DAY_S
    kept = Kept(replace(scenario.inputs, tracks=[each for each in scenario.inputs.tracks if each.epoch < last]))
    assert kept.maneuvers == []
    assert "days earlier" in notes_of(kept)[0]


def test_a_fresh_and_precise_orbit_bears_a_burn_before_the_first_track():
    keeping = Keeping(first_north_south_day=0.5, first_east_west_day=30.0)
    kept = Kept(sky([Satellite("SAT", 5.0, keeping=keeping, first_seen_day=2.5)], 7).inputs)
    assert [(each.kind, each.status) for each in kept.maneuvers] == [("NS", "confirmed")]
    assert notes_of(kept) == []


def test_an_orbit_that_its_first_tracks_bore_out_is_not_blamed_for_a_breakup():
    scenario = simulate_preset("breakup", 102)
    end = max(each.epoch for each in scenario.truth.burns if each.object_id == "PARENT") + DAY_S
    kept = Kept(replace(scenario.inputs, tracks=[each for each in scenario.inputs.tracks if each.epoch < end]))
    assert [note for note in notes_of(kept) if "first orbit" in note] == []
    assert None not in kept.owners[:4]


def test_a_stale_catalog_is_not_blamed_on_the_sensor():
    keepers = [
        Satellite(f"SAT-{index}", 6.0 * index - 15.0, keeping=KEEPING, first_orbit="element_set", first_seen_day=10.0)
        for index in range(5)
    ]
    kept = Kept(sky(keepers, 13).inputs)
    assert {each.status for report in kept.report.sensors.values() for each in report.periods} == {"registered"}
    assert [each for each in kept.maneuvers if each.status == "confirmed"] == []


def test_of_several_orbits_the_one_that_suits_the_first_track_is_used():
    scenario = sky(spread_out(1), 3)
    (good,) = scenario.inputs.orbits
    decoys = [replace(good, epoch=good.epoch + days * DAY_S) for days in (-40.3, 12.3)]
    several, single = Kept(replace(scenario.inputs, orbits=[*decoys, good])), Kept(scenario.inputs)
    assert np.array_equal(several.verdicts[-1].estimate.state, single.verdicts[-1].estimate.state)


@pytest.mark.parametrize("years", [1, 36])
def test_a_wild_date_is_held_and_changes_nothing_else(years):
    scenario = sky(spread_out(2), 3, survey=structs.replace(NIGHTLY, misdated_years=(years,)))
    kept, without = Kept(scenario.inputs), Kept(replace(scenario.inputs, tracks=scenario.inputs.tracks[:-1]))
    assert (kept.verdicts[-1].status, kept.verdicts[-1].reason[:22]) == ("uncorrelated", "held back: it is dated")
    assert {name: each.belief_key for name, each in kept.report.objects.items()} == {
        name: each.belief_key for name, each in without.report.objects.items()
    }
    assert "Check their year" in notes_of(kept)[0]


def test_observing_that_resumes_after_a_long_pause_is_believed_with_its_third_night():
    scenario = sky(spread_out(1), 12)
    start = scenario.inputs.tracks[0].epoch
    tracks = [each for each in scenario.inputs.tracks if not 3.0 < (each.epoch - start) / DAY_S < 8.0]
    settings = Settings(diagnosis={"longest_pause_days": 4.0})
    verdicts = keep_catalog(replace(scenario.inputs, tracks=tracks), settings)[0].report.verdicts
    assert {verdicts[each.key].object_id for each in tracks} == {"SAT-0"}
    early = [each for each in tracks if each.epoch - start < 8.9 * DAY_S]
    verdicts = keep_catalog(replace(scenario.inputs, tracks=early), settings)[0].report.verdicts
    assert verdicts[early[-1].key].reason.startswith("held back")

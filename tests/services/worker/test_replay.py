"""The catalog ends as it would have with all tracks in time order."""

import json
import random

import pytest

from burntrack.cataloging.execution import step_cache
from burntrack.settings.cataloging import Settings
from burntrack.store import tables
from burntrack_worker.adoption import adopt
from tests.support.api import fleet, offline


@pytest.fixture
def filtered(monkeypatch):
    """The object of each filter step that runs."""
    objects, real = [], step_cache.filter_step

    def noting(belief, *rest):
        objects.append(belief.object_id)
        return real(belief, *rest)

    monkeypatch.setattr(step_cache, "filter_step", noting)
    return objects


def test_one_batch_equals_the_offline_run_and_tells_each_step_of_the_maneuver(api):
    api.submit(**fleet())
    result = api.settle()
    assert result == offline(fleet())
    (maneuver,) = result["maneuvers"]
    new_events = api.new_events()
    story = [event["type"] for event in new_events if event["maneuver_id"] == maneuver["id"]]
    assert story[:2] == ["maneuver.suspected", "maneuver.confirmed"]
    assert set(story[2:]) <= {"maneuver.refined"}
    assert {event["track"] for event in new_events if event["type"].startswith("track.")} == {
        track["id"] for track in result["tracks"]
    }


def test_any_order_with_repeats_and_no_memory_gives_the_same_bits(start):
    forgetful = {"belief_cache_bytes": 0, "tidy_interval_s": 0, "remembered_days": 0, "checkpoints_per_doubling": 1}
    api, bodies = start(commit_interval_s=0, **forgetful), fleet()
    shuffled = random.Random(7).sample(bodies["tracks"], len(bodies["tracks"]))
    api.submit(sensors=bodies["sensors"], objects=bodies["objects"][:1], tracks=shuffled[:8])
    api.settle()
    api.submit(objects=bodies["objects"], tracks=shuffled[5:-1])
    api.settle()
    api.submit(tracks=shuffled)
    assert api.settle() == offline(bodies)


def test_a_late_track_recomputes_and_revises_only_its_own_object(api, filtered):
    bodies = fleet()
    late = [track for track in bodies["tracks"] if track["object"] == "DRIFTER"][-3]
    api.submit(**bodies | {"tracks": [track for track in bodies["tracks"] if track is not late]})
    api.settle()
    api.new_events(), filtered.clear()

    api.submit(tracks=[late])
    result = api.settle()
    assert filtered == ["DRIFTER"] * 3
    new_events = [
        (event["type"], event["object_id"]) for event in api.new_events() if event["type"].startswith("track.")
    ]
    assert new_events == [("track.correlated", "DRIFTER"), ("track.revised", "DRIFTER"), ("track.revised", "DRIFTER")]
    assert result == offline(bodies)


def test_a_replay_that_changes_nothing_computes_and_says_nothing(api, filtered):
    api.submit(**fleet(8))
    before = api.settle()
    api.new_events(), filtered.clear()
    api.call("DELETE", "tracks/T0002")
    api.call("POST", "tracks/T0002/restore")
    assert api.get("status")["pending_tracks"] == 1
    assert api.settle() == before
    assert filtered == []
    assert [event["type"] for event in api.new_events()] == ["track.withdrawn", "track.restored", "track.correlated"]


def test_withdrawing_the_tracks_after_a_burn_retracts_it_and_leaves_no_orphans(start):
    api, bodies = start(tidy_interval_s=0), fleet()
    api.submit(**bodies)
    (maneuver,) = api.settle()["maneuvers"]
    api.new_events()
    kept = [track for track in bodies["tracks"] if track["track_id"] < maneuver["first_track"]]
    for track in bodies["tracks"][len(kept) :]:
        api.call("DELETE", f"tracks/{track['track_id']}")

    assert api.settle() == offline(bodies | {"tracks": kept})
    told = [(event["type"], event["maneuver_id"]) for event in api.new_events() if event["maneuver_id"]]
    assert told == [("maneuver.retracted", maneuver["id"])]
    assert api.get("objects/KEEPER/hypotheses")["items"]
    assert api.get("objects/KEEPER")["last_seen"] < maneuver["latest"]
    for track in kept:
        api.call("DELETE", f"tracks/{track['track_id']}")
    assert api.settle() == offline(bodies | {"tracks": []})
    assert api.count(tables.steps) == api.count(tables.beliefs) == api.count(tables.findings) == 2
    assert api.count(tables.checkpoints) == api.count(tables.task_results) == api.count(tables.whole_steps) == 0


def test_a_corrected_sensor_and_a_corrected_orbit_are_replayed(api):
    bodies = fleet(6)
    wrong = json.loads(json.dumps(bodies))
    wrong["sensors"][0]["time_bias_s"] = 0.05
    wrong["objects"][1]["srp_m2_kg"] = 0.05
    api.submit(**wrong)
    assert api.settle() != offline(bodies)
    api.submit(sensors=bodies["sensors"], objects=bodies["objects"])
    assert api.settle() == offline(bodies)


def test_other_settings_recompute_the_catalog(api):
    api.submit(**fleet(4))
    before = api.settle()
    settings = Settings.model_validate({"tracking": {"dynamics": {"acceleration_noise_mps_sqrt_day": 1e-3}}})
    adopt(api.engine, settings)
    assert before != api.settle() == offline(fleet(4), settings)
    adopt(api.engine, settings)
    assert api.get("status")["idle"]


def test_a_track_that_arrives_during_a_replay_is_not_missed(start, monkeypatch):
    api, bodies, real = start(commit_interval_s=0), fleet(8), step_cache.filter_step
    first, *rest = bodies["tracks"]

    def interrupted(belief, track, *others):
        if track.name == rest[3]["track_id"]:
            api.submit(tracks=[first])
        return real(belief, track, *others)

    api.submit(**bodies | {"tracks": rest})
    with monkeypatch.context() as patch:
        patch.setattr(step_cache, "filter_step", interrupted)
        result = api.settle()
    assert result == offline(bodies)


def test_a_batch_stores_fewer_beliefs_than_steps_and_the_next_track_needs_no_replay(start, filtered):
    api, bodies = start(belief_cache_bytes=0, tidy_interval_s=3600, commit_interval_s=3600), fleet()
    api.submit(**fleet(-1))
    api.settle()
    assert api.count(tables.beliefs) < api.count(tables.steps)
    filtered.clear()
    api.submit(tracks=bodies["tracks"][-1:])
    api.settle()
    assert filtered == [bodies["tracks"][-1]["object"]]

"""Faults, dated changes and wild dates, through the services."""

import copy

import pytest

from burntrack.astro.time import from_iso, to_iso
from tests.support.api import fleet, offline

STEP = "2024-01-15T12:00:00.000Z"


def with_tags_moved(track, seconds):
    moved = copy.deepcopy(track)
    for point in moved["points"]:
        point["time"] = to_iso(from_iso(point["time"]) + seconds)
    return moved


def with_clock_step():
    bodies = fleet()
    stepped = [each["sensor"] == "TENERIFE" and each["points"][0]["time"] > STEP for each in bodies["tracks"]]
    return bodies | {
        "tracks": [with_tags_moved(each, -18.0 * late) for each, late in zip(bodies["tracks"], stepped, strict=True)]
    }


def test_a_step_is_found_as_offline_and_a_registered_change_takes_its_place(api):
    bodies = with_clock_step()
    api.submit(**bodies)
    assert api.settle() == offline(bodies)
    assert [each["status"] for each in api.get("sensors/TENERIFE")["report"]["periods"]] == ["registered", "corrected"]

    (tenerife,) = (each for each in bodies["sensors"] if each["id"] == "TENERIFE")
    change = tenerife | {"time_bias_s": 18.0, "since": STEP}
    assert [api.call("POST", "sensors", json=change)["sensors"][0]["status"] for _ in range(2)] == [
        "corrected",
        "unchanged",
    ]
    assert api.settle() == offline(bodies | {"sensors": [*bodies["sensors"], change]})
    sensor = api.get("sensors/TENERIFE")
    assert (sensor["since"], sensor["time_bias_s"], sensor["report"]["warnings"]) == (STEP, 18.0, [])
    assert [each["applied"]["time_bias_s"] for each in sensor["report"]["periods"]] == pytest.approx([0, 18], abs=0.05)

    api.call("POST", "sensors", json=tenerife | {"since": STEP})
    assert api.get("sensors/TENERIFE")["since"] is None


def test_a_track_dated_a_year_late_is_held_and_no_object_is_lost(api):
    bodies = fleet(8)
    bodies["tracks"].append(with_tags_moved(bodies["tracks"][-1], 366 * 86400.0) | {"track_id": "LATE"})
    api.submit(**bodies)
    assert api.settle() == offline(bodies)
    assert api.get("tracks/LATE")["reason"].startswith("held back")
    assert {each["custody"] for each in api.get("objects")["items"]} == {"current"}
    assert ["LATE" in each["text"] for each in api.get("notes")["items"]] == [True]
    assert "catalog.noted" in [event["type"] for event in api.new_events()]


def test_several_orbits_of_one_object_are_served_as_offline(api):
    bodies = fleet(6)
    bodies["objects"].append(bodies["objects"][0] | {"epoch": "2024-01-25T00:00:00Z"})
    api.submit(**bodies)
    result = api.settle()
    assert result == offline(bodies)
    assert (result["maneuvers"], result["notes"]) == ([], [])

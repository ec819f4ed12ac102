"""An operator's corrections take effect, and taking them back restores the catalog."""

import pytest

from tests.support.api import assert_problem, fleet, offline

BODIES = fleet(8)


@pytest.fixture
def api(start):
    api = start()
    api.submit(**BODIES)
    api.settle()
    return api


def owners(result):
    return {track["track_id"]: track["object_id"] for track in result["tracks"]}


def test_a_track_can_be_taken_from_its_object(api):
    assert api.call("PUT", "tracks/T0002/assignment", json={"object_id": None}) == {"changed": True}
    assert api.call("PUT", "tracks/T0002/assignment", json={"object_id": None}) == {"changed": False}
    assert owners(api.settle()) == owners(offline(BODIES)) | {"T0002": None}
    assert api.get("tracks/T0002")["assigned"]
    api.call("DELETE", "tracks/T0002/assignment")
    assert api.settle() == offline(BODIES)


def test_a_duplicate_is_merged_with_its_tracks_and_its_label(start):
    api, expected = start(), owners(offline(BODIES))
    keeper, (first, second, *_) = BODIES["objects"][0], [t for t in BODIES["tracks"] if t["object"] == "KEEPER"]
    rest = [track for track in BODIES["tracks"] if track not in (first, second)]
    api.submit(**BODIES | {"objects": [*BODIES["objects"], keeper | {"id": "ATLAS R/B"}], "tracks": [*rest, first]})
    # A copy of an orbit is joined to it on arrival.
    assert api.call("DELETE", "objects/ATLAS%20R%2FB/merge")["changed"]
    api.call("PUT", f"tracks/{first['track_id']}/assignment", json={"object_id": "ATLAS R/B"})
    assert owners(api.settle())[first["track_id"]] == "ATLAS R/B"

    api.call("PUT", "objects/ATLAS%20R%2FB/merge", json={"into": "KEEPER"})
    api.submit(tracks=[second | {"object": "ATLAS R/B"}])
    assert owners(api.settle()) == expected
    assert [each["id"] for each in api.get("objects")["items"]] == ["DRIFTER", "KEEPER"]
    assert api.get("objects/ATLAS%20R%2FB")["merged_into"] == "KEEPER"
    assert_problem(api.client.get("/v1/objects/ATLAS%20R%2FB/ephemeris"), 409, "ask for 'KEEPER'")
    assert_problem(api.client.put("/v1/objects/DRIFTER/merge", json={"into": "ATLAS R/B"}), 409, "already merged")

    api.call("DELETE", "objects/ATLAS%20R%2FB/merge")
    assert owners(api.settle())[first["track_id"]] == "ATLAS R/B"


def test_a_retired_object_keeps_its_history_and_takes_no_more(api):
    api.call("PUT", "objects/DRIFTER/retirement")
    assert owners(api.settle()) == owners(offline(BODIES))
    later = [track for track in fleet()["tracks"] if track["object"] == "DRIFTER"][-1]
    api.submit(tracks=[later])
    assert owners(api.settle())[later["track_id"]] is None
    assert api.get("objects/DRIFTER")["custody"] == "retired"
    refused = api.client.put(f"/v1/tracks/{later['track_id']}/assignment", json={"object_id": "DRIFTER"})
    assert_problem(refused, 409, "reinstate")

    api.call("PUT", "objects/DRIFTER/retirement", json={"since": "2024-01-01"})
    assert "DRIFTER" not in owners(api.settle()).values()
    api.call("DELETE", "objects/DRIFTER/retirement")
    assert api.settle() == offline(BODIES | {"tracks": [*BODIES["tracks"], later]})


def test_orders_that_make_no_sense_are_refused(api):
    put = api.client.put
    assert_problem(put("/v1/tracks/T9999/assignment", json={"object_id": None}), 404, "T9999")
    assert_problem(put("/v1/tracks/T0001/assignment", json={"object_id": "NONE"}), 404, "NONE")
    assert_problem(put("/v1/tracks/T0001/assignment", json={"object": "KEEPER"}), 422, "object_id")
    assert_problem(put("/v1/objects/KEEPER/merge", json={"into": "KEEPER"}), 409, "itself")
    assert_problem(put("/v1/objects/KEEPER/retirement", json={"since": "soon"}), 422, "soon")
    assert api.get("status")["idle"]
    api.call("DELETE", "tracks/T0001")
    assert_problem(api.client.post("/v1/tracks/T0001/retry"), 409, "restore")
    assert api.call("POST", "tracks", json=BODIES["tracks"][0])["tracks"][0]["status"] == "withdrawn"

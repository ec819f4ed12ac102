"""Aliases, duplicates and lists of sites, through the API."""

import gzip

import pytest

from burntrack.store import tables
from tests.formats.observer_files import OBSCODES, mpc80, udl
from tests.support.api import assert_problem, fleet, offline

BODIES = fleet(4)
KEEPER, DRIFTER = BODIES["objects"]
NAMED = [KEEPER | {"name": "SIMSAT 1", "designator": "2020-001A"}, DRIFTER]


def relabelled(label):
    return [track | {"object": label} if track["object"] == "KEEPER" else track for track in BODIES["tracks"]]


def ids(api, **params):
    return [each["id"] for each in api.get("objects", **params)["items"]]


def test_a_name_leads_to_its_object_even_if_the_tracks_came_first(api):
    tracks = relabelled("Simsat-1")
    api.submit(sensors=BODIES["sensors"], objects=[KEEPER, DRIFTER], tracks=tracks)
    api.settle()
    api.submit(objects=NAMED)
    result = api.settle()
    assert result == offline(BODIES | {"objects": NAMED, "tracks": tracks})
    assert [each["object_id"] for each in result["tracks"]] == [each["object"] for each in BODIES["tracks"]]
    assert api.get("objects/20001A")["id"] == "KEEPER"
    assert api.get("tracks", object="SIMSAT 1") == api.get("tracks", object="KEEPER")
    assert ids(api, search="2020-") == ids(api, search="simsat1") == ["KEEPER"]
    exported = api.client.get("/v1/objects/simsat 1/export?format=omm")
    assert "OBJECT_ID = 2020-001A" in exported.text
    assert f"number {exported.headers['X-Stand-In-Catalog-Number']} is a stand-in" in exported.text


def test_an_operators_alias_takes_labels_and_can_be_taken_back(api):
    bodies = BODIES | {"tracks": relabelled("Our bird")}
    api.submit(**bodies)
    before = api.settle()
    assert api.call("PUT", "objects/KEEPER/aliases", json={"alias": "Our bird"})["changed"]
    assert api.settle() == offline(bodies | {"aliases": [{"object": "KEEPER", "alias": "Our bird"}]}) != before
    assert api.get("objects/our bird")["aliases"] == ["Our bird"]
    assert api.call("POST", "objects", content="object,alias\nKEEPER,Our bird\n")["objects"][0]["status"] == "unchanged"
    refused = api.client.post("/v1/objects", content="object,alias\nKEEPER,Mine\n", headers=api.key("submit"))
    assert_problem(refused, 403, "operator")
    assert api.call("DELETE", "objects/KEEPER/aliases", params={"alias": "Our bird"})["changed"]
    assert api.settle() == before


def test_an_orbit_given_again_under_another_id_is_joined(api):
    api.submit(**BODIES)
    for status in ("registered", "unchanged"):
        assert api.call("POST", "objects", json=KEEPER | {"id": "AAA"})["objects"][0]["status"] == status
    assert api.settle() == offline(BODIES)
    assert (ids(api), api.get("objects/AAA")["id"]) == (["DRIFTER", "KEEPER"], "KEEPER")
    api.call("PUT", "objects/KEEPER/merge", json={"into": "AAA"})
    assert ids(api) == ["AAA", "DRIFTER"]


FAR = {"state": [0, 42164.2, 0, -3.07466, 0, 0]}


@pytest.mark.parametrize(
    ("intruder", "status"),
    [
        (KEEPER | {"id": "5", "designator": "2021-002A"}, "kept"),
        (KEEPER | FAR | {"id": "drifter"}, "kept"),
        (KEEPER | FAR | {"id": "MINE", "name": "SIMSAT 1"}, "registered"),
        (KEEPER | FAR | {"id": "2020-001A", "name": "DRIFTER"}, "registered"),
    ],
    ids=["on its orbit", "with its id", "with its name", "with its designator"],
)
def test_a_key_tied_to_a_sensor_cannot_spoil_an_object(api, intruder, status):
    bodies = BODIES | {"objects": NAMED, "tracks": relabelled("Simsat-1")}
    api.submit(**bodies)
    answer = api.call("POST", "objects", json=intruder, headers=api.key("submit", "TENERIFE"))
    assert answer["objects"][0]["status"] == status
    assert [each["object_id"] for each in api.settle()["tracks"]] == [each["object"] for each in BODIES["tracks"]]
    assert api.get("objects/SIMSAT 1")["id"] == "KEEPER"


def test_a_site_becomes_a_sensor_with_its_first_track(api):
    answer = api.call("POST", "sensors", content=OBSCODES)
    assert (answer["sensors"], api.count(tables.sites)) == ([], 2)
    assert_problem(api.client.post("/v1/tracks", content=udl(), headers=api.key("submit", "X01")), 403, "X01 only")
    for text in (mpc80(), udl()):
        assert len(api.call("POST", "tracks", content=gzip.compress(text.encode()))["tracks"]) == 1
    listed = api.get("sensors")["items"]
    assert [(each["id"], each["sigma_stated"]) for each in listed] == [("HILL", False), ("X01", False)]
    assert {each["status"] for each in api.call("POST", "sensors", json=listed)["sensors"]} == {"unchanged"}


def test_a_site_may_send_again_what_an_older_release_stored_without_a_designator(api):
    api.submit(objects=[KEEPER])
    answer = api.call("POST", "objects", json=KEEPER | {"designator": "2020-001A"}, headers=api.key("submit"))
    assert answer["objects"][0]["status"] == "unchanged"
    assert api.get("objects/2020-001A")["id"] == "KEEPER"

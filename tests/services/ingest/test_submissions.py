from concurrent.futures import ThreadPoolExecutor

import pytest

from burntrack.store import tables
from tests.support.api import assert_problem, fleet

CSV = "sensor,time,ra_deg,dec_deg,track_id\nZIMMERWALD,2024-01-11T22:00:00Z,80.1,-6.8,A\n"


@pytest.fixture
def api(api):
    api.submit(sensors=fleet()["sensors"])
    return api


def test_a_repeat_changes_nothing_even_under_another_name(api):
    (track,) = fleet(1)["tracks"]
    first = api.client.post("/v1/tracks", json=[track])
    assert first.status_code == 202
    (receipt,) = first.json()["tracks"]
    assert receipt == {"id": receipt["id"], "track_id": "T0001", "status": "pending", "repeat": False}
    api.settle()
    again = api.call("POST", "tracks", json=[track | {"track_id": "other"}])
    assert again["tracks"] == [receipt | {"status": "uncorrelated", "repeat": True}]
    assert api.get("status")["idle"]


def test_racing_submitters_make_one_track_each(api):
    tracks = fleet(6)["tracks"]
    with ThreadPoolExecutor(6) as pool:
        answers = list(pool.map(lambda turn: api.call("POST", "tracks", json=tracks[turn:] + tracks[:turn]), range(6)))
    new = [receipt["track_id"] for answer in answers for receipt in answer["tracks"] if not receipt["repeat"]]
    assert sorted(new) == [track["track_id"] for track in tracks]
    assert api.count(tables.tracks) == 6


def test_a_file_is_the_same_track_as_a_body_of_any_type_and_as_an_upload(api):
    as_curl_sends_it = {"Content-Type": "application/x-www-form-urlencoded"}
    (raw,) = api.call("POST", "tracks", content=CSV.encode("utf-16"), headers=as_curl_sends_it)["tracks"]
    files = [("file", ("a.csv", CSV)), ("file", ("b.csv", CSV.replace("22:00", "23:00")))]
    first, second = api.call("POST", "tracks", files=files)["tracks"]
    assert (first["id"], first["repeat"], second["repeat"]) == (raw["id"], True, False)
    assert_problem(api.client.get("/v1/tracks/A"), 409, "several tracks")


def test_bad_input_names_its_cause_and_stores_nothing_of_the_request(api):
    def post(**options):
        return api.client.post("/v1/tracks", **options)

    broken = CSV.replace("-6.8", "-96.8")
    assert_problem(post(files=[("file", ("a.csv", CSV)), ("file", ("b.csv", broken))]), 422, "b.csv.*line 2")
    assert_problem(post(content=broken, params={"filename": "night.csv"}), 422, "night.csv")
    assert_problem(post(content=CSV + "NOWHERE,2024-01-11T23:00:00Z,95,-6.8,B\n"), 422, "NOWHERE.*/v1/sensors")
    assert_problem(post(json={"sensors": fleet()["sensors"]}), 422, "POST /v1/sensors")
    assert_problem(post(content=b""), 422, "")
    assert_problem(post(files={"note": (None, "text")}), 422, "no file")
    assert_problem(post(content=b"x", headers={"Content-Type": "multipart/form-data"}), 400, "boundary")
    assert api.count(tables.tracks) == 0
    assert api.get("status")["pending_tracks"] == 0


def test_sensors_are_registered_once_and_corrected_by_an_operator_only(api):
    sensor, submitter = fleet()["sensors"][0], api.key("submit")

    def post(body, **options):
        response = api.client.post("/v1/sensors", json=body, **options)
        return response.status_code, response.is_success and response.json()["sensors"][0]["status"]

    assert post(sensor, headers=submitter) == (200, "unchanged")
    assert post(sensor | {"id": "NEW"}, headers=submitter) == (201, "registered")
    assert post(sensor | {"sigma_arcsec": 2}, headers=submitter) == (403, False)
    assert post(sensor | {"sigma_arcsec": 2}) == (200, "corrected")
    assert api.get(f"sensors/{sensor['id']}")["sigma_arcsec"] == 2


def test_a_later_orbit_does_not_cost_a_tracked_object_its_history(api):
    api.submit(**fleet(4))
    before = api.settle()
    estimate = api.get("objects/KEEPER")["estimate"]
    fresh = {"id": "KEEPER", "epoch": estimate["epoch"], "state": estimate["state"]}
    (kept,) = api.call("POST", "objects", json=fresh)["objects"]
    assert kept["status"] == "kept"
    assert "replace=true" in kept["note"]
    assert api.settle() == before
    assert api.client.post("/v1/objects?replace=true", json=fresh, headers=api.key("submit")).status_code == 403
    assert api.call("POST", "objects?replace=true", json=fresh)["objects"][0]["status"] == "corrected"
    assert api.settle() != before


def test_a_key_that_is_tied_to_a_sensor_submits_for_no_other(api):
    tied, (sensor, _) = api.key("submit", "TENERIFE"), fleet()["sensors"]
    assert_problem(api.client.post("/v1/tracks", content=CSV, headers=tied), 403, "TENERIFE only")
    assert_problem(api.client.post("/v1/sensors", json=sensor | {"id": "NEW"}, headers=tied), 403, "TENERIFE only")
    assert api.client.post("/v1/tracks", content=CSV.replace("ZIMMERWALD", "TENERIFE"), headers=tied).is_success
    assert api.client.get("/v1/key", headers=tied).json()["sensor_ids"] == ["TENERIFE"]

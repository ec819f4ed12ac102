"""What is served with hindsight equals what is computed offline, however it is asked for."""

import pytest

import burntrack
from burntrack.settings.cataloging import Settings
from burntrack_worker.adoption import adopt
from tests.support.api import assert_problem, fleet, inputs_of, offline

SPAN = {"start": "2024-01-12T00:00:00Z", "end": "2024-01-21T00:00:00Z"}


@pytest.mark.parametrize("smoothing", [{"lag_days": 2.0, "lag_tracks": 1}, {"lag_days": 0.5, "lag_tracks": 3}])
def test_one_track_is_smoothed_as_in_the_whole_result(start, smoothing):
    api, settings = start(request_burst=10**6), Settings(smoothing=smoothing)
    adopt(api.engine, settings)
    # Without its first orbit DRIFTER is discovered, so some of its tracks have no online estimate.
    bodies = fleet() | {"objects": fleet()["objects"][:1]}
    api.submit(**bodies)
    tracks = api.settle()["tracks"]
    assert tracks == offline(bodies, settings)["tracks"]
    assert all(each["smoothed"] for each in tracks)
    assert not all(each["state"] for each in tracks)
    assert [api.get(f"tracks/{each['id']}")["smoothed"] for each in tracks] == [each["smoothed"] for each in tracks]


def test_states_carry_the_smoothed_figures(kept):
    states = kept.get("objects/KEEPER/states")["items"]
    tracks = kept.get("tracks", object="KEEPER")["items"]
    assert [each["smoothed"]["state"] for each in states] == [each["smoothed"]["state"] for each in tracks]
    assert states[0]["smoothed"]["figures"]["drift_sigma_deg_day"] < states[0]["figures"]["drift_sigma_deg_day"] / 2


def test_a_list_can_do_without_it(kept):
    assert kept.get("tracks", smoothed=False)["items"] == [
        each | {"smoothed": None} for each in offline(fleet())["tracks"]
    ]


def test_a_withdrawn_track_leaves_nothing_stale(start):
    api, bodies = start(), fleet(12)
    api.submit(**bodies)
    before = api.settle()["tracks"]
    api.call("DELETE", f"tracks/{before[-1]['id']}")
    after = api.settle()["tracks"]
    assert after == offline(fleet(11))["tracks"]
    assert [each["smoothed"] for each in after] != [each["smoothed"] for each in before[:-1]]


def test_the_past_ephemeris_and_its_oem_equal_the_library_s(kept):
    catalog = burntrack.track(inputs_of(fleet()))
    items = kept.get("objects/KEEPER/ephemeris", step_s=21600, **SPAN)["items"]
    expected = catalog.predict("KEEPER", [each["estimate"]["epoch"] for each in items])
    assert [each["estimate"]["state"] for each in items] == [each.state.tolist() for each in expected]
    assert (items[0]["by_hypothesis"], bool(items[-1]["by_hypothesis"])) == ([], True)
    served = kept.client.get("/v1/objects/KEEPER/export", params={"format": "oem", "step_s": 7200} | SPAN).text
    assert (
        served.split("ORIGINATOR")[1]
        == catalog.export("KEEPER", "oem", step_s=7200, **SPAN).text.split("ORIGINATOR")[1]
    )
    assert served.count("META_START") > 1


@pytest.mark.parametrize(
    ("query", "detail"),
    [
        ("ephemeris?start=2023-12-01", "start: the orbit is known from 2024-01-1"),
        ("export?format=oem&start=2023-12-01", "the orbit is known from 2024-01-1"),
        ("export?format=tle&start=2024-01-14", "a prediction runs from the latest estimate"),
    ],
)
def test_times_out_of_reach_are_refused(kept, query, detail):
    assert_problem(kept.client.get(f"/v1/objects/KEEPER/{query}"), 422, detail)

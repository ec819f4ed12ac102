import numpy as np
import pytest

from tests.support.api import assert_problem, fleet, offline


def all_pages(api, path, **params):
    items, after = [], {}
    while True:
        page = api.get(path, **params, **after)
        items += page["items"]
        if page["next"] is None:
            return items
        after = {"after": page["next"]}


def test_pages_hold_every_track_once_in_either_order(kept):
    expected = offline(fleet())["tracks"]
    assert all_pages(kept, "tracks", limit=4) == expected
    assert all_pages(kept, "tracks", limit=9, order="desc") == expected[::-1]


@pytest.mark.parametrize("path", ["objects", "sensors"])
def test_registries_are_paged(kept, path):
    assert [each["id"] for each in all_pages(kept, path, limit=1)] == sorted(each["id"] for each in fleet()[path])


def test_tracks_are_filtered(kept):
    tracks = offline(fleet())["tracks"]
    wanted = [each for each in tracks[5:] if (each["object_id"], each["sensor_id"]) == ("KEEPER", "TENERIFE")]
    assert kept.get("tracks", object="KEEPER", sensor="TENERIFE", start=tracks[5]["start"])["items"] == wanted != []
    assert kept.get("tracks", end=tracks[1]["end"], status="correlated")["items"] == tracks[:2]
    assert kept.get("tracks", status=["pending", "failed"])["items"] == []


def test_a_track_is_found_by_either_id_with_its_observations(kept):
    track, given = kept.get("tracks/T0005"), fleet()["tracks"][4]["points"]
    assert kept.get(f"tracks/{track['id']}") == track
    assert track["observations"]["times"] == [point["time"] for point in given]
    assert track["observations"]["dec_deg"] == pytest.approx([point["dec_deg"] for point in given])
    assert len(track["fit"]["residuals_arcsec"]) == len(given)


def test_objects_are_searched_sorted_and_flagged(kept):
    def ids(**params):
        return [each["id"] for each in kept.get("objects", **params)["items"]]

    assert ids(sort="inclination_deg") == ids(sort="longitude_deg", order="desc") == ["KEEPER", "DRIFTER"]
    assert (ids(search="rift"), ids(search="%")) == (["DRIFTER"], [])
    assert ids(custody="current") == [fleet()["tracks"][-1]["object"]]
    assert len(ids(custody="overdue")) == 1
    figures = kept.get("objects/DRIFTER")["figures"]
    assert (figures["longitude_deg"], figures["inclination_deg"]) == pytest.approx((-9.0, 6.0), abs=0.1)


def test_states_and_residuals_follow_the_tracks(kept):
    tracks = [each for each in offline(fleet())["tracks"] if each["object_id"] == "KEEPER"]
    states = kept.get("objects/KEEPER/states")["items"]
    assert [each["state"] for each in states] == [each["state"] for each in tracks]
    assert states[-1]["figures"] == kept.get("objects/KEEPER")["figures"]
    assert 0 < states[-1]["figures"]["longitude_sigma_deg"] < 1e-3
    residuals = kept.get("residuals", object="KEEPER")["items"]
    assert len(residuals) == len(tracks) == kept.get("objects/KEEPER")["track_count"]
    assert np.mean([each["rms_arcsec"] for each in residuals]) == pytest.approx(1.0, abs=0.25)


def test_a_maneuver_is_listed_and_explained(kept):
    (maneuver,) = offline(fleet())["maneuvers"]
    assert kept.get("maneuvers")["items"] == kept.get("objects/KEEPER/maneuvers", kind="NS")["items"] == [maneuver]
    assert kept.get("maneuvers", object="DRIFTER")["items"] == kept.get("maneuvers", kind="EW")["items"] == []
    first, *_ = kept.get(f"maneuvers/{maneuver['id']}")["diagnosis"]["residuals"]
    assert kept.get(f"tracks/{first['id']}")["object_id"] == "KEEPER"


def test_particles_scatter_about_their_hypothesis(kept):
    hypotheses = kept.get("objects/KEEPER/hypotheses", particles=400)["items"]
    assert sum(each["probability"] for each in hypotheses) == pytest.approx(1.0)
    estimate, particles = hypotheses[0]["estimate"], np.array(hypotheses[0]["particles"])
    sigmas = np.sqrt(np.diag(estimate["covariance"]))
    assert particles.std(axis=0) == pytest.approx(sigmas, rel=0.3)
    assert np.all(np.abs(particles.mean(axis=0) - estimate["state"]) < 0.3 * sigmas)


def test_the_ephemeris_starts_at_the_estimate_and_pointing_meets_the_last_observation(kept):
    items = kept.get("objects/KEEPER/ephemeris", step_s=21600)["items"]
    assert len(items) == 5
    for count in (0, 1):
        narrowed = kept.get("objects/KEEPER/ephemeris", step_s=21600, hypotheses=count)
        assert len(narrowed["hypotheses"]) == len(narrowed["items"][0]["by_hypothesis"]) == count
    assert items[0]["estimate"]["state"] == pytest.approx(kept.get("objects/KEEPER")["estimate"]["state"], abs=1e-3)
    track = fleet()["tracks"][-1]
    point = track["points"][-1]
    aim = kept.get(f"objects/{track['object']}/pointing", sensor=track["sensor"], time=point["time"])["overall"]
    assert (aim["ra_deg"], aim["dec_deg"]) == pytest.approx((point["ra_deg"] % 360, point["dec_deg"]), abs=5 / 3600)


def test_the_result_can_be_narrowed(kept):
    result = kept.get("result", object="DRIFTER")
    assert (
        {track["object_id"] for track in result["tracks"]} == {each["id"] for each in result["objects"]} == {"DRIFTER"}
    )
    assert result["maneuvers"] == []


def test_the_feed_is_paged_and_filtered(kept):
    events, feed = [], {"next": 0, "more": True}
    while feed["more"]:
        feed = kept.get("events", after=feed["next"], limit=7)
        events += feed["items"]
    assert events == kept.get("events")["items"]
    assert feed["next"] == kept.get("status")["event_cursor"] == events[-1]["id"]
    assert len(kept.get("events", type="maneuver.confirmed", object="KEEPER")["items"]) == 1


def test_metrics_tell_backlog_latency_and_maneuvers(kept):
    lines = dict(line.rsplit(" ", 1) for line in kept.client.get("/metrics").text.splitlines() if line[0] != "#")
    assert lines["burntrack_pending_tracks"] == "0.0"
    assert lines['burntrack_maneuvers{status="confirmed"}'] == "1.0"
    assert float(lines['burntrack_track_latency_seconds{quantile="0.95"}']) > 0
    assert lines['burntrack_http_request_seconds_count{method="POST",route="/v1/tracks",status="202"}'] == "1.0"


@pytest.mark.parametrize(
    ("path", "status", "detail"),
    [
        ("objects/NONE/states", 404, "no object 'NONE'"),
        ("objects/%00", 400, "NUL"),
        ("tracks?sensor=a%00", 400, "NUL"),
        ("tracks?after=nonsense", 422, "after"),
        ("sensors?after=Ilx1MDAwMCI", 422, "after"),
        ("tracks?start=tomorrow", 422, "start"),
        ("tracks?limit=0", 422, "limit"),
        ("events?after=99999", 409, "restore"),
        ("maneuvers/none", 404, "no maneuver"),
        ("objects/KEEPER/ephemeris?step_s=1", 422, "raise step_s"),
        ("objects/KEEPER/ephemeris?step_s=nan", 422, "step_s"),
        ("objects/KEEPER/ephemeris?end=2031-01-01", 422, "end.*366 days"),
        ("objects/KEEPER/pointing?sensor=NONE", 404, "no sensor"),
        ("nothing", 404, "Not Found"),
    ],
)
def test_a_bad_request_gets_a_problem_that_names_the_cause(kept, path, status, detail):
    assert_problem(kept.client.get(f"/v1/{path}"), status, detail)


def test_tracks_are_followed_by_their_receipts(kept):
    tracks = offline(fleet())["tracks"]
    assert kept.get("tracks", id=[tracks[7]["id"], tracks[2]["id"], "no such id"])["items"] == [tracks[2], tracks[7]]


def test_a_backlog_makes_no_object_overdue(start):
    api = start(overdue_days=4.0)
    api.submit(**fleet(tracks=4))
    api.settle()
    api.submit(tracks=fleet()["tracks"][4:])
    assert [each["custody"] for each in api.get("objects")["items"]] == ["current", "current"]


def test_the_status_says_whether_the_catalog_is_simulated(kept, start):
    assert (kept.get("status")["simulated"], start(simulated=True).get("status")["simulated"]) == (False, True)

"""Predictions through expected maneuvers, for KEEPER, which has made one north-south burn."""

import pytest

import burntrack
from tests.support.api import assert_problem, fleet, inputs_of

LATER = "2024-02-10T22:00:00Z"


def test_the_routes_give_what_python_gives(kept):
    catalog = burntrack.track(inputs_of(fleet()))
    coasting, expected = (catalog.predict("KEEPER", [LATER], maneuvers=each)[0] for each in ("none", "expected"))
    assert expected.covariance[2, 2] > 100.0 * coasting.covariance[2, 2]
    ephemeris = kept.get("objects/KEEPER/ephemeris", start=LATER, end=LATER, maneuvers="expected", hypotheses=2)
    (item,) = ephemeris["items"]
    assert item["estimate"]["state"] == expected.state.tolist()
    assert len(item["by_hypothesis"]) == len(ephemeris["hypotheses"]) == 2

    span = {"end": LATER, "step_s": 86400, "maneuvers": "expected"}
    served = kept.client.get("/v1/objects/KEEPER/export", params={"format": "oem"} | span).text
    assert "expected and planned maneuvers" in served
    assert served.partition("META_START")[2] == catalog.export("KEEPER", "oem", **span).text.partition("META_START")[2]
    with pytest.raises(burntrack.InputError, match="maneuvers is 'likely': choose none or expected"):
        catalog.predict("KEEPER", [LATER], maneuvers="likely")


def test_pointing_lists_places_with_their_maneuvers(kept):
    found = kept.get("objects/KEEPER/pointing", sensor="TENERIFE", time=LATER, maneuvers="expected")
    assert [each["probability"] for each in found["by_hypothesis"]] == [e["probability"] for e in found["hypotheses"]]
    assert sum(each["probability"] for each in found["hypotheses"]) == pytest.approx(1.0)
    assert {(), ("NS",)} <= {tuple(one["kind"] for one in each["maneuvers"]) for each in found["hypotheses"]}


def test_pointing_is_from_where_the_sensor_stands_at_that_time(api):
    def aim(sensor_id, time):
        return api.get("objects/KEEPER/pointing", sensor=sensor_id, time=time)["overall"]

    bodies, before = fleet(tracks=2), "2024-01-20T22:00:00Z"
    api.submit(**bodies)
    api.settle()
    assert api.get("sensors/TENERIFE")["report"]
    at_first, (_, tenerife) = aim("TENERIFE", before), bodies["sensors"]
    moved = tenerife | {"latitude_deg": -30.0}
    api.submit(sensors=[moved | {"since": "2024-02-01T00:00:00Z"}, moved | {"id": "THERE"}])
    api.settle()
    assert aim("TENERIFE", LATER) == aim("THERE", LATER)
    assert aim("TENERIFE", before) == at_first != aim("THERE", before)


def test_a_span_in_the_past_needs_no_prediction(kept):
    span = {"start": "2024-01-15", "end": "2024-01-16", "step_s": 86400}
    plain, expected = (kept.get("objects/KEEPER/ephemeris", **span, maneuvers=each) for each in ("none", "expected"))
    assert plain["items"] == expected["items"]


def test_refusals(kept):
    assert_problem(kept.client.get("/v1/objects/KEEPER/ephemeris?maneuvers=all"), 422, "maneuvers")
    assert_problem(kept.client.get("/v1/objects/KEEPER/export?format=tdm&maneuvers=expected"), 422, "leave it out")

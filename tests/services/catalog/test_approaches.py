"""Close approaches through the services: the list, its events, and the views of the belt."""

from functools import cache

import ccsds_ndm
import numpy as np
import pytest
from sqlalchemy import select

import burntrack
from burntrack.store.changes import changing
from burntrack.store.reprocessing import request_reprocessing
from burntrack.store.tables import FIRST_DAY, screened_paths
from burntrack_worker import approaches as screening
from tests.support.api import assert_problem, fleet, inputs_of
from tests.support.visitors import NEIGHBOUR, PASSER, visitor


@cache
def visitors():
    return [visitor("PASSER", *PASSER), visitor("NEIGHBOUR", *NEIGHBOUR)]


def approach_events(api):
    events = [each for each in api.new_events() if each["type"].startswith("approach.")]
    return [(each["type"], each["object_id"], each["other_object_id"]) for each in events]


def paths_keys(api):
    with api.engine.connect() as db:
        return dict(db.execute(select(*screened_paths.c["object_id", "key"])).all())


@pytest.fixture
def met(api):
    """KEEPER's first tracks, before its burn, and two objects without tracks that come near it."""
    bodies = fleet(tracks=4)
    api.submit(**bodies | {"objects": bodies["objects"] + visitors()})
    assert api.get("approaches") == {
        **dict.fromkeys(("next", "start", "end")),
        **{"items": [], "within_km": 50.0, "current": False},
    }
    api.settle()
    return api


def test_the_list_is_that_of_python_and_can_be_narrowed(met):
    bodies, page = fleet(tracks=4), met.get("approaches")
    catalog = burntrack.track(inputs_of(bodies | {"objects": bodies["objects"] + visitors()}))
    assert page["current"]
    assert page["items"] == [each.to_dict() for each in catalog.approaches(start=page["start"])]

    def pairs(**query):
        return sorted("-".join(each["object_ids"]) for each in met.get("approaches", **query)["items"])

    assert pairs() == ["KEEPER-NEIGHBOUR", "KEEPER-PASSER", "NEIGHBOUR-PASSER"]
    assert pairs(routine=True) == pairs(kind="stay") == pairs(within_km=9) == ["KEEPER-NEIGHBOUR"]
    assert pairs(object="passer") == pairs(routine=False) == ["KEEPER-PASSER", "NEIGHBOUR-PASSER"]
    first = met.get("approaches", limit=2)
    assert first["items"] + met.get("approaches", after=first["next"])["items"] == page["items"]
    assert_problem(met.client.get("/v1/approaches?within_km=51"), 422, "screened up to 50 km")
    assert_problem(met.client.get("/v1/approaches?within_km=nan"), 422, "within_km")

    message = ccsds_ndm.from_str(met.client.get(f"/v1/approaches/{page['items'][0]['id']}/cdm").text)
    assert message.body.relative_metadata_data.tca == page["items"][0]["time"].removesuffix("Z")
    assert_problem(met.client.get("/v1/approaches/gone/cdm"), 404, "no approach 'gone'")

    lines = met.get("waterfall", west_deg=4, east_deg=6)["items"]
    assert [(each["object_id"], bool(each["past"]["times"])) for each in lines] == [
        ("KEEPER", True),
        ("NEIGHBOUR", False),
        ("PASSER", False),
    ]
    assert lines[0]["past"]["longitudes_deg"] + lines[0]["predicted"]["longitudes_deg"] == pytest.approx(
        [5.0] * (len(lines[0]["past"]["times"]) + 15), abs=0.1
    )
    beyond_the_date_line = met.get("waterfall", west_deg=170, east_deg=-5)["items"]
    assert [each["object_id"] for each in beyond_the_date_line] == ["DRIFTER"]

    offsets = met.get("objects/KEEPER/relative-motion", other="NEIGHBOUR")["items"]
    own, other = (catalog.predict(name, [offsets[-1]["epoch"]])[0].state for name in ("KEEPER", "NEIGHBOUR"))
    assert offsets[-1]["distance_km"] == pytest.approx(np.linalg.norm((other - own)[:3]), abs=1e-3)
    assert offsets[-1]["rtn_km"][0] == pytest.approx(np.linalg.norm(other[:3]) - np.linalg.norm(own[:3]), abs=0.05)
    assert_problem(met.client.get("/v1/objects/KEEPER/relative-motion?other=keeper"), 422, "'KEEPER' itself")
    assert_problem(met.client.get("/v1/objects/KEEPER/relative-motion?other=nobody"), 404, "no object 'nobody'")


def test_events_tell_what_appears_changes_and_clears_and_only_that_is_screened_again(met):
    passes = {("KEEPER", "PASSER"), ("NEIGHBOUR", "PASSER")}
    assert sorted(approach_events(met)) == [("approach.appeared", *pair) for pair in sorted(passes)]
    assert len(met.get("events", object="PASSER", type="approach.appeared")["items"]) == 2

    before, (days, _, velocity) = paths_keys(met), PASSER
    met.submit(objects=[visitor("PASSER", days, [-1.0, 0.0, 0.0], velocity)])
    met.settle()
    assert ("approach.changed", "KEEPER", "PASSER") in approach_events(met)
    assert [name for name, key in paths_keys(met).items() if key != before[name]] == ["PASSER"]

    with changing(met.engine) as change:
        request_reprocessing(change, FIRST_DAY, "operator")
    met.settle()
    assert approach_events(met) == []

    met.call("PUT", "objects/PASSER/retirement", json={})
    met.settle()
    assert sorted(approach_events(met)) == [("approach.cleared", *pair) for pair in sorted(passes)]
    assert [each["routine"] for each in met.get("approaches")["items"]] == [True]


def test_it_gives_way_to_a_new_track_and_then_tells_everything_once(api, monkeypatch):
    bodies, assess, interrupted = fleet(tracks=4), screening.assess, []
    api.submit(**bodies | {"objects": bodies["objects"] + visitors(), "tracks": bodies["tracks"][1:]})

    def assess_while_a_track_arrives(*arguments):
        if not interrupted:
            api.submit(tracks=bodies["tracks"][:1])
        interrupted.append(True)
        return assess(*arguments)

    monkeypatch.setattr(screening, "assess", assess_while_a_track_arrives)
    monkeypatch.setattr(screening, "_LOOK_UP_INTERVAL_S", 0.0)
    with pytest.raises(AssertionError, match="'idle': False"):
        api.settle()
    assert (len(interrupted), api.get("approaches")["current"], approach_events(api)) == (1, False, [])
    api.settle()
    assert [kind for kind, *_ in approach_events(api)] == ["approach.appeared"] * 2

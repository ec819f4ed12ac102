from tests.support.api import fleet


def causes(api):
    return {(event["type"], event["key"] and event["key"]["name"]) for event in api.new_events()}


def test_events_name_the_key_that_caused_them(api):
    bodies, site, operator = fleet(2), api.key("submit"), "BURNTRACK_API_KEY"
    api.new_events()
    for kind in ("sensors", "objects", "tracks"):
        api.call("POST", kind, json=bodies[kind], headers=site)
    api.submit(**bodies)  # A repeat makes nothing the repeater's.
    api.settle()
    assert causes(api) == {(kind, "a submit key") for kind in ("sensor.registered", "object.added", "track.correlated")}

    api.submit(objects=[each | {"srp_m2_kg": 0.05} for each in bodies["objects"]])
    api.call("DELETE", f"tracks/{bodies['tracks'][0]['track_id']}")
    api.settle()
    found = causes(api)
    assert {each for each in found if each[1]} == {("object.corrected", operator), ("track.withdrawn", operator)}
    assert ("track.revised", None) in found
    added = api.get("events", type="object.added")["items"][0]
    assert added["key"] == {"id": api.call("GET", "key", headers=site)["id"], "name": "a submit key"}

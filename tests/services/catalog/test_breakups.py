"""A breakup through the services."""

from burntrack_cli.results import print_result
from tests.cataloging.breakups.shedding import PIECES, shedding
from tests.support.api import bodies_of, offline


def breakup_events(api):
    return [(each["type"], each["object_id"]) for each in api.new_events() if each["type"].startswith("breakup.")]


def test_a_breakup_is_announced_once_served_as_offline_and_retracted_with_its_evidence(api, capsys):
    bodies = bodies_of(shedding().inputs)
    api.submit(**bodies)
    result = api.settle()
    assert result == offline(bodies)
    announced, *revisions = breakup_events(api)
    assert announced == ("breakup.confirmed", "PARENT")
    assert set(revisions) <= {("breakup.revised", "PARENT")}

    (breakup,) = result["breakups"]
    for object_id in ("PARENT", breakup["pieces"][0]["object_id"]):
        assert api.get("breakups", object=object_id) == {"items": [breakup], "next": None}
    assert api.get("breakups", object="OTHER")["items"] == []
    print_result(result)
    line = next(line for line in capsys.readouterr().out.splitlines() if "breakup" in line)
    assert line.startswith(f"PARENT: breakup at {breakup['epoch'][:10]}")
    assert f"{PIECES} pieces" in line

    for track in result["tracks"]:
        if track["object_id"] != "PARENT":
            api.call("DELETE", f"tracks/{track['id']}")
    assert api.settle()["breakups"] == api.get("breakups")["items"] == []
    assert breakup_events(api) == [("breakup.retracted", "PARENT")]

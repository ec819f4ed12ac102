"""The export route and the command that calls it."""

import json
import re

import pytest
from typer.testing import CliRunner

import burntrack
from burntrack.errors import StandInNumberWarning
from burntrack_cli.main import app
from tests.support.api import fleet

AWKWARD = '=R/B "\xfc" 50%?'
PATH = "/v1/objects/%3DR%2FB%20%22%C3%BC%22%2050%25%3F/export"


def undated(text):
    return re.sub("CREATION_DATE.*", "", text)


@pytest.fixture
def inputs(api, tmp_path):
    """In the catalog, and in a file."""
    text = json.dumps(fleet()).replace('"KEEPER"', json.dumps(AWKWARD))
    (path := tmp_path / "fleet.json").write_text(text)
    api.submit(**json.loads(text))
    api.settle()
    return path


@pytest.fixture
def command(server):
    return lambda *arguments: CliRunner(env=server.client_variables).invoke(app, ["export", *map(str, arguments)])


def test_the_route_and_the_command_give_what_python_gives(api, inputs, command, tmp_path):
    catalog = burntrack.track(burntrack.read(inputs))
    assert catalog.maneuvers(AWKWARD)
    for chosen in ("oem", "opm", "omm", "tdm", "states-csv", "maneuvers-csv", "tle"):
        span = {"end": "2024-01-21", "step_s": 7200} if chosen == "oem" else {}
        response = api.client.get(PATH, params={"format": chosen} | span, headers=api.key("read"))
        expected = catalog.export(AWKWARD, chosen, **span)
        assert undated(response.text) == undated(expected.text)
    assert response.headers["Content-Disposition"] == 'attachment; filename="_R_B_____50__.tle"'
    assert response.headers["X-Fit-RMS-Km"] == f"{expected.fit_rms_km:.3f}"

    fetched = command(AWKWARD, "--format", "tle")
    assert fetched.stdout == expected.text
    assert f"{expected.fit_rms_km:.3f} km rms" in fetched.stderr
    command(AWKWARD, "--format", "tle", "--from", inputs, "--out", tmp_path / "offline.tle")
    assert (tmp_path / "offline.tle").read_text(encoding="utf-8") == expected.text
    assert "no object 'NOBODY'" in str(command("NOBODY", "--format", "oem").exception)


def test_the_whole_catalog_is_the_same_from_a_server_and_from_files(api, command, tmp_path):
    bodies = fleet(tracks=3)
    keeper, drifter = bodies["objects"]
    # More than a year before the newest track, which no prediction reaches.
    bodies["objects"] += [drifter | {"id": "STALE", "epoch": "2022-01-01T00:00:00Z"}]
    bodies["aliases"] = [{"alias": "40001", "object": keeper["id"]}]
    (path := tmp_path / "fleet.json").write_text(json.dumps(bodies))
    api.call("POST", "sensors", json=bodies)
    assert "the catalog is empty" in str(command("--all", "--format=tle", "--out", tmp_path / "none").exception)
    api.call("POST", "objects", json=bodies)
    api.submit(tracks=bodies["tracks"])
    api.settle()
    for chosen in ("oem", "omm", "tle"):
        fetched = command("--all", "--format", chosen, "--step-s=7200")
        assert "warning: left out: STALE: a prediction runs" in fetched.stderr
    assert "Stand-in catalog numbers, from 90000 to 99999: 2." in fetched.stderr
    assert re.findall(r"^1 (\d)", fetched.stdout, re.M) == ["9", "4"]
    with pytest.warns(StandInNumberWarning):
        offline = command("--all", "--format=tle", "--from", path, "--out", tmp_path / "offline.tle")
    assert ((tmp_path / "offline.tle").read_text(), "left out: STALE" in offline.stderr) == (fetched.stdout, True)
    assert not (tmp_path / "none").exists()

    plan = {"object_id": "KEEPER", "id": "P", "epoch": "2024-01-14T06:00:00Z", "dv_rtn_mps": [0, 0, 1.8]}
    api.call("POST", "planned-maneuvers", json={"planned_maneuvers": [plan]})
    span = "--format=tle", "--start=2024-01-14"
    through_the_plan = command("KEEPER", *span, "--maneuvers=expected").stdout
    assert through_the_plan in command("--all", *span, "--maneuvers=expected").stdout
    assert through_the_plan not in command("--all", *span).stdout

    api.call("PUT", "objects/STALE/retirement", json={})
    api.call("PUT", "objects/DRIFTER/merge", json={"into": "KEEPER"})
    api.submit(objects=[keeper | {"id": "NEW", "state": [-each for each in keeper["state"]]}])
    response = api.client.get("/v1/export?format=tle", headers=api.key("read"))
    name, _, _, lacking = response.text.splitlines()
    assert (name, lacking) == ("KEEPER", "# left out: NEW: the orbit of 'NEW' is still being computed")
    assert "content-length" not in response.headers
    for arguments, reason in ((["--all", "KEEPER"], "name one"), ([], "name one"), (["--all"], "comes as tle")):
        assert reason in str(command(*arguments, "--format=opm").exception)


def test_refusals(api):
    api.submit(**fleet(tracks=1))
    api.settle()
    for path, status, reason in (
        ("NOBODY/export?format=oem", 404, "no object"),
        ("KEEPER/export?format=sp3", 422, "format"),
        ("KEEPER/export?format=oem&start=soon", 422, "start: 'soon' is not a time"),
        ("KEEPER/export?format=oem&step_s=0", 422, "step_s must be"),
    ):
        response = api.client.get(f"/v1/objects/{path}")
        assert (response.status_code, reason in response.json()["detail"]) == (status, True), response.text
    assert api.client.get("/v1/objects/KEEPER/export?format=oem", headers={"Authorization": ""}).status_code == 401

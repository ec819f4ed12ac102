"""The export route and the command that calls it."""

import json
import re
import socket
import threading

import pytest
import uvicorn
from typer.testing import CliRunner

import burntrack
from burntrack_cli.main import app
from tests.support.api import SECRET, fleet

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
def command(api):
    server = uvicorn.Server(uvicorn.Config(api.app, lifespan="off", log_config=None))
    with socket.create_server(("127.0.0.1", 0)) as listener:
        thread = threading.Thread(target=server.run, args=([listener],))
        thread.start()
        settings = {"BURNTRACK_URL": f"http://127.0.0.1:{listener.getsockname()[1]}", "BURNTRACK_API_KEY": SECRET}
        yield lambda *arguments: CliRunner(env=settings).invoke(app, ["export", *map(str, arguments)])
        server.should_exit = True
        thread.join()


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

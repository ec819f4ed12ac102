"""`burntrack submit`, against an API that limits it."""

import json
import shutil
from contextlib import closing
from http.client import HTTPConnection

import pytest

from tests.support.processes import free_port
from tests.support.system import EXAMPLE, Up, burntrack


@pytest.fixture(scope="module")
def system(tmp_path_factory):
    limits = {"BURNTRACK_REQUEST_BURST": "2", "BURNTRACK_REQUESTS_PER_SECOND": "2"}
    with Up(tmp_path_factory.mktemp("submit"), workers=1, BURNTRACK_API_KEY="", **limits) as system:
        system.client_variables["BURNTRACK_API_KEY"] = system.log.read_text().split(f"{system.url}/#key=")[1].split()[0]
        yield system


def test_the_key_of_the_link_submits_through_429s_and_a_repeat_changes_nothing(system, tmp_path):
    first = burntrack("submit", EXAMPLE, "--wait", **system.client_variables)
    assert "tracks: 10 accepted\n10 tracks (10 correlated), 2 maneuvers" in first.stdout
    assert '"status": 429' in system.log.read_text()
    again = burntrack("submit", EXAMPLE, "--out", tmp_path / "out.json", "--object=COMSAT-1", **system.client_variables)
    assert "tracks: 10 known already" in again.stdout
    assert [each["kind"] for each in json.loads((tmp_path / "out.json").read_text())["maneuvers"]] == ["NS", "EW"]


def test_waiting_tells_of_a_wrong_site_and_of_its_mending(tmp_path):
    survey, mirrored = EXAMPLE.with_name("simulated-survey"), tmp_path / "mirrored.csv"
    mirrored.write_text((survey / "sensors.csv").read_text().replace("-16.5118", "16.5118"))
    with Up(tmp_path, workers=1) as system:

        def submit(*paths):
            return burntrack("submit", *paths, "--wait", **system.client_variables)

        assert "possibly a wrong site" in submit(mirrored, survey / "tracks.tdm").stderr
        assert "the longitude's sign is wrong" in submit(survey / "catalog.tle").stderr
        mended = submit(survey / "sensors.csv")
        assert ("1 maneuver and 0 uncorrelated tracks" in mended.stdout, "warning" in mended.stderr) == (True, False)
        for near_miss in ("simulated", "9000"):
            refused = burntrack("export", near_miss, "--format=tle", exit_code=2, **system.client_variables)
            assert "'90001'" in refused.stderr


def test_waiting_tells_a_note_once(system, tmp_path):
    sensor_id = (EXAMPLE / "sensors.csv").read_text().splitlines()[1].split(",")[0]
    rows = [f"{sensor_id},2062-01-01T00:00:{second}Z,10,0\n" for second in (10, 30, 50)]
    (tmp_path / "late.csv").write_text("sensor,time,ra_deg,dec_deg\n" + "".join(rows))
    first, again = (burntrack("submit", tmp_path / "late.csv", "--wait", **system.client_variables) for _ in range(2))
    assert ("held back" in first.stderr, "held back" in again.stderr) == (True, False)


def test_a_malformed_file_stops_the_submission_before_anything_is_sent(system, tmp_path):
    shutil.copytree(EXAMPLE, tmp_path / "input")
    (tmp_path / "input" / "z.csv").write_text("sensor,time,ra_deg,dec_deg\nA,yesterday,1,2\n")
    done = burntrack("submit", tmp_path / "input", exit_code=2, **system.client_variables)
    assert (done.stdout, "z.csv" in done.stderr, "line 2" in done.stderr) == ("", True, True)


def test_a_wrong_key_and_a_wrong_address_are_told_apart(system):
    wrong_key = system.client_variables | {"BURNTRACK_API_KEY": "wrong"}
    assert "does not accept the key" in burntrack("submit", EXAMPLE, exit_code=2, **wrong_key).stderr
    nobody_there = system.client_variables | {"BURNTRACK_URL": f"http://127.0.0.1:{free_port()}"}
    assert "cannot be reached" in burntrack("submit", EXAMPLE, "--patience=0", exit_code=1, **nobody_there).stderr


def test_a_client_that_sends_all_before_it_reads_still_learns_why_it_was_refused(system):
    with closing(HTTPConnection("127.0.0.1", system.port)) as client:
        client.request("POST", "/v1/tracks", b"x" * 30_000_000, {"Connection": "close"})
        refusal = client.getresponse()
        assert (refusal.status, json.load(refusal)["status"]) == (401, 401)

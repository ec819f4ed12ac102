"""`burntrack submit`, against an API that limits it."""

import json
import shutil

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
    assert "tracks: 10 accepted\n2 maneuvers in these tracks" in first.stdout
    assert '"status": 429' in system.log.read_text()
    again = burntrack("submit", EXAMPLE, "--out", tmp_path / "out.json", "--object=COMSAT-1", **system.client_variables)
    assert "tracks: 10 known already" in again.stdout
    assert [each["kind"] for each in json.loads((tmp_path / "out.json").read_text())["maneuvers"]] == ["NS", "EW"]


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

"""One `burntrack up` goes through every fault in turn. After each, its catalog must equal the offline one."""

import json
import re
from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.support.processes import alive, kill
from tests.support.system import KEY, Up, burntrack, eventually
from tests.support.trial import Trial, wired


@pytest.fixture(scope="module")
def trial(tmp_path_factory):
    wires = tmp_path_factory.mktemp("wires")
    variables = wired(wires) | {
        "BURNTRACK_SWEEP_INTERVAL_S": "0.3",
        "BURNTRACK_ATTEMPTS": "2",
        "BURNTRACK_CRASH_RETRIES": "0",
    }
    with Up(tmp_path_factory.mktemp("faults"), **variables) as system:
        yield Trial(system, wires)


@pytest.fixture
def system(trial):
    return trial.system


def test_a_worker_killed_mid_task(trial):
    with trial.mid_task() as worker:
        worker.kill()
    trial.assert_as_offline()


def test_the_whole_pool_killed_mid_task(trial, system):
    with trial.mid_task():
        kill(system.processes("worker"))
    trial.assert_as_offline()


def test_the_broker_killed_with_its_queue_while_tracks_keep_coming(trial, system):
    pool = system.processes("worker")
    try:
        for process in pool:
            process.suspend()  # So that the message is still on its way.
        trial.submit(trial.next_track())
        with trial.down("valkey"):
            assert trial.submit(trial.next_track())["status"] == "pending"
            readiness = system.get("/readyz")
            assert (readiness["status"], readiness["broker_reachable"]) == ("degraded", False)
    finally:
        for process in pool:
            process.resume()
    trial.assert_as_offline()
    system.await_ready()


def test_the_broker_killed_mid_task_leaves_the_worker_running(trial, system):
    main_process, losses = system.processes("worker")[0], system.log.read_text().count("Connection to broker lost")
    with trial.mid_task() as held:
        with trial.down("valkey"):
            eventually(lambda: system.log.read_text().count("Connection to broker lost") > losses, "the worker notices")
        held.kill()  # Its message belongs to a connection that is gone.
    trial.assert_as_offline()
    assert system.processes("worker")[0] == main_process


def test_the_database_killed_mid_task_gives_503_until_it_is_back(trial, system):
    refused = trial.next_track()
    with trial.mid_task(), trial.down("postgres"):
        answers = system.http.post("/v1/tracks", json=[refused]), *map(system.http.get, ("/v1/objects", "/readyz"))
        assert [(each.status_code, "Retry-After" in each.headers) for each in answers] == [(503, True)] * 3
        assert system.http.get("/healthz").status_code == 200
    system.await_ready()
    assert not trial.submit(refused)["repeat"]
    trial.assert_as_offline()


def test_a_request_made_while_the_api_is_dead_waits_for_the_next_one(trial):
    with ThreadPoolExecutor() as pool:
        with trial.down("api"):
            receipt = pool.submit(trial.submit, trial.next_track())
        assert not receipt.result()["repeat"]
    trial.assert_as_offline()


def test_everything_killed_at_once_and_started_again(trial, system):
    with trial.mid_task():
        trial.submit(trial.next_track())
        system.kill_everything()
    system.start()
    trial.assert_as_offline()


def test_the_orphans_of_a_killed_supervisor_are_ended_by_the_next(trial, system):
    with trial.mid_task():
        orphans = system.processes()
        system.supervisor.kill()
        system.supervisor.wait()
    try:
        system.start()
        assert not alive(orphans)
    finally:
        kill(orphans)
    trial.assert_as_offline()


@pytest.mark.parametrize(("action", "reason"), [("crash", "died"), ("raise", "ArithmeticError: tripped")])
def test_a_track_that_always_fails_is_set_aside_blocks_no_other_and_can_be_retried(trial, system, action, reason):
    bad, good = trial.next_track(), trial.next_track()
    with trial.wire(action, bad):
        bad_id, good_id = trial.submit(bad)["id"], trial.submit(good)["id"]
        tracks = {track["id"]: track for track in system.settled_result()["tracks"]}
    assert (tracks[bad_id]["status"], tracks[good_id]["object_id"]) == ("failed", good["object"])
    assert reason in tracks[bad_id]["reason"]
    assert "burntrack_failed_tracks 1.0" in system.http.get("/metrics").text
    assert system.http.post(f"/v1/tracks/{bad_id}/retry").status_code == 202
    trial.assert_as_offline()


def test_submitters_that_race_with_one_track_make_one(trial):
    with ThreadPoolExecutor(8) as pool:
        receipts = list(pool.map(trial.submit, [trial.next_track()] * 8))
    assert sorted(receipt["repeat"] for receipt in receipts) == [False] + [True] * 7
    trial.assert_as_offline()


def test_a_second_up_on_the_folder_is_refused_and_harms_nothing(system):
    before = system.processes("postgres")[0]
    refusal = burntrack("up", "--port=0", "--data-dir", system.folder.path, exit_code=1).stderr
    assert re.fullmatch(rf"error: .* is in use by burntrack \(process {system.supervisor.pid}\).*\n", refusal)
    assert system.get("/v1/status")
    assert system.processes("postgres")[0] == before


def test_a_backup_taken_mid_task_goes_on_to_the_same_catalog_and_a_stop_leaves_nothing(trial, system, tmp_path):
    with trial.mid_task():
        burntrack("backup", tmp_path / "backup", "--data-dir", system.folder.path)
    trial.submit(lost := trial.next_track())
    trial.assert_as_offline()
    cursor, runtime = system.get("/v1/status")["event_cursor"], system.folder.runtime

    assert system.stop() == (0, [])
    assert not runtime.exists()

    system.folder.path.rename(tmp_path / "the disk that failed")
    burntrack("restore", tmp_path / "backup", "--data-dir", system.folder.path)
    system.start()
    assert system.get("/v1/events", after=cursor)["items"][0]["type"] == "catalog.restored"
    assert not trial.submit(lost)["repeat"]
    trial.assert_as_offline()


def test_the_logs_name_tracks_and_objects_and_no_secret(trial, system):
    track = trial.next_track()
    trial.submit(track)
    trial.assert_as_offline()
    text = system.log.read_text()
    records = [json.loads(line) for line in text.splitlines() if line.startswith("{")]
    assert any(
        (each.get("track_id"), each.get("object_id")) == (track["track_id"], track["object"]) for each in records
    )
    assert KEY not in text

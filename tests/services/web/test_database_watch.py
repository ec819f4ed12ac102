"""A PostgreSQL of these tests' own is frozen, made read-only and filled up."""

from concurrent.futures import ThreadPoolExecutor

import psutil
import psycopg
import pytest
from fastapi.testclient import TestClient
from sqlalchemy import func, select
from sqlalchemy.exc import OperationalError

import burntrack_catalog.app
from burntrack_cli.embedded.folder import DataFolder
from burntrack_cli.embedded.postgres import Postgres
from burntrack_web import database_watch
from tests.support.api import SECRET, System, assert_problem, bearer, fleet
from tests.support.disks import filled, small_disk
from tests.support.processes import frozen, with_descendants
from tests.support.system import eventually


@pytest.fixture(scope="module")
def disk(tmp_path_factory):
    with small_disk(tmp_path_factory.mktemp("disk")) as folder:
        yield folder


@pytest.fixture(scope="module")
def server(disk):
    with DataFolder(disk).held() as folder, Postgres(folder, durable=False) as server:
        yield server


@pytest.fixture(scope="module")
def api(server, valkey_server):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(database_watch, "PROBE_INTERVAL_S", 0.2)
        system = System(f"{server.url()}&connect_timeout=2", valkey_server.url)
        system.submit(**fleet(1))
        yield system
        system.close()


@pytest.fixture
def new_track(api):
    """Sends the same track each time, which no earlier test has stored."""
    track = fleet()["tracks"][api.get("status")["pending_tracks"]]
    return lambda: api.client.post("/v1/tracks", json=[track])


def codes(api):
    return [fault["code"] for fault in api.get("status")["faults"] if fault["stops_work"]]


def assert_refused(response, code, words):
    assert_problem(response, 503, words)
    assert (response.json()["fault"], response.headers["Retry-After"]) == (code, "2")


def assert_only_reads_go_on(api, new_track, code, words):
    eventually(lambda: codes(api) == [code], f"the status says {code}")
    assert_refused(new_track(), code, words)
    assert_refused(api.client.get("/readyz"), code, words)
    assert words in api.get("status")["stalled_by"]
    assert api.get("tracks")["items"]
    metrics = api.client.get("/metrics").text
    assert f'burntrack_fault{{code="{code}"}} 1.0' in metrics
    assert "burntrack_stalled 1.0" in metrics
    with TestClient(burntrack_catalog.app.create_app(api.config), headers=bearer(SECRET)) as reader:
        readiness = reader.get("/readyz").json()
    assert (readiness["status"], readiness["faults"][0]["code"]) == ("degraded", code)


def assert_recovers(api, new_track):
    eventually(lambda: api.client.get("/readyz").is_success, "it is ready again")
    assert (codes(api), api.get("status")["stalled_by"]) == (["no_worker"], None)
    assert new_track().json()["tracks"][0]["repeat"] is False


def test_a_frozen_server_is_named_to_every_request_however_many_wait(api, server, new_track):
    processes = with_descendants(psutil.Process(int(server.folder.pid_file("postgres").read_text())))
    # More than the service has threads or connections. Were they to wait in turn, the pool would time out as busy.
    paths = ["/readyz", "/v1/status", "/v1/tracks", "/metrics"] * 15
    with ThreadPoolExecutor(len(paths) + 1) as pool, api.app.state.service.engine.connect() as db, frozen(processes):
        in_flight = pool.submit(db.execute, select(1))
        for response in *pool.map(api.client.get, paths, timeout=60), new_track():
            assert_refused(response, "database_frozen", "does not answer")
        assert isinstance(in_flight.exception(60), OperationalError)
        assert api.client.get("/healthz").is_success
    assert_recovers(api, new_track)


def test_a_slow_statement_on_a_server_that_answers_is_left_alone(api):
    with api.app.state.service.reading() as db:
        assert db.scalar(select(func.pg_sleep(2 * database_watch.SUSPICIOUS_SILENCE_S).is_not(None)))


def test_a_database_set_to_read_only_and_back(api, server, new_track):
    with psycopg.connect(server.url("postgres"), autocommit=True) as db:
        db.execute("ALTER DATABASE burntrack SET default_transaction_read_only = on")
        db.execute("SELECT pg_terminate_backend(pid, 5000) FROM pg_stat_activity WHERE datname = 'burntrack'")
        try:
            assert_only_reads_go_on(api, new_track, "database_read_only", "read-only")
        finally:
            db.execute("ALTER DATABASE burntrack RESET default_transaction_read_only")
    assert_recovers(api, new_track)


def test_a_standby_until_it_is_promoted(api, server, new_track):
    (server.data / "standby.signal").touch()
    server.start()
    try:
        assert_only_reads_go_on(api, new_track, "database_read_only", "read-only")
    finally:
        with psycopg.connect(server.url(), autocommit=True) as db:
            db.execute("SELECT pg_promote()")
    assert_recovers(api, new_track)


def test_a_full_disk_is_named_before_a_write_fails_and_after_the_server_has_stopped(api, server, disk, new_track):
    with filled(disk):
        eventually(lambda: codes(api) == ["database_full"], "the status says that the disk is full")
        night = fleet()["tracks"]
        assert_only_reads_go_on(api, lambda: api.client.post("/v1/tracks", json=night), "database_full", "is full")
        server.family.stop()
        assert_refused(api.client.get("/v1/status"), "database_full", "is full")
    server.start()
    assert_recovers(api, new_track)

"""Keys, limits and readiness."""

import logging
import re

import pytest
from fastapi.testclient import TestClient

import burntrack_catalog.app
import burntrack_ingest.app
from burntrack.store.keys import revoke_key
from burntrack_cli.gateway import create_app, describe_both
from burntrack_common.config import ServiceConfig
from burntrack_web.rate_limit import RateLimit
from tests.support.api import SECRET, assert_problem, bearer, fleet

SUBMISSIONS = {("POST", f"/v1/{kind}") for kind in ("sensors", "objects", "tracks", "planned-maneuvers")}
SUBMISSIONS.add(("DELETE", "/v1/objects/{id}/planned-maneuvers/{plan_id}"))


def operations(app):
    return {(method.upper(), path) for path, methods in app.openapi()["paths"].items() for method in methods}


def test_every_route_but_the_probes_checks_key_and_role(api):
    callers = [{"Authorization": ""}, bearer("wrong"), api.key("read"), api.key("submit"), bearer(SECRET)]
    for method, path in operations(api.app):
        if path.startswith("/v1") or path == "/metrics":
            forbidden = 0 if method == "GET" else 1 if (method, path) in SUBMISSIONS else 2
            expected = [401, 401] + [403] * forbidden
            address = re.sub(r"\{\w+\}", "x", path)
            statuses = [api.client.request(method, address, headers=each).status_code for each in callers]
            assert [status for status in statuses if status in (401, 403)] == statuses[: len(expected)] == expected, (
                path
            )
    assert [api.client.get(path, headers=callers[0]).status_code for path in ("/healthz", "/readyz")] == [200, 200]


def test_reads_and_writes_are_split_by_method(api):
    ingest, catalog = (each.app.create_app(api.config) for each in (burntrack_ingest, burntrack_catalog))
    assert {path for method, path in operations(ingest) if method == "GET"} == {"/healthz", "/readyz", "/metrics"}
    assert {method for method, _ in operations(catalog)} == {"GET"}
    assert operations(ingest) | operations(catalog) == operations(api.app)
    describe_both(catalog, api.config)
    assert TestClient(catalog).get("/openapi.json").json() == api.app.openapi()


def test_a_revoked_key_is_refused_at_once_and_no_secret_is_logged(api, caplog):
    caplog.set_level(logging.DEBUG, "burntrack_web")
    reader = api.key("read")
    revoke_key(api.engine, api.client.get("/v1/key", headers=reader).json()["id"])
    refused = api.client.get(f"/v1/key?key={SECRET}", headers=reader)
    assert_problem(refused, 401, "revoked")
    assert refused.headers["www-authenticate"] == "Bearer"
    logged = str([vars(record) for record in caplog.records if record.name.startswith("burntrack")])
    assert "/v1/key" in logged
    assert SECRET not in logged
    assert reader["Authorization"].split()[1] not in logged


def test_limits_give_413_and_429(start):
    api = start(max_body_bytes=100, request_burst=3, requests_per_second=0.01)
    assert_problem(api.client.post("/v1/tracks", content=b"x" * 101), 413, "100 bytes")
    assert_problem(api.client.post("/v1/tracks", content=iter([b"x" * 60] * 2)), 413, "100 bytes")
    assert_problem(api.client.put("/v1/objects/x/merge", json={"into": "x" * 100}), 413, "100 bytes")
    api.get("key")
    limited = api.client.get("/v1/key")
    assert_problem(limited, 429, "requests a second")
    assert 90 < int(limited.headers["retry-after"]) <= 100
    assert api.client.get("/v1/key", headers=api.key("read")).is_success


def test_the_rate_limit_refills_up_to_its_burst():
    times = iter([0.0, 0.0, 0.0, 0.25, 0.5, 100.0, 100.0, 100.0])
    limit = RateLimit(per_second=2.0, burst=2, clock=lambda: next(times))
    assert [limit.wait_s(1) for _ in range(8)] == [0.0, 0.0, 0.5, 0.25, 0.0, 0.0, 0.0, 0.5]


def test_tracks_are_accepted_without_a_broker(start, tmp_path):
    api = start(broker_url=f"redis+socket://{tmp_path}/absent.sock")
    api.submit(**fleet(2))
    assert api.get("status")["pending_tracks"] == 2
    readiness = api.client.get("/readyz").json()
    assert (readiness["status"], readiness["broker_reachable"], readiness["worker_processes"]) == ("degraded", False, 0)
    assert [fault["code"] for fault in readiness["faults"][:2]] == ["broker_unreachable", "no_worker"]
    api.settle()
    api.submit(**fleet(3))
    assert api.get("status")["pending_tracks"] == 1


@pytest.mark.parametrize("reachable", [False, True])
def test_without_a_database_or_its_schema_the_answer_is_503(database_url, broker_url, tmp_path, reachable):
    url = database_url if reachable else f"postgresql://me:hunter2@/none?host={tmp_path}"
    with TestClient(create_app(ServiceConfig(database_url=url, broker_url=broker_url)), headers=bearer("x")) as client:
        assert client.get("/healthz").status_code == 200
        for response in client.get("/readyz"), client.get("/v1/tracks"), client.post("/v1/tracks", content="x"):
            assert_problem(response, 503, "burntrack migrate" if reachable else "unavailable")
            assert response.headers["retry-after"]
            assert "hunter2" not in response.text

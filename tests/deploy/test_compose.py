import json
import tempfile
from pathlib import Path

import psycopg
import pytest

from tests.deploy.compose import Stack, read_compose
from tests.support.system import EXAMPLE, KEY, Served, Up, burntrack, eventually

SECRETS = {"POSTGRES_PASSWORD": "p@ss/word%20", "BROKER_PASSWORD": "0123brokersecret", "BURNTRACK_API_KEY": KEY}


@pytest.fixture(scope="module")
def stack():
    with tempfile.TemporaryDirectory() as folder:
        Path(folder).chmod(0o711)
        stack = Stack(Path(folder), SECRETS | {"WORKER_CONTAINERS": "2", "WORKER_PROCESSES": "1"})
        try:
            stack.up()
            for name in stack.services.keys() - {"migrate"}:
                stack.await_condition(name, "service_healthy")
            yield stack
        finally:
            stack.down()


@pytest.fixture(scope="module")
def gateway(stack):
    return Served(stack.ports["gateway"])


@pytest.fixture(scope="module")
def result(gateway, tmp_path_factory):
    out = tmp_path_factory.mktemp("compose") / "result.json"
    burntrack("submit", EXAMPLE, "--out", out, **gateway.client_variables)
    return json.loads(out.read_text())


@pytest.mark.parametrize("secret", SECRETS)
def test_no_secret_has_a_default(secret):
    with pytest.raises(KeyError, match=secret):
        read_compose(SECRETS | {secret: ""})
    with pytest.raises(KeyError, match=secret):
        read_compose({name: value for name, value in SECRETS.items() if name != secret})


def test_only_the_gateway_has_a_port_and_only_on_this_machine():
    services = read_compose(SECRETS)["services"]
    assert {name: each["ports"] for name, each in services.items() if "ports" in each} == {
        "gateway": ["127.0.0.1:8000:8080"]
    }


def test_two_worker_containers_behind_the_gateway_give_the_offline_result(gateway, result, tmp_path):
    burntrack("run", EXAMPLE, "--out", tmp_path / "offline.json")
    assert result == json.loads((tmp_path / "offline.json").read_text())
    eventually(lambda: gateway.get("/readyz")["worker_processes"] == 2, "both workers have signed on")


def test_the_gateway_serves_the_pages_and_describes_the_routes_of_both_services(gateway):
    assert [gateway.http.get(path).status_code for path in ("/", "/docs", "/metrics")] == [200] * 3
    assert {"get", "post"} <= gateway.get("/openapi.json")["paths"]["/v1/tracks"].keys()


def test_the_gateway_keeps_an_encoded_slash_and_leaves_the_size_limit_to_the_service(gateway):
    assert "'ATLAS R/B'" in gateway.http.get("/v1/objects/ATLAS%20R%2FB").json()["detail"]
    assert gateway.http.post("/v1/tracks", content=b"x" * 3_000_000).status_code == 422
    too_large = gateway.http.post("/v1/tracks", content=b"x" * 70_000_000)
    assert (too_large.status_code, too_large.headers["Content-Type"]) == (413, "application/problem+json")


def test_with_ingest_down_reads_go_on_and_writes_are_told_to_come_back(stack, gateway):
    stack.down("ingest")
    try:
        refusal = gateway.http.post("/v1/tracks", json=[])
        assert (refusal.json()["status"], refusal.status_code, refusal.headers["Retry-After"]) == (503, 503, "2")
        assert gateway.get("/v1/status")
        assert not stack.is_healthy("ingest")
    finally:
        stack.up("ingest")
        stack.await_condition("ingest", "service_healthy")


def test_a_backup_moves_the_catalog_to_the_embedded_server_and_back_to_an_older_one(stack, result, tmp_path):
    external, folder = stack.environment("catalog"), tmp_path / "data"
    burntrack("backup", tmp_path / "external.zip", **external)
    burntrack("restore", tmp_path / "external.zip", "--data-dir", folder)
    burntrack("backup", tmp_path / "embedded.zip", "--data-dir", folder)
    with psycopg.connect(external["BURNTRACK_DATABASE_URL"], password=external["PGPASSWORD"], autocommit=True) as db:
        db.execute("CREATE DATABASE burntrack_again")
    external["BURNTRACK_DATABASE_URL"] += "_again"
    external["BURNTRACK_BROKER_URL"] = external["BURNTRACK_BROKER_URL"].removesuffix("/0") + "/1"
    burntrack("restore", tmp_path / "embedded.zip", **external)
    with Up(tmp_path / "up", **external) as system:
        assert system.settled_result() == result
        assert not system.processes("postgres") + system.processes("valkey")


def test_no_log_holds_a_secret(stack, gateway, result):
    gateway.http.get("/v1/status", params={"key": KEY})
    eventually(lambda: '"path": "/v1/status"' in stack.logs(), "the gateway has logged")
    assert not [secret for secret in SECRETS.values() if secret in stack.logs()]

import json
import re
import subprocess
import tempfile
from contextlib import contextmanager
from pathlib import Path

import psycopg
import pytest

from tests.deploy.compose import Stack, read_compose
from tests.support.disks import filled, small_disk
from tests.support.loopback import Webhook
from tests.support.processes import frozen
from tests.support.system import EXAMPLE, KEY, ROOT, Served, Up, burntrack, eventually

SECRETS = {"POSTGRES_PASSWORD": "p@ss/word%20", "BROKER_PASSWORD": "0123brokersecret", "BURNTRACK_API_KEY": KEY}


@pytest.fixture(scope="module")
def stack():
    with tempfile.TemporaryDirectory() as folder:
        Path(folder).chmod(0o711)
        stack = Stack(Path(folder), SECRETS | {"WORKER_CONTAINERS": "2", "WORKER_PROCESSES": "1"})
        stack.volume.mkdir()
        with small_disk(stack.volume):
            try:
                stack.up()
                for name in stack.running.keys() - {"migrate"}:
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


def test_the_optional_service_sends_alerts(stack, result, tmp_path):
    assert "notify" not in stack.running
    with Webhook() as hook:
        chosen = {"NOTIFY_URLS": hook.address.replace("127.0.0.1", "localhost"), "DASHBOARD_URL": "https://example.org"}
        service = read_compose(SECRETS | chosen)["services"]["notify"]
        service["environment"]["HOME"] = str(tmp_path)
        stack.services["notify"] = service | {"command": [*service["command"], "--history"]}
        stack.up("notify")
        eventually(lambda: hook.messages, "an alert arrives")
        stack.down("notify")
    assert "https://example.org/#/maneuvers/" in hook.messages[0]["message"]
    assert list(tmp_path.rglob("*.sqlite"))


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
    with connect(stack) as db:
        db.execute("CREATE DATABASE burntrack_again")
    external["BURNTRACK_DATABASE_URL"] += "_again"
    external["BURNTRACK_BROKER_URL"] = external["BURNTRACK_BROKER_URL"].removesuffix("/0") + "/1"
    burntrack("restore", tmp_path / "embedded.zip", **external)
    with Up(tmp_path / "up", **external) as system:
        assert system.settled_result() == result
        assert not system.processes("postgres") + system.processes("valkey")


def test_promtool_accepts_the_metrics_of_both_services_and_the_alerts_on_them(stack, result):
    metrics = {name: Served(stack.ports[name]).http.get("/metrics").text for name in ("catalog", "ingest")}
    for text in metrics.values():
        assert "burntrack_http_request_seconds_bucket" in text
        subprocess.run(["promtool", "check", "metrics"], input=text, text=True, check=True)
    rules = ROOT / "deploy" / "alerts.yml"
    subprocess.run(["promtool", "check", "rules", rules], check=True)
    assert set(re.findall(r"burntrack_\w+", rules.read_text())) <= set(re.findall(r"^\w+", metrics["catalog"], re.M))


@contextmanager
def broker_down(stack):
    stack.down("broker")
    try:
        yield
    finally:
        stack.up("broker")


def connect(stack):
    variables = stack.environment("catalog")
    return psycopg.connect(variables["BURNTRACK_DATABASE_URL"], password=variables["PGPASSWORD"], autocommit=True)


def database_full(stack):
    """With a fresh file for its log, so that the server lives."""
    with connect(stack) as db:
        db.execute("SELECT pg_switch_wal()")
        db.execute("CHECKPOINT")
    return filled(stack.volume)


@contextmanager
def database_read_only(stack):
    with connect(stack) as db:
        db.execute("SET default_transaction_read_only = off")
        db.execute("ALTER SYSTEM SET default_transaction_read_only = on")
        db.execute("SELECT pg_reload_conf()")
        try:
            yield
        finally:
            db.execute("ALTER SYSTEM RESET default_transaction_read_only")
            db.execute("SELECT pg_reload_conf()")


def fault_at(gateway, path):
    """The gravest fault that stops work, whether the answer is a 200 or a 503."""
    answer = gateway.http.get(path).json()
    return answer.get("fault") or next((each["code"] for each in answer.get("faults", ()) if each["stops_work"]), None)


@pytest.mark.parametrize(
    ("code", "cause", "readiness", "write"),
    [
        ("broker_unreachable", broker_down, "degraded", 202),
        ("database_read_only", database_read_only, "degraded", 503),
        ("database_frozen", lambda stack: frozen(stack.processes("postgres")), 503, 503),
        # A small write may still fit.
        ("database_full", database_full, "degraded", None),
    ],
)
def test_a_fault_is_named_behind_the_gateway_and_work_goes_on_after_it(
    stack, gateway, result, code, cause, readiness, write
):
    track = f"/v1/tracks/{result['tracks'][-1]['id']}"
    gateway.http.delete(track).raise_for_status()
    assert len(gateway.settled_result()["tracks"]) == len(result["tracks"]) - 1
    with cause(stack):
        eventually(lambda: fault_at(gateway, "/readyz") == fault_at(gateway, "/v1/status") == code, f"both say {code}")
        answer = gateway.http.post(f"{track}/restore")
        assert write in (None, answer.status_code)
        assert answer.status_code == 202 or (answer.status_code, answer.json()["fault"]) == (503, code)
        assert gateway.http.get("/readyz").json()["status"] == readiness
    eventually(lambda: gateway.http.post(f"{track}/restore").is_success, "the write is taken")
    # Not inside the assertion, or a failure would take minutes to explain.
    is_as_before = gateway.settled_result() == result
    assert is_as_before
    gateway.await_ready()


def test_no_log_holds_a_secret(stack, gateway, result):
    gateway.http.get("/v1/status", params={"key": KEY})
    eventually(lambda: '"path": "/v1/status"' in stack.logs(), "the gateway has logged")
    assert not [secret for secret in SECRETS.values() if secret in stack.logs()]

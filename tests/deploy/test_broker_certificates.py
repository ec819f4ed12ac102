"""`rediss://` against a Redis of the test's own, whose certificate is self-signed and names only localhost."""

import subprocess

import pytest

from burntrack_common.broker import Broker
from tests.support.processes import free_port
from tests.support.system import eventually


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    """Its port and its certificate."""
    folder, port = tmp_path_factory.mktemp("tls"), free_port()
    certify = "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -keyout key -out certificate"
    names = ["-subj", "/CN=localhost", "-addext", "subjectAltName=DNS:localhost"]
    subprocess.run([*certify.split(), *names], cwd=folder, check=True, capture_output=True)
    serve = f"redis-server --bind 127.0.0.1 --port 0 --tls-port {port} --tls-auth-clients no --logfile log"
    with subprocess.Popen(
        [*serve.split(), "--tls-cert-file", "certificate", "--tls-key-file", "key"], cwd=folder
    ) as redis:
        try:
            eventually(Broker(f"rediss://localhost:{port}/0?ssl_cert_reqs=none").is_reachable, "Redis answers")
            yield port, folder / "certificate"
        finally:
            redis.kill()


@pytest.mark.parametrize(
    ("host", "query", "believed"),
    [
        ("localhost", "", False),
        ("localhost", "?ssl_check_hostname=false", False),
        ("localhost", "?ssl_ca_certs={certificate}", True),
        ("127.0.0.1", "?ssl_ca_certs={certificate}", False),
        ("127.0.0.1", "?ssl_ca_certs={certificate}&ssl_check_hostname=false", True),
        ("127.0.0.1", "?ssl_cert_reqs=CERT_NONE", True),
    ],
)
def test_the_certificate_and_its_name_are_checked_unless_the_url_says_otherwise(server, host, query, believed):
    port, certificate = server
    broker = Broker(f"rediss://{host}:{port}/0{query.format(certificate=certificate)}")
    assert broker.is_reachable() == believed
    broker.store_result("a task", b"result")
    assert broker.take_result("a task") == (b"result" if believed else None)

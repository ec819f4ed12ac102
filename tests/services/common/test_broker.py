"""Which broker is spoken to, and whether it is believed."""

import pytest
import redis

from burntrack.errors import InputError
from burntrack_common.broker import Broker


@pytest.mark.parametrize(
    "variable",
    ["BROKER_URL", "BROKER_READ_URL", "BROKER_WRITE_URL", "RESULT_BACKEND", "CONFIG_MODULE", "LOADER"],
)
def test_celerys_own_variables_have_no_say(broker_url, valkey_server, monkeypatch, tmp_path, variable):
    monkeypatch.setenv(f"CELERY_{variable}", f"redis+socket://{tmp_path}/another-programs.sock")
    broker = Broker(broker_url)
    broker.wake()
    broker.store_result("a task", b"\xff result")
    with redis.Redis(unix_socket_path=str(valkey_server.socket_path)) as client:
        assert client.llen("burntrack") == 1
    assert [broker.take_result("a task") for _ in range(2)] == [b"\xff result", None]


def test_a_broker_that_is_down_raises_nothing(tmp_path):
    url = f"redis+socket://{tmp_path}/absent.sock"
    Broker(url).wake()
    Broker(url).store_result("a task", b"result")
    assert Broker(url).take_result("a task") is None


def test_a_misspelt_certificate_check_is_refused():
    with pytest.raises(InputError, match="ssl_cert_reqs must be one of required, optional, none"):
        Broker("rediss://localhost/0?ssl_cert_reqs=requierd")

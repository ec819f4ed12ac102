import pytest

from tests.support.api import System
from tests.support.loopback import Listening


@pytest.fixture
def start(database_url, broker_url):
    """Starts the services in this process, with the configuration given."""
    started = []

    def start(**config):
        started.append(System(**({"database_url": database_url, "broker_url": broker_url} | config)))
        return started[-1]

    yield start
    for each in started:
        each.close()


@pytest.fixture
def api(start):
    return start()


@pytest.fixture
def server(api):
    """The same on a port, for the commands."""
    with Listening(api) as server:
        yield server

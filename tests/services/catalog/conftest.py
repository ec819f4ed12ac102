import pytest

from tests.support.api import System, fleet


@pytest.fixture(scope="session")
def kept(postgres_server, valkey_server):
    """The whole fleet, computed once. Only for tests that read."""
    postgres_server.create_database("kept_fleet")
    system = System(postgres_server.url("kept_fleet"), valkey_server.url, overdue_days=0.001, request_burst=10**6)
    system.submit(**fleet())
    system.settle()
    yield system
    system.close()

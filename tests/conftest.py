"""Real servers for every test that asks: one PostgreSQL and one Valkey per test process."""

import os
from uuid import uuid4

import psycopg
import pytest
import redis
from hypothesis import settings

from burntrack_cli.embedded.folder import DataFolder
from burntrack_cli.embedded.postgres import Postgres
from burntrack_cli.embedded.valkey import Valkey
from burntrack_cli.threads import use_one_blas_thread

use_one_blas_thread()

# A developer's own system must never be what the tests talk to.
for name in [name for name in os.environ if name.startswith("BURNTRACK_")]:
    del os.environ[name]

settings.register_profile("repeatable", derandomize=True, deadline=None, database=None)
settings.load_profile("repeatable")


@pytest.fixture(scope="session")
def servers_folder(tmp_path_factory):
    with DataFolder(tmp_path_factory.mktemp("servers")).held() as folder:
        yield folder


@pytest.fixture(scope="session")
def postgres_server(servers_folder):
    with Postgres(servers_folder, durable=False) as server:
        yield server


@pytest.fixture(scope="session")
def valkey_server(servers_folder):
    with Valkey(servers_folder) as server:
        yield server


@pytest.fixture
def database_url(postgres_server):
    """An empty database, without tables."""
    name = f"test_{uuid4().hex}"
    postgres_server.create_database(name)
    yield postgres_server.url(name)
    with psycopg.connect(postgres_server.url("postgres"), autocommit=True) as connection:
        connection.execute(f"DROP DATABASE {name} WITH (FORCE)")


@pytest.fixture
def broker_url(valkey_server):
    """An empty broker, as `burntrack up` names it: redis+socket://PATH."""
    with redis.Redis(unix_socket_path=str(valkey_server.socket_path)) as client:
        client.flushall()
    return valkey_server.url

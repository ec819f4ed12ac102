import pytest

from burntrack.store.database import connect
from burntrack.store.migrate import upgrade


@pytest.fixture
def empty(database_url):
    engine = connect(database_url)
    yield engine
    engine.dispose()


@pytest.fixture
def engine(empty):
    upgrade(empty)
    return empty

from concurrent.futures import ThreadPoolExecutor

import pytest
from alembic.autogenerate import compare_metadata
from alembic.runtime.migration import MigrationContext
from sqlalchemy import text

from burntrack.errors import InputError
from burntrack.store.database import connect
from burntrack.store.migrate import is_current, upgrade
from burntrack.store.tables import metadata


def test_migrations_build_the_declared_schema_once_however_many_run(empty):
    with empty.connect() as db:
        assert not is_current(db)
    with ThreadPoolExecutor(3) as pool:
        list(pool.map(upgrade, [empty] * 3))
    with empty.connect() as db:
        assert is_current(db)
        assert compare_metadata(MigrationContext.configure(db), metadata) == []


def test_a_newer_schema_is_refused(empty):
    upgrade(empty)
    with empty.begin() as db:
        db.execute(text("UPDATE alembic_version SET version_num = '9999'"))
    with pytest.raises(InputError, match="newer burntrack"):
        upgrade(empty)


@pytest.mark.parametrize("url", ["", "hunter2", "mysql://me:hunter2@host/db", "postgresql://me:hunter2@host:port/db"])
def test_a_bad_url_is_refused_without_being_quoted(url):
    with pytest.raises(InputError, match="BURNTRACK_DATABASE_URL") as raised:
        connect(url)
    assert "hunter2" not in str(raised.value)

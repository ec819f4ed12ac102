"""Bring a database to this release's schema."""

from functools import cache
from pathlib import Path

from alembic import command
from alembic.config import Config
from alembic.runtime.migration import MigrationContext
from alembic.script import ScriptDirectory
from sqlalchemy import Connection, Engine

from burntrack.errors import InputError
from burntrack.store.locks import Lock, lock_until_commit

_SCRIPTS = Path(__file__).with_name("migrations")


def upgrade(engine: Engine, target: str = "head") -> None:
    """Safe to repeat, and to run from several processes at once."""
    with engine.begin() as db:
        lock_until_commit(db, Lock.MIGRATION)
        if (revision := _revision(db)) is not None and revision not in _known_revisions():
            raise InputError(f"the database has schema {revision}, which needs a newer burntrack")
        config = Config(attributes={"connection": db})
        config.set_main_option("script_location", str(_SCRIPTS).replace("%", "%%"))
        command.upgrade(config, target)


def is_current(db: Connection) -> bool:
    return _revision(db) == _known_revisions()[0]


def _revision(db: Connection) -> str | None:
    return MigrationContext.configure(db).get_current_revision()


@cache
def _known_revisions() -> list[str]:
    """The newest first."""
    return [script.revision for script in ScriptDirectory(_SCRIPTS).walk_revisions()]

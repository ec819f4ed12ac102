"""Backups: a zip file with a manifest, and each table as PostgreSQL's COPY writes it.

pg_dump would do, but the embedded one speaks no TLS, and what it writes does not load into an older server.
"""

import shutil
import time
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, Literal
from zipfile import ZIP_DEFLATED, BadZipFile, ZipFile

import msgspec
from alembic import command
from alembic.config import Config
from alembic.runtime.migration import MigrationContext
from alembic.util import CommandError as UnknownRevisionError
from psycopg import sql
from sqlalchemy import Connection, Engine, MetaData, Table, func, inspect, select, text

from burntrack.errors import InputError
from burntrack.store.changes import changing
from burntrack.store.events import Event
from burntrack.store.migrate import upgrade

MANIFEST = "manifest.json"
# These hold work in flight, which a crash empties too.
_UNLOGGED = text("SELECT relname FROM pg_class WHERE relpersistence = 'u'")
_PORTABLE_TEXT = text("SET LOCAL DateStyle = ISO; SET LOCAL extra_float_digits = 3; SET LOCAL statement_timeout = 0")


class SavedTable(msgspec.Struct):
    columns: list[str]
    rows: int


class Manifest(msgspec.Struct):
    format: Literal["burntrack backup 1"]
    taken_at: datetime
    schema: str
    tables: dict[str, SavedTable]


def write_backup(engine: Engine, file: Path) -> Manifest:
    """All tables as of one moment."""
    snapshot = engine.execution_options(isolation_level="REPEATABLE READ", postgresql_readonly=True)
    with snapshot.begin() as db, ZipFile(file, "w", ZIP_DEFLATED, compresslevel=1) as archive:
        db.execute(_PORTABLE_TEXT)
        schema = MigrationContext.configure(db).get_current_revision()
        if schema is None:
            raise InputError("the database holds no catalog, so there is nothing to back up")
        manifest = Manifest("burntrack backup 1", datetime.now(UTC), schema, {})
        for table in _lasting_tables(db):
            name, columns = str(table.name), [str(column.name) for column in table.columns]
            with (
                archive.open(name, "w", force_zip64=True) as member,
                _copy(db, table, columns, "TO STDOUT") as rows,
            ):
                member.writelines(rows)
            manifest.tables[name] = SavedTable(columns, _count(db, table))
        archive.writestr(MANIFEST, msgspec.json.encode(manifest))
    return manifest


def read_manifest(file: Path) -> Manifest:
    with _opened(file) as archive:
        return msgspec.json.decode(archive.read(MANIFEST), type=Manifest)


def restore_backup(engine: Engine, file: Path) -> None:
    """All or nothing. A backup of an earlier release is loaded into its own schema, which is then migrated."""
    manifest = read_manifest(file)
    with engine.begin() as db, _opened(file) as archive:
        if inspect(db).get_table_names():
            raise InputError("the database is not empty: restore into a new --data-dir or a new database")
        db.execute(_PORTABLE_TEXT)
        _create_schema(db, manifest.schema)
        for table in _lasting_tables(db):
            saved = manifest.tables[table.name]
            db.execute(table.delete())
            with archive.open(table.name) as member, _copy(db, table, saved.columns, "FROM STDIN") as rows:
                shutil.copyfileobj(member, rows)
            if _count(db, table) != saved.rows:
                raise InputError(f"{file} is damaged: its table {table.name} does not have {saved.rows} rows")
            _continue_numbering(db, table)
        db.execute(text("ANALYZE"))
    upgrade(engine)
    with changing(engine) as change:
        summary = f"The catalog went back to its backup of {manifest.taken_at:%Y-%m-%dT%H:%M:%SZ}: read it afresh"
        change.events.append(Event("catalog.restored", summary))


@contextmanager
def _opened(file: Path) -> Iterator[ZipFile]:
    if not file.is_file():
        raise InputError(f"{file}: there is no such file")
    try:
        with ZipFile(file) as archive:
            yield archive
    except (BadZipFile, zlib.error, EOFError, KeyError, msgspec.DecodeError) as error:
        raise InputError(f"{file} is damaged, or is no backup that this burntrack reads ({error})") from None


def _lasting_tables(db: Connection) -> list[Table]:
    """As they are in the database, each after those that it refers to."""
    found = MetaData()
    found.reflect(db)
    left_out = {"alembic_version", *db.scalars(_UNLOGGED)}
    return [table for table in found.sorted_tables if table.name not in left_out]


@contextmanager
def _copy(db: Connection, table: Table, columns: list[str], direction: Literal["TO STDOUT", "FROM STDIN"]) -> Any:
    names = sql.SQL(", ").join(map(sql.Identifier, columns))
    statement = sql.SQL("COPY {} ({}) {}").format(sql.Identifier(table.name), names, sql.SQL(direction))
    driver: Any = db.connection.driver_connection
    with driver.cursor() as cursor, cursor.copy(statement) as copy:
        yield copy


def _count(db: Connection, table: Table) -> int:
    return db.execute(select(func.count()).select_from(table)).scalar_one()


def _create_schema(db: Connection, schema: str) -> None:
    config = Config(attributes={"connection": db})
    config.set_main_option("script_location", "burntrack.store:migrations")
    try:
        command.upgrade(config, schema)
    except UnknownRevisionError:
        raise InputError(f"the backup has schema {schema}, which needs a newer burntrack") from None


def _continue_numbering(db: Connection, table: Table) -> None:
    # A poller's cursor may lie past the backup's last event. Numbering on from the clock keeps new events ahead of it.
    least = time.time_ns() // 1_000_000 if table.name == "events" else 1
    for column in table.columns:
        if column.identity is not None:
            following = func.greatest(func.max(column) + 1, least)
            db.execute(select(func.setval(func.pg_get_serial_sequence(table.name, column.name), following, False)))

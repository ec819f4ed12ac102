"""Reach the database, wherever it is."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

import psycopg
from sqlalchemy import Engine
from sqlalchemy.exc import DBAPIError

from burntrack.errors import InputError
from burntrack.store.database import connect
from burntrack_cli.configuration import service_config
from burntrack_cli.embedded.folder import DataFolder, FolderInUseError
from burntrack_cli.embedded.postgres import Postgres
from burntrack_cli.errors import CommandError
from burntrack_common.logs import without_secrets


@contextmanager
def engine_at(url: str) -> Iterator[Engine]:
    engine = connect(url)
    try:
        yield engine
    except (DBAPIError, psycopg.Error) as error:
        cause = getattr(error, "orig", error)
        if isinstance(cause, psycopg.errors.UndefinedTable):
            raise CommandError("the database does not have this release's schema: run `burntrack migrate`") from None
        raise CommandError(f"the database cannot be used: {' '.join(without_secrets(str(cause)).split())}") from None
    finally:
        engine.dispose()


@contextmanager
def opened_database(folder: DataFolder, create: bool = False) -> Iterator[Engine]:
    """That of BURNTRACK_DATABASE_URL, or else the folder's, whose server is started for the while if need be."""
    with ExitStack() as stack:
        yield stack.enter_context(engine_at(service_config().database_url or _embedded_url(folder, create, stack)))


def _embedded_url(folder: DataFolder, create: bool, stack: ExitStack) -> str:
    server = Postgres(folder)
    if not (create or server.data.exists()):
        raise InputError(f"there is no database in {folder.path}: give --data-dir, or set BURNTRACK_DATABASE_URL")
    try:
        stack.enter_context(folder.held())
    except FolderInUseError:
        return server.url()
    return stack.enter_context(server).url()

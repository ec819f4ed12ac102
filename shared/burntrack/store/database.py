"""Connections to PostgreSQL."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import psycopg
from psycopg import sql
from sqlalchemy import (
    ARRAY,
    ColumnElement,
    Connection,
    Engine,
    Table,
    TableValuedAlias,
    Text,
    TypeDecorator,
    any_,
    create_engine,
    event,
    func,
    literal,
    make_url,
    select,
)
from sqlalchemy.dialects.postgresql import insert
from sqlalchemy.engine import ExceptionContext
from sqlalchemy.exc import ArgumentError, DBAPIError, OperationalError

from burntrack.errors import InputError
from burntrack.store.errors import database_fault

# A server that has gone silent is given up after about half a minute.
_CONNECTION_DEFAULTS = {
    "application_name": "burntrack",
    "client_encoding": "utf8",
    "connect_timeout": "5",
    "keepalives_idle": "15",
    "keepalives_interval": "5",
    "keepalives_count": "3",
    "tcp_user_timeout": "30000",
}
# And so is a client. By default the server would keep the locks of a host that vanished for over two hours.
_SERVER_KEEPALIVES = (
    "SET tcp_keepalives_idle = 15; SET tcp_keepalives_interval = 5; SET tcp_keepalives_count = 3;"
    " SET tcp_user_timeout = 30000"
)


def connect(url: str) -> Engine:
    """No connection is opened until one is needed."""
    advice = "set BURNTRACK_DATABASE_URL to postgresql://USER:PASSWORD@HOST/NAME"
    try:
        parsed = make_url(url)
    except (ArgumentError, ValueError):
        raise InputError(f"the database URL is missing or malformed: {advice}") from None
    if parsed.get_backend_name() not in ("postgresql", "postgres"):
        raise InputError(f"the database must be PostgreSQL: {advice}")
    engine = create_engine(
        parsed.set(drivername="postgresql+psycopg", query=_CONNECTION_DEFAULTS | dict(parsed.query)),
        # A plan prepared while a table was empty would be kept as the table grows.
        connect_args={"prepare_threshold": None},
        pool_size=10,
        pool_timeout=10,
        pool_pre_ping=True,
        hide_parameters=True,
    )
    set_on_each_connection(engine, _SERVER_KEEPALIVES)
    event.listen(engine, "handle_error", _read_only_as_outage)
    event.listen(engine, "checkin", _leave_access_mode_to_server)
    return engine


def set_on_each_connection(engine: Engine, settings: str) -> None:
    """`settings` are SET statements."""

    def apply(driver: psycopg.Connection[Any], _: object) -> None:
        driver.execute(settings)
        driver.commit()

    event.listen(engine, "connect", apply)


def _leave_access_mode_to_server(driver: psycopg.Connection[Any] | None, _: object) -> None:
    """After a read-only use SQLAlchemy leaves it at READ WRITE, which would override a database set to read-only."""
    if driver is not None and driver.read_only is not None:
        driver.read_only = None


def _read_only_as_outage(context: ExceptionContext) -> Exception | None:
    """A session stays read-only after the cause has gone, as after a failover, so all are replaced."""
    if database_fault(context.original_exception) != "database_read_only":
        return None
    context.is_disconnect = True
    return OperationalError(context.statement, None, context.original_exception, connection_invalidated=True)


def among(column: ColumnElement[Any], texts: Iterable[str]) -> ColumnElement[bool]:
    """Like IN, with one parameter however many values there are."""
    return column == any_(literal(list(texts), ARRAY(Text)))


def upsert(db: Connection, table: Table, rows: Sequence[Mapping[str, Any]]) -> None:
    """Insert the rows; where the primary key exists, set only the columns given."""
    if rows:
        added = insert(table)
        updates = {name: added.excluded[name] for name in rows[0]}
        db.execute(added.on_conflict_do_update(constraint=table.primary_key, set_=updates), rows)


def append(db: Connection, table: Table, rows: Sequence[Mapping[str, Any]]) -> None:
    """Insert rows that are all new, in their order. By COPY, which takes a quarter of the time of an INSERT each."""
    if not rows:
        return
    columns = [table.c[name] for name in rows[0]]
    names = sql.SQL(", ").join(sql.Identifier(column.name) for column in columns)
    statement = sql.SQL("COPY {} ({}) FROM STDIN (FORMAT BINARY)").format(sql.Identifier(table.name), names)
    # A query of no rows begins the transaction and gives the columns' types.
    with db.execute(select(*columns).limit(0)) as empty:
        types = [type_code for _, type_code, *_ in empty.cursor.description]
    driver: Any = db.connection.driver_connection
    try:
        with driver.cursor() as cursor, cursor.copy(statement) as copy:
            copy.set_types(types)
            for row in rows:
                copy.write_row([_bound(db, column, row[column.name]) for column in columns])
    except psycopg.Error as error:
        if driver.closed:
            db.invalidate()
        raise DBAPIError.instance(f"COPY {table.name}", None, error, psycopg.Error) from error


def _bound(db: Connection, column: ColumnElement[Any], value: object) -> object:
    """The value as an INSERT would hand it to the driver."""
    return column.type.process_bind_param(value, db.dialect) if isinstance(column.type, TypeDecorator) else value


def table_of(rows: Sequence[tuple[Any, ...]], **types: type[Any]) -> TableValuedAlias:
    """Some rows, at least one, as a table for one statement to join."""
    columns = zip(zip(*rows, strict=True), types.values(), strict=True)
    arrays = (literal(list(values), ARRAY(kind)) for values, kind in columns)
    return func.unnest(*arrays).table_valued(*types).render_derived()

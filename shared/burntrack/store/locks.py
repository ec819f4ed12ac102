"""PostgreSQL's advisory locks. The server lets go of them when their holder's connection ends, however it ends."""

from collections.abc import Iterable
from enum import IntEnum

from sqlalchemy import (
    ARRAY,
    Boolean,
    ColumnElement,
    Connection,
    Integer,
    ScalarSelect,
    column,
    func,
    literal,
    select,
    table,
    true,
)

# Sets these locks apart from those of other programs in the same database.
_NAMESPACE = int.from_bytes(b"burn")

_held = table("pg_locks", *map(column, ("locktype", "database", "classid", "objid", "granted")))
_databases = table("pg_database", column("oid"), column("datname"))


class Lock(IntEnum):
    MIGRATION = 1
    COORDINATOR = 2
    """Held by the one process that replays the days."""
    BUSY = 3
    """Shared by all worker processes that are computing."""
    SCREENING = 4
    SMOOTHING = 5


class BatchLock(IntEnum):
    """One of each for every batch of shared work, by its number."""

    WANTED = _NAMESPACE + 1
    RUNNING = _NAMESPACE + 2


def lock_until_commit(db: Connection, lock: Lock) -> None:
    db.execute(select(func.pg_advisory_xact_lock(_NAMESPACE, lock.value)))


def try_lock(db: Connection, lock: Lock) -> bool:
    return bool(db.scalar(select(func.pg_try_advisory_lock(_NAMESPACE, lock.value))))


def unlock(db: Connection, lock: Lock) -> None:
    db.execute(select(func.pg_advisory_unlock(_NAMESPACE, lock.value)))


def share(db: Connection, lock: Lock) -> None:
    db.execute(select(func.pg_advisory_lock_shared(_NAMESPACE, lock.value)))


def unshare(db: Connection, lock: Lock) -> None:
    db.execute(select(func.pg_advisory_unlock_shared(_NAMESPACE, lock.value)))


def holders(lock: Lock) -> ScalarSelect[int]:
    here = select(_databases.c.oid).where(_databases.c.datname == func.current_database()).scalar_subquery()
    mine = _held.c.locktype == "advisory", _held.c.classid == _NAMESPACE, _held.c.objid == lock.value
    return select(func.count()).where(*mine, _held.c.database == here, _held.c.granted == true()).scalar_subquery()


def lock_batches(db: Connection, lock: BatchLock, numbers: Iterable[int]) -> None:
    """Waits for them."""
    db.execute(select(func.pg_advisory_lock(lock.value, _each(numbers))))


def try_batch_lock(db: Connection, lock: BatchLock, number: int) -> bool:
    return bool(db.scalar(select(func.pg_try_advisory_lock(lock.value, number))))


def unlock_batches(db: Connection, lock: BatchLock, numbers: Iterable[int]) -> None:
    db.execute(select(func.pg_advisory_unlock(lock.value, _each(numbers))))


def is_batch_locked(lock: BatchLock, number: int) -> ColumnElement[bool]:
    """By another connection."""
    return ~func.pg_try_advisory_xact_lock_shared(lock.value, number, type_=Boolean)


def _each(numbers: Iterable[int]) -> ColumnElement[int]:
    return func.unnest(literal(list(numbers), ARRAY(Integer)))

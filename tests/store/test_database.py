import pytest
from sqlalchemy import func, select, text
from sqlalchemy.exc import IntegrityError, OperationalError

from burntrack.store.database import append
from burntrack.store.tables import checkpoints

ROWS = [
    {"day": day, "state": bytes([day, 0, 92]), "disputed_keys": [], "belief_keys": ["a\tb", "\\N", '"}']}
    for day in range(3)
]


def stored(engine):
    with engine.connect() as db:
        return [row._asdict() for row in db.execute(select(checkpoints).order_by("day"))]


def test_appended_rows_come_back_as_they_were_and_belong_to_the_transaction(engine):
    with engine.begin() as db:
        append(db, checkpoints, ROWS[:2])
    with engine.connect() as db:
        append(db, checkpoints, ROWS[2:])
        db.rollback()
    assert stored(engine) == ROWS[:2]


def test_a_row_that_exists_stops_them_all_with_the_usual_error(engine):
    with pytest.raises(IntegrityError), engine.begin() as db:
        append(db, checkpoints, [*ROWS, ROWS[0]])
    assert stored(engine) == []


def test_a_connection_that_is_lost_meanwhile_is_an_outage(engine):
    with engine.connect() as db, engine.connect() as other:
        backend = db.scalar(select(func.pg_backend_pid()))

        class Fatal(dict):
            def __getitem__(self, name):
                other.execute(select(func.pg_terminate_backend(backend, 5000)))
                return super().__getitem__(name)

        with pytest.raises(OperationalError):
            append(db, checkpoints, [Fatal(ROWS[0])])
        assert db.invalidated


def test_a_read_only_session_is_an_outage_and_is_replaced(engine):
    with engine.begin() as db:
        db.execute(text("SET default_transaction_read_only = on"))
    with pytest.raises(OperationalError, match="read-only"), engine.begin() as db:
        db.execute(checkpoints.delete())
    with engine.begin() as db:
        append(db, checkpoints, ROWS)
    assert stored(engine) == ROWS


def test_the_server_is_told_to_probe_every_connection(engine):
    with engine.connect() as db:
        set_here = db.scalars(text("SELECT name FROM pg_settings WHERE source = 'session'")).all()
    assert {"tcp_keepalives_idle", "tcp_keepalives_interval", "tcp_keepalives_count"} <= set(set_here)

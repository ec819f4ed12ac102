import pytest
from sqlalchemy import select

from burntrack.errors import InputError
from burntrack.store.keys import create_key, ensure_operator_key, find_key, list_keys, revoke_key
from burntrack.store.tables import api_keys


def role_of(engine, secret):
    with engine.connect() as db:
        key = find_key(db, secret)
    return key and key.role


def test_a_key_is_stored_hashed_and_works_until_revoked(engine):
    key, secret = create_key(engine, "telescope", "submit", ["B", "A"])
    assert (role_of(engine, secret), key.sensor_ids) == ("submit", ("A", "B"))
    with engine.connect() as db:
        assert secret not in str(db.execute(select(api_keys)).all())
    assert list_keys(engine) == [key]
    assert revoke_key(engine, "telescope").revoked_at
    assert role_of(engine, secret) is None


def test_a_new_configured_secret_replaces_the_old(engine):
    assert ensure_operator_key(engine, "first") == ensure_operator_key(engine, "first")
    ensure_operator_key(engine, "second")
    assert (role_of(engine, "first"), role_of(engine, "second")) == (None, "operate")


def test_mistakes_are_refused(engine):
    _, secret = create_key(engine, "twin", "read")
    create_key(engine, "twin", "read")
    for mistake, cause in [
        (lambda: create_key(engine, "x", "admin"), "no role"),
        (lambda: create_key(engine, "x", "read", ["A"]), "only a submit key"),
        (lambda: revoke_key(engine, "twin"), "several keys"),
        (lambda: revoke_key(engine, 99), "no key"),
        (lambda: ensure_operator_key(engine, secret), "holds a read key"),
        (lambda: ensure_operator_key(engine, "two\nlines"), "header"),
    ]:
        with pytest.raises(InputError, match=cause):
            mistake()
    assert role_of(engine, secret) == "read"

import re

from burntrack.store.database import connect
from burntrack.store.keys import find_key


def test_a_key_is_made_listed_and_revoked(command, database_url, monkeypatch):
    monkeypatch.setenv("BURNTRACK_DATABASE_URL", database_url)
    assert "run `burntrack migrate`" in command("keys", "list", exit_code=1).err
    command("migrate")
    secret = command("keys", "create", "dome 1", "--role", "submit", "--sensor", "A", "--sensor", "B").out.strip()
    listed = command("keys", "list").out
    assert re.search(r"^1 +dome 1 +submit +A,B +\d{4}-\d\d-\d\d +-$", listed, re.MULTILINE)
    engine = connect(database_url)
    with engine.connect() as db:
        assert find_key(db, secret).sensor_ids == ("A", "B")
        command("keys", "revoke", "dome 1")
        assert find_key(db, secret) is None
    engine.dispose()


def test_a_database_that_is_down_is_named_without_its_password(command, monkeypatch, tmp_path):
    monkeypatch.setenv("BURNTRACK_DATABASE_URL", f"postgresql://user:hunter2@/name?host={tmp_path}")
    complaint = command("keys", "list", exit_code=1).err
    assert complaint.startswith("error: the database cannot be used")
    assert "hunter2" not in complaint

import stat
from zipfile import ZipFile

import psycopg
import pytest


@pytest.fixture
def backup(command, database_url, monkeypatch, tmp_path):
    """Of a database with one key, which is then emptied."""
    monkeypatch.setenv("BURNTRACK_DATABASE_URL", database_url)
    command("migrate")
    command("keys", "create", "first \\ ünï")
    command("backup", tmp_path / "backup.zip")
    with psycopg.connect(database_url) as db:
        db.execute("DROP SCHEMA public CASCADE; CREATE SCHEMA public")
    return tmp_path / "backup.zip"


def rewritten(backup, member, old, new):
    with ZipFile(backup) as original, ZipFile(backup.with_name("changed.zip"), "w") as changed:
        for name in original.namelist():
            changed.writestr(name, original.read(name).replace(old, new) if name == member else original.read(name))
    return backup.with_name("changed.zip")


def test_a_backup_is_private_and_restores_once_with_its_numbering(command, backup):
    assert stat.S_IMODE(backup.stat().st_mode) == 0o600
    command("restore", backup)
    assert "Made key 2," in command("keys", "create", "second").err
    assert "not empty" in command("restore", backup, exit_code=2).err
    assert [line.split("  ")[0] for line in command("keys", "list").out.splitlines()] == ["id", "1", "2"]
    assert "first \\ ünï" in command("keys", "list").out


def test_a_damaged_or_newer_backup_is_refused_and_leaves_the_database_empty(command, backup):
    with ZipFile(backup) as archive:
        keys, place = archive.read("api_keys"), archive.getinfo("api_keys")
    assert "does not have 1 rows" in command("restore", rewritten(backup, "api_keys", keys, b""), exit_code=2).err
    newer = rewritten(backup, "manifest.json", b'"schema":"', b'"schema":"later')
    assert "newer burntrack" in command("restore", newer, exit_code=2).err
    flipped = bytearray(backup.read_bytes())
    flipped[place.header_offset + place.compress_size] ^= 0xFF
    for damaged in (flipped, backup.read_bytes()[:-40]):
        backup.with_name("damaged.zip").write_bytes(damaged)
        assert "is damaged" in command("restore", backup.with_name("damaged.zip"), exit_code=2).err
    command("restore", backup)


def test_a_backup_that_fails_keeps_the_earlier_one(command, backup):
    before = backup.read_bytes()
    assert "nothing to back up" in command("backup", backup, exit_code=2).err
    assert {path: path.read_bytes() for path in backup.parent.iterdir()} == {backup: before}

"""A database as the first release wrote it, of simulated tracks, with what its API said of it.

It holds KEEPER's part of `fleet(16)`, without steps, checkpoints and tasks' results, which no other engine version
reads. Never write it again: make the code read it.
"""

import json
from pathlib import Path
from zipfile import ZipFile

from sqlalchemy import text

from burntrack.store.migrate import upgrade

ARCHIVE = Path(__file__).with_name("first_release.zip")
_SCHEMA = "0001"
_REQUESTS, _ANSWERS = "requests.json", "answers.json"


def restore(engine):
    """Returns the API's answers, by path."""
    upgrade(engine, _SCHEMA)
    with ZipFile(ARCHIVE) as archive, engine.begin() as db:
        db.execute(text("DELETE FROM progress"))
        for table in archive.namelist():
            if table not in (_REQUESTS, _ANSWERS):
                with db.connection.cursor().copy(f"COPY {table} FROM STDIN") as copy:
                    copy.write(archive.read(table))
        for table in ("events", "api_keys"):
            db.execute(text(f"SELECT setval(pg_get_serial_sequence('{table}', 'id'), max(id)) FROM {table}"))
        return json.loads(archive.read(_ANSWERS))


def requests():
    """The bodies that were posted."""
    with ZipFile(ARCHIVE) as archive:
        return json.loads(archive.read(_REQUESTS))

"""A database as the first release wrote it, of simulated tracks, with what its API said of it.

Written by `python -m tests.store.first_release`. Once that release is out, never write it again: make the code read it.
"""

import json
import tempfile
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile

from sqlalchemy import delete, select, text, update

from burntrack.store import tables
from burntrack.store.migrate import upgrade
from burntrack_cli.embedded.folder import DataFolder
from burntrack_cli.embedded.postgres import Postgres
from burntrack_cli.embedded.valkey import Valkey
from tests.support.api import System, fleet

ARCHIVE = Path(__file__).with_name("first_release.zip")
_SCHEMA = "0001"
_REQUESTS, _ANSWERS = "requests.json", "answers.json"
_PATHS = "tracks", "maneuvers", "sensors", "objects/KEEPER", "objects/KEEPER/states", "events"
# No release reads what another remembered for replays.
_REMEMBERED = tables.steps, tables.checkpoints, tables.task_results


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


def _write(api):
    bodies = fleet(16)
    of_keeper = [track for track in bodies["tracks"] if track["object"] == "KEEPER"]
    bodies |= {"objects": bodies["objects"][:1], "tracks": of_keeper}
    api.submit(**bodies)
    assert api.settle()["maneuvers"]
    answers = {path: api.get(path) for path in _PATHS}
    with ZipFile(ARCHIVE, "w", ZIP_DEFLATED) as archive, api.engine.begin() as db:
        db.execute(update(tables.progress).values(version="the first"))
        db.execute(delete(tables.beliefs).where(tables.beliefs.c.key.not_in(select(tables.objects.c.belief_key))))
        for table in tables.metadata.sorted_tables:
            if table not in _REMEMBERED:
                with db.connection.cursor().copy(f"COPY {table.name} TO STDOUT") as copy:
                    archive.writestr(table.name, b"".join(copy))
        archive.writestr(_REQUESTS, json.dumps(bodies))
        archive.writestr(_ANSWERS, json.dumps(answers))


if __name__ == "__main__":
    with (
        tempfile.TemporaryDirectory() as scratch,
        DataFolder(Path(scratch)).held() as folder,
        Postgres(folder, durable=False) as postgres,
        Valkey(folder) as valkey,
    ):
        postgres.create_database("first")
        system = System(postgres.url("first"), valkey.url, tidy_interval_s=0)
        _write(system)
        system.close()

"""The worker that started last decides the settings and the release that the catalog is computed with."""

from importlib.metadata import version
from pathlib import Path

from sqlalchemy import Engine, delete, select, update

import burntrack
from burntrack.codec import fingerprint
from burntrack.settings.cataloging import Settings
from burntrack.store.changes import Change, changing
from burntrack.store.events import Event
from burntrack.store.locks import Lock, lock_until_commit
from burntrack.store.tables import FIRST_DAY, beliefs, checkpoints, progress, steps, task_results
from burntrack.store.track_actions import retry_all

# Only these parts of the library cannot change what is computed from stored inputs.
_OUTSIDE_THE_ENGINE = {"evaluation", "formats", "store"}


def _release() -> str:
    """The version alone would miss an upgrade from one commit to another."""
    library = Path(burntrack.__file__).parent
    sources = sorted(
        path for path in library.glob("*/**/*.py") if path.relative_to(library).parts[0] not in _OUTSIDE_THE_ENGINE
    )
    return f"{version('burntrack')}+{fingerprint(*(path.read_text(encoding='utf-8') for path in sources))[:12]}"


RELEASE = _release()
IS_OUR_RELEASE = progress.c.version == RELEASE
"""While it is not, this process computes nothing."""


def adopt(engine: Engine, settings: Settings) -> None:
    """Other settings, or another release, mean computing all days again."""
    with engine.begin() as guard:
        if not guard.scalar(select(IS_OUR_RELEASE)):
            # A coordinator of the other release ends its run first.
            lock_until_commit(guard, Lock.COORDINATOR)
        with changing(engine) as change:
            _adopt(change, settings.model_dump_json())


def _adopt(change: Change, settings_json: str) -> None:
    stored = change.db.execute(select(progress.c.settings, progress.c.version)).one()
    if stored.version != RELEASE:
        # Keys name a step's inputs, not the code that ran on them.
        for remembered in (steps, beliefs, checkpoints, task_results):
            change.db.execute(delete(remembered))
        retry_all(change)
    if (stored.settings, stored.version) != (settings_json, RELEASE):
        change.db.execute(update(progress).values(settings=settings_json, version=RELEASE))
        change.affects(FIRST_DAY)
        if stored.settings is not None:
            change.events.append(Event("settings.changed", "The settings or the release changed: recomputing"))

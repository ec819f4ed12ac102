"""Which objects have gone unseen, and for how long."""

from datetime import UTC, datetime

from sqlalchemy import Connection, func, select

from burntrack.astro.constants import DAY_S
from burntrack.astro.time import from_iso
from burntrack.store.tables import objects, tracks


def catalog_time(db: Connection) -> float:
    """The epoch from which days unseen are counted back."""
    # Counting from the newest track keeps old data, and a week of cloud at every site, from looking like lost objects.
    clock = from_iso(datetime.now(UTC).strftime("%Y-%m-%dT%H:%M:%S"))
    # A track that waits, fits nothing or has a wild date would do the same, so only correlated ones count.
    latest = select(func.max(tracks.c.epoch)).where(tracks.c.status == "correlated").scalar_subquery()
    return float(db.execute(select(func.least(latest, clock))).scalar_one())


def lost_objects(db: Connection, lost_days: float) -> dict[str, float]:
    """By id, the epoch at which each was last seen."""
    followed = objects.c.merged_into.is_(None), objects.c.retired_day.is_(None)
    unseen = objects.c.last_seen < catalog_time(db) - lost_days * DAY_S
    return dict(db.execute(select(objects.c.id, objects.c.last_seen).where(unseen, *followed)).all())

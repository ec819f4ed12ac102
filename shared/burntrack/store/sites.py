"""Public lists of sites. They are kept apart from the sensors, and a site becomes a sensor with its first track."""

from collections.abc import Collection, Sequence

from sqlalchemy import Connection, Table, select

from burntrack.formats.sensors.in_use import sensors_from_sites
from burntrack.inputs import Sensor, Track
from burntrack.store.changes import Change
from burntrack.store.database import among, upsert
from burntrack.store.intake import register_sensors
from burntrack.store.keys import ApiKey
from burntrack.store.tables import sensors, sites


def keep_list(change: Change, listed: Sequence[Sensor], key: ApiKey) -> str:
    """Returns what to tell the user. Another place for a listed site takes an operator's key, and moves no sensor."""
    allowed = {site.id: site for site in reversed(listed) if key.may_submit_for(site.id)}
    known = _stored(change.db, sites, allowed)
    changed = [site for site in allowed.values() if site != known.get(site.id)]
    kept = [site for site in changed if site.id not in known or key.may("operate")]
    upsert(change.db, sites, [{"id": site.id, "sensor": site} for site in kept])
    left_out = len({site.id for site in listed}) - len(allowed) + len(changed) - len(kept)
    note = f"{len(allowed) - len(changed) + len(kept):,} sites are listed; each becomes a sensor with its first track"
    return f"{note}. This key may not list or change the other {left_out:,}" if left_out else note


def known_ids(db: Connection, names: Collection[str]) -> set[str]:
    """All sensors, and those of the names that are listed sites."""
    listed = select(sites.c.id).where(among(sites.c.id, names))
    return set(db.scalars(select(sensors.c.id).union_all(listed)))


def register_sites_in_use(
    change: Change, tracks: Sequence[Track], carried: Sequence[Sensor], listed: Sequence[Sensor], key: ApiKey
) -> list[str]:
    """Make a sensor for each track that has none: from the site that it carries, or from a list. Returns notes."""
    in_use = {track.sensor_id for track in tracks}
    registered = _stored(change.db, sensors, in_use)
    if unknown := in_use - registered.keys():
        listed = [*listed, *_stored(change.db, sites, unknown).values()]
    notes: list[str] = []
    if new := sensors_from_sites(tracks, registered, carried, listed, notes):
        register_sensors(change, new, key)
    return notes


def _stored(db: Connection, table: Table, ids: Collection[str]) -> dict[str, Sensor]:
    query = select(table.c.id, table.c.sensor).where(among(table.c.id, ids)).order_by(table.c.id)
    return {row.id: row.sensor for row in db.execute(query)}

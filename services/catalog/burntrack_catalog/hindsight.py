"""Smoothed estimates for a page of tracks, as a worker stored them or else from the verdicts that they depend on."""

import math
from collections.abc import Sequence
from typing import Any

from sqlalchemy import Connection, Double, Row, Text, select, true

from burntrack.astro.constants import DAY_S
from burntrack.beliefs.outcomes import Estimate
from burntrack.cataloging.hindsight import block_number, block_of, smoothed_estimates
from burntrack.settings.cataloging import Settings
from burntrack.store.database import table_of
from burntrack.store.lookup import current_settings
from burntrack.store.smoothed import last_epoch_needed, stored_estimates
from burntrack.store.tables import tracks


def smoothed_for(db: Connection, rows: Sequence[Row[*tuple[Any, ...]]]) -> dict[str, Estimate]:
    """By track key. Each row has a track's `key`, `object_id`, `epoch` and `verdict`."""
    if not (owned := [row for row in rows if row.object_id is not None]):
        return {}
    settings = current_settings(db)
    blocks = {row.key: (row.object_id, block_number(row.epoch, settings)) for row in owned}
    stored = stored_estimates(db, blocks.values())
    found = {key: stored[block][key] for key, block in blocks.items() if key in stored.get(block, ())}
    others = [row for row in owned if blocks[row.key] not in stored]
    return found | _smoothed_now(db, others, settings) if others else found


def _smoothed_now(db: Connection, owned: Sequence[Row[*tuple[Any, ...]]], settings: Settings) -> dict[str, Estimate]:
    starts: dict[tuple[str, float, float], float] = {}
    for row in owned:
        start, end, horizon = block_of(row.epoch, settings)
        # An estimate needs only the tracks that the filter took after it, and it takes them day by day.
        needed_from = max(start, row.epoch - DAY_S) if row.verdict.estimate else start
        starts[row.object_id, end, horizon] = min(needed_from, starts.get((row.object_id, end, horizon), math.inf))
    blocks = [(*each, start) for each, start in starts.items()]
    block = table_of(blocks, object_id=Text, end=Double, horizon=Double, start=Double)
    until = last_epoch_needed(block.c.object_id, block.c.end, block.c.horizon, settings.smoothing)
    own = tracks.alias()
    window = select(own.c.key).where(own.c.object_id == block.c.object_id, own.c.epoch.between(block.c.start, until))
    needed = window.correlate(block).lateral()
    keys = select(needed.c.key).join_from(block, needed, true())
    stored = db.execute(select(tracks.c.epoch, tracks.c.verdict).where(tracks.c.key.in_(keys)))
    judged = [(row.epoch, row.verdict) for row in stored]
    return smoothed_estimates(judged, settings, (row.key for row in owned))

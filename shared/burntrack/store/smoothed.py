"""Smoothed estimates of blocks that are final, and the tracks that a block's estimates rest on.

A stored block carries a digest of the settings, the engine version, and when each of those tracks' verdicts was
written. It counts only while that still holds. So it can be missing but never stale, and no writer need know of it.
"""

import math
from collections.abc import Iterable

from sqlalchemy import BigInteger, ColumnElement, Connection, LargeBinary, Text, func, literal, select
from sqlalchemy.dialects.postgresql import aggregate_order_by

from burntrack.beliefs.outcomes import Estimate
from burntrack.settings.smoothing import SmoothingSettings
from burntrack.store.database import table_of
from burntrack.store.tables import progress, smoothed_blocks, tracks


def _digest(*parts: ColumnElement[object]) -> ColumnElement[bytes]:
    return func.sha256(func.convert_to(func.concat(*parts), "UTF8"), type_=LargeBinary)


RULES = select(_digest(progress.c.settings, progress.c.engine_version)).correlate(None).scalar_subquery()
"""All that smoothing depends on beside the verdicts."""


def last_epoch_needed(
    object_id: ColumnElement[str], end: ColumnElement[float], horizon: ColumnElement[float], settings: SmoothingSettings
) -> ColumnElement[float]:
    """For a block with this end and horizon (`hindsight.block_of`). Infinite while it has too few later tracks."""
    later = tracks.alias()
    last_of_the_least = (
        select(later.c.epoch)
        .where(later.c.object_id == object_id, later.c.epoch >= end, later.c.figures.is_not(None))
        .order_by(later.c.epoch)
        .offset(settings.lag_tracks - 1)
        .limit(1)
        .correlate_except(later)
        .scalar_subquery()
    )
    return func.greatest(horizon, func.coalesce(last_of_the_least, math.inf))


def verdicts_digest(
    object_id: ColumnElement[str], first: ColumnElement[float], last: ColumnElement[float], rules: ColumnElement[bytes]
) -> ColumnElement[bytes]:
    """Of an object's tracks between two epochs."""
    own = tracks.alias()
    each = func.concat(own.c.key, func.extract("epoch", own.c.revised_at))
    in_order = func.string_agg(each, aggregate_order_by(literal(" "), own.c.key))
    window = own.c.object_id == object_id, own.c.epoch.between(first, last)
    return select(_digest(func.encode(rules, "hex"), in_order)).where(*window).correlate_except(own).scalar_subquery()


def stored_estimates(db: Connection, blocks: Iterable[tuple[str, int]]) -> dict[tuple[str, int], dict[str, Estimate]]:
    """Of those blocks that are stored and still hold, by object and block number, and then by track key."""
    wanted, stored = table_of(list(set(blocks)), object_id=Text, number=BigInteger), smoothed_blocks.c
    holds = stored.digest == verdicts_digest(stored.object_id, stored.first_epoch, stored.last_epoch, RULES)
    same = stored.object_id == wanted.c.object_id, stored.number == wanted.c.number
    found = db.execute(select(stored.object_id, stored.number, stored.estimates).where(*same, holds))
    return {(row.object_id, row.number): row.estimates for row in found}

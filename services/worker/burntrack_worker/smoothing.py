"""The follow-up that smooths each block of an object's tracks once it is final, so that readers need not.

A block is final when the catalog has tracks beyond the next block. Later ones change with every new track, and are left
to be smoothed when they are read. So a new track rewrites no history, and each track is smoothed here about twice.
"""

import math
from datetime import UTC, datetime
from typing import Any

from sqlalchemy import BigInteger, Connection, Row, cast, delete, exists, func, insert, literal, select, true, update
from sqlalchemy.dialects import postgresql

from burntrack.astro.constants import DAY_S
from burntrack.cataloging.hindsight import block_number, block_span, smoothed_estimates
from burntrack.settings.cataloging import Settings
from burntrack.store.smoothed import RULES, last_epoch_needed, verdicts_digest
from burntrack.store.status import HAS_DAYS_TO_COMPUTE
from burntrack.store.tables import progress, smoothed_blocks, smoothing_progress, tracks
from burntrack_worker.session import Session
from burntrack_worker.thinning import newest_day

_blocks, _seen = smoothed_blocks.c, smoothing_progress.c
_LAST_REVISION = select(func.max(tracks.c.revised_at)).scalar_subquery()
_LONG_AGO = datetime.fromtimestamp(0, UTC)
_IS_MARKED = _blocks.digest.is_(None)

IS_DUE = exists().where(_IS_MARKED) | ~exists().where(
    _seen.rules == RULES, _seen.revised_until.is_not_distinct_from(_LAST_REVISION)
)


def smooth_final_blocks(session: Session) -> None:
    """Gives way as soon as there are days to compute."""
    db = session.db
    settings_json, rules = db.execute(select(progress.c.settings, RULES)).one()
    settings = Settings.model_validate_json(settings_json)
    with session.transaction():
        _mark_blocks(db, settings, rules, newest_day(session))
    following = select(_blocks.object_id, _blocks.number).where(
        _IS_MARKED, ~select(HAS_DAYS_TO_COMPUTE).scalar_subquery()
    )
    while block := db.execute(following.limit(1)).first():
        session.process.stop_if_asked()
        _smooth(db, block, settings, rules)


def _mark_blocks(db: Connection, settings: Settings, rules: bytes, today: int) -> None:
    """Those that have become final since the last look, and those with a verdict that was written since."""
    revised_until = db.scalar(select(_LAST_REVISION))
    latest = db.scalar(select(func.max(tracks.c.epoch)).where(tracks.c.object_id.is_not(None), tracks.c.day <= today))
    final_until = -math.inf if latest is None else block_span(block_number(latest, settings) - 1, settings)[0]
    before = db.execute(delete(smoothing_progress).returning(smoothing_progress)).first()
    db.execute(insert(smoothing_progress).values(rules=rules, revised_until=revised_until, final_until=final_until))
    if before is None or before.rules != rules:
        db.execute(delete(smoothed_blocks))
        is_new = true()
    else:
        revised = tracks.c.revised_at > (before.revised_until or _LONG_AGO)
        needed = (
            tracks.c.object_id == _blocks.object_id,
            tracks.c.epoch.between(_blocks.first_epoch, _blocks.last_epoch),
        )
        db.execute(update(smoothed_blocks).where(revised, *needed).values(digest=None))
        is_new = revised | (tracks.c.epoch >= before.final_until)
    number = cast(func.floor(tracks.c.epoch / (settings.smoothing.lag_days * DAY_S)), BigInteger)
    final = tracks.c.object_id.is_not(None), tracks.c.epoch < final_until
    blocks = select(tracks.c.object_id, number).where(*final, is_new).distinct()
    db.execute(postgresql.insert(smoothed_blocks).from_select(["object_id", "number"], blocks).on_conflict_do_nothing())


def _smooth(db: Connection, block: Row[*tuple[Any, ...]], settings: Settings, rules: bytes) -> None:
    """The digest is taken before the verdicts are read, so one that changes in between voids the block."""
    object_id, (start, end, horizon) = literal(block.object_id), block_span(block.number, settings)
    needed = last_epoch_needed(object_id, literal(end), literal(horizon), settings.smoothing)
    until = select(needed.label("epoch")).subquery().c.epoch
    last, digest = db.execute(select(until, verdicts_digest(object_id, literal(start), until, literal(rules)))).one()
    window = tracks.c.object_id == object_id, tracks.c.epoch.between(start, last)
    judged = [(row.epoch, row.verdict) for row in db.execute(select(*tracks.c["epoch", "verdict"]).where(*window))]
    own = (verdict.track_key for epoch, verdict in judged if block_number(epoch, settings) == block.number)
    smoothed = {"digest": digest, "estimates": smoothed_estimates(judged, settings, own)}
    same = _blocks.object_id == object_id, _blocks.number == block.number
    db.execute(update(smoothed_blocks).where(*same).values(first_epoch=start, last_epoch=last, **smoothed))

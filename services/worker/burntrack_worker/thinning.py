"""Bound what is kept for replays. All of it can be computed again, so dropping it changes no result."""

from collections.abc import Sequence
from datetime import UTC, datetime
from functools import partial
from itertools import pairwise

from sqlalchemy import Connection, Table, delete, exists, func, select, text, union_all, update

from burntrack.astro.time import from_calendar
from burntrack.cataloging.days import day_of
from burntrack.store.tables import (
    beliefs,
    checkpoints,
    findings,
    objects,
    progress,
    steps,
    task_results,
    tracks,
    whole_steps,
)
from burntrack_worker.session import Session

# Beyond the recent days, particles are kept this far apart at the least, and this far from the first day.
_BELIEF_SPAN_DAYS = 8
# A day's whole steps are kept together with its particles, and are about this share of the two.
_SHARE_OF_STEPS = 0.1
# Those of which a later day's entry often replaces an earlier one.
_REVISED_TOPICS = ("objects", "sensors", "verdicts", "maneuvers")


def newest_day(session: Session) -> int:
    """Ages count from here. A track that is misdated into the future does not make all others old."""
    today = day_of(from_calendar(datetime.now(UTC).date(), 0.0)) + 1
    latest = session.db.scalar(select(func.max(tracks.c.day)).where(tracks.c.day <= today))
    return today if latest is None else int(latest)


def worth_keeping(days: Sequence[int], newest: int, per_doubling: int, least_span: int = 1) -> set[int]:
    """Of days in rising order, the last of each span, where spans double with age. `least_span` is a power of two.

    Spans are fixed in the calendar and nest, so a day that was dropped is never wanted again.
    """

    def ends_its_span(day: int, following: int) -> bool:
        span = max(1 << max((max(newest - day, 0) // per_doubling).bit_length() - 1, 0), least_span)
        return day // span != following // span

    return {day for day, following in pairwise(days) if ends_its_span(day, following)} | set(days[-1:])


def tidy(session: Session, nights_to_come: int = 0) -> None:
    """Only for the coordinator, between commits. It leaves room for so many more nights like the last one stored."""
    db, config, newest = session.db, session.config, newest_day(session)
    resume_from = db.scalar(select(progress.c.resume_from))
    days = list(db.scalars(select(checkpoints.c.day).order_by(checkpoints.c.day)))
    # During a replay the checkpoint that it would resume from must stay, however old it is.
    passed = [day for day in days if resume_from is None or day < resume_from]
    needless = set(passed) - worth_keeping(passed, newest, config.checkpoints_per_doubling)
    db.execute(delete(checkpoints).where(checkpoints.c.day.in_(needless)))
    if resume_from is None:
        _drop_orphans(db)

    oldest = newest - config.remembered_days + 1
    first_day_within = partial(_first_day_within, db, oldest, newest, nights_to_come)
    answered_from = first_day_within(task_results, config.remembered_bytes)
    db.execute(delete(task_results).where(task_results.c.day < answered_from))
    recent_from = first_day_within(whole_steps, _SHARE_OF_STEPS * config.remembered_bytes)
    # A replay is likeliest to start from these: the one before each recent day, and the last.
    kept = [day for day in days if day not in needless]
    starts = {day for day, following in pairwise(kept) if following >= recent_from} | {*kept[-1:], *passed[-1:]}
    _abridge_steps(db, recent_from, starts)
    # The first orbits serve as well as particles from the first few days.
    first_day = db.scalar(select(func.min(tracks.c.day)))
    spaced = worth_keeping(kept, newest, 1, _BELIEF_SPAN_DAYS)
    _drop_beliefs(db, starts | {day for day in spaced if first_day is None or day - first_day >= _BELIEF_SPAN_DAYS})
    _drop_replaced_findings(db)
    db.execute(update(progress).values(tidy_at=None))


def make_room(session: Session) -> None:
    """Before a large new night, which then takes the place of what it makes needless, and not more disk."""
    tidy(session, nights_to_come=1)
    session.db.execute(text("VACUUM (SKIP_LOCKED, TRUNCATE false) beliefs, whole_steps, task_results"))


def _first_day_within(db: Connection, oldest: int, newest: int, to_come: int, table: Table, most_bytes: float) -> int:
    """The day, not before `oldest`, from which the table's values fit in so many bytes. `newest` always does."""
    sizes = select(table.c.day, func.sum(func.octet_length(table.c.value))).where(table.c.day >= oldest)
    latest_first = db.execute(sizes.group_by(table.c.day).order_by(table.c.day.desc())).all()
    total_bytes = to_come * latest_first[0][1] if latest_first else 0
    for day, size_bytes in latest_first:
        total_bytes += size_bytes
        if total_bytes > most_bytes and day < newest:
            return int(day) + 1
    return oldest


def _drop_orphans(db: Connection) -> None:
    orphans = select(steps.c.key).where(steps.c.day.is_(None))
    db.execute(delete(whole_steps).where(whole_steps.c.key.in_(orphans)))
    db.execute(delete(steps).where(steps.c.day.is_(None)))


def _abridge_steps(db: Connection, recent_from: int, checkpoint_days: set[int]) -> None:
    """Spares the steps that the day after each of these checkpoints is likely to read."""
    keys = func.unnest(checkpoints.c.belief_keys + checkpoints.c.disputed_keys).label("key")
    wanted = select(keys).where(checkpoints.c.day.in_(checkpoint_days)).subquery()
    is_wanted = exists().where(wanted.c.key == whole_steps.c.key)
    db.execute(delete(whole_steps).where(whole_steps.c.day < recent_from, ~is_wanted))


def _drop_beliefs(db: Connection, checkpoint_days: set[int]) -> None:
    wanted = union_all(
        select(func.unnest(checkpoints.c.belief_keys).label("key")).where(checkpoints.c.day.in_(checkpoint_days)),
        select(objects.c.belief_key),
    ).subquery()
    db.execute(delete(beliefs).where(~exists().where(wanted.c.key == beliefs.c.key)))


def _drop_replaced_findings(db: Connection) -> None:
    """A replay starts at a checkpoint, so it can only fall back on an entry that was the latest there."""
    later = findings.alias()
    same = later.c.topic == findings.c.topic, later.c.id == findings.c.id
    replaced_on = select(func.min(later.c.day)).where(*same, later.c.day > findings.c.day).correlate(findings)
    next_checkpoint = select(func.min(checkpoints.c.day)).where(checkpoints.c.day >= findings.c.day).correlate(findings)
    is_needless = replaced_on.scalar_subquery() <= next_checkpoint.scalar_subquery()
    db.execute(
        delete(findings).where(findings.c.topic.in_(_REVISED_TOPICS), findings.c.value.is_not(None), is_needless)
    )

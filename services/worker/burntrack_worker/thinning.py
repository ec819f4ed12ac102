"""Bound what is kept for replays. All of it can be computed again, so dropping it changes no result."""

from collections.abc import Sequence
from datetime import UTC, datetime
from itertools import pairwise

from sqlalchemy import Connection, delete, exists, func, select, union_all, update

from burntrack.astro.time import from_calendar
from burntrack.cataloging.days import day_of
from burntrack.store.tables import beliefs, checkpoints, findings, objects, progress, steps, task_results, tracks
from burntrack_worker.session import Session


def newest_day(session: Session) -> int:
    """Ages count from here. A track that is misdated into the future does not make all others old."""
    today = day_of(from_calendar(datetime.now(UTC).date(), 0.0)) + 1
    latest = session.db.scalar(select(func.max(tracks.c.day)))
    return today if latest is None else min(latest, today)


def worth_keeping(days: Sequence[int], newest: int, per_doubling: int) -> set[int]:
    """Of days in rising order, the last of each span, where spans double with age.

    Spans are fixed in the calendar and nest, so a day that was dropped is never wanted again.
    """

    def ends_its_span(day: int, following: int) -> bool:
        span = 1 << max((max(newest - day, 0) // per_doubling).bit_length() - 1, 0)
        return day // span != following // span

    return {day for day, following in pairwise(days) if ends_its_span(day, following)} | set(days[-1:])


def tidy(session: Session) -> None:
    """Only for the coordinator, between commits."""
    db, newest = session.db, newest_day(session)
    resume_from = db.scalar(select(progress.c.resume_from))
    days = list(db.scalars(select(checkpoints.c.day).order_by(checkpoints.c.day)))
    # During a replay the checkpoint that it would resume from must stay, however old it is.
    passed = [day for day in days if resume_from is None or day < resume_from]
    needless = set(passed) - worth_keeping(passed, newest, session.config.checkpoints_per_doubling)
    db.execute(delete(checkpoints).where(checkpoints.c.day.in_(needless)))
    db.execute(delete(task_results).where(task_results.c.day <= newest - session.config.remembered_days))
    if resume_from is None:
        db.execute(delete(steps).where(steps.c.day.is_(None)))
    _drop_beliefs(db, newest)
    _drop_daily_reports(db)
    db.execute(update(progress).values(tidy_at=None))


def _drop_beliefs(db: Connection, newest: int) -> None:
    wanted = union_all(
        select(func.unnest(checkpoints.c.belief_keys).label("key")),
        select(objects.c.belief_key),
        select(steps.c.key).where(steps.c.day >= newest),
    ).subquery()
    db.execute(delete(beliefs).where(~exists().where(wanted.c.key == beliefs.c.key)))


def _drop_daily_reports(db: Connection) -> None:
    """A replay starts at a checkpoint, so it can only fall back on a report that was the latest there."""
    replaced_on = func.lead(findings.c.day).over(
        partition_by=(findings.c.topic, findings.c.id), order_by=findings.c.day
    )
    daily = select(*findings.primary_key, replaced_on.label("replaced_on"))
    daily_rows = daily.where(findings.c.topic.in_(["objects", "sensors"])).subquery()
    stood_at_checkpoint = exists().where(checkpoints.c.day.between(daily_rows.c.day, daily_rows.c.replaced_on - 1))
    same = (column == daily_rows.c[column.name] for column in findings.primary_key)
    db.execute(delete(findings).where(*same, daily_rows.c.replaced_on.is_not(None), ~stood_at_checkpoint))

"""The coordinator's part in computing stored days afresh: it forgets them first, and lists their maneuvers last.

In between is an ordinary replay. Readers keep each old result until the new one replaces it. Maneuvers and thrust
periods are held back until all the days are done, or a poller would hear each of them suspected and confirmed again.
"""

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from typing import Any

from sqlalchemy import Connection, delete, exists, func, or_, select, update

from burntrack.codec import decode
from burntrack.store import events
from burntrack.store.changes import take_turn
from burntrack.store.database import among
from burntrack.store.events import Event
from burntrack.store.reprocessing import LAST_JUDGED_DAY
from burntrack.store.tables import (
    beliefs,
    checkpoints,
    findings,
    maneuvers,
    objects,
    progress,
    steps,
    task_results,
    whole_steps,
)
from burntrack_worker import kept_ids, plan_events
from burntrack_worker.findings import KIND_BY_TOPIC
from burntrack_worker.kept_ids import Occurrence
from burntrack_worker.publishing import ALARMS, Tell, replace_rows
from burntrack_worker.session import Session

# Before the key of a belief that readers still predict from, and that the filter must not find.
_FORMER = "former:"
# Writers wait while a page is listed.
_PAGE = 200
_STEPS_FORWARD = {("suspected", "confirmed"), ("ongoing", "ended")}


def forget_if_asked(session: Session, first_day: int) -> tuple[int, int | None]:
    """Before a replay from `first_day`. Returns the day to start from, and the last day of a reprocessing under way."""
    asked, until = session.db.execute(select(progress.c.forget_from, progress.c.reprocess_until)).one()
    if asked is None:
        return first_day, until
    with session.transaction() as db:
        _forget(db, asked)
        # A request for earlier days that came meanwhile is left for the next replay.
        taken_up = update(progress).values(
            forget_from=func.nullif(progress.c.forget_from, asked),
            resume_from=min(first_day, asked),
            reprocess_until=LAST_JUDGED_DAY,
            generation=progress.c.generation + 1,
        )
        return min(first_day, asked), db.scalar(taken_up.returning(progress.c.reprocess_until))


def _forget(db: Connection, first_day: int) -> None:
    """Keys name a step's inputs, and neither the code nor the reference tables that it was computed with."""
    for remembered in (checkpoints, task_results):
        db.execute(delete(remembered).where(remembered.c.day >= first_day))
    db.execute(delete(steps).where(or_(steps.c.day >= first_day, steps.c.day.is_(None))))
    db.execute(delete(whole_steps).where(~exists().where(steps.c.key == whole_steps.c.key)))
    is_shown = exists().where(objects.c.belief_key == beliefs.c.key)
    db.execute(delete(beliefs).where(~exists().where(steps.c.key == beliefs.c.key), ~is_shown))
    # So that each object is published again, with its new belief, even if its report comes out the same.
    db.execute(update(findings).where(findings.c.topic == "objects", findings.c.day >= first_day).values(digest=""))
    take_turn(db)
    for key in (beliefs.c.key, objects.c.belief_key):
        is_forgotten = ~exists().where(steps.c.key == key), ~key.startswith(_FORMER)
        db.execute(update(key.table).where(*is_forgotten).values({key: _FORMER + key}))


def finish(session: Session) -> None:
    """Once the replay has passed the last day. Safe to repeat after a crash."""
    alarmed = {object_id for topic in ALARMS for object_id in _list_again(session, topic)}
    ended = update(progress).values(reprocess_from=None, reprocess_until=None, reprocess_cause=None)
    with session.transaction() as db:
        if db.execute(ended.where(progress.c.forget_from.is_(None))).rowcount:
            of_plans = plan_events.of_plans(db, alarmed, db.scalars(select(maneuvers.c.id)).all())
            events.append(db, [*of_plans, Event("catalog.reprocessed", "The catalog has been computed again")])


def _list_again(session: Session, topic: str) -> set[str]:
    """Returns the objects that had an entry, or have one now."""
    db, (column, _, tell) = session.db, ALARMS[topic]

    def listed_now(ids: list[str]) -> Iterable[Any]:
        return db.scalars(select(column).where(among(column.table.c.id, ids)))

    listed = _occurrences(list(db.scalars(select(column.table.c.id))), listed_now)
    found_ids = list(db.scalars(select(findings.c.id).where(findings.c.topic == topic).distinct()))
    found = _occurrences(found_ids, partial(_standing, db, topic))
    public = kept_ids.matched(listed, found, kept_ids.public_ids(db, topic, found_ids))
    with session.transaction():
        kept_ids.store(db, topic, public)

    def publish(versions: dict[str, list[Any]]) -> None:
        with session.transaction():
            take_turn(db)
            events.append(db, replace_rows(db, topic, versions, partial(_without_second_alarm, tell)))

    for page in _pages(sorted({each.id for each in listed}.difference(public.values()))):
        publish({gone: [] for gone in page})
    for page in _pages([each.id for each in found]):
        publish({public[each.id]: [replace(each, id=public[each.id])] for each in _standing(db, topic, page)})
    return {each.object_id for each in (*listed, *found)}


def _without_second_alarm(tell: Tell, before: Any, after: Any) -> Iterable[Event]:
    """One that stood and still stands is only refined, unless its status has gone a step further."""
    statuses = tuple(each.status if each else "retracted" for each in (before, after))
    return tell(before if "retracted" in statuses or statuses in _STEPS_FORWARD else after, after)


def _standing(db: Connection, topic: str, ids: list[str]) -> list[Any]:
    entries = select(findings.c.id, findings.c.value).where(findings.c.topic == topic, among(findings.c.id, ids))
    latest = dict(db.execute(entries.order_by(findings.c.day)).all())
    return [decode(latest[each], KIND_BY_TOPIC[topic]) for each in ids]


def _occurrences(ids: list[str], read: Callable[[list[str]], Iterable[Any]]) -> list[Occurrence]:
    """In time order."""
    found = [Occurrence.of(each) for page in _pages(ids) for each in read(page)]
    return sorted(found, key=lambda each: (each.end, each.id))


def _pages(ids: list[str]) -> list[list[str]]:
    return [ids[first : first + _PAGE] for first in range(0, len(ids), _PAGE)]

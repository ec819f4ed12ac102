"""The days' reports, entry by entry. Of the entries with one id, that of the latest day stands.

A replay replaces the entries of the days that it has passed and leaves the later ones standing until it gets there. So
readers never see the catalog run backwards, and what comes out the same causes no event.

Verdicts are most of what is kept for good, so the one that stands is held by its track's row alone. Its entry here
keeps only the digest, and takes the value back before another verdict replaces it.
"""

from collections import defaultdict
from collections.abc import Container, Iterable
from dataclasses import dataclass, field
from typing import Any, NamedTuple, get_args, get_type_hints
from weakref import WeakKeyDictionary

from sqlalchemy import (
    ColumnElement,
    Connection,
    Integer,
    ScalarSelect,
    Text,
    delete,
    exists,
    select,
    true,
    update,
)

from burntrack.cataloging.reports import Breakup, Report
from burntrack.codec import compressed, decode, encode, fingerprint
from burntrack.store.database import among, append, table_of
from burntrack.store.findings import standing_findings
from burntrack.store.tables import FIRST_DAY, LAST_DAY, findings, tracks
from burntrack_worker.day_batch import DayBatch

KIND_BY_TOPIC = {topic: get_args(entries)[1] for topic, entries in get_type_hints(Report).items()}


class Subject(NamedTuple):
    topic: str
    """A field of `Report`."""
    id: str


_Place = tuple[str, str, int]
"""An entry's topic, id and day."""

_digests: WeakKeyDictionary[object, str] = WeakKeyDictionary()


@dataclass
class Revision:
    """How a batch of days differs from what is stored for those days."""

    added: list[dict[str, Any]] = field(default_factory=list)
    dropped: list[_Place] = field(default_factory=list)
    """Also those that are added anew."""
    versions: dict[str, dict[str, list[Any]]] = field(default_factory=lambda: defaultdict(dict))
    """By topic and id, the values that stand one after another from now on. Empty: it no longer exists."""
    breakups_before: dict[str, Breakup] = field(default_factory=dict)
    """Those that stood until now, if any has changed. They have no table in which to look that up later."""

    def write(self, db: Connection) -> None:
        if self.dropped:
            gone = table_of(self.dropped, topic=Text, id=Text, day=Integer)
            db.execute(delete(findings).where(*(findings.c[column.name] == column for column in gone.c)))
        if judged := [key for key, each in self.versions["verdicts"].items() if each]:
            handed_over, of_track = _handed_over(judged), findings.c.id == tracks.c.key
            db.execute(update(findings).where(handed_over, of_track).values(value=tracks.c.verdict))
            db.execute(delete(findings).where(handed_over))
        append(db, findings, self.added)


def compare(db: Connection, batch: DayBatch) -> Revision:
    """By digests, so that an entry which came out the same is neither read nor written."""
    if batch.pending_keys:
        # A track that was left out has lost its verdict.
        db.execute(delete(findings).where(_handed_over(batch.pending_keys)))
    found, stored, revision = _entries(batch), _stored_digests(db, batch), Revision()
    # A restored track may come out just as before, and must still be told its verdict.
    pending = {Subject("verdicts", key) for key in batch.pending_keys}
    differing = [place for place, value in found.items() if _digest(value) != stored.get(place)]
    concerned = pending | {Subject(*place[:2]) for place in (*differing, *(stored.keys() - found.keys()))}
    new, old = _by_subject(found, concerned), _by_subject(stored, concerned)
    changed = sorted(new.keys() | old.keys())
    for subject in changed:
        entries, digests = new.get(subject, {}), old.get(subject, {})
        added = [
            subject._asdict() | {"day": day, "digest": _digest(value), "value": compressed(encode(value))}
            for day, value in entries.items()
            if _digest(value) != digests.get(day)
        ]
        dropped = [(*subject, day) for day in digests if day not in entries or _digest(entries[day]) != digests[day]]
        revision.added += added
        revision.dropped += dropped
    elsewhere = _latest_elsewhere(db, batch, changed, new)
    for subject in changed:
        other_day, other = elsewhere.get(subject, (batch.after_day, None))
        if other_day > batch.last_day and subject not in pending:
            continue
        if other_day > batch.last_day or subject not in new:
            versions = [] if other is None else [decode(other, KIND_BY_TOPIC[subject.topic])]
        else:
            # Those before the one that stood until now are history, which pollers have been told.
            since = min(max(old.get(subject, [batch.after_day])), max(new[subject]))
            versions = [value for day, value in new[subject].items() if day >= since]
        revision.versions[subject.topic][subject.id] = versions
    if revision.versions["breakups"]:
        revision.breakups_before = standing_findings(db, "breakups", Breakup)
    return revision


def _digest(value: object) -> str:
    """Each pass over a day meets most values again."""
    if (digest := _digests.get(value)) is None:
        digest = _digests[value] = fingerprint(value)
    return digest


def _entries(batch: DayBatch) -> dict[_Place, object]:
    return {
        (topic, entry_id, day): value
        for day, report in batch.reports
        for topic in KIND_BY_TOPIC
        for entry_id, value in getattr(report, topic).items()
    }


def _stored_digests(db: Connection, batch: DayBatch) -> dict[_Place, str]:
    within = findings.c.day.between(batch.after_day + 1, batch.last_day)
    rows = db.execute(select(*findings.c["topic", "id", "day", "digest"]).where(within)).all()
    return {(topic, entry_id, day): digest for topic, entry_id, day, digest in rows}


def _by_subject(by_place: dict[_Place, Any], subjects: Container[object]) -> dict[Subject, dict[int, Any]]:
    """Those of these subjects, each by day."""
    found: dict[Subject, dict[int, Any]] = {}
    for (topic, entry_id, day), value in by_place.items():
        if (topic, entry_id) in subjects:
            found.setdefault(Subject(topic, entry_id), {})[day] = value
    return found


def _latest_elsewhere(
    db: Connection, batch: DayBatch, subjects: list[Subject], renewed: Container[Subject]
) -> dict[Subject, tuple[int, bytes]]:
    """For each subject, its latest entry outside the batch. For a `renewed` one, only later entries count."""
    rows = [(*each, batch.last_day if each in renewed else FIRST_DAY) for each in subjects]
    if not (rows := [row for row in rows if row[-1] < LAST_DAY]):
        return {}
    wanted = table_of(rows, topic=Text, id=Text, after=Integer)
    outside = findings.c.day > wanted.c.after, ~findings.c.day.between(batch.after_day + 1, batch.last_day)
    same = findings.c.topic == wanted.c.topic, findings.c.id == wanted.c.id
    latest = (
        select(*findings.c["day", "value"]).where(*same, *outside).order_by(findings.c.day.desc()).limit(1).lateral()
    )
    found = db.execute(
        select(wanted.c.topic, wanted.c.id, latest.c.day, latest.c.value).join_from(wanted, latest, true())
    )
    return {Subject(row.topic, row.id): (row.day, row.value) for row in found}


def hand_over_verdicts(db: Connection, track_keys: Iterable[str]) -> None:
    """Once these tracks' rows hold the verdicts that stand."""
    later = findings.alias()
    is_replaced = exists().where(later.c.topic == "verdicts", later.c.id == findings.c.id, later.c.day > findings.c.day)
    own = findings.c.topic == "verdicts", among(findings.c.id, track_keys)
    db.execute(update(findings).where(*own, ~is_replaced).values(value=None))


def _handed_over(track_keys: Iterable[str]) -> ColumnElement[bool]:
    return (findings.c.topic == "verdicts") & among(findings.c.id, track_keys) & findings.c.value.is_(None)


def standing(topic: str, entry_id: ColumnElement[str]) -> ScalarSelect[bytes]:
    """The stored value, which the server can copy or compare without its being sent again."""
    entries = select(findings.c.value).where(findings.c.topic == topic, findings.c.id == entry_id)
    return entries.order_by(findings.c.day.desc()).limit(1).scalar_subquery()

"""Maneuvers and thrust periods keep the ids that users know when the catalog is computed afresh.

The filter makes an id from the track that raised the alarm, and another engine or other settings may raise it a track
earlier or later. So an entry has the id under which it was *found*, and a *public* one, which is mostly the same.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass

from sqlalchemy import Connection, delete, select

from burntrack.astro.constants import DAY_S
from burntrack.beliefs.outcomes import Maneuver, ThrustPeriod
from burntrack.codec import fingerprint
from burntrack.store.database import among, append
from burntrack.store.tables import kept_ids

# A burn just beside a night's tracks may be placed on either side of them. No operator repeats one so soon.
_NEAR_S = 0.5 * DAY_S
# Spans that share less only meet at a track, whose epoch moves with its sensor's clock.
_LEAST_OVERLAP_S = 60.0


@dataclass(frozen=True)
class Occurrence:
    """As much of a maneuver or a thrust period as it takes to know it again."""

    id: str
    object_id: str
    retracted: bool
    kind: str
    start: float
    end: float

    @staticmethod
    def of(found: Maneuver | ThrustPeriod) -> "Occurrence":
        if isinstance(found, Maneuver):
            kind, span = str(found.kind), (min(found.earliest, found.span[0]), max(found.latest, found.span[1]))
        else:
            kind, span = "thrust", (found.start, found.end)
        return Occurrence(found.id, found.object_id, found.status == "retracted", kind, *span)

    def may_be(self, other: "Occurrence") -> bool:
        """Within one gap between tracks any two readings are of the same change of orbit; beyond it, only like ones."""
        overlap_s = min(self.end, other.end) - max(self.start, other.start)
        alike = self.kind == other.kind or "other" in (self.kind, other.kind)
        return overlap_s > (-_NEAR_S if alike else _LEAST_OVERLAP_S)


def matched(
    listed: Iterable[Occurrence], found: Collection[Occurrence], until_now: Mapping[str, str]
) -> dict[str, str]:
    """A public id of its own for each found id: that of the listed entry which it repeats, if any.

    `until_now` are the public ids that the found ones would have had.
    """
    of_object = defaultdict(list)
    for old in listed:
        if not old.retracted:
            of_object[old.object_id].append(old)
    pairs = sorted(
        (old.kind != new.kind, old.id != until_now[new.id], _distance_s(old, new), (new.id, old.id))
        for new in found
        for old in of_object[new.object_id]
        if not new.retracted and (old.id == until_now[new.id] or old.may_be(new))
    )
    public, taken = dict[str, str](), set[str]()
    for found_id, public_id in [*(each[-1] for each in pairs), *((each.id, until_now[each.id]) for each in found)]:
        if found_id not in public and public_id not in taken:
            public[found_id] = public_id
            taken.add(public_id)
    for each in found:
        while each.id not in public:
            if (spare := _spare_id(each.id, len(taken))) not in taken:
                public[each.id] = spare
            taken.add(spare)
    return public


def public_ids(db: Connection, topic: str, found_ids: Collection[str]) -> dict[str, str]:
    """`topic` is a field of `Report`."""
    if not found_ids:
        return {}
    involved = among(kept_ids.c.found_id, found_ids) | among(kept_ids.c.public_id, found_ids)
    rows = db.execute(select(*kept_ids.c["found_id", "public_id"]).where(kept_ids.c.topic == topic, involved))
    kept: dict[str, str] = dict(rows.all())
    taken = set(kept.values())
    return {each: kept.get(each) or (_spare_id(each) if each in taken else each) for each in found_ids}


def store(db: Connection, topic: str, public: Mapping[str, str]) -> None:
    db.execute(delete(kept_ids).where(kept_ids.c.topic == topic))
    rows = [{"topic": topic, "found_id": found, "public_id": own} for found, own in public.items() if found != own]
    append(db, kept_ids, rows)


def _distance_s(one: Occurrence, other: Occurrence) -> float:
    return abs(one.start - other.start) + abs(one.end - other.end)


def _spare_id(found_id: str, attempt: int = 0) -> str:
    """For an entry whose found id is another's public one."""
    return fingerprint(found_id, attempt)[:16]

"""Days that are committed together, and the record of the checkpoints, tasks and steps that they rest on.

That record is how `thinning` can tell what no day needs any more.
"""

from dataclasses import dataclass, field

from sqlalchemy import Connection, Integer, Text, delete, or_, select, update

from burntrack.cataloging.pipeline import CatalogState
from burntrack.cataloging.reports import Report
from burntrack.codec import compressed, encode
from burntrack.store.database import among, append, table_of
from burntrack.store.tables import checkpoints, steps, task_results


@dataclass
class DayBatch:
    """All days after `after_day` up to `last_day`. It replaces whatever an earlier run left for them."""

    after_day: int
    last_day: int
    reports: list[tuple[int, Report]] = field(default_factory=list)
    pending_keys: list[str] = field(default_factory=list)
    """Of the tracks that were waiting for a verdict."""
    states: dict[int, CatalogState] = field(default_factory=dict)
    """The checkpoints, by day."""
    belief_keys: set[str] = field(default_factory=set)
    """Those that the states name."""
    tasks: set[tuple[int, str]] = field(default_factory=set)
    """Each one's day and key."""
    step_days: dict[str, int] = field(default_factory=dict)
    """For each step that these days rest on, the first of them that does."""

    def rests_on(self, day: int, step_keys: set[str]) -> None:
        self.step_days.update(dict.fromkeys(step_keys.difference(self.step_days), day))


def remember(db: Connection, batch: DayBatch) -> None:
    _replace_checkpoints(db, batch)
    _drop_unused_answers(db, batch)
    _claim_steps(db, batch)


def _replace_checkpoints(db: Connection, batch: DayBatch) -> None:
    db.execute(delete(checkpoints).where(checkpoints.c.day.between(batch.after_day + 1, batch.last_day)))
    rows = [
        {
            "day": day,
            "state": compressed(encode(state)),
            "belief_keys": list(state.belief_keys()),
            "disputed_keys": list({each.step_key for cluster in state.clusters for each in cluster.associations()}),
        }
        for day, state in batch.states.items()
    ]
    append(db, checkpoints, rows)


def _drop_unused_answers(db: Connection, batch: DayBatch) -> None:
    within = task_results.c.day.between(batch.after_day + 1, batch.last_day)
    stored = {(row.day, row.key) for row in db.execute(select(*task_results.c["day", "key"]).where(within))}
    unused = stored.difference(batch.tasks)
    for day in {day for day, _ in unused}:
        keys = among(task_results.c.key, (key for of_day, key in unused if of_day == day))
        db.execute(delete(task_results).where(task_results.c.day == day, keys))


def _claim_steps(db: Connection, batch: DayBatch) -> None:
    """A step belongs to the first day that rests on it. One that has no day when the replay ends is an orphan."""
    within = steps.c.day.between(batch.after_day + 1, batch.last_day)
    stored: dict[str, int] = dict(db.execute(select(steps.c.key, steps.c.day).where(within)).all())
    if unused := stored.keys() - batch.step_days.keys():
        db.execute(update(steps).where(among(steps.c.key, unused)).values(day=None))
    if not (elsewhere := [(key, day) for key, day in batch.step_days.items() if stored.get(key) != day]):
        return
    used = table_of(elsewhere, key=Text, day=Integer)
    misplaced = or_(steps.c.day.is_(None), (steps.c.day > batch.after_day) & (steps.c.day != used.c.day))
    db.execute(update(steps).where(steps.c.key == used.c.key, misplaced).values(day=used.c.day))

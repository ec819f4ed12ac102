from concurrent.futures import ThreadPoolExecutor

import pytest
from sqlalchemy import select

from burntrack.store.changes import changing
from burntrack.store.events import Event
from burntrack.store.tables import events, progress


def test_the_earliest_day_is_marked_and_only_the_first_change_wakes(engine):
    woke = []
    for day in (None, 20, 10, 30):
        with changing(engine) as change:
            change.affects(day)
        woke.append(change.needs_wake)
    with engine.connect() as db:
        assert db.scalar(select(progress.c.changed_from)) == 10
    assert woke == [False, True, False, False]


def test_a_poller_misses_nothing_of_racing_writers(engine):
    def write(name):
        for number in range(25):
            with changing(engine) as change:
                change.events += [Event("settings.changed", f"{name} {number} {part}") for part in range(2)]

    seen, cursor, finished = [], 0, False
    with ThreadPoolExecutor(4) as pool, engine.connect() as db:
        writers = [pool.submit(write, name) for name in "abcd"]
        while not finished:
            finished = all(writer.done() for writer in writers)
            for row in db.execute(select(events).where(events.c.id > cursor).order_by(events.c.id)):
                seen.append(row.summary)
                cursor = row.id
    assert len(set(seen)) == len(seen) == 200


def test_a_change_that_fails_leaves_nothing(engine):
    def fail():
        with changing(engine) as change:
            change.db.execute(progress.update().values(resume_from=1))
            change.affects(5)
            raise KeyError

    with pytest.raises(KeyError):
        fail()
    with engine.connect() as db:
        assert db.execute(select(progress.c.changed_from, progress.c.resume_from)).one() == (None, None)

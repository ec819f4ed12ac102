"""A catalog that outgrows the disk allowed for replays."""

import pytest
from sqlalchemy import delete, func, select

from burntrack.store import tables
from burntrack.store.database import append
from burntrack_worker import replay, thinning
from tests.support.api import fleet, offline


def test_only_the_latest_day_stays_whole_and_a_late_track_still_gives_the_same_bits(start, monkeypatch):
    monkeypatch.setattr(replay, "_LARGE_NIGHT_TRACKS", 1)
    api, bodies = start(remembered_bytes=0, tidy_interval_s=0, belief_cache_bytes=0), fleet(16)
    late = bodies["tracks"][9]
    api.submit(**bodies | {"tracks": [track for track in bodies["tracks"] if track is not late]})
    api.settle()
    with api.engine.connect() as db:
        assert db.scalar(select(func.count(tables.task_results.c.day.distinct()))) == 1
        verdicts = select(tables.findings.c.value).where(tables.findings.c.topic == "verdicts")
        assert db.scalars(verdicts).all().count(None) == 15
        named = set(db.scalars(select(func.unnest(tables.checkpoints.c.belief_keys))))
        assert set(db.scalars(select(tables.beliefs.c.key))) < named
    assert api.count(tables.whole_steps) < api.count(tables.steps) / 2
    api.submit(tracks=[late])
    same = api.settle() == offline(bodies)
    assert same


@pytest.mark.parametrize(("span_days", "keeps_old"), [(2, True), (8, False)])
def test_old_particles_are_kept_only_a_whole_span_after_the_first_day(start, monkeypatch, span_days, keeps_old):
    monkeypatch.setattr(thinning, "_BELIEF_SPAN_DAYS", span_days)
    api = start(remembered_bytes=0, tidy_interval_s=0)
    api.submit(**fleet(16))
    api.settle()
    checkpoints = tables.checkpoints.c
    with api.engine.connect() as db:
        stored = set(db.scalars(select(tables.beliefs.c.key)))
        *older, before_last, last = db.scalars(select(checkpoints.belief_keys).order_by(checkpoints.day))
    assert older
    assert bool(stored - {*before_last, *last}) == keeps_old


def test_room_is_made_for_a_night_like_the_last(start):
    api, results = start(remembered_bytes=300), tables.task_results
    api.submit(**fleet(1))
    api.settle()
    with api.process.session() as session:
        newest, size_bytes = thinning.newest_day(session), api.config.remembered_bytes // 3
        session.db.execute(delete(results))
        append(session.db, results, [{"day": newest - age, "key": "", "value": bytes(size_bytes)} for age in (1, 2, 3)])
        thinning.tidy(session)
        assert api.count(results) == 3
        thinning.make_room(session)
        assert set(session.db.scalars(select(results.c.day))) == {newest - 1, newest - 2}

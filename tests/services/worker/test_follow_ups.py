import pytest
from sqlalchemy import func, select, true, update

from burntrack.store import locks
from burntrack.store.locks import Lock
from burntrack.store.tables import follow_up_attempts
from burntrack_cli.processes import wait_until
from burntrack_worker.follow_ups import FollowUp
from tests.support.api import fleet


def test_a_follow_up_waits_for_the_days_and_for_another_process_that_runs_it(api):
    follow_up = FollowUp("test", Lock.SMOOTHING, true(), lambda session: None)
    api.submit(**fleet(1))
    assert not follow_up.run_if_due(api.process)
    api.settle()
    with api.engine.begin() as db:
        locks.lock_until_commit(db, follow_up.lock)
        assert not follow_up.run_if_due(api.process)
    assert follow_up.run_if_due(api.process)
    assert api.count(follow_up_attempts) == 0


def test_one_that_keeps_dying_is_tried_ever_more_seldom(api):
    def die(session):
        raise SystemExit

    follow_up = FollowUp("test", Lock.SMOOTHING, true(), die)
    api.settle()
    with api.engine.execution_options(isolation_level="AUTOCOMMIT").connect() as db:
        for _ in range(7):
            db.execute(update(follow_up_attempts).values(next_at=func.now()))
            with pytest.raises(SystemExit):
                wait_until(lambda: follow_up.run_if_due(api.process), 60)  # The server frees the last one's lock.
        assert 32 < db.scalar(select(follow_up_attempts.c.next_at - func.now())).total_seconds() <= 64
        assert not db.scalar(select(follow_up.is_wanted))

from dataclasses import replace
from datetime import timedelta

import pytest
from sqlalchemy import func, insert, select, true, update

from burntrack.store import locks
from burntrack.store.locks import Lock
from burntrack.store.tables import follow_up_attempts, workers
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


def test_one_that_keeps_dying_is_tried_ever_more_seldom_and_is_a_warning_until_it_succeeds(api):
    def die(session):
        raise SystemExit

    def warnings():
        return [each for each in api.get("status")["faults"] if each["code"] == "follow_up_failing"]

    follow_up = FollowUp("test", Lock.SMOOTHING, true(), die)
    api.settle()
    with api.engine.execution_options(isolation_level="AUTOCOMMIT").connect() as db:
        db.execute(insert(workers).values(id="w", processes=1, expires_at=func.now() + timedelta(hours=1)))
        for earlier in range(7):
            assert bool(warnings()) == (earlier > 4)
            db.execute(update(follow_up_attempts).values(next_at=func.now()))
            with pytest.raises(SystemExit):
                wait_until(lambda: follow_up.run_if_due(api.process), 60)  # The server frees the last one's lock.
        assert 32 < db.scalar(select(follow_up_attempts.c.next_at - func.now())).total_seconds() <= 64
        assert not db.scalar(select(follow_up.is_wanted))
        (warning,) = warnings()
        assert "test has failed 6 times" in warning["detail"]
        assert not warning["stops_work"]
        db.execute(update(follow_up_attempts).values(next_at=func.now()))
        assert wait_until(lambda: replace(follow_up, run=lambda session: None).run_if_due(api.process), 60)
    assert warnings() == []

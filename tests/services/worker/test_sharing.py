"""Handing work to another process, with a thread in that role, on the real locks and the real result backend."""

import threading
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta

import pytest
from sqlalchemy import func, insert, text

from burntrack.store.tables import workers
from burntrack_cli.processes import wait_until
from burntrack_worker import sharing
from burntrack_worker.shared_work import SHARED, Answer, Context


class Letters:
    """Work whose owner lets a helper act once, as soon as the batches are sent."""

    items, is_task = tuple("abcd"), False

    def __init__(self, helper=None):
        self.helper, self.done_by = helper, {}

    def run_here(self, index):
        if self.helper and not self.done_by:
            self.helper()
        self.done_by[index] = "owner"

    def take(self, index, answer):
        self.done_by[index] = answer.result.decode()

    def prepare_to_share(self):
        return Context("{}", 0)


def served():
    return [Answer(b"helper")]


def raising():
    raise ArithmeticError


def dying():
    raise SystemExit


@pytest.fixture
def sent(api, monkeypatch):
    """The ids of the tasks."""
    task_ids = []
    monkeypatch.setitem(SHARED, str, "letters")
    monkeypatch.setattr(api.process.broker, "send", lambda *_, task_id, argsrepr: task_ids.append(task_id))
    return task_ids


def run(api, work, processes):
    with api.engine.begin() as db:
        db.execute(insert(workers).values(id="w", processes=processes, expires_at=func.now() + timedelta(hours=1)))
    with api.process.session() as session:
        try:
            sharing.run_all(session, work)
        finally:
            own = "SELECT count(*) FROM pg_locks WHERE locktype = 'advisory' AND pid = pg_backend_pid()"
            assert session.db.scalar(text(own)) == 1, "a batch's lock was kept"
    return [work.done_by[index] for index in range(4)]


def help_once(api, task_id, serve):
    with api.process.session() as session:
        return sharing.run_if_wanted(session, task_id, serve)


def test_without_an_idle_process_nothing_is_sent(api, sent):
    assert (run(api, Letters(), processes=1), sent) == (["owner"] * 4, [])


def test_a_kind_without_a_celery_task_stays_with_its_owner(api, sent, monkeypatch):
    monkeypatch.delitem(SHARED, str)
    assert (run(api, Letters(), processes=2), sent) == (["owner"] * 4, [])


@pytest.mark.parametrize(("serve", "second"), [(served, "helper"), (raising, "owner"), (dying, "owner")])
def test_the_owner_runs_what_nobody_finished(api, sent, serve, second):
    with ThreadPoolExecutor(1) as pool:
        work = Letters(lambda: pool.submit(help_once, api, sent[0], serve).exception())
        assert run(api, work, processes=2) == ["owner", second, "owner", "owner"]


def test_the_owner_runs_a_batch_whose_result_the_broker_lost(api, sent):
    def help_in_vain():
        assert help_once(api, sent[0], served)
        assert api.process.broker.take_result(sent[0])

    assert run(api, Letters(help_in_vain), processes=2) == ["owner"] * 4


def test_the_owner_waits_for_a_running_batch_and_a_second_delivery_does_not_run_it(api, sent):
    started = threading.Event()

    def slow():
        started.set()
        assert wait_until(lambda: len(work.done_by) == 3, 60)
        return served()

    def start_helper():
        pool.submit(help_once, api, sent[0], slow)
        assert started.wait(60)
        assert not help_once(api, sent[0], raising)

    with ThreadPoolExecutor(1) as pool:
        assert run(api, work := Letters(start_helper), processes=2) == ["owner", "helper", "owner", "owner"]


@pytest.mark.parametrize("owner_fails", [False, True])
def test_a_message_that_outlives_the_work_is_dropped(api, sent, owner_fails):
    if owner_fails:
        with pytest.raises(ArithmeticError):
            run(api, Letters(raising), processes=2)
    else:
        run(api, Letters(), processes=2)
    assert [help_once(api, task_id, raising) for task_id in sent] == [False] * 3

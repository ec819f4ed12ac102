"""Handing work to another process, with a thread in that role."""

import time
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta

import pytest
from sqlalchemy import func, insert

from burntrack.store.tables import jobs as job_rows
from burntrack.store.tables import workers
from burntrack_worker import jobs
from burntrack_worker.jobs import Answer, Context


class Letters:
    """Work whose owner lets a helper act once, as soon as the jobs are on offer."""

    items, is_task = tuple("abcd"), False

    def __init__(self, helper=None):
        self.helper, self.done_by, self.shared = helper, {}, False

    def run_here(self, index):
        if self.shared and not self.done_by:
            self.helper()
        self.done_by[index] = "owner"

    def take(self, index, answer):
        self.done_by[index] = answer.result.decode()

    def prepare_to_share(self):
        self.shared = True
        return Context("{}", 0)


def served(session, request):
    return [Answer(b"helper") for _ in request.batch]


def raising(session, request):
    raise ArithmeticError


def dying(session, request):
    raise SystemExit


def run(api, work, processes):
    with api.engine.begin() as db:
        db.execute(insert(workers).values(id="w", processes=processes, expires_at=func.now() + timedelta(hours=1)))
    with api.process.session() as session:
        jobs.run_all(session, work, served)
    assert api.count(job_rows) == 0
    return [work.done_by[index] for index in range(4)]


def help_once(api, serve):
    with api.process.session() as session:
        return jobs.help_out(session, serve)


def test_without_an_idle_process_nothing_is_offered(api):
    work = Letters()
    assert run(api, work, processes=1) == ["owner"] * 4
    assert not work.shared


@pytest.mark.parametrize(("serve", "second"), [(served, "helper"), (raising, "owner"), (dying, "owner")])
def test_the_owner_runs_what_nobody_finished(api, serve, second):
    with ThreadPoolExecutor(1) as pool:
        work = Letters(lambda: pool.submit(help_once, api, serve).exception())
        assert run(api, work, processes=2) == ["owner", second, "owner", "owner"]


def test_the_owner_waits_for_a_job_that_is_claimed(api):
    with ThreadPoolExecutor(2) as pool:
        claimed = []

        def slow(session, request):
            claimed.append(request)
            while len(work.done_by) < 3:
                time.sleep(0.005)
            return served(session, request)

        def start_helper():
            helper = pool.submit(help_once, api, slow)
            while not (claimed or helper.done()):
                time.sleep(0.005)

        work = Letters(start_helper)
        assert run(api, work, processes=2) == ["owner", "helper", "owner", "owner"]


def test_the_owner_runs_jobs_that_were_cleared_away(api):
    def clear():
        with api.process.session() as session:
            jobs.clear(session)

    assert run(api, Letters(clear), processes=2) == ["owner"] * 4

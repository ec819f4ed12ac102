"""The database fails while a worker is on a track. Afterwards the same worker goes on, and no track is blamed."""

import time
from contextlib import ExitStack

import pytest

from tests.support.disks import filled, small_disk
from tests.support.processes import frozen
from tests.support.system import Up, eventually
from tests.support.trial import Trial, wired

STEP_LIMIT_S = 4.0


@pytest.fixture(scope="module")
def trial(tmp_path_factory):
    wires, scratch = tmp_path_factory.mktemp("wires"), tmp_path_factory.mktemp("database")
    limits = {"SWEEP_INTERVAL_S": "0.2", "SILENCE_LIMIT_S": "1", "STEP_LIMIT_S": str(STEP_LIMIT_S), "ATTEMPTS": "1"}
    variables = wired(wires) | {f"BURNTRACK_{name}": value for name, value in limits.items()}
    (scratch / "data").mkdir()
    with small_disk(scratch / "data"), Up(scratch, **variables) as system:
        yield Trial(system, wires)


@pytest.fixture(autouse=True)
def the_same_pool_goes_on(trial):
    trial.assert_as_offline()
    trial.system.await_ready()
    pool = trial.system.processes("worker")
    yield
    trial.assert_as_offline()
    assert trial.system.processes("worker") == pool
    assert trial.system.sql("SELECT failed_attempts, stalled_by FROM progress") == [(0, None)]


def await_complaint(trial, fault):
    def has_complained():
        return any("was broken off" in line and fault in line for line in trial.system.log.read_text().splitlines())

    eventually(has_complained, f"a task has met {fault}")


def test_it_freezes_for_longer_than_a_step_may_take(trial):
    with trial.mid_task():
        with frozen(trial.system.processes("postgres")):
            time.sleep(STEP_LIMIT_S + 1.0)
        time.sleep(0.5)  # The watchdog looks again, and finds the step still running.


def test_it_turns_read_only(trial):
    with trial.system.connect(autocommit=True) as db:
        with trial.mid_task():
            db.execute("ALTER SYSTEM SET default_transaction_read_only = on")
            db.execute("SELECT pg_reload_conf()")
            eventually(lambda: trial.system.sql("SHOW transaction_read_only") == [("on",)], "it is read-only")
        await_complaint(trial, "database_read_only")
        db.execute("ALTER SYSTEM RESET default_transaction_read_only")
        db.execute("SELECT pg_reload_conf()")


def test_its_disk_fills_up(trial):
    with ExitStack() as disk:
        with trial.mid_task():
            trial.submit(*(trial.next_track() for _ in range(8)))
            disk.enter_context(filled(trial.system.folder.path))
        await_complaint(trial, "database_full")

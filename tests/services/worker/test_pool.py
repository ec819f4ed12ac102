"""Real Celery processes on the real broker. They are spawned, as on macOS; those of `tests/system` are forked."""

import json
import os
import subprocess
import sys
import threading
import time
from contextlib import contextmanager
from pathlib import Path

from celery import Celery

from burntrack_worker.follow_ups import FOLLOW_UPS
from burntrack_worker.shared_work import SHARED
from tests.support.api import fleet, offline

ROOT = Path(__file__).parents[3]


def wait_for(api, worker, condition):
    deadline = time.monotonic() + 120
    while not condition(status := api.get("status")):
        assert worker.poll() is None
        assert time.monotonic() < deadline, status
        time.sleep(0.05)


@contextmanager
def monitored(celery):
    """Yields Celery's own picture of the tasks, as it builds it from their events."""
    state, listening = celery.events.State(), threading.Event()
    with celery.connection() as connection:
        receiver = celery.events.Receiver(connection, handlers={"*": state.event})
        receiver.on_consume_ready = lambda *_, **__: listening.set()
        listener = threading.Thread(target=lambda: list(receiver.consume()))
        listener.start()
        try:
            assert listening.wait(60)
            yield state
        finally:
            receiver.should_stop = True
            listener.join()


def test_a_spawned_pool_shares_the_work_in_sight_of_celery_survives_a_deadly_track_and_stops_cleanly(api, tmp_path):
    deadly = fleet()["tracks"][-1]
    given = {
        "DATABASE_URL": api.config.database_url,
        "BROKER_URL": api.config.broker_url,
        "LEAST_SHARED_WORK_S": "0",
        "ATTEMPTS": "1",
        "CRASH_RETRIES": "0",
        "SWEEP_INTERVAL_S": "0.2",
    }
    environment = os.environ | {f"BURNTRACK_{name}": value for name, value in given.items()}
    environment["CELERY_BROKER_URL"] = f"redis+socket://{tmp_path}/another-programs.sock"
    command = [sys.executable, "-m", "tests.services.worker.pool", "spawn", deadly["track_id"]]
    with (
        Celery(broker=api.config.broker_url, set_as_current=False) as celery,
        monitored(celery) as seen,
        (tmp_path / "log").open("w") as log,
        subprocess.Popen(command, cwd=ROOT, env=environment, stderr=log) as worker,
    ):
        try:
            wait_for(api, worker, lambda status: status["worker_processes"] == 2)
            assert api.client.get("/readyz").json()["status"] == "ready"
            (registered,) = celery.control.inspect(limit=1, timeout=60).registered("time_limit", "max_retries").values()
            long_ones = "burntrack.coordinate", *(each.name for each in FOLLOW_UPS)
            limits = dict.fromkeys(SHARED.values(), 600.0) | dict.fromkeys(long_ones, 3600.0)
            assert registered == [f"{name} [time_limit={limits[name]} max_retries=3]" for name in sorted(limits)]

            # With one object the other process is free for the sampling of its burn, and with two for a group.
            keeper_alone = [track for track in fleet(13)["tracks"] if track["object"] == "KEEPER"]
            api.submit(**fleet() | {"tracks": keeper_alone})
            wait_for(api, worker, lambda status: status["idle"])
            api.submit(**fleet(-1))
            wait_for(api, worker, lambda status: status["idle"])
            identical = api.get("result") == offline(fleet(-1))
            assert identical

            api.submit(tracks=[deadly])
            wait_for(api, worker, lambda status: status["idle"])
            assert "died" in api.get(f"tracks/{deadly['track_id']}")["reason"]
            worker.terminate()
            assert worker.wait(120) == 0
        finally:
            worker.kill()
    done = {task.name for task in seen.tasks.values() if task.result == "'done'"}
    assert done >= {"burntrack.coordinate", "burntrack.tracking.track_groups", "burntrack.mcmc.sample_control"}
    assert api.get("status")["worker_processes"] == 0
    lines = [json.loads(line) for line in (tmp_path / "log").read_text().splitlines()]
    assert any(line.get("object_id") == "KEEPER" and line.get("track") for line in lines)

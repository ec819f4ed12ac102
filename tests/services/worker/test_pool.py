"""Real Celery processes on the real broker."""

import json
import os
import subprocess
import sys
import time
from pathlib import Path

from tests.support.api import fleet, offline

ROOT = Path(__file__).parents[3]


def wait_for(api, worker, condition):
    deadline = time.monotonic() + 120
    while not condition(status := api.get("status")):
        assert worker.poll() is None
        assert time.monotonic() < deadline, status
        time.sleep(0.05)


def test_a_pool_shares_the_work_survives_a_deadly_track_and_stops_cleanly(api, tmp_path):
    bodies = fleet()
    deadly = bodies["tracks"][-1]
    given = {
        "DATABASE_URL": api.config.database_url,
        "BROKER_URL": api.config.broker_url,
        "LEAST_SHARED_WORK_S": "0",
        "ATTEMPTS": "1",
        "CRASH_RETRIES": "0",
        "SWEEP_INTERVAL_S": "0.2",
    }
    environment = os.environ | {f"BURNTRACK_{name}": value for name, value in given.items()}
    command = [sys.executable, "-m", "tests.services.worker.pool", tmp_path, deadly["track_id"]]
    with (
        (tmp_path / "log").open("w") as log,
        subprocess.Popen(command, cwd=ROOT, env=environment, stderr=log) as worker,
    ):
        try:
            wait_for(api, worker, lambda status: status["worker_processes"] == 2)
            assert api.client.get("/readyz").json()["status"] == "ready"
            api.submit(**fleet(-1))
            wait_for(api, worker, lambda status: status["idle"])
            assert api.get("result") == offline(fleet(-1))
            assert (tmp_path / "shared cataloging").exists()

            api.submit(tracks=[deadly])
            wait_for(api, worker, lambda status: status["idle"])
            assert "died" in api.get(f"tracks/{deadly['track_id']}")["reason"]
            worker.terminate()
            assert worker.wait(30) == 0
        finally:
            worker.kill()
    assert api.get("status")["worker_processes"] == 0
    lines = [json.loads(line) for line in (tmp_path / "log").read_text().splitlines()]
    assert any(line.get("object_id") == "KEEPER" and line.get("track") for line in lines)

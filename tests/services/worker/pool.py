"""A real worker whose filter steps are watched: python -m tests.services.worker.pool START_METHOD TRACK_THAT_KILLS.

A spawned process imports this module again, and so gets the same changes.
"""

import os
import signal
import sys
import time

import billiard
from sqlalchemy import literal

from burntrack.cataloging.execution import step_cache
from burntrack_common.config import ServiceConfig
from burntrack_common.logs import configure_logging
from burntrack_worker import sharing
from burntrack_worker.main import run_worker

start_method, deadly = sys.argv[1:]
filter_step, send, sent_before = step_cache.filter_step, sharing._send, set()


def watched_step(belief, track, *rest):
    if track.name == deadly:
        os.kill(os.getpid(), signal.SIGKILL)
    return filter_step(belief, track, *rest)


def patient_send(session, task_id, context, items):
    """Leaves one batch of each kind to a helper, which a quick owner would otherwise outrun."""
    send(session, task_id, context, items)
    if session.coordinates and type(items[0]) not in sent_before:
        sent_before.add(type(items[0]))
        deadline = time.monotonic() + 60
        while session.process.broker._results.get_state(task_id) != "SUCCESS" and time.monotonic() < deadline:
            time.sleep(0.01)


step_cache.filter_step, sharing._send = watched_step, patient_send
# The other process might be answering a wake-up just when there is sampling to share.
sharing.IDLE_PROCESSES = literal(1)

if __name__ == "__main__":
    billiard.set_start_method(start_method, force=True)
    configure_logging()
    run_worker(ServiceConfig(), concurrency=2)

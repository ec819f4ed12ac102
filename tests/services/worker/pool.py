"""A real worker whose filter steps are watched: python -m tests.services.worker.pool FOLDER [TRACK_THAT_KILLS]."""

import os
import signal
import sys
from pathlib import Path

from burntrack.cataloging.execution import step_cache
from burntrack_common.config import ServiceConfig
from burntrack_common.logs import configure_logging
from burntrack_worker import executor, jobs
from burntrack_worker.main import run_worker

folder, deadly = Path(sys.argv[1]), sys.argv[2:]
filter_step, unpack, take_back_one = step_cache.filter_step, executor.unpack, jobs._take_back_one


def watched_step(belief, track, *rest):
    if track.name in deadly:
        os.kill(os.getpid(), signal.SIGKILL)
    return filter_step(belief, track, *rest)


def watched_unpack(packed):
    (folder / f"shared {packed.kind.split('.')[1]}").touch()
    return unpack(packed)


def patient_take_back(session, work, offered):
    """Leaves the first tasks to a helper, which a quick owner would otherwise outrun."""
    is_helpers_turn = work.is_task and not (folder / "shared cataloging").exists()
    return not is_helpers_turn and take_back_one(session, work, offered)


step_cache.filter_step, executor.unpack, jobs._take_back_one = watched_step, watched_unpack, patient_take_back
configure_logging()
run_worker(ServiceConfig(), concurrency=2)

"""The Celery application and all its tasks. `celery -A burntrack_worker.tasks inspect registered` lists them.

Each task is safe to repeat, and looks in PostgreSQL whether it is still needed. Its return value says only that.
"""

import gc
import logging
from collections.abc import Callable
from functools import cache
from typing import Any

from billiard import current_process
from celery import Celery, Task, current_app, signals
from celery.worker.request import Request
from kombu.transport.redis import Channel

from burntrack.codec import decode
from burntrack.store.errors import database_fault
from burntrack_common.broker import COORDINATE_TASK, celery_settings, ignore_celery_variables
from burntrack_common.config import ServiceConfig
from burntrack_common.logs import configure_logging
from burntrack_worker import coordinator, sharing
from burntrack_worker.executor import run_batch
from burntrack_worker.follow_ups import FOLLOW_UPS, FollowUp
from burntrack_worker.pool_state import PoolState
from burntrack_worker.session import BROKER_TIMEOUT_S, Process
from burntrack_worker.shared_work import SHARED, Context

# After 1, 2 and 4 s, which outlasts a restart of the database. The sweep, or a batch's owner, covers a longer outage.
_RETRIES = 3

log = logging.getLogger(__name__)


class WorkerApp(Celery):  # type: ignore[misc]
    """A spawned process gets it pickled, with the pool's state, and imports this module for the tasks."""

    def __init__(self, pool_state: PoolState | None = None, **options: Any) -> None:
        ignore_celery_variables()
        super().__init__(**options)
        self.pool_state = pool_state
        self.add_defaults(lambda: _settings(self.pool_state.config if self.pool_state else ServiceConfig()))

    def __reduce_keys__(self) -> dict[str, Any]:
        return {**super().__reduce_keys__(), "pool_state": self.pool_state}


class BriefRequest(Request):  # type: ignore[misc]
    def info(self, safe: bool = False) -> Any:
        """`inspect active` would otherwise print megabytes of arguments."""
        return super().info(safe=True)


def _settings(config: ServiceConfig) -> dict[str, Any]:
    limits = dict.fromkeys(SHARED.values(), config.batch_limit_s)
    limits |= dict.fromkeys([COORDINATE_TASK, *(each.name for each in FOLLOW_UPS)], config.run_limit_s)
    common = celery_settings(config.broker_url, BROKER_TIMEOUT_S)
    # No copy of a running task's message stays in the broker, to be delivered a second time after a timeout.
    common["broker_transport_options"]["ack_emulation"] = False
    return common | {
        "imports": [__name__],
        # Hard limits only. A soft one would surface inside some track's step, and that track would be blamed.
        "task_annotations": {name: {"time_limit": limit_s} for name, limit_s in limits.items()},
        # Together these leave each message in the queue until a process is free for it.
        "worker_prefetch_multiplier": 1,
        "task_acks_late": True,
        "worker_enable_prefetch_count_reduction": False,
        "worker_send_task_events": True,
        "worker_lost_wait": 0.5,
        "worker_proc_alive_timeout": 60.0,
        "worker_cancel_long_running_tasks_on_connection_loss": False,
        "broker_connection_retry_on_startup": True,
        "broker_connection_max_retries": None,
    }


# Kombu would put a running task's message back when its connection closes, and crash the worker if it closed because
# the broker died. Nothing needs that message again.
Channel.do_restore = False

app = WorkerApp(main="burntrack", set_as_current=False)


def _register(name: str, run: Callable[..., bool]) -> None:
    """`run` takes the process, the task's id and its arguments, and says whether there was anything to do."""

    def body(task: Task, *arguments: bytes) -> str:
        try:
            return "done" if run(this_process(), task.request.id, *arguments) else "not needed"
        except Exception as error:
            if (fault := database_fault(error)) is None:
                raise
            log.warning("%s was broken off: %s", name, getattr(error, "orig", error), extra={"fault": fault})
            if task.request.retries < task.max_retries:
                raise task.retry(countdown=2**task.request.retries) from None
            return fault

    app.task(name=name, bind=True, max_retries=_RETRIES, Request=BriefRequest)(body)


def _coordinate(process: Process, _task_id: str) -> bool:
    return coordinator.work(process)


def _batch_of(kind: Any) -> Callable[..., bool]:
    def run(process: Process, task_id: str, context: bytes, items: bytes) -> bool:
        with process.session() as session:
            return sharing.run_if_wanted(
                session, task_id, lambda: run_batch(session, decode(context, Context), decode(items, list[kind]))
            )
        return False

    return run


def _following_up(follow_up: FollowUp) -> Callable[..., bool]:
    return lambda process, _task_id: follow_up.run_if_due(process)


# Celery does not resend a task whose process died, since it might kill one process after another. The sweep sends it
# again, or the batch's owner runs it, and the database counts the attempts.
_register(COORDINATE_TASK, _coordinate)
for _kind, _name in SHARED.items():
    _register(_name, _batch_of(_kind))
for _follow_up in FOLLOW_UPS:
    _register(_follow_up.name, _following_up(_follow_up))


@cache
def this_process() -> Process:
    pool: PoolState = current_app.pool_state
    return Process(pool.config, lambda: pool.stopping.value, pool.worker_id, pool.enter(current_process().index))


def _on_worker_start(sender: Any, **_: object) -> None:
    if sender.app.pool_state is None:
        raise SystemExit("start workers with `burntrack worker`, which adds the sweep and the watchdog")


def _on_process_start(**_: object) -> None:
    this_process()
    gc.freeze()  # Or each collection would walk through all the libraries.


def _keep_our_logging(**_: object) -> None:
    """Celery leaves logging alone once its signal has a receiver. A spawned process has none set up yet."""
    if not logging.getLogger().handlers:
        configure_logging(ServiceConfig().log_level)
    pool_log = logging.getLogger("multiprocessing")
    pool_log.handlers, pool_log.propagate = logging.getLogger().handlers.copy(), False
    pool_log.setLevel(logging.WARNING)


signals.worker_init.connect(_on_worker_start)
signals.worker_process_init.connect(_on_process_start)
signals.setup_logging.connect(_keep_our_logging)

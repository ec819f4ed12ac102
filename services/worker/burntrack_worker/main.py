"""The worker service: a Celery pool whose one task is to look into the database."""

import gc
import logging
import multiprocessing
import time
import warnings
from ctypes import c_bool
from functools import cache

from celery import Celery, signals
from celery.exceptions import SecurityWarning
from sqlalchemy.exc import OperationalError

from burntrack.errors import InputError
from burntrack.formats.settings_file import read_settings
from burntrack.settings.cataloging import Settings
from burntrack.store.database import connect
from burntrack.store.migrate import is_current
from burntrack.warmup import compile_kernels
from burntrack_common.broker import WORK_TASK, celery_app
from burntrack_common.config import ServiceConfig
from burntrack_worker.adoption import adopt
from burntrack_worker.coordinator import work
from burntrack_worker.session import Process
from burntrack_worker.sweep import Sweep

log = logging.getLogger(__name__)


def run_worker(config: ServiceConfig, concurrency: int) -> None:
    """Blocks, in the main thread, until SIGTERM or SIGINT. Each process then ends the track that it is on."""
    settings = read_settings(config.settings_file) if config.settings_file else None
    stopping = multiprocessing.RawValue(c_bool, False)
    app, sweep = _pool_app(config), Sweep(config, concurrency)
    _sign_on(config, settings)
    log.info("loading the numerical kernels; compiling them, the first time only, takes up to a minute")
    compile_kernels()
    gc.freeze()  # Or each collection would walk through all the libraries, and copy their pages into each process.

    @cache
    def this_process() -> Process:
        return Process(config, lambda: bool(stopping.value))

    def on_wake() -> None:
        work(this_process())

    def on_ready(**_: object) -> None:
        sweep.start()
        log.info("ready, with %d processes", concurrency)

    def on_stop(**_: object) -> None:
        stopping.value = True

    def keep_our_logging(**_: object) -> None:
        """Celery leaves logging alone once this signal has a receiver."""
        pool_log = logging.getLogger("multiprocessing")
        pool_log.handlers, pool_log.propagate = logging.getLogger().handlers.copy(), False
        pool_log.setLevel(logging.WARNING)

    # Running as root is the operator's choice, and no message is ever unpickled.
    warnings.filterwarnings("ignore", category=SecurityWarning)
    app.task(name=WORK_TASK)(on_wake)
    signals.setup_logging.connect(keep_our_logging)
    signals.worker_ready.connect(on_ready)
    signals.worker_shutting_down.connect(on_stop)
    quiet = dict.fromkeys(("quiet", "without_gossip", "without_mingle", "without_heartbeat"), True)
    try:
        app.Worker(concurrency=concurrency, pool="prefork", redirect_stdouts=False, **quiet).start()
    finally:
        sweep.end()


def _pool_app(config: ServiceConfig) -> Celery:
    app = celery_app(config.broker_url)
    app.conf.update(
        # Together these leave each message to a process that is free, and send that of a killed one again.
        worker_prefetch_multiplier=1,
        task_acks_late=True,
        task_reject_on_worker_lost=True,
        worker_lost_wait=0.5,
        worker_enable_remote_control=False,
        worker_proc_alive_timeout=60.0,
        worker_cancel_long_running_tasks_on_connection_loss=False,
        broker_connection_retry_on_startup=True,
        broker_connection_max_retries=None,
    )
    return app


def _sign_on(config: ServiceConfig, settings: Settings | None) -> None:
    engine = connect(config.database_url)
    while True:
        try:
            with engine.connect() as db:
                if not is_current(db):
                    raise InputError("the database does not have this release's schema: run `burntrack migrate`")
            adopt(engine, settings)
            return engine.dispose()
        except OperationalError as error:
            log.warning("waiting for the database: %s", error.orig)
            time.sleep(config.sweep_interval_s)

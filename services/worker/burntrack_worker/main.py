"""The worker service: a Celery pool, with a sweep that finds it work and a watchdog that ends what is stuck."""

import gc
import logging
import socket
import time
import warnings
from typing import Any

from celery import signals
from celery.exceptions import SecurityWarning
from sqlalchemy.exc import DBAPIError

from burntrack.errors import InputError
from burntrack.formats.settings_file import read_settings
from burntrack.settings.cataloging import Settings
from burntrack.store.database import connect
from burntrack.store.errors import database_fault
from burntrack.store.migrate import is_current
from burntrack.warmup import compile_kernels
from burntrack_common.config import ServiceConfig
from burntrack_worker.adoption import adopt
from burntrack_worker.pool_state import PoolState
from burntrack_worker.sweep import Sweep
from burntrack_worker.tasks import app
from burntrack_worker.watchdog import Watchdog

log = logging.getLogger(__name__)


def run_worker(config: ServiceConfig, concurrency: int) -> None:
    """Blocks, in the main thread, until SIGTERM or SIGINT. Each process then ends the track that it is on."""
    settings = read_settings(config.settings_file) if config.settings_file else None
    app.pool_state = pool = PoolState.create(config, concurrency)
    sweep, watchdog = Sweep(pool), Watchdog(pool)
    _sign_on(config, settings, watchdog)
    log.info("loading the numerical kernels; compiling them, the first time only, takes up to a minute")
    compile_kernels()
    gc.freeze()  # Or each collection would walk through all the libraries, and copy their pages into each process.

    def on_ready(sender: Any, **_: object) -> None:
        # Celery itself may take five seconds to replace a process that died.
        sender.timer.call_repeatedly(config.sweep_interval_s, sender.pool.maintain_pool)
        sweep.start()
        log.info("ready, with %d processes", concurrency, extra={"worker": pool.worker_id})

    def on_stop(**_: object) -> None:
        pool.stopping.value = True

    # Running as root is the operator's choice, and no message is ever unpickled.
    warnings.filterwarnings("ignore", category=SecurityWarning)
    signals.worker_ready.connect(on_ready)
    signals.worker_shutting_down.connect(on_stop)
    quiet = dict.fromkeys(("quiet", "without_gossip", "without_mingle"), True)
    name = f"{pool.worker_id}@{socket.gethostname()}"
    try:
        app.set_current()
        worker = app.Worker(hostname=name, concurrency=concurrency, pool="prefork", redirect_stdouts=False, **quiet)
        worker.start()
    finally:
        sweep.end()
        watchdog.end()
    if worker.exitcode and not pool.stopping.value:
        raise SystemExit(worker.exitcode)


def _sign_on(config: ServiceConfig, settings: Settings | None, watchdog: Watchdog) -> None:
    engine = connect(config.database_url)
    while True:
        try:
            with engine.connect() as db:
                if not is_current(db):
                    raise InputError("the database does not have this release's schema: run `burntrack migrate`")
            if not watchdog.is_alive():
                watchdog.start()  # Already now, since a frozen worker may hold the locks that adopting needs.
            adopt(engine, settings)
            return engine.dispose()
        except DBAPIError as error:
            if database_fault(error) is None:
                raise
            log.warning("waiting for the database: %s", error.orig)
            time.sleep(config.sweep_interval_s)

"""burntrack migrate, serve and worker: the system's parts one by one, as containers run them."""

import gc
import os
import signal
import socket
import sys
from enum import StrEnum
from importlib import import_module
from typing import Annotated

import typer

from burntrack_cli.listening import listen
from burntrack_cli.options import DEFAULT_PORT, DataDir, Port, Workers
from burntrack_cli.terminal import tell

# Within the 30 s that Kubernetes and `burntrack up` allow a process for stopping.
REQUEST_GRACE_S = 20
# Longer than a gateway keeps an idle connection, or it would send a request into one that is closing.
KEEP_ALIVE_S = 75


class Part(StrEnum):
    INGEST = "ingest"
    CATALOG = "catalog"
    ALL = "all"


APP_MODULES = {
    Part.INGEST: "burntrack_ingest.app",
    Part.CATALOG: "burntrack_catalog.app",
    Part.ALL: "burntrack_cli.gateway",
}


def migrate(data_dir: DataDir = None) -> None:
    """Bring the database to this release's schema.

    BURNTRACK_API_KEY, if set, becomes an operator's key.
    """
    from burntrack.store.keys import ensure_operator_key
    from burntrack.store.migrate import upgrade
    from burntrack_cli.configuration import data_folder, service_config
    from burntrack_cli.database import opened_database

    with opened_database(data_folder(data_dir), create=True) as engine:
        upgrade(engine)
        if (secret := service_config().api_key) is not None:
            ensure_operator_key(engine, secret)
    tell("The database is up to date.")


def serve(
    part: Annotated[Part, typer.Argument(help="ingest takes all writes, catalog all reads.")],
    host: Annotated[str, typer.Option(metavar="ADDRESS", help="0.0.0.0 listens on every interface.")] = "127.0.0.1",
    port: Port = DEFAULT_PORT,
    inherited: Annotated[int | None, typer.Option("--socket", hidden=True)] = None,
) -> None:
    """Serve the API, on external servers."""
    import numpy as np
    import uvicorn

    from burntrack.astro.elements import from_state
    from burntrack_cli.configuration import service_config
    from burntrack_common.logs import configure_logging

    config = service_config()
    configure_logging(config.log_level)
    app = import_module(APP_MODULES[part]).create_app(config)
    if part is Part.CATALOG:
        from burntrack_cli.gateway import describe_both

        describe_both(app, config)
    from_state(np.ones(6))  # No request should wait for the first kernel to load, or to compile.
    gc.freeze()  # A full collection would otherwise walk through all the libraries, in the middle of a request.
    listener = listen(host, port) if inherited is None else socket.socket(fileno=inherited)
    # After a graceful stop uvicorn raises the signal again, which would count as a failure.
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))
    options = uvicorn.Config(
        app,
        log_config=None,
        access_log=False,
        timeout_graceful_shutdown=REQUEST_GRACE_S,
        timeout_keep_alive=KEEP_ALIVE_S,
    )
    uvicorn.Server(options).run([listener])


def worker(workers: Workers = None) -> None:
    """Compute the catalog, on external servers."""
    from burntrack_cli.configuration import service_config, worker_count
    from burntrack_common.logs import configure_logging
    from burntrack_worker.main import run_worker

    config = service_config()
    configure_logging(config.log_level)
    # Until the pool is up nothing is in hand, and a container's first process would ignore the signal.
    signal.signal(signal.SIGTERM, lambda *_: os._exit(0))
    run_worker(config, worker_count(workers))

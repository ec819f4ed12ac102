"""The whole system on one machine: database, broker, workers and API."""

import os
import socket
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, nullcontext
from dataclasses import dataclass
from datetime import UTC, datetime
from urllib.parse import quote

import httpx

from burntrack.formats.settings_file import read_settings
from burntrack.store import keys
from burntrack.store.migrate import upgrade
from burntrack_cli.commands.kernels import announce_compilation
from burntrack_cli.database import engine_at
from burntrack_cli.embedded.folder import DataFolder
from burntrack_cli.embedded.postgres import Postgres
from burntrack_cli.embedded.valkey import Valkey
from burntrack_cli.errors import CommandError
from burntrack_cli.listening import listen
from burntrack_cli.processes import ProcessFamily, wait_until
from burntrack_cli.supervisor import Supervised
from burntrack_common.broker import Broker
from burntrack_common.config import ServiceConfig
from burntrack_common.logs import configure_logging

HOST = "127.0.0.1"
WATCH_INTERVAL_S = 0.1
API_PATIENCE_S = 120.0


@dataclass(frozen=True)
class Plan:
    folder: DataFolder
    config: ServiceConfig
    port: int
    workers: int
    log_to_files: bool
    """Otherwise the services log to standard error."""
    any_port_will_do: bool = False


@dataclass(frozen=True)
class LocalSystem:
    plan: Plan
    url: str
    key: str
    parts: list[Supervised]

    def announce(self) -> None:
        lines = [f"burntrack is up at {self.url}, with its data in {self.plan.folder.path}. Ctrl-C stops it."]
        if self.plan.config.api_key is None:
            lines.append(f"Sign in: {self.url}/#key={quote(self.key)}")
            lines.append(f"To submit: export BURNTRACK_URL={self.url} BURNTRACK_API_KEY={self.key}")
        else:
            lines.append("Sign in with the key in BURNTRACK_API_KEY.")
        print(*lines, sep="\n", flush=True)

    def supervise(self, until: Callable[[], object] = lambda: False) -> None:
        while not until():
            for part in self.parts:
                part.revive()
            self.plan.folder.trim_logs()
            time.sleep(WATCH_INTERVAL_S)


@contextmanager
def running(plan: Plan) -> Iterator[LocalSystem]:
    """Yields once the API answers. On leaving, the API stops first and the database last."""
    folder, config = plan.folder, plan.config
    configure_logging(config.log_level)
    read_settings(config.settings_file)
    if config.broker_url:
        Broker(config.broker_url).close()
    with ExitStack() as stack:
        stack.enter_context(folder.held())
        api, worker = ProcessFamily(folder.pid_file("api")), ProcessFamily(folder.pid_file("worker"))
        postgres, valkey = Postgres(folder), Valkey(folder)
        for orphans in (api, worker, valkey.family, postgres.family):
            orphans.stop()
        # Held here, the port stays ours while the API restarts, and callers wait instead of being refused.
        listener = stack.enter_context(_listen(plan))
        parts = []
        for server, external_url in ((postgres, config.database_url), (valkey, config.broker_url)):
            if not external_url:
                stack.enter_context(server)
                parts.append(Supervised(server.family, server.start))
        database_url, broker_url = config.database_url or postgres.url(), config.broker_url or valkey.url
        key = _prepare_database(database_url, config.api_key)
        urls = {"BURNTRACK_DATABASE_URL": database_url, "BURNTRACK_BROKER_URL": broker_url, "BURNTRACK_API_KEY": ""}
        marks = {"BURNTRACK_SIMULATED": str(config.simulated)}
        pool = _service(worker, plan, urls, ["worker", "--workers", str(plan.workers)])
        pool.frozen_limit_s = config.silence_limit_s  # There is no other worker to take its work over.
        for part in (
            pool,
            _service(api, plan, urls | marks, ["serve", "all", "--socket", str(listener.fileno())], listener),
        ):
            stack.callback(part.family.stop)
            part.start()
            parts.append(part)
        announce_compilation()
        url = f"http://{HOST}:{listener.getsockname()[1]}"
        if not (wait_until(lambda: not api.running or _answers(url), API_PATIENCE_S) and api.running):
            log = folder.log_file(api.name) if plan.log_to_files else "the lines above"
            raise CommandError(f"the API did not start: see {log}")
        yield LocalSystem(plan, url, key, parts)


def _listen(plan: Plan) -> socket.socket:
    try:
        return listen(HOST, plan.port)
    except CommandError:
        if not plan.any_port_will_do:
            raise
        return listen(HOST, 0)


def _prepare_database(url: str, api_key: str | None) -> str:
    """Returns an operator's key."""
    with engine_at(url) as engine:
        upgrade(engine)
        if api_key is not None:
            keys.ensure_operator_key(engine, api_key)
            return api_key
        return keys.create_key(engine, f"sign-in link of {datetime.now(UTC):%Y-%m-%d %H:%M}", "operate")[1]


def _service(
    family: ProcessFamily, plan: Plan, variables: dict[str, str], arguments: list[str], *sockets: socket.socket
) -> Supervised:
    def start() -> None:
        with plan.folder.log_file(family.name).open("ab") if plan.log_to_files else nullcontext(sys.stderr) as log:
            # -P keeps a stray module in the working directory from being imported.
            command = [sys.executable, "-P", "-m", "burntrack_cli", *arguments]
            descriptors = [each.fileno() for each in sockets]
            family.start(command, descriptors, env=os.environ | variables, stdout=log, stderr=log)

    return Supervised(family, start)


def _answers(url: str) -> bool:
    try:
        return httpx.get(f"{url}/healthz", timeout=1.0, trust_env=False).is_success
    except httpx.TransportError:
        return False

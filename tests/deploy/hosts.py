"""Worker hosts in network namespaces, joined by a bridge to one more that holds the database and the broker.

Nothing touches this machine's own network. The API and the test reach the servers through their Unix sockets.
"""

import ctypes
import os
import shutil
import subprocess
from contextlib import ExitStack, contextmanager
from pathlib import Path
from unittest.mock import patch
from uuid import uuid4

import psutil
import psycopg
import pytest
import redis

from burntrack_cli.embedded import postgres
from burntrack_cli.embedded.folder import DataFolder
from burntrack_cli.embedded.valkey import Valkey
from tests.support.processes import free_port, kill, with_descendants
from tests.support.system import COMMAND, KEY, Served, burntrack

# From the block that RFC 5737 sets aside for documentation.
SUBNET = "192.0.2"
SERVERS = f"{SUBNET}.1"


def ip(command):
    subprocess.run(["ip", *command.split()], check=True, capture_output=True)


@contextmanager
def namespace():
    name = f"burntrack-{uuid4().hex[:8]}"
    if os.geteuid() or not shutil.which("ip") or subprocess.run(["ip", "netns", "add", name]).returncode:
        pytest.skip("network namespaces need root, and iproute2")
    try:
        ip(f"-n {name} link set lo up")
        yield name
    finally:
        ip(f"netns delete {name}")


@contextmanager
def inside(name):
    """Processes that are started meanwhile stay in that namespace."""

    def enter(file):
        assert ctypes.CDLL(None).setns(file.fileno(), 0) == 0

    with Path("/proc/thread-self/ns/net").open() as home, Path("/run/netns", name).open() as away:
        enter(away)
        try:
            yield
        finally:
            enter(home)


class Hosts(Served):
    """Each host has a worker with one process."""

    def __init__(self, scratch, **variables):
        super().__init__(free_port())
        self._scratch, self._variables, self._stack = scratch, variables, ExitStack()
        self.workers = []

    def start(self, count):
        self._hub = self._stack.enter_context(namespace())
        ip(f"-n {self._hub} link add name switch up type bridge")
        ip(f"-n {self._hub} address add {SERVERS}/24 dev switch")
        by_socket = self._start_servers()
        burntrack("migrate", BURNTRACK_API_KEY=KEY, **by_socket)
        self._run("api", by_socket, "serve", "all", f"--port={self.port}")
        by_network = {
            "BURNTRACK_DATABASE_URL": f"postgresql://{postgres.ROLE}@{SERVERS}/{postgres.DATABASE}",
            "BURNTRACK_BROKER_URL": f"redis://{SERVERS}:6379/0",
        }
        for index in range(count):
            host = self._stack.enter_context(namespace())
            ip(f"-n {self._hub} link add name port{index} up master switch type veth peer name eth0 netns {host}")
            ip(f"-n {host} address add {SUBNET}.{10 + index}/24 dev eth0")
            ip(f"-n {host} link set eth0 up")
            with inside(host):
                self.workers.append(self._run(f"host{index}", by_network | self._variables, "worker", "--workers=1"))

    def stop(self):
        self._stack.close()
        self.http.close()

    def host_of(self, process):
        return [worker.pid for worker in self.workers].index(process.ppid())

    def cut_off(self, host):
        """Its link stays up, and its packets go nowhere: neither end is told."""
        ip(f"-n {self._hub} link set port{host} nomaster")

    def reconnect(self, host):
        ip(f"-n {self._hub} link set port{host} master switch")

    def sql(self, query):
        with psycopg.connect(self._database.url()) as connection:
            return connection.execute(query).fetchall()

    def _start_servers(self):
        folder = self._stack.enter_context(DataFolder(self._scratch / "servers").held())
        with inside(self._hub), patch.dict(postgres.SETTINGS, listen_addresses=SERVERS):
            self._database = self._stack.enter_context(postgres.Postgres(folder, durable=False))
            broker = self._stack.enter_context(Valkey(folder))
        rules = self._database.data / "pg_hba.conf"
        rules.write_text(f"host all all {SUBNET}.0/24 trust\n{rules.read_text()}")
        self.sql("SELECT pg_reload_conf()")
        with redis.Redis(unix_socket_path=str(broker.socket_path)) as client:
            client.config_set("bind", SERVERS, "protected-mode", "no", "port", 6379)
        return {"BURNTRACK_DATABASE_URL": self._database.url(), "BURNTRACK_BROKER_URL": broker.url}

    def _run(self, name, variables, *arguments):
        with (self._scratch / f"{name}.log").open("w") as log:
            process = psutil.Popen([*COMMAND, *arguments], env=os.environ | variables, stdout=log, stderr=log)
        self._stack.callback(process.wait)
        self._stack.callback(lambda: kill(with_descendants(process)))
        return process

"""The command as its users run it, and `burntrack up` as a system whose parts can be killed."""

import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

import httpx
import psutil
import psycopg

from burntrack_cli.embedded.folder import DataFolder
from burntrack_cli.embedded.postgres import Postgres
from burntrack_cli.processes import wait_until
from tests.support.processes import alive, free_port, kill, with_descendants

ROOT = Path(__file__).parents[2]
EXAMPLE = ROOT / "examples" / "simulated-keeper"
COMMAND = (sys.executable, "-m", "burntrack_cli")
KEY = "the-operators-secret-in-the-system-tests"
# Only a failing test waits this long. It allows for compiling the kernels on a busy machine.
PATIENCE_S = 240


def burntrack(*arguments, command=COMMAND, exit_code=0, cwd=None, **variables):
    words = [*command, *map(str, arguments)]
    done = subprocess.run(
        words, env=os.environ | variables, cwd=cwd, capture_output=True, text=True, timeout=PATIENCE_S
    )
    assert done.returncode == exit_code, done.stderr
    return done


def commands_in(page):
    """The arguments of each `burntrack` line in a page's shell examples."""
    shell = "".join(re.findall(r"```sh\n(.*?)```", page, re.S))
    return [shlex.split(line, comments=True) for line in re.findall(r"^(?:\.venv/bin/)?burntrack (.*)$", shell, re.M)]


def eventually(condition, what):
    assert wait_until(condition, PATIENCE_S), f"gave up waiting until {what}"


def kill_and_wait(processes, what):
    kill(processes)
    eventually(lambda: not alive(processes), f"{what} is dead")


class Served:
    """A system at an address."""

    def __init__(self, port):
        self.port, self.url = port, f"http://127.0.0.1:{port}"
        self.http = httpx.Client(
            base_url=self.url,
            headers={"Authorization": f"Bearer {KEY}"},
            timeout=PATIENCE_S,
            limits=httpx.Limits(max_keepalive_connections=0),
            trust_env=False,
        )
        self.client_variables = {"BURNTRACK_URL": self.url, "BURNTRACK_API_KEY": KEY}

    def get(self, path, **query):
        """None while it cannot answer."""
        try:
            response = self.http.get(path, params=query)
        except httpx.TransportError:
            return None
        return None if response.status_code in (502, 503) else response.raise_for_status().json()

    def await_ready(self):
        eventually(lambda: (self.get("/readyz") or {}).get("status") == "ready", "the system is ready")

    def settled_result(self):
        eventually(lambda: (self.get("/v1/status") or {}).get("idle"), "nothing is pending")
        return self.get("/v1/result")


class Up(Served):
    def __init__(self, scratch, workers=2, command=COMMAND, **variables):
        super().__init__(free_port())
        scratch.mkdir(parents=True, exist_ok=True)
        self.folder, self.log = DataFolder(scratch / "data"), scratch / "up.log"
        self._command = [
            *command,
            "up",
            f"--port={self.port}",
            f"--data-dir={self.folder.path}",
            f"--workers={workers}",
        ]
        self._variables = {"BURNTRACK_API_KEY": KEY} | variables
        self.supervisor = None

    def __enter__(self):
        try:
            self.start()
        except BaseException:
            self.stop()
            raise
        return self

    def __exit__(self, *_):
        self.stop()
        self.http.close()

    def start(self):
        starts = self._starts()
        with self.log.open("ab") as log:
            self.supervisor = psutil.Popen(
                self._command, env=os.environ | self._variables, cwd=self.log.parent, stdout=log, stderr=log
            )
        eventually(lambda: self._starts() > starts or self.supervisor.poll() is not None, "up says that it is up")
        assert self.supervisor.poll() is None, self.log.read_text()

    def stop(self):
        """Returns the exit code, and the processes that were left running."""
        everything = self.processes()
        if alive([self.supervisor]):
            self.supervisor.resume()
            self.supervisor.terminate()
        try:
            return self.supervisor.wait(PATIENCE_S), alive(everything)
        finally:
            kill(everything)

    def processes(self, part=None):
        """Of one part, its leader first, or of all."""
        if part is None:
            return with_descendants(self.supervisor)
        try:
            leader = int(self.folder.pid_file(part).read_text() or 0)
        except FileNotFoundError:
            return []
        return [each for child in self.supervisor.children() if child.pid == leader for each in with_descendants(child)]

    def kill_everything(self):
        self.supervisor.suspend()  # Or it might start a process that is not on the list.
        kill(self.processes())
        self.supervisor.wait()

    def connect(self, **options):
        return psycopg.connect(Postgres(self.folder).url(), **options)

    def sql(self, query):
        with self.connect() as connection:
            return connection.execute(query).fetchall()

    def _starts(self):
        return self.log.read_text().count("burntrack is up") if self.log.exists() else 0

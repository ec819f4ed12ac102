"""docker-compose.yml, run as plain processes.

Commands, environments, health checks and the gateway's configuration are the file's own. What differs is that every
address becomes a free port on 127.0.0.1, and that Debian's PostgreSQL, Redis and nginx stand in for their images.
"""

import os
import pwd
import re
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import psutil
import yaml

from burntrack_cli.processes import ProcessFamily
from tests.support.processes import free_port, with_descendants
from tests.support.system import ROOT, eventually

PORTS_INSIDE = {"postgres": 5432, "broker": 6379, "ingest": 8000, "catalog": 8000, "gateway": 8080}
STAND_INS = {"valkey-server": "redis-server", "valkey-cli": "redis-cli"}
NGINX_MAIN = """
daemon off; pid nginx.pid; events {}
http {
    access_log off;
    client_body_temp_path body; proxy_temp_path proxy; fastcgi_temp_path f; uwsgi_temp_path u; scgi_temp_path s;
    include default.conf;
}
"""


def read_compose(variables):
    """With .env.example as the .env, under the given variables."""
    example = re.findall(r"^(\w+)=(.*)$", (ROOT / ".env.example").read_text(), re.MULTILINE)
    values = dict(example) | variables

    def filled(match):
        name, kind, otherwise = match.groups()
        if not values.get(name) and kind == "?":
            raise KeyError(name)
        return values.get(name) or otherwise

    return yaml.safe_load(re.sub(r"\$\{(\w+):([-?])([^}]*)\}", filled, (ROOT / "docker-compose.yml").read_text()))


def search_path():
    postgres = sorted(Path("/usr/lib/postgresql").glob("*/bin"))[-1:]
    path = os.pathsep.join(map(str, [Path(sys.executable).parent, *postgres, "/usr/sbin", "/usr/bin", "/bin"]))
    missing = [name for name in ("initdb", "redis-server", "nginx", "wget") if not shutil.which(name, path=path)]
    assert not missing, f"{missing} not found: install Debian's postgresql, redis-server, nginx and wget"
    return path


class Stack:
    def __init__(self, folder, variables):
        """Every user must be able to enter `folder`."""
        self.folder, self.services = folder, read_compose(variables)["services"]
        self.ports = {name: free_port() for name in PORTS_INSIDE}
        self.running = {}
        self.volume = folder / "volume"
        self._path = search_path()

    def up(self, *names):
        for name in names or [name for name, each in self.services.items() if "profiles" not in each]:
            if name in self.running:
                continue
            service = self.services[name]
            for needed, how in service.get("depends_on", {}).items():
                self.up(needed)
                self.await_condition(needed, how["condition"])
            self.running[name] = []
            for replica in range(service.get("deploy", {}).get("replicas", 1)):
                self._start(name, f"{name}-{replica}")

    def down(self, *names):
        for name in names or [*reversed(self.running)]:
            for family in self.running.pop(name):
                family.stop()

    def await_condition(self, name, condition):
        family = self.running[name][0]
        if condition == "service_healthy":
            eventually(lambda: not family.running or self.is_healthy(name), f"{name} is healthy")
            assert family.running, self.logs()
        else:
            eventually(lambda: not family.running, f"{name} has finished")
            assert family.exit_code == 0, self.logs()

    def is_healthy(self, name):
        _, *check = self.services[name]["healthcheck"]["test"]
        return subprocess.run(self._words(name, check), env=self.environment(name), capture_output=True).returncode == 0

    def environment(self, name):
        given = self.services[name].get("environment", {})
        # The last bits follow the BLAS kernel, so the containers must choose it as the offline run does.
        host = {key: value for key, value in os.environ.items() if key.startswith("OPENBLAS_")} | {"PATH": self._path}
        return host | {key: self._localised(name, value) for key, value in given.items()}

    def processes(self, name):
        return with_descendants(psutil.Process(int((self.folder / f"{name}-0.pid").read_text())))

    def logs(self):
        return "\n".join(log.read_text() for log in self.folder.glob("*/log"))

    def _start(self, name, container):
        (home := self.folder / container).mkdir(exist_ok=True)
        options = {"cwd": home, "env": self.environment(name)}
        command = self._words(name, self.services[name].get("command", []))
        if name == "postgres":
            command += self._prepare_postgres(options)
        elif name == "broker":
            command += ["--bind", "127.0.0.1"]
        elif name == "gateway":
            command = self._prepare_gateway(home)
        else:
            command = ["burntrack", *command]
        # The images of PostgreSQL and nginx name their own signal for a graceful stop.
        stop_signal = {"postgres": signal.SIGINT, "gateway": signal.SIGQUIT}.get(name, signal.SIGTERM)
        self.running[name].append(family := ProcessFamily(self.folder / f"{container}.pid", stop_signal))
        with (home / "log").open("ab") as log:
            family.start(command, stdout=log, stderr=log, **options)

    def _prepare_postgres(self, options):
        """What the image's entry point does."""
        home, variables = options["cwd"], options["env"]
        self.volume.mkdir(exist_ok=True)
        variables["PGDATA"] = str(self.volume / "data")
        if os.geteuid() == 0:
            nobody = pwd.getpwnam("nobody")
            for folder in (home, self.volume):
                os.chown(folder, nobody.pw_uid, nobody.pw_gid)
            options |= {"user": nobody.pw_uid, "group": nobody.pw_gid, "extra_groups": []}
        if not (self.volume / "data").exists():
            (home / "password").write_text(variables["POSTGRES_PASSWORD"])
            account = ["--username", variables["POSTGRES_USER"], "--pwfile=password", "--auth=scram-sha-256"]
            subprocess.run(["initdb", "--no-sync", "--encoding=UTF8", *account], check=True, **options)
            creation = f"CREATE DATABASE {variables['POSTGRES_DB']}"
            subprocess.run(["postgres", "--single", "postgres"], input=creation, text=True, check=True, **options)
        return ["-h", "127.0.0.1", "-p", str(self.ports["postgres"]), "-k", ""]

    def _prepare_gateway(self, home):
        (volume,) = self.services["gateway"]["volumes"]
        # Every address is a number here, so the resolver is never asked.
        variables = self.environment("gateway") | {"NGINX_LOCAL_RESOLVERS": f"127.0.0.1:{self.ports['gateway']}"}
        template = (ROOT / volume.split(":")[0]).read_text()
        (home / "default.conf").write_text(re.sub(r"\$\{(\w+)\}", lambda match: variables[match[1]], template))
        (home / "nginx.conf").write_text(NGINX_MAIN)
        return ["nginx", "-e", "stderr", "-p", home, "-c", home / "nginx.conf"]

    def _words(self, name, words):
        return [STAND_INS.get(word) or self._localised(name, word) for word in words]

    def _localised(self, name, text):
        if text == str(PORTS_INSIDE.get(name)):
            return str(self.ports[name])

        def outside(match):
            host = match[1] if match[1] in PORTS_INSIDE else name
            assert int(match[2]) == PORTS_INSIDE[host], f"{host} does not listen at {match[0]}"
            return f"127.0.0.1:{self.ports[host]}"

        return re.sub(rf"({'|'.join(PORTS_INSIDE)}|127\.0\.0\.1):(\d+)", outside, text.replace("0.0.0.0", "127.0.0.1"))

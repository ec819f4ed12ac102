"""The embedded database. It opens no port: only its owner can reach the socket, and needs no password."""

import os
import pwd
import shutil
import signal
import subprocess
from pathlib import Path
from urllib.parse import quote

import psycopg
from psycopg import sql

from burntrack_cli.embedded import postgres_programs as programs
from burntrack_cli.embedded.folder import DataFolder
from burntrack_cli.embedded.server import EmbeddedServer
from burntrack_cli.errors import CommandError

ROLE = "burntrack"
DATABASE = "burntrack"
PORT = 5432
"""Only names the socket. It is spelled out so that a PGPORT in the environment has no say."""
SETTINGS = {"listen_addresses": "", "port": PORT, "max_connections": 300, "log_checkpoints": "off", "jit": "off"}


class Postgres(EmbeddedServer):
    def __init__(self, folder: DataFolder, durable: bool = True) -> None:
        """Without `durable`, commits survive a killed server but not a power cut: for tests."""
        super().__init__("postgres", folder, signal.SIGINT)
        self.data = folder.path.absolute() / "postgres"
        self._durable = durable
        self._user_id = programs.spare_user_id() if os.geteuid() == 0 else None

    @property
    def socket_folder(self) -> Path:
        return self.folder.runtime / "postgres"

    def url(self, database: str = DATABASE) -> str:
        return f"postgresql://{ROLE}@/{database}?host={quote(str(self.socket_folder))}&port={PORT}"

    def start(self) -> None:
        self.family.stop()
        if not self.data.exists():
            self._initialise()
        binaries = self._binaries(self._version())
        self.socket_folder.mkdir(mode=0o700, exist_ok=True)
        # No earlier server is left, but its locks would be believed if its id now belongs to another process.
        for stale in (self.data / "postmaster.pid", *self.socket_folder.iterdir()):
            stale.unlink(missing_ok=True)
        for folder in (self.data, self.socket_folder):
            programs.hand_over(folder, self._user_id)
        settings = {**SETTINGS, "unix_socket_directories": self.socket_folder, "fsync": self._durable}
        options = [f"--{name}={value}" for name, value in settings.items()]
        self._launch([binaries / "postgres", *options], **programs.run_options(self.data, self._user_id))
        try:
            self.create_database(DATABASE)
        except psycopg.OperationalError as error:
            raise CommandError(f"postgres ended as soon as it had started: {error}") from None

    def answers(self) -> bool:
        try:
            psycopg.connect(self.url("postgres")).close()
        except psycopg.OperationalError:
            return False
        return True

    def create_database(self, name: str) -> None:
        with psycopg.connect(self.url("postgres"), autocommit=True) as connection:
            if not connection.execute("SELECT 1 FROM pg_database WHERE datname = %s", [name]).fetchone():
                connection.execute(sql.SQL("CREATE DATABASE {}").format(sql.Identifier(name)))

    def _version(self) -> str:
        try:
            return (self.data / "PG_VERSION").read_text().strip()
        except FileNotFoundError:
            raise CommandError(f"{self.data} is not burntrack's database: choose another --data-dir") from None

    def _binaries(self, version: str) -> Path:
        installation = programs.installation(version)
        if self._user_id is not None:
            self.folder.runtime.chmod(0o711)
            installation = programs.copy_for_all_users(installation, self.folder.runtime / "programs")
        return installation / "bin"

    def _initialise(self) -> None:
        """Build the cluster under another name, so that a start cut short leaves no half of one."""
        draft = self.data.with_suffix(".draft")
        shutil.rmtree(draft, ignore_errors=True)
        draft.mkdir(mode=0o700)
        # Unlike the server, initdb insists on a user id that has a name.
        user_id = None if self._user_id is None else pwd.getpwnam("nobody").pw_uid
        programs.hand_over(draft, user_id)
        options = [f"--username={ROLE}", "--auth-local=trust", "--auth-host=reject", "--encoding=UTF8", "--locale=C"]
        done = subprocess.run(
            [self._binaries(programs.NEWEST_VERSION) / "initdb", *options, *([] if self._durable else ["--no-sync"])],
            capture_output=True,
            text=True,
            **programs.run_options(draft, user_id),
        )
        if done.returncode:
            raise CommandError(f"the database could not be made in {self.data}: {' '.join(done.stderr.split())}")
        draft.rename(self.data)

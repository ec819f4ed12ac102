"""What the two embedded servers share."""

import signal
from abc import ABC, abstractmethod
from collections.abc import Sequence
from pathlib import Path
from typing import Any, Self

from burntrack_cli.embedded.folder import DataFolder
from burntrack_cli.errors import CommandError
from burntrack_cli.processes import ProcessFamily, wait_until

# Recovery after a crash replays up to a gigabyte of PostgreSQL's log.
START_PATIENCE_S = 600.0


class EmbeddedServer(ABC):
    def __init__(self, name: str, folder: DataFolder, stop_signal: signal.Signals) -> None:
        self.folder = folder
        self.family = ProcessFamily(folder.pid_file(name), stop_signal)

    @abstractmethod
    def start(self) -> None:
        """Return once the server answers. Whatever is left of an earlier one is ended first."""

    @abstractmethod
    def answers(self) -> bool: ...

    def __enter__(self) -> Self:
        try:
            self.start()
        except BaseException:
            self.family.stop()
            raise
        return self

    def __exit__(self, *_: object) -> None:
        self.family.stop()

    def _launch(self, command: Sequence[str | Path], **popen_options: Any) -> None:
        log_file = self.folder.log_file(self.family.name)
        with log_file.open("ab") as log:
            self.family.start(command, stdout=log, stderr=log, **popen_options)
        if not (
            wait_until(lambda: not self.family.running or self.answers(), START_PATIENCE_S) and self.family.running
        ):
            last_lines = " ".join(log_file.read_text(errors="replace").splitlines()[-3:])
            raise CommandError(f"{self.family.name} did not start: {last_lines} (from {log_file})")

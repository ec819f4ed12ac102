import os
import signal
import sys
import threading
import warnings

import pytest

from burntrack_cli.main import main
from burntrack_cli.processes import wait_until
from tests.support.system import PATIENCE_S


@pytest.fixture
def command(monkeypatch, capsys):
    """Runs `burntrack` in this process, checks its exit code, and gives what it printed."""
    monkeypatch.setattr(warnings, "showwarning", warnings.showwarning)

    def command(*arguments, exit_code=0):
        monkeypatch.setattr(sys, "argv", ["burntrack", *map(str, arguments)])
        with pytest.raises(SystemExit) as ended:
            main()
        printed = capsys.readouterr()
        assert ended.value.code == exit_code, printed.err
        return printed

    return command


@pytest.fixture
def connected(server, monkeypatch, tmp_path):
    """Commands find the server, and keep their state with the test."""
    for name, value in (server.client_variables | {"XDG_STATE_HOME": str(tmp_path / ".state")}).items():
        monkeypatch.setenv(name, value)
    return server.api


@pytest.fixture
def command_until(command):
    """For a command that runs until it is stopped: it gets SIGTERM once a condition holds."""

    def command_until(condition, *arguments):
        ended = threading.Event()

        def stop():
            wait_until(lambda: ended.is_set() or condition(), PATIENCE_S)
            if not ended.is_set():
                os.kill(os.getpid(), signal.SIGTERM)

        (stopper := threading.Thread(target=stop)).start()
        try:
            return command(*arguments)
        finally:
            ended.set()
            stopper.join()

    return command_until

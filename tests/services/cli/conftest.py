import sys
import warnings

import pytest

from burntrack_cli.main import main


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

import json
import re
import socket
import sys

import pytest

from burntrack_cli.terminal import print_table
from tests.support.system import EXAMPLE, burntrack


def test_the_example_shows_its_maneuvers_and_writes_them(command, tmp_path):
    printed = command("run", EXAMPLE, "--out", tmp_path / "result.json").out
    maneuvers = json.loads((tmp_path / "result.json").read_text())["maneuvers"]
    assert [each["kind"] for each in maneuvers] == ["NS", "EW"]
    assert re.findall(r"^COMSAT-1 .* (NS|EW) ", printed, re.MULTILINE) == ["NS", "EW"]
    assert [path.name for path in tmp_path.iterdir()] == ["result.json"]


def test_options_win_over_the_settings_file(command, tmp_path):
    def result(*options):
        command("run", EXAMPLE, "--out", tmp_path / "result.json", *options)
        return (tmp_path / "result.json").read_text()

    (tmp_path / "settings.toml").write_text('[tracking]\nmethod = "shf"\nseed = 1\n')
    overridden = result("--settings", tmp_path / "settings.toml", "--seed", 2)
    assert overridden == result("--method", "shf", "--seed", 2)
    assert overridden != result("--settings", tmp_path / "settings.toml")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["run", "nowhere"], "nowhere: there is no such file"),
        (["run", EXAMPLE / "sensors.csv"], "no tracks in"),
        (["run", EXAMPLE, "--method", "mhe2"], "method is 'mhe2'.*shf"),
        (["run", EXAMPLE, "--out", "nowhere/result.json"], "the folder nowhere does not exist"),
        (["run", EXAMPLE, "--out", "."], "is a folder"),
        (["submit", EXAMPLE], "set BURNTRACK_API_KEY"),
        (["up", "--data-dir", EXAMPLE / "sensors.csv"], "is a file"),
        (["keys", "list", "--data-dir", "nowhere"], "there is no database in"),
        (["restore", EXAMPLE / "sensors.csv", "--data-dir", "new"], "is no backup"),
    ],
)
def test_bad_input_is_one_line_and_exit_2_and_leaves_nothing(command, arguments, cause, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    done = burntrack(*arguments, exit_code=2).stderr if arguments[0] == "up" else command(*arguments, exit_code=2).err
    assert re.fullmatch(f"error: .*{cause}.*\n", done)
    assert not list(tmp_path.iterdir())


def test_a_bad_variable_is_named(command, monkeypatch):
    monkeypatch.setenv("BURNTRACK_ATTEMPTS", "several")
    assert command("migrate", exit_code=2).err.startswith("error: BURNTRACK_ATTEMPTS: ")


def test_a_port_in_use_is_refused_before_any_server_starts(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        refusal = burntrack("up", "--port", taken.getsockname()[1], "--data-dir", tmp_path, exit_code=1).stderr
    assert "address already in use" in refusal
    assert not (tmp_path / "postgres").exists()


def test_help_loads_nothing_slow():
    imports = burntrack("--help", command=(sys.executable, "-X", "importtime", "-m", "burntrack_cli")).stderr
    loaded = {line.split()[-1] for line in imports.splitlines()}
    assert "typer" in loaded
    assert not loaded & {"numpy", "numba", "pydantic", "sqlalchemy", "httpx", "fastapi", "celery", "matplotlib"}


def test_names_cannot_steer_the_terminal(capsys):
    print_table(["object"], [["Türksat\x1b[2J\n"]])
    assert capsys.readouterr().out == "object\nTürksat\\x1b[2J\\n\n"

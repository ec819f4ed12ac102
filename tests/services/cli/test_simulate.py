import json
import re

import pytest


def test_a_simulated_folder_runs_and_is_never_overwritten(command, tmp_path):
    folder, result = tmp_path / "new" / "paper-2", tmp_path / "result.json"
    printed = command("simulate", "paper", "--days", 8, "--tracks", 9, "--start", "2020-01-05", "--out", folder).out
    assert printed.startswith("Simulated 9 tracks, 1 object")
    command("run", folder, "--method", "mhe", "--out", result)
    truth, found = (json.loads(path.read_text())["tracks"] for path in (folder / "truth.json", result))
    assert truth[0]["epoch"].startswith("2020-01-0")
    assert found[-1]["state"] == pytest.approx(truth[-1]["state"], abs=5.0)
    assert "is already there" in command("simulate", "quiet", "--out", folder, exit_code=2).err


def test_evaluate_runs_in_two_processes_and_reports_a_scenario_without_maneuvers(command, tmp_path):
    options = "--days", 6, "--seeds", 2, "--first-seed", 4, "--method", "mhe", "--workers", 2
    printed = command("evaluate", "quiet", *options, "--out", tmp_path / "report.html").out
    assert "Seeds: 4, 5." in printed
    assert re.search(r"^mhe +100.0 % +0.0 %", printed, re.MULTILINE)
    assert (tmp_path / "report.html").read_text(encoding="utf-8").count("<img ") == 2


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["simulate", "papre", "--out", "new"], "neither a file nor a preset; the presets are paper"),
        (["simulate", "paper", "--days", "0", "--out", "new"], "days"),
        (["simulate", "belt", "--element-sets", "none.tle", "--out", "new"], "none.tle: there is no such file"),
        (["evaluate", "--method", "ekf"], "unknown method 'ekf'"),
        (["evaluate", "--out", "nowhere/report.html"], "the folder nowhere does not exist"),
    ],
)
def test_bad_input_names_its_cause_and_leaves_nothing(command, arguments, cause, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert cause in command(*arguments, exit_code=2).err
    assert not list(tmp_path.iterdir())

"""The guide for a first user, run as written."""

import json
import re

from sgp4.api import Satrec

from tests.support.system import ROOT, Up, burntrack, commands_in

GUIDE = (ROOT / "docs" / "first-data.md").read_text()


def without_last_digits(text):
    """Of a delta-v and of a percentage, which another processor may round the other way."""
    return re.sub(r"(?<=\.\d\d)\d|\d(?= %)", "_", text)


def test_its_commands_give_what_it_shows(tmp_path):
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    start, *others = commands_in(GUIDE)
    assert start == ["up"]
    with Up(tmp_path, workers=1) as system:
        printed = [burntrack(*words, cwd=tmp_path, **system.client_variables).stdout for words in others]
        assert system.get("/v1/result") == json.loads((tmp_path / "result.json").read_text())

    shown = re.search(r"It prints:\n\n```\n(.*?)```", GUIDE, re.S)[1]
    assert without_last_digits(shown) in map(without_last_digits, printed)
    assert (
        re.search(r"```csv\n(.*?)```", GUIDE, re.S)[1] == (ROOT / "examples/simulated-survey/sensors.csv").read_text()
    )
    (tle,) = (text.splitlines() for text in printed if "\n1 90001U" in text)
    assert Satrec.twoline2rv(*tle[1:]).satnum == 90001
    assert "COVARIANCE_START" in (tmp_path / "90001.oem").read_text()
    assert len((tmp_path / "maneuvers.csv").read_text().splitlines()) == 2

import re
import shlex

import pytest
from typer.main import get_command

from burntrack_cli.main import app
from tests.support.system import ROOT

PAGES = {name: (ROOT / "docs" / f"{name}.md").read_text() for name in ("commands", "operations", "deployment")}
EXAMPLES = re.findall(r"^burntrack (.*)$", "".join(re.findall(r"```sh\n(.*?)```", "".join(PAGES.values()), re.S)), re.M)


def test_every_command_is_listed():
    assert [name for name in get_command(app).commands if f"`{name}`" not in PAGES["commands"]] == []


@pytest.mark.parametrize("example", EXAMPLES)
def test_an_example_is_a_command_line_that_parses(example):
    command, words = get_command(app), shlex.split(example)
    while hasattr(command, "commands"):
        command = command.commands[words.pop(0)]
    assert command.make_context("burntrack", words).args == []
    assert all((ROOT / word).exists() for word in shlex.split(example) if word.startswith("examples/"))

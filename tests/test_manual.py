"""The manual's commands parse, and its links lead somewhere."""

import re
import shlex

import pytest
from typer.main import get_command

from burntrack_cli.main import app
from tests.support.system import ROOT, commands_in

PAGES = {path: path.read_text() for path in (ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md")))}


def anchors(path):
    headings = re.findall(r"^#+ (.*)$", PAGES[path], re.M)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_every_command_and_every_page_is_listed():
    assert [name for name in get_command(app).commands if f"`{name}`" not in PAGES[ROOT / "docs/commands.md"]] == []
    contents = PAGES[ROOT / "docs/README.md"]
    assert {path.name for path in PAGES if f"({path.name})" not in contents} == {"README.md"}


@pytest.mark.parametrize("example", commands_in("".join(PAGES.values())), ids=shlex.join)
def test_an_example_is_a_command_line_that_parses(example):
    command, words = get_command(app), list(example)
    while hasattr(command, "commands"):
        command = command.commands[words.pop(0)]
    assert command.make_context("burntrack", words).args == []
    assert all((ROOT / word).exists() for word in example if word.startswith("examples/"))


def test_every_module_that_is_named_exists():
    folders = ("shared", "services", "tests", "benchmarks", "examples", "deploy")
    modules = [f"/{path.relative_to(ROOT)}" for folder in folders for path in (ROOT / folder).rglob("*.py")]
    named = set(re.findall(r"`([\w/]+\.py)`", "".join(PAGES.values())))
    assert [name for name in sorted(named) if not any(module.endswith(f"/{name}") for module in modules)] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_resolve(page):
    for name, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", PAGES[page]):
        target = (page.parent / name).resolve() if name else page
        assert target.exists(), name
        assert not anchor or anchor in anchors(target), f"{name}#{anchor}"

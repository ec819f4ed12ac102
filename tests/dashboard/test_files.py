"""The files that the pages are made of, without a browser."""

import re
from pathlib import Path

import pytest
from fastapi import FastAPI
from fastapi.testclient import TestClient

from burntrack_catalog.dashboard import routes

STATIC = Path(routes.__file__).parent / "static"


@pytest.fixture(scope="module")
def client():
    app = FastAPI(docs_url=None)
    app.include_router(routes.router)
    return TestClient(app)


@pytest.mark.parametrize("path", ["/", "/docs"])
def test_a_page_and_all_it_names_come_from_here_under_a_strict_policy(client, path):
    page = client.get(path)
    policy = page.headers["content-security-policy"]
    assert "default-src 'none'; script-src 'self';" in policy
    assert not re.search(r"unsafe|http|\*", policy)
    named = re.findall(r'(?:src|href)="(static/[^"]+)"', page.text)
    assert {client.get(name).status_code for name in named} == {200}
    assert "//" not in page.text


def test_a_library_is_sent_compressed_and_only_once(client):
    first = client.get("/static/lib/plotly.js")
    assert (first.headers["content-encoding"], first.headers["content-type"]) == (
        "gzip",
        "text/javascript; charset=utf-8",
    )
    assert first.content == client.get("/static/lib/plotly.js", headers={"Accept-Encoding": "identity"}).content
    again = client.get("/static/lib/plotly.js", headers={"If-None-Match": first.headers["etag"]})
    assert (again.status_code, again.content) == (304, b"")


@pytest.mark.parametrize("name", ["%2E%2E/routes.py", "js", "lib/missing.js", ""])
def test_no_other_file_is_served(client, name):
    assert client.get(f"/static/{name}").status_code == 404


def test_no_script_builds_elements_from_text():
    scripts = list(STATIC.rglob("*.js"))
    parsing = re.compile(r"innerHTML|outerHTML|insertAdjacentHTML|document\.write|DOMParser|setHTML|srcdoc")
    assert scripts
    assert [path.name for path in scripts if parsing.search(path.read_text(encoding="utf-8"))] == []

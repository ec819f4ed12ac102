"""The manual and the reference agree with the services, and the manual's example works."""

import re
import shlex
from pathlib import Path
from typing import get_args

from burntrack.store.events import EventType
from burntrack_common.config import ServiceConfig
from burntrack_web.faults import FaultCode

DOCS = Path(__file__).parents[3] / "docs"
API = (DOCS / "api.md").read_text()
OPERATIONS = (DOCS / "operations.md").read_text()
MANUAL = "".join(page.read_text() for page in DOCS.glob("*.md"))


def test_the_first_requests_correlate_their_track(api):
    example = re.search(r"```sh\n.*?\n\n(.*?)```", API, re.DOTALL)[1]
    answers = {}
    for command in re.split(r"^api ", example, flags=re.MULTILINE)[1:]:
        route, *data = shlex.split(command)
        request = {"method": "POST", "content": data[1]} if data else {"method": "GET"}
        response = api.client.request(url=f"/v1/{route}", **request)
        assert response.is_success, response.text
        answers[route] = response.json()
        api.settle()
    assert (answers["tracks/T1"]["status"], answers["tracks/T1"]["object_id"]) == ("correlated", "GEO-1")


def test_the_routes_and_metrics_that_the_manual_names_exist(api):
    paths = api.app.openapi()["paths"]
    routes = re.findall(r"`(GET|POST|PUT|DELETE) (/[^`?]+)", MANUAL)
    assert routes
    assert [(method, path) for method, path in routes if method.lower() not in paths.get(path, {})] == []
    metrics = re.findall(r"`(burntrack_\w+)`", OPERATIONS)
    assert metrics
    assert set(metrics) <= set(re.findall(r"# TYPE (\w+) ", api.client.get("/metrics").text))


def test_every_route_event_fault_and_variable_is_explained_where_the_manual_says(api):
    paths = api.app.openapi()["paths"]
    assert [path for path, routes in paths.items() if not all("description" in each for each in routes.values())] == []
    feed = paths["/v1/events"]["get"]["description"]
    assert [name for name in get_args(EventType) if f"`{name}`" not in feed] == []
    assert [code for code in get_args(FaultCode) if f"`{code}`" not in OPERATIONS] == []
    assert [name for name, field in ServiceConfig.model_fields.items() if not field.description] == []

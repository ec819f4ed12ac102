"""The manual names all that the services have, and its example works."""

import re
import shlex
from pathlib import Path
from typing import get_args

from burntrack.store.events import EventType
from burntrack_common.config import ServiceConfig
from burntrack_web.faults import FaultCode

DOCS = Path(__file__).parents[3] / "docs"
API = (DOCS / "api.md").read_text()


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


def test_every_route_event_metric_and_variable_is_named(api):
    routes = [f"{method.upper()} {path}" for path, each in api.app.openapi()["paths"].items() for method in each]
    metrics = re.findall(r"# TYPE (\w+)(?<!_created) ", api.client.get("/metrics").text)
    assert [name for name in (*routes, *get_args(EventType)) if f"`{name}" not in API] == []
    operations = (DOCS / "operations.md").read_text()
    assert [name for name in (*metrics, *get_args(FaultCode)) if f"`{name}" not in operations] == []
    manual = "".join(page.read_text() for page in DOCS.glob("*.md"))
    assert [name for name in ServiceConfig.model_fields if f"BURNTRACK_{name.upper()}" not in manual] == []

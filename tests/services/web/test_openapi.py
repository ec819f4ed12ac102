"""Schemathesis sends what the OpenAPI document allows, and what it does not."""

import os

import pytest
import schemathesis
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from schemathesis import GenerationMode
from schemathesis.checks import not_a_server_error
from schemathesis.specs.openapi.checks import content_type_conformance, response_schema_conformance

from tests.support.api import SECRET, bearer, fleet

EXAMPLES = int(os.environ.get("FUZZ_EXAMPLES", "3"))
CHECKS = [not_a_server_error, content_type_conformance, response_schema_conformance]


@pytest.mark.filterwarnings("ignore::burntrack.errors.EarthDataWarning")
def test_no_request_gets_a_500_or_an_undocumented_answer(start):
    api = start(request_burst=10**6)
    api.submit(**fleet(3))
    api.settle()
    for operation in [
        each.ok() for each in schemathesis.openapi.from_asgi("/openapi.json", api.app).get_all_operations()
    ]:
        probe(operation, st.one_of([operation.as_strategy(generation_mode=mode) for mode in GenerationMode]))


def probe(operation, cases):
    real_id = "T0001" if operation.path.startswith("/v1/tracks") else "KEEPER"

    @settings(max_examples=EXAMPLES, suppress_health_check=list(HealthCheck))
    @given(cases, st.booleans())
    def call(case, with_any_id):
        if "id" in (case.path_parameters or {}) and not with_any_id:
            case.path_parameters["id"] = real_id
        case.call_and_validate(headers=bearer(SECRET), checks=CHECKS)

    call()

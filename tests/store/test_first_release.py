"""What the first release stored can be read for ever. A new field of a stored value needs a default."""

import numpy as np
import pytest
from fastapi.testclient import TestClient

from burntrack.store.migrate import upgrade
from burntrack_cli.gateway import create_app
from burntrack_common.config import ServiceConfig
from tests.store.first_release import requests, restore
from tests.support.api import SECRET, System, bearer, offline


def assert_holds(now, then):
    """Later releases may add fields."""
    if isinstance(then, dict):
        for name in then:
            assert_holds(now[name], then[name])
    elif isinstance(then, list):
        for pair in zip(now, then, strict=True):
            assert_holds(*pair)
    else:
        assert now == (pytest.approx(then, rel=1e-6, abs=1e-12) if isinstance(then, float) else then)


def test_its_catalog_keys_and_particles_are_served(empty, database_url, broker_url):
    answers = restore(empty)
    upgrade(empty)
    app = create_app(ServiceConfig(database_url=database_url, broker_url=broker_url))
    with TestClient(app, headers=bearer(SECRET)) as client:
        for path, answer in answers.items():
            assert_holds(client.get(f"/v1/{path}").json(), answer)
        hypotheses = client.get("/v1/objects/KEEPER/hypotheses").json()["items"]
    assert_holds(hypotheses, answers["objects/KEEPER"]["hypotheses"])
    estimate = hypotheses[0]["estimate"]
    offsets = np.mean(hypotheses[0]["particles"], axis=0) - estimate["state"]
    assert np.all(np.abs(offsets) < 0.5 * np.sqrt(np.diag(estimate["covariance"])))


def test_a_later_release_computes_it_afresh(empty, database_url, broker_url):
    restore(empty)
    api = System(database_url, broker_url)
    try:
        assert api.settle() == offline(requests())
    finally:
        api.close()

"""What the first release stored can be read for ever. A new field of a stored value needs a default."""

import json

import numpy as np
import pytest
from fastapi.testclient import TestClient
from sqlalchemy import text

from burntrack.settings.cataloging import Settings
from burntrack.store.lookup import current_settings
from burntrack.store.migrate import upgrade
from burntrack_cli.gateway import create_app
from burntrack_common.config import ServiceConfig
from burntrack_worker.adoption import adopt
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


def test_a_later_release_computes_it_afresh_and_its_maneuver_raises_no_second_alarm(empty, database_url, broker_url):
    answers = restore(empty)
    api = System(database_url, broker_url)
    try:
        api.new_events()
        assert api.get("status")["reprocessing"]["cause"] == "upgrade"
        assert api.get("objects/KEEPER/ephemeris")
        result, expected = api.settle(), offline(requests())
        told = {(event["type"], event["maneuver_id"]) for event in api.new_events() if event["maneuver_id"]}
    finally:
        api.close()
    (known,), (found,) = answers["maneuvers"]["items"], expected["maneuvers"]
    assert result == expected | {"maneuvers": [found | {"id": known["id"]}]}
    assert told == {("maneuver.refined", known["id"])}


def test_the_settings_that_its_user_chose_stay_and_its_defaults_give_way(empty):
    restore(empty)
    with empty.begin() as db:
        settings = json.loads(db.scalar(text("SELECT settings FROM progress")))
        settings["tracking"]["seed"] = 7
        db.execute(text("UPDATE progress SET settings = :settings"), {"settings": json.dumps(settings)})
    upgrade(empty)
    adopt(empty, None)
    with empty.connect() as db:
        assert current_settings(db) == Settings.model_validate({"tracking": {"seed": 7}})

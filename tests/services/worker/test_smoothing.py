"""Final blocks are smoothed ahead, are served only while they hold, and are left alone by new tracks."""

import math

import pytest
from sqlalchemy import select, text

from burntrack.settings.cataloging import Settings
from burntrack.store.tables import smoothed_blocks
from burntrack_catalog import hindsight
from burntrack_worker import smoothing
from burntrack_worker.adoption import adopt
from burntrack_worker.coordinator import work
from tests.support.api import fleet, offline

SETTINGS = Settings(smoothing={"lag_days": 1.5, "lag_tracks": 2})


@pytest.fixture
def api(start):
    api = start()
    adopt(api.engine, SETTINGS)
    api.settle()
    api.submit(**fleet(20))
    api.settle()
    return api


def listed(api):
    return [each for each in api.get("tracks")["items"] if each["status"] != "withdrawn"]


def assert_stored(api, monkeypatch, expected):
    """The first half of the tracks is served without any smoothing."""
    with api.engine.connect() as db:
        assert not db.scalar(select(smoothing.IS_DUE))
    with monkeypatch.context() as patch:
        patch.setattr(hindsight, "smoothed_estimates", None)
        old = [each for each in api.get("tracks", limit=10)["items"] if each["status"] != "withdrawn"]
    assert old == expected[: len(old)]
    assert listed(api) == expected


def row_versions(api):
    has_its_later_tracks = smoothed_blocks.c.last_epoch < math.inf
    with api.engine.connect() as db:
        return set(db.execute(select(*smoothed_blocks.primary_key, text("xmin::text")).where(has_its_later_tracks)))


def test_new_tracks_add_blocks_and_rewrite_none(api, monkeypatch):
    assert_stored(api, monkeypatch, offline(fleet(20), SETTINGS)["tracks"])
    before = row_versions(api)
    api.submit(**fleet())
    api.settle()
    assert row_versions(api) > before
    assert_stored(api, monkeypatch, offline(fleet(), SETTINGS)["tracks"])


def test_a_block_does_not_outlive_its_verdicts_or_its_settings(api, monkeypatch):
    bodies = fleet(20)
    api.call("DELETE", f"tracks/{bodies['tracks'].pop(5)['track_id']}")
    for settings in (SETTINGS, Settings(smoothing={"lag_days": 1.5, "lag_tracks": 3})):
        adopt(api.engine, settings)
        work(api.process)
        assert listed(api) == offline(bodies, settings)["tracks"], "before the smoothing task has run"
        api.settle()
        assert_stored(api, monkeypatch, offline(bodies, settings)["tracks"])

"""Stored days are computed afresh only when that is called for, and readers hardly notice."""

from dataclasses import replace

import pytest
from sqlalchemy import update

from burntrack.cataloging.execution import step_cache
from burntrack.errors import InputError
from burntrack.settings.cataloging import Settings
from burntrack.store import tables
from burntrack_cli.commands.reprocess import reprocess
from burntrack_worker.adoption import adopt
from tests.support.api import fleet, offline


@pytest.fixture
def api(start, database_url, monkeypatch):
    """Commits and thins after each day, and is the system that the command finds."""
    monkeypatch.setenv("BURNTRACK_DATABASE_URL", database_url)
    return start(commit_interval_s=0, tidy_interval_s=0)


def before_each_step(monkeypatch, watch):
    real = step_cache.filter_step

    def watched(belief, track, *rest):
        watch(track)
        return real(belief, track, *rest)

    monkeypatch.setattr(step_cache, "filter_step", watched)


def engine_was(api, change):
    with api.engine.begin() as db:
        db.execute(update(tables.progress).values(engine_version=tables.progress.c.engine_version + change))


def test_all_is_computed_again_while_every_answer_stands_and_progress_shows(api, monkeypatch):
    api.submit(**fleet(16))
    result, fractions = api.settle(), []
    paths = "objects/KEEPER/hypotheses", "objects/KEEPER/ephemeris", "maneuvers"
    window = {"start": "2024-01-21", "end": "2024-01-21T01:00"}
    answers = {path: api.get(path, **window if "ephemeris" in path else {}) for path in paths}
    assert answers["maneuvers"]["items"]
    api.new_events()

    def read(_track):
        assert {path: api.get(path, **window if "ephemeris" in path else {}) for path in paths} == answers
        fractions.append(api.get("status")["reprocessing"]["fraction"])

    before_each_step(monkeypatch, read)
    reprocess()
    assert api.settle() == result
    assert len(fractions) >= 16
    assert fractions == sorted(fractions)
    assert fractions[0] == 0.0 < 0.5 < fractions[-1] < 1.0
    assert api.get("status")["reprocessing"] is None
    assert [event["type"] for event in api.new_events()] == ["catalog.reprocessing", "catalog.reprocessed"]
    with api.engine.connect() as db:
        assert not [key for key in db.scalars(tables.beliefs.select()) if key.startswith("former")]


def test_from_a_date_only_the_days_since_are_computed(api, monkeypatch):
    bodies, names = fleet(8), []
    api.submit(**bodies)
    result = api.settle()
    before_each_step(monkeypatch, lambda track: names.append(track.name))
    reprocess(bodies["tracks"][-1]["points"][0]["time"])
    assert api.settle() == result
    assert bodies["tracks"][-1]["track_id"] in names
    assert bodies["tracks"][0]["track_id"] not in names
    for date, cause in (("2031-01-01", "no track from 2031-01-01 on"), ("last week", "--from: .*last week")):
        with pytest.raises(InputError, match=cause):
            reprocess(date)
    assert api.get("status")["idle"]


def test_a_maneuver_that_a_new_engine_names_otherwise_keeps_its_id_and_raises_no_alarm(api, monkeypatch):
    bodies, real = fleet(), step_cache.filter_step
    api.submit(**fleet(16))
    (maneuver,) = api.settle()["maneuvers"]
    assert maneuver["status"] == "confirmed"
    api.new_events()

    def new_engine(*arguments):
        belief, outcome = real(*arguments)
        return belief, replace(outcome, maneuvers=tuple(replace(each, id=each.id[::-1]) for each in outcome.maneuvers))

    with monkeypatch.context() as patch:
        patch.setattr(step_cache, "filter_step", new_engine)
        engine_was(api, -1)
        adopt(api.engine, None)
        assert api.get("status")["reprocessing"]["cause"] == "upgrade"
        assert api.settle()["maneuvers"] == [maneuver]
        api.submit(**bodies)
        result = api.settle()
    assert result == offline(bodies)
    told = {(event["type"], event["maneuver_id"]) for event in api.new_events() if event["maneuver_id"]}
    assert told == {("maneuver.refined", maneuver["id"])}


def test_a_maneuver_that_only_one_engine_finds_is_announced_and_then_retracted(api, monkeypatch):
    real = step_cache.filter_step

    def blind(*arguments):
        belief, outcome = real(*arguments)
        return belief, replace(outcome, maneuvers=())

    def told_with(engine):
        monkeypatch.setattr(step_cache, "filter_step", engine)
        reprocess()
        api.settle()
        return [event["type"] for event in api.new_events() if event["type"].startswith("maneuver.")]

    api.submit(**fleet(16))
    plan = {"object_id": "KEEPER", "id": "trim", "epoch": "2024-01-11T09:00:00Z", "dv_rtn_mps": [0, 0.2, 0]}
    api.call("POST", "planned-maneuvers", json={"planned_maneuvers": [plan]})
    assert told_with(blind) == []
    assert told_with(real) == ["maneuver.suspected", "maneuver.confirmed", "maneuver.unplanned"]
    assert told_with(blind) == ["maneuver.retracted"]


def test_a_worker_without_settings_keeps_those_in_force_and_an_older_engine_is_refused(api):
    adopt(api.engine, Settings.model_validate({"tracking": {"method": "mhe"}}))
    api.settle()
    adopt(api.engine, None)
    assert (api.get("status")["method"], api.get("status")["idle"]) == ("mhe", True)
    adopt(api.engine, Settings())
    assert (api.get("status")["method"], api.get("status")["idle"]) == ("full", False)
    engine_was(api, +1)
    with pytest.raises(InputError, match="upgrade it, or restore a backup"):
        adopt(api.engine, None)

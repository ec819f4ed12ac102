"""A track that fails or crashes every time is set aside, and takes nothing else with it."""

import pytest
from sqlalchemy import insert, update

from burntrack.cataloging.execution import step_cache
from burntrack.store.tables import attempts, progress
from burntrack_worker import replay
from burntrack_worker.coordinator import work
from burntrack_worker.session import Process
from tests.support.api import fleet, offline

POISON = "T0003"


def without_poison(bodies):
    return bodies | {"tracks": [track for track in bodies["tracks"] if track["track_id"] != POISON]}


def assert_only_poison_is_missing(result, bodies):
    result["tracks"] = [track for track in result["tracks"] if track["track_id"] != POISON]
    assert result == offline(without_poison(bodies))


def crash_on_poison(api):
    """Leave what a killed process leaves: a mark that names a connection which is gone."""
    with api.engine.begin() as db:
        db.execute(insert(attempts).values(backend_pid=0, track_key=api.get(f"tracks/{POISON}")["id"]))
    api.call("DELETE", "tracks/T0001")
    api.call("POST", "tracks/T0001/restore")


def test_a_track_that_raises_is_set_aside_and_can_be_retried(api, monkeypatch):
    real = step_cache.filter_step

    def poisoned(belief, track, *rest):
        if track.name == POISON:
            raise FloatingPointError("no good\0 at postgresql://me:hunter2@host/db")
        return real(belief, track, *rest)

    api.submit(**fleet(6))
    with monkeypatch.context() as patch:
        patch.setattr(step_cache, "filter_step", poisoned)
        assert_only_poison_is_missing(api.settle(), fleet(6))
    track = api.get(f"tracks/{POISON}")
    assert (track["status"], track["attempts"], track["retry_at"]) == ("failed", 3, None)
    assert track["reason"] == "FloatingPointError: no good  at postgresql://***@host/db"
    assert api.get("status")["failed_tracks"] == 1
    assert [event["track"] for event in api.new_events() if event["type"] == "track.failed"] == [track["id"]]
    assert "burntrack_failed_attempts_total 3.0" in api.client.get("/metrics").text

    assert api.call("POST", f"tracks/{POISON}/retry") == {"changed": True}
    assert api.settle() == offline(fleet(6))


def test_a_failure_outside_any_step_is_traced_to_its_track(api, monkeypatch):
    real = replay.advance_day

    def poisoned(state, inputs, executor):
        assert POISON not in [track.name for track in inputs.tracks]
        return real(state, inputs, executor)

    monkeypatch.setattr(replay, "advance_day", poisoned)
    api.submit(**fleet(6))
    assert_only_poison_is_missing(api.settle(), fleet(6))
    assert api.get(f"tracks/{POISON}")["status"] == "failed"
    monkeypatch.undo()
    api.call("POST", "tracks/retry")
    assert api.settle() == offline(fleet(6))


def test_a_failure_that_no_track_causes_stalls_visibly_and_blames_none(api, monkeypatch):
    api.submit(**fleet(3))
    with monkeypatch.context() as patch:
        patch.setattr(replay, "advance_day", lambda *_: 1 / 0)
        work(api.process)
    status = api.get("status")
    assert (status["idle"], status["failed_tracks"]) == (False, 0)
    assert status["stalled_by"] == "ZeroDivisionError: division by zero"
    assert api.settle() == offline(fleet(3))
    assert api.get("status")["stalled_by"] is None


@pytest.mark.parametrize(("retries", "status"), [(1, "correlated"), (0, "failed")])
def test_a_track_set_aside_by_chance_kills_comes_back_by_itself(start, retries, status):
    api = start(attempts=1, crash_retries=retries, crash_retry_pause_s=0)
    api.submit(**fleet(4))
    crash_on_poison(api)
    api.settle()
    assert "track.failed" in [event["type"] for event in api.new_events()]
    assert api.get(f"tracks/{POISON}")["status"] == status


def test_the_system_is_not_idle_while_a_retry_is_to_come(start):
    api = start(attempts=1, crash_retry_pause_s=3600)
    api.submit(**fleet(4))
    crash_on_poison(api)
    work(api.process)
    status = api.get("status")
    assert (status["idle"], status["pending_tracks"], status["failed_tracks"]) == (False, 0, 1)


def test_a_stop_keeps_what_was_committed_and_blames_no_track(start):
    api = start(commit_interval_s=0, attempts=1)
    api.submit(**fleet(8))
    stopping = Process(api.config, is_stopping=lambda: api.get("status")["pending_tracks"] < 8)
    work(stopping)
    stopping.close()
    assert 0 < api.get("status")["pending_tracks"] < 8
    assert api.settle() == offline(fleet(8))
    assert "track.failed" not in [event["type"] for event in api.new_events()]


@pytest.mark.parametrize("broken_off", [False, True])
def test_tracks_are_marked_only_after_a_run_that_broke_off(api, monkeypatch, broken_off):
    real, marks = step_cache.filter_step, set()

    def looking(*arguments):
        marks.add(api.count(attempts))
        return real(*arguments)

    api.submit(**fleet(4))
    if broken_off:
        with api.engine.begin() as db:
            db.execute(update(progress).values(resume_from=progress.c.changed_from, changed_from=None))
    monkeypatch.setattr(step_cache, "filter_step", looking)
    work(api.process)
    assert (marks, api.count(attempts)) == ({int(broken_off)}, 0)

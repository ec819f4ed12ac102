from datetime import date
from pathlib import Path

import astropy_iers_data
import pytest
from fastapi.testclient import TestClient
from sqlalchemy import text

import burntrack_catalog.app
from burntrack.cataloging.pipeline import advance_day
from burntrack.errors import InputError
from burntrack.reference import iers
from burntrack.reference.table_ends import TableEnds, table_ends
from burntrack_web.checkup import stale_tables
from burntrack_worker import replay
from tests.support.api import fleet

A_WORKER = text("INSERT INTO workers (id, processes, expires_at) VALUES ('idle', 1, now() + interval '1 hour')")
AN_HOUR_PASSES = text("UPDATE progress SET advanced_at = advanced_at - interval '1 hour'")


def run(api, statement):
    with api.engine.begin() as db:
        db.execute(statement)


def stopping(api):
    """The faults that stop work, on which the status, the probe and the metrics must agree."""
    codes = [fault["code"] for fault in api.get("status")["faults"] if fault["stops_work"]]
    readiness, metrics = api.client.get("/readyz").json(), api.client.get("/metrics").text
    assert [fault["code"] for fault in readiness["faults"] if fault["stops_work"]] == codes
    assert readiness["status"] == ("degraded" if codes else "ready")
    assert all(f'burntrack_fault{{code="{code}"}} 1.0' in metrics for code in codes)
    return codes


def test_work_that_waits_too_long_is_a_fault_and_an_idle_night_is_not(api):
    assert stopping(api) == ["no_worker"]
    run(api, A_WORKER)
    api.settle()
    run(api, AN_HOUR_PASSES)
    assert (stopping(api), api.get("status")["without_progress_s"]) == ([], None)
    api.submit(**fleet(1))
    assert stopping(api) == []
    run(api, AN_HOUR_PASSES)
    api.submit(**fleet(2))
    assert stopping(api) == ["no_progress"]
    assert "60 min" in api.get("status")["faults"][0]["detail"]
    api.settle()
    # As if the last commit had left more days to do.
    run(api, text("UPDATE progress SET resume_from = 0"))
    assert stopping(api) == []


def test_a_long_day_is_no_stall_while_its_parts_get_done(start, monkeypatch):
    api, waited_s = start(stall_after_s=1e-6), []

    def advance_slowly(*arguments):
        run(api, AN_HOUR_PASSES)
        advanced = advance_day(*arguments)
        waited_s.append(api.get("status")["without_progress_s"])
        return advanced

    monkeypatch.setattr(replay, "advance_day", advance_slowly)
    api.submit(**fleet(1))
    api.settle()
    assert 0 < max(waited_s) < 3600


def test_only_those_with_a_key_read_the_error_that_stalls_the_catalog(api):
    run(api, A_WORKER)
    run(api, text("UPDATE progress SET stalled_by = 'KeyError: {SAT-7}'"))
    assert stopping(api) == ["stalled"]
    assert "KeyError: {SAT-7}" in api.get("status")["faults"][0]["detail"]
    assert "SAT-7" not in api.client.get("/readyz").text


@pytest.mark.parametrize("has_broker", [True, False])
def test_the_catalog_service_alone_tells_of_a_broker_that_is_down(api, tmp_path, has_broker):
    run(api, A_WORKER)
    config = api.config.model_copy(update={"broker_url": f"redis+socket://{tmp_path}/absent" if has_broker else ""})
    with TestClient(burntrack_catalog.app.create_app(config)) as client:
        found = client.get("/readyz").json()
    assert (found["status"], found["broker_reachable"]) == (("degraded", False) if has_broker else ("ready", None))


@pytest.mark.parametrize(
    ("today", "said"),
    [
        (date(2027, 6, 28), []),
        (date(2027, 6, 29), ["expired on 2027-06-28"]),
        (date(2027, 11, 20), ["ends on 2027-12-10", "expired on 2027-06-28"]),
        (date(2028, 6, 1), ["ended on 2027-12-10", "expired on 2027-06-28"]),
    ],
)
def test_when_a_table_is_stale(today, said):
    faults = list(stale_tables(TableEnds(date(2027, 12, 10), date(2027, 6, 28)), today))
    assert all(words in fault.detail for words, fault in zip(said, faults, strict=True))


@pytest.fixture
def give_table(tmp_path, monkeypatch):
    """Only `table_ends` sees the file, since what was computed from the real tables is cached all over."""

    def give(variable, content):
        (tmp_path / variable).write_text(content)
        monkeypatch.setenv(variable, str(tmp_path / variable))
        table_ends.cache_clear()

    for reader in ("earth_orientation", "leap_seconds"):
        getattr(iers, reader)()
        monkeypatch.setattr(f"burntrack.reference.table_ends.{reader}", getattr(iers, reader).__wrapped__)
    yield give
    table_ends.cache_clear()


LEAPS = "#  File expires on {}\n    57754.0    1  1 2017       37\n"


def test_old_tables_show_in_the_status_and_the_metrics_and_stop_nothing(api, give_table):
    rows = Path(astropy_iers_data.IERS_A_FILE).read_text().splitlines(keepends=True)
    give_table("BURNTRACK_EOP_FILE", "".join(row for row in rows if 60000 < float(row[7:15]) <= 60676))
    give_table("BURNTRACK_LEAP_SECOND_FILE", LEAPS.format("28 December 2024"))
    run(api, A_WORKER)
    assert stopping(api) == []
    status, metrics = api.get("status"), api.client.get("/metrics").text
    assert (status["earth_orientation_until"], status["leap_seconds_until"]) == ("2025-01-01", "2024-12-28")
    assert [fault["code"] for fault in status["faults"]] == ["earth_orientation_stale", "leap_seconds_stale"]
    assert "BURNTRACK_EOP_FILE" in status["faults"][0]["advice"]
    assert 'burntrack_fault{code="leap_seconds_stale"} 1.0' in metrics
    assert "burntrack_earth_orientation_end_timestamp_seconds 1.7356896e+09" in metrics


def test_an_expiry_may_be_missing_but_not_impossible(give_table):
    give_table("BURNTRACK_LEAP_SECOND_FILE", LEAPS.format("further notice"))
    assert table_ends().leap_seconds is None
    give_table("BURNTRACK_LEAP_SECOND_FILE", LEAPS.format("31 June 2027"))
    with pytest.raises(InputError, match=r"BURNTRACK_LEAP_SECOND_FILE.*does not exist"):
        table_ends()

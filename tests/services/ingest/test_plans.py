"""Planned maneuvers from the route to the result, for KEEPER, which makes one north-south burn."""

import pytest
from sqlalchemy import text

import burntrack
from burntrack.astro.time import to_iso
from burntrack.store.changes import take_turn
from burntrack_cli.archive import restore_backup, write_backup
from tests.support.api import assert_problem, fleet, fleet_scenario, inputs_of, offline

SKIPPED = {"object_id": "KEEPER", "id": "trim/1", "epoch": "2024-01-11T09:00:00Z", "dv_rtn_mps": [0, 0.2, 0]}
COMING = {"object_id": "KEEPER", "id": "next", "epoch": "2024-01-25T09:00:00Z", "dv_rtn_mps": [0, 0.2, 0]}


def true_plan():
    (burn,) = fleet_scenario().truth.burns
    size_mps = round(float(burn.dv_rtn_mps[2]), 2)
    return {"object_id": "keeper", "id": "NSSK", "epoch": to_iso(burn.epoch, 0), "dv_rtn_mps": [0, 0, size_mps]}


def post(api, *plans, **options):
    return api.client.post("/v1/planned-maneuvers", json={"planned_maneuvers": plans}, **options)


def plan_events(api):
    return [(each["type"], each["summary"]) for each in api.new_events() if "plan" in each["type"]]


def test_plans_given_late_and_cancelled_later_leave_what_an_offline_run_gives(api):
    api.submit(**fleet())
    (maneuver,) = api.settle()["maneuvers"]
    assert maneuver["planned"] is None

    plans = [SKIPPED, true_plan(), COMING]
    assert post(api, *plans).status_code == 201
    result = api.settle()
    assert result == offline(fleet() | {"planned_maneuvers": plans})
    assert [each["status"] for each in result["planned_maneuvers"]] == ["not_flown", "flown", "pending"]
    assert api.get("planned-maneuvers", object="KEEPER")["items"] == result["planned_maneuvers"][::-1]
    (maneuver,) = api.get("maneuvers")["items"]
    assert (maneuver["planned"], maneuver["plan_ids"]) == (True, ["NSSK"])
    assert result["planned_maneuvers"][1]["flown"]["size_ratio"] == pytest.approx(1.0, abs=0.03)
    assert [kind for kind, _ in plan_events(api)] == 3 * ["plan.registered"] + ["plan.not_flown", "plan.flown"]

    later = "2024-01-27T22:00:00Z"
    ephemeris = api.get("objects/KEEPER/ephemeris", start=later, end=later, maneuvers="expected")
    assert ephemeris["hypotheses"][0]["maneuvers"][0]["plan_id"] == "next"
    catalog = burntrack.track(inputs_of(fleet()), planned_maneuvers=plans)
    assert (
        ephemeris["items"][0]["estimate"]["state"] == catalog.predict("KEEPER", [later], "expected")[0].state.tolist()
    )
    assert [each.status for each in catalog.planned_maneuvers("KEEPER")] == ["not_flown", "flown", "pending"]
    assert catalog.export("KEEPER", "oem", end=later, step_s=86400, maneuvers="expected").text.count("META_START") == 2

    assert api.call("DELETE", "objects/KEEPER/planned-maneuvers/NSSK")["status"] == "cancelled"
    cancellation = {"object_id": "KEEPER", "id": "NSSK", "cancelled": True}
    result = api.settle()
    assert result == offline(fleet() | {"planned_maneuvers": [*plans, cancellation]})
    assert [each["planned"] for each in result["maneuvers"]] == [False]
    assert [kind for kind, _ in plan_events(api)] == ["plan.cancelled", "maneuver.unplanned"]


def test_a_plan_is_changed_by_its_own_key_or_an_operator_s(api):
    own, other = api.key("submit"), api.key("submit")
    assert_problem(post(api, SKIPPED, headers=api.key("read")), 403, "submit")
    (receipt,) = post(api, SKIPPED, headers=own).json()["planned_maneuvers"]
    assert (receipt["status"], receipt["note"]) == ("registered", "no object goes by the name 'KEEPER' yet")
    assert post(api, SKIPPED, headers=other).json()["planned_maneuvers"][0]["status"] == "unchanged"

    moved, path = SKIPPED | {"epoch": "2024-01-12T09:00:00Z"}, "/v1/objects/KEEPER/planned-maneuvers/trim%2F1"
    assert_problem(post(api, COMING, moved, headers=other), 403, "given with another key")
    assert_problem(api.client.delete(path, headers=other), 403, "given with another key")
    assert [each["epoch"][:10] for each in api.get("planned-maneuvers")["items"]] == ["2024-01-11"]
    assert post(api, moved).json()["planned_maneuvers"][0]["status"] == "replaced"
    assert api.client.delete(path, headers=own).json()["status"] == "cancelled"
    assert api.get("planned-maneuvers")["items"] == []
    assert_problem(api.client.delete(f"{path}0"), 404, "no planned maneuver 'trim/10'")


def test_a_replaced_plan_marks_the_earlier_of_its_days(api):
    post(api, SKIPPED)
    api.settle()
    post(api, SKIPPED | {"epoch": "2024-01-19T09:00:00Z"})
    with api.engine.begin() as db:
        # Days run from noon, and day 0 began on 1 January 2000.
        assert take_turn(db) == 8775


def test_plans_come_back_from_a_backup_and_can_still_be_changed(api, tmp_path):
    post(api, SKIPPED, COMING)
    before = api.get("planned-maneuvers")
    write_backup(api.engine, tmp_path / "backup.zip")
    with api.engine.begin() as db:
        db.execute(text("DROP SCHEMA public CASCADE; CREATE SCHEMA public"))
    restore_backup(api.engine, tmp_path / "backup.zip")
    assert api.get("planned-maneuvers") == before
    assert post(api, COMING | {"dv_rtn_mps": [0, 0.3, 0]}).json()["planned_maneuvers"][0]["status"] == "replaced"

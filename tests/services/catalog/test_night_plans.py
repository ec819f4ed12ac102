"""The plan by route, by command and from Python."""

import csv
import io
import json
from dataclasses import replace
from datetime import UTC, date, datetime, timedelta

import pytest
from typer.testing import CliRunner

import burntrack
from burntrack.astro.constants import DAY_S
from burntrack.evaluation.simulation.presets import TENERIFE
from burntrack.evaluation.simulation.recipe import Recipe, Satellite, Survey
from burntrack.evaluation.simulation.simulator import simulate
from burntrack_cli.main import app
from tests.support.api import assert_problem, bodies_of, fleet, inputs_of, offline
from tests.support.visitors import visitor

AWKWARD = '=R/B "\xfc";@50%?'


def until_the_burn_is_suspected():
    bodies = json.loads(json.dumps(fleet()).replace('"KEEPER"', json.dumps(AWKWARD)))
    (maneuver,) = offline(fleet())["maneuvers"]
    first = [each["track_id"] for each in bodies["tracks"]].index(maneuver["first_track"])
    return bodies | {"tracks": bodies["tracks"][: first + 1]}


def test_the_route_and_the_command_give_what_python_gives(api, server, tmp_path):
    def command(*arguments):
        return CliRunner(env=server.client_variables).invoke(app, ["plan", *map(str, arguments)])

    assert "no sensor to plan for" in str(command().exception)
    bodies = until_the_burn_is_suspected()
    (path := tmp_path / "fleet.json").write_text(json.dumps(bodies))
    api.submit(**bodies)
    assert "still being computed" in command("TENERIFE").stderr
    (maneuver,) = api.settle()["maneuvers"]
    assert maneuver["status"] == "suspected"

    plan = burntrack.track(burntrack.read(path)).plan("TENERIFE")
    assert api.client.get("/v1/sensors/TENERIFE/plan", headers=api.key("read")).json() == plan.to_dict()
    first = plan.tracks[0]
    assert (first.object_id, first.rank, first.reasons[0]) == (AWKWARD, 1, "suspected_maneuver")
    assert plan.dusk <= first.start < first.end < plan.dawn < datetime(2024, 1, 20, tzinfo=UTC)
    assert "first night after its newest track" in plan.notes[0]

    response = api.client.get("/v1/sensors/TENERIFE/plan?format=csv")
    assert response.headers["Content-Disposition"] == f'attachment; filename="TENERIFE-plan-{plan.night}.csv"'
    assert response.text == plan.to_csv() == command("TENERIFE", "--format", "csv").stdout
    row = next(csv.DictReader(io.StringIO(response.text)))
    assert (row["object_id"], float(row["ra_deg"])) == ("'=R/B \"\xfc\";'@50%?", pytest.approx(first.ra_deg, abs=1e-6))

    assert api.get("sensors/TENERIFE/plan", night="tonight") == plan.to_dict()
    tomorrow = command("TENERIFE", "--night", "Tomorrow", "--tracks", 1)
    assert f"night of {plan.night + timedelta(days=1)}: dark from" in tomorrow.stderr

    chosen = "TENERIFE", "--night", "2024-01-20", "--tracks", 2, "--track-s", 60
    table = command(*chosen)
    assert (len(table.stdout.splitlines()), AWKWARD in table.stdout) == (3, True)
    assert "night of 2024-01-20: dark from" in table.stderr
    command(*chosen, "--from", path, "--out", tmp_path / "offline.json")
    assert (tmp_path / "offline.json").read_text() == command(*chosen, "--format", "json").stdout
    assert "TENERIFE, ZIMMERWALD" in str(command().exception)
    assert "no sensor 'NOWHERE'" in str(command("NOWHERE", "--from", path).exception)
    assert "track_s is 0.0" in str(command("TENERIFE", "--track-s", 0).exception)

    api.call("PUT", "objects/DRIFTER/retirement")
    assert {each["object_id"] for each in api.get("sensors/TENERIFE/plan")["items"]} == {AWKWARD}


def test_a_missed_object_is_searched_for_alike_by_route_and_from_files(api, tmp_path):
    keeper, drifter = Satellite("KEEPER", 5.0), Satellite("DRIFTER", -9.0, inclination_deg=6.0)
    survey = Survey(revisit_days=1.6, clear_share=1.0, track_minutes=(3.0, 4.0), point_spacing_s=30.0)
    inputs = simulate(Recipe(date(2024, 1, 10), 15.0, (TENERIFE,), (keeper, drifter), survey=survey), 1).inputs
    gone = inputs.tracks[0].epoch + 3.0 * DAY_S
    tracks = [each for each in inputs.tracks if each.label != "KEEPER" or each.epoch < gone]
    bodies = bodies_of(replace(inputs, tracks=tracks))
    (path := tmp_path / "fleet.json").write_text(json.dumps(bodies))
    api.submit(**bodies)
    api.settle()
    plan = api.get("sensors/TENERIFE/plan", field_deg=2)
    assert plan == burntrack.track(burntrack.read(path)).plan("TENERIFE", field_deg=2.0).to_dict()
    assert [each["object_id"] for each in plan["items"] if each["reasons"] == ["search"]] == ["KEEPER"] * 2


def test_close_approaches_and_planned_maneuvers_reach_the_plan(api):
    bodies = fleet(tracks=4)
    bodies["objects"].append(visitor("PASSER", 5.0, [-3.0, 0.0, 0.0], [0.0, -21.0, 400.0]))
    burn = {"object_id": "DRIFTER", "id": "trim", "epoch": "2024-01-13T09:00:00Z", "dv_rtn_mps": [0.0, 0.3, 0.0]}
    api.submit(**bodies)
    api.call("POST", "planned-maneuvers", json=[burn])
    api.settle()
    served = api.get("sensors/TENERIFE/plan", night="2024-01-13", tracks=4)
    catalog = burntrack.track(inputs_of(bodies | {"planned_maneuvers": [burn]}))
    assert served == catalog.plan("TENERIFE", night="2024-01-13", tracks=4).to_dict()
    firsts = {each["object_id"]: each for each in served["items"] if each["reasons"] != ["repeat"]}
    assert "km of PASSER at 2024-01-1" in firsts["KEEPER"]["why"]
    assert firsts["DRIFTER"]["reasons"][0] == "planned_maneuver"
    assert sum(each["probability"] for each in firsts["DRIFTER"]["places"]) == pytest.approx(1.0)


def test_refusals(kept):
    for query, status, reason in (
        ("NOWHERE/plan", 404, "no sensor"),
        ("TENERIFE/plan?night=soon", 422, "night: 'soon' is not a date; give tonight, tomorrow"),
        ("TENERIFE/plan?field_deg=0", 422, "field_deg"),
        ("TENERIFE/plan?night=9999-12-31", 422, "outside the years"),
        ("TENERIFE/plan?night=2024-01-11", 422, "is past"),
        ("TENERIFE/plan?start=2024-01-25&end=2024-01-24", 422, "after the start"),
        ("TENERIFE/plan?min_elevation_deg=nan", 422, "min_elevation_deg"),
        ("TENERIFE/plan?tracks=0", 422, "tracks"),
    ):
        assert_problem(kept.client.get(f"/v1/sensors/{query}"), status, reason)


def test_python_takes_dates_and_times_and_refuses_an_unknown_limit(tmp_path):
    (path := tmp_path / "orbits.json").write_text(json.dumps(fleet(tracks=0)))
    catalog = burntrack.track(burntrack.read(path))
    end = datetime(2024, 1, 12, 23, tzinfo=UTC)
    plan = catalog.plan("TENERIFE", night=date(2024, 1, 12), end=end, tracks=2)
    assert [(each.reasons[0], each.end <= end) for each in plan.tracks] == [("new_object", True)] * 2
    with pytest.raises(burntrack.InputError, match="a plan has no 'elevation'"):
        catalog.plan("TENERIFE", elevation=10)

import json
import re
from pathlib import Path

import numpy as np
import pytest

from burntrack.astro.constants import DAY_S
from burntrack.astro.time import from_iso
from burntrack.errors import InputError
from burntrack.evaluation.simulation import demo_fleet, load_recipe, simulate, write_scenario
from burntrack.formats.reading import read_paths

MANUAL = Path(__file__).parents[3] / "docs" / "simulator.md"
SITE = '[[sensors]]\nid = "A"\nlatitude_deg = 28\nlongitude_deg = -16\n'
SATELLITE = '[[satellites]]\nid = "S"\nlongitude_deg = 0\n'
SPAN = "start = 2024-03-01\ndays = 5\n"
# Made up: one satellite in its slot, one drifting, and a low one that the force model refuses.
ELEMENT_SETS = """NORAD_CAT_ID,EPOCH,MEAN_MOTION,ECCENTRICITY,INCLINATION,RA_OF_ASC_NODE,ARG_OF_PERICENTER,MEAN_ANOMALY
90001,2024-03-01T06:00:00,1.00270000,0.0002,0.03,90.0,0.0,170.0
90002,2024-02-28T18:00:00,0.99100000,0.0010,9.00,40.0,10.0,20.0
90003,2024-03-01T00:00:00,15.5000000,0.0005,51.6,10.0,10.0,10.0
"""


def recipe_from(tmp_path, text, encoding="utf-8", **changes):
    (tmp_path / "recipe.toml").write_text(text, encoding=encoding)
    return load_recipe(tmp_path / "recipe.toml", **changes)


@pytest.mark.parametrize("text", re.findall(r"```toml\n(.*?)```", MANUAL.read_text(encoding="utf-8"), re.DOTALL))
def test_the_manuals_recipes_read_back_from_their_folder_as_they_were_in_memory(tmp_path, text):
    scenario = simulate(recipe_from(tmp_path, text, days=12), 1)
    write_scenario(scenario, tmp_path / "out")
    read, truth = read_paths([tmp_path / "out"]), json.loads((tmp_path / "out" / "truth.json").read_text())
    assert (read.sensors, read.notes) == (scenario.inputs.sensors, [])
    identities = [
        {(each.key, each.track_id, each.label) for each in inputs.tracks} for inputs in (read, scenario.inputs)
    ]
    assert identities[0] == identities[1]
    for back, orbit in zip(read.orbits, sorted(scenario.inputs.orbits, key=lambda each: each.object_id), strict=True):
        assert back.state == pytest.approx(orbit.state, abs=1e-7)
        assert back.covariance == pytest.approx(orbit.covariance, rel=1e-9)
        assert back.srp_m2_kg == (orbit.srp_m2_kg and pytest.approx(orbit.srp_m2_kg))
    assert [from_iso(each["epoch"]) for each in truth["tracks"]] == pytest.approx(
        [track.epoch for track in scenario.inputs.tracks], abs=1e-3
    )
    assert list(truth["burns"][0]) == ["object_id", "maneuver", "kind", "epoch", "duration_s", "dv_rtn_mps"]
    assert (tmp_path / "out" / "tracks.tdm").read_text().count("COMMENT Simulated") == 1


def test_element_sets_fly_from_the_midnight_after_the_newest(tmp_path):
    (tmp_path / "sets.csv").write_text(ELEMENT_SETS)
    scenario = simulate(recipe_from(tmp_path, 'preset = "belt"\nelement_sets = "sets.csv"\ndays = 31'), 1)
    assert {each.object_id for each in scenario.truth.tracks} == {"90001", "90002"}
    assert {(burn.object_id, burn.kind) for burn in scenario.truth.burns} == {("90001", "NS"), ("90001", "EW")}
    assert scenario.truth.trajectories["90002"].starts[0] == from_iso("2024-03-02T00:00:00")
    assert "90003" in scenario.inputs.notes[0]
    write_scenario(scenario, tmp_path / "out")
    for back, orbit in zip(read_paths([tmp_path / "out"]).orbits, scenario.inputs.orbits, strict=True):
        assert np.array_equal(back.state, orbit.state)


def test_the_demo_fleet_is_marked_and_ends_with_a_seen_maneuver(tmp_path):
    end = from_iso("2025-06-21T15:00:00")
    demo_fleet(tmp_path, end)
    inputs, truth = read_paths([tmp_path]), json.loads((tmp_path / "truth.json").read_text())
    names = {each["object_id"] for each in truth["tracks"]}
    assert len(names) == 9
    assert all(name.startswith("SIM-") for name in [*names, *(sensor.id for sensor in inputs.sensors)])
    assert names - {orbit.object_id for orbit in inputs.orbits} == {"SIM-NEWCOMER"}
    assert {plan.object_id for plan in inputs.plans} == {"SIM-KEEPER"}
    assert 280 <= len(inputs.tracks) <= 420
    assert max(track.epochs[-1] for track in inputs.tracks) <= end
    burn = max(from_iso(each["epoch"]) for each in truth["burns"] if each["object_id"] == "SIM-KEEPER")
    assert end - 2.3 * DAY_S < burn < max(track.epoch for track in inputs.tracks if track.label == "SIM-KEEPER")


def test_a_recipe_changes_only_what_it_names(tmp_path):
    changed = recipe_from(tmp_path, 'preset = "dirty"\n[survey]\nrevisit_days = 1', "utf-16", days=9, tracks=30)
    survey = changed.survey
    assert (changed.days, survey.revisit_days, survey.tracks, survey.stray_share) == (9, 1, 30, 0.03)
    assert changed.satellites == load_recipe("dirty").satellites


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('preset = "papre"', "no preset 'papre'; choose from paper"),
        ('preset = "paper"\ndayz = 3', "unknown field `dayz`"),
        ('preset = "paper"\ndays = nan', "`days`"),
        ('preset = "paper"\nobjects = 3', "only cluster, .*belt.* take a number of objects"),
        ('preset = "paper"\nsurvey = 3', "`survey`"),
        ('preset = "paper"\n[survey]\ntrack_minutes = [9, 2]', "shortest length, then the longest"),
        ("days = 5\n" + SITE + SATELLITE, "`start` is missing"),
        (SPAN + SITE, "nothing to fly"),
        (SPAN + SITE + SATELLITE + SATELLITE.lower(), "two satellites have the id 's'"),
        (SPAN + SITE + SATELLITE.replace('"S"', '"../S"'), r"satellites\[0\].id"),
        (SPAN + SITE + SATELLITE.replace('"S"', '"unknown"'), "means no object"),
        (SPAN + SITE.replace("28", "128") + SATELLITE, r"sensors\[0\].latitude_deg"),
        (SPAN + SITE + SATELLITE.replace("= 0", "= 160"), "no telescope saw any satellite"),
        ("days = ", "not TOML"),
    ],
)
def test_a_bad_recipe_is_refused_with_its_cause(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        simulate(recipe_from(tmp_path, text), 1)

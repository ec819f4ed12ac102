"""A fault is corrected for its own dates and only if it is certain; else the doubt is told, and carried."""

from dataclasses import replace

import numpy as np
import pytest
from msgspec import structs

import burntrack
from burntrack.astro.constants import DAY_S
from burntrack.astro.time import to_iso
from burntrack.evaluation.simulation.presets import SUTHERLAND, TENERIFE, ZIMMERWALD
from burntrack.evaluation.simulation.recipe import Fault, Keeping, Satellite
from tests.cataloging.skies import Kept, sky, spread_out, true_owners

# The sky starts at midnight, so these are at noon.
NOON_3, NOON_4 = 2.5, 3.5


def faulty(fault, satellites, days, others=(ZIMMERWALD,)):
    return sky(satellites, days, (structs.replace(TENERIFE, faults=(fault,)), *others))


def inside_share(kept, scenario):
    """Against the truth at each estimate's own epoch, which a corrected clock moves."""
    paths, estimates = (
        map(scenario.truth.trajectories.get, true_owners(scenario)),
        (each.estimate for each in kept.verdicts),
    )
    states = [path.states_at(np.array([each.epoch]))[0] for path, each in zip(paths, estimates, strict=True)]
    return np.mean(kept.errors(states)[1] < 16.8)


def periods(kept, sensor_id):
    return [(each.status, each.applied) for each in kept.report.sensors[sensor_id].periods]


def test_a_clock_step_is_dated_and_the_good_nights_are_left_alone():
    scenario = faulty(Fault(from_day=NOON_3, clock_error_s=1.0), spread_out(5), 5)
    kept = Kept(scenario.inputs)
    before, after = kept.report.sensors["TENERIFE"].periods
    assert (before.status, before.applied.time_bias_s, after.status) == ("registered", 0.0, "corrected")
    assert after.applied.time_bias_s == pytest.approx(1.0, abs=0.1)
    assert to_iso(after.start).startswith("2023-11-07")
    assert (kept.warnings("ZIMMERWALD"), kept.maneuvers, kept.owners) == ("", [], true_owners(scenario))
    assert inside_share(kept, scenario) > 0.9


def test_one_bad_night_ends_with_the_registered_values():
    scenario = faulty(Fault(NOON_3, NOON_4, north_km=20.0, east_km=-15.0), spread_out(5), 6)
    kept = Kept(scenario.inputs)
    assert [status for status, _ in periods(kept, "TENERIFE")] == ["registered", "corrected", "registered"]
    assert kept.report.sensors["TENERIFE"].applied.latitude_deg == TENERIFE.latitude_deg
    assert "wrong site" in kept.warnings("TENERIFE")
    assert kept.maneuvers == []


def test_two_sensors_that_disagree_are_both_suspected_and_neither_is_corrected():
    scenario = faulty(Fault(clock_error_s=0.7), spread_out(4, first_orbit="element_set"), 4)
    kept = Kept(scenario.inputs)
    for name, other in (("TENERIFE", "ZIMMERWALD"), ("ZIMMERWALD", "TENERIFE")):
        assert [(status, applied.time_bias_s) for status, applied in periods(kept, name)] == [("suspected", 0.0)]
        assert f"A fault of {other} would look the same" in kept.warnings(name)
    assert kept.maneuvers == []
    assert inside_share(kept, scenario) > 0.9

    catalog = burntrack.track(scenario.inputs)
    latest = catalog.estimates("SAT-0")[-1]
    (predicted,) = catalog.predict("SAT-0", [latest.time])
    assert np.trace(predicted.covariance[:3, :3]) == pytest.approx(np.trace(latest.covariance[:3, :3]), rel=0.2)


def test_a_lone_sensors_constant_clock_error_leaves_no_trace_and_the_report_says_so():
    satellites = [Satellite(f"SAT-{index}", 8.0 * index - 12.0, first_orbit="element_set") for index in range(3)]
    late, sound = (Kept(faulty(Fault(clock_error_s=error_s), satellites, 4, ()).inputs) for error_s in (0.7, 0.0))
    rms = [np.std(np.vstack([each.fit.residuals_arcsec for each in kept.verdicts])) for kept in (late, sound)]
    assert rms[0] == pytest.approx(rms[1], rel=0.01)
    assert late.warnings("TENERIFE") == ""
    (statement,) = late.report.sensors["TENERIFE"].not_ruled_out
    assert 0.7 < float(statement.split("up to ")[1].split()[0]) < 6.0


def test_a_second_sensor_rules_that_out():
    kept = Kept(sky(spread_out(3), 4).inputs)
    assert [report.not_ruled_out for report in kept.report.sensors.values()] == [(), ()]


def test_aberration_that_all_sensors_leave_in_is_found():
    sensors = [structs.replace(each, faults=(Fault(angles="astrometric"),)) for each in (ZIMMERWALD, TENERIFE)]
    scenario = sky(spread_out(4, first_orbit="element_set"), 4, sensors)
    kept = Kept(
        replace(scenario.inputs, sensors=[replace(each, angles_stated=False) for each in scenario.inputs.sensors])
    )
    assert [report.applied.angles for report in kept.report.sensors.values()] == ["astrometric"] * 2
    assert inside_share(kept, scenario) > 0.9


def test_a_step_of_a_lone_sensor_on_one_object_is_never_a_confirmed_maneuver():
    scenario = faulty(Fault(from_day=7.5, clock_error_s=1.0), spread_out(1), 13, ())
    tracks = scenario.inputs.tracks
    first = next(
        index for index, each in enumerate(tracks) if each.epoch > scenario.inputs.orbits[0].epoch + 7.5 * DAY_S
    )
    for count in (first + 1, first + 2, first + 3, len(tracks)):
        kept = Kept(replace(scenario.inputs, tracks=tracks[:count]))
        assert {(each.status, each.rival.sensor_id) for each in kept.maneuvers} <= {("suspected", "TENERIFE")}
    assert "clock error" in kept.warnings("TENERIFE")


def test_a_real_burn_is_confirmed_beside_a_fault():
    keeper = Satellite("KEEPER", 25.0, keeping=Keeping(first_north_south_day=3.0, first_east_west_day=30.0))
    kept = Kept(faulty(Fault(from_day=NOON_3, clock_error_s=2.0), [*spread_out(3), keeper], 7).inputs)
    assert [(each.object_id, each.kind, each.status) for each in kept.maneuvers] == [("KEEPER", "NS", "confirmed")]


def test_sensors_that_are_all_off_in_their_own_way_are_not_taken_for_maneuvers():
    sensors = [structs.replace(each, track_sigma_arcsec=20.0) for each in (ZIMMERWALD, TENERIFE, SUTHERLAND)]
    kept = Kept(sky(spread_out(3), 3, sensors).inputs)
    assert all("from track to track" in kept.warnings(each.id) for each in sensors)
    assert [each for each in kept.maneuvers if each.status == "confirmed"] == []


def test_a_registered_change_needs_no_diagnosis():
    scenario = faulty(Fault(from_day=NOON_3, clock_error_s=5.0), spread_out(2), 5)
    tenerife, other = scenario.inputs.sensors
    since = scenario.inputs.orbits[0].epoch + NOON_3 * DAY_S
    kept = Kept(
        replace(scenario.inputs, sensors=[tenerife.with_values(replace(tenerife, time_bias_s=5.0, since=since)), other])
    )
    found = [(status, applied.time_bias_s) for status, applied in periods(kept, "TENERIFE")]
    assert found == [("registered", 0.0), ("registered", 5.0)]
    assert (kept.warnings("TENERIFE"), kept.maneuvers) == ("", [])


def test_a_far_noisier_sensor_is_caught_on_its_first_night():
    scenario = sky(spread_out(4), 1.4, (structs.replace(TENERIFE, sigma_arcsec=6.0),))
    kept = Kept(replace(scenario.inputs, sensors=[replace(scenario.inputs.sensors[0], sigma_arcsec=1.0)]))
    assert kept.report.sensors["TENERIFE"].applied.sigma_arcsec == pytest.approx(6.0, rel=0.2)

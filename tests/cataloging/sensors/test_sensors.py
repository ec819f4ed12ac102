"""A fault of a sensor is reported on the sensor, and never as maneuvers of what it looks at."""

import re
from dataclasses import replace

import msgspec
import numpy as np
import pytest

from burntrack.astro.constants import ARCSEC_RAD
from burntrack.evaluation.simulation.presets import SUTHERLAND, TENERIFE, ZIMMERWALD
from tests.cataloging.skies import Kept, sky, spread_out, true_owners, true_states


def seen_with(satellites, days, **faults):
    return sky(satellites, days, (ZIMMERWALD, msgspec.structs.replace(TENERIFE, **faults), SUTHERLAND))


def registered_as(scenario, **values):
    sensors = [replace(each, **values) if each.id == "TENERIFE" else each for each in scenario.inputs.sensors]
    return replace(scenario.inputs, sensors=sensors)


@pytest.mark.parametrize(("objects", "days"), [(5, 4), (1, 12)], ids=["several objects", "one object"])
@pytest.mark.parametrize(
    ("truly", "registered", "warning"),
    [
        ({"angles": "astrometric"}, {"angles": "corrected"}, "set angles to astrometric"),
        ({"clock_error_s": 18.0}, {}, r"clock error: its time tags fit 1[78]\.\d\d s later"),
        ({}, {"time_bias_s": 3600.0}, r"clock error: its time tags fit 3600\.00 s earlier"),
        ({}, {"longitude_deg": -TENERIFE.longitude_deg}, "the longitude's sign is wrong"),
    ],
    ids=["aberration", "GPS time", "summer time", "longitude's sign"],
)
def test_a_gross_fault_is_named_and_mended(objects, days, truly, registered, warning):
    scenario = seen_with(spread_out(objects), days, **truly)
    kept = Kept(registered_as(scenario, **registered))
    assert re.search(warning, kept.warnings("TENERIFE"))
    assert kept.warnings("ZIMMERWALD") == kept.warnings("SUTHERLAND") == ""
    assert kept.maneuvers == []
    assert kept.owners == true_owners(scenario)


def test_tracks_below_the_horizon_are_held_back():
    scenario = seen_with(spread_out(3), 3)
    kept = Kept(registered_as(scenario, longitude_deg=140.0))
    assert "below the horizon" in kept.warnings("TENERIFE")
    for track, verdict in zip(scenario.inputs.tracks, kept.verdicts, strict=True):
        assert verdict.reason.startswith("held back") == (track.sensor_id == "TENERIFE")
    assert (kept.maneuvers, len(kept.objects)) == ([], 3)


def test_noise_and_bias_are_measured_and_the_covariance_stays_honest():
    scenario = seen_with(spread_out(4), 15, sigma_arcsec=2.0, dec_bias_arcsec=-1.5)
    kept = Kept(registered_as(scenario, sigma_arcsec=1.0))
    report = kept.report.sensors["TENERIFE"]
    assert report.noise_arcsec.value == pytest.approx(2.0, rel=0.05)
    assert report.dec_bias_arcsec.value == pytest.approx(-1.5, abs=0.3)
    assert "noise: " in kept.warnings("TENERIFE")
    assert kept.maneuvers == []
    assert np.mean(kept.errors(true_states(scenario))[1] < 16.8) > 0.9


def test_sound_sensors_get_no_warning_and_no_correction():
    kept = Kept(seen_with(spread_out(4), 10).inputs)
    for report in kept.report.sensors.values():
        assert report.warnings == ()
        assert report.applied.sigma_arcsec == 1.0
        assert np.hypot(report.applied.ra_bias_arcsec, report.applied.dec_bias_arcsec) < 0.2


def test_an_outlying_point_is_rejected_and_named():
    inputs = seen_with(spread_out(1), 3).inputs
    tracks = list(inputs.tracks)
    tracks[5] = replace(
        tracks[5], dec_rad=tracks[5].dec_rad + 30.0 * ARCSEC_RAD * (np.arange(len(tracks[5].epochs)) == 2)
    )
    kept = Kept(replace(inputs, tracks=tracks))
    assert list(kept.verdicts[5].fit.rejected_points) == [2]
    assert (kept.owners[5], kept.maneuvers) == ("SAT-0", [])

"""The orbit with hindsight, on a simulated satellite with a north-south burn and an east-west pair."""

from dataclasses import replace
from functools import cache

import ccsds_ndm
import numpy as np
import pytest

from burntrack.api import Catalog
from burntrack.astro.constants import DAY_S
from burntrack.astro.impulses import apply_impulse
from burntrack.astro.time import from_iso, to_iso
from burntrack.cataloging.hindsight import ObjectHistory, smoothed_estimates
from burntrack.cataloging.offline import keep_catalog
from burntrack.cataloging.sensors.timeline import SensorInUse
from burntrack.codec import encode
from burntrack.inputs import Inputs
from burntrack.settings.cataloging import Settings
from tests.filters.flights import HALF_TURN_DAYS, NEES_99_9, SENSOR, START, Flight, day_of, nights

BURNS = [(8.2, [0.0, 0.0, 2.0]), (16.15, [0.0, 0.06, 0.0]), (16.15 + HALF_TURN_DAYS, [0.0, 0.03, 0.0])]
DAYS = sorted([*nights(1, 24), 5.12, 12.2])


@cache
def flight():
    return Flight(DAYS, BURNS)


def kept_from(tracks, orbits=None, **settings):
    labelled = [replace(track, label="SIM-1") for track in tracks]
    inputs = Inputs([SENSOR], [flight().first_orbit] if orbits is None else orbits, labelled)
    # The sensor is sound, and a suspicion of it would drown the smoother's own covariance.
    return keep_catalog(inputs, Settings(**{"diagnosis": {"enabled": False}} | settings))


@cache
def kept():
    return kept_from(flight().tracks)


def judged(catalog):
    return [(track.epoch, catalog.report.verdicts[track.key]) for track in catalog.tracks]


def true_state(day):
    """From the last track before it."""
    index = int(np.searchsorted(DAYS, day)) - 1
    state, now = flight().states[index], round(START + DAYS[index] * DAY_S, 3)
    for when, dv in [*(burn for burn in BURNS if DAYS[index] < burn[0] < day), (day, [0.0] * 3)]:
        state = apply_impulse(Flight._flown(state, now, np.array([START + when * DAY_S]))[0], np.array(dv))
        now = START + when * DAY_S
    return state


def km_and_nees(estimates, truths):
    errors = np.array([each.state for each in estimates]) - truths
    nees = [error @ np.linalg.solve(each.covariance, error) for error, each in zip(errors, estimates, strict=True)]
    return np.linalg.norm(errors[:, :3], axis=1), np.array(nees)


def test_it_mends_the_tracks_after_a_burn_and_stays_honest():
    catalog, _ = kept()
    online_km, _ = km_and_nees([verdict.estimate for _, verdict in judged(catalog)], flight().states)
    km, nees = km_and_nees([catalog.smoothed[track.key] for track in catalog.tracks], flight().states)
    assert np.sqrt(np.mean(km**2)) < min(0.1, 0.5 * np.sqrt(np.mean(online_km**2)))
    assert nees.max() < NEES_99_9
    assert np.median(nees) > 1.0


@pytest.mark.parametrize("method", ["shf", "mhe"])
def test_methods_that_estimate_no_burns_are_smoothed_too(method):
    catalog, _ = kept_from(flight().tracks[:16], tracking={"method": method})
    km, _ = km_and_nees([catalog.smoothed[track.key] for track in catalog.tracks], flight().states[:16])
    assert km.max() < 0.3


def test_a_new_track_leaves_old_estimates_as_they_are():
    settings, verdicts = Settings(smoothing={"lag_days": 3.0, "lag_tracks": 2}), judged(kept()[0])
    before, after = smoothed_estimates(verdicts[:-1], settings), smoothed_estimates(verdicts, settings)
    changed_days = [day_of(each.epoch) for key, each in before.items() if encode(each) != encode(after[key])]
    assert DAYS[-1] - 6.0 < min(changed_days) < DAYS[-1] - 2.0


def test_later_tracks_do_not_shrink_the_doubt_about_the_sensors(monkeypatch):
    doubt = np.diag([9.0, 0.0, 4.0, 0.0, 0.0, 0.0])
    monkeypatch.setattr(SensorInUse, "widened", lambda _, each: replace(each, covariance=each.covariance + doubt))
    catalog, _ = kept_from(flight().tracks[:7])
    np.testing.assert_allclose([each.covariance for each in catalog.smoothed.values()], [doubt] * 7, atol=0.1)


def test_the_tracks_that_start_an_object_get_an_estimate():
    catalog, _ = kept_from(flight().tracks[:9], orbits=[])
    assert catalog.report.verdicts[catalog.tracks[0].key].estimate is None
    km, nees = km_and_nees([catalog.smoothed[track.key] for track in catalog.tracks], flight().states[:9])
    assert km.max() < 0.5
    assert nees.max() < NEES_99_9
    assert ObjectHistory(judged(catalog), Settings()).first_epoch == catalog.tracks[0].epoch


@pytest.mark.parametrize("told", ["the burns", "a window", "nothing"])
def test_the_path_between_tracks_is_as_sure_as_the_maneuvers(told):
    report, days = kept()[0].report, np.arange(1.1, 23.5, 0.21)
    maneuvers = [each for each in report.maneuvers.values() if each.status != "retracted" and told != "nothing"]
    maneuvers = [replace(each, resolved=told == "the burns") for each in maneuvers]
    history = ObjectHistory(judged(kept()[0]), Settings())
    estimates = history.at_epochs(START + days * DAY_S, report.objects["SIM-1"].estimate, maneuvers)
    km, nees = km_and_nees(estimates, [true_state(day) for day in days])
    assert np.median(km) < 0.15
    assert np.mean(nees < NEES_99_9) > 0.97
    assert np.median(nees) > 1.5


def test_an_oem_of_the_past_is_split_at_the_burns():
    catalog = Catalog(*kept(), Inputs())
    text = catalog.export(
        "SIM-1", "oem", start=to_iso(START + 7 * DAY_S), end=to_iso(START + 25 * DAY_S), step_s=3600
    ).text
    message = ccsds_ndm.from_str(text)
    message.validate()
    segments, burns = message.segments, [burn for each in catalog.maneuvers() for burn in each.burns]
    assert len(segments) == len(burns) + 1 == 4
    for earlier, later, burn in zip(segments, segments[1:], burns, strict=False):
        assert earlier.metadata.stop_time == later.metadata.start_time
        assert from_iso(later.metadata.start_time) == pytest.approx(from_iso(f"{burn.time:%FT%T.%f}"), abs=1e-3)
        jump = later.data.state_vector_numpy[0] - earlier.data.state_vector_numpy[-1]
        assert np.linalg.norm(jump[:3]) < 0.2
        assert 1e3 * np.linalg.norm(jump[3:]) == pytest.approx(np.linalg.norm(burn.dv_rtn_mps), abs=0.02)
    assert "COMMENT NS maneuver near 2022-05-18" in text
    assert text.count("COMMENT Predicted") == 1


def test_an_oem_gives_an_unresolved_maneuver_its_window():
    catalog, executor = kept()
    unresolved = {key: replace(each, resolved=False) for key, each in catalog.report.maneuvers.items()}
    source = Catalog(replace(catalog, report=replace(catalog.report, maneuvers=unresolved)), executor, Inputs())
    text = source.export("SIM-1", "oem", start=to_iso(START + 7 * DAY_S), end=to_iso(START + 11 * DAY_S)).text
    _, window, _ = ccsds_ndm.from_str(text).segments
    assert day_of(from_iso(window.metadata.start_time)) < 8.2 < day_of(from_iso(window.metadata.stop_time))
    assert text.count("(burns unresolved), spread over that time") == 1

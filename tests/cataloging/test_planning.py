"""Which night is planned, from which site, and what is said when there is nothing to observe."""

from dataclasses import replace
from datetime import date

import pytest

from burntrack.astro.constants import DAY_S
from burntrack.astro.time import from_iso
from burntrack.cataloging.reports import SensorReport
from burntrack.errors import InputError
from burntrack.inputs import Sensor
from tests.outlook.planning.catalogs import NOON, TEIDE, MadeUp

SVALBARD = Sensor("SVALBARD", 78.2, 15.4, 450.0, 1.0)


@pytest.mark.parametrize(
    ("clock", "day", "by_the_clock"),
    [
        ("2024-03-24T15:00:00", 24, True),
        ("2024-03-25T03:00:00", 24, True),
        ("2024-03-25T08:00:00", 25, True),
        ("2026-01-01T00:00:00", 23, False),
        ("2024-03-10T00:00:00", 23, False),
    ],
    ids=["afternoon", "in the night", "after dawn", "an archive", "tracks of the future"],
)
def test_tonight_and_tomorrow(clock, day, by_the_clock):
    """The newest track is of the night of the 22nd."""
    catalog, asked = MadeUp().add("A"), {"clock": from_iso(clock), "min_moon_separation_deg": 0.0}
    plan, tomorrow = catalog.plan(**asked), catalog.plan(night=1, **asked)
    assert (tomorrow.night, tomorrow.notes) == (date(2024, 3, day + 1), plan.notes)
    assert (plan.night, not plan.notes) == (date(2024, 3, day), by_the_clock)
    assert plan.tracks[0].start >= (from_iso(clock) if by_the_clock else plan.dusk)


def test_fresh_first_orbits_make_old_tracks_part_of_the_present():
    catalog = MadeUp().add("tracked", age_days=50.0).add("given", age_days=-2.0, first_seen=None)
    assert catalog.plan().night == date(2024, 3, 24)
    assert MadeUp().add("given", first_seen=None).plan(clock=NOON + 400.0 * DAY_S).night == date(2024, 3, 23)


def test_a_chosen_night_or_span():
    catalog = MadeUp().add("A", doubtful=True)
    start, end = from_iso("2024-03-27T22:01:00"), from_iso("2024-03-27T22:30:00")
    (track,) = catalog.plan(start=start, end=end).tracks
    assert start <= track.start < start + 300.0
    assert catalog.plan(night=date(2024, 3, 22)).tracks[0].start >= catalog.targets[0].epoch
    assert "No track fits" in catalog.plan(night=date(2024, 3, 25), start=start).notes[0]
    assert catalog.plan(night=1, start=start - 2.0 * DAY_S).night == date(2024, 3, 25)
    assert "left out: 1 of 1" in catalog.plan(night=date(2025, 3, 25)).notes[0]
    with pytest.raises(InputError, match="the night of 2024-03-21 is past"):
        catalog.plan(night=date(2024, 3, 21))


def test_polar_day_and_polar_night():
    summer = MadeUp(from_iso("2024-06-21T12:00:00")).add("A", 15.0).plan(SVALBARD)
    assert (summer.dusk, summer.tracks, summer.notes) == (None, (), ("The Sun stays above -12 deg.",))
    winter = MadeUp(from_iso("2024-12-21T12:00:00")).add("A", 15.0)
    assert "No object of the catalog can be seen" in winter.plan(SVALBARD).notes[0]
    plan = winter.plan(SVALBARD, min_elevation_deg=2.0, max_sun_elevation_deg=-6.0)
    assert (plan.dawn - plan.dusk, len(plan.tracks)) == (DAY_S, 3)


def test_no_objects():
    plan = MadeUp().plan()
    assert (plan.night, plan.tracks, plan.notes) == (date(2024, 3, 24), (), ("The catalog has no objects.",))


def test_a_sensor_that_moved_is_planned_for_where_it_stands_that_night():
    catalog = MadeUp().add("west", -40.0).add("east", 170.0)
    moved = TEIDE.with_values(Sensor("TEIDE", -31.3, 149.1, 1165.0, 1.0, since=from_iso("2024-03-26T00:00:00")))
    # The report is as of its latest track, which was before the move.
    plans = [catalog.plan(moved, SensorReport("TEIDE", TEIDE), night=date(2024, 3, day)) for day in (24, 27)]
    assert [{each.object_id for each in plan.tracks} for plan in plans] == [{"west"}, {"east"}]


def test_a_site_that_diagnosis_has_corrected_is_used():
    catalog, mistyped = MadeUp().add("A", -40.0), replace(TEIDE, longitude_deg=16.5)
    assert catalog.plan(mistyped, SensorReport("TEIDE", TEIDE)) == catalog.plan(TEIDE) != catalog.plan(mistyped)

"""Darkness, elevation, the Earth's shadow, phase and the Moon, against Skyfield and JPL's DE421."""

from datetime import date
from importlib.resources import files

import numpy as np
import pytest
from skyfield import almanac
from skyfield.api import load, load_file, wgs84
from skyfield.constants import AU_KM
from skyfield.positionlib import Geocentric

from burntrack.astro import elements
from burntrack.astro.constants import DAY_S
from burntrack.astro.propagation import propagate
from burntrack.astro.time import J2000_JD, from_iso
from burntrack.inputs import Sensor
from burntrack.outlook.planning.nights import NODE_SPACING_S, Night
from burntrack.outlook.planning.targets import orbit_at, paths
from burntrack.outlook.planning.visibility import Sky
from burntrack.settings.planning import ObservingLimits
from tests.outlook.planning.catalogs import NOON, SETTINGS, TEIDE, MadeUp

TIMESCALE = load.timescale(builtin=True)


@pytest.fixture(scope="module")
def planets():
    kernel = load_file(str(files("skyfield_data") / "data" / "de421.bsp"))
    yield kernel
    kernel.close()


def times_of(epochs):
    return TIMESCALE.tt_jd(J2000_JD, np.asarray(epochs) / DAY_S)


def site_of(sensor):
    return wgs84.latlon(sensor.latitude_deg, sensor.longitude_deg, sensor.altitude_m)


def belt(now):
    catalog = MadeUp(now).add("STAGE", -60.0, 0.3, {"perigee_height_km": 400.0, "inclination_deg": 7.0})
    for longitude in range(-85, 60, 10):
        catalog.add(str(longitude), longitude, orbit={"inclination_deg": longitude % 3 * 5.0, "node_deg": longitude})
    return catalog


def flown(target, epochs):
    return propagate(elements.to_states(target.orbit.particles), np.array([0.02]), target.epoch, epochs)[:, 0, :3]


class Theirs:
    """Skyfield's view of GCRF positions (n, 3), one at each epoch."""

    def __init__(self, planets, epochs, positions):
        times = times_of(epochs)
        geocentric = Geocentric(positions.T / AU_KM, np.zeros((3, len(epochs))), times, center=399)
        here, line = (planets["earth"] + site_of(TEIDE)).at(times), geocentric - site_of(TEIDE).at(times)
        sun, moon = (here.observe(planets[name]).apparent() for name in ("sun", "moon"))
        self.ra_deg, self.dec_deg = line.radec()[0].hours * 15.0, line.radec()[1].degrees
        self.elevation_deg, self.sun_deg = line.frame_latlon(site_of(TEIDE))[0].degrees, sun.altaz()[0].degrees
        self.phase_deg, self.sunlit = 180.0 - line.separation_from(sun).degrees, geocentric.is_sunlit(planets)
        glare_deg = 15.0 * np.sqrt(almanac.fraction_illuminated(planets, "moon", times))
        self.past_glare_deg = np.where(
            moon.altaz()[0].degrees > -0.85, line.separation_from(moon).degrees - glare_deg, 90
        )


@pytest.mark.parametrize(
    ("latitude_deg", "longitude_deg", "evening"),
    [(28.3, -16.5, date(2024, 3, 24)), (-31.3, 179.9, date(2016, 12, 31)), (52.0, 203.7, date(2023, 6, 21))],
)
def test_dusk_and_dawn(planets, latitude_deg, longitude_deg, evening):
    sensor = Sensor("A", latitude_deg, longitude_deg, 0.0, 1.0)
    nodes = Night.of(sensor, evening, -12.0).nodes
    span, darkness = (
        times_of([nodes[0] - 7200.0, nodes[-1] + 7200.0]),
        almanac.dark_twilight_day(planets, site_of(sensor)),
    )
    times, kinds = almanac.find_discrete(*span, darkness, epsilon=1e-5)
    darker_than_nautical = np.append(darkness(span[0]), kinds) <= 1
    dusk, dawn = ((times.tt - J2000_JD) * DAY_S)[np.diff(darker_than_nautical)]
    assert -3.0 < nodes[0] - dusk < NODE_SPACING_S + 3.0
    assert -3.0 < dawn - nodes[-1] < NODE_SPACING_S + 3.0


@pytest.mark.parametrize("evening", [date(2024, 3, 24), date(2024, 2, 29)], ids=["full Moon", "waning Moon"])
def test_each_condition_agrees_but_at_its_very_edge(planets, evening):
    nodes = Night.of(TEIDE, evening, -12.0).nodes[::3]
    targets = belt(from_iso(f"{evening}T12:00:00")).targets
    positions = np.array([flown(target, nodes) for target in targets])
    orbits = np.array([orbit_at(target, nodes[0], None, SETTINGS.tracking)[0] for target in targets])
    high, sunlit, bright, clear = (
        Sky.of(TEIDE, nodes).conditions(paths(orbits, nodes), ObservingLimits())[0].reshape(4, -1)
    )
    theirs = Theirs(planets, np.tile(nodes, len(targets)), positions.reshape(-1, 3))
    for ours, margin_deg in (
        (high, theirs.elevation_deg - 20.0),
        (bright, 90.0 - theirs.phase_deg),
        (clear | ~high, np.where(high, theirs.past_glare_deg, 90.0)),
    ):
        assert np.abs(margin_deg[ours != (margin_deg > 0.0)]).max(initial=0.0) < 0.05
    # Skyfield's Sun is a point, so its shadow lacks the penumbra.
    assert theirs.sunlit[sunlit].all()
    assert 0 < (~theirs.sunlit).sum() <= (~sunlit).sum() < 1.2 * (~theirs.sunlit).sum()
    assert [each.all() for each in (high, bright, clear[high])] == [False] * 3


def test_every_planned_track_can_be_seen_from_start_to_end_where_the_plan_points(planets):
    catalog = belt(NOON)
    plan, targets = catalog.plan(track_s=500.0, slew_s=35.0), {each.object_id: each for each in catalog.targets}
    epochs = np.array([np.linspace(each.start, each.end, 6) for each in plan.tracks])
    positions = np.vstack([flown(targets[each.object_id], own) for each, own in zip(plan.tracks, epochs, strict=True)])
    theirs = Theirs(planets, epochs.ravel(), positions)
    assert len(plan.tracks) > 30
    assert np.all(epochs[:, -1] - epochs[:, 0] == 500.0)
    assert np.all(epochs[1:, 0] - epochs[:-1, -1] >= 35.0 - 1e-6)
    assert theirs.sunlit.all()
    assert theirs.sun_deg.max() < -11.99
    assert theirs.elevation_deg.min() > 19.99
    assert theirs.phase_deg.max() < 90.02
    assert theirs.past_glare_deg.min() > -0.05
    aims = np.array([(each.aim.ra_deg, each.aim.dec_deg, each.aim.elevation_deg) for each in plan.tracks])
    # Light time moves an object by two arcseconds.
    expected = np.column_stack([theirs.ra_deg, theirs.dec_deg, theirs.elevation_deg])[::6]
    np.testing.assert_allclose(aims, expected, rtol=0, atol=5.0 / 3600.0)
    assert plan.moon_lit_share == pytest.approx(1.0, abs=0.01)

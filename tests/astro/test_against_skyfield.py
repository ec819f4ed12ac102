"""Time, frames and angles against Skyfield, which shares no code with ERFA."""

from importlib.resources import files

import numpy as np
import pytest
from skyfield import framelib, sgp4lib
from skyfield.api import load, load_file, wgs84
from skyfield.data import iers
from skyfield.vectorlib import VectorFunction

from burntrack.astro import almanac, angles, elements
from burntrack.astro.constants import ARCSEC_RAD, AU_KM, DAY_S, LIGHT_KM_S
from burntrack.astro.frames import rotation_to_gcrf, state_transform_to_gcrf
from burntrack.astro.propagation import propagate
from burntrack.astro.time import J2000_JD, from_iso, orientation_at
from burntrack.inputs import Sensor
from tests.astro.orbits import EQUINOX, SRP, orbit

DATA = files("skyfield_data") / "data"
SITE = {"latitude_deg": 28.3, "longitude_deg": -16.5, "altitude_m": 2400.0}
EPOCHS = np.array([from_iso(text) for text in ("2009-03-12T02:19:00", "2016-12-31T23:59:60.5", "2024-07-01T05:00:00")])


@pytest.fixture(scope="module")
def timescale():
    scale = load.timescale(builtin=True)
    with (DATA / "finals2000A.all").open("rb") as table:
        iers.install_polar_motion_table(scale, iers.parse_x_y_dut1_from_finals_all(table))
    return scale


@pytest.fixture(scope="module")
def planets():
    kernel = load_file(str(DATA / "de421.bsp"))
    yield kernel
    kernel.close()


def test_time_scales(timescale):
    times = timescale.utc([2009, 2016, 2024], [3, 12, 7], [12, 31, 1], [2, 23, 5], [19, 59, 0], [0, 60.5, 0])
    np.testing.assert_allclose(EPOCHS, (times.whole - J2000_JD + times.tt_fraction) * DAY_S, rtol=0, atol=1e-5)
    np.testing.assert_allclose(-orientation_at(EPOCHS)[:, 0], times.delta_t, rtol=0, atol=1e-4)


@pytest.mark.parametrize(
    ("frame", "theirs"),
    [("ITRF", framelib.itrs), ("TEME", sgp4lib.TEME), ("TOD", framelib.true_equator_and_equinox_of_date)],
)
def test_frames_agree_to_3_milliarcseconds(timescale, frame, theirs):
    expected = theirs.rotation_at(timescale.tt_jd(J2000_JD, EPOCHS / DAY_S)).T
    np.testing.assert_allclose(rotation_to_gcrf(frame, EPOCHS), expected, rtol=0, atol=0.003 * ARCSEC_RAD)


def test_a_site_and_its_velocity(timescale):
    site = wgs84.latlon(*SITE.values())
    theirs = site.at(timescale.tt_jd(J2000_JD, EPOCHS / DAY_S))
    expected = np.vstack([theirs.position.km, theirs.velocity.km_per_s]).T
    from_fixed = state_transform_to_gcrf("ITRF", EPOCHS) @ np.append(site.itrs_xyz.km, np.zeros(3))
    for ours in (angles.observers(Sensor("A", **SITE, sigma_arcsec=1.0), EPOCHS)[:, :6], from_fixed):
        np.testing.assert_allclose(ours[:, :3], expected[:, :3], rtol=0, atol=1e-4)
        np.testing.assert_allclose(ours[:, 3:], expected[:, 3:], rtol=0, atol=3e-6)


@pytest.mark.parametrize(("body", "column", "relative"), [("sun", almanac.SUN, 1e-7), ("moon", almanac.MOON, 1e-4)])
def test_sun_and_moon_against_de421(timescale, planets, body, column, relative):
    expected = (planets[body] - planets["earth"]).at(timescale.tt_jd(J2000_JD, EPOCHS / DAY_S)).position.km.T
    ours = np.vstack([almanac.almanac_rows(np.array([epoch]))[0][:, column : column + 3] for epoch in EPOCHS])
    assert (np.linalg.norm(ours - expected, axis=1) < relative * np.linalg.norm(expected, axis=1)).all()


class Satellite(VectorFunction):
    center, target = 399, -1
    state = elements.to_state(orbit(inclination_deg=8.0, node_deg=60.0))

    def _at(self, time):
        epoch = (time.whole - J2000_JD) * DAY_S + time.tt_fraction * DAY_S
        state = propagate(self.state[None], np.array([SRP]), EQUINOX, np.array([epoch]))[0, 0]
        return state[:3] / AU_KM, state[3:] / AU_KM * DAY_S, None, None


@pytest.mark.parametrize("convention", ["astrometric", "corrected"])
def test_angles_agree_to_5_milliarcseconds(timescale, planets, convention):
    time, site = timescale.tt_jd(J2000_JD, EQUINOX / DAY_S), wgs84.latlon(*SITE.values())
    if convention == "astrometric":  # light time in the solar system's frame, which is where the stars are catalogued
        line = (planets["earth"] + site).at(time).observe(planets["earth"] + Satellite()).position.km
    else:
        delay_days = np.linalg.norm((Satellite() - site).at(time).position.km) / LIGHT_KM_S / DAY_S
        line = Satellite().at(time - delay_days).position.km - site.at(time).position.km
    observer = angles.observers(Sensor("A", **SITE, sigma_arcsec=1.0, angles=convention), np.array([EQUINOX]))
    seen = angles.sightings(Satellite.state[None], observer)
    ours = angles.directions(seen[:, angles.RA], seen[:, angles.DEC])
    assert np.linalg.norm(ours[0] - line / np.linalg.norm(line)) < 0.005 * ARCSEC_RAD
    elevation = angles.elevations_deg(Sensor("A", **SITE, sigma_arcsec=1.0), np.array([EQUINOX]), ours)[0]
    assert elevation == pytest.approx((Satellite() - site).at(time).altaz()[0].degrees, abs=0.01)

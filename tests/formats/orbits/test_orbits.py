"""First orbits from OPM, OMM, TLE and JSON."""

import json

import numpy as np
import pytest
from skyfield.api import EarthSatellite, load
from skyfield.framelib import itrs, true_equator_and_equinox_of_date
from skyfield.positionlib import Geocentric
from skyfield.sgp4lib import TEME
from skyfield.units import Distance, Velocity

from burntrack.astro.time import from_iso, to_iso
from tests.formats.samples import (
    COVARIANCE,
    EVERY_FORMAT,
    MEAN_ELEMENTS,
    STATE,
    object_json,
    omm,
    omm_xml,
    opm,
    opm_xml,
    read,
    refusal,
    tle,
)

WHEN = load.timescale().utc(2026, 4, 27, 6)


@pytest.mark.parametrize(
    "text",
    [
        opm(),
        opm_xml(),
        opm_xml().replace("<Z>111.255697", '<Z units="m">111255.697'),
        opm(X_DOT="-1186.54936 [m\xd7s\u207b\xb9]", SOLAR_RAD_AREA="40 [m\xb2]", CX_X="1e4 [m**2]"),
        opm(TIME_SYSTEM="TAI", EPOCH="2026-117T06:00:37", USER_DEFINED_NOTE="any"),
        json.dumps(object_json()),
    ],
    ids=["kvn", "xml", "xml units", "kvn units", "TAI", "json"],
)
def test_one_orbit_however_written(text):
    (orbit,) = read(text).orbits
    assert (orbit.object_id, orbit.name, to_iso(orbit.epoch)) == ("GEO-1", "SIMSAT 1", "2026-04-27T06:00:00.000Z")
    assert orbit.srp_m2_kg == pytest.approx(0.025)
    np.testing.assert_allclose(orbit.state, STATE, rtol=1e-14)
    np.testing.assert_allclose(orbit.covariance, COVARIANCE, rtol=1e-14)


# Skyfield is given no polar motion, which is 0.1 km at GEO, and its UT1 is a forecast.
@pytest.mark.parametrize(
    ("name", "frame", "km"),
    [("TOD", true_equator_and_equinox_of_date, 0.002), ("TEME", TEME, 0.002), ("ITRF-97", itrs, 0.5)],
)
def test_frames_agree_with_skyfield(name, frame, km):
    given = Geocentric(Distance(km=np.array(STATE[:3])).au, Velocity(km_per_s=np.array(STATE[3:])).au_per_d, WHEN)
    position, velocity = given.frame_xyz_and_velocity(frame)
    (orbit,) = read(opm([*position.km, *velocity.km_per_s], REF_FRAME=name)).orbits
    np.testing.assert_allclose(orbit.state[:3], STATE[:3], atol=km, rtol=0)
    np.testing.assert_allclose(orbit.state[3:], STATE[3:], atol=km * 2e-4, rtol=0)


@pytest.mark.parametrize(("frame", "variances"), [("RTN", [4.0, 0.01, 0.09]), ("TNW", [0.01, 4.0, 0.09])])
def test_a_covariance_along_the_orbit_is_turned(frame, variances):
    on_the_y_axis = [0.0, 42164.0, 0.0, -3.0747, 0.0, 0.0]
    (orbit,) = read(opm(on_the_y_axis, COV_REF_FRAME=frame)).orbits
    np.testing.assert_allclose(orbit.covariance[:3, :3], np.diag(variances), atol=1e-12)


def test_in_a_rotating_frame_a_radial_error_carries_velocity_with_it():
    (orbit,) = read(opm([42164.0, 0.0, 0.0, 0.0, 3.0747, 0.0], COV_REF_FRAME="RSW_ROTATING")).orbits
    assert orbit.covariance[4, 0] == pytest.approx(0.01 * 3.0747 / 42164.0)


SAME_ELEMENTS = {name: text for name, text in EVERY_FORMAT.items() if name.startswith("omm")} | {
    "3le": tle(name="0 SIMSAT 1      \n"),
    "extra columns": tle().rstrip() + "   0.0  1440.0\n",
    "json lines": json.dumps({"tle": tle().splitlines()}),
    "json text, with a provider's fields": json.dumps({k: str(v) for k, v in MEAN_ELEMENTS.items()} | {"SITE": None}),
    "after an empty message": omm_xml().replace("<omm", "<ndm><omm><body><segment/></body></omm><omm") + "</ndm>",
}


@pytest.mark.parametrize("name", SAME_ELEMENTS)
def test_one_element_set_however_written(name):
    (orbit,), (twin,) = read(SAME_ELEMENTS[name]).orbits, read(tle()).orbits
    assert (orbit.object_id, orbit.name, orbit.epoch) == ("1234", "SIMSAT 1", from_iso("2026-04-27T06:00:00"))
    np.testing.assert_array_equal(orbit.state, twin.state)


def test_an_element_set_lands_where_skyfield_puts_it():
    (orbit,) = read(tle()).orbits
    expected = EarthSatellite(*tle(name="").splitlines()).at(WHEN).position.km
    # SGP4 leaves out some km of the Sun's and Moon's pull; TEME taken for GCRF would be 270 km.
    assert np.linalg.norm(orbit.state[:3] - expected) < 5.0


def test_alpha5_and_day_366():
    orbits = read(tle("A0001", "24366.50000000", name="") + tle("Z9999", "25366.50000000", name="")).orbits
    assert [(each.object_id, each.name, to_iso(each.epoch, 0)) for each in orbits] == [
        ("100001", None, "2024-12-31T12:00:00Z"),
        ("339999", None, "2026-01-01T12:00:00Z"),
    ]


def test_a_low_orbit_is_refused_by_name_and_the_rest_go_in():
    inputs = read(tle("00007", motion="15.50000000", name="LOW ONE\n") + tle())
    assert [orbit.object_id for orbit in inputs.orbits] == ["1234"]
    assert inputs.notes[0].startswith("sample: line 2: object '7' (LOW ONE) is refused: its mean height is 4")


OTHER = MEAN_ELEMENTS | {"NORAD_CAT_ID": 7}


@pytest.mark.parametrize(
    ("text", "note"),
    [
        (tle("00007").replace("80.25", "80.26") + tle(), "line 3: its checksum"),
        (tle("00007")[:-70] + tle(), "line 2: this element set has no line 2"),
        (tle() + "SIMSAT 2\n", "line 4: no element set follows"),
        ("No GP data found" + tle(), "a download said 'No GP data found'"),
        (json.dumps([OTHER | {"MEAN_MOTION": None}, MEAN_ELEMENTS]), "[0]: MEAN_MOTION is missing"),
        (json.dumps([None]) + "No GP data found" + json.dumps([MEAN_ELEMENTS]), "[0]: it has no elements"),
        (omm(NORAD_CAT_ID=7).replace("BSTAR =", "BSTAR") + omm(), "is not KEYWORD = value"),
        (json.dumps([object_json() | {"state": None}, {"tle": tle()}]), "[0]: state must be"),
    ],
    ids=lambda value: value[:30],
)
def test_a_bad_entry_is_listed_and_the_rest_go_in(text, note):
    inputs = read(text)
    assert [(orbit.object_id, orbit.name) for orbit in inputs.orbits] == [("1234", "SIMSAT 1")]
    assert note in inputs.notes[-1]


def test_of_several_sets_for_one_object_each_is_passed_on_once():
    inputs = read(tle(epoch="26118.00000000") + tle() + tle())
    assert [to_iso(orbit.epoch, 0) for orbit in inputs.orbits] == ["2026-04-28T00:00:00Z", "2026-04-27T06:00:00Z"]


def test_json_gives_an_element_set_an_id_and_limits():
    given = {"id": "GEO-1", "tle": tle(), "srp_m2_kg": 0.05, "max_delta_v_mps": 30}
    (orbit,) = read(json.dumps(given)).orbits
    assert (orbit.object_id, orbit.srp_m2_kg, orbit.max_delta_v_mps) == ("GEO-1", 0.05, 30.0)


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        (opm(CENTER_NAME="MOON"), "serves only orbits around EARTH"),
        (opm(np.multiply(STATE, 1000)), "positions are in km"),
        (opm([0.0] * 6), "no orbit"),
        (opm(X="1e400"), "line 8: X is '1e400'"),
        (opm(X="5 [kg]"), "line 8: X has the unit '[kg]'; give it in [km]"),
        (opm(CY_X=1.0), "line 17: the covariance is not positive definite"),
        (opm(covariance=COVARIANCE * 1e9), "is it in km and km/s?"),
        (opm(CZ_DOT_Z_DOT=None), "CZ_DOT_Z_DOT is missing"),
        (opm() + "X = 1\n", "'X' was already given on line 8"),
        (json.dumps(object_json() | {"state": STATE[:5]}), "six numbers"),
        (json.dumps(object_json() | {"covariance": np.tril(COVARIANCE + 1e-10).tolist()}), "not symmetric"),
        (omm(MEAN_ELEMENT_THEORY="DSST"), "theory 'DSST'"),
        (omm(MEAN_MOTION=0), "is refused"),
        (tle().replace("80.25", "80.26"), "line 3: its checksum"),
        (tle("O1234"), "line 2: the catalog number is 'O1234'"),
        (tle().replace("  ", " "), "its spaces were changed"),
        (tle()[:-70], "line 2: this element set has no line 2"),
        (tle()[:-70] + tle("04321")[-70:], "line 3: it is of object 04321"),
        ("CCSDS_OCM_VERS = 3.0\n2026-04-27T06:00:00 1 2 3 4 5 6\n", "OCM messages are not read"),
    ],
    ids=lambda value: value[:30],
)
def test_refusals(text, reason):
    assert reason in refusal(text)

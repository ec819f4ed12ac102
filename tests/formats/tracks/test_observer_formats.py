"""IOD, MPC 80-column, B3, ADES and UDL observations."""

import json
import math
from datetime import datetime, timedelta
from functools import partial

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from burntrack.astro.time import from_iso
from tests.formats.observer_files import OBSERVATIONS, ades_psv, ades_xml, b3, iod, mpc80, udl
from tests.formats.samples import read, refusal

# Each writer, with the most that its rounding and its frame's bias can move an angle, in arcseconds, and a time.
WRITERS = {
    **{f"iod {code}": (partial(iod, code=code), 0.95, 1e-6) for code in "1237"},
    "b3": (b3, 0.8, 1e-6),
    "mpc80": (mpc80, 0.01, 0.0433),
    "ades psv": (ades_psv, 0.001, 1e-6),
    "ades xml": (ades_xml, 0.001, 1e-6),
    "udl": (udl, 0.03, 1e-6),
}
MILLISECONDS = st.integers(0, 12 * 365 * 86_400_000).map(lambda ms: datetime(2018, 1, 1) + timedelta(milliseconds=ms))  # noqa: DTZ001
FIRST, SECOND, THIRD = ([each] for each in OBSERVATIONS)


def apart_arcsec(track, ra_deg, dec_deg):
    ra, dec = np.degrees([track.ra_rad[0], track.dec_rad[0]])
    return 3600 * math.hypot(math.remainder(ra - ra_deg, 360) * math.cos(math.radians(dec_deg)), dec - dec_deg)


@pytest.mark.parametrize("name", WRITERS)
@settings(max_examples=30)
@given(MILLISECONDS, st.floats(0, 359.999), st.floats(-89.9, 89.9))
def test_an_observation_reads_back(name, time, ra, dec):
    write, arcsec, seconds = WRITERS[name]
    (track,) = read(write([(time, ra, dec)])).tracks
    assert track.epoch == pytest.approx(from_iso(time.isoformat()), abs=seconds, rel=0)
    assert apart_arcsec(track, ra, dec) < arcsec


@pytest.mark.parametrize(
    ("text", "said"),
    [
        # 2 arcseconds, and 0.01 s at 15 arcseconds a second; right ascension is rounded to 1.5 arcseconds.
        (iod(), ("9001", None, "1234", "astrometric", 2.006, 0.433)),
        (mpc80(), ("X01", None, "2020-001A", "astrometric", None, 0.375)),
        (mpc80(name="     GEO7", day_decimals=5), ("X01", "GEO7", None, "astrometric", None, 3.7)),
        (b3(), ("901", None, "1234", None, None, 0.433)),
        (b3(number="A0001"), ("901", None, "100001", None, None, 0.433)),
        (ades_psv(), ("X01", "T1", "2020-001A", "astrometric", 0.354, 0.0)),
        (ades_xml(precTime=10), ("X01", "T1", "2020-001A", "astrometric", 0.354, 3.749)),
        (udl(), ("HILL", "T1", "1234", None, 1.8, 0.104)),
        (udl(uct=True, raUnc=None, declinationUnc=None, losUnc=4.848), ("HILL", "T1", None, None, 1.0, 0.104)),
    ],
    ids=lambda value: value[:20] if isinstance(value, str) else "",
)
def test_what_a_format_says_reaches_the_track(text, said):
    (track,) = read(text).tracks
    found = track.sensor_id, track.track_id, track.label, track.angles, track.sigma_arcsec, track.rounding_arcsec
    assert found == pytest.approx(said, abs=0.05)


def test_a_sensors_own_noise_goes_before_the_files_and_rounding_adds_to_both():
    stated, silent = read("id,lat,lon,alt,sigma\nA,1,2,30,0.5\nB,1,2,30,\n").sensors
    (track,) = read(iod()).tracks
    assert stated.for_track(track).sigma_arcsec == math.hypot(0.5, track.rounding_arcsec)
    assert silent.for_track(track).sigma_arcsec == math.hypot(track.sigma_arcsec, track.rounding_arcsec)


def test_blank_digits_of_iod_are_coarse_rounding():
    (track,) = read("01234 20 001A   9001 G 202604271954162   16 25 12001  +0100   28\n").tracks
    assert apart_arcsec(track, 180.025, 1.0) < 0.03
    assert track.rounding_arcsec == pytest.approx(90 / math.sqrt(12), rel=0.01)


# 3C 273, from its catalog places. The B1950 one is of the FK4 system.
@pytest.mark.parametrize("write", [partial(iod, equinox="4"), partial(b3, equinox="3")])
def test_b1950_is_turned_to_gcrf(write):
    (track,) = read(write([(OBSERVATIONS[0][0], 186.638525, 2.328689)])).tracks
    assert apart_arcsec(track, 187.277915, 2.052388) < 1.5


def test_iod_as_mail_leaves_it():
    lines = [f"    {line.replace('A   9', 'A 9')}" for line in iod().splitlines()]
    inputs = read("\n".join(["Clear night, 3 obs:", *lines, "                9001 C 20260428", "Regards"]))
    assert inputs.tracks[0].key == read(iod()).tracks[0].key
    assert inputs.notes == [
        "sample: line 1, line 6: passed over, not an IOD observation",
        "sample: line 5: not used, it has no right ascension and declination",
    ]


def test_temporary_numbers_keep_targets_apart_and_name_none():
    beside = [(time, ra, dec + 0.1) for time, ra, dec in OBSERVATIONS]
    tracks = read(iod(head="90000 26 617A  ") + iod(beside, head="90001 26 617A  ")).tracks
    assert [(each.label, each.designator, len(each.epochs)) for each in tracks] == [(None, None, 3)] * 2


def test_exposures_within_one_coarse_time_tag_become_one_point():
    time = OBSERVATIONS[0][0].replace(hour=12, minute=0, second=0, microsecond=0)
    text = mpc80([(time + timedelta(seconds=s), 100 + s / 240, 5) for s in (-0.2, 0.2)], day_decimals=5)
    (track,) = read(text).tracks
    assert (len(track.epochs), apart_arcsec(track, 100, 5)) == (1, pytest.approx(0, abs=0.01))


def joined_json(*texts):
    return json.dumps([record for text in texts for record in json.loads(text)])


@pytest.mark.parametrize(
    ("text", "note"),
    [
        (iod(FIRST) + iod(SECOND, code="5"), "line 2: not used, it has no right ascension"),
        (b3(FIRST) + b3(SECOND, kind="9"), "line 2: not used, the observer is in orbit"),
        (
            "COD X01\n" + mpc80(FIRST) + mpc80(SECOND, kind="S") + mpc80(SECOND, kind="s"),
            "line 3: not used, the observer",
        ),
        (mpc80(FIRST) + mpc80(SECOND, kind="X"), "line 2: not used, it was withdrawn"),
        (mpc80(FIRST) + mpc80(SECOND, name="     K26H01A"), "line 2: not used, it is of a minor planet"),
        (ades_psv(FIRST) + ades_psv(SECOND, sys="ICRF_KM", ctr=399, pos1=7000), "line 10: not used, the observer"),
        (joined_json(udl(FIRST), udl(SECOND, idSensor="SAT", senalt=630)), "[1]: not used, the observer is in orbit"),
        (
            joined_json(udl(FIRST), udl(SECOND, idSensor="SHIP"), udl(THIRD, idSensor="SHIP", senlat=28.31)),
            "[1], [2]: not used, sensor 'SHIP' moves",
        ),
    ],
    ids=lambda value: value[:20],
)
def test_what_cannot_be_used_is_listed_and_the_rest_goes_in(text, note):
    inputs = read(text)
    assert [len(track.epochs) for track in inputs.tracks] == [1]
    assert [each for each in inputs.notes if note in each]


ROVING = mpc80(FIRST, kind="V", code="247")


@pytest.mark.parametrize(
    "text",
    [
        udl(),
        ades_xml(stn=247, sys="WGS84", ctr=399, pos1=343.4882, pos2=28.3009, pos3=2445),
        ades_psv(stn=247, sys="ITRF", ctr=399, pos1=343.4882, pos2=5622.1403, pos3=3007.0663),
        ROVING + f"{ROVING[:14]}v{ROVING[15:32]}1 343.488200 +28.300900  2445{'':16}247\n",
        "sensor,time,ra,dec,site_lat,site_lon,site_alt_m\nHILL,2026-04-27T20:00:00,1.23456,2.3456,28.3009,-16.5118,2445\n",
    ],
    ids=["udl", "ades", "ades cylindrical", "mpc80", "csv"],
)
def test_a_record_may_carry_its_site(text):
    inputs = read(text, set())
    (site,) = inputs.carried_sites
    assert site.id == inputs.tracks[0].sensor_id
    assert (site.latitude_deg, site.longitude_deg) == pytest.approx((28.3009, -16.5118), abs=1e-5)
    assert site.altitude_m == pytest.approx(2445, abs=1)


def test_an_ades_track_id_holds_within_its_block():
    beside = [(time, ra, dec + 1) for time, ra, dec in OBSERVATIONS]
    assert len(read(ades_psv(artSat="") + ades_psv(beside, artSat="", mag=12)).tracks) == 2


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        (iod()[:-25], "line 3: the file ends within this line"),
        (iod().replace(" 16 ", "  16 ", 1), "line 1: its fields are not in the columns of IOD"),
        (iod(equinox="9"), "the equinox code is '9'"),
        (iod().replace("2359360", "2379360"), "more than 60 minutes"),
        (mpc80().replace("   12.1", " 12.1", 1), "line 1: '2020-001A"),
        (mpc80()[:-30], "line 3: '2020-001A"),
        (ROVING, "needs a second one"),
        (b3()[:-30], "is not in the columns of a B3 observation"),
        (ades_psv().replace("359.9835", "x"), "line 6: right ascension"),
        (ades_xml()[:-20], "damaged or cut off"),
        (udl(referenceFrame="ITRF"), "fixed to the Earth"),
    ],
    ids=lambda value: value[:20],
)
def test_one_bad_line_refuses_the_whole_file(text, reason):
    assert reason in refusal(text)

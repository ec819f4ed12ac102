import numpy as np
import pytest
from skyfield.api import load
from skyfield.framelib import ICRS_to_J2000, true_equator_and_equinox_of_date
from skyfield.sgp4lib import TEME

from tests.formats.samples import POINTS, assert_is_the_track, read, refusal, segment, tdm, tdm_xml


def retagged(*clocks, day="2026-04-27"):
    return [(f"{day}T{clock}", ra, dec) for clock, (_, ra, dec) in zip(clocks, POINTS, strict=True)]


SAME_TRACK = {
    "kvn": tdm(),
    "xml": tdm_xml(),
    "prefixed xml": tdm_xml().replace("<tdm", '<n:tdm xmlns:n="urn:n"').replace("</tdm", "</n:tdm"),
    "version 1": tdm(TRACK_ID=None).replace("2.0", "1.0", 1).replace("META_START", "META_START\nCOMMENT TRACK_ID = T1"),
    "sensor second": tdm(PARTICIPANT_1="GEO-1", PARTICIPANT_2="HILL", PATH="1, 2"),
    "there and back": tdm(PATH="1,2,1"),
    "no path": tdm(PARTICIPANT_1="GEO-1", PARTICIPANT_2="HILL", PATH=None),
    "path reversed": tdm(PATH="1,2"),
    "day of year": tdm().replace("04-27T", "117T"),
    "TAI": tdm(retagged("19:54:53.25", "19:55:13.25", "19:55:33.25Z"), TIME_SYSTEM="TAI"),
    "TT": tdm(retagged("19:55:25.434", "19:55:45.434", "19:56:05.434"), TIME_SYSTEM="TT"),
    "GPS": tdm(retagged("19:54:34.25", "19:54:54.25", "19:55:14.25"), TIME_SYSTEM="GPS"),
    "negative RA": tdm().replace("359.9835", "-0.0165").replace("359.9", "-0.1"),
    "shuffled and repeated": tdm([POINTS[2], *POINTS]),
    "apart, among other data": tdm(
        data="".join(f"ANGLE_2 = {time} {dec}\nMAG = {time} 11.5\n" for time, _, dec in reversed(POINTS))
        + "".join(f"ANGLE_1 = {time}00 {ra} [deg]\n" for time, ra, _ in POINTS)
    ),
    "corrections to add": tdm(
        [(time, ra - 0.01, dec + 0.02) for time, ra, dec in retagged("19:54:16.5", "19:54:36.5", "19:54:56.5")],
        CORRECTION_ANGLE_1=0.01,
        CORRECTION_ANGLE_2=-0.02,
        CORRECTION_RECEIVE=-0.25,
    ),
    "corrections applied": tdm(CORRECTION_ANGLE_1=0.01, CORRECTION_RECEIVE=1, CORRECTIONS_APPLIED="YES"),
    "aberration flag": tdm(CORRECTION_ABERRATION_YEARLY=0.005, CORRECTIONS_APPLIED="NO"),
    "start of exposure": tdm(
        retagged("19:54:15.25", "19:54:35.25", "19:54:55.25"), INTEGRATION_INTERVAL=2, INTEGRATION_REF="START"
    ),
}


@pytest.mark.parametrize("name", SAME_TRACK)
def test_one_track_however_written(name):
    inputs = read(SAME_TRACK[name], {"HILL"})
    assert_is_the_track(inputs)
    (track,) = inputs.tracks
    assert (track.key, track.track_id, track.label) == (read(tdm()).tracks[0].key, "T1", "GEO-1")


@pytest.mark.parametrize("frame", ["EME2000", "J2000", "TOD", "TEME"])
def test_frames_agree_with_skyfield(frame):
    when = load.timescale().utc(2026, 4, 27, 19, 54, 36)
    of_date = {"TOD": true_equator_and_equinox_of_date, "TEME": TEME}
    rotation = of_date[frame].rotation_at(when) if frame in of_date else ICRS_to_J2000
    times, ra, dec = zip(*POINTS, strict=True)
    ra, dec = np.radians([ra, dec])
    x, y, z = rotation @ [np.cos(dec) * np.cos(ra), np.cos(dec) * np.sin(ra), np.sin(dec)]
    turned = zip(times, *np.degrees([np.arctan2(y, x), np.arcsin(z)]), strict=True)
    assert_is_the_track(read(tdm(turned, REFERENCE_FRAME=frame)), degrees=0.003 / 3600)


def test_a_track_through_a_leap_second():
    tags = ("2016-12-31T23:59:59.5", "2016-12-31T23:59:60.5", "2017-01-01T00:00:00.5")
    (track,) = read(tdm([(tag, 100 + n / 240, 5) for n, tag in enumerate(tags)])).tracks
    assert np.diff(track.epochs).tolist() == [1.0, 1.0]


def test_segments_without_ra_and_dec_are_skipped_and_listed():
    ranges = segment(data="RANGE = 2026-04-27T20:00:00 38000\n", ANGLE_TYPE=None)
    inputs = read(tdm(ANGLE_TYPE="AZEL") + ranges + segment(PARTICIPANT_2="UNKNOWN"))
    assert_is_the_track(inputs)
    assert inputs.tracks[0].label is None
    assert inputs.notes == [
        "sample: line 3: segment skipped, it has no RA/Dec ('AZEL' angles)",
        "sample: line 20: segment skipped, it has no RA/Dec (RANGE)",
    ]
    assert "no RA/Dec" in refusal(tdm(ANGLE_TYPE="AZEL"))


def test_a_segment_of_two_nights_becomes_two_tracks():
    inputs = read(tdm(POINTS + [(time.replace("27T", "28T"), ra, dec) for time, ra, dec in POINTS]))
    assert [(track.track_id, len(track.epochs)) for track in inputs.tracks] == [("T1", 3), ("T1.2", 3)]
    assert "split into 2" in inputs.notes[0]


@pytest.mark.parametrize("whole", [tdm(), tdm_xml()], ids=["kvn", "xml"])
def test_a_message_cut_off_anywhere_is_refused(whole):
    for length in range(len(whole) - 1):
        refusal(whole[:length])
    assert "cut off" in refusal(whole[:-40])


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        (tdm(REFERENCE_FRAME="ITRF2014"), "line 10: REFERENCE_FRAME 'ITRF2014' is fixed to the Earth"),
        (tdm(REFERENCE_FRAME=None), "line 3: REFERENCE_FRAME is missing"),
        (tdm(TIME_SYSTEM="TDB"), "line 5: TIME_SYSTEM 'TDB' is not supported"),
        (tdm(TIMETAG_REF="TRANSMIT"), "line 11: angles must be tagged at the telescope"),
        (tdm(CORRECTION_ANGEL_1=1), "is it CORRECTION_ANGLE_1?"),
        (tdm(PATH="3,1"), "line 8: PATH names participant '3'"),
        (tdm().replace("-0.50025", "-90.1"), "line 16: declination '-90.1' is beyond 90"),
        (tdm().replace("-0.50025", "NaN"), "line 16: declination is 'NaN'"),
        (tdm().replace("36.250 -0.5", "37.250 -0.5"), "line 15: no ANGLE_2 has this time tag"),
        (tdm([*POINTS, (POINTS[0][0], 10, 10)]), "line 19: line 13 has another ANGLE_1"),
        (tdm(PARTICIPANT_1="HILLS"), "line 3: unknown sensor 'HILLS' (is it 'HILL'?); register"),
        (tdm_xml().replace("<tdm", '<!DOCTYPE tdm [<!ENTITY a "b">]><tdm'), "line 2: XML with a DOCTYPE or entities"),
    ],
    ids=lambda value: value[:30],
)
def test_refusals(text, reason):
    assert reason in refusal(text, {"HILL"})


@pytest.mark.parametrize(
    ("yearly", "applied", "registered", "used"),
    [
        (0.0057, "NO", "", "astrometric"),
        (0.0057, None, "", "astrometric"),
        (0.0057, "YES", "", "corrected"),
        (0.0, "NO", "", "corrected"),
        (0.0057, "NO", "corrected", "corrected"),
        (0.0057, "YES", "astrometric", "astrometric"),
    ],
)
def test_the_files_word_on_aberration_holds_unless_the_sensor_states_its_own(yearly, applied, registered, used):
    (sensor,) = read(f"id,lat,lon,alt,sigma,angles\nHILL,28.3,-16.5,2445,1,{registered}\n").sensors
    (track,) = read(tdm(CORRECTION_ABERRATION_YEARLY=yearly, CORRECTIONS_APPLIED=applied)).tracks
    assert sensor.for_track(track).angles == used

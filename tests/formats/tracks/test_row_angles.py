"""Columns that change what a table's angles or times mean are used or refused."""

import json

import numpy as np
import pytest
from skyfield.api import load
from skyfield.framelib import mean_equator_and_equinox_of_date, true_equator_and_equinox_of_date
from skyfield.positionlib import position_of_radec

from tests.formats.samples import POINTS, assert_is_the_track, read, refusal, table, track_json

TIMES = [time for time, _, _ in POINTS]
WHEN = load.timescale().utc(2026, 4, 27, 19, 54, 36)


def with_column(names, *values, rows=POINTS):
    return table(f"sensor,time,ra,dec,{names}", [(*row, *values) for row in rows])


def with_cells(header, *cells):
    return table(f"sensor,time,{header}", zip(TIMES, cells, strict=True))


def turned(frame):
    places = (position_of_radec(ra / 15, dec, t=WHEN).frame_latlon(frame) for _, ra, dec in POINTS)
    return [(time, ra.degrees, dec.degrees) for time, (dec, ra, _) in zip(TIMES, places, strict=True)]


OF_DATE, MEAN_OF_DATE = turned(true_equator_and_equinox_of_date), turned(mean_equator_and_equinox_of_date)
LOCAL = [(time.replace("T19", "T21"), ra, dec) for time, ra, dec in POINTS]
ENDS = [(time.replace("6.25", "7.25"), ra, dec) for time, ra, dec in POINTS]
SAME_TRACK = {
    "equinox": with_column("equinox", "JNow", rows=OF_DATE),
    "epoch as equinox": with_column("epoch", "of date", rows=OF_DATE),
    "in the columns' names": table("sensor,time,RA (JNow),Dec (JNow)", OF_DATE),
    "in the title": "# Equinox: JNow\n" + table(rows=OF_DATE),
    "on a JSON track": json.dumps(
        track_json() | {"epoch": "JNow", "points": [{"time": t, "ra": ra, "dec": dec} for t, ra, dec in OF_DATE]}
    ),
    "mean of date": with_column("frame", "MOD", rows=MEAN_OF_DATE),
    "a year": with_column("RADESYS,EQUINOX", "FK5", f"{WHEN.J:.6f}", rows=MEAN_OF_DATE),
    "harmless values": with_column("aberration,refraction_corrected,time_offset_s", "", "yes", "0.0"),
    "packed": with_cells("ra_hms,dec_dms", "235936.000,-003000.00", "235956.040,-003000.90", "000016.080,-003001.80"),
    "packed, from a spreadsheet": with_cells("ra_hms,dec_dms", "235936,-3000", "235956.04,-3000.9", "16.08,-3001.8"),
    "six columns": with_cells(
        "RA_h,RA_m,RA_s,Dec_d,Dec_m,Dec_s", "2.3e1,59,36,-00,30,0", "23 h,59,56.04,0,-30,0.9", "0,0,16.08,-0,30,1.8"
    ),
    "a column of signs": with_cells(
        "RAh,RAm,RAs,DE-,DEd,DEm,DEs", "23,59,36,-,0,30,0", "23,59,56.04,-,0,30,0.9", "0,0,16.08,-,0,30,1.8"
    ),
    "a column of units": with_column("angle_unit", "rad", rows=[(t, *np.radians(angles)) for t, *angles in POINTS]),
    "a zone": with_column("time_zone", "UTC+2", rows=LOCAL),
    "end of the exposure": with_column("time_ref,exposure_s", "end", 2, rows=ENDS),
    "start and end": table(
        "sensor,time_end,ra,dec,time_start", [(*row, row[0].replace("7.25", "5.25")) for row in ENDS]
    ),
    "a row commented out": table() + "#HILL,2026-04-27T19:55:16.250,7,7\n",
}


@pytest.mark.parametrize("name", SAME_TRACK)
def test_one_track_however_it_is_described(name):
    assert_is_the_track(read(SAME_TRACK[name]), degrees=0.003 / 3600)


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        (with_column("frame,equinox", "ICRF", "JNow"), "given as 'ICRF' and as 'JNow'"),
        (table("sensor,time,ra_j2000,dec_j2000,equinox", [(*POINTS[0], "B1950")]), "keep the one that holds"),
        (with_column("equinox", "galactic"), "not supported"),
        (with_column("angle_type", "AZEL"), "reads only right ascension"),
        (with_column("aberration", "annual"), "'aberration' is 'annual', which would change"),
        (with_column("refraction_corrected", "no"), "which would change"),
        (with_column("shutter_delay_ms", 300), "which would change"),
        (json.dumps({"geocentric": True, "tracks": [track_json()]}), "which would change"),
        (with_column("time_zone", "CEST"), "an offset like +02:00"),
        (with_cells("ra,dec", *["072736.5,-043030"] * 3), "name the column ra_hms"),
    ],
    ids=lambda value: value[:40],
)
def test_refusals(text, reason):
    assert reason in refusal(text)


def test_a_table_may_state_its_aberration_and_noise():
    (track,) = read(with_column("aberration_corrected,sigma_arcsec", "no", 0.7)).tracks
    assert (track.angles, track.sigma_arcsec) == ("astrometric", 0.7)


@pytest.mark.parametrize(
    ("column", "cell", "label"),
    [("object", "634.0", "634"), ("norad_id", "A0001", "100001"), ("object", "A0001", "A0001")],
)
def test_catalog_numbers(column, cell, label):
    assert read(with_column(column, cell)).tracks[0].label == label


def test_ids_that_all_begin_with_a_hash_are_no_comments():
    text = table("track_id,sensor,time,ra,dec").replace("HILL", "#1,HILL")
    assert read(text).tracks[0].track_id == "#1"
    mixed = read(text.replace("#1", "T2", 1))
    assert (len(mixed.tracks[0].epochs), mixed.notes) == (
        1,
        ["sample: line 3, line 4: passed over, commented out with #"],
    )

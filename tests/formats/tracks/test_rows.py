"""Tracks from CSV and JSON."""

import json
import math

import pytest

from burntrack.formats.parsing.json_records import OBJECTS_SCHEMA, SENSORS_SCHEMA, TRACKS_SCHEMA
from tests.formats.samples import HILL_JSON, POINTS, assert_is_the_track, moving, read, refusal, table, track_json

TIMES = [time for time, _, _ in POINTS]
FLAT_ROWS = [{"sensor": "HILL", **point} for point in track_json()["points"]]


def with_angles(header, ra, dec):
    return table(f"sensor,time,{header}", zip(TIMES, ra, dec, strict=True))


SAME_TRACK = {
    "other names": table("Station, Epoch (UTC) ,RA [deg],DEC\xb0"),
    "semicolons": table().replace(",", ";").replace(".", ","),
    "tabs": table().replace(",", "\t"),
    "aligned": table().replace(",", "   "),
    "title and blanks": "[Night 1] ra, dec of GEO-1\nsep=,\n\n" + table().replace("\n", ",\n,,,\n\n") + "# end\n",
    "commented header": "# " + table(),
    "joined files": table(rows=POINTS[1:]) + "\ufeff" + table(rows=POINTS[:2]),
    "sexagesimal": with_angles(
        "ra,dec", ["23 59 36", "23:59:56.04", "00h00m16.08s"], ["-00 30", "\u221200:30:00.9", "-0\xb030'01.8"]
    ),
    "hours": table("sensor,time,ra_hours,dec", [(time, ra / 15, dec) for time, ra, dec in POINTS]),
    "radians": table("sensor,time,ra_rad,dec_rad", [(time, *map(math.radians, rest)) for time, *rest in POINTS]),
    "numbered images": table("sensor,time,ra,dec,frame", [(*row, n) for n, row in enumerate(POINTS)]),
    "date apart": table("sensor,date,time,ra,dec").replace("T", ","),
    "FITS date apart": table("sensor,DATE-OBS,TIME-OBS,ra,dec").replace("27T", "27,"),
    "start of exposure": table("sensor,time_start,ra,dec,exposure_ms", [(*row, 500) for row in POINTS]).replace(
        ".250", ""
    ),
    "middle of exposure": table("sensor,time_mid,ra,dec,exptime", [(*row, 2) for row in POINTS]),
    "mjd": table(
        "sensor,MJD,ra,dec", [(f"{61157 + (71656.25 + 20 * n) / 86400:.12f}", *POINTS[n][1:]) for n in range(3)]
    ),
    "json track": json.dumps(track_json()),
    "json list": json.dumps([track_json() | {"epoch": "2026-04-27T19:54:36Z"}]),
    "json rows": json.dumps({"tracks": FLAT_ROWS}),
    "json lines": "\n".join(map(json.dumps, FLAT_ROWS)),
    "json beside a sensor": json.dumps({"sensors": [HILL_JSON], "observations": FLAT_ROWS}),
}


@pytest.mark.parametrize("name", SAME_TRACK)
def test_one_track_however_written(name):
    inputs = read(SAME_TRACK[name], {"HILL"})
    assert_is_the_track(inputs)
    assert inputs.tracks[0].key == read(table()).tracks[0].key


def test_doubts_are_noted():
    coarse = table("sensor,jd,ra,dec,seeing", [("2461158.31251", 100, 5, 2)])
    assert read(coarse).notes == [
        "sample: not used: 'seeing'",
        "sample: times are rounded to 0.864 s; write Julian dates with 7 decimals",
    ]


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        (table(rows=[(t, math.radians(ra), math.radians(dec)) for t, ra, dec in moving(0, 4, 200)]), "are radians"),
        (table(rows=[(t, ra / 15, dec) for t, ra, dec in moving(0, 4, 200)]), "line 2: the right ascensions are hours"),
        (table(rows=[(t, ra / 15, dec) for t, ra, dec in moving(0, 3, 200, step_s=3000)]), "are hours"),
        (table(rows=moving(0, 5, 100) + moving(10, 5, 101)), "jump between targets"),
        (table(rows=[(TIMES[0], "10:20:30", 5)]), "name the column ra_hms or ra_dms"),
        (table(rows=[(TIMES[0], 5, 200)]), "line 2: declination '200' is beyond 90"),
        (table(rows=[(TIMES[0], 5, "10 61 00")]), "not an angle"),
        (table(rows=[(TIMES[0], "inf", 5)]), "not an angle"),
        (table(rows=[(TIMES[0], "100,5", 5)]), "line 2: it has 5 cells"),
        (table(rows=[*POINTS, (TIMES[0], 5, 5)]), "other angles than on line"),
        (table("sensor,time,ra,dec,exposure_s", [(*POINTS[0], 2)]), "name it time_start or time_mid"),
        (table("sensor,time,ra,dec,mag", [POINTS[0]])[:-2], "cut off"),
        (table("sensor,time,ra,dec,frame", [(*POINTS[0], "ITRF")]), "fixed to the Earth"),
        (table("sensor,time,ra,dec,ra"), "two columns are named 'ra'"),
        (table() + table("sensor,time,ra,dec,mag", [(*POINTS[0], 9)]), "line 5: it has 5 cells"),
        (table("camera,time,ra,dec"), "line 2: sensor is missing"),
        (table().replace("HILL", "DALE"), "in a sensors.csv, and give that to `burntrack run`"),
        (json.dumps({"tracks": [track_json()]}).replace("-0.50025", "NaN"), "tracks[0].points[1]: declination"),
        (json.dumps(track_json() | {"track_id": "a\0b"}), "control or invisible character"),
        (json.dumps(track_json() | {"object": "\ud800"}), "control or invisible character"),
        (json.dumps(track_json() | {"object": "x" * 129}), "longer than 128"),
        (json.dumps(track_json() | {"points": []}), "one point or more"),
        (json.dumps({"tracks": [track_json()], "sensros": [HILL_JSON]}), "'sensros' is no list"),
    ],
    ids=lambda value: value[:30],
)
def test_refusals(text, reason):
    assert reason in refusal(text, {"HILL"})


def test_the_schemas_examples_are_read_whole():
    body = {
        name: items
        for each in (SENSORS_SCHEMA, OBJECTS_SCHEMA, TRACKS_SCHEMA)
        for name, items in each["examples"][0].items()
    }
    inputs = read(json.dumps(body), set())
    assert (len(inputs.sensors), len(inputs.orbits), len(inputs.tracks), inputs.notes) == (1, 1, 1, [])

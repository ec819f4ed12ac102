"""Tracks and sensors from CSV and JSON."""

import json
import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from burntrack.astro.time import from_iso, to_iso
from burntrack.formats.parsing.angles import parse_declination, parse_right_ascension
from burntrack.formats.parsing.json_records import OBJECTS_SCHEMA, SENSORS_SCHEMA, TRACKS_SCHEMA
from burntrack.inputs import Sensor
from tests.formats.samples import POINTS, SENSORS, assert_is_the_track, read, refusal, table, track_json

TIMES = [time for time, _, _ in POINTS]
FLAT_ROWS = [{"sensor": "HILL", **point} for point in track_json()["points"]]
HILL = Sensor("HILL", 28.3009, -16.5118, 2445.5, 1.0, angles_stated=False)
HILL_JSON = {"id": "HILL", "latitude_deg": 28.3009, "longitude_deg": -16.5118, "altitude_m": 2445.5, "sigma": 1}


def with_angles(header, ra, dec):
    return table(f"sensor,time,{header}", zip(TIMES, ra, dec, strict=True))


def moving(start_s, count, ra_deg, dec_deg=5.0, step_s=20):
    """A geostationary target's rows."""
    times = (start_s + step_s * n for n in range(count))
    return [(to_iso(from_iso("2026-04-27T20:00:00") + time), ra_deg + time / 240, dec_deg) for time in times]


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
    "json beside a sensor": json.dumps({"sensors": [vars(HILL)], "observations": FLAT_ROWS}),
}


@pytest.mark.parametrize("name", SAME_TRACK)
def test_one_track_however_written(name):
    inputs = read(SAME_TRACK[name], {"HILL"})
    assert_is_the_track(inputs)
    assert inputs.tracks[0].key == read(table()).tracks[0].key


@given(st.integers(0, 24 * 3600_000 - 1), st.integers(-90 * 360_000, 90 * 360_000), st.sampled_from(" :"))
def test_sexagesimal_reads_back(ra_ms, dec_cas, mark):
    ra = f"{ra_ms // 3600_000:02d}{mark}{ra_ms // 60_000 % 60:02d}{mark}{ra_ms % 60_000 / 1000:06.3f}"
    size = abs(dec_cas)
    dec = f"{'-' if dec_cas < 0 else '+'}{size // 360_000:02d}{mark}{size // 6000 % 60:02d}{mark}{size % 6000 / 100}"
    assert parse_right_ascension(ra) == pytest.approx(ra_ms / 240_000, abs=1e-11)
    assert parse_declination(dec) == pytest.approx(dec_cas / 360_000, abs=1e-11)


def test_rows_without_ids_are_split_at_gaps_and_at_jumps_to_a_neighbour():
    rows = moving(0, 5, 100.0) + moving(100, 4, 100.05) + moving(1000, 3, 100.05) + moving(9000, 1, 100.0)
    assert [len(track.epochs) for track in read(table(rows=reversed(rows))).tracks] == [5, 4, 3, 1]


def test_one_bad_point_does_not_split_a_track():
    rows = moving(0, 3, 100.0) + moving(60, 1, 100.05) + moving(80, 3, 100.0)
    assert [len(track.epochs) for track in read(table(rows=rows)).tracks] == [7]


def test_a_track_id_holds_its_rows_together_and_is_the_sensors_own():
    rows = [(*row, "7", "") for row in moving(0, 3, 100.0)] + [(*row, "7", "00634") for row in moving(900, 2, 100.0)]
    text = table("sensor,time,ra,dec,track_id,object", rows)
    tracks = read(text + text.replace("HILL", "DALE")).tracks
    assert [(each.sensor_id, each.track_id, each.label, len(each.epochs)) for each in tracks] == [
        ("HILL", "7", "634", 5),
        ("DALE", "7", "634", 5),
    ]


def test_a_true_track_near_the_equinox_is_not_mistaken_for_radians_or_hours():
    assert len(read(table(rows=moving(0, 5, 1.0, 0.5))).tracks) == 1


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
        (table("camera,time,ra,dec"), "line 2: sensor is missing"),
        (table().replace("HILL", "DALE"), "in a sensors.csv, and give that to `burntrack run`"),
        (json.dumps({"tracks": [track_json()]}).replace("-0.50025", "NaN"), "tracks[0].points[1]: declination"),
        (json.dumps(track_json() | {"track_id": "a\0b"}), "control or invisible character"),
        (json.dumps(track_json() | {"object": "\ud800"}), "control or invisible character"),
        (json.dumps(track_json() | {"object": "x" * 129}), "longer than 128"),
        (json.dumps(track_json() | {"points": []}), "one point or more"),
        (json.dumps({"tracks": [track_json()], "sensros": [vars(HILL)]}), "'sensros' is no list"),
        (SENSORS.replace("28.3009", "128.3"), "line 2: latitude_deg is 128.3"),
        (SENSORS.replace("1.0", "0"), "sigma_arcsec is 0"),
        (SENSORS.replace("2445.5", '"2,445"'), "thousands or decimals; write 2445"),
        (SENSORS + "HILL,1,2,3,4\n", "line 3: sensor 'HILL' is given twice"),
    ],
    ids=lambda value: value[:30],
)
def test_refusals(text, reason):
    assert reason in refusal(text, {"HILL"})


@pytest.mark.parametrize(
    "text",
    [
        SENSORS,
        SENSORS.replace("-16.5118", "343.4882"),
        "Site;Lat;Lon;Height (m);Sigma\nHILL;28,3009 N;16,5118 W;2.445,5;1\n",
        "name,latitude,longitude,altitude_km,noise_arcsec,angles\nHILL,28 18 03.24,-16:30:42.48,2.4455,1\n",
        json.dumps(HILL_JSON),
    ],
)
def test_one_sensor_however_written(text):
    (sensor,) = read(text).sensors
    assert vars(sensor) == pytest.approx(vars(HILL), abs=1e-10)


def test_a_sensor_without_noise_is_marked_and_noted():
    inputs = read("id,lat,lon,alt_m\nHILL,28.3,-16.5,2445\n")
    assert [(each.sigma_stated, each.sigma_arcsec) for each in inputs.sensors] == [(False, 2.0)]
    assert "has no sigma_arcsec" in inputs.notes[0]


@pytest.mark.parametrize(
    ("column", "heights", "metres", "note"),
    [
        ("altitude", ["0.95", "2.4"], [950.0, 2400.0], "look like km"),
        ("altitude", ["2.445"], [2445.0], "look like km"),
        ("altitude", ["2.5"], [2.5], "if they are km"),
        ("altitude_m", ["0.95", "2.4"], [0.95, 2.4], "if they are km"),
        ("altitude", ["2.5", "950"], [2.5, 950.0], None),
        ("altitude", ["0"], [0.0], None),
    ],
)
def test_heights_that_look_like_km(column, heights, metres, note):
    inputs = read(f"id,lat,lon,sigma,{column}\n" + "".join(f"S{n},1.0,2,1,{each}\n" for n, each in enumerate(heights)))
    assert [sensor.altitude_m for sensor in inputs.sensors] == metres
    assert note in inputs.notes[0] if note else not inputs.notes


def test_every_optional_field_of_a_sensor_is_read():
    sensor = Sensor("HILL", 1.0, 2.0, 3.0, 0.5, "astrometric", 0.25, 0.8, -0.6, 0.3, 0.01)
    assert read(json.dumps([vars(sensor)])).sensors == [sensor]


def test_the_schemas_examples_are_read_whole():
    body = {
        name: items
        for each in (SENSORS_SCHEMA, OBJECTS_SCHEMA, TRACKS_SCHEMA)
        for name, items in each["examples"][0].items()
    }
    inputs = read(json.dumps(body), set())
    assert (len(inputs.sensors), len(inputs.orbits), len(inputs.tracks), inputs.notes) == (1, 1, 1, [])

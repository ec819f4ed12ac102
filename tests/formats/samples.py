"""One simulated track, sensor and orbit, written out in each format."""

import json

import numpy as np
import pytest

from burntrack.astro.time import from_iso, to_iso
from burntrack.errors import InputError
from burntrack.formats.reading import read_bytes

POINTS = [
    ("2026-04-27T19:54:16.250", 359.9, -0.5),
    ("2026-04-27T19:54:36.250", 359.9835, -0.50025),
    ("2026-04-27T19:54:56.250", 0.067, -0.5005),
]
SENSORS = "id,latitude_deg,longitude_deg,altitude_m,sigma_arcsec\nHILL,28.3009,-16.5118,2445.5,1.0\n"
HILL_JSON = {"id": "HILL", "latitude_deg": 28.3009, "longitude_deg": -16.5118, "altitude_m": 2445.5, "sigma": 1}
STATE = [-38910.924117, 16268.914077, 111.255697, -1.18654936, -2.835689801, 0.000478227]
AXES = ("X", "Y", "Z", "X_DOT", "Y_DOT", "Z_DOT")
COVARIANCE = np.diag([0.01, 4.0, 0.09, 1e-8, 4e-10, 9e-10])
MEAN_ELEMENTS = {
    "OBJECT_NAME": "SIMSAT 1",
    "EPOCH": "2026-04-27T06:00:00",
    "MEAN_MOTION": 1.00271234,
    "ECCENTRICITY": 0.0003456,
    "INCLINATION": 2.5,
    "RA_OF_ASC_NODE": 80.25,
    "ARG_OF_PERICENTER": 300.5,
    "MEAN_ANOMALY": 45.75,
    "NORAD_CAT_ID": 1234,
    "BSTAR": -0.00012345,
}


def read(text, sensor_ids=None):
    return read_bytes(text if isinstance(text, bytes) else text.encode(), "sample", sensor_ids)


def refusal(text, sensor_ids=None):
    with pytest.raises(InputError) as caught:
        read(text, sensor_ids)
    assert str(caught.value).count("sample: ") >= 1
    return str(caught.value)


def assert_is_the_track(inputs, points=POINTS, seconds=1e-6, degrees=1e-9):
    (track,) = inputs.tracks
    times, ra, dec = zip(*points, strict=True)
    assert track.sensor_id == "HILL"
    assert track.epochs == pytest.approx([from_iso(time) for time in times], abs=seconds, rel=0)
    assert np.degrees(track.ra_rad) == pytest.approx(ra, abs=degrees, rel=0)
    assert np.degrees(track.dec_rad) == pytest.approx(dec, abs=degrees, rel=0)


def table(header="sensor,time,ra_deg,dec_deg", rows=POINTS):
    return "".join(f"{line}\n" for line in [header, *(",".join(map(str, ["HILL", *row])) for row in rows)])


def moving(start_s, count, ra_deg, dec_deg=5.0, step_s=20):
    """A geostationary target's rows."""
    times = (start_s + step_s * n for n in range(count))
    return [(to_iso(from_iso("2026-04-27T20:00:00") + time), ra_deg + time / 240, dec_deg) for time in times]


def track_json():
    points = [dict(zip(("time", "ra_deg", "dec_deg"), point, strict=True)) for point in POINTS]
    return {"sensor": "HILL", "track_id": "T1", "object": "GEO-1", "points": points}


def _tdm_metadata(changes):
    usual = {"TRACK_ID": "T1", "TIME_SYSTEM": "UTC", "PARTICIPANT_1": "HILL", "PARTICIPANT_2": "GEO-1", "PATH": "2,1"}
    return usual | {"ANGLE_TYPE": "RADEC", "REFERENCE_FRAME": "ICRF"} | changes


def _kvn(keywords):
    return "".join(f"{keyword} = {value}\n" for keyword, value in keywords.items() if value is not None)


def _xml(keywords):
    return "".join(f"<{keyword}>{value}</{keyword}>\n" for keyword, value in keywords.items() if value is not None)


def segment(points=POINTS, data=None, **changes):
    data = data or "".join(f"ANGLE_1 = {time} {ra}\nANGLE_2 = {time} {dec}\n" for time, ra, dec in points)
    return f"META_START\n{_kvn(_tdm_metadata(changes))}META_STOP\nDATA_START\n{data}DATA_STOP\n"


def tdm(points=POINTS, data=None, **changes):
    return "CCSDS_TDM_VERS = 2.0\nORIGINATOR = TEST\n" + segment(points, data, **changes)


def as_xml(kind, metadata, data):
    body = f"<body><segment><metadata>\n{_xml(metadata)}</metadata><data>\n{data}</data></segment></body>"
    return f'<?xml version="1.0" encoding="UTF-8"?>\n<{kind} version="2.0"><header/>{body}</{kind}>\n'


def tdm_xml():
    observed = [{"EPOCH": time, f"ANGLE_{n}": angles[n - 1]} for time, *angles in POINTS for n in (1, 2)]
    return as_xml("tdm", _tdm_metadata({}), "".join(f"<observation>{_xml(each)}</observation>" for each in observed))


def _opm_parts(state, covariance, changes):
    metadata = {"OBJECT_NAME": "SIMSAT 1", "OBJECT_ID": "GEO-1", "CENTER_NAME": "EARTH", "REF_FRAME": "GCRF"}
    data = {"TIME_SYSTEM": "UTC", "EPOCH": "2026-04-27T06:00:00", **dict(zip(AXES, state, strict=True))}
    data |= {"MASS": 2000, "SOLAR_RAD_AREA": 40, "SOLAR_RAD_COEFF": 1.25}
    data |= {f"C{AXES[row]}_{AXES[column]}": covariance[row, column] for row in range(6) for column in range(row + 1)}
    return metadata, data | changes


def opm(state=STATE, covariance=COVARIANCE, **changes):
    metadata, data = _opm_parts(state, covariance, changes)
    return "CCSDS_OPM_VERS = 2.0\n" + _kvn(metadata | data)


def opm_xml():
    metadata, data = _opm_parts(STATE, COVARIANCE, {})
    return as_xml("opm", metadata, f"<stateVector>{_xml(data)}</stateVector>")


def object_json():
    usual = {"id": "GEO-1", "name": "SIMSAT 1", "epoch": "2026-04-27T06:00:00Z", "srp_m2_kg": 0.025}
    return usual | {"state": STATE, "covariance": COVARIANCE.tolist()}


def omm(**changes):
    return "CCSDS_OMM_VERS = 2.0\n" + _kvn({"REF_FRAME": "TEME", "TIME_SYSTEM": "UTC"} | MEAN_ELEMENTS | changes)


def omm_xml():
    return as_xml("omm", {"MEAN_ELEMENT_THEORY": "SGP4"}, f"<meanElements>{_xml(MEAN_ELEMENTS)}</meanElements>")


def omm_csv():
    return f"{','.join(MEAN_ELEMENTS)}\n{','.join(map(str, MEAN_ELEMENTS.values()))}\n"


def tle(number="01234", epoch="26117.25000000", motion=" 1.00271234", name="SIMSAT 1\n"):
    lines = (
        f"1 {number}U 20001A   {epoch}  .00000000  00000-0 -12345-3 0  999",
        f"2 {number}   2.5000  80.2500 0003456 300.5000  45.7500 {motion}  123",
    )
    sums = (sum(int(each) if each.isdigit() else each == "-" for each in line) for line in lines)
    return name + "".join(f"{line}{total % 10}\n" for line, total in zip(lines, sums, strict=True))


EVERY_FORMAT = {
    "sensors.csv": SENSORS,
    "sensors.json": json.dumps(dict(zip(*(line.split(",") for line in SENSORS.split()), strict=True)), indent=1),
    "tracks.csv": table(),
    "tracks.json": json.dumps({"tracks": [track_json()]}, indent=1),
    "tdm.kvn": tdm(),
    "tdm.xml": tdm_xml(),
    "opm.kvn": opm(),
    "opm.xml": opm_xml(),
    "object.json": json.dumps(object_json(), indent=1),
    "omm.kvn": omm(),
    "omm.xml": omm_xml(),
    "omm.json": json.dumps([MEAN_ELEMENTS], indent=1),
    "omm.csv": omm_csv(),
    "tle": tle(),
}

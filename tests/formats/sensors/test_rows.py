"""Sensors from CSV and JSON."""

import json

import pytest

from burntrack.inputs import Sensor
from tests.formats.samples import HILL_JSON, SENSORS, read, refusal

HILL = Sensor("HILL", 28.3009, -16.5118, 2445.5, 1.0, angles_stated=False)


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
    assert sensor.changes == ()
    assert vars(sensor) | {"changes": None} == pytest.approx(vars(HILL) | {"changes": None}, abs=1e-10)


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


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        (SENSORS.replace("28.3009", "128.3"), "line 2: latitude_deg is 128.3"),
        (SENSORS.replace("1.0", "0"), "sigma_arcsec is 0"),
        (SENSORS.replace("2445.5", '"2,445"'), "thousands or decimals; write 2445"),
        (SENSORS + "HILL,1,2,3,4\n", "line 3: sensor 'HILL' is given twice"),
    ],
    ids=lambda value: value[:30],
)
def test_refusals(text, reason):
    assert reason in refusal(text)

"""ObsCodes, sites.txt, and which of their sites become sensors."""

import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from skyfield.api import wgs84

from burntrack.formats.reading import read_paths
from burntrack.formats.sensors.places import Place
from tests.formats.observer_files import OBSCODES, SITES_TXT, iod, mpc80, udl
from tests.formats.samples import SENSORS, read, refusal

PLACES = st.builds(Place, st.floats(-89, 89), st.floats(-179.9, 179.9), st.floats(-300, 6000))


@settings(max_examples=25)
@given(PLACES)
def test_a_place_reads_back_from_each_form(place):
    x, y, z = wgs84.latlon(*place).itrs_xyz.m
    from_axis, from_equator = math.hypot(x, y) / 6378137, z / 6378137
    texts_and_metres = {
        f"X01 {place.longitude_deg % 360:9.5f}{from_axis:8.6f}{from_equator:+9.6f}Here\n": 5,
        f"9001 AB {place.latitude_deg:9.4f} {place.longitude_deg:9.4f} {place.altitude_m:6.0f}    Ann Bee\n": 8,
        f"id,x_m,y_m,z_m\nA,{x:.3f},{y:.3f},{z:.3f}\n": 0.005,
        f"id,x,y,z\nA,{x / 1e3:.6f},{y / 1e3:.6f},{z / 1e3:.6f}\n": 0.005,
    }
    for text, metres in texts_and_metres.items():
        inputs = read(text)
        (site,) = inputs.listed_sites or inputs.sensors
        assert Place.of(site).distance_m(place) < metres


def folder_of(path, *texts):
    for number, text in enumerate(texts):
        (path / f"{number}.txt").write_text(text)
    return read_paths([path])


def test_only_the_sites_in_use_become_sensors(tmp_path):
    inputs = folder_of(tmp_path, f"<pre>\n{OBSCODES}</pre>\n", SITES_TXT.replace("Observer", "Who"), mpc80(), iod())
    assert [(each.id, each.sigma_stated, each.angles_stated) for each in inputs.sensors] == [
        ("X01", False, False),
        ("9001", False, False),
    ]


def test_a_registration_goes_before_a_list_and_before_a_records_own_site(tmp_path):
    inputs = folder_of(tmp_path, SENSORS + "X01,10,20,30,1\n", OBSCODES, mpc80(), udl(senlat=28.4))
    assert [(each.id, each.latitude_deg) for each in inputs.sensors] == [("HILL", 28.3009), ("X01", 10.0)]
    assert "observations put it 11.0 km from there" in inputs.notes[-1]


def test_a_bad_line_costs_only_its_own_site():
    inputs = read(OBSCODES.replace("0.84556", "0.94556"))
    assert [site.id for site in inputs.listed_sites] == ["X01"]
    assert "line 5: x, y and z lie" in inputs.notes[0]


@pytest.mark.parametrize(
    "text",
    [
        "id,lat,lon,alt\nA,32 22 48 s,20.5 w,30\n",
        "id,lat,lon,alt\nA,s32.38,w20d30m00s,30\n",
        "id,lat,lon,alt\nA,-32d22m48s,20d30m00sw,30\n",
        "id,lat_d,lat_m,lat_s,ns,lon_d,lon_m,ew,alt\nA,32,22,48,S,20,30,W,30\n",
    ],
)
def test_hemispheres(text):
    assert Place.of(read(text).sensors[0]) == pytest.approx((-32.38, -20.5, 30))


def test_a_position_off_the_ground_is_refused():
    assert "not on the ground" in refusal("id,x_m,y_m,z_m\nA,5390.29,-1597.88,3007.07\n")

"""First orbits from an OEM."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from burntrack.astro.time import from_iso
from tests.formats.observer_files import oem
from tests.formats.samples import AXES, COVARIANCE, STATE, as_xml, read, refusal

MIDNIGHT = from_iso("2026-04-27T00:00:00")


def hours_of(text):
    return [round((orbit.epoch - MIDNIGHT) / 3600) for orbit in read(text).orbits]


def in_xml():
    metadata = {"OBJECT_NAME": "SIMSAT 1", "OBJECT_ID": "2020-001A", "REF_FRAME": "GCRF", "TIME_SYSTEM": "UTC"}
    epoch = "<EPOCH>2026-04-27T06:00:00</EPOCH>"
    state = "".join(f"<{axis}>{value}</{axis}>" for axis, value in zip(AXES, STATE, strict=True))
    names = {f"C{AXES[row]}_{AXES[column]}": COVARIANCE[row, column] for row in range(6) for column in range(row + 1)}
    terms = "".join(f"<{name}>{value}</{name}>" for name, value in names.items())
    data = f"<stateVector>{epoch}{state}<X_DDOT>0</X_DDOT></stateVector>"
    return as_xml("oem", metadata, f"{data}<covarianceMatrix>{epoch}{terms}</covarianceMatrix>")


@pytest.mark.parametrize("text", [oem(), in_xml()], ids=["kvn", "xml"])
def test_a_state_comes_with_its_covariance_and_names(text):
    orbit = read(text).orbits[0]
    assert (orbit.names, orbit.epoch) == (("2020-001A", "SIMSAT 1", "2020-001A"), MIDNIGHT + 6 * 3600)
    np.testing.assert_array_equal(orbit.state, STATE)
    np.testing.assert_array_equal(orbit.covariance, COVARIANCE)


@settings(max_examples=20)
@given(st.lists(st.integers(0, 200), min_size=1, max_size=30, unique=True).map(sorted))
def test_every_state_has_one_passed_on_at_most_half_a_day_before_it(hours):
    passed_on = hours_of(oem(hours))
    assert {hours[0], hours[-1]} <= set(passed_on) <= set(hours)
    assert all(any(0 <= hour - each < 12 for each in passed_on) for hour in hours)


def test_each_segment_gives_states_from_its_usable_times():
    usable = "USEABLE_START_TIME = 2026-04-27T02:00:00\nUSEABLE_STOP_TIME = 2026-04-27T04:00:00\n"
    assert hours_of(oem(range(6), usable) + oem([7, 8, 9]).partition("TEST\n")[2]) == [2, 4, 7, 9]


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        (oem().partition("COVARIANCE_START")[0][:-30], "line 12: write a time and six or nine numbers"),
        (oem()[:-20], "ends before COVARIANCE_STOP"),
        (oem().replace("EARTH", "MARS"), "serves only orbits around EARTH"),
        (oem().replace("0.01\n", ""), "CZ_DOT_Z_DOT is missing"),
    ],
    ids=lambda value: value[:30],
)
def test_refusals(text, reason):
    assert reason in refusal(text)

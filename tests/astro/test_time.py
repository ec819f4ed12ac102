import os
import subprocess
import sys
from datetime import date

import numpy as np
import pytest

from burntrack.astro.frames import rotation_to_gcrf
from burntrack.astro.time import from_calendar, from_iso, to_iso
from burntrack.errors import EarthDataWarning, InputError


def test_a_leap_second_has_its_own_name_and_length():
    assert from_iso("2017-01-01T00:00:00") - from_iso("2016-12-31T23:59:59") == pytest.approx(2.0)
    assert to_iso(from_iso("2016-12-31T23:59:59.250") + 1.0) == "2016-12-31T23:59:60.250Z"


def test_second_60_is_refused_on_an_ordinary_day():
    with pytest.raises(InputError, match="leap second"):
        from_iso("2017-12-31T23:59:60")


def test_rounding_carries_into_the_next_day():
    assert to_iso(from_iso("2021-12-31T23:59:59.9996")) == "2022-01-01T00:00:00.000Z"


@pytest.mark.parametrize(("scale", "ahead_s"), [("TAI", 37.0), ("TT", 69.184), ("GPS", 18.0)])
def test_scales_run_ahead_of_utc(scale, ahead_s):
    day = date(2022, 5, 1)
    assert from_calendar(day, 100.0) == pytest.approx(from_calendar(day, 100.0 + ahead_s, scale), abs=1e-6)


def test_past_the_table_it_carries_on_and_says_how_to_mend_it():
    with pytest.warns(EarthDataWarning, match="BURNTRACK_EOP_FILE"):
        (rotation,) = rotation_to_gcrf("ITRF", np.array([from_iso("2045-01-01T00:00:00")]))
    np.testing.assert_allclose(rotation @ rotation.T, np.eye(3), atol=1e-9)


def ut1_minus_tt_with(table):
    script = (
        "from burntrack.astro.time import *;print(orientation_at(np.array([from_iso('2045-01-01T12:00:00')]))[0, 0])"
    )
    environment = os.environ | {"BURNTRACK_EOP_FILE": str(table)}
    return subprocess.run([sys.executable, "-c", script], env=environment, capture_output=True, text=True, check=False)


def test_a_users_table_replaces_the_shipped_one(tmp_path):
    row = "45 1 {} {}.00 P  0.100000 0.000100  0.300000 0.000100  P 0.{}000000 0.0000100\n"
    (tmp_path / "finals").write_text(row.format(1, 67981, 2) + row.format(2, 67982, 4))
    assert float(ut1_minus_tt_with(tmp_path / "finals").stdout) == pytest.approx(0.3 - 69.184, abs=1e-6)


def test_a_wrong_table_is_named(tmp_path):
    (tmp_path / "notes.txt").write_text("not a table\n")
    assert "notes.txt is not an IERS finals2000A file" in ut1_minus_tt_with(tmp_path / "notes.txt").stderr

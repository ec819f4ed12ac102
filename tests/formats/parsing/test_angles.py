"""Angles as people write them."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from burntrack.formats.parsing.angles import parse_declination, parse_right_ascension


@given(st.integers(0, 24 * 3600_000 - 1), st.integers(-90 * 360_000, 90 * 360_000), st.sampled_from(" :"))
def test_sexagesimal_reads_back(ra_ms, dec_cas, mark):
    ra = f"{ra_ms // 3600_000:02d}{mark}{ra_ms // 60_000 % 60:02d}{mark}{ra_ms % 60_000 / 1000:06.3f}"
    size = abs(dec_cas)
    dec = f"{'-' if dec_cas < 0 else '+'}{size // 360_000:02d}{mark}{size // 6000 % 60:02d}{mark}{size % 6000 / 100}"
    assert parse_right_ascension(ra).degrees == pytest.approx(ra_ms / 240_000, abs=1e-11)
    assert parse_declination(dec).degrees == pytest.approx(dec_cas / 360_000, abs=1e-11)

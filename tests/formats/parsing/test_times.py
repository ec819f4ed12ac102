import pytest
from hypothesis import given
from hypothesis import strategies as st

from burntrack.astro.time import from_iso, to_iso
from burntrack.errors import InputError
from burntrack.formats.parsing.times import parse_time, parse_time_tag


@pytest.mark.parametrize(
    "text",
    [
        "2026-04-27T19:30:00Z",
        "2026-04-27 19:30:00.000",
        " 2026-04-27t19:30:00,0 utc",
        "2026-04-27T21:30:00+02:00",
        "2026-04-28T01:00:00+0530",
        "2026-04-27 12:30:00 -07",
        "2026-117T19:30:00",
        "20260427T193000Z",
        "2026/04/27 19:30:00",
        "27.04.2026 19:30:00",
        "4/27/2026 7:30:00 PM",
        "27-Apr-2026 19:30:00",
        "April 27, 2026 19:30:00",
        "2026-04-27T19:30:37 TAI",
        "2026-04-27T19:31:09.184 TT",
        "2026-04-27T19:30:18 GPS",
        "2461158.3125",
        "61157,8125",
        "MJD 61157.8125",
    ],
)
def test_spellings_of_one_time(text):
    assert to_iso(parse_time_tag(text), 5) == "2026-04-27T19:30:00.00000Z"


def test_a_julian_date_keeps_digits_that_a_float_would_lose():
    assert to_iso(parse_time_tag("2461158.31250000001"), 6) == "2026-04-27T19:30:00.000001Z"


def test_a_leap_second_is_one_second_long_in_any_zone():
    before, after = from_iso("2016-12-31T23:59:59"), from_iso("2017-01-01T00:00:00")
    assert parse_time("2016-366T23:59:60") == parse_time("2017-01-01T00:59:60+01:00") == before + 1 == after - 1


def test_a_typed_time_may_leave_out_what_a_time_tag_may_not():
    assert parse_time("2026-04-27") == parse_time("2026-04-26T24:00") == from_iso("2026-04-27T00:00:00")
    for text, reason in (("2026-04-27", "no time of day"), ("2026-04-27 19:30", "no seconds")):
        with pytest.raises(InputError, match=reason):
            parse_time_tag(text)


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("01/02/2026 19:30:00", "day-first or month-first; write 2026-02-01 or 2026-01-02"),
        ("27/04/26 19:30:00", "four digits"),
        ("2026-04-27T23:59:60.5", "does not end in a leap second"),
        ("2026-04-27T19:30:60.5", "only in a leap second"),
        ("2026-366T00:00:00", "no day 366"),
        ("2026-02-30T00:00:00", "not a time"),
        ("2026-04-27T19:30:00 CEST", "not a time"),
        ("46139.8125", "spreadsheet's day number"),
        ("1957-10-04T19:28:34", "outside the years"),
        ("9999-12-31T23:59:59-14:00", "outside the years"),
        ("nan", "not a time"),
    ],
)
def test_refusals(text, reason):
    with pytest.raises(InputError, match=reason):
        parse_time(text)


@given(st.floats(from_iso("1972-01-02T00:00:00"), from_iso("2099-12-30T00:00:00")))
def test_a_written_time_reads_back(epoch):
    assert parse_time_tag(to_iso(epoch, 6)) == pytest.approx(epoch, abs=2e-6, rel=0)


@given(st.from_regex(r"20[0-3]\d-[01]\d-[0-3]\dT[0-2]\d:[0-6]\d:[0-6]\d(\.\d{0,11})?Z?", fullmatch=True))
def test_the_usual_tag_is_read_or_refused_just_like_another_spelling_of_it(text):
    def outcome(tag):
        try:
            return parse_time_tag(tag, "TAI")
        except InputError as error:
            return str(error).replace(tag, text)

    assert outcome(text) == outcome(text.replace("T", "_"))


@pytest.mark.parametrize(
    ("rounded", "meant"), [("2026-04-27T19:30:60.000", "2026-04-27T19:31:00"), ("2026-04-27T23:59:60", "2026-04-28")]
)
def test_a_second_rounded_to_60_is_the_next_minute(rounded, meant):
    assert parse_time_tag(rounded) == parse_time(meant)

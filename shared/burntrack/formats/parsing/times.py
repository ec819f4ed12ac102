"""Times as people write them, to epochs: TT seconds since J2000.

A form is read only if it has one meaning. 03/04/2026 has two, so it is refused with both spelled out.
"""

import calendar
import re
from datetime import date, timedelta
from decimal import Decimal
from functools import lru_cache
from typing import Literal

from burntrack.astro.constants import DAY_S
from burntrack.astro.time import TimeScale, from_calendar
from burntrack.errors import InputError
from burntrack.formats.parsing.limits import FIRST_YEAR, LAST_YEAR, MOST_VALUE_CHARACTERS
from burntrack.formats.parsing.values import PLAIN_SIGNS, shown

DayCount = Literal["jd", "mjd"]

_EXAMPLE = "2026-04-27T19:54:16.250Z"
_SCALES: dict[str, TimeScale] = {"UTC": "UTC", "TAI": "TAI", "TT": "TT", "TDT": "TT", "GPS": "GPS"}
_MONTHS = "january february march april may june july august september october november december"
_MONTH_NUMBERS = {name[:length]: month for month, name in enumerate(_MONTHS.split(), 1) for length in (3, 4, 9)}
_MJD_ZERO = date(1858, 11, 17)
_JD_MINUS_MJD = Decimal("2400000.5")
# A spreadsheet's day numbers for this century's first four decades are the MJDs of the years before 2000.
_LOWEST_UNMARKED_MJD = 51544

_ZONE = r" ?(?P<scale>Z|UTC|GMT|UT|TAI|TT|GPS)? ?(?:(?P<sign>[+-])(?P<zone_hours>\d\d?)(?::?(?P<zone_minutes>\d\d))?)?"
_SECONDS = r"(?P<seconds>\d\d?(?:[.,]\d*)?)"
_CLOCKS = (
    re.compile(
        rf"(?P<day>.{{6,32}}?)(?:T|_|,? )(?P<hours>\d\d?):(?P<minutes>\d\d)(?::{_SECONDS})? ?(?P<half>AM|PM)?{_ZONE}",
        re.ASCII,
    ),
    re.compile(rf"(?P<day>\d{{7,8}})[T_ ](?P<hours>\d\d)(?P<minutes>\d\d){_SECONDS}(?P<half>){_ZONE}", re.ASCII),
)
# Nearly all tags have this form, and a file has one for each point.
_USUAL_TAG = re.compile(r"(\d{4}-\d\d-\d\d)T([01]\d|2[0-3]):([0-5]\d):([0-5]\d(?:\.\d{0,9})?)Z?", re.ASCII)
_DAY_COUNT = re.compile(r"(M?JD)? ?(\d{5}|\d{7})(?:[.,](\d*))?", re.ASCII)


def parse_time(text: str) -> float:
    """The epoch of a time typed by a user: UTC unless it names a zone or scale. A date alone means its midnight."""
    return _parse(text, "UTC", None, exact=False)


def parse_time_tag(text: str, scale: TimeScale = "UTC", count: DayCount | None = None) -> float:
    """The epoch of a measurement, which must give its seconds. `count` is what a column's name says it holds."""
    if usual := _USUAL_TAG.fullmatch(text):
        day, hours, minutes, seconds = usual.groups()
        try:
            return from_calendar(_parse_day(day), 60.0 * (60 * int(hours) + int(minutes)) + float(seconds), scale)
        except (InputError, ValueError):
            pass  # The long way says what is wrong.
    return _parse(text, scale, count, exact=True)


def parse_scale(text: str, what: str) -> TimeScale:
    if text.upper() not in _SCALES:
        raise InputError(f"{what} {shown(text)} is not supported; give times in UTC, TAI, TT or GPS")
    return _SCALES[text.upper()]


def day_count_decimals(text: str) -> int | None:
    """How many decimals a JD or MJD has. None for any other time."""
    counted = _DAY_COUNT.fullmatch(text.upper())
    return len(counted[3] or "") if counted else None


def _parse(text: str, scale: TimeScale, count: DayCount | None, exact: bool) -> float:
    plain = " ".join(text[:MOST_VALUE_CHARACTERS].upper().split())
    if not plain.isascii():
        plain = plain.translate(PLAIN_SIGNS)
    try:
        if len(text) > MOST_VALUE_CHARACTERS:
            raise ValueError("too long")
        for pattern in _CLOCKS:
            if clock := pattern.fullmatch(plain):
                return _from_clock(clock, scale, exact)
        if counted := _DAY_COUNT.fullmatch(plain):
            return _from_day_count(counted, scale, count)
        day = _parse_day(plain)
        if exact:
            raise InputError(f"it has no time of day; write it like {_EXAMPLE}")
        return from_calendar(day, 0.0, scale)
    except InputError as error:
        raise InputError(f"time {shown(text)}: {error}") from None
    except (ValueError, OverflowError):
        raise InputError(f"{shown(text)} is not a time; write it like {_EXAMPLE}, or as a JD or MJD") from None


def _from_clock(clock: re.Match[str], scale: TimeScale, exact: bool) -> float:
    day, hours, minutes = _parse_day(clock["day"]), int(clock["hours"]), int(clock["minutes"])
    if exact and clock["seconds"] is None:
        raise InputError(f"it has no seconds, which spreadsheets drop on saving; write it like {_EXAMPLE}")
    seconds = float((clock["seconds"] or "0").replace(",", "."))
    if clock["half"]:
        if not 1 <= hours <= 12:
            raise ValueError("not a 12-hour clock")
        hours = hours % 12 + 12 * (clock["half"] == "PM")
    if minutes > 59 or seconds >= 61.0 or (hours, minutes, seconds) > (24, 0, 0.0):
        raise ValueError("no such time of day")
    minutes += 60 * hours
    if clock["sign"]:
        zone_hours, zone_minutes = int(clock["zone_hours"]), int(clock["zone_minutes"] or 0)
        if zone_hours > 14 or zone_minutes > 59:
            raise ValueError("no such zone")
        minutes -= int(clock["sign"] + "1") * (60 * zone_hours + zone_minutes)
    days, minutes = divmod(minutes, 1440)
    if seconds > 60.0 and minutes != 1439:
        raise InputError("second 60 exists only in a leap second, at 23:59 UTC; carry it into the minutes")
    # In CCSDS messages Z only ends the time; it does not mean UTC.
    scale = _SCALES.get(clock["scale"], scale)
    day += timedelta(days)
    if seconds == 60.0:
        # Rounded up from 59.9996, or the start of a leap second. Either way it is a minute after second 0.
        return from_calendar(day, 60.0 * minutes, scale) + 60.0
    return from_calendar(day, 60.0 * minutes + seconds, scale)


def _from_day_count(counted: re.Match[str], scale: TimeScale, count: DayCount | None) -> float:
    said, days = (counted[1] or count or "").lower(), Decimal(f"{counted[2]}.{counted[3] or 0}")
    if len(counted[2]) == 7:
        days -= _JD_MINUS_MJD
    elif said == "jd":
        raise InputError("a JD has seven digits before the point; if this is an MJD, name it mjd")
    elif not said and days < _LOWEST_UNMARKED_MJD:
        raise InputError(f"it could be an MJD or a spreadsheet's day number; name it mjd, or write it like {_EXAMPLE}")
    day = _served(_MJD_ZERO + timedelta(int(days)))
    return from_calendar(day, 0.0, scale) + float(days % 1) * DAY_S


@lru_cache(maxsize=256)
def _parse_day(text: str) -> date:
    if compact := re.fullmatch(r"(\d{4})(\d\d)(\d\d)|(\d{4})-?(\d{3})", text, re.ASCII):
        if compact[1]:
            return _served(date(int(compact[1]), int(compact[2]), int(compact[3])))
        year, day_of_year = int(compact[4]), int(compact[5])
        if not 1 <= day_of_year <= 365 + calendar.isleap(year):
            raise InputError(f"{year} has no day {day_of_year}")
        return _served(date(year, 1, 1) + timedelta(day_of_year - 1))
    first, second, third = re.split(r"[-/., ]+", text)
    if first.lower() in _MONTH_NUMBERS:
        first, second = second, first
    named_month = _MONTH_NUMBERS.get(second.lower())
    if len(first) == 4:
        return _served(date(int(first), named_month or int(second), int(third)))
    day, month, year = int(first), named_month or int(second), int(third)
    if len(third) != 4:
        raise InputError(f"its year needs four digits; write it like {_EXAMPLE}")
    if not named_month and day != month and max(day, month) <= 12:
        raise InputError(
            f"the date could be day-first or month-first; write {year}-{month:02d}-{day:02d} or "
            f"{year}-{day:02d}-{month:02d}"
        )
    return _served(date(year, day, month) if month > 12 else date(year, month, day))


def _served(day: date) -> date:
    if not FIRST_YEAR <= day.year <= LAST_YEAR:
        raise InputError(f"it lies in {day.year}, outside the years {FIRST_YEAR} to {LAST_YEAR} that burntrack serves")
    return day

"""The time of a table's row: from one column or two, in any zone or scale, moved to the middle of the exposure."""

import re

from burntrack.astro.constants import DAY_S
from burntrack.errors import InputError
from burntrack.formats.parsing.frames import names_an_equinox
from burntrack.formats.parsing.records import Fields
from burntrack.formats.parsing.times import DayCount, day_count_decimals, parse_scale, parse_time_tag
from burntrack.formats.parsing.values import check_range, parse_number, shown

LONGEST_EXPOSURE_S = 600.0

# In order of preference: a time that says which moment of the exposure it is comes first.
_TIME_FIELDS = (
    "time_mid",
    "jd_mid",
    "mjd_mid",
    "time_start",
    "jd_start",
    "mjd_start",
    "time",
    "epoch",
    "jd",
    "mjd",
    "date",
    "time_end",
)
_DAY_COUNTS: dict[str, DayCount] = {"jd": "jd", "mjd": "mjd"}
_MOMENTS = {"start": "start", "begin": "start", "mid": "mid", "middle": "mid", "center": "mid", "end": "end"}
_CLOCK_ALONE = re.compile(r"\d\d?:")
_ZONE = re.compile(r"(?:UTC?|GMT|Z)? ?(?:([+-]?)(\d\d?)(?::?([0-5]\d))?)?", re.ASCII)
_NAMES_ITS_ZONE = re.compile(r":.*(?:[Zz+-]|UT|GMT)")
# A millionth of a day is 86 ms, in which a geostationary target moves 1.3 arcseconds.
_ENOUGH_DAY_DECIMALS = 7


class RowClock:
    """Reads each row's time, and remembers what is doubtful about the column as a whole."""

    def __init__(self) -> None:
        self._day_decimals: int | None = None
        self._edge_without_exposure: str | None = None

    def mid_exposure(self, fields: Fields) -> tuple[float, float]:
        """The epoch, and the step in seconds to which a Julian date was rounded; zero for other times."""
        field = _time_field(fields)
        form, _, moment = field.replace("epoch", "time").partition("_")
        epoch, step_s = self._epoch(fields, field, form)
        return epoch + self._to_middle_s(fields, form, moment or _stated_moment(fields), epoch), step_s

    def notes(self) -> list[str]:
        notes = []
        if edge := self._edge_without_exposure:
            notes.append(f"times are of the exposure's {edge} and there is no exposure_s, so they are used as they are")
        if self._day_decimals is not None and self._day_decimals < _ENOUGH_DAY_DECIMALS:
            step_s = DAY_S / 10**self._day_decimals
            notes.append(f"times are rounded to {step_s:g} s; write Julian dates with {_ENOUGH_DAY_DECIMALS} decimals")
        return notes

    def _epoch(self, fields: Fields, field: str, form: str) -> tuple[float, float]:
        text = _with_date_and_clock(fields, field, form)
        scale = parse_scale(fields.optional_text("time_system") or fields.unit(field) or "UTC", "time_system")
        epoch = parse_time_tag(text, scale, _DAY_COUNTS.get(form))
        if ":" not in text and (decimals := day_count_decimals(text)) is not None:
            self._day_decimals = max(decimals, self._day_decimals or 0)
            return epoch, DAY_S / 10.0**decimals
        zone = fields.optional_text("time_zone")
        if zone and not (fields.unit(field) or _NAMES_ITS_ZONE.search(text)):
            epoch -= _zone_offset_s(zone)
        return epoch, 0.0

    def _to_middle_s(self, fields: Fields, form: str, moment: str, epoch: float) -> float:
        if moment == "mid":
            return 0.0
        if fields.value("exposure") is not None:
            exposure_s = parse_number(fields.text("exposure"), "exposure")
            exposure_s /= 1e3 if fields.unit("exposure") == "ms" else 1.0
        elif moment == "start" and fields.optional_text("time_end"):
            exposure_s = round(self._epoch(fields, "time_end", "time")[0] - epoch, 6)
        else:
            self._edge_without_exposure = moment or self._edge_without_exposure
            return 0.0
        check_range(exposure_s, "exposure in seconds", 0.0, LONGEST_EXPOSURE_S)
        if exposure_s and not moment:
            stem = _DAY_COUNTS.get(form, "time")
            raise InputError(
                f"beside an exposure, the time could be its start or its middle; name it {stem}_start or {stem}_mid"
            )
        return (-0.5 if moment == "end" else 0.5) * exposure_s


def _time_field(fields: Fields) -> str:
    for field in _TIME_FIELDS:
        # Astronomers also call an equinox an epoch.
        if (value := fields.value(field)) is not None and not (field == "epoch" and names_an_equinox(str(value))):
            return field
    return "time"


def _with_date_and_clock(fields: Fields, field: str, form: str) -> str:
    text = fields.text(field)
    if _CLOCK_ALONE.match(text):
        return f"{fields.text('date')} {text}"
    if form == "time" and ":" not in text and _CLOCK_ALONE.match(clock := fields.optional_text("time") or ""):
        return f"{text} {clock}"
    return text


def _stated_moment(fields: Fields) -> str:
    text = fields.optional_text("time_moment")
    if text and text.lower() not in _MOMENTS:
        raise InputError(f"{shown(fields.name('time_moment'))} is {shown(text)}; write start, middle or end")
    return _MOMENTS[text.lower()] if text else ""


def _zone_offset_s(text: str) -> float:
    zone = _ZONE.fullmatch(text.upper())
    if not zone or int(zone[2] or 0) > 14:
        raise InputError(f"the time zone {shown(text)} is not understood; write UTC, or an offset like +02:00")
    return (-60.0 if zone[1] == "-" else 60.0) * (60 * int(zone[2] or 0) + int(zone[3] or 0))

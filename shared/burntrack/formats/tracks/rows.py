"""Records of one observation each to series of points."""

import re
from collections import defaultdict
from collections.abc import Iterable

from burntrack.astro.frames import Frame
from burntrack.errors import InputError
from burntrack.formats.file_contents import Found, Point, Series, parse_sky_frame
from burntrack.formats.parsing.angles import parse_declination, parse_right_ascension
from burntrack.formats.parsing.limits import MOST_TRACKS, check_count
from burntrack.formats.parsing.records import Columns, Fields, Record
from burntrack.formats.parsing.times import DayCount, day_count_decimals, parse_scale, parse_time_tag
from burntrack.formats.parsing.values import check_range, parse_label, parse_name, parse_number, plain_number
from burntrack.formats.parsing.vocabulary import TRACK

LONGEST_EXPOSURE_S = 600.0

# In order of preference: a time that says which moment of the exposure it is comes first.
_TIME_FIELDS = ("time_mid", "jd_mid", "mjd_mid", "time_start", "jd_start", "mjd_start", "time", "jd", "mjd", "date")
_DAY_COUNTS: dict[str, DayCount] = {"jd": "jd", "mjd": "mjd"}
_IMAGE_SUFFIXES = (".fits", ".fit", ".fts", ".fz")
_CLOCK_ALONE = re.compile(r"\d\d?:")
# A millionth of a day is 86 ms, in which a geostationary target moves 1.3 arcseconds.
_ENOUGH_DAY_DECIMALS = 7


def read_observations(records: Iterable[Record], found: Found) -> None:
    columns, clock = Columns(TRACK), _Clock()
    groups: dict[tuple[str | None, ...], Series] = {}
    for record in records:
        try:
            fields = columns.read(record)
            ra, dec = fields.text("ra_deg"), fields.text("dec_deg")
            point = Point(
                clock.mid_exposure(fields),
                parse_right_ascension(ra, fields.unit("ra_deg")),
                parse_declination(dec, fields.unit("dec_deg")),
                record.where,
            )
            key = (
                fields.text("sensor"),
                fields.optional_text("track_id"),
                fields.optional_text("object"),
                _frame(fields),
            )
            if key not in groups:
                groups[key] = _series(record.where, fields)
        except InputError as error:
            raise InputError(f"{record.where}: {error}") from None
        groups[key].points.append(point)
        check_count(len(groups), MOST_TRACKS, "tracks")
    found.series += _joined(list(groups.values()))
    found.notes += columns.notes() + clock.notes()


def _series(where: str, fields: Fields) -> Series:
    track_id, frame = fields.optional_text("track_id"), _frame(fields)
    return Series(
        where,
        (parse_name(fields.text("sensor"), "sensor"),),
        track_id=parse_name(track_id, "track_id") if track_id else None,
        label=parse_label(fields.optional_text("object"), "object"),
        frame=parse_sky_frame(frame, "frame") if frame else "GCRF",
        delimited=track_id is not None,
        units_stated=fields.unit("ra_deg") in ("hours", "rad") or plain_number(fields.text("ra_deg")) is None,
    )


def _frame(fields: Fields) -> str | None:
    """To an observer a frame may also be an image, which this column then numbers or names."""
    text = fields.optional_text("frame")
    return None if text and (text.isdigit() or text.lower().endswith(_IMAGE_SUFFIXES)) else text


def _joined(all_series: list[Series]) -> list[Series]:
    """Join what differs only in spelling, or in naming the object on some of a track's rows alone."""
    labels = defaultdict(set)
    for series in all_series:
        if series.track_id and series.label:
            labels[series.participants, series.track_id].add(series.label)
    joined: dict[tuple[tuple[str, ...], str | None, str | None, Frame], Series] = {}
    for series in all_series:
        if series.track_id and len(named := labels[series.participants, series.track_id]) == 1:
            (series.label,) = named
        first = joined.setdefault((series.participants, series.track_id, series.label, series.frame), series)
        if first is not series:
            first.points += series.points
    return list(joined.values())


class _Clock:
    """Reads each row's time, and remembers what is doubtful about the column as a whole."""

    def __init__(self) -> None:
        self._day_decimals: int | None = None
        self._starts_without_exposure = False

    def mid_exposure(self, fields: Fields) -> float:
        field = next((field for field in _TIME_FIELDS if fields.value(field) is not None), "time")
        text, (form, _, moment) = fields.text(field), field.partition("_")
        if _CLOCK_ALONE.match(text):
            text = f"{fields.text('date')} {text}"
        elif form == "time" and ":" not in text and _CLOCK_ALONE.match(clock := fields.optional_text("time") or ""):
            text = f"{text} {clock}"
        scale = parse_scale(fields.optional_text("time_system") or fields.unit(field) or "UTC", "time_system")
        epoch = parse_time_tag(text, scale, _DAY_COUNTS.get(form))
        if ":" not in text and (decimals := day_count_decimals(text)) is not None:
            self._day_decimals = max(decimals, self._day_decimals or 0)
        return epoch if moment == "mid" else epoch + self._half_exposure_s(fields, form, moment)

    def notes(self) -> list[str]:
        notes = []
        if self._starts_without_exposure:
            notes.append("times are of the exposure's start and there is no exposure_s, so they are used as they are")
        if self._day_decimals is not None and self._day_decimals < _ENOUGH_DAY_DECIMALS:
            step_s = 86400 / 10**self._day_decimals
            notes.append(f"times are rounded to {step_s:g} s; write Julian dates with {_ENOUGH_DAY_DECIMALS} decimals")
        return notes

    def _half_exposure_s(self, fields: Fields, form: str, moment: str) -> float:
        if fields.value("exposure") is None:
            self._starts_without_exposure |= moment == "start"
            return 0.0
        exposure_s = parse_number(fields.text("exposure"), "exposure") / (1e3 if fields.unit("exposure") == "ms" else 1)
        check_range(exposure_s, "exposure in seconds", 0.0, LONGEST_EXPOSURE_S)
        if exposure_s and moment != "start":
            stem = _DAY_COUNTS.get(form, "time")
            raise InputError(
                f"beside an exposure, the time could be its start or its middle; name it {stem}_start or {stem}_mid"
            )
        return exposure_s / 2.0

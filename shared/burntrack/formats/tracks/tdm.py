"""Tracking Data Messages (CCSDS 503.0-B-1 and B-2) to series of points.

A message is a run of segments, each a block of metadata and a block of data. A segment with RA/Dec angles becomes one
series. The metadata say who observed, in which frame and time scale, and which corrections are still to be made.
"""

import re
from collections.abc import Iterator

from burntrack.astro.time import TimeScale
from burntrack.errors import InputError
from burntrack.formats.file_contents import Found, Point, Precision, Series
from burntrack.formats.parsing.angles import Angle, parse_declination, parse_right_ascension
from burntrack.formats.parsing.ccsds import MARKERS, Entry, Message
from burntrack.formats.parsing.ccsds_keywords import HEADER_KEYWORDS, Keywords, quantity, unknown_keyword
from burntrack.formats.parsing.frames import parse_sky_frame
from burntrack.formats.parsing.limits import MOST_TRACKS, check_count
from burntrack.formats.parsing.times import parse_scale, parse_time_tag
from burntrack.formats.parsing.values import at, parse_label, parse_name, plain_number, shown
from burntrack.inputs import AngleConvention


def _numbered(names: str) -> set[str]:
    """The space-separated keywords, with each `#` spelled out for participants 1 to 5."""
    return {name.replace("#", str(number)) for name in names.split() for number in range(1, 6)}


_NUMERIC_METADATA = _numbered(
    "TURNAROUND_NUMERATOR TURNAROUND_DENOMINATOR INTEGRATION_INTERVAL FREQ_OFFSET RANGE_MODULUS INTERPOLATION_DEGREE "
    "DOPPLER_COUNT_BIAS DOPPLER_COUNT_SCALE TRANSMIT_DELAY_# RECEIVE_DELAY_# CORRECTION_ANGLE_1 CORRECTION_ANGLE_2 "
    "CORRECTION_DOPPLER CORRECTION_MAG CORRECTION_RANGE CORRECTION_RCS CORRECTION_RECEIVE CORRECTION_TRANSMIT"
)
_METADATA = _NUMERIC_METADATA | _numbered(
    "TRACK_ID DATA_TYPES TIME_SYSTEM START_TIME STOP_TIME PARTICIPANT_# MODE PATH PATH_1 PATH_2 EPHEMERIS_NAME_# "
    "EPHEMERIS_NAME TRANSMIT_BAND RECEIVE_BAND TIMETAG_REF INTEGRATION_REF RANGE_MODE RANGE_UNITS ANGLE_TYPE "
    "REFERENCE_FRAME INTERPOLATION DOPPLER_COUNT_ROLLOVER DATA_QUALITY CORRECTIONS_APPLIED "
    "CORRECTION_ABERRATION_YEARLY CORRECTION_ABERRATION_DIURNAL"
)
_RADIO_DATA = _numbered(
    "DOPPLER_COUNT DOPPLER_INSTANTANEOUS DOPPLER_INTEGRATED RECEIVE_FREQ RECEIVE_FREQ_# RECEIVE_PHASE_CT_# "
    "TRANSMIT_FREQ_# TRANSMIT_FREQ_RATE_# TRANSMIT_PHASE_CT_#"
)
_DATA = _RADIO_DATA | _numbered(
    "ANGLE_1 ANGLE_2 MAG RCS CARRIER_POWER PC_N0 PR_N0 RANGE DOR VLBI_DELAY CLOCK_BIAS CLOCK_DRIFT STEC TROPO_DRY "
    "TROPO_WET PRESSURE RHUMIDITY TEMPERATURE"
)
_TO_MIDDLE = {"START": 0.5, "MIDDLE": 0.0, "END": -0.5}
_LARGEST_TIME_SHIFT_S = 600.0
# Version 1.0 has no TRACK_ID, so writers put it in a comment.
_COMMENTED_TRACK_ID = re.compile(r"TRACK_ID ?= ?(.+)")


def read_tdm(message: Message, found: Found) -> None:
    for where, metadata, data in _segments(message):
        meta = Keywords(where, metadata, _METADATA)
        for keyword in sorted(_NUMERIC_METADATA.intersection(entry.keyword for entry in metadata)):
            if keyword in meta:
                meta.number(keyword)
        meta.text("TIME_SYSTEM")
        participants = _participants(meta)
        kinds = _check_data(data)
        has_angles = not kinds.isdisjoint(("ANGLE_1", "ANGLE_2"))
        if not has_angles or meta.text("ANGLE_TYPE").upper() != "RADEC":
            held = f"{shown(meta.text('ANGLE_TYPE'))} angles" if has_angles else ", ".join(sorted(kinds)) or "no data"
            found.notes.append(f"{where}: segment skipped, it has no RA/Dec ({held})")
            continue
        series = Series(
            where,
            participants,
            track_id=_track_id(meta, metadata),
            label=parse_label(participants[1], "participant") if len(participants) > 1 else None,
            frame=meta.parsed("REFERENCE_FRAME", parse_sky_frame),
            roles_stated="PATH" in meta or len(participants) == 1,
            angles=_angle_convention(meta),
        )
        series.points = _corrected(_points(data, meta.parsed("TIME_SYSTEM", parse_scale)), meta, kinds, found.notes)
        found.series.append(series)
        check_count(len(found.series), MOST_TRACKS, "tracks")


def _segments(message: Message) -> Iterator[tuple[str, list[Entry], list[Entry]]]:
    markers = 0
    where, metadata, data = message.where, list[Entry](), list[Entry]()
    for entry in message.entries:
        due = MARKERS[markers % 4]
        if entry.keyword == due:
            markers += 1
            if due == "META_START":
                where, metadata, data = entry.where, [], []
            elif due == "DATA_STOP":
                yield where, metadata, data
        elif entry.keyword not in MARKERS and due.endswith("STOP"):
            (metadata if due == "META_STOP" else data).append(entry)
        elif entry.keyword != "COMMENT" and (markers or entry.keyword not in HEADER_KEYWORDS):
            raise InputError(f"{entry.where}: {shown(entry.keyword)} stands where {due} is due")
    if markers % 4 or not markers:
        last = message.entries[-1].where if message.entries else message.where
        raise InputError(f"{last}: the message ends before {MARKERS[markers % 4]}, so it is cut off; send all of it")


def _participants(meta: Keywords) -> tuple[str, ...]:
    """The participants' names: first the sensor, which ends the signal's PATH, and then what it saw."""
    names = {str(n): meta.parsed(f"PARTICIPANT_{n}", parse_name) for n in range(1, 6) if f"PARTICIPANT_{n}" in meta}
    if not names:
        meta.text("PARTICIPANT_1")
    if "PATH" not in meta:
        return tuple(sorted(names.values(), key=lambda name: parse_label(name, "participant") is None))
    path = [step.strip() for step in meta.text("PATH").split(",")]
    if missing := [step for step in path if step not in names]:
        raise InputError(
            f"{meta.place('PATH')}: PATH names participant {shown(missing[0])}, which is not given; add it"
        )
    return tuple(names[step] for step in dict.fromkeys([*reversed(path), *names]))


def _track_id(meta: Keywords, metadata: list[Entry]) -> str | None:
    if "TRACK_ID" in meta:
        return meta.parsed("TRACK_ID", parse_name)
    for entry in metadata:
        if entry.keyword == "COMMENT" and (commented := _COMMENTED_TRACK_ID.fullmatch(entry.value)):
            with at(entry.where):
                return parse_name(commented[1], "TRACK_ID")
    return None


def _check_data(data: list[Entry]) -> set[str]:
    """The data keywords present. Unused data are checked too, since damage there casts doubt on the angles."""
    for entry in data:
        if entry.keyword not in ("ANGLE_1", "ANGLE_2", "COMMENT"):
            if entry.keyword not in _DATA:
                raise unknown_keyword(entry, _DATA)
            with at(entry.where):
                quantity(_tag_and_value(entry)[1], entry.keyword, "")
    return {entry.keyword for entry in data} - {"COMMENT"}


def _tag_and_value(entry: Entry) -> tuple[str, str]:
    measured, bracket, unit = entry.value.partition("[")
    words = measured.split()
    if len(words) == 3 and ":" in words[1] and ":" not in words[0]:
        words[:2] = [f"{words[0]}T{words[1]}"]
    if len(words) != 2:
        raise InputError(f"{entry.keyword} is {shown(entry.value)}; write a time, a space and one number")
    return words[0], words[1] + bracket + unit


def _points(data: list[Entry], scale: TimeScale) -> list[Point]:
    """Angles are paired by their time tags, wherever they stand."""
    angles: dict[str, dict[float, tuple[Angle, str]]] = {"ANGLE_1": {}, "ANGLE_2": {}}
    epochs: dict[str, float] = {}
    for entry in data:
        if entry.keyword not in angles:
            continue
        try:
            tag, text = _tag_and_value(entry)
            if tag not in epochs:
                epochs[tag] = parse_time_tag(tag, scale)
            if "[" in text:
                text = repr(quantity(text, entry.keyword, "deg"))
            angle = parse_right_ascension(text) if entry.keyword == "ANGLE_1" else parse_declination(text)
            earlier, where = angles[entry.keyword].setdefault(epochs[tag], (angle, entry.where))
            if earlier.degrees != angle.degrees:
                raise InputError(f"{where} has another {entry.keyword} for this time; give each target its own segment")
        except InputError as error:
            raise InputError(f"{entry.where}: {error}") from None
    ra, dec = angles.values()
    for these, others, missing in ((ra, dec, "ANGLE_2"), (dec, ra, "ANGLE_1")):
        if lone := these.keys() - others.keys():
            raise InputError(f"{these[min(lone)][1]}: no {missing} has this time tag; add it, or remove this line")
    pairs = ((epoch, first, dec[epoch][0], where) for epoch, (first, where) in ra.items())
    return [
        Point(epoch, first.degrees, second.degrees, where, Precision(first.step_deg, second.step_deg))
        for epoch, first, second, where in pairs
    ]


def _corrected(points: list[Point], meta: Keywords, kinds: set[str], notes: list[str]) -> list[Point]:
    if _choice(meta, "TIMETAG_REF", ("RECEIVE", "TRANSMIT")) == "TRANSMIT":
        raise InputError(f"{meta.place('TIMETAG_REF')}: angles must be tagged at the telescope; give RECEIVE times")
    shift_s = ra_deg = dec_deg = 0.0
    # Beside radio data, the count interval and the receive correction are about that data.
    optical = kinds.isdisjoint(_RADIO_DATA)
    if optical and (share := _TO_MIDDLE[_choice(meta, "INTEGRATION_REF", ("MIDDLE", "START", "END"))]):
        shift_s = share * meta.number("INTEGRATION_INTERVAL", "s", 0.0, _LARGEST_TIME_SHIFT_S)
    if _choice(meta, "CORRECTIONS_APPLIED", ("NO", "YES")) == "NO":
        ra_deg, dec_deg = (meta.optional_number(f"CORRECTION_ANGLE_{n}", "deg", -10.0, 10.0) or 0.0 for n in (1, 2))
        if optical:
            shift_s += (
                meta.optional_number("CORRECTION_RECEIVE", "s", -_LARGEST_TIME_SHIFT_S, _LARGEST_TIME_SHIFT_S) or 0
            )
    if shift_s:
        notes.append(f"time tags moved by {shift_s:+g} s, as INTEGRATION_REF and CORRECTION_RECEIVE say")
    if any(f"RECEIVE_DELAY_{n}" in meta and meta.number(f"RECEIVE_DELAY_{n}") for n in range(1, 6)):
        notes.append("RECEIVE_DELAY_* is not applied; put a camera's delay in the sensor's time_bias_s")
    if not (shift_s or ra_deg or dec_deg):
        return points
    if beyond := [point.where for point in points if abs(point.dec_deg + dec_deg) > 90.0]:
        raise InputError(f"{beyond[0]}: with CORRECTION_ANGLE_2 the declination is beyond 90 degrees")
    return [
        Point(epoch + shift_s, ra + ra_deg, dec + dec_deg, where, precision)
        for epoch, ra, dec, where, precision in points
    ]


def _angle_convention(meta: Keywords) -> AngleConvention | None:
    """Whether the annual aberration is still in the angles, if the segment says.

    CORRECTION_ABERRATION_YEARLY is one number, which cannot correct two angles, so it is read as a flag: the correction
    is due, or by CORRECTIONS_APPLIED has been made. Writers put zero for a correction that they do not know.
    """
    if plain_number(meta.text("CORRECTION_ABERRATION_YEARLY", "0").partition("[")[0].strip()) == 0.0:
        return None
    return "corrected" if _choice(meta, "CORRECTIONS_APPLIED", ("NO", "YES")) == "YES" else "astrometric"


def _choice(meta: Keywords, keyword: str, choices: tuple[str, ...]) -> str:
    """The keyword's value, which must be one of `choices`. If it is left out, the first of them."""
    if (chosen := meta.text(keyword, choices[0]).upper()) not in choices:
        raise InputError(f"{meta.place(keyword)}: {keyword} is {shown(chosen)}; write {' or '.join(choices)}")
    return chosen
